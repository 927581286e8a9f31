"""Repair logs whose rows say themselves how long each asset was observed."""

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.log.dataset import ASSET_SCHEMA, EventKind
from engine.log.records import Records
from engine.text.names import unify


def windows_of_stretches(reader: ColumnReader, rows: Records, assets: Records) -> Records:
    """Each row runs from a start to a stop. Stretches that touch are one window. `assets` has the other properties."""
    if not reader.captions("since") or not reader.captions("age"):
        raise InputError(
            "Start and stop rows need two columns of ages (--column since=CAPTION for the start, and --column "
            "age=CAPTION for the stop)."
        )
    start, stop = reader.times(reader.captions("since")[0], "start"), rows["time"]
    codes, names = unify(rows["asset"])
    # A row that is left out for its work type was still a time of observation.
    is_observed = rows.is_blank("left_out") | np.char.startswith(rows["left_out"].astype(str), "work type")
    kept = np.flatnonzero(is_observed & ~np.isnan(stop) & ((codes >= 0) | (not names)))
    kept = kept[np.lexsort((stop[kept], start[kept], codes[kept]))]
    start, stop, follows = start[kept], stop[kept], np.diff(codes[kept], prepend=-2) == 0
    gap = np.round(start - np.roll(stop, 1), 9)
    for wrong, fault in (
        (np.isnan(start), "its start is blank or not a number"),
        (stop < start, "it stops before it starts"),
        (follows & (gap < 0), "it starts before another row of the same asset has stopped"),
    ):
        if wrong.any():
            raise InputError(f"Row {rows['row'][kept[wrong]].min()}: {fault}.")
    opens = ~follows | (gap > 0)
    owners = np.array([*names, ""], dtype=object)[codes[kept[opens]]]
    place = {name: index for index, name in enumerate(assets["asset"])}
    windows = assets.joined(Records.of(ASSET_SCHEMA, 1)).take(np.array([place.get(own, -1) for own in owners], int))
    return windows.changed(slice(None), asset=owners, start=start[opens], end=stop[np.roll(opens, -1)])


def ended_by_last_rows(rows: Records) -> Records:
    """Each asset's latest row is its end of observation. Of two at the same age it is the one that cost nothing."""
    kept = np.flatnonzero(rows.is_blank("left_out") & ~rows.is_blank("time"))
    codes = unify(rows["asset"][kept])[0]
    is_free = (rows["cost"][kept] == 0) | (rows["count"][kept] == 0)
    order = np.lexsort((is_free, rows["time"][kept], codes))
    return rows.changed(kept[order][np.diff(codes[order], append=-2) != 0], kind=EventKind.RUNNING.value)
