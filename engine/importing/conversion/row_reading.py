"""Reads each row of a table into one record, whatever the layout.

Throughout, `elapsed` holds the hours from each row's start to its end, or NaN where either is not known.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Texts
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.downtime import has_ends, longest_cause, read_downtime_hours
from engine.importing.cells.values import as_text, read_count, read_number
from engine.importing.conversion.described_work import mark_described_work
from engine.importing.conversion.row_kinds import assign_kinds, reasons_to_leave_out
from engine.importing.conversion.wide_and_gaps import is_wide
from engine.importing.life_tables.rows import read_life_bounds
from engine.importing.mapping import Layout, Role
from engine.log.dataset import EventKind, event_schema, field_column
from engine.log.records import FAULTS, Records

_TEXT_ROLES = (Role.ASSET, Role.MODE, Role.DESCRIPTION, Role.ORDER, Role.SOCKET)  # each has a column of its name
_EXTRA_CELLS_REASON = "it has more cells than there are captions, so they may have slipped sideways"

# Signs that an asset is named only at the top of its block of rows.
_MIN_SHARE_OF_BLANK_NAMES = 0.5
_MAX_BLOCKS_IN_DATE_ORDER = 4  # more blocks would hardly follow one another in time by chance

# Signs that a date is written only on the first row of its day.
_MIN_SHARE_OF_BLANK_DATES = 0.2
_MIN_WRITTEN_DATES = 3
_MIN_SHARE_OF_RISING_DATES = 0.9  # each written date is later than the one before, but for a few slips


def read_rows(reader: ColumnReader) -> Records:
    """Return one record for each row of the table.

    Its kind is the meaning of its work type. So it may still be "start", "before" or "between".
    """
    table = reader.table
    mapping = reader.mapping
    if mapping.layout is Layout.LIVES and not reader.dated and len(reader.headers(Role.AGE)) == 1:
        last_good, times = read_life_bounds(reader)
        elapsed = np.full(len(table), np.nan)
    else:
        times, elapsed = _read_times_and_elapsed(reader)
        last_good = np.full(len(table), np.nan)
    field_names = tuple(dict.fromkeys((*mapping.fields, *mapping.line)))
    text_columns = _read_text_roles(reader) | _read_fields(reader, field_names)
    rows = Records.of(
        event_schema(field_names),
        len(table),
        time=times,
        last_good=last_good,
        downtime=read_downtime_hours(reader, elapsed),
        cost=reader.summed_numbers(Role.COST, read_number),
        count=np.nan_to_num(reader.summed_numbers(Role.COUNT, read_count), nan=1.0),
        row=table.row_numbers,
        sheet=table.sheets,
        **text_columns,
    )

    has_one_time_per_row = not is_wide(reader)
    if has_one_time_per_row:
        _add_faults_for_extra_cells(reader)
    _copy_faults(reader, rows)
    rows["left_out"][:] = reasons_to_leave_out(reader, rows, has_one_time_per_row)
    if reader.headers(Role.ASSET):
        _fill_names_down(reader, rows)
    is_dated_log = reader.dated and mapping.layout is Layout.EVENTS
    if is_dated_log and not mapping.as_version_1 and np.isnan(times).any():
        elapsed = _fill_dates_down(reader, rows, elapsed)
    assign_kinds(reader, rows)
    if is_dated_log:
        reader.notes += mark_described_work(rows, mapping, reader.progress)
    if is_dated_log and reader.headers(Role.END):
        rows["lacks_end"][:] = _lacks_end(rows, elapsed)
    return rows


def _read_times_and_elapsed(reader: ColumnReader) -> tuple[Floats, Floats]:
    """Return each row's date or age, and the hours from its start to its end. A wide table has neither."""
    layout = reader.mapping.layout
    unknown = np.full(len(reader.table), np.nan)
    if is_wide(reader):
        return unknown, unknown
    if not reader.dated:
        age_headers = reader.headers(Role.AGE)
        if len(age_headers) > 1:
            raise InputError("Several columns are ages. Keep one, or choose the layout with failures across.")
        return reader.dates_or_ages(age_headers[0], "time"), unknown
    if layout is Layout.GAPS:
        raise InputError("Times between failures need a column of numbers, with the role Age.")

    start = reader.dates_with_times(Role.START, "time")
    if not has_ends(reader):
        return start, unknown
    earlier_faults = {row: dict(faults) for row, faults in reader.faults.items()}
    elapsed = reader.elapsed_hours(start)
    if reader.headers(Role.DOWNTIME):
        reader.faults = earlier_faults  # the end only stands in for a blank downtime, so it need not be readable
    return start, elapsed


