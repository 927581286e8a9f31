"""What each column of a table holds, and how the columns depend on one another. It needs no language."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, spread_over
from engine.importing.cells import values
from engine.importing.cells.columns import ColumnReader, DecimalMarkError
from engine.importing.cells.dates import DATE_ORDERS, DateOrderError
from engine.importing.cells.kinds import Kinds, kinds_in
from engine.importing.conversion.work_words import is_yes_or_no
from engine.importing.guessing.headers import is_understood, terms_of
from engine.importing.mapping import Mapping
from engine.importing.table import SourceTable
from engine.modes.rules import is_free_text
from engine.progress import SILENT, Progress
from engine.text.names import distinct

SAMPLED_ROWS = 2500
Captions = tuple[str, ...]
_GUID = re.compile(r"\{?[0-9a-f]{8}-?(?:[0-9a-f]{4}-?){3}[0-9a-f]{12}\}?", re.I)
_UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff]")


@dataclass(frozen=True)
class Candidate:
    """One way to fill a role. Points add up the evidence: about 3 is a fair guess, and 5 a safe one."""

    captions: Captions
    points: float
    flaw: str = ""  # how it offends common sense, as a clause


def ranking(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The best first. Captions break ties, so that the order of the columns does not."""
    return sorted(candidates, key=lambda each: (-round(each.points, 6), each.captions))


