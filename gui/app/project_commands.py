"""The commands New, Open and Save, and the question about unsaved changes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from engine.project.file_format import PROJECT_SUFFIX
from engine.project.project import Project
from engine.project.project_file import ChangedOnDiskError, ProjectFile
from gui.app.document import Document, ProjectSession
from gui.app.storage import add_recent_file
from gui.widgets import prompts

PROJECT_FILE_FILTER = f"Repairscope projects (*{PROJECT_SUFFIX})"

NextStep = Callable[[], object]


class ProjectCommands(QObject):
    """Opens and saves projects in the background. So what should follow a command is passed as a function."""

    opened = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window = window
        self._document = document

    def after_saving(self, proceed: NextStep) -> None:
        """Call `proceed` once any unsaved changes are saved or given up. If the user cancels, it is never called."""
        document = self._document
        document.typing_must_end.emit()
        if not document.is_modified or document.is_empty:
            proceed()
            return
        answer = prompts.ask(self._window, f"Save the changes to {document.state.session.name}?", "Save", "Don't save")
        if answer == "Save":
            self.save(then=proceed)
        elif answer:
            proceed()

    def new(self, then: NextStep) -> None:
        """Replace the open project by an empty one, and call `then`."""

        def start_empty_project() -> None:
            self._document.open(Project(), ProjectSession(), saved=True)
            then()

        self.after_saving(start_empty_project)

    def open(self, path: Path) -> None:
        """Replace the open project by the one in this file."""
        file = ProjectFile(path.absolute())

        def show(project: Project) -> None:
            add_recent_file(path)
            self._document.open(project, ProjectSession(path.stem, file, is_disposable=False), saved=True)
            self.opened.emit()

        def start_reading() -> None:
            job = self._document.jobs.start(file.load, "Opening", lane="read")
            job.succeeded.connect(show)
            job.refused.connect(lambda error: prompts.show_message(self._window, error))

        self.after_saving(start_reading)

    def save(self, path: Path | None = None, then: NextStep | None = None) -> None:
        """Save the project to `path`, or by default to its own file, and call `then`.

        Whatever is at `path` is replaced, because the user has chosen it. A project without a file asks for one.
        """
        self._document.typing_must_end.emit()
        current_file = self._document.state.session.file
        if current_file and not path:
            self._start_saving(current_file, then, replace_any=False)
            return
        path = path or self._ask_for_path()
        if not path:
            return
        if current_file and current_file.path == path.absolute():
            self._start_saving(current_file, then, replace_any=True)
        else:
            self._start_saving(ProjectFile(path.absolute()), then, replace_any=True)

    def save_as(self) -> None:
        """Ask for a file, and save the project there."""
        if path := self._ask_for_path():
            self.save(path)

    def _start_saving(self, file: ProjectFile, then: NextStep | None, *, replace_any: bool) -> None:
        document = self._document
        state = document.state
        project = document.project()

        def finish(_: None) -> None:
            add_recent_file(file.path)
            document.mark_saved(state, project.options, file)
            document.message.emit(f"Saved {file.path}")
            if then:
                self.after_saving(then)  # asks again only if something was typed meanwhile

        work = partial(file.save, project, replace_any=replace_any)
        job = document.jobs.start(work, "Saving", lane=f"save {file.path}")
        job.succeeded.connect(finish)
        job.refused.connect(lambda error: self._handle_refusal(error, file, then))

    def _handle_refusal(self, error: Exception, file: ProjectFile, then: NextStep | None) -> None:
        """Say why the project was not saved. If the file holds someone else's work, ask what to do."""
        if not isinstance(error, ChangedOnDiskError):
            prompts.show_message(self._window, error)
            return
        question = f"{error} Saving over it would erase that work."
        answer = prompts.ask(self._window, question, "Save under another name…", "Replace it")
        if answer == "Replace it":
            self.save(file.path, then)
        elif answer and (other_path := self._ask_for_path(name_ending=" (2)")):
            self.save(other_path, then)

    def _ask_for_path(self, name_ending: str = "") -> Path | None:
        """Return the path that the user chooses for the project, or None for Cancel."""
        suggested_name = self._document.state.session.name + name_ending + PROJECT_SUFFIX
        return prompts.choose_save_path(self._window, "Save the project", suggested_name, "Project")
