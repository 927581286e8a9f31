"""Makes one table from the rows under the headers of one or more sheets. Sheets are appended by their headers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

import numpy as np

from engine.arrays import Bools, Ints, Texts
from engine.errors import InputError
from engine.importing.cells.values import as_text
from engine.importing.files.grid import Grid, check_size
from engine.importing.header_rows import (
    SHEET_NAME_HEADER,
    find_header_row,
    read_headers,
    repeated_header_rows,
    unique_headers,
)
from engine.log.records import Records, constant_column
from engine.progress import SILENT, Progress
from engine.text import phrases
from engine.text.normalizing import fold_name, normalize_words
from engine.text.unifying import factorize_values
from engine.text.word_lists import word_set

_MAX_LISTED_HEADERS = 30
_SAMPLED_CELLS = 200
_TEXTS_THAT_LABEL_A_ROW = 2  # further right, 'total' is more likely part of a description


@dataclass(frozen=True, eq=False)
class SourceTable:
    """The cells of an export by column, not yet converted. Empty rows and repeated headers are gone."""

    columns: dict[str, Texts]  # by header; the last is SHEET_NAME_HEADER
    row_numbers: Ints  # each row's number in its sheet
    sheets: Texts  # each row's sheet, as sheet_labels names it
    has_extra_cells: Bools  # the row has more cells than there are headers, so they may have slipped sideways
    separator: str  # of a text file; "" for a workbook
    notes: tuple[str, ...]  # for the user
    aliases: dict[str, str] = field(default_factory=dict)  # a later sheet's header -> the one that it stands for
    _distinct: dict[str, tuple[Ints, Texts]] = field(default_factory=dict)  # a cache; reset it if `columns` changes

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def headers(self) -> list[str]:
        """Return the headers of the file's own columns, from left to right."""
        return [header for header in self.columns if header != SHEET_NAME_HEADER]

    def distinct_cells(self, header: str) -> tuple[Ints, Texts]:
        """Return each row's code, and the column's distinct cells. These are usually few, so they are quick to read."""
        if header not in self._distinct:
            self._distinct[header] = factorize_values(self.columns[header])
        return self._distinct[header]

    def positions_of(self, events: Records) -> Ints:
        """Return the position of each event's row. A row that only opens or closes an observation gave no event."""
        if len(events) == len(self):
            return np.arange(len(self))
        sheet_codes, sheets = factorize_values(np.concatenate([self.sheets, events["sheet"]]))
        places = np.concatenate([self.row_numbers, events["row"]]) * len(sheets) + sheet_codes
        return np.flatnonzero(np.isin(places[: len(self)], places[len(self) :]))

    def take(self, positions: Ints) -> SourceTable:
        """Return a table with only the rows at these positions."""
        return replace(
            self,
            columns={header: cells[positions] for header, cells in self.columns.items()},
            row_numbers=self.row_numbers[positions],
            sheets=self.sheets[positions],
            has_extra_cells=self.has_extra_cells[positions],
            _distinct={},
        )

    def spelling_of(self, header: str) -> str:
        """Return a header as this table spells it, or "" if it has no such column. Case and accents do not matter."""
        if header in self.columns:
            return header
        for spelling in (*self.columns, *self.aliases):
            if fold_name(spelling) == fold_name(header):
                return self.aliases.get(spelling, spelling)
        return ""

    def require_header(self, header: str) -> str:
        """Return a header as this table spells it. Raise an InputError if it has no such column."""
        if spelling := self.spelling_of(header):
            return spelling
        headers = phrases.listing(self.columns, _MAX_LISTED_HEADERS)
        raise InputError(f"There is no column '{header}'. The captions are {headers}.")


def make_table(grids: Sequence[Grid], header_row: int | None = None, progress: Progress = SILENT) -> SourceTable:
    """Return the rows of all the sheets as one table. Without a `header_row`, it is searched for in each sheet."""
    blocks: list[SourceTable] = []
    for done, (grid, label) in enumerate(zip(grids, sheet_labels(grids), strict=True)):
        blocks += _blocks_of_sheet(grid, label, header_row, progress.part(done / len(grids), (done + 1) / len(grids)))
    check_size("The log", sum(map(len, blocks)), 1)
    blocks = [block for block in blocks if len(block)]
    if not blocks:
        raise InputError(f"{grids[0].file} has captions but no rows under them, so there are no failures.")
    return blocks[0] if len(blocks) == 1 else _appended(blocks)