class Column:
    def __init__(self, table: SourceTable, caption: str) -> None:
        self.caption, self.cells, self._table = caption, table.columns[caption], table
        self.terms = terms_of(caption)

    @cached_property
    def _numbered(self) -> tuple[Ints, list[str]]:
        codes, cells = self._table.distinct(self.caption)
        texts, numbers = [values.read_text(cell) for cell in cells], {"": (-1, "")}
        renumbered = [numbers.setdefault(text.casefold(), (len(numbers) - 1, text))[0] for text in texts]
        return np.array(renumbered, dtype=np.int64)[codes], [text for _, text in numbers.values()][1:]

    @property
    def codes(self) -> Ints:
        """Per row: an index into `values`, or -1 for a blank."""
        return self._numbered[0]

    @property
    def values(self) -> list[str]:
        return self._numbered[1]

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.codes + 1, minlength=len(self.values) + 1)[1:]

    @cached_property
    def rows(self) -> int:
        """Those that are filled."""
        return int(self.counts.sum())

    @property
    def filled(self) -> float:
        return self.rows / max(len(self.cells), 1)

    @cached_property
    def commonest(self) -> list[tuple[str, int]]:
        return [(self.values[i], int(self.counts[i])) for i in np.argsort(-self.counts, kind="stable")[:150].tolist()]

    def share(self, holds: Iterable[bool]) -> float:
        """Of the rows with one of the commonest values, given a truth for each of those values."""
        counts = [count for _, count in self.commonest]
        return sum(count for count, own in zip(counts, holds, strict=True) if own) / max(sum(counts), 1)

    @cached_property
    def kinds(self) -> Kinds:
        return kinds_in(self.cells)

    @cached_property
    def numbers(self) -> Floats:
        """Per row: the number, or the hours of a duration that is written with its unit."""
        reader = ColumnReader(self._table, Mapping(), SILENT)
        try:
            reader.decimal_mark(self.caption)
        except DecimalMarkError:
            reader.mapping = Mapping(decimal_mark=".")
        return reader.numbers(self.caption, lambda cell, mark: values.read_quantity(cell, "hours", mark), "")

    @cached_property
    def is_whole(self) -> bool:
        return self.kinds.numbers > 0.9 and not (self.numbers % 1 > 0).any()

    @cached_property
    def is_flag(self) -> bool:
        return len(self.values) <= 4 and is_yes_or_no(self.values)

    @cached_property
    def is_label(self) -> bool:
        """Names or codes, and not dates, times, measurements or database keys."""
        if not self.rows or self.kinds.written_dates or self.kinds.clock_times >= 0.5:
            return False
        return not _GUID.fullmatch(self.commonest[0][0]) and not (self.kinds.numbers > 0.9 and self._is_measured)

    @property
    def _is_measured(self) -> bool:
        return len(self.values) > 12 and float(np.mean(self.numbers[self.codes >= 0] % 1 > 0)) > 0.3

    @cached_property
    def words(self) -> float:
        """In an average value."""
        lengths = [value.count(" ") + 1 + len(_UNSPACED.findall(value)) / 3 for value, _ in self.commonest]
        return float(np.mean(lengths or [0]))

    @cached_property
    def is_free_text(self) -> bool:
        wordy = self.rows >= 10 and len(self.values) > 0.7 * self.rows and self.words >= 3
        varied = is_free_text(len(self.values), self.rows) and self.words > 1.5
        return self.is_label and (wordy or varied or (self.words > 9 and len(self.values) > 10))

    @property
    def is_unique(self) -> bool:
        return self.rows >= 8 and len(self.values) > 0.93 * self.rows

    def determines(self, other: "Column") -> float:
        """How often a row that repeats a value here also has that value's usual one in the other column."""
        both = (self.codes >= 0) & (other.codes >= 0)
        width = len(other.values) + 1
        pairs, counts = np.unique(self.codes[both] * width + other.codes[both], return_counts=True)
        usual = np.zeros(len(self.values), dtype=np.int64)
        np.maximum.at(usual, pairs // width, counts)
        groups = np.count_nonzero(usual)
        return float(usual.sum() - groups) / (both.sum() - groups) if both.sum() > groups + 2 * (groups > 20) else 1.0

    def is_like(self, other: "Column") -> bool:
        """Whether the two group the rows alike, as a code and its name do."""
        same_rows = np.mean((self.codes >= 0) == (other.codes >= 0)) > 0.9
        return same_rows and self.determines(other) > 0.93 and other.determines(self) > 0.93


class Survey:
    """Of an even sample of a table's rows, or of some of them."""

    def __init__(self, whole: SourceTable, progress: Progress = SILENT, rows: Ints | None = None) -> None:
        rows = np.arange(len(whole)) if rows is None else rows
        self.whole, self.size, self.progress = whole, len(rows), progress
        self.table = whole.take(spread_over(rows, SAMPLED_ROWS))
        self._columns = {caption: Column(self.table, caption) for caption in whole.columns}
        self._moments: dict[tuple[Captions, Captions], Floats] = {}
        self.order = {caption: place for place, caption in enumerate(whole.columns)}

    def __getitem__(self, caption: str) -> Column:
        return self._columns[caption]

    def columns(self, without: Iterable[str] = ()) -> Iterable[Column]:
        taken = set(without)
        for caption in self.table.captions:
            self.progress.check()
            if caption not in taken:
                yield self._columns[caption]

    @cached_property
    def is_understood(self) -> bool:
        """Whether enough of the captions say something for the silence of the others to mean anything."""
        used = [column for column in self.columns() if column.rows]
        return sum(is_understood(column.caption) for column in used) >= 0.4 * len(used)

    def moments(self, start: Captions) -> Floats:
        return self._read(start, ())

    def elapsed_hours(self, start: Captions, end: Captions) -> Floats:
        return self._read(start, end)

    def _read(self, start: Captions, end: Captions) -> Floats:
        """An unsettled date order is the importer's question to ask. Here the order that reads more serves."""
        if (start, end) not in self._moments:

            def read(order: str) -> Floats:
                mapping = Mapping(columns={"start": start, "end": end}, date_order=order)
                reader = ColumnReader(self.table, mapping, self.progress)
                return reader.elapsed_hours(self.moments(start)) if end else reader.moments("start", "time")

            try:
                self._moments[start, end] = read("")
            except DateOrderError:
                self._moments[start, end] = min(map(read, DATE_ORDERS), key=lambda own: np.isnan(own).sum())
        return self._moments[start, end]

    def counts_rows(self, column: Column) -> bool:
        """1, 2, 3, or the like from any first number, perhaps starting again on each sheet or day."""
        if not column.is_whole or column.rows < 8:
            return False
        if column.is_unique:
            return bool(np.nanmax(column.numbers) - np.nanmin(column.numbers) < 1.5 * len(self.whole))
        steps = np.diff(Column(self.whole.take(np.arange(min(len(self.whole), 200))), column.caption).numbers)
        # Machines that are listed in their order each day count up too, but their caption says what they are.
        return bool(np.mean(steps == 1) > 0.6) and column.terms.isdisjoint({"machine", "vehicle", "serial", "line"})

    def distinct_count(self, captions: Captions) -> int:
        """Over the whole table."""
        key = self.whole.distinct(captions[0])[0]
        for caption in captions[1:]:
            codes, cells = self.whole.distinct(caption)
            key = distinct(key * len(cells) + codes)[0]
        return int(key.max()) + 1
