"""The plots of the life analysis."""

import numpy as np

from engine.analyses.common import level
from engine.analyses.life.fitting import LifeModel
from engine.arrays import Bools, Floats
from engine.log.clock import Clock
from engine.models.inference.intervals import bounded_exp, logit_bounds
from engine.models.life.families import Family
from engine.models.life.marginal import Sample
from engine.models.life.system import System
from engine.report import phrases
from engine.report.plots import Axis, Band, Colour, Layer, Plot, Scale, Series, Style

_PAPERS = {Family.WEIBULL: Scale.WEIBULL, Family.LOGNORMAL: Scale.NORMAL, Family.LOGLOGISTIC: Scale.LOGISTIC}
_MOST_MODE_PLOTS = 6


def life_plots(model: LifeModel, clock: Clock, removed: Bools) -> list[Plot]:
    lives, fitted = model.lives, model.fitted
    oldest = max(lives.pooled.failed.max(), lives.pooled.censored.max(initial=0))
    ages, modes = np.linspace(0, 1.5 * oldest, 101)[1:], np.arange(len(lives.names))
    bounds, everything, age = f"{level(fitted.confidence)} bounds", modes >= 0, Axis(f"Age ({clock.unit})")

    def failed(kept: Bools, at: Floats) -> Floats:
        return -np.expm1(-bounded_exp(fitted.wald(lambda system: system.only(kept).log_cumulative_hazard(np.log(at)))))

    def paper(
        title: str, family: Family, sample: Sample, kept: Bools, label: str, colour: Colour, rival: System | None = None
    ) -> Plot:
        at, points = (
            np.geomspace(sample.failed.min() / 1.3, 1.2 * max(oldest, sample.failed.max()), 80),
            sample.kaplan_meier(),
        )
        curve, lower, upper = failed(kept, at)
        shown = (curve > points.plotting_positions[0] / 10) & (curve < max(0.999, points.plotting_positions[-1]))
        inside = points.survival > 0
        band = logit_bounds(1 - points.survival[inside], points.se[inside], fitted.confidence)
        layers: list[Layer] = [
            Band("Kaplan-Meier band", points.ages[inside], *band, None, steps=True),
            Series("Kaplan-Meier", points.ages, points.plotting_positions, Style.POINTS, None),
            Series(label, at[shown], curve[shown], colour=colour),
            Band(bounds, at[shown], lower[shown], upper[shown], colour),
        ]
        if rival:
            layers.append(
                Series(
                    f"Ignoring modes. {_fit_label(family, rival.parameters, clock)}",
                    at[shown],
                    -np.expm1(-rival.cumulative_hazard(np.log(at[shown]))),
                    Style.DASHED,
                    1,
                )
            )
        axes = Axis(age.label, Scale.LOG), Axis(f"Failed ({family.capitalize()} paper)", _PAPERS[family])
        return Plot(title, *axes, tuple(layers), "Points near the line support the distribution.")

    plots = []
    if len(modes) > 1 and model.pooled:
        pooled = System((model.pooled.family,), model.pooled.fit.parameters)
        plots.append(
            paper(
                "Probability plot: all modes", model.pooled.family, lives.pooled, everything, "Series system", 0, pooled
            )
        )
    for index, name in enumerate(lives.names[:_MOST_MODE_PLOTS]):
        plots.append(
            paper(
                f"Probability plot: {name}",
                model.modes[index].family,
                lives.samples[index],
                modes == index,
                _fit_label(model.modes[index].family, model.fitted.system.only(modes == index).parameters, clock),
                name,
            )
        )
    curves: list[Layer] = []
    for colour, (label, kept) in enumerate(
        [("As it is", everything), *[("After eliminating", ~removed)] * bool(removed.any())]
    ):
        curve, lower, upper = failed(kept, ages)
        x = np.append(0, ages)
        curves += [
            Series(label, x, np.append(1, 1 - curve), colour=colour),
            Band(bounds, x, np.append(1, 1 - upper), np.append(1, 1 - lower), colour),
        ]
    without = ", ".join(name for name, own in zip(lives.names, removed, strict=True) if own)
    plots.append(
        Plot(
            "Reliability" + (f", with and without {without}" if without else ""),
            age,
            Axis("Still working", Scale.PERCENT),
            tuple(curves),
        )
    )
    hazard, lower, upper = bounded_exp(fitted.wald(lambda system: system.log_hazard(np.log(ages))))
    plots.append(
        Plot(
            "Hazard",
            age,
            Axis(f"Failures per {clock.one_unit}", Scale.LOG),
            (Series("Hazard", ages, hazard), Band(bounds, ages, lower, upper)),
        )
    )
    return plots + (_cause_plots(model, ages, age) if len(modes) > 1 else [])


def _fit_label(family: Family, parameters: Floats, clock: Clock) -> str:
    mu, log_sigma = parameters
    scale, sigma = clock.duration(float(bounded_exp(mu))), float(np.exp(log_sigma))
    if family is Family.WEIBULL:
        return f"Weibull: β = {phrases.number(1 / sigma)}, η = {scale}"
    return f"{family.capitalize()}: median {scale}, σ = {phrases.number(sigma)}"


def _cause_plots(model: LifeModel, ages: Floats, age: Axis) -> list[Plot]:
    lives, curves = model.lives, model.fitted.system.subdistributions(np.log(ages))
    layers = [Series(name, ages, own, colour=name) for name, own in zip(lives.names, curves, strict=True)]
    if lives.competing:
        points = lives.pooled.kaplan_meier()
        for name, sample in zip(lives.names, lives.samples, strict=True):
            layers.append(
                Series("", points.ages, points.subdistribution(sample.failed, sample.failed_weight), Style.STEPS, name)
            )
    total = np.where(curves.sum(axis=0) > 0, curves.sum(axis=0), np.nan)
    shares = tuple(Series(name, ages, own / total, colour=name) for name, own in zip(lives.names, curves, strict=True))
    note = "Lines are fitted, and steps are the Aalen-Johansen estimate." if lives.competing else ""
    return [
        Plot("Subdistribution functions", age, Axis("Failed by this mode", Scale.PERCENT), tuple(layers), note),
        Plot("Each mode's share", age, Axis("Share of the failures so far", Scale.PERCENT), shares),
    ]
