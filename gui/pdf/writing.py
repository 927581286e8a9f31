"""Prints pages into a PDF file. Safe in a worker thread: it touches no widget."""

import math
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import QColor, QFont, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from engine.files import replacing
from engine.progress import Progress
from gui.pdf.pages import WIDTH, Pages
from gui.widgets.theme import LIGHT

_FOOT = 22


def write_pdf(path: Path, pages: Pages, pictures: Sequence[QImage], progress: Progress) -> None:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(pages.title)
    writer.setCreator("Repairscope")
    writer.setResolution(96)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(13, 12, 13, 10), QPageLayout.Unit.Millimeter)
    font, scale = QFont(), writer.width() / WIDTH
    font.setPixelSize(12)
    height, number = writer.height() / scale - _FOOT, 0
    painter = QPainter(writer)
    try:
        for done, html in enumerate(pages.pages):
            progress.update(done / len(pages.pages), f"Saving {path.name}")
            document = _document(html, pictures, font)
            if not pages.fits_each_on_one:
                document.setPageSize(QSizeF(WIDTH, height))
            shrunk = _fitted(document, height) if pages.fits_each_on_one else 1
            for sheet in range(math.ceil(document.size().height() * shrunk / height - 1e-6)):
                if (number := number + 1) > 1:
                    writer.newPage()
                painter.resetTransform()
                painter.scale(scale, scale)
                painter.setFont(font)
                painter.setPen(QColor(LIGHT.muted))
                foot = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
                painter.drawText(QRectF(0, height, WIDTH, _FOOT), int(foot), f"{pages.title}  ·  {number}")
                painter.scale(shrunk, shrunk)
                painter.translate(0, -sheet * height)
                document.drawContents(painter, QRectF(0, sheet * height, WIDTH / shrunk, height / shrunk))
    finally:
        painter.end()
    with replacing(path, progress) as stream:
        stream.write(buffer.data().data())
        progress.check()


def _fitted(document: QTextDocument, height: float) -> float:
    """Sets the text wider until it fits on one page once it is shrunk back, and returns that factor."""
    for width in range(WIDTH, 2 * WIDTH, WIDTH // 16):
        document.setTextWidth(width)
        if document.size().height() * WIDTH / width <= height:
            break
    return min(WIDTH / width, height / document.size().height())


def _document(html: str, pictures: Sequence[QImage], font: QFont) -> QTextDocument:
    document = QTextDocument()
    document.setUseDesignMetrics(True)
    document.setDefaultFont(font)
    for index, picture in enumerate(pictures):
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(f"chart{index}"), picture)
    document.setHtml(f"<body style='color:{LIGHT.text}'>{html}</body>")
    document.setTextWidth(WIDTH)
    return document
