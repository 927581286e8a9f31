"""Spots assets that were probably not in service for the whole period. A common window would fake a trend."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.log.dataset import ASSET_SCHEMA, NO_ASSET, Dataset
from engine.log.observation import Observation
from engine.log.records import Records
from engine.models.recurrence.silences import is_improbable_silence
from engine.report import phrases


@dataclass(frozen=True, eq=False)
class Silences:
    """Per asset."""

    first: Floats
    last: Floats
    late: Bools
    early: Bools

    def doubtful(self, dataset: Dataset, among: Bools | bool = True) -> tuple[str, ...]:
        return tuple(dataset.named_assets[2][index] for index in np.flatnonzero((self.late | self.early) & among))

    def spans(self, dataset: Dataset) -> tuple[str, ...]:
        names, show = dataset.named_assets[2], dataset.show_time
        return tuple(
            f"{names[index]}: events from {show(self.first[index])} to {show(self.last[index])}"
            for index in np.flatnonzero(self.late | self.early)[:1000]
        )


def find_silences(dataset: Dataset, observation: Observation) -> Silences:
    of_events, _, names = dataset.named_assets
    asset, time = of_events[dataset.usable], observation.times[dataset.usable]
    first, last = np.full(len(names), np.nan), np.full(len(names), np.nan)
    np.fmin.at(first, asset, time)
    np.fmax.at(last, asset, time)
    late, early = np.zeros(len(names), dtype=bool), np.zeros(len(names), dtype=bool)
    if dataset.dated:
        windows, system = observation.windows, observation.windows.system
        events = np.bincount(asset, minlength=len(names))[system]
        length = np.maximum(windows.end - windows.start, 1e-9)
        for flagged, silence, is_default in (
            (late, first[system] - windows.start, observation.default_start),
            (early, windows.end - last[system], observation.default_end),
        ):
            flagged[system[is_improbable_silence(silence / length, events, len(names)) & is_default]] = True
    if NO_ASSET in names:
        late[names.index(NO_ASSET)] = early[names.index(NO_ASSET)] = False
    return Silences(first, last, late, early)


def service_warning(names: tuple[str, ...]) -> str:
    return (
        f"{phrases.assets(names)} {'was' if len(names) == 1 else 'were'} probably not in service for the whole "
        "period: the log is silent for too long at the start or end. This can fake a trend or a lemon, and inflates "
        "the MTBF. Give service dates under Assets, or use each asset's own span."
    )


def with_own_spans(dataset: Dataset, silences: Silences, *, every_asset: bool) -> Dataset:
    """Observation runs from the day of an asset's first event to that of its last, where no date was given."""
    _, of_rows, names = dataset.named_assets
    late, early = (~np.isnan(silences.first),) * 2 if every_asset else (silences.late, silences.early)
    added = np.setdiff1d(np.flatnonzero(late | early), of_rows)
    assets = dataset.assets.joined(Records.of(ASSET_SCHEMA, len(added), asset=[names[index] for index in added]))
    number = np.append(of_rows, added)
    for edge, flagged, time in (("start", late, silences.first), ("end", early, silences.last)):
        rows = flagged[number] & (number >= 0) & assets.is_blank(edge)
        assets = assets.changed(rows, **{edge: np.floor(time[number[rows]])})
    return replace(dataset, assets=assets)
