"""Everything that the window derives from a dataset, worked out in one background job."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError
from engine.log.building import build_log
from engine.log.checks import check_dataset
from engine.log.coverage.flaws import Coverage
from engine.log.dataset import Dataset
from engine.log.event_log import EventLog
from engine.log.observation import observe
from engine.log.remedies import Check
from engine.log.scope import Scope
from engine.log.timeline import Timeline, make_timeline
from engine.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Digest:
    dataset: Dataset
    scope: Scope
    log: EventLog | None
    problem: str  # why there is no log
    checks: list[Check]
    timeline: Timeline
    unusable: Bools  # rows that need mending before they can be analysed

    def why_unusable(self, row: int) -> str:
        return next(check.reason(row) for check in self.checks if row in check.rows)


def make_digest(dataset: Dataset, scope: Scope, progress: Progress = SILENT) -> Digest:
    progress.check()
    observation = None
    with suppress(InputError):  # build_log gives the message
        observation = None if dataset.lives else observe(dataset)
    progress.check()
    try:
        log, problem = build_log(dataset, scope), ""
    except InputError as error:
        log, problem = None, str(error)
    progress.check()
    unusable = np.array(dataset.unreadable)
    if observation:
        unusable[observation.outside] = True
    checks = check_dataset(dataset, observation, log.coverage if log else Coverage())
    progress.check()
    return Digest(dataset, scope, log, problem, checks, make_timeline(dataset, scope, observation), unusable)
