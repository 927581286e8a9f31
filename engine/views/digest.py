"""Everything that the window derives from a dataset, worked out in one background job."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError
from engine.log.building import LogBuilder
from engine.log.dataset import Dataset
from engine.log.event_log import EventLog
from engine.log.lives import contradictions
from engine.log.quality.flaws import Coverage
from engine.log.quality.remedies import Check
from engine.log.quality.row_checks import check_dataset
from engine.log.scope import Scope
from engine.progress import SILENT, Progress
from engine.views.timeline import Timeline, make_timeline


@dataclass(frozen=True, eq=False)
class Digest:
    builder: LogBuilder
    scope: Scope
    whole: EventLog | None  # whatever the scope
    log: EventLog | None
    problem: str  # why there is no log
    checks: list[Check]
    timeline: Timeline
    unusable: Bools  # rows that need mending before they can be analysed
    wants_modes: bool  # worked out here, off the window's thread

    @property
    def dataset(self) -> Dataset:
        return self.builder.dataset

    @property
    def labels(self) -> Mapping[str, str]:
        return self.whole.labels if self.whole else {}

    def why_unusable(self, row: int) -> str:
        return next(check.reason(row) for check in self.checks if row in check.rows)


def make_digest(dataset: Dataset, scope: Scope, earlier: Digest | None = None, progress: Progress = SILENT) -> Digest:
    """What does not depend on the scope is taken over from an earlier digest of the same dataset."""
    progress.check()
    earlier = earlier if earlier and earlier.dataset is dataset else None
    builder, observation = earlier.builder if earlier else LogBuilder(dataset), None
    with suppress(InputError):  # building the log gives the message
        observation = None if dataset.lives else builder.observation
    progress.check()
    whole, log, problem = None, None, ""
    try:
        whole = builder.log()
        log = whole.in_scope(scope)
    except InputError as error:
        problem = str(error)
    progress.check()
    unusable = np.array(dataset.unreadable)
    if observation:
        unusable[observation.outside] = True
    for found in contradictions(dataset) if dataset.lives else ():
        unusable[found.rows] = True
    checks = earlier.checks if earlier else check_dataset(dataset, observation, whole.coverage if whole else Coverage())
    progress.check()
    return Digest(
        builder,
        scope,
        whole,
        log,
        problem,
        checks,
        make_timeline(dataset, scope, observation),
        unusable,
        dataset.wants_modes,
    )
