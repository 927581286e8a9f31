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
FAULTS = "faults"


def filled(value: Any, length: int) -> np.ndarray:
    column = np.empty(length, dtype=type(value) if isinstance(value, int | float) else object)
    column.fill(value)
    return column


@dataclass(frozen=True, eq=False)
class Records:
    schema: Schema
    columns: Mapping[str, np.ndarray]

    @classmethod
    def of(cls, schema: Schema, length: int = 0, **given: Any) -> Records:
        """Columns that are not given are blank."""
        columns = {}
        for name, blank in schema.items():
            values, dtype = given.pop(name, None), filled(blank, 0).dtype
            if isinstance(values, np.ndarray) and values.shape == (length,):
                columns[name] = values.astype(dtype)
            else:
                columns[name] = filled(blank, length)
                if values is not None:
                    columns[name][:] = values
        if given:
            raise KeyError(*given)
        return cls(schema, columns)

    def __len__(self) -> int:
        return len(self.columns[FAULTS])

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def take(self, which: Bools | Ints | slice, *only: str) -> Records:
        """Some rows, of all columns or only of those named."""
        if not only and isinstance(which, np.ndarray) and which.dtype == bool and which.all():
            return self
        schema = {name: self.schema[name] for name in (*only, FAULTS)} if only else self.schema
        return Records(schema, {name: self.columns[name][which] for name in schema})

    def conformed(self, schema: Schema) -> Records:
        """With the columns of another schema, blank where these rows have none."""
        return Records.of(schema, len(self), **{name: own for name, own in self.columns.items() if name in schema})

    def joined(self, *others: Records) -> Records:
        parts = (self, *others)
        return Records(self.schema, {name: np.concatenate([part[name] for part in parts]) for name in self.schema})

    def inserted(self, position: int, rows: Records) -> Records:
        return self.take(slice(position)).joined(rows, self.take(slice(position, None)))

    def without(self, rows: Sequence[int] | Ints) -> Records:
        kept = np.ones(len(self), dtype=bool)
        kept[rows] = False
        return self.take(kept)

    def changed(self, rows: Sequence[int] | Ints | Bools | slice, **values: Any) -> Records:
        columns = dict(self.columns)
        for name, value in values.items():
            columns[name] = columns[name].copy()
            columns[name][rows] = value
        return Records(self.schema, columns)

    def faulty_rows(self) -> Ints:
        return np.flatnonzero(self[FAULTS].astype(bool))

    def is_blank(self, name: str) -> Bools:
        column = self[name]
        return np.isnan(column) if column.dtype == float else ~column.astype(bool)
