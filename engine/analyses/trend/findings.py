"""The trend in the engineer's words."""

import numpy as np

from engine.analyses.common import level, per_asset
from engine.analyses.trend.fitting import MODEL_NAMES, Trend
from engine.detection.verdicts import trend_verdict
from engine.log.event_log import EventLog
from engine.models.recurrence.poisson import Form
from engine.models.recurrence.trend_tests import half_counts
from engine.report import phrases
from engine.report.report import SIGNIFICANCE, Evidence, Finding, Subject


def trend_findings(trend: Trend, log: EventLog) -> list[Finding]:
    return [*_verdict(trend, log), _present_mtbf(trend, log)]


def cautions(trend: Trend) -> list[str]:
    if not (trend.fit_test and trend.fit_test.p <= 0.01 and trend.shown is Form.POWER_LAW):
        return []
    return [
        f"The Crow-AMSAA curve fits poorly ({phrases.p_value(trend.fit_test.p)}). The failures may come in "
        "bunches, or the rate may have changed abruptly: ask 'When did it change?'."
    ]


def _verdict(trend: Trend, log: EventLog) -> list[Finding]:
    if not (verdict := trend_verdict(log)):
        return [_direction(trend)]
    if verdict[0].evidence is Evidence.NONE and trend.test and Evidence.of(trend.test.p) is not Evidence.NONE:
        way = "worse" if trend.test.worsening else "better"
        hint = f"The trend test under Details leans to {way}. It knows no good or bad spells, so that is only a hint."
        verdict.append(Finding(hint))
    return verdict


def _direction(trend: Trend) -> Finding:
    test = trend.test
    if test is None:
        return Finding("No asset has enough failures of its own to test for a trend.", Evidence.NONE)
    evidence, p = Evidence.of(test.p), phrases.p_value(test.p)
    if evidence is Evidence.NONE:
        return Finding(
            f"There is no clear sign that failures are getting more or less frequent ({p}).", evidence, test.p
        )
    direction = "worse" if test.worsening else "better"
    early, late = (float(half.sum()) for half in half_counts(trend.histories))
    size = ""
    if trend.intervals is None and min(early, late) > 0 and late != early and (late > early) == test.worsening:
        size = f": failures came {phrases.how_often(late / early)} in the second half of observation"
    if test.p > SIGNIFICANCE:
        text = f"It may be getting {direction}{size}. The evidence is weak ({p})."
    else:
        text = f"It is getting {direction}{size} ({p})."
    return Finding(text, evidence, test.p, subject=Subject(rises=test.worsening))


def _present_mtbf(trend: Trend, log: EventLog) -> Finding:
    histories = trend.histories
    mtbf, lower, upper = (float(value[0]) for value in trend.mtbf(np.array([trend.end])))
    bounds = f"{level(trend.confidence)} bounds {phrases.number(lower)} to {phrases.number(upper)}"
    value = f"{log.clock.duration(mtbf)} ({bounds})"
    if trend.shown is Form.CONSTANT:
        return Finding(f"At a constant rate, the MTBF{per_asset(histories)} is {value}.")
    average = phrases.number(histories.exposures.sum() / histories.total)
    return Finding(
        f"By {log.clock.when(trend.end)}, the MTBF{per_asset(histories)} is {value} on the {MODEL_NAMES[trend.shown]} "
        f"curve, against {average} over the whole log."
    )
