"""Finds totals and remarks at the top or the bottom of a table. In a small table they would pass for one more code."""

import numpy as np

from engine.arrays import Bools, Texts
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import as_text
from engine.importing.mapping import Role
from engine.importing.table import SourceTable, is_totals_row

_EDGE_ROWS = 3  # looked at, at either end of the table


def stray_rows(table: SourceTable) -> Bools:
    """Return which rows at the table's edges are totals, or have no digit at all. It is never every row."""
    is_stray = np.zeros(len(table), dtype=bool)
    rows = range(len(table))
    for row in {*rows[:_EDGE_ROWS], *rows[-_EDGE_ROWS:]}:
        cells = [table.columns[header][row] for header in table.headers]
        has_digit = any(character.isdigit() for cell in cells for character in as_text(cell))
        is_stray[row] = is_totals_row(cells) or not has_digit
    if is_stray.all():
        is_stray[:] = False
    return is_stray


def type_values(reader: ColumnReader) -> Texts:
    """Return each row's work type or status.

    In a table of ages, a stray row gets the value of the first real row. So it adds no code of its own.
    """
    values = reader.joined_text(Role.TYPE)
    if reader.dated or reader.mapping.as_version_1:
        return values
    is_stray = stray_rows(reader.table)
    return np.where(is_stray, values[~is_stray][0], values)
