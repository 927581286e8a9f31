"""A report as plain text, for the terminal."""

import textwrap

from engine.report.report import Format, Report, Table

_WIDTH = 100
_MOST_ROWS = 40


def report_text(report: Report) -> str:
    blocks = [f"{report.question}\n{'=' * len(report.question)}"]
    blocks += [_wrapped(finding.text) for finding in report.findings]
    blocks += [_wrapped(f"Warning: {warning}") for warning in report.warnings]
    blocks += [_table_text(table) for table in report.tables]
    return "\n\n".join(blocks)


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
