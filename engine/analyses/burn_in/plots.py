"""The plots of the burn-in analysis."""

from itertools import combinations

import numpy as np
from scipy import special

from engine.analyses.burn_in.fitting import EarlyLifeFit
from engine.analyses.burn_in.model import BurnInModel, BurnInPlan
from engine.analyses.shared.estimates import confidence_level_text
from engine.analyses.shared.observed import observed_mean_cumulative
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.models.burn_in.parts import PartMixture
from engine.models.inference.intervals import critical_value
from engine.models.inference.maximizing import jacobian
from engine.models.recurrence.histories import Histories
from engine.report.plots import Axis, AxisScale, Band, Layer, Plot, ReferenceLine, Series, SeriesStyle

_CURVE_POINTS = 120
# A stratum's parameters in their order: the label, and the function that undoes its log or logit.
_PARAMETER_AXES = (("λ₀", np.exp), ("λ₁", np.exp), ("1 − π", special.expit))


def typed_plots(plan: BurnInPlan) -> list[Plot]:
    """Return the plots of a model whose parameters were typed."""
    end = 2.5 * plan.screening_time[0]
    times = _curve_times(end)[1:]
    curve = Series("Model", times, plan.model.parts.cumulative(times))
    return [
        Plot("Cumulative failures", _age_axis(plan.clock), Axis("Failures per system"), (curve,)),
        _rate_plot(plan, end),
        *_standard_share_plots(plan, end),
    ]


def fitted_plots(fit: EarlyLifeFit, plan: BurnInPlan | None, clock: Clock) -> list[Plot]:
    """Return the plots of a log. Without a model there is only the observed curve with its band."""
    if plan is None:
        return [_observed_band_plot("Cumulative failures", fit, clock)]
    end = fit.histories.ends.max()
    times = _curve_times(end)[1:]
    curve = Series("Model", times, plan.model.parts.cumulative(times))
    layers: tuple[Layer, ...] = (*_model_bands(plan.model, times), curve)
    note = "The wide band holds for the whole curve at once. The narrow one varies the weak share alone."
    return [
        _with_observed_curve("Cumulative failures", fit.histories, clock, layers, note),
        _rate_plot(plan, end),
        _observed_band_plot("Models against the log", fit, clock),
        *_standard_share_plots(plan, end),
        *_ellipse_plots(plan.model),
    ]


def _age_axis(clock: Clock) -> Axis:
    return Axis(f"Time in service ({clock.unit})")


def _curve_times(end: float) -> Floats:
    """Return 0, and then evenly spaced times up to `end`."""
    return np.linspace(0, end, _CURVE_POINTS + 1)


def _early_times(plan: BurnInPlan, end: float) -> Floats:
    """Return times that cover the fall of the rate: up to three screening times, but not beyond `end`."""
    return np.linspace(0, min(3 * plan.screening_time[0], end), _CURVE_POINTS)


def _with_observed_curve(title: str, histories: Histories, clock: Clock, layers: tuple[Layer, ...], note: str) -> Plot:
    """Return a plot of these layers, with the observed failures per system on top."""
    times, observed = observed_mean_cumulative(histories)
    steps = Series("Observed (Nelson-Aalen)", np.append(0, times), np.append(0, observed), SeriesStyle.STEPS, None)
    return Plot(title, _age_axis(clock), Axis("Failures per system"), (*layers, steps), note)


def _observed_band_plot(title: str, fit: EarlyLifeFit, clock: Clock) -> Plot:
    """Return the plot that sets the models against the simultaneous band of the observed curve."""
    band = fit.band
    times = _curve_times(band.times[-1])
    layers: list[Layer] = [
        Band(
            f"{confidence_level_text(band.confidence)} band",
            band.times,
            band.lower,
            band.upper,
            None,
            steps=band.has_every_step,
        )
    ]
    if fit.model:
        layers.append(Series("Weak parts", times, fit.model.parts.cumulative(times)))
    at_constant_rate = times * fit.histories.total_failures / fit.histories.exposures.sum()
    layers.append(Series("Constant rate", times, at_constant_rate, SeriesStyle.DASHED, 1))
    note = "The band rests on no model, and holds for the whole curve at once. A line that leaves it fits poorly."
    return _with_observed_curve(title, fit.histories, clock, tuple(layers), note)


