"""Each role with its column, some of its values, and a list to choose another column."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from engine.importing.mapping import (
    LAYOUT_LABELS,
    ROLE_LABELS,
    SECOND_COUNT_ROLES,
    Layout,
    Mapping,
    QuestionTopic,
    Role,
    Timing,
    role_label,
)
from engine.importing.preview import ImportPreview
from gui.importing.question_box import check_mark
from gui.widgets.basic import ChoiceBox, ElidedLabel, label, plain_tooltip
from gui.widgets.checklist import TickListButton

# The usual roles of each kind of table. They are listed even if they have no column.
_DATED_LOG_ROLES = (
    Role.START, Role.ASSET, Role.TYPE, Role.MODE, Role.DOWNTIME, Role.END, Role.COST, Role.DESCRIPTION, Role.ORDER,
)  # fmt: skip
_AGE_LOG_ROLES = (Role.START, Role.AGE, Role.ASSET, Role.TYPE, Role.MODE, Role.COUNT, Role.DOWNTIME, Role.COST)
_DATED_LIFE_TABLE_ROLES = (
    Role.START, Role.END, Role.AGE, Role.TYPE, Role.COUNT, Role.SINCE, Role.UNTIL, Role.ASSET, Role.MODE,
)  # fmt: skip
_ROLES_BY_LAYOUT = {
    Layout.LIVES: (Role.AGE, Role.TYPE, Role.COUNT, Role.INSPECTED, Role.LAST_GOOD, Role.SINCE, Role.ASSET, Role.MODE),
    Layout.STRETCHES: (Role.SINCE, Role.AGE, Role.ASSET, Role.TYPE, Role.MODE, Role.COST),
    Layout.RETURNS: (Role.START, Role.COUNT, Role.RETURNS),
}
# The top of the list, unless the layout has roles of its own to put first.
_LEADING_ROLES = (
    Role.START, Role.AGE, Role.ASSET, Role.TYPE, Role.MODE, Role.DOWNTIME, Role.UNIT, Role.END, Role.COST,
    Role.DESCRIPTION, Role.ORDER,
)  # fmt: skip
_LIFE_TABLE_MEANING_OF_NO_COLUMN: dict[Role, str] = {
    Role.COUNT: "Each row is one unit",
    Role.INSPECTED: "Only for a row per inspection",
    Role.LAST_GOOD: "Failures were seen when they happened",
    Role.SINCE: "Every unit was observed from new",
}
_SEVERAL_COLUMNS = "several"  # a choice beside the tuples of headers

# The rows of the grid. The roles stand between the layout and the fields.
_LAYOUT_ROW = 0
_FIELDS_ROW = len(ROLE_LABELS) + 1


class _RoleWidgets(NamedTuple):
    """One role's row, from left to right."""

    name: QLabel
    column_choice: ChoiceBox
    sample: ElidedLabel
    mark: QLabel


