"""The search box, which finds an asset, a mode or an order while the user types."""

from PySide6.QtCore import QStringListModel
from PySide6.QtWidgets import QCompleter, QLineEdit

from engine.report.drill_down import ListedRows, Topic
from engine.views.row_lookup import search_log
from gui.app.document import Document
from gui.exploring.requests import Requests

_SEARCH_LANE = "search"  # of the job
_MAX_LIST_WIDTH = 560  # pixels


class SearchBox(QLineEdit):
    """Lists the hits under itself. An asset or a mode opens its page, and any other hit shows its rows."""

    def __init__(self, document: Document, requests: Requests) -> None:
        super().__init__(placeholderText="Find an asset, mode or order", clearButtonEnabled=True)
        self._document = document
        self._requests = requests
        self.hits: dict[str, Topic | ListedRows] = {}  # by their text in the list
        self._opens_first_hit = False  # after Enter, as soon as the search has a hit
        self._hit_texts = QStringListModel(self)
        self._completer = QCompleter(self._hit_texts, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self)
        self._completer.setMaxVisibleItems(12)
        self._completer.activated.connect(self.open_hit)
        self.setAccessibleName("Search")
        self.textEdited.connect(lambda _: self._start_search(opens_first_hit=False))
        self.returnPressed.connect(self._on_enter)

    def open_hit(self, text: str) -> None:
        """Open the hit that is listed with this text, and clear the box."""
        hit = self.hits.get(text)
        if not hit:
            return
        self._stop_search()
        self.hits = {}
        self.clear()
        if isinstance(hit, Topic):
            self._requests.open_page.emit(hit)
        else:
            self._requests.show_rows.emit(hit)

    def _on_enter(self) -> None:
        """Open the first hit, unless the user has selected one. The completer opens a selected hit by itself."""
        popup = self._completer.popup()
        has_selection = popup.isVisible() and popup.selectionModel().hasSelection()
        if not has_selection:
            self._start_search(opens_first_hit=True)

    def _start_search(self, *, opens_first_hit: bool) -> None:
        self._opens_first_hit = opens_first_hit
        digest = self._document.current_digest
        text = self.text()
        if not digest or not text.strip():
            self._stop_search()
            return
        job = self._document.jobs.start(lambda progress: search_log(digest, text, progress), lane=_SEARCH_LANE)
        job.partial.connect(self._show_hits)
        job.succeeded.connect(self._show_hits)

    def _stop_search(self) -> None:
        self._document.jobs.cancel(_SEARCH_LANE)
        self._completer.popup().hide()

    def _show_hits(self, hits: dict[str, Topic | ListedRows]) -> None:
        self.hits = hits
        if self._opens_first_hit and hits:
            self.open_hit(next(iter(hits)))
            return
        self._hit_texts.setStringList(list(hits) or ["Nothing found"])
        list_width = max(self.width(), min(self._completer.popup().sizeHintForColumn(0) + 30, _MAX_LIST_WIDTH))
        # The box is at the window's right edge, so a wider list grows to the left.
        self._completer.complete(self.rect().adjusted(self.width() - list_width, 0, 0, 0))
