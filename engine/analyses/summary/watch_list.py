"""Which assets are getting worse, each compared with its own past."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats
from engine.log.event_log import EventLog
from engine.models.inference.multiple_tests import benjamini_hochberg
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.silences import without_silent_ends
from engine.models.recurrence.trend_tests import half_counts, robust_trend_per_system
from engine.report import phrases
from engine.report.report import SIGNIFICANCE, Column, Evidence, Finding, Format, Table

FEWEST_FAILURES = 5
_MOST_ROWS = 5000


@dataclass(frozen=True, eq=False)
class WatchList:
    """Per asset. `adjusted` is NaN for those with too few failures to test."""

    histories: Histories
    early: Floats
    late: Floats
    score: Floats
    adjusted: Floats

    @property
    def tested(self) -> Bools:
        return ~np.isnan(self.adjusted)

    @property
    def worsening(self) -> Bools:
        return self.adjusted <= SIGNIFICANCE


def make_watch_list(log: EventLog) -> WatchList:
    # Years before an asset was installed would look like a rising rate.
    histories = without_silent_ends(log.histories()) if log.doubtful_assets else log.histories()
    score, tested = robust_trend_per_system(histories), histories.counts >= FEWEST_FAILURES
    adjusted = np.full(histories.systems, np.nan)
    adjusted[tested] = benjamini_hochberg(special.ndtr(-score[tested]))
    return WatchList(histories, *half_counts(histories), score, adjusted)


def watch_finding(watch: WatchList, log: EventLog) -> Finding:
    p = float(np.nanmin(watch.adjusted))
    if not watch.worsening.any():
        return Finding("No single asset is clearly getting worse.", Evidence.NONE, p)
    growth = watch.late - watch.early
    worst_first = [index for index in np.argsort(-watch.score, kind="stable") if watch.worsening[index]]
    names, verb = phrases.assets([log.assets[index] for index in worst_first]), "is" if len(worst_first) == 1 else "are"
    early, late = (phrases.number(half[worst_first].sum()) for half in (watch.early, watch.late))
    counts = f"{late} failures in the second half of observation, against {early} in the first"
    text = f"{names} {verb} getting worse: {counts} ({phrases.p_value(p)})."
    return Finding(text, Evidence.of(p), p, max(float(growth[worst_first].sum()), 0))


def watch_table(watch: WatchList, log: EventLog) -> Table:
    histories, failures = watch.histories, log.failures
    verdict = np.where(watch.worsening, "getting worse", np.where(watch.tested, "no clear rise", "too few failures"))
    columns = {
        Column("Asset", Format.TEXT): np.array(log.assets, dtype=object),
        Column("Trend", Format.TEXT): verdict,
        Column("Failures", Format.COUNT): histories.counts,
        Column("First half", Format.COUNT): watch.early,
        Column("Second half", Format.COUNT): watch.late,
        Column("Adjusted p", Format.P_VALUE): watch.adjusted,
    }
    for column, values in ((Column("Downtime (h)"), failures.downtime), (Column("Cost", Format.COUNT), failures.cost)):
        if not np.isnan(values).all():
            columns[column] = histories.per_system(np.nan_to_num(values))
    order = np.lexsort((-histories.counts, np.where(watch.tested, -watch.score, np.inf)))[:_MOST_ROWS]
    note = "The halves are those of each asset's own time under observation."
    note += " Of the assets called worse, at most 5% are expected to be false alarms."
    if log.doubtful_assets:
        note += " Assets whose service dates are in doubt are judged without their silent start or end."
    if histories.systems > _MOST_ROWS:
        note += f" These are the first {_MOST_ROWS:,} of {histories.systems:,} assets."
    return Table("Watch list", list(columns), zip(*(values[order] for values in columns.values()), strict=True), note)
