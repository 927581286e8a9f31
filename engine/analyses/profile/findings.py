"""The bottleneck, the mix and each mode's fit, in the engineer's words."""

import numpy as np

from engine.analyses.common import lists_each_asset_once
from engine.analyses.profile.fitting import Mode
from engine.analyses.profile.periods import Mix, Periods
from engine.arrays import Floats
from engine.detection.searching import is_searchable
from engine.log.event_log import EventLog
from engine.models.life.families import Family
from engine.models.trend_renewal.process import LOG_BETA, LOG_SIGMA
from engine.report import phrases
from engine.report.report import Evidence, Finding, Subject

_FEW_PER_MODE = 20
_NOTABLE_RISE = 0.05  # in a share
# The σ at which gaps vary as much as Poisson ones.
_RANDOM_SIGMA = {Family.WEIBULL: 1.0, Family.LOGNORMAL: np.pi / np.sqrt(6)}


def mix_findings(mix: Mix, verdict: list[Finding]) -> list[Finding]:
    """A `verdict` from the search of a dated log takes the place of the model's own tests."""
    if verdict:
        _, moved, rise = _riser(mix.periods)
        return [*verdict, *([Finding(f"{moved}.")] if rise >= _NOTABLE_RISE else [])]
    return [_bottleneck(mix.judged, mix.bottleneck_p), _change(mix.periods)]


def single_mode(log: EventLog, mode: Mode, bounds: Floats) -> Finding:
    if is_searchable(log) or lists_each_asset_once(log):
        # There β and σ also take up good and bad spells, and assets that differ.
        return Finding(
            "With one mode there is no bottleneck to find. For the trend, ask 'Is it getting better or worse?'"
        )
    _, beta, sigma = map(phrases.number, np.exp(np.minimum(mode.process.estimates()[0], 700)))
    _, trend, bunching = meanings(mode, bounds)
    return Finding(
        f"With one mode there is no bottleneck to find. Trend: {trend} (β = {beta}). Gaps: {bunching} (σ = {sigma})."
    )


def cautions(log: EventLog, modes: list[Mode], mix: Mix | None) -> list[str]:
    notes = []
    if few := [mode.name for mode in modes if mode.process.gaps.complete < _FEW_PER_MODE]:
        notes.append(
            f"With fewer than {_FEW_PER_MODE} failures of {phrases.listing(few)}, bounds and p-values are rough."
        )
    if log.windows.start.any():
        notes.append("Each window of observation is taken to start as if just after a repair.")
    if mix and (poor := mix.periods.poor_fits()):
        notes.append(
            f"The model describes {phrases.listing(poor)} poorly, as with an abrupt change or wrong service dates. "
            "Compare the shares with the observed counts in the table."
        )
    return notes


def meanings(mode: Mode, bounds: Floats) -> tuple[str, str, str]:
    def reading(index: int, neutral: float, words: tuple[str, str, str]) -> str:
        if index in mode.process.fixed:
            return "not fitted"
        return words[0] if bounds[index, 0] > neutral else words[1] if bounds[index, 1] < neutral else words[2]

    return (
        "sets the rate: smaller is more frequent",
        reading(LOG_BETA, 1, ("getting worse", "getting better", "no clear trend")),
        reading(
            LOG_SIGMA,
            _RANDOM_SIGMA[mode.process.family],
            ("comes in bunches", "comes at regular intervals", "no clear bunching"),
        ),
    )


def _bottleneck(periods: Periods, p: float) -> Finding:
    """Of the last period."""
    last = periods.last
    index, shares = periods.tested(last), periods.observed_shares[last]
    mode = periods.modes[index]
    verdict = {
        Evidence.STRONG: "and is the clear bottleneck",
        Evidence.MODERATE: "and is the bottleneck",
        Evidence.WEAK: "and may be the bottleneck, but the evidence is weak",
    }.get(Evidence.of(p), "but is not clearly ahead of the other modes")
    verdict += f" ({phrases.p_value(p)})"
    if mode.is_catch_all:
        verdict, p = "but it is a mixture, which needs sorting into modes", 1.0
    when = f"In {_name_of(periods, last)}" if last else "Over the whole log"
    text = f"{when}, mode {mode.name} has {phrases.percent(shares[index])} of the failures {verdict}."
    if periods.modes[top := int(shares.argmax())].is_catch_all and top != index:
        text += f" '{periods.modes[top].name}' has {phrases.percent(shares[top])}, and is not compared."
    return Finding(
        text, Evidence.of(p), p, subject=Subject(modes=(mode.name,), since=periods.edges[last] if last else None)
    )


def _change(periods: Periods) -> Finding:
    p, evidence = periods.change_p, Evidence.of(periods.change_p)
    if evidence is Evidence.NONE:
        return Finding(f"The mix of modes shows no clear change ({phrases.p_value(p)}).", evidence, p)
    verb, (name, moved, _) = "has changed" if evidence.significant else "may have changed", _riser(periods)
    subject = Subject(modes=(name,), rises=True)
    return Finding(f"The mix {verb} ({phrases.p_value(p)}): {moved}.", evidence, p, subject=subject)


def _riser(periods: Periods) -> tuple[str, str, float]:
    """The mode whose share rose most from the first period to the last: its name, the rise in words, and its size."""
    first, last = periods.observed_shares[[0, -1]]
    index = max(periods.rivals, key=lambda own: last[own] - first[own])
    name, (before, after) = periods.modes[index].name, map(phrases.percent, (first[index], last[index]))
    early, late = _name_of(periods, 0), _name_of(periods, periods.last)
    return name, f"{name} had {before} of the failures in {early}, and {after} in {late}", last[index] - first[index]


def _name_of(periods: Periods, period: int) -> str:
    """The middle of a log is no date at which anything happened."""
    if periods.are_halves:
        return f"the {'second' if period else 'first'} half of the log"
    return f"the period {'from' if period else 'up to'} {periods.clock.when(periods.edges[max(period, 1)])}"
