"""The summary as the first sheet of a workbook: tiles, stories and native charts, on one printed page."""

import math
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from engine.export.charts import ChartData, place_chart
from engine.export.sheets import STYLES, Sheet, text_width
from engine.report.palette import Palette
from engine.report.plots import Chart, Ranking, by_slot, told_apart
from engine.report.report import Finding, Report

_COLUMNS, _COLUMN_WIDTH = 15, 12
_TILE_COLUMNS, _TEXT_COLUMNS, _STORY_COLUMNS = 3, 6, 9
_COLUMN_CM, _LINE_CM = (7 * _COLUMN_WIDTH + 5) / 96 * 2.54, 15 / 72 * 2.54
_STORY_LINES, _CHART_LINES = 8, 13
_ALERT, _MUTED = "B3410A", "5F6B76"


def _write_tiles(sheet: Sheet, report: Report) -> None:
    fill, edge = PatternFill("solid", fgColor="F3F4F6"), Border(right=Side("thick", color="FFFFFF"))
    top = Alignment(wrap_text=True, vertical="top", indent=1, horizontal="left")
    for part, size, lines in (("label", 10, 1), ("value", 18, 1.6), ("note", 10, 2)):
        cells: list[Any] = []
        for tile in report.tiles:
            colour = "1D2329" if part == "value" else _ALERT if part == "note" and tile.is_alarming else _MUTED
            font = Font(name="Calibri", size=size, bold=part == "value", color=colour)
            sheet.merge(len(cells), _TILE_COLUMNS)
            cells.append(sheet.cell(getattr(tile, part), font=font, fill=fill, alignment=top, border=edge))
            cells += [sheet.cell(None, border=edge) for _ in range(_TILE_COLUMNS - 1)]
        sheet.add(cells, lines)
    sheet.add(lines=0.3)


def leading_charts(report: Report) -> list[Chart]:
    return [
        own for slot in by_slot(told_apart(report.plots)) for own in slot[: 2 if isinstance(slot[0], Ranking) else 1]
    ]


def write_dashboard(workbook: Any, report: Report, plant: str, data: ChartData, palette: Palette) -> None:
    sheet = Sheet(workbook, "Dashboard", [_COLUMN_WIDTH] * _COLUMNS)
    sheet.page.page_setup.orientation, sheet.page.page_setup.fitToHeight = "landscape", 1
    sheet.page.page_margins.top = sheet.page.page_margins.bottom = 0.4
    sheet.page.page_margins.left = sheet.page.page_margins.right = 0.4
    sheet.paragraph(" · ".join(filter(None, (plant or report.title, report.scope_name))), "title")
    _write_tiles(sheet, report)
    row = sheet.rows
    for chart in leading_charts(report):
        size = (_COLUMNS - _STORY_COLUMNS) * _COLUMN_CM - 0.5, _CHART_LINES * _LINE_CM - 0.2
        place_chart(sheet, chart, data, palette, (_STORY_COLUMNS * _COLUMN_CM, row), size)
        row += _CHART_LINES
    for finding in report.findings:
        _write_finding(sheet, finding, data, palette)
    sheet.page.print_area = f"A1:{get_column_letter(_COLUMNS)}{max(row, sheet.rows)}"


def _write_finding(sheet: Sheet, finding: Finding, data: ChartData, palette: Palette) -> None:
    """Its rows keep the usual height, so that the charts beside them keep their places."""
    story, first = finding.story, sheet.rows
    span = _TEXT_COLUMNS if story and story.plot else _STORY_COLUMNS

    def block(text: str, font: Font | None = None) -> None:
        lines = math.ceil(text_width(text) * (1.15 if font and font.bold else 1) / (span * _COLUMN_WIDTH))
        sheet.merge(0, span, lines)
        sheet.add([sheet.cell(text, **STYLES["text"], **({"font": font} if font else {}))])
        for _ in range(lines - 1):
            sheet.add()

    if not story:
        block(finding.text)
        return
    is_alarming = finding.evidence.significant and story.excess >= 0
    label = finding.evidence.label and f" ({finding.evidence.label.lower()})"
    block(story.headline + label, Font(name="Calibri", size=11, bold=True, color=_ALERT if is_alarming else "1D2329"))
    block(story.detail)
    block(f"Next: {story.next}", STYLES["note"]["font"])
    if story.plot:
        size = (_STORY_COLUMNS - span) * _COLUMN_CM - 0.4, _STORY_LINES * _LINE_CM - 0.2
        place_chart(sheet, story.plot, data, palette, (span * _COLUMN_CM, first), size, is_small=True)
    for _ in range(max(first + _STORY_LINES * bool(story.plot) - sheet.rows, 1)):
        sheet.add()
