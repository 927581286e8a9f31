"""The events and windows of a dataset, laid out for the event plot. It works on data with errors too."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.building import mode_labels
from engine.log.dataset import Dataset
from engine.log.observation import Observation, event_times
from engine.log.scope import Scope, chosen_names
from engine.models.recurrence.histories import Windows


@dataclass(frozen=True, eq=False)
class Timeline:
    """The arrays have one entry per row of the dataset."""

    shown: Bools
    time: Floats
    asset: Ints
    mode: Ints  # -1 for what is not a failure
    assets: tuple[str, ...]
    modes: tuple[str, ...]
    chosen_assets: Bools
    chosen_modes: Bools
    windows: Windows | None


def make_timeline(dataset: Dataset, scope: Scope, observation: Observation | None) -> Timeline:
    asset, _, assets = dataset.named_assets
    mode, modes = mode_labels(dataset)
    chosen_assets, chosen_modes = chosen_names(assets, scope.assets), chosen_names(modes, scope.modes)
    shown = dataset.usable & np.append(chosen_assets, True)[asset] & np.append(chosen_modes, True)[mode]
    shown &= scope.rows_by_fields(dataset)
    windows = observation.windows if observation else None
    return Timeline(shown, event_times(dataset), asset, mode, assets, modes, chosen_assets, chosen_modes, windows)
