"""An option is declared once, and yields its widget, its command-line flag and its saved setting."""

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


class Kind(StrEnum):
    """With the type of the value. A default of None makes the option optional."""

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


_LISTS = (Kind.NUMBERS, Kind.TIMES, Kind.MODES, Kind.GROUPS, Kind.PER_MODE)


@dataclass(frozen=True)
class Option:
    label: str
    kind: Kind
    help: str
    unit: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # value -> what the user reads
    minimum: float = -math.inf
    maximum: float = math.inf
    above: float = -math.inf  # an exclusive minimum
    below: float = math.inf  # an exclusive maximum
    blank: str = ""  # what leaving it empty means, such as "automatic"
    advanced: bool = False
    length_from: str = ""  # of a PERIOD: the option that says whether weeks, months or quarters are offered

    def read(self, value: Any) -> Any:
        """A checked value from typed text, a saved setting or a value that is already right."""
        if self.kind not in _LISTS:
            return None if value is None or value == "" else self._read_one(value)
        if isinstance(value, str):
            value = [part.strip() for part in value.split(";" if ";" in value else ",") if part.strip()]
        return tuple(self._read_one(item) for item in value or ())

    def show(self, value: Any) -> str:
        """The value as a person reads it."""
        if value is None or value == ():
            return self.blank or "not set"
        if self.kind in _LISTS:
            return "; ".join(self._show_one(item) for item in value)
        return self._show_one(value)

    def _show_one(self, value: Any) -> str:
        if self.kind is Kind.PER_MODE:
            return "=".join(value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:.10g}" if isinstance(value, float) else self.choices.get(value, str(value))

    def _read_one(self, value: Any) -> Any:
        match self.kind:
            case Kind.INTEGER:
                if not (whole := self._read_number(value)).is_integer():
                    raise InputError(f"{self.label} must be a whole number, not {value}.")
                return int(whole)
            case Kind.NUMBER | Kind.NUMBERS:
                return self._read_number(value)
            case Kind.TIME | Kind.TIMES:
                return self._read_moment(value)
            case Kind.FLAG:
                return bool(value)
            case Kind.CHOICE:
                return self._read_choice(value)
            case Kind.PER_MODE:
                pair = value.rsplit("=", 1) if isinstance(value, str) else value
                if len(pair) != 2:
                    raise InputError(f"{self.label} takes pairs such as Bearing=value, not '{value}'.")
                return pair[0].strip(), self._read_choice(pair[1].strip()) if self.choices else pair[1].strip()
        return str(value)

    def _read_choice(self, value: str) -> str:
        if value not in self.choices:
            raise InputError(f"{self.label} must be {phrases.listing(self.choices, 12, 'or')}, not '{value}'.")
        return value

    def _read_moment(self, value: Any) -> Moment:
        if not (isinstance(value, str) and re.match(r"\d{4}-\d", value)):
            return self._read_number(value, "an age, or a date such as 2024-03-31")
        try:
            datetime.fromisoformat(value)
        except ValueError:
            raise InputError(f"{self.label}: '{value}' is not a date. Write it like 2024-03-31.") from None
        return value

    def _read_number(self, value: Any, wanted: str = "a number") -> float:
        try:
            result = float(value)
        except (TypeError, ValueError):
            result = math.nan
        if not math.isfinite(result):
            raise InputError(f"{self.label} must be {wanted}, not '{value}'.")
        for holds, relation, limit in (
            (result >= self.minimum, "at least", self.minimum),
            (result <= self.maximum, "at most", self.maximum),
            (result > self.above, "above", self.above),
            (result < self.below, "below", self.below),
        ):
            if not holds:
                raise InputError(f"{self.label} must be {relation} {limit:g}, not {result:g}.")
        return result


def option(default: Any, label: str, kind: Kind, help: str, **details: Any) -> Any:
    """A field of an Options dataclass. `details` are the other fields of Option."""
    return field(default=default, metadata={"option": Option(label, kind, help, **details)})


def confidence_option(default: float = 0.95) -> Any:
    return option(
        default, "Confidence level", Kind.NUMBER, "How sure the bounds are: 0.95 gives 95% bounds.",
        minimum=0.5, maximum=0.999, advanced=True,
    )  # fmt: skip


def seed_option() -> Any:
    return option(
        DEFAULT_SEED, "Random seed", Kind.INTEGER, "The same seed gives the same simulated results.",
        minimum=0, maximum=2**31 - 1, advanced=True,
    )  # fmt: skip


def replicates_option(default: int) -> Any:
    return option(
        default, "Simulations", Kind.INTEGER, "More simulations give steadier p-values and bounds, and take longer.",
        minimum=99, maximum=100_000, advanced=True,
    )  # fmt: skip


def declared(options_class: type) -> dict[str, Option]:
    return {item.name: item.metadata["option"] for item in fields(options_class)}


def make_options(options_class: type, values: Mapping[str, Any]) -> Any:
    """Checked options. What is missing or empty takes its default."""
    known = declared(options_class)
    if unknown := values.keys() - known.keys():
        raise InputError(f"There is no option named {phrases.listing(sorted(unknown))}.")
    read = {name: known[name].read(value) for name, value in values.items()}
    return options_class(**{name: value for name, value in read.items() if value is not None and value != ()})


def describe(options: Any, time_unit: str) -> list[tuple[str, str]]:
    """Each option's label and value, for the record of how a result was made."""
    described = []
    for name, spec in declared(type(options)).items():
        unit = f" ({spec.unit.replace(TIME_UNIT, time_unit)})" if spec.unit else ""
        described.append((spec.label + unit, spec.show(getattr(options, name))))
    return described
