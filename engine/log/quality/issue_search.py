"""Searches a dated dataset for every data issue, and for the first and last day on which it is valid."""

import numpy as np

from engine.arrays import Bools, Floats, Ints, pair_codes
from engine.log.assets.observation import Observation
from engine.log.dataset import NO_ASSET, Dataset, field_column
from engine.log.periods import PeriodLength
from engine.log.quality.activity import Activity
from engine.log.quality.calendar_issues import FEWEST_ROWS, find_calendar_issues
from engine.log.quality.explained_silences import ShiftRegister, last_days_down, share_down_by_day
from engine.log.quality.issues import UNCOVERED_KINDS, Coverage, DataIssue, DaySpan, IssueKind
from engine.log.quality.name_issues import find_new_work_types, find_renamings
from engine.log.quality.repeats import find_repeat_issues
from engine.log.quality.service_issues import find_service_issues
from engine.modes.rules import is_free_text
from engine.text.unifying import unify_spellings

# A silence between the edge of a month and the nearest row is taken for chance within these limits.
_LONGEST_EDGE_SILENCE = 8  # days
_MOST_MISSED_ROWS = 3.0  # expected in it; a Poisson count with this mean is 0 with a probability of 5%


def find_coverage(dataset: Dataset, observation: Observation) -> Coverage:
    """Return the data issues of a dataset. A log of ages has none.

    The issues of the calendar are sought first. The others are then sought in the rows that those leave valid.
    """
    rows = np.flatnonzero(dataset.usable & dataset.is_failure & (dataset.events["count"] > 0))
    if not dataset.dated or not len(rows):
        return Coverage()
    days = np.floor(observation.times[rows]).astype(np.int64)
    register = ShiftRegister(dataset)

    issues = _calendar_issues(dataset, observation, register, rows, days)
    is_valid = ~_make_coverage(dataset, issues).is_in_issue(days, *UNCOVERED_KINDS, IssueKind.BATCH)
    rows = rows[is_valid]
    days = days[is_valid]
    if len(rows):
        issues += _asset_issues(dataset, observation, register, rows, days)
    if len(rows) >= FEWEST_ROWS:
        issues += _renamed_modes(dataset, rows, days)
        issues += _new_work_types(dataset, rows, days)
        issues += _repeat_orders(dataset, rows, days)
    return _make_coverage(dataset, issues)


def _make_coverage(dataset: Dataset, issues: list[DataIssue]) -> Coverage:
    """Return the issues, parted into those that are allowed for and those that the user has overruled."""
    allowed_for = tuple(issue for issue in issues if not issue.is_overruled_by(dataset.overruled))
    overruled = tuple(issue for issue in issues if issue.is_overruled_by(dataset.overruled))
    return Coverage(allowed_for, overruled, dataset.type_field)


def _calendar_issues(
    dataset: Dataset, observation: Observation, register: ShiftRegister, rows: Ints, days: Ints
) -> list[DataIssue]:
    """Return the issues in the number of rows on each day, without those that a register of shifts refutes."""

    def is_allowed_for(issue: DataIssue) -> bool:
        return not issue.is_overruled_by(dataset.overruled) and not register.refutes(issue)

    windows = observation.windows
    first_day = int(min(windows.start.min(), days.min()))
    day_after = int(np.ceil(windows.end.max()))
    rows_per_day = np.bincount(days - first_day, minlength=day_after - first_day).astype(float)
    issues = find_calendar_issues(
        rows_per_day,
        first_day,
        share_down=share_down_by_day(dataset, rows, first_day, len(rows_per_day)),
        end_is_given=_is_last_end_given(observation),
        is_allowed_for=is_allowed_for,
    )
    return [issue for issue in issues if not register.refutes(issue)]


def _is_last_end_given(observation: Observation) -> bool:
    """Return whether the user gave the end of every window that lasts to the end of the log."""
    ends = observation.windows.end
    return bool(observation.end_is_given[ends == ends.max()].all())


