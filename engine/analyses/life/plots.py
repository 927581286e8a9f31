"""The plots of the life analysis."""

import numpy as np

from engine.analyses.common import level
from engine.analyses.life.estimates import failed_by
from engine.analyses.life.fitting import weibull_system
from engine.analyses.life.paper import probability_plot
from engine.analyses.life.study import Study
from engine.arrays import Bools, Floats
from engine.models.inference.intervals import bounded_exp
from engine.models.life.families import Family
from engine.models.life.laws import Law
from engine.models.life.pseudo_data import pseudo_lives
from engine.models.life.system import System
from engine.models.life.turnbull import observed_survival
from engine.report.plots import Axis, Band, Layer, Plot, Scale, Series, Style

_MOST_MODE_PLOTS = 6
_WIDEST_BAND = 100  # times the curve


def life_plots(study: Study, seed: int) -> list[Plot]:
    model, leading = study.model, study.model.lives.leading
    ages, age = np.linspace(0, 1.5 * model.lives.pooled.oldest, 101)[1:], Axis(f"Age ({study.reach.clock.unit})")
    order = sorted(range(len(study.names)), key=lambda index: index != leading)
    plots = [_of_mode(study, index) for index in order[:_MOST_MODE_PLOTS]]
    if study.is_by_part:
        plots.insert(1, _parts(study, order[:_MOST_MODE_PLOTS], age))
    if not study.series:
        return plots
    if len(order) > 1 and (pooled := model.pooled):
        title, rivals = "Probability plot: all modes", (("Ignoring modes", pooled.system),)
        whole = probability_plot(
            title, model.lives.pooled, pooled.family, model.fitted, model.every_mode, study.reach, 0, rivals
        )
        plots.insert(len(plots) * study.is_by_part, whole)
    plots += [_reliability(study, ages, age), _hazard(study, ages, age)]
    return plots + (_cause_plots(study, ages, age) + _pseudo_plots(study, seed) if len(order) > 1 else [])


def _of_mode(study: Study, index: int) -> Plot:
    model, choice, name, rivals = study.model, study.model.modes[index], study.names[index], []
    if lines := study.rank_lines.get(index):
        rivals.append(("Rank regression", System((Law(choice.family),), lines.on_x)))
    elif (
        choice.family is not Family.WEIBULL
        and model.lives.is_separable
        and (fit := choice.fits.get(Law(Family.WEIBULL)))
    ):
        rivals.append(("", weibull_system(fit.parameters)))
    sample, kept = model.lives.samples[index], model.only(index)
    return probability_plot(
        f"Probability plot: {name}", sample, choice.family, model.fitted, kept, study.reach, name, tuple(rivals)
    )


def _parts(study: Study, modes: list[int], age: Axis) -> Plot:
    system = study.model.fitted.system
    end = min(np.exp(min(system.only(study.model.only(modes[0])).log_quantile(0.95)[0], 600)), study.model.lives.oldest)
    ages = np.linspace(0, 1, 101)[1:] ** 2 * end
    working = np.exp(-system.cumulative_hazards(np.log(ages)))
    layers = (
        Series(study.names[own], np.append(0, ages), np.append(1, working[own]), colour=study.names[own])
        for own in modes
    )
    return Plot("Reliability by mode", age, Axis("Still working", Scale.PERCENT), tuple(layers))


def _reliability(study: Study, ages: Floats, age: Axis) -> Plot:
    fitted, x, layers = study.model.fitted, np.append(0, ages), list[Layer]()
    cases: list[tuple[str, Bools]] = [("As it is", study.model.every_mode), ("After eliminating", ~study.removed)]
    for colour, (label, kept) in enumerate(cases[: 1 + bool(study.removed.any())]):
        curve, upper, lower = (np.append(1, 1 - own) for own in failed_by(fitted, kept, ages))
        layers += [
            Series(label, x, curve, colour=colour),
            Band(f"{level(fitted.confidence)} bounds", x, lower, upper, colour),
        ]
    title = "Reliability" + f", with and without {study.gone}" * bool(study.gone)
    return Plot(title, age, Axis("Still working", Scale.PERCENT), tuple(layers))


def _hazard(study: Study, ages: Floats, age: Axis) -> Plot:
    fitted = study.model.fitted
    hazard, lower, upper = bounded_exp(fitted.wald(lambda system: system.log_hazard(np.log(ages))))
    shown = (hazard * ages > 1e-9) & (hazard * ages < 1e4)
    ages, hazard = ages[shown], hazard[shown]
    limits = (np.clip(own[shown], hazard / _WIDEST_BAND, hazard * _WIDEST_BAND) for own in (lower, upper))
    layers = (Series("Hazard", ages, hazard), Band(f"{level(fitted.confidence)} bounds", ages, *limits))
    return Plot("Hazard", age, Axis(f"Failures per {study.reach.clock.one_unit}", Scale.LOG), layers)


def _cause_plots(study: Study, ages: Floats, age: Axis) -> list[Plot]:
    lives, curves, note = study.model.lives, study.model.fitted.system.subdistributions(np.log(ages)), ""
    layers = [Series(name, ages, own, colour=name) for name, own in zip(lives.names, curves, strict=True)]
    if lives.competing and not len(lives.pooled.intervals):
        points, note = observed_survival(lives.pooled), "Lines are fitted, and steps are the Aalen-Johansen estimate."
        for name, sample in zip(lives.names, lives.samples, strict=True):
            steps = points.subdistribution(sample.failed, sample.failed_weight)
            layers.append(Series("", points.ages, steps, Style.STEPS, name))
    total = np.where(curves.sum(axis=0) > 0, curves.sum(axis=0), np.nan)
    shares = tuple(Series(name, ages, own / total, colour=name) for name, own in zip(lives.names, curves, strict=True))
    return [
        Plot("Subdistribution functions", age, Axis("Failed by this mode", Scale.PERCENT), tuple(layers), note),
        Plot("Each mode's share", age, Axis("Share of the failures so far", Scale.PERCENT), shares),
    ]


def _pseudo_plots(study: Study, seed: int) -> list[Plot]:
    """Of the two commonest modes, as independent and as dependent as was asked."""
    competing, reach = study.model.lives.competing, study.reach
    systems = [own.system for own in study.dependence if own.system and own.system.is_plain]
    if not competing or len(systems) < 2:
        return []
    plots, pair = [], np.arange(len(study.names)) < 2
    x, y = (Axis(f"Life by {name} ({reach.clock.unit})", Scale.LOG) for name in study.names[:2])
    for system in (systems[0], systems[-1]):
        lives, is_seen = pseudo_lives(competing, system, pair, np.random.default_rng(seed))
        lives = np.clip(lives, reach.least, reach.most)
        groups = [
            (f"Failed by {name}", is_seen & (lives.argmin(axis=0) == n), name) for n, name in enumerate(study.names[:2])
        ]
        layers = [
            Series(label, lives[0][own], lives[1][own], Style.POINTS, colour)
            for label, own, colour in (*groups, ("By neither", ~is_seen, None))
            if own.any()
        ]
        ends = [lives.min(axis=1).max() / 1.5, lives.max(axis=1).min() * 1.5]
        title = f"Pseudo-data: dependent, τ = {tau:g}" if (tau := system.copula.tau) else "Pseudo-data: independent"
        note = "Only each unit's earlier life was seen; the other is simulated. Both pictures give the same log."
        plots.append(
            Plot(
                title,
                x,
                y,
                (*layers, Series("", ends, ends, Style.DASHED, None)),
                note,
                slot="pseudo-data",
                choice="Dependent" if tau else "Independent",
            )
        )
    return plots
