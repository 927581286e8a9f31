"""The widgets that hold the charts of a report. A chart is a Plot or a Ranking."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from engine.report.plots import Chart, Plot, Ranking
from gui.exploring.requests import ReportContext
from gui.plots.ranking_plot import RankingPlot
from gui.widgets.basic import STRETCH, button, clear_layout, column, escape_ampersands, label, row

if TYPE_CHECKING:
    from gui.plots.report_plot import ReportPlot


class ChartArea(QWidget):
    """Shows one chart of either kind. The widget for each kind is made on first use and kept, because that is slow."""

    def __init__(self, plot_height: int, *, is_small: bool = False) -> None:
        super().__init__()
        self._plot_height = plot_height
        self._is_small = is_small
        self.plot: ReportPlot | None = None
        self.ranking: RankingPlot | None = None
        self._layout = column()
        self.setLayout(self._layout)

    def show_chart(self, chart: Chart, context: ReportContext) -> None:
        """Show this chart in place of the current one."""
        if isinstance(chart, Plot):
            self._draw_plot(chart, context)
        else:
            self._draw_ranking(chart, context)
        if self.plot:
            self.plot.setVisible(isinstance(chart, Plot))
        if self.ranking:
            self.ranking.setVisible(isinstance(chart, Ranking))

    def _draw_plot(self, plot: Plot, context: ReportContext) -> None:
        if not self.plot:
            from gui.plots.report_plot import ReportPlot  # late: the window opens without pyqtgraph

            self.plot = ReportPlot()
            self.plot.setFixedHeight(self._plot_height)
            self._layout.addWidget(self.plot)
        self.plot.show_chart(plot, context, is_small=self._is_small)

    def _draw_ranking(self, ranking: Ranking, context: ReportContext) -> None:
        if not self.ranking:
            self.ranking = RankingPlot()
            self._layout.addWidget(self.ranking)
        self.ranking.show_chart(ranking, context)


class ChartCard(QFrame):
    """Shows the charts of one slot, one at a time. If there are several, each has a button beside the title."""

    def __init__(self, plot_height: int) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.charts: Sequence[Chart] = ()
        self.choices: dict[str, QPushButton] = {}  # by Chart.choice, which is also the button's text
        self._choice = ""
        self.title = label(role="heading")
        self._note = label(role="muted")
        self._choice_layout = row()
        self.area = ChartArea(plot_height)
        header = row(self.title, self._choice_layout)
        header.setStretch(0, 1)
        layout = column(header, self.area, self._note, STRETCH, margin=10)
        self.setLayout(layout)
        layout.setSpacing(3)

    @property
    def current_chart(self) -> Chart:
        """Return the chart that the user has chosen, or else the first."""
        return next((chart for chart in self.charts if chart.choice == self._choice), self.charts[0])

    def show_charts(self, charts: Sequence[Chart], context: ReportContext) -> None:
        """Replace the charts. The user's choice stays, if the new charts offer it too."""
        self.charts = charts
        self._context = context
        choices = [chart.choice for chart in charts] if len(charts) > 1 else []
        if choices != list(self.choices):
            self._make_choice_buttons(choices)
        self.choose(self._choice)

    def choose(self, choice: str) -> None:
        """Bring the chart with this choice to the front."""
        self._choice = choice
        chart = self.current_chart
        for text, choice_button in self.choices.items():
            choice_button.setChecked(text == chart.choice)
        self.title.setText(chart.title)
        self._note.setText(chart.note)
        self._note.setVisible(bool(chart.note))
        self.area.show_chart(chart, self._context)

    def _make_choice_buttons(self, choices: list[str]) -> None:
        clear_layout(self._choice_layout)
        self.choices = {
            choice: button(escape_ampersands(choice), partial(self.choose, choice), role="choice") for choice in choices
        }
        for choice_button in self.choices.values():
            choice_button.setCheckable(True)
            self._choice_layout.addWidget(choice_button)
