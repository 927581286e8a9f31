"""Everything that the window derives from a dataset, worked out in one background job."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError
from engine.log.assets.observation import Observation
from engine.log.building import LogBuilder
from engine.log.dataset import Dataset
from engine.log.event_log import EventLog
from engine.log.lives import find_contradictions
from engine.log.quality.data_checks import DataCheck, check_dataset
from engine.log.quality.issues import Coverage
from engine.log.scope import Scope
from engine.progress import SILENT, Progress
from engine.views.timeline import Timeline, make_timeline


@dataclass(frozen=True, eq=False)
class Digest:
    """The logs, the data checks and the timeline of one dataset in one scope. It exists even if the data has errors."""

    builder: LogBuilder
    scope: Scope
    whole: EventLog | None  # the log of the whole dataset, if that can be built
    log: EventLog | None  # the log of the scope, if that can be built
    problem: str  # why there is no log
    checks: list[DataCheck]
    timeline: Timeline
    unusable: Bools  # rows that need mending before they can be analysed
    wants_modes: bool  # Dataset.wants_modes, which is too slow for the window's thread

    @property
    def dataset(self) -> Dataset:
        """Return the dataset from which this was worked out."""
        return self.builder.dataset

    @property
    def labels(self) -> Mapping[str, str]:
        """Return each asset's code with its name beside it, where the log gives names."""
        return self.whole.labels if self.whole else {}

    def why_unusable(self, row: int) -> str:
        """Return what is wrong with an unusable row, in the words of the first data check that lists it."""
        return next(check.reason(row) for check in self.checks if row in check.rows)


def make_digest(dataset: Dataset, scope: Scope, earlier: Digest | None = None, progress: Progress = SILENT) -> Digest:
    """Return the digest of a dataset in a scope.

    If `earlier` is a digest of the same dataset, all that does not depend on the scope is taken over from it.
    """
    progress.check()
    if earlier and earlier.dataset is not dataset:
        earlier = None
    builder = earlier.builder if earlier else LogBuilder(dataset)
    observation = _observation_or_none(builder)
    progress.check()

    whole = None
    log = None
    problem = ""
    try:
        whole = builder.log()
        log = whole.in_scope(scope)
    except InputError as error:
        problem = str(error)
    progress.check()

    coverage = whole.coverage if whole else Coverage()
    checks = earlier.checks if earlier else check_dataset(dataset, observation, coverage)
    progress.check()
    return Digest(
        builder=builder,
        scope=scope,
        whole=whole,
        log=log,
        problem=problem,
        checks=checks,
        timeline=make_timeline(dataset, scope, observation),
        unusable=_need_mending(dataset, observation),
        wants_modes=dataset.wants_modes,
    )


def _observation_or_none(builder: LogBuilder) -> Observation | None:
    """Return when the assets were observed, or None for life data and for a table of assets with errors."""
    if builder.dataset.lives:
        return None
    try:
        return builder.observation
    except InputError:
        return None  # building the log gives the message


def _need_mending(dataset: Dataset, observation: Observation | None) -> Bools:
    """Return for each row whether it is unreadable, lies outside observation, or has impossible ages."""
    needs_mending = np.array(dataset.unreadable)
    if observation:
        needs_mending[observation.outside] = True
    for contradiction in find_contradictions(dataset):
        needs_mending[contradiction.rows] = True
    return needs_mending
