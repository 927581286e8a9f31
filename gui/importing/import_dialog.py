"""Says how a file is read, asks what it cannot know, and shows at once what each change does to the totals."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QHBoxLayout, QProgressBar, QTabWidget, QWidget

from engine.importing.files.grid import Grid
from engine.importing.mapping import TOPIC_BY_NAME, Layout, Mapping, QuestionTopic, Role
from engine.importing.preview import ImportChoices, ImportPreview, make_preview
from engine.importing.reading import Answer
from engine.importing.updating.memory import MappingMemory
from engine.jobs import JobRunner
from engine.progress import Progress
from engine.text import phrases
from gui.importing.question_cards import blocking_questions
from gui.importing.reading_page import ReadingPage
from gui.importing.row_filter import FILTER_LANE
from gui.importing.sheet_page import SheetPage
from gui.importing.totals_strip import TotalsStrip
from gui.widgets.basic import button, column, fit_to_screen, label, panel, row, set_role
from gui.widgets.theme import ThemeColours

ReadWithEncoding = Callable[[str, Progress], list[Grid]]

_PREVIEW_LANE = "import preview"
_MAX_MESSAGE_LENGTH = 400  # characters; a longer message would take the room of the tabs


class ImportDialog(QDialog):
    """Each change by the user gives new choices. A job makes a preview from them, and the dialog shows the preview."""

    imported = Signal(object)  # an Imported
    analysis_wanted = Signal()
    previewed = Signal()

    def __init__(
        self,
        parent: QWidget,
        jobs: JobRunner,
        memory: MappingMemory,
        colours: ThemeColours,
        choices: ImportChoices,
        read_again: ReadWithEncoding | None = None,
    ) -> None:
        """With a mapping among the choices, the dialog shows how the open project's log was read.

        `read_again` reads the files with another encoding. Without it, the encoding cannot be changed.
        """
        super().__init__(parent)
        self._jobs = jobs
        self._memory = memory
        self._colours = colours
        self._choices = choices
        self._read_again = read_again
        self._undo_stack: list[ImportChoices] = []
        self.preview: ImportPreview | None = None

        is_new_import = choices.mapping is None
        files = phrases.listing(dict.fromkeys(grid.file for grid in choices.grids), 3)
        self.setWindowTitle(f"Import {files}" if is_new_import else f"How {files} was read")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1200, 680)

        self.totals = TotalsStrip()
        self.reading = ReadingPage()
        self._sheet_page: SheetPage | None = None
        self._sheet_tab_layout = column()
        self._sheet_tab = panel(self._sheet_tab_layout)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.reading, "How it is &read")
        self.tabs.addTab(self._sheet_tab, "The &sheet")
        self.tabs.currentChanged.connect(lambda: self.sheet_page)  # asking for the page makes it

        footer = self._create_footer(is_new_import)
        note_on_edits = label(
            "These are the file's own totals. Your edits in the table stay, and count on top of them.", "muted"
        )
        layout = column(self.totals, note_on_edits, self.tabs, footer, margin=10)
        layout.setStretchFactor(self.tabs, 1)
        self.setLayout(layout)
        self.analyze_button.setVisible(is_new_import)
        note_on_edits.setVisible(not is_new_import)
        self._guess_afresh_button.setVisible(not is_new_import)

        self._connect_reading_page()
        self._start_preview(choices)

    @property
    def sheet_page(self) -> SheetPage:
        """Return the second tab's page. It is made when first needed, because its many lists take a while."""
        if self._sheet_page is None:
            self._sheet_page = SheetPage(self._jobs, self._colours, can_reread=self._read_again is not None)
            self._sheet_tab_layout.addWidget(self._sheet_page)
            self._connect_sheet_page(self._sheet_page)
            if self.preview:
                self._sheet_page.show_preview(self.preview, self._choices)
        return self._sheet_page

    def accept(self) -> None:
        """Hand the imported log over and close, unless the preview is out of date or has no log."""
        if self.import_button.isEnabled() and self.preview and self.preview.imported:
            self.imported.emit(self.preview.imported)
            super().accept()

    def done(self, result: int) -> None:
        """Cancel the dialog's jobs, and close it."""
        self._jobs.cancel(_PREVIEW_LANE)
        self._jobs.cancel(FILTER_LANE)
        super().done(result)

    # Building the dialog

    def _create_footer(self, is_new_import: bool) -> QHBoxLayout:
        self.headline = label("Reading…", "headline")  # what the log holds in one sentence, or why it cannot be read
        self._progress_bar = QProgressBar(textVisible=False)
        self._progress_bar.setMaximumWidth(90)
        self.undo_button = button("Undo", self._undo, "Take back the last answer or change", "link")
        self._guess_afresh_button = button(
            "Guess afresh",
            partial(self._guess_afresh, None),
            "Forget the choices that were remembered or saved for a file with these captions",
            "link",
        )
        self.analyze_button = button("Import and analyze", self._import_and_analyze, role="primary")
        if is_new_import:
            self.import_button = button("Import", self.accept)
            self.analyze_button.setDefault(True)
        else:
            self.import_button = button("Apply", self.accept, role="primary")
            self.import_button.setDefault(True)
        footer = row(
            self.headline,
            self._progress_bar,
            self.undo_button,
            self._guess_afresh_button,
            self.analyze_button,
            self.import_button,
            button("Cancel", self.reject),
        )
        footer.setStretchFactor(self.headline, 1)
        return footer

    def _connect_reading_page(self) -> None:
        roles = self.reading.roles
        roles.role_chosen.connect(self._set_columns_of_role)
        roles.fields_chosen.connect(self._set_fields)
        roles.line_choice.line_chosen.connect(self._set_lines)
        roles.layout_choice.activated.connect(lambda: self._guess_afresh(roles.layout_choice.value))
        roles.several_columns_wanted.connect(self._explain_several_columns)
        self.reading.questions.answered.connect(self._take_answer)
        self.reading.work_types.meaning_chosen.connect(self._set_work_type)

    def _connect_sheet_page(self, page: SheetPage) -> None:
        page.sheets_chosen.connect(self._set_sheets)
        page.header_row_box.valueChanged.connect(self._set_header_row)
        page.layout_choice.activated.connect(lambda: self._guess_afresh(page.layout_choice.value))
        page.encoding_choice.activated.connect(lambda: self._set_encoding(page.encoding_choice.value))
        page.setting_chosen.connect(self._set_setting)
        page.table.role_chosen.connect(self._set_role_of_column)
        page.row_filter.values_excluded.connect(self._set_excluded_values)

    # What the user does

    @property
    def _mapping(self) -> Mapping:
        return self._choices.mapping or Mapping()

    def _import_and_analyze(self) -> None:
        self.accept()
        self.analysis_wanted.emit()

    def _explain_several_columns(self, role: Role) -> None:
        self.tabs.setCurrentWidget(self._sheet_tab)
        self.sheet_page.explain_several_columns(role)

    def _take_answer(self, answer: Answer) -> None:
        if answer.sheets:
            self._set_sheets(answer.sheets)
        elif answer.mapping:
            self._change_mapping(answer.mapping)

    def _set_columns_of_role(self, role: Role, headers: tuple[str, ...]) -> None:
        self._change_mapping(self._mapping.with_role(role, headers))

    def _set_role_of_column(self, header: str, new_role: str) -> None:
        """Take a column out of its other roles, and add it to the columns of the new role, if there is one."""
        mapping = self._mapping
        for role, headers in self._mapping.columns.items():
            if header in headers and role != new_role:
                mapping = mapping.with_role(role, tuple(other for other in headers if other != header))
        if new_role:
            headers = tuple(dict.fromkeys((*mapping.headers(Role(new_role)), header)))
            mapping = mapping.with_role(Role(new_role), headers)
        self._change_mapping(mapping)

    def _set_fields(self, headers: tuple[str, ...]) -> None:
        self._change_mapping(replace(self._mapping, fields=headers))

    def _set_lines(self, headers: tuple[str, ...], one_line: bool) -> None:
        self._change_mapping(replace(self._mapping, line=headers, one_line=one_line))

    def _set_work_type(self, value: str, meaning: str) -> None:
        work_types = self._mapping.work_types | {value: meaning}
        self._change_mapping(replace(self._mapping, work_types=work_types).with_settled(QuestionTopic.CODING))

    def _set_setting(self, name: str, value: Any, settled_topic: str) -> None:
        """Set one field of the mapping. If that answers a question, the question is not asked again."""
        topics = [TOPIC_BY_NAME[settled_topic]] if settled_topic else []
        self._change_mapping(replace(self._mapping, **{name: value}).with_settled(*topics))

    def _set_excluded_values(self, header: str, values: tuple[str, ...]) -> None:
        filters = self._mapping.excluded | {header: values}
        filters_in_use = {name: excluded for name, excluded in filters.items() if excluded}
        self._change_mapping(replace(self._mapping, excluded=filters_in_use))

    def _set_sheets(self, sheets: tuple[Grid, ...]) -> None:
        """Read these sheets. Adding or dropping a sheet keeps the answers, but wholly other sheets get a new guess."""
        keeps_a_sheet = not set(sheets).isdisjoint(self._choices.sheets or ())
        choices = replace(self._choices, sheets=sheets or None, table=None)
        if keeps_a_sheet and choices.mapping:
            self._change_choices(replace(choices, mapping=choices.mapping.with_settled(QuestionTopic.SHEET)))
        else:
            self._change_choices(replace(choices, mapping=None, header_row=None))

    def _set_header_row(self, header_row: int) -> None:
        """Read the table under this row. Its headers are new, so the mapping is recalled or guessed again."""
        self._change_choices(replace(self._choices, header_row=header_row, table=None, mapping=None, recall=True))

    def _set_encoding(self, encoding: str) -> None:
        """Read the files again, and begin with no other choice made."""
        if self._read_again:
            self._enable_import(False)
            job = self._jobs.start(partial(self._read_again, encoding), lane=_PREVIEW_LANE)
            job.succeeded.connect(lambda grids: self._change_choices(ImportChoices(tuple(grids), encoding=encoding)))
            job.refused.connect(lambda error: self._show_message(str(error), is_error=True))

    def _guess_afresh(self, layout: Layout | None) -> None:
        """Guess the columns without any remembered mapping. With no layout given, that is guessed too."""
        self._change_choices(replace(self._choices, layout=layout, mapping=None, recall=False))

    # From the choices to the preview

    def _change_mapping(self, mapping: Mapping) -> None:
        self._change_choices(replace(self._choices, mapping=mapping))

    def _change_choices(self, choices: ImportChoices) -> None:
        self._undo_stack.append(self._choices)
        self._start_preview(choices)

    def _undo(self) -> None:
        if self._undo_stack:
            self._start_preview(self._undo_stack.pop())

    def _start_preview(self, choices: ImportChoices) -> None:
        self._choices = choices
        self._enable_import(False)
        self.reading.questions.setEnabled(False)  # their answers build on the reading that is being replaced
        self.undo_button.setVisible(bool(self._undo_stack))
        self._progress_bar.setValue(0)
        self._progress_bar.show()
        job = self._jobs.start(partial(make_preview, choices, self._memory), lane=_PREVIEW_LANE)
        job.progressed.connect(self._show_progress)
        job.succeeded.connect(self._show_preview)

    def _show_progress(self, fraction: float, _status: str) -> None:
        self._progress_bar.setValue(round(100 * fraction))

    def _show_preview(self, preview: ImportPreview) -> None:
        self.preview = preview
        # The next preview builds on what this one has worked out.
        self._choices = replace(
            self._choices,
            sheet_choice=preview.sheet_choice,
            sheets=preview.sheets,
            table=preview.table,
            mapping=preview.mapping,
            previous_mapping=preview.mapping,
        )
        self._progress_bar.hide()
        self.totals.show_totals(preview.totals)
        self.reading.show_preview(preview)
        self.reading.questions.setEnabled(True)
        if self._sheet_page:
            self._sheet_page.show_preview(preview, self._choices)
        if preview.remembered:
            self._guess_afresh_button.show()
        if blocking_questions(preview):
            self._show_message("Answer the question first.", is_error=True)
        elif preview.error:
            self._show_message(str(preview.error), is_error=True)
        else:
            self._show_message(preview.extent, is_error=False)
        self._enable_import(preview.imported is not None)
        self.previewed.emit()

    def _show_message(self, text: str, *, is_error: bool) -> None:
        self.headline.setText(text[:_MAX_MESSAGE_LENGTH])
        set_role(self.headline, "error" if is_error else "headline")

    def _enable_import(self, is_enabled: bool) -> None:
        self.import_button.setEnabled(is_enabled)
        self.analyze_button.setEnabled(is_enabled)
