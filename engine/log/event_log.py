"""The checked, immutable log that every analysis reads."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, Texts
from engine.errors import InputError
from engine.log.assets.lines import Lines
from engine.log.clock import Clock, from_days
from engine.log.dataset import NO_ASSET, field_column
from engine.log.plan import NO_PLAN, Plan
from engine.log.quality.issues import Coverage, DaySpan
from engine.log.records import Records
from engine.log.scope import EVERYTHING, Scope
from engine.log.selecting import are_names_chosen
from engine.models.recurrence.histories import Histories, Windows
from engine.text import phrases
from engine.text.unifying import are_among

ONLY_MODE = "All"  # the name of the one mode of a log that names none
NO_MODE = "Unspecified"  # a failure without a mode, in a log where others have one
_MOST_MODES_NAMED = 12  # in one message


@dataclass(frozen=True, eq=False)
class Events:
    """The failures and preventive jobs of a log, with one entry per event in each array.

    They are sorted by asset, then by age. Every event lies in one of its asset's windows, ends included.
    """

    asset: Ints  # index into EventLog.assets
    age: Floats  # in the unit of EventLog.clock
    is_failure: Bools  # otherwise preventive work
    mode: Ints  # index into EventLog.modes; -1 for preventive work
    socket: Ints  # index into EventLog.sockets; -1 if not named
    count: Floats  # failures on this row, over all the units that the asset stands for; may be 0
    downtime: Floats  # hours for the whole row; NaN if not recorded
    cost: Floats  # for the whole row; NaN if not recorded
    date: Floats  # days since 1970; NaN in a log of ages
    row: Ints  # where the user finds it: the row in the source sheet
    record: Ints  # its position in EventLog.records
    last_good: Floats  # a life ended after this age and by `age`; 0 if left-censored, NaN if `age` is exact

    def __len__(self) -> int:
        return len(self.age)

    def take(self, chosen: Bools | Ints) -> Events:
        """Return some of the events, chosen by a mask or by their positions."""
        if chosen.dtype == bool and chosen.all():
            return self
        return Events(*(getattr(self, column.name)[chosen] for column in fields(self)))


@dataclass(frozen=True, eq=False)
class WindowDates:
    """A dated log's windows in days since 1970, whatever its ages count. The entries match EventLog.windows."""

    start: Floats
    end: Floats
    start_is_given: Bools  # under Assets; otherwise it is the default
    end_is_given: Bools

    def take(self, chosen: Bools | Ints) -> WindowDates:
        """Return some of the windows, chosen by a mask or by their positions."""
        return WindowDates(self.start[chosen], self.end[chosen], self.start_is_given[chosen], self.end_is_given[chosen])


