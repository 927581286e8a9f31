"""A question's options: as a panel at its right, or as a bar above a page of the review."""

from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea, QWidget

from engine.analyses.question import Question
from engine.options import OptionKind
from gui.app.document import Document
from gui.exploring.requests import Requests
from gui.options.form import OptionsForm
from gui.widgets.basic import STRETCH, button, clear_layout, column, label, panel, plain_tooltip, row

_PANEL_WIDTH = 250  # pixels
_NARROW_EDITOR_WIDTH = 88  # pixels
_NARROW_KINDS = (OptionKind.INTEGER, OptionKind.NUMBER, OptionKind.FLAG)  # their editors fit beside their labels


class ModelPanel(QFrame):
    """The question, its method, its options and the Run button. The advanced options are folded away at first."""

    def __init__(self, question: Question, document: Document, requests: Requests) -> None:
        super().__init__()
        self.setProperty("role", "side")
        self.setFixedWidth(_PANEL_WIDTH)
        self.form = OptionsForm(question, document, self)
        self._shows_advanced = False
        self._scroll_area = QScrollArea(widgetResizable=True)
        self._scroll_area.setFrameShape(QScrollArea.Shape.NoFrame)
        self.run_button = button("&Run", self.form.entered.emit, "Answer this question (Ctrl+R)", "primary")
        reset_button = button("Reset", self.form.reset, "Put the options back to their defaults", "link")
        help_button = button("Help", requests.show_help.emit, "What it answers, and how to read it (F1)", "link")
        title = label(question.question, "heading")
        method = label(f"Method: {question.method}", "muted")
        footer = row(self.run_button, STRETCH, reset_button, help_button)
        self.setLayout(column(title, method, self._scroll_area, footer, margin=10))
        self.form.rebuilt.connect(self._lay_out_editors)
        self.form.follow_document()

    def _lay_out_editors(self) -> None:
        form = self.form
        basic_grid = _empty_grid()
        advanced_grid = _empty_grid()
        for name, option in form.options.items():
            _add_option(advanced_grid if option.advanced else basic_grid, form, name)
        advanced_panel = panel(advanced_grid)

        def show_advanced(is_shown: bool) -> None:
            self._shows_advanced = is_shown
            advanced_panel.setVisible(is_shown)
            toggle_button.setText("▾ Advanced" if is_shown else "▸ Advanced")

        toggle_button = button("", lambda: show_advanced(not self._shows_advanced), role="handle")
        page = panel(column(basic_grid, toggle_button, advanced_panel, STRETCH))
        page.setProperty("role", "page")
        has_advanced_value = any(option.advanced and name in form.values for name, option in form.options.items())
        show_advanced(self._shows_advanced or has_advanced_value)
        toggle_button.setVisible(advanced_grid.count() > 0)
        if old_page := self._scroll_area.takeWidget():
            old_page.deleteLater()
        self._scroll_area.setWidget(page)


class OptionsBar(QWidget):
    """One line with the options that are not advanced, followed by the page's own tools."""

    def __init__(self, question: Question, document: Document, tools: list[QWidget]) -> None:
        super().__init__()
        self.form = OptionsForm(question, document, self)
        self._editor_row = row()
        layout = row(self._editor_row, *tools, STRETCH)
        layout.setContentsMargins(12, 8, 12, 0)
        self.setLayout(layout)
        self.form.rebuilt.connect(self._lay_out_editors)
        self.form.follow_document()

    def _lay_out_editors(self) -> None:
        clear_layout(self._editor_row)
        for name, option in self.form.options.items():
            if option.advanced:
                continue
            widget = self.form.editors[name].widget
            if option.kind in _NARROW_KINDS:
                widget.setFixedWidth(_NARROW_EDITOR_WIDTH)
            labelled_editor = row(_option_label(self.form, name, wrap=False), widget)
            labelled_editor.setContentsMargins(0, 0, 10, 0)
            self._editor_row.addWidget(panel(labelled_editor))


def _add_option(grid: QGridLayout, form: OptionsForm, name: str) -> None:
    """Add an option at the bottom of the grid. A narrow editor stands beside its label, and a wide one under it."""
    option_label = _option_label(form, name)
    widget = form.editors[name].widget
    grid_row = grid.rowCount()
    if form.options[name].kind in _NARROW_KINDS:
        widget.setFixedWidth(_NARROW_EDITOR_WIDTH)
        grid.addWidget(option_label, grid_row, 0)
        grid.addWidget(widget, grid_row, 1)
    else:
        grid.addWidget(option_label, grid_row, 0, 1, 2)
        grid.addWidget(widget, grid_row + 1, 0, 1, 2)


def _option_label(form: OptionsForm, name: str, wrap: bool = True) -> QLabel:
    option_label = label(form.label_text(name), wrap=wrap)
    option_label.setToolTip(plain_tooltip(form.options[name].help))
    return option_label


def _empty_grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(4)
    grid.setColumnStretch(0, 1)
    return grid
