"""Finds an asset, a mode or an order as it is typed."""

from PySide6.QtCore import QStringListModel
from PySide6.QtWidgets import QCompleter, QLineEdit

from engine.log.views.finding_rows import search
from engine.report.leads import Listed, Topic
from gui.app.document import Document
from gui.exploring.requests import Requests

_NOTHING = "Nothing found"


class SearchBox(QLineEdit):
    def __init__(self, document: Document, requests: Requests) -> None:
        super().__init__(placeholderText="Find an asset, mode or order", clearButtonEnabled=True)
        self._document, self._requests = document, requests
        self.hits: dict[str, Topic | Listed] = {}
        self._takes_first = False
        self._listed = QStringListModel(self)
        self._list = QCompleter(self._listed, self)
        self._list.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._list.setWidget(self)
        self._list.setMaxVisibleItems(12)
        self._list.activated.connect(self.open_hit)
        self.setAccessibleName("Search")
        self.textEdited.connect(self._search)
        self.returnPressed.connect(self._take_first)

    def open_hit(self, words: str) -> None:
        if hit := self.hits.get(words):
            self._document.jobs.cancel("search")
            self._list.popup().hide()
            self.hits = {}
            self.clear()
            (self._requests.page if isinstance(hit, Topic) else self._requests.rows).emit(hit)

    def _take_first(self) -> None:
        if not (self._list.popup().isVisible() and self._list.popup().selectionModel().hasSelection()):
            self._search(takes_first=True)

    def _search(self, _: str = "", *, takes_first: bool = False) -> None:
        digest, text, self._takes_first = self._document.current_digest, self.text(), takes_first
        if not digest or not text.strip():
            self._document.jobs.cancel("search")
            self._list.popup().hide()
            return
        job = self._document.jobs.start(lambda progress: search(digest, text, progress), lane="search")
        job.partial.connect(self._offer)
        job.succeeded.connect(self._offer)

    def _offer(self, hits: dict[str, Topic | Listed]) -> None:
        self.hits = hits
        if self._takes_first and hits:
            self.open_hit(next(iter(hits)))
            return
        self._listed.setStringList(list(hits) or [_NOTHING])
        width = max(self.width(), min(self._list.popup().sizeHintForColumn(0) + 30, 560))
        self._list.complete(self.rect().adjusted(self.width() - width, 0, 0, 0))
