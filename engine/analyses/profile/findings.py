"""The findings and warnings of the failure profile. They quote the observed shares, not the fitted ones."""

from typing import NamedTuple

import numpy as np

from engine.analyses.profile.fitting import FittedMode
from engine.analyses.profile.periods import ModeMix, PeriodShares
from engine.analyses.shared.cautions import lists_each_asset_once
from engine.arrays import Floats
from engine.detection.searching import is_searchable
from engine.log.event_log import EventLog
from engine.models.inference.intervals import capped_exp
from engine.models.life.families import DistributionFamily
from engine.models.trend_renewal.likelihood import LOG_BETA, LOG_ETA, LOG_SIGMA
from engine.report.report import Evidence, Finding, FindingSubject
from engine.text import phrases

_FEWEST_FOR_SOUND_INTERVALS = 20  # failures of a mode
_NOTABLE_RISE = 0.05  # in a share; a smaller one is not worth a sentence
# The σ at which gaps vary as much as those of a Poisson process.
_POISSON_SIGMA = {DistributionFamily.WEIBULL: 1.0, DistributionFamily.LOGNORMAL: np.pi / np.sqrt(6)}
_BOTTLENECK_CLAUSES = {
    Evidence.STRONG: "and is the clear bottleneck",
    Evidence.MODERATE: "and is the bottleneck",
    Evidence.WEAK: "and may be the bottleneck, but the evidence is weak",
    Evidence.NONE: "but is not clearly ahead of the other modes",
}


class _ShareRise(NamedTuple):
    """How one mode's share rose from the first period to the last."""

    mode_name: str
    size: float  # the later share minus the earlier one
    text: str  # a sentence without its full stop


def mix_findings(mix: ModeMix, search_findings: list[Finding]) -> list[Finding]:
    """Return the findings on several modes. Those from the search of a dated log, if any, replace the model's tests."""
    if not search_findings:
        return [_bottleneck_finding(mix.judged, mix.bottleneck_p), _mix_change_finding(mix.by_period)]
    rise = _largest_rise(mix.by_period)
    if rise.size >= _NOTABLE_RISE:
        return [*search_findings, Finding(f"{rise.text}.")]
    return search_findings


def single_mode_finding(log: EventLog, mode: FittedMode, intervals: Floats) -> Finding:
    """Return the finding on a log with one mode. It gives β and σ only where they mean trend and clustering."""
    if is_searchable(log) or lists_each_asset_once(log):
        # There β and σ also take up good and bad months, and assets that differ.
        return Finding(
            "With one mode there is no bottleneck to find. For the trend, ask 'Is it getting better or worse?'"
        )
    log_estimates, _ = mode.fit.log_estimates()
    _, beta, sigma = map(phrases.number, capped_exp(log_estimates))
    trend = parameter_meaning(mode, intervals, LOG_BETA)
    clustering = parameter_meaning(mode, intervals, LOG_SIGMA)
    return Finding(
        f"With one mode there is no bottleneck to find. Trend: {trend} (β = {beta}). Gaps: {clustering} (σ = {sigma})."
    )


def profile_warnings(log: EventLog, modes: list[FittedMode], mix: ModeMix | None) -> list[str]:
    """Return warnings about modes with few failures, late starts, and modes that the model describes poorly."""
    warnings = []
    rare = [mode.name for mode in modes if mode.fit.gaps.complete_count < _FEWEST_FOR_SOUND_INTERVALS]
    if rare:
        warnings.append(
            f"With fewer than {_FEWEST_FOR_SOUND_INTERVALS} failures of {phrases.listing(rare)}, bounds and p-values "
            "are rough."
        )
    if log.windows.start.any():
        warnings.append("Each window of observation is taken to start as if just after a repair.")
    poorly_fitted = mix.by_period.poorly_fitted_modes() if mix else []
    if poorly_fitted:
        warnings.append(
            f"The model describes {phrases.listing(poorly_fitted)} poorly, as with an abrupt change or wrong service "
            "dates. Compare the shares with the observed counts in the table."
        )
    return warnings


def parameter_meaning(mode: FittedMode, intervals: Floats, parameter: int) -> str:
    """Return what the confidence interval of η, β or σ says about a mode, in a few words."""
    if parameter == LOG_ETA:
        return "sets the rate: smaller is more frequent"
    if parameter in mode.fit.fixed:
        return "not fitted"
    lower, upper = intervals[parameter]
    if parameter == LOG_BETA:
        if lower > 1:
            return "getting worse"
        return "getting better" if upper < 1 else "no clear trend"
    poisson_sigma = _POISSON_SIGMA[mode.fit.family]
    if lower > poisson_sigma:
        return "comes in bunches"
    return "comes at regular intervals" if upper < poisson_sigma else "no clear bunching"


def _bottleneck_finding(periods: PeriodShares, p: float) -> Finding:
    """Return the finding on whether the tested mode is the bottleneck in the last period."""
    last = periods.last_period
    is_whole_log = periods.period_count == 1
    shares = periods.observed_shares[last]
    tested = periods.tested_mode(last)
    mode = periods.modes[tested]
    if mode.is_catch_all:
        conclusion = "but it is a mixture, which needs sorting into modes"
        p = 1.0
    else:
        conclusion = f"{_BOTTLENECK_CLAUSES[Evidence.from_p_value(p)]} ({phrases.p_value(p)})"
    when = "Over the whole log" if is_whole_log else f"In {_period_name(periods, last)}"
    text = f"{when}, mode {mode.name} has {phrases.percent(shares[tested])} of the failures {conclusion}."

    largest = int(shares.argmax())
    if largest != tested and periods.modes[largest].is_catch_all:
        text += f" '{periods.modes[largest].name}' has {phrases.percent(shares[largest])}, and is not compared."
    subject = FindingSubject(modes=(mode.name,), since=None if is_whole_log else periods.edges[last])
    return Finding(text, Evidence.from_p_value(p), p, subject=subject)


def _mix_change_finding(periods: PeriodShares) -> Finding:
    """Return the finding on whether the mix changed from the first period to the last."""
    p = periods.change_p
    evidence = Evidence.from_p_value(p)
    if evidence is Evidence.NONE:
        return Finding(f"The mix of modes shows no clear change ({phrases.p_value(p)}).", evidence, p)
    verb = "has changed" if evidence.is_significant else "may have changed"
    rise = _largest_rise(periods)
    subject = FindingSubject(modes=(rise.mode_name,), rises=True)
    return Finding(f"The mix {verb} ({phrases.p_value(p)}): {rise.text}.", evidence, p, subject=subject)


def _largest_rise(periods: PeriodShares) -> _ShareRise:
    """Return the rise of the competing mode whose observed share rose most."""
    first_shares = periods.observed_shares[0]
    last_shares = periods.observed_shares[-1]
    rises = last_shares - first_shares
    index = max(periods.competing_modes, key=lambda mode: rises[mode])
    name = periods.modes[index].name
    text = (
        f"{name} had {phrases.percent(first_shares[index])} of the failures in {_period_name(periods, 0)}, "
        f"and {phrases.percent(last_shares[index])} in {_period_name(periods, periods.last_period)}"
    )
    return _ShareRise(name, rises[index], text)


def _period_name(periods: PeriodShares, period: int) -> str:
    """Return the name of the first or the last period, for use in a sentence.

    The halves of a log get no date, because nothing happened at its middle.
    """
    if periods.has_default_periods:
        return "the first half of the log" if period == 0 else "the second half of the log"
    if period == 0:
        return f"the period up to {periods.clock.when(periods.edges[1])}"
    return f"the period from {periods.clock.when(periods.edges[period])}"