def sheet_label(grid: Grid) -> str:
    """Return a sheet's name together with its file's. A text file has only the one name."""
    return grid.file if grid.separator else f"{grid.name} in {grid.file}"


def sheet_labels(grids: Sequence[Grid]) -> list[str]:
    """Return the name by which messages call each sheet. No two are alike, and a single sheet needs none."""
    if len(grids) <= 1:
        return [""]
    has_several_files = len({grid.file for grid in grids}) > 1
    labels = []
    uses = Counter[str]()
    for grid in grids:
        label = sheet_label(grid) if has_several_files else grid.name
        uses[label] += 1
        labels.append(label if uses[label] == 1 else f"{label} ({uses[label]})")
    return labels


def reworded_headers(headers: Sequence[str], usual_headers: Sequence[str]) -> dict[str, str]:
    """Return each new header that stands for a missing one of the usual headers, with that usual header.

    The words of one include those of the other. Or they stand in the same place, and few headers have changed.
    """
    new = _not_among(headers, usual_headers)
    missing = _not_among(usual_headers, headers)
    usual_of: dict[str, str] = {}
    for header in new:
        similar = [usual for usual in missing if _one_includes_the_other(header, usual)]
        if len(similar) == 1 and similar[0] not in usual_of.values():
            usual_of[header] = similar[0]
    if len(headers) == len(usual_headers) and len(new) <= len(headers) / 3:
        for header, usual in zip(headers, usual_headers, strict=True):
            if header in new and header not in usual_of and usual in missing and usual not in usual_of.values():
                usual_of[header] = usual
    return usual_of


def is_totals_row(cells: Sequence[object]) -> bool:
    """Return whether a row is labelled 'Total' or 'P-101 subtotal', or is a line of dashes."""
    texts = [as_text(cell) for cell in cells if cell != ""]
    if not any(character.isalnum() for text in texts for character in text):
        return True
    labels = [normalize_words(text) for text in texts if _has_letter(text)]
    for label in labels[:_TEXTS_THAT_LABEL_A_ROW]:
        words = label.split()
        if not _words_for_total().isdisjoint([label, *words[:1], *words[-1:]]):
            return True
    return False


@cache
def _words_for_total() -> frozenset[str]:
    return frozenset(map(normalize_words, word_set("totals")))


def _has_letter(text: str) -> bool:
    return any(map(str.isalpha, text))


def _not_among(headers: Sequence[str], others: Sequence[str]) -> list[str]:
    """Return the headers that the others do not have in any spelling."""
    other_names = set(map(fold_name, others))
    header_by_name = {fold_name(header): header for header in headers}
    return [header for name, header in header_by_name.items() if name not in other_names]


def _one_includes_the_other(header: str, other: str) -> bool:
    words = set(normalize_words(header).split())
    other_words = set(normalize_words(other).split())
    return words <= other_words or other_words <= words


def _appended(blocks: list[SourceTable]) -> SourceTable:
    """Return the blocks as one table. A column that a block lacks is blank in its rows."""
    columns_of_blocks, reworded = _with_common_headers(blocks)
    headers = dict.fromkeys(header for block_columns in columns_of_blocks for header in block_columns)
    columns = {}
    for header in sorted(headers, key=lambda header: header == SHEET_NAME_HEADER):
        pieces = [
            block_columns[header] if header in block_columns else constant_column("", len(block))
            for block, block_columns in zip(blocks, columns_of_blocks, strict=True)
        ]
        columns[header] = np.concatenate(pieces)
    notes = [note for block in blocks for note in block.notes]
    if reworded:
        pairs = phrases.listing(f"'{new}' as '{old}'" for new, old in reworded.items())
        notes.append(f"Where the captions are worded differently, read {pairs}.")
    return SourceTable(
        columns,
        row_numbers=np.concatenate([block.row_numbers for block in blocks]),
        sheets=np.concatenate([block.sheets for block in blocks]),
        has_extra_cells=np.concatenate([block.has_extra_cells for block in blocks]),
        separator=blocks[0].separator if all(block.separator for block in blocks) else "",
        notes=tuple(dict.fromkeys(notes)),
        aliases={new: old for new, old in reworded.items() if new not in columns},
    )


