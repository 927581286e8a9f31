"""The doubts about a reading, each a plain question with answers to click."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from engine.importing.reading import Doubt
from engine.text import phrases
from gui.widgets.basic import button, column, escape_ampersands, label
from gui.widgets.flow_layout import FlowLayout


class Questions(QWidget):
    answered = Signal(object)  # an Answer

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, list[QPushButton]] = {}  # by the doubt's role
        self._heading, self._note = label(role="heading"), label(role="muted")
        self._cards: list[QFrame] = []
        self._layout = column(self._heading, self._note)
        self.setLayout(self._layout)

    def show_doubts(self, doubts: Sequence[Doubt], is_read: bool) -> None:
        for card in self._cards:
            card.hide()
            card.deleteLater()
        self._cards, self.buttons = [], {}
        self._heading.setText(phrases.counted(len(doubts), "question") if doubts else "No questions")
        unanswered = "Until you answer, the first answer holds. The totals show what each one changes."
        self._note.setText(unanswered if doubts and is_read else "Check that the totals look right." * is_read)
        self.setVisible(bool(doubts) or is_read)
        for doubt in doubts:
            answers = FlowLayout()
            self.buttons[doubt.role] = [
                button(escape_ampersands(phrases.shortened(own.label, 52)), partial(self.answered.emit, own), own.label)
                for own in doubt.answers
            ]
            for widget in self.buttons[doubt.role]:
                answers.addWidget(widget)
            card = QFrame()
            card.setProperty("role", "warning")
            card.setLayout(column(label(doubt.text), answers, margin=4))
            self._cards.append(card)
            self._layout.addWidget(card)
