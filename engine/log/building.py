"""Checks a Dataset, applies the scope, and makes the EventLog."""

from dataclasses import replace
from functools import cached_property, lru_cache, partial

import numpy as np

from engine.arrays import Bools, Floats, Ints, order_by_owner_then_time
from engine.errors import InputError, NoFailuresError
from engine.log.ageing import choose_ageing
from engine.log.assets.labels import asset_labels
from engine.log.assets.lines import lines_of
from engine.log.assets.listing import value_per_asset
from engine.log.assets.observation import (
    Observation,
    are_observed,
    find_observation,
    refuse_bad_asset_cells,
    refuse_events_outside,
)
from engine.log.clock import Clock
from engine.log.dataset import HOURS_PER_UNIT, Dataset, EventKind
from engine.log.event_log import NO_MODE, ONLY_MODE, EventLog, Events, WindowDates
from engine.log.lives import (
    entry_ages_of,
    last_seen_working,
    missing_unit_warnings,
    period_between_inspections,
    refuse_contradictions,
)
from engine.log.plan import NO_PLAN, Plan
from engine.log.quality.data_warnings import missing_end_warnings, row_warnings
from engine.log.quality.issue_search import find_coverage, find_valid_span
from engine.log.quality.issues import Coverage, DaySpan
from engine.log.quality.open_stops import open_stop_warnings
from engine.log.quality.stoppages import downtime_and_cost
from engine.log.scope import EVERYTHING, Scope
from engine.log.selecting import are_assets_in_scope, are_names_chosen, has_chosen_fields
from engine.models.recurrence.histories import Windows
from engine.modes.rules import is_free_text
from engine.text.unifying import unify_spellings

_CACHED_SCOPES = 3  # beside the whole log; each may take as much memory as that


class LogBuilder:
    """Builds the logs of one dataset. It keeps what all scopes share, so that narrowing takes little time."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._narrowed_log = lru_cache(_CACHED_SCOPES)(self._build)

    def log(self, scope: Scope = EVERYTHING, plan: Plan = NO_PLAN) -> EventLog:
        """Return the log of a scope.

        Raises InputError if the dataset has to be mended first, and NoFailuresError if the scope holds no failure.
        """
        log = self._whole_log if scope == EVERYTHING else self._narrowed_log(scope)
        return replace(log, plan=plan, rebuild=partial(self.log, plan=plan))

    @cached_property
    def observation(self) -> Observation:
        """Return when each asset of the dataset was observed."""
        return find_observation(self.dataset)

    @cached_property
    def coverage(self) -> Coverage:
        """Return the data issues of the whole dataset."""
        return find_coverage(self.dataset, self.observation)

    @cached_property
    def valid_span(self) -> DaySpan:
        """Return the first and the last day for which the whole of a dated log is valid."""
        return find_valid_span(self.observation, self.coverage, self.observation.times[self.dataset.usable])

    @cached_property
    def sorted_rows(self) -> Ints:
        """Return the usable rows, sorted by asset and then by time."""
        rows = np.flatnonzero(self.dataset.usable)
        return rows[order_by_owner_then_time(self.dataset.named_assets.of_events[rows], self.observation.times[rows])]

    @cached_property
    def labels(self) -> dict[str, str]:
        """Return each asset's code with its name beside it, where the log gives names."""
        return asset_labels(self.dataset)

    @cached_property
    def _dataset_warnings(self) -> list[str]:
        return [*self.dataset.notes, *row_warnings(self.dataset), *open_stop_warnings(self.dataset)]

    @cached_property
    def _whole_log(self) -> EventLog:
        return self._build(EVERYTHING)

    def _build(self, scope: Scope) -> EventLog:
        """Return the log of a scope, with all its warnings but without the plan."""
        dataset = self.dataset
        warnings = list(self._dataset_warnings)
        # Life data needs no failure: units that have all survived still give a lower limit for their life.
        is_informative = dataset.usable & (dataset.is_failure | dataset.lives) & (dataset.events["count"] > 0)
        if not is_informative.any():
            raise InputError(" ".join(["The log has no failures.", *warnings]))
        log = _life_log(dataset, scope) if dataset.lives else _repair_log(self, scope)
        if log.failure_count == 0 and not (dataset.lives and log.assets):
            raise NoFailuresError("There are no failures among the chosen assets, modes, fields and period.")

        if self._has_free_text_modes(log, scope):
            warnings.append(
                f"The {len(log.modes):,} different modes look like free text, so they are not used. "
                "A few can be proposed in their place."
            )
            one_mode = np.minimum(log.events.mode, 0)  # preventive work keeps its -1
            log = replace(log, modes=(ONLY_MODE,), events=replace(log.events, mode=one_mode))
        suggested_count = log.failures.count[dataset.has_suggested_mode[log.failures.record]].sum()
        if suggested_count:
            warnings.append(
                f"The modes of {suggested_count:,.0f} of {log.failure_count:,} failures are suggested from their "
                "descriptions, and some will be wrong. Review them before you rely on them."
            )
        return replace(
            log,
            warnings=(*log.warnings, *warnings),
            rows_skipped=int(dataset.unreadable.sum()),
            records=dataset.events,
            scope=scope,
            labels=self.labels,
        )

    def _has_free_text_modes(self, log: EventLog, scope: Scope) -> bool:
        """Return whether the modes are free text. A small part of a log keeps the modes that the whole log uses."""
        if not is_free_text(len(log.modes), len(log.failures)):
            return False
        return scope == EVERYTHING or len(self._whole_log.modes) == 1


