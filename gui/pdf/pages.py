"""The pages of a PDF as HTML, with a list of the charts that they need."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from html import escape

from engine import __version__
from engine.report import phrases
from engine.report.plots import Chart, by_slot, told_apart
from engine.report.report import Column, Finding, Format, Report, Table
from engine.report.story import StoryKind
from gui.widgets.theme import LIGHT

WIDTH = 740
_HALF, _STORY_PLOT = WIDTH // 2 - 12, (260, 110)
_MOST_ROWS, _MOST_IN_REVIEW, _MOST_TOLD_ACTIONS = 40, 12, 4
_LETTERS_AT_ONE_PIXEL = WIDTH / 0.62
_MUTED, _ALERT = f"color:{LIGHT.muted}", f"color:{LIGHT.alert_text}"
Provenance = Sequence[tuple[str, str]]


@dataclass
class Pages:
    title: str
    fits_each_on_one: bool
    pages: list[str] = field(default_factory=list)
    charts: list[tuple[Chart, int, int]] = field(default_factory=list)  # each with its width and height

    def picture(self, chart: Chart, width: int, height: int) -> str:
        self.charts.append((chart, width, height))
        return f"<img src='chart{len(self.charts) - 1}' width='{width}'>"


def review_pages(reports: Sequence[Report], plant: str, provenance: Provenance) -> Pages:
    """A page for each part of the review. The last ends with how the log was read."""
    pages = Pages(f"{plant}: reliability review", fits_each_on_one=True)
    flaws = [own.story for own in reports[0].findings if own.story and own.story.kind.is_about_the_log]
    for report in reports:
        told = [own for own in report.findings if not (own.story and own.story.kind.is_about_the_log)]
        if any(own.story and own.story.kind is StoryKind.ACTION for own in told):
            body = _findings(pages, told[:_MOST_TOLD_ACTIONS]) + _tables(report, report.tables, _MOST_IN_REVIEW * 2)
        else:
            charts, key_tables = (
                _charts(pages, [slot[0] for slot in by_slot(report.plots)], 200 if report is reports[0] else 270),
                [own for own in report.tables if not own.is_detail],
            )
            parts = (charts, _findings(pages, told)) if report is reports[0] else (_findings(pages, told), charts)
            body = _tiles(report) + "".join(parts) + _tables(report, key_tables, _MOST_IN_REVIEW)
        pages.pages.append(_head(report, pages.title if report is reports[0] else report.question) + body)
    warnings = dict.fromkeys(own for report in reports for own in report.warnings)
    notes = [*(f"{own.headline}." for own in flaws), *warnings]
    ending = _reading(provenance, notes)
    if reports[-1].plots:
        pages.pages.append(ending)
    else:
        pages.pages[-1] += ending
    return pages


def result_pages(report: Report, provenance: Provenance) -> Pages:
    pages = Pages(report.question, fits_each_on_one=False)
    body = _findings(pages, report.findings) + _tiles(report) + _charts(pages, told_apart(report.plots), 240)
    ending = _reading([*provenance, *report.settings], report.warnings)
    pages.pages.append(_head(report, report.question) + body + _tables(report, report.tables, _MOST_ROWS) + ending)
    return pages


def _text(text: str) -> str:
    return escape(text).replace("\n", "<br>")


def _head(report: Report, title: str) -> str:
    scope = report.scope_name and f"<p style='font-size:15px'>{_text(report.scope_name)}</p>"
    return f"<p style='font-size:22px; font-weight:600; color:{LIGHT.accent}'>{_text(title)}</p>{scope}"


def _tiles(report: Report) -> str:
    abreast = len(report.tiles) if len(report.tiles) <= 5 else 4
    cells = [
        f"<td width='{100 // abreast}%' bgcolor='{LIGHT.window}'><span style='{_MUTED}'>{_text(tile.label)}</span><br>"
        f"<span style='font-size:22px; font-weight:600'>{_text(tile.value)}</span><br>"
        f"<span style='{_ALERT if tile.is_alarming else _MUTED}'>{_text(tile.note)}</span></td>"
        for tile in report.tiles
    ]
    rows = "".join(f"<tr>{''.join(cells[at : at + abreast])}</tr>" for at in range(0, len(cells), abreast or 1))
    return rows and f"<table width='100%' cellspacing='5' cellpadding='7'>{rows}</table>"


def _charts(pages: Pages, charts: Sequence[Chart], height: int) -> str:
    width = _HALF if len(charts) > 1 else WIDTH - 20
    cells = [
        f"<td width='50%'><b>{_text(chart.title)}</b><br>{pages.picture(chart, width, height)}<br>"
        f"<span style='{_MUTED}; font-size:11px'>{_text(chart.note)}</span></td>"
        for chart in charts
    ]
    rows = ("".join(cells[at : at + 2]) for at in range(0, len(cells), 2))
    return "".join(f"<table width='100%' cellpadding='4' style='margin-top:6px'><tr>{row}</tr></table>" for row in rows)


def _findings(pages: Pages, findings: Sequence[Finding]) -> str:
    return "".join(_finding(pages, finding) for finding in findings)


def _finding(pages: Pages, finding: Finding) -> str:
    if not (story := finding.story):
        weight = 600 if finding.evidence.significant else 400
        return f"<p style='margin:5px 4px; font-weight:{weight}'>{_text(finding.text)}</p>"
    is_alarming = finding.evidence.significant and story.excess >= 0
    badge = (finding.evidence.label or story.kind.label).replace(" ", "&nbsp;")
    words = (
        f"<span style='font-size:14px; font-weight:600'>{_text(story.headline)}</span>&nbsp; "
        f"<span style='{_ALERT if is_alarming else _MUTED}'>{badge}</span>"
        f"<br>{_text(story.detail)}" + (story.next and f"<br><i>Next: {_text(story.next)}</i>")
    )
    chart = f"<td width='{_STORY_PLOT[0]}'>{pages.picture(story.plot, *_STORY_PLOT)}</td>" if story.plot else ""
    edge = f"border-left: 4px solid {LIGHT.alert_text if is_alarming else LIGHT.line}"
    style = "border-collapse:collapse; margin-top:8px"
    return (
        f"<table width='100%' cellpadding='6' style='{style}'><tr><td style='{edge}'>{words}</td>{chart}</tr></table>"
    )


def _tables(report: Report, tables: Sequence[Table], most: int) -> str:
    return "".join(_table(table, report, most) for table in tables)


def _table(table: Table, report: Report, most: int) -> str:
    texts = [
        [column.show(cell) for column, cell in zip(table.columns, table.labelled(row, report.labels), strict=True)]
        for row in range(min(len(table.rows), most))
    ]
    needs = [_room(column, [own[index] for own in texts]) for index, column in enumerate(table.columns)]

    def line(tag: str, cells: Sequence[str], style: str) -> str:
        sides = ("left" if column.format is Format.TEXT else "right" for column in table.columns)
        return "<tr>{}</tr>".format(
            "".join(
                f"<{tag} align='{side}' width='{100 * need / sum(needs):.1f}%' style='{style}'>{_text(text)}</{tag}>"
                for side, need, text in zip(sides, needs, cells, strict=True)
            )
        )

    rule = f"border-bottom: 1px solid {LIGHT.line}; padding-left: 5px"
    head = line("th", [column.label for column in table.columns], f"{rule}; {_MUTED}")
    rows = "".join(line("td", own, rule) for own in texts)
    note = f"The first {most} of {len(table.rows):,}. " * (len(table.rows) > most) + table.note
    size = min(11, max(int(_LETTERS_AT_ONE_PIXEL / sum(needs)), 8))
    return (
        f"<p style='margin:14px 4px 2px'><b>{_text(table.title)}</b></p><table width='100%' cellpadding='3' "
        f"style='border-collapse:collapse; font-size:{size}px'><thead>{head}</thead>{rows}</table>"
        + (note and f"<p style='{_MUTED}; font-size:11px; margin:3px 4px'>{_text(note)}</p>")
    )


def _room(column: Column, texts: Sequence[str]) -> float:
    """In letters. Left to itself, Qt breaks numbers in two to make room for headings."""
    longest = max(map(len, texts), default=0)
    wanted = min(longest, max(longest / 2, 28 if column.noun else 12), 36) if column.format is Format.TEXT else longest
    return max(wanted, len(column.label) / 3, 1.15 * max(map(len, column.label.split()), default=0)) + 2


def _reading(provenance: Provenance, notes: Sequence[str]) -> str:
    lines = [*(f"{label}: {value}" for label, value in provenance if value != "all"), *notes]
    lines.append(f"Made on {phrases.day(date.today())} with Repairscope {__version__}.")
    told = "".join(f"<p style='{_MUTED}; font-size:11px; margin:3px 4px'>{_text(line)}</p>" for line in lines)
    return f"<p style='font-size:14px; font-weight:600; margin:22px 4px 4px'>How the log was read</p>{told}"
