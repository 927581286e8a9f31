"""New, Open and Save, and the prompt for unsaved changes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from engine.project.location import ChangedOnDiskError, ProjectFile
from engine.project.project import PROJECT_SUFFIX, Project
from gui.app.document import Document, Home
from gui.app.storage import add_recent_file
from gui.widgets import prompts

PROJECT_FILES = f"Repairscope projects (*{PROJECT_SUFFIX})"


class ProjectFiles(QObject):
    opened = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document

    def after_saving(self, proceed: Callable[[], object]) -> None:
        """Goes on once unsaved changes are on the disk or have been given up."""
        document = self._document
        document.typing_must_end.emit()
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
        file = ProjectFile(path.absolute())

        def show(project: Project) -> None:
            add_recent_file(path)
            self._document.open(project, Home(path.stem, file, is_disposable=False), saved=True)
            self.opened.emit()

        def read() -> None:
            job = self._document.jobs.start(file.load, "Opening", "read")
            job.succeeded.connect(show)
            job.refused.connect(lambda error: prompts.show_message(self._window, error))

        self.after_saving(read)

    def save(self, path: Path | None = None, then: Callable[[], object] | None = None) -> None:
        """A `path` was chosen by the user, who has then agreed to replace what is there."""
        document = self._document
        document.typing_must_end.emit()
        own = document.state.home.file
        if not path and not own and not (path := self._ask_for_path()):
            return
        file = own if own and (not path or path.absolute() == own.path) else ProjectFile(Path(path or "").absolute())
        state, project = document.state, document.project()

        def finish(_: None) -> None:
            add_recent_file(file.path)
            document.mark_saved(state, project.options, file)
            document.message.emit(f"Saved {file.path}")
            if then:
                self.after_saving(then)  # asks again only if something was typed meanwhile

        def refuse(error: Exception) -> None:
            if not isinstance(error, ChangedOnDiskError):
                prompts.show_message(self._window, error)
                return
            question = f"{error} Saving over it would erase that work."
            answer = prompts.ask(self._window, question, "Save under another name…", "Replace it")
            if target := file.path if answer == "Replace it" else answer and self._ask_for_path(" (2)"):
                self.save(target, then)

        job = document.jobs.start(partial(file.save, project, replace_any=bool(path)), "Saving", f"save {file.path}")
        job.succeeded.connect(finish)
        job.refused.connect(refuse)

    def save_as(self) -> None:
        if path := self._ask_for_path():
            self.save(path)

    def _ask_for_path(self, ending: str = "") -> Path | None:
        return prompts.choose_save_path(
            self._window, "Save the project", self._document.state.home.name + ending + PROJECT_SUFFIX, "Project"
        )
