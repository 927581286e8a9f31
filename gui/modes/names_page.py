"""The page "Rename and merge"."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.text.normalizing import fold_name
from engine.views.mode_counts import ModeCounts
from gui.modes.draft import RulesDraft
from gui.modes.tables import TypingTable
from gui.widgets.basic import STRETCH, button, column, label, row

_HINT = "Modes that are given the same name become one. Case, spacing and accents never matter."
_OLD_NAME_COLUMN = 0
_NEW_NAME_COLUMN = 1


class NamesPage(QWidget):
    """Renames and merges the modes that the log itself gives."""

    def __init__(self, draft: RulesDraft) -> None:
        super().__init__()
        self._draft = draft
        headers = ("As in the log", "Call it", "Rows")
        self.table = TypingTable("Modes in the log", headers, editable_columns=(_NEW_NAME_COLUMN,))
        buttons = row(button("Merge the selected rows", self.merge_selected), STRETCH)
        self.setLayout(column(label(_HINT, "muted"), self.table, buttons, margin=8))
        self.table.itemChanged.connect(self._read_table)

    def merge_selected(self) -> None:
        """Give the selected modes the name of the topmost one, which is the commonest."""
        selected_rows = sorted({index.row() for index in self.table.selectedIndexes()})
        for index in selected_rows[1:]:
            self.table.set_cell_text(index, _NEW_NAME_COLUMN, self.table.cell_text(selected_rows[0], _NEW_NAME_COLUMN))
        self._read_table()

    def show_counts(self, counts: ModeCounts) -> None:
        """List the log's modes with their new names and their rows."""
        new_names = {fold_name(old): new for old, new in self._draft.rules.renames}
        rows = [(mode, new_names.get(fold_name(mode), mode), f"{count:,}") for mode, count in counts.logged_modes]
        self.table.show_rows(rows)

    def _read_table(self) -> None:
        """Take the names as the user has typed them. The renames of modes that are not listed stay."""
        rules = self._draft.rules
        listed = [
            (self.table.cell_text(index, _OLD_NAME_COLUMN), self.table.cell_text(index, _NEW_NAME_COLUMN))
            for index in range(self.table.rowCount())
        ]
        listed_keys = {fold_name(old) for old, _ in listed}
        kept = [(old, new) for old, new in rules.renames if fold_name(old) not in listed_keys]
        typed = [(old, new) for old, new in listed if old != new]
        self._draft.change_rules(replace(rules, renames=(*kept, *typed)))
