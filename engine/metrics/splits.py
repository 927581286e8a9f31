"""The failures split by asset, mode, both, group or any field."""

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


@dataclass(frozen=True, eq=False)
class Split:
    title: str  # follows "by"
    codes: Ints  # by failure
    names: tuple[str, ...]
    is_named: Bools  # false for the item that gathers the rows without a name
    scope: Callable[[int], Scope]
    label: Callable[[str], str] = str
    noun: Noun | None = None

    def totals(self, per_failure: Floats) -> Floats:
        return add_up_by(self.codes, per_failure, len(self.names))


def by_asset(log: EventLog) -> Split:
    names = log.assets
    return Split("asset", log.failures.asset, names, log.is_named, lambda i: Scope((names[i],)), log.label, Noun.ASSET)


def by_mode(log: EventLog) -> Split:
    names, all_named = log.modes, np.ones(len(log.modes), dtype=bool)
    return Split("mode", log.failures.mode, names, all_named, lambda i: Scope(modes=(names[i],)), noun=Noun.MODE)


def by_pair(log: EventLog) -> Split:
    pairs, codes = np.unique(log.failures.asset * len(log.modes) + log.failures.mode, return_inverse=True)
    asset, mode = np.divmod(pairs, len(log.modes))
    names = tuple(f"{log.label(log.assets[a])}: {log.modes[m]}" for a, m in zip(asset, mode, strict=True))
    return Split(
        "asset and mode",
        codes,
        names,
        log.is_named[asset],
        lambda i: Scope((log.assets[asset[i]],), (log.modes[mode[i]],)),
    )


def by_group(log: EventLog) -> Split:
    of_asset, names = _with_blank(*unify_spellings(np.array(log.groups, dtype=object)))

    def members(index: int) -> Scope:
        return Scope(tuple(log.assets[asset] for asset in np.flatnonzero(of_asset == index)))

    return Split("group", of_asset[log.failures.asset], names, np.array(names) != BLANK, members)


def by_field(log: EventLog, field: str) -> Split:
    codes, names = _with_blank(*unify_spellings(log.field_values(field)))
    is_named = np.array(names) != BLANK
    return Split(
        field, codes, names, is_named, lambda i: EVERYTHING.with_field(field, (names[i] if is_named[i] else "",))
    )


def split_by(log: EventLog, name: str) -> Split:
    own = {"asset": by_asset, "mode": by_mode, "pair": by_pair, "group": by_group}
    fields = fields_of(log.records) if log.records else ()
    if name not in own and (field := next((each for each in fields if fold_name(each) == fold_name(name)), "")):
        return by_field(log, field)
    if fold_name(name) not in own:
        raise InputError(f"There is no '{name}' to rank by. There is {phrases.listing((*own, *fields), 25)}.")
    return own[fold_name(name)](log)


def usual_splits(log: EventLog) -> list[Split]:
    splits = [by_mode(log)] if log.is_life_data else [by_asset(log), by_mode(log), by_group(log)]
    return [split for split in splits if split.is_named.sum() > 1]


def _with_blank(codes: Ints, names: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
    return (np.where(codes < 0, len(names), codes), (*names, BLANK)) if (codes < 0).any() else (codes, names)
