"""Reads the columns of one role as names, numbers or dates, and keeps the cells that could not be read."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats, Ints, Texts, sample_evenly
from engine.errors import InputError
from engine.importing.cells import bulk, dates, values
from engine.importing.cells.kinds import MAJORITY, cell_kind_shares
from engine.importing.cells.names import are_tick_columns, without_placeholders
from engine.importing.files.grid import MergedNumber
from engine.importing.guessing.headers import HeaderMeaning, header_evidence
from engine.importing.mapping import Layout, Mapping, Role
from engine.importing.table import SourceTable
from engine.log.clock import NO_UNIT, are_times_of_day
from engine.log.records import Faults, constant_column
from engine.progress import Progress
from engine.text.unifying import factorize_values, shares_equal_objects

_NumberReader = Callable[[object, str], float]  # takes a cell and the decimal mark

_DATE_ROLES = (Role.START, Role.END, Role.SINCE, Role.UNTIL, Role.LAST_GOOD)
_NUMBER_ROLES = (Role.AGE, Role.DOWNTIME, Role.COST, Role.COUNT, Role.HOURS_PER_WEEK)
_OTHER_AGE_ROLES = (Role.SINCE, Role.UNTIL, Role.LAST_GOOD, Role.FITTED, Role.RUNNING_AGE)  # in a log without dates
_DATE_PARTS = ("year", "month", "day")
_DAY_OR_MONTH_FIRST = re.compile(r"\D*\d\d?[-/\\. ]+\d\d?[-/\\. ]")
_MONTHS_ONLY_NOTE = "The log gives only the month of each row, so each is put on the first day of its month."

# A column is written in one way throughout, so a sample shows its format.
_SAMPLED_CELLS = 2000
_MAX_VOTING_CELLS = 20_000  # for the date order and the decimal mark, which few cells may show
_CELLS_SAMPLED_FOR_UNIT = 200
_CELLS_SAMPLED_FOR_ZONE = 50
_CELLS_PER_CANCEL_CHECK = 5000

_ROUNDING_ERROR = 1e-7  # days, or about 0.01 s


class DecimalMarkError(InputError):
    """The user has to say whether a point or a comma is the decimal mark."""


class ColumnReader:
    """Reads the columns of a table under a mapping. Each result has one entry per row.

    A cell that cannot be read gives NaN, and is kept in `faults`. The `target` of a method names the dataset column
    that the cells are meant for, and is their key there.
    """

    def __init__(self, table: SourceTable, mapping: Mapping, progress: Progress) -> None:
        self.table = table
        self.mapping = mapping
        self.progress = progress
        self.faults: dict[int, Faults] = {}  # by the position of the row
        self.notes: list[str] = []  # what was assumed, for the user
        self.dated = bool(mapping.headers(Role.START))  # otherwise its times are ages
        self._unambiguous_dates_by_header: dict[str, Floats] = {}
        self._votes_by_header: dict[str, values.DecimalMarkVotes] = {}

    def headers(self, role: Role) -> list[str]:
        """Return the headers of a role as the table spells them. Raise an InputError if the table lacks one."""
        return [self.table.require_header(header) for header in self.mapping.headers(role)]

    def text(self, header: str) -> Texts:
        """Return the text of one column, with "" for a blank."""
        codes, distinct_cells = self.table.distinct_cells(header)
        return np.array(self._map_cells(values.read_text, distinct_cells), dtype=object)[codes]

    def joined_text(self, role: Role) -> Texts:
        """Return the text of a role's columns, joined by " / ".

        Where a log has a tick column for each failure mode, the header of the ticked column is the name.
        """
        headers = self.headers(role)
        if not headers:
            return constant_column("", len(self.table))
        columns = [self.text(header) for header in headers]
        if role == Role.ASSET and self._is_dated_log and not self.mapping.as_version_2:
            columns = [without_placeholders(column) for column in columns]
        if role == Role.MODE and are_tick_columns(columns):
            columns = [np.where(column != "", header, column) for column, header in zip(columns, headers, strict=True)]
        joined = columns[0]
        for column in columns[1:]:
            joined = np.where((joined != "") & (column != ""), joined + " / " + column, joined + column)
        return joined

    def numbers(self, header: str, read: _NumberReader, target: str, scale: float = 1.0) -> Floats:
        """Return the numbers of one column, as `read` gives them.

        For speed, plain numbers that are not negative skip `read`, and are multiplied by `scale`. So `read` must give
        the same for them.
        """
        mark = self.decimal_mark(header)
        cells = self.table.columns[header]
        if shares_equal_objects(cells):
            codes, distinct_cells = self.table.distinct_cells(header)
            plain = (bulk.plain_numbers(distinct_cells, mark) * scale)[codes]
        else:
            plain = bulk.plain_numbers(cells, mark) * scale
        # A number that may be invalid is left to `read`, which says what is wrong with it.
        if target == "count":
            plain[(plain % 1 != 0) | (plain > values.MAX_COUNT)] = np.nan
        plain = np.where(plain >= 0, plain, np.nan)
        return self._read_remaining(plain, header, lambda cell: read(cell, mark), target)

    def summed_numbers(self, role: Role, read: _NumberReader, scale: float = 1.0) -> Floats:
        """Return the sum of a role's columns. It is NaN where all are blank, or where one cannot be read."""
        target = str(role)
        total = np.full(len(self.table), np.nan)
        is_workbook = not self.table.separator
        for header in self.headers(role):
            numbers = self.numbers(header, read, target, scale)
            if role in (Role.COST, Role.DOWNTIME) and is_workbook:
                # An amount in a cell that is merged over several rows counts only once.
                numbers[[type(cell) is MergedNumber for cell in self.table.columns[header]]] = np.nan
            total = np.where(np.isnan(total), numbers, total + np.nan_to_num(numbers))
        total[[row for row, faults in self.faults.items() if target in faults]] = np.nan
        return total

    def dates_or_ages(self, header: str, target: str) -> Floats:
        """Return one column as days since 1970 in a dated log, and as ages in any other."""
        if not self.dated:
            return self.numbers(header, lambda cell, mark: values.read_quantity(cell, self.age_unit, mark), target)
        if self._is_dated_log and cell_kind_shares(self.table.columns[header]).months > MAJORITY:
            self._note_once(_MONTHS_ONLY_NOTE)
            return self._read_remaining(np.full(len(self.table), np.nan), header, dates.read_month, target)
        order = self.date_order
        days = self._unambiguous_dates(header).copy()
        is_unread = np.isnan(days)
        days[is_unread] = bulk.plain_dates(self.table.columns[header][is_unread], order)
        return self._read_remaining(days, header, lambda cell: dates.read_date(cell, order), target)

    def dates_with_times(self, role: Role, target: str) -> Floats:
        """Return the days since 1970 that the columns of a role give together.

        The date is in one column, or in one each for year, month and perhaps day. Its time of day may follow.
        Further dates, each perhaps with its time of day, are used in the rows that still have none.
        """
        headers = self.headers(role)
        date_headers = [header for header in headers if not self._holds_times_of_day(header)]
        part_headers = self._year_month_day_headers(date_headers) or self._year_month_headers(date_headers)
        if part_headers:
            days = self._dates_from_parts(part_headers, target)
            took_last_date = np.ones(len(self.table), dtype=bool)
        else:
            days = np.full(len(self.table), np.nan)
            took_last_date = np.zeros(len(self.table), dtype=bool)

        if date_headers:
            # The first date moves to the front, because a time of day that stands before it belongs to it.
            headers.remove(date_headers[0])
            headers.insert(0, date_headers[0])
        for header in headers:
            if header not in date_headers:
                time_of_day = np.nan_to_num(self._times_of_day(header, target))
                days = np.where(took_last_date & (days == np.floor(days)), days + time_of_day, days)
            elif not part_headers:
                took_last_date = np.isnan(days)
                days = np.where(took_last_date, self._dates_for_rows(took_last_date, header, target), days)
        return days

    def elapsed_hours(self, start: Floats) -> Floats:
        """Return the hours from each row's start to its end. If only one has times of day, whole days count."""
        end_headers = self.headers(Role.END)
        if end_headers and all(map(self._holds_times_of_day, end_headers)):
            end = self._end_from_time_of_day(start, end_headers[0])
        else:
            end = self.dates_with_times(Role.END, "downtime")
        if not self.mapping.as_version_1 and (start % 1 > 0).any() != (end % 1 > 0).any():
            start = np.floor(start)
            end = np.floor(end)
        clock_change = np.nan_to_num(self._utc_offsets(Role.END) - self._utc_offsets(Role.START))
        return np.round((end - start) * 24 - clock_change, 6)

    @cached_property
    def date_order(self) -> str:
        """Return "dmy" or "mdy": the user's choice, or else what the log's dates show. It may raise DateOrderError."""
        headers = [header for role in _DATE_ROLES for header in self.headers(role)]
        sample = [cell for header in headers for cell in _distinct_sample(self.table.columns[header], _SAMPLED_CELLS)]
        if dates.looks_swapped_by_excel(sample):
            self.notes.append(
                "Dates with a day up to 12 are real dates and the others are text. Excel may have swapped day and "
                "month when it opened this file. Check them against the original export."
            )
        if self.mapping.date_order:
            return self.mapping.date_order
        voting_cells: list[object] = []
        for header in headers:
            unread = self.table.columns[header][np.isnan(self._unambiguous_dates(header))]
            voting_cells.extend(_distinct_sample(unread[unread != ""], _MAX_VOTING_CELLS))
        return dates.settle_date_order(voting_cells)

    @property
    def has_text_dates(self) -> bool:
        """Return whether the order of day and month plays a part in reading this table."""
        for header in self.headers(Role.START):
            sample = sample_evenly(self.table.columns[header], _SAMPLED_CELLS)
            if any(isinstance(cell, str) and _DAY_OR_MONTH_FIRST.match(cell) for cell in sample):
                return True
        return False

    @cached_property
    def age_unit(self) -> str:
        """Return the unit of ages: the user's choice, or else the first unit that the headers or the cells name."""
        headers = self.headers(Role.AGE)
        cells_per_unit = Counter[str]()
        for header in headers:
            _, distinct_cells = factorize_values(self.table.columns[header][:_SAMPLED_CELLS])
            cells_per_unit.update(map(values.unit_written_in, distinct_cells[:_CELLS_SAMPLED_FOR_UNIT]))
        candidates = [
            self.mapping.age_unit,
            *map(values.unit_named_in, headers),
            *(unit for unit, _ in cells_per_unit.most_common()),
            *map(values.unit_named_in, self.headers(Role.LAST_GOOD)),
        ]
        return next((unit for unit in candidates if unit), NO_UNIT)

    def decimal_mark(self, header: str) -> str:
        """Return a column's decimal mark: the user's choice, or else what the column or the log's other numbers show.

        Raise a DecimalMarkError if nothing shows it, and it matters.
        """
        if self.mapping.decimal_mark:
            return self.mapping.decimal_mark
        points, commas, ambiguous_example = self._decimal_mark_votes(header)
        if points == commas:
            votes_of_log = [self._decimal_mark_votes(other) for other in self._headers_of_numbers()]
            points = sum(votes.points for votes in votes_of_log)
            commas = sum(votes.commas for votes in votes_of_log)
        if points != commas or not ambiguous_example:
            return "," if commas > points else "."
        if self.table.separator == "," and "." in ambiguous_example:
            return "."
        if header in self.headers(Role.COST):
            return "," if "." in ambiguous_example else "."  # money has no third decimal
        raise DecimalMarkError(
            f"In '{header}', {ambiguous_example} could be a decimal fraction or a whole number of thousands. Choose "
            "the decimal mark.",
            flag="--decimal-mark . or ,",
        )

    @property
    def _is_dated_log(self) -> bool:
        return self.dated and self.mapping.layout is Layout.EVENTS

    def _note_once(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _headers_of_numbers(self) -> set[str]:
        roles = _NUMBER_ROLES if self.dated else _NUMBER_ROLES + _OTHER_AGE_ROLES
        return {header for role in roles for header in self.headers(role)}

    def _decimal_mark_votes(self, header: str) -> values.DecimalMarkVotes:
        """Return what a sample of a column says about its decimal mark. If that is a tie, more cells are asked."""
        if header not in self._votes_by_header:
            cells = self.table.columns[header]
            votes = values.decimal_mark_votes(_distinct_sample(cells, _SAMPLED_CELLS))
            if votes.points == votes.commas and len(cells) > _SAMPLED_CELLS:
                _, distinct_cells = self.table.distinct_cells(header)
                may_have_mark = [cell for cell in distinct_cells if type(cell) is str and not cell.isdigit()]
                votes = values.decimal_mark_votes(may_have_mark[:_MAX_VOTING_CELLS])
            self._votes_by_header[header] = votes
        return self._votes_by_header[header]

    def _unambiguous_dates(self, header: str) -> Floats:
        """Return the plain dates of a column that need no date order, and NaN for its other cells."""
        if header not in self._unambiguous_dates_by_header:
            self._unambiguous_dates_by_header[header] = bulk.plain_dates(self.table.columns[header], "")
        return self._unambiguous_dates_by_header[header]

    def _dates_for_rows(self, is_needed: Bools, header: str, target: str) -> Floats:
        """Return the dates of a column. An unreadable cell is kept only in a row that needs it and has no fault yet."""
        earlier_faults = {row: dict(faults) for row, faults in self.faults.items()}
        days = self.dates_or_ages(header, target)
        self.faults = {row: faults for row, faults in self.faults.items() if is_needed[row]} | earlier_faults
        return days

    def _year_month_day_headers(self, headers: list[str]) -> list[str]:
        """Return the headers in the order year, month, day, or [] if they are not the three parts of a date.

        The headers may say which is which. Otherwise the year is first, unless the last column has four digits.
        """
        if len(headers) != len(_DATE_PARTS):
            return []
        if any(cell_kind_shares(self.table.columns[header]).dates > MAJORITY for header in headers):
            return []
        best_headers = [max(headers, key=lambda header: header_evidence(part, header)) for part in _DATE_PARTS]
        if len(set(best_headers)) == len(_DATE_PARTS) and all(map(header_evidence, _DATE_PARTS, best_headers)):
            return best_headers
        first, middle, last = headers
        digits_in_last = max((len(text) for text in self.text(last) if text.isdigit()), default=0)
        if digits_in_last != 4:
            return headers
        return [last, first, middle] if self.mapping.date_order == "mdy" else [last, middle, first]

    def _year_month_headers(self, headers: list[str]) -> list[str]:
        """Return two headers in the order year, month, or [] if they do not name those, or stand over whole dates."""
        if len(headers) != 2 or any(
            cell_kind_shares(self.table.columns[header]).dates > MAJORITY for header in headers
        ):
            return []
        for year, month in (headers, headers[::-1]):
            if header_evidence(HeaderMeaning.YEAR, year) > 0 and header_evidence(HeaderMeaning.MONTH, month) > 0:
                return [year, month]
        return []

    def _dates_from_parts(self, headers: list[str], target: str) -> Floats:
        """Return the days since 1970 that the columns of year, month and perhaps day give."""
        if len(headers) < len(_DATE_PARTS):
            self._note_once(_MONTHS_ONLY_NOTE)
        cells = np.empty(len(self.table), dtype=object)
        cells[:] = list(zip(*(self.table.columns[header] for header in headers), strict=True))
        return self._read_cells(np.arange(len(cells)), cells, lambda parts: dates.date_from_parts(*parts), target)

    def _holds_times_of_day(self, header: str) -> bool:
        return cell_kind_shares(self.table.columns[header]).clock_times > MAJORITY

    def _times_of_day(self, header: str, target: str) -> Floats:
        return self._read_remaining(np.full(len(self.table), np.nan), header, dates.read_time_of_day, target)

    def _end_from_time_of_day(self, start: Floats, header: str) -> Floats:
        """Return each row's end where only its time of day is written. It is on the day of the start, or the next."""
        end = np.floor(start) + self._times_of_day(header, "downtime") % 1
        end = np.where(end < start - _ROUNDING_ERROR, end + 1, end)
        # Without a time of day at the start, the end says nothing of the downtime.
        has_start_time = start % 1 > 0
        if are_times_of_day(start):  # then a start at 00:00 is midnight
            has_start_time |= ~self._lacks_start_time()
        return np.where(has_start_time, end, np.nan)

    def _lacks_start_time(self) -> Bools:
        """Return for each row whether the start has a column for its time of day, and that cell is blank."""
        is_blank = np.zeros(len(self.table), dtype=bool)
        for header in self.headers(Role.START):
            if self._holds_times_of_day(header):
                is_blank |= self.text(header) == ""
        return is_blank

    def _utc_offsets(self, role: Role) -> Floats:
        """Return each row's offset from UTC in hours, or NaN where the role's columns give none."""
        offsets = np.full(len(self.table), np.nan)
        for header in self.headers(role):
            cells = self.table.columns[header]
            sampled_offsets = [dates.utc_offset(cell) for cell in sample_evenly(cells, _CELLS_SAMPLED_FOR_ZONE)]
            if not np.isnan(sampled_offsets).all():
                column_offsets = np.array(self._map_cells(dates.utc_offset, cells), dtype=float)
                offsets = np.where(np.isnan(offsets), column_offsets, offsets)
        return offsets

    def _read_remaining(self, known: Floats, header: str, read: Callable[[object], float], target: str) -> Floats:
        """Return `known`, after filling in each of its NaNs with what `read` gives for that row's cell."""
        rows = np.flatnonzero(np.isnan(known))
        known[rows] = self._read_cells(rows, self.table.columns[header][rows], read, target)
        return known

    def _read_cells(self, rows: Ints, cells: Texts, read: Callable[[Any], float], target: str) -> Floats:
        """Return what `read` gives for the cells of these rows, and keep the faults. Equal cells are read once."""
        codes, distinct_cells = factorize_values(cells)
        reason_of_cell: dict[object, str] = {}

        def read_or_keep_reason(cell: object) -> float:
            try:
                return read(cell)
            except values.CellError as error:
                reason_of_cell[cell] = str(error)
                return np.nan

        distinct_values = np.array(self._map_cells(read_or_keep_reason, distinct_cells), dtype=float)
        if reason_of_cell:
            is_unreadable = np.array([cell in reason_of_cell for cell in distinct_cells])[codes]
            for index in np.flatnonzero(is_unreadable).tolist():
                fault = (values.as_text(cells[index]), reason_of_cell[distinct_cells[codes[index]]])
                self.faults.setdefault(int(rows[index]), {}).setdefault(target, fault)
        return distinct_values[codes]

    def _map_cells(self, read: Callable[[object], object], cells: Texts) -> list[object]:
        """Return what `read` gives for each cell. The user can cancel on the way."""
        results: list[object] = []
        for start in range(0, len(cells), _CELLS_PER_CANCEL_CHECK):
            self.progress.check()
            results += map(read, cells[start : start + _CELLS_PER_CANCEL_CHECK])
        return results


def _distinct_sample(cells: Texts, sample_size: int) -> Texts:
    """Return the distinct cells in a sample from all over a column."""
    _, distinct_cells = factorize_values(sample_evenly(cells, sample_size))
    return distinct_cells
