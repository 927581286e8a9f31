"""The base of the two pages that list groups of rows: the proposal, and the unsure rows."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from engine.modes.proposal import SUGGESTED_SOURCES, UNMATCHED_MODE, LabelSource, ModeLabel
from engine.modes.review import ModeReview, RowGroup, guessed_mode
from engine.text import phrases
from engine.text.normalizing import fold_name
from gui.modes.draft import RulesDraft
from gui.modes.tables import ItemColumn, ItemTable
from gui.widgets.basic import ElidedLabel, button, column, escape_ampersands, row

_SOURCE_NAMES = {
    LabelSource.LOG: "the log",
    LabelSource.CONFIRMED: "you",
    LabelSource.RULE: "rule",
    LabelSource.VOCABULARY: "vocabulary",
    LabelSource.TERM: "frequent term",
    LabelSource.LEARNED: "learned",
    LabelSource.NONE: "",
}
_MODE_KEYS = "123456789"
_OTHER_KEY = "0"
_ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_MAX_MODE_LENGTH_ON_BUTTON = 28  # characters


class GroupsPage(QWidget):
    """Groups of rows, beside the descriptions of the current group. One key accepts a group or corrects its mode.

    A subclass says which groups it lists, and puts `body` in its layout.
    """

    def __init__(self, draft: RulesDraft) -> None:
        super().__init__()
        self._draft = draft
        self._mode_of_key: dict[str, str] = {}
        self._shown_corrections = draft.rules.confirmed

        self.group_table = ItemTable("Groups of rows")
        self.group_table.setSelectionMode(ItemTable.SelectionMode.SingleSelection)
        self.description_table = ItemTable("Descriptions")  # its items are cases of the labelling
        self._mode_names = QStringListModel(self)
        self.mode_box = self._make_mode_box()
        self._key_legend = ElidedLabel()
        self.accept_button = button(
            "Accept", self.accept_group, "For the selected descriptions, or else the whole group"
        )
        self.actions_row = row(self.accept_button, self.mode_box)
        tables = row(self.group_table, self.description_table)
        tables.setStretch(0, 4)
        tables.setStretch(1, 5)
        self.body = column(tables, self.actions_row, self._key_legend)

        for widget in (self.group_table, self.description_table, self.mode_box):
            widget.installEventFilter(self)
        self.group_table.selectionModel().currentRowChanged.connect(self._show_descriptions)
        self.description_table.selectionModel().selectionChanged.connect(self._update_accept_button)
        draft.reviewed.connect(self._show_review)
        self._update_accept_button()

    def columns_and_groups(self, review: ModeReview) -> tuple[list[ItemColumn], list[RowGroup]]:
        """Return the columns of the table of groups, and the groups that it lists."""
        raise NotImplementedError

    def accept_group(self) -> None:
        """Confirm the mode that the current group offers."""
        self.assign_mode(self._offered_mode())

    def assign_mode(self, mode: str) -> None:
        """Give a mode to the selected descriptions, or else to the whole group. The log's own modes stay."""
        group = self.group_table.current_item
        review = self._draft.review
        if not (group and review and mode):
            return
        labelling = review.labelling
        selected_cases = self.description_table.selected_items
        cases = [case for case in selected_cases or group.cases if labelling.labels[case].source != LabelSource.LOG]
        texts = [labelling.texts[case] for case in cases if labelling.texts[case].strip()]
        if texts:
            self._draft.change_rules(self._draft.rules.with_confirmed(texts, self._known_spelling(mode)))
        if not selected_cases:
            # Move on without waiting for the review, so that a quick second key is for the next group.
            next_row = self.group_table.currentIndex().row() + 1
            self.group_table.selectRow(min(next_row, len(self.group_table.items) - 1))

    def eventFilter(self, watched: QObject, event: Any) -> bool:
        """Return whether a key in the tables or in the mode box was used for a correction."""
        if event.type() != QEvent.Type.KeyPress or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return False
        return self._handle_key_in_mode_box(event) if watched is self.mode_box else self._handle_key_in_table(event)

    def _make_mode_box(self) -> QLineEdit:
        box = QLineEdit()
        box.setAccessibleName("Another mode")
        box.setPlaceholderText("or type another mode, and press Enter")
        completer = QCompleter(self._mode_names, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)  # a popup would take the Enter key
        box.setCompleter(completer)
        return box

    def _known_spelling(self, mode: str) -> str:
        """Return the name of the existing mode that is spelled alike, or else the mode as it was typed."""
        return next((name for name in self._mode_names.stringList() if fold_name(name) == fold_name(mode)), mode)

    def _handle_key_in_table(self, event: QKeyEvent) -> bool:
        """Return whether the key was used. Enter accepts, a digit picks a mode, and a letter starts a name."""
        if event.key() in _ENTER_KEYS:
            self.accept_group()
        elif event.text() == _OTHER_KEY:
            self.assign_mode(UNMATCHED_MODE)
        elif event.text().isdecimal():
            self.assign_mode(self._mode_of_key.get(event.text(), ""))
        elif event.text().isalpha():
            self.mode_box.setFocus()
            self.mode_box.setText(event.text())
        else:
            return False
        return True

    def _handle_key_in_mode_box(self, event: QKeyEvent) -> bool:
        """Return whether the key was used. Enter assigns the typed mode, and Escape discards it."""
        if event.key() in _ENTER_KEYS:
            self.assign_mode(" ".join(self.mode_box.text().split()))
        elif event.key() != Qt.Key.Key_Escape:
            return False
        self.mode_box.clear()
        self.group_table.setFocus()
        return True

    def _show_review(self) -> None:
        """Show the latest review, and keep the user's place in both tables."""
        review = self._draft.review
        if not review:
            return
        # A page that is out of sight starts again from its top.
        old_group = self.group_table.current_item if self.isVisible() else None
        old_row = self.group_table.currentIndex().row() if self.isVisible() else 0
        # After a correction, the selection has done its job.
        has_new_correction = self._draft.rules.confirmed is not self._shown_corrections
        selected_cases = set() if has_new_correction else set(self.description_table.selected_items)
        self._shown_corrections = self._draft.rules.confirmed
        group_scroll = self.group_table.verticalScrollBar().value()
        description_scroll = self.description_table.verticalScrollBar().value()

        columns, groups = self.columns_and_groups(review)
        self.group_table.show_items(columns, groups)
        self._show_descriptions()

        self.group_table.verticalScrollBar().setValue(group_scroll)
        self.group_table.selectRow(_row_to_select(groups, old_group, old_row))
        new_group = self.group_table.current_item
        if old_group and new_group and old_group.title == new_group.title:
            self.description_table.select_items(selected_cases)
            self.description_table.verticalScrollBar().setValue(description_scroll)
        self._offer_modes([group.title for group in review.mode_groups if group.title != UNMATCHED_MODE])

    def _offer_modes(self, modes: list[str]) -> None:
        """Offer the modes in the mode box and on the digit keys. A mode keeps its key as long as the mode exists."""
        self._mode_names.setStringList([*modes, UNMATCHED_MODE])
        mode_of_key = {key: mode for key, mode in self._mode_of_key.items() if mode in modes}
        free_keys = [key for key in _MODE_KEYS if key not in mode_of_key]
        modes_without_key = [mode for mode in modes if mode not in mode_of_key.values()]
        mode_of_key.update(zip(free_keys, modes_without_key, strict=False))
        self._mode_of_key = dict(sorted(mode_of_key.items()))

        legend = [f"{key} {mode}" for key, mode in [(_OTHER_KEY, UNMATCHED_MODE), *self._mode_of_key.items()]]
        self._key_legend.show_text("Keys:  " + "  ·  ".join(legend))

    def _show_descriptions(self) -> None:
        group = self.group_table.current_item
        review = self._draft.review
        if review:
            labelling = review.labelling
            columns = [
                ItemColumn("Description", lambda case: labelling.texts[case]),
                ItemColumn("From", lambda case: _describe_source(labelling.labels[case]), width=23),
                ItemColumn("Rows", lambda case: f"{labelling.row_counts[case]:,}", width=5, is_number=True),
            ]
            self.description_table.show_items(columns, group.cases if group else [])
        self._update_accept_button()

    def _offered_mode(self) -> str:
        """Return the mode that accepting the current group gives, or ''."""
        group = self.group_table.current_item
        return group.mode if group else ""

    def _update_accept_button(self) -> None:
        mode = self._offered_mode()
        text = "Accept"
        if mode:
            selected_count = len(self.description_table.selected_items)
            which = f"the {selected_count:,} selected" if selected_count else "all"
            text = f"Accept {which} as {phrases.shortened(mode, _MAX_MODE_LENGTH_ON_BUTTON)} (Enter)"
        self.accept_button.setText(escape_ampersands(text))
        self.accept_button.setEnabled(bool(mode))