@dataclass(frozen=True, eq=False)
class EventLog:
    """The usable rows of one scope of a dataset, in ages, with the time for which each asset was observed.

    Life data is a log in which each row of the dataset is an asset of its own.
    """

    events: Events
    windows: Windows  # of observation, in ages; every asset has at least one
    assets: tuple[str, ...]
    groups: tuple[str, ...]  # one per asset; "" for none
    weights: Floats  # one per asset: how many identical units it stands for
    modes: tuple[str, ...] = (ONLY_MODE,)
    sockets: tuple[str, ...] = ()
    clock: Clock = field(default_factory=Clock)
    is_life_data: bool = False  # each asset ends at its first failure, or is still running
    hours_per_unit: float | None = None  # None where age is not a length of time
    downtime_on_clock: bool = False  # ages go on while an asset is down
    warnings: tuple[str, ...] = ()  # about the data; every report repeats them
    rows_skipped: int = 0  # because they could not be read
    records: Records | None = None  # the dataset's rows, with their descriptions and fields
    dates: WindowDates | None = None  # None in a log of ages
    span: DaySpan = (0, 0)  # of a dated log: the first and the last day for which it is valid
    coverage: Coverage = field(default_factory=Coverage)
    scope: Scope = EVERYTHING
    rebuild: Callable[[Scope], EventLog] | None = None  # gives the same dataset in another scope
    labels: Mapping[str, str] = field(default_factory=dict)  # an asset's code with its name, where it has one
    plan: Plan = NO_PLAN
    whole: EventLog | None = None  # the log with every row, if this is only the covered part
    unit_records: Ints | None = None  # of life data, one per asset: its position in `records`
    taken_out: Floats | None = None  # of life data, one per asset: its units that left service without having failed
    hours_per_week: Floats | None = None  # one per asset: its operating hours; NaN if they are not given
    has_times_of_day: bool = False  # otherwise a whole number among the records' times is a date alone
    lines: Lines | None = None  # if the assets are known to form production lines

    @property
    def every_row(self) -> EventLog:
        """Return the log with the rows and the time that were taken out for data issues."""
        return self.whole or self

    @property
    def is_narrowed(self) -> bool:
        """Return whether the scope is less than the whole dataset."""
        return self.scope != EVERYTHING

    def in_scope(self, scope: Scope) -> EventLog:
        """Return the log of another scope, with every row. That scope may be wider than this one."""
        return self.rebuild(scope) if self.rebuild and scope != self.scope else self.every_row

    def label(self, asset: str) -> str:
        """Return an asset as the user reads it: its code, with its name if it has one."""
        return self.labels.get(asset, asset)

    def failures_in(self, scope: Scope) -> Bools:
        """Return for each failure whether it lies in a scope."""
        failures = self.failures
        time = np.floor(failures.date) if self.dates else failures.age
        start = -np.inf if scope.start is None else scope.start
        end = np.inf if scope.end is None else scope.end
        is_inside = (time >= start) & (time <= end)
        is_inside &= are_names_chosen(self.assets, scope.assets)[failures.asset]
        is_inside &= are_names_chosen(self.modes, scope.modes)[failures.mode]
        if self.records:
            for name, values in scope.fields:
                is_inside &= are_among(self.field_values(name), values)
        return is_inside

    def field_values(self, name: str) -> Texts:
        """Return each failure's value of a field."""
        assert self.records
        return self.records[field_column(name)][self.failures.record]

    @cached_property
    def is_named(self) -> Bools:
        """Return for each asset whether it is a real one. "(no asset)" is not, unless there is no other."""
        return np.array([name != NO_ASSET or len(self.assets) == 1 for name in self.assets], dtype=bool)

    @property
    def unit_count(self) -> int:
        """Return the number of units that the real assets stand for."""
        return round(float(self.weights[self.is_named].sum()))

    @cached_property
    def failures(self) -> Events:
        """Return the events that are failures, without those whose count is 0."""
        return self.events.take(self.events.is_failure & (self.events.count > 0))

    @property
    def failure_count(self) -> int:
        """Return the number of failures. A row may stand for several."""
        return round(float(self.failures.count.sum()))

    @property
    def unfailed(self) -> Floats:
        """Return for each asset of life data its units that did not fail, whether or not they are still in service."""
        return self.weights - np.bincount(self.failures.asset, self.failures.count, len(self.assets))

    def describe_fleet(self) -> str:
        """Return 'on 5 assets', or for life data 'among 30 units'."""
        if self.is_life_data:
            return f"among {phrases.counted(self.unit_count, 'unit')}"
        return f"on {phrases.counted(self.unit_count, 'asset')}"

    def extent(self) -> str:
        """Return the size of the log in words, such as '5,369 failures on 5 assets, July 2001 to December 2012'."""
        dates = self.failures.date
        if self.is_life_data or np.isnan(dates).any():
            period = f"up to {self.clock.when(self.windows.end.max())}"
        else:
            first_month = phrases.month(from_days(dates.min()))
            last_month = phrases.month(from_days(dates.max()))
            period = first_month if first_month == last_month else f"{first_month} to {last_month}"
        return f"{phrases.counted(self.failure_count, 'failure')} {self.describe_fleet()}, {period}"

    def histories(self, mode: int | None = None) -> Histories:
        """Return the failures of all modes, or of one, in the form that the models take. System i is asset i."""
        failures = self.failures if mode is None else self.failures.take(self.failures.mode == mode)
        return Histories(failures.asset, failures.age, failures.count, self.windows, self.weights)

    def mode_index(self, name: str) -> int:
        """Return the number of a mode that the user named, in any letter case. Raises InputError if there is none."""
        for index, mode in enumerate(self.modes):
            if mode.casefold() == name.casefold():
                return index
        raise InputError(f"There is no mode '{name}'. The log has {phrases.listing(self.modes, _MOST_MODES_NAMED)}.")

    def of_assets(self, chosen: Bools) -> EventLog:
        """Return the log of the chosen assets, which are numbered again from 0. Modes keep their numbers."""
        new_number = np.cumsum(chosen) - 1
        events = self.events.take(chosen[self.events.asset])
        kept = np.flatnonzero(chosen)
        return replace(
            self,
            events=replace(events, asset=new_number[events.asset]),
            windows=self.windows.of_systems(chosen),
            assets=tuple(self.assets[index] for index in kept),
            groups=tuple(self.groups[index] for index in kept),
            weights=self.weights[chosen],
            unit_records=None if self.unit_records is None else self.unit_records[chosen],
            taken_out=None if self.taken_out is None else self.taken_out[chosen],
            dates=None if self.dates is None else self.dates.take(chosen[self.windows.system]),
            hours_per_week=None if self.hours_per_week is None else self.hours_per_week[chosen],
            lines=None,  # a part of a line says nothing of the line
        )
