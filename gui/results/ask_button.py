"""The button "+ Ask a question", and the list of questions that it drops down."""

from functools import partial

from PySide6.QtWidgets import QLayout, QPushButton, QScrollArea

from engine.analyses.catalog import QUESTIONS
from engine.analyses.question import Group, Place, Question
from gui.app.document import Document
from gui.exploring.requests import Requests
from gui.widgets.basic import STRETCH, button, column, label, panel, row
from gui.widgets.popup import Popup

_POPUP_WIDTH = 700  # pixels


class AskButton(QPushButton):
    """Offers the questions by group. A question that does not suit the log says why, but can still be asked."""

    def __init__(self, document: Document, requests: Requests) -> None:
        super().__init__("+ Ask a question")
        self.setProperty("role", "link")
        self._document = document
        self._requests = requests
        self.buttons: dict[str, QPushButton] = {}  # by the question's name
        self.reasons: dict[str, str] = {}  # why each question does not suit the log, or ""
        self._scroll_area = QScrollArea(widgetResizable=True)
        self._scroll_area.setFrameShape(QScrollArea.Shape.NoFrame)
        self.popup = Popup(self, self._scroll_area)
        self.clicked.connect(self._show_questions)

    def _show_questions(self) -> None:
        """Build the list for the current log, with half of the groups in each column, and drop it down."""
        questions = [question for question in QUESTIONS.values() if question.place is Place.QUESTION]
        groups = [group for group in Group if any(question.group == group for question in questions)]
        left = column()
        right = column()
        for index, group in enumerate(groups):
            side = left if index < len(groups) / 2 else right
            side.addWidget(label(group, "headline"))
            for question in questions:
                if question.group == group:
                    side.addLayout(self._make_entry(question))
            side.addSpacing(8)
        layout = row(column(left, STRETCH), column(right, STRETCH), margin=6)
        layout.setSpacing(24)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        page = panel(layout)
        page.setProperty("role", "page")
        self._scroll_area.setWidget(page)
        height = min(layout.heightForWidth(_POPUP_WIDTH) + 4, self.screen().availableSize().height() - 60)
        self._scroll_area.setFixedSize(_POPUP_WIDTH, height)
        self.popup.drop_down()

    def _make_entry(self, question: Question) -> QLayout:
        """Return the question as a link. If it does not suit the log, it is grey and has the reason under it."""
        reason = self._why_unsuitable(question)
        role = "quiet link" if reason else "link"
        link = button(question.question, partial(self._ask, question.name), question.method, role)
        self.buttons[question.name] = link
        self.reasons[question.name] = reason
        entry = column(link)
        if reason:
            entry.addWidget(label(reason, "small"))
        entry.setSpacing(0)
        return entry

    def _why_unsuitable(self, question: Question) -> str:
        log = self._document.digest.log if self._document.digest else None
        if log:
            return question.needs.why_not(log)
        return "This needs a log with failures." if question.needs.needs_log else ""

    def _ask(self, name: str) -> None:
        self.popup.hide()
        self._requests.open_question.emit(name)
