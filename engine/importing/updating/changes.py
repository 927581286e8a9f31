"""Lists what an update adds, changes and no longer finds, for the user to see before it is applied."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.importing.cells.typed import LocaleConventions, cell_text, column_labels
from engine.importing.updating.edits import cells_differ, follow
from engine.log.dataset import Dataset
from engine.text import phrases

CHANGE_TITLES = {"added": "Added", "changed": "Changed", "gone": "No longer there", "edits_kept": "Your edit stands"}
_MAX_LISTED_ROWS = 500
_MAX_CELL_LENGTH = 60
_IDENTIFYING_COLUMNS = ("asset", "time", "order")
_BLANK = "(blank)"


@dataclass(frozen=True)
class Changes:
    """The numbers of rows that an update affects. The field names are JSON keys of the `update` command."""

    added: int
    changed: int
    gone: int
    unchanged: int
    out_of_range: int  # they stay, since the newer export does not cover them
    edits_kept: int  # rows in which both the export and the user changed the same cell
    lines: dict[str, tuple[str, ...]]  # a key of CHANGE_TITLES -> a line for each of its first rows
    caution: str = ""

    @property
    def text(self) -> str:
        """Return a summary for the user."""
        if not (self.added or self.changed or self.gone or self.edits_kept):
            return "The export has nothing new."
        text = (
            f"{phrases.counted(self.added, 'row')} added, {self.changed:,} changed and {self.gone:,} no longer there."
        )
        if self.out_of_range:
            text += f" {phrases.counted(self.out_of_range, 'row')} that the export does not cover will stay."
        if self.edits_kept:
            text += f" In {phrases.counted(self.edits_kept, 'row')} your edit stands against a change in the export."
        return f"{text} {self.caution}".rstrip()


def list_changes(
    current: Dataset,
    base: Dataset,
    newer: Dataset,
    origin: Ints,
    successor: Ints,
    *,
    stays: Bools,
    is_gone: Bools,
    is_back: Bools,
) -> Changes:
    """Return the changes from the current dataset to the newer one.

    `stays` marks the rows of `base` that the newer export does not cover. `is_gone` marks the rows of `current` that
    it no longer has, and `is_back` those that an earlier update had marked as gone.
    """
    target = follow(origin, successor)
    rows = np.flatnonzero((target >= 0) & ~is_gone & ~is_back)
    labels = column_labels(newer, "events") | {"left_out": "Left out"}
    taken_over: dict[str, Bools] = {}
    overruled: dict[str, Bools] = {}
    for column in labels:
        if column not in base.events.schema:
            continue
        current_cells = current.events.take(rows, column)
        base_cells = base.events.take(origin[rows], column)
        newer_cells = newer.events.take(target[rows], column)
        is_new = cells_differ(base_cells, newer_cells, column)
        is_edited = cells_differ(current_cells, base_cells, column)
        if column == "left_out":
            # The reason for a merge names a row, whose number may well have moved.
            is_new &= (base.events["merge"][origin[rows]] >= 0) | (newer.events["merge"][target[rows]] >= 0)
        taken_over[column] = is_new & ~is_edited
        overruled[column] = is_new & is_edited & cells_differ(current_cells, newer_cells, column)

    def count_and_describe(marks_by_column: dict[str, Bools], link: str) -> tuple[int, tuple[str, ...]]:
        """Return the number of rows with a marked cell, and lines such as 'Row 7: P-1  —  Cost: 60 → 66'."""
        marked = np.flatnonzero(np.logical_or.reduce(list(marks_by_column.values())))
        lines = []
        for index in marked[:_MAX_LISTED_ROWS]:
            row = rows[index]
            cells = [
                f"{labels[column]}: {_cell(current, row, column)} {link} {_cell(newer, target[row], column)}"
                for column, is_marked in marks_by_column.items()
                if is_marked[index]
            ]
            lines.append(f"{_row_with_cells(newer, target[row], _IDENTIFYING_COLUMNS)}  —  {'; '.join(cells)}")
        return len(marked), tuple(lines)

    changed, changed_lines = count_and_describe(taken_over, "→")
    edits_kept, edits_kept_lines = count_and_describe(overruled, "stays, not")
    added_rows = np.union1d(np.setdiff1d(np.arange(len(newer.events)), successor), target[is_back])
    added_rows = added_rows[~newer.events.is_blank("time")[added_rows] | newer.unreadable[added_rows]]
    gone_rows = np.flatnonzero(is_gone & current.usable)
    out_of_range = int(stays[origin[rows]].sum())
    return Changes(
        added=len(added_rows),
        changed=changed,
        gone=len(gone_rows),
        unchanged=len(rows) - changed - out_of_range,
        out_of_range=out_of_range,
        edits_kept=edits_kept,
        lines={
            "added": tuple(_describe_row(newer, row) for row in added_rows[:_MAX_LISTED_ROWS]),
            "changed": changed_lines,
            "gone": tuple(_describe_row(current, row) for row in gone_rows[:_MAX_LISTED_ROWS]),
            "edits_kept": edits_kept_lines,
        },
    )


def _cell(dataset: Dataset, row: int, column: str) -> str:
    text = cell_text(dataset.events, row, column, dataset.dated, LocaleConventions())
    return phrases.shortened(text, _MAX_CELL_LENGTH) or _BLANK


def _row_with_cells(dataset: Dataset, row: int, columns: tuple[str, ...]) -> str:
    cells = [_cell(dataset, row, column) for column in columns]
    return f"Row {dataset.row_name(row)}: {', '.join(cell for cell in cells if cell != _BLANK)}"


def _describe_row(dataset: Dataset, row: int) -> str:
    text = _row_with_cells(dataset, row, (*_IDENTIFYING_COLUMNS, "mode", "description"))
    reason = dataset.events["left_out"][row]
    return f"{text} (left out: {reason})" if reason else text
