"""New, Open and Save, and the prompt for unsaved changes."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from engine.project import PROJECT_SUFFIX, Project, load_project, save_project
from gui import prompts
from gui.document import Document, Home
from gui.storage import add_recent_file

PROJECT_FILES = f"Repairscope projects (*{PROJECT_SUFFIX})"


class ProjectFiles(QObject):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document

    def after_saving(self, proceed: Callable[[], object]) -> None:
        """Goes on once unsaved changes are on the disk or have been given up."""
        document = self._document
        if not document.is_modified or document.is_empty:
            proceed()
            return
        answer = prompts.ask(self._window, f"Save the changes to {document.state.home.name}?", "Save", "Don't save")
        if answer == "Save":
            self.save(then=proceed)
        elif answer:
            proceed()

    def new(self, then: Callable[[], object]) -> None:
        def start() -> None:
            self._document.open(Project(), Home(), saved=True)
            then()

        self.after_saving(start)

    def open(self, path: Path) -> None:
        def show(project: Project) -> None:
            add_recent_file(path)
            self._document.open(project, Home(path.stem, path.absolute(), is_disposable=False), saved=True)

        def read() -> None:
            job = self._document.jobs.start(lambda progress: load_project(path, progress), "Opening", "read")
            job.succeeded.connect(show)
            job.refused.connect(lambda error: prompts.tell(self._window, error))

        self.after_saving(read)

    def save(self, path: Path | None = None, then: Callable[[], object] | None = None) -> None:
        document = self._document
        if not (path := path or document.state.home.path or self._ask_for_path()):
            return
        state, project = document.state, document.project()

        def finish(_: None) -> None:
            add_recent_file(path)
            document.mark_saved(state, project.options, path)
            document.message.emit(f"Saved {path}")
            if then:
                self.after_saving(then)  # asks again only if something was typed meanwhile

        job = document.jobs.start(lambda progress: save_project(project, path, progress), "Saving", f"save {path}")
        job.succeeded.connect(finish)
        job.refused.connect(lambda error: prompts.tell(self._window, error))

    def save_as(self) -> None:
        if path := self._ask_for_path():
            self.save(path)

    def _ask_for_path(self) -> Path | None:
        return prompts.choose_target(
            self._window, "Save the project", self._document.state.home.name + PROJECT_SUFFIX, "Project"
        )
