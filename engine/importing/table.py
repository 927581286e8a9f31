"""The rows under a sheet's captions, and the tables of several sheets appended by their captions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

import numpy as np

from engine.arrays import Bools, Ints, Texts
from engine.errors import InputError
from engine.importing.cells.values import as_text
from engine.importing.files.grid import Grid, check_size
from engine.importing.header_rows import SHEET_NAME, find_header, read_captions, repeated_headers, unique_captions
from engine.log.records import filled
from engine.progress import SILENT, Progress
from engine.report import phrases
from engine.text.names import distinct, fold
from engine.text.words import word_set, words_of


@dataclass(frozen=True, eq=False)
class SourceTable:
    """Without empty rows and repeated captions."""

    columns: dict[str, Texts]
    rows: Ints  # as numbered in the sheet
    sheets: Texts  # per row, as in sheet_labels
    overflowing: Bools  # more cells than captions, so they may have slipped sideways
    separator: str
    notes: tuple[str, ...]
    reworded: dict[str, str] = field(default_factory=dict)  # a later sheet's caption -> the one that it stands for
    _distinct: dict[str, tuple[Ints, Texts]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def captions(self) -> list[str]:
        return [caption for caption in self.columns if caption != SHEET_NAME]

    def distinct(self, caption: str) -> tuple[Ints, Texts]:
        """Parsers work on a column's distinct cells, which are usually few."""
        if caption not in self._distinct:
            self._distinct[caption] = distinct(self.columns[caption])
        return self._distinct[caption]

    def take(self, rows: Ints) -> SourceTable:
        columns = {caption: cells[rows] for caption, cells in self.columns.items()}
        parts = {name: getattr(self, name)[rows] for name in ("rows", "sheets", "overflowing")}
        return replace(self, columns=columns, _distinct={}, **parts)

    def spelled(self, caption: str) -> str:
        """The caption as this table spells it, or ""."""
        if caption in self.columns:
            return caption
        same = (own for own in (*self.columns, *self.reworded) if fold(own) == fold(caption))
        return next((self.reworded.get(own, own) for own in same), "")

    def find(self, caption: str) -> str:
        if own := self.spelled(caption):
            return own
        raise InputError(f"There is no column '{caption}'. The captions are {phrases.listing(self.columns, 30)}.")


def make_table(grids: Sequence[Grid], header_row: int | None = None, progress: Progress = SILENT) -> SourceTable:
    """With no `header_row`, each sheet's own is found."""
    parts: list[SourceTable] = []
    for done, (grid, label) in enumerate(zip(grids, sheet_labels(grids), strict=True)):
        parts += _blocks(grid, label, header_row, progress.part(done / len(grids), (done + 1) / len(grids)))
    check_size("The log", sum(map(len, parts)), 1)
    if not (parts := [part for part in parts if len(part)]):
        raise InputError(f"{grids[0].file} has captions but no rows under them, so there are no failures.")
    return parts[0] if len(parts) == 1 else _appended(parts)


def sheet_label(grid: Grid) -> str:
    return grid.file if grid.separator else f"{grid.name} in {grid.file}"


def sheet_labels(grids: Sequence[Grid]) -> list[str]:
    """How messages name the sheet of a row. No two are alike, and a single sheet needs none."""
    several_files = len({grid.file for grid in grids}) > 1
    labels = [sheet_label(grid) if several_files else grid.name for grid in grids]
    numbered = [f"{own} ({n + 1})" if (n := labels[:index].count(own)) else own for index, own in enumerate(labels)]
    return numbered if len(grids) > 1 else [""]


def rewordings(captions: Sequence[str], usual: Sequence[str]) -> dict[str, str]:
    """Those of `captions` that stand for a missing one of `usual`: by their words, or else by their place."""
    own, others = ({fold(caption): caption for caption in each} for each in (captions, usual))
    new = [caption for key, caption in own.items() if key not in others]
    missing = [caption for key, caption in others.items() if key not in own]
    found: dict[str, str] = {}
    for caption in new:
        words = set(words_of(caption).split())
        alike = [each for each in missing if words <= (theirs := set(words_of(each).split())) or theirs <= words]
        if len(alike) == 1 and alike[0] not in found.values():
            found[caption] = alike[0]
    if len(captions) == len(usual) and len(new) <= len(captions) / 3:
        for caption, other in zip(captions, usual, strict=True):
            if caption in new and caption not in found and other in missing and other not in found.values():
                found[caption] = other
    return found


