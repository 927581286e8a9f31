"""Reads the columns of one role as names, numbers, dates or durations, keeping what could not be read."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, Texts, spread_over
from engine.errors import InputError
from engine.importing.cells import bulk, dates, values
from engine.importing.cells.kinds import kinds_in
from engine.importing.files.grid import MergedNumber
from engine.importing.guessing.headers import header_evidence
from engine.importing.mapping import Mapping
from engine.importing.table import SourceTable
from engine.log.clock import NO_UNIT, are_times_of_day
from engine.log.records import Faults, filled
from engine.progress import Progress
from engine.text.unifying import factorize_values, shares_equal_objects

_NUMERIC_ROLES = ("age", "downtime", "cost", "count", "hours_per_week")
_OTHER_AGES = ("since", "until", "last_good", "fitted", "running_age")
_DATE_PARTS = ("year", "month", "day")
_DAY_OR_MONTH_FIRST = re.compile(r"\D*\d\d?[-/. ]+\d\d?[-/. ]")
_VOTERS = 20_000


class DecimalMarkError(InputError):
    """The user has to say whether a point or a comma is the decimal mark."""


class ColumnReader:
    """`faults` collects the unreadable cells by row, under the name of the dataset column that they were meant for."""

    def __init__(self, table: SourceTable, mapping: Mapping, progress: Progress) -> None:
        self.table, self.mapping, self.progress = table, mapping, progress
        self.faults: dict[int, Faults] = {}
        self.notes: list[str] = []
        self.dated = bool(mapping.captions("start"))
        self._plain_dates: dict[str, Floats] = {}
        self._votes: dict[str, tuple[int, int, str]] = {}

    def captions(self, role: str) -> list[str]:
        return [self.table.require_header(caption) for caption in self.mapping.captions(role)]

    def text(self, caption: str) -> Texts:
        codes, spelled = self.table.distinct_cells(caption)
        return np.array(self._each(values.read_text, spelled), dtype=object)[codes]

    def names(self, role: str) -> Texts:
        """Several columns are joined. Where each row fills just one of three or more, its caption is the mode."""
        captions = self.captions(role)
        columns = [self.text(caption) for caption in captions]
        if role == "mode" and len(columns) > 2 and np.mean(np.sum([c != "" for c in columns], axis=0) <= 1) > 0.95:
            columns = [np.where(c != "", caption, c) for c, caption in zip(columns, captions, strict=True)]
        joined = columns[0] if columns else filled("", len(self.table))
        for column in columns[1:]:
            joined = np.where((joined != "") & (column != ""), joined + " / " + column, joined + column)
        return joined

    def numbers(self, caption: str, read: Callable[[object, str], float], target: str, scale: float = 1.0) -> Floats:
        """`read` takes a cell and the decimal mark, and gives `scale` times a plain positive number."""
        mark = self.decimal_mark(caption)
        codes, cells = slice(None), self.table.columns[caption]
        if shares_equal_objects(cells):
            codes, cells = self.table.distinct_cells(caption)  # type: ignore[assignment]
        plain = (bulk.plain_numbers(cells, mark) * scale)[codes]
        if target == "count":
            plain[(plain % 1 != 0) | (plain > 1e7)] = np.nan
        return self._completed(np.where(plain >= 0, plain, np.nan), caption, lambda cell: read(cell, mark), target)

    def amounts(self, role: str, read: Callable[[object, str], float], scale: float = 1.0) -> Floats:
        """Several columns are added up."""
        total = np.full(len(self.table), np.nan)
        for caption in self.captions(role):
            own = self.numbers(caption, read, role, scale)
            if role in ("cost", "downtime") and not self.table.separator:
                own[[type(cell) is MergedNumber for cell in self.table.columns[caption]]] = np.nan
            total = np.where(np.isnan(total), own, total + np.nan_to_num(own))
        total[[row for row, faults in self.faults.items() if role in faults]] = np.nan
        return total

    def times(self, caption: str, target: str) -> Floats:
        """One column of dates or ages, whichever the log has."""
        if not self.dated:
            return self.numbers(caption, lambda cell, mark: values.read_quantity(cell, self.age_unit, mark), target)
        order, days = self.date_order, self._dates_in_any_order(caption).copy()
        rest = np.isnan(days)
        days[rest] = bulk.plain_dates(self.table.columns[caption][rest], order)
        return self._completed(days, caption, lambda cell: dates.read_date(cell, order), target)

    def moments(self, role: str, target: str, same_day_as: Floats | None = None) -> Floats:
        """A date, perhaps in three parts, perhaps followed by its time of day, then others to fall back on."""
        captions = self.captions(role)
        is_time = [kinds_in(self.table.columns[caption]).clock_times > 0.5 for caption in captions]
        days = [caption for caption, timed in zip(captions, is_time, strict=True) if not timed]
        result = np.full(len(self.table), np.nan)
        latest = np.zeros(len(self.table), dtype=bool)  # the rows that took the most recent date column
        if parts := self._date_parts(days):
            keys = np.empty(len(self.table), dtype=object)
            keys[:] = list(zip(*(self.table.columns[caption] for caption in parts), strict=True))
            result = self._parsed(np.arange(len(keys)), keys, lambda key: dates.date_from_parts(*key), target)  # type: ignore[misc]
            latest[:] = True
        elif not days and same_day_as is not None and captions:
            result = np.floor(same_day_as) + self._times_of_day(captions[0], target) % 1
            # Without a time of day at the start, the end says nothing of the downtime.
            has_time = (same_day_as % 1 > 0) | (are_times_of_day(same_day_as) & ~self._lacks_start_time())
            return np.where(has_time, result + (result < same_day_as - 1e-7), np.nan)
        # A time of day that stands before the first date belongs to that date.
        order = sorted(
            range(len(captions)), key=lambda i: max(i, is_time.index(False) + 0.5 * is_time[i]) if days else i
        )
        for index in order:
            if is_time[index]:
                time_of_day = np.nan_to_num(self._times_of_day(captions[index], target))
                result = np.where(latest & (result == np.floor(result)), result + time_of_day, result)
            elif captions[index] not in parts:
                latest = np.isnan(result)
                earlier = {row: dict(faults) for row, faults in self.faults.items()}
                result = np.where(latest, self.times(captions[index], target), result)
                self.faults = {row: faults for row, faults in self.faults.items() if latest[row]} | earlier
        return result

    def elapsed_hours(self, start: Floats) -> Floats:
        """Return the hours from each row's start to its end. If only one has times of day, whole days count."""
        end = self.moments("end", "downtime", start)
        if not self.mapping.as_version_1 and (start % 1 > 0).any() != (end % 1 > 0).any():
            start, end = np.floor(start), np.floor(end)
        clock_change = np.nan_to_num(self._utc_offsets("end") - self._utc_offsets("start"))
        return np.round((end - start) * 24 - clock_change, 6)

    @cached_property
    def date_order(self) -> str:
        captions = [
            caption for role in ("start", "end", "since", "until", "last_good") for caption in self.captions(role)
        ]
        sample = [cell for own in captions for cell in factorize_values(spread_over(self.table.columns[own], 2000))[1]]
        if dates.looks_swapped_by_excel(sample):
            self.notes.append(
                "Dates with a day up to 12 are real dates and the others are text. Excel may have swapped day and "
                "month when it opened this file. Check them against the original export."
            )
        if self.mapping.date_order:
            return self.mapping.date_order
        unread = [self.table.columns[own][np.isnan(self._dates_in_any_order(own))] for own in captions]
        voters = [factorize_values(spread_over(cells[cells != ""], _VOTERS))[1] for cells in unread]
        return dates.settle_date_order(cell for cells in voters for cell in cells)

    @property
    def has_text_dates(self) -> bool:
        """Whether the order of day and month played a part in reading this table."""
        cells = (cell for own in self.captions("start") for cell in spread_over(self.table.columns[own], 2000))
        return any(isinstance(cell, str) and _DAY_OR_MONTH_FIRST.match(cell) for cell in cells)

    @cached_property
    def age_unit(self) -> str:
        captions = self.captions("age")
        sample = [cell for own in captions for cell in factorize_values(self.table.columns[own][:2000])[1][:200]]
        written = Counter(map(values.unit_written_in, sample))
        named = [values.unit_named_in(caption) for caption in captions] + [unit for unit, _ in written.most_common(2)]
        named += [values.unit_named_in(caption) for caption in self.captions("last_good")]
        return self.mapping.age_unit or next((unit for unit in named if unit), NO_UNIT)

    def decimal_mark(self, caption: str) -> str:
        """From the column, else from the log's other numbers, else from the separator."""
        if self.mapping.decimal_mark:
            return self.mapping.decimal_mark
        points, commas, doubtful = self._votes_of(caption)
        if points == commas:
            roles = _NUMERIC_ROLES if self.dated else (*_NUMERIC_ROLES, *_OTHER_AGES)
            votes = [self._votes_of(own) for own in {own for role in roles for own in self.captions(role)}]
            points, commas = sum(own[0] for own in votes), sum(own[1] for own in votes)
        if points != commas or not doubtful:
            return "," if commas > points else "."
        if self.table.separator == "," and "." in doubtful:
            return "."
        if caption in self.captions("cost"):
            return "," if "." in doubtful else "."  # money has no third decimal
        raise DecimalMarkError(
            f"In '{caption}', {doubtful} could be a decimal fraction or a whole number of thousands. Choose the "
            "decimal mark.",
            flag="--decimal-mark . or ,",
        )

    def _lacks_start_time(self) -> Bools:
        """Return for each row whether the start has a column for its time of day, and that cell is blank."""
        is_blank = np.zeros(len(self.table), dtype=bool)
        for caption in self.captions("start"):
            if kinds_in(self.table.columns[caption]).clock_times > 0.5:
                is_blank |= self.text(caption) == ""
        return is_blank

    def _utc_offsets(self, role: str) -> Floats:
        """Return each row's offset from UTC in hours, or NaN where the role's columns give none."""
        offsets = np.full(len(self.table), np.nan)
        for caption in self.captions(role):
            cells = self.table.columns[caption]
            if not np.isnan([dates.utc_offset(cell) for cell in spread_over(cells, 50)]).all():
                offsets = np.where(np.isnan(offsets), np.array(self._each(dates.utc_offset, cells), float), offsets)
        return offsets

    def _votes_of(self, caption: str) -> tuple[int, int, str]:
        if caption not in self._votes:
            cells = self.table.columns[caption]
            votes = values.decimal_mark_votes(factorize_values(spread_over(cells, 2000))[1])
            if votes[0] == votes[1] and len(cells) > 2000:
                marked = [
                    cell for cell in self.table.distinct_cells(caption)[1] if type(cell) is str and not cell.isdigit()
                ]
                votes = values.decimal_mark_votes(marked[:_VOTERS])
            self._votes[caption] = votes
        return self._votes[caption]

    def _dates_in_any_order(self, caption: str) -> Floats:
        if caption not in self._plain_dates:
            self._plain_dates[caption] = bulk.plain_dates(self.table.columns[caption], "")
        return self._plain_dates[caption]

    def _times_of_day(self, caption: str, target: str) -> Floats:
        return self._completed(np.full(len(self.table), np.nan), caption, dates.read_time_of_day, target)

    def _date_parts(self, captions: list[str]) -> list[str]:
        """Year, month and day: as their captions say, or else in the order given, where the year may stand last."""
        if len(captions) != 3 or any(kinds_in(self.table.columns[caption]).dates > 0.5 for caption in captions):
            return []
        parts = [max(captions, key=lambda caption: header_evidence(part, caption)) for part in _DATE_PARTS]
        if len(set(parts)) == 3 and all(map(header_evidence, _DATE_PARTS, parts)):
            return parts
        largest = [
            max((len(as_read) for as_read in self.text(own) if as_read.isdigit()), default=0) for own in captions
        ]
        if largest[2] == 4:
            return [captions[2], *captions[:2]] if self.mapping.date_order == "mdy" else captions[::-1]
        return captions

    def _each(self, read: Callable[[object], object], cells: Sequence[object] | Texts) -> list[object]:
        results: list[object] = []
        for start in range(0, len(cells), 5000):
            self.progress.check()
            results += map(read, cells[start : start + 5000])
        return results

    def _completed(self, known: Floats, caption: str, read: Callable[[object], float], target: str) -> Floats:
        """Reads the cells that are still NaN."""
        rows = np.flatnonzero(np.isnan(known))
        known[rows] = self._parsed(rows, self.table.columns[caption][rows], read, target)
        return known

    def _parsed(self, rows: Ints, cells: Texts, read: Callable[[object], float], target: str) -> Floats:
        codes, written = factorize_values(cells)
        reasons: dict[object, str] = {}

        def read_or_note(cell: object) -> float:
            try:
                return read(cell)
            except values.CellError as error:
                reasons[cell] = str(error)
                return np.nan

        result = np.array(self._each(read_or_note, written), dtype=float)
        if reasons:
            for index in np.flatnonzero(np.array([cell in reasons for cell in written])[codes]).tolist():
                fault = (values.as_text(cells[index]), reasons[written[codes[index]]])
                self.faults.setdefault(int(rows[index]), {}).setdefault(target, fault)
        return result[codes]
