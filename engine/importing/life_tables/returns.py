"""A Nevada chart, with a row per shipment and a column per month of return, as lives with counts."""

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import unit_named_in
from engine.importing.conversion.row_kinds import TOTALS, reasons_to_leave_out
from engine.importing.life_tables.periods import Periods, read_periods
from engine.importing.life_tables.rows import read_whole
from engine.log.clock import NO_UNIT
from engine.log.dataset import Dataset, EventKind, event_schema, field_column
from engine.log.records import Records
from engine.report import phrases


def returns_as_lives(reader: ColumnReader) -> Dataset:
    """A return is a failure at a whole number of periods. What is not returned is running, at its present age."""
    mapping, table, captions = reader.mapping, reader.table, reader.captions("returns")
    if not captions or not reader.captions("count"):
        raise InputError(
            "A chart of returns needs the number shipped as its Count, and a column for each month as its Returns "
            "(--column count=CAPTION --column returns=CAPTION+CAPTION)."
        )
    fields = {field_column(name): reader.text(own) for name in mapping.fields if (own := table.spelled(name))}
    lots = Records.of(event_schema(mapping.fields), len(table), row=table.rows, sheet=table.sheets, **fields)
    left_out = reasons_to_leave_out(reader, lots, False)
    shipped = reader.amounts("count", read_whole)
    returned = np.column_stack([reader.numbers(caption, read_whole, "count") for caption in captions])
    kept = (left_out == "") & ((shipped > 0) | (returned > 0).any(axis=1))
    for index, faults in reader.faults.items():
        if left_out[index] == "":
            raise InputError(f"Row {table.rows[index]}: {faults['count'][1]}.")
    lots, shipped, returned = lots.take(kept), np.nan_to_num(shipped[kept]), returned[kept]
    if np.isnan(returned).all():
        raise InputError("The chart has no returns filled in. Write 0 where a month had none.")
    if reader.captions("start"):
        sent = read_periods(table.columns[reader.captions("start")[0]][kept].tolist())
    else:
        sent = Periods(np.flatnonzero(kept).astype(float), NO_UNIT, False)
    if sent.unit == NO_UNIT and reader.captions("start"):
        sent = sent._replace(unit=unit_named_in(reader.captions("start")[0]) or NO_UNIT)
    _refuse(lots, np.isnan(sent.times), "The month of shipment cannot be read")
    ages, unit = _ages(sent, read_periods(captions), returned, captions)
    returned = np.nan_to_num(returned)
    if mapping.running_totals:
        returned = np.diff(np.maximum.accumulate(returned, axis=1), prepend=0, axis=1)
    _refuse(lots, ((returned > 0) & ~(ages >= 0)).any(axis=1), "Units are returned before they were shipped")
    _refuse(lots, returned.sum(axis=1) > shipped, "More units are returned than were shipped")
    notes = [*table.notes, *reader.notes]
    events = _lives(lots, shipped, returned, ages, notes)
    if totals := phrases.listing(map(str, table.rows[left_out == TOTALS].tolist())):
        notes.append(f"Left out the totals in row {totals}.")
    return Dataset(
        events, dated=False, unit=mapping.age_unit or unit, lives=True, rules=mapping.rules, notes=tuple(notes)
    )


def _refuse(lots: Records, wrong: np.ndarray | np.bool, text: str) -> None:
    if wrong.any():
        rows = phrases.listing(map(str, lots["row"][wrong].tolist()), 5)
        raise InputError(f"{text} in {'rows' if wrong.sum() > 1 else 'row'} {rows}.")


def _ages(sent: Periods, back: Periods, returned: Floats, captions: list[str]) -> tuple[Floats, str]:
    """Of each cell. NaN for those that still lie in the future."""
    if np.isnan(back.times).any():
        raise InputError(f"The caption '{captions[int(np.isnan(back.times).argmax())]}' names no month of return.")
    is_filled, lot, period = ~np.isnan(returned), sent.times[:, None], back.times[None, :]
    if sent.is_calendar and back.is_calendar:
        if min(sent.times.min(), back.times.min()) < 12 and back.unit == "months":  # one of them names no year
            lot = lot - lot.min() + period.min() - (period.min() - lot.min()) % 12
        ages = np.round(period - lot, 6)
        return np.where(period <= back.times[is_filled.any(axis=0)].max(), ages, np.nan), back.unit
    unit = back.unit if back.unit != NO_UNIT else sent.unit
    if unit != sent.unit or not sent.is_calendar:
        lot = np.unique(lot, return_inverse=True)[1].reshape(-1, 1) * (np.diff(back.times)[:1].sum() or 1)
    first = np.where(returned > 0, period, np.inf).min(axis=1, keepdims=True)
    diagonal = period.min() + lot - lot.min()
    is_blank_below = not is_filled[period < diagonal].any() or (is_filled.all() and (first >= diagonal).all())
    if back.is_calendar or ((period < diagonal).any() and is_blank_below and (returned > 0)[1:].any()):
        return period - diagonal + 1, unit  # numbered months of the calendar, where each lot starts one later
    return np.where(lot + period <= (lot + period)[is_filled].max(), period, np.nan), unit


def _lives(lots: Records, shipped: Floats, returned: Floats, ages: Floats, notes: list[str]) -> Records:
    step = float(np.nanmin(np.diff(ages, axis=1), initial=np.inf))
    step = step if np.isfinite(step) else 1.0
    if (returned[ages == 0] > 0).any():
        notes.append("Returns in the period of their own shipment are taken to come after half of it.")
        ages = np.where(ages == 0, step / 2, ages)
    present = np.fmax.reduce(ages, axis=1)
    # The chart may begin long after its first shipments, whose earlier returns it does not show.
    entry = np.where(ages[:, 0] > step, ages[:, 0] - step, np.nan)
    if (unused := ~(present > 0)).any():
        notes.append(f"Left out {phrases.counted(shipped[unused].sum(), 'unit')} with no time in service yet.")
    counts = np.column_stack([returned, np.where(unused, 0, shipped - returned.sum(axis=1))])
    lot, column = np.nonzero(counts)
    return lots.take(lot).changed(
        slice(None),
        time=np.column_stack([ages, present])[lot, column],
        count=counts[lot, column],
        entry=entry[lot],
        kind=np.where(column < returned.shape[1], EventKind.FAILURE.value, EventKind.RUNNING.value).astype(object),
    )
