"""The log as the user sees and edits it. It may hold bad cells and rows that are left out; an EventLog never does."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.clock import NO_UNIT, are_times_of_day, from_days
from engine.log.quality.flaws import ALL_FLAWS
from engine.log.records import FAULTS, Records, Schema
from engine.modes.catch_all import are_real_modes
from engine.modes.labelling import Labelling, label_rows
from engine.modes.rules import ModeRules, is_free_text
from engine.text import phrases
from engine.text.unifying import unify_spellings

ONLY_ASSET = "System"
NO_ASSET = "(no asset)"  # stands for the dated rows that name none, in a log where others do
NOTHING_FAILED = "no downtime, so nothing failed"  # why a row of a register of shifts is left out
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
    FAILURE = "failure"
    PREVENTIVE = "preventive"
    RUNNING = "running"  # seen working: a life that has not ended


class OpenStop(StrEnum):
    """What the user has said of a stop that has no end."""

    UNANSWERED = ""
    DOWN = "down"  # it lasts to the end of the log
    ENDED = "ended"  # at a time that is not known


# A time is an age, or in a dated log days since 1970. Dataset.has_times_of_day tells what a whole number means.
EVENT_SCHEMA: Schema = {
    "asset": "",
    "time": np.nan,
    "kind": EventKind.FAILURE.value,
    "mode": "",
    "downtime": np.nan,
    "lacks_end": 0,  # 1 where the source gives no end, although it does for most rows
    "open_stop": OpenStop.UNANSWERED.value,
    "cost": np.nan,
    "count": 1.0,
    "last_good": np.nan,  # of a life that was found ended at an inspection: the age at which it was last seen working
    "entry": np.nan,  # of a life: the age at which its observation began
    "socket": "",
    "order": "",
    "description": "",
    "row": 0,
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
    "hours_per_week": np.nan,
    "units": np.nan,
    "implied": 0,  # 1 on a row that the table shows only because events name the asset
    FAULTS: None,
}
_FIELD = "field:"
_FEWEST_TO_PROPOSE = 10
_FEWEST_WHOLE_DAYS = 3  # one or two stops may last whole days by chance
_ESSENTIAL = {"asset", "time", "kind", "count", "last_good", "entry"}


def field_column(name: str) -> str:
    """A field is any other column worth keeping, such as the line or the shift. It holds text."""
    return _FIELD + name


def fields_of(events: Records) -> tuple[str, ...]:
    return tuple(name.removeprefix(_FIELD) for name in events.schema if name.startswith(_FIELD))


def event_schema(fields: Iterable[str]) -> Schema:
    return {**EVENT_SCHEMA, **dict.fromkeys(map(field_column, fields), "")}


@dataclass(frozen=True, eq=False)
class Dataset:
    events: Records = field(default_factory=lambda: Records.of(EVENT_SCHEMA))
    assets: Records = field(default_factory=lambda: Records.of(ASSET_SCHEMA))
    dated: bool = True
    unit: str = NO_UNIT  # of ages
    lives: bool = False  # each row is a unit of its own, or `count` of them
    age_from_service: bool = False  # in a dated log, each asset's clock starts with its own observation
    downtime_off_clock: bool = False
    rules: ModeRules = field(default_factory=ModeRules)
    notes: tuple[str, ...] = ()  # what the importer assumed or passed over
    first_day: float | None = None  # on which observation begins by default, if not that of the first event
    type_field: str = ""  # the field that holds the work type
    line_fields: tuple[str, ...] = ()  # the fields that together name a row's production line
    one_line: bool = False  # all assets form one production line
    coding: str = ""  # which value of the source meant which, in words
    overruled: tuple[str, ...] = ()  # keys or kinds of the flaws of the logging that the user says are real

    @property
    def fields(self) -> tuple[str, ...]:
        return fields_of(self.events)

    @cached_property
    def named_assets(self) -> tuple[Ints, Ints, tuple[str, ...]]:
        """The asset number of each event and of each row of `assets` (-1 if blank), and the names."""
        codes, names = unify_spellings(np.concatenate([self.events["asset"], self.assets["asset"]]))
        of_events, of_assets = codes[: len(self.events)], codes[len(self.events) :]
        if len(names) <= 1 and (of_events < 0).all():
            return np.zeros_like(of_events), np.zeros_like(of_assets), names or (ONLY_ASSET,)
        if self.dated and len(blank := np.flatnonzero(of_events < 0)):
            own = self.events.take(blank)
            counted = own.is_blank("left_out") & ~own.is_blank("time")
            counted[counted] = ["asset" not in (faults or ()) for faults in own[FAULTS][counted]]
            if counted.any():
                names = names if NO_ASSET in names else (*names, NO_ASSET)
                of_events[blank[counted]] = names.index(NO_ASSET)
        return of_events, of_assets, names

    @cached_property
    def has_named_asset(self) -> Bools:
        """Return for each event whether it belongs to a real asset, and not to "(no asset)"."""
        of_events, _, names = self.named_assets
        return (of_events >= 0) & (of_events != (*names, NO_ASSET).index(NO_ASSET))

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
        asset, _, names = self.named_assets
        last_failure = np.full(len(names), -np.inf)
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
        """Each event's mode number after the rules (-1 if it has none), and the names."""
        modes = self.labelling.modes if self.rules.assigns_modes else self.rules.apply_renames(self.events["mode"])
        return unify_spellings(np.where(self.is_failure, modes, ""))

    @cached_property
    def has_suggested_mode(self) -> Bools:
        """The failures whose mode comes from the vocabulary, a frequent term or the model, and is not confirmed."""
        if not self.rules.proposal:
            return np.zeros(len(self.events), dtype=bool)
        return self.labelling.is_suggested & self.is_failure & self.usable

    @cached_property
    def wants_modes(self) -> bool:
        """Whether to offer a proposal: most failures are described, and have no mode that an analysis could use."""
        counted = self.usable & self.is_failure
        if self.rules.proposal or np.count_nonzero(counted) < _FEWEST_TO_PROPOSE:
            return False
        codes, names = self.named_modes
        codes, descriptions = codes[counted], self.events["description"][counted]
        used = len(np.unique(codes[codes >= 0]))
        if is_free_text(used, int(np.count_nonzero(codes >= 0))):
            return True
        lacks_mode = ~np.append(are_real_modes(names), False).astype(bool)[codes] | (used < 2)
        described = descriptions[lacks_mode & (descriptions != "")]
        return len(described) > len(codes) / 2 and bool((described != described[0]).any())

    @cached_property
    def labelling(self) -> Labelling:
        """Each event's best label, with where it came from."""
        descriptions = np.where(self.is_failure, self.events["description"], "")
        return label_rows(self.rules, self.events["mode"], descriptions)

    @cached_property
    def is_failure(self) -> Bools:
        return self.events["kind"] == EventKind.FAILURE.value

    @cached_property
    def unreadable(self) -> Bools:
        """Rows that the user has not left out, but that lack something essential."""
        lacking = np.isnan(self.events["time"])
        if not self.lives:
            lacking |= self.named_assets[0] < 0
        for index in self.events.faulty_rows():
            lacking[index] |= not _ESSENTIAL.isdisjoint(self.events[FAULTS][index])
        return lacking & self.events.is_blank("left_out")

    @cached_property
    def usable(self) -> Bools:
        return self.events.is_blank("left_out") & ~self.unreadable

    def why_unreadable(self, index: int) -> str:
        for column, (_, reason) in (self.events[FAULTS][index] or {}).items():
            if column in _ESSENTIAL:
                return reason
        if np.isnan(self.events["time"][index]):
            return "it has no date" if self.dated else "it has no age"
        return "it names no asset"

    def row_name(self, index: int) -> str:
        sheet = self.events["sheet"][index]
        return f"{self.events['row'][index]}" + (f" of {sheet}" if sheet else "")

    def rows_named(self, indices: Ints) -> str:
        """'row 7', or 'rows 7, 9 and 12 more'."""
        names = [self.row_name(index) for index in indices[:5]] + [""] * (len(indices) - 5)
        return f"{'row' if len(indices) == 1 else 'rows'} {phrases.listing(names, 5)}"

    def show_time(self, time: float) -> str:
        return phrases.day(from_days(time)) if self.dated else f"{time:.10g}"


def as_in_version_1(dataset: Dataset) -> Dataset:
    """Its projects and mappings keep their figures: the earliest start opens every window, a row needs an asset, and no
    flaw of the log is allowed for."""
    of_events, _, names = dataset.named_assets
    rows = np.flatnonzero((of_events == (*names, NO_ASSET).index(NO_ASSET)) & dataset.events.is_blank("asset"))
    faults = [{**(own or {}), "asset": ("", "it names no asset")} for own in dataset.events[FAULTS][rows]]
    starts = dataset.assets["start"][~dataset.assets.is_blank("start")]
    first_day = float(starts.min()) if dataset.dated and len(starts) else None
    return replace(
        dataset, events=dataset.events.changed(rows, **{FAULTS: faults}), first_day=first_day, overruled=(ALL_FLAWS,)
    )
