"""What an update adds, changes and no longer finds, for the user to see before it is applied."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.importing.cells.typed import Conventions, cell_text, column_labels
from engine.importing.updating.edits import differing
from engine.log.dataset import Dataset
from engine.report import phrases

MOST_LISTED = 500
CHANGE_TITLES = {"added": "Added", "changed": "Changed", "gone": "No longer there", "edits_kept": "Your edit stands"}
_SHOWN = ("asset", "time", "order", "mode", "description")


@dataclass(frozen=True)
class Changes:
    """Numbers of rows, and a line for each of the first ones."""

    added: int
    changed: int
    gone: int
    unchanged: int
    out_of_range: int  # they stay, since the newer export does not cover them
    edits_kept: int  # rows in which both the export and the user changed one cell
    lines: dict[str, tuple[str, ...]]  # by the name of the number
    caution: str = ""

    @property
    def text(self) -> str:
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
    dataset: Dataset,
    base: Dataset,
    newer: Dataset,
    origin: Ints,
    successor: Ints,
    *,
    stays: Bools,
    gone: Bools,
    back: Bools,
) -> Changes:
    """The arrays are those of edits.with_edits. `stays` goes by the rows of `base`, the last two by `dataset`'s."""
    target = np.append(successor, -1)[origin]
    rows = np.flatnonzero((target >= 0) & ~gone & ~back)
    labels = column_labels(newer, "events") | {"left_out": "Left out"}
    taken, overruled = dict[str, Bools](), dict[str, Bools]()
    for column in (name for name in labels if name in base.events.schema):
        own, before, after = (
            each.events.take(which, column)
            for each, which in ((dataset, rows), (base, origin[rows]), (newer, target[rows]))
        )
        is_new, is_edited = differing(before, after, column), differing(own, before, column)
        if column == "left_out":
            # The reason for a merge names a row, whose number may well have moved.
            is_new &= (base.events["merge"][origin[rows]] >= 0) | (newer.events["merge"][target[rows]] >= 0)
        taken[column], overruled[column] = is_new & ~is_edited, is_new & is_edited & differing(own, after, column)

    def differences(marks: dict[str, Bools], word: str) -> tuple[int, tuple[str, ...]]:
        found, lines = np.flatnonzero(np.logical_or.reduce(list(marks.values()))), []
        for index, row in zip(found[:MOST_LISTED], rows[found], strict=False):
            cells = (
                f"{labels[column]}: {_cell(dataset, row, column)} {word} {_cell(newer, target[row], column)}"
                for column, marked in marks.items()
                if marked[index]
            )
            lines.append(f"{_described(newer, target[row], 3)}  —  {'; '.join(cells)}")
        return len(found), tuple(lines)

    (changed, changed_lines), (kept, kept_lines) = differences(taken, "→"), differences(overruled, "stays, not")
    added = np.union1d(np.setdiff1d(np.arange(len(newer.events)), successor), target[back])
    added = added[~newer.events.is_blank("time")[added] | newer.unreadable[added]]
    missing = np.flatnonzero(gone & dataset.usable)
    out_of_range = int(stays[origin[rows]].sum())
    lines = {
        "added": tuple(_described(newer, row) for row in added[:MOST_LISTED]),
        "changed": changed_lines,
        "gone": tuple(_described(dataset, row) for row in missing[:MOST_LISTED]),
        "edits_kept": kept_lines,
    }
    return Changes(len(added), changed, len(missing), len(rows) - changed - out_of_range, out_of_range, kept, lines)


def _cell(dataset: Dataset, row: int, column: str) -> str:
    return phrases.shortened(cell_text(dataset.events, row, column, dataset.dated, Conventions()), 60) or "(blank)"


def _described(dataset: Dataset, row: int, most: int = len(_SHOWN)) -> str:
    cells = (_cell(dataset, row, column) for column in _SHOWN[:most])
    reason = dataset.events["left_out"][row] if most == len(_SHOWN) else ""
    text = ", ".join(own for own in cells if own != "(blank)")
    return f"Row {dataset.row_name(row)}: {text}" + (reason and f" (left out: {reason})")
