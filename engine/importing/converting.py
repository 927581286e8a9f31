"""Applies a mapping to a table. Every row is kept: used, unreadable, or left out with its reason."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Texts
from engine.errors import InputError
from engine.importing.asset_rows import asset_records
from engine.importing.cells import values as cells
from engine.importing.cells.columns import ColumnReader
from engine.importing.mapping import Layout, Mapping
from engine.importing.table import SHEET_NAME, SourceTable, is_totals_row
from engine.importing.work_types import UNKNOWN, classify, means_still_running
from engine.log.clock import NO_UNIT
from engine.log.dataset import EVENT_SCHEMA, Dataset, EventKind
from engine.log.names import are_among, distinct, unify
from engine.log.records import FAULTS, Records, filled
from engine.progress import SILENT, Progress
from engine.report import phrases

_TOTALS = "a totals row or a ruled line"
_SLIPPED = "it has more cells than there are captions, so they may have slipped sideways"


@dataclass(frozen=True)
class WorkType:
    value: str
    rows: int
    meaning: str  # a key of WORK_TYPE_LABELS, or UNKNOWN


def convert(table: SourceTable, mapping: Mapping, progress: Progress = SILENT) -> Dataset:
    reader = ColumnReader(table, mapping, progress)
    if not reader.dated and not mapping.captions("age"):
        captions = phrases.listing([caption for caption in table.columns if caption != SHEET_NAME], 12)
        raise InputError(
            f"No column of dates or ages was recognised among {captions}. Say which one holds the time of each "
            "failure (--column start=CAPTION, or --column age=CAPTION)."
        )
    progress.update(0, "Reading the cells")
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
        assets = asset_records(reader, rows)
        if not is_lives:
            is_edge = (rows["kind"] == "start") | (rows["kind"] == EventKind.RUNNING.value)
            rows = rows.take(
                ~(is_edge & rows.is_blank("left_out") & ~rows.is_blank("time")) & ~_only_lists(reader, rows)
            )
    rows = rows.changed(rows["kind"] == "start", kind=EventKind.RUNNING.value)
    unit = NO_UNIT if reader.dated else reader.age_unit
    return Dataset(
        rows,
        assets,
        dated=reader.dated and not is_lives,
        unit="days" if reader.dated and is_lives else unit,
        lives=is_lives,
        rules=mapping.rules,
        notes=(*table.notes, *dict.fromkeys(reader.notes)),
    )


def work_types(table: SourceTable, mapping: Mapping) -> list[WorkType]:
    """The commonest first."""
    if not mapping.captions("type"):
        return []
    codes, names = unify(ColumnReader(table, mapping, SILENT).names("type"))
    rows = np.bincount(codes + 1, minlength=len(names) + 1).tolist()
    found = {value: count for value, count in zip(("", *names), rows, strict=True) if count}
    meanings = classify(found, mapping)
    return [WorkType(value, count, meanings[value]) for value, count in Counter(found).most_common()]


def _is_across(reader: ColumnReader) -> bool:
    layout = reader.mapping.layout
    return layout is Layout.WIDE or (layout is Layout.GAPS and len(reader.captions("age")) > 1)


def _read_rows(reader: ColumnReader) -> Records:
    """One record per row of the table. Its kind may still be 'start'."""
    table = reader.table
    time, elapsed = _times(reader)
    rows = Records.of(
        EVENT_SCHEMA,
        len(table),
        time=time,
        downtime=reader.downtime(elapsed),
        cost=reader.amounts("cost", cells.read_number),
        count=np.nan_to_num(reader.amounts("count", cells.read_count), nan=1.0),
        row=table.rows,
        sheet=table.sheets,
        **{role: reader.names(role) for role in ("asset", "mode", "description", "order", "socket")},
    )
    if not _is_across(reader):
        for index in np.flatnonzero(table.overflowing).tolist():
            written = reader.table.columns[reader.captions("start" if reader.dated else "age")[0]][index]
            reader.faults.setdefault(index, {})["time"] = (cells.as_text(written), _SLIPPED)
    for index, faults in reader.faults.items():
        rows[FAULTS][index] = faults
        if "time" in faults:
            rows["time"][index] = np.nan
    rows["left_out"][:] = _reasons_to_leave_out(reader, rows)
    _fill_names_down(reader, rows)
    _assign_kinds(reader, rows)
    return rows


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
        return _life_in_days(reader, start), unknown
    if not reader.captions("end"):
        return start, unknown
    # An end that cannot be read only fails to give a downtime; with a downtime column it is a mere stand-in.
    faults = {index: dict(own) for index, own in reader.faults.items()}
    elapsed = np.round((reader.moments("end", "downtime", start) - start) * 24, 6)
    if reader.captions("downtime"):
        reader.faults = faults
    return start, elapsed


def _life_in_days(reader: ColumnReader, dates: Floats) -> Floats:
    if reader.captions("end"):
        return reader.moments("end", "time") - dates
    if reader.captions("since"):
        return dates - reader.moments("since", "time")
    raise InputError(
        "A unit's life needs an age, or two dates: when it was installed, and when it failed or was last seen."
    )


def _reasons_to_leave_out(reader: ColumnReader, rows: Records) -> Texts:
    table, reasons = reader.table, filled("", len(rows))
    for caption, values in reader.mapping.excluded.items():
        text = reader.text(table.find(caption))
        matched = are_among(text, values)
        reasons[matched] = f"filtered: {caption} is " + np.where(text[matched] == "", "blank", text[matched])
        if matched.any():
            shown = phrases.listing([value or "blank" for value in values], joiner="or")
            reader.notes.append(f"Left out {phrases.counted(matched.sum(), 'row')} in which {caption} is {shown}.")
    # A totals row has no date. Among ages it may have a sum, so there the asset's name gives it away.
    suspects = (
        rows.is_blank("time") if reader.dated or _is_across(reader) else rows.is_blank("time") | _named_total(rows)
    )
    columns = [column for caption, column in table.columns.items() if caption != SHEET_NAME]
    for index in np.flatnonzero(suspects):
        reader.progress.check()
        if is_totals_row([column[index] for column in columns]):
            reasons[index] = _TOTALS
    return reasons


def _named_total(rows: Records) -> Bools:
    codes, names = distinct(rows["asset"])
    uses = np.bincount(codes)
    return np.array(
        [bool(name) and count == 1 and is_totals_row([name]) for name, count in zip(names, uses, strict=True)]
    )[codes]


def _fill_names_down(reader: ColumnReader, rows: Records) -> None:
    """Where each asset is named once, at the top of its block: merged cells after a trip through CSV."""
    blank = rows.is_blank("asset")
    named = rows["asset"][~blank]
    if (
        reader.mapping.layout is Layout.EVENTS
        and not blank[0]
        and blank.mean() >= 0.5
        and len(set(named)) == len(named)
    ):
        rows["asset"][:] = named[np.cumsum(~blank) - 1]
        reader.notes.append("Each asset is named only once, so its name was carried down to the rows below it.")


def _assign_kinds(reader: ColumnReader, rows: Records) -> None:
    mapping = reader.mapping
    if mapping.captions("type"):
        codes, names = unify(reader.names("type"))
        values = [*names, ""]
        meanings = classify(values, mapping)
        kind = np.array([meanings[value] for value in values], dtype=object)[codes]
        wanted = rows.is_blank("left_out")
        if absent := [v for v in mapping.failure_types if not are_among(np.array(values, dtype=object), (v,)).any()]:
            reader.notes.append(f"No row has the work type {phrases.listing(absent, joiner='or')}.")
        for meaning, note in (
            (
                UNKNOWN,
                "Counted as failures: {} of the unfamiliar work type {}. If some are not, say which are.",
            ),
            ("ignore", "Left out {} of the work type {}."),
        ):
            if (matched := (kind == meaning) & wanted).any():
                listed = phrases.listing([values[code] or "(blank)" for code in np.unique(codes[matched])], 12, "or")
                reader.notes.append(note.format(phrases.counted(matched.sum(), "row"), listed))
        ignored = (kind == "ignore") & wanted
        rows["left_out"][ignored] = np.array([f"work type {v or '(blank)'}" for v in values], dtype=object)[
            codes[ignored]
        ]
        rows["kind"][:] = np.where((kind == UNKNOWN) | (kind == "ignore"), EventKind.FAILURE.value, kind)
    elif mapping.failure_types:
        raise InputError("Failure types were given, but no column of work types was found (--column type=CAPTION).")
    if mapping.layout is Layout.LIVES and mapping.captions("mode"):
        codes, modes = distinct(rows["mode"])
        # With a status column, a failure may simply have no mode.
        running = np.array([means_still_running(mode) and bool(mode or not mapping.captions("type")) for mode in modes])
        rows["kind"][running[codes]] = EventKind.RUNNING.value
        rows["mode"][running[codes]] = ""


def _only_lists(reader: ColumnReader, rows: Records) -> Bools:
    """Rows that name an asset and its end of observation, but no event: it never failed."""
    if not reader.captions("until"):
        return np.zeros(len(rows), dtype=bool)
    has_end = reader.text(reader.captions("until")[0]) != ""
    return has_end & rows.is_blank("time") & rows.is_blank(FAULTS) & rows.is_blank("mode")


def _accumulated(rows: Records) -> Records:
    """Adds up each asset's gaps in the order of the rows."""
    counted = np.flatnonzero(rows["left_out"] != _TOTALS)
    gaps = rows["time"][counted]
    if (wrong := ~(gaps >= 0)).any():
        index = counted[wrong][0]
        _, reason = (rows[FAULTS][index] or {}).get("time", ("", "the time between failures is blank or negative"))
        raise InputError(f"Row {rows['row'][index]}: {reason}. Every later age depends on it, so mend it in the file.")
    asset = unify(rows["asset"][counted])[0]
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
    events = Records.of(EVENT_SCHEMA).joined(*(part.take(kept) for kept, part in parts)).take(order)
    return _accumulated(events) if reader.mapping.layout is Layout.GAPS else events
