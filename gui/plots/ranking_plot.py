"""Draws a Ranking: horizontal bars, each with its whole name and its value.

It uses QPainter and not pyqtgraph, so that names can wrap and the height can follow the number of bars.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPaintDevice, QPainter, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine.report.plots import Bar, Ranking
from gui.exploring.requests import ReportContext
from gui.plots.pictures import PictureActions

_SINGLE_LINE = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_WRAPPED = int(Qt.TextFlag.TextWordWrap) | int(Qt.AlignmentFlag.AlignLeft)
_GAP = 7.0  # pixels between a bar and its texts
_PREFERRED_WIDTH = 260  # pixels
# Names stand beside the bars only if that leaves the bars this many pixels, and this share of the width.
_MIN_TRACK_WIDTH = 70.0
_MIN_TRACK_SHARE = 0.2
_MAX_LOG_WIDENING = 1.5  # how far confidence intervals may widen a scale of ratios, in natural logarithms


@dataclass(frozen=True)
class BarLayout:
    """Where the parts of one bar are drawn, in pixels."""

    bar: Bar
    name_box: QRectF  # the box of its name
    track: QRectF  # the room for the bar, which the longest bar fills
    row_box: QRectF  # the whole width, around the name and the track


def lay_out_bars(ranking: Ranking, font: QFont, width: float) -> list[BarLayout]:
    """Return the places of the bars, from the top down. Names go above the bars if there is no room beside them."""
    metrics = QFontMetricsF(font)
    names_width = max((metrics.horizontalAdvance(bar.name) for bar in ranking.bars), default=0)
    values_width = max((metrics.horizontalAdvance(bar.text) for bar in ranking.bars), default=0)
    min_track_width = max(_MIN_TRACK_WIDTH, _MIN_TRACK_SHARE * width)
    names_fit_beside = names_width + values_width + 2 * _GAP + min_track_width <= width
    text_height = metrics.height()
    layouts = []
    top = 0.0
    for bar in ranking.bars:
        if names_fit_beside:
            name_width = metrics.horizontalAdvance(bar.name)
            name_box = QRectF(names_width - name_width, top, name_width + 2, text_height + 6)
            track = QRectF(names_width + _GAP, top, width - names_width - values_width - 2 * _GAP - 2, text_height + 6)
        else:
            name_box = metrics.boundingRect(QRectF(0, top + 2, width, 1000), _WRAPPED, bar.name).adjusted(0, 0, 2, 0)
            track = QRectF(0, name_box.bottom() - 1, max(width - values_width - _GAP - 2, 20), text_height)
        layouts.append(BarLayout(bar, name_box, track, QRectF(0, top, width, track.bottom() - top)))
        top = track.bottom()
    return layouts


def paint_ranking(
    painter: QPainter,
    ranking: Ranking,
    layouts: list[BarLayout],
    context: ReportContext,
    hovered: BarLayout | None = None,
) -> None:
    """Paint each bar with its name and its value. A name that links to a page has the accent colour."""
    colours = context.colours
    for layout in layouts:
        bar = layout.bar
        track = layout.track
        if layout is hovered:
            painter.fillRect(layout.row_box, QColor(colours.window))
        painter.setPen(QColor(colours.accent if bar.topic in context.topics else colours.text))
        is_name_beside = layout.name_box.top() == track.top()
        painter.drawText(layout.name_box, _SINGLE_LINE if is_name_beside else _WRAPPED, bar.name)
        bar_colour = QColor(context.palette.colour(bar.colour))
        if ranking.reference is None:
            length = _bar_length(ranking, layout)
            thickness = 0.62 * track.height()
            painter.fillRect(QRectF(track.left(), track.center().y() - thickness / 2, length, thickness), bar_colour)
            bar_end = track.left() + length
        else:
            _paint_ratio(painter, ranking, layout, bar_colour, QColor(colours.muted))
            bar_end = track.right()
        painter.setPen(QColor(colours.muted))
        painter.drawText(QRectF(bar_end + _GAP, track.top(), 2000, track.height()), _SINGLE_LINE, bar.text)


def _bar_length(ranking: Ranking, layout: BarLayout) -> float:
    """Return the length in pixels. It is at least 1, so that every bar can be seen."""
    largest_value = max(bar.value for bar in ranking.bars) or 1
    return max(layout.track.width() * layout.bar.value / largest_value, 1.0)


def _paint_ratio(
    painter: QPainter, ranking: Ranking, layout: BarLayout, colour: QColor, reference_colour: QColor
) -> None:
    """Paint a ratio as a point on a log scale, with its confidence interval and a dotted line at the reference."""
    log_low, log_high = _log_ratio_range(ranking)
    track = layout.track.adjusted(4, 0, -4, 0)
    middle = layout.track.center().y()

    def x_of(ratio: float) -> float:
        log_ratio = np.log(max(ratio, 1e-300))  # 0 has no logarithm
        share = np.clip((log_ratio - log_low) / (log_high - log_low or 1), 0, 1)
        return track.left() + track.width() * float(share)

    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(reference_colour, 1, Qt.PenStyle.DotLine))
    reference_x = x_of(ranking.reference or 1)
    painter.drawLine(QPointF(reference_x, track.top()), QPointF(reference_x, track.bottom()))
    painter.setPen(QPen(colour, 1.5))
    interval = layout.bar.confidence_interval
    if interval and not np.isnan(interval).any():
        lower, upper = interval
        painter.drawLine(QPointF(x_of(lower), middle), QPointF(x_of(upper), middle))
    painter.setBrush(colour)
    painter.drawEllipse(QPointF(x_of(layout.bar.value), middle), 3.5, 3.5)


def _log_ratio_range(ranking: Ranking) -> tuple[float, float]:
    """Return the logarithms of the two ends of the scale.

    The scale holds the reference and every ratio. Confidence intervals widen it only a little, because one very wide
    interval would squeeze all the points together.
    """
    ratios = [ranking.reference, *(bar.value for bar in ranking.bars)]
    log_ratios = np.log([ratio for ratio in ratios if ratio])
    limits = [limit for bar in ranking.bars for limit in bar.confidence_interval or () if 0 < limit < np.inf]
    log_limits = np.log(limits or [ranking.reference or 1])
    low = min(log_ratios.min(), max(log_limits.min(), log_ratios.min() - _MAX_LOG_WIDENING))
    high = max(log_ratios.max(), min(log_limits.max(), log_ratios.max() + _MAX_LOG_WIDENING))
    return low, high


def ranking_picture(ranking: Ranking, context: ReportContext, font: QFont, width: int, scale: float = 2.5) -> QImage:
    """Return the ranking as an image, `scale` times `width` wide. It needs no widget, so any thread may call it."""
    layouts = lay_out_bars(ranking, font, width)
    height = layouts[-1].row_box.bottom() + 2 if layouts else 1
    image = QImage(round(width * scale), round(height * scale), QImage.Format.Format_RGB32)
    image.fill(QColor(context.colours.base))
    painter = QPainter(image)
    painter.scale(scale, scale)
    painter.setFont(font)
    paint_ranking(painter, ranking, layouts, context)
    painter.end()
    return image


class RankingPlot(QWidget):
    """Shows a Ranking in the window.

    A click on a name opens its page, and a click on a bar shows its rows. The arrow keys and Enter also show the rows.
    """

    def __init__(self) -> None:
        super().__init__()
        self.chart = Ranking("", "", ())
        self.bar_layouts: list[BarLayout] = []
        self._hovered: BarLayout | None = None  # under the mouse, or chosen with the arrow keys
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.pictures = PictureActions(self, lambda: self.chart.title, self._paint_picture)
        self.addActions(self.pictures.actions)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def show_chart(self, ranking: Ranking, context: ReportContext) -> None:
        """Show this ranking in place of the current one."""
        self.chart = ranking
        self._context = context
        self.setAccessibleName(f"Ranking: {ranking.title}")
        self.setAccessibleDescription("; ".join(f"{bar.name}: {bar.text}" for bar in ranking.bars))
        self._lay_out()
        self.updateGeometry()
        self.update()

    def heightForWidth(self, width: int) -> int:
        layouts = lay_out_bars(self.chart, self.font(), width)
        return round(layouts[-1].row_box.bottom()) + 2 if layouts else 0

    def sizeHint(self) -> QSize:
        return QSize(_PREFERRED_WIDTH, self.heightForWidth(max(self.width(), _PREFERRED_WIDTH)))

    def resizeEvent(self, event: Any) -> None:
        self._lay_out()

    def paintEvent(self, event: Any) -> None:
        if self.bar_layouts:
            paint_ranking(QPainter(self), self.chart, self.bar_layouts, self._context, self._hovered)

    def mouseMoveEvent(self, event: Any) -> None:
        self._set_hovered(self._clickable_bar_at(event.position()))

    def leaveEvent(self, event: Any) -> None:
        self._set_hovered(None)

    def mousePressEvent(self, event: Any) -> None:
        layout = self._clickable_bar_at(event.position())
        if event.button() != Qt.MouseButton.LeftButton or not layout:
            return
        bar = layout.bar
        if bar.topic and bar.topic in self._context.topics and layout.name_box.contains(event.position()):
            self._context.open_page(bar.topic)
        elif bar.drill_down:
            self._context.show_rows(bar.drill_down)

    def keyPressEvent(self, event: Any) -> None:
        step = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}.get(event.key())
        if step and self.bar_layouts:
            index = self.bar_layouts.index(self._hovered) if self._hovered else -1
            self._set_hovered(self.bar_layouts[(index + step) % len(self.bar_layouts)])
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._hovered and self._hovered.bar.drill_down:
            self._context.show_rows(self._hovered.bar.drill_down)
        else:
            event.ignore()

    def _lay_out(self) -> None:
        self.bar_layouts = lay_out_bars(self.chart, self.font(), self.width())
        self._hovered = None

    def _clickable_bar_at(self, position: QPointF) -> BarLayout | None:
        for layout in self.bar_layouts:
            if layout.row_box.contains(position) and layout.bar.drill_down:
                return layout
        return None

    def _set_hovered(self, layout: BarLayout | None) -> None:
        if layout is not self._hovered:
            self._hovered = layout
            self.setCursor(Qt.CursorShape.PointingHandCursor if layout else Qt.CursorShape.ArrowCursor)
            self.update()

    def _paint_picture(self, device: QPaintDevice) -> None:
        """Paint the ranking on an image or an SVG, so that it fills it."""
        painter = QPainter(device)
        painter.fillRect(QRectF(0, 0, device.width(), device.height()), QColor(self._context.colours.base))
        painter.scale(device.width() / self.width(), device.height() / self.height())
        painter.setFont(self.font())
        paint_ranking(painter, self.chart, self.bar_layouts, self._context)
        painter.end()
