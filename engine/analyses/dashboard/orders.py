"""Single failures as a table, with one row for each work order."""

import numpy as np

from engine.arrays import Ints
from engine.log.clock import from_days
from engine.log.dataset import fields_of
from engine.log.event_log import EventLog, Events
from engine.log.scope import Scope
from engine.report.axes import age_axis
from engine.report.drill_down import ListedRows
from engine.report.report import ASSET_COLUMN, MODE_COLUMN, CellFormat, Table, TableColumn
from engine.text import phrases

_LONGEST_DESCRIPTION = 160  # characters
_MOST_FIELDS = 3  # shown in place of a description
_Columns = dict[TableColumn, list[object]]


def orders_table(title: str, log: EventLog, which: Ints) -> Table:
    """Return a table of the failures at these positions in log.failures. Each row leads to its record.

    A column is left out if it is empty, or if it would name the log's only asset or mode.
    """
    failures = log.failures.take(which)
    columns: _Columns = {}
    if log.dates:
        times = np.floor(failures.date).tolist()
        columns[TableColumn("Date", CellFormat.TEXT)] = [from_days(day).date() for day in times]
    else:
        times = failures.age.tolist()
        columns[TableColumn(age_axis(log.clock).label)] = times
    if len(log.assets) > 1 and not log.is_life_data:
        columns[ASSET_COLUMN] = [log.assets[asset] for asset in failures.asset]
    if len(log.modes) > 1:
        columns[MODE_COLUMN] = [log.modes[mode] for mode in failures.mode]
    if not np.isnan(failures.downtime).all():
        columns[TableColumn("Downtime (h)", CellFormat.HOURS)] = failures.downtime.tolist()
    if not np.isnan(failures.cost).all():
        columns[TableColumn("Cost", CellFormat.COUNT)] = failures.cost.tolist()
    columns |= _text_columns(log, failures)
    if log.records and not any(log.records["description"][failures.record]):
        for field in fields_of(log.records)[:_MOST_FIELDS]:
            columns.setdefault(TableColumn(field, CellFormat.TEXT), log.field_values(field)[which].tolist())

    leads = [
        ListedRows(f"Row {row}", failures.record[[index]], Scope(start=time, end=time))
        for index, (row, time) in enumerate(zip(failures.row.tolist(), times, strict=True))
    ]
    return Table(title, list(columns), zip(*columns.values(), strict=True), drill_downs=leads, is_detail=False)


def _text_columns(log: EventLog, failures: Events) -> _Columns:
    """Return the order numbers and the descriptions, each on one short line, where these failures have any."""
    if not log.records:
        return {}
    columns: _Columns = {}
    for name, header in (("order", "Order"), ("description", "Description")):
        texts = log.records[name][failures.record].tolist()
        if any(texts):
            lines = [" ".join(text.split()) for text in texts]
            columns[TableColumn(header, CellFormat.TEXT)] = [
                phrases.shortened(line, _LONGEST_DESCRIPTION) for line in lines
            ]
    return columns
