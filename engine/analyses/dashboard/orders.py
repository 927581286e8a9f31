"""Single failures as a table."""

import numpy as np

from engine.arrays import Ints
from engine.log.clock import from_days
from engine.log.dataset import fields_of
from engine.log.event_log import EventLog
from engine.log.scope import Scope
from engine.report.axes import age_axis
from engine.report.leads import Listed
from engine.report.report import ASSET, MODE, Column, Format, Table
from engine.text import phrases

_LONGEST_DESCRIPTION = 160
_MOST_FIELDS = 3  # shown in place of a description


def orders_table(title: str, log: EventLog, which: Ints) -> Table:
    """Columns that are empty, or that name the only asset or mode, are left out."""
    failures = log.failures.take(which)
    times = np.floor(failures.date) if log.dates else failures.age
    columns: dict[Column, list[object]] = {
        Column("Date" if log.dates else age_axis(log.clock).label, Format.TEXT if log.dates else Format.NUMBER): [
            from_days(time).date() if log.dates else time for time in times.tolist()
        ]
    }
    for column, names, codes in ((ASSET, log.assets, failures.asset), (MODE, log.modes, failures.mode)):
        if len(names) > 1 and not (log.is_life_data and column is ASSET):
            columns[column] = [names[code] for code in codes]
    amounts = {Column("Downtime (h)", Format.HOURS): failures.downtime, Column("Cost", Format.COUNT): failures.cost}
    for column, values in amounts.items():
        if not np.isnan(values).all():
            columns[column] = values.tolist()
    for name in ("order", "description") if log.records else ():
        if log.records and any(texts := log.records[name][failures.record].tolist()):
            shortened = (phrases.shortened(" ".join(text.split()), _LONGEST_DESCRIPTION) for text in texts)
            columns[Column(name.capitalize(), Format.TEXT)] = list(shortened)
    if log.records and not any(log.records["description"][failures.record]):
        for name in fields_of(log.records)[:_MOST_FIELDS]:
            columns.setdefault(Column(name, Format.TEXT), log.field_values(name)[which].tolist())
    leads = [
        Listed(f"Row {row}", failures.record[[index]], Scope(start=time, end=time))
        for index, (row, time) in enumerate(zip(failures.row.tolist(), times.tolist(), strict=True))
    ]
    return Table(title, list(columns), zip(*columns.values(), strict=True), leads=leads, is_detail=False)
