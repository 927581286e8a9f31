"""Paints and edits one cell, with completion of names."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QPalette
from PySide6.QtWidgets import QCompleter, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from gui.data.records_model import Index, RecordsModel

_HAS_TEXT = QStyleOptionViewItem.ViewItemFeature.HasDisplay
_FINISHING_KEYS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class CellEditor(QStyledItemDelegate):
    """Tells Qt how to paint the cells of a RecordsModel, and gives it a line of text to edit them in."""

    def initStyleOption(self, option: Any, index: Index) -> None:
        """Describe how a cell looks, by a short cut if its row is not marked.

        Qt would call into Python seven times for each cell, although most cells need only their text.
        """
        model = index.model()
        if isinstance(model, RecordsModel):
            row = model.visible_rows.row_at(index.row())
            if not model.is_marked(row):
                _describe_plain_cell(option, index, model, row)
                return
        super().initStyleOption(option, index)

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        """Return a line of text that offers the names that the column already has."""
        editor = QLineEdit(parent, frame=False)
        model = index.model()
        if isinstance(model, RecordsModel) and (names := model.completions(index.column())):
            completer = QCompleter(list(names), editor)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            # A list, not inline: typing P-1 must not turn into P-10.
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            editor.setCompleter(completer)
            completer.popup().installEventFilter(_FinishingKeyForwarder(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Fill the editor only once. Otherwise a repaint of the table would wipe out what is being typed."""
        if not editor.property("filled"):
            editor.setProperty("filled", True)
            super().setEditorData(editor, index)


class _FinishingKeyForwarder(QObject):
    """Passes Tab and Enter from the open list of names to the editor, so that they finish the cell at once."""

    def __init__(self, editor: QLineEdit) -> None:
        super().__init__(editor)
        self._editor = editor

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() != QEvent.Type.KeyPress or event.key() not in _FINISHING_KEYS:
            return False
        watched.hide()
        QGuiApplication.sendEvent(self._editor, QKeyEvent(event.type(), event.key(), event.modifiers()))
        return True


def _describe_plain_cell(option: Any, index: Index, model: RecordsModel, row: int) -> None:
    """Write a cell's text and alignment into Qt's style option, and its colour if it is a link."""
    column = index.column()
    option.index = index
    option.text = model.text(row, column)
    if model.linked_topic(row, column):
        palette = option.palette
        palette.setColor(QPalette.ColorRole.Text, model.link_colour())
        option.palette = palette
    option.features |= _HAS_TEXT
    option.displayAlignment = model.alignment(column)
