"""Finds each row of an earlier export in a newer one.

Rows are paired in rounds, from the strictest comparison to the loosest. A row that stays unpaired was either removed,
or lies outside the range that the newer export covers. docs/updating.md gives the rules in words.
"""

import re
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.dataset import Dataset, field_column
from engine.text.unifying import factorize_values, unify_spellings

_CORE = ("asset", "time", "mode", "description")
_AMOUNTS = ("downtime", "cost")
_ALL_BUT_ASSET = ("time", "mode", "description", *_AMOUNTS)
_ALL_BUT_TIME = ("asset", "mode", "description", *_AMOUNTS)
_WHOLE_ROW = (*_CORE, *_AMOUNTS, "order", "kind", "count", "socket", "last_good", "entry")
_ORDER_PADDING = re.compile(r"^0+(?=\d)|(?<=\d)[.,]0+$")  # 000004001 and 4001.0 are order 4001

_MAX_CORRECTED_ORDERS = 2  # so few orders may disagree without casting doubt on the numbering
_MIN_ROWS_OF_RENAMED_ASSET = 2
_MIN_OTHER_WORK_ROWS = 5  # if so many are all missing, they were filtered out and not removed
_MAJORITY = 0.5
_MAX_CHANCE_OF_RUN = 0.001  # that all rows of a run were removed one by one
_MAX_REMOVAL_RATE = 0.3  # with more rows missing all over, the export was filtered
_WEIGHT_OF_FOUND_ROW = -2  # against 1 for a missing row, so a run goes on while two thirds of it are missing


@dataclass(frozen=True, eq=False)
class RowMatches:
    """What became of each row of the earlier export."""

    successor: Ints  # its position in the newer export, or -1
    out_of_range: Bools  # the newer export does not cover its period or its asset, so it stays


class _Matcher:
    """Pairs the rows of two exports. `events` holds the earlier rows and then the newer ones."""

    def __init__(self, earlier: Dataset, newer: Dataset) -> None:
        self.earlier_count = len(earlier.events)
        self.successor = np.full(self.earlier_count, -1)
        self.events = earlier.events.joined(newer.events.conformed(earlier.events.schema))
        spelling_codes, spellings = unify_spellings(self.events["order"])
        unpadded = np.array([*(_ORDER_PADDING.sub("", spelling) for spelling in spellings), ""], dtype=object)
        self.orders = unify_spellings(unpadded)[0][spelling_codes]  # a code for each row's order number, or -1 for none
        self._codes: dict[str, Ints] = {"order": self.orders + 1}

    @property
    def is_paired(self) -> Bools:
        """Return which earlier rows have a successor so far."""
        return self.successor >= 0

    def earlier_values(self, column: str) -> np.ndarray:
        return self.events[column][: self.earlier_count]

    def forget_pairs(self) -> None:
        self.successor[:] = -1

    def ignore_orders(self) -> None:
        self.orders[:] = -1
        self._codes["order"] = self.orders + 1

    def codes(self, column: str) -> Ints:
        """Return a code from 0 up for each row's value. The column "day" is the time without its time of day."""
        if column not in self._codes:
            values = np.floor(self.events["time"]) if column == "day" else self.events[column]
            self._codes[column] = (
                unify_spellings(values)[0] + 1 if values.dtype == object else factorize_values(np.round(values, 6))[0]
            )
        return self._codes[column]

    def pair(self, *columns: str, where: Bools | None = None, where_earlier: Bools | None = None) -> Ints:
        """Pair the unpaired rows that agree in these columns, and return the earlier row of each new pair.

        Rows that are alike are paired in their order. Rows with two different order numbers are never paired.
        `where` limits the rows of both exports, and `where_earlier` only those of the earlier one.
        """
        rows = self._unpaired_rows(where, where_earlier)
        is_newer = rows >= self.earlier_count
        if is_newer.all() or not is_newer.any():
            return rows[:0]
        keys = np.zeros(len(rows), dtype=np.int64)
        for codes in map(self.codes, columns):
            keys = factorize_values(keys * (codes.max() + 1) + codes[rows])[0]
        earlier_keys = _numbered_repeats(keys[~is_newer], len(rows))
        newer_keys = _numbered_repeats(keys[is_newer], len(rows))
        _, in_earlier, in_newer = np.intersect1d(earlier_keys, newer_keys, assume_unique=True, return_indices=True)
        earlier = rows[~is_newer][in_earlier]
        newer = rows[is_newer][in_newer]
        may_pair = (self.orders[earlier] == self.orders[newer]) | (self.orders[earlier] < 0) | (self.orders[newer] < 0)
        self.successor[earlier[may_pair]] = newer[may_pair] - self.earlier_count
        return earlier[may_pair]

    def _unpaired_rows(self, where: Bools | None, where_earlier: Bools | None) -> Ints:
        is_open = np.ones(len(self.events), dtype=bool)
        is_open[: self.earlier_count] = ~self.is_paired
        is_open[self.earlier_count + self.successor[self.is_paired]] = False
        if where_earlier is not None:
            is_open[: self.earlier_count] &= where_earlier
        if where is not None:
            is_open &= where
        return np.flatnonzero(is_open)


