"""Reads a Nevada chart as lives with counts. The chart has a row per lot shipped, and a column per month of return.

The two-dimensional arrays here have the chart's shape. A month may also be a week, a quarter or a year.
"""

import numpy as np

from engine.arrays import Floats, Texts
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import unit_named_in
from engine.importing.conversion.row_kinds import TOTALS_ROW_REASON, reasons_to_leave_out
from engine.importing.life_tables.periods import MONTHS_PER_YEAR, ChartPeriods, read_periods
from engine.importing.life_tables.rows import read_count_or_blank, refuse_rows
from engine.importing.mapping import Role
from engine.log.clock import NO_UNIT
from engine.log.dataset import Dataset, EventKind, event_schema, field_column
from engine.log.records import Records
from engine.text import phrases


def returns_as_lives(reader: ColumnReader) -> Dataset:
    """Return the chart as a dataset of lives.

    A return is a failure at a whole number of periods. The rest of each lot is still running at its present age.
    """
    mapping = reader.mapping
    table = reader.table
    return_headers = reader.headers(Role.RETURNS)
    if not return_headers or not reader.headers(Role.COUNT):
        raise InputError(
            "A chart of returns needs the number shipped as its Count, and a column for each month as its Returns.",
            flag="--column count=CAPTION --column returns=CAPTION+CAPTION",
        )
    lots = _lot_records(reader)
    left_out = reasons_to_leave_out(reader, lots, False)
    shipped, returned = _read_counts(reader, left_out)
    is_lot = (left_out == "") & ((shipped > 0) | (returned > 0).any(axis=1))
    lots = lots.take(is_lot)
    shipped = np.nan_to_num(shipped[is_lot])
    returned = returned[is_lot]
    if np.isnan(returned).all():
        raise InputError("The chart has no returns filled in. Write 0 where a month had none.")

    shipped_in = _shipment_periods(reader, is_lot)
    refuse_rows(lots, np.isnan(shipped_in.times), "The month of shipment cannot be read")
    ages, unit = _ages_at_return(shipped_in, _return_periods(return_headers), returned)
    returned = np.nan_to_num(returned)
    if mapping.running_totals:
        returned = np.diff(np.maximum.accumulate(returned, axis=1), prepend=0, axis=1)
    refuse_rows(lots, ((returned > 0) & ~(ages >= 0)).any(axis=1), "Units are returned before they were shipped")
    refuse_rows(lots, returned.sum(axis=1) > shipped, "More units are returned than were shipped")

    lives, notes = _lives_of_lots(lots, shipped, returned, ages)
    if total_rows := phrases.listing(map(str, table.row_numbers[left_out == TOTALS_ROW_REASON].tolist())):
        notes.append(f"Left out the totals in row {total_rows}.")
    return Dataset(
        lives,
        dated=False,
        unit=mapping.age_unit or unit,
        lives=True,
        rules=mapping.rules,
        notes=(*table.notes, *reader.notes, *notes),
    )


def _lot_records(reader: ColumnReader) -> Records:
    """Return a record for each row of the chart, with only its place and its fields filled in."""
    table = reader.table
    names = reader.mapping.fields
    fields = {field_column(name): reader.text(header) for name in names if (header := table.spelling_of(name))}
    return Records.of(event_schema(names), len(table), row=table.row_numbers, sheet=table.sheets, **fields)


def _read_counts(reader: ColumnReader, left_out: Texts) -> tuple[Floats, Floats]:
    """Return the units shipped in each row and returned in each cell. A blank is NaN, and a bad count is refused."""
    shipped = reader.summed_numbers(Role.COUNT, read_count_or_blank)
    returned = [reader.numbers(header, read_count_or_blank, "count") for header in reader.headers(Role.RETURNS)]
    for row, unreadable_cells in reader.faults.items():
        if left_out[row] == "":
            _, reason = unreadable_cells["count"]
            raise InputError(f"Row {reader.table.row_numbers[row]}: {reason}.")
    return shipped, np.column_stack(returned)


def _shipment_periods(reader: ColumnReader, is_lot: np.ndarray) -> ChartPeriods:
    """Return when each lot was shipped. If no column says so, each row is one period after the row above it."""
    if not reader.headers(Role.START):
        return ChartPeriods(np.flatnonzero(is_lot).astype(float), NO_UNIT, is_calendar=False)
    header = reader.headers(Role.START)[0]
    periods = read_periods(reader.table.columns[header][is_lot].tolist())
    if periods.unit == NO_UNIT:
        return periods._replace(unit=unit_named_in(header) or NO_UNIT)
    return periods


