"""The ways in which data gets in: files, the clipboard, examples, a newer export, and a list of assets."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from engine.examples import Example
from engine.importing.cells.dates import DATE_ORDERS, DateOrderError
from engine.importing.confirming import confirm_import
from engine.importing.conversion.asset_list import with_asset_list
from engine.importing.files.grid import Grid
from engine.importing.files.opening import read_pasted
from engine.importing.importer import ImportHints, import_files, read_files
from engine.importing.mapping import Mapping, Role, load_mapping, save_mapping
from engine.importing.preview import ImportChoices
from engine.importing.source import ImportResult, Source
from engine.importing.updating.edits import reread_with_edits
from engine.importing.updating.memory import MappingMemory
from engine.importing.updating.newer_export import Update, update_from
from engine.jobs import Work
from engine.log.scope import Scope
from engine.progress import Progress
from engine.project.project import Project
from gui.app.document import Document, ProjectSession
from gui.app.storage import add_recent_file, data_folder
from gui.importing.import_dialog import ImportDialog, ReadWithEncoding
from gui.importing.update_dialog import UpdateDialog, UpdatePreview, preview_update
from gui.widgets import prompts
from gui.widgets.theme import Theme

LOG_FILES = "Failure logs (*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.tsv *.txt *.htm *.html *.mhtml *.xml)"
AfterSaving = Callable[[Callable[[], object]], None]

_AUTOMATIC = ""  # as an encoding or an order of dates: it is worked out from the file


class DataSources(QObject):
    """The commands that bring data into the document. Each one reads in a job, so it returns before it is done."""

    dialog_opened = Signal(object)  # an ImportDialog
    analysis_wanted = Signal(str)  # the name of a question, or an empty text for the one in view
    modes_wanted = Signal()  # failure modes are to be proposed from the descriptions

    def __init__(self, window: QWidget, document: Document, theme: Theme, after_saving: AfterSaving) -> None:
        """`after_saving` calls its argument once the user has saved or given up any unsaved work."""
        super().__init__(window)
        self._window = window
        self._document = document
        self._theme = theme
        self._after_saving = after_saving
        self._memory = MappingMemory(data_folder() / "mappings")
        self._last_remembered: Mapping | None = None
        document.changed.connect(self._remember_mapping)

    def choose_and_import(self) -> None:
        """Ask for files, and open the import dialog on them."""
        if paths := prompts.choose_files(self._window, "Import one or more logs", LOG_FILES):
            self.import_paths(paths)

    def import_paths(self, paths: Sequence[Path]) -> None:
        """Open the import dialog on these files. The import starts a new project."""
        memory = self._memory

        def read(encoding: str, progress: Progress) -> list[Grid]:
            return read_files(paths, progress, encoding)

        def first_choices(progress: Progress) -> ImportChoices:
            grids = tuple(read(_AUTOMATIC, progress))
            sheets, header_row = memory.recall_sheets(grids)
            return ImportChoices(grids, sheets, header_row)

        def show_dialog(choices: ImportChoices) -> None:
            add_recent_file(paths[0])
            self._show_import_dialog(choices, partial(self._start_project, paths[0].stem), read)

        self._after_saving(lambda: self._start_job(first_choices, show_dialog))

    def import_clipboard(self, text: str = "") -> None:
        """Open the import dialog on a pasted table. By default it is the one on the clipboard."""
        text = text or QGuiApplication.clipboard().text()

        def show_dialog(grids: list[Grid]) -> None:
            self._show_import_dialog(ImportChoices(tuple(grids)), partial(self._start_project, "Pasted log"))

        self._after_saving(lambda: self._start_job(partial(read_pasted, text), show_dialog))

    def open_example(self, example: Example) -> None:
        """Import an example without the dialog, and run its question."""

        def read(progress: Progress) -> ImportResult:
            imported = import_files([example.path], ImportHints(**example.hints), progress.part(0, 0.9))
            return confirm_import(imported, progress.part(0.9, 1))  # its hints say how it is meant

        def open_project(imported: ImportResult) -> None:
            options = {example.analysis: example.options} if example.options else {}
            project = Project(imported.dataset, imported.source, options=options)
            self._last_remembered = imported.source.mapping  # so that an example's mapping is never stored
            self._document.open(project, ProjectSession(example.title), saved=True)
            self._document.message.emit(f"Data: {example.credit}")
            self.analysis_wanted.emit(example.analysis)

        self._after_saving(lambda: self._start_job(read, open_project))

    def show_reading(self, mapping_path: Path | None = None) -> None:
        """Open the import dialog on the rows that the project keeps. Applying it keeps the user's edits.

        The dialog begins with the project's mapping, or with the one saved at `mapping_path`.
        """
        source = self._document.state.source
        if not source:
            return

        def show_dialog(mapping: Mapping) -> None:
            grids = (*source.grids, *source.spare_grids)
            choices = ImportChoices(grids, source.grids, source.header_row, mapping=mapping, encoding=source.encoding)
            self._show_import_dialog(choices, self._apply_reading)

        in_use = replace(source.mapping, rules=self._document.dataset.rules)
        self._start_job(lambda _: load_mapping(mapping_path) if mapping_path else in_use, show_dialog)

    def apply_saved_mapping(self) -> None:
        """Ask for a saved mapping, and show how it reads the project's rows."""
        if paths := prompts.choose_files(self._window, "Use a saved mapping", "Mappings (*.json)"):
            self.show_reading(paths[0])

    def save_mapping(self, path: Path | None = None) -> None:
        """Save the project's mapping as a file. Without a path, ask for one."""
        state = self._document.state
        if not state.source:
            return
        mapping = state.source.mapping
        suggested_name = f"{state.session.name} mapping.json"
        path = path or prompts.choose_save_path(self._window, "Save the mapping", suggested_name, "Mapping")
        if path:
            self._start_job(
                lambda _: save_mapping(mapping, path), lambda _: self._document.message.emit(f"Saved {path}")
            )

    def update_from_export(self, paths: Sequence[Path] = ()) -> None:
        """Open the dialog that updates the project from a newer export. Without paths, ask for the files."""
        change = "Update from a newer export"
        document = self._document
        document.typing_must_end.emit()
        old_dataset = document.dataset
        source = document.state.source
        if not source:
            return
        paths = paths or prompts.choose_files(self._window, change, LOG_FILES)
        if not paths:
            return
        grids: list[Grid] = []  # read for the first preview, and kept for later ones

        def make_preview(keep_missing: bool, progress: Progress) -> UpdatePreview:
            if not grids:
                grids.extend(read_files(paths, progress.part(0, 0.4), source.encoding))
            update = update_from(old_dataset, source, grids, progress.part(0.4, 1), keep_missing=keep_missing)
            return preview_update(old_dataset, update)

        def apply_update(update: Update) -> None:
            if document.confirm_unchanged(old_dataset, change):
                newer = update.imported
                plan = document.state.plan.updated(old_dataset, newer.dataset)
                document.edit(change, dataset=newer.dataset, source=newer.source, plan=plan)
                document.message.emit("Updated. Edit > Undo takes it back.")

        def show_dialog(preview: UpdatePreview) -> None:
            dialog = UpdateDialog(self._window, document.jobs, preview, make_preview)
            dialog.applied.connect(apply_update)
            dialog.open()

        self._start_job(lambda progress: make_preview(keep_missing=False, progress=progress), show_dialog)

    def import_asset_list(self, paths: Sequence[Path] = ()) -> None:
        """Add a list of assets to the project. Without paths, ask for the files."""
        paths = paths or prompts.choose_files(self._window, "Import a list of assets", LOG_FILES)
        if paths:
            self._import_asset_list(paths, _AUTOMATIC)

    def _import_asset_list(self, paths: Sequence[Path], date_order: str) -> None:
        """Import the list. If its dates can be read in two ways, ask for their order and try again."""
        dataset = self._document.dataset

        def handle_refusal(error: Exception) -> None:
            if not isinstance(error, DateOrderError):
                prompts.show_message(self._window, error)
                return
            order_by_label = {text: order for order, text in DATE_ORDERS.items()}
            if answer := prompts.ask(self._window, str(error), *order_by_label):
                self._import_asset_list(paths, order_by_label[answer])

        job = self._document.edit_in_background(
            "Import assets", lambda progress: with_asset_list(dataset, read_files(paths), date_order, progress)
        )
        job.refused.connect(handle_refusal)

    def _start_job(self, work: Work, on_success: Callable[[Any], object]) -> None:
        """Do the work in the background, and pass its result on. A refusal is shown in a message box."""
        job = self._document.jobs.start(work, "Reading", "read")
        job.succeeded.connect(on_success)
        job.refused.connect(lambda error: prompts.show_message(self._window, error))

    def _show_import_dialog(
        self,
        choices: ImportChoices,
        on_import: Callable[[ImportResult], None],
        read_again: ReadWithEncoding | None = None,
    ) -> None:
        dialog = ImportDialog(self._window, self._document.jobs, self._memory, self._theme.colours, choices, read_again)
        dialog.imported.connect(on_import)
        dialog.analysis_wanted.connect(lambda: self.analysis_wanted.emit(""))
        dialog.modes_wanted.connect(self._ask_for_modes)
        dialog.open()
        self.dialog_opened.emit(dialog)

    def _ask_for_modes(self) -> None:
        """Emit `modes_wanted` once the document has the new reading, which a job may still be applying."""
        if applying := [job for job in self._document.jobs.running if job.lane == "read"]:
            applying[0].succeeded.connect(lambda _: self.modes_wanted.emit())
        else:
            self.modes_wanted.emit()

    def _start_project(self, name: str, imported: ImportResult) -> None:
        self._document.open(
            Project(imported.dataset, imported.source), ProjectSession(name), saved=False, change="Import"
        )

    def _apply_reading(self, new_reading: ImportResult) -> None:
        """Replace the project's reading of its file, and carry the user's edits over."""
        change = "How it was read"
        document = self._document
        old_dataset = document.dataset
        old_source = document.state.source
        if not old_source:
            return

        def store(with_edits: ImportResult) -> None:
            if not document.confirm_unchanged(old_dataset, change):
                return
            rules = new_reading.dataset.rules
            dataset = replace(with_edits.dataset, rules=rules)
            mapping = replace(with_edits.source.mapping, rules=rules)
            document.narrow(_scope_for_new_mapping(document.scope, old_source.mapping, mapping))
            document.edit(change, dataset=dataset, source=replace(with_edits.source, mapping=mapping))

        self._start_job(partial(reread_with_edits, old_dataset, old_source, new_reading), store)

    def _remember_mapping(self) -> None:
        """Store the mapping for the next file with the same headers, after an import and after each change to it."""
        state = self._document.state
        source = state.source
        memory = self._memory
        if source and source.mapping is not self._last_remembered and state.change:
            self._last_remembered = source.mapping
            self._document.jobs.start(lambda _: _remember(memory, source))


def _remember(memory: MappingMemory, source: Source) -> None:
    memory.remember(source.grids, source.header_row, source.mapping)
    memory.remember_sheets(source)


def _scope_for_new_mapping(scope: Scope, old_mapping: Mapping, new_mapping: Mapping) -> Scope:
    """Return the scope without the parts whose columns have changed.

    Names from another column would match nothing. Nor would a period of dates in a log of ages.
    """

    def has_changed(role: Role) -> bool:
        return new_mapping.headers(role) != old_mapping.headers(role)

    if has_changed(Role.ASSET):
        scope = replace(scope, assets=None)
    if has_changed(Role.MODE):
        scope = replace(scope, modes=None)
    if has_changed(Role.AGE):
        scope = replace(scope, start=None, end=None)
    return scope
