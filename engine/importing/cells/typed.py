"""The table's columns, and what becomes of text that is typed or pasted into them. Nothing typed is lost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from engine.importing.cells import values as cells
from engine.importing.cells.dates import read_date
from engine.importing.conversion.work_types import plain_meaning
from engine.importing.life_tables.censoring_marks import marked_bounds
from engine.importing.life_tables.codes import status_meaning
from engine.log.clock import NO_UNIT, from_days
from engine.log.dataset import Dataset, EventKind, field_column
from engine.log.records import FAULTS, Records
from engine.progress import SILENT, Progress
from engine.text.unifying import unify_spellings

TIME_COLUMNS = ("time", "start", "end", "last_good", "entry")
_NUMBER_COLUMNS = ("downtime", "cost", "count", "hours_per_week", "units")


@dataclass(frozen=True)
class Conventions:
    """The user's locale."""

    decimal_mark: str = "."
    date_order: str = "dmy"


def column_labels(dataset: Dataset, table: str) -> dict[str, str]:
    """Of `table`, which is "events" or "assets", in the order shown."""
    if table == "assets" and dataset.lives:
        return {"asset": "Asset", "start": "Observed from age", "group": "Group"}
    if table == "assets":
        return {
            "asset": "Asset",
            "start": "Start",
            "end": "End",
            "group": "Group",
            "hours_per_week": "Hours/week",
            "units": "Units",
        }
    age = "Age" if dataset.unit == NO_UNIT else f"Age ({dataset.unit})"
    time = "Date or age" if not (len(dataset.events) or dataset.lives) else "Date" if dataset.dated else age
    of_lives = {"kind": "Event", "count": "Count", "last_good": "Last seen working", "entry": "Observed from"}
    return {
        "asset": "Asset",
        "time": time,
        **(of_lives if dataset.lives else {}),
        "mode": "Mode",
        "description": "Description",
        "downtime": "Downtime (h)",
        "cost": "Cost",
        "kind": "Event",
        "count": "Count",
        "order": "Order",
        "socket": "Socket",
        **{field_column(name): name for name in dataset.fields},
    }


def is_numeric(column: str, dataset: Dataset) -> bool:
    return column in _NUMBER_COLUMNS or (column in TIME_COLUMNS and not dataset.dated)


def cell_text(records: Records, row: int, column: str, dated: bool, conventions: Conventions) -> str:
    if (faults := records[FAULTS][row]) and column in faults:
        return faults[column][0]
    value = records[column][row]
    if column == "downtime":
        value = round(value, 3)
    return value if isinstance(value, str) else value_text(value, dated and column in TIME_COLUMNS, conventions)


def value_text(value: float, is_date: bool, conventions: Conventions) -> str:
    if math.isnan(value):
        return ""
    if not is_date:
        return f"{value:.10g}".replace(".", conventions.decimal_mark)
    moment = from_days(value)
    return (
        moment.date().isoformat()
        if value % 1 == 0
        else moment.isoformat(" ", "seconds" if moment.second else "minutes")
    )


def read_typed(text: str, column: str, dataset: Dataset, conventions: Conventions) -> Any:
    """Raises CellError."""
    mark = conventions.decimal_mark
    if column in TIME_COLUMNS:
        return (
            read_date(text, conventions.date_order) if dataset.dated else cells.read_quantity(text, dataset.unit, mark)
        )
    if column == "kind":
        starting = [kind.value for kind in EventKind if kind.startswith(text.strip().lower())]
        named = status_meaning(text.strip()) if dataset.lives else plain_meaning(text)
        if (kind := starting[0] if starting else named) not in list(EventKind):
            raise cells.CellError(f"{cells.quoted(text)} is not failure, preventive or running")
        return kind
    if column == "downtime":
        return cells.read_downtime(text, "hours", mark)
    if column == "count":
        return cells.read_count(text, mark)
    if column not in _NUMBER_COLUMNS:
        return cells.as_text(text)
    value = cells.read_number(text, mark)
    if column == "hours_per_week" and (value <= 0 or value > 168):
        raise cells.CellError("hours per week must be above 0 and at most 168")
    if column == "units" and (value < 1 or value % 1 > 0):
        raise cells.CellError("the number of units must be a whole number above 0")
    return value


