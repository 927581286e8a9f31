"""Which rows and assets of a dataset lie in a scope, and how to name it."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.dataset import Dataset, field_column
from engine.log.periods import period_name
from engine.log.scope import BLANK, Scope
from engine.text import phrases
from engine.text.unifying import are_among, unify_spellings

_PROPERTY_OF_ASSET = 0.95  # the share of an asset's further rows that have to repeat its usual value


def rows_by_fields(dataset: Dataset, scope: Scope) -> Bools:
    rows = np.ones(len(dataset.events), dtype=bool)
    for name, values in scope.fields:
        rows &= are_among(dataset.events[field_column(name)], values)
    return rows


def chosen_assets(dataset: Dataset, scope: Scope) -> Bools:
    """A line belongs to the asset, so it narrows the fleet. A shift belongs to the event, so all stay at risk."""
    of_events, _, names = dataset.named_assets
    chosen, known = chosen_names(names, scope.assets), dataset.usable & (of_events >= 0)
    for name, values in scope.fields:
        cells = dataset.events[field_column(name)][known]
        if is_property(of_events[known], unify_spellings(cells)[0]):
            chosen &= np.bincount(of_events[known][are_among(cells, values)], minlength=len(names)) > 0
    return chosen


def chosen_names(names: tuple[str, ...], wanted: tuple[str, ...] | None) -> Bools:
    return np.ones(len(names), dtype=bool) if wanted is None else are_among(np.array(names, dtype=object), wanted)


def is_property(asset: Ints, value: Ints, least: float = _PROPERTY_OF_ASSET) -> bool:
    asset, value = asset[value >= 0], value[value >= 0]
    width = value.max(initial=0) + 1
    pairs, counts = np.unique(asset * width + value, return_counts=True)
    usual = np.zeros(asset.max(initial=0) + 1, dtype=np.int64)
    np.maximum.at(usual, pairs // width, counts)
    assets = np.count_nonzero(usual)
    return bool(usual.sum() - assets >= least * (len(asset) - assets))


def described(scope: Scope, dataset: Dataset) -> list[tuple[str, str]]:
    """For the record of how a result was made."""
    edges = (("from", scope.start), ("to", scope.end))
    return [
        ("Assets", "all" if scope.assets is None else phrases.listing(scope.assets, 20)),
        ("Modes", "all" if scope.modes is None else phrases.listing(scope.modes, 20)),
        *((name, phrases.listing([own or BLANK for own in values], 20)) for name, values in scope.fields),
        ("Period", " ".join(f"{word} {dataset.show_time(t)}" for word, t in edges if t is not None) or "all"),
    ]


def scope_name(scope: Scope, dated: bool, labels: Mapping[str, str]) -> str:
    """'P-203 · Seal leak · Shift: Night · 2024'. Empty for everything."""
    parts = [
        scope.assets is not None and some_of([labels.get(name, name) for name in scope.assets], "assets"),
        scope.modes is not None and some_of(list(scope.modes), "modes"),
        *(f"{name}: {some_of([own or BLANK for own in values], 'values')}" for name, values in scope.fields),
        period_name(scope, dated),
    ]
    name = " · ".join(part for part in parts if part)
    return name if any(parts[:-1]) else name[:1].upper() + name[1:]


def some_of(names: list[str], plural: str) -> str:
    fits = len(names) == 1 or (0 < len(names) <= 3 and sum(map(len, names)) <= 60)
    return phrases.listing(names) if fits else f"{len(names):,} {plural}"