def match_rows(earlier: Dataset, newer: Dataset, *, from_gaps: bool = False) -> RowMatches:
    """Return what became of each earlier row. `from_gaps` says that the exports list times between failures."""
    matcher = _Matcher(earlier, newer)
    if from_gaps:
        return _match_gaps(matcher)
    if not earlier.lives and (matcher.orders >= 0).any():
        are_orders_reliable = _orders_identify_rows(matcher)
        matcher.forget_pairs()
        if not are_orders_reliable:
            matcher.ignore_orders()
    matcher.pair(*_WHOLE_ROW, "left_out", *map(field_column, earlier.fields))
    matcher.pair(*_WHOLE_ROW)
    # An order may have several rows, so the rows that agree in most are paired first.
    for columns in (_CORE, ("asset", "description"), ("asset", "time"), ("asset",), ()):
        matcher.pair("order", *columns, where=matcher.orders >= 0)
    return _match_lives(matcher, earlier, newer) if earlier.lives else _match_events(matcher, earlier, newer)


def _match_gaps(matcher: _Matcher) -> RowMatches:
    """Return the matches for times between failures. One corrected gap moves all the later ages of its asset."""
    matcher.pair("asset", "time")
    matcher.pair("asset", "mode", "description")
    matcher.pair("asset")
    earlier_assets, newer_assets = np.split(matcher.codes("asset"), [matcher.earlier_count])
    return RowMatches(matcher.successor, out_of_range=~np.isin(earlier_assets, newer_assets))


def _match_lives(matcher: _Matcher, earlier: Dataset, newer: Dataset) -> RowMatches:
    """Return the matches for life data. Units age and fail, but a complete list of them never gets shorter."""
    is_named = ~matcher.events.is_blank("asset")
    matcher.pair("asset", where=is_named)
    may_be_other_units = is_named.all() or newer.events["count"].sum() < earlier.events["count"].sum()
    if may_be_other_units and np.mean(matcher.is_paired) < _MAJORITY:
        return RowMatches(matcher.successor, out_of_range=~matcher.is_paired)
    matcher.pair("time", where=~is_named)
    matcher.pair(*map(field_column, earlier.fields), where=~is_named)
    matcher.pair(where=~is_named)
    return RowMatches(matcher.successor, out_of_range=np.zeros(matcher.earlier_count, dtype=bool))


def _match_events(matcher: _Matcher, earlier: Dataset, newer: Dataset) -> RowMatches:
    """Return the matches for a log of events, after pairing the rows that have no order number to go by."""
    events = matcher.events
    _pair_firmly(matcher, earlier.dated)
    _pair_loosely(matcher, earlier.dated)
    _pair_renamed_assets(matcher)
    out_of_range = _out_of_range(earlier, matcher.is_paired, unify_spellings(events["asset"])[0])
    has_only_failures_now = newer.is_failure.all() and (~earlier.is_failure).sum() >= _MIN_OTHER_WORK_ROWS
    if has_only_failures_now:
        out_of_range |= ~earlier.is_failure & ~matcher.is_paired
    # A corrected asset or date leaves less to go by, so only rows that would otherwise be gone are tried.
    has_details = ~events.is_blank("description") | (events["cost"] > 0) | (events["downtime"] > 0)
    matcher.pair(*_ALL_BUT_ASSET, where_earlier=~out_of_range)
    matcher.pair(*_ALL_BUT_TIME, where=has_details, where_earlier=~out_of_range)
    return RowMatches(matcher.successor, out_of_range)


def _pair_firmly(matcher: _Matcher, is_dated: bool) -> None:
    """Pair rows that differ only by amounts that were booked late, or that share an asset and an exact moment."""
    had_no_cost = ~(matcher.earlier_values("cost") > 0)
    had_no_downtime = ~(matcher.earlier_values("downtime") > 0)
    matcher.pair(*_CORE, *_AMOUNTS)
    matcher.pair(*_CORE, "downtime", where_earlier=had_no_cost)
    matcher.pair(*_CORE, where_earlier=had_no_cost & had_no_downtime)
    has_time_of_day = matcher.events["time"] % 1 > 0
    matcher.pair("asset", "time", where=has_time_of_day if is_dated else None)


def _pair_loosely(matcher: _Matcher, is_dated: bool) -> None:
    """Pair rows of the same asset and day, those that agree in most first."""
    is_firm = matcher.is_paired
    matcher.pair(*_CORE)
    matcher.pair("asset", "time", *_AMOUNTS)
    matcher.pair("asset", "day", "description", "mode")
    matcher.pair("asset", "day", "mode")
    if is_dated:
        matcher.pair("asset", "day")
    # An export that begins where the last one ended shares a day with it, but no failure.
    is_loose = matcher.is_paired & ~is_firm
    days = np.floor(matcher.earlier_values("time"))
    are_all_on_last_day = (days[is_loose] == np.fmax.reduce(days, initial=-np.inf)).all()
    if not is_firm.any() and are_all_on_last_day and not is_loose.all():
        matcher.successor[is_loose] = -1


