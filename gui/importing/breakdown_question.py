"""Asks which rows are breakdowns, and by which column that is to be told."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu

from engine.importing.guessing.questions.unsure_types import MOST_TYPES_LISTED
from engine.importing.mapping import Role
from engine.importing.preview import ImportPreview
from engine.importing.row_choices import describe_filters
from engine.text import phrases
from gui.importing.breakdown_table import BreakdownTable
from gui.importing.question_box import MenuLink, QuestionBox, add_columns, add_entry, single_columns
from gui.widgets.basic import label
from gui.widgets.theme import ThemeColours

_MIN_TABLE_HEIGHT = 150  # pixels


class BreakdownQuestion(QuestionBox):
    """The groups of rows to mark, under a link that names their column."""

    column_chosen = Signal(tuple)  # the headers of the work type; with none, every row is a breakdown

    def __init__(self, colours: ThemeColours) -> None:
        super().__init__("Which rows are breakdowns?")
        self._preview: ImportPreview | None = None
        self.column_link = MenuLink("", self._list_columns)
        self.heading_row.addWidget(self.column_link)
        self.table = BreakdownTable(colours)
        self.table.setMinimumHeight(_MIN_TABLE_HEIGHT)
        self._note = label(role="muted")
        self.body.addWidget(self.table, stretch=1)
        self.body.addWidget(self._note)

    def show_preview(self, preview: ImportPreview) -> None:
        """Show the preview's groups of rows."""
        self._preview = preview
        headers = preview.mapping.headers(Role.TYPE) if preview.mapping else ()
        self.column_link.show_text(f"By {' + '.join(headers) or 'a column'}")
        self.table.show_groups(preview.row_groups)
        self._note.setText(f"{_note_on_marks(preview)} {_note_on_filters(preview)}".strip())

    def _list_columns(self, menu: QMenu) -> None:
        preview = self._preview
        if not preview or not preview.mapping:
            return
        in_use = preview.mapping.headers(Role.TYPE)
        choose = self.column_chosen.emit
        best = [choice.headers for choice in preview.type_choices]
        add_columns(menu, preview, best, in_use, choose)
        menu.addSeparator()
        add_entry(menu, "Every row is a breakdown", partial(choose, ()), not in_use)
        ask_for_several = partial(self.column_link.ask_for_several, preview.headers, in_use, choose)
        add_entry(menu, "Several columns together…", ask_for_several)
        menu.addSeparator()
        add_columns(menu, preview, [other for other in single_columns(preview) if other not in best], in_use, choose)


def _note_on_marks(preview: ImportPreview) -> str:
    """Return what the marks in the list mean."""
    if not preview.row_groups:
        return "The rows are listed here once their dates can be read."
    if len(preview.work_types) >= MOST_TYPES_LISTED:
        return f"These are the {len(preview.work_types)} commonest values. 'Only this' also leaves out the rarer ones."
    if preview.mapping and preview.mapping.needs_downtime:
        return "A row without downtime is no breakdown."
    return "Only breakdowns count as failures. Planned work is kept, and other rows are left out."


def _note_on_filters(preview: ImportPreview) -> str:
    """Return which rows are not in the list because a filter leaves them out, or "" if there is no filter."""
    filters = describe_filters(preview.mapping) if preview.mapping else []
    return f"A filter leaves out {phrases.listing(filters)}. Change it under 'Show the sheet'." if filters else ""
