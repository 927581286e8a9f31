"""One results tab: a report or the reason why there is none, with the options that go with it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from engine.analyses.catalog import TOPIC
from engine.analyses.question import Place, Tool
from engine.log.event_log import EventLog
from engine.log.scope import EVERYTHING, Scope
from engine.report.palette import Palette
from engine.report.report import Report
from engine.text import phrases
from engine.views.digest import Digest
from engine.views.row_lookup import list_topics
from gui.app.document import Document
from gui.exploring.requests import ReportContext, Requests
from gui.options.model_panel import ModelPanel, OptionsBar
from gui.results.caution_line import CautionLine
from gui.results.findings_view import card
from gui.results.outcomes import AnalysisInputs, Outcome, Outcomes, question_named
from gui.results.report_view import ReportView
from gui.widgets.basic import STRETCH, button, clear_layout, column, label, panel, row, selectable
from gui.widgets.theme import Theme, ThemeColours


class ResultTab(QWidget):
    """Shows the latest outcome of the question `name`. It computes nothing itself; Outcomes does that."""

    def __init__(self, name: str, document: Document, outcomes: Outcomes, theme: Theme, requests: Requests) -> None:
        super().__init__()
        self.name = name
        self.question = question_named(name)
        self._document = document
        self._outcomes = outcomes
        self._theme = theme
        self._requests = requests
        self._shown_outcome: Outcome | None = None
        self._shown_colours: ThemeColours | None = None
        self._context: ReportContext | None = None

        self.view = ReportView(self.question.place)
        self.message = selectable(label())
        self._run_again_button = button("Run again", self.run)
        title = label(self.question.question, "headline")
        message_card = card(column(title, self.message, row(self._run_again_button, STRETCH)))
        self._message_page = panel(column(message_card, STRETCH, margin=12))
        self._pages = QStackedWidget()
        self._pages.addWidget(self._message_page)
        self._pages.addWidget(self.view)

        self._options_changed_banner = self._make_options_changed_banner()
        self.caution = CautionLine(document, requests)
        content = column(self.caution, self._options_changed_banner, self._pages)
        content.setSpacing(0)
        content.setStretchFactor(self._pages, 1)
        layout = row(content)
        layout.setSpacing(0)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.options: ModelPanel | OptionsBar | None = None  # a dashboard has none
        if self.question.place is Place.QUESTION:
            self.options = ModelPanel(self.question, document, requests)
            layout.addWidget(self.options)
        elif self.question.place is Place.PAGE:
            self.options = OptionsBar(self.question, document, self._make_tool_buttons())
            content.insertWidget(1, self.options)
        if self.options:
            self.options.form.entered.connect(self.run)

    def run(self) -> None:
        """Run the question with its current options."""
        self._outcomes.run(self.name)

    def refresh(self) -> None:
        """Show the latest outcome. An outdated report stays until the new one comes, but cannot be clicked."""
        self.caution.refresh()
        outcome = self._outcomes.get(self.name)
        awaits_run = self._outcomes.awaits_run(self.name)
        is_current = awaits_run or self._outcomes.is_current(self.name)
        self._options_changed_banner.setVisible(awaits_run and bool(outcome and outcome.report))
        self.view.widget().setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not is_current)
        if not outcome or not outcome.report or self._is_about_another_topic(outcome):
            self.message.setText(outcome.message if outcome and is_current else "Working…")
            self._run_again_button.setVisible(self._outcomes.was_stopped(self.name))
            self._pages.setCurrentWidget(self._message_page)
            return
        self._pages.setCurrentWidget(self.view)
        report = outcome.report
        if not is_current:
            self.view.heading.setText("Updating…")
        elif outcome is self._shown_outcome and self._theme.colours == self._shown_colours:
            self.view.heading.setText(self._heading(report))
        else:
            self._shown_outcome = outcome
            self._shown_colours = self._theme.colours
            self.view.show_report(report, self._context_for(report, outcome.inputs), self._heading(report))
            self._show_offers_and_notes(report, outcome.inputs)

    def _make_options_changed_banner(self) -> QFrame:
        banner = QFrame()
        banner.setProperty("role", "warning")
        banner.setLayout(row(label("The options have changed.", wrap=False), STRETCH, button("Run again", self.run)))
        banner.hide()
        return banner

    def _make_tool_buttons(self) -> list[QWidget]:
        """Return the buttons that stand beside the options of a review page."""
        if self.question.tool is Tool.TARGETS:
            return [button("Targets…", self._requests.edit_targets.emit, "Set targets for the plant or a group")]
        if self.question.tool is Tool.NEW_ACTION:
            return [button("Add an action…", lambda: self._add_action(self._document.scope), role="primary")]
        return []

    def _add_action(self, scope: Scope) -> None:
        self._requests.add_action.emit(scope)

    def _is_about_another_topic(self, outcome: Outcome) -> bool:
        """Return whether this is the page of the last asset or mode. All pages share one tab."""
        return self.question is TOPIC and outcome.inputs.options != self._outcomes.current_inputs(self.name).options

    def _heading(self, report: Report) -> str:
        """Return the heading that names the scope, or "" for a report on the whole log."""
        if self.question is TOPIC or not report.scope_name:
            return report.scope_name
        return f"{self.question.title}: {report.scope_name}"

    def _context_for(self, report: Report, inputs: AnalysisInputs) -> ReportContext:
        """Return the context for the report's widgets.

        It is the same object as last time if nothing in it has changed. That lets the view keep what it has built.
        """
        colours = self._theme.colours
        scope = report.scope or EVERYTHING
        last = self._context
        if last and last.inputs == inputs and last.colours == colours and last.scope == scope:
            return last
        digest = self._document.digest
        palette = Palette(digest.timeline.modes if digest else (), colours.text, self._theme.is_dark)
        topics = list_topics(digest) if digest else ()
        # The options of a page name its topic, and a page does not link to itself.
        linked_topics = frozenset(topic for topic in topics if {topic.noun.value: topic.name} != inputs.options)
        self._context = ReportContext(
            palette, colours, self._requests, scope, inputs.dataset.dated, linked_topics, inputs
        )
        return self._context

    def _show_offers_and_notes(self, report: Report, inputs: AnalysisInputs) -> None:
        """Add what the window says around a dashboard's findings. It is no part of the report."""
        clear_layout(self.view.offers)
        clear_layout(self.view.notes)
        if self.question is TOPIC:
            if report.scope and inputs.dataset.dated:
                self.view.notes.addWidget(self._make_add_action_link(report.scope))
            return
        digest = self._document.digest
        if self.question.place is not Place.DASHBOARD or not digest or not digest.whole:
            return
        if digest.wants_modes:
            self.view.offers.addWidget(self._make_modes_offer())
        if report.findings:
            self.view.notes.addWidget(self._make_about_card(digest, digest.whole))
        else:
            self.view.notes.addWidget(label("Looking for what has changed…", "muted"))

    def _make_add_action_link(self, scope: Scope) -> QWidget:
        return panel(row(button("Add an action", lambda: self._add_action(scope), role="link"), STRETCH))

    def _make_modes_offer(self) -> QWidget:
        offer = row(
            label("The failures are described, but have no modes to rank them by."),
            button("Propose modes", self._requests.propose_modes.emit),
        )
        offer.setStretch(0, 1)
        return card(offer)

    def _make_about_card(self, digest: Digest, whole_log: EventLog) -> QWidget:
        """Return the card that says what the log holds, and links to how it was read."""
        left_out_count = int((~digest.dataset.usable).sum())
        rows_text = f"{phrases.counted(left_out_count, 'row')} left out." if left_out_count else "Every row was read."
        header = row(label("About this log", "heading"), STRETCH)
        if self._document.state.source:
            header.addWidget(button("How it was read", self._requests.show_reading.emit, role="link"))
        return card(column(header, label(f"{whole_log.extent()}. {rows_text}", "muted")))
