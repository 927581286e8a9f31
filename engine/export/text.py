"""A report as plain text, for the terminal."""

import shlex
import textwrap

from engine.importing.mapping import LAYOUT_LABELS
from engine.importing.reading import describe_columns, describe_totals
from engine.importing.row_choices import describe_row_choices
from engine.importing.updating.changes import CHANGE_TITLES, Changes
from engine.log.scope import EVERYTHING
from engine.log.selecting import describe_scope
from engine.project.project import Project
from engine.report.report import CellFormat, Finding, Report, Table
from engine.report.tile import Tile
from engine.text import phrases

_LINE_WIDTH = 100
_MOST_ROWS = 40  # of one table or list


def report_text(report: Report, project: Project | None = None) -> str:
    """Return the whole report except its plots. With a project, the text first says how the log was read."""
    blocks = []
    if project:
        blocks.append(_reading_text(project))
    blocks.append(f"{report.question}\n{'=' * len(report.question)}")
    if project and project.caution:
        blocks.append(_wrapped(f"Not confirmed: {project.caution}"))
    if report.tiles:
        blocks.append("\n".join(map(_tile_text, report.tiles)))
    blocks += [_finding_text(finding) for finding in report.findings]
    blocks += [_wrapped(f"Warning: {warning}") for warning in report.warnings]
    blocks += [_table_text(table) for table in report.tables]
    return "\n\n".join(blocks)


def changes_text(changes: Changes, project: Project) -> str:
    """Return what an update from a newer export changed, and how the log now reads."""
    blocks = [_wrapped(changes.text)]
    for kind, title in CHANGE_TITLES.items():
        count = getattr(changes, kind)
        if not count:
            continue
        lines = [title, "-" * len(title), *map(_printable, changes.lines[kind][:_MOST_ROWS])]
        if count > _MOST_ROWS:
            lines.append(f"... and {count - _MOST_ROWS:,} more")
        blocks.append("\n".join(lines))
    blocks.append(_reading_text(project))
    if project.caution:
        blocks.append(_wrapped(f"Not confirmed: {project.caution}"))
    return "\n\n".join(blocks)


def _tile_text(tile: Tile) -> str:
    text = f"{tile.label}: {tile.value}"
    if tile.note:
        note = tile.note.replace("\n", "; ")
        text += f" ({note})"
    return _printable(text)


def _finding_text(finding: Finding) -> str:
    """Return a finding as a paragraph. A story also gets its evidence and its next step."""
    story = finding.story
    if not story:
        return _wrapped(finding.text)
    text = story.text
    if finding.evidence.label:
        text += f" ({finding.evidence.label}.)"
    if not story.next_step:
        return _wrapped(text)
    next_step = f"Next: {story.next_step}"
    if story.issue_key:
        next_step += f"  To make no allowance for it: --overrule {shlex.quote(story.issue_key)}"
    return f"{_wrapped(text)}\n{_wrapped(next_step)}"


def _reading_text(project: Project) -> str:
    """Return how the log was read: its files, its columns, its totals, the scope, and the open questions."""
    source = project.source
    lines = []
    if source:
        files = phrases.listing(source.files, 4)
        sheets = phrases.listing([grid.name for grid in source.grids if not grid.separator], 4)
        if sheets:
            files += f", sheet {sheets}"
        lines.append(f"Read {files}. {LAYOUT_LABELS[source.mapping.layout]}.")
        lines.append(_pairs_text(describe_columns(source.mapping)))
        if row_choices := describe_row_choices(source.mapping):
            lines.append(_pairs_text(row_choices))
    lines.append(_pairs_text(describe_totals(project.dataset)))
    if project.scope != EVERYTHING:
        filters = [(label, text) for label, text in describe_scope(project.scope, project.dataset) if text != "all"]
        lines.append(f"Narrowed to {_pairs_text(filters)}")
    if source:
        lines += [f"Question: {question.text} ({question.flag})" for question in source.open_questions]
    return "\n".join(
        textwrap.fill(_printable(line), _LINE_WIDTH, subsequent_indent="  ", break_on_hyphens=False) for line in lines
    )


def _pairs_text(pairs: list[tuple[str, str]]) -> str:
    """Return labelled texts on one line, as in 'Failures: 12; Assets: 3.'"""
    return "; ".join(f"{label}: {text}" for label, text in pairs) + "."


def _table_text(table: Table) -> str:
    """Return the first rows of a table, with texts aligned on the left and numbers on the right."""
    rows = [[column.label for column in table.columns]]
    for row in table.rows[:_MOST_ROWS]:
        rows.append([_printable(column.show(cell)) for column, cell in zip(table.columns, row, strict=True)])
    widths = [max(map(len, column_texts)) for column_texts in zip(*rows, strict=True)]

    lines = [_printable(table.title), "-" * len(table.title)]
    for texts in rows:
        padded = [
            text.ljust(width) if column.format is CellFormat.TEXT else text.rjust(width)
            for column, text, width in zip(table.columns, texts, widths, strict=True)
        ]
        lines.append("  ".join(padded).rstrip())
    if len(table.rows) > _MOST_ROWS:
        lines.append(f"... and {len(table.rows) - _MOST_ROWS:,} more rows (--json and --xlsx have them all)")
    if table.note:
        lines.append(_wrapped(table.note))
    return "\n".join(lines)


def _wrapped(text: str) -> str:
    return textwrap.fill(_printable(text), _LINE_WIDTH)


def _printable(text: str) -> str:
    """Return the text with a space for each control character. A name from a file must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