def _return_periods(headers: list[str]) -> ChartPeriods:
    periods = read_periods(headers)
    is_unreadable = np.isnan(periods.times)
    if is_unreadable.any():
        raise InputError(f"The caption '{headers[int(is_unreadable.argmax())]}' names no month of return.")
    return periods


def _ages_at_return(shipped_in: ChartPeriods, returned_in: ChartPeriods, returned: Floats) -> tuple[Floats, str]:
    """Return the age of the units in each cell, and its unit. The age is NaN in cells that still lie in the future."""
    if shipped_in.is_calendar and returned_in.is_calendar:
        return _ages_by_calendar(shipped_in, returned_in, returned), returned_in.unit
    unit = returned_in.unit if returned_in.unit != NO_UNIT else shipped_in.unit
    lot = shipped_in.times[:, None]
    period = returned_in.times[None, :]
    if unit != shipped_in.unit or not shipped_in.is_calendar:
        # Only the order of the lots is known, so each is taken to be one column later than the one before it.
        column_step = np.diff(returned_in.times)[:1].sum() or 1
        lot = np.unique(lot, return_inverse=True)[1].reshape(-1, 1) * column_step
    diagonal = period.min() + lot - lot.min()  # each lot's first period in service, if all lots share the columns
    if returned_in.is_calendar or _starts_on_diagonal(returned, period, diagonal):
        return period - diagonal + 1, unit
    # The columns are periods in service. The latest cell that is filled marks the present.
    present = (lot + period)[~np.isnan(returned)].max()
    return np.where(lot + period <= present, period, np.nan), unit


def _ages_by_calendar(shipped_in: ChartPeriods, returned_in: ChartPeriods, returned: Floats) -> Floats:
    """Return the ages where both rows and columns are dated. The last column that is filled marks the present."""
    lot = shipped_in.times[:, None]
    period = returned_in.times[None, :]
    one_side_has_no_year = returned_in.unit == "months" and min(lot.min(), period.min()) < MONTHS_PER_YEAR
    if one_side_has_no_year:
        # Put the first lot within the year before the first column.
        lot = lot - lot.min() + period.min() - (period.min() - lot.min()) % MONTHS_PER_YEAR
    present = returned_in.times[~np.isnan(returned).all(axis=0)].max()
    return np.where(period <= present, np.round(period - lot, 6), np.nan)


def _starts_on_diagonal(returned: Floats, period: Floats, diagonal: Floats) -> bool:
    """Return whether each lot's returns start a column later than those of the lot before it.

    Numbered columns are then months of the calendar, and not months in service.
    """
    is_filled = ~np.isnan(returned)
    is_before_start = period < diagonal
    first_return = np.where(returned > 0, period, np.inf).min(axis=1, keepdims=True)
    is_blank_before = not is_filled[is_before_start].any()
    is_zero_before = is_filled.all() and (first_return >= diagonal).all()
    later_lots_have_returns = (returned > 0)[1:].any()
    return bool(is_before_start.any() and (is_blank_before or is_zero_before) and later_lots_have_returns)


def _lives_of_lots(lots: Records, shipped: Floats, returned: Floats, ages: Floats) -> tuple[Records, list[str]]:
    """Return a record for each cell with returns and for each lot's survivors, and notes for the user."""
    notes = []
    period_length = float(np.nanmin(np.diff(ages, axis=1), initial=np.inf))
    if not np.isfinite(period_length):
        period_length = 1.0
    if (returned[ages == 0] > 0).any():
        notes.append("Returns in the period of their own shipment are taken to come after half of it.")
        ages = np.where(ages == 0, period_length / 2, ages)
    present_age = np.fmax.reduce(ages, axis=1)
    # The chart may begin long after its first shipments. It does not show their earlier returns, so they enter late.
    entry = np.where(ages[:, 0] > period_length, ages[:, 0] - period_length, np.nan)
    is_too_new = ~(present_age > 0)
    if is_too_new.any():
        notes.append(f"Left out {phrases.counted(shipped[is_too_new].sum(), 'unit')} with no time in service yet.")
    survivors = np.where(is_too_new, 0, shipped - returned.sum(axis=1))
    counts = np.column_stack([returned, survivors])
    lot, column = np.nonzero(counts)
    is_return = column < returned.shape[1]
    lives = lots.take(lot).changed(
        slice(None),
        time=np.column_stack([ages, present_age])[lot, column],
        count=counts[lot, column],
        entry=entry[lot],
        kind=np.where(is_return, EventKind.FAILURE.value, EventKind.RUNNING.value).astype(object),
    )
    return lives, notes