def build_log(dataset: Dataset, scope: Scope = EVERYTHING, plan: Plan = NO_PLAN) -> EventLog:
    """Return the log of one scope of a dataset. For several scopes, a LogBuilder is quicker."""
    return LogBuilder(dataset).log(scope, plan)


def number_modes(dataset: Dataset) -> tuple[Ints, tuple[str, ...]]:
    """Return each row's mode number, and the names of the modes.

    Every failure has a mode here: those without one share "Unspecified", or "All". Other rows have -1.
    """
    mode, names = dataset.named_modes
    lacks_mode = dataset.is_failure & (mode < 0)
    if not lacks_mode.any():
        return mode, names
    if NO_MODE in names:
        return np.where(lacks_mode, names.index(NO_MODE), mode), names
    added_name = NO_MODE if names else ONLY_MODE
    return np.where(lacks_mode, len(names), mode), (*names, added_name)


def _repair_log(builder: LogBuilder, scope: Scope) -> EventLog:
    """Return the log of repairable assets, which may fail again and again."""
    dataset = builder.dataset
    observation = builder.observation
    refuse_events_outside(dataset, observation)
    asset_of_row, _, names = dataset.named_assets
    start, end = _period_limits(dataset, scope)
    windows, is_kept_window = _windows_in_scope(observation.windows, are_assets_in_scope(dataset, scope), start, end)
    is_kept_asset = np.bincount(windows.system, minlength=len(names)) > 0
    if not is_kept_asset.any():
        raise NoFailuresError("None of the chosen assets was under observation in the chosen period.")

    is_wanted = _are_wanted_events(dataset, scope) & is_kept_asset[asset_of_row]
    rows = builder.sorted_rows[is_wanted[builder.sorted_rows]]
    rows = rows[are_observed(windows, asset_of_row[rows], observation.times[rows])]
    asset = asset_of_row[rows]
    time = observation.times[rows]

    ageing = choose_ageing(dataset, observation, float(windows.start.min()))
    new_number = np.cumsum(is_kept_asset) - 1
    events, modes, sockets = _make_events(dataset, rows, new_number[asset], ageing.ages(asset, time), time)
    log = EventLog(
        events=events,
        windows=Windows(
            new_number[windows.system],
            ageing.ages(windows.system, windows.start),
            ageing.ages(windows.system, windows.end),
        ),
        assets=tuple(names[index] for index in np.flatnonzero(is_kept_asset)),
        groups=_groups_of(dataset, is_kept_asset),
        weights=value_per_asset(dataset, "units", 1.0)[is_kept_asset],
        modes=modes,
        sockets=sockets,
        clock=ageing.clock,
        hours_per_unit=HOURS_PER_UNIT.get(ageing.clock.unit),
        downtime_on_clock=dataset.dated and not dataset.downtime_off_clock,
        warnings=tuple(missing_end_warnings(dataset, observation, is_kept_asset)),
        coverage=builder.coverage,
        hours_per_week=value_per_asset(dataset, "hours_per_week", np.nan)[is_kept_asset],
        has_times_of_day=dataset.has_times_of_day,
        lines=lines_of(dataset, dataset.usable & has_chosen_fields(dataset, scope), is_kept_asset),
    )
    if not dataset.dated:
        return log
    start_is_given = observation.start_is_given[is_kept_window]
    end_is_given = observation.end_is_given[is_kept_window]
    dates = WindowDates(windows.start, windows.end, start_is_given, end_is_given)
    return replace(log, dates=dates, span=_span_in_scope(builder, windows, start, end))


