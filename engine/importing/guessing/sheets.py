"""Chooses the sheets of a workbook that hold the log, by trying to read a sample of each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from operator import itemgetter

import numpy as np

from engine.arrays import sample_evenly
from engine.errors import InputError
from engine.importing.conversion.work_words import work_topic
from engine.importing.files.grid import Grid
from engine.importing.guessing.cues import Cue, Cues, score
from engine.importing.guessing.headers import KNOWN_HEADER_POINTS, HeaderMeaning, header_evidence
from engine.importing.guessing.roles.start_dates import ONLY_THE_MONTH, start_candidates
from engine.importing.guessing.survey import MOST, NEARLY_ALL, Candidate, ColumnProfile, Survey
from engine.importing.header_rows import find_header_row, read_headers, unique_headers
from engine.importing.life_tables.guessing import ages
from engine.importing.life_tables.guessing.roles import guess_life_roles
from engine.importing.mapping import Role
from engine.importing.table import make_table, reworded_headers
from engine.progress import SILENT, Progress
from engine.text.normalizing import fold_name

_TOP_ROWS = 70  # are all read, because the header is among them
_SAMPLED_ROWS = 250  # of the rest

_LOG_ROLES = (Role.ASSET, Role.TYPE, Role.MODE, Role.DOWNTIME, Role.COST, Role.DESCRIPTION, Role.ORDER)
_FAIR_HEADER_POINTS = 3
_LEAST_DATE_POINTS = 0.5  # a weaker date, such as a due date, does not make a sheet a log
_LEAST_USED_SHARE = 0.2  # of a column's rows; an emptier column says nothing about its sheet
_MOST_EXPORT_DATES = 2
_MOST_ROWS_ON_EXPORT_DATES = 10  # so few rows may well be failures of two days

_UNREADABLE_POINTS = -9.0
_HIDDEN_PENALTY = 8.0  # a hidden sheet is read only if no visible one is a log
_POINTS_PER_TENFOLD_ROWS = 1.5  # the log is longer than its extracts and summaries
_RIVAL_MARGIN = 2.0  # the user is asked about other sheets that come within these points
_MOST_RIVALS = 3

# Two sheets have the same headers if this share is equal, and this share is equal or reworded.
_LEAST_EQUAL_HEADERS = 0.5
_LEAST_MATCHING_HEADERS = 0.7
_FEWEST_COLUMNS_OF_A_LOG = 3  # fewer before an empty column are only the beginning of a table

# A copy is found by comparing rows. With fewer columns or rows, they may be equal by chance.
_FEWEST_COMPARED_COLUMNS = 2
_MOST_COMPARED_COLUMNS = 8
_FEWEST_COPIED_ROWS = 5


@dataclass(frozen=True, eq=False)
class SheetChoice:
    """The sheets to read, and the other sheets that the user may want."""

    chosen: tuple[Grid, ...]
    rivals: tuple[tuple[Grid, ...], ...] = ()  # other choices that would be nearly as good
    logs: tuple[Grid, ...] = ()  # every sheet that could be a log


@dataclass(frozen=True, eq=False)
class _ScoredSheet:
    grid: Grid
    headers: list[str]
    points: float
    timed_rows: float = 0  # an estimate of the rows that have a date or an age
    time_header: str = ""
    log_headers: tuple[str, ...] = ()  # without those of the tables beside the log


_SheetGroup = list[_ScoredSheet]  # sheets with the same headers, such as one for each month


def choose_sheets(grids: Sequence[Grid], progress: Progress = SILENT) -> SheetChoice:
    """Return the sheet that reads best as a log, together with all others that have its headers."""
    if len(grids) == 1:
        return SheetChoice(tuple(grids), logs=tuple(grids))
    sheets = []
    for done, grid in enumerate(grids):
        progress.update(done / len(grids), "Looking at the sheets")
        sheets.append(_score_sheet(grid, progress))
    best, *others = sorted(_group_by_headers(sheets), key=lambda group: -_group_points(group))
    chosen = _sheets_to_read(best)
    rivals = _rival_choices(chosen, best, others)[:_MOST_RIVALS]
    logs = [sheet for sheet in sheets if sheet.timed_rows or sheet in chosen]
    return SheetChoice(_grids_of(chosen), tuple(map(_grids_of, rivals)), _grids_of(logs))


@dataclass(eq=False)
class SheetFacts:
    """What the cues for a sheet look at."""

    survey: Survey

    @cached_property
    def _starts(self) -> list[Candidate]:
        return start_candidates(self.survey, set())

    @cached_property
    def dates(self) -> list[Candidate]:
        """Return the columns that could date a failure, best first."""
        return [date for date in self._starts if date.points > _LEAST_DATE_POINTS]

    @cached_property
    def times(self) -> list[Candidate]:
        """Return the dates, or else the columns of ages, the times between failures, or the months."""
        survey = self.survey
        return (
            self.dates
            or ages.age_candidates(survey, set(), Role.AGE)
            or ages.age_candidates(survey, set(), HeaderMeaning.GAP)
            or [start for start in self._starts if start.objection == ONLY_THE_MONTH]
        )

    @cached_property
    def time_column(self) -> ColumnProfile | None:
        """Return the column that best says when each failure happened, in any layout."""
        headers = self.times[0].headers if self.times else ages.failure_times_across(self.survey)
        if not headers:
            roles, _ = guess_life_roles(self.survey, {}, None, _LEAST_DATE_POINTS)
            headers = roles.get(Role.AGE) or roles.get(Role.COUNT, ())
        return self.survey[headers[0]] if headers else None

    @cached_property
    def used_columns(self) -> list[ColumnProfile]:
        """Return the columns that are not nearly empty."""
        return [column for column in self.survey.columns() if column.filled_share > _LEAST_USED_SHARE]


def roles_named_by_headers(facts: SheetFacts) -> int:
    """Return how many roles the headers name. A log has an asset, a downtime, a cause and so on."""
    return sum(any(_names_role(column, role) for column in facts.used_columns) for role in _LOG_ROLES)


def speaks_of_failures(facts: SheetFacts) -> bool:
    """Return whether a header speaks of failures or maintenance. In a longer log of trips or fuel, none does."""
    return any(
        column.has_term("failure", "repair", "stop") or work_topic(column.header) == "maintenance"
        for column in facts.used_columns
    )


def has_no_time(facts: SheetFacts) -> bool:
    """Return whether the sheet has no dates and no ages. Nothing can be analysed without them."""
    return facts.time_column is None


def points_of_time_column(facts: SheetFacts) -> float:
    """Return the points of the best date or age, up to 5. 'Failure date' marks a log more surely than 'Created'."""
    return min(facts.times[0].points, KNOWN_HEADER_POINTS) if facts.times else 0


def has_dates(facts: SheetFacts) -> bool:
    """Return whether the rows are dated. A summary beside the log may have hours that only look like ages."""
    return bool(facts.dates)


def has_times_in_another_layout(facts: SheetFacts) -> bool:
    """Return whether it is a life table or has its failures across. No single column then earns points as a time."""
    return facts.time_column is not None and not facts.times


def share_of_rows_with_a_time(facts: SheetFacts) -> float:
    """Return the share of rows that have a date or an age. In a log, every row has one."""
    return facts.time_column.filled_share if facts.time_column else 0


def has_only_the_date_of_the_export(facts: SheetFacts) -> bool:
    """Return whether many rows share one or two dates. That is a list of the state on one day."""
    column = facts.time_column
    return (
        column is not None
        and len(column.values) <= _MOST_EXPORT_DATES
        and column.filled_rows > _MOST_ROWS_ON_EXPORT_DATES
    )


def names_each_asset_once(facts: SheetFacts) -> bool:
    """Return whether a dated sheet has one row for each asset. That is a list of assets."""
    if not facts.dates:
        return False
    names = [column for column in facts.used_columns if _names_role(column, Role.ASSET) and column.is_label]
    return bool(names) and all(column.is_unique for column in names)


def has_only_dates_and_numbers(facts: SheetFacts) -> bool:
    """Return whether a dated sheet has no column of words. That is a pivot table or a calendar."""
    has_words = any(column.is_label and column.kinds.numbers < MOST for column in facts.used_columns)
    return bool(facts.dates) and not has_words


SHEET_CUES: Cues[SheetFacts] = (
    Cue(roles_named_by_headers, +0.6),
    Cue(speaks_of_failures, +1.5),
    Cue(has_no_time, -6.0),
    Cue(points_of_time_column, +0.5),
    Cue(has_dates, +2.0),
    Cue(has_times_in_another_layout, +2.0),
    Cue(share_of_rows_with_a_time, +2.0),
    Cue(has_only_the_date_of_the_export, -3.0),
    Cue(names_each_asset_once, -2.5),
    Cue(has_only_dates_and_numbers, -2.0),
)


def _names_role(column: ColumnProfile, role: Role) -> bool:
    return header_evidence(role, column.header) >= _FAIR_HEADER_POINTS


def _score_sheet(grid: Grid, progress: Progress) -> _ScoredSheet:
    """Return the sheet with its points as a log, judged from a sample of its rows."""
    row_count = len(grid.cells)
    top_rows = np.arange(min(_TOP_ROWS, row_count))
    sample = np.append(top_rows, sample_evenly(np.arange(_TOP_ROWS, row_count), _SAMPLED_ROWS))
    try:
        table = make_table([replace(grid, cells=grid.cells[sample])], find_header_row(grid))
    except InputError:
        return _ScoredSheet(grid, [], _UNREADABLE_POINTS)
    facts = SheetFacts(Survey(table, progress))
    points = score(SHEET_CUES, facts)
    if facts.time_column is None:
        return _ScoredSheet(grid, table.headers, points)
    time_header = facts.time_column.header
    timed_rows = facts.time_column.filled_rows * row_count / len(sample)
    return _ScoredSheet(grid, table.headers, points, timed_rows, time_header, _headers_beside(time_header, grid))


def _headers_beside(header: str, grid: Grid) -> tuple[str, ...]:
    """Return the headers of the table that has this one. An empty column parts it from a side table."""
    written, rows_above = read_headers(grid, find_header_row(grid))
    top_rows = grid.cells[rows_above : rows_above + _TOP_ROWS]
    is_used = [bool(text) or bool((top_rows[:, index] != "").any()) for index, text in enumerate(written)]
    for _, run in groupby(zip(unique_headers(written), is_used, strict=True), key=itemgetter(1)):
        headers = tuple(name for name, _ in run)
        if header in headers:
            return headers if len(headers) >= _FEWEST_COLUMNS_OF_A_LOG else ()
    return ()


def _group_by_headers(sheets: list[_ScoredSheet]) -> list[_SheetGroup]:
    """Return the sheets in groups. The best sheet that is still free gathers all free sheets with its headers."""
    groups = []
    free = sheets
    for leader in sorted(sheets, key=lambda sheet: (sheet.grid.hidden, -sheet.points, -sheet.timed_rows)):
        if leader in free:
            group = [sheet for sheet in free if sheet is leader or _has_headers_of(sheet, leader)]
            free = [sheet for sheet in free if sheet not in group]
            groups.append(group)
    return groups


def _has_headers_of(sheet: _ScoredSheet, leader: _ScoredSheet) -> bool:
    """Return whether the sheet can be appended to the leader."""
    if not leader.headers or bool(sheet.timed_rows) != bool(leader.timed_rows):
        return False
    return _are_alike(sheet.headers, leader.headers) or _are_alike(sheet.log_headers, leader.log_headers)


def _are_alike(headers: Sequence[str], usual_headers: Sequence[str]) -> bool:
    """Return whether most of the headers are the usual ones, or those reworded."""
    if not usual_headers:
        return False
    present = set(map(fold_name, headers))
    wanted = set(map(fold_name, usual_headers))
    equal = len(present & wanted)
    reworded = len(reworded_headers(headers, usual_headers))
    column_count = len(present | wanted) - reworded
    return equal >= _LEAST_EQUAL_HEADERS * len(wanted) and equal + reworded >= _LEAST_MATCHING_HEADERS * column_count


def _group_points(group: _SheetGroup) -> float:
    """Return the points of the group's longest sheet, plus points for the number of visible rows."""
    visible = [sheet for sheet in group if not sheet.grid.hidden]
    longest = max(visible or group, key=lambda sheet: (sheet.timed_rows, sheet.points))
    points = longest.points if visible else longest.points - _HIDDEN_PENALTY
    rows = sum(sheet.timed_rows for sheet in visible)
    return points + _POINTS_PER_TENFOLD_ROWS * np.log10(rows + 1)


