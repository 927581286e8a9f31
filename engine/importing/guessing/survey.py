"""What each column of a table holds, and how the columns depend on one another. The cues build on these facts."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, sample_evenly
from engine.importing.cells import values
from engine.importing.cells.columns import ColumnReader, DecimalMarkError
from engine.importing.cells.dates import DATE_ORDERS, DateOrderError
from engine.importing.cells.kinds import CellKindShares, cell_kind_shares
from engine.importing.conversion.work_words import is_yes_or_no
from engine.importing.guessing.headers import is_understood
from engine.importing.mapping import Mapping, Role
from engine.importing.table import SourceTable
from engine.modes.rules import is_free_text
from engine.progress import SILENT, Progress
from engine.text.headers import header_terms
from engine.text.unifying import factorize_values

Headers = tuple[str, ...]  # the headers of the columns that fill one role, such as a date and its time of day

# Shares of rows or cells. Real columns have slips, so no test asks for all of them.
MOST = 0.5
NEARLY_ALL = 0.9

SAMPLED_ROWS = 2500
_COMMONEST_VALUES = 150  # only these are looked up in the word lists, which is slow
_MOST_FLAG_VALUES = 4  # yes and no, each in two spellings

# Measurements have many values, and many of them have decimals. Codes such as 1.1 and 1.2 are few.
_MOST_DECIMAL_CODES = 12
_DECIMAL_SHARE_OF_MEASUREMENTS = 0.3

# Free text is known by its variety or by its length. The longer the values, the less variety is needed.
_WORDS_IN_A_PHRASE = 1.5
_WORDS_IN_A_SENTENCE = 3
_WORDS_IN_A_LONG_SENTENCE = 9
_DISTINCT_SHARE_OF_SENTENCES = 0.7
_FEWEST_TEXTS = 10
_CHARACTERS_PER_WORD = 3  # in Chinese and Japanese, which have no spaces

_FEWEST_ROWS_FOR_A_PATTERN = 8  # fewer rows may all differ, or count up, by chance
_DISTINCT_SHARE_IF_UNIQUE = 0.93
_AGREEMENT_IF_ALIKE = 0.93
_MANY_VALUES = 20  # among more values than this, a repeat or two may be typing slips
_SLIPS = 2

_WIDEST_COUNTER_SPAN = 1.5  # times the number of rows; deleted rows leave gaps in a counter
_ROWS_CHECKED_FOR_STEPS = 200
_COUNTER_STEP_SHARE = 0.6  # of the steps from row to row are +1; the others are restarts
_UNDERSTOOD_HEADER_SHARE = 0.4

_GUID = re.compile(r"\{?[0-9a-f]{8}-?(?:[0-9a-f]{4}-?){3}[0-9a-f]{12}\}?", re.I)
_CHINESE_OR_JAPANESE = re.compile("[\u3040-\u30ff\u3400-\u9fff]")


@dataclass(frozen=True)
class Candidate:
    """One way to fill a role. Its points add up the evidence: about 3 is a fair guess, and 5 a safe one."""

    headers: Headers
    points: float
    objection: str = ""  # how it offends common sense, as a clause that a question can quote


def best_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Return the candidates, best first. Headers break ties, so that the order of the columns does not matter."""
    return sorted(candidates, key=lambda candidate: (-round(candidate.points, 6), candidate.headers))


