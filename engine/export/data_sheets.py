"""The events and the assets that were analysed, as sheets of a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from openpyxl.utils import get_column_letter

from engine.export.sheets import SheetWriter, number_format
from engine.log.clock import from_days
from engine.log.dataset import field_column, fields_of
from engine.log.event_log import ONLY_MODE, EventLog
from engine.progress import Progress
from engine.report.axes import age_axis
from engine.report.report import CellFormat, TableColumn

MOST_DATA_ROWS = 1_048_575  # Excel's limit, less the header row. Further rows go to another sheet
_ROWS_PER_PROGRESS_UPDATE = 500
_COLUMN_WIDTH = 19
_NOON = 0.5  # of a day: the time of a date that has no time of day
_SMALL_NUMBER = 0.1  # two decimals would show too little of a number up to this


@dataclass(frozen=True, eq=False)
class _DataColumn:
    """A column of a data sheet. A blank is an empty text or NaN."""

    header: TableColumn
    values: np.ndarray
    holds_dates: bool = False  # as days since 1970

    @property
    def is_blank(self) -> bool:
        """Return whether all its values are blank."""
        is_blank = self.values == "" if self.values.dtype == object else np.isnan(self.values)
        return bool(is_blank.all())

    @cached_property
    def has_times_of_day(self) -> bool:
        """Return whether any of its dates has a time of day."""
        return not (self.values % 1 == _NOON).all()


def write_events(workbook: Any, log: EventLog, progress: Progress) -> None:
    """Add a sheet with a row for each failure and each preventive job."""
    events = log.events
    mode_names = ("",) if log.modes == (ONLY_MODE,) else log.modes
    columns = [
        _name_column("Asset", log.assets, events.asset),
        _name_column("Event", ("preventive", "failure"), events.is_failure.astype(int)),
        _name_column("Mode", mode_names, events.mode),
        _name_column("Socket", log.sockets, events.socket),
        _DataColumn(TableColumn("Date"), events.date, holds_dates=True),
        _DataColumn(TableColumn(age_axis(log.clock).label), events.age),
        _DataColumn(TableColumn("Count", CellFormat.COUNT), events.count),
        _DataColumn(TableColumn("Downtime (hours)"), events.downtime),
        _DataColumn(TableColumn("Cost", CellFormat.MONEY), events.cost),
        _DataColumn(TableColumn("Source row", CellFormat.COUNT), events.row),
    ]
    if log.records:
        record_columns = {"Sheet": "sheet", "Order": "order", "Description": "description"}  # by their labels
        taken_labels = {*record_columns, *(column.header.label for column in columns)}
        for field_name in fields_of(log.records):
            label = f"{field_name} (field)" if field_name in taken_labels else field_name
            record_columns[label] = field_column(field_name)
        for label, name in record_columns.items():
            columns.append(_DataColumn(TableColumn(label, CellFormat.TEXT), log.records[name][events.record]))
    _write_sheets(workbook, "Events", columns, progress)


def write_assets(workbook: Any, log: EventLog, progress: Progress) -> None:
    """Add a sheet with a row for each period in which a named asset was observed."""
    windows = log.windows
    clock = log.clock
    unit = "" if clock.dated else f" ({clock.unit})"
    columns = [
        _name_column("Asset", log.assets, windows.system),
        _name_column("Group", log.groups, windows.system),
        _DataColumn(TableColumn(f"Observed from{unit}"), clock.position(windows.start), holds_dates=clock.dated),
        _DataColumn(TableColumn(f"Observed until{unit}"), clock.position(windows.end), holds_dates=clock.dated),
        _DataColumn(TableColumn("Units", CellFormat.COUNT), log.weights[windows.system]),
    ]
    is_named = log.is_named[windows.system]
    columns = [replace(column, values=column.values[is_named]) for column in columns]
    _write_sheets(workbook, "Assets", columns, progress)


def _name_column(label: str, names: Sequence[str], codes: np.ndarray) -> _DataColumn:
    """Return a column with the name of each code. The code -1 gives a blank."""
    return _DataColumn(TableColumn(label, CellFormat.TEXT), np.array([*names, ""], dtype=object)[codes])


def _write_sheets(workbook: Any, title: str, columns: list[_DataColumn], progress: Progress) -> None:
    """Write the columns that are not blank, on as many sheets as their rows need."""
    columns = [column for column in columns if not column.is_blank]
    if not columns:
        return
    row_count = len(columns[0].values)
    for start in range(0, row_count, MOST_DATA_ROWS):
        stop = min(start + MOST_DATA_ROWS, row_count)
        sheet_columns = [replace(column, values=column.values[start:stop]) for column in columns]
        _write_sheet(workbook, title, sheet_columns, progress.part(start / row_count, stop / row_count))


def _write_sheet(workbook: Any, title: str, columns: list[_DataColumn], progress: Progress) -> None:
    """Write one sheet, with a header row that stays in view and has filters."""
    row_count = len(columns[0].values)
    sheet = SheetWriter(workbook, title, [_COLUMN_WIDTH] * len(columns))
    sheet.worksheet.sheet_view.showGridLines = True
    sheet.worksheet.freeze_panes = "A2"
    sheet.worksheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{row_count + 1}"
    sheet.add_table_header([column.header for column in columns])
    sheet.worksheet.print_title_rows = "1:1"

    for start in range(0, row_count, _ROWS_PER_PROGRESS_UPDATE):
        progress.update(start / row_count, f"Writing the {title.lower()}")
        batch = [column.values[start : start + _ROWS_PER_PROGRESS_UPDATE].tolist() for column in columns]
        for row in zip(*batch, strict=True):
            sheet.add_row([_data_cell(sheet, column, value) for column, value in zip(columns, row, strict=True)])


def _data_cell(sheet: SheetWriter, column: _DataColumn, value: Any) -> Any:
    """Return the cell for one value. A number that needs no format stays a bare number, which is quicker to write."""
    is_nan = value != value
    if value == "" or is_nan:
        return None
    if column.holds_dates:
        moment = from_days(value) if column.has_times_of_day else from_days(value).date()
        return sheet.make_cell(moment, number_format=number_format(moment, column.header.format))
    if isinstance(value, str):
        return sheet.make_cell(value)
    if column.header.format is not CellFormat.COUNT and value > _SMALL_NUMBER:
        return sheet.make_cell(value, number_format="#,##0.00")
    return value