def _asset_issues(
    dataset: Dataset, observation: Observation, register: ShiftRegister, rows: Ints, days: Ints
) -> list[DataIssue]:
    """Return the assets that were renamed, and then those that came late or left early."""
    asset_of_row, _, names = dataset.named_assets
    asset = asset_of_row[rows]
    is_real_asset = np.array([name != NO_ASSET for name in names])

    def is_unknown(edge_is_given: Bools, edge_of_log: int) -> Bools:
        """Return for each asset whether neither the table of assets nor a register of shifts tells of that edge."""
        has_given_edge = np.bincount(observation.windows.system, edge_is_given, len(names)) > 0
        return is_real_asset & ~has_given_edge & ~register.has_shift_near(edge_of_log)

    may_start_late = is_unknown(observation.start_is_given, days.min())
    may_end_early = is_unknown(observation.end_is_given, days.max())
    activity = Activity.measure(names, asset, days)
    renamings = find_renamings(activity, IssueKind.RENAMED_ASSET, may_start_late & may_end_early)
    for renaming in renamings:
        if not renaming.is_overruled_by(dataset.overruled):
            old_name, new_name = renaming.names
            may_end_early[names.index(old_name)] = False
            may_start_late[names.index(new_name)] = False

    activity = activity.without_stray_last_rows()
    activity = activity.extended_through_stops(last_days_down(dataset, rows))
    activity = activity.with_one_row_per_day()
    return [*renamings, *find_service_issues(activity, may_start_late, may_end_early)]


def _has_useful_modes(dataset: Dataset, row_count: int) -> bool:
    _, names = dataset.named_modes
    return len(names) > 1 and not is_free_text(len(names), row_count)


def _renamed_modes(dataset: Dataset, rows: Ints, days: Ints) -> list[DataIssue]:
    if not _has_useful_modes(dataset, len(rows)):
        return []
    mode_of_row, names = dataset.named_modes
    # The failures without a mode become number 0, which cannot have been renamed.
    activity = Activity.measure(("", *names), mode_of_row[rows] + 1, days)
    return find_renamings(activity, IssueKind.RENAMED_MODE, np.arange(len(names) + 1) > 0)


def _new_work_types(dataset: Dataset, rows: Ints, days: Ints) -> list[DataIssue]:
    """Return the work types that came into use. They are sought only if every row has a type."""
    if dataset.type_field not in dataset.fields:
        return []
    work_type, names = unify_spellings(dataset.events[field_column(dataset.type_field)][rows])
    if len(names) < 2 or (work_type < 0).any():
        return []
    return find_new_work_types(Activity.measure(names, work_type, days), dataset.type_field)


def _repeat_orders(dataset: Dataset, rows: Ints, days: Ints) -> list[DataIssue]:
    """Return the issue of repeat orders, if the failures that name an asset show it."""
    has_asset = dataset.has_named_asset[rows]
    if not has_asset.any():
        return []
    has_modes = _has_useful_modes(dataset, len(rows))
    mode_of_row, _ = dataset.named_modes
    mode = mode_of_row[rows] + 1 if has_modes else np.zeros(len(rows), dtype=np.int64)
    pair = pair_codes(dataset.named_assets.of_events[rows], mode)
    return find_repeat_issues(pair[has_asset], days[has_asset], has_modes=has_modes)


def find_valid_span(observation: Observation, coverage: Coverage, times: Floats) -> DaySpan:
    """Return the first and the last day for which a dated log is valid. `times` are those of its usable rows.

    These are the first and the last covered day. But an export seldom has a row on the very first and last day of its
    months. So the span reaches out to the edge of the month, where the silence up to it may be chance.
    """
    windows = observation.windows
    all_days = np.arange(int(windows.start.min()), int(np.ceil(windows.end.max())))
    covered_days = all_days[~coverage.is_in_issue(all_days, *UNCOVERED_KINDS)]
    if not len(covered_days):
        covered_days = all_days
    first_day = int(covered_days[0])
    last_day = int(covered_days[-1])
    row_count = ((times >= first_day) & (times < last_day + 1)).sum()
    rows_per_working_day = row_count / max(int((~coverage.is_day_off(covered_days)).sum()), 1)

    def may_be_chance(first_silent: int, day_after: int) -> bool:
        working_days = np.count_nonzero(~coverage.is_day_off(np.arange(first_silent, day_after)))
        is_short = day_after - first_silent <= _LONGEST_EDGE_SILENCE
        return is_short and working_days * rows_per_working_day < _MOST_MISSED_ROWS

    month_start, *_, next_month_start = PeriodLength.MONTH.edges(first_day, last_day).tolist()
    has_default_start = first_day == all_days[0] and not observation.start_is_given[windows.start.argmin()]
    has_default_end = last_day == all_days[-1] and not _is_last_end_given(observation)
    if has_default_start and may_be_chance(month_start, first_day):
        first_day = month_start
    if has_default_end and may_be_chance(last_day + 1, next_month_start):
        last_day = next_month_start - 1
    return first_day, last_day
