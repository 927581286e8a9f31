"""Which assets are getting worse, each compared with its own past.

Each asset has a one-sided trend test that allows for clustered failures: p = Φ(−z). The p-values are then adjusted as
by Benjamini and Hochberg, which holds the false discovery rate at 5%.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats
from engine.log.event_log import EventLog
from engine.metrics.splits import split_by_asset
from engine.models.inference.multiple_tests import adjust_by_benjamini_hochberg
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.trend_tests import failures_per_half, robust_trend_z_per_system
from engine.report.report import ASSET_COLUMN, SIGNIFICANCE_LEVEL, CellFormat, Table, TableColumn

_FEWEST_FAILURES = 5  # of one asset; fewer cannot show a trend
_MOST_ROWS = 5000


@dataclass(frozen=True, eq=False)
class WatchList:
    """The trend test of each asset. Every array has one entry per asset."""

    names: tuple[str, ...]
    histories: Histories
    first_half: Floats  # the failures in the first half of its time under observation
    second_half: Floats
    z: Floats  # above 0 if it leans to getting worse
    adjusted_p: Floats  # NaN if it has too few failures to test

    @property
    def is_tested(self) -> Bools:
        """Return whether each asset has enough failures to be tested."""
        return ~np.isnan(self.adjusted_p)

    @property
    def is_worsening(self) -> Bools:
        """Return whether each asset is significantly getting worse."""
        return self.adjusted_p <= SIGNIFICANCE_LEVEL


def make_watch_list(log: EventLog) -> WatchList:
    """Return the trend test of each of the log's assets."""
    histories = log.histories()
    z = robust_trend_z_per_system(histories)
    is_tested = histories.failures_per_system >= _FEWEST_FAILURES
    adjusted_p = np.full(histories.system_count, np.nan)
    adjusted_p[is_tested] = adjust_by_benjamini_hochberg(special.ndtr(-z[is_tested]))
    first_half, second_half = failures_per_half(histories)
    return WatchList(log.assets, histories, first_half, second_half, z, adjusted_p)


def watch_table(watch_list: WatchList, log: EventLog) -> Table:
    """Return the watch list as a table. The clearest rise comes first, and the untested assets last."""
    histories = watch_list.histories
    trends = np.select(
        [watch_list.is_worsening, watch_list.is_tested], ["getting worse", "no clear rise"], "too few failures"
    )
    columns = {
        ASSET_COLUMN: np.array(log.assets, dtype=object),
        TableColumn("Trend", CellFormat.TEXT): trends,
        TableColumn("Failures", CellFormat.COUNT): histories.failures_per_system,
        TableColumn("First half", CellFormat.COUNT): watch_list.first_half,
        TableColumn("Second half", CellFormat.COUNT): watch_list.second_half,
        TableColumn("Adjusted p", CellFormat.P_VALUE): watch_list.adjusted_p,
    }
    if not np.isnan(log.failures.downtime).all():
        columns[TableColumn("Downtime (h)")] = split_by_asset(log).totals(log.failures.downtime)
    if not np.isnan(log.failures.cost).all():
        columns[TableColumn("Cost", CellFormat.COUNT)] = split_by_asset(log).totals(log.failures.cost)

    rank = np.where(watch_list.is_tested, -watch_list.z, np.inf)
    order = np.lexsort((-histories.failures_per_system, rank))[:_MOST_ROWS]
    note = (
        "The halves are those of each asset's own time under observation. "
        "Of the assets called worse, at most 5% are expected to be false alarms."
    )
    if histories.system_count > _MOST_ROWS:
        note += f" These are the first {_MOST_ROWS:,} of {histories.system_count:,} assets."
    rows = zip(*(values[order] for values in columns.values()), strict=True)
    return Table("Watch list", list(columns), rows, note)