def _read_text_roles(reader: ColumnReader) -> dict[str, Texts]:
    """Return the texts of each text role that the mapping has, by dataset column."""
    columns = {role.value: reader.joined_text(role) for role in _TEXT_ROLES if reader.headers(role)}
    mode_headers = reader.headers(Role.MODE)
    has_hours_per_cause = len(mode_headers) > 1 and set(mode_headers) == set(reader.headers(Role.DOWNTIME))
    if has_hours_per_cause:
        columns["mode"] = longest_cause(reader)
    return columns


def _read_fields(reader: ColumnReader, field_names: tuple[str, ...]) -> dict[str, Texts]:
    """Return the texts of each field, by dataset column. A newer export may lack a field, and is still read."""
    columns = {}
    for name in field_names:
        if header := reader.table.spelling_of(name):
            columns[field_column(name)] = reader.text(header)
    return columns


def _add_faults_for_extra_cells(reader: ColumnReader) -> None:
    """Mark the time as unreadable in each row that has too many cells, so that the row is not used."""
    time_role = Role.START if reader.dated else Role.AGE
    for row in np.flatnonzero(reader.table.has_extra_cells).tolist():
        time_cell = reader.table.columns[reader.headers(time_role)[0]][row]
        reader.faults.setdefault(row, {})["time"] = (as_text(time_cell), _EXTRA_CELLS_REASON)


def _copy_faults(reader: ColumnReader, rows: Records) -> None:
    """Store the reader's faults with their rows. A time that is partly unreadable becomes NaN."""
    for row, faults in reader.faults.items():
        rows[FAULTS][row] = faults
        if "time" in faults:
            rows["time"][row] = np.nan


def _fill_names_down(reader: ColumnReader, rows: Records) -> None:
    """Carry each asset's name down, if it is written only at the top of its block of rows.

    Merged cells look like this after they were saved as CSV.
    """
    mapping = reader.mapping
    is_blank = rows.is_blank("asset")
    if mapping.layout is not Layout.EVENTS or is_blank[0] or is_blank.mean() < _MIN_SHARE_OF_BLANK_NAMES:
        return
    names = rows["asset"][~is_blank]
    if len(set(names)) < len(names):
        return
    # Time goes back where a new block begins. In a log that runs by date, a blank is a row that names no asset.
    time_goes_back = (np.diff(rows["time"])[~is_blank[1:]] < 0).any()
    if time_goes_back or len(names) <= _MAX_BLOCKS_IN_DATE_ORDER or mapping.as_version_1:
        rows["asset"][:] = _nearest_above(rows["asset"], ~is_blank)
        reader.notes.append("Each asset is named only once, so its name was carried down to the rows below it.")


def _fill_dates_down(reader: ColumnReader, rows: Records, elapsed: Floats) -> Floats:
    """Return the elapsed hours, after carrying each date down if it is written only on the first row of its day.

    The times and downtimes of `rows` are changed in place.
    """
    header = reader.headers(Role.START)[0]
    cells = reader.table.columns[header]
    has_date = ~rows.is_blank("time")
    needs_date = (cells == "") & ~has_date & rows.is_blank("left_out")
    if needs_date.mean() < _MIN_SHARE_OF_BLANK_DATES or not has_date[0]:
        return elapsed
    days = np.floor(rows["time"][has_date])
    if len(days) < _MIN_WRITTEN_DATES or np.mean(np.diff(days) > 0) < _MIN_SHARE_OF_RISING_DATES:
        return elapsed

    # Only the date comes from above. The table is read again, so that each row keeps its time of day and its end.
    filled_cells = np.where(needs_date, _nearest_above(cells, has_date), cells)
    filled_table = replace(reader.table, columns=reader.table.columns | {header: filled_cells}, _distinct={})
    filled_reader = ColumnReader(filled_table, reader.mapping, reader.progress)
    times, elapsed = _read_times_and_elapsed(filled_reader)
    rows["time"][:] = times
    rows["downtime"][:] = read_downtime_hours(filled_reader, elapsed)
    reader.notes.append("Each day is written only once, so its date was carried down to the rows below it.")
    return elapsed


def _nearest_above(cells: Texts, is_written: Bools) -> Texts:
    """Return for each row the nearest written cell in or above it. The first row must be written."""
    return cells[is_written][np.cumsum(is_written) - 1]


def _lacks_end(rows: Records, elapsed: Floats) -> Bools:
    """Return for each row whether it is a failure whose end is blank, although most failures have one."""
    is_counted = (rows["kind"] == EventKind.FAILURE.value) & rows.is_blank("left_out") & ~rows.is_blank("time")
    has_no_end = is_counted & np.isnan(elapsed)
    if has_no_end.sum() >= is_counted.sum() / 2:
        return np.zeros(len(rows), dtype=bool)
    return has_no_end & rows.is_blank(FAULTS)
