"""One story: what was seen, its small plot, the next step, and the way to its evidence."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QWidget

from engine.analyses.catalog import QUESTIONS
from engine.report.palette import Palette
from engine.report.report import Finding
from gui.plots.report_plot import ReportPlot
from gui.theme import Colours
from gui.widgets import STRETCH, button, column, label, panel, row, selectable

_PLOT_SIZE = (370, 150)


class StoryCard(QFrame):
    link_followed = Signal(str)
    flaw_chosen = Signal(str)

    def __init__(self, finding: Finding) -> None:
        super().__init__()
        assert finding.story
        self.story = story = finding.story
        is_claim = finding.evidence.significant
        self.setProperty("role", "claim" if is_claim and story.excess >= 0 else "card")
        self.setAccessibleName(story.headline)
        notes: list[QWidget] = []
        if not story.kind.is_about_the_log:
            role = "alert" if is_claim and story.excess >= 0 else "muted"
            notes.append(label(finding.evidence.label or story.kind.label, role, wrap=False))
        for name in story.links:
            title = QUESTIONS[name].title
            notes.append(button(f"{title} ›", partial(self.link_followed.emit, name), f"Open the {title} tab", "link"))
        if story.flaw:
            tip = "See the rows, or say that this is real and should count"
            notes.append(button("See it, or overrule it…", partial(self.flaw_chosen.emit, story.flaw), tip, "link"))
        words = column(
            selectable(label(story.headline, "headline" if is_claim else "heading")),
            selectable(label(story.detail)),
            selectable(label(f"Next: {story.next}", "muted")),
            row(*notes, STRETCH),
            STRETCH,
        )
        words.setSpacing(3)
        self._plot_area = panel(column())
        self._plot_area.setFixedSize(*_PLOT_SIZE)
        whole = row(words, self._plot_area, margin=8)
        whole.setStretch(0, 1)
        self.setLayout(whole)
        self._plot_area.setVisible(story.plot is not None)
        self.plot: ReportPlot | None = None

    def draw(self, palette: Palette, colours: Colours) -> None:
        if (plot := self.story.plot) and (area := self._plot_area.layout()):
            self.plot = ReportPlot()
            self.plot.show_plot(replace(plot, x=replace(plot.x, label="")), palette, colours)
            area.addWidget(self.plot)
