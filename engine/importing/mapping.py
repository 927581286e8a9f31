"""How to read a table: its layout, each column's role, and the user's choices. It is saved as JSON."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.files import replacing
from engine.log.dataset import AGE_UNITS, HOURS_PER_UNIT
from engine.log.mode_rules import KeywordRule, ModeRules

MAPPING_VERSION = 1


class Layout(StrEnum):
    EVENTS = "events"
    LIVES = "lives"
    WIDE = "wide"
    GAPS = "gaps"


LAYOUT_LABELS = {
    Layout.EVENTS: "A row per event",
    Layout.LIVES: "A row per unit life",
    Layout.WIDE: "A row per machine, failures across",
    Layout.GAPS: "Times between failures",
}
ROLE_LABELS = {
    "asset": "Asset",
    "start": "Date or time",
    "age": "Age",
    "end": "Repair finished",
    "type": "Work type",
    "mode": "Failure mode",
    "description": "Description",
    "downtime": "Downtime",
    "unit": "Unit of downtime",
    "cost": "Cost",
    "count": "Count",
    "order": "Order number",
    "socket": "Socket",
    "group": "Group",
    "since": "Observed from",
    "until": "Observed until",
    "hours_per_week": "Hours per week",
}
WORK_TYPE_LABELS = {
    "failure": "Failure",
    "preventive": "Preventive",
    "ignore": "Leave out",
    "running": "Still running / end",
    "start": "Start of observation",
}


@dataclass(frozen=True)
class Mapping:
    """An empty text means: work it out from the data."""

    layout: Layout = Layout.EVENTS
    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)  # role -> captions
    work_types: dict[str, str] = field(default_factory=dict)  # as written -> a key of WORK_TYPE_LABELS
    failure_types: tuple[str, ...] = ()  # if given, no other type is a failure
    excluded: dict[str, tuple[str, ...]] = field(default_factory=dict)  # caption -> values whose rows are left out
    date_order: str = ""
    decimal_mark: str = ""
    age_unit: str = ""
    downtime_unit: str = ""
    rules: ModeRules = field(default_factory=ModeRules)

    def captions(self, role: str) -> tuple[str, ...]:
        return self.columns.get(role, ())

    def to_json(self) -> dict[str, Any]:
        return {"format": "repairscope-mapping", "version": MAPPING_VERSION, **asdict(self)}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Mapping:
        """Raises KeyError, TypeError, ValueError or AttributeError on what is not a mapping."""
        if saved["version"] > MAPPING_VERSION:
            raise InputError("This mapping was saved by a newer Repairscope. Update the program to use it.")
        mapping = cls(
            layout=Layout(saved.get("layout", "events")),
            columns={role: _texts(captions) for role, captions in saved["columns"].items()},
            work_types=dict(saved.get("work_types", {})),
            failure_types=_texts(saved.get("failure_types", [])),
            excluded={caption: _texts(values) for caption, values in saved.get("excluded", {}).items()},
            rules=rules_from_json(saved.get("rules", {})),
            **{name: saved.get(name, "") for name in ("date_order", "decimal_mark", "age_unit", "downtime_unit")},
        )
        for values, allowed in (
            (mapping.columns, ROLE_LABELS),
            (mapping.work_types.values(), WORK_TYPE_LABELS),
            ([mapping.date_order], ("", "dmy", "mdy")),
            ([mapping.decimal_mark], ("", ".", ",")),
            ([mapping.age_unit], ("", *AGE_UNITS)),
            ([mapping.downtime_unit], ("", *HOURS_PER_UNIT)),
        ):
            if unknown := set(values) - set(allowed):
                raise ValueError(f"unknown value {sorted(unknown)[0]!r}")
        return mapping


def rules_from_json(saved: dict[str, Any]) -> ModeRules:
    return ModeRules(
        tuple((str(old), str(new)) for old, new in saved.get("renames", ())),
        tuple(KeywordRule(_texts(rule["keywords"]), str(rule["mode"])) for rule in saved.get("keywords", ())),
        bool(saved.get("override", False)),
    )


def save_mapping(mapping: Mapping, path: Path) -> None:
    with replacing(path) as stream:
        stream.write(json.dumps(mapping.to_json(), indent=2, ensure_ascii=False).encode())


def load_mapping(path: Path) -> Mapping:
    try:
        return Mapping.from_json(json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path.name} is damaged, or is not a Repairscope mapping ({error}).") from error


def _texts(values: Any) -> tuple[str, ...]:
    if isinstance(values, str):
        raise TypeError(f"{values!r} should be a list")
    return tuple(map(str, values))