class ColumnProfile:
    """The facts about one column of a table. Each is worked out when it is first needed."""

    def __init__(self, table: SourceTable, header: str) -> None:
        self.header = header
        self.cells = table.columns[header]
        self.terms = header_terms(header)
        self._table = table

    def has_term(self, *terms: str) -> bool:
        """Return whether the header speaks of any of these terms."""
        return not self.terms.isdisjoint(terms)

    @cached_property
    def _codes_and_values(self) -> tuple[Ints, list[str]]:
        cell_codes, cells = self._table.distinct_cells(self.header)
        code_of_text = {"": -1}
        spellings: list[str] = []
        value_codes = []
        for text in map(values.read_text, cells):
            folded = text.casefold()
            if folded not in code_of_text:
                code_of_text[folded] = len(spellings)
                spellings.append(text)
            value_codes.append(code_of_text[folded])
        return np.array(value_codes, dtype=np.int64)[cell_codes], spellings

    @property
    def codes(self) -> Ints:
        """Return for each row an index into `values`, or -1 for a blank."""
        return self._codes_and_values[0]

    @property
    def values(self) -> list[str]:
        """Return the distinct values as text. Those that differ only in case are one value."""
        return self._codes_and_values[1]

    @cached_property
    def counts(self) -> Ints:
        """Return the number of rows of each value."""
        return np.bincount(self.codes + 1, minlength=len(self.values) + 1)[1:]

    @cached_property
    def filled_rows(self) -> int:
        """Return the number of rows that are not blank."""
        return int(self.counts.sum())

    @property
    def filled_share(self) -> float:
        """Return the share of rows that are not blank."""
        return self.filled_rows / max(len(self.cells), 1)

    @cached_property
    def commonest(self) -> list[tuple[str, int]]:
        """Return the commonest values, each with its number of rows."""
        codes = np.argsort(-self.counts, kind="stable")[:_COMMONEST_VALUES].tolist()
        return [(self.values[code], int(self.counts[code])) for code in codes]

    def share_where(self, test: Callable[[str], object]) -> float:
        """Return the share of rows whose value passes the test, among the rows with one of the commonest values."""
        passing = sum(count for value, count in self.commonest if test(value))
        return passing / max(sum(count for _, count in self.commonest), 1)

    @cached_property
    def kinds(self) -> CellKindShares:
        """Return the shares of cells that are numbers, quantities, dates and clock times."""
        return cell_kind_shares(self.cells)

    @cached_property
    def numbers(self) -> Floats:
        """Return each row's number, or NaN. A duration that is written with its unit is given in hours."""
        reader = ColumnReader(self._table, Mapping(), SILENT)
        try:
            reader.decimal_mark(self.header)
        except DecimalMarkError:
            reader.mapping = Mapping(decimal_mark=".")
        return reader.numbers(self.header, lambda cell, mark: values.read_quantity(cell, "hours", mark), "")

    @property
    def is_numeric(self) -> bool:
        """Return whether nearly all cells are bare numbers."""
        return self.kinds.numbers > NEARLY_ALL

    @cached_property
    def holds_integers(self) -> bool:
        """Return whether the column holds whole numbers."""
        return self.is_numeric and not has_fractions(self.numbers)

    @cached_property
    def is_flag(self) -> bool:
        """Return whether the column only says yes or no."""
        return len(self.values) <= _MOST_FLAG_VALUES and is_yes_or_no(self.values)

    @cached_property
    def is_label(self) -> bool:
        """Return whether the column holds names, codes or text, and not dates, times, measurements or GUIDs."""
        if not self.filled_rows or self.kinds.written_dates or self.kinds.clock_times >= MOST:
            return False
        return not _GUID.fullmatch(self.commonest[0][0]) and not self._holds_measurements()

    def _holds_measurements(self) -> bool:
        if not self.is_numeric or len(self.values) <= _MOST_DECIMAL_CODES:
            return False
        return float(np.mean(self.numbers[self.codes >= 0] % 1 > 0)) > _DECIMAL_SHARE_OF_MEASUREMENTS

    @cached_property
    def mean_words(self) -> float:
        """Return the mean number of words in the commonest values."""
        lengths = [
            value.count(" ") + 1 + len(_CHINESE_OR_JAPANESE.findall(value)) / _CHARACTERS_PER_WORD
            for value, _ in self.commonest
        ]
        return float(np.mean(lengths)) if lengths else 0.0

    @cached_property
    def is_free_text(self) -> bool:
        """Return whether people typed the values freely, and did not pick them from a list."""
        if not self.is_label:
            return False
        value_count = len(self.values)
        if is_free_text(value_count, self.filled_rows) and self.mean_words > _WORDS_IN_A_PHRASE:
            return True
        mostly_differ = (
            self.filled_rows >= _FEWEST_TEXTS and value_count > _DISTINCT_SHARE_OF_SENTENCES * self.filled_rows
        )
        if mostly_differ and self.mean_words >= _WORDS_IN_A_SENTENCE:
            return True
        return value_count > _FEWEST_TEXTS and self.mean_words > _WORDS_IN_A_LONG_SENTENCE

    @property
    def is_unique(self) -> bool:
        """Return whether nearly every row has a different value."""
        return (
            self.filled_rows >= _FEWEST_ROWS_FOR_A_PATTERN
            and len(self.values) > _DISTINCT_SHARE_IF_UNIQUE * self.filled_rows
        )

    def determines(self, other: "ColumnProfile") -> float:
        """Return how well this column's value predicts the other's, from 0 to 1. A machine determines its line.

        It is the share of repeated values whose row has that value's usual partner in the other column. With too few
        repeats to tell, it is 1.
        """
        both_filled = (self.codes >= 0) & (other.codes >= 0)
        width = len(other.values) + 1
        pairs, pair_rows = np.unique(self.codes[both_filled] * width + other.codes[both_filled], return_counts=True)
        rows_with_usual_partner = np.zeros(len(self.values), dtype=np.int64)
        np.maximum.at(rows_with_usual_partner, pairs // width, pair_rows)
        value_count = np.count_nonzero(rows_with_usual_partner)
        repeats = both_filled.sum() - value_count
        if repeats <= (_SLIPS if value_count > _MANY_VALUES else 0):
            return 1.0
        return float(rows_with_usual_partner.sum() - value_count) / repeats

    def is_like(self, other: "ColumnProfile") -> bool:
        """Return whether the two columns group the rows in the same way, as a code and its name do."""
        fill_the_same_rows = np.mean((self.codes >= 0) == (other.codes >= 0)) > NEARLY_ALL
        return (
            fill_the_same_rows
            and self.determines(other) > _AGREEMENT_IF_ALIKE
            and other.determines(self) > _AGREEMENT_IF_ALIKE
        )


class Survey:
    """The facts about all columns of a table, from an even sample of its rows. `survey[header]` is one column.

    With `rows`, the survey covers only those rows, such as the failures.
    """

    def __init__(self, whole: SourceTable, progress: Progress = SILENT, rows: Ints | None = None) -> None:
        if rows is None:
            rows = np.arange(len(whole))
        self.whole_table = whole
        self.sample = whole.take(sample_evenly(rows, SAMPLED_ROWS))
        self.row_count = len(rows)  # of which the sample was taken
        self.progress = progress
        self.position = {header: position for position, header in enumerate(whole.columns)}
        self._columns = {header: ColumnProfile(self.sample, header) for header in whole.columns}
        self._times: dict[tuple[Headers, Headers], Floats] = {}

    def __getitem__(self, header: str) -> ColumnProfile:
        return self._columns[header]

    def columns(self, without: Iterable[str] = ()) -> Iterable[ColumnProfile]:
        """Yield the columns from left to right, except those with the given headers."""
        skipped = set(without)
        for header in self.sample.headers:
            self.progress.check()
            if header not in skipped:
                yield self._columns[header]

    @cached_property
    def is_understood(self) -> bool:
        """Return whether enough headers are understood for a header that says nothing to count against its column."""
        used = [column for column in self.columns() if column.filled_rows]
        return sum(is_understood(column.header) for column in used) >= _UNDERSTOOD_HEADER_SHARE * len(used)

    def moments(self, start: Headers) -> Floats:
        """Return each row's date and time in days, or NaN."""
        return self._cached_times(start, ())

    def elapsed_hours(self, start: Headers, end: Headers) -> Floats:
        """Return each row's hours from the start to the end, or NaN."""
        return self._cached_times(start, end)

    def _cached_times(self, start: Headers, end: Headers) -> Floats:
        if (start, end) not in self._times:
            try:
                times = self._read_times(start, end, date_order="")
            except DateOrderError:
                # The importer asks whether the day or the month comes first. Here the order that reads more will do.
                readings = [self._read_times(start, end, date_order) for date_order in DATE_ORDERS]
                times = min(readings, key=lambda reading: np.isnan(reading).sum())
            self._times[start, end] = times
        return self._times[start, end]

    def _read_times(self, start: Headers, end: Headers, date_order: str) -> Floats:
        mapping = Mapping(columns={Role.START: start, Role.END: end}, date_order=date_order)
        reader = ColumnReader(self.sample, mapping, self.progress)
        return reader.elapsed_hours(self.moments(start)) if end else reader.dates_with_times(Role.START, "time")

    def is_row_counter(self, column: ColumnProfile) -> bool:
        """Return whether the column counts 1, 2, 3 from any first number. It may start again on each sheet or day."""
        if not column.holds_integers or column.filled_rows < _FEWEST_ROWS_FOR_A_PATTERN:
            return False
        if column.is_unique:
            span = np.nanmax(column.numbers) - np.nanmin(column.numbers)
            return bool(span < _WIDEST_COUNTER_SPAN * len(self.whole_table))
        # Machines that are listed in their order each day count up too, but their header says what they are.
        if column.has_term("machine", "vehicle", "serial", "line"):
            return False
        first_rows = self.whole_table.take(np.arange(min(len(self.whole_table), _ROWS_CHECKED_FOR_STEPS)))
        steps = np.diff(ColumnProfile(first_rows, column.header).numbers)
        return bool(np.mean(steps == 1) > _COUNTER_STEP_SHARE)

    def distinct_count(self, headers: Headers) -> int:
        """Return the number of different combinations of values in these columns, over the whole table."""
        combination = self.whole_table.distinct_cells(headers[0])[0]
        for header in headers[1:]:
            codes, cells = self.whole_table.distinct_cells(header)
            combination = factorize_values(combination * len(cells) + codes)[0]
        return int(combination.max()) + 1


def has_fractions(numbers: Floats) -> bool:
    """Return whether any number is not whole. For moments in days, that means that they have a time of day."""
    return bool((numbers % 1 > 0).any())


def without_nan(numbers: Floats) -> Floats:
    """Return the numbers that could be read."""
    return numbers[~np.isnan(numbers)]
