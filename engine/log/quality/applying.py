"""The part of a log that rates and tests may rest on."""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.dataset import field_column
from engine.log.event_log import Dates, EventLog, Events
from engine.log.quality.flaws import UNCOVERED, Kind
from engine.models.recurrence.histories import Windows
from engine.text.unifying import are_among


def covered(log: EventLog, *, keep_what_recurs: bool = False) -> EventLog:
    """Without the time and the rows of its flaws, and with renamed modes as one. `every_row` leads back.

    A new work type and regular batches would mislead a test, but a forecast has to expect them again.
    """
    kinds = (*UNCOVERED, Kind.BATCH, Kind.SERVICE, Kind.NEW_WORK_TYPE, Kind.RENAMED_MODE)
    if not log.dates or log.whole or not log.coverage.of(*kinds):
        return log
    events, coverage = log.events, log.coverage
    day = np.floor(events.date).astype(np.int64)
    low, high = service_limits(log)
    kept = ~coverage.holds(day, *UNCOVERED) & (events.date >= low[events.asset]) & (events.date < high[events.asset])
    kept &= keep_what_recurs | ~is_new_work(log, events)
    keeps_batches = keep_what_recurs and len(coverage.spans(Kind.BATCH)) > 2
    batch = np.flatnonzero(coverage.holds(day, Kind.BATCH) & events.is_failure & (not keeps_batches))
    kept[np.delete(batch, np.unique(day[batch], return_index=True)[1])] = False
    source, dates = _cut(log, log.dates, low, high)
    system = log.windows.system[source]
    observed = np.bincount(system, minlength=len(log.assets)) > 0
    events = events.take(kept & observed[events.asset])
    if not events.is_failure.any():
        return log  # the user has narrowed it to just such a stretch
    result = replace(log, events=events, windows=_in_ages(log, source, dates, events), dates=dates, whole=log)
    result = _with_one_name(result)
    return result if observed.all() else result.of_assets(observed)


def service_limits(log: EventLog) -> tuple[Floats, Floats]:
    """Per asset. The day that revealed its coming or going is left out, which keeps its rate unbiased."""
    low, high = np.full(len(log.assets), -np.inf), np.full(len(log.assets), np.inf)
    number = {name: index for index, name in enumerate(log.assets)}
    for each in (own for flaw in log.coverage.of(Kind.SERVICE) for own in flaw.services if own.asset in number):
        low[number[each.asset]] = -np.inf if each.first is None else each.first + 1
        high[number[each.asset]] = np.inf if each.last is None else each.last
    return low, high


def is_new_work(log: EventLog, events: Events) -> Bools:
    types = tuple(flaw.names[0] for flaw in log.coverage.of(Kind.NEW_WORK_TYPE))
    if not types or not log.records:
        return np.zeros(len(events), dtype=bool)
    return are_among(log.records[field_column(log.coverage.type_field)][events.record], types)


def successors(log: EventLog, kind: Kind) -> Ints:
    """For each mode or asset, the number of the name that it has now."""
    names = log.modes if kind is Kind.RENAMED_MODE else log.assets
    number = np.arange(len(names))
    for flaw in log.coverage.of(kind):
        if all(name in names for name in flaw.names):
            old, new = map(names.index, flaw.names)
            number[number == old] = number[new]
    return number


def _cut(log: EventLog, dates: Dates, low: Floats, high: Floats) -> tuple[Ints, Dates]:
    """The pieces of the windows, each with the number of the window that it comes from."""
    holes = np.array(log.coverage.spans(*UNCOVERED), dtype=float).reshape(-1, 2)
    opens, closes = np.append(-np.inf, np.maximum.accumulate(holes[:, 1]) + 1), np.append(holes[:, 0], np.inf)
    system = log.windows.system
    start = np.maximum(np.maximum(dates.start, low[system])[:, None], opens)
    end = np.minimum(np.minimum(dates.end, high[system])[:, None], closes)
    source = np.nonzero(inside := end > start)[0]
    return source, replace(dates.take(source), start=start[inside], end=end[inside])


def _in_ages(log: EventLog, source: Ints, dates: Dates, events: Events) -> Windows:
    assert log.dates
    whole, system = log.windows, log.windows.system[source]
    pace = ((whole.end - whole.start) / np.maximum(log.dates.end - log.dates.start, 1e-9))[source]
    start, end = (whole.start[source] + pace * (edge - log.dates.start[source]) for edge in (dates.start, dates.end))
    # Where the clock stops during downtime, ages do not keep pace with the calendar.
    window = np.searchsorted(system + 1j * dates.start, events.asset + 1j * events.date, side="right") - 1
    if not log.downtime_on_clock:
        np.minimum.at(start, window, events.age)
        np.maximum.at(end, window, events.age)
        follows = np.flatnonzero(np.diff(system) == 0)
        end[follows] = np.maximum(np.minimum(end[follows], start[follows + 1]), start[follows])
    return Windows(system, start, end)


def _with_one_name(log: EventLog) -> EventLog:
    number = successors(log, Kind.RENAMED_MODE)
    kept, number = np.unique(number, return_inverse=True)
    if len(kept) == len(log.modes):
        return log
    events = replace(log.events, mode=np.append(number, -1)[log.events.mode])
    return replace(log, events=events, modes=tuple(log.modes[index] for index in kept))
