"""The open project, with undo. Widgets read it here, change it here, and listen to its signals."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.importing.source import Source
from engine.jobs import Job, JobRunner
from engine.log.dataset import Dataset
from engine.log.plan import NO_PLAN, Plan
from engine.log.scope import EVERYTHING, Scope
from engine.progress import Progress
from engine.project.project import Project
from engine.project.project_file import ProjectFile
from engine.views.digest import Digest, make_digest

# After an edit of a large log, the digest waits a moment. The table can repaint, and a further edit can cancel it.
_ROWS_OF_A_LARGE_LOG = 20_000
_PAUSE_BEFORE_DIGEST_SECONDS = 0.2

_MOST_UNDO_STEPS = 200
_FEWEST_UNDO_STEPS = 5
_MOST_ROWS_IN_UNDO_HISTORY = 30_000_000  # large logs get fewer steps, so that memory stays bounded


@dataclass(frozen=True, eq=False)
class DocumentState:
    """One step of the undo history."""

    dataset: Dataset = field(default_factory=Dataset)
    source: Source | None = None
    plan: Plan = NO_PLAN
    change: str = ""  # the name of the edit that led here, for the Edit menu
    session: ProjectSession = field(default_factory=lambda: ProjectSession())  # shared by all steps of the same project


@dataclass(eq=False)
class ProjectSession:
    """What belongs to an open project but is not undone step by step: its name, file, options and scope.

    An import starts a new session, so that Save never overwrites the previous project.
    """

    name: str = "Untitled"
    file: ProjectFile | None = None
    options: dict[str, dict[str, Any]] = field(default_factory=dict)  # question -> option -> value
    # These two are saved with the project, but changing them does not count as unsaved work.
    scope: Scope = EVERYTHING
    questions: tuple[str, ...] = ()  # whose tabs are open
    saved: DocumentState | None = None  # the step that was last saved or opened
    saved_options: dict[str, dict[str, Any]] = field(default_factory=dict)  # the options at that time
    is_disposable: bool = True  # it has never been saved, so changed options alone are not worth a prompt

    @property
    def path(self) -> Path | None:
        """Return the path of the project's file, or None if it has none yet."""
        return self.file.path if self.file else None


