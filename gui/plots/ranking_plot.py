"""Draws a Ranking: bars on their side, each with its whole name and its value."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPaintDevice, QPainter, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine.report.plots import Bar, Ranking
from gui.exploring.requests import Setting
from gui.plots.pictures import PictureActions

_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
_WRAPPED = int(Qt.TextFlag.TextWordWrap) | int(Qt.AlignmentFlag.AlignLeft)
_GAP, _SHORTEST_BAR = 7.0, 70.0


@dataclass(frozen=True)
class Line:
    bar: Bar
    name: QRectF
    track: QRectF
    whole: QRectF


def lay_out(ranking: Ranking, font: QFont, width: float) -> list[Line]:
    """A name stands beside its bar, or above it if that leaves the bar no room."""
    metrics, lines, top = QFontMetricsF(font), list[Line](), 0.0
    names, values = (
        max((metrics.horizontalAdvance(getattr(bar, own)) for bar in ranking.bars), default=0)
        for own in ("name", "text")
    )
    is_beside, height = names + values + 2 * _GAP + max(_SHORTEST_BAR, 0.2 * width) <= width, metrics.height()
    for bar in ranking.bars:
        if is_beside:
            name = QRectF(
                names - metrics.horizontalAdvance(bar.name), top, metrics.horizontalAdvance(bar.name) + 2, height + 6
            )
            track = QRectF(names + _GAP, top, width - names - values - 2 * _GAP - 2, height + 6)
        else:
            name = metrics.boundingRect(QRectF(0, top + 2, width, 1000), _WRAPPED, bar.name).adjusted(0, 0, 2, 0)
            track = QRectF(0, name.bottom() - 1, max(width - values - _GAP - 2, 20), height)
        lines.append(Line(bar, name, track, QRectF(0, top, width, track.bottom() - top)))
        top = track.bottom()
    return lines


def paint_ranking(
    painter: QPainter, ranking: Ranking, lines: list[Line], setting: Setting, hovered: Line | None = None
) -> None:
    colours = setting.colours
    for line in lines:
        bar, track = line.bar, line.track
        if line is hovered:
            painter.fillRect(line.whole, QColor(colours.window))
        painter.setPen(QColor(colours.accent if bar.topic in setting.topics else colours.text))
        is_beside = line.name.top() == track.top()
        painter.drawText(line.name, int(_LEFT) if is_beside else _WRAPPED, bar.name)
        colour, end = QColor(setting.palette.colour(bar.colour)), track.right()
        if ranking.reference is None:
            thickness = 0.62 * track.height()
            length = max(track.width() * bar.value / (max(own.value for own in ranking.bars) or 1), 1.0)
            painter.fillRect(QRectF(track.left(), track.center().y() - thickness / 2, length, thickness), colour)
            end = track.left() + length
        else:
            _paint_ratio(painter, ranking, line, colour, QColor(colours.muted))
        painter.setPen(QColor(colours.muted))
        painter.drawText(QRectF(end + _GAP, track.top(), 2000, track.height()), int(_LEFT), bar.text)


def _paint_ratio(painter: QPainter, ranking: Ranking, line: Line, colour: QColor, muted: QColor) -> None:
    """Bounds may widen the scale only so far."""
    values = np.log([own for own in (ranking.reference, *(bar.value for bar in ranking.bars)) if own])
    bounds = np.log(
        [own for bar in ranking.bars for own in bar.bounds or () if 0 < own < np.inf] or [ranking.reference or 1]
    )
    low, high = (
        min(values.min(), max(bounds.min(), values.min() - 1.5)),
        max(values.max(), min(bounds.max(), values.max() + 1.5)),
    )
    track, middle = line.track.adjusted(4, 0, -4, 0), line.track.center().y()

    def place(value: float) -> float:
        return track.left() + track.width() * float(
            np.clip((np.log(max(value, 1e-300)) - low) / (high - low or 1), 0, 1)
        )

    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(muted, 1, Qt.PenStyle.DotLine))
    painter.drawLine(QPointF(at := place(ranking.reference or 1), track.top()), QPointF(at, track.bottom()))
    painter.setPen(QPen(colour, 1.5))
    if line.bar.bounds and not np.isnan(line.bar.bounds).any():
        painter.drawLine(*(QPointF(place(own), middle) for own in line.bar.bounds))
    painter.setBrush(colour)
    painter.drawEllipse(QPointF(place(line.bar.value), middle), 3.5, 3.5)


def ranking_picture(ranking: Ranking, setting: Setting, font: QFont, width: int, scale: float = 2.5) -> QImage:
    """Safe in a worker thread."""
    lines = lay_out(ranking, font, width)
    image = QImage(
        round(width * scale), round((lines[-1].whole.bottom() + 2 if lines else 1) * scale), QImage.Format.Format_RGB32
    )
    image.fill(QColor(setting.colours.base))
    painter = QPainter(image)
    painter.scale(scale, scale)
    painter.setFont(font)
    paint_ranking(painter, ranking, lines, setting)
    painter.end()
    return image


class RankingPlot(QWidget):
    """A click on a name opens its page, and one on its bar shows its rows. The arrow keys and Enter do the latter."""

    def __init__(self) -> None:
        super().__init__()
        self.shown = Ranking("", "", ())
        self.lines: list[Line] = []
        self._hovered: Line | None = None
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.pictures = PictureActions(self, lambda: self.shown.title, self._paint_on)
        self.addActions(self.pictures.actions)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def show_chart(self, ranking: Ranking, setting: Setting) -> None:
        self.shown, self._setting = ranking, setting
        self.setAccessibleName(f"Ranking: {ranking.title}")
        self.setAccessibleDescription("; ".join(f"{bar.name}: {bar.text}" for bar in ranking.bars))
        self.resizeEvent(None)
        self.updateGeometry()
        self.update()

    def heightForWidth(self, width: int) -> int:
        lines = lay_out(self.shown, self.font(), width)
        return round(lines[-1].whole.bottom()) + 2 if lines else 0

    def sizeHint(self) -> QSize:
        return QSize(260, self.heightForWidth(max(self.width(), 260)))

    def resizeEvent(self, event: Any) -> None:
        self.lines, self._hovered = lay_out(self.shown, self.font(), self.width()), None

    def paintEvent(self, event: Any) -> None:
        if self.lines:
            paint_ranking(QPainter(self), self.shown, self.lines, self._setting, self._hovered)

    def mouseMoveEvent(self, event: Any) -> None:
        self._hover(self._line_at(event.position()))

    def leaveEvent(self, event: Any) -> None:
        self._hover(None)

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (line := self._line_at(event.position())):
            if line.bar.topic in self._setting.topics and line.bar.topic and line.name.contains(event.position()):
                self._setting.open_page(line.bar.topic)
            elif line.bar.lead:
                self._setting.show_rows(line.bar.lead)

    def keyPressEvent(self, event: Any) -> None:
        step = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}.get(event.key())
        if step and self.lines:
            self._hover(
                self.lines[((self.lines.index(self._hovered) if self._hovered else -1) + step) % len(self.lines)]
            )
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._hovered and self._hovered.bar.lead:
            self._setting.show_rows(self._hovered.bar.lead)
        else:
            event.ignore()

    def _line_at(self, position: QPointF) -> Line | None:
        return next((line for line in self.lines if line.whole.contains(position) and line.bar.lead), None)

    def _hover(self, line: Line | None) -> None:
        if line is not self._hovered:
            self._hovered = line
            self.setCursor(Qt.CursorShape.PointingHandCursor if line else Qt.CursorShape.ArrowCursor)
            self.update()

    def _paint_on(self, device: QPaintDevice) -> None:
        painter = QPainter(device)
        painter.fillRect(QRectF(0, 0, device.width(), device.height()), QColor(self._setting.colours.base))
        painter.scale(device.width() / self.width(), device.height() / self.height())
        painter.setFont(self.font())
        paint_ranking(painter, self.shown, self.lines, self._setting)
        painter.end()
