"""The mode rules while the user edits them."""

import time
from collections.abc import Callable
from functools import cache, partial

from PySide6.QtCore import QObject, Signal

from engine.importing.failure_texts import failure_texts_of
from engine.jobs import Job
from engine.modes.labelling import FailureTexts
from engine.modes.learning.examples import with_fresh_examples
from engine.modes.proposal import ModeBasis
from engine.modes.proposing import propose_modes
from engine.modes.review import ModeReview, make_review
from engine.modes.rules import ModeRules
from engine.progress import Progress
from gui.app.document import Document

_JOB_LANE = "mode review"
_PAUSE_SECONDS = 0.2  # before learning; the tables can repaint, and the next key can cancel the job

_GetFailures = Callable[[], FailureTexts]  # slow at its first call, so only a job calls it


class RulesDraft(QObject):
    """Rules that are not yet applied, with undo. After each change, a job works out their review."""

    changed = Signal()  # the rules
    reviewed = Signal()  # a new review has arrived
    busy_changed = Signal()
    progressed = Signal(float, str)
    refused = Signal(object)  # an InputError

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.rules = document.dataset.rules
        self.review: ModeReview | None = None
        self.undo_stack: list[ModeRules] = []
        self._reviewed_rules = self.rules  # those that the screen shows
        self._jobs = document.jobs
        self._job: Job | None = None
        self._get_failures = cache(partial(failure_texts_of, document.dataset))

    @property
    def is_busy(self) -> bool:
        """Whether a job is working out a review."""
        return self._job is not None

    def start_review(self) -> None:
        """Review the rules as they are."""
        self._start_job(partial(_review, self._get_failures, self.rules))

    def change_rules(self, rules: ModeRules) -> None:
        """Take new rules. The change shows at once, and what the classifier learns from it a moment later."""
        if rules != self.rules:
            self.undo_stack.append(self.rules)
            self._set_rules(rules)
            self._start_job(partial(_learn_and_review, self._get_failures, rules))

    def propose(self, rules: ModeRules, basis: ModeBasis | None, max_modes: int) -> None:
        """Start proposing modes for these rules. The draft changes only when the proposal arrives."""
        self.undo_stack.append(self.rules)
        self._start_job(partial(_propose_and_review, self._get_failures, rules, basis, max_modes))

    def undo(self) -> None:
        """Go back to the rules before the last change."""
        if self.undo_stack:
            self._set_rules(self.undo_stack.pop())
            self.start_review()

    def stop(self) -> None:
        """Cancel the running job."""
        self._jobs.cancel(_JOB_LANE)

    def _set_rules(self, rules: ModeRules) -> None:
        if rules is not self.rules:
            self.rules = rules
            self.changed.emit()

    def _start_job(self, work: Callable[[Progress], ModeReview]) -> None:
        self._job = None  # starting a job ends the one before it, and that must not count as a stop
        job = self._jobs.start(work, lane=_JOB_LANE)
        self._job = job
        job.progressed.connect(self.progressed)
        job.refused.connect(self.refused)
        job.partial.connect(self._take_review)
        job.succeeded.connect(self._take_review)
        job.finished.connect(self._finish_job)
        self.busy_changed.emit()

    def _take_review(self, review: ModeReview) -> None:
        self.review = review
        self._reviewed_rules = review.rules
        self._set_rules(review.rules)
        self.reviewed.emit()

    def _finish_job(self) -> None:
        """End the busy state. After a stop, the rules go back to those on the screen, so none is applied unseen."""
        if self._job is None:
            return
        self._job = None
        if self.rules.proposal:
            self._set_rules(self._reviewed_rules)
        while self.undo_stack and self.undo_stack[-1] == self.rules:
            self.undo_stack.pop()
        self.busy_changed.emit()


def _review(get_failures: _GetFailures, rules: ModeRules, progress: Progress) -> ModeReview:
    return make_review(get_failures(), rules, progress)


def _propose_and_review(
    get_failures: _GetFailures, rules: ModeRules, basis: ModeBasis | None, max_modes: int, progress: Progress
) -> ModeReview:
    proposed = propose_modes(get_failures(), rules, basis, max_modes, progress.part(0, 0.6))
    return make_review(get_failures(), proposed, progress.part(0.6, 1))


def _learn_and_review(get_failures: _GetFailures, rules: ModeRules, progress: Progress) -> ModeReview:
    """Return the review after the classifier has learned from the rules. A quick review is published first."""
    failures = get_failures()
    if rules.proposal:
        progress.publish(make_review(failures, rules, progress.part(0, 0.1)))
        time.sleep(_PAUSE_SECONDS)
    learned = with_fresh_examples(failures, rules, progress.part(0.1, 0.2))
    return make_review(failures, learned, progress.part(0.2, 1))
