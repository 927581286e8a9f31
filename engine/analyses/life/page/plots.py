"""The plots of the life analysis."""

import numpy as np

from engine.analyses.life.fitting.estimates import LARGEST_LOG_AGE, fraction_failed_by
from engine.analyses.life.fitting.model import DistributionChoice
from engine.analyses.life.page.probability_plot import probability_plot
from engine.analyses.life.results import LifeResults
from engine.analyses.shared.estimates import confidence_level_text
from engine.arrays import Floats
from engine.models.inference.intervals import capped_exp
from engine.models.life.distributions import LifeDistribution
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.competing import CompetingRisks
from engine.models.life.pseudo_data import pseudo_lives
from engine.models.life.system import SeriesSystem, weibull_system
from engine.models.life.turnbull import nonparametric_survival
from engine.report.plots import Axis, AxisScale, Band, Layer, Plot, Series, SeriesStyle

_MOST_MODE_PLOTS = 6
_WIDEST_HAZARD_BAND = 100  # times the curve, on each side
# The hazard is plotted where hazard × age, which has no unit, lies in this range. The rest would stretch the axis.
_LOWEST_SCALED_HAZARD = 1e-9
_HIGHEST_SCALED_HAZARD = 1e4
_STILL_WORKING = Axis("Still working", AxisScale.PERCENT)


def life_plots(results: LifeResults, seed: int) -> list[Plot]:
    """Return the plots. The first is the probability plot of what the verdict is about."""
    lives = results.lives
    leading_first = sorted(range(len(lives.names)), key=lambda mode: mode != lives.leading_mode)
    plotted_modes = leading_first[:_MOST_MODE_PLOTS]
    plots = [_mode_probability_plot(results, mode) for mode in plotted_modes]
    if results.modes_are_parts:
        plots.insert(1, _reliability_by_mode_plot(results, plotted_modes))
    if not results.series:
        return plots
    if lives.has_several_modes and results.model.pooled:
        system_plot = _system_probability_plot(results, results.model.pooled)
        plots = [*plots, system_plot] if results.modes_are_parts else [system_plot, *plots]
    ages = np.linspace(0, 1.5 * lives.pooled.oldest_age, 101)[1:]
    plots += [_reliability_plot(results, ages), _hazard_plot(results, ages)]
    if lives.has_several_modes:
        plots += _subdistribution_plots(results, ages)
        plots += _pseudo_data_plots(results, seed)
    return plots


def _age_axis(results: LifeResults) -> Axis:
    return Axis(f"Age ({results.age_format.clock.unit})")


def _mode_probability_plot(results: LifeResults, mode: int) -> Plot:
    """Return one mode's probability plot. A dashed line shows its rank regression, or else its unused Weibull fit."""
    model = results.model
    choice = model.choices[mode]
    name = results.names[mode]
    other_fits: tuple[tuple[str, SeriesSystem], ...] = ()
    if regression := results.rank_regressions.get(mode):
        other_fits = (("Rank regression", SeriesSystem((LifeDistribution(choice.family),), regression.on_x)),)
    elif choice.family is not DistributionFamily.WEIBULL and model.lives.is_separable and choice.weibull_fit:
        other_fits = (("", weibull_system(choice.weibull_fit.parameters)),)
    return probability_plot(
        f"Probability plot: {name}",
        model.lives.samples[mode],
        choice.family,
        model.fitted,
        model.mode_mask(mode),
        results.age_format,
        colour=name,
        other_fits=other_fits,
    )


def _system_probability_plot(results: LifeResults, pooled: DistributionChoice) -> Plot:
    """Return the probability plot of all failures, with the series system and the fit that ignores the modes."""
    model = results.model
    return probability_plot(
        "Probability plot: all modes",
        model.lives.pooled,
        pooled.family,
        model.fitted,
        model.all_modes,
        results.age_format,
        other_fits=(("Ignoring modes", pooled.system),),
    )


def _reliability_by_mode_plot(results: LifeResults, modes: list[int]) -> Plot:
    """Return the reliability of each part by itself, up to the age by which 95% of the first have failed."""
    system = results.model.fitted.system
    log_b95 = system.with_modes(results.model.mode_mask(modes[0])).log_quantile(0.95)[0]
    last_age = min(np.exp(min(log_b95, LARGEST_LOG_AGE)), results.lives.oldest_age)
    ages = np.linspace(0, 1, 101)[1:] ** 2 * last_age  # closer together near 0, where a curve can fall steeply
    reliabilities = np.exp(-system.cumulative_hazards(np.log(ages)))
    curves = tuple(
        Series(results.names[mode], np.append(0, ages), np.append(1, reliabilities[mode]), colour=results.names[mode])
        for mode in modes
    )
    return Plot("Reliability by mode", _age_axis(results), _STILL_WORKING, curves)


