"""Carries out what a click asks for: rows in the drawer, a narrower scope, a page or a question."""

from functools import partial

from PySide6.QtCore import QObject

from engine.analyses.catalog import QUESTIONS, TOPIC, Tool
from engine.log.scope import Scope
from engine.log.views.finding_rows import pick
from engine.report.leads import Lead, Listed, Topic
from gui.app.document import Document
from gui.data.drawer import Drawer
from gui.exploring.mouse import MouseWatcher
from gui.exploring.navigator import Navigator
from gui.exploring.requests import Requests


class Explorer(QObject):
    def __init__(self, document: Document, navigator: Navigator, requests: Requests, drawer: Drawer) -> None:
        super().__init__(navigator)
        self._document, self._navigator, self._drawer = document, navigator, drawer
        self.mouse = MouseWatcher(navigator)
        requests.rows.connect(self.show_rows)
        requests.narrowing.connect(self.narrow)
        requests.page.connect(self.open_page)
        requests.question.connect(lambda name: navigator.go(tab=name))
        for signal in (document.narrowed, document.changed):
            signal.connect(partial(document.jobs.cancel, "rows"))

    def show_rows(self, lead: Lead) -> None:
        document, was_open = self._document, self._drawer.is_open
        dataset, labels = document.dataset, document.digest.labels if document.digest else {}
        job = document.jobs.start(lambda _: pick(dataset, lead, labels), lane="rows")
        job.succeeded.connect(self._drawer.show_pick)

        def narrow() -> None:
            job.cancel()
            self._drawer.set_open(was_open)
            self.narrow(lead.scope if isinstance(lead, Listed) else lead)

        self.mouse.on_second_click(narrow)

    def narrow(self, scope: Scope) -> None:
        """The actions are the same in any scope, so from there it goes to the summary."""
        tab = self._navigator.view.tab
        stays = tab not in QUESTIONS or QUESTIONS[tab].tool is not Tool.NEW_ACTION
        self._navigator.go(scope=scope, tab=tab if stays else next(iter(QUESTIONS)))

    def open_page(self, topic: Topic) -> None:
        self._drawer.show_pick(None)
        self._drawer.set_open(False)
        self._navigator.go(tab=TOPIC.name, topic=topic)
        self.mouse.on_second_click(partial(self.narrow, self._document.scope.narrowed(topic.scope)))
