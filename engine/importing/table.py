"""Finds the table in a sheet, and appends the tables of several sheets by their captions."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Ints, Texts
from engine.errors import InputError
from engine.importing.cells.values import as_text, read_text
from engine.importing.files.grid import Grid, check_size, column_letters
from engine.importing.guessing.captions import WEAK, caption_scores
from engine.importing.words import meanings, word_set, words_of
from engine.log.names import distinct, fold
from engine.log.records import filled
from engine.progress import SILENT, Progress
from engine.report import phrases

SHEET_NAME = "Sheet name"  # a column that every table has, for logs with a sheet per machine
_SEARCHED_ROWS = 60
_CURRENCIES = ("$", "€", "£", "R$", "USD", "EUR", "GBP")
_STARTS_LIKE_A_VALUE = re.compile(r"[-+$€£ ]*\d[\d\W]*([a-zA-Z]{0,3}[\d\W]*)$")


@dataclass(frozen=True, eq=False)
class SourceTable:
    """The rows under the captions, without empty rows and repeated captions."""

    columns: dict[str, Texts]
    rows: Ints  # as numbered in the sheet
    sheets: Texts  # per row; "" if there is only one
    overflowing: Bools  # more cells than captions, so they may have slipped sideways
    separator: str
    notes: tuple[str, ...]
    _distinct: dict[str, tuple[Ints, Texts]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def distinct(self, caption: str) -> tuple[Ints, Texts]:
        """Parsers work on a column's distinct cells, which are usually few."""
        if caption not in self._distinct:
            self._distinct[caption] = distinct(self.columns[caption])
        return self._distinct[caption]

    def find(self, caption: str) -> str:
        """The caption as this table spells it."""
        if caption in self.columns:
            return caption
        for own in self.columns:
            if fold(own) == fold(caption):
                return own
        raise InputError(f"There is no column '{caption}'. The captions are {phrases.listing(self.columns, 30)}.")

    @cached_property
    def signature(self) -> str:
        """The same for next month's export."""
        return "\n".join(sorted(map(fold, self.columns)))


def find_header(grid: Grid) -> int:
    """The sheet's row number of the captions, or 0 if it has none."""
    filled_rows = (index for index, row in enumerate(grid.cells) if any(cell != "" for cell in row))
    best, best_score = 0, 0.0
    for index, _ in zip(filled_rows, range(_SEARCHED_ROWS), strict=False):
        cells = [cell for cell in grid.cells[index, :200] if read_text(cell)]
        words = [
            text for cell in cells if isinstance(cell, str) and not _STARTS_LIKE_A_VALUE.match(text := as_text(cell))
        ]
        scores = [caption_scores(word) for word in set(words) if len(word) < 60 and not word.endswith(":")]
        known = sum(min(max(score.values(), default=0), 80) for score in scores) / 80
        score = (known + 0.3 * len(set(words))) * (len(words) / max(len(cells), 1)) ** 2
        # A row of data seldom has words only; numbered captions (1, 2, 3...) stand beside known ones.
        numbered = len(cells) > 3 and [as_text(cell) for cell in cells if as_text(cell) not in words][:3] == [
            "1",
            "2",
            "3",
        ]
        if numbered and known >= 0.8:
            score = known + 0.3 * len(cells)
        if score > 1.3 * best_score and (len(words) > 0.75 * len(cells) or numbered):
            best, best_score = index + 1, score
    return best


def captions_of(grid: Grid, header_row: int) -> list[str]:
    """Each is unique: a repeat is 'Description (2)', and a column without one is 'Column C'."""
    captions, seen = [], Counter[str]([SHEET_NAME])
    for index in range(grid.cells.shape[1]):
        caption = as_text(grid.cells[header_row - 1, index]) if header_row else ""
        caption = caption or f"Column {column_letters(index)}"
        seen[caption] += 1
        captions.append(caption if seen[caption] == 1 else f"{caption} ({seen[caption]})")
    return captions


def likeliest_sheets(grids: Sequence[Grid]) -> list[Grid]:
    """The sheet that looks most like a log, and all the others with its captions."""
    captions = {grid: _named_captions(grid) for grid in grids}

    def likeness(grid: Grid) -> float:
        roles = {role for caption in captions[grid] for role, score in caption_scores(caption).items() if score > WEAK}
        has_time = not roles.isdisjoint({"start", "age", "gap", "year"})
        return 3 * has_time + min(len(roles), 5) + np.log10(len(grid.cells)) * 2 - 20 * grid.hidden

    best = max(grids, key=likeness)
    wanted = set(map(fold, captions[best]))

    def matches(grid: Grid) -> bool:
        own = set(map(fold, captions[grid]))
        return len(own & wanted) >= 0.75 * len(own | wanted) and not grid.hidden

    return [grid for grid in grids if grid is best or matches(grid)]


