"""Which rows of a table are in view, and on which line each stands."""

from __future__ import annotations

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.records import Records
from engine.text.unifying import factorize_values


class Lines:
    """Lines past the last stand for rows that are yet to be typed."""

    def __init__(self, records: Records, visible: Bools | None = None) -> None:
        self._records, self.is_filtered = records, visible is not None
        self.visible = np.ones(len(records), dtype=bool) if visible is None else visible
        self._rows = np.flatnonzero(self.visible)

    def __len__(self) -> int:
        return len(self._rows)

    def record(self, line: int) -> int:
        return int(self._rows[line]) if line < len(self._rows) else len(self._records) + line - len(self._rows)

    def records(self, lines: Ints) -> Ints:
        beyond = len(self._records) + np.arange(max(lines.max(initial=0) + 1 - len(self._rows), 0))
        return np.append(self._rows, beyond)[lines]

    def line(self, record: int) -> int:
        return int(np.searchsorted(self._rows, record))

    def following(self, records: Records) -> Lines:
        """After an edit, what was hidden stays hidden wherever it has moved. New rows are in view."""
        if not self.is_filtered:
            return Lines(records)
        if records["row"] is self._records["row"]:
            return Lines(records, self.visible)
        keys = _keys(self._records)
        return Lines(records, ~np.isin(_keys(records), np.setdiff1d(keys[~self.visible], keys[self.visible])))


def _keys(records: Records) -> Ints:
    codes, sheets = factorize_values(records["sheet"])
    return records["row"] + np.array([hash(sheet) % 2**30 << 32 for sheet in sheets], dtype=np.int64)[codes]
