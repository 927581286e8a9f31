"""The questions that a file cannot settle, each on a card with answers to click."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from engine.importing.cells.columns import DecimalMarkError
from engine.importing.cells.dates import DATE_ORDERS, DateOrderError
from engine.importing.mapping import QuestionTopic
from engine.importing.preview import ImportPreview
from engine.importing.reading import Answer, ImportQuestion
from engine.text import phrases
from gui.importing.sheet_page import DECIMAL_MARKS
from gui.widgets.basic import button, column, escape_ampersands, label
from gui.widgets.flow_layout import FlowLayout

_MAX_ANSWER_LENGTH = 52  # characters on a button; its tooltip has the whole answer


class QuestionCards(QWidget):
    """A card for each open question, under a heading that counts them."""

    answered = Signal(object)  # an Answer

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, list[QPushButton]] = {}  # the answers, by the role that their question is about
        self._heading = label(role="heading")
        self._note = label(role="muted")
        self._cards: list[QFrame] = []
        self._layout = column(self._heading, self._note)
        self.setLayout(self._layout)

    def show_questions(self, questions: Sequence[ImportQuestion], is_read: bool) -> None:
        """Replace the cards. `is_read` says whether the file could be read without the answers."""
        for card in self._cards:
            card.hide()
            card.deleteLater()
        self._cards = []
        self.buttons = {}
        self._heading.setText(phrases.counted(len(questions), "question") if questions else "No questions")
        if not is_read:
            self._note.setText("")
        elif questions:
            self._note.setText("Until you answer, the first answer holds. The totals show what each one changes.")
        else:
            self._note.setText("Check that the totals look right.")
        self.setVisible(bool(questions) or is_read)
        for question in questions:
            self._add_card(question)

    def _add_card(self, question: ImportQuestion) -> None:
        self.buttons[question.role] = []
        answer_layout = FlowLayout()
        for answer in question.answers:
            text = escape_ampersands(phrases.shortened(answer.label, _MAX_ANSWER_LENGTH))
            answer_button = button(text, partial(self.answered.emit, answer), answer.label)
            self.buttons[question.role].append(answer_button)
            answer_layout.addWidget(answer_button)
        card = QFrame()
        card.setProperty("role", "warning")
        card.setLayout(column(label(question.text), answer_layout, margin=4))
        self._cards.append(card)
        self._layout.addWidget(card)


def blocking_questions(preview: ImportPreview) -> tuple[ImportQuestion, ...]:
    """Return the question that must be answered before anything can be read, if there is one."""
    mapping = preview.mapping
    if not mapping:
        return ()
    if isinstance(preview.error, DateOrderError):
        topic = QuestionTopic.DATE_ORDER
        answers = [Answer(text, replace(mapping, date_order=order)) for order, text in DATE_ORDERS.items()]
    elif isinstance(preview.error, DecimalMarkError):
        topic = QuestionTopic.DECIMAL_MARK
        answers = [Answer(text, replace(mapping, decimal_mark=mark)) for mark, text in DECIMAL_MARKS.items()]
    else:
        return ()
    return (ImportQuestion(topic, str(preview.error), "", tuple(answers)),)
