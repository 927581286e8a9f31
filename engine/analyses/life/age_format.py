"""Writes ages as text. An age far outside the data becomes "over" or "under" a limit, and never a precise number."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.analyses.life.fitting.estimates import EstimateWithLimits
from engine.analyses.life.from_log.lives import LivesByMode
from engine.analyses.shared.estimates import confidence_level_text
from engine.log.clock import Clock
from engine.report.tile import Tile
from engine.text import phrases

_WIDEST_USEFUL_RATIO = 100  # of the upper confidence limit over the lower
_FARTHEST_EXTRAPOLATION = 30  # times the oldest age
_NEARLY_ONE_DAY = 0.9995  # a shorter time is given in hours; a longer one rounds to a day


def interval_note(interval_text: str) -> str:
    """Return a tile's note for a confidence interval such as '5.9 to 34', or "" if that text is empty."""
    return f"bounds: {interval_text}" if interval_text else ""


def with_interval(estimate_text: str, interval_text: str, confidence: float) -> str:
    """Return '14 days (95% bounds 5.9 to 34)', or only the estimate if the interval's text is empty."""
    if not interval_text:
        return estimate_text
    return f"{estimate_text} ({confidence_level_text(confidence)} bounds {interval_text})"


@dataclass(frozen=True)
class AgeFormat:
    """The log's unit of time, and the range of ages that are shown as numbers."""

    clock: Clock
    lowest: float = 0.0
    highest: float = np.inf

    @classmethod
    def for_lives(cls, lives: LivesByMode, clock: Clock) -> AgeFormat:
        """Return the format whose range suits these lives.

        The range starts at the step in which the lives were logged, or else at about a hundredth of the first
        failure's age.
        """
        logging_steps = [renewals.resolution for renewals in lives.renewals if renewals.resolution]
        if logging_steps:
            lowest = min(logging_steps)
        else:
            first_failure = min(sample.first_failure_age for sample in lives.samples)
            lowest = _to_one_digit(max(first_failure / 100, min(first_failure, 1e-6 * lives.oldest_age)))
        return cls(clock, lowest, _to_one_digit(_FARTHEST_EXTRAPOLATION * lives.oldest_age))

    def is_in_range(self, age: float) -> bool:
        """Return whether this age is shown as a number."""
        return self.lowest <= age <= self.highest

    def cell(self, age: float) -> float | str:
        """Return the age for a table: the number itself, or a text such as '> 9,000'."""
        if np.isnan(age) or self.is_in_range(age):
            return age
        if age < self.lowest:
            return f"< {phrases.number(self.lowest, 2)}"
        return f"> {phrases.number(self.highest)}"

    def text(self, age: float, *, with_unit: bool = True) -> str:
        """Return the age for a sentence, such as '14 days' or 'over 9,000 days'. Hours always have their unit."""
        if age < self.lowest:
            return f"under {self.text(self.lowest, with_unit=with_unit)}"
        if not self.is_in_range(age):
            return f"over {self.text(self.highest, with_unit=with_unit)}"
        if self._is_given_in_hours(age):
            return phrases.hours(24 * age)
        number = phrases.number(age)
        if not with_unit:
            return number
        return f"1 {self.clock.singular_unit}" if number == "1" else self.clock.duration(age)

    def interval_text(self, age: EstimateWithLimits) -> str:
        """Return the interval as '5.9 to 34'. It is "" if a limit is missing, or if all of it is out of range."""
        _, lower, upper = age
        if np.isnan(age).any() or upper < self.lowest or lower > self.highest:
            return ""
        if not any(self._is_given_in_hours(max(value, self.lowest)) for value in age):
            return f"{self.text(lower, with_unit=False)} to {self.text(upper, with_unit=False)}"
        # Hours and days may be mixed, so the units are needed. One that both limits share is given once.
        upper_text = self.text(upper)
        upper_unit = upper_text.split()[-1]
        return f"{self.text(lower).removesuffix(' ' + upper_unit)} to {upper_text}"

    def text_with_interval(self, age: EstimateWithLimits, confidence: float) -> str:
        """Return the estimate for a sentence, followed by its confidence interval in brackets."""
        if _is_vague(age):
            return f"{self.text(age[0])} (little more than a guess)"
        return with_interval(self.text(age[0]), self.interval_text(age), confidence)

    def tile(self, label: str, age: EstimateWithLimits) -> Tile:
        """Return a tile with the estimate, and its confidence interval as the note."""
        note = "little more than a guess" if _is_vague(age) else interval_note(self.interval_text(age))
        return Tile(label, self.text(age[0]), note)

    def _is_given_in_hours(self, age: float) -> bool:
        return self.clock.unit == "days" and age < _NEARLY_ONE_DAY


def _is_vague(age: EstimateWithLimits) -> bool:
    """Return whether the confidence interval is too wide to be worth stating."""
    _, lower, upper = age
    return bool(upper / _WIDEST_USEFUL_RATIO > lower)


def _to_one_digit(value: float) -> float:
    return float(f"{value:.1g}")
