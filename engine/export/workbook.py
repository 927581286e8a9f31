"""The Excel report: the findings, a sheet per analysis, then the data used."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.utils import get_column_letter
from openpyxl.utils.units import cm_to_EMU, pixels_to_EMU
from openpyxl.worksheet.pagebreak import Break

from engine import __version__
from engine.export.charts import HEIGHT_CM, WIDTH_CM, ChartData, make_chart
from engine.export.sheets import Sheet, column_widths, number_format
from engine.files import replacing
from engine.log.clock import from_days
from engine.log.dataset import field_column, fields_of
from engine.log.event_log import ONLY_MODE, EventLog
from engine.progress import SILENT, Progress
from engine.report import phrases
from engine.report.palette import Palette
from engine.report.report import Cell, Column, Format, Report

MOST_DATA_ROWS = 1_048_575  # under the captions. Further rows go to a second sheet
_ROWS_PER_CHART = math.ceil(HEIGHT_CM / 2.54 * 72 / 15) + 1
_PIXELS_PER_CHARACTER = 7


def export_workbook(
    path: Path,
    reports: Sequence[Report],
    log: EventLog | None,
    provenance: Sequence[tuple[str, str]],
    progress: Progress = SILENT,
    palette: Palette | None = None,
) -> None:
    workbook, chart_data = Workbook(write_only=True), ChartData()
    workbook.properties.creator = "Repairscope"
    palette = palette or Palette(log.modes if log else ())
    try:
        with replacing(path, progress) as stream:
            _write_first_sheet(workbook, reports, log, provenance)
            for done, report in enumerate(reports):
                progress.update(0.2 * done / len(reports), f"Writing {report.title}")
                _write_report(workbook, report, log, chart_data, palette, progress)
            if log:
                _write_events(workbook, log, progress.part(0.2, 0.85))
                _write_assets(workbook, log, progress.part(0.85, 0.9))
            chart_data.write(workbook)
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


def _write_first_sheet(
    workbook: Any, reports: Sequence[Report], log: EventLog | None, provenance: Sequence[tuple[str, str]]
) -> None:
    sheet = Sheet(workbook, "Findings", [26, 104])
    sheet.paragraph("Reliability report", "title")
    sheet.paragraph(f"Made on {phrases.day(date.today())} with Repairscope {__version__}", "note")
    # A report whose findings point to others sums them up, so they need not be repeated here.
    digests = [report for report in reports if any(finding.link for finding in report.findings)]
    covered = {finding.link for report in digests for finding in report.findings if not finding.story}
    covered |= {link for report in digests for own in report.findings if own.story for link in own.story.links}
    for report in reports:
        if report.analysis not in covered:
            sheet.heading(report.question)
            _write_findings(sheet, report, labelled=True)
    warnings = dict.fromkeys(
        warning for report in reports if report.analysis not in covered for warning in report.warnings
    )
    if warnings:
        sheet.heading("Warnings")
    for warning in warnings:
        sheet.paragraph(warning, "warning")
    sheet.heading("Data")
    for label, value in [*provenance, *([("Analysed", log.extent())] if log else [("Source", "typed parameters")])]:
        sheet.paragraph(value, label=label)
    sheet.heading("Settings")
    for report in reports:
        if report.settings:
            sheet.paragraph("; ".join(f"{label}: {value}" for label, value in report.settings), label=report.title)


def _write_findings(sheet: Sheet, report: Report, labelled: bool = False) -> None:
    for index, finding in enumerate(report.findings):
        style = "headline" if finding.evidence.significant or index == 0 else "text"
        label = finding.evidence.label or (finding.story.kind.label if finding.story else "")
        sheet.paragraph(finding.text, style, label if labelled else None)
        if finding.story:
            sheet.paragraph(f"Next: {finding.story.next}", "note", "" if labelled else None)


def _write_report(
    workbook: Any, report: Report, log: EventLog | None, data: ChartData, palette: Palette, progress: Progress
) -> None:
    sheet = Sheet(workbook, report.title, column_widths(report.tables, 140))
    sheet.paragraph(report.question, "title")
    _write_findings(sheet, report)
    for warning in report.warnings:
        if not log or warning not in log.warnings:
            sheet.paragraph(warning, "warning")
    sheet.add()
    for start in range(0, len(report.plots), 2):
        progress.check()
        if start and start % 6 == 0:
            sheet.page.row_breaks.append(Break(sheet.rows))  # so that no chart is cut in two on paper
        for side, plot in enumerate(report.plots[start : start + 2]):
            chart = make_chart(plot, data, palette)
            chart.anchor = _anchor(sheet, side * (WIDTH_CM + 0.3))
            sheet.page.add_chart(chart)
        for _ in range(_ROWS_PER_CHART):
            sheet.add(lines=0.8)
    for table in report.tables:
        sheet.heading(table.title)
        sheet.header(table.columns)
        for row in table.rows:
            progress.check()
            sheet.table_row(table.columns, row)
        if table.note:
            sheet.paragraph(table.note, "note")


def _anchor(sheet: Sheet, left_cm: float) -> Any:
    edges = np.cumsum([0, *(pixels_to_EMU(width * _PIXELS_PER_CHARACTER) for width in sheet.widths)])
    column = int(np.searchsorted(edges, cm_to_EMU(left_cm), side="right")) - 1
    corner = AnchorMarker(col=column, colOff=int(cm_to_EMU(left_cm) - edges[column]), row=sheet.rows)
    return OneCellAnchor(corner, XDRPositiveSize2D(cm_to_EMU(WIDTH_CM), cm_to_EMU(HEIGHT_CM)))


def _write_events(workbook: Any, log: EventLog, progress: Progress) -> None:
    events = log.events

    def named(names: Sequence[str], codes: np.ndarray) -> np.ndarray:
        return np.array([*names, ""], dtype=object)[codes]

    columns = {
        Column("Asset", Format.TEXT): named(log.assets, events.asset),
        Column("Event", Format.TEXT): named(("preventive", "failure"), events.is_failure.astype(int)),
        Column("Mode", Format.TEXT): named(log.modes if log.modes != (ONLY_MODE,) else ("",), events.mode),
        Column("Socket", Format.TEXT): named(log.sockets, events.socket),
        Column("Date"): events.date,
        Column(log.clock.age_axis().label): events.age,
        Column("Count", Format.COUNT): events.count,
        Column("Downtime (hours)"): events.downtime,
        Column("Cost", Format.MONEY): events.cost,
        Column("Source row", Format.COUNT): events.row,
    }
    if log.records:
        kept = {"Sheet": "sheet", "Order": "order", "Description": "description"}
        taken = {*kept, *(column.label for column in columns)}
        kept |= {name + " (field)" * (name in taken): field_column(name) for name in fields_of(log.records)}
        columns |= {Column(label, Format.TEXT): log.records[name][events.record] for label, name in kept.items()}
    _write_data(workbook, "Events", columns, {"Date"}, progress)


def _write_assets(workbook: Any, log: EventLog, progress: Progress) -> None:
    windows, clock = log.windows, log.clock
    edges = [f"Observed {word}" + ("" if clock.dated else f" ({clock.unit})") for word in ("from", "until")]
    columns = {
        Column("Asset", Format.TEXT): np.array(log.assets, dtype=object)[windows.system],
        Column("Group", Format.TEXT): np.array(log.groups, dtype=object)[windows.system],
        Column(edges[0]): clock.position(windows.start),
        Column(edges[1]): clock.position(windows.end),
        Column("Units", Format.COUNT): log.weights[windows.system],
    }
    columns = {column: values[log.is_named[windows.system]] for column, values in columns.items()}
    _write_data(workbook, "Assets", columns, set(edges) if clock.dated else set(), progress)


def _write_data(
    workbook: Any, title: str, columns: dict[Column, np.ndarray], dated: set[str], progress: Progress
) -> None:
    columns = {
        c: values
        for c, values in columns.items()
        if (values != "" if values.dtype == object else values == values).any()
    }
    if not columns:
        return
    length = len(next(iter(columns.values())))
    for start in range(0, length, MOST_DATA_ROWS):
        part = {column: values[start : start + MOST_DATA_ROWS] for column, values in columns.items()}
        _write_data_sheet(
            workbook, title, part, dated, progress.part(start / length, min((start + MOST_DATA_ROWS) / length, 1))
        )


def _write_data_sheet(
    workbook: Any, title: str, columns: dict[Column, np.ndarray], dated: set[str], progress: Progress
) -> None:
    sheet, length = Sheet(workbook, title, [19] * len(columns)), len(next(iter(columns.values())))
    sheet.page.sheet_view.showGridLines = True
    sheet.page.freeze_panes = "A2"
    sheet.page.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{length + 1}"
    sheet.header(list(columns))
    sheet.page.print_title_rows = "1:1"

    # Noon stands for "no time of day".
    whole_days = {c.label for c, values in columns.items() if c.label in dated and (values % 1 == 0.5).all()}

    def cell(column: Column, value: Any) -> Any:
        if value == "" or value != value:
            return None
        if column.label in dated:
            moment: Cell = from_days(value).date() if column.label in whole_days else from_days(value)
            return sheet.cell(moment, number_format=number_format(moment, column.format))
        if isinstance(value, str):
            return sheet.cell(value)
        return (
            sheet.cell(value, number_format="#,##0.00") if column.format is not Format.COUNT and value > 0.1 else value
        )

    for start in range(0, length, 500):
        progress.update(start / length, f"Writing the {title.lower()}")
        for row in zip(*(values[start : start + 500].tolist() for values in columns.values()), strict=True):
            sheet.add([cell(column, value) for column, value in zip(columns, row, strict=True)])
