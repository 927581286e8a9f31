"""Saves a report as a PDF, with its plots."""

import html
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QSizeF, QUrl
from PySide6.QtGui import QFont, QImage, QPageLayout, QPageSize, QPdfWriter, QTextDocument

from engine.files import replacing
from engine.progress import Progress
from engine.report.report import Report, Table
from gui.results.table_view import table_html

PLOT_SIZE = (680, 290)
_MOST_ROWS = 40


def save_pdf(
    path: Path, report: Report, provenance: Sequence[tuple[str, str]], pictures: Sequence[QImage], progress: Progress
) -> None:
    """Safe in a worker thread: it touches no widget."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(report.question)
    writer.setCreator("Repairscope")
    writer.setResolution(96)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(14, 14, 14, 14), QPageLayout.Unit.Millimeter)
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setDefaultFont(QFont(QFont().family(), 9))
    document.setPageSize(QSizeF(writer.width(), writer.height()))
    for index, picture in enumerate(pictures):
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(f"plot{index}"), picture)
    document.setHtml(_report_html(report, provenance))
    progress.update(0.5, f"Saving {path.name}")
    document.print_(writer)
    with replacing(path, progress) as stream:
        stream.write(buffer.data().data())
        progress.check()


def _report_html(report: Report, provenance: Sequence[tuple[str, str]]) -> str:
    text = html.escape
    facts = " · ".join(f"{label}: {value}" for label, value in provenance)
    parts = [f"<h1>{text(report.question)}</h1><p style='color:#666'>{text(facts)}</p>"]
    for finding in report.findings:
        if story := finding.story:
            label = finding.evidence.label or story.kind.label
            parts.append(
                f"<p><b>{text(story.headline)}</b> <i style='color:#666'>{label}</i><br>{text(story.detail)}"
                f"<br><i>Next: {text(story.next)}</i></p>"
            )
            continue
        strength = f" <i style='color:#666'>{finding.evidence.label}</i>"
        parts.append(
            f"<p style='font-weight:{600 if finding.evidence.significant else 400}'>{text(finding.text)}{strength}</p>"
        )
    parts += [f"<p style='background:#FFF4D6'>{text(warning)}</p>" for warning in report.warnings]
    for index, plot in enumerate(report.plots):
        # Two plots fill a page, which keeps each with its title.
        page_break = " style='page-break-before:always'" if index % 2 == 0 else ""
        image = f"<img src='plot{index}' width='{PLOT_SIZE[0] - 10}' height='{PLOT_SIZE[1] - 4}'>"
        parts.append(
            f"<h3{page_break}>{text(plot.title)}</h3><p>{image}</p><p style='color:#666'>{text(plot.note)}</p>"
        )
    for table in report.tables:
        note = f"The first {_MOST_ROWS} of {len(table.rows):,} rows. " * (len(table.rows) > _MOST_ROWS) + table.note
        shown = table_html(Table("", table.columns, table.rows[:_MOST_ROWS]))
        parts.append(f"<h3>{text(table.title)}</h3><small>{shown}</small><p style='color:#666'>{text(note)}</p>")
    return "".join(parts)
