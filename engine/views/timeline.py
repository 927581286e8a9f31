"""The events and windows of a dataset, laid out for the event plot. It works on data with errors too."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.assets.observation import Observation, event_times
from engine.log.building import number_modes
from engine.log.dataset import Dataset
from engine.log.records import Records
from engine.log.scope import Scope
from engine.log.selecting import are_names_chosen, has_chosen_fields
from engine.models.recurrence.histories import Windows


@dataclass(frozen=True, eq=False)
class Timeline:
    """Where each row of a dataset lies in the event plot. The arrays have one entry per row."""

    in_scope: Bools  # also rows that are left out, or cannot be read
    shown: Bools  # in the scope, and usable
    time: Floats  # an age, or days since 1970
    asset: Ints  # index into `assets`; -1 if it names none
    mode: Ints  # index into `modes`; -1 for what is not a failure
    assets: tuple[str, ...]
    modes: tuple[str, ...]
    windows: Windows | None  # of observation; None for life data, and if they are in error


def are_rows_in_scope(dataset: Dataset, scope: Scope) -> Bools:
    """Return for each row whether it lies in a scope, even if it is left out or cannot be read."""
    asset, _, assets = dataset.named_assets
    mode, modes = number_modes(dataset)
    # The added entries serve the rows that have no asset or no mode, whose number is -1.
    is_inside = np.append(are_names_chosen(assets, scope.assets), scope.assets is None)[asset]
    is_inside &= np.append(are_names_chosen(modes, scope.modes), scope.modes is None)[mode]
    is_inside &= has_chosen_fields(dataset, scope)
    time = np.floor(dataset.events["time"]) if dataset.dated else dataset.events["time"]
    if scope.start is not None:
        is_inside &= time >= scope.start
    if scope.end is not None:
        is_inside &= time <= scope.end
    return is_inside


def with_modes_in_use(dataset: Dataset) -> Records:
    """Return the events with the mode that the analyses use in place of the one that was logged."""
    mode, names = dataset.named_modes
    has_mode = mode >= 0
    return dataset.events.changed(has_mode, mode=np.array(names, dtype=object)[mode[has_mode]])


def make_timeline(dataset: Dataset, scope: Scope, observation: Observation | None) -> Timeline:
    """Return the timeline of all rows of a dataset, with those in the scope marked."""
    asset, _, assets = dataset.named_assets
    mode, modes = number_modes(dataset)
    in_scope = are_rows_in_scope(dataset, scope)
    return Timeline(
        in_scope=in_scope,
        shown=in_scope & dataset.usable,
        time=event_times(dataset),
        asset=asset,
        mode=mode,
        assets=assets,
        modes=modes,
        windows=observation.windows if observation else None,
    )