class Document(QObject):
    """Holds the current state of the project, and the states that Undo and Redo lead to.

    After each change it makes a new digest in the background: the log, the data checks and the timeline of that state.
    """

    changed = Signal()  # the state has changed, or it has been saved
    replaced = Signal()  # another project has taken this one's place
    narrowed = Signal()  # the scope has become narrower or wider
    digested = Signal()  # a new digest is ready
    options_changed = Signal()
    message = Signal(str)  # for the status bar
    typing_must_end = Signal()  # the data is about to be used, so a cell that is being typed must be committed

    def __init__(self, jobs: JobRunner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = jobs
        self.state = DocumentState()
        self.state.session.saved = self.state
        self.digest: Digest | None = None  # the latest, which may lag behind the state
        self.undo_history: list[DocumentState] = []  # Undo goes to the last of these
        self.redo_history: list[DocumentState] = []  # Redo goes to the last of these

    @property
    def dataset(self) -> Dataset:
        """Return the dataset of the current state."""
        return self.state.dataset

    @property
    def scope(self) -> Scope:
        """Return the part of the log that the window is narrowed to. Fields that the dataset lacks are left out."""
        return self.state.session.scope.keeping_fields(self.dataset.fields)

    @property
    def options(self) -> dict[str, dict[str, Any]]:
        """Return the options that the user has set, by question. Undoing an import brings the earlier ones back."""
        return self.state.session.options

    @property
    def is_empty(self) -> bool:
        """Return whether there are neither events nor assets."""
        return len(self.dataset.events) == 0 and len(self.dataset.assets) == 0

    @property
    def is_modified(self) -> bool:
        """Return whether there is unsaved work."""
        session = self.state.session
        has_unsaved_options = self.options != session.saved_options and not session.is_disposable
        return self.state is not session.saved or has_unsaved_options

    @property
    def current_digest(self) -> Digest | None:
        """Return the digest if it is of the current dataset and scope, and otherwise None."""
        digest = self.digest
        if digest and digest.dataset is self.dataset and digest.scope == self.scope:
            return digest
        return None

    def project(self) -> Project:
        """Return a snapshot of the project, which is safe to hand to another thread."""
        state = self.state
        return Project(state.dataset, state.source, self.scope, self.options, state.plan, state.session.questions)

    def open(self, project: Project, session: ProjectSession, *, saved: bool, change: str = "") -> None:
        """Show another project. Unless it is `saved`, it counts as unsaved work.

        If `change` names this step, it can be undone. Otherwise the undo history is cleared.
        """
        state = DocumentState(project.dataset, project.source, project.plan, change, session)
        session.saved = state if saved else None
        session.saved_options = project.options
        session.options = project.options
        session.scope = project.scope
        session.questions = project.questions
        self.undo_history = [*self.undo_history, self.state] if change else []
        self.redo_history = []
        self._switch_to(state)

    def edit(self, change: str, **parts: Any) -> None:
        """Replace the `dataset`, the `source` or the `plan`, as one undo step that has the name `change`."""
        steps_that_fit = _MOST_ROWS_IN_UNDO_HISTORY // max(len(self.dataset.events), 1)
        steps_kept = max(min(_MOST_UNDO_STEPS, steps_that_fit), _FEWEST_UNDO_STEPS)
        self.undo_history = [*self.undo_history, self.state][-steps_kept:]
        self.redo_history = []
        self._switch_to(replace(self.state, change=change, **parts))

    def edit_in_background(self, change: str, work: Callable[[Progress], Dataset]) -> Job:
        """Return a job that works out a new dataset in the background, and then applies it as one undo step."""
        job = self.jobs.start(work, change, lane="edit")
        dataset_at_start = self.dataset

        def apply(dataset: Dataset) -> None:
            if self.confirm_unchanged(dataset_at_start, change):
                self.edit(change, dataset=dataset)

        job.succeeded.connect(apply)
        return job

    def confirm_unchanged(self, dataset: Dataset, change: str) -> bool:
        """Return whether this dataset is still the current one. If not, tell the user that the change is dropped.

        A change that was worked out from older data would silently undo the edits made since.
        """
        if self.dataset is dataset:
            return True
        self.message.emit(f"'{change}' was not applied, because the data changed meanwhile. Please try again.")
        return False

    def undo(self) -> None:
        """Go back one edit, if there is one."""
        if self.undo_history:
            self.redo_history.append(self.state)
            self._switch_to(self.undo_history.pop())

    def redo(self) -> None:
        """Apply the last undone edit again, if there is one."""
        if self.redo_history:
            self.undo_history.append(self.state)
            self._switch_to(self.redo_history.pop())

    def narrow(self, scope: Scope) -> None:
        """Make this the scope of the whole window. It is not an undo step."""
        if scope != self.scope:
            self.state.session.scope = scope
            self.narrowed.emit()
            self.refresh_digest()

    def set_options(self, analysis: str, values: dict[str, Any]) -> None:
        """Replace the options of one analysis. It is not an undo step."""
        if values != self.options.get(analysis, {}):
            # A new dict, because snapshots and `saved_options` still refer to the old one.
            options = self.options | {analysis: values}
            self.state.session.options = {name: chosen for name, chosen in options.items() if chosen}
            self.options_changed.emit()

    def mark_saved(self, state: DocumentState, options: dict[str, dict[str, Any]], file: ProjectFile) -> None:
        """Record that this state and these options are now in the file. The user may have edited further meanwhile."""
        session = state.session
        session.name = file.path.stem
        session.file = file
        session.is_disposable = False
        session.saved = state
        session.saved_options = options
        self.changed.emit()

    def refresh_digest(self) -> None:
        """Start making the digest of the current dataset and scope. `digested` is emitted when it is ready."""
        dataset = self.dataset
        scope = self.scope
        previous_digest = self.digest

        def work(progress: Progress) -> Digest:
            is_new_dataset = previous_digest is None or previous_digest.dataset is not dataset
            if is_new_dataset and len(dataset.events) > _ROWS_OF_A_LARGE_LOG:
                time.sleep(_PAUSE_BEFORE_DIGEST_SECONDS)
            return make_digest(dataset, scope, previous_digest, progress)

        self.jobs.start(work, lane="digest").succeeded.connect(self._take_digest)

    def _take_digest(self, digest: Digest) -> None:
        self.digest = digest
        self.digested.emit()

    def _switch_to(self, state: DocumentState) -> None:
        is_another_project = state.session is not self.state.session
        self.state = state
        if is_another_project:
            self.digest = None
            self.replaced.emit()
        self.changed.emit()
        self.refresh_digest()
