"""Reads the columns of one role as names, numbers, dates or durations, keeping what could not be read."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Texts
from engine.errors import InputError
from engine.importing.cells import dates
from engine.importing.cells import values as cells
from engine.importing.files.grid import Repeated
from engine.importing.guessing.captions import caption_scores
from engine.importing.guessing.contents import examine
from engine.importing.mapping import Mapping
from engine.importing.table import SourceTable
from engine.log.clock import NO_UNIT
from engine.log.dataset import HOURS_PER_UNIT
from engine.log.names import distinct
from engine.log.records import Faults, filled
from engine.progress import Progress
from engine.report import phrases

_NUMERIC_ROLES = ("age", "downtime", "cost", "count", "hours_per_week")
_DATE_PARTS = ("year", "month", "day")


class ColumnReader:
    """`faults` collects the unreadable cells by row, under the name of the dataset column that they were meant for."""

    def __init__(self, table: SourceTable, mapping: Mapping, progress: Progress) -> None:
        self.table, self.mapping, self.progress = table, mapping, progress
        self.faults: dict[int, Faults] = {}
        self.notes: list[str] = []
        self.dated = bool(mapping.captions("start"))

    def captions(self, role: str) -> list[str]:
        return [self.table.find(caption) for caption in self.mapping.captions(role)]

    def text(self, caption: str) -> Texts:
        codes, spelled = self.table.distinct(caption)
        return np.array(self._each(cells.read_text, spelled), dtype=object)[codes]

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

    def values(self, caption: str, read: Callable[[object], float], target: str) -> Floats:
        return self._parsed(*self.table.distinct(caption), read, target)

    def amounts(self, role: str, read: Callable[[object, str], float]) -> Floats:
        """Several columns are added up. `read` also takes the decimal mark."""
        total = np.full(len(self.table), np.nan)
        for caption in self.captions(role):
            mark = self.decimal_mark(caption)
            values = self.values(caption, lambda cell, mark=mark: read(cell, mark), role)  # type: ignore[misc]
            if role in ("cost", "downtime"):
                values[[type(cell) is Repeated for cell in self.table.columns[caption]]] = np.nan
            total = np.where(np.isnan(total), values, total + np.nan_to_num(values))
        total[[row for row, faults in self.faults.items() if role in faults]] = np.nan
        return total

    def times(self, caption: str, target: str) -> Floats:
        """One column of dates or ages, whichever the log has."""
        if self.dated:
            return self.values(caption, lambda cell: dates.read_date(cell, self.date_order), target)
        mark = self.decimal_mark(caption)
        return self.values(caption, lambda cell: cells.read_quantity(cell, self.age_unit, mark), target)

    def moments(self, role: str, target: str, same_day_as: Floats | None = None) -> Floats:
        """A date, perhaps in three parts, perhaps followed by its time of day, then others to fall back on."""
        captions = self.captions(role)
        is_time = [examine(self.table.columns[caption]).clock_times > 0.5 for caption in captions]
        days = [caption for caption, timed in zip(captions, is_time, strict=True) if not timed]
        result = np.full(len(self.table), np.nan)
        latest = np.zeros(len(self.table), dtype=bool)  # the rows that took the most recent date column
        if parts := self._date_parts(days):
            keys = np.empty(len(self.table), dtype=object)
            keys[:] = list(zip(*(self.table.columns[caption] for caption in parts), strict=True))
            result = self._parsed(*distinct(keys), lambda key: dates.date_from_parts(*key), target)  # type: ignore[misc]
            latest[:] = True
        elif not days and same_day_as is not None and captions:
            result = np.floor(same_day_as) + self.values(captions[0], dates.read_time_of_day, target)
            # Without a time of day at the start, the end says nothing of the downtime.
            return np.where(same_day_as % 1 > 0, result + (result < same_day_as), np.nan)
        # A time of day that stands before the first date belongs to that date.
        order = sorted(
            range(len(captions)), key=lambda i: max(i, is_time.index(False) + 0.5 * is_time[i]) if days else i
        )
        for index in order:
            if is_time[index]:
                time_of_day = np.nan_to_num(self.values(captions[index], dates.read_time_of_day, target))
                result = np.where(latest & (result == np.floor(result)), result + time_of_day, result)
            elif captions[index] not in parts:
                latest = np.isnan(result)
                earlier = {row: dict(faults) for row, faults in self.faults.items()}
                result = np.where(latest, self.times(captions[index], target), result)
                self.faults = {row: faults for row, faults in self.faults.items() if latest[row]} | earlier
        return result

    @cached_property
    def date_order(self) -> str:
        captions = [caption for role in ("start", "end", "since", "until") for caption in self.captions(role)]
        written = [cell for caption in captions for cell in self.table.distinct(caption)[1]]
        if dates.looks_swapped_by_excel(written):
            self.notes.append(
                "Dates with a day up to 12 are real dates and the others are text. Excel may have swapped day and "
                "month when it opened this file. Check them against the original export."
            )
        return self.mapping.date_order or dates.settle_date_order(written)

    @cached_property
    def age_unit(self) -> str:
        captions = self.captions("age")
        written = Counter(cells.unit_written_in(cell) for own in captions for cell in self.table.distinct(own)[1][:200])
        named = [cells.unit_named_in(caption) for caption in captions] + [unit for unit, _ in written.most_common(2)]
        return self.mapping.age_unit or next((unit for unit in named if unit), NO_UNIT)

    def downtime(self, elapsed: Floats) -> Floats:
        """In hours. Where it is missing or 0, `elapsed` (end minus start) stands in."""
        captions = self.captions("downtime")
        named = self.mapping.downtime_unit or next(filter(None, map(cells.unit_named_in, captions)), "")
        unit = named if named in HOURS_PER_UNIT else ""

        def read_as(unit: str) -> Floats:
            return self.amounts("downtime", lambda cell, mark: cells.read_downtime(cell, unit, mark))

        hours = read_as(unit or "hours")
        if self.captions("unit") and not self.mapping.downtime_unit:
            codes, written = distinct(self.names("unit"))
            units = np.array([cells.unit_named_in(text) for text in written], dtype=object)[codes]
            for own in set(units) & HOURS_PER_UNIT.keys():
                hours = np.where(units == own, read_as(own), hours)
        elif not unit and (both := (hours > 0) & (elapsed > 0)).any():
            ratio = np.median(elapsed[both] / hours[both])
            matching = [own for own, size in HOURS_PER_UNIT.items() if own != "hours" and 0.8 < ratio / size < 1.25]
            hours = read_as(matching[0]) if matching else hours
        elif not unit and (hours > 0).any() and not np.allclose(hours, read_as("minutes"), equal_nan=True):
            self.notes.append(f"'{captions[0]}' names no unit, so its numbers are read as hours.")
        return np.where(~(hours > 0) & (elapsed > 0), elapsed, hours)

    def decimal_mark(self, caption: str) -> str:
        """From the column, else from the log's other numbers, else from the separator."""
        if self.mapping.decimal_mark:
            return self.mapping.decimal_mark
        points, commas, doubtful = self._votes[caption]
        if points == commas:
            points, commas = (sum(votes[side] for votes in self._votes.values()) for side in (0, 1))  # type: ignore[misc]
        if points != commas or not doubtful:
            return "," if commas > points else "."
        if self.table.separator == "," and "." in doubtful:
            return "."
        raise DecimalMarkError(
            f"In '{caption}', {doubtful} could be a decimal fraction or a whole number of thousands. Choose the "
            "decimal mark (--decimal-mark . or ,)."
        )

    @cached_property
    def _votes(self) -> dict[str, tuple[int, int, str]]:
        roles = _NUMERIC_ROLES if self.dated else (*_NUMERIC_ROLES, "since", "until")
        captions = {caption for role in roles for caption in self.captions(role)}
        return {caption: cells.decimal_mark_votes(self.table.distinct(caption)[1][:20_000]) for caption in captions}

    def _date_parts(self, captions: list[str]) -> list[str]:
        if len(captions) != 3 or any(examine(self.table.columns[caption]).dates > 0.5 for caption in captions):
            return []
        parts = [max(captions, key=lambda caption: caption_scores(caption).get(part, 0)) for part in _DATE_PARTS]
        if len(set(parts)) < 3:
            raise InputError(
                f"Which of {phrases.listing(captions)} is the year, the month and the day? Rename them so."
            )
        return parts

    def _each(self, read: Callable[[object], object], values: Sequence[object] | Texts) -> list[object]:
        results: list[object] = []
        for start in range(0, len(values), 5000):
            self.progress.check()
            results += map(read, values[start : start + 5000])
        return results

    def _parsed(self, codes: np.ndarray, written: Texts, read: Callable[[object], float], target: str) -> Floats:
        reasons: dict[object, str] = {}

        def read_or_note(cell: object) -> float:
            try:
                return read(cell)
            except cells.CellError as error:
                reasons[cell] = str(error)
                return np.nan

        values = np.array(self._each(read_or_note, written), dtype=float)
        if reasons:
            for row in np.flatnonzero(np.array([cell in reasons for cell in written])[codes]).tolist():
                cell = written[codes[row]]
                self.faults.setdefault(row, {}).setdefault(target, (cells.as_text(cell), reasons[cell]))
        return values[codes]


class DecimalMarkError(InputError):
    """The user has to say whether a point or a comma is the decimal mark."""
