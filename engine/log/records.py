"""An immutable table of typed columns. An edit copies only the columns it touches, which makes undo cheap."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Bools, Ints

# Each column's name and its blank value, whose type is the column's type.
Schema = Mapping[str, str | float | int | None]
# The cells of a row that could not be read: column -> (what was typed, what is wrong with it).
Faults = dict[str, tuple[str, str]]
FAULTS = "faults"  # the column that holds each row's Faults, or None; every schema has it


def constant_column(value: Any, length: int) -> np.ndarray:
    """Return a column with this value in every row. A number gives a numeric column, and anything else objects."""
    column = np.empty(length, dtype=type(value) if isinstance(value, int | float) else object)
    column.fill(value)
    return column


@dataclass(frozen=True, eq=False)
class Records:
    """A table with one array for each column of its schema. `records["time"]` gives a column."""

    schema: Schema
    columns: Mapping[str, np.ndarray]

    @classmethod
    def of(cls, schema: Schema, length: int = 0, **given: Any) -> Records:
        """Return a table of `length` rows. A given column is a sequence or one value for all rows. Others are blank.

        Raises KeyError for a column that the schema does not have.
        """
        columns = {}
        for name, blank in schema.items():
            values = given.pop(name, None)
            if isinstance(values, np.ndarray) and values.shape == (length,):
                columns[name] = values.astype(constant_column(blank, 0).dtype)
            else:
                columns[name] = constant_column(blank, length)
                if values is not None:
                    columns[name][:] = values
        if given:
            raise KeyError(*given)
        return cls(schema, columns)

    def __len__(self) -> int:
        return len(self.columns[FAULTS])

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def take(self, rows: Bools | Ints | slice, *only: str) -> Records:
        """Return some rows, with all columns or only with those that are named."""
        if not only and isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        schema = {name: self.schema[name] for name in (*only, FAULTS)} if only else self.schema
        return Records(schema, {name: self.columns[name][rows] for name in schema})

    def conformed(self, schema: Schema) -> Records:
        """Return the rows with the columns of another schema. A column that they lack is blank."""
        shared = {name: column for name, column in self.columns.items() if name in schema}
        return Records.of(schema, len(self), **shared)

    def joined(self, *others: Records) -> Records:
        """Return these rows followed by those of the other tables."""
        parts = (self, *others)
        return Records(self.schema, {name: np.concatenate([part[name] for part in parts]) for name in self.schema})

    def inserted(self, position: int, rows: Records) -> Records:
        """Return the table with new rows before the row at `position`."""
        return self.take(slice(position)).joined(rows, self.take(slice(position, None)))

    def without(self, rows: Sequence[int] | Ints) -> Records:
        """Return the table without the rows at these positions."""
        is_kept = np.ones(len(self), dtype=bool)
        is_kept[rows] = False
        return self.take(is_kept)

    def changed(self, rows: Sequence[int] | Ints | Bools | slice, **values: Any) -> Records:
        """Return the table with new values in some rows of the named columns."""
        columns = dict(self.columns)
        for name, value in values.items():
            columns[name] = columns[name].copy()
            columns[name][rows] = value
        return Records(self.schema, columns)

    def faulty_rows(self) -> Ints:
        """Return the positions of the rows with a cell that could not be read."""
        return np.flatnonzero(self[FAULTS].astype(bool))

    def is_blank(self, name: str) -> Bools:
        """Return for each row whether its cell in this column is NaN, empty text, or a whole-number 0."""
        column = self[name]
        return np.isnan(column) if column.dtype == float else ~column.astype(bool)
