"""Probability plots. On the paper of its own family, a single distribution is a straight line."""

import numpy as np
from scipy import special

from engine.analyses.life.age_format import AgeFormat
from engine.analyses.life.fitting.estimates import fraction_failed_by
from engine.analyses.shared.estimates import confidence_level_text
from engine.arrays import Bools, Floats
from engine.models.inference.intervals import capped_exp, logit_scale_interval
from engine.models.life.confidence_intervals import FittedSystem
from engine.models.life.distributions import DistributionForm
from engine.models.life.families import DistributionFamily
from engine.models.life.sample import LifeSample
from engine.models.life.system import SeriesSystem
from engine.models.life.turnbull import Turnbull, nonparametric_survival
from engine.report.plots import Axis, AxisScale, Band, ColourKey, Layer, Plot, Series, SeriesStyle
from engine.text import phrases

_PAPERS = {
    DistributionFamily.WEIBULL: AxisScale.WEIBULL,
    DistributionFamily.LOGNORMAL: AxisScale.NORMAL,
    DistributionFamily.LOGLOGISTIC: AxisScale.LOGISTIC,
}


def probability_plot(
    title: str,
    sample: LifeSample,
    family: DistributionFamily,
    fitted: FittedSystem,
    mode_mask: Bools,
    age_format: AgeFormat,
    colour: ColourKey = 0,
    other_fits: tuple[tuple[str, SeriesSystem], ...] = (),
) -> Plot:
    """Return the sample's points on the family's paper, with the fit of the marked modes and its confidence band.

    Each of the `other_fits` has a name, and is drawn as a dashed line for comparison.
    """
    system = fitted.system.with_modes(mode_mask)
    # If every unit entered late, the points can only start from what the fit says had failed by then.
    entry_age = sample.first_entry_age
    survival_at_entry = float(np.exp(-system.cumulative_hazard(np.log(entry_age)))) if entry_age else 1.0
    layers, positions = _observed_layers(sample, survival_at_entry, fitted)

    # The lines are cut off near the points, so that they do not stretch the axis.
    lowest = positions.min(initial=0.5) / 10
    highest = positions.max(initial=0.999)
    ages = np.geomspace(sample.first_failure_age / 1.3, 1.2 * sample.oldest_age, 80)
    failed, *limits = fraction_failed_by(fitted, mode_mask, ages)
    shown = (failed > lowest) & (failed < highest)
    lower, upper = (np.clip(limit[shown], lowest / 10, 1 - (1 - highest) / 10) for limit in limits)
    label = fit_label(system, age_format) if mode_mask.sum() == 1 else "Series system"
    layers.append(Series(label, ages[shown], failed[shown], colour=colour))
    layers.append(Band(f"{confidence_level_text(fitted.confidence)} bounds", ages[shown], lower, upper, colour))
    for name, other_fit in other_fits:
        failed = -np.expm1(-other_fit.cumulative_hazard(np.log(ages)))
        shown = (failed > lowest) & (failed < highest)
        layers.append(Series(fit_label(other_fit, age_format, name), ages[shown], failed[shown], SeriesStyle.DASHED, 1))

    note = "Points near the line support the distribution."
    if entry_age:
        note += f" No unit was seen before {age_format.text(entry_age)}, so the points start from the line there."
    x_axis = Axis(f"Age ({age_format.clock.unit})", AxisScale.LOG)
    y_axis = Axis(f"Failed ({family.capitalize()} paper)", _PAPERS[family])
    return Plot(title, x_axis, y_axis, tuple(layers), note)


def _observed_layers(sample: LifeSample, survival_at_entry: float, fitted: FittedSystem) -> tuple[list[Layer], Floats]:
    """Return the layers of the nonparametric estimate, and the fraction failed at each of its points."""

    def since_new(failed_since_entry: Floats) -> Floats:
        return 1 - survival_at_entry * (1 - failed_since_entry)

    curve = nonparametric_survival(sample, fitted.progress)
    positions = since_new(curve.plotting_positions)
    is_on_paper = positions < 1
    ages = curve.ages[is_on_paper]
    positions = positions[is_on_paper]
    if isinstance(curve, Turnbull):
        return [Series("Turnbull", ages, positions, SeriesStyle.POINTS, None)], positions
    has_band = curve.survival > 0
    lower, upper = logit_scale_interval(1 - curve.survival[has_band], curve.standard_error[has_band], fitted.confidence)
    band = Band("Kaplan-Meier band", curve.ages[has_band], since_new(lower), since_new(upper), None, steps=True)
    return [band, Series("Kaplan-Meier", ages, positions, SeriesStyle.POINTS, None)], positions


def fit_label(system: SeriesSystem, age_format: AgeFormat, name: str = "") -> str:
    """Return the legend's text for a system of one mode: a name, which is by default its family, and its parameters.

    A legend has room for about fifty letters, so the longer labels leave out the unit of time.
    """
    ((distribution, parameters),) = system.modes
    family = distribution.family
    name = name or family.capitalize()
    is_named_by_family = name == family.capitalize()
    if distribution.is_single:
        return f"{name}: {_population_label(family, parameters, age_format, with_unit=is_named_by_family)}"
    first = _population_label(family, parameters, age_format, with_unit=False)
    if distribution.form is DistributionForm.FAILURE_FREE:
        period = age_format.text(distribution.failure_free_period(parameters), with_unit=False)
        return f"{name}: {first}, from {period}"
    share = phrases.percent(special.expit(parameters[-1]))
    if distribution.form is DistributionForm.LIMITED:
        return f"{name}: {first}, for {share}"
    if not is_named_by_family:
        return f"{name}: two populations"
    return f"{share}: {first}; rest: {_population_label(family, parameters[2:], age_format, with_unit=False)}"


def _population_label(family: DistributionFamily, parameters: Floats, age_format: AgeFormat, *, with_unit: bool) -> str:
    """Return the first μ and log σ in `parameters` as they are usually given for the family."""
    scale = age_format.text(float(capped_exp(parameters[0])), with_unit=with_unit)
    sigma = float(np.exp(parameters[1]))
    if family is DistributionFamily.WEIBULL:
        return f"β = {phrases.number(1 / sigma)}, η = {scale}"
    return f"median {scale}, σ = {phrases.number(sigma)}"
