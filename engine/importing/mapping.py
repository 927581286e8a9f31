"""How to read a table: its layout, each column's role, and the user's choices. It is saved as JSON."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.log.dataset import AGE_UNITS, HOURS_PER_UNIT
from engine.modes.descriptions.languages import language_codes
from engine.modes.proposal import ModeBasis, Proposal, ProposedMode
from engine.modes.rules import KeywordRule, ModeRules
from engine.safe_writing import write_safely

MAPPING_VERSION = 3


class Layout(StrEnum):
    """What one row of the table stands for. LAYOUT_LABELS says it in words."""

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


class QuestionTopic(StrEnum):
    """What the user can be asked about, apart from a role. The values are saved in mappings and projects.

    Two questions go by a role instead. Role.UNIT is the unit of the downtime, and Role.ORDER is the merging of rows.
    """

    SHEET = "sheet"  # which sheets hold the log
    LAYOUT = "layout"
    DATE_ORDER = "date_order"  # whether the day or the month comes first
    DECIMAL_MARK = "decimal_mark"
    CODING = "coding"  # which values of the work type or the status are failures
    IDLE = "idle"  # whether a row without downtime is a failure
    RUNNING = "running"  # whether hours in which the asset kept running are downtime
    LAST_ROW = "last_row"  # whether each asset's latest row is its end of observation
    FIRST_AGE = "first_age"  # what the earlier of two ages in a life table means
    TIMING = "timing"  # whether units failed at their age, or were only found failed then
    RUNNING_TOTALS = "running_totals"  # whether each count of failures includes the earlier ones
    REASONS = "reasons"  # which reasons for removal are failures
    FILTERS = "filters"  # which values leave a row out, such as the status Cancelled


class Timing(StrEnum):
    """When a life ended, if the table gives it only one age."""

    EXACT = "exact"
    BETWEEN = "between"  # interval censored
    BEFORE = "before"  # left censored


class Merge(StrEnum):
    """Which rows are one event."""

    NONE = "none"  # each row is an event
    IDENTICAL = "identical"  # rows that are equal
    ORDER = "order"  # rows with the same order number


class DescribedWork(StrEnum):
    """What a description may say a row is, other than a breakdown. The values are saved in mappings."""

    SERVICE = "service"
    NOTHING = "nothing"
    PURCHASE = "purchase"


TOPIC_BY_NAME: dict[str, Role | QuestionTopic] = {role.value: role for role in Role}  # to read a saved topic
TOPIC_BY_NAME |= {topic.value: topic for topic in QuestionTopic}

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
    Role.ASSET: "Asset",
    Role.START: "Date or time",
    Role.AGE: "Age",
    Role.END: "Repair finished",
    Role.TYPE: "Work type",
    Role.MODE: "Failure mode",
    Role.DESCRIPTION: "Description",
    Role.DOWNTIME: "Downtime",
    Role.UNIT: "Unit of downtime",
    Role.COST: "Cost",
    Role.COUNT: "Count",
    Role.ORDER: "Order number",
    Role.SOCKET: "Socket",
    Role.GROUP: "Group",
    Role.SINCE: "Observed from",
    Role.UNTIL: "Observed until",
    Role.HOURS_PER_WEEK: "Hours per week",
    Role.LAST_GOOD: "Last seen working",
    Role.FITTED: "Reading when fitted",
    Role.RUNNING_AGE: "Ages still running",
    Role.RUNNING_COUNT: "Count still running",
    Role.INSPECTED: "Count inspected",
    Role.AT_RISK: "Count at risk",
    Role.RETURNS: "Returns",
}
_ROLE_LABELS_BY_LAYOUT = {
    Layout.LIVES: {Role.TYPE: "Failed or running"},
    Layout.STRETCHES: {Role.SINCE: "Start", Role.AGE: "Stop", Role.TYPE: "Event"},
    Layout.RETURNS: {Role.START: "Shipped in", Role.COUNT: "Number shipped"},
}
_DATED_LIFE_LABELS = {Role.START: "Fitted on", Role.END: "Failed or removed on"}
WORK_TYPE_LABELS = {
    "failure": "Failure",
    "preventive": "Preventive",
    "ignore": "Leave out",
    "running": "Still running / end",
    "start": "Start of observation",
    "before": "Failed before this age",
    "between": "Failed between two ages",
}
DESCRIBED_WORK_LABELS = {
    DescribedWork.SERVICE: "services and checks",
    DescribedWork.NOTHING: "nothing to report",
    DescribedWork.PURCHASE: "purchases",
}

# A life table may have one of these counts beside that of the failures. The survivors follow from the two.
SECOND_COUNT_ROLES = (Role.RUNNING_COUNT, Role.INSPECTED, Role.AT_RISK)
LIFE_ROLES = (Role.LAST_GOOD, Role.FITTED, Role.RUNNING_AGE, *SECOND_COUNT_ROLES)  # only a life table has these
_EXCLUSIVE_ROLES = ((Role.START, Role.AGE), SECOND_COUNT_ROLES)  # only one role of each group can be filled
# A role -> the other roles that a column may keep when it is given this one.
_COMPATIBLE_ROLES = {
    Role.TYPE: (Role.MODE, Role.DESCRIPTION),
    Role.MODE: (Role.TYPE, Role.DOWNTIME),
    Role.DESCRIPTION: (Role.TYPE,),
    Role.GROUP: (Role.ASSET,),
}


@dataclass(frozen=True)
class Mapping:
    """All that is needed to convert a table into a dataset. The field names are the keys of the saved file.

    A setting that is an empty text is worked out from the data.
    """

    layout: Layout = Layout.EVENTS
    columns: dict[Role, tuple[str, ...]] = field(default_factory=dict)  # the headers of each role's columns
    work_types: dict[str, str] = field(default_factory=dict)  # a value as written -> a key of WORK_TYPE_LABELS
    failure_types: tuple[str, ...] = ()  # if given, no other type is a failure
    excluded: dict[str, tuple[str, ...]] = field(default_factory=dict)  # a header -> values whose rows are left out
    date_order: str = ""  # "dmy" or "mdy"
    decimal_mark: str = ""
    age_unit: str = ""
    downtime_unit: str = ""
    rules: ModeRules = field(default_factory=ModeRules)
    fields: tuple[str, ...] = ()  # the headers of other columns to keep
    merge: Merge = Merge.NONE
    needs_downtime: bool = False  # a row without downtime is one in which nothing happened
    timing: Timing = Timing.EXACT
    running_totals: bool = False  # each count of failures includes the earlier ones
    last_row_ends: bool = False  # each asset's latest row is its end of observation, and no failure
    settled: tuple[Role | QuestionTopic, ...] = ()  # what the user has answered, and is not asked again
    as_version_1: bool = False  # it was made by the first release, and still gives that release's figures
    as_version_2: bool = False  # it was made by the second release or earlier, and still gives those figures
    line: tuple[str, ...] = ()  # the headers that name the production line; they may have a role as well
    one_line: bool = False  # all assets form one production line
    # What the failures with such descriptions are: "failure", "preventive" or "ignore". Unless listed, they count.
    described_work: dict[DescribedWork, str] = field(default_factory=dict)

    def headers(self, role: Role) -> tuple[str, ...]:
        """Return the headers of the columns that fill the role. There are none if it is empty."""
        return self.columns.get(role, ())

    def fits_table(self, has_column: Callable[[str], object]) -> bool:
        """Return whether a table has every column that the mapping needs. `has_column` tests one header."""
        headers_with_a_role = [header for headers in self.columns.values() for header in headers]
        return all(map(has_column, [*self.excluded, *headers_with_a_role]))

    def with_settled(self, *topics: Role | QuestionTopic) -> Mapping:
        """Return the mapping with these topics marked as answered by the user."""
        return replace(self, settled=tuple(sorted({*self.settled, *topics})))

    def with_role(self, role: Role, headers: tuple[str, ...], *, keep_details: bool = False) -> Mapping:
        """Return the mapping after the user has given the role to these columns. With no headers, it is emptied.

        What was said about the role's old columns is forgotten, unless `keep_details` is set.
        """
        changed = replace(self, columns=self._columns_after_choice(role, headers))
        if not keep_details and headers != self.headers(role):
            if role == Role.TYPE:
                changed = changed._without_work_type_details(old_headers=self.headers(role))
            elif role == Role.DOWNTIME:
                changed = changed._without_downtime_details()
        if not keep_details and not changed.headers(Role.TYPE):
            changed = replace(changed, failure_types=())  # their column has taken another role
        return changed.with_settled(role)

    def _columns_after_choice(self, role: Role, headers: tuple[str, ...]) -> dict[Role, tuple[str, ...]]:
        """Return the headers by role, after these columns have taken the role and left their other roles."""
        emptied_roles: set[Role] = set()
        for group in _EXCLUSIVE_ROLES:
            if headers and role in group:
                emptied_roles.update(group)
        if role == Role.DOWNTIME and self.headers(Role.MODE) == self.headers(Role.DOWNTIME):
            emptied_roles.add(Role.MODE)  # the modes were the headers of the old columns, one for each cause

        columns: dict[Role, tuple[str, ...]] = {}
        for other_role, other_headers in self.columns.items():
            if other_role in emptied_roles:
                columns[other_role] = ()
            elif other_role in _COMPATIBLE_ROLES.get(role, ()):
                columns[other_role] = other_headers
            else:
                columns[other_role] = tuple(header for header in other_headers if header not in headers)
        columns[role] = headers
        return {filled_role: columns[filled_role] for filled_role in columns if columns[filled_role]}

    def _without_work_type_details(self, old_headers: tuple[str, ...]) -> Mapping:
        """Return the mapping without the meanings of the old work types. Their columns are kept as fields."""
        return replace(
            self,
            work_types={},
            failure_types=(),
            settled=tuple(topic for topic in self.settled if topic != QuestionTopic.CODING),
            fields=tuple(dict.fromkeys((*self.fields, *old_headers))),
        )

    def _without_downtime_details(self) -> Mapping:
        """Return the mapping without the end, the unit and the idle rows, which belonged to the old downtime."""
        return replace(
            self,
            columns={role: headers for role, headers in self.columns.items() if role not in (Role.UNIT, Role.END)},
            downtime_unit="",
            needs_downtime=False,
            settled=tuple(topic for topic in self.settled if topic not in (Role.UNIT, QuestionTopic.IDLE)),
        )

    def to_json(self) -> dict[str, Any]:
        """Return the mapping as it is saved. docs/project-format.md shows an example."""
        return {"format": "repairscope-mapping", "version": MAPPING_VERSION, **asdict(self)}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Mapping:
        """Return a saved mapping. Raise a KeyError, TypeError, ValueError or AttributeError if it is not one."""
        if saved["version"] > MAPPING_VERSION:
            raise InputError("This mapping was saved by a newer Repairscope. Update the program to use it.")
        mapping = cls(
            layout=Layout(saved.get("layout", Layout.EVENTS)),
            columns=_columns_from_json(saved["columns"]),
            work_types=dict(saved.get("work_types", {})),
            failure_types=_texts(saved.get("failure_types", [])),
            excluded={header: _texts(values) for header, values in saved.get("excluded", {}).items()},
            date_order=saved.get("date_order", ""),
            decimal_mark=saved.get("decimal_mark", ""),
            age_unit=saved.get("age_unit", ""),
            downtime_unit=saved.get("downtime_unit", ""),
            rules=rules_from_json(saved.get("rules", {})),
            fields=_texts(saved.get("fields", [])),
            merge=Merge(saved.get("merge", Merge.NONE)),
            needs_downtime=bool(saved.get("needs_downtime", False)),
            timing=Timing(saved.get("timing", Timing.EXACT)),
            running_totals=bool(saved.get("running_totals", False)),
            last_row_ends=bool(saved.get("last_row_ends", False)),
            settled=tuple(TOPIC_BY_NAME[name] for name in _texts(saved.get("settled", [])) if name in TOPIC_BY_NAME),
            as_version_1=bool(saved.get("as_version_1", saved["version"] == 1)),
            as_version_2=bool(saved.get("as_version_2", saved["version"] <= 2)),
            line=_texts(saved.get("line", [])),
            one_line=bool(saved.get("one_line", False)),
            described_work={DescribedWork(work): meaning for work, meaning in saved.get("described_work", {}).items()},
        )
        _refuse_unknown(mapping.work_types.values(), known=WORK_TYPE_LABELS)
        _refuse_unknown(mapping.described_work.values(), known=("failure", "preventive", "ignore"))
        _refuse_unknown([mapping.date_order], known=("", "dmy", "mdy"))
        _refuse_unknown([mapping.decimal_mark], known=("", ".", ","))
        _refuse_unknown([mapping.age_unit], known=("", *AGE_UNITS))
        _refuse_unknown([mapping.downtime_unit], known=("", *HOURS_PER_UNIT))
        return mapping


def role_label(role: Role, mapping: Mapping) -> str:
    """Return the name under which the user sees a role. Some roles have another name in some layouts."""
    labels = ROLE_LABELS | _ROLE_LABELS_BY_LAYOUT.get(mapping.layout, {})
    if mapping.layout is Layout.LIVES and mapping.headers(Role.START) and mapping.headers(Role.END):
        labels |= _DATED_LIFE_LABELS
    return labels[role]


def save_mapping(mapping: Mapping, path: Path) -> None:
    """Write the mapping to a JSON file."""
    with write_safely(path) as stream:
        stream.write(json.dumps(mapping.to_json(), indent=2, ensure_ascii=False).encode())


def load_mapping(path: Path) -> Mapping:
    """Return the mapping in a JSON file. Raise an InputError if the file cannot be read as one."""
    try:
        return Mapping.from_json(json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path.name} is damaged, or is not a Repairscope mapping ({error}).") from error


def rules_from_json(saved: dict[str, Any]) -> ModeRules:
    """Return the rules for failure modes that were saved in a mapping or a project."""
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
    modes = (ProposedMode(str(mode["name"]), _texts(mode["concepts"]), str(mode["term"])) for mode in saved["modes"])
    return Proposal(
        ModeBasis(saved["basis"]),
        languages,
        tuple(modes),
        _pairs(saved.get("examples", ())),
        _pairs(saved.get("background", ())),
        bool(saved.get("fills_catch_alls", False)),
        bool(saved.get("reads_modes", False)),
    )


def _columns_from_json(saved: dict[str, Any]) -> dict[Role, tuple[str, ...]]:
    headers_by_name = {name: _texts(headers) for name, headers in saved.items()}
    _refuse_unknown(headers_by_name, known=Role)
    return {Role(name): headers for name, headers in headers_by_name.items()}


def _refuse_unknown(values: Iterable[str], known: Iterable[str]) -> None:
    if unknown := set(values) - set(known):
        raise ValueError(f"unknown value {min(unknown)!r}")


def _texts(values: Any) -> tuple[str, ...]:
    """Return a saved list as texts. A single text is refused, because it would be split into its letters."""
    if isinstance(values, str):
        raise TypeError(f"{values!r} should be a list")
    return tuple(map(str, values))


def _pairs(values: Any) -> tuple[tuple[str, str], ...]:
    return tuple((first, second) for first, second in map(_texts, values))
