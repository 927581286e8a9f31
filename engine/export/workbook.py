"""The Excel report: the dashboard, a sheet for each analysis, the data that was used, and the methods."""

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
from engine.export.chart_parts import ChartDataSheet
from engine.export.charts import place_chart
from engine.export.dashboard_sheet import dashboard_charts, write_caution, write_dashboard
from engine.export.data_sheets import write_assets, write_events
from engine.export.sheets import LINE_HEIGHT_POINTS, SheetWriter, column_widths
from engine.log.event_log import EventLog
from engine.progress import SILENT, Progress
from engine.report.palette import Palette
from engine.report.plots import with_distinct_titles
from engine.report.report import CellFormat, Report, Table, TableColumn
from engine.safe_writing import write_safely
from engine.text import phrases

_LEAST_SHEET_WIDTH = 140  # in digits: enough for two charts side by side
_CHART_WIDTH_CM = 12.6
_CHART_HEIGHT_CM = 8.6
_CHART_GAP_CM = 0.3
_ROWS_PER_CHART = math.ceil(_CHART_HEIGHT_CM / 2.54 * 72 / LINE_HEIGHT_POINTS) + 1  # at 72 points to the inch
_CHARTS_PER_ROW = 2
_CHARTS_PER_PAGE = 6
_CHARTS_ON_FIRST_PAGE = 4  # the findings take the rest of it


def export_workbook(
    path: Path,
    reports: Sequence[Report],
    log: EventLog | None,
    provenance: Sequence[tuple[str, str]],
    progress: Progress = SILENT,
    palette: Palette | None = None,
    plant: str = "",
    caution: str = "",
) -> None:
    """Write the reports and their log to an Excel file. If that fails or is cancelled, an older file stays as it is.

    `log` is None for an answer from typed parameters. `provenance` holds labelled texts on where the data came from.
    `caution` stands once, at the top of the first sheet.
    """
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "Repairscope"
    chart_data = ChartDataSheet()
    palette = palette or Palette(log.modes if log else ())
    try:
        with write_safely(path, progress) as stream:
            if reports and reports[0].is_dashboard:
                write_dashboard(workbook, reports[0], plant, chart_data, palette, caution)
                caution = ""
                reports = [_without_dashboard_parts(reports[0]), *reports[1:]]
            for index, report in enumerate(reports):
                progress.update(0.2 * index / len(reports), f"Writing {report.title}")
                _write_report(workbook, report, log, chart_data, palette, progress, caution if index == 0 else "")
            if log:
                write_events(workbook, log, progress.part(0.2, 0.85))
                write_assets(workbook, log, progress.part(0.85, 0.9))
            chart_data.write(workbook)
            _write_methods(workbook, reports, log, provenance)
            progress.update(0.9, f"Saving {path.name}")
            workbook.save(stream)
            progress.check()
    finally:
        _remove_temporary_files(workbook)


def _remove_temporary_files(workbook: Any) -> None:
    """Close every sheet and delete its temporary file, which stays open if the workbook was never saved."""
    for worksheet in workbook.worksheets:
        with suppress(Exception):
            if not worksheet.closed:
                worksheet.close()
            worksheet._writer.cleanup()


def _without_dashboard_parts(report: Report) -> Report:
    """Return the report without the findings, tiles and charts that its dashboard already shows."""
    shown_titles = {chart.title for chart in dashboard_charts(report)}
    other_charts = [chart for chart in with_distinct_titles(report.plots) if chart.title not in shown_titles]
    return replace(report, findings=(), tiles=(), plots=other_charts)


