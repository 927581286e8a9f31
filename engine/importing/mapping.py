"""How to read a table: its layout, each column's role, and the user's choices. It is saved as JSON."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.log.dataset import AGE_UNITS, HOURS_PER_UNIT
from engine.modes.descriptions.languages import language_codes
from engine.modes.proposal import ModeBasis, Proposal, ProposedMode
from engine.modes.rules import KeywordRule, ModeRules
from engine.safe_writing import replacing

MAPPING_VERSION = 3


class Layout(StrEnum):
    EVENTS = "events"
    LIVES = "lives"
    WIDE = "wide"
    GAPS = "gaps"
    STRETCHES = "stretches"
    RETURNS = "returns"


class Role(StrEnum):
    """What a column means. The values are saved in mappings, and typed after --column."""

    ASSET = "asset"
    START = "start"
    AGE = "age"
    END = "end"
    TYPE = "type"
    MODE = "mode"
    DESCRIPTION = "description"
    DOWNTIME = "downtime"
    UNIT = "unit"
    COST = "cost"
    COUNT = "count"
    ORDER = "order"
    SOCKET = "socket"
    GROUP = "group"
    SINCE = "since"
    UNTIL = "until"
    HOURS_PER_WEEK = "hours_per_week"
    LAST_GOOD = "last_good"
    FITTED = "fitted"
    RUNNING_AGE = "running_age"
    RUNNING_COUNT = "running_count"
    INSPECTED = "inspected"
    AT_RISK = "at_risk"
    RETURNS = "returns"


class Timing(StrEnum):
    """When a life ended, if the table gives it only one age."""

    EXACT = "exact"
    BETWEEN = "between"
    BEFORE = "before"


class Merge(StrEnum):
    """Which rows are one event."""

    NONE = "none"
    IDENTICAL = "identical"
    ORDER = "order"


LAYOUT_LABELS = {
    Layout.EVENTS: "A row per event",
    Layout.LIVES: "A row per unit life",
    Layout.WIDE: "A row per machine, failures across",
    Layout.GAPS: "Times between failures",
    Layout.STRETCHES: "A row per stretch: start, stop, event",
    Layout.RETURNS: "Shipments and returns (Nevada chart)",
}
TIMING_LABELS = {
    Timing.EXACT: "At that age",
    Timing.BETWEEN: "Since the previous inspection",
    Timing.BEFORE: "At any time before",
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
    "last_good": "Last seen working",
    "fitted": "Reading when fitted",
    "running_age": "Ages still running",
    "running_count": "Count still running",
    "inspected": "Count inspected",
    "at_risk": "Count at risk",
    "returns": "Returns",
}
_OTHER_LABELS = {
    Layout.LIVES: {"type": "Failed or running"},
    Layout.STRETCHES: {"since": "Start", "age": "Stop", "type": "Event"},
    Layout.RETURNS: {"start": "Shipped in", "count": "Number shipped"},
}
_DATED_LIFE_LABELS = _OTHER_LABELS[Layout.LIVES] | {"start": "Fitted on", "end": "Failed or removed on"}
COUNTS_BESIDE = ("running_count", "inspected", "at_risk")  # from which the survivors follow
LIFE_ROLES = ("last_good", "fitted", "running_age", *COUNTS_BESIDE)  # that only a life table has
WORK_TYPE_LABELS = {
    "failure": "Failure",
    "preventive": "Preventive",
    "ignore": "Leave out",
    "running": "Still running / end",
    "start": "Start of observation",
    "before": "Failed before this age",
    "between": "Failed between two ages",
}
_MAY_SHARE = {
    "type": ("mode", "description"),
    "mode": ("type", "downtime"),
    "description": ("type",),
    "group": ("asset",),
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
    fields: tuple[str, ...] = ()  # the captions of other columns to keep
    merge: Merge = Merge.NONE
    needs_downtime: bool = False  # a row without downtime is one in which nothing happened
    timing: Timing = Timing.EXACT
    running_totals: bool = False  # each count of failures includes the earlier ones
    last_row_ends: bool = False  # each asset's latest row is its end of observation, and no failure
    settled: tuple[str, ...] = ()  # what the user has answered: roles, "sheet", "layout", "coding", "unit" and so on
    as_version_1: bool = False  # made by the first release, whose figures it keeps
    line: tuple[str, ...] = ()  # the captions that name the production line; they may have a role as well
    one_line: bool = False  # all assets form one production line

    def captions(self, role: str) -> tuple[str, ...]:
        return self.columns.get(role, ())

    def fits(self, is_there: Callable[[str], object]) -> bool:
        """Whether a table has every column that it needs."""
        return all(map(is_there, (*self.excluded, *(own for captions in self.columns.values() for own in captions))))

    def settling(self, *topics: str) -> Mapping:
        return replace(self, settled=tuple(sorted({*self.settled, *topics})))

    def with_role(self, role: str, captions: tuple[str, ...], *, keep_details: bool = False) -> Mapping:
        """The user's choice. The columns leave their other roles, and what was said of the old ones is forgotten."""
        rivals = next((own for own in (("start", "age"), COUNTS_BESIDE) if role in own and captions), ())
        sharing = _MAY_SHARE.get(role, ())
        columns = {
            own: taken if own in sharing else tuple(caption for caption in taken if caption not in captions)
            for own, taken in self.columns.items()
            if own == role or own not in rivals
        }
        if role == "downtime" and self.captions("mode") == self.captions("downtime"):
            columns.pop("mode", None)
        changed = replace(self, columns={own: each for own, each in (columns | {role: captions}).items() if each})
        if role == "type" and not keep_details and captions != self.captions(role):
            changed = replace(
                changed,
                work_types={},
                failure_types=(),
                settled=tuple(topic for topic in self.settled if topic != "coding"),
                fields=tuple(dict.fromkeys((*self.fields, *self.captions(role)))),
            )
        if role == "downtime" and not keep_details and captions != self.captions(role):
            # The end and the unit belonged to the old column.
            others = {own: each for own, each in changed.columns.items() if own not in ("unit", "end")}
            settled = tuple(topic for topic in self.settled if topic not in ("unit", "idle"))
            changed = replace(changed, columns=others, downtime_unit="", needs_downtime=False, settled=settled)
        return changed.settling(role)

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
            fields=_texts(saved.get("fields", [])),
            merge=Merge(saved.get("merge", "none")),
            needs_downtime=bool(saved.get("needs_downtime", False)),
            timing=Timing(saved.get("timing", "exact")),
            running_totals=bool(saved.get("running_totals", False)),
            last_row_ends=bool(saved.get("last_row_ends", False)),
            settled=_texts(saved.get("settled", [])),
            line=_texts(saved.get("line", [])),
            one_line=bool(saved.get("one_line", False)),
            as_version_1=bool(saved.get("as_version_1", saved["version"] == 1)),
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


