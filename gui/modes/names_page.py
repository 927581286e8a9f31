"""Renames and merges the modes that the log gives."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.modes.counts import ModeCounts
from engine.text.names import fold
from gui.modes.draft import Draft
from gui.modes.tables import cell_text, fill, typing_table
from gui.widgets.basic import STRETCH, button, column, label, row

_HINT = "Modes that are given the same name become one. Case, spacing and accents never matter."


class NamesPage(QWidget):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self.table = typing_table("Modes in the log", "As in the log", "Call it", "Rows")
        merge = row(button("Merge the selected rows", self.merge_selected), STRETCH)
        self.setLayout(column(label(_HINT, "muted"), self.table, merge, margin=8))
        self.table.itemChanged.connect(self._read_names)

    def merge_selected(self) -> None:
        """Under the name of the commonest."""
        rows = sorted({index.row() for index in self.table.selectedIndexes()})
        self.table.blockSignals(True)
        for position in rows[1:]:
            self.table.item(position, 1).setText(cell_text(self.table, rows[0], 1))  # type: ignore[union-attr]
        self.table.blockSignals(False)
        self._read_names()

    def show_counts(self, counts: ModeCounts) -> None:
        names = {fold(old): new for old, new in self._draft.rules.renames}
        fill(self.table, [(mode, names.get(fold(mode), mode), f"{n:,}") for mode, n in counts.as_logged], (1,))

    def _read_names(self) -> None:
        table, rules = self.table, self._draft.rules
        pairs = [(cell_text(table, row, 0), cell_text(table, row, 1)) for row in range(table.rowCount())]
        listed = {fold(old) for old, _ in pairs}
        others = [pair for pair in rules.renames if fold(pair[0]) not in listed]
        self._draft.use(replace(rules, renames=(*others, *((old, new) for old, new in pairs if old != new))))