def _windows_in_scope(windows: Windows, is_chosen_asset: Bools, start: float, end: float) -> tuple[Windows, Bools]:
    """Return the windows of the chosen assets, cut to the period, and for each given window whether it is kept."""
    is_kept = is_chosen_asset[windows.system] & (windows.end > start) & (windows.start < end)
    starts = np.maximum(windows.start[is_kept], start)
    ends = np.minimum(windows.end[is_kept], end)
    return Windows(windows.system[is_kept], starts, ends), is_kept


def _span_in_scope(builder: LogBuilder, windows: Windows, start: float, end: float) -> DaySpan:
    """Return the valid span of the whole log, cut to the period and to the windows of the chosen assets.

    If nothing is left of it, return the days of those windows.
    """
    first_valid, last_valid = builder.valid_span
    all_windows = builder.observation.windows
    # The valid span may reach a few days beyond all windows. So only windows that are narrower than those can cut it.
    if windows.start.min() > all_windows.start.min():
        start = max(start, windows.start.min())
    if windows.end.max() < all_windows.end.max():
        end = min(end, windows.end.max())
    if end <= first_valid or start > last_valid:
        return int(windows.start.min()), int(np.ceil(windows.end.max())) - 1
    return int(max(first_valid, start)), int(min(last_valid + 1, np.ceil(end))) - 1


def _life_log(dataset: Dataset, scope: Scope) -> EventLog:
    """Return the log of a life table. Each row becomes an asset, which is observed until it fails or is censored."""
    refuse_bad_asset_cells(dataset)
    refuse_contradictions(dataset)
    age = dataset.events["time"]
    count = dataset.events["count"]
    entry = entry_ages_of(dataset)
    last_good = last_seen_working(dataset)
    asset_of_row, _, names = dataset.named_assets
    # The added entry serves the rows that name no asset.
    is_chosen = np.append(are_names_chosen(names, scope.assets), scope.assets is None)[asset_of_row]
    is_chosen &= has_chosen_fields(dataset, scope) & dataset.usable & (count > 0)

    asked_start, asked_end = _period_limits(dataset, scope)
    start, end = period_between_inspections(last_good[is_chosen], age[is_chosen], asked_start, asked_end)
    warnings = missing_unit_warnings(dataset)
    if start != asked_start:
        warnings.append(_moved_edge_warning("starts", start, asked_start))
    if end != asked_end:
        warnings.append(_moved_edge_warning("ends", end, asked_end))
    start = max(start, 0.0)

    unit_rows = np.flatnonzero(is_chosen & (age >= start) & ~(last_good < start) & (entry <= end))
    # A unit that failed after the period, or of another mode, is censored.
    has_failed = _are_wanted_events(dataset, scope) & dataset.is_failure & (age <= end)
    failed_units = np.flatnonzero(has_failed[unit_rows])
    failed_rows = unit_rows[failed_units]
    events, modes, sockets = _make_events(dataset, failed_rows, failed_units, age[failed_rows], age[failed_rows])
    names_and_rows = zip(dataset.events["asset"][unit_rows], dataset.events["row"][unit_rows].tolist(), strict=True)
    return EventLog(
        events=replace(events, last_good=last_good[failed_rows]),
        windows=Windows(np.arange(len(unit_rows)), np.fmax(entry[unit_rows], start), np.minimum(age[unit_rows], end)),
        assets=tuple(name or f"Row {row}" for name, row in names_and_rows),
        groups=_groups_of(dataset, asset_of_row[unit_rows]),
        weights=count[unit_rows],
        unit_records=unit_rows,
        taken_out=np.where(dataset.events["kind"] == EventKind.PREVENTIVE.value, count, 0.0)[unit_rows],
        modes=modes or (ONLY_MODE,),
        sockets=sockets,
        warnings=tuple(warnings),
        clock=Clock(dataset.unit),
        is_life_data=True,
        hours_per_unit=HOURS_PER_UNIT.get(dataset.unit),
    )