def _pair_renamed_assets(matcher: _Matcher) -> None:
    """Pair the rows of an asset that is no longer named, if most of them come again under a name that is new."""
    assets = matcher.codes("asset")
    earlier_assets, newer_assets = np.split(assets, [matcher.earlier_count])
    is_in_one_export = ~(np.isin(assets, earlier_assets) & np.isin(assets, newer_assets))
    paired = matcher.pair(*_ALL_BUT_ASSET, where=is_in_one_export)
    rows_per_asset = np.bincount(earlier_assets, minlength=assets.max() + 1)
    pairs_per_asset = np.bincount(assets[paired], minlength=assets.max() + 1)
    is_renamed = (pairs_per_asset >= _MIN_ROWS_OF_RENAMED_ASSET) & (pairs_per_asset > _MAJORITY * rows_per_asset)
    matcher.successor[paired[~is_renamed[assets[paired]]]] = -1


def _orders_identify_rows(matcher: _Matcher) -> bool:
    """Return whether an order number means the same event in both exports. It leaves trial pairs in the matcher.

    It does not if each export numbers its rows afresh, or if the numbers have been rewritten.
    """
    orders = matcher.orders
    has_order = orders >= 0
    same_event = len(matcher.pair("order", "day", where=has_order))
    same_event += len(matcher.pair("order", *_ALL_BUT_TIME, where=has_order))
    other_event = len(matcher.pair("order", where=has_order))
    matcher.orders = np.full(len(orders), -1)  # for one round, so that different numbers can be paired
    renumbered = len(matcher.pair(*_CORE, *_AMOUNTS, where=has_order))
    matcher.orders = orders
    return max(other_event, renumbered) <= max(_MAX_CORRECTED_ORDERS, same_event)


def _out_of_range(earlier: Dataset, is_paired: Bools, assets: Ints) -> Bools:
    """Return which unpaired earlier rows the newer export does not cover. `assets` has the codes of both exports."""
    earlier_assets, newer_assets = np.split(assets, [len(is_paired)])
    out_of_range = np.zeros(len(is_paired), dtype=bool)
    sheets = factorize_values(earlier.events["sheet"])[0]
    for sheet in range(sheets.max(initial=-1) + 1):
        rows = np.flatnonzero(sheets == sheet)
        is_missing = ~is_paired[rows]
        runs = _runs_at_ends(earlier.events["time"][rows], is_missing)
        runs += _rows_of_absent_assets(earlier_assets[rows], newer_assets)
        out_of_range[rows] = _is_not_exported(runs, is_missing)
    return out_of_range & ~is_paired


def _is_not_exported(runs: list[Ints], is_missing: Bools) -> Bools:
    """Return which rows of a sheet lie in a run that removals alone cannot explain.

    Rows are removed at some rate r, which is measured outside the runs. The chance that n missing rows of a run were
    all removed is then r ** n. If most of the sheet is missing, the export is a partial one and every run counts.
    """
    is_outside_runs = np.ones(len(is_missing), dtype=bool)
    for run in runs:
        if len(run) > 1:
            is_outside_runs[run] = False
    removal_rate = is_missing[is_outside_runs].mean() if is_outside_runs.any() else 0.0
    is_partial = is_missing.mean() > _MAJORITY
    if is_partial and removal_rate > _MAX_REMOVAL_RATE:
        return np.ones(len(is_missing), dtype=bool)  # it was filtered by something other than time or asset
    is_not_exported = np.zeros(len(is_missing), dtype=bool)
    for run in runs:
        missing_rows = is_missing[run].sum()
        if is_partial or (missing_rows > 1 and removal_rate**missing_rows < _MAX_CHANCE_OF_RUN):
            is_not_exported[run] = True
    return is_not_exported


def _runs_at_ends(times: Floats, is_missing: Bools) -> list[Ints]:
    """Return the earliest and the latest rows of a sheet, as far as most of them are missing."""
    if is_missing.all():
        return [np.arange(len(times))]
    by_time = np.argsort(times, kind="stable")[: np.count_nonzero(~np.isnan(times))]
    runs = []
    for rows in (by_time, by_time[::-1]):
        balance = np.append(0, np.cumsum(np.where(is_missing[rows], 1, _WEIGHT_OF_FOUND_ROW)))
        runs.append(rows[: int(balance.argmax())])
    return runs


def _rows_of_absent_assets(assets: Ints, newer_assets: Ints) -> list[Ints]:
    """Return the rows of each asset that the newer export does not name."""
    rows = np.flatnonzero(~np.isin(assets, newer_assets))
    rows = rows[np.argsort(assets[rows])]
    return np.split(rows, np.flatnonzero(np.diff(assets[rows])) + 1)


def _numbered_repeats(keys: Ints, max_repeats: int) -> Ints:
    """Return unique keys, made from each key and whether this is its first use, its second, and so on."""
    order = np.argsort(keys, kind="stable")
    repeat = np.empty(len(keys), dtype=np.int64)
    repeat[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return keys * max_repeats + repeat
