"""The rows that were analysed, as sheets of a workbook."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from openpyxl.utils import get_column_letter

from engine.export.sheets import Sheet, number_format
from engine.log.clock import from_days
from engine.log.dataset import field_column, fields_of
from engine.log.event_log import ONLY_MODE, EventLog
from engine.progress import Progress
from engine.report.report import Cell, Column, Format

MOST_DATA_ROWS = 1_048_575  # under the captions. Further rows go to a second sheet


def write_events(workbook: Any, log: EventLog, progress: Progress) -> None:
    events = log.events

    def named(names: Sequence[str], codes: np.ndarray) -> np.ndarray:
        return np.array([*names, ""], dtype=object)[codes]

    columns = {
        Column("Asset", Format.TEXT): named(log.assets, events.asset),
        Column("Event", Format.TEXT): named(("preventive", "failure"), events.is_failure.astype(int)),
        Column("Mode", Format.TEXT): named(log.modes if log.modes != (ONLY_MODE,) else ("",), events.mode),
        Column("Socket", Format.TEXT): named(log.sockets, events.socket),
        Column("Date"): events.date,
        Column(log.clock.age_axis().label): events.age,
        Column("Count", Format.COUNT): events.count,
        Column("Downtime (hours)"): events.downtime,
        Column("Cost", Format.MONEY): events.cost,
        Column("Source row", Format.COUNT): events.row,
    }
    if log.records:
        kept = {"Sheet": "sheet", "Order": "order", "Description": "description"}
        taken = {*kept, *(column.label for column in columns)}
        kept |= {name + " (field)" * (name in taken): field_column(name) for name in fields_of(log.records)}
        columns |= {Column(label, Format.TEXT): log.records[name][events.record] for label, name in kept.items()}
    _write_data(workbook, "Events", columns, {"Date"}, progress)


def write_assets(workbook: Any, log: EventLog, progress: Progress) -> None:
    windows, clock = log.windows, log.clock
    edges = [f"Observed {word}" + ("" if clock.dated else f" ({clock.unit})") for word in ("from", "until")]
    columns = {
        Column("Asset", Format.TEXT): np.array(log.assets, dtype=object)[windows.system],
        Column("Group", Format.TEXT): np.array(log.groups, dtype=object)[windows.system],
        Column(edges[0]): clock.position(windows.start),
        Column(edges[1]): clock.position(windows.end),
        Column("Units", Format.COUNT): log.weights[windows.system],
    }
    columns = {column: values[log.is_named[windows.system]] for column, values in columns.items()}
    _write_data(workbook, "Assets", columns, set(edges) if clock.dated else set(), progress)


def _write_data(
    workbook: Any, title: str, columns: dict[Column, np.ndarray], dated: set[str], progress: Progress
) -> None:
    columns = {
        c: values
        for c, values in columns.items()
        if (values != "" if values.dtype == object else values == values).any()
    }
    if not columns:
        return
    length = len(next(iter(columns.values())))
    for start in range(0, length, MOST_DATA_ROWS):
        part = {column: values[start : start + MOST_DATA_ROWS] for column, values in columns.items()}
        _write_data_sheet(
            workbook, title, part, dated, progress.part(start / length, min((start + MOST_DATA_ROWS) / length, 1))
        )


def _write_data_sheet(
    workbook: Any, title: str, columns: dict[Column, np.ndarray], dated: set[str], progress: Progress
) -> None:
    sheet, length = Sheet(workbook, title, [19] * len(columns)), len(next(iter(columns.values())))
    sheet.page.sheet_view.showGridLines = True
    sheet.page.freeze_panes = "A2"
    sheet.page.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{length + 1}"
    sheet.header(list(columns))
    sheet.page.print_title_rows = "1:1"

    # Noon stands for "no time of day".
    whole_days = {c.label for c, values in columns.items() if c.label in dated and (values % 1 == 0.5).all()}

    def cell(column: Column, value: Any) -> Any:
        if value == "" or value != value:
            return None
        if column.label in dated:
            moment: Cell = from_days(value).date() if column.label in whole_days else from_days(value)
            return sheet.cell(moment, number_format=number_format(moment, column.format))
        if isinstance(value, str):
            return sheet.cell(value)
        return (
            sheet.cell(value, number_format="#,##0.00") if column.format is not Format.COUNT and value > 0.1 else value
        )

    for start in range(0, length, 500):
        progress.update(start / length, f"Writing the {title.lower()}")
        for row in zip(*(values[start : start + 500].tolist() for values in columns.values()), strict=True):
            sheet.add([cell(column, value) for column, value in zip(columns, row, strict=True)])
