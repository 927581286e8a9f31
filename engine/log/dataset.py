"""The log as the user sees and edits it. It may hold bad cells and rows that are left out; an EventLog never does."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.clock import NO_UNIT, are_times_of_day, from_days
from engine.log.quality.issues import ALL_ISSUES
from engine.log.records import FAULTS, Records, Schema
from engine.modes.catch_all import are_real_modes
from engine.modes.labelling import Labelling, label_rows
from engine.modes.rules import ModeRules, is_free_text
from engine.text import phrases
from engine.text.unifying import unify_spellings

ONLY_ASSET = "System"  # the name of the one asset of a log that names none
NO_ASSET = "(no asset)"  # stands for the dated rows that name none, in a log where others do
NOTHING_FAILED = "no downtime, so nothing failed"  # why a row of a register of shifts is left out
IGNORED_WORK_TYPE = "work type"  # begins the reason for which a row of such a type is left out
GROUP_FIELD = "Group"  # the name under which the groups of the assets are offered as a field
LEFT_OUT_BY_USER = "left out by you"
HOURS_PER_UNIT = {
    "seconds": 1 / 3600,
    "minutes": 1 / 60,
    "hours": 1.0,
    "days": 24.0,
    "weeks": 168.0,
    "months": 730.5,
    "years": 8766.0,
}
AGE_UNITS = (NO_UNIT, "hours", "days", "cycles", "km", "miles", "minutes", "seconds", "weeks", "months", "years")


class EventKind(StrEnum):
    """What a row of the log records. The values are saved in projects."""

    FAILURE = "failure"
    PREVENTIVE = "preventive"
    RUNNING = "running"  # seen working: a life that has not ended


class OpenStop(StrEnum):
    """What the user has said of a stop that has no end."""

    UNANSWERED = ""
    DOWN = "down"  # it lasts to the end of the log
    ENDED = "ended"  # at a time that is not known


# The names of the columns in both schemas are saved in projects.
EVENT_SCHEMA: Schema = {
    "asset": "",
    "time": np.nan,  # an age, or in a dated log days since 1970; see Dataset.has_times_of_day
    "kind": EventKind.FAILURE.value,
    "mode": "",
    "downtime": np.nan,  # hours
    "lacks_end": 0,  # 1 where the source gives no end, although it does for most rows
    "open_stop": OpenStop.UNANSWERED.value,
    "cost": np.nan,
    "count": 1.0,  # the failures or units that the row stands for
    "last_good": np.nan,  # of a life that was found ended at an inspection: the age at which it was last seen working
    "entry": np.nan,  # of a life: the age at which its observation began
    "socket": "",  # the place in the asset at which the failed part sat
    "order": "",  # the number of the work order
    "description": "",
    "row": 0,  # in the source sheet
    "sheet": "",  # named only where several sheets were appended
    "merge": 0,  # rows that are one stoppage share a number: the first has it positive, the others negative
    "left_out": "",  # the reason, if it is
    FAULTS: None,
}
# A row per window of observation. An asset with no row here is observed by default.
ASSET_SCHEMA: Schema = {
    "asset": "",
    "start": np.nan,
    "end": np.nan,
    "group": "",
    "hours_per_week": np.nan,  # of operation
    "units": np.nan,  # how many identical units the asset stands for
    "implied": 0,  # 1 on a row that the table shows only because events name the asset
    FAULTS: None,
}
_FIELD_PREFIX = "field:"
_ESSENTIAL_COLUMNS = {"asset", "time", "kind", "count", "last_good", "entry"}  # a bad cell here makes a row unusable
_FEWEST_TO_PROPOSE = 10  # failures; fewer are quicker to label one by one
_FEWEST_WHOLE_DAYS = 3  # one or two stops may last whole days by chance
_MOST_ROWS_NAMED = 5  # in one sentence


def field_column(name: str) -> str:
    """Return the name of the column that holds a field.

    A field is any other column of the source that is worth keeping, such as the line or the shift. It holds text.
    """
    return _FIELD_PREFIX + name


def fields_of(events: Records) -> tuple[str, ...]:
    """Return the names of the fields that these events have."""
    return tuple(name.removeprefix(_FIELD_PREFIX) for name in events.schema if name.startswith(_FIELD_PREFIX))


def event_schema(fields: Iterable[str]) -> Schema:
    """Return the schema of events that have these fields."""
    return {**EVENT_SCHEMA, **dict.fromkeys(map(field_column, fields), "")}


class AssetNumbers(NamedTuple):
    """Which asset each row of a dataset names. A number is an index into `names`, or -1 for a blank."""

    of_events: Ints
    of_asset_rows: Ints  # for each row of Dataset.assets
    names: tuple[str, ...]

    @property
    def is_under_no_asset(self) -> Bools:
        """Return for each event whether it stands under "(no asset)"."""
        if NO_ASSET not in self.names:
            return np.zeros(len(self.of_events), dtype=bool)
        return self.of_events == self.names.index(NO_ASSET)

    @property
    def listed(self) -> Ints:
        """Return the asset of each row of Dataset.assets that names one."""
        return self.of_asset_rows[self.of_asset_rows >= 0]


@dataclass(frozen=True, eq=False)
class Dataset:
    """The table of events, the table of assets, and the settings that say how to read them.

    Several settings are saved in projects under the names that they have here.
    """

    events: Records = field(default_factory=lambda: Records.of(EVENT_SCHEMA))
    assets: Records = field(default_factory=lambda: Records.of(ASSET_SCHEMA))
    dated: bool = True  # the times are dates, and not ages
    unit: str = NO_UNIT  # of ages
    lives: bool = False  # each row is a unit of its own, or `count` of them
    age_from_service: bool = False  # in a dated log, each asset's clock starts with its own observation
    downtime_off_clock: bool = False  # an asset does not age while it is down
    rules: ModeRules = field(default_factory=ModeRules)
    notes: tuple[str, ...] = ()  # what the importer assumed or passed over
    first_day: float | None = None  # on which observation begins by default, if not that of the first event
    type_field: str = ""  # the field that holds the work type
    line_fields: tuple[str, ...] = ()  # the fields that together name a row's production line
    one_line: bool = False  # all assets form one production line
    coding: str = ""  # which value of the source meant which, in words
    overruled: tuple[str, ...] = ()  # the keys or kinds of the data issues that the user has overruled

    @property
    def fields(self) -> tuple[str, ...]:
        """Return the names of the events' fields."""
        return fields_of(self.events)

    @cached_property
    def named_assets(self) -> AssetNumbers:
        """Return the asset of each row of both tables. Different spellings of a name are one asset.

        If no event names an asset, and at most one is listed, all rows belong to that one. Otherwise, dated events that
        name none stand under "(no asset)".
        """
        numbers, names = unify_spellings(np.concatenate([self.events["asset"], self.assets["asset"]]))
        of_events = numbers[: len(self.events)]
        of_asset_rows = numbers[len(self.events) :]
        if len(names) <= 1 and (of_events < 0).all():
            return AssetNumbers(np.zeros_like(of_events), np.zeros_like(of_asset_rows), names or (ONLY_ASSET,))
        if self.dated and len(unassigned := self._rows_that_count(np.flatnonzero(of_events < 0))):
            if NO_ASSET not in names:
                names = (*names, NO_ASSET)
            of_events[unassigned] = names.index(NO_ASSET)
        return AssetNumbers(of_events, of_asset_rows, names)

    def _rows_that_count(self, rows: Ints) -> Ints:
        """Return those of the rows that have a time, are not left out, and have no bad cell for the asset."""
        events = self.events.take(rows)
        counts = events.is_blank("left_out") & ~events.is_blank("time")
        counts[counts] = ["asset" not in (faults or ()) for faults in events[FAULTS][counts]]
        return rows[counts]

    @cached_property
    def has_named_asset(self) -> Bools:
        """Return for each event whether it belongs to a real asset, and not to "(no asset)"."""
        return (self.named_assets.of_events >= 0) & ~self.named_assets.is_under_no_asset

    @cached_property
    def has_times_of_day(self) -> bool:
        """Return whether most rows have a time of day. Then 00:00 is midnight; otherwise it is a date alone."""
        return self.dated and are_times_of_day(self.events["time"][self.usable])

    @cached_property
    def open_stops(self) -> Ints:
        """Return the rows whose stop may still be going on: it has no end, and its asset has not failed since."""
        failed = self.usable & self.is_failure & self.has_named_asset
        rows = np.flatnonzero(failed & (self.events["lacks_end"] > 0) & ~(self.events["downtime"] > 0))
        if not len(rows):
            return rows
        asset = self.named_assets.of_events
        last_failure = np.full(len(self.named_assets.names), -np.inf)
        np.maximum.at(last_failure, asset[failed], self.events["time"][failed])
        return rows[self.events["time"][rows] == last_failure[asset[rows]]]

    @cached_property
    def has_downtime_in_days(self) -> bool:
        """Return whether downtime is kept in whole days. Then 0 means the same day, and not "not recorded"."""
        hours = self.events["downtime"][self.usable & self.is_failure]
        hours = hours[hours > 0]
        return len(hours) >= _FEWEST_WHOLE_DAYS and not (hours % 24).any()

    @cached_property
    def named_modes(self) -> tuple[Ints, tuple[str, ...]]:
        """Return each event's mode number after the rules (-1 if it has none), and the names of the modes."""
        modes = self.labelling.modes if self.rules.assigns_modes else self.rules.apply_renames(self.events["mode"])
        return unify_spellings(np.where(self.is_failure, modes, ""))

    @cached_property
    def has_suggested_mode(self) -> Bools:
        """Return for each event whether its mode was suggested from its description, and is not yet confirmed."""
        if not self.rules.proposal:
            return np.zeros(len(self.events), dtype=bool)
        return self.labelling.is_suggested & self.is_failure & self.usable

    @cached_property
    def wants_modes(self) -> bool:
        """Return whether the program should offer to propose failure modes.

        It should if the modes are free text. It also should if most failures have a description but no useful mode,
        unless those descriptions are all the same.
        """
        failed = self.usable & self.is_failure
        if self.rules.proposal or np.count_nonzero(failed) < _FEWEST_TO_PROPOSE:
            return False
        mode_of_row, names = self.named_modes
        mode = mode_of_row[failed]
        mode_count = len(np.unique(mode[mode >= 0]))
        if is_free_text(mode_count, int(np.count_nonzero(mode >= 0))):
            return True
        has_real_mode = np.append(are_real_modes(names), False).astype(bool)[mode]
        lacks_mode = ~has_real_mode | (mode_count < 2)  # a single mode tells no failures apart
        descriptions = self.events["description"][failed]
        descriptions = descriptions[lacks_mode & (descriptions != "")]
        return len(descriptions) > len(mode) / 2 and bool((descriptions != descriptions[0]).any())

    @cached_property
    def labelling(self) -> Labelling:
        """Return the mode that the rules give each event, with where it came from."""
        descriptions = np.where(self.is_failure, self.events["description"], "")
        return label_rows(self.rules, self.events["mode"], descriptions)

    @cached_property
    def is_failure(self) -> Bools:
        """Return for each event whether it is a failure, even if it is left out."""
        return self.events["kind"] == EventKind.FAILURE.value

    @cached_property
    def unreadable(self) -> Bools:
        """Return for each event whether it lacks something essential, and is not left out already."""
        is_lacking = np.isnan(self.events["time"])
        if not self.lives:
            is_lacking |= self.named_assets.of_events < 0
        for row in self.events.faulty_rows():
            is_lacking[row] |= not _ESSENTIAL_COLUMNS.isdisjoint(self.events[FAULTS][row])
        return is_lacking & self.events.is_blank("left_out")

    @cached_property
    def usable(self) -> Bools:
        """Return for each event whether it is analysed: it is readable, and not left out."""
        return self.events.is_blank("left_out") & ~self.unreadable

    def why_unreadable(self, row: int) -> str:
        """Return what an unreadable row lacks, as a clause such as 'it has no date'."""
        faults = self.events[FAULTS][row] or {}
        for column, (_, reason) in faults.items():
            if column in _ESSENTIAL_COLUMNS:
                return reason
        if np.isnan(self.events["time"][row]):
            return "it has no date" if self.dated else "it has no age"
        return "it names no asset"

    def row_name(self, row: int) -> str:
        """Return where the user finds an event in the source: '7', or '7 of Sheet2'."""
        number = self.events["row"][row]
        sheet = self.events["sheet"][row]
        return f"{number} of {sheet}" if sheet else f"{number}"

    def rows_named(self, rows: Ints) -> str:
        """Return a text such as 'row 7', or 'rows 7, 9, 10, 14 and 12 more'."""
        noun = "row" if len(rows) == 1 else "rows"
        return f"{noun} {list_first_rows(rows, self.row_name)}"

    def show_time(self, time: float) -> str:
        """Return a time as the user reads it: a date, or an age."""
        return phrases.day(from_days(time)) if self.dated else f"{time:.10g}"


def list_first_rows(rows: Ints, describe: Callable[[int], str]) -> str:
    """Return a list in words that describes the first few rows, and says how many more there are."""
    texts = [describe(row) for row in rows[:_MOST_ROWS_NAMED]]
    placeholders = [""] * (len(rows) - len(texts))  # the rest are only counted, and may be a million
    return phrases.listing(texts + placeholders, _MOST_ROWS_NAMED)


def as_in_version_1(dataset: Dataset) -> Dataset:
    """Return the dataset under the rules of version 1, so that the projects and mappings of that keep their figures.

    There, a row needs an asset, the earliest start opens every window, and no data issue is allowed for.
    """
    rows = np.flatnonzero(dataset.named_assets.is_under_no_asset & dataset.events.is_blank("asset"))
    faults = [{**(earlier or {}), "asset": ("", "it names no asset")} for earlier in dataset.events[FAULTS][rows]]
    events = dataset.events.changed(rows, **{FAULTS: faults})
    starts = dataset.assets["start"][~dataset.assets.is_blank("start")]
    first_day = float(starts.min()) if dataset.dated and len(starts) else None
    return replace(dataset, events=events, first_day=first_day, overruled=(ALL_ISSUES,))
