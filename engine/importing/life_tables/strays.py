"""A total or a remark at the edge of a small table, which would pass for one more code or count."""

import numpy as np

from engine.arrays import Bools, Texts
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import as_text
from engine.importing.table import SourceTable, is_totals_row

_EDGE_ROWS = 3


def stray_rows(table: SourceTable) -> Bools:
    """Never all of them."""
    stray = np.zeros(len(table), dtype=bool)
    for index in {*range(len(table))[:_EDGE_ROWS], *range(len(table))[-_EDGE_ROWS:]}:
        cells = [table.columns[caption][index] for caption in table.captions]
        stray[index] = is_totals_row(cells) or not any(map(str.isdigit, "".join(map(as_text, cells))))
    return stray & ~stray.all()


def type_values(reader: ColumnReader) -> Texts:
    """Per row. In a table of ages a stray row has the value of another, and so adds no code."""
    values = reader.names("type")
    if reader.dated or reader.mapping.as_version_1:
        return values
    stray = stray_rows(reader.table)
    return np.where(stray, values[~stray][0], values)
