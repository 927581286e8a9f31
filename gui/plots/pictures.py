"""Copies or saves the picture of any plot."""

from collections.abc import Callable

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QGuiApplication, QImage, QImageWriter, QPaintDevice
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.files import replacing
from gui.widgets import prompts
from gui.widgets.basic import action


class PictureActions:
    def __init__(self, widget: QWidget, title: Callable[[], str], paint: Callable[[QPaintDevice], None]) -> None:
        self._widget, self._title, self._paint = widget, title, paint
        self.actions = [
            action(widget, "&Copy picture", self.copy),
            action(widget, "Save as &PNG…", lambda: self._save(".png")),
            action(widget, "Save as &SVG…", lambda: self._save(".svg")),
        ]

    def image(self, scale: float = 2.0) -> QImage:
        image = QImage(self._widget.size() * scale, QImage.Format.Format_RGB32)
        self._paint(image)
        return image

    def as_bytes(self, suffix: str) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if suffix == ".png":
            QImageWriter(buffer, b"png").write(self.image())
        else:
            svg = QSvgGenerator()
            svg.setOutputDevice(buffer)
            svg.setSize(self._widget.size())
            svg.setViewBox(self._widget.rect())
            svg.setResolution(self._widget.logicalDpiX())
            self._paint(svg)
        return bytes(buffer.data().data())

    def copy(self) -> None:
        QGuiApplication.clipboard().setImage(self.image())

    def _save(self, suffix: str) -> None:
        kind = f"{suffix[1:].upper()} picture"
        if path := prompts.choose_target(self._widget, "Save the plot", self._title() + suffix, kind):
            try:
                with replacing(path) as stream:
                    stream.write(self.as_bytes(suffix))
            except InputError as error:
                prompts.tell(self._widget, error)
