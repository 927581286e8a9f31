"""A question's options: as a panel at its right, or as a bar above a page of the review."""

from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from engine.analyses.question import Question
from engine.options import Kind
from gui.app.document import Document
from gui.exploring.requests import Requests
from gui.options.form import Form
from gui.widgets.basic import STRETCH, button, clear_layout, column, label, panel, plain_tooltip, row

_WIDTH, _NUMBER_WIDTH = 250, 88
_SHORT = (Kind.INTEGER, Kind.NUMBER, Kind.FLAG)


class ModelPanel(QFrame):
    def __init__(self, question: Question, document: Document, requests: Requests) -> None:
        super().__init__()
        self.setProperty("role", "side")
        self.setFixedWidth(_WIDTH)
        self.form = Form(question, document, self)
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFrameShape(QScrollArea.Shape.NoFrame)
        self._shows_advanced = False
        self.run_button = button("&Run", self.form.entered.emit, "Answer this question (Ctrl+R)", "primary")
        reset = button("Reset", self.form.reset, "Put the options back to their defaults", "link")
        explain = button("Help", requests.show_help.emit, "What it answers, and how to read it (F1)", "link")
        title, method = label(question.question, "heading"), label(f"Method: {question.method}", "muted")
        self.setLayout(column(title, method, self._area, row(self.run_button, STRETCH, reset, explain), margin=10))
        self.form.rebuilt.connect(self._lay_out)
        self.form.follow()

    def _lay_out(self) -> None:
        form, grids = self.form, {False: _grid(), True: _grid()}
        for name, editor in form.editors.items():
            option, caption = form.options[name], _caption(form, name)
            grid = grids[option.advanced]
            line = grid.rowCount()
            if option.kind in _SHORT:
                editor.widget.setFixedWidth(_NUMBER_WIDTH)
                grid.addWidget(caption, line, 0)
                grid.addWidget(editor.widget, line, 1)
            else:
                grid.addWidget(caption, line, 0, 1, 2)
                grid.addWidget(editor.widget, line + 1, 0, 1, 2)
        advanced = panel(grids[True])

        def show(is_open: bool) -> None:
            self._shows_advanced = is_open
            advanced.setVisible(is_open)
            toggle.setText("▾ Advanced" if is_open else "▸ Advanced")

        toggle = button("", lambda: show(not self._shows_advanced), role="handle")
        page = panel(column(grids[False], toggle, advanced, STRETCH))
        page.setProperty("role", "page")
        show(self._shows_advanced or any(form.options[name].advanced for name in form.values if name in form.options))
        toggle.setVisible(grids[True].count() > 0)
        if old := self._area.takeWidget():
            old.deleteLater()
        self._area.setWidget(page)


class OptionsBar(QWidget):
    def __init__(self, question: Question, document: Document, tools: list[QWidget]) -> None:
        super().__init__()
        self.form = Form(question, document, self)
        self._editors = row()
        self.setLayout(line := row(self._editors, *tools, STRETCH))
        line.setContentsMargins(12, 8, 12, 0)
        self.form.rebuilt.connect(self._lay_out)
        self.form.follow()

    def _lay_out(self) -> None:
        clear_layout(self._editors)
        for name, editor in self.form.editors.items():
            if not self.form.options[name].advanced:
                if self.form.options[name].kind in _SHORT:
                    editor.widget.setFixedWidth(_NUMBER_WIDTH)
                pair = row(_caption(self.form, name, wrap=False), editor.widget)
                pair.setContentsMargins(0, 0, 10, 0)
                self._editors.addWidget(panel(pair))


def _caption(form: Form, name: str, wrap: bool = True) -> QWidget:
    caption = label(form.caption(name), wrap=wrap)
    caption.setToolTip(plain_tooltip(form.options[name].help))
    return caption


def _grid() -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(4)
    grid.setColumnStretch(0, 1)
    return grid
