"""The Excel report: the dashboard, a sheet per analysis, the data used, and the methods."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.worksheet.pagebreak import Break

from engine import __version__
from engine.export.charts import ChartData, place_chart
from engine.export.dashboard_sheet import leading_charts, write_dashboard
from engine.export.data_sheets import write_assets, write_events
from engine.export.sheets import Sheet, column_widths
from engine.files import replacing
from engine.log.event_log import EventLog
from engine.progress import SILENT, Progress
from engine.report import phrases
from engine.report.palette import Palette
from engine.report.plots import told_apart
from engine.report.report import Column, Format, Report, Table

_CHART_CM = (12.6, 8.6)
_ROWS_PER_CHART = math.ceil(_CHART_CM[1] / 2.54 * 72 / 15) + 1


def export_workbook(
    path: Path,
    reports: Sequence[Report],
    log: EventLog | None,
    provenance: Sequence[tuple[str, str]],
    progress: Progress = SILENT,
    palette: Palette | None = None,
    plant: str = "",
) -> None:
    workbook, chart_data = Workbook(write_only=True), ChartData()
    workbook.properties.creator = "Repairscope"
    palette = palette or Palette(log.modes if log else ())
    try:
        with replacing(path, progress) as stream:
            if reports and reports[0].is_dashboard:
                write_dashboard(workbook, reports[0], plant, chart_data, palette)
                reports = [_rest_of(reports[0]), *reports[1:]]
            for done, report in enumerate(reports):
                progress.update(0.2 * done / len(reports), f"Writing {report.title}")
                _write_report(workbook, report, log, chart_data, palette, progress)
            if log:
                write_events(workbook, log, progress.part(0.2, 0.85))
                write_assets(workbook, log, progress.part(0.85, 0.9))
            chart_data.write(workbook)
            _write_methods(workbook, reports, log, provenance)
            progress.update(0.9, f"Saving {path.name}")
            workbook.save(stream)
            progress.check()
    finally:
        _discard_drafts(workbook)


def _discard_drafts(workbook: Any) -> None:
    """A streaming sheet that was never saved keeps a temporary file open."""
    for page in workbook.worksheets:
        with suppress(Exception):
            if not page.closed:
                page.close()
            page._writer.cleanup()


def _rest_of(report: Report) -> Report:
    """What its dashboard does not show."""
    shown = {chart.title for chart in leading_charts(report)}
    return replace(
        report, findings=(), tiles=(), plots=[own for own in told_apart(report.plots) if own.title not in shown]
    )


def _key_numbers(report: Report) -> list[Table]:
    columns = [Column(label, Format.TEXT) for label in ("Figure", "Value", "Beside it")]
    rows = [(tile.label, tile.value, tile.note.replace("\n", "; ")) for tile in report.tiles]
    return [Table("Key numbers", columns, rows)] if rows else []


def _write_report(
    workbook: Any, report: Report, log: EventLog | None, data: ChartData, palette: Palette, progress: Progress
) -> None:
    sheet = Sheet(workbook, report.title, column_widths(tables := [*_key_numbers(report), *report.tables], 140))
    sheet.paragraph(report.question, "title")
    if report.scope_name:
        sheet.paragraph(report.scope_name, "heading")
    for index, finding in enumerate(report.findings):
        sheet.paragraph(finding.text, "headline" if finding.evidence.significant or index == 0 else "text")
        if finding.story and finding.story.next:
            sheet.paragraph(f"Next: {finding.story.next}", "note")
    for warning in report.warnings:
        if not log or warning not in log.warnings:
            sheet.paragraph(warning, "warning")
    sheet.add()
    charts = [*told_apart(report.plots), *(own.story.plot for own in report.findings if own.story and own.story.plot)]
    for start in range(0, len(charts), 2):
        progress.check()
        if start and start % 6 == 4:
            sheet.page.row_breaks.append(Break(sheet.rows))  # so that no chart is cut in two on paper
        for side, chart in enumerate(charts[start : start + 2]):
            place_chart(sheet, chart, data, palette, (side * (_CHART_CM[0] + 0.3), sheet.rows), _CHART_CM)
        for _ in range(_ROWS_PER_CHART):
            sheet.add(lines=0.8)
    for table in tables:
        sheet.heading(table.title)
        sheet.header(table.columns)
        for row in range(len(table.rows)):
            progress.check()
            sheet.table_row(table.columns, table.labelled(row, report.labels))
        if table.note:
            sheet.paragraph(table.note, "note")


def _write_methods(
    workbook: Any, reports: Sequence[Report], log: EventLog | None, provenance: Sequence[tuple[str, str]]
) -> None:
    sheet = Sheet(workbook, "Methods", [26, 104])
    sheet.paragraph("How this was made", "title")
    sheet.paragraph(f"Made on {phrases.day(date.today())} with Repairscope {__version__}", "note")
    sheet.heading("Data")
    for label, value in [*provenance, *([("Analysed", log.extent())] if log else [("Source", "typed parameters")])]:
        sheet.paragraph(value, label=label)
    for warning in log.warnings if log else ():
        sheet.paragraph(warning, "warning")
    sheet.heading("Methods and settings")
    for report in reports:
        settings = "; ".join(f"{label}: {value}" for label, value in report.settings)
        sheet.paragraph(". ".join(filter(None, (report.method, settings))), label=report.title)