def size_columns(review: ModeReview) -> list[ItemColumn]:
    """Return the column for the rows of a group, and the one for its cost or hours if the log has them."""
    columns = [ItemColumn("Rows", lambda group: f"{group.rows:,}", width=6, is_number=True)]
    if review.loss_column:
        header = "Cost" if review.loss_column == "cost" else "Hours"
        width = len(f"{review.case_losses.sum():,.0f}") + 1
        columns.append(ItemColumn(header, lambda group: f"{group.loss:,.0f}", width, is_number=True))
    return columns


def _row_to_select(groups: list[RowGroup], old_group: RowGroup | None, old_row: int) -> int:
    """Return the row of the group that was current, or the nearest row if that group is gone."""
    if old_group:
        for index, group in enumerate(groups):
            if group.title == old_group.title and group.mode == old_group.mode:
                return index
    return min(max(old_row, 0), len(groups) - 1)


def _describe_source(label: ModeLabel) -> str:
    """Return where a label comes from, such as 'vocabulary: leaking' or 'unsure: 55% Leak'."""
    is_used = label.is_sure and label.mode != UNMATCHED_MODE
    if label.source in SUGGESTED_SOURCES and not is_used:
        return f"unsure: {phrases.percent(label.confidence)} {label.mode}" if guessed_mode(label) else "unsure"
    detail = phrases.percent(label.confidence) if label.source == LabelSource.LEARNED else label.evidence
    return ": ".join(part for part in (_SOURCE_NAMES[label.source], detail) if part)
