"""Finds each row of an earlier export in a newer one, and tells what was removed from what is out of its range."""

import re
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.dataset import Dataset, field_column
from engine.text.names import distinct, unify

_CORE = ("asset", "time", "mode", "description")
_AMOUNTS = ("downtime", "cost")
_PADDING = re.compile(r"^0+(?=\d)|(?<=\d)[.,]0+$")  # 000004001 and 4001.0 are order 4001
_BY_CHANCE = 0.001  # that so many neighbouring rows were all removed


@dataclass(frozen=True, eq=False)
class Matches:
    """Per row of the earlier export."""

    successor: Ints  # its position in the newer one, or -1
    out_of_range: Bools  # the newer one does not cover its period or its asset, so it stays


class _Matcher:
    """Its arrays have an entry for each earlier row, and then for each newer one."""

    def __init__(self, earlier: Dataset, newer: Dataset) -> None:
        self.size, self.successor = len(earlier.events), np.full(len(earlier.events), -1)
        self.events = earlier.events.joined(newer.events.conformed(earlier.events.schema))
        codes, orders = unify(self.events["order"])
        plain = np.array([*(_PADDING.sub("", order) for order in orders), ""], dtype=object)
        self.order = unify(plain)[0][codes]
        self._codes: dict[str, Ints] = {"order": self.order + 1}

    def start_over(self, *, with_orders: bool) -> None:
        self.successor[:] = -1
        if not with_orders:
            self.order[:] = -1
            self._codes["order"] = self.order + 1

    def codes(self, column: str) -> Ints:
        if column not in self._codes:
            values = np.floor(self.events["time"]) if column == "day" else self.events[column]
            self._codes[column] = unify(values)[0] + 1 if values.dtype == object else distinct(np.round(values, 6))[0]
        return self._codes[column]

    def match(self, *columns: str, where: Bools | None = None, earlier: Bools | None = None) -> Ints:
        """Pairs the open rows that agree in these columns, in their order, and returns the earlier ones."""
        is_open = np.append(self.successor < 0, np.ones(len(self.events) - self.size, dtype=bool))
        is_open[self.size + self.successor[self.successor >= 0]] = False
        is_open[: self.size] &= True if earlier is None else earlier
        rows = np.flatnonzero(is_open if where is None else is_open & where)
        is_new = rows >= self.size
        if is_new.all() or not is_new.any():
            return rows[:0]
        key = np.zeros(len(rows), dtype=np.int64)
        for codes in map(self.codes, columns):
            key = distinct(key * (codes.max() + 1) + codes[rows])[0]
        old, new = (_with_turn(key[side], len(rows)) for side in (~is_new, is_new))
        _, of_old, of_new = np.intersect1d(old, new, assume_unique=True, return_indices=True)
        old, new = rows[~is_new][of_old], rows[is_new][of_new]
        same_order = (self.order[old] == self.order[new]) | (self.order[old] < 0) | (self.order[new] < 0)
        self.successor[old[same_order]] = new[same_order] - self.size
        return old[same_order]


def match_rows(earlier: Dataset, newer: Dataset, *, from_gaps: bool = False) -> Matches:
    """By order number, else by whole rows, then loosely. One corrected gap between failures moves all later ages."""
    matcher = _Matcher(earlier, newer)
    if from_gaps:
        matcher.match("asset", "time")
        matcher.match("asset", "mode", "description")
        matcher.match("asset")
        asset = matcher.codes("asset")
        return Matches(matcher.successor, ~np.isin(asset[: matcher.size], asset[matcher.size :]))
    if not earlier.lives and (matcher.order >= 0).any():
        matcher.start_over(with_orders=_orders_identify_rows(matcher))
    events, size = matcher.events, matcher.size
    whole = (*_CORE, *_AMOUNTS, "order", "kind", "count", "socket", "last_good", "entry")
    matcher.match(*whole, "left_out", *map(field_column, earlier.fields))
    matcher.match(*whole)
    for beside in (_CORE, ("asset", "description"), ("asset", "time"), ("asset",), ()):
        matcher.match("order", *beside, where=matcher.order >= 0)
    if earlier.lives:
        return _match_lives(matcher, earlier, newer)
    matcher.match(*_CORE, *_AMOUNTS)
    unpriced = ~(events["cost"][:size] > 0)
    matcher.match(*_CORE, "downtime", earlier=unpriced)
    matcher.match(*_CORE, earlier=unpriced & ~(events["downtime"][:size] > 0))
    matcher.match("asset", "time", where=(events["time"] % 1 > 0) | (not earlier.dated))
    is_firm = matcher.successor >= 0
    for columns in (
        _CORE,
        ("asset", "time", *_AMOUNTS),
        ("asset", "day", "description", "mode"),
        ("asset", "day", "mode"),
    ):
        matcher.match(*columns)
    matcher.match("asset", "day", where=np.full(len(events), earlier.dated))
    loose = (matcher.successor >= 0) & ~is_firm
    days = np.floor(events["time"][:size])
    if not is_firm.any() and (days[loose] == np.fmax.reduce(days, initial=-np.inf)).all() and not loose.all():
        matcher.successor[loose] = -1  # an export that begins where the last one ended shares a day, and no failure
    _match_renamed_assets(matcher)
    out_of_range = _out_of_range(earlier, matcher.successor >= 0, unify(events["asset"])[0])
    if newer.is_failure.all() and (~earlier.is_failure).sum() >= 5:
        out_of_range |= ~earlier.is_failure & (matcher.successor < 0)  # only the failures were exported
    # A corrected date or asset leaves less to go by, so only rows that would otherwise be gone are tried.
    is_telling = ~events.is_blank("description") | (events["cost"] > 0) | (events["downtime"] > 0)
    matcher.match("time", "mode", "description", *_AMOUNTS, earlier=~out_of_range)
    matcher.match("asset", "mode", "description", *_AMOUNTS, where=is_telling, earlier=~out_of_range)
    return Matches(matcher.successor, out_of_range)


