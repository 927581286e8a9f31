"""A tab per question, with its latest result or the reason why there is none."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QTabWidget, QWidget

from engine.analyses.catalog import QUESTIONS
from engine.report.palette import Palette
from engine.report.report import Report
from gui.document import Document, State
from gui.results.report_view import ReportView
from gui.theme import Theme
from gui.widgets import STRETCH, button, column, label, panel, plain_tip, row


@dataclass(frozen=True, eq=False)
class Outcome:
    state: State  # that it was worked out from
    options: dict[str, Any]
    report: Report | None = None
    message: str = ""  # in place of a report
    is_complete: bool = True


class ResultTab(QWidget):
    """Its contents are made when it is first shown."""

    def __init__(self, name: str, tabs: "ResultsTabs") -> None:
        super().__init__()
        self.name, self._tabs = name, tabs
        self.outcome: Outcome | None = None
        self.content: QWidget | None = None
        self.banner_text = label(wrap=False)
        self.banner = QFrame()
        self.banner.setProperty("role", "warning")
        self.banner.setLayout(
            row(self.banner_text, STRETCH, button("Run again", lambda: tabs.run_requested.emit(name)))
        )
        self._box = column(self.banner)
        self._box.setSpacing(0)
        self.setLayout(self._box)
        self._plot_index = 0

    @property
    def view(self) -> ReportView | None:
        return self.content if isinstance(self.content, ReportView) else None

    def discard_content(self) -> None:
        if self.content:
            self._plot_index = self.view.plot_choice.currentIndex() if self.view else self._plot_index
            self.content.hide()
            self.content.deleteLater()
            self.content = None

    def make_content(self, palette: Palette, theme: Theme) -> None:
        if self.content or not self.outcome:
            return
        if self.outcome.report:
            self.content = view = ReportView(self.outcome.report, palette, theme.colours, self._plot_index)
            view.link_followed.connect(self._tabs.follow_link)
            view.flaw_chosen.connect(self._tabs.flaw_chosen)
            view.dragged.connect(lambda option, moments: self._tabs.dragged.emit(self.name, option, moments))
        else:
            text = label(self.outcome.message)
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self.content = panel(column(label(QUESTIONS[self.name].question, "headline"), text, STRETCH, margin=14))
            self.content.setProperty("role", "page")
        self._box.addWidget(self.content, 1)


class ResultsTabs(QTabWidget):
    run_requested = Signal(str)
    dragged = Signal(str, str, tuple)  # question, option, moments
    question_shown = Signal(str)
    flaw_chosen = Signal(str)
    outcomes_changed = Signal()

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document, self._theme = document, theme
        self.tabs: dict[str, ResultTab] = {}
        self.setAccessibleName("Results")
        self.setDocumentMode(True)
        self.setUsesScrollButtons(True)
        self.currentChanged.connect(self._fill_current)
        self.tabBarClicked.connect(self._report_click)
        document.changed.connect(self._mark_stale)
        document.options_changed.connect(self._mark_stale)
        document.replaced.connect(self._clear)
        theme.changed.connect(self._restyle)

    @property
    def current_name(self) -> str:
        return self._tab(self.currentIndex()).name if self.count() else ""

    def outcome(self, name: str) -> Outcome | None:
        return self.tabs[name].outcome if name in self.tabs else None

    def is_current(self, name: str) -> bool:
        return name in self.tabs and not self._staleness(self.tabs[name])

    def set_outcome(self, name: str, outcome: Outcome) -> None:
        if name not in self.tabs:
            order = list(QUESTIONS)
            position = sum(order.index(other) < order.index(name) for other in self.tabs)
            self.tabs[name] = ResultTab(name, self)
            self.insertTab(position, self.tabs[name], QUESTIONS[name].title)
            self.setTabToolTip(position, plain_tip(QUESTIONS[name].question))
        self.tabs[name].outcome = outcome
        self.tabs[name].discard_content()
        self._mark_stale()
        self._fill_current()
        self.outcomes_changed.emit()

    def show_question(self, name: str) -> None:
        if name in self.tabs:
            self.setCurrentWidget(self.tabs[name])

    def follow_link(self, name: str) -> None:
        self.show_question(name)
        self.question_shown.emit(name)
        if name not in self.tabs:
            self.run_requested.emit(name)

    def palette_of_modes(self, ink: str) -> Palette:
        digest = self._document.digest
        return Palette(digest.timeline.modes if digest else (), ink)

    def _tab(self, index: int) -> ResultTab:
        return next(tab for tab in self.tabs.values() if tab is self.widget(index))

    def _report_click(self, index: int) -> None:
        if index >= 0:
            self.question_shown.emit(self._tab(index).name)

    def _fill_current(self) -> None:
        if self.tabs and self.count():
            self._tab(self.currentIndex()).make_content(self.palette_of_modes(self._theme.colours.text), self._theme)

    def _staleness(self, tab: ResultTab) -> str:
        if tab.outcome is None:
            return ""
        if tab.outcome.state.revision is not self._document.state.revision:
            return "Out of date: the data or the selection has changed."
        if tab.outcome.options != self._document.options.get(tab.name, {}):
            return "Out of date: the options have changed."
        return ""

    def _mark_stale(self) -> None:
        for tab in self.tabs.values():
            reason = self._staleness(tab)
            tab.banner_text.setText(reason)
            tab.banner.setVisible(bool(reason))
            self.setTabText(self.indexOf(tab), QUESTIONS[tab.name].title + " *" * bool(reason))

    def _restyle(self) -> None:
        for tab in self.tabs.values():
            tab.discard_content()
        self._fill_current()

    def _clear(self) -> None:
        tabs, self.tabs = self.tabs, {}
        self.clear()
        for tab in tabs.values():
            tab.deleteLater()
        self.outcomes_changed.emit()
