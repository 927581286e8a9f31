"""The plots of the burn-in analysis."""

from itertools import combinations

import numpy as np
from scipy import special

from engine.analyses.burn_in.fitting import EarlyLife
from engine.analyses.burn_in.model import Decisions, Model
from engine.analyses.common import level, mean_cumulative
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.models.burn_in.parts import Parts
from engine.models.inference.intervals import critical_value
from engine.models.inference.maximizing import jacobian
from engine.models.recurrence.histories import Histories
from engine.report.plots import Axis, Band, Layer, Marker, Plot, Scale, Series, Style

_AXES = ("λ₀", "λ₁", "1 − π")


def burn_in_plots(life: EarlyLife | None, decisions: Decisions | None, clock: Clock) -> list[Plot]:
    if not decisions:
        return [_band_plot("Cumulative failures", life, clock)] if life else []
    plots = _model_plots(decisions.model, life.histories if life else None, clock, decisions.screening_time[0])
    if life:
        plots.insert(2, _band_plot("Models against the log", life, clock))
    return plots


def _band_plot(title: str, life: EarlyLife, clock: Clock) -> Plot:
    band, histories = life.band, life.histories
    times = np.linspace(0, band.times[-1], 121)
    layers: tuple[Layer, ...] = (
        Band(f"{level(band.confidence)} band", band.times, band.lower, band.upper, None, steps=band.has_every_step),
        *([Series("Weak parts", times, life.model.parts.cumulative(times))] if life.model else []),
        Series("Constant rate", times, times * histories.total / histories.exposures.sum(), Style.DASHED, 1),
    )
    note = "The band rests on no model, and holds for the whole curve at once. A line that leaves it fits poorly."
    return _observed_plot(title, histories, clock, layers, note)


def _observed_plot(title: str, histories: Histories, clock: Clock, layers: tuple[Layer, ...], note: str) -> Plot:
    times, observed = mean_cumulative(histories)
    steps = Series("Observed (Nelson-Aalen)", np.append(0, times), np.append(0, observed), Style.STEPS, None)
    return Plot(title, _age_axis(clock), Axis("Failures per system"), (*layers, steps), note)


def _model_plots(model: Model, histories: Histories | None, clock: Clock, screening: float) -> list[Plot]:
    parts, age = model.parts, _age_axis(clock)
    times = np.linspace(0, histories.ends.max() if histories else 2.5 * screening, 121)[1:]
    early = np.linspace(0, min(3 * screening, times[-1]), 120)
    fitted, screen = Series("Model", times, parts.cumulative(times)), Marker("Screening time", screening)
    if histories:
        note = "The wide band holds for the whole curve at once. The narrow one varies the weak share alone."
        first = _observed_plot("Cumulative failures", histories, clock, (*_bands(model, times), fitted), note)
    else:
        first = Plot("Cumulative failures", age, Axis("Failures per system"), (fitted,))
    rate, lower, upper = model.bounds(lambda own: own.rate(early))
    band = [Band(f"{level(model.confidence)} bounds", early, lower, upper)] if model.is_fitted else []
    layers: tuple[Layer, ...] = (
        *band,
        Series("Failure rate", early, rate),
        Marker("Floor", parts.floor.sum(), horizontal=True),
        screen,
    )
    plots = [first, Plot("Failure rate", age, Axis(f"Failures per system per {clock.one_unit}"), layers)]
    if model.knows_sockets:
        standard = Series("", early, 1 - parts.weak_in_use(early))
        plots.append(
            Plot("Chance that the part in use is standard", age, Axis("Chance", Scale.PERCENT), (standard, screen))
        )
    return plots + _ellipse_plots(model)


def _age_axis(clock: Clock) -> Axis:
    return Axis(f"Time in service ({clock.unit})")


def _bands(model: Model, times: Floats) -> list[Band]:
    def curve(parameters: Floats) -> Floats:
        return Parts.of(model.sockets, parameters).cumulative(times)

    radius = np.sqrt(special.chdtri(np.count_nonzero(np.diag(model.covariance)), 1 - model.confidence))
    # The points of the ellipsoid (34) at which the curve is highest and lowest, at some of the times.
    slopes = jacobian(curve, model.parameters)[::6]
    directions = slopes @ model.covariance
    directions *= radius / np.sqrt((directions * slopes).sum(axis=1, keepdims=True))
    shift = (
        critical_value(model.confidence)
        * np.sqrt(np.diag(model.covariance))
        * (np.arange(len(model.parameters)) % 3 == 2)
    )
    bands = []
    for colour, (label, steps) in enumerate(
        ((f"{level(model.confidence)} band", directions), ("Weak share alone", shift[None]))
    ):
        curves = np.array([curve(model.parameters + sign * step) for step in steps for sign in (-1, 1)])
        bands.append(Band(label, times, curves.min(axis=0), curves.max(axis=0), colour))
    return bands


def _ellipse_plots(model: Model) -> list[Plot]:
    angle = np.linspace(0, 2 * np.pi, 90)
    circle = np.sqrt(special.chdtri(3, 1 - model.confidence)) * np.array([np.cos(angle), np.sin(angle)])
    plots = []
    for name, parts, covariance in model.full_strata:
        centre = np.array([np.log(parts.lambda_0[0]), np.log(parts.lambda_1[0]), special.logit(parts.weak[0])])
        for pair in map(list, combinations(range(3), 2)):
            points = centre[pair, None] + np.linalg.cholesky(covariance[np.ix_(pair, pair)]) @ np.column_stack(
                [[0, 0], circle]
            )
            x, y = np.exp(points[0]), special.expit(points[1]) if pair[1] == 2 else np.exp(points[1])
            layers = (
                Series(f"{level(model.confidence)} region", x[1:], y[1:]),
                Series("Estimate", x[0], y[0], Style.POINTS, None),
            )
            across, up = (_AXES[index] for index in pair)
            plots.append(
                Plot(
                    f"{name} Confidence ellipsoid: {across} and {up}".strip(),
                    Axis(across, Scale.LOG),
                    Axis(up, Scale.LOG),
                    layers,
                )
            )
    return plots
