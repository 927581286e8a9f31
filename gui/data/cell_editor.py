"""Paints and edits one cell, with completion of names."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QPalette
from PySide6.QtWidgets import QCompleter, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from gui.data.records_model import Index, RecordsModel

_HAS_TEXT = QStyleOptionViewItem.ViewItemFeature.HasDisplay
_FINISHING_KEYS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab, Qt.Key.Key_Return, Qt.Key.Key_Enter)


class _KeysThroughCompletion(QObject):
    """Tab and Enter finish the cell at once, even while the list of names is open."""

    def __init__(self, editor: QLineEdit) -> None:
        super().__init__(editor)
        self._editor = editor

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() != QEvent.Type.KeyPress or event.key() not in _FINISHING_KEYS:
            return False
        watched.hide()
        QGuiApplication.sendEvent(self._editor, QKeyEvent(event.type(), event.key(), event.modifiers()))
        return True


class CellEditor(QStyledItemDelegate):
    def initStyleOption(self, option: Any, index: Index) -> None:
        """Qt would call into Python for seven roles of each cell, and most cells need only their text."""
        model = index.model()
        if not isinstance(model, RecordsModel) or model.is_marked(row := model.lines.record(index.row())):
            super().initStyleOption(option, index)
            return
        option.index, option.text = index, model.text(row, index.column())
        if model.topic(row, index.column()):
            palette = option.palette
            palette.setColor(QPalette.ColorRole.Text, model.link_colour())
            option.palette = palette
        option.features |= _HAS_TEXT
        option.displayAlignment = model.alignment(index.column())

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        editor, model = QLineEdit(parent, frame=False), index.model()
        if isinstance(model, RecordsModel) and (names := model.completions(index.column())):
            completer = QCompleter(list(names), editor)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            # A list, not inline: typing P-1 must not turn into P-10.
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            editor.setCompleter(completer)
            completer.popup().installEventFilter(_KeysThroughCompletion(editor))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Only once: a repaint of the table would otherwise wipe out what is being typed."""
        if not editor.property("filled"):
            editor.setProperty("filled", True)
            super().setEditorData(editor, index)
