"""Groups of rows beside the descriptions of the chosen one. One key accepts a group, or gives it another mode."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from engine.modes.proposal import SUGGESTED, UNMATCHED, Label, Origin
from engine.modes.review import Group, Review, guess_of
from engine.report import phrases
from engine.text.names import fold
from gui.modes.draft import Draft
from gui.modes.listing import Column, Listing
from gui.widgets.basic import ElidedLabel, button, column, no_mnemonic, row

ORIGINS = {
    Origin.LOG: "the log",
    Origin.CONFIRMED: "you",
    Origin.RULE: "rule",
    Origin.VOCABULARY: "vocabulary",
    Origin.TERM: "frequent term",
    Origin.LEARNED: "learned",
    Origin.NONE: "",
}
_KEYS = "123456789"


class GroupsPage(QWidget):
    """A subclass says which groups it lists, and with which columns."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self._numbered = draft, dict[str, str]()
        self._confirmed = draft.rules.confirmed
        self.groups, self.texts = Listing("Groups of rows"), Listing("Descriptions")
        self.groups.setSelectionMode(Listing.SelectionMode.SingleSelection)
        self.mode_box, self._names, self._legend = QLineEdit(), QStringListModel(self), ElidedLabel()
        self.mode_box.setAccessibleName("Another mode")
        self.mode_box.setPlaceholderText("or type another mode, and press Enter")
        completer = QCompleter(self._names, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)  # a list would swallow the Enter
        self.mode_box.setCompleter(completer)
        self.accept_button = button(
            "Accept", self.accept_group, "For the selected descriptions, or else the whole group"
        )
        self.actions_row = row(self.accept_button, self.mode_box)
        tables = row(self.groups, self.texts)
        tables.setStretch(0, 4)
        tables.setStretch(1, 5)
        self.body = column(tables, self.actions_row, self._legend)

        for widget in (self.groups, self.texts, self.mode_box):
            widget.installEventFilter(self)
        self.groups.selectionModel().currentRowChanged.connect(self._show_texts)
        self.texts.selectionModel().selectionChanged.connect(self._offer)
        draft.reviewed.connect(self._show_review)
        self._offer()

    def listed(self, review: Review) -> tuple[list[Column], list[Group]]:
        raise NotImplementedError

    def accept_group(self) -> None:
        self.assign(self._acceptable())

    def assign(self, mode: str) -> None:
        """To the selected descriptions, or else to the whole group. The log's own modes stay."""
        group, review = self.groups.current, self._draft.review
        if not (group and review and mode):
            return
        mode = next((name for name in self._names.stringList() if fold(name) == fold(mode)), mode)
        labelling, chosen = review.labelling, self.texts.selected
        cases = [case for case in chosen or group.cases if labelling.labels[case].origin != Origin.LOG]
        if texts := [text for case in cases if (text := labelling.texts[case]).strip()]:
            self._draft.use(self._draft.rules.confirming(texts, mode))
        if not chosen:
            # At once, so that a quick second key is for the next group.
            self.groups.selectRow(min(self.groups.currentIndex().row() + 1, len(self.groups.items) - 1))

    def eventFilter(self, watched: QObject, event: Any) -> bool:
        if event.type() != QEvent.Type.KeyPress or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return False
        return self._typed(event) if watched is self.mode_box else self._pressed(event)

    def _pressed(self, event: QKeyEvent) -> bool:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.accept_group()
        elif event.text().isdecimal():
            self.assign((self._numbered | {"0": UNMATCHED}).get(event.text(), ""))
        elif event.text().isalpha():
            self.mode_box.setFocus()
            self.mode_box.setText(event.text())
        else:
            return False
        return True

    def _typed(self, event: QKeyEvent) -> bool:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            return False
        if event.key() != Qt.Key.Key_Escape:
            self.assign(" ".join(self.mode_box.text().split()))
        self.mode_box.clear()
        self.groups.setFocus()
        return True

    def _show_review(self) -> None:
        if not (review := self._draft.review):
            return
        # A page that is out of sight starts again from its top.
        before, position = (self.groups.current, self.groups.currentIndex().row()) if self.isVisible() else (None, 0)
        chosen = set(self.texts.selected) if self._draft.rules.confirmed is self._confirmed else set()
        self._confirmed = self._draft.rules.confirmed
        scrolled = [view.verticalScrollBar().value() for view in (self.groups, self.texts)]
        columns, groups = self.listed(review)
        self.groups.show_items(columns, groups)
        self._show_texts()
        titled = (place for place, own in enumerate(groups) if before and before[:2] == own[:2])
        self.groups.verticalScrollBar().setValue(scrolled[0])
        self.groups.selectRow(next(titled, min(max(position, 0), len(groups) - 1)))
        if before and self.groups.current and before.title == self.groups.current.title:
            self.texts.select(chosen)
            self.texts.verticalScrollBar().setValue(scrolled[1])
        self._number([own.title for own in review.modes if own.title != UNMATCHED])

    def _number(self, modes: list[str]) -> None:
        """A mode keeps its key while it lasts."""
        self._names.setStringList([*modes, UNMATCHED])
        kept = {key: mode for key, mode in self._numbered.items() if mode in modes}
        free = zip(
            (key for key in _KEYS if key not in kept), (own for own in modes if own not in kept.values()), strict=False
        )
        self._numbered = dict(sorted((kept | dict(free)).items()))
        keys = (f"{key} {mode}" for key, mode in ({"0": UNMATCHED} | self._numbered).items())
        self._legend.show_text("Keys:  " + "  ·  ".join(keys))

    def _show_texts(self) -> None:
        group, review = self.groups.current, self._draft.review
        if review:
            labelling = review.labelling
            columns = [
                Column("Description", labelling.texts.__getitem__),
                Column("From", lambda case: origin_of(labelling.labels[case]), 23),
                Column("Rows", lambda case: f"{labelling.rows[case]:,}", 5, is_number=True),
            ]
            self.texts.show_items(columns, group.cases if group else [])
        self._offer()

    def _acceptable(self) -> str:
        return self.groups.current.mode if self.groups.current else ""

    def _offer(self) -> None:
        mode, selected = self._acceptable(), len(self.texts.selected)
        which = f"the {selected:,} selected" if selected else "all"
        self.accept_button.setText(
            no_mnemonic(f"Accept {which} as {phrases.shortened(mode, 28)} (Enter)" if mode else "Accept")
        )
        self.accept_button.setEnabled(bool(mode))


def origin_of(label: Label) -> str:
    if label.origin in SUGGESTED and not (label.is_sure and label.mode != UNMATCHED):
        return f"unsure: {phrases.percent(label.confidence)} {label.mode}" if guess_of(label) else "unsure"
    detail = phrases.percent(label.confidence) if label.origin == Origin.LEARNED else label.evidence
    return ": ".join(filter(None, (ORIGINS[label.origin], detail)))


def size_columns(review: Review) -> list[Column]:
    rows = Column("Rows", lambda group: f"{group.rows:,}", 6, is_number=True)
    if not review.loss:
        return [rows]
    caption = "Cost" if review.loss == "cost" else "Hours"
    return [rows, Column(caption, lambda group: f"{group.loss:,.0f}", len(f"{review.losses.sum():,.0f}") + 1, True)]
