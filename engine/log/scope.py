"""A part of a log: some assets, modes and values of fields, and a period."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

BLANK = "(blank)"  # how the empty value of a field is shown


class Noun(StrEnum):
    """What a name in a log stands for."""

    ASSET = "asset"
    MODE = "mode"


@dataclass(frozen=True)
class Scope:
    """Which rows of a log are meant. None sets no limit.

    The period is in the dataset's own times, which are ages or days since 1970. It includes its last day. The names of
    the attributes are saved in projects.
    """

    assets: tuple[str, ...] | None = None
    modes: tuple[str, ...] | None = None
    start: float | None = None
    end: float | None = None
    fields: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each field's name, with the values to keep

    @classmethod
    def of(cls, assets: Iterable[str] = (), modes: Iterable[str] = (), start: float | None = None) -> Scope:
        """Return the scope of these assets and modes from a start. To name no assets, or no modes, means all."""
        return cls(tuple(assets) or None, tuple(modes) or None, start)

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Scope:
        """Return the scope that was saved. Raises TypeError or ValueError if a part has the wrong type."""
        scope = cls(**{key: _lists_to_tuples(value) for key, value in saved.items()})
        for edge in (scope.start, scope.end):
            if edge is not None and not math.isfinite(edge):
                raise ValueError("the period has no finite edge")
        for names in (scope.assets or (), scope.modes or (), *(values for _, values in scope.fields)):
            if not isinstance(names, tuple) or not all(isinstance(name, str) for name in names):
                raise TypeError("names must be a list of texts")
        return scope

    @property
    def has_period(self) -> bool:
        """Return whether the scope has a start or an end."""
        return self.start is not None or self.end is not None

    @property
    def at_any_time(self) -> Scope:
        """Return the scope without its period."""
        return replace(self, start=None, end=None)

    def with_field(self, name: str, values: tuple[str, ...] | None) -> Scope:
        """Return the scope with a field limited to these values. None takes the field's limit away."""
        others = tuple((other, kept) for other, kept in self.fields if other != name)
        return replace(self, fields=others if values is None else (*others, (name, values)))

    def keeping_fields(self, names: Collection[str]) -> Scope:
        """Return the scope without its limits on any fields but these."""
        return replace(self, fields=tuple((name, values) for name, values in self.fields if name in names))

    def overlaps(self, other: Scope) -> bool:
        """Return whether two scopes may share rows. Their periods are ignored."""
        other_fields = dict(other.fields)
        return (
            _share_a_name(self.assets, other.assets)
            and _share_a_name(self.modes, other.modes)
            and all(_share_a_name(values, other_fields.get(name)) for name, values in self.fields)
        )

    def narrowed(self, part: Scope) -> Scope:
        """Return this scope narrowed to a part.

        The assets, modes and fields that the part names replace those here. The period is the time that both share.
        """
        starts = [start for start in (self.start, part.start) if start is not None]
        ends = [end for end in (self.end, part.end) if end is not None]
        return Scope(
            assets=self.assets if part.assets is None else part.assets,
            modes=self.modes if part.modes is None else part.modes,
            start=max(starts, default=None),
            end=min(ends, default=None),
            fields=tuple((dict(self.fields) | dict(part.fields)).items()),
        )


EVERYTHING = Scope()


def _share_a_name(first: tuple[str, ...] | None, second: tuple[str, ...] | None) -> bool:
    """Return whether two choices have a name in common. None stands for all names."""
    return first is None or second is None or not set(first).isdisjoint(second)


def _lists_to_tuples(value: Any) -> Any:
    return tuple(map(_lists_to_tuples, value)) if isinstance(value, list) else value