def _rate_plot(plan: BurnInPlan, end: float) -> Plot:
    model = plan.model
    times = _early_times(plan, end)
    rate, lower, upper = model.confidence_interval(lambda parts: parts.rate(times))
    layers: list[Layer] = []
    if model.is_fitted:
        layers.append(Band(f"{confidence_level_text(model.confidence)} bounds", times, lower, upper))
    layers += [
        Series("Failure rate", times, rate),
        ReferenceLine("Floor", model.parts.floor.sum(), horizontal=True),
        ReferenceLine("Screening time", plan.screening_time[0]),
    ]
    rate_axis = Axis(f"Failures per system per {plan.clock.singular_unit}")
    return Plot("Failure rate", _age_axis(plan.clock), rate_axis, tuple(layers))


def _standard_share_plots(plan: BurnInPlan, end: float) -> list[Plot]:
    """Return the plot of the share of sockets that hold a standard part, or no plot if the sockets are unknown."""
    if not plan.model.knows_sockets:
        return []
    times = _early_times(plan, end)
    curve = Series("", times, 1 - plan.model.parts.weak_share_in_use(times))
    layers = (curve, ReferenceLine("Screening time", plan.screening_time[0]))
    title = "Chance that the part in use is standard"
    return [Plot(title, _age_axis(plan.clock), Axis("Chance", AxisScale.PERCENT), layers)]


def _model_bands(model: BurnInModel, times: Floats) -> list[Band]:
    """Return the paper's two bands round the fitted curve.

    The first is the envelope of the curves on the confidence ellipsoid, equation (34). The second varies only the weak
    share.
    """

    def curve(parameters: Floats) -> Floats:
        return PartMixture.from_parameters(model.sockets, parameters).cumulative(times)

    def envelope(label: str, steps: Floats, colour: int) -> Band:
        curves = np.array([curve(model.parameters + sign * step) for step in steps for sign in (-1, 1)])
        return Band(label, times, curves.min(axis=0), curves.max(axis=0), colour)

    variances = np.diag(model.covariance)
    radius = np.sqrt(special.chdtri(np.count_nonzero(variances), 1 - model.confidence))
    # The steps to the points of the ellipsoid at which the curve is highest, for every sixth time.
    gradients = jacobian(curve, model.parameters)[::6]
    ellipsoid_steps = gradients @ model.covariance
    ellipsoid_steps *= radius / np.sqrt((ellipsoid_steps * gradients).sum(axis=1, keepdims=True))

    is_weak_share = np.tile([False, False, True], len(model.names))
    weak_share_step = np.where(is_weak_share, critical_value(model.confidence) * np.sqrt(variances), 0.0)
    return [
        envelope(f"{confidence_level_text(model.confidence)} band", ellipsoid_steps, colour=0),
        envelope("Weak share alone", weak_share_step[None], colour=1),
    ]


def _ellipse_plots(model: BurnInModel) -> list[Plot]:
    """Return the confidence ellipsoid of each stratum, projected onto each pair of its parameters."""
    angles = np.linspace(0, 2 * np.pi, 90)
    radius = np.sqrt(special.chdtri(3, 1 - model.confidence))
    centre_and_circle = np.column_stack([[0, 0], radius * np.array([np.cos(angles), np.sin(angles)])])
    plots = []
    for name, parts, covariance in model.fully_estimated_strata:
        centre = np.array([np.log(parts.lambda_0[0]), np.log(parts.lambda_1[0]), special.logit(parts.weak_share[0])])
        for x_index, y_index in combinations(range(3), 2):
            pair = [x_index, y_index]
            points = centre[pair, None] + np.linalg.cholesky(covariance[np.ix_(pair, pair)]) @ centre_and_circle
            x_label, to_x = _PARAMETER_AXES[x_index]
            y_label, to_y = _PARAMETER_AXES[y_index]
            x = to_x(points[0])
            y = to_y(points[1])
            layers = (
                Series(f"{confidence_level_text(model.confidence)} region", x[1:], y[1:]),
                Series("Estimate", x[0], y[0], SeriesStyle.POINTS, None),
            )
            title = f"{name} Confidence ellipsoid: {x_label} and {y_label}".strip()
            plots.append(Plot(title, Axis(x_label, AxisScale.LOG), Axis(y_label, AxisScale.LOG), layers))
    return plots