class RoleList(QWidget):
    """A grid with the table's layout, a row for each role, and the other columns to keep."""

    role_chosen = Signal(object, tuple)  # the Role, and the headers of its columns
    fields_chosen = Signal(tuple)  # the headers of the other columns to keep
    several_columns_wanted = Signal(object)  # for this Role

    def __init__(self) -> None:
        super().__init__()
        self.column_choices: dict[Role, ChoiceBox] = {}
        self._role_widgets: dict[Role, _RoleWidgets] = {}
        self._mapping = Mapping()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(1, 3)
        self._grid.setColumnStretch(2, 3)

        self._field_list = TickListButton("Other columns to keep as fields")
        self._field_list.changed.connect(lambda: self.fields_chosen.emit(self._field_list.ticked))
        self._field_names = ElidedLabel()
        self._place_row(_FIELDS_ROW, label("Also kept", wrap=False), self._field_list, self._field_names)
        self._layout_mark = check_mark()
        self.layout_choice = ChoiceBox("Layout", LAYOUT_LABELS, characters=12)
        self._place_row(_LAYOUT_ROW, label("Layout", wrap=False), self.layout_choice)
        self._grid.addWidget(self._layout_mark, _LAYOUT_ROW, len(_RoleWidgets._fields) - 1)

    def show_preview(self, preview: ImportPreview) -> None:
        """Show the preview's mapping. A mark stands beside whatever a question is still open about."""
        self._mapping = preview.mapping or Mapping()
        headers = preview.headers
        questioned = {question.role for question in preview.open_questions}
        self.layout_choice.value = self._mapping.layout
        self._layout_mark.setVisible(QuestionTopic.LAYOUT in questioned)
        self._show_roles(headers, preview.samples, questioned)
        self._field_list.set_names(headers, self._mapping.fields)
        self._field_names.show_text(
            ", ".join(self._mapping.fields) or "Columns to filter by, such as the line or the shift"
        )

    def _show_roles(self, headers: list[str], samples: dict[Role, str], questioned: set[Role | QuestionTopic]) -> None:
        """Show the usual roles and those that have a column. A role gets its widgets when it is first shown."""
        mapping = self._mapping
        usual_roles = _usual_roles(mapping)
        for grid_row, role in enumerate(_roles_in_order(mapping), _LAYOUT_ROW + 1):
            chosen_headers = mapping.headers(role)
            is_shown = role in usual_roles or bool(chosen_headers) or role in questioned
            if role not in self._role_widgets:
                if not is_shown:
                    continue
                self._create_role_widgets(role)
            widgets = self._role_widgets[role]
            self._place_row(grid_row, *widgets)
            for widget in widgets:
                widget.setVisible(is_shown)
            widgets.column_choice.set_choices(_column_choices(headers, chosen_headers))
            widgets.column_choice.value = chosen_headers
            widgets.column_choice.setToolTip(plain_tooltip(" + ".join(chosen_headers)))
            widgets.name.setText(role_label(role, mapping))
            widgets.mark.setVisible(role in questioned)
            widgets.sample.show_text(samples.get(role) or _meaning_of_no_column(role, mapping))

    def _place_row(self, grid_row: int, *widgets: QWidget) -> None:
        """Put the widgets side by side in this row of the grid, wherever they were before."""
        for grid_column, widget in enumerate(widgets):
            self._grid.removeWidget(widget)
            self._grid.addWidget(widget, grid_row, grid_column)

    def _create_role_widgets(self, role: Role) -> None:
        column_choice = ChoiceBox(f"Column for {ROLE_LABELS[role]}", characters=12)
        column_choice.activated.connect(partial(self._report_choice, role))
        self.column_choices[role] = column_choice
        self._role_widgets[role] = _RoleWidgets(label(wrap=False), column_choice, ElidedLabel(), check_mark())

    def _report_choice(self, role: Role, _index: int = 0) -> None:
        column_choice = self.column_choices[role]
        if column_choice.value == _SEVERAL_COLUMNS:
            column_choice.value = self._mapping.headers(role)  # the columns are chosen above the sheet
            self.several_columns_wanted.emit(role)
        else:
            self.role_chosen.emit(role, column_choice.value)


def _usual_roles(mapping: Mapping) -> tuple[Role, ...]:
    """Return the roles that this kind of table usually has."""
    is_dated = bool(mapping.headers(Role.START))
    if mapping.layout not in _ROLES_BY_LAYOUT:
        return _DATED_LOG_ROLES if is_dated else _AGE_LOG_ROLES
    roles = _ROLES_BY_LAYOUT[mapping.layout]
    if mapping.layout is not Layout.LIVES:
        return roles
    if is_dated:
        return _DATED_LIFE_TABLE_ROLES
    if mapping.headers(Role.COUNT) and not mapping.headers(Role.TYPE):
        # No column says which units still run, so the survivors may have to follow from a second count.
        after_count = roles.index(Role.COUNT) + 1
        return (*roles[:after_count], *SECOND_COUNT_ROLES, *roles[after_count:])
    return roles


def _roles_in_order(mapping: Mapping) -> list[Role]:
    """Return every role once, in the order of the list."""
    roles_of_layout = _usual_roles(mapping) if mapping.layout in _ROLES_BY_LAYOUT else ()
    return list(dict.fromkeys((*roles_of_layout, *_LEADING_ROLES, *ROLE_LABELS)))


def _column_choices(headers: list[str], chosen_headers: tuple[str, ...]) -> dict[object, str]:
    """Return the entries of one role's list: its present columns, none, each single column, and several."""
    choices: dict[object, str] = {}
    if chosen_headers:
        choices[chosen_headers] = " + ".join(chosen_headers)
    choices[()] = "–"
    choices.update({(header,): header for header in headers})
    choices[_SEVERAL_COLUMNS] = "Several columns…"
    return choices


def _meaning_of_no_column(role: Role, mapping: Mapping) -> str:
    """Return what the import assumes for a role without a column, or an empty text if that needs no words."""
    if mapping.layout is Layout.LIVES:
        if role == Role.LAST_GOOD and mapping.timing is not Timing.EXACT:
            return ""
        return _LIFE_TABLE_MEANING_OF_NO_COLUMN.get(role, "")
    if role == Role.DOWNTIME and mapping.headers(Role.END):
        return "From the start until the repair finished"
    if role == Role.TYPE:
        return "Only rows with downtime are failures" if mapping.needs_downtime else "Every row is a failure"
    if role == Role.ASSET:
        return "It is all one machine"
    return ""
