"""Prints HTML pages into a PDF file. It touches no widget, so it is safe in a worker thread."""

import math
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import QColor, QFont, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from engine.progress import Progress
from engine.safe_writing import write_safely
from gui.pdf.pages import PAGE_WIDTH, PdfContent, picture_name
from gui.widgets.theme import LIGHT

_FOOTER_HEIGHT = 22  # pixels


def write_pdf(path: Path, content: PdfContent, pictures: Sequence[QImage], progress: Progress) -> None:
    """Write the PDF, given a picture for each of its charts. If that fails or is cancelled, an older file stays."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    printer = _PagePrinter(buffer, content.title)
    try:
        for index, html in enumerate(content.sections):
            progress.update(index / len(content.sections), f"Saving {path.name}")
            printer.print_section(html, pictures, content.shrinks_to_fit)
    finally:
        printer.close()
    with write_safely(path, progress) as stream:
        stream.write(buffer.data().data())
        progress.check()


class _PagePrinter:
    """Paints numbered A4 pages into a buffer. Its lengths are in the pixels of the HTML."""

    def __init__(self, buffer: QBuffer, title: str) -> None:
        self._title = title
        self._writer = QPdfWriter(buffer)
        self._writer.setTitle(title)
        self._writer.setCreator("Repairscope")
        self._writer.setResolution(96)
        self._writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        self._writer.setPageMargins(QMarginsF(13, 12, 13, 10), QPageLayout.Unit.Millimeter)
        self._font = QFont()
        self._font.setPixelSize(12)
        self._scale = self._writer.width() / PAGE_WIDTH
        self._body_height = self._writer.height() / self._scale - _FOOTER_HEIGHT
        self._page_number = 0
        self._painter = QPainter(self._writer)

    def print_section(self, html: str, pictures: Sequence[QImage], shrinks_to_fit: bool) -> None:
        """Print HTML from a new page on: shrunk to fit that page, or else on as many pages as it needs."""
        height = self._body_height
        document = _make_document(html, pictures, self._font)
        if shrinks_to_fit:
            zoom = _fit_on_one_page(document, height)
        else:
            zoom = 1.0
            document.setPageSize(QSizeF(PAGE_WIDTH, height))
        page_count = math.ceil(document.size().height() * zoom / height - 1e-6)  # rounding error must not add a page
        for page in range(page_count):
            self._start_page()
            self._painter.scale(zoom, zoom)
            self._painter.translate(0, -page * height)
            document.drawContents(self._painter, QRectF(0, page * height, PAGE_WIDTH / zoom, height / zoom))

    def close(self) -> None:
        """Finish the PDF in the buffer."""
        self._painter.end()

    def _start_page(self) -> None:
        """Begin the next page, and draw its footer."""
        if self._page_number > 0:
            self._writer.newPage()
        self._page_number += 1
        painter = self._painter
        painter.resetTransform()
        painter.scale(self._scale, self._scale)
        painter.setFont(self._font)
        painter.setPen(QColor(LIGHT.muted))
        footer = QRectF(0, self._body_height, PAGE_WIDTH, _FOOTER_HEIGHT)
        alignment = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(footer, int(alignment), f"{self._title}  ·  {self._page_number}")


def _make_document(html: str, pictures: Sequence[QImage], font: QFont) -> QTextDocument:
    """Return the HTML, laid out at the width of a page."""
    document = QTextDocument()
    document.setUseDesignMetrics(True)
    document.setDefaultFont(font)
    for index, picture in enumerate(pictures):
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(picture_name(index)), picture)
    document.setHtml(f"<body style='color:{LIGHT.text}'>{html}</body>")
    document.setTextWidth(PAGE_WIDTH)
    return document


def _fit_on_one_page(document: QTextDocument, page_height: float) -> float:
    """Return the zoom, at most 1, at which the document fits on one page.

    The document is laid out ever wider, so that it still fills the width of the page at that zoom.
    """
    for width in range(PAGE_WIDTH, 2 * PAGE_WIDTH, PAGE_WIDTH // 16):
        document.setTextWidth(width)
        if document.size().height() * PAGE_WIDTH / width <= page_height:
            break
    return min(PAGE_WIDTH / width, page_height / document.size().height())
