"""Which assets are getting worse, each compared with its own past."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats
from engine.log.event_log import EventLog
from engine.metrics.splits import by_asset
from engine.models.inference.multiple_tests import adjust_by_benjamini_hochberg
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.trend_tests import failures_per_half, robust_trend_z_per_system
from engine.report.report import ASSET, SIGNIFICANCE, Column, Format, Table

FEWEST_FAILURES = 5
_MOST_ROWS = 5000


@dataclass(frozen=True, eq=False)
class WatchList:
    """Per asset. `adjusted` is NaN for those with too few failures to test."""

    names: tuple[str, ...]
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
    histories = log.histories()
    score, tested = robust_trend_z_per_system(histories), histories.failures_per_system >= FEWEST_FAILURES
    adjusted = np.full(histories.system_count, np.nan)
    adjusted[tested] = adjust_by_benjamini_hochberg(special.ndtr(-score[tested]))
    return WatchList(log.assets, histories, *failures_per_half(histories), score, adjusted)


def watch_table(watch: WatchList, log: EventLog) -> Table:
    histories, failures = watch.histories, log.failures
    verdict = np.where(watch.worsening, "getting worse", np.where(watch.tested, "no clear rise", "too few failures"))
    columns = {
        ASSET: np.array(log.assets, dtype=object),
        Column("Trend", Format.TEXT): verdict,
        Column("Failures", Format.COUNT): histories.failures_per_system,
        Column("First half", Format.COUNT): watch.early,
        Column("Second half", Format.COUNT): watch.late,
        Column("Adjusted p", Format.P_VALUE): watch.adjusted,
    }
    for column, values in ((Column("Downtime (h)"), failures.downtime), (Column("Cost", Format.COUNT), failures.cost)):
        if not np.isnan(values).all():
            columns[column] = by_asset(log).totals(values)
    order = np.lexsort((-histories.failures_per_system, np.where(watch.tested, -watch.score, np.inf)))[:_MOST_ROWS]
    note = "The halves are those of each asset's own time under observation."
    note += " Of the assets called worse, at most 5% are expected to be false alarms."
    if histories.system_count > _MOST_ROWS:
        note += f" These are the first {_MOST_ROWS:,} of {histories.system_count:,} assets."
    return Table("Watch list", list(columns), zip(*(values[order] for values in columns.values()), strict=True), note)
