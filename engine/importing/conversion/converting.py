"""Applies a mapping to a table. Every row is kept: used, unreadable, or left out with its reason."""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.importing.cells import values as cells
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.downtime import longest_cause, read_downtime
from engine.importing.conversion.asset_rows import asset_records, within_the_export
from engine.importing.conversion.row_kinds import TOTALS, assign_kinds, reasons_to_leave_out
from engine.importing.life_tables.coding_summary import describe_coding
from engine.importing.life_tables.dated import lives_between_dates
from engine.importing.life_tables.returns import returns_as_lives
from engine.importing.life_tables.rows import read_life_bounds, rows_as_lives
from engine.importing.life_tables.stretches import windows_of_stretches, with_last_rows_as_ends
from engine.importing.mapping import LIFE_ROLES, ROLE_LABELS, Layout, Mapping, Merge
from engine.importing.table import SourceTable
from engine.log.clock import NO_UNIT
from engine.log.dataset import Dataset, EventKind, as_in_version_1, event_schema, field_column
from engine.log.quality import stoppages
from engine.log.records import FAULTS, Records, filled
from engine.progress import SILENT, Progress
from engine.text import phrases
from engine.text.unifying import are_among, unify_spellings

_SLIPPED = "it has more cells than there are captions, so they may have slipped sideways"


def convert(table: SourceTable, mapping: Mapping, progress: Progress = SILENT) -> Dataset:
    reader = ColumnReader(table, mapping, progress)
    progress.update(0, "Reading the cells")
    if mapping.layout is not Layout.LIVES and (role := next(filter(mapping.captions, LIFE_ROLES), None)):
        raise InputError(
            f"'{ROLE_LABELS[role]}' is a column of life tables. Choose that layout.", flag="--layout lives"
        )
    if mapping.layout is Layout.RETURNS:
        return returns_as_lives(reader)
    rows = _read_rows(reader)
    progress.update(0.8)
    is_lives = mapping.layout is Layout.LIVES
    if _is_across(reader):
        if not mapping.captions("asset"):
            rows["asset"][:] = [f"Row {row}" for row in rows["row"]]
        assets = asset_records(reader, rows, list_all=True)
        rows = _spread(reader, rows)
    else:
        if mapping.layout is Layout.GAPS:
            rows = _accumulated(rows)
        if mapping.last_row_ends and not is_lives:
            rows = with_last_rows_as_ends(rows)
        assets = asset_records(reader, rows)
        if is_lives:
            rows = lives_between_dates(reader, rows) if reader.dated else rows_as_lives(reader, rows)
        elif mapping.layout is Layout.STRETCHES:
            assets = windows_of_stretches(reader, rows, assets)
        elif not is_lives and (mapping.captions("type") or mapping.captions("until") or mapping.last_row_ends):
            is_edge = (rows["kind"] == "start") | (rows["kind"] == EventKind.RUNNING.value)
            is_edge &= ~_alone_holds_fields(reader, rows, is_edge)
            rows = rows.take(
                ~(is_edge & rows.is_blank("left_out") & ~rows.is_blank("time")) & ~_only_lists(reader, rows)
            )
    if mapping.captions("type") and (starts := rows["kind"] == "start").any():
        rows = rows.changed(starts, kind=EventKind.RUNNING.value)
    if mapping.captions("type") and (found := are_among(rows["kind"], ("before", "between"))).any():
        rows = rows.changed(found, kind=EventKind.FAILURE.value)
    unit = NO_UNIT if reader.dated else reader.age_unit
    dataset = Dataset(
        rows,
        assets,
        dated=reader.dated and not is_lives,
        unit="days" if reader.dated and is_lives else unit,
        lives=is_lives,
        rules=mapping.rules,
        notes=(*table.notes, *dict.fromkeys(reader.notes)),
        type_field=next(iter(mapping.captions("type")), ""),
        line_fields=mapping.line,
        one_line=mapping.one_line,
        coding=describe_coding(reader, rows["kind"])
        if is_lives or mapping.layout is Layout.STRETCHES or mapping.last_row_ends
        else "",
    )
    if mapping.as_version_1:
        return as_in_version_1(dataset)
    return _merged(within_the_export(dataset) if mapping.captions("since") else dataset, mapping.merge)


