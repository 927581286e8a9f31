"""A part of a log: some assets, modes and values of fields, and a period."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

BLANK = "(blank)"


class Noun(StrEnum):
    """What a name in a log stands for."""

    ASSET = "asset"
    MODE = "mode"


@dataclass(frozen=True)
class Scope:
    """None is everything. The period is in the dataset's own times, and includes its last day."""

    assets: tuple[str, ...] | None = None
    modes: tuple[str, ...] | None = None
    start: float | None = None
    end: float | None = None
    fields: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each field's name, with the values to keep

    @classmethod
    def of(cls, assets: Iterable[str] = (), modes: Iterable[str] = (), start: float | None = None) -> Scope:
        """Naming none is all."""
        return cls(tuple(assets) or None, tuple(modes) or None, start)

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Scope:
        """Return the scope that was saved. Raises TypeError or ValueError if a part has the wrong type."""
        scope = cls(**{key: _as_tuples(value) for key, value in saved.items()})
        for edge in (scope.start, scope.end):
            if edge is not None and not math.isfinite(edge):
                raise ValueError("the period has no finite edge")
        for names in (scope.assets or (), scope.modes or (), *(values for _, values in scope.fields)):
            if not isinstance(names, tuple) or not all(isinstance(name, str) for name in names):
                raise TypeError("names must be a list of texts")
        return scope

    @property
    def has_period(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def at_any_time(self) -> Scope:
        return replace(self, start=None, end=None)

    def with_field(self, name: str, values: tuple[str, ...] | None) -> Scope:
        others = tuple(each for each in self.fields if each[0] != name)
        return replace(self, fields=others if values is None else (*others, (name, values)))

    def keeping_fields(self, names: Collection[str]) -> Scope:
        return replace(self, fields=tuple(each for each in self.fields if each[0] in names))

    def overlaps(self, other: Scope) -> bool:
        """Whether they may share rows, at any time."""
        fields = dict(other.fields)
        pairs = [(self.assets, other.assets), (self.modes, other.modes)]
        pairs += [(values, fields.get(name)) for name, values in self.fields]
        return all(own is None or theirs is None or not set(own).isdisjoint(theirs) for own, theirs in pairs)

    def narrowed(self, part: Scope) -> Scope:
        """What `part` names takes the place of the same here, and of the two periods what they share is left."""
        return Scope(
            self.assets if part.assets is None else part.assets,
            self.modes if part.modes is None else part.modes,
            max((own for own in (self.start, part.start) if own is not None), default=None),
            min((own for own in (self.end, part.end) if own is not None), default=None),
            tuple((dict(self.fields) | dict(part.fields)).items()),
        )


EVERYTHING = Scope()


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
