"""A report as plain text, for the terminal."""

import shlex
import textwrap

from engine.importing.mapping import LAYOUT_LABELS
from engine.importing.reading import described_columns, totals
from engine.importing.updating.changes import CHANGE_TITLES, Changes
from engine.log.scope import EVERYTHING
from engine.log.selecting import described
from engine.project.project import Project
from engine.report import phrases
from engine.report.report import Finding, Format, Report, Table

_WIDTH = 100
_MOST_ROWS = 40


def report_text(report: Report, project: Project | None = None) -> str:
    blocks = [_reading_text(project)] if project else []
    blocks += [f"{report.question}\n{'=' * len(report.question)}"]
    if report.tiles:
        blocks.append(
            "\n".join(
                _printable(f"{own.label}: {own.value}" + (own.note and f" ({own.note.replace(chr(10), '; ')})"))
                for own in report.tiles
            )
        )
    blocks += map(_finding_text, report.findings)
    blocks += [_wrapped(f"Warning: {warning}") for warning in report.warnings]
    blocks += [_table_text(table) for table in report.tables]
    return "\n\n".join(blocks)


def changes_text(changes: Changes, project: Project) -> str:
    blocks = [_wrapped(changes.text)]
    for name, title in CHANGE_TITLES.items():
        if count := getattr(changes, name):
            more = [f"... and {count - _MOST_ROWS:,} more"] * (count > _MOST_ROWS)
            blocks.append(
                "\n".join([title, "-" * len(title), *map(_printable, changes.lines[name][:_MOST_ROWS]), *more])
            )
    return "\n\n".join([*blocks, _reading_text(project)])


def _finding_text(finding: Finding) -> str:
    if not (story := finding.story):
        return _wrapped(finding.text)
    evidence = finding.evidence.label and f" ({finding.evidence.label}.)"
    overrule = story.flaw and f"  To make no allowance for it: --overrule {shlex.quote(story.flaw)}"
    step = story.next and f"\n{_wrapped(f'Next: {story.next}{overrule}')}"
    return _wrapped(story.text + evidence) + step


def _reading_text(project: Project) -> str:
    lines = []
    if source := project.source:
        sheets = phrases.listing([grid.name for grid in source.grids if not grid.separator], 4)
        files = phrases.listing(source.files, 4) + (sheets and f", sheet {sheets}")
        lines.append(f"Read {files}. {LAYOUT_LABELS[source.mapping.layout]}.")
        lines.append(_pairs(described_columns(source.mapping)))
    lines.append(_pairs(totals(project.dataset)))
    if project.scope != EVERYTHING:
        lines.append(
            f"Narrowed to {_pairs([each for each in described(project.scope, project.dataset) if each[1] != 'all'])}"
        )
    lines += [f"Question: {doubt.text} ({doubt.flag})" for doubt in source.doubts] if source else []
    return "\n".join(
        textwrap.fill(_printable(line), _WIDTH, subsequent_indent="  ", break_on_hyphens=False) for line in lines
    )


def _pairs(pairs: list[tuple[str, str]]) -> str:
    return "; ".join(f"{label}: {text}" for label, text in pairs) + "."


def _table_text(table: Table) -> str:
    lines = [[column.label for column in table.columns]]
    for row in table.rows[:_MOST_ROWS]:
        lines.append([_printable(column.show(cell)) for column, cell in zip(table.columns, row, strict=True)])
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    pads = [str.ljust if column.format is Format.TEXT else str.rjust for column in table.columns]
    text = ["  ".join(pad(cell, n) for pad, cell, n in zip(pads, line, widths, strict=True)).rstrip() for line in lines]
    if len(table.rows) > _MOST_ROWS:
        text.append(f"... and {len(table.rows) - _MOST_ROWS:,} more rows (--json and --xlsx have them all)")
    if table.note:
        text.append(_wrapped(table.note))
    return "\n".join([_printable(table.title), "-" * len(table.title), *text])


def _wrapped(text: str) -> str:
    return textwrap.fill(_printable(text), _WIDTH)


def _printable(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
