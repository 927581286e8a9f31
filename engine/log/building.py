"""Checks a Dataset, applies the scope, and makes the EventLog."""

from dataclasses import replace
from functools import cached_property, lru_cache, partial

import numpy as np

from engine.arrays import Bools, Floats, Ints, by_owner_then_time
from engine.errors import InputError, NoFailuresError
from engine.log import lives
from engine.log.ageing import asset_property, choose_ageing
from engine.log.assets.labels import asset_labels
from engine.log.assets.lines import lines_of
from engine.log.assets.observation import Observation, check_asset_cells, observe, why_outside
from engine.log.clock import Clock
from engine.log.dataset import HOURS_PER_UNIT, Dataset, EventKind
from engine.log.event_log import NO_MODE, ONLY_MODE, Dates, EventLog, Events
from engine.log.plan import NO_PLAN, Plan
from engine.log.quality.cautions import end_warnings, row_warnings
from engine.log.quality.finding import find_coverage
from engine.log.quality.flaws import Coverage, Span
from engine.log.quality.open_stops import open_stop_warnings
from engine.log.quality.span import believed_span
from engine.log.quality.stoppages import amounts
from engine.log.scope import EVERYTHING, Scope
from engine.log.selecting import chosen_assets, chosen_names, rows_by_fields
from engine.models.recurrence.histories import Windows
from engine.modes.rules import is_free_text
from engine.text.unifying import unify_spellings

_KEPT_SCOPES = 3


class LogBuilder:
    """Keeps what all scopes of a dataset share, so that narrowing takes little time."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._narrowed = lru_cache(_KEPT_SCOPES)(self._build)

    def log(self, scope: Scope = EVERYTHING, plan: Plan = NO_PLAN) -> EventLog:
        log = self._whole if scope == EVERYTHING else self._narrowed(scope)
        return replace(log, plan=plan, rebuild=partial(self.log, plan=plan))

    @cached_property
    def observation(self) -> Observation:
        return observe(self.dataset)

    @cached_property
    def coverage(self) -> Coverage:
        return find_coverage(self.dataset, self.observation)

    @cached_property
    def span(self) -> Span:
        return believed_span(self.observation, self.coverage, self.observation.times[self.dataset.usable])

    @cached_property
    def in_order(self) -> Ints:
        """The usable rows by asset, then time."""
        rows = np.flatnonzero(self.dataset.usable)
        return rows[by_owner_then_time(self.dataset.named_assets[0][rows], self.observation.times[rows])]

    @cached_property
    def labels(self) -> dict[str, str]:
        return asset_labels(self.dataset)

    @cached_property
    def _warnings(self) -> list[str]:
        return [*self.dataset.notes, *row_warnings(self.dataset), *open_stop_warnings(self.dataset)]

    @cached_property
    def _whole(self) -> EventLog:
        return self._build(EVERYTHING)

    def _build(self, scope: Scope) -> EventLog:
        dataset, warnings = self.dataset, list(self._warnings)
        # Units that have all survived still bound their life from below.
        if not (dataset.usable & (dataset.is_failure | dataset.lives) & (dataset.events["count"] > 0)).any():
            raise InputError(" ".join(["The log has no failures.", *warnings]))
        log = _life_log(dataset, scope) if dataset.lives else _repair_log(self, scope)
        if log.failure_count == 0 and not (dataset.lives and log.assets):
            raise NoFailuresError("There are no failures among the chosen assets, modes, fields and period.")
        if is_free_text(len(log.modes), len(log.failures)) and (scope == EVERYTHING or len(self._whole.modes) == 1):
            warnings.append(
                f"The {len(log.modes):,} different modes look like free text, so they are not used. "
                "A few can be proposed in their place."
            )
            log = replace(log, modes=(ONLY_MODE,), events=replace(log.events, mode=np.minimum(log.events.mode, 0)))
        if suggested := log.failures.count[dataset.has_suggested_mode[log.failures.record]].sum():
            warnings.append(
                f"The modes of {suggested:,.0f} of {log.failure_count:,} failures are suggested from their "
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


def build_log(dataset: Dataset, scope: Scope = EVERYTHING, plan: Plan = NO_PLAN) -> EventLog:
    return LogBuilder(dataset).log(scope, plan)


def mode_labels(dataset: Dataset) -> tuple[Ints, tuple[str, ...]]:
    """Each row's mode number and the names, with a name for failures that have none. Other rows have -1."""
    codes, names = dataset.named_modes
    unnamed = dataset.is_failure & (codes < 0)
    if not unnamed.any():
        return codes, names
    if NO_MODE in names:
        return np.where(unnamed, names.index(NO_MODE), codes), names
    return np.where(unnamed, len(names), codes), (*names, NO_MODE if names else ONLY_MODE)


