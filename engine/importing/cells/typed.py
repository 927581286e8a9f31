"""The cells of the data-entry tables: the text that each shows, and what becomes of text that is typed or pasted.

Nothing typed is lost: a text that cannot be read is kept with its row, as a fault. Throughout, `table` is "events"
or "assets", and `column` is a column of that table in the dataset.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from engine.arrays import Ints
from engine.importing.cells import values
from engine.importing.cells.dates import read_date
from engine.importing.conversion.work_types import plain_meaning
from engine.importing.life_tables.censoring_marks import marked_bounds
from engine.importing.life_tables.codes import status_meaning
from engine.log.clock import NO_UNIT, from_days
from engine.log.dataset import HOURS_PER_UNIT, Dataset, EventKind, field_column
from engine.log.records import FAULTS, Faults, Records
from engine.progress import SILENT, Progress
from engine.text.unifying import unify_spellings

_TIME_COLUMNS = ("time", "start", "end", "last_good", "entry")  # dates or ages, whichever the log has
_NUMBER_COLUMNS = ("downtime", "cost", "count", "hours_per_week", "units")
_DOWNTIME_DECIMALS = 3  # minutes become endless fractions of an hour


@dataclass(frozen=True)
class LocaleConventions:
    """How the user's locale writes numbers and dates."""

    decimal_mark: str = "."
    date_order: str = "dmy"


def column_labels(dataset: Dataset, table: str) -> dict[str, str]:
    """Return the label of each column that a table shows, from left to right."""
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
    labels = {"asset": "Asset", "time": _time_label(dataset)}
    details = {"mode": "Mode", "description": "Description", "downtime": "Downtime (h)", "cost": "Cost"}
    kind_and_count = {"kind": "Event", "count": "Count"}
    if dataset.lives:
        labels |= kind_and_count | {"last_good": "Last seen working", "entry": "Observed from"} | details
    else:
        labels |= details | kind_and_count
    labels |= {"order": "Order", "socket": "Socket"}
    return labels | {field_column(name): name for name in dataset.fields}


def is_numeric(column: str, dataset: Dataset) -> bool:
    """Return whether a column holds numbers. Ages are numbers, but dates are not."""
    return column in _NUMBER_COLUMNS or (column in _TIME_COLUMNS and not dataset.dated)


def cell_text(records: Records, row: int, column: str, dated: bool, conventions: LocaleConventions) -> str:
    """Return the text that a cell shows. A cell that could not be read shows what was written."""
    faults = records[FAULTS][row]
    if faults and column in faults:
        written, _ = faults[column]
        return written
    value = records[column][row]
    if isinstance(value, str):
        return value
    if column == "downtime":
        value = round(value, _DOWNTIME_DECIMALS)
    return value_text(value, dated and column in _TIME_COLUMNS, conventions)


def value_text(value: float, is_date: bool, conventions: LocaleConventions) -> str:
    """Return a number or a date as text, or "" for NaN. A date is in ISO form, with its time of day if it has one."""
    if math.isnan(value):
        return ""
    if not is_date:
        return f"{value:.10g}".replace(".", conventions.decimal_mark)
    moment = from_days(value)
    if value % 1 == 0:
        return moment.date().isoformat()
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def read_typed_cell(text: str, column: str, dataset: Dataset, conventions: LocaleConventions) -> Any:
    """Return the value that a typed text has in a column. Raise a CellError if it cannot stand there."""
    mark = conventions.decimal_mark
    if column in _TIME_COLUMNS and dataset.dated:
        return read_date(text, conventions.date_order)
    if column in _TIME_COLUMNS:
        return values.read_quantity(text, dataset.unit, mark)
    if column == "kind":
        return _read_event_kind(text, dataset)
    if column == "downtime":
        return values.read_downtime(text, "hours", mark)
    if column == "count":
        return values.read_count(text, mark)
    if column not in _NUMBER_COLUMNS:
        return values.as_text(text)
    number = values.read_number(text, mark)  # NaN for a blank, which passes both checks
    if column == "hours_per_week" and (number <= 0 or number > HOURS_PER_UNIT["weeks"]):
        raise values.CellError("hours per week must be above 0 and at most 168")
    if column == "units" and (number < 1 or number % 1 > 0):
        raise values.CellError("the number of units must be a whole number above 0")
    return number


def with_typed_cells(
    dataset: Dataset,
    table: str,
    records: Records,
    rows: Sequence[int],
    texts: dict[str, Sequence[str]],
    conventions: LocaleConventions,
    progress: Progress = SILENT,
) -> Dataset:
    """Return the dataset after texts were typed or pasted into a table, which now shows `records`.

    For each column that changes, `texts` has one text for each of the `rows`. Rows past the end are added.
    """
    missing_rows = max(rows) + 1 - len(records)
    if missing_rows > 0:
        records = records.joined(new_rows(records, missing_rows))
    if table == "events" and _begins_a_life_table(dataset, texts):
        dataset = replace(dataset, dated=False, lives=True)
    dataset = _with_dates_or_ages(dataset, texts, conventions)
    if table == "events" and dataset.lives and any(map(marked_bounds, texts.get("time", ()))):
        texts = _without_censoring_marks(records, rows, texts, conventions)

    faults = records[FAULTS].copy()
    for columns_done, (column, column_texts) in enumerate(texts.items()):
        progress.update(columns_done / len(texts), "Reading the cells")
        readings = _read_typed_column(column_texts, column, records.schema[column], dataset, conventions, progress)
        for row, text, (_, reason) in zip(rows, column_texts, readings, strict=True):
            if reason or faults[row]:
                faults[row] = _updated_faults(faults[row], column, text, reason)
        records = records.changed(list(rows), **{column: [value for value, _ in readings]})
    return with_records(dataset, table, Records(records.schema, {**records.columns, FAULTS: faults}))


