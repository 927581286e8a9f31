"""One tab: a result or the reason why there is none, with the options that go with it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from engine.analyses.catalog import TOPIC, Place, Tool
from engine.log.scope import EVERYTHING
from engine.log.views.finding_rows import topics_of
from engine.report import phrases
from engine.report.palette import Palette
from gui.app.document import Document
from gui.exploring.requests import Requests, Setting
from gui.options.model_panel import ModelPanel, OptionsBar
from gui.results.findings_view import card
from gui.results.outcomes import Outcome, Outcomes, question_of
from gui.results.report_view import ReportView
from gui.widgets.basic import STRETCH, button, clear, column, label, panel, row, selectable
from gui.widgets.theme import Theme


class ResultTab(QWidget):
    def __init__(self, name: str, document: Document, outcomes: Outcomes, theme: Theme, requests: Requests) -> None:
        super().__init__()
        self.name, self.question = name, question_of(name)
        self._document, self._outcomes, self._theme, self._requests = document, outcomes, theme, requests
        self._shown: tuple[Outcome | None, object] = (None, None)
        self._setting: Setting | None = None
        self.view = ReportView(self.question.place)
        self.message = selectable(label())
        self._again = button("Run again", self.run)
        notice = card(column(label(self.question.question, "headline"), self.message, row(self._again, STRETCH)))
        self._pages = QStackedWidget()
        self._pages.addWidget(panel(column(notice, STRETCH, margin=12)))
        self._pages.addWidget(self.view)
        self.banner = QFrame()
        self.banner.setProperty("role", "warning")
        self.banner.setLayout(
            row(label("The options have changed.", wrap=False), STRETCH, button("Run again", self.run))
        )
        self.banner.hide()
        self.options: ModelPanel | OptionsBar | None = None
        middle = column(self.banner, self._pages)
        self.setLayout(whole := row(middle))
        if self.question.place is Place.QUESTION:
            self.options = ModelPanel(self.question, document, requests)
            whole.addWidget(self.options)
        elif self.question.place is Place.PAGE:
            self.options = OptionsBar(self.question, document, self._tool())
            middle.insertWidget(0, self.options)
        if self.options:
            self.options.form.entered.connect(self.run)
        for box in (middle, whole):
            box.setSpacing(0)
        whole.setStretch(0, 1)

    def run(self) -> None:
        self._outcomes.run(self.name)

    def follow(self) -> None:
        """An outdated result stays until the new one comes, but cannot be clicked."""
        outcome, awaits_run = self._outcomes.get(self.name), self._outcomes.awaits_run(self.name)
        is_current = awaits_run or self._outcomes.is_current(self.name)
        self.banner.setVisible(awaits_run and bool(outcome and outcome.report))
        self.view.widget().setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not is_current)
        is_other_topic = (
            self.question is TOPIC and outcome and outcome.basis.options != self._outcomes.basis(self.name).options
        )
        if not outcome or not outcome.report or is_other_topic:
            self.message.setText(outcome.message if outcome and is_current else "Working…")
            self._again.setVisible(self._outcomes.was_stopped(self.name))
            self._pages.setCurrentIndex(0)
            return
        self._pages.setCurrentIndex(1)
        if not is_current:
            self.view.heading.setText("Updating…")
        if is_current and self._shown != (shown := (outcome, self._theme.colours)):
            self._shown = shown
            self.view.show_report(outcome.report, self._setting_for(outcome), self._heading(outcome))
            self._add_notes(outcome)
        elif is_current:
            self.view.heading.setText(self._heading(outcome))

    def _tool(self) -> list[QWidget]:
        if self.question.tool is Tool.TARGETS:
            return [button("Targets…", self._requests.targets.emit, "Set targets for the plant or a group")]
        if self.question.tool is Tool.NEW_ACTION:
            return [
                button("Add an action…", lambda: self._requests.new_action.emit(self._document.scope), role="primary")
            ]
        return []

    def _heading(self, outcome: Outcome) -> str:
        assert outcome.report
        name = outcome.report.scope_name
        return name if self.question is TOPIC else name and f"{self.question.title}: {name}"

    def _setting_for(self, outcome: Outcome) -> Setting:
        """The same one while the basis is, which lets the view keep what it has built."""
        assert outcome.report
        digest, colours, earlier = self._document.digest, self._theme.colours, self._setting
        scope = outcome.report.scope or EVERYTHING
        if not earlier or (earlier.basis, earlier.colours, earlier.scope) != (outcome.basis, colours, scope):
            palette = Palette(digest.timeline.modes if digest else (), colours.text, self._theme.is_dark)
            topics = frozenset(
                own
                for own in (topics_of(digest) if digest else ())
                if {own.noun.value: own.name} != outcome.basis.options
            )
            earlier = Setting(
                palette, colours, self._requests, scope, outcome.basis.dataset.dated, topics, outcome.basis
            )
        self._setting = earlier
        return earlier

    def _add_notes(self, outcome: Outcome) -> None:
        """Around a dashboard: the offer of an action or of modes, what the log holds, and how it was read."""
        for box in (self.view.offers, self.view.notes):
            clear(box)
        digest, source = self._document.digest, self._document.state.source
        if (
            self.question is TOPIC
            and outcome.report
            and (scope := outcome.report.scope)
            and outcome.basis.dataset.dated
        ):
            add = button("Add an action", lambda: self._requests.new_action.emit(scope), role="link")
            self.view.notes.addWidget(panel(row(add, STRETCH)))
        if self.question.place is not Place.DASHBOARD or self.question is TOPIC or not digest or not digest.whole:
            return
        if digest.wants_modes:
            offer = row(
                label("The failures are described, but have no modes to rank them by."),
                button("Propose modes", self._requests.modes.emit),
            )
            offer.setStretch(0, 1)
            self.view.offers.addWidget(card(offer))
        if not outcome.report or not outcome.report.findings:
            self.view.notes.addWidget(label("Looking for what has changed…", "muted"))
            return
        left_out = int((~digest.dataset.usable).sum())
        text = f"{digest.whole.extent()}. " + (
            f"{phrases.counted(left_out, 'row')} left out." if left_out else "Every row was read."
        )
        top = row(label("About this log", "heading"), STRETCH)
        if source:
            doubts = source.doubts and f"⚠ {phrases.counted(len(source.doubts), 'open question')} on how it was read"
            top.addWidget(button(doubts or "How it was read", self._requests.reading.emit, role="link"))
        self.view.notes.addWidget(card(column(top, label(text, "muted"))))