def _repair_log(builder: LogBuilder, scope: Scope) -> EventLog:
    dataset, observation = builder.dataset, builder.observation
    if len(outside := observation.outside):
        others = f" Also outside observation: {dataset.rows_named(outside[1:])}." if len(outside) > 1 else ""
        reason = why_outside(dataset, observation, outside[0])
        raise InputError(f"Row {dataset.row_name(outside[0])}: {reason}.{others}")
    of_events, _, names = dataset.named_assets
    start, end = _period(dataset, scope)
    windows, chosen = _chosen_windows(observation.windows, chosen_assets(dataset, scope), start, end)
    observed = np.bincount(windows.system, minlength=len(names)) > 0
    if not observed.any():
        raise NoFailuresError("None of the chosen assets was under observation in the chosen period.")

    rows = builder.in_order[(_wanted(dataset, scope) & observed[of_events])[builder.in_order]]
    window, time = windows.locate(of_events[rows], observation.times[rows]), observation.times[rows]
    rows = rows[(time >= windows.start[window]) & (time <= windows.end[window])]
    ageing = choose_ageing(dataset, observation, float(windows.start.min()))
    asset, time, renumbered = of_events[rows], observation.times[rows], np.cumsum(observed) - 1
    events, modes, sockets = _events(dataset, rows, renumbered[asset], ageing.ages(asset, time), time)
    kept = tuple(names[index] for index in np.flatnonzero(observed))
    given = ~observation.default_start, ~observation.default_end
    edges = (ageing.ages(windows.system, edge) for edge in (windows.start, windows.end))
    return EventLog(
        events=events,
        windows=Windows(renumbered[windows.system], *edges),
        assets=kept,
        groups=_groups(dataset, observed),
        weights=asset_property(dataset, "units", 1.0)[observed],
        modes=modes,
        sockets=sockets,
        clock=ageing.clock,
        hours_per_unit=HOURS_PER_UNIT.get(ageing.clock.unit),
        downtime_on_clock=dataset.dated and not dataset.downtime_off_clock,
        warnings=tuple(end_warnings(dataset, observation, observed)),
        dates=Dates(windows.start, windows.end, *(own[chosen] for own in given)) if dataset.dated else None,
        span=_span(builder, windows, start, end) if dataset.dated else (0, 0),
        coverage=builder.coverage,
        hours_per_week=asset_property(dataset, "hours_per_week", np.nan)[observed],
        has_times_of_day=dataset.has_times_of_day,
        lines=lines_of(dataset, dataset.usable & rows_by_fields(dataset, scope), observed),
    )


def _span(builder: LogBuilder, windows: Windows, start: float, end: float) -> Span:
    """The whole log's, as far as the chosen assets and period reach."""
    (first, last), whole = builder.span, builder.observation.windows
    low = max(start, windows.start.min() if windows.start.min() > whole.start.min() else -np.inf)
    high = min(end, windows.end.max() if windows.end.max() < whole.end.max() else np.inf)
    if high <= first or low > last:
        return int(windows.start.min()), int(np.ceil(windows.end.max())) - 1
    return int(max(first, low)), int(min(last + 1, np.ceil(high))) - 1