def _reliability_plot(results: LifeResults, ages: Floats) -> Plot:
    """Return the reliability of the whole unit, as it is and without the eliminated modes."""
    title = "Reliability"
    mode_masks = {"As it is": results.model.all_modes}
    if results.is_eliminated.any():
        title += f", with and without {results.eliminated_names}"
        mode_masks["After eliminating"] = ~results.is_eliminated
    ages_from_zero = np.append(0, ages)
    layers: list[Layer] = []
    for colour, (label, mode_mask) in enumerate(mode_masks.items()):
        failed = fraction_failed_by(results.model.fitted, mode_mask, ages)
        reliability, upper, lower = (np.append(1, 1 - row) for row in failed)
        layers.append(Series(label, ages_from_zero, reliability, colour=colour))
        layers.append(Band(f"{confidence_level_text(results.confidence)} bounds", ages_from_zero, lower, upper, colour))
    return Plot(title, _age_axis(results), _STILL_WORKING, tuple(layers))


def _hazard_plot(results: LifeResults, ages: Floats) -> Plot:
    log_hazard = results.model.fitted.wald_interval(lambda system: system.log_hazard(np.log(ages)))
    rows = capped_exp(log_hazard)
    scaled_hazard = rows[0] * ages
    shown = (scaled_hazard > _LOWEST_SCALED_HAZARD) & (scaled_hazard < _HIGHEST_SCALED_HAZARD)
    hazard, *limits = rows[:, shown]
    lower, upper = np.clip(limits, hazard / _WIDEST_HAZARD_BAND, hazard * _WIDEST_HAZARD_BAND)
    layers = (
        Series("Hazard", ages[shown], hazard),
        Band(f"{confidence_level_text(results.confidence)} bounds", ages[shown], lower, upper),
    )
    y_axis = Axis(f"Failures per {results.age_format.clock.singular_unit}", AxisScale.LOG)
    return Plot("Hazard", _age_axis(results), y_axis, layers)


def _subdistribution_plots(results: LifeResults, ages: Floats) -> list[Plot]:
    """Return two plots: the fraction failed by each mode, and each mode's share of the failures so far."""
    lives = results.lives
    curves = results.model.fitted.system.subdistributions(np.log(ages))
    total = np.where(curves.sum(axis=0) > 0, curves.sum(axis=0), np.nan)
    fractions = []
    shares = []
    for name, curve in zip(lives.names, curves, strict=True):
        fractions.append(Series(name, ages, curve, colour=name))
        shares.append(Series(name, ages, curve / total, colour=name))
    note = ""
    if not lives.is_repair_log and not len(lives.pooled.intervals):
        note = "Lines are fitted, and steps are the Aalen-Johansen estimate."
        observed = nonparametric_survival(lives.pooled)
        for name, sample in zip(lives.names, lives.samples, strict=True):
            steps = observed.subdistribution(sample.failed_ages, sample.failed_weights)
            fractions.append(Series("", observed.ages, steps, SeriesStyle.STEPS, name))
    x_axis = _age_axis(results)
    return [
        Plot(
            "Subdistribution functions", x_axis, Axis("Failed by this mode", AxisScale.PERCENT), tuple(fractions), note
        ),
        Plot("Each mode's share", x_axis, Axis("Share of the failures so far", AxisScale.PERCENT), tuple(shares)),
    ]


def _pseudo_data_plots(results: LifeResults, seed: int) -> list[Plot]:
    """Return the pseudo-data under the weakest and the strongest dependence that was fitted, or no plots."""
    competing = results.lives.competing
    systems = [fit.system for fit in results.dependent_fits if fit.system and fit.system.has_single_distributions]
    if not competing or len(systems) < 2:
        return []
    return [_pseudo_data_plot(results, competing, system, seed) for system in (systems[0], systems[-1])]


def _pseudo_data_plot(results: LifeResults, competing: CompetingRisks, system: SeriesSystem, seed: int) -> Plot:
    """Return a scatter plot of each unit's lives by the two commonest modes."""
    age_format = results.age_format
    names = results.names[:2]
    mode_pair = np.arange(len(results.names)) < 2
    lives, has_failed = pseudo_lives(competing, system, mode_pair, np.random.default_rng(seed))
    lives = np.clip(lives, age_format.lowest, age_format.highest)

    first_mode = lives.argmin(axis=0)
    groups = [(f"Failed by {name}", has_failed & (first_mode == mode), name) for mode, name in enumerate(names)]
    layers = [
        Series(label, lives[0][in_group], lives[1][in_group], SeriesStyle.POINTS, colour)
        for label, in_group, colour in (*groups, ("By neither", ~has_failed, None))
        if in_group.any()
    ]
    diagonal = [lives.min(axis=1).max() / 1.5, lives.max(axis=1).min() * 1.5]
    layers.append(Series("", diagonal, diagonal, SeriesStyle.DASHED, None))

    tau = system.copula.tau
    x_axis, y_axis = (Axis(f"Life by {name} ({age_format.clock.unit})", AxisScale.LOG) for name in names)
    return Plot(
        f"Pseudo-data: dependent, τ = {tau:g}" if tau else "Pseudo-data: independent",
        x_axis,
        y_axis,
        tuple(layers),
        "Only each unit's earlier life was seen; the other is simulated. Both pictures give the same log.",
        slot="pseudo-data",
        choice="Dependent" if tau else "Independent",
    )
