"""The rules while they are being edited, with undo, and the review of them that is worked out in the background."""

import time
from collections.abc import Callable
from functools import cache, partial

from PySide6.QtCore import QObject, Signal

from engine.importing.failure_texts import failures_of
from engine.jobs import Job
from engine.modes.failures import Failures
from engine.modes.proposal import Basis
from engine.modes.proposing import propose
from engine.modes.review import Review, make_review
from engine.modes.rules import ModeRules
from engine.modes.teaching import taught
from engine.progress import Progress
from gui.app.document import Document

_LANE = "mode review"
_PAUSE_SECONDS = 0.2


class Draft(QObject):
    changed = Signal()  # the rules
    reviewed = Signal()
    busy_changed = Signal()
    progressed = Signal(float, str)
    refused = Signal(object)  # an InputError

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = document.jobs
        self.rules = self._shown = document.dataset.rules
        self.review: Review | None = None
        self.earlier: list[ModeRules] = []
        self._job: Job | None = None
        self._failures = cache(partial(failures_of, document.dataset))

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def look(self) -> None:
        """Reviews the rules as they are."""
        self._start(partial(_reviewed, self._failures, self.rules))

    def use(self, rules: ModeRules) -> None:
        """The change shows at once, and what the model learns from it a moment later."""
        if rules != self.rules:
            self.earlier.append(self.rules)
            self._set(rules)
            self._start(partial(_relearned, self._failures, rules))

    def propose(self, rules: ModeRules, basis: Basis | None, most: int) -> None:
        failures = self._failures

        def work(progress: Progress) -> Review:
            proposed = propose(failures(), rules, basis, most, progress.part(0, 0.6))
            return make_review(failures(), proposed, progress.part(0.6, 1))

        self.earlier.append(self.rules)
        self._start(work)

    def undo(self) -> None:
        if self.earlier:
            self._set(self.earlier.pop())
            self.look()

    def stop(self) -> None:
        self._jobs.cancel(_LANE)

    def _set(self, rules: ModeRules) -> None:
        if rules is not self.rules:
            self.rules = rules
            self.changed.emit()

    def _start(self, work: Callable[[Progress], Review]) -> None:
        self._job = None  # so that the end of the job that this one replaces is not taken for a stop
        self._job = job = self._jobs.start(work, lane=_LANE)
        job.progressed.connect(self.progressed)
        job.refused.connect(self.refused)
        job.partial.connect(self._take)
        job.succeeded.connect(self._take)
        job.finished.connect(self._finish)
        self.busy_changed.emit()

    def _take(self, review: Review) -> None:
        self.review, self._shown = review, review.rules
        self._set(review.rules)
        self.reviewed.emit()

    def _finish(self) -> None:
        """After a stop, the rules go back to those on the screen, so that none is applied unseen."""
        if self._job:
            self._job = None
            if self.rules.proposal:
                self._set(self._shown)
            while self.earlier and self.earlier[-1] == self.rules:
                self.earlier.pop()
            self.busy_changed.emit()


def _reviewed(failures: Callable[[], Failures], rules: ModeRules, progress: Progress) -> Review:
    return make_review(failures(), rules, progress)


def _relearned(failures: Callable[[], Failures], rules: ModeRules, progress: Progress) -> Review:
    if rules.proposal:
        progress.publish(make_review(failures(), rules, progress.part(0, 0.1)))
        time.sleep(_PAUSE_SECONDS)  # lets the tables repaint first, and the next key cancel the rest
    return make_review(failures(), taught(failures(), rules, progress.part(0.1, 0.2)), progress.part(0.2, 1))