def _with_common_headers(blocks: list[SourceTable]) -> tuple[list[dict[str, Texts]], dict[str, str]]:
    """Return each block's columns under the headers as they were first written, and the headers that were reworded."""
    first = blocks[0]
    first_spelling = {fold_name(header): header for header in first.columns}
    columns_of_blocks = []
    all_reworded: dict[str, str] = {}
    for block in blocks:
        reworded = {
            new: old
            for new, old in reworded_headers(block.headers, first.headers).items()
            if _is_mostly_text(block.columns[new]) == _is_mostly_text(first.columns[old])
        }
        all_reworded |= reworded
        columns = {}
        for header, cells in block.columns.items():
            if header in first.columns:
                columns[header] = cells
            elif header in reworded:
                columns[reworded[header]] = cells
            else:
                columns[first_spelling.setdefault(fold_name(header), header)] = cells
        columns_of_blocks.append(columns)
    return columns_of_blocks, all_reworded


def _is_mostly_text(cells: Texts) -> bool:
    texts = [as_text(cell) for cell in cells[:_SAMPLED_CELLS] if cell != ""]
    return sum(map(_has_letter, texts)) > len(texts) / 2


def _blocks_of_sheet(grid: Grid, label: str, header_row: int | None, progress: Progress) -> list[SourceTable]:
    """Return a table for each run of rows that have the same headers. Most sheets have one."""
    if header_row is None:
        header_row = find_header_row(grid)
    if header_row > len(grid.cells):
        raise InputError(f"{sheet_label(grid)} has no row {header_row}.")
    first_headers, rows_above = read_headers(grid, header_row)
    body = grid.cells[rows_above:]
    has_value = np.zeros(body.shape, dtype=bool, order="F")
    for index in range(len(first_headers)):
        progress.update(index / len(first_headers), "Finding the table")
        has_value[:, index] = body[:, index] != ""

    header_cells = grid.cells[header_row - 1] if header_row else constant_column("", len(first_headers))
    header_height = rows_above - header_row + 1
    block_starts = [0]
    block_headers = [first_headers]
    for row in repeated_header_rows(body, header_cells):
        has_value[row : row + header_height] = False
        headers = first_headers if (body[row] == header_cells).all() else read_headers(grid, rows_above + row + 1)[0]
        if headers != block_headers[-1]:
            block_starts.append(row)
            block_headers.append(headers)

    blocks = []
    for (start, end), headers in zip(pairwise([*block_starts, len(body)]), block_headers, strict=True):
        blocks.append(_block(grid, label, headers, rows_above + start, has_value[start:end]))
    return blocks


def _block(grid: Grid, label: str, headers: list[str], rows_above: int, has_value: Bools) -> SourceTable:
    """Return the table of one run of rows. `has_value` has an entry for each of its cells."""
    cells = grid.cells[rows_above : rows_above + len(has_value)]
    filled_rows = np.flatnonzero(has_value.any(axis=1))
    selection = filled_rows if len(filled_rows) < len(cells) else slice(None)  # a slice copies nothing
    is_column_used = np.asarray(has_value.any(axis=0))
    columns = {
        header: cells[:, index][selection]
        for index, header in enumerate(unique_headers(headers))
        if headers[index] or is_column_used[index]
    }
    columns[SHEET_NAME_HEADER] = constant_column(grid.name, len(filled_rows))
    return SourceTable(
        columns,
        row_numbers=filled_rows + rows_above + 1,
        sheets=constant_column(label, len(filled_rows)),
        has_extra_cells=_has_extra_cells(grid, headers, has_value)[filled_rows],
        separator=grid.separator,
        notes=grid.notes,
    )


def _has_extra_cells(grid: Grid, headers: list[str], has_value: Bools) -> Bools:
    """Return which rows of a text file have cells beyond the last header, as an unquoted comma causes."""
    has_extra = np.zeros(len(has_value), dtype=bool)
    named_columns = [index for index, header in enumerate(headers) if header]
    if grid.separator and named_columns:
        has_extra[:] = has_value[:, named_columns[-1] + 1 :].any(axis=1)
        if has_extra.sum() > np.count_nonzero(has_value.any(axis=1)) / 2:
            has_extra[:] = False  # it is a column without a header
    return has_extra
