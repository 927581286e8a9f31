"""The findings and warnings of the trend analysis."""

import numpy as np

from engine.analyses.shared.estimates import confidence_level_text
from engine.analyses.shared.observed import per_asset_suffix
from engine.analyses.stories.verdicts import trend_verdict
from engine.analyses.trend.fitting import MODEL_NAMES, TrendAnalysis
from engine.log.event_log import EventLog
from engine.models.recurrence.poisson import RateModel
from engine.models.recurrence.trend_tests import failures_per_half
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence, Finding, FindingSubject
from engine.text import phrases

_POOR_FIT_P = 0.01  # only strong evidence of a poor fit is worth a warning


def trend_findings(trend: TrendAnalysis, log: EventLog) -> list[Finding]:
    """Return the findings: whether there is a trend, and then the present MTBF."""
    return [*_verdict_findings(trend, log), _present_mtbf_finding(trend, log)]


def trend_warnings(trend: TrendAnalysis) -> list[str]:
    """Return a warning if the Crow-AMSAA curve is shown and fits poorly."""
    if trend.shown_model is RateModel.POWER_LAW and trend.fit_test and trend.fit_test.p <= _POOR_FIT_P:
        return [
            f"The Crow-AMSAA curve fits poorly ({phrases.p_value(trend.fit_test.p)}). The failures may come in "
            "bunches, or the rate may have changed abruptly: ask 'When did it change?'."
        ]
    return []


def _verdict_findings(trend: TrendAnalysis, log: EventLog) -> list[Finding]:
    """Return the verdict of the search of a dated log, or else that of the trend test.

    The search allows for good and bad months. If only the trend test sees a trend, that is added as a hint.
    """
    findings = trend_verdict(log)
    if not findings:
        return [_trend_test_finding(trend)]
    if (
        findings[0].evidence is Evidence.NONE
        and trend.trend_test
        and Evidence.from_p_value(trend.trend_test.p) is not Evidence.NONE
    ):
        direction = "worse" if trend.trend_test.worsening else "better"
        hint = (
            f"The trend test under Details leans to {direction}. It knows no good or bad spells, so that is only a "
            "hint."
        )
        findings.append(Finding(hint))
    return findings


def _trend_test_finding(trend: TrendAnalysis) -> Finding:
    test = trend.trend_test
    if test is None:
        return Finding("No asset has enough failures of its own to test for a trend.", Evidence.NONE)
    evidence = Evidence.from_p_value(test.p)
    p_text = phrases.p_value(test.p)
    if evidence is Evidence.NONE:
        text = f"There is no clear sign that failures are getting more or less frequent ({p_text})."
        return Finding(text, evidence, test.p)
    direction = "worse" if test.worsening else "better"
    comparison = _comparison_of_halves(trend, test.worsening)
    if test.p > SIGNIFICANCE_LEVEL:
        text = f"It may be getting {direction}{comparison}. The evidence is weak ({p_text})."
    else:
        text = f"It is getting {direction}{comparison} ({p_text})."
    return Finding(text, evidence, test.p, subject=FindingSubject(rises=test.worsening))


def _comparison_of_halves(trend: TrendAnalysis, worsening: bool) -> str:
    """Return a clause that compares the two halves of observation. It is empty unless they support the test."""
    if trend.interval_counts is not None:
        return ""
    early, late = (float(half.sum()) for half in failures_per_half(trend.histories))
    supports_test = late > early if worsening else late < early
    if supports_test and min(early, late) > 0:
        return f": failures came {phrases.how_often(late / early)} in the second half of observation"
    return ""


def _present_mtbf_finding(trend: TrendAnalysis, log: EventLog) -> Finding:
    """Return the MTBF at the end of observation, on the curve that is shown."""
    histories = trend.histories
    mtbf, lower, upper = (float(values[0]) for values in trend.mtbf(np.array([trend.end])))
    interval_text = (
        f"{confidence_level_text(trend.confidence)} bounds {phrases.number(lower)} to {phrases.number(upper)}"
    )
    mtbf_text = f"{log.clock.duration(mtbf)} ({interval_text})"
    if trend.shown_model is RateModel.CONSTANT:
        return Finding(f"At a constant rate, the MTBF{per_asset_suffix(histories)} is {mtbf_text}.")
    overall_mtbf = phrases.number(histories.exposures.sum() / histories.total_failures)
    return Finding(
        f"By {log.clock.when(trend.end)}, the MTBF{per_asset_suffix(histories)} is {mtbf_text} on the "
        f"{MODEL_NAMES[trend.shown_model]} curve, against {overall_mtbf} over the whole log."
    )
