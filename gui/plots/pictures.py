"""Copies or saves the picture of any plot."""

from collections.abc import Callable

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QGuiApplication, QImage, QImageWriter, QPaintDevice
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from engine.errors import InputError
from engine.safe_writing import write_safely
from gui.widgets import prompts
from gui.widgets.basic import action


class PictureActions:
    """The commands Copy, Save as PNG and Save as SVG for a plot's menu.

    `title` returns the name to suggest for the file. `paint` draws the plot so that it fills the device it is given.
    """

    def __init__(self, widget: QWidget, title: Callable[[], str], paint: Callable[[QPaintDevice], None]) -> None:
        self._widget = widget
        self._title = title
        self._paint = paint
        self.actions = [
            action(widget, "&Copy picture", self.copy),
            action(widget, "Save as &PNG…", lambda: self._save(".png")),
            action(widget, "Save as &SVG…", lambda: self._save(".svg")),
        ]

    def image(self, scale: float = 2.0) -> QImage:
        """Return the plot as an image, `scale` times as large as on the screen."""
        image = QImage(self._widget.size() * scale, QImage.Format.Format_RGB32)
        self._paint(image)
        return image

    def as_bytes(self, suffix: str) -> bytes:
        """Return the contents of a picture file. The suffix is ".png" or ".svg"."""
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
        """Put the picture on the clipboard."""
        QGuiApplication.clipboard().setImage(self.image())

    def _save(self, suffix: str) -> None:
        file_type = f"{suffix[1:].upper()} picture"
        path = prompts.choose_save_path(self._widget, "Save the plot", self._title() + suffix, file_type)
        if not path:
            return
        try:
            with write_safely(path) as stream:
                stream.write(self.as_bytes(suffix))
        except InputError as error:
            prompts.show_message(self._widget, error)
