"""The PDF for the command line, whose plots need Qt but no display."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from engine.errors import InputError
from engine.progress import SILENT
from engine.report.report import Report
from gui.app.platform_check import why_qt_is_unusable


def save_pdf(
    path: Path, reports: Sequence[Report], plant: str | None, provenance: Sequence[tuple[str, str]], caution: str
) -> None:
    """Write the monthly review of a plant as a PDF. If `plant` is None, write the first report in full instead."""
    if sys.platform == "linux":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"  # on Windows that platform has no fonts
    if reason := why_qt_is_unusable("The PDF cannot be drawn"):
        raise InputError(reason)
    # late: these load Qt, which the check above has to pass first
    from gui.app.application import make_application
    from gui.pdf.pages import result_pages, review_pages
    from gui.pdf.pictures import draw_pictures
    from gui.pdf.writing import write_pdf

    make_application()
    if plant is None:
        content = result_pages(reports[0], provenance, caution)
    else:
        content = review_pages(reports, plant, provenance, caution)
    pictures = list(draw_pictures(content, ()))
    write_pdf(path, content, pictures, SILENT)