def _moved_edge_warning(verb: str, inspection_age: float, asked_age: float) -> str:
    return f"The period {verb} at the inspection at {inspection_age:g}: failures cannot be told apart at {asked_age:g}."


def _groups_of(dataset: Dataset, assets: Ints | Bools) -> tuple[str, ...]:
    """Return the group of each of these assets, or "" for none. Different spellings of a group are one."""
    group, names = unify_spellings(value_per_asset(dataset, "group", ""))
    return tuple(np.array([*names, ""], dtype=object)[group[assets]])


def _period_limits(dataset: Dataset, scope: Scope) -> tuple[float, float]:
    """Return the start and the end of a scope's period, which are infinite where it has none."""
    start = -np.inf if scope.start is None else scope.start
    end = np.inf if scope.end is None else scope.end
    if dataset.dated:
        end += 1  # the period includes all of its last day
    if end <= start:
        raise InputError("The chosen period ends before it starts.")
    return start, end


def _are_wanted_events(dataset: Dataset, scope: Scope) -> Bools:
    """Return for each row whether it is a usable failure of a chosen mode, or preventive work, with chosen fields."""
    mode, names = number_modes(dataset)
    has_chosen_mode = np.append(are_names_chosen(names, scope.modes), True)[mode]  # preventive work has the mode -1
    is_event = dataset.events["kind"] != EventKind.RUNNING.value
    return dataset.usable & has_chosen_mode & has_chosen_fields(dataset, scope) & is_event


def _make_events(
    dataset: Dataset, rows: Ints, asset: Ints, age: Floats, time: Floats
) -> tuple[Events, tuple[str, ...], tuple[str, ...]]:
    """Return the events of these rows, with the names of the modes and of the sockets that occur in them."""
    mode_of_row, mode_names = number_modes(dataset)
    mode = mode_of_row[rows]
    is_mode_used = np.bincount(mode + 1, minlength=len(mode_names) + 1)[1:] > 0
    new_mode_number = np.append(np.cumsum(is_mode_used) - 1, -1)  # -1 stays -1
    socket, socket_names = unify_spellings(dataset.events["socket"][rows])
    downtime, cost = downtime_and_cost(dataset)
    events = Events(
        asset=asset,
        age=age,
        is_failure=dataset.is_failure[rows],
        mode=new_mode_number[mode],
        socket=socket,
        count=dataset.events["count"][rows],
        downtime=downtime[rows],
        cost=cost[rows],
        date=time if dataset.dated else np.full(len(rows), np.nan),
        row=dataset.events["row"][rows],
        record=rows,
        last_good=np.full(len(rows), np.nan),
    )
    used_modes = tuple(name for name, is_used in zip(mode_names, is_mode_used, strict=True) if is_used)
    return events, used_modes, socket_names
