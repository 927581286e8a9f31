"""Converts two layouts to a row per event: a row per machine (wide), and times between failures (gaps)."""

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.row_kinds import TOTALS_ROW_REASON
from engine.importing.mapping import Layout, Role
from engine.log.records import FAULTS, Records, constant_column
from engine.text.unifying import unify_spellings

_AGE_DECIMALS = 10  # removes the rounding errors of a sum, so that 0.1 + 0.2 is 0.3


def is_wide(reader: ColumnReader) -> bool:
    """Return whether each row is a machine, with a column for each of its failures. The cells may be gaps."""
    layout = reader.mapping.layout
    return layout is Layout.WIDE or (layout is Layout.GAPS and len(reader.headers(Role.AGE)) > 1)


def events_of_wide_table(reader: ColumnReader, machines: Records) -> Records:
    """Return an event for each filled cell in the columns of failures: machine by machine, from left to right."""
    events_by_column = []
    machine_rows_by_column = []
    for header in reader.headers(Role.START if reader.dated else Role.AGE):
        reader.faults = {}
        times = reader.dates_or_ages(header, "time")
        faults = constant_column(None, len(machines))
        for row, faults_of_row in reader.faults.items():
            faults[row] = faults_of_row
        # A machine's downtime and cost belong to no single failure.
        events = machines.changed(slice(None), time=times, downtime=np.nan, cost=np.nan, **{FAULTS: faults})
        filled_rows = np.flatnonzero(~np.isnan(times) | faults.astype(bool))
        events_by_column.append(events.take(filled_rows))
        machine_rows_by_column.append(filled_rows)
    by_machine = np.argsort(np.concatenate(machine_rows_by_column), kind="stable")
    events = Records.of(machines.schema).joined(*events_by_column).take(by_machine)
    return gaps_as_ages(events) if reader.mapping.layout is Layout.GAPS else events


def gaps_as_ages(rows: Records) -> Records:
    """Return the rows with ages as their times. An age is the sum of its asset's gaps so far, in the order of rows.

    Raise an InputError if a gap is blank, negative or unreadable.
    """
    gap_rows = np.flatnonzero(rows["left_out"] != TOTALS_ROW_REASON)
    gaps = rows["time"][gap_rows]
    is_invalid = ~(gaps >= 0)
    if is_invalid.any():
        row = gap_rows[is_invalid][0]
        faults = rows[FAULTS][row] or {}
        _, reason = faults.get("time", ("", "the time between failures is blank or negative"))
        raise InputError(f"Row {rows['row'][row]}: {reason}. Every later age depends on it, so mend it in the file.")
    asset_codes, _ = unify_spellings(rows["asset"][gap_rows])
    by_asset = np.argsort(asset_codes, kind="stable")
    first_of_next_asset = np.flatnonzero(np.diff(asset_codes[by_asset])) + 1
    ages = np.concatenate([np.cumsum(asset_gaps) for asset_gaps in np.split(gaps[by_asset], first_of_next_asset)])
    return rows.changed(gap_rows[by_asset], time=np.round(ages, _AGE_DECIMALS))
