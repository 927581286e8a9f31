"""The data checks: things in a dataset that deserve a look, with remedies that take one click.

They show the data issues, the rows that are wrong, the open stops, and the rows that may be one stoppage.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.arrays import Ints
from engine.log.assets.observation import Observation, why_outside
from engine.log.clock import span_name
from engine.log.dataset import ASSET_SCHEMA, Dataset, OpenStop
from engine.log.lives import Contradiction, find_contradictions
from engine.log.quality import stoppages
from engine.log.quality.data_warnings import future_rows, usable_rows_with_bad_cell
from engine.log.quality.issues import UNCOVERED_KINDS, Coverage, DataIssue, IssueKind, ServiceDates
from engine.log.quality.open_stops import describe_stops, with_stops_answered
from engine.log.quality.service_issues import describe_silence
from engine.log.records import FAULTS, Records
from engine.text import phrases

_MOST_LISTED_ASSETS = 1000
_MOST_SEPARATE_OPEN_STOPS = 6  # more share one check
_SAME_DAY_SHARE_BY_CHANCE = 0.05  # of the rows; so many may well share their asset and day by coincidence
_WHAT_MERGING_DOES = "Merging makes one failure of them, adds up their costs, and counts shared downtime once."


@dataclass(frozen=True)
class Remedy:
    """An edit that answers a data check."""

    label: str  # of its button
    apply: Callable[[], Dataset]  # gives the edited dataset


@dataclass(frozen=True, eq=False)
class DataCheck:
    """One thing in a dataset that deserves a look."""

    title: str
    advice: str
    rows: Ints  # positions in Dataset.events
    reason: Callable[[int], str]  # says why one of those rows is listed
    remedies: tuple[Remedy, ...] = ()
    needs_attention: bool = True  # otherwise it only informs
    details: tuple[str, ...] = ()  # lines about assets or periods, which follow the rows
    issue_key: str = ""  # the key of the data issue that it shows, if it shows one


def check_dataset(dataset: Dataset, observation: Observation | None, coverage: Coverage) -> list[DataCheck]:
    """Return the data checks that have something to show. Those that need attention come first.

    `observation` is None for life data, and where the assets' windows are in error.
    """
    row_checks = [*_impossible_row_checks(dataset, observation), *_bad_row_checks(dataset)]
    if not dataset.lives:
        row_checks += [*_open_stop_checks(dataset), _duplicate_check(dataset), _same_order_check(dataset)]
        if dataset.dated:
            row_checks += _same_time_checks(dataset)
    checks = [_issue_check(dataset, coverage, issue) for issue in (*coverage.issues, *coverage.overruled)]
    checks += [check for check in row_checks if len(check.rows)]
    return sorted(checks, key=lambda check: not check.needs_attention)


def _title(rows: Ints, problem: str) -> str:
    return f"{phrases.counted(len(rows), 'row')} {problem}"


def _date_of_row(dataset: Dataset, row: int) -> str:
    return f"dated {dataset.show_time(dataset.events['time'][row])}"


def _leave_out(dataset: Dataset, rows: Ints, reason: str) -> Dataset:
    return replace(dataset, events=dataset.events.changed(rows, left_out=reason))


# Data issues


def _issue_check(dataset: Dataset, coverage: Coverage, issue: DataIssue) -> DataCheck:
    """Return the check in which the user can overrule a data issue, or take that back."""
    is_overruled = issue in coverage.overruled
    if is_overruled:
        title = f"Overruled: {issue.title}"
        advice = "The log is taken as it stands here, and no allowance is made."
        remedies = [Remedy("Allow for it again", partial(_allow_for, dataset, coverage, issue))]
    else:
        title = issue.title
        advice = f"{issue.title}. {issue.treatment} Totals hold every row."
        remedies = [Remedy("Overrule: take the log as it stands", partial(_overrule, dataset, issue))]
    if issue.service_dates:
        write_dates = partial(_with_service_dates, dataset, issue.service_dates)
        remedies.append(Remedy("Write these dates under Assets", write_dates))

    details = [describe_silence(dates) for dates in issue.service_dates[:_MOST_LISTED_ASSETS]]
    if issue.kind is IssueKind.GAP:
        details += [f"Silent {span_name(*span)}" for span in sorted(issue.spans)]
    return DataCheck(
        title,
        advice,
        _failures_during(dataset, issue),
        partial(_date_of_row, dataset),
        tuple(remedies),
        needs_attention=issue.kind in (IssueKind.SERVICE, IssueKind.STRAY) and not is_overruled,
        details=tuple(details),
        issue_key=issue.key,
    )


def _failures_during(dataset: Dataset, issue: DataIssue) -> Ints:
    """Return the failures in a batch or in time that is not covered. Other issues list no rows."""
    if issue.kind not in (*UNCOVERED_KINDS, IssueKind.BATCH):
        return np.empty(0, dtype=np.int64)
    rows = np.flatnonzero(dataset.usable & dataset.is_failure)
    days = np.floor(dataset.events["time"][rows]).astype(np.int64)
    return rows[Coverage((issue,)).is_in_issue(days, issue.kind)]


def _overrule(dataset: Dataset, issue: DataIssue) -> Dataset:
    return replace(dataset, overruled=(*dataset.overruled, issue.key))


def _allow_for(dataset: Dataset, coverage: Coverage, issue: DataIssue) -> Dataset:
    """Return the dataset with an issue no longer overruled. The others stay so, even if one word overruled them all."""
    other_keys = dict.fromkeys(other.key for other in coverage.overruled if other is not issue)
    return replace(dataset, overruled=tuple(key for key in other_keys if not issue.is_overruled_by((key,))))


def _with_service_dates(dataset: Dataset, service_dates: tuple[ServiceDates, ...]) -> Dataset:
    """Return the dataset with these dates in the blank cells of its table of assets.

    The dates reach out to any stray row of the asset, which would otherwise lie outside observation.
    """
    asset_of_event, asset_of_row, names = dataset.named_assets
    number_of = {name: number for number, name in enumerate(names)}
    unlisted = np.setdiff1d([number_of[dates.asset] for dates in service_dates], asset_of_row)
    new_rows = Records.of(ASSET_SCHEMA, len(unlisted), asset=[names[asset] for asset in unlisted])
    assets = dataset.assets.joined(new_rows)
    asset_of_row = np.append(asset_of_row, unlisted)

    first_days = {number_of[dates.asset]: dates.first_day for dates in service_dates if dates.first_day is not None}
    last_days = {number_of[dates.asset]: dates.last_day for dates in service_dates if dates.last_day is not None}
    for column, day_of_asset, outermost in (("start", first_days, np.fmin), ("end", last_days, np.fmax)):
        time = np.full(len(names), np.nan)
        time[list(day_of_asset)] = list(day_of_asset.values())
        outermost.at(time, asset_of_event[dataset.usable], dataset.events["time"][dataset.usable])
        rows = np.isin(asset_of_row, list(day_of_asset)) & assets.is_blank(column)
        assets = assets.changed(rows, **{column: np.floor(time[asset_of_row[rows]])})
    return replace(dataset, assets=assets)


# Rows that are wrong


def _leave_out_check(
    dataset: Dataset, rows: Ints, problem: str, advice: str, reason: Callable[[int], str]
) -> DataCheck:
    """Return a check whose remedy leaves its rows out, with `problem` as the reason."""
    remedy = Remedy("Leave them out", partial(_leave_out, dataset, rows, problem))
    return DataCheck(_title(rows, problem), advice, rows, reason, (remedy,))


def _impossible_row_checks(dataset: Dataset, observation: Observation | None) -> list[DataCheck]:
    """Return the checks of the rows that stop every analysis."""
    checks = []
    if observation:
        advice = "Nothing can be analysed until these rows, or the assets' start and end, are mended."
        reason = partial(why_outside, dataset, observation)
        checks.append(_leave_out_check(dataset, observation.outside, "outside observation", advice, reason))
    checks += [_contradiction_check(dataset, contradiction) for contradiction in reversed(find_contradictions(dataset))]
    return checks


def _contradiction_check(dataset: Dataset, contradiction: Contradiction) -> DataCheck:
    clause = contradiction.clause
    advice = "Nothing can be analysed until these rows are mended or left out."
    return _leave_out_check(dataset, contradiction.rows, f"in which {clause}", advice, lambda row: clause)


def _bad_row_checks(dataset: Dataset) -> list[DataCheck]:
    """Return the checks of the rows that are unreadable, have a bad cell, lie in the future, or are left out."""
    events = dataset.events
    with_bad_cell = usable_rows_with_bad_cell(dataset)
    left_out = np.flatnonzero(~events.is_blank("left_out"))
    return [
        _leave_out_check(
            dataset,
            np.flatnonzero(dataset.unreadable),
            "not readable",
            "They are not analysed until you mend them.",
            dataset.why_unreadable,
        ),
        DataCheck(
            _title(with_bad_cell, "with a cell that is not readable"),
            "The row is used, and that cell counts as not recorded.",
            with_bad_cell,
            lambda row: "; ".join(reason for _, reason in events[FAULTS][row].values()),
        ),
        _leave_out_check(
            dataset,
            future_rows(dataset),
            "dated in the future",
            "Planned work and slips in the year stretch the period, and make the failure rate look low.",
            partial(_date_of_row, dataset),
        ),
        DataCheck(
            _title(left_out, "left out"),
            "They stay in the table, greyed. You can include any of them again.",
            left_out,
            lambda row: events["left_out"][row],
            needs_attention=False,
        ),
    ]


# Open stops


def _open_stop_checks(dataset: Dataset) -> list[DataCheck]:
    """Return a check for each open stop, or one for all of them where there are many."""
    rows = dataset.open_stops
    if len(rows) > _MOST_SEPARATE_OPEN_STOPS:
        return [_open_stop_check(dataset, rows)]
    return [_open_stop_check(dataset, np.array([row])) for row in rows]


def _open_stop_check(dataset: Dataset, rows: Ints) -> DataCheck:
    answers = set(dataset.events["open_stop"][rows])
    needs_answer = OpenStop.UNANSWERED in answers
    if needs_answer:
        opening = "Still down?"
    elif answers == {OpenStop.DOWN}:
        opening = "Counted as still down:"
    else:
        opening = "Counted as running again:"
    return DataCheck(
        f"{opening} {describe_stops(dataset, rows)}",
        "The stop has a start and no end, and the machine has not failed since. If it is still down, its downtime "
        "runs to the end of the log. If you know how long it took, type the hours into its row.",
        rows,
        lambda row: describe_stops(dataset, np.array([row])),
        (
            Remedy("Still down", partial(with_stops_answered, dataset, rows, OpenStop.DOWN)),
            Remedy("Running again", partial(with_stops_answered, dataset, rows, OpenStop.ENDED)),
        ),
        needs_attention=needs_answer,
    )


# Rows that may be one stoppage


def _follower_check(dataset: Dataset, leader: Ints, problem: str, advice: str, *remedies: Remedy) -> DataCheck:
    """Return a check of the rows that go with an earlier one. `leader` gives that earlier row for each row."""

    def reason(row: int) -> str:
        return f"goes with row {dataset.row_name(leader[row])}"

    rows = stoppages.followers(leader)
    return DataCheck(_title(rows, problem), advice, rows, reason, remedies)


def _duplicate_check(dataset: Dataset) -> DataCheck:
    leader = stoppages.leaders_of_duplicates(dataset)
    advice = "They are counted as separate events. If they were entered twice, leave them out."
    remedy = Remedy("Leave the repeats out", partial(_leave_out, dataset, stoppages.followers(leader), "a duplicate"))
    return _follower_check(dataset, leader, "identical to an earlier row", advice, remedy)


def _same_order_check(dataset: Dataset) -> DataCheck:
    leader = stoppages.leaders_by_order(dataset)
    advice = f"One order may have a row per task. {_WHAT_MERGING_DOES}"
    remedy = Remedy("Merge by order", partial(stoppages.merge_into_leaders, dataset, leader))
    return _follower_check(dataset, leader, "repeating an order number", advice, remedy)


def _same_time_checks(dataset: Dataset) -> list[DataCheck]:
    """Return the check of an asset's failures on one day, and that of its stops that overlap."""
    advice = f"Each is counted as a failure, though several may be one stoppage. {_WHAT_MERGING_DOES}"

    day_leader = stoppages.leaders_by_day(dataset)
    day_remedies = [Remedy("Merge by day", partial(stoppages.merge_into_leaders, dataset, day_leader))]
    has_any_time_of_day = (dataset.events["time"] % 1 > 0).any()
    if has_any_time_of_day:
        day_remedies.append(Remedy("Merge within an hour", partial(_merge_within_hours, dataset, 1)))
        day_remedies.append(Remedy("Merge within 8 hours", partial(_merge_within_hours, dataset, 8)))
    day_check = _follower_check(dataset, day_leader, "repeating an asset and day", advice, *day_remedies)
    is_more_than_chance = len(day_check.rows) > _SAME_DAY_SHARE_BY_CHANCE * len(dataset.events)

    overlap_leader = stoppages.leaders_by_overlap(dataset)
    overlap_remedy = Remedy("Merge the overlaps", partial(stoppages.merge_into_leaders, dataset, overlap_leader))
    return [
        replace(day_check, needs_attention=is_more_than_chance),
        _follower_check(dataset, overlap_leader, "starting while the asset was still down", advice, overlap_remedy),
    ]


def _merge_within_hours(dataset: Dataset, hours: float) -> Dataset:
    return stoppages.merge_into_leaders(dataset, stoppages.leaders_within_hours(dataset, hours))