def _write_report(
    workbook: Any,
    report: Report,
    log: EventLog | None,
    chart_data: ChartDataSheet,
    palette: Palette,
    progress: Progress,
    caution: str,
) -> None:
    """Add the sheet of one analysis: its findings, then its charts, and then its tables."""
    tables = list(report.tables)
    if report.tiles:
        tables.insert(0, _tile_table(report))
    sheet = SheetWriter(workbook, report.title, column_widths(tables, _LEAST_SHEET_WIDTH))
    _write_findings(sheet, report, log, caution)
    sheet.add_row()
    _write_charts(sheet, report, chart_data, palette, progress)
    for table in tables:
        sheet.add_heading(table.title)
        sheet.add_table_header(table.columns)
        for row in range(len(table.rows)):
            progress.check()
            sheet.add_table_row(table.columns, table.labelled_row(row, report.labels))
        if table.note:
            sheet.add_paragraph(table.note, "note")


def _tile_table(report: Report) -> Table:
    columns = [TableColumn(label, CellFormat.TEXT) for label in ("Figure", "Value", "Beside it")]
    rows = [(tile.label, tile.value, tile.note.replace("\n", "; ")) for tile in report.tiles]
    return Table("Key numbers", columns, rows)


def _write_findings(sheet: SheetWriter, report: Report, log: EventLog | None, caution: str) -> None:
    """Write the question, the findings and the warnings. Warnings about the log itself go on the Methods sheet."""
    sheet.add_paragraph(report.question, "title")
    if report.scope_name:
        sheet.add_paragraph(report.scope_name, "heading")
    write_caution(sheet, caution)
    for index, finding in enumerate(report.findings):
        sheet.add_paragraph(finding.text, "headline" if finding.evidence.is_significant or index == 0 else "text")
        if finding.story and finding.story.next_step:
            sheet.add_paragraph(f"Next: {finding.story.next_step}", "note")
    for warning in report.warnings:
        if not log or warning not in log.warnings:
            sheet.add_paragraph(warning, "warning")


def _write_charts(
    sheet: SheetWriter, report: Report, chart_data: ChartDataSheet, palette: Palette, progress: Progress
) -> None:
    """Place the report's charts and those of its stories in pairs, over empty rows."""
    story_plots = [finding.story.plot for finding in report.findings if finding.story and finding.story.plot]
    charts = [*with_distinct_titles(report.plots), *story_plots]
    size_cm = (_CHART_WIDTH_CM, _CHART_HEIGHT_CM)
    for start in range(0, len(charts), _CHARTS_PER_ROW):
        progress.check()
        if start % _CHARTS_PER_PAGE == _CHARTS_ON_FIRST_PAGE:
            sheet.worksheet.row_breaks.append(Break(sheet.row_count))  # so that no chart is cut in two on paper
        for position, chart in enumerate(charts[start : start + _CHARTS_PER_ROW]):
            left_cm = position * (_CHART_WIDTH_CM + _CHART_GAP_CM)
            place_chart(sheet, chart, chart_data, palette, left_cm=left_cm, top_row=sheet.row_count, size_cm=size_cm)
        for _ in range(_ROWS_PER_CHART):
            sheet.add_row(lines=0.8)  # with its padding, this makes a row exactly one line high


def _write_methods(
    workbook: Any, reports: Sequence[Report], log: EventLog | None, provenance: Sequence[tuple[str, str]]
) -> None:
    """Add the sheet that says where the data came from, and which methods and settings were used."""
    sheet = SheetWriter(workbook, "Methods", [26, 104])
    sheet.add_paragraph("How this was made", "title")
    sheet.add_paragraph(f"Made on {phrases.day(date.today())} with Repairscope {__version__}", "note")

    sheet.add_heading("Data")
    for label, text in provenance:
        sheet.add_paragraph(text, label=label)
    if log:
        sheet.add_paragraph(log.extent(), label="Analysed")
        for warning in log.warnings:
            sheet.add_paragraph(warning, "warning")
    else:
        sheet.add_paragraph("typed parameters", label="Source")

    sheet.add_heading("Methods and settings")
    for report in reports:
        settings = "; ".join(f"{label}: {value}" for label, value in report.settings)
        sheet.add_paragraph(". ".join(filter(None, (report.method, settings))), label=report.title)