def _merged(dataset: Dataset, merge: Merge) -> Dataset:
    if merge is Merge.NONE:
        return dataset
    leader = stoppages.same_order(dataset) if merge is Merge.ORDER else stoppages.duplicates(dataset)
    rows = stoppages.followers(leader)
    if merge is Merge.ORDER:
        dataset, note = stoppages.merged(dataset, leader), "Merged {} into the first row of the same order."
    else:
        events = dataset.events.changed(rows, left_out="a duplicate")
        dataset, note = replace(dataset, events=events), "Left out {} identical to an earlier one."
    return replace(dataset, notes=(*dataset.notes, note.format(phrases.counted(len(rows), "row"))))


def _is_across(reader: ColumnReader) -> bool:
    layout = reader.mapping.layout
    return layout is Layout.WIDE or (layout is Layout.GAPS and len(reader.captions("age")) > 1)


def _read_rows(reader: ColumnReader) -> Records:
    """One record per row of the table. Its kind may still be 'start'."""
    table = reader.table
    mapping = reader.mapping
    if mapping.layout is Layout.LIVES and not reader.dated and len(reader.captions("age")) == 1:
        (last_good, time), elapsed = read_life_bounds(reader), np.full(len(table), np.nan)
    else:
        (time, elapsed), last_good = _times(reader), np.full(len(table), np.nan)
    names = {
        role: reader.names(role)
        for role in ("asset", "mode", "description", "order", "socket")
        if reader.captions(role)
    }
    if len(reader.captions("mode")) > 1 and set(reader.captions("mode")) == set(reader.captions("downtime")):
        names["mode"] = longest_cause(reader)
    # A newer export may lack a field, which is no reason to refuse it.
    kept = tuple(dict.fromkeys((*mapping.fields, *mapping.line)))
    fields = {field_column(name): reader.text(own) for name in kept if (own := table.spelling_of(name))}
    rows = Records.of(
        event_schema(kept),
        len(table),
        time=time,
        last_good=last_good,
        downtime=read_downtime(reader, elapsed),
        cost=reader.amounts("cost", cells.read_number),
        count=np.nan_to_num(reader.amounts("count", cells.read_count), nan=1.0),
        row=table.row_numbers,
        sheet=table.sheets,
        **names,
        **fields,
    )
    if not _is_across(reader):
        for index in np.flatnonzero(table.has_extra_cells).tolist():
            written = reader.table.columns[reader.captions("start" if reader.dated else "age")[0]][index]
            reader.faults.setdefault(index, {})["time"] = (cells.as_text(written), _SLIPPED)
    for index, faults in reader.faults.items():
        rows[FAULTS][index] = faults
        if "time" in faults:
            rows["time"][index] = np.nan
    rows["left_out"][:] = reasons_to_leave_out(reader, rows, not _is_across(reader))
    if reader.captions("asset"):
        _fill_names_down(reader, rows)
    if reader.dated and mapping.layout is Layout.EVENTS and not mapping.as_version_1 and np.isnan(time).any():
        elapsed = _fill_dates_down(reader, rows, elapsed)
    assign_kinds(reader, rows)
    if reader.dated and mapping.layout is Layout.EVENTS and reader.captions("end"):
        rows["lacks_end"][:] = _lacks_end(rows, elapsed)
    return rows


def _lacks_end(rows: Records, elapsed: Floats) -> Bools:
    """Return for each row whether its end is blank although most failures have one."""
    is_counted = (rows["kind"] == EventKind.FAILURE.value) & rows.is_blank("left_out") & ~rows.is_blank("time")
    is_blank = is_counted & np.isnan(elapsed)
    return is_blank & rows.is_blank(FAULTS) & (2 * is_blank.sum() < is_counted.sum())


def _times(reader: ColumnReader) -> tuple[Floats, Floats]:
    """Each row's time, and the hours from its start to its end."""
    unknown = np.full(len(reader.table), np.nan)
    if _is_across(reader):
        return unknown, unknown
    if not reader.dated:
        if len(captions := reader.captions("age")) > 1:
            raise InputError("Several columns are ages. Keep one, or choose the layout with failures across.")
        return reader.times(captions[0], "time"), unknown
    if reader.mapping.layout is Layout.GAPS:
        raise InputError("Times between failures need a column of numbers, with the role Age.")
    start = reader.moments("start", "time")
    if reader.mapping.layout is Layout.LIVES:
        return start, unknown
    if not reader.captions("end"):
        return start, unknown
    # An end that cannot be read only fails to give a downtime; with a downtime column it is a mere stand-in.
    faults = {index: dict(own) for index, own in reader.faults.items()}
    elapsed = reader.elapsed_hours(start)
    if reader.captions("downtime"):
        reader.faults = faults
    return start, elapsed


