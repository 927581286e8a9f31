"""The options of an analysis. Each is declared once, and yields its widget, its flag and its saved setting.

An analysis declares them as the fields of a dataclass:

    @dataclass(frozen=True)
    class Options:
        confidence: float = confidence_option()

The field's name is the key in a saved project, and the flag on the command line: here --confidence.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from enum import StrEnum
from typing import Any

from engine.errors import InputError
from engine.text import phrases

# An age, or an ISO date such as "2024-03-01". Clock.age_of turns either into an age.
Moment = float | str
TIME_UNIT = "{time}"  # in a unit, stands for the log's own unit of time
DEFAULT_SEED = 2010


class OptionKind(StrEnum):
    """What an option holds. The comments give the type of its value. With a default of None it may be left empty.

    The command line's help shows the members' names.
    """

    INTEGER = "integer"  # int
    NUMBER = "number"  # float
    NUMBERS = "numbers"  # tuple[float, ...]
    FLAG = "flag"  # bool
    CHOICE = "choice"  # str, a key of `choices`
    TIME = "time"  # Moment
    TIMES = "times"  # tuple[Moment, ...]
    TEXT = "text"  # str
    PERIOD = "period"  # str: 2024-03, 2024-Q1 or 2024-W09
    SPLIT = "split"  # str: asset, mode, pair, group or a field
    FIELDS = "fields"  # str, separated by commas or semicolons
    MODE = "mode"  # str
    MODES = "modes"  # tuple[str, ...]
    GROUPS = "groups"  # tuple[str, ...]
    PER_MODE = "per mode"  # tuple[tuple[str, str], ...], typed as MODE=VALUE; values from `choices`, if given


_LIST_KINDS = (OptionKind.NUMBERS, OptionKind.TIMES, OptionKind.MODES, OptionKind.GROUPS, OptionKind.PER_MODE)
_START_OF_DATE = re.compile(r"\d{4}-\d")
_MOST_CHOICES_NAMED = 12  # in an error message


@dataclass(frozen=True)
class Option:
    """The declaration of one option: how it is shown, and which values it allows."""

    label: str
    kind: OptionKind
    help: str
    unit: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # value -> what the user reads
    minimum: float = -math.inf
    maximum: float = math.inf
    above: float = -math.inf  # an exclusive minimum
    below: float = math.inf  # an exclusive maximum
    blank: str = ""  # what leaving it empty means, such as "automatic"
    advanced: bool = False  # few users need it, so the window tucks it away
    length_from: str = ""  # of a PERIOD: the option that says whether weeks, months or quarters are offered

    def read(self, value: Any) -> Any:
        """Return the checked value of typed text, of a saved setting, or of a value that already has its type.

        An empty value gives None, or an empty tuple for a list. A value that is not allowed raises an InputError.
        """
        if self.kind not in _LIST_KINDS:
            return None if value is None or value == "" else self._read_item(value)
        if isinstance(value, str):
            separator = ";" if ";" in value else ","  # with semicolons, the items may contain commas
            value = [part.strip() for part in value.split(separator) if part.strip()]
        return tuple(self._read_item(item) for item in value or ())

    def show(self, value: Any) -> str:
        """Return the value as text for the user."""
        if value is None or value == ():
            return self.blank or "not set"
        if self.kind in _LIST_KINDS:
            return "; ".join(self._show_item(item) for item in value)
        return self._show_item(value)

    def _show_item(self, value: Any) -> str:
        if self.kind is OptionKind.PER_MODE:
            return "=".join(value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value:.10g}"
        return self.choices.get(value, str(value))

    def _read_item(self, value: Any) -> Any:
        """Return a single checked value, or one checked item of a list."""
        match self.kind:
            case OptionKind.INTEGER:
                return self._read_integer(value)
            case OptionKind.NUMBER | OptionKind.NUMBERS:
                return self._read_number(value)
            case OptionKind.TIME | OptionKind.TIMES:
                return self._read_moment(value)
            case OptionKind.FLAG:
                return bool(value)
            case OptionKind.CHOICE:
                return self._read_choice(value)
            case OptionKind.PER_MODE:
                return self._read_mode_and_value(value)
        return str(value)

    def _read_choice(self, value: str) -> str:
        if value not in self.choices:
            allowed = phrases.listing(self.choices, _MOST_CHOICES_NAMED, "or")
            raise InputError(f"{self.label} must be {allowed}, not '{value}'.")
        return value

    def _read_mode_and_value(self, value: Any) -> tuple[str, str]:
        """Return a mode and its value, from the text MODE=VALUE or from a saved pair."""
        pair = value.rsplit("=", 1) if isinstance(value, str) else value
        if len(pair) != 2:
            raise InputError(f"{self.label} takes pairs such as Bearing=value, not '{value}'.")
        mode, mode_value = (part.strip() for part in pair)
        if self.choices:
            mode_value = self._read_choice(mode_value)
        return mode, mode_value

    def _read_moment(self, value: Any) -> Moment:
        """Return a date as its ISO text, or an age as a number."""
        looks_like_date = isinstance(value, str) and _START_OF_DATE.match(value)
        if not looks_like_date:
            return self._read_number(value, "an age, or a date such as 2024-03-31")
        try:
            datetime.fromisoformat(value)
        except ValueError:
            raise InputError(f"{self.label}: '{value}' is not a date. Write it like 2024-03-31.") from None
        return value

    def _read_integer(self, value: Any) -> int:
        number = self._read_number(value)
        if not number.is_integer():
            raise InputError(f"{self.label} must be a whole number, not {value}.")
        return int(number)

    def _read_number(self, value: Any, expected: str = "a number") -> float:
        """Return a finite number within the option's limits. An error message says that `expected` was needed."""
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"{self.label} must be {expected}, not '{value}'.")
        for is_within_limit, relation, limit in (
            (number >= self.minimum, "at least", self.minimum),
            (number <= self.maximum, "at most", self.maximum),
            (number > self.above, "above", self.above),
            (number < self.below, "below", self.below),
        ):
            if not is_within_limit:
                raise InputError(f"{self.label} must be {relation} {limit:g}, not {number:g}.")
        return number


