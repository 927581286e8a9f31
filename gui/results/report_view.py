"""Shows any Report: its findings, then a plot, then the tables."""

import re
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from engine.analyses.catalog import QUESTIONS
from engine.report import phrases
from engine.report.palette import Palette
from engine.report.report import Finding, Report, Table
from gui.plots.report_plot import ReportPlot
from gui.results.story_card import StoryCard
from gui.results.table_view import TableView
from gui.theme import Colours
from gui.widgets import STRETCH, Choice, button, column, label, panel, row, selectable

_PLOT_HEIGHT = 290
_ALWAYS_SHOWN_WARNINGS = 1


class ReportView(QScrollArea):
    link_followed = Signal(str)
    dragged = Signal(str, tuple)
    flaw_chosen = Signal(str)

    def __init__(self, report: Report, palette: Palette, colours: Colours, plot_index: int = 0) -> None:
        super().__init__()
        self.report, self._palette, self._colours = report, palette, colours
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setAccessibleName(f"Result: {report.question}")
        self._page = column(margin=10)
        self.cards: list[StoryCard] = []
        for index, finding in enumerate(report.findings):
            if finding.story:
                self._add_story(finding)
            else:
                self._add_finding(finding, index == 0)
        self._add_warnings(report.warnings)
        self.plot_choice = Choice("Plot", dict(enumerate(plot.title for plot in report.plots)), 12)
        self.plot_choice.value = plot_index
        self.plot: ReportPlot | None = None
        if report.plots:
            self._add_plot()
        self._tables = QVBoxLayout()
        self._page.addLayout(self._tables)
        self._page.addStretch(1)
        page = panel(self._page)
        page.setProperty("role", "page")
        self.setWidget(page)
        # One small plot or table per turn of the event loop, so that a long report never freezes the window.
        self.waiting_tables = list(report.tables)
        self._waiting_cards = [card for card in self.cards if card.story.plot]
        self._add_next_part()

    def _add_story(self, finding: Finding) -> None:
        card = StoryCard(finding)
        card.link_followed.connect(self.link_followed)
        card.flaw_chosen.connect(self.flaw_chosen)
        if card.story.kind.is_about_the_log and not any(own.story.kind.is_about_the_log for own in self.cards):
            self._page.addWidget(label(card.story.kind.label, "heading"))
        self.cards.append(card)
        self._page.addWidget(card)

    def _add_finding(self, finding: Finding, is_first: bool) -> None:
        text = selectable(
            label(re.sub(r"\bp ([=<]) ", "p\u00a0\\1\u00a0", finding.text), "headline" if is_first else "")
        )
        notes: list[QWidget] = []
        if finding.evidence.label and (finding.link or finding.evidence.significant):
            notes.append(
                label(finding.evidence.label, "alert" if finding.evidence.significant else "muted", wrap=False)
            )
        if finding.link:
            title = QUESTIONS[finding.link].title
            notes.append(
                button(f"{title} ›", partial(self.link_followed.emit, finding.link), f"Open the {title} tab", "link")
            )
        side = column(*notes, STRETCH)
        side.setSpacing(0)
        line = row(text)
        line.setStretch(0, 1)
        text.setAlignment(Qt.AlignmentFlag.AlignTop)
        if notes:
            margin = panel(side)
            margin.setFixedWidth(self.fontMetrics().horizontalAdvance("Moderate evidence") + 24)
            line.addWidget(margin)
        self._page.addLayout(line)

    def _add_warnings(self, warnings: Sequence[str]) -> None:
        labels = [selectable(label(warning, "warning")) for warning in warnings]
        for warning in labels:
            self._page.addWidget(warning)
        folded = labels[_ALWAYS_SHOWN_WARNINGS:]
        if len(folded) > 1:

            def unfold() -> None:
                more.hide()
                for warning in folded:
                    warning.show()

            more = button(f"Show {phrases.counted(len(folded), 'more warning')}", unfold, role="link")
            self._page.addWidget(more)
            for warning in folded:
                warning.hide()

    def _add_plot(self) -> None:
        self.plot = plot = ReportPlot()
        plot.setFixedHeight(_PLOT_HEIGHT)
        plot.dragged.connect(self.dragged)
        self._plot_note = label(role="muted")
        count = len(self.report.plots)

        def step() -> None:
            self.plot_choice.value = (self.plot_choice.value + 1) % count

        following = [button(f"Next of {count} plots ›", step, role="link")] if count > 1 else []
        copy = button(
            "Copy", plot.copy_picture, "Copy the plot. Right-click it to save it; Ctrl and the wheel zoom.", "link"
        )
        line = row(self.plot_choice, *following, STRETCH, copy)
        line.setStretch(0, 3)
        self.plot_choice.setMaximumWidth(360)
        self._page.addLayout(line)
        self._page.addWidget(plot)
        self._page.addWidget(self._plot_note)
        self.plot_choice.currentIndexChanged.connect(self._show_plot)
        self._show_plot()

    def _show_plot(self) -> None:
        if self.plot:
            plot = self.report.plots[self.plot_choice.value]
            self.plot.show_plot(plot, self._palette, self._colours)
            self._plot_note.setText(plot.note)

    def _add_next_part(self) -> None:
        if self._waiting_cards:
            self._waiting_cards.pop(0).draw(self._palette, self._colours)
        elif self.waiting_tables:
            self._add_table(self.waiting_tables.pop(0))
        else:
            return
        QTimer.singleShot(10, self, self._add_next_part)

    def _add_table(self, table: Table) -> None:
        view = TableView(table)
        copy = button("Copy", lambda: view.copy(everything=True), "Copy the table, for Word or Excel", "link")
        heading = row(label(table.title, "heading"), copy)
        heading.setStretch(0, 1)
        self._tables.addSpacing(8)
        self._tables.addLayout(heading)
        self._tables.addWidget(view)
        if table.note:
            self._tables.addWidget(label(table.note, "muted"))
