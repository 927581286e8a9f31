"""Probability plots: what was observed, and the fitted line with its parameters."""

import numpy as np
from scipy import special

from engine.analyses.common import level
from engine.analyses.life.estimates import failed_by
from engine.analyses.life.reach import Reach
from engine.arrays import Bools, Floats
from engine.models.inference.intervals import bounded_exp, logit_bounds
from engine.models.life.bounds import Fitted
from engine.models.life.families import Family
from engine.models.life.laws import Form, Law
from engine.models.life.sample import Sample
from engine.models.life.system import System
from engine.models.life.turnbull import Turnbull, observed_survival
from engine.report import phrases
from engine.report.plots import Axis, Band, Colour, Layer, Plot, Scale, Series, Style

_PAPERS = {Family.WEIBULL: Scale.WEIBULL, Family.LOGNORMAL: Scale.NORMAL, Family.LOGLOGISTIC: Scale.LOGISTIC}


def probability_plot(
    title: str,
    sample: Sample,
    family: Family,
    fitted: Fitted,
    kept: Bools,
    reach: Reach,
    colour: Colour = 0,
    rivals: tuple[tuple[str, System], ...] = (),
) -> Plot:
    system, points = fitted.system.only(kept), observed_survival(sample, fitted.progress)
    # Where every unit entered late, the points can only start from what the fit says had failed by then.
    entry = sample.first_entry
    unseen = float(np.exp(-system.cumulative_hazard(np.log(entry)))) if entry else 1.0
    positions = 1 - unseen * (1 - points.plotting_positions)
    seen = positions < 1
    at = np.geomspace(sample.first_failure / 1.3, 1.2 * sample.oldest, 80)
    curve, lower, upper = failed_by(fitted, kept, at)
    least, most = positions[seen].min(initial=0.5) / 10, positions[seen].max(initial=0.999)
    shown = (curve > least) & (curve < most)
    name, layers = "Turnbull" if isinstance(points, Turnbull) else "Kaplan-Meier", list[Layer]()
    if not isinstance(points, Turnbull):
        inside = points.survival > 0
        band = logit_bounds(1 - points.survival[inside], points.se[inside], fitted.confidence)
        low, high = (1 - unseen * (1 - own) for own in band)
        layers.append(Band(f"{name} band", points.ages[inside], low, high, None, steps=True))
    lower, upper = (np.clip(own[shown], least / 10, 1 - (1 - most) / 10) for own in (lower, upper))
    layers += [
        Series(name, points.ages[seen], positions[seen], Style.POINTS, None),
        Series(
            fit_label(system, reach) if kept.sum() == 1 else "Series system", at[shown], curve[shown], colour=colour
        ),
        Band(f"{level(fitted.confidence)} bounds", at[shown], lower, upper, colour),
    ]
    for label, rival in rivals:
        other = -np.expm1(-rival.cumulative_hazard(np.log(at)))
        inside = (other > least) & (other < most)
        layers.append(Series(fit_label(rival, reach, label), at[inside], other[inside], Style.DASHED, 1))
    axes = Axis(f"Age ({reach.clock.unit})", Scale.LOG), Axis(f"Failed ({family.capitalize()} paper)", _PAPERS[family])
    note = "Points near the line support the distribution."
    if entry:
        note += f" No unit was seen before {reach.say(entry)}, so the points start from the line there."
    return Plot(title, *axes, tuple(layers), note)


def fit_label(system: System, reach: Reach, name: str = "") -> str:
    """Of a system of one mode. A legend has room for about fifty letters."""
    ((law, parameters),) = system.modes
    name, share = name or law.family.capitalize(), phrases.percent(special.expit(parameters[-1]))
    text = _pair_label(law, parameters, reach, with_unit=law.form is Form.ONE and name == law.family.capitalize())
    if law.form is Form.TWO:
        if name != law.family.capitalize():
            return f"{name}: two populations"
        return f"{share}: {text}; rest: {_pair_label(law, parameters[2:], reach, with_unit=False)}"
    if law.form is Form.DELAYED:
        return f"{name}: {text}, from {reach.say(law.delay(parameters), with_unit=False)}"
    return f"{name}: {text}" + f", for {share}" * (law.form is Form.LIMITED)


def _pair_label(law: Law, parameters: Floats, reach: Reach, *, with_unit: bool) -> str:
    scale, sigma = reach.say(float(bounded_exp(parameters[0])), with_unit=with_unit), float(np.exp(parameters[1]))
    if law.family is Family.WEIBULL:
        return f"β = {phrases.number(1 / sigma)}, η = {scale}"
    return f"median {scale}, σ = {phrases.number(sigma)}"