def _life_log(dataset: Dataset, scope: Scope) -> EventLog:
    check_asset_cells(dataset)
    lives.refuse_contradictions(dataset)
    age, count = dataset.events["time"], dataset.events["count"]
    entry, last_good = lives.entries(dataset), lives.last_seen_working(dataset)
    of_events, _, names = dataset.named_assets
    chosen = np.append(chosen_names(names, scope.assets), scope.assets is None)[of_events]
    chosen &= rows_by_fields(dataset, scope) & dataset.usable & (count > 0)
    asked, warnings = _period(dataset, scope), lives.unlisted_units(dataset)
    start, end = lives.between_inspections(last_good[chosen], age[chosen], *asked)
    for edge, own, wanted in zip(("starts", "ends"), (start, end), asked, strict=True):
        if own != wanted:
            warnings.append(
                f"The period {edge} at the inspection at {own:g}: failures cannot be told apart at {wanted:g}."
            )
    start = max(start, 0.0)
    units = np.flatnonzero(chosen & (age >= start) & ~(last_good < start) & (entry <= end))
    failed = np.flatnonzero((_wanted(dataset, scope) & dataset.is_failure & (age <= end))[units])
    rows = units[failed]
    events, modes, sockets = _events(dataset, rows, failed, age[rows], age[rows])
    labels = zip(dataset.events["asset"][units], dataset.events["row"][units].tolist(), strict=True)
    return EventLog(
        events=replace(events, last_good=last_good[rows]),
        windows=Windows(np.arange(len(units)), np.fmax(entry[units], start), np.minimum(age[units], end)),
        assets=tuple(name or f"Row {row}" for name, row in labels),
        groups=_groups(dataset, of_events[units]),
        weights=count[units],
        unit_records=units,
        taken_out=np.where(dataset.events["kind"] == EventKind.PREVENTIVE.value, count, 0.0)[units],
        modes=modes or (ONLY_MODE,),
        sockets=sockets,
        warnings=tuple(warnings),
        clock=Clock(dataset.unit),
        is_life_data=True,
        hours_per_unit=HOURS_PER_UNIT.get(dataset.unit),
    )


def _groups(dataset: Dataset, which: Ints | Bools) -> tuple[str, ...]:
    codes, names = unify_spellings(asset_property(dataset, "group", ""))
    return tuple(np.array([*names, ""], dtype=object)[codes[which]])


def _period(dataset: Dataset, scope: Scope) -> tuple[float, float]:
    """A dated period includes all of its last day."""
    start = -np.inf if scope.start is None else scope.start
    end = np.inf if scope.end is None else scope.end + dataset.dated
    if end <= start:
        raise InputError("The chosen period ends before it starts.")
    return start, end


def _chosen_windows(windows: Windows, assets: Bools, start: float, end: float) -> tuple[Windows, Bools]:
    kept = assets[windows.system] & (windows.end > start) & (windows.start < end)
    edges = np.maximum(windows.start[kept], start), np.minimum(windows.end[kept], end)
    return Windows(windows.system[kept], *edges), kept


def _wanted(dataset: Dataset, scope: Scope) -> Bools:
    """Rows that are events of the chosen modes, or preventive work."""
    codes, names = mode_labels(dataset)
    of_chosen_mode = np.append(chosen_names(names, scope.modes), True)[codes]
    return (
        dataset.usable
        & of_chosen_mode
        & rows_by_fields(dataset, scope)
        & (dataset.events["kind"] != EventKind.RUNNING.value)
    )


def _events(
    dataset: Dataset, rows: Ints, asset: Ints, age: Floats, time: Floats
) -> tuple[Events, tuple[str, ...], tuple[str, ...]]:
    """The events, with the names of their modes and sockets."""
    codes, names = mode_labels(dataset)
    present = np.bincount(codes[rows] + 1, minlength=len(names) + 1)[1:] > 0
    socket, sockets = unify_spellings(dataset.events["socket"][rows])
    downtime, cost = (column[rows] for column in amounts(dataset))
    events = Events(
        asset=asset,
        age=age,
        is_failure=dataset.is_failure[rows],
        mode=np.append(np.cumsum(present) - 1, -1)[codes[rows]],
        socket=socket,
        count=dataset.events["count"][rows],
        downtime=downtime,
        cost=cost,
        date=time if dataset.dated else np.full(len(rows), np.nan),
        row=dataset.events["row"][rows],
        record=rows,
        last_good=np.full(len(rows), np.nan),
    )
    return events, tuple(name for name, used in zip(names, present, strict=True) if used), sockets