def is_totals_row(cells: Sequence[object]) -> bool:
    """'Total', 'P-101 subtotal', or a line of dashes."""
    texts = [as_text(cell) for cell in cells if cell != ""]
    if not any(character.isalnum() for text in texts for character in text):
        return True
    words = [words_of(text) for text in texts if any(map(str.isalpha, text))]
    totals = _totals()
    return any(text in totals or not totals.isdisjoint(text.split()[:1] + text.split()[-1:]) for text in words[:2])


@cache
def _totals() -> frozenset[str]:
    return frozenset(map(words_of, word_set("totals")))


def _appended(parts: list[SourceTable]) -> SourceTable:
    first, reworded = parts[0], dict[str, str]()
    spelled, renamed = {fold(caption): caption for caption in first.columns}, []
    for part in parts:
        own = {
            new: old
            for new, old in rewordings(part.captions, first.captions).items()
            if _hold_alike(part, new, first, old)
        }
        reworded |= own
        renamed.append(
            {
                caption
                if caption in first.columns
                else own.get(caption) or spelled.setdefault(fold(caption), caption): cells
                for caption, cells in part.columns.items()
            }
        )
    captions = sorted(dict.fromkeys(own for columns in renamed for own in columns), key=SHEET_NAME.__eq__)
    columns = {
        caption: np.concatenate(
            [
                own[caption] if caption in own else filled("", len(part))
                for own, part in zip(renamed, parts, strict=True)
            ]
        )
        for caption in captions
    }
    notes = [note for part in parts for note in part.notes]
    if reworded:
        pairs = phrases.listing(f"'{new}' as '{old}'" for new, old in reworded.items())
        notes.append(f"Where the captions are worded differently, read {pairs}.")
    rows, sheets, overflowing = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("rows", "sheets", "overflowing")
    )
    aliases = {new: old for new, old in reworded.items() if new not in columns}
    return SourceTable(
        columns,
        rows,
        sheets,
        overflowing,
        first.separator if all(part.separator for part in parts) else "",
        tuple(dict.fromkeys(notes)),
        aliases,
    )


def _hold_alike(one: SourceTable, caption: str, other: SourceTable, other_caption: str) -> bool:
    def has_letters(cells: Texts) -> bool:
        texts = [as_text(cell) for cell in cells[:200] if cell != ""]
        return sum(any(map(str.isalpha, text)) for text in texts) > len(texts) / 2

    return has_letters(one.columns[caption]) == has_letters(other.columns[other_caption])


def _blocks(grid: Grid, label: str, header_row: int | None, progress: Progress) -> list[SourceTable]:
    """One table for each stretch of the sheet that has the same captions."""
    header_row = find_header(grid) if header_row is None else header_row
    if header_row > len(grid.cells):
        raise InputError(f"{sheet_label(grid)} has no row {header_row}.")
    captions, top = read_captions(grid, header_row)
    body, header = grid.cells[top:], grid.cells[header_row - 1] if header_row else filled("", len(captions))
    has_value = np.zeros(body.shape, dtype=bool, order="F")
    for index in range(len(captions)):
        progress.update(index / len(captions), "Finding the table")
        has_value[:, index] = body[:, index] != ""
    starts, captions_from = [0], [captions]
    for row in repeated_headers(body, header):
        has_value[row : row + 1 + top - header_row] = False
        own = captions if (body[row] == header).all() else read_captions(grid, top + row + 1)[0]
        if own != captions_from[-1]:
            starts.append(row)
            captions_from.append(own)
    blocks = []
    for (start, end), own in zip(pairwise([*starts, len(body)]), captions_from, strict=True):
        kept = start + np.flatnonzero(has_value[start:end].any(axis=1))
        named, overflowing = [index for index, caption in enumerate(own) if caption], np.zeros(len(kept), dtype=bool)
        if grid.separator and named:
            overflowing[:] = has_value[kept, named[-1] + 1 :].any(axis=1)
            if overflowing.sum() > len(kept) / 2:
                overflowing[:] = False  # a column without a caption
        used = np.asarray(has_value[start:end].any(axis=0))
        columns = {
            caption: body[:, index][kept if len(kept) < len(body) else slice(None)]
            for index, caption in enumerate(unique_captions(own))
            if own[index] or used[index]
        }
        columns[SHEET_NAME] = filled(grid.name, len(kept))
        blocks.append(
            SourceTable(columns, kept + top + 1, filled(label, len(kept)), overflowing, grid.separator, grid.notes)
        )
    return blocks
