"""Carries the user's edits over to another reading of the source, or to a newer export.

Nothing records the edits. They are whatever differs between the dataset and a fresh conversion of its source.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Ints
from engine.importing.conversion.converting import convert
from engine.importing.source import Imported, Source
from engine.importing.table import make_table, sheet_label, sheet_labels
from engine.log.dataset import Dataset
from engine.log.quality.stoppages import merge_reason
from engine.log.records import FAULTS, Records
from engine.progress import Progress
from engine.report import phrases
from engine.text.names import are_among, fold

_PLACE = ("row", "sheet", "lacks_end", FAULTS)
_SETTINGS = ("unit", "lives", "age_from_service", "downtime_off_clock", "line_fields", "one_line")


def as_imported(source: Source, progress: Progress) -> Dataset:
    return convert(
        make_table(source.grids, source.header_row, progress.part(0, 0.2)), source.mapping, progress.part(0.2, 1)
    )


def reread(dataset: Dataset, source: Source, newer: Imported, progress: Progress) -> Imported:
    """`newer` is another reading of the same sheets, or of some of them."""
    base = as_imported(source, progress.part(0, 0.8))
    successor = same_rows(base.events, source, newer.dataset.events, newer.source)
    origin = same_rows(dataset.events, source, base.events, source)
    return replace(newer, dataset=with_edits(dataset, base, newer.dataset, origin, successor))


def same_rows(events: Records, source: Source, others: Records, other_source: Source) -> Ints:
    """For each event, the position among `others` of the one from the same row of the same sheet, or -1."""
    waiting: dict[tuple[object, int], list[int]] = defaultdict(list)
    grid_of = dict(zip(sheet_labels(other_source.grids), other_source.grids, strict=True))
    for position, (label, row) in reversed(list(enumerate(zip(others["sheet"], others["row"].tolist(), strict=True)))):
        waiting[grid_of[label], row].append(position)
    # Projects of version 1 label the rows of a later export by its file, and those of the first not at all.
    grids = {
        label: [g for g in source.grids[::-1] if label in (g.name, sheet_label(g))] for label in set(events["sheet"])
    }
    for label, grid in (*zip(sheet_labels(source.grids), source.grids, strict=True), ("", source.grids[0])):
        grids[label] = [grid] if not source.mapping.as_version_1 else [*grids.get(label, []), grid]
    found = np.full(len(events), -1)
    for position, (label, row) in enumerate(zip(events["sheet"], events["row"].tolist(), strict=True)):
        if candidates := next((waiting[grid, row] for grid in grids[label] if waiting.get((grid, row))), None):
            found[position] = candidates.pop()
    return found


def with_edits(dataset: Dataset, base: Dataset, newer: Dataset, origin: Ints, successor: Ints) -> Dataset:
    """`origin` leads from the rows of `dataset` to those of `base`, and `successor` from there to `newer`."""
    target = np.append(successor, -1)[origin]
    own, events = np.flatnonzero(target >= 0), newer.events
    faults = events[FAULTS].copy()
    for column in (name for name in events.schema if name in base.events.schema and name not in _PLACE):
        if column == "time" and newer.dated != dataset.dated:
            continue
        rows = own[differing(dataset.events.take(own, column), base.events.take(origin[own], column), column)]
        values = dataset.events[column][rows]
        if column == "merge":
            values = values + np.sign(values) * np.abs(events["merge"]).max(initial=0)
        events = events.changed(target[rows], **{column: values}) if len(rows) else events
        for row, new in zip(rows.tolist(), target[rows].tolist(), strict=True):
            kept = {name: fault for name, fault in (faults[new] or {}).items() if name != column}
            typed = {name: fault for name, fault in (dataset.events[FAULTS][row] or {}).items() if name == column}
            faults[new] = kept | typed or None
    deleted = np.setdiff1d(successor, target)
    typed_rows = dataset.events.take(origin < 0).conformed(events.schema)
    # Past every row of the source, so that they are never mistaken for one.
    numbers = events["row"].max(initial=0) + 1 + np.arange(len(typed_rows))
    typed_rows = typed_rows.changed(slice(None), row=numbers, sheet="")
    events = events.changed(slice(None), **{FAULTS: faults}).without(deleted[deleted >= 0]).joined(typed_rows)
    events = _naming_leaders(replace(newer, events=events))
    settings = {name: getattr(dataset, name) for name in _SETTINGS if getattr(dataset, name) != getattr(base, name)}
    assets = (
        _assets_with_edits(dataset.assets, base.assets, newer.assets) if newer.dated == dataset.dated else newer.assets
    )
    first_day = dataset.first_day if newer.dated else None
    return replace(
        newer,
        events=events,
        assets=assets,
        rules=dataset.rules,
        first_day=first_day,
        overruled=dataset.overruled,
        **settings,
    )


def edited_rows(dataset: Dataset, base: Dataset, origin: Ints) -> Ints:
    rows = np.flatnonzero(origin >= 0)
    own, before = dataset.events.take(rows), base.events.take(origin[rows])
    columns = (name for name in own.schema if name in before.schema and name not in _PLACE)
    return rows[np.logical_or.reduce([differing(own, before, name) for name in columns])]


def differing(events: Records, others: Records, column: str) -> Bools:
    """Row for row. A cell that cannot be read differs by its text."""
    own, other = events[column], others[column]
    result = ~np.isclose(own, other, rtol=1e-12, atol=1e-7, equal_nan=True) if own.dtype == float else own != other
    if column == "downtime":
        result &= ~(np.isnan(own) & (other == 0))  # earlier releases left a stop of 0 days blank
    for row in np.union1d(events.faulty_rows(), others.faulty_rows()).tolist():
        texts = [(each[FAULTS][row] or {}).get(column, ("",))[0] for each in (events, others)]
        result[row] |= texts[0] != texts[1]
    return result


def _naming_leaders(dataset: Dataset) -> Records:
    """The row that others were merged into may have another number now."""
    events, merge = dataset.events, dataset.events["merge"]
    leaders = {merge[row]: row for row in np.flatnonzero(merge > 0).tolist()}
    rows = [
        row for row in np.flatnonzero((merge < 0) & ~events.is_blank("left_out")).tolist() if -merge[row] in leaders
    ]
    return events.changed(rows, left_out=[merge_reason(dataset, leaders[-merge[row]]) for row in rows])


def _assets_with_edits(current: Records, base: Records, newer: Records) -> Records:
    """An asset takes its new windows, unless the user has changed its own."""

    def by_asset(records: Records) -> dict[str, list[str]]:
        rows: dict[str, list[str]] = defaultdict(list)
        for name, *values in zip(*(column.tolist() for column in records.columns.values()), strict=True):
            rows[fold(name)].append(repr(values))
        return rows

    now, before = by_asset(current), by_asset(base)
    edited = tuple(name for name in {*now, *before} if now.get(name) != before.get(name))
    return current.take(are_among(current["asset"], edited)).joined(newer.take(~are_among(newer["asset"], edited)))


def describe_edits(dataset: Dataset, source: Source, progress: Progress) -> str:
    """For a report, whose reader may compare it with the file. Empty if there are none."""
    base = as_imported(source, progress)
    origin = same_rows(dataset.events, source, base.events, source)
    counts: dict[str, float] = {
        "changed": len(edited_rows(dataset, base, origin)),
        "added": int(np.count_nonzero((origin < 0) & dataset.usable)),
        "deleted": len(base.events) - int(np.count_nonzero(origin >= 0)),
    }
    return phrases.listing(f"{phrases.counted(count, 'row')} {what}" for what, count in counts.items() if count)