def _rival_choices(chosen: _SheetGroup, best: _SheetGroup, others: list[_SheetGroup]) -> list[_SheetGroup]:
    """Return the other choices worth a question: the best group with its hidden sheets, then groups nearly as good."""
    least_points = _group_points(best) - _RIVAL_MARGIN
    rivals = [_sheets_to_read(group) for group in others if _group_points(group) > least_points and group[0].timed_rows]
    with_hidden = [sheet for sheet in best if sheet in chosen or (sheet.grid.hidden and sheet.timed_rows)]
    return [with_hidden, *rivals] if len(with_hidden) > len(chosen) else rivals


def _sheets_to_read(group: _SheetGroup) -> _SheetGroup:
    """Return the group without copies, and without hidden sheets unless all are hidden."""
    visible = [sheet for sheet in group if not sheet.grid.hidden]
    sheets = visible or group
    if len(sheets) == 1 or not sheets[0].time_header:
        return sheets
    copies = _copies_among(sheets)
    return [sheet for sheet in sheets if sheet not in copies]


def _copies_among(sheets: _SheetGroup) -> _SheetGroup:
    """Return the sheets that only repeat rows of longer ones, as a month's extract of the whole year does."""
    shared_headers = [header for header in sheets[0].headers if all(header in sheet.headers for sheet in sheets)]
    if len(shared_headers) < _FEWEST_COMPARED_COLUMNS:
        return []
    copies = []
    seen: set[tuple[object, ...]] = set()
    for sheet in sorted(sheets, key=lambda sheet: -len(sheet.grid.cells)):
        rows = _distinct_rows(sheet.grid, shared_headers[:_MOST_COMPARED_COLUMNS])
        if len(rows) >= _FEWEST_COPIED_ROWS and len(rows & seen) >= NEARLY_ALL * len(rows):
            copies.append(sheet)
        seen |= rows
    return copies


def _distinct_rows(grid: Grid, headers: list[str]) -> set[tuple[object, ...]]:
    table = make_table([grid])
    columns = [table.columns[header].tolist() for header in headers if header in table.columns]
    return set(zip(*columns, strict=True))


def _grids_of(sheets: list[_ScoredSheet]) -> tuple[Grid, ...]:
    return tuple(sheet.grid for sheet in sheets)
