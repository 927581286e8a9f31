"""The covered part of a log, on which rates and tests rest: the log with its data issues allowed for."""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.dataset import field_column
from engine.log.event_log import EventLog, Events, WindowDates
from engine.log.quality.issues import UNCOVERED_KINDS, IssueKind
from engine.models.recurrence.histories import Windows
from engine.text.unifying import are_among

_ISSUES_THAT_CHANGE_THE_LOG = (
    *UNCOVERED_KINDS,
    IssueKind.BATCH,
    IssueKind.SERVICE,
    IssueKind.NEW_WORK_TYPE,
    IssueKind.RENAMED_MODE,
)
_FEWEST_REGULAR_BATCHES = 3  # so many are expected to happen again
_SHORTEST_WINDOW = 1e-9  # days; avoids a division by zero


def covered_part(log: EventLog, *, keep_what_recurs: bool = False) -> EventLog:
    """Return the log without the time and the rows of its data issues, and with a renamed mode under one name.

    Its `every_row` leads back to the whole log. A new work type and regular batches would mislead a test, but a
    forecast has to expect them again. So `keep_what_recurs` leaves their rows in.
    """
    is_covered_already = log.whole is not None
    if not log.dates or is_covered_already or not log.coverage.issues_of(*_ISSUES_THAT_CHANGE_THE_LOG):
        return log
    service_start, service_end = service_limits(log)
    source_window, dates = _covered_dates(log, log.dates, service_start, service_end)
    is_observed = np.bincount(log.windows.system[source_window], minlength=len(log.assets)) > 0

    events = log.events
    is_in_service = (events.date >= service_start[events.asset]) & (events.date < service_end[events.asset])
    events = events.take(is_in_service & is_observed[events.asset] & _are_valid_events(log, keep_what_recurs))
    if not events.is_failure.any():
        return log  # the user has narrowed it to just the time of an issue
    windows = _windows_in_ages(log, source_window, dates, events)
    covered_log = _join_renamed_modes(replace(log, events=events, windows=windows, dates=dates, whole=log))
    return covered_log if is_observed.all() else covered_log.of_assets(is_observed)


def service_limits(log: EventLog) -> tuple[Floats, Floats]:
    """Return the day from which each asset is covered, and the day from which it no longer is. Both may be infinite.

    The day whose failure revealed an asset's coming or going is left out, which keeps its rate unbiased.
    """
    start = np.full(len(log.assets), -np.inf)
    end = np.full(len(log.assets), np.inf)
    number_of = {name: number for number, name in enumerate(log.assets)}
    for issue in log.coverage.issues_of(IssueKind.SERVICE):
        for dates in issue.service_dates:
            if dates.asset in number_of:
                start[number_of[dates.asset]] = -np.inf if dates.first_day is None else dates.first_day + 1
                end[number_of[dates.asset]] = np.inf if dates.last_day is None else dates.last_day
    return start, end


def is_new_work(log: EventLog, events: Events) -> Bools:
    """Return for each event whether its work type came into use part of the way through the log."""
    new_types = tuple(issue.names[0] for issue in log.coverage.issues_of(IssueKind.NEW_WORK_TYPE))
    if not new_types or not log.records:
        return np.zeros(len(events), dtype=bool)
    return are_among(log.records[field_column(log.coverage.type_field)][events.record], new_types)


def current_name_numbers(log: EventLog, kind: IssueKind) -> Ints:
    """Return for each mode or asset the number of the name that it has now. `kind` is one of the two renamings."""
    names = log.modes if kind is IssueKind.RENAMED_MODE else log.assets
    current_number = np.arange(len(names))
    for issue in log.coverage.issues_of(kind):
        old_name, new_name = issue.names
        if old_name in names and new_name in names:
            current_number[current_number == names.index(old_name)] = current_number[names.index(new_name)]
    return current_number


def _are_valid_events(log: EventLog, keep_what_recurs: bool) -> Bools:
    """Return for each event whether the issues of the whole plant leave it in. A batch keeps one of its failures."""
    events = log.events
    day = np.floor(events.date).astype(np.int64)
    is_valid = ~log.coverage.is_in_issue(day, *UNCOVERED_KINDS)
    if not keep_what_recurs:
        is_valid &= ~is_new_work(log, events)
    keeps_batches = keep_what_recurs and len(log.coverage.spans(IssueKind.BATCH)) >= _FEWEST_REGULAR_BATCHES
    if not keeps_batches:
        in_batch = np.flatnonzero(log.coverage.is_in_issue(day, IssueKind.BATCH) & events.is_failure)
        _, first_of_day = np.unique(day[in_batch], return_index=True)
        is_valid[np.delete(in_batch, first_of_day)] = False
    return is_valid


def _covered_dates(
    log: EventLog, dates: WindowDates, service_start: Floats, service_end: Floats
) -> tuple[Ints, WindowDates]:
    """Return the number of the window from which each covered piece comes, and the dates of those pieces."""
    first_days, last_days = np.array(log.coverage.spans(*UNCOVERED_KINDS), dtype=float).reshape(-1, 2).T
    covered_start = np.append(-np.inf, np.maximum.accumulate(last_days) + 1)
    covered_end = np.append(first_days, np.inf)
    asset = log.windows.system
    # A row for each window, and a column for each covered time between two issues.
    start = np.maximum(np.maximum(dates.start, service_start[asset])[:, None], covered_start)
    end = np.minimum(np.minimum(dates.end, service_end[asset])[:, None], covered_end)
    is_piece = end > start
    source_window, _ = np.nonzero(is_piece)
    return source_window, replace(dates.take(source_window), start=start[is_piece], end=end[is_piece])


def _windows_in_ages(log: EventLog, source_window: Ints, dates: WindowDates, events: Events) -> Windows:
    """Return the covered pieces in ages. Within each of the log's windows, age is taken to grow evenly with time."""
    assert log.dates
    window_days = np.maximum(log.dates.end - log.dates.start, _SHORTEST_WINDOW)
    age_per_day = ((log.windows.end - log.windows.start) / window_days)[source_window]
    first_age = log.windows.start[source_window]
    first_date = log.dates.start[source_window]
    asset = log.windows.system[source_window]
    start = first_age + age_per_day * (dates.start - first_date)
    end = first_age + age_per_day * (dates.end - first_date)
    if log.downtime_on_clock:
        return Windows(asset, start, end)

    # Where the clock stops during downtime, age grows unevenly. So each piece is widened to hold its events, and then
    # cut where it overlaps the next. Complex numbers sort by real part, then imaginary part.
    piece = np.searchsorted(asset + 1j * dates.start, events.asset + 1j * events.date, side="right") - 1
    np.minimum.at(start, piece, events.age)
    np.maximum.at(end, piece, events.age)
    followed = np.flatnonzero(np.diff(asset) == 0)
    end[followed] = np.maximum(np.minimum(end[followed], start[followed + 1]), start[followed])
    return Windows(asset, start, end)


def _join_renamed_modes(log: EventLog) -> EventLog:
    """Return the log with the failures of each renamed mode under its new name."""
    kept_modes, new_number = np.unique(current_name_numbers(log, IssueKind.RENAMED_MODE), return_inverse=True)
    if len(kept_modes) == len(log.modes):
        return log
    events = replace(log.events, mode=np.append(new_number, -1)[log.events.mode])  # preventive work keeps its -1
    return replace(log, events=events, modes=tuple(log.modes[mode] for mode in kept_modes))
