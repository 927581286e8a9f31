"""The failures split by asset, by mode, by both, by group or by any field."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.log.dataset import fields_of
from engine.log.event_log import EventLog
from engine.log.scope import BLANK, EVERYTHING, Noun, Scope
from engine.metrics.sums import add_up_by
from engine.text import phrases
from engine.text.normalizing import fold_name
from engine.text.unifying import unify_spellings

_MOST_CHOICES_LISTED = 25


@dataclass(frozen=True, eq=False)
class Split:
    """A log's failures sorted into items, such as its assets or its modes. Each failure belongs to one item."""

    title: str  # follows "by", as in "by asset"
    codes: Ints  # by failure: the number of its item
    names: tuple[str, ...]  # by item
    is_named: Bools  # by item: false for the one that gathers the rows without a name
    scope: Callable[[int], Scope]  # returns the scope that holds the rows of the item with this number
    label: Callable[[str], str] = str  # returns a name as the user sees it
    noun: Noun | None = None  # set if the items are assets or modes, which have pages

    def totals(self, per_failure: Floats) -> Floats:
        """Return each item's sum of a value that is given for each failure. A blank adds nothing."""
        return add_up_by(self.codes, per_failure, len(self.names))


def split_by_asset(log: EventLog) -> Split:
    """Return the split whose items are the log's assets, in their order."""

    def scope_of(asset: int) -> Scope:
        return Scope((log.assets[asset],))

    return Split("asset", log.failures.asset, log.assets, log.is_named, scope_of, log.label, Noun.ASSET)


def split_by_mode(log: EventLog) -> Split:
    """Return the split whose items are the log's modes, in their order."""

    def scope_of(mode: int) -> Scope:
        return Scope(modes=(log.modes[mode],))

    is_named = np.ones(len(log.modes), dtype=bool)
    return Split("mode", log.failures.mode, log.modes, is_named, scope_of, noun=Noun.MODE)


def split_by_pair(log: EventLog) -> Split:
    """Return the split whose items are the pairs of an asset and a mode that have failed."""
    pairs, codes = np.unique(log.failures.asset * len(log.modes) + log.failures.mode, return_inverse=True)
    asset_of_pair, mode_of_pair = np.divmod(pairs, len(log.modes))
    names = tuple(
        f"{log.label(log.assets[asset])}: {log.modes[mode]}"
        for asset, mode in zip(asset_of_pair, mode_of_pair, strict=True)
    )

    def scope_of(pair: int) -> Scope:
        return Scope((log.assets[asset_of_pair[pair]],), (log.modes[mode_of_pair[pair]],))

    return Split("asset and mode", codes, names, log.is_named[asset_of_pair], scope_of)


def split_by_group(log: EventLog) -> Split:
    """Return the split whose items are the groups of assets."""
    group_of_asset, names = _with_item_for_blanks(*unify_spellings(np.array(log.groups, dtype=object)))

    def scope_of(group: int) -> Scope:
        return Scope(tuple(log.assets[asset] for asset in np.flatnonzero(group_of_asset == group)))

    return Split("group", group_of_asset[log.failures.asset], names, np.array(names) != BLANK, scope_of)


def split_by_field(log: EventLog, field: str) -> Split:
    """Return the split whose items are the values of a field, such as the shift."""
    codes, names = _with_item_for_blanks(*unify_spellings(log.field_values(field)))
    is_named = np.array(names) != BLANK

    def scope_of(item: int) -> Scope:
        value = names[item] if is_named[item] else ""
        return EVERYTHING.with_field(field, (value,))

    return Split(field, codes, names, is_named, scope_of)


def find_split(log: EventLog, name: str) -> Split:
    """Return the split that the user named: 'asset', 'mode', 'pair', 'group', or the header of a field.

    Letter case matters only where a field is called like a standard split. Then 'group' means the standard split, and
    'Group' the field.
    """
    standard_splits = {"asset": split_by_asset, "mode": split_by_mode, "pair": split_by_pair, "group": split_by_group}
    if name in standard_splits:
        return standard_splits[name](log)
    fields = fields_of(log.records) if log.records else ()
    for field in fields:
        if fold_name(field) == fold_name(name):
            return split_by_field(log, field)
    if fold_name(name) in standard_splits:
        return standard_splits[fold_name(name)](log)
    choices = phrases.listing((*standard_splits, *fields), _MOST_CHOICES_LISTED)
    raise InputError(f"There is no '{name}' to rank by. There is {choices}.")


def usual_splits(log: EventLog) -> list[Split]:
    """Return those of the splits by asset, mode and group that have several named items.

    Life data is split by mode only, because each of its units fails once.
    """
    splits = (
        [split_by_mode(log)] if log.is_life_data else [split_by_asset(log), split_by_mode(log), split_by_group(log)]
    )
    return [split for split in splits if split.is_named.sum() > 1]


def _with_item_for_blanks(codes: Ints, names: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
    """Return the codes and names with a last item that gathers the blanks, whose code is -1, if there are any."""
    is_blank = codes < 0
    if not is_blank.any():
        return codes, names
    return np.where(is_blank, len(names), codes), (*names, BLANK)