def make_table(grids: Sequence[Grid], header_row: int | None = None, progress: Progress = SILENT) -> SourceTable:
    """With no `header_row`, each sheet's own is found."""
    parts = []
    for done, grid in enumerate(grids):
        parts.append(_sheet_table(grid, header_row, progress.part(done / len(grids), (done + 1) / len(grids))))
    check_size("The log", sum(map(len, parts)), 1)
    if not any(map(len, parts)):
        raise InputError(f"{grids[0].file} has captions but no rows under them, so there are no failures.")
    if len(parts) == 1:
        return parts[0]
    spelled = {fold(caption): caption for caption in parts[0].columns}
    renamed = [
        {
            own if own in parts[0].columns else spelled.setdefault(fold(own), own): cells
            for own, cells in part.columns.items()
        }
        for part in parts
    ]
    captions = sorted(dict.fromkeys(own for columns in renamed for own in columns), key=SHEET_NAME.__eq__)
    several_files = len({grid.file for grid in grids}) > 1
    labels = [sheet_label(grid) if several_files else grid.name for grid in grids]
    return SourceTable(
        {
            caption: np.concatenate(
                [own.get(caption, filled("", len(part))) for own, part in zip(renamed, parts, strict=True)]
            )
            for caption in captions
        },
        np.concatenate([part.rows for part in parts]),
        np.repeat(np.array(labels, dtype=object), [len(part) for part in parts]),
        np.concatenate([part.overflowing for part in parts]),
        parts[0].separator,
        tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def sheet_label(grid: Grid) -> str:
    return grid.file if grid.separator else f"{grid.name} in {grid.file}"


def is_totals_row(cells: Sequence[object]) -> bool:
    """'Total', 'P-101 subtotal', or a line of dashes."""
    texts = [as_text(cell) for cell in cells if cell != ""]
    if not any(character.isalnum() for text in texts for character in text):
        return True
    words = [words_of(text) for text in texts if any(map(str.isalpha, text))]
    totals = word_set("totals")
    return any(text in totals or not totals.isdisjoint(text.split()[:1] + text.split()[-1:]) for text in words[:2])


def _named_captions(grid: Grid) -> list[str]:
    header_row = find_header(grid)
    return [text for cell in grid.cells[header_row - 1] if (text := as_text(cell))] if header_row else []


def _units_row(grid: Grid, header_row: int) -> list[str]:
    """The row under the captions, if all it has is units such as 'min' and '$'."""
    if not 0 < header_row < len(grid.cells) - 1:
        return []
    texts = [read_text(cell).strip("()[]") for cell in grid.cells[header_row]]
    is_unit = [words_of(text) in meanings("units") or text in _CURRENCIES for text in texts if text]
    return texts if is_unit and all(is_unit) else []


def _sheet_table(grid: Grid, header_row: int | None, progress: Progress) -> SourceTable:
    header_row = find_header(grid) if header_row is None else header_row
    if header_row > len(grid.cells):
        raise InputError(f"{sheet_label(grid)} has no row {header_row}.")
    captions = captions_of(grid, header_row)
    header = grid.cells[header_row - 1] if header_row else filled("", len(captions))
    if units := _units_row(grid, header_row):
        captions = [
            f"{caption} ({unit})" if unit and unit not in caption else caption
            for caption, unit in zip(captions, units, strict=True)
        ]
        header_row += 1
    body = grid.cells[header_row:]
    has_value = np.zeros(body.shape, dtype=bool)
    for index in range(len(captions)):
        progress.update(index / len(captions), "Finding the table")
        has_value[:, index] = body[:, index] != ""
    named = np.flatnonzero(header != "")
    repeats = np.full(len(body), len(named) > 0)
    for index in named[:3]:
        repeats &= body[:, index] == header[index]
    kept = np.flatnonzero(has_value.any(axis=1) & ~repeats)
    overflowing = np.zeros(len(kept), dtype=bool)
    if grid.separator and len(named):
        overflowing[:] = has_value[kept, named[-1] + 1 :].any(axis=1)
        if overflowing.sum() > len(kept) / 2:
            overflowing[:] = False  # a column without a caption
    used = np.flatnonzero((header != "") | has_value[kept].any(axis=0))
    columns = {captions[index]: body[:, index][kept] for index in used} | {SHEET_NAME: filled(grid.name, len(kept))}
    return SourceTable(columns, kept + header_row + 1, filled("", len(kept)), overflowing, grid.separator, grid.notes)