def _fill_names_down(reader: ColumnReader, rows: Records) -> None:
    """Where each asset is named once, at the top of its block: merged cells after a trip through CSV."""
    blank = rows.is_blank("asset")
    if reader.mapping.layout is not Layout.EVENTS or blank[0] or blank.mean() < 0.5:
        return
    named = rows["asset"][~blank]
    # In a log that runs by date, a blank is a row that names no asset.
    in_blocks = len(named) == 1 or reader.mapping.as_version_1 or (np.diff(rows["time"])[~blank[1:]] < 0).any()
    if len(set(named)) == len(named) and (in_blocks or len(named) < 5):
        rows["asset"][:] = named[np.cumsum(~blank) - 1]
        reader.notes.append("Each asset is named only once, so its name was carried down to the rows below it.")


def _fill_dates_down(reader: ColumnReader, rows: Records, elapsed: Floats) -> Floats:
    """Carry each date down where it is written only on its day's first row, and return the hours to each end."""
    cells = reader.table.columns[reader.captions("start")[0]]
    blank = (cells == "") & rows.is_blank("time") & rows.is_blank("left_out")
    days = np.floor(rows["time"][known := ~rows.is_blank("time")])
    if blank.mean() < 0.2 or not known[0] or len(days) < 3 or np.mean(np.diff(days) > 0) < 0.9:
        return elapsed
    # The date comes from above, but the time of day and the end are the row's own.
    columns = {reader.captions("start")[0]: np.where(blank, cells[known][np.cumsum(known) - 1], cells)}
    table = replace(reader.table, columns=reader.table.columns | columns, _distinct={})
    again = ColumnReader(table, reader.mapping, reader.progress)
    rows["time"][:], elapsed = _times(again)
    rows["downtime"][:] = read_downtime(again, elapsed)
    reader.notes.append("Each day is written only once, so its date was carried down to the rows below it.")
    return elapsed


def _alone_holds_fields(reader: ColumnReader, rows: Records, is_edge: Bools) -> Bools:
    """The rows of an asset without events stay, where they say something of it such as its make."""
    mapping = reader.mapping
    if reader.dated or mapping.as_version_1 or set(mapping.fields) <= {*mapping.captions("type")}:
        return np.zeros(len(rows), dtype=bool)
    codes = unify_spellings(rows["asset"])[0]
    return ~np.isin(codes, codes[~is_edge]) & (rows["kind"] == EventKind.RUNNING.value)


def _only_lists(reader: ColumnReader, rows: Records) -> Bools:
    """Rows that name an asset and its end of observation, but no event: it never failed."""
    if not reader.captions("until"):
        return np.zeros(len(rows), dtype=bool)
    has_end = reader.text(reader.captions("until")[0]) != ""
    return has_end & rows.is_blank("time") & rows.is_blank(FAULTS) & rows.is_blank("mode")


def _accumulated(rows: Records) -> Records:
    """Adds up each asset's gaps in the order of the rows."""
    counted = np.flatnonzero(rows["left_out"] != TOTALS)
    gaps = rows["time"][counted]
    if (wrong := ~(gaps >= 0)).any():
        index = counted[wrong][0]
        _, reason = (rows[FAULTS][index] or {}).get("time", ("", "the time between failures is blank or negative"))
        raise InputError(f"Row {rows['row'][index]}: {reason}. Every later age depends on it, so mend it in the file.")
    asset = unify_spellings(rows["asset"][counted])[0]
    order = np.argsort(asset, kind="stable")
    blocks = np.split(gaps[order], np.flatnonzero(np.diff(asset[order])) + 1)
    return rows.changed(counted[order], time=np.round(np.concatenate([np.cumsum(block) for block in blocks]), 10))


def _spread(reader: ColumnReader, machines: Records) -> Records:
    """From a row per machine to a row per failure."""
    parts = []
    for caption in reader.captions("start" if reader.dated else "age"):
        reader.faults = {}
        time, faults = reader.times(caption, "time"), filled(None, len(machines))
        for index, own in reader.faults.items():
            faults[index] = own
        part = machines.changed(slice(None), time=time, downtime=np.nan, cost=np.nan, **{FAULTS: faults})
        parts.append((np.flatnonzero(~np.isnan(time) | faults.astype(bool)), part))
    order = np.argsort(np.concatenate([kept for kept, _ in parts]), kind="stable")
    events = Records.of(machines.schema).joined(*(part.take(kept) for kept, part in parts)).take(order)
    return _accumulated(events) if reader.mapping.layout is Layout.GAPS else events