def _orders_identify_rows(matcher: _Matcher) -> bool:
    """Not if each export numbers its rows afresh, or if the numbers have been rewritten."""
    has_order, content = matcher.order >= 0, ("asset", "mode", "description", *_AMOUNTS)
    alike = sum(len(matcher.match("order", *beside, where=has_order)) for beside in (("day",), content))
    unlike = len(matcher.match("order", where=has_order))
    orders, matcher.order = matcher.order, np.full(len(has_order), -1)
    renumbered = len(matcher.match(*_CORE, *_AMOUNTS, where=has_order))
    matcher.order = orders
    return max(unlike, renumbered) < max(3, alike + 1)


def _match_renamed_assets(matcher: _Matcher) -> None:
    """Most rows of an asset that is no longer named come again, under a name that is new."""
    asset, size = matcher.codes("asset"), matcher.size
    on_one_side = ~(np.isin(asset, asset[:size]) & np.isin(asset, asset[size:]))
    found = matcher.match("time", "mode", "description", *_AMOUNTS, where=on_one_side)
    rows, again = (np.bincount(own, minlength=asset.max() + 1)[asset[found]] for own in (asset[:size], asset[found]))
    matcher.successor[found[(again < 2) | (again <= rows / 2)]] = -1


def _match_lives(matcher: _Matcher, earlier: Dataset, newer: Dataset) -> Matches:
    """Units age, and fail, but a complete list never gets shorter."""
    is_named = ~matcher.events.is_blank("asset")
    matcher.match("asset", where=is_named)
    if is_named.all():
        is_partial = bool(np.mean(matcher.successor >= 0) < 0.5)
    else:
        is_partial = newer.events["count"].sum() < earlier.events["count"].sum() and bool(
            np.mean(matcher.successor >= 0) < 0.5
        )
    if not is_partial:
        matcher.match("time", where=~is_named)
        matcher.match(*map(field_column, earlier.fields), where=~is_named)
        matcher.match(where=~is_named)
    return Matches(matcher.successor, (matcher.successor < 0) & is_partial)


def _out_of_range(earlier: Dataset, is_found: Bools, asset: Ints) -> Bools:
    """A few missing rows were removed. A run of them at either end, or all of an asset's, was not exported."""
    result, events = np.zeros(len(is_found), dtype=bool), earlier.events
    sheet = distinct(events["sheet"])[0]
    for rows in (np.flatnonzero(sheet == number) for number in range(sheet.max(initial=-1) + 1)):
        missing = ~is_found[rows]
        by_time = np.argsort(events["time"][rows], kind="stable")[: np.count_nonzero(~np.isnan(events["time"][rows]))]
        runs = (
            [np.arange(len(rows))]
            if missing.all()
            else [_missing_run(own, missing) for own in (by_time, by_time[::-1])]
        )
        unseen = rows[~np.isin(asset[rows], asset[len(is_found) :])]
        owners = np.split(unseen[order := np.argsort(asset[unseen])], np.flatnonzero(np.diff(asset[unseen][order])) + 1)
        runs += [np.searchsorted(rows, own) for own in owners]
        elsewhere = np.ones(len(rows), dtype=bool)
        elsewhere[np.concatenate([run for run in runs if len(run) > 1] or [rows[:0]])] = False
        removal_rate = missing[elsewhere].mean() if elsewhere.any() else 0.0
        is_partial = missing.mean() > 0.5
        for run in runs:
            if is_partial or (missing[run].sum() > 1 and removal_rate ** missing[run].sum() < _BY_CHANCE):
                result[rows[run]] = True
        if is_partial and removal_rate > 0.3:
            result[rows] = True  # it was filtered by something else
    return result & ~is_found


def _missing_run(order: Ints, missing: Bools) -> Ints:
    """The first rows, as far as most of them are missing."""
    lead = np.append(0, np.cumsum(np.where(missing[order], 1, -2)))
    return order[: int(lead.argmax())]


def _with_turn(key: Ints, most: int) -> Ints:
    """Makes equal keys differ by whether they come first, second and so on."""
    order = np.argsort(key, kind="stable")
    turn = np.empty(len(key), dtype=np.int64)
    turn[order] = np.arange(len(key)) - np.searchsorted(key[order], key[order])
    return key * most + turn
