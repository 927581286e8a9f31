"""The pages of a PDF as HTML, with a list of the charts that they need. Sizes are in pixels."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from html import escape

from engine import __version__
from engine.report.plots import Chart, group_by_slot, with_distinct_titles
from engine.report.report import CellFormat, Finding, Report, Table, TableColumn
from engine.report.story import StoryKind
from engine.text import phrases
from gui.widgets.theme import LIGHT

PAGE_WIDTH = 740
_FULL_CHART_WIDTH = PAGE_WIDTH - 20
_HALF_CHART_WIDTH = PAGE_WIDTH // 2 - 12
_SUMMARY_CHART_HEIGHT = 200
_REVIEW_CHART_HEIGHT = 270
_RESULT_CHART_HEIGHT = 240
_STORY_PLOT_WIDTH = 260
_STORY_PLOT_HEIGHT = 110

_MOST_RESULT_ROWS = 40  # of one table
_MOST_REVIEW_ROWS = 12
_MOST_ACTION_ROWS = 24  # the page of actions has no tiles or main charts, so it has more room
_MOST_ACTION_FINDINGS = 4
_MOST_TILES_IN_ONE_ROW = 5
_TILES_PER_ROW_IF_MORE = 4

# A table's font shrinks until its columns fit the page, within these sizes.
_LARGEST_TABLE_FONT = 11
_SMALLEST_TABLE_FONT = 8
_LETTER_WIDTH = 0.62  # times the font size
# In letters: a column of text wraps if it is longer than the first or second, and is never wider than the third.
_UNWRAPPED_TEXT_WIDTH = 12
_UNWRAPPED_NAME_WIDTH = 28
_WIDEST_TEXT_COLUMN = 36

_MUTED = f"color:{LIGHT.muted}"
_ALERT = f"color:{LIGHT.alert_text}"
_ROW_STYLE = f"border-bottom: 1px solid {LIGHT.line}; padding-left: 5px"

Provenance = Sequence[tuple[str, str]]  # labelled texts on where the data came from


@dataclass
class PdfContent:
    """What a PDF holds, before its charts are drawn."""

    title: str
    shrinks_to_fit: bool  # whether each section must fit on one page; if not, it runs on over several
    sections: list[str] = field(default_factory=list)  # HTML; each begins a new page
    charts: list[tuple[Chart, int, int]] = field(default_factory=list)  # each with its width and height

    def add_chart(self, chart: Chart, width: int, height: int) -> str:
        """Return the image tag of a chart, and note that the chart has to be drawn."""
        name = picture_name(len(self.charts))
        self.charts.append((chart, width, height))
        return f"<img src='{name}' width='{width}'>"


def picture_name(chart_index: int) -> str:
    """Return the name by which the HTML refers to the picture of a chart."""
    return f"chart{chart_index}"


def review_pages(reports: Sequence[Report], plant: str, provenance: Provenance, caution: str = "") -> PdfContent:
    """Return the monthly review, with a page for each report. The first report is the summary.

    `caution` stands under the first heading. The review ends with how the log was read, which also lists the data
    issues and the warnings.
    """
    content = PdfContent(f"{plant}: reliability review", shrinks_to_fit=True)
    summary = reports[0]
    for report in reports:
        is_summary = report is summary
        heading = (
            _heading_html(report, content.title, caution) if is_summary else _heading_html(report, report.question)
        )
        content.sections.append(heading + _review_body_html(content, report, is_summary))

    stories = [finding.story for finding in summary.findings if finding.story]
    data_issues = [f"{story.headline}." for story in stories if story.kind.is_about_the_log]
    warnings = dict.fromkeys(warning for report in reports for warning in report.warnings)
    ending = _provenance_html(provenance, [*data_issues, *warnings])
    if reports[-1].plots:  # then the last page is full
        content.sections.append(ending)
    else:
        content.sections[-1] += ending
    return content


def result_pages(report: Report, provenance: Provenance, caution: str = "") -> PdfContent:
    """Return one report in full, on as many pages as it needs."""
    content = PdfContent(report.question, shrinks_to_fit=False)
    parts = [
        _heading_html(report, report.question, caution),
        _findings_html(content, report.findings),
        _tiles_html(report),
        _charts_html(content, with_distinct_titles(report.plots), _RESULT_CHART_HEIGHT),
        _tables_html(report, report.tables, _MOST_RESULT_ROWS),
        _provenance_html([*provenance, *report.settings], report.warnings),
    ]
    content.sections.append("".join(parts))
    return content


def _review_body_html(content: PdfContent, report: Report, is_summary: bool) -> str:
    """Return one page of the review, without its heading. Only the summary has its charts above its findings."""
    findings = [finding for finding in report.findings if not (finding.story and finding.story.kind.is_about_the_log)]
    if any(finding.story and finding.story.kind is StoryKind.ACTION for finding in findings):
        actions = _findings_html(content, findings[:_MOST_ACTION_FINDINGS])
        return actions + _tables_html(report, report.tables, _MOST_ACTION_ROWS)

    main_charts = [slot[0] for slot in group_by_slot(report.plots)]
    charts = _charts_html(content, main_charts, _SUMMARY_CHART_HEIGHT if is_summary else _REVIEW_CHART_HEIGHT)
    texts = _findings_html(content, findings)
    middle = charts + texts if is_summary else texts + charts
    main_tables = [table for table in report.tables if not table.is_detail]
    return _tiles_html(report) + middle + _tables_html(report, main_tables, _MOST_REVIEW_ROWS)


def _escaped(text: str) -> str:
    """Return plain text as HTML, with its line breaks."""
    return escape(text).replace("\n", "<br>")


def _heading_html(report: Report, title: str, caution: str = "") -> str:
    html = f"<p style='font-size:22px; font-weight:600; color:{LIGHT.accent}'>{_escaped(title)}</p>"
    if report.scope_name:
        html += f"<p style='font-size:15px'>{_escaped(report.scope_name)}</p>"
    if caution:
        html += f"<p style='background-color:{LIGHT.warning}'>Not confirmed: {_escaped(caution)}</p>"
    return html


def _tiles_html(report: Report) -> str:
    if not report.tiles:
        return ""
    per_row = len(report.tiles) if len(report.tiles) <= _MOST_TILES_IN_ONE_ROW else _TILES_PER_ROW_IF_MORE
    cells = [
        f"<td width='{100 // per_row}%' bgcolor='{LIGHT.window}'>"
        f"<span style='{_MUTED}'>{_escaped(tile.label)}</span><br>"
        f"<span style='font-size:22px; font-weight:600'>{_escaped(tile.value)}</span><br>"
        f"<span style='{_ALERT if tile.is_alarming else _MUTED}'>{_escaped(tile.note)}</span></td>"
        for tile in report.tiles
    ]
    return f"<table width='100%' cellspacing='5' cellpadding='7'>{''.join(_in_rows(cells, per_row))}</table>"


def _charts_html(content: PdfContent, charts: Sequence[Chart], height: int) -> str:
    """Return the charts in pairs, each with its title and its note. A single chart takes the whole width."""
    width = _HALF_CHART_WIDTH if len(charts) > 1 else _FULL_CHART_WIDTH
    cells = []
    for chart in charts:
        image = content.add_chart(chart, width, height)
        cells.append(
            f"<td width='50%'><b>{_escaped(chart.title)}</b><br>{image}<br>"
            f"<span style='{_MUTED}; font-size:11px'>{_escaped(chart.note)}</span></td>"
        )
    rows = _in_rows(cells, 2)
    return "".join(f"<table width='100%' cellpadding='4' style='margin-top:6px'>{row}</table>" for row in rows)


def _in_rows(cells: Sequence[str], per_row: int) -> list[str]:
    """Return the HTML of table rows that hold these cells."""
    return [f"<tr>{''.join(cells[start : start + per_row])}</tr>" for start in range(0, len(cells), per_row)]


def _findings_html(content: PdfContent, findings: Sequence[Finding]) -> str:
    return "".join(_finding_html(content, finding) for finding in findings)


def _finding_html(content: PdfContent, finding: Finding) -> str:
    """Return a finding as a paragraph, or a story as a card with a coloured edge and a small plot."""
    story = finding.story
    if not story:
        weight = 600 if finding.evidence.is_significant else 400
        return f"<p style='margin:5px 4px; font-weight:{weight}'>{_escaped(finding.text)}</p>"

    is_alarming = finding.evidence.is_significant and story.excess >= 0
    badge = (finding.evidence.label or story.kind.label).replace(" ", "&nbsp;")
    text = (
        f"<span style='font-size:14px; font-weight:600'>{_escaped(story.headline)}</span>&nbsp; "
        f"<span style='{_ALERT if is_alarming else _MUTED}'>{badge}</span><br>{_escaped(story.detail)}"
    )
    if story.next_step:
        text += f"<br><i>Next: {_escaped(story.next_step)}</i>"
    edge_colour = LIGHT.alert_text if is_alarming else LIGHT.line
    cells = f"<td style='border-left: 4px solid {edge_colour}'>{text}</td>"
    if story.plot:
        image = content.add_chart(story.plot, _STORY_PLOT_WIDTH, _STORY_PLOT_HEIGHT)
        cells += f"<td width='{_STORY_PLOT_WIDTH}'>{image}</td>"
    style = "border-collapse:collapse; margin-top:8px"
    return f"<table width='100%' cellpadding='6' style='{style}'><tr>{cells}</tr></table>"


def _tables_html(report: Report, tables: Sequence[Table], most_rows: int) -> str:
    return "".join(_table_html(report, table, most_rows) for table in tables)


def _table_html(report: Report, table: Table, most_rows: int) -> str:
    """Return the first rows of a table, with its title and its note."""
    columns = table.columns
    rows = []
    for row_index in range(min(len(table.rows), most_rows)):
        cells = table.labelled_row(row_index, report.labels)
        rows.append([column.show(cell) for column, cell in zip(columns, cells, strict=True)])
    widths = [_column_width(column, [row[index] for row in rows]) for index, column in enumerate(columns)]
    fitting_font_size = int(PAGE_WIDTH / _LETTER_WIDTH / sum(widths))
    font_size = min(max(fitting_font_size, _SMALLEST_TABLE_FONT), _LARGEST_TABLE_FONT)

    header = _row_html(columns, widths, [column.label for column in columns], "th", f"{_ROW_STYLE}; {_MUTED}")
    body = "".join(_row_html(columns, widths, row, "td", _ROW_STYLE) for row in rows)
    html = (
        f"<p style='margin:14px 4px 2px'><b>{_escaped(table.title)}</b></p><table width='100%' cellpadding='3' "
        f"style='border-collapse:collapse; font-size:{font_size}px'><thead>{header}</thead>{body}</table>"
    )
    note = table.note
    if len(table.rows) > most_rows:
        note = f"The first {most_rows} of {len(table.rows):,}. {note}"
    if note:
        html += _note_html(note)
    return html


def _row_html(
    columns: Sequence[TableColumn], widths: Sequence[float], texts: Sequence[str], tag: str, style: str
) -> str:
    """Return a row of a table, in which the columns share the page in proportion to their `widths`."""
    cells = []
    for column, width, text in zip(columns, widths, texts, strict=True):
        side = "left" if column.format is CellFormat.TEXT else "right"
        percent = 100 * width / sum(widths)
        cells.append(f"<{tag} align='{side}' width='{percent:.1f}%' style='{style}'>{_escaped(text)}</{tag}>")
    return f"<tr>{''.join(cells)}</tr>"


def _column_width(column: TableColumn, texts: Sequence[str]) -> float:
    """Return the width that a column needs, in letters.

    A long text may wrap to two lines, and a header to three. A number must not wrap. Left to itself, Qt would break
    numbers in two to make room for the headers.
    """
    cell_width: float = max(map(len, texts), default=0)
    if column.format is CellFormat.TEXT:
        unwrapped_width = _UNWRAPPED_NAME_WIDTH if column.noun else _UNWRAPPED_TEXT_WIDTH
        cell_width = min(cell_width, max(cell_width / 2, unwrapped_width), _WIDEST_TEXT_COLUMN)
    longest_header_word = max(map(len, column.label.split()), default=0)
    header_width = max(len(column.label) / 3, 1.15 * longest_header_word)  # its bold letters are wider
    return max(cell_width, header_width) + 2


def _note_html(text: str) -> str:
    return f"<p style='{_MUTED}; font-size:11px; margin:3px 4px'>{_escaped(text)}</p>"


def _provenance_html(provenance: Provenance, notes: Sequence[str]) -> str:
    """Return the closing section, 'How the log was read'. Filters that let everything pass are left out."""
    lines = [f"{label}: {value}" for label, value in provenance if value != "all"]
    lines += notes
    lines.append(f"Made on {phrases.day(date.today())} with Repairscope {__version__}.")
    heading = "<p style='font-size:14px; font-weight:600; margin:22px 4px 4px'>How the log was read</p>"
    return heading + "".join(map(_note_html, lines))
