"""The row of tabs, and the results behind them."""

from functools import partial

from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from engine.analyses.catalog import QUESTIONS, REVIEW, TOPIC
from engine.text import phrases
from gui.app.document import Document
from gui.exploring.navigator import DATA_TAB, SUMMARY_TAB, Navigator
from gui.exploring.requests import Requests
from gui.results.ask_button import AskButton
from gui.results.outcomes import Outcomes, question_named
from gui.results.result_tab import ResultTab
from gui.widgets.basic import STRETCH, button, escape_ampersands, panel, row
from gui.widgets.theme import Theme

_PERMANENT_TABS = (DATA_TAB, *REVIEW)  # these cannot be closed
_MAX_TITLE_CHARACTERS = 28  # on the tab of an asset or a mode


class ResultsTabs(QStackedWidget):
    """Shows the ResultTab that the navigator is on.

    The tab bar is in a separate widget, `strip`. It stays in view when the Data tab hides the results.
    A tab is known by its name, which the bar holds as that tab's data.
    """

    def __init__(
        self, document: Document, navigator: Navigator, outcomes: Outcomes, theme: Theme, requests: Requests
    ) -> None:
        super().__init__()
        self._document = document
        self._navigator = navigator
        self._make_tab = partial(ResultTab, document=document, outcomes=outcomes, theme=theme, requests=requests)
        self.tabs: dict[str, ResultTab] = {}  # by name; each is made when it is first shown
        self.bar = QTabBar(expanding=False, drawBase=False)
        self.bar.setProperty("role", "pages")
        self.bar.setAccessibleName("Results")
        self.ask_button = AskButton(document, requests)
        strip_layout = row(self.bar, self.ask_button, STRETCH)
        strip_layout.setContentsMargins(8, 0, 8, 0)
        self.strip: QWidget = panel(strip_layout)
        self.strip.setProperty("role", "strip")
        self.bar.currentChanged.connect(lambda index: navigator.go(tab=self.bar.tabData(index)))
        document.replaced.connect(self._delete_tabs)
        for signal in (navigator.moved, outcomes.changed, document.changed, document.options_changed, theme.changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def current(self) -> ResultTab | None:
        """Return the tab in view, or None on the Data tab."""
        return self.tabs.get(self._navigator.view.tab)

    @property
    def tab_names(self) -> list[str]:
        """Return the names of the tabs in the bar, from left to right."""
        return [self.bar.tabData(index) for index in range(self.bar.count())]

    def close_tab(self, name: str) -> None:
        """Take the tab out of the bar. If it was in view, go to the summary."""
        home = self._document.state.session
        home.questions = tuple(question for question in home.questions if question != name)
        view = self._navigator.view
        self._navigator.go(
            tab=SUMMARY_TAB if view.tab == name else view.tab,
            topic=None if name == TOPIC.name else view.topic,
        )
        self._refresh()

    def _refresh(self) -> None:
        """Follow the navigator. A question that it goes to stays open, and is saved with the project."""
        name = self._navigator.view.tab
        home = self._document.state.session
        if name not in (*_PERMANENT_TABS, TOPIC.name, *home.questions):
            home.questions = (*home.questions, name)
        self._update_bar()
        if name == DATA_TAB:
            return
        if name not in self.tabs:
            self.tabs[name] = self._make_tab(name)
            self.addWidget(self.tabs[name])
        self.setCurrentWidget(self.tabs[name])
        self.tabs[name].refresh()

    def _update_bar(self) -> None:
        """List the permanent tabs, the open questions and the open page, and select the one in view."""
        view = self._navigator.view
        open_questions = self._document.state.session.questions
        names = list(_PERMANENT_TABS)
        names += [name for name in open_questions if name in QUESTIONS and name not in _PERMANENT_TABS]
        if view.topic:
            names.append(TOPIC.name)
        self.bar.blockSignals(True)  # or these changes would count as the user's clicks
        if names != self.tab_names:
            while self.bar.count():
                self.bar.removeTab(0)
            for name in names:
                self._add_to_bar(name)
        if view.topic:
            title = phrases.shortened(view.topic.name, _MAX_TITLE_CHARACTERS)
            self.bar.setTabText(self.tab_names.index(TOPIC.name), escape_ampersands(title))
        self.bar.setCurrentIndex(self.tab_names.index(view.tab))
        self.bar.blockSignals(False)

    def _add_to_bar(self, name: str) -> None:
        if name == DATA_TAB:
            title = "Data"
            tooltip = "The table and the event plot"
        else:
            title = question_named(name).title
            tooltip = question_named(name).question
        index = self.bar.addTab(title)
        self.bar.setTabData(index, name)
        self.bar.setTabToolTip(index, tooltip)
        if name not in _PERMANENT_TABS:
            close_button = button("✕", partial(self.close_tab, name), "Close this tab", "bare")
            self.bar.setTabButton(index, QTabBar.ButtonPosition.RightSide, close_button)

    def _delete_tabs(self) -> None:
        """Delete the results of the last log."""
        old_tabs = self.tabs
        self.tabs = {}
        for tab in old_tabs.values():
            self.removeWidget(tab)
            tab.deleteLater()
        self._refresh()