def option(default: Any, label: str, kind: OptionKind, help: str, **details: Any) -> Any:
    """Return a field for an Options dataclass. `details` are the other fields of Option."""
    return field(default=default, metadata={"option": Option(label, kind, help, **details)})


def confidence_option(default: float = 0.95) -> Any:
    """Return the field for the confidence level of an analysis's intervals."""
    return option(
        default,
        "Confidence level",
        OptionKind.NUMBER,
        "How sure the bounds are: 0.95 gives 95% bounds.",
        minimum=0.5,
        maximum=0.999,
        advanced=True,
    )


def seed_option() -> Any:
    """Return the field for the seed of an analysis's random numbers."""
    return option(
        DEFAULT_SEED,
        "Random seed",
        OptionKind.INTEGER,
        "The same seed gives the same simulated results.",
        minimum=0,
        maximum=2**31 - 1,
        advanced=True,
    )


def replicates_option(default: int) -> Any:
    """Return the field for the number of simulations or bootstrap samples."""
    return option(
        default,
        "Simulations",
        OptionKind.INTEGER,
        "More simulations give steadier p-values and bounds, and take longer.",
        minimum=99,
        maximum=100_000,
        advanced=True,
    )


def declared_options(options_class: type) -> dict[str, Option]:
    """Return the options that an Options dataclass declares, by name."""
    return {option_field.name: option_field.metadata["option"] for option_field in fields(options_class)}


def make_options(options_class: type, values: Mapping[str, Any]) -> Any:
    """Return an instance of the Options dataclass with these values, checked. A missing or empty one is the default."""
    declarations = declared_options(options_class)
    if unknown_names := values.keys() - declarations.keys():
        raise InputError(f"There is no option named {phrases.listing(sorted(unknown_names))}.")
    checked = {name: declarations[name].read(value) for name, value in values.items()}
    not_empty = {name: value for name, value in checked.items() if value is not None and value != ()}
    return options_class(**not_empty)


def describe_options(options: Any, time_unit: str) -> list[tuple[str, str]]:
    """Return each option's label and value as text, to record how a result was made."""
    lines = []
    for name, declaration in declared_options(type(options)).items():
        label = declaration.label
        if declaration.unit:
            label += f" ({declaration.unit.replace(TIME_UNIT, time_unit)})"
        lines.append((label, declaration.show(getattr(options, name))))
    return lines
