"""The summary as the first sheet of a workbook, on one printed page.

The tiles run along the top. Below them, the findings are on the left and the main charts on the right.
"""

import math
from typing import Any

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from engine.export.chart_parts import ChartDataSheet
from engine.export.charts import place_chart
from engine.export.sheets import LINE_HEIGHT_POINTS, STYLES, SheetWriter, column_pixels, text_width
from engine.report.palette import Palette
from engine.report.plots import Chart, Ranking, group_by_slot, with_distinct_titles
from engine.report.report import Finding, Report

# The sheet is a grid of equal columns and rows. These say how many of them each part takes.
_COLUMNS = 15
_TILE_COLUMNS = 3
_FINDING_COLUMNS = 9
_TEXT_COLUMNS_BESIDE_PLOT = 6
_STORY_PLOT_ROWS = 8
_MAIN_CHART_ROWS = 13

_COLUMN_WIDTH = 12
_COLUMN_CM = column_pixels(_COLUMN_WIDTH) / 96 * 2.54  # at 96 pixels to the inch
_ROW_CM = LINE_HEIGHT_POINTS / 72 * 2.54  # at 72 points to the inch
_MARGIN_INCHES = 0.4
_BOLD_WIDTH_FACTOR = 1.15
_RANKINGS_PER_SLOT = 2

_TEXT_COLOUR = "1D2329"
_ALERT_COLOUR = "B3410A"
_MUTED_COLOUR = "5F6B76"


def dashboard_charts(report: Report) -> list[Chart]:
    """Return the main charts. Of those that take turns on the screen, these are the first plot or two rankings."""
    charts: list[Chart] = []
    for slot in group_by_slot(with_distinct_titles(report.plots)):
        count = _RANKINGS_PER_SLOT if isinstance(slot[0], Ranking) else 1
        charts += slot[:count]
    return charts


def write_dashboard(
    workbook: Any, report: Report, plant: str, chart_data: ChartDataSheet, palette: Palette, caution: str
) -> None:
    """Add the dashboard sheet to the workbook."""
    sheet = SheetWriter(workbook, "Dashboard", [_COLUMN_WIDTH] * _COLUMNS)
    sheet.worksheet.page_setup.orientation = "landscape"
    sheet.worksheet.page_setup.fitToHeight = 1
    margins = sheet.worksheet.page_margins
    margins.top = margins.bottom = margins.left = margins.right = _MARGIN_INCHES
    sheet.add_paragraph(" · ".join(filter(None, (plant or report.title, report.scope_name))), "title")
    write_caution(sheet, caution)
    _write_tiles(sheet, report)

    chart_row = sheet.row_count
    left_cm = _FINDING_COLUMNS * _COLUMN_CM
    size_cm = ((_COLUMNS - _FINDING_COLUMNS) * _COLUMN_CM - 0.5, _MAIN_CHART_ROWS * _ROW_CM - 0.2)
    for chart in dashboard_charts(report):
        place_chart(sheet, chart, chart_data, palette, left_cm=left_cm, top_row=chart_row, size_cm=size_cm)
        chart_row += _MAIN_CHART_ROWS
    for finding in report.findings:
        _write_finding(sheet, finding, chart_data, palette)
    sheet.worksheet.print_area = f"A1:{get_column_letter(_COLUMNS)}{max(chart_row, sheet.row_count)}"


def write_caution(sheet: SheetWriter, caution: str) -> None:
    """Write the line on an unconfirmed choice of the import, if there is one."""
    if caution:
        sheet.add_paragraph(f"Not confirmed: {caution}", "warning")


def _write_tiles(sheet: SheetWriter, report: Report) -> None:
    """Write the tiles side by side, as a row of labels, a row of values and a row of notes."""
    muted_font = Font(name="Calibri", size=10, bold=False, color=_MUTED_COLOUR)
    alert_font = Font(name="Calibri", size=10, bold=False, color=_ALERT_COLOUR)
    value_font = Font(name="Calibri", size=18, bold=True, color=_TEXT_COLOUR)
    tiles = report.tiles
    _write_tile_row(sheet, [(tile.label, muted_font) for tile in tiles], lines=1)
    _write_tile_row(sheet, [(tile.value, value_font) for tile in tiles], lines=1.6)
    _write_tile_row(sheet, [(tile.note, alert_font if tile.is_alarming else muted_font) for tile in tiles], lines=2)
    sheet.add_row(lines=0.3)


def _write_tile_row(sheet: SheetWriter, texts_and_fonts: list[tuple[str, Font]], lines: float) -> None:
    fill = PatternFill("solid", fgColor="F3F4F6")
    white_gap = Border(right=Side("thick", color="FFFFFF"))
    alignment = Alignment(wrap_text=True, vertical="top", indent=1, horizontal="left")
    cells: list[Any] = []
    for text, font in texts_and_fonts:
        sheet.merge_next(len(cells), _TILE_COLUMNS)
        cells.append(sheet.make_cell(text, font=font, fill=fill, alignment=alignment, border=white_gap))
        cells += [sheet.make_cell(None, border=white_gap) for _ in range(_TILE_COLUMNS - 1)]
    sheet.add_row(cells, lines)


def _write_finding(sheet: SheetWriter, finding: Finding, chart_data: ChartDataSheet, palette: Palette) -> None:
    """Write a finding. A story gets a headline, its next step, and its small plot if it has one."""
    story = finding.story
    if not story:
        _write_text_block(sheet, finding.text, _FINDING_COLUMNS)
        return

    headline = story.headline
    if finding.evidence.label:
        headline += f" ({finding.evidence.label.lower()})"
    is_alarming = finding.evidence.is_significant and story.excess >= 0
    headline_font = Font(name="Calibri", size=11, bold=True, color=_ALERT_COLOUR if is_alarming else _TEXT_COLOUR)
    top_row = sheet.row_count
    text_columns = _TEXT_COLUMNS_BESIDE_PLOT if story.plot else _FINDING_COLUMNS
    _write_text_block(sheet, headline, text_columns, headline_font)
    _write_text_block(sheet, story.detail, text_columns)
    if story.next_step:
        _write_text_block(sheet, f"Next: {story.next_step}", text_columns, STYLES["note"]["font"])

    empty_rows = 1
    if story.plot:
        left_cm = text_columns * _COLUMN_CM
        size_cm = ((_FINDING_COLUMNS - text_columns) * _COLUMN_CM - 0.4, _STORY_PLOT_ROWS * _ROW_CM - 0.2)
        place_chart(
            sheet, story.plot, chart_data, palette, left_cm=left_cm, top_row=top_row, size_cm=size_cm, is_small=True
        )
        empty_rows = max(top_row + _STORY_PLOT_ROWS - sheet.row_count, 1)
    for _ in range(empty_rows):
        sheet.add_row()


def _write_text_block(sheet: SheetWriter, text: str, columns: int, font: Font | None = None) -> None:
    """Write a text over as many merged rows as it needs.

    The rows keep their usual height, so that the charts beside them keep their places.
    """
    width = text_width(text)
    style = dict(STYLES["text"])
    if font:
        style["font"] = font
        if font.bold:
            width *= _BOLD_WIDTH_FACTOR
    rows = math.ceil(width / (columns * _COLUMN_WIDTH))
    sheet.merge_next(0, columns, rows)
    sheet.add_row([sheet.make_cell(text, **style)])
    for _ in range(rows - 1):
        sheet.add_row()
