"""A part of a log: some assets, modes and values of fields, and a period."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools
from engine.log.dataset import Dataset, field_column
from engine.log.names import are_among, unify
from engine.report import phrases

BLANK = "(blank)"
_PROPERTY_OF_ASSET = 0.95  # the share of an asset's further rows that have to repeat its usual value


@dataclass(frozen=True)
class Scope:
    """None is everything. The period is in the dataset's own times, and includes its last day."""

    assets: tuple[str, ...] | None = None
    modes: tuple[str, ...] | None = None
    start: float | None = None
    end: float | None = None
    fields: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each field's name, with the values to keep

    def with_field(self, name: str, values: tuple[str, ...] | None) -> "Scope":
        others = tuple(each for each in self.fields if each[0] != name)
        return replace(self, fields=others if values is None else (*others, (name, values)))

    def within(self, dataset: Dataset) -> "Scope":
        """Without the fields that this dataset lacks."""
        return replace(self, fields=tuple(each for each in self.fields if each[0] in dataset.fields))

    def rows_by_fields(self, dataset: Dataset) -> Bools:
        rows = np.ones(len(dataset.events), dtype=bool)
        for name, values in self.fields:
            rows &= are_among(dataset.events[field_column(name)], values)
        return rows

    def chosen_assets(self, dataset: Dataset) -> Bools:
        """A line belongs to the asset, so it narrows the fleet. A shift belongs to the event, so all stay at risk."""
        of_events, _, names = dataset.named_assets
        chosen, known = chosen_names(names, self.assets), dataset.usable & (of_events >= 0)
        for name, values in self.fields:
            cells = dataset.events[field_column(name)][known]
            if _is_property(of_events[known], unify(cells)[0]):
                chosen &= np.bincount(of_events[known][are_among(cells, values)], minlength=len(names)) > 0
        return chosen

    def described(self, dataset: Dataset) -> list[tuple[str, str]]:
        edges = (("from", self.start), ("to", self.end))
        return [
            ("Assets", "all" if self.assets is None else phrases.listing(self.assets, 20)),
            ("Modes", "all" if self.modes is None else phrases.listing(self.modes, 20)),
            *((name, phrases.listing([own or BLANK for own in values], 20)) for name, values in self.fields),
            ("Period", " ".join(f"{word} {dataset.show_time(t)}" for word, t in edges if t is not None) or "all"),
        ]


EVERYTHING = Scope()


def chosen_names(names: tuple[str, ...], wanted: tuple[str, ...] | None) -> Bools:
    return np.ones(len(names), dtype=bool) if wanted is None else are_among(np.array(names, dtype=object), wanted)


def _is_property(asset: np.ndarray, value: np.ndarray) -> bool:
    asset, value = asset[value >= 0], value[value >= 0]
    width = value.max(initial=0) + 1
    pairs, counts = np.unique(asset * width + value, return_counts=True)
    usual = np.zeros(asset.max(initial=0) + 1, dtype=np.int64)
    np.maximum.at(usual, pairs // width, counts)
    assets = np.count_nonzero(usual)
    return bool(usual.sum() - assets >= _PROPERTY_OF_ASSET * (len(asset) - assets))
