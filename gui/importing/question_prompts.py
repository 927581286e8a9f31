"""The open questions that no other part of the dialog asks, each as a prompt with answers to click."""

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
from gui.widgets.basic import button, clear_layout, column, escape_ampersands, label
from gui.widgets.flow_layout import FlowLayout

_MAX_ANSWER_LENGTH = 52  # characters on a button; its tooltip has the whole answer


class QuestionPrompts(QWidget):
    """A prompt for each question. Until the user answers, the first answer holds."""

    answered = Signal(object)  # an Answer

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, list[QPushButton]] = {}  # the answers, by the role that their question is about
        self._layout = column()
        self.setLayout(self._layout)

    def show_questions(self, questions: Sequence[ImportQuestion], is_read: bool) -> None:
        """Replace the prompts. If the file was read without the answers, each first answer is shown as chosen."""
        clear_layout(self._layout)
        self.buttons = {}
        self.setVisible(bool(questions))
        for question in questions:
            self._add_prompt(question, is_read)

    def _add_prompt(self, question: ImportQuestion, is_read: bool) -> None:
        self.buttons[question.role] = []
        answer_layout = FlowLayout()
        for answer in question.answers:
            text = escape_ampersands(phrases.shortened(answer.label, _MAX_ANSWER_LENGTH))
            answer_button = button(text, partial(self.answered.emit, answer), answer.label, "option")
            is_in_force = is_read and answer is question.answers[0]
            answer_button.setCheckable(is_in_force)
            answer_button.setChecked(is_in_force)
            self.buttons[question.role].append(answer_button)
            answer_layout.addWidget(answer_button)
        prompt = QFrame()
        prompt.setProperty("role", "warning")
        prompt.setLayout(column(label(question.text), answer_layout, margin=2))
        self._layout.addWidget(prompt)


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
