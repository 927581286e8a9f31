"""What a table says about the assets themselves: windows of observation, groups and operating hours."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.values import read_number
from engine.importing.mapping import Layout
from engine.log.dataset import ASSET_SCHEMA, Dataset, EventKind
from engine.log.records import Records
from engine.text import phrases
from engine.text.unifying import are_among, factorize_values, unify_spellings

_MOST_UNSEEN_EVENTS = 7  # if more were due before the first row, the export had not begun; the chance is 0.1%


def asset_records(reader: ColumnReader, rows: Records, *, list_all: bool = False) -> Records:
    """From 'start' and 'end' rows, and from columns that repeat an asset's properties on its rows."""
    says_something = any(map(reader.captions, ("group", "hours_per_week", "since", "until", "type")))
    says_something |= reader.mapping.last_row_ends
    if not says_something and not list_all:
        return Records.of(ASSET_SCHEMA)
    codes, names = unify_spellings(rows["asset"])
    if not names:
        codes, names = np.zeros_like(codes), ("",)
    wanted = (codes >= 0) & rows.is_blank("left_out")
    assets = Records.of(ASSET_SCHEMA, len(names), asset=names)
    reader.faults = {}
    properties: dict[str, np.ndarray] = {"hours_per_week": reader.amounts("hours_per_week", read_number)}
    if reader.captions("group"):
        properties["group"] = reader.names("group")
    has_windows = reader.mapping.layout not in (Layout.LIVES, Layout.STRETCHES)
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
            # The commonest value is written last, so that a stray row does not decide.
            pairs = factorize_values(codes[given] * len(rows) + factorize_values(values[given])[0])[0]
            order = np.argsort(np.bincount(pairs)[pairs] * (not reader.mapping.as_version_1), kind="stable")
            assets[column][codes[given][order]] = values[given][order]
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


def within_the_export(dataset: Dataset) -> Dataset:
    """An asset that entered service long before the export begins is observed only from its first day."""
    times, starts = dataset.events["time"][dataset.usable], dataset.assets["start"]
    if not dataset.dated or len(times) < 2 or not (early := starts < np.floor(times.min())).any():
        return dataset
    first, of_events = np.floor(times.min()), dataset.named_assets[0][dataset.usable]
    unlisted = len(np.setdiff1d(of_events, dataset.named_assets[1]))
    exposure = np.maximum(times.max() + 1 - np.fmax(starts, first), 0).sum() + unlisted * (times.max() + 1 - first)
    if len(times) / exposure * (first - starts[early]).sum() <= _MOST_UNSEEN_EVENTS:
        return dataset
    note = (
        f"{phrases.counted(early.sum(), 'asset')} entered service well before the first row, so observation begins "
        f"with the log, on {dataset.show_time(first)}."
    )
    return replace(dataset, assets=dataset.assets.changed(early, start=first), notes=(*dataset.notes, note))


def _windows(rows: Records, codes: np.ndarray, wanted: np.ndarray) -> list[tuple[int, float, float]]:
    """Each end closes the window that the last start opened. A further end with no start between extends it."""
    edges = np.flatnonzero(wanted & are_among(rows["kind"], ("start", EventKind.RUNNING.value)))
    opens = np.zeros(len(rows), dtype=bool)
    opens[edges] = rows["kind"][edges] == "start"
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
