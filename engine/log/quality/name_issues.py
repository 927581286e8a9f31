"""Data issues in the names that are logged: assets and modes that are renamed, and work types that come into use."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.clock import day_name
from engine.log.quality.activity import Activity
from engine.log.quality.issues import DataIssue, IssueKind
from engine.models.plant.lulls import thin_start_length
from engine.text import phrases

# Which names may have stopped or started.
_FEWEST_ROWS_TO_RENAME = 6
_SHORTEST_SILENCE = 0.1  # of the log
_FALSE_ALARM_PROBABILITY = 0.1  # for all names together; it can be high, because a partner has to fit too
_FAILURES_PER_CLUSTER = {
    IssueKind.RENAMED_MODE: 1,
    IssueKind.RENAMED_ASSET: 2,
}  # an asset's failures are not independent
_MOST_CANDIDATES = 200  # old names, and new names; every pair is compared

# When a new name continues an old one. The limits for assets are tighter, because assets also come and go.
_RATE_RATIO_LIMITS = {IssueKind.RENAMED_MODE: (0.3, 3.3), IssueKind.RENAMED_ASSET: (0.5, 2)}
_MOST_MISSED_ROWS = {IssueKind.RENAMED_MODE: 8, IssueKind.RENAMED_ASSET: 4}  # expected between the two names
_MOST_OVERLAPPING_ROWS = 3  # expected while an old and a new mode are both in use
_MOST_RENAMINGS = 3

# When a work type is new.
_FEWEST_ROWS_OF_TYPE = 15
_MOST_TYPES = 20  # the commonest are searched
_LEAST_SHARE_BEFORE_TYPE = 0.15  # of the log, so that there is an earlier rate to compare with
_FEWEST_ROWS_BEFORE_TYPE = 30
_LEAST_ADDED_RATE = 0.2  # of the earlier rate; a rarer type misleads no test
_LEAST_NET_SHARE = 0.6  # of the type's rate, by which the total must rise; otherwise it replaces other types


def find_renamings(activity: Activity, kind: IssueKind, is_candidate: Bools) -> list[DataIssue]:
    """Return an issue for each name that stops just as another starts, at much the same rate. The busiest come first.

    `kind` says whether the names are those of modes or of assets.
    """
    stopped = _names_with_silence(activity, activity.silence_after, kind, is_candidate)
    started = _names_with_silence(activity, activity.silence_before, kind, is_candidate)
    if not len(stopped) or not len(started):
        return []
    if kind is IssueKind.RENAMED_ASSET and max(len(stopped), len(started)) > _MOST_RENAMINGS:
        return []  # in a fleet where many come and go, some will do so at the same time by chance
    fits = _may_continue(activity, stopped, started, kind)
    # Where several could be the successor, none is named.
    is_only_fit = fits & (fits.sum(axis=0) == 1) & (fits.sum(axis=1) == 1)[:, None]
    pairs = [(stopped[row], started[column]) for row, column in np.argwhere(is_only_fit)]
    pairs.sort(key=lambda pair: -activity.row_count[pair[0]])
    return [_renaming_issue(activity, kind, old, new) for old, new in pairs[:_MOST_RENAMINGS]]


def _names_with_silence(activity: Activity, silence: Floats, kind: IssueKind, is_candidate: Bools) -> Ints:
    """Return the candidates whose silence is long and improbable.

    n independent clusters of failures all miss a share s of the log with the probability (1 − s)ⁿ.
    """
    cluster_count = activity.row_count / _FAILURES_PER_CLUSTER[kind]
    probability = (1 - np.minimum(silence, 1)) ** cluster_count
    is_silent = (silence > _SHORTEST_SILENCE) & (probability < _FALSE_ALARM_PROBABILITY / len(activity.names))
    has_enough_rows = activity.row_count >= _FEWEST_ROWS_TO_RENAME
    return np.flatnonzero(is_candidate & has_enough_rows & is_silent)[:_MOST_CANDIDATES]


def _may_continue(activity: Activity, stopped: Ints, started: Ints, kind: IssueKind) -> Bools:
    """Return whether each name that started (a column) may continue each name that stopped (a row).

    Time is counted in rows of the whole log, so that the plant's busy and quiet times do not matter.
    """
    old = stopped[:, None]
    new = started[None, :]
    start = activity.rows_before(activity.first_day)
    end = activity.rows_before(activity.last_day + 1)
    rate = activity.row_count / np.maximum(end - start, 1)
    lowest_ratio, highest_ratio = _RATE_RATIO_LIMITS[kind]
    rate_ratio = rate[new] / rate[old]
    has_like_rate = (rate_ratio > lowest_ratio) & (rate_ratio < highest_ratio)

    missed_rows = (start[new] - end[old]) * np.minimum(rate[new], rate[old])  # negative where they overlap
    follows = activity.first_day[new] >= activity.last_day[old]
    if kind is IssueKind.RENAMED_MODE:
        follows |= missed_rows > -_MOST_OVERLAPPING_ROWS
    starts_later = activity.first_day[new] > activity.first_day[old]
    return has_like_rate & follows & starts_later & (missed_rows < _MOST_MISSED_ROWS[kind])


def _renaming_issue(activity: Activity, kind: IssueKind, old: int, new: int) -> DataIssue:
    noun = "mode" if kind is IssueKind.RENAMED_MODE else "asset"
    old_name = activity.names[old]
    new_name = activity.names[new]
    return DataIssue(
        kind,
        f"The {noun} '{old_name}' stops on {day_name(activity.last_day[old])}, and '{new_name}' starts on "
        f"{day_name(activity.first_day[new])}",
        f"That looks like one {noun} under a new name. Tests take the two as one.",
        f"If it is the same {noun}, give both one name.",
        names=(old_name, new_name),
    )


def find_new_work_types(activity: Activity, header: str) -> list[DataIssue]:
    """Return an issue for each work type that appears part of the way through, and adds to the other types.

    `header` is that of the column with the types. A type that only replaces others is no issue.
    """
    type_count = min(np.count_nonzero(activity.row_count >= _FEWEST_ROWS_OF_TYPE), _MOST_TYPES)
    issues = []
    for work_type in np.argsort(-activity.row_count, kind="stable")[:type_count]:
        first_day = _late_first_day(activity, work_type)
        if first_day is not None and _adds_to_other_types(activity, work_type, first_day):
            issues.append(_new_type_issue(activity, work_type, first_day, header))
    return issues


def _late_first_day(activity: Activity, work_type: int) -> int | None:
    """Return the day on which a work type came into regular use, or None if it may have been so from the start.

    A few early rows of it do not make it old.
    """
    days = activity.day_of_row
    is_of_type = activity.name_of_row == work_type
    first_row_day = int(activity.first_day[work_type])
    thin_day_count = thin_start_length(np.bincount(days[is_of_type] - days.min()).astype(float))
    first_day = max(first_row_day, int(days.min()) + thin_day_count)

    silence = activity.silence_before
    was_absent = activity.is_improbable(silence)[work_type] and silence[work_type] > _LEAST_SHARE_BEFORE_TYPE
    earlier_other_rows = (~is_of_type & (days < first_day)).sum()
    fewest_earlier_rows = max(_LEAST_SHARE_BEFORE_TYPE * (~is_of_type).sum(), _FEWEST_ROWS_BEFORE_TYPE)
    was_rare = first_day > first_row_day and earlier_other_rows > fewest_earlier_rows
    return first_day if was_absent or was_rare else None


def _adds_to_other_types(activity: Activity, work_type: int, first_day: int) -> bool:
    """Return whether a work type is common from its first day, and raises the rate of all rows by most of its own."""
    days = activity.day_of_row
    is_of_type = activity.name_of_row == work_type
    is_later = days >= first_day
    earlier_rate = (~is_later).sum() / (first_day - days.min())
    later_day_count = days.max() - first_day + 1
    type_rate = (is_later & is_of_type).sum() / later_day_count
    other_rate = (is_later & ~is_of_type).sum() / later_day_count
    rise = other_rate + type_rate - earlier_rate
    return bool(type_rate >= _LEAST_ADDED_RATE * earlier_rate and rise >= _LEAST_NET_SHARE * type_rate)


def _new_type_issue(activity: Activity, work_type: int, first_day: int, header: str) -> DataIssue:
    name = activity.names[work_type]
    row_count = int(((activity.name_of_row == work_type) & (activity.day_of_row >= first_day)).sum())
    return DataIssue(
        IssueKind.NEW_WORK_TYPE,
        f"'{name}' under {header} came into use on {day_name(first_day)}, and adds "
        f"{phrases.counted(row_count, 'failure')}",
        "Such work may have gone unlogged before, so tests leave those rows out. The forecast counts them.",
        "Ask whether such work was logged before, and whether it is a breakdown.",
        spans=((first_day, int(activity.day_of_row.max())),),
        names=(name,),
    )
