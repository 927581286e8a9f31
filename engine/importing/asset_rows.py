"""What a table says about the assets themselves: windows of observation, groups and operating hours."""

from collections import defaultdict

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import read_number
from engine.importing.mapping import Layout
from engine.log.dataset import ASSET_SCHEMA, EventKind
from engine.log.names import unify
from engine.log.records import Records


def asset_records(reader: ColumnReader, rows: Records, *, list_all: bool = False) -> Records:
    """From 'start' and 'end' rows, and from columns that repeat an asset's properties on its rows."""
    codes, names = unify(rows["asset"])
    if not names:
        codes, names = np.zeros_like(codes), ("",)
    wanted = (codes >= 0) & rows.is_blank("left_out")
    assets = Records.of(ASSET_SCHEMA, len(names), asset=names)
    reader.faults = {}
    properties = {"group": reader.names("group"), "hours_per_week": reader.amounts("hours_per_week", read_number)}
    has_windows = reader.mapping.layout is not Layout.LIVES
    for role, edge in (("since", "start"), ("until", "end")):
        if has_windows and reader.captions(role):
            properties[edge] = reader.times(reader.captions(role)[0], edge)
    for index, faults in reader.faults.items():
        if wanted[index]:
            raise InputError(f"Row {rows['row'][index]}: {next(iter(faults.values()))[1]}.")
    informative = np.full(len(names), False)
    informative[codes[wanted]] = list_all
    for column, values in properties.items():
        given = wanted & ((values != "") if column == "group" else ~np.isnan(values))
        if column in ("start", "end"):
            (np.fmin if column == "start" else np.fmax).at(assets[column], codes[given], values[given])
        else:
            assets[column][codes[given]] = values[given]
        informative[codes[given]] = True
    if not has_windows:
        return assets.take(informative)
    windows = _windows(rows, codes, wanted & ~rows.is_blank("time"))
    owner = np.array([asset for asset, _, _ in windows], dtype=int)
    informative[owner] = False
    listed = assets.take(owner)
    for position, edge in ((1, "start"), (2, "end")):
        times = np.array([window[position] for window in windows], dtype=float)
        listed = listed.changed(~np.isnan(times), **{edge: times[~np.isnan(times)]})
    return assets.take(informative).joined(listed)


def _windows(rows: Records, codes: np.ndarray, wanted: np.ndarray) -> list[tuple[int, float, float]]:
    """Each end closes the window that the last start opened. A further end with no start between extends it."""
    opens = rows["kind"] == "start"
    edges = np.flatnonzero(wanted & (opens | (rows["kind"] == EventKind.RUNNING.value)))
    edges = edges[np.lexsort((opens[edges], rows["time"][edges]))]
    by_asset: dict[int, list[list[float]]] = defaultdict(list)
    for index, asset, time in zip(edges.tolist(), codes[edges].tolist(), rows["time"][edges].tolist(), strict=True):
        own = by_asset[asset]
        if not opens[index]:
            own[-1:] = [[own[-1][0] if own else np.nan, time]]
        elif own and np.isnan(own[-1][1]):
            raise InputError(
                f"Row {rows['row'][index]}: observation starts again, but it has not ended since its last start."
            )
        else:
            own.append([time, np.nan])
    return [(asset, start, end) for asset in sorted(by_asset) for start, end in by_asset[asset]]
