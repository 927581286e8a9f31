"""A small chart of the failures in each month. A wrong date column, or a swapped day and month, shows in it."""

from collections.abc import Sequence
from datetime import date

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from gui.importing.wording import short_month
from gui.widgets.theme import ThemeColours

_WIDTH = 250  # pixels
_MAX_BAR_PITCH = 44  # pixels, or a single month would be a slab
_BAR_SHARE = 0.8  # of a month's width
_MOST_NAMED_MONTHS = 8  # with more, only the first and the last are named


class MonthChart(QWidget):
    """Bars under a title, with the months below them."""

    def __init__(self, colours: ThemeColours) -> None:
        super().__init__()
        self.months: Sequence[tuple[date, float]] = ()
        self._colours = colours
        self.setAccessibleName("Failures by month")
        self.setFixedWidth(_WIDTH)
        self.setMinimumHeight(58)

    def show_months(self, months: Sequence[tuple[date, float]]) -> None:
        """Show these pairs of a month's first day and its failures."""
        self.months = months
        self.setVisible(bool(months))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        most_failures = max((failures for _, failures in self.months), default=0)
        if not most_failures:
            return
        painter = QPainter(self)
        font = painter.font()
        font.setPointSizeF(8)
        painter.setFont(font)
        painter.setPen(QColor(self._colours.muted))
        line_height = painter.fontMetrics().height()
        title = f"Failures by month, up to {most_failures:,.0f}"
        painter.drawText(self.rect(), Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop, title)

        baseline = self.height() - line_height
        pitch = min(self.width() / len(self.months), _MAX_BAR_PITCH)
        for position, (_, failures) in enumerate(self.months):
            if failures:
                height = max((baseline - line_height - 1) * failures / most_failures, 1)
                left = (position + (1 - _BAR_SHARE) / 2) * pitch
                bar = QRectF(left, baseline - height, max(pitch * _BAR_SHARE, 1), height)
                painter.fillRect(bar, QColor(self._colours.accent))
        self._name_months(painter, QRectF(0, baseline, pitch * len(self.months), line_height))

    def _name_months(self, painter: QPainter, area: QRectF) -> None:
        painter.drawLine(area.topLeft(), area.topRight())
        days = [day for day, _ in self.months]
        if len(days) > _MOST_NAMED_MONTHS:
            for day, side in ((days[0], Qt.AlignmentFlag.AlignLeft), (days[-1], Qt.AlignmentFlag.AlignRight)):
                painter.drawText(area, side, f"{short_month(day)} {day.year}")
            return
        pitch = area.width() / len(days)
        for position, day in enumerate(days):
            box = QRectF(position * pitch, area.top(), pitch, area.height())
            painter.drawText(box, Qt.AlignmentFlag.AlignHCenter, short_month(day))
