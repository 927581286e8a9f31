"""Says how a file is read, asks what is in doubt, and shows at once what each change does to the totals."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QTabWidget, QWidget

from engine.importing.files.grid import Grid
from engine.importing.mapping import ROLE_LABELS, Mapping
from engine.importing.preview import Choices, Preview, make_preview
from engine.importing.reading import Answer
from engine.importing.updating.memory import MappingMemory
from engine.jobs import JobRunner
from engine.progress import Progress
from engine.text import phrases
from gui.importing.reading_page import ReadingPage, blocking_doubts
from gui.importing.sheet_page import SheetPage
from gui.importing.totals_strip import TotalsStrip
from gui.widgets.basic import button, column, fit_to_screen, label, panel, row, set_role
from gui.widgets.theme import ThemeColours

Reread = Callable[[str, Progress], list[Grid]]


class ImportDialog(QDialog):
    imported = Signal(object)  # an Imported
    analysis_wanted = Signal()
    previewed = Signal()

    def __init__(
        self,
        parent: QWidget,
        jobs: JobRunner,
        memory: MappingMemory,
        colours: ThemeColours,
        choices: Choices,
        reread: Reread | None = None,
    ) -> None:
        """With a mapping among the choices, it shows how a project's log was read."""
        super().__init__(parent)
        self._jobs, self._memory, self._colours, self._choices, self._reread = jobs, memory, colours, choices, reread
        self._earlier: list[Choices] = []
        self.preview: Preview | None = None
        files = phrases.listing(dict.fromkeys(grid.file for grid in choices.grids), 3)
        self.setWindowTitle(f"How {files} was read" if choices.mapping else f"Import {files}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1200, 680)
        self.totals, self.reading = TotalsStrip(), ReadingPage()
        self._sheet_page: SheetPage | None = None
        self.tabs = QTabWidget()
        self.tabs.addTab(self.reading, "How it is &read")
        self.tabs.addTab(panel(column()), "The &sheet")
        self.line = label("Reading…", "headline")
        self._busy = QProgressBar(textVisible=False)
        self._busy.setMaximumWidth(90)
        self.back = button("Undo", self._go_back, "Take back the last answer or change", "link")
        tip = "Forget the choices that were remembered or saved for a file with these captions"
        self._guess_again = button("Guess afresh", partial(self._start_over, layout=None), tip, "link")
        self.import_button = button(
            "Apply" if choices.mapping else "Import", self.accept, role="primary" * bool(choices.mapping)
        )
        self.analyze_button = button("Import and analyze", self._import_and_analyze, role="primary")
        (self.import_button if choices.mapping else self.analyze_button).setDefault(True)
        cancel = button("Cancel", self.reject)
        footer = row(
            self.line, self._busy, self.back, self._guess_again, self.analyze_button, self.import_button, cancel
        )
        footer.setStretch(0, 1)
        edits = label(
            "These are the file's own totals. Your edits in the table stay, and count on top of them.", "muted"
        )
        self.setLayout(whole := column(self.totals, edits, self.tabs, footer, margin=10))
        whole.setStretch(2, 1)
        self.analyze_button.setVisible(not choices.mapping)
        edits.setVisible(bool(choices.mapping))
        self._guess_again.setVisible(bool(choices.mapping))
        self.tabs.currentChanged.connect(lambda: self.sheet_page)
        self.reading.roles.role_chosen.connect(
            lambda role, captions: self._revise(self._mapping.with_role(role, captions))
        )
        self.reading.roles.fields_chosen.connect(lambda fields: self._revise(replace(self._mapping, fields=fields)))
        self.reading.roles.line_choice.line_chosen.connect(
            lambda headers, one_line: self._revise(replace(self._mapping, line=headers, one_line=one_line))
        )
        layouts = self.reading.roles.layout_choice
        layouts.activated.connect(lambda: self._start_over(layout=layouts.value))
        self.reading.roles.several_wanted.connect(self._explain_several)
        self.reading.questions.answered.connect(self._answer)
        self.reading.types.type_chosen.connect(self._set_work_type)
        self._refresh(choices)

    @property
    def sheet_page(self) -> SheetPage:
        """Made when first needed, since a list above each of a hundred columns takes a while."""
        if self._sheet_page is None:
            self._sheet_page = page = SheetPage(self._jobs, self._colours, bool(self._reread))
            self.tabs.widget(1).layout().addWidget(page)  # type: ignore[union-attr]
            page.sheets_chosen.connect(self._choose_sheets)
            page.header_row.valueChanged.connect(lambda row: self._start_over(header_row=row, table=None))
            page.layout_choice.activated.connect(lambda: self._start_over(layout=page.layout_choice.value))
            page.encoding.activated.connect(lambda: self._change_encoding(page.encoding.value))
            page.setting_chosen.connect(self._change_setting)
            page.table.role_chosen.connect(self._add_to_role)
            page.filter.filtered.connect(self._filter)
            if self.preview:
                page.show_preview(self.preview, self._choices)
        return self._sheet_page

    def accept(self) -> None:
        if self.import_button.isEnabled() and self.preview and self.preview.imported:
            self.imported.emit(self.preview.imported)
            super().accept()

    def done(self, result: int) -> None:
        for lane in ("import preview", "import filter"):
            self._jobs.cancel(lane)
        super().done(result)

    @property
    def _mapping(self) -> Mapping:
        return self._choices.mapping or Mapping()

    def _import_and_analyze(self) -> None:
        self.accept()
        self.analysis_wanted.emit()

    def _allow_import(self, is_allowed: bool) -> None:
        for own in (self.import_button, self.analyze_button):
            own.setEnabled(is_allowed)

    def _answer(self, answer: Answer) -> None:
        if answer.sheets:
            self._choose_sheets(answer.sheets)
        elif answer.mapping:
            self._revise(answer.mapping)

    def _add_to_role(self, caption: str, role: str) -> None:
        mapping = self._mapping
        for own, captions in self._mapping.columns.items():
            if caption in captions and own != role:
                mapping = mapping.with_role(own, tuple(each for each in captions if each != caption))
        self._revise(
            mapping.with_role(role, tuple(dict.fromkeys((*mapping.captions(role), caption)))) if role else mapping
        )

    def _explain_several(self, role: str) -> None:
        self.tabs.setCurrentIndex(1)
        self.sheet_page.hint.setText(
            f"Choose '{ROLE_LABELS[role]}' above each of its columns. They are joined, or added up."
        )
        set_role(self.sheet_page.hint, "warning")

    def _set_work_type(self, value: str, meaning: str) -> None:
        self._revise(replace(self._mapping, work_types=self._mapping.work_types | {value: meaning}).settling("coding"))

    def _change_setting(self, name: str, value: Any, settles: str) -> None:
        self._revise(replace(self._mapping, **{name: value}).settling(*filter(None, [settles])))

    def _filter(self, caption: str, values: tuple[str, ...]) -> None:
        excluded = {own: each for own, each in (self._mapping.excluded | {caption: values}).items() if each}
        self._revise(replace(self._mapping, excluded=excluded))

    def _choose_sheets(self, sheets: tuple[Grid, ...]) -> None:
        """Adding or dropping a month keeps the answers. Another table altogether is guessed afresh."""
        keeps = bool(sheets) and not set(sheets).isdisjoint(self._choices.sheets or ()) and self._choices.mapping
        mapping = self._mapping.settling("sheet") if keeps else None
        header_row = self._choices.header_row if keeps else None
        self._change(replace(self._choices, sheets=sheets or None, table=None, mapping=mapping, header_row=header_row))

    def _change_encoding(self, encoding: str) -> None:
        if self._reread:
            self._allow_import(False)
            job = self._jobs.start(partial(self._reread, encoding), lane="import preview")
            job.succeeded.connect(lambda grids: self._change(Choices(tuple(grids), encoding=encoding)))
            job.refused.connect(lambda error: self._say(str(error), is_error=True))

    def _start_over(self, **parts: Any) -> None:
        self._change(replace(self._choices, mapping=None, recall="layout" not in parts, **parts))

    def _revise(self, mapping: Mapping) -> None:
        self._change(replace(self._choices, mapping=mapping))

    def _change(self, choices: Choices) -> None:
        self._earlier.append(self._choices)
        self._refresh(choices)

    def _go_back(self) -> None:
        if self._earlier:
            self._refresh(self._earlier.pop())

    def _refresh(self, choices: Choices) -> None:
        self._choices, memory = choices, self._memory
        self._allow_import(False)
        self.reading.questions.setEnabled(False)  # their answers build on the reading that is being replaced
        self.back.setVisible(bool(self._earlier))
        self._busy.setValue(0)
        self._busy.show()
        job = self._jobs.start(lambda progress: make_preview(choices, memory, progress), lane="import preview")
        job.progressed.connect(self._show_progress)
        job.succeeded.connect(self._show_preview)

    def _show_progress(self, fraction: float, _: str) -> None:
        self._busy.setValue(round(100 * fraction))

    def _show_preview(self, preview: Preview) -> None:
        self.preview = preview
        kept = {name: getattr(preview, name) for name in ("sheet_choice", "sheets", "table", "mapping")}
        self._choices = replace(self._choices, shown=preview.mapping, **kept)
        self._busy.hide()
        self.totals.show_totals(preview.totals)
        self.reading.show_preview(preview)
        self.reading.questions.setEnabled(True)
        if self._sheet_page:
            self._sheet_page.show_preview(preview, self._choices)
        if preview.remembered:
            self._guess_again.show()
        problem = "Answer the question first." if blocking_doubts(preview) else preview.error
        self._say(str(problem or preview.line), bool(problem))
        self._allow_import(preview.imported is not None)
        self.previewed.emit()

    def _say(self, text: str, is_error: bool) -> None:
        self.line.setText(text[:400])
        set_role(self.line, "error" if is_error else "headline")
