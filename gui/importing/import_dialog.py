"""Lets the user confirm what only the site can know, and shows at once what each choice does to the totals."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QFrame, QStackedWidget, QWidget

from engine.errors import InputError
from engine.importing.confirming import confirm_import
from engine.importing.files.grid import Grid
from engine.importing.mapping import TOPIC_BY_NAME, Layout, Mapping, QuestionTopic, Role
from engine.importing.offers.card_effects import card_effects
from engine.importing.offers.cards import Card, CardKind, card_in_use
from engine.importing.offers.row_groups import RowGroup, with_group_marked, with_only_breakdown, with_work_type_marked
from engine.importing.preview import ImportChoices, ImportPreview, choices_after, make_preview
from engine.importing.reading import Answer
from engine.importing.source import ImportResult
from engine.importing.updating.memory import MappingMemory
from engine.jobs import JobRunner
from engine.progress import Progress
from engine.text import phrases
from gui.importing.column_question import cards_to_try
from gui.importing.import_footer import ImportFooter, View
from gui.importing.month_chart import MonthChart
from gui.importing.reading_page import ReadingPage
from gui.importing.row_filter import FILTER_LANE
from gui.importing.sheet_page import SheetPage
from gui.importing.sheet_question import SheetQuestion
from gui.importing.totals_strip import TotalsStrip
from gui.importing.wording import strip_figures
from gui.widgets.basic import column, fit_to_screen, row
from gui.widgets.theme import ThemeColours

ReadWithEncoding = Callable[[str, Progress], list[Grid]]

_PREVIEW_LANE = "import preview"
_EFFECTS_LANE = "import effects"


class ImportDialog(QDialog):
    """Each change by the user gives new choices. A job makes a preview from them, and the dialog shows the preview."""

    imported = Signal(object)  # an ImportResult
    analysis_wanted = Signal()  # after `imported`, if the user has confirmed a new import
    modes_wanted = Signal()  # after `imported`, if the user wants failure modes proposed from the descriptions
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

        self._is_new_import = choices.mapping is None
        files = phrases.listing(dict.fromkeys(grid.file for grid in choices.grids), 3)
        self.setWindowTitle(f"Import {files}" if self._is_new_import else f"How {files} was read")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1340, 720)

        self.sheet_question = SheetQuestion()
        self.totals = TotalsStrip()
        self.chart = MonthChart(colours)
        self.reading = ReadingPage(colours)
        self._sheet_page: SheetPage | None = None
        self._pages = QStackedWidget()
        self._pages.addWidget(self.reading)
        self.footer = ImportFooter(self._is_new_import)
        self.headline = self.footer.headline
        self.analyze_button = self.footer.confirm_button
        self.import_button = self.footer.import_button
        self.undo_button = self.footer.undo_button

        layout = column(self.sheet_question, self._create_strip(), self._pages, self.footer, margin=8)
        layout.setStretchFactor(self._pages, 1)
        self.setLayout(layout)
        self.analyze_button.setDefault(True)
        self._connect_reading_page()
        self._connect_footer()
        self._start_preview(choices)

    @property
    def sheet_page(self) -> SheetPage:
        """Return the page with the sheet. It is made when first needed, because its many lists take a while."""
        if self._sheet_page is None:
            self._sheet_page = SheetPage(self._jobs, self._colours, can_reread=self._read_again is not None)
            self._pages.addWidget(self._sheet_page)
            self._connect_sheet_page(self._sheet_page)
            if self.preview:
                self._sheet_page.show_preview(self.preview, self._choices)
        return self._sheet_page

    def accept(self) -> None:
        """Hand the log over with its questions still open, unless the preview is out of date or has no log."""
        if self.import_button.isEnabled() and self.preview and self.preview.imported:
            self._hand_over(self.preview.imported, wants_analysis=False)

    def done(self, result: int) -> None:
        """Cancel the dialog's jobs, and close it."""
        for lane in (_PREVIEW_LANE, _EFFECTS_LANE, FILTER_LANE):
            self._jobs.cancel(lane)
        super().done(result)

    # Building the dialog

    def _create_strip(self) -> QFrame:
        layout = row(self.totals, self.chart)
        layout.setStretchFactor(self.totals, 1)
        layout.setContentsMargins(8, 3, 10, 3)
        self.totals.setContentsMargins(0, 4, 0, 0)
        strip = QFrame()
        strip.setProperty("role", "card")
        strip.setLayout(layout)
        return strip

    def _connect_footer(self) -> None:
        self.footer.view_chosen.connect(self._show_view)
        self.footer.confirm_button.clicked.connect(self._confirm)
        self.footer.import_button.clicked.connect(self.accept)
        self.footer.cancel_button.clicked.connect(self.reject)
        self.footer.undo_button.clicked.connect(self._undo)
        self.footer.guess_afresh_button.clicked.connect(lambda: self._guess_afresh(None))

    def _connect_reading_page(self) -> None:
        page = self.reading
        self.sheet_question.sheets_chosen.connect(self._set_sheets)
        for question in page.column_questions.values():
            question.card_chosen.connect(self._take_card)
            question.unit_chosen.connect(lambda unit: self._set_setting("downtime_unit", unit, Role.UNIT))
        page.line_question.line_chosen.connect(self._set_lines)
        page.breakdowns.column_chosen.connect(self._set_type_columns)
        page.breakdowns.table.marked.connect(self._mark_group)
        page.breakdowns.table.only_chosen.connect(self._set_only_breakdown)
        page.questions.answered.connect(self._take_answer)
        page.roles.role_chosen.connect(self._set_columns_of_role)
        page.roles.fields_chosen.connect(self._set_fields)
        page.roles.layout_choice.activated.connect(lambda: self._guess_afresh(page.roles.layout_choice.value))
        page.roles.several_columns_wanted.connect(self._explain_several_columns)
        page.work_types.meaning_chosen.connect(self._set_work_type)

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

    def _confirm(self) -> None:
        """Record in a job that the choices are right, and then hand the log over."""
        if not (self.preview and self.preview.imported):
            return
        self._jobs.cancel(_EFFECTS_LANE)
        self.footer.show_busy()
        job = self._jobs.start(partial(confirm_import, self.preview.imported), lane=_PREVIEW_LANE)
        job.progressed.connect(self.footer.show_progress)
        job.succeeded.connect(partial(self._hand_over, wants_analysis=self._is_new_import))
        job.refused.connect(self._show_refusal)

    def _hand_over(self, imported: ImportResult, wants_analysis: bool) -> None:
        mode_card = card_in_use(Role.MODE, imported.source.mapping, self._choices.wants_proposal)
        self.imported.emit(imported)
        super().accept()
        if wants_analysis:
            self.analysis_wanted.emit()
        if mode_card.kind is CardKind.PROPOSE:
            self.modes_wanted.emit()

    def _show_view(self, view: View) -> None:
        self._pages.setCurrentWidget(self.sheet_page if view is View.SHEET else self.reading)
        self.reading.show_roles(view is View.ROLES)

    def _explain_several_columns(self, role: Role) -> None:
        self.footer.choose_view(View.SHEET)
        self.sheet_page.explain_several_columns(role)

    def _take_card(self, card: Card) -> None:
        choices = replace(self._choices, mapping=card.applied_to(self._mapping))
        if card.question is Role.MODE:
            choices = replace(choices, wants_proposal=card.kind is CardKind.PROPOSE)
        self._change_choices(choices)

    def _set_type_columns(self, headers: tuple[str, ...]) -> None:
        """Tell the breakdowns by these columns. With none, every row is one, whatever its description says."""
        mapping = self._mapping.with_role(Role.TYPE, headers)
        self._change_mapping(mapping if headers else replace(mapping, described_work={}))

    def _mark_group(self, group: RowGroup, meaning: str) -> None:
        if self._lists_present_types:
            self._change_mapping(with_group_marked(self._mapping, group, meaning))

    def _set_only_breakdown(self, group: RowGroup) -> None:
        if self._lists_present_types:
            self._change_mapping(with_only_breakdown(self._mapping, group, self.reading.breakdowns.table.groups))

    @property
    def _lists_present_types(self) -> bool:
        """Return whether the groups on the screen are of the chosen column, and not of one that is being replaced."""
        shown = self.preview.mapping if self.preview else None
        chosen = self._choices.mapping
        return shown is not None and chosen is not None and shown.headers(Role.TYPE) == chosen.headers(Role.TYPE)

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
        self._change_mapping(with_work_type_marked(self._mapping, value, meaning))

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
            self.footer.show_busy()
            job = self._jobs.start(partial(self._read_again, encoding), lane=_PREVIEW_LANE)
            job.succeeded.connect(lambda grids: self._change_choices(ImportChoices(tuple(grids), encoding=encoding)))
            job.refused.connect(self._show_refusal)

    def _guess_afresh(self, layout: Layout | None) -> None:
        """Guess the columns without any remembered mapping. With no layout given, that is guessed too."""
        self._change_choices(replace(self._choices, layout=layout, mapping=None, recall=False, wants_proposal=False))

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
        self._jobs.cancel(_EFFECTS_LANE)
        self.footer.show_busy()
        self.reading.questions.setEnabled(False)  # their answers build on the reading that is being replaced
        self.reading.setEnabled(choices.mapping is not None)  # without one, a click has nothing to build on
        self.undo_button.setVisible(bool(self._undo_stack))
        job = self._jobs.start(partial(make_preview, choices, self._memory), lane=_PREVIEW_LANE)
        job.progressed.connect(self.footer.show_progress)
        job.succeeded.connect(self._show_preview)

    def _show_preview(self, preview: ImportPreview) -> None:
        is_first = self.preview is None
        self.preview = preview
        self._choices = choices_after(self._choices, preview)
        self.sheet_question.show_preview(preview)
        if preview.cards and preview.totals:
            self.totals.show_totals(strip_figures(preview.totals), "figure")
        else:
            self.totals.show_totals(preview.described_totals or [("Failures", "–")])
        self.chart.show_months(preview.totals.failures_by_month if preview.totals else ())
        self.reading.show_preview(preview, self._choices.wants_proposal)
        self.reading.setEnabled(True)
        self.reading.questions.setEnabled(True)
        if self._sheet_page:
            self._sheet_page.show_preview(preview, self._choices)
        self.footer.show_preview(preview)
        if is_first:
            self.analyze_button.setFocus()
        self._start_effects(preview)
        self.previewed.emit()

    def _start_effects(self, preview: ImportPreview) -> None:
        """Work out in a job what the other cards would do. The user need not wait for it."""
        cards = cards_to_try(preview, self._choices.wants_proposal)
        if cards and preview.table and preview.mapping:
            job = self._jobs.start(partial(card_effects, preview.table, preview.mapping, cards), lane=_EFFECTS_LANE)
            job.partial.connect(self.reading.show_effect)

    def _show_refusal(self, error: InputError) -> None:
        if self.preview:
            self.footer.show_preview(self.preview)
        self.footer.show_message(str(error), is_error=True)
