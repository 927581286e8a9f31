"""Which rows of a table are in view, and where each one stands.

In this package, a `row` is a position in the dataset. A `view_row` is a position on the screen, as Qt counts it.
The two differ when a filter hides some rows.
"""

from __future__ import annotations

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.records import Records
from engine.text.unifying import factorize_values


class VisibleRows:
    """Converts between rows and view rows. View rows past the last one stand for rows that are not yet typed."""

    def __init__(self, records: Records, mask: Bools | None = None) -> None:
        """`mask` says for each row whether it is in view. Without it, all rows are."""
        self._records = records
        self.is_filtered = mask is not None
        self.mask = np.ones(len(records), dtype=bool) if mask is None else mask
        self._rows = np.flatnonzero(self.mask)

    def __len__(self) -> int:
        return len(self._rows)

    def row_at(self, view_row: int) -> int:
        """Return the row that stands at this view row."""
        if view_row < len(self._rows):
            return int(self._rows[view_row])
        return len(self._records) + view_row - len(self._rows)

    def rows_at(self, view_rows: Ints) -> Ints:
        """Return the row that stands at each of these view rows."""
        new_row_count = max(view_rows.max(initial=0) + 1 - len(self._rows), 0)
        new_rows = len(self._records) + np.arange(new_row_count)
        return np.append(self._rows, new_rows)[view_rows]

    def view_row_of(self, row: int) -> int:
        """Return where a row stands in the view. For a hidden row, it is where the next visible row stands."""
        return int(np.searchsorted(self._rows, row))

    def after_edit(self, edited: Records) -> VisibleRows:
        """Return the visible rows of the edited records.

        A hidden row stays hidden, wherever it has moved. New rows are in view.
        """
        if not self.is_filtered:
            return VisibleRows(edited)
        rows_kept_their_places = edited["row"] is self._records["row"]
        if rows_kept_their_places:
            return VisibleRows(edited, self.mask)
        keys = _row_keys(self._records)
        hidden_keys = np.setdiff1d(keys[~self.mask], keys[self.mask])
        return VisibleRows(edited, ~np.isin(_row_keys(edited), hidden_keys))


def _row_keys(records: Records) -> Ints:
    """Return a number that identifies each row after a sort.

    Its low 32 bits are the row's number in its sheet. The bits above them are a hash of the sheet's name.
    """
    sheet_codes, sheets = factorize_values(records["sheet"])
    sheet_keys = np.array([(hash(sheet) % 2**30) << 32 for sheet in sheets], dtype=np.int64)
    return records["row"] + sheet_keys[sheet_codes]