def role_label(role: str, mapping: Mapping) -> str:
    """Some roles go by other names in some layouts."""
    is_dated = mapping.layout is Layout.LIVES and mapping.captions("start") and mapping.captions("end")
    return (_DATED_LIFE_LABELS if is_dated else _OTHER_LABELS.get(mapping.layout, {})).get(role, ROLE_LABELS[role])


def rules_from_json(saved: dict[str, Any]) -> ModeRules:
    return ModeRules(
        _pairs(saved.get("renames", ())),
        tuple(KeywordRule(_texts(rule["keywords"]), str(rule["mode"])) for rule in saved.get("keywords", ())),
        bool(saved.get("override", False)),
        _pairs(saved.get("confirmed", ())),
        _proposal_from_json(saved["proposal"]) if saved.get("proposal") else None,
    )


def _proposal_from_json(saved: dict[str, Any]) -> Proposal:
    languages = _texts(saved["languages"])
    if not languages or not set(languages) <= set(language_codes()):
        raise ValueError(f"unknown languages {list(languages)}")
    modes = (ProposedMode(str(own["name"]), _texts(own["concepts"]), str(own["term"])) for own in saved["modes"])
    return Proposal(
        ModeBasis(saved["basis"]),
        languages,
        tuple(modes),
        _pairs(saved.get("examples", ())),
        _pairs(saved.get("background", ())),
        bool(saved.get("fills_catch_alls", False)),
        bool(saved.get("reads_modes", False)),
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


def _pairs(values: Any) -> tuple[tuple[str, str], ...]:
    return tuple((first, second) for first, second in map(_texts, values))
