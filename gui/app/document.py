"""The open project, with undo. Widgets read from here, change through here, and listen to its signals."""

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
from engine.project.location import ProjectFile
from engine.project.project import Project
from engine.views.digest import Digest, make_digest

_LARGE, _PAUSE_SECONDS = 20_000, 0.2
_UNDO_STEPS = 200
_UNDO_ROWS = 30_000_000  # large logs get fewer steps, so that memory stays bounded


@dataclass(frozen=True, eq=False)
class State:
    """One step of the undo history."""

    dataset: Dataset = field(default_factory=Dataset)
    source: Source | None = None
    plan: Plan = NO_PLAN
    change: str = ""  # what led here, for the Edit menu
    home: Home = field(default_factory=lambda: Home())


@dataclass(eq=False)
class Home:
    """Where a project lives. An import starts a new one, so that Save never overwrites the previous project."""

    name: str = "Untitled"
    file: ProjectFile | None = None
    options: dict[str, dict[str, Any]] = field(default_factory=dict)  # by question
    scope: Scope = EVERYTHING  # like the open questions it is saved, but is no edit
    questions: tuple[str, ...] = ()
    saved: State | None = None
    saved_options: dict[str, dict[str, Any]] = field(default_factory=dict)
    is_disposable: bool = True  # an example, or nothing yet: changed options alone are not worth a prompt

    @property
    def path(self) -> Path | None:
        return self.file.path if self.file else None


class Document(QObject):
    changed = Signal()  # the state, or whether it is saved
    replaced = Signal()  # by another log altogether
    narrowed = Signal()  # or widened
    digested = Signal()
    options_changed = Signal()
    message = Signal(str)
    typing_must_end = Signal()  # a cell that is still being typed is about to be needed

    def __init__(self, jobs: JobRunner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = jobs
        self.state = State()
        self.state.home.saved = self.state
        self.digest: Digest | None = None  # the latest, which may lag behind the state
        self.earlier: list[State] = []
        self.later: list[State] = []

    @property
    def dataset(self) -> Dataset:
        return self.state.dataset

    @property
    def scope(self) -> Scope:
        return self.state.home.scope.keeping_fields(self.dataset.fields)

    @property
    def options(self) -> dict[str, dict[str, Any]]:
        """They belong to the project, so undoing an import brings the earlier ones back."""
        return self.state.home.options

    @property
    def is_empty(self) -> bool:
        return not len(self.dataset.events) and not len(self.dataset.assets)

    @property
    def is_modified(self) -> bool:
        home = self.state.home
        return self.state is not home.saved or (self.options != home.saved_options and not home.is_disposable)

    @property
    def current_digest(self) -> Digest | None:
        digest, state = self.digest, self.state
        return digest if digest and digest.dataset is state.dataset and digest.scope == self.scope else None

    def project(self) -> Project:
        """A snapshot that is safe to hand to another thread."""
        state = self.state
        return Project(state.dataset, state.source, self.scope, self.options, state.plan, state.home.questions)

    def open(self, project: Project, home: Home, *, saved: bool, change: str = "") -> None:
        """With a `change`, it can be undone."""
        state = State(project.dataset, project.source, project.plan, change, home=home)
        home.saved, home.saved_options = state if saved else None, project.options
        self.earlier, self.later = [*self.earlier, self.state] if change else [], []
        home.options, home.scope, home.questions = project.options, project.scope, project.questions
        self._show(state)

    def edit(self, change: str, **parts: Any) -> None:
        """`parts` are fields of State."""
        steps = max(min(_UNDO_STEPS, _UNDO_ROWS // max(len(self.dataset.events), 1)), 5)
        self.earlier, self.later = [*self.earlier, self.state][-steps:], []
        self._show(replace(self.state, change=change, **parts))

    def edit_slowly(self, change: str, work: Callable[[Progress], Dataset]) -> Job:
        """Works out the new dataset in the background."""
        job, before = self.jobs.start(work, change, "edit"), self.dataset

        def finish(dataset: Dataset) -> None:
            if self.is_still(before, change):
                self.edit(change, dataset=dataset)

        job.succeeded.connect(finish)
        return job

    def is_still(self, dataset: Dataset, change: str) -> bool:
        """A change that was worked out from older data would silently undo what came between."""
        if self.dataset is not dataset:
            self.message.emit(f"'{change}' was not applied, because the data changed meanwhile. Please try again.")
        return self.dataset is dataset

    def undo(self) -> None:
        if self.earlier:
            self.later.append(self.state)
            self._show(self.earlier.pop())

    def redo(self) -> None:
        if self.later:
            self.earlier.append(self.state)
            self._show(self.later.pop())

    def narrow(self, scope: Scope) -> None:
        if scope != self.scope:
            self.state.home.scope = scope
            self.narrowed.emit()
            self.digest_anew()

    def set_options(self, analysis: str, values: dict[str, Any]) -> None:
        if values != self.options.get(analysis, {}):
            self.state.home.options = {name: own for name, own in (self.options | {analysis: values}).items() if own}
            self.options_changed.emit()

    def mark_saved(self, state: State, options: dict[str, dict[str, Any]], file: ProjectFile) -> None:
        home = state.home
        home.name, home.file, home.is_disposable = file.path.stem, file, False
        home.saved, home.saved_options = state, options
        self.changed.emit()

    def _show(self, state: State) -> None:
        is_other_log, self.state = state.home is not self.state.home, state
        if is_other_log:
            self.digest = None
            self.replaced.emit()
        self.changed.emit()
        self.digest_anew()

    def digest_anew(self) -> None:
        dataset, scope, earlier = self.dataset, self.scope, self.digest

        def digest(progress: Progress) -> Digest:
            if len(dataset.events) > _LARGE and not (earlier and earlier.dataset is dataset):
                time.sleep(_PAUSE_SECONDS)  # lets the table repaint first, and a further edit cancel this
            return make_digest(dataset, scope, earlier, progress)

        self.jobs.start(digest, lane="digest").succeeded.connect(self._take_digest)

    def _take_digest(self, digest: Digest) -> None:
        self.digest = digest
        self.digested.emit()
