"""The charts of one slot, with the words that bring each to the front."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from engine.report.plots import Chart, Plot
from gui.exploring.requests import Setting
from gui.plots.ranking_plot import RankingPlot
from gui.widgets.basic import STRETCH, button, clear, column, label, no_mnemonic, row

if TYPE_CHECKING:
    from gui.plots.report_plot import ReportPlot


class ChartArea(QWidget):
    """Shows one chart of either kind. Its canvases are slow to make, so they are kept."""

    def __init__(self, plot_height: int, *, is_small: bool = False) -> None:
        super().__init__()
        self._plot_height, self._is_small = plot_height, is_small
        self.plot: ReportPlot | None = None
        self.ranking: RankingPlot | None = None
        self._box = column()
        self.setLayout(self._box)

    def show_chart(self, chart: Chart, setting: Setting) -> None:
        if isinstance(chart, Plot):
            if not self.plot:
                from gui.plots.report_plot import ReportPlot

                self.plot = ReportPlot()
                self.plot.setFixedHeight(self._plot_height)
                self._box.addWidget(self.plot)
            self.plot.show_chart(chart, setting, is_small=self._is_small)
        else:
            if not self.ranking:
                self.ranking = RankingPlot()
                self._box.addWidget(self.ranking)
            self.ranking.show_chart(chart, setting)
        for own, is_wanted in ((self.plot, isinstance(chart, Plot)), (self.ranking, not isinstance(chart, Plot))):
            if own:
                own.setVisible(is_wanted)


class ChartCard(QFrame):
    def __init__(self, plot_height: int) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.charts: Sequence[Chart] = ()
        self.choices: dict[str, QPushButton] = {}
        self._chosen = ""
        self.title, self._note, self._choices = label(role="heading"), label(role="muted"), row()
        self.area = ChartArea(plot_height)
        top = row(self.title, self._choices)
        top.setStretch(0, 1)
        self.setLayout(whole := column(top, self.area, self._note, STRETCH, margin=10))
        whole.setSpacing(3)

    @property
    def shown(self) -> Chart:
        return next((chart for chart in self.charts if chart.choice == self._chosen), self.charts[0])

    def show_charts(self, charts: Sequence[Chart], setting: Setting) -> None:
        """What the user brought to the front stays there."""
        self.charts, self._setting = charts, setting
        words = [chart.choice for chart in charts] if len(charts) > 1 else []
        if words != list(self.choices):
            clear(self._choices)
            self.choices = {
                word: button(no_mnemonic(word), partial(self.choose, word), role="choice") for word in words
            }
            for each in self.choices.values():
                each.setCheckable(True)
                self._choices.addWidget(each)
        self.choose(self._chosen)

    def choose(self, word: str) -> None:
        self._chosen = word
        chart = self.shown
        for own, each in self.choices.items():
            each.setChecked(own == chart.choice)
        self.title.setText(chart.title)
        self._note.setText(chart.note)
        self._note.setVisible(bool(chart.note))
        self.area.show_chart(chart, self._setting)
