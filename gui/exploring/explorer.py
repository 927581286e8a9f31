"""Carries out what a click asks for: rows in the drawer, a narrower scope, a page or a question."""

from functools import partial

from PySide6.QtCore import QObject

from engine.analyses.catalog import QUESTIONS, TOPIC
from engine.analyses.question import Tool
from engine.log.scope import Scope
from engine.report.drill_down import DrillDown, ListedRows, Topic
from engine.views.row_lookup import pick_rows
from gui.app.document import Document
from gui.data.drawer import Drawer
from gui.exploring.mouse import MouseWatcher
from gui.exploring.navigator import SUMMARY_TAB, Navigator
from gui.exploring.requests import Requests

_ROWS_LANE = "rows"  # of the job that finds the rows behind a click


class Explorer(QObject):
    """Listens to the Requests that move the user about, and tells the navigator and the drawer what to show."""

    def __init__(self, document: Document, navigator: Navigator, requests: Requests, drawer: Drawer) -> None:
        super().__init__(navigator)
        self._document = document
        self._navigator = navigator
        self._drawer = drawer
        self.mouse_watcher = MouseWatcher(navigator)
        requests.show_rows.connect(self.show_rows)
        requests.narrow_scope.connect(self.narrow)
        requests.open_page.connect(self.open_page)
        requests.open_question.connect(lambda name: navigator.go(tab=name))
        for signal in (document.narrowed, document.changed):
            signal.connect(partial(document.jobs.cancel, _ROWS_LANE))

    def show_rows(self, drill_down: DrillDown) -> None:
        """Show the rows behind a number in the drawer. A double-click narrows the whole window to them instead."""
        drawer_was_open = self._drawer.is_open
        dataset = self._document.dataset
        labels = self._document.digest.labels if self._document.digest else {}
        job = self._document.jobs.start(lambda _: pick_rows(dataset, drill_down, labels), lane=_ROWS_LANE)
        job.succeeded.connect(self._drawer.show_pick)

        def narrow_instead() -> None:
            job.cancel()
            self._drawer.set_open(drawer_was_open)
            self.narrow(drill_down.scope if isinstance(drill_down, ListedRows) else drill_down)

        self.mouse_watcher.on_second_click(narrow_instead)

    def narrow(self, scope: Scope) -> None:
        """Narrow the whole window to the scope.

        The tab of the actions looks the same in every scope. So from there, the user is taken to the summary.
        """
        tab = self._navigator.view.tab
        is_actions_tab = tab in QUESTIONS and QUESTIONS[tab].tool is Tool.NEW_ACTION
        self._navigator.go(scope=scope, tab=SUMMARY_TAB if is_actions_tab else tab)

    def open_page(self, topic: Topic) -> None:
        """Open the page of an asset or a mode. A double-click also narrows the window to it."""
        self._drawer.show_pick(None)
        self._drawer.set_open(False)
        self._navigator.go(tab=TOPIC.name, topic=topic)
        self.mouse_watcher.on_second_click(partial(self.narrow, self._document.scope.narrowed(topic.scope)))
