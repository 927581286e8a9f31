"""What the import dialog shows for one set of choices."""

from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError
from engine.importing.cells.values import as_text, read_text
from engine.importing.converting import WorkType, convert, work_types
from engine.importing.files.grid import Grid
from engine.importing.guessing.guess import guess_mapping
from engine.importing.mapping import Layout, Mapping
from engine.importing.memory import MappingMemory
from engine.importing.table import SourceTable, find_header, likeliest_sheets, make_table
from engine.log.building import build_log
from engine.log.dataset import Dataset
from engine.log.names import unify
from engine.progress import Progress
from engine.report import phrases

SHOWN_ROWS = 200
_MOST_VALUES = 500


@dataclass(frozen=True, eq=False)
class Choices:
    """None is: find it out."""

    grids: tuple[Grid, ...]
    sheets: tuple[Grid, ...] | None = None
    header_row: int | None = None
    table: SourceTable | None = None
    layout: Layout | None = None
    mapping: Mapping | None = None
    recall: bool = True  # use a remembered mapping, if there is one


@dataclass(frozen=True, eq=False)
class Preview:
    sheets: tuple[Grid, ...]
    header_row: int
    table: SourceTable | None = None
    mapping: Mapping | None = None
    remembered: bool = False
    rows: tuple[tuple[str, ...], ...] = ()
    work_types: tuple[WorkType, ...] = ()
    dataset: Dataset | None = None
    error: InputError | None = None  # with a dataset, it can be imported and mended in the table
    line: str = ""
    remarks: tuple[str, ...] = ()


def make_preview(choices: Choices, memory: MappingMemory, progress: Progress) -> Preview:
    sheets = choices.sheets or tuple(likeliest_sheets(choices.grids))
    preview = Preview(sheets, find_header(sheets[0]) if choices.header_row is None else choices.header_row)
    try:
        table = choices.table or make_table(sheets, choices.header_row, progress.part(0, 0.1))
        remembered = memory.recall(table) if choices.recall and not choices.mapping else None
        mapping = choices.mapping or remembered or guess_mapping(table, progress.part(0.1, 0.2), choices.layout)
        rows = zip(*(map(as_text, column[:SHOWN_ROWS]) for column in table.columns.values()), strict=True)
        preview = replace(preview, table=table, mapping=mapping, remembered=bool(remembered), rows=tuple(rows))
        preview = replace(preview, work_types=tuple(work_types(table, mapping)[:_MOST_VALUES]))
        dataset = convert(table, mapping, progress.part(0.2, 0.9))
        preview = replace(preview, dataset=dataset, remarks=_remarks(dataset))
        line = build_log(dataset).extent()
    except InputError as error:
        return replace(preview, error=error.with_traceback(None))
    for rows_affected, what in (
        (dataset.unreadable, "could not be read"),
        (~dataset.events.is_blank("left_out"), "left out"),
    ):
        if rows_affected.any():
            line += f"; {phrases.counted(rows_affected.sum(), 'row')} {what}"
    return replace(preview, line=line)


def column_values(table: SourceTable, caption: str) -> list[tuple[str, int]]:
    """For the filter: a column's commonest values, with their numbers of rows."""
    codes, written = table.distinct(caption)
    folded, names = unify(np.array([read_text(cell) for cell in written], dtype=object))
    rows = np.bincount(folded[codes] + 1).tolist()
    return sorted(((name, n) for name, n in zip(("", *names), rows, strict=False) if n), key=lambda v: -v[1])[
        :_MOST_VALUES
    ]


def _remarks(dataset: Dataset) -> tuple[str, ...]:
    unreadable = np.flatnonzero(dataset.unreadable)[:SHOWN_ROWS].tolist()
    return (*dataset.notes, *(f"Row {dataset.row_name(row)}: {dataset.why_unreadable(row)}." for row in unreadable))