def with_typed_cells(
    dataset: Dataset,
    table: str,
    records: Records,
    rows: Sequence[int],
    texts: dict[str, Sequence[str]],
    conventions: Conventions,
    progress: Progress = SILENT,
) -> Dataset:
    """`texts` has a text per row for some columns. Rows past the end of `records` are added."""
    if (missing := max(rows) + 1 - len(records)) > 0:
        records = records.joined(new_rows(records, missing))
    if table == "events" and _begins_a_life_table(dataset, texts):
        dataset = replace(dataset, dated=False, lives=True)
    dataset = _with_kind_of_time(dataset, texts, conventions)
    if table == "events" and dataset.lives and any(map(marked_bounds, texts.get("time", ()))):
        texts = _without_marks(records, rows, texts, conventions)
    faults, blanks = records[FAULTS].copy(), records.schema
    for done, (column, typed) in enumerate(texts.items()):

        @cache
        def read(text: str, column: str = column) -> tuple[Any, str]:
            progress.check()
            try:
                return read_typed(text, column, dataset, conventions), ""
            except cells.CellError as error:
                return blanks[column], str(error)

        progress.update(done / len(texts), "Reading the cells")
        results = [read(text) for text in typed]
        for row, text, (_, reason) in zip(rows, typed, results, strict=True):
            if reason or faults[row]:
                others = {name: fault for name, fault in (faults[row] or {}).items() if name != column}
                faults[row] = (others | {column: (text, reason)} if reason else others) or None
        records = records.changed(list(rows), **{column: [value for value, _ in results]})
    return with_records(dataset, table, Records(records.schema, {**records.columns, FAULTS: faults}))


def with_records(dataset: Dataset, table: str, records: Records) -> Dataset:
    return replace(dataset, events=records) if table == "events" else replace(dataset, assets=records)


def new_rows(records: Records, count: int) -> Records:
    """Events are numbered on from the highest row so far, so that a message can name them."""
    numbers = {"row": records["row"].max(initial=0) + 1 + np.arange(count)} if "row" in records.schema else {}
    return Records.of(records.schema, count, **numbers)


def sorted_by(records: Records, column: str, descending: bool) -> Records:
    """Stable, with blanks last."""
    key = unify_spellings(records[column])[0] if records[column].dtype == object else records[column]
    key = np.where(records.is_blank(column), np.inf, -key if descending else key)
    return records.take(np.argsort(key, kind="stable"))


def _begins_a_life_table(dataset: Dataset, texts: dict[str, Sequence[str]]) -> bool:
    """Only a survivor is written 500+ or >500."""
    marks = filter(None, map(marked_bounds, texts.get("time", ())))
    return bool(np.isnan(dataset.events["time"]).all()) and any(not upper for _, upper in marks)


def _without_marks(
    records: Records, rows: Sequence[int], texts: dict[str, Sequence[str]], conventions: Conventions
) -> dict[str, Sequence[str]]:
    """500+ is a survivor, and <100 and 100-200 are failures that were found at an inspection."""
    columns = {
        name: list(texts.get(name) or (cell_text(records, row, name, False, conventions) for row in rows))
        for name in ("time", "kind", "last_good")
    }
    for index, text in enumerate(texts["time"]):
        if bounds := marked_bounds(text):
            lower, upper = bounds
            typed = (upper, EventKind.FAILURE.value, lower or "0") if upper else (lower, EventKind.RUNNING.value, "")
            for column, own in zip(columns.values(), typed, strict=True):
                column[index] = own
    return {**texts, **columns}


def _with_kind_of_time(dataset: Dataset, texts: dict[str, Sequence[str]], conventions: Conventions) -> Dataset:
    """The first time in an empty log decides between dates and ages."""
    typed = next((text for column in TIME_COLUMNS for text in texts.get(column, ()) if text.strip()), "")
    known = (dataset.events["time"], dataset.assets["start"], dataset.assets["end"])
    if not typed or dataset.lives or not all(np.isnan(times).all() for times in known):
        return dataset
    unit = cells.unit_written_in(typed) or dataset.unit
    try:
        cells.read_quantity(typed, unit, conventions.decimal_mark)
    except cells.CellError:
        return replace(dataset, dated=True)
    return replace(dataset, dated=False, unit=unit)
