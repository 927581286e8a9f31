"""The row of tabs, and the results behind them."""

from functools import partial

from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from engine.analyses.catalog import QUESTIONS, REVIEW, TOPIC
from engine.report import phrases
from gui.app.document import Document
from gui.exploring.navigator import DATA, Navigator
from gui.exploring.requests import Requests
from gui.results.ask_button import AskButton
from gui.results.outcomes import Outcomes, question_of
from gui.results.result_tab import ResultTab
from gui.widgets.basic import STRETCH, button, no_mnemonic, panel, row
from gui.widgets.theme import Theme

_FIXED = (DATA, *REVIEW)


class ResultsTabs(QStackedWidget):
    """`strip` holds the tabs themselves, and stays in view when the results give way to the data."""

    def __init__(
        self, document: Document, navigator: Navigator, outcomes: Outcomes, theme: Theme, requests: Requests
    ) -> None:
        super().__init__()
        self._document, self._navigator = document, navigator
        self._make_tab = partial(ResultTab, document=document, outcomes=outcomes, theme=theme, requests=requests)
        self.tabs: dict[str, ResultTab] = {}
        self.names: list[str] = []
        self.bar = QTabBar(expanding=False, drawBase=False)
        self.bar.setProperty("role", "pages")
        self.bar.setAccessibleName("Results")
        self.ask = AskButton(document, requests)
        line = row(self.bar, self.ask, STRETCH)
        line.setContentsMargins(8, 0, 8, 0)
        self.strip: QWidget = panel(line)
        self.strip.setProperty("role", "strip")
        self.bar.currentChanged.connect(lambda index: navigator.go(tab=self.names[index]))
        document.replaced.connect(self._start_over)
        for signal in (navigator.moved, outcomes.changed, document.changed, document.options_changed, theme.changed):
            signal.connect(self._follow)
        self._follow()

    @property
    def current(self) -> ResultTab | None:
        return self.tabs.get(self._navigator.view.tab)

    def close_tab(self, name: str) -> None:
        home = self._document.state.home
        home.questions = tuple(own for own in home.questions if own != name)
        leaves = self._navigator.view.tab == name
        self._navigator.go(
            tab=REVIEW[0] if leaves else self._navigator.view.tab,
            topic=None if name == TOPIC.name else self._navigator.view.topic,
        )
        self._follow()

    def _follow(self) -> None:
        view, home = self._navigator.view, self._document.state.home
        if view.tab not in (*_FIXED, TOPIC.name, *home.questions):
            home.questions = (*home.questions, view.tab)
        names = [
            *_FIXED,
            *(own for own in home.questions if own in QUESTIONS and own not in _FIXED),
            *[TOPIC.name] * bool(view.topic),
        ]
        self.bar.blockSignals(True)
        if names != self.names:
            self._list_tabs(names)
        if view.topic:
            self.bar.setTabText(len(names) - 1, no_mnemonic(phrases.shortened(view.topic.name, 28)))
        self.bar.setCurrentIndex(names.index(view.tab))
        self.bar.blockSignals(False)
        if view.tab != DATA:
            if view.tab not in self.tabs:
                self.tabs[view.tab] = self._make_tab(view.tab)
                self.addWidget(self.tabs[view.tab])
            self.setCurrentWidget(self.tabs[view.tab])
            self.tabs[view.tab].follow()

    def _list_tabs(self, names: list[str]) -> None:
        self.names = names
        while self.bar.count():
            self.bar.removeTab(0)
        for index, name in enumerate(names):
            self.bar.addTab("Data" if name == DATA else question_of(name).title)
            self.bar.setTabToolTip(
                index, "The table and the event plot" if name == DATA else question_of(name).question
            )
            if name not in _FIXED:
                cross = button("✕", partial(self.close_tab, name), "Close this tab", "bare")
                self.bar.setTabButton(index, QTabBar.ButtonPosition.RightSide, cross)

    def _start_over(self) -> None:
        tabs, self.tabs = self.tabs, {}
        for tab in tabs.values():
            self.removeWidget(tab)
            tab.deleteLater()
        self._follow()
