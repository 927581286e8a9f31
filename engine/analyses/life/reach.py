"""Words for ages, which never put a number on what lies far outside the data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.analyses.common import level
from engine.analyses.life.lives import Lives
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.report import phrases
from engine.report.tile import Tile

_VAGUEST = 100  # the upper bound over the lower
_FARTHEST = 30  # times the oldest age


@dataclass(frozen=True)
class Reach:
    clock: Clock
    least: float = 0.0
    most: float = np.inf

    @classmethod
    def of(cls, lives: Lives, clock: Clock) -> Reach:
        first = min(own.first_failure for own in lives.samples)
        step = min((own.resolution for own in lives.renewals if own.resolution), default=0.0)
        least = step or float(f"{max(first / 100, min(first, 1e-6 * lives.oldest)):.1g}")
        return cls(clock, least, float(f"{_FARTHEST * lives.oldest:.1g}"))

    def holds(self, age: float) -> bool:
        return self.least <= age <= self.most

    def cell(self, age: float) -> float | str:
        if np.isnan(age) or self.holds(age):
            return age
        return f"< {phrases.number(self.least, 2)}" if age < self.least else f"> {phrases.number(self.most)}"

    def say(self, age: float, *, with_unit: bool = True) -> str:
        if not self.holds(age):
            word, edge = ("under", self.least) if age < self.least else ("over", self.most)
            return f"{word} {self.say(edge, with_unit=with_unit)}"
        if self._is_in_hours(age):
            return phrases.hours(24 * age)
        if (number := phrases.number(age)) == "1" and with_unit:
            return f"1 {self.clock.one_unit}"
        return self.clock.duration(age) if with_unit else number

    def span(self, bounded: Floats) -> str:
        """'5.9 to 34', or nothing if a bound was not found."""
        if np.isnan(bounded).any() or bounded[2] < self.least or bounded[1] > self.most:
            return ""
        mixed = any(self._is_in_hours(max(own, self.least)) for own in bounded)
        lower, upper = (self.say(own, with_unit=mixed) for own in bounded[1:])
        return f"{lower.removesuffix(' ' + upper.split()[-1]) if mixed else lower} to {upper}"

    def bounded(self, bounded: Floats, confidence: float) -> str:
        if self._is_vague(bounded):
            return f"{self.say(bounded[0])} (little more than a guess)"
        span = self.span(bounded)
        return self.say(bounded[0]) + f" ({level(confidence)} bounds {span})" * bool(span)

    def tile(self, label: str, bounded: Floats) -> Tile:
        span = self.span(bounded)
        return Tile(
            label,
            self.say(bounded[0]),
            "little more than a guess" if self._is_vague(bounded) else span and f"bounds: {span}",
        )

    def _is_vague(self, bounded: Floats) -> bool:
        return bool(bounded[2] / _VAGUEST > bounded[1])

    def _is_in_hours(self, age: float) -> bool:
        return self.clock.unit == "days" and age < 0.9995
