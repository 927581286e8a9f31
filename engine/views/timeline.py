"""The events and windows of a dataset, laid out for the event plot. It works on data with errors too."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.assets.observation import Observation, event_times
from engine.log.building import mode_labels
from engine.log.dataset import Dataset
from engine.log.scope import Scope
from engine.log.selecting import chosen_names, rows_by_fields
from engine.models.recurrence.histories import Windows


@dataclass(frozen=True, eq=False)
class Timeline:
    """The arrays have one entry per row of the dataset."""

    in_scope: Bools  # also rows that are left out, or cannot be read
    shown: Bools
    time: Floats
    asset: Ints
    mode: Ints  # -1 for what is not a failure
    assets: tuple[str, ...]
    modes: tuple[str, ...]
    chosen_assets: Bools
    chosen_modes: Bools
    windows: Windows | None


def rows_in(dataset: Dataset, scope: Scope) -> Bools:
    (asset, _, assets), (mode, modes) = dataset.named_assets, mode_labels(dataset)
    rows = np.append(chosen_names(assets, scope.assets), scope.assets is None)[asset] & rows_by_fields(dataset, scope)
    rows &= np.append(chosen_names(modes, scope.modes), scope.modes is None)[mode]
    time = np.floor(dataset.events["time"]) if dataset.dated else dataset.events["time"]
    if scope.start is not None:
        rows &= time >= scope.start
    return rows if scope.end is None else rows & (time <= scope.end)


def make_timeline(dataset: Dataset, scope: Scope, observation: Observation | None) -> Timeline:
    asset, _, assets = dataset.named_assets
    mode, modes = mode_labels(dataset)
    chosen_assets, chosen_modes = chosen_names(assets, scope.assets), chosen_names(modes, scope.modes)
    time, in_scope = event_times(dataset), rows_in(dataset, scope)
    shown, windows = in_scope & dataset.usable, observation.windows if observation else None
    return Timeline(in_scope, shown, time, asset, mode, assets, modes, chosen_assets, chosen_modes, windows)