def with_records(dataset: Dataset, table: str, records: Records) -> Dataset:
    """Return the dataset with these records in place of one of its tables."""
    return replace(dataset, events=records) if table == "events" else replace(dataset, assets=records)


def new_rows(records: Records, count: int) -> Records:
    """Return blank rows to add to the records. Events are numbered on, so that a message can name them."""
    if "row" not in records.schema:
        return Records.of(records.schema, count)
    first_number = records["row"].max(initial=0) + 1
    return Records.of(records.schema, count, row=first_number + np.arange(count))


def sort_order(records: Records, column: str, descending: bool) -> Ints:
    """Return the positions of the records, sorted by a column, with blanks last. Equal rows keep their order."""
    sort_key = records[column]
    if sort_key.dtype == object:
        sort_key, _ = unify_spellings(sort_key)  # each text's rank among the sorted names
    if descending:
        sort_key = -sort_key
    sort_key = np.where(records.is_blank(column), np.inf, sort_key)
    return np.argsort(sort_key, kind="stable")


def _time_label(dataset: Dataset) -> str:
    if not len(dataset.events) and not dataset.lives:
        return "Date or age"
    if dataset.dated:
        return "Date"
    return "Age" if dataset.unit == NO_UNIT else f"Age ({dataset.unit})"


def _read_event_kind(text: str, dataset: Dataset) -> str:
    """Return the kind of event that a text names. The first letters are enough, and a blank is a failure."""
    for kind in EventKind:
        if kind.startswith(text.strip().lower()):
            return kind.value
    meaning = status_meaning(text.strip()) if dataset.lives else plain_meaning(text)
    if meaning not in list(EventKind):
        raise values.CellError(f"{values.quoted(text)} is not failure, preventive or running")
    return meaning


def _read_typed_column(
    texts: Sequence[str],
    column: str,
    blank: object,
    dataset: Dataset,
    conventions: LocaleConventions,
    progress: Progress,
) -> list[tuple[Any, str]]:
    """Return for each text its value and "". For an unreadable text, return `blank` and the reason."""

    @cache
    def read(text: str) -> tuple[Any, str]:
        progress.check()
        try:
            return read_typed_cell(text, column, dataset, conventions), ""
        except values.CellError as error:
            return blank, str(error)

    return [read(text) for text in texts]


def _updated_faults(faults: Faults | None, column: str, text: str, reason: str) -> Faults | None:
    """Return a row's faults after a text was typed into one column. `reason` is "" if the text could be read."""
    updated = dict(faults or {})
    updated.pop(column, None)
    if reason:
        updated[column] = (text, reason)
    return updated or None


def _begins_a_life_table(dataset: Dataset, texts: dict[str, Sequence[str]]) -> bool:
    """Return whether the first times of an empty log include a survivor's, such as 500+ or >500."""
    if not np.isnan(dataset.events["time"]).all():
        return False
    all_bounds = filter(None, map(marked_bounds, texts.get("time", ())))
    return any(not upper for _, upper in all_bounds)


def _without_censoring_marks(
    records: Records, rows: Sequence[int], texts: dict[str, Sequence[str]], conventions: LocaleConventions
) -> dict[str, Sequence[str]]:
    """Return the texts, with each marked age spread over the columns of the age, the event and the last good age.

    500+ is a survivor. <100 and 100-200 are failures that were found at an inspection.
    """

    def typed_or_present(column: str) -> list[str]:
        if texts.get(column):
            return list(texts[column])
        return [cell_text(records, row, column, False, conventions) for row in rows]

    ages = typed_or_present("time")
    kinds = typed_or_present("kind")
    last_good_ages = typed_or_present("last_good")
    for index, bounds in enumerate(map(marked_bounds, texts["time"])):
        if not bounds:
            continue
        lower, upper = bounds
        if upper:
            ages[index] = upper
            kinds[index] = EventKind.FAILURE.value
            last_good_ages[index] = lower or "0"
        else:
            ages[index] = lower
            kinds[index] = EventKind.RUNNING.value
            last_good_ages[index] = ""
    return {**texts, "time": ages, "kind": kinds, "last_good": last_good_ages}


def _with_dates_or_ages(dataset: Dataset, texts: dict[str, Sequence[str]], conventions: LocaleConventions) -> Dataset:
    """Return the dataset as a log of dates or of ages. The first time that is typed into an empty log decides."""
    typed_times = (text for column in _TIME_COLUMNS for text in texts.get(column, ()))
    first_time = next((text for text in typed_times if text.strip()), "")
    if not first_time or dataset.lives or _has_any_time(dataset):
        return dataset
    unit = values.unit_written_in(first_time) or dataset.unit
    try:
        values.read_quantity(first_time, unit, conventions.decimal_mark)
    except values.CellError:
        return replace(dataset, dated=True)
    return replace(dataset, dated=False, unit=unit)


def _has_any_time(dataset: Dataset) -> bool:
    time_columns = (dataset.events["time"], dataset.assets["start"], dataset.assets["end"])
    return not all(np.isnan(times).all() for times in time_columns)
