"""Offers the questions by group. One that does not suit the log says why."""

from functools import partial

from PySide6.QtWidgets import QLayout, QPushButton, QScrollArea

from engine.analyses.catalog import GROUPS, QUESTIONS, Place, Question
from engine.analyses.suitability import why_not
from gui.app.document import Document
from gui.exploring.requests import Requests
from gui.widgets.basic import STRETCH, button, column, label, panel, row
from gui.widgets.popup import Popup

_WIDTH = 700


class AskButton(QPushButton):
    def __init__(self, document: Document, requests: Requests) -> None:
        super().__init__("+ Ask a question")
        self.setProperty("role", "link")
        self._document, self._requests = document, requests
        self.buttons: dict[str, QPushButton] = {}
        self.reasons: dict[str, str] = {}
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFrameShape(QScrollArea.Shape.NoFrame)
        self.popup = Popup(self, self._area)
        self.clicked.connect(self._offer)

    def _offer(self) -> None:
        halves = column(), column()
        asked = [own for own in QUESTIONS.values() if own.place is Place.QUESTION]
        groups = [group for group in GROUPS if any(own.group == group for own in asked)]
        for index, group in enumerate(groups):
            half = halves[2 * index // len(groups)]
            half.addWidget(label(group, "headline"))
            for question in (own for own in asked if own.group == group):
                half.addLayout(self._entry(question))
            half.addSpacing(8)
        both = row(*(column(half, STRETCH) for half in halves), margin=6)
        both.setSpacing(24)
        for index in range(2):
            both.setStretch(index, 1)
        page = panel(both)
        page.setProperty("role", "page")
        self._area.setWidget(page)
        self._area.setFixedSize(
            _WIDTH, min(both.heightForWidth(_WIDTH) + 4, self.screen().availableSize().height() - 60)
        )
        self.popup.drop_down()

    def _entry(self, question: Question) -> QLayout:
        log = self._document.digest.log if self._document.digest else None
        reason = why_not(question.name, log) if log else "This needs a log with failures." * question.needs_log
        ask = button(
            question.question, partial(self._ask, question.name), question.method, "quiet link" if reason else "link"
        )
        self.buttons[question.name], self.reasons[question.name] = ask, reason
        entry = column(ask, *([label(reason, "small")] if reason else []))
        entry.setSpacing(0)
        return entry

    def _ask(self, name: str) -> None:
        self.popup.hide()
        self._requests.question.emit(name)
