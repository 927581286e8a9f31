"""The ways data gets in: files, the clipboard, examples, a newer export, a list of assets."""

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
from engine.importing.conversion.asset_list import with_asset_list
from engine.importing.files.grid import Grid
from engine.importing.files.opening import read_pasted
from engine.importing.importer import ImportHints, import_files, read_files
from engine.importing.mapping import Mapping, load_mapping, save_mapping
from engine.importing.preview import Choices
from engine.importing.source import Imported
from engine.importing.updating.edits import reread_with_edits
from engine.importing.updating.memory import MappingMemory
from engine.importing.updating.newer_export import Update, update_from
from engine.jobs import Work
from engine.progress import Progress
from engine.project.project import Project
from gui.app.document import Document, Home
from gui.app.storage import add_recent_file, data_folder
from gui.importing.import_dialog import ImportDialog, Reread
from gui.importing.update_dialog import Prepared, UpdateDialog, compared
from gui.widgets import prompts
from gui.widgets.theme import Theme

LOG_FILES = "Failure logs (*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.tsv *.txt *.htm *.html *.mhtml *.xml)"
Guard = Callable[[Callable[[], object]], None]


class Sources(QObject):
    dialog_opened = Signal(object)
    analysis_wanted = Signal(str)

    def __init__(self, window: QWidget, document: Document, theme: Theme, after_saving: Guard) -> None:
        """`after_saving` runs its argument once unsaved work has been dealt with."""
        super().__init__(window)
        self._window, self._document, self._theme, self._after_saving = window, document, theme, after_saving
        self._memory = MappingMemory(data_folder() / "mappings")
        self._remembered: object = None
        document.changed.connect(self._remember_mapping)

    def choose_and_import(self) -> None:
        if paths := prompts.choose_files(self._window, "Import one or more logs", LOG_FILES):
            self.import_paths(paths)

    def import_paths(self, paths: Sequence[Path]) -> None:
        def read(encoding: str, progress: Progress) -> list[Grid]:
            return read_files(paths, progress, encoding)

        def show(grids: list[Grid]) -> None:
            add_recent_file(paths[0])
            self._show_dialog(Choices(tuple(grids)), partial(self._take_import, paths[0].stem), read)

        self._after_saving(lambda: self._read(lambda progress: read("", progress), show))

    def import_clipboard(self, text: str = "") -> None:
        text = text or QGuiApplication.clipboard().text()

        def show(grids: list[Grid]) -> None:
            self._show_dialog(Choices(tuple(grids)), partial(self._take_import, "Pasted log"))

        self._after_saving(lambda: self._read(lambda progress: read_pasted(text, progress), show))

    def open_example(self, example: Example) -> None:
        def show(imported: Imported) -> None:
            project = Project(
                imported.dataset,
                imported.source,
                options={example.analysis: example.options} if example.options else {},
            )
            self._remembered = imported.source.mapping
            self._document.open(project, Home(example.title), saved=True)
            self._document.message.emit(f"Data: {example.credit}")
            self.analysis_wanted.emit(example.analysis)

        self._after_saving(
            lambda: self._read(
                lambda progress: import_files([example.path], ImportHints(**example.hints), progress), show
            )
        )

    def show_reading(self, mapping_path: Path | None = None) -> None:
        """Reopens the import dialog on the rows that the project keeps. Applying it keeps the user's edits."""
        if not (source := self._document.state.source):
            return

        def show(mapping: Mapping) -> None:
            grids = (*source.grids, *source.spare)
            choices = Choices(grids, source.grids, source.header_row, mapping=mapping, encoding=source.encoding)
            self._show_dialog(choices, partial(self._take_reading, keep_rules=not mapping_path))

        self._read(lambda _: load_mapping(mapping_path) if mapping_path else source.mapping, show)

    def apply_saved_mapping(self) -> None:
        if paths := prompts.choose_files(self._window, "Use a saved mapping", "Mappings (*.json)"):
            self.show_reading(paths[0])

    def save_mapping(self, path: Path | None = None) -> None:
        state = self._document.state
        if state.source and (
            path := path
            or prompts.choose_save_path(self._window, "Save the mapping", f"{state.home.name} mapping.json", "Mapping")
        ):
            mapping = state.source.mapping
            self._read(lambda _: save_mapping(mapping, path), lambda _: self._document.message.emit(f"Saved {path}"))

    def update_from_export(self, paths: Sequence[Path] = ()) -> None:
        document, change = self._document, "Update from a newer export"
        document.typing_must_end.emit()
        dataset, source, grids = document.dataset, document.state.source, list[Grid]()
        if not source or not (paths := paths or prompts.choose_files(self._window, change, LOG_FILES)):
            return

        def prepare(keep_missing: bool, progress: Progress) -> Prepared:
            grids[:] = grids or read_files(paths, progress.part(0, 0.4), source.encoding)
            return compared(
                dataset, update_from(dataset, source, grids, progress.part(0.4, 1), keep_missing=keep_missing)
            )

        def apply(update: Update) -> None:
            if document.is_still(dataset, change):
                newer = update.imported
                document.edit(
                    change,
                    dataset=newer.dataset,
                    source=newer.source,
                    plan=document.state.plan.updated(dataset, newer.dataset),
                )
                document.message.emit("Updated. Edit > Undo takes it back.")

        def show(prepared: Prepared) -> None:
            dialog = UpdateDialog(self._window, document.jobs, prepared, prepare)
            dialog.applied.connect(apply)
            dialog.open()

        self._read(partial(prepare, False), show)

    def import_asset_list(self, paths: Sequence[Path] = ()) -> None:
        if paths := paths or prompts.choose_files(self._window, "Import a list of assets", LOG_FILES):
            self._import_asset_list(paths, "")

    def _import_asset_list(self, paths: Sequence[Path], date_order: str) -> None:
        dataset = self._document.dataset

        def refuse(error: Exception) -> None:
            if not isinstance(error, DateOrderError):
                prompts.show_message(self._window, error)
            elif answer := prompts.ask(self._window, str(error), *DATE_ORDERS.values()):
                self._import_asset_list(paths, next(order for order, text in DATE_ORDERS.items() if text == answer))

        job = self._document.edit_slowly(
            "Import assets", lambda progress: with_asset_list(dataset, read_files(paths), date_order, progress)
        )
        job.refused.connect(refuse)

    def _read(self, work: Work, then: Callable[[Any], object]) -> None:
        job = self._document.jobs.start(work, "Reading", "read")
        job.succeeded.connect(then)
        job.refused.connect(lambda error: prompts.show_message(self._window, error))

    def _show_dialog(self, choices: Choices, take: Callable[[Imported], None], read: Reread | None = None) -> None:
        dialog = ImportDialog(self._window, self._document.jobs, self._memory, self._theme.colours, choices, read)
        dialog.imported.connect(take)
        dialog.analysis_wanted.connect(lambda: self.analysis_wanted.emit(""))
        dialog.open()
        self.dialog_opened.emit(dialog)

    def _take_import(self, name: str, imported: Imported) -> None:
        self._document.open(Project(imported.dataset, imported.source), Home(name), saved=False, change="Import")

    def _take_reading(self, newer: Imported, keep_rules: bool) -> None:
        document, change = self._document, "How it was read"
        dataset, source = document.dataset, document.state.source

        def show(result: Imported) -> None:
            if document.is_still(dataset, change):
                rules = dataset.rules if keep_rules else newer.dataset.rules
                read = replace(result.dataset, rules=rules)
                scope, mapping = document.scope, replace(result.source.mapping, rules=rules)
                # Names from another column, or ages for dates, would match nothing.
                for role, parts in (("asset", ["assets"]), ("mode", ["modes"]), ("age", ["start", "end"])):
                    if source and mapping.captions(role) != source.mapping.captions(role):
                        scope = replace(scope, **dict.fromkeys(parts, None))  # type: ignore[arg-type]
                document.narrow(scope)
                document.edit(change, dataset=read, source=replace(result.source, mapping=mapping))

        if source:
            self._read(lambda progress: reread_with_edits(dataset, source, newer, progress), show)

    def _remember_mapping(self) -> None:
        """After an import, and whenever the reading or the mode rules change."""
        source, memory = self._document.state.source, self._memory
        if source and source.mapping is not self._remembered and self._document.state.change:
            self._remembered = source.mapping
            self._document.jobs.start(lambda _: memory.remember(source.grids, source.header_row, source.mapping))
