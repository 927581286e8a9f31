"""The model panel: the list of questions, and the options of the chosen one."""

from dataclasses import fields
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QScrollArea, QToolButton, QWidget

from engine.analyses.catalog import QUESTIONS
from engine.log.clock import NO_UNIT
from engine.options import TIME_UNIT, Kind, Option, declared
from gui.document import Document
from gui.options.editors import Editor, TextEditor, make_editor
from gui.widgets import STRETCH, button, column, label, panel, plain_tip, row


class QuestionPanel(QWidget):
    run_requested = Signal(str)
    question_chosen = Signal(str)
    help_requested = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._is_loaded = False  # the options' modules load after the window has opened
        self._shown: object = None
        self.editors: dict[str, Editor] = {}
        self.questions = QListWidget()
        self.questions.setAccessibleName("Question")
        self.questions.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for question in QUESTIONS.values():
            QListWidgetItem(question.question, self.questions).setToolTip(f"{question.question}\n{question.method}")
        self.questions.setSpacing(1)
        self.questions.setMaximumHeight((self.questions.sizeHintForRow(0) + 2) * len(QUESTIONS) + 6)
        self.questions.setCurrentRow(0)
        self._method = label(role="muted")
        self._options = QScrollArea(widgetResizable=True)
        self._options.setFrameShape(QScrollArea.Shape.NoFrame)
        self._options.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._options.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._shows_advanced = False
        self.run_button = button("&Run", self.run, "Answer this question (Ctrl+R)", "primary")
        self._reset = button("Reset", self._reset_options, "Put the options back to their defaults", "link")
        explain = button("Help", self.help_requested.emit, "What it answers, and how to read it (F1)", "link")
        footer = row(self.run_button, STRETCH, self._reset, explain)
        box = column(label("Question", "heading"), self.questions, self._method, self._options, footer, margin=6)
        box.setStretchFactor(self.questions, 3)
        box.setStretchFactor(self._options, 2)
        self.setLayout(box)
        self.setMinimumWidth(220)
        self.questions.currentRowChanged.connect(self._question_changed)
        self.questions.itemActivated.connect(self.run)
        for signal in (document.digested, document.replaced, document.options_changed):
            signal.connect(self._show_options)
        self._show_options()

    @property
    def name(self) -> str:
        return list(QUESTIONS)[self.questions.currentRow()]

    def choose(self, name: str) -> None:
        self.questions.setCurrentRow(list(QUESTIONS).index(name))

    def run(self) -> None:
        self.run_requested.emit(self.name)

    def load_options(self) -> None:
        self._is_loaded = True
        self._show_options()

    def _question_changed(self) -> None:
        self._shows_advanced = False
        self._show_options()
        self.question_chosen.emit(self.name)

    def _context(self) -> tuple[Any, ...]:
        """What the form depends on. It is rebuilt only when this changes, which would interrupt typing."""
        log = self._document.digest.log if self._document.digest else None
        names = (log.modes, tuple(sorted(set(log.groups) - {""})), log.clock.unit) if log else ((), (), NO_UNIT)
        return self.name, self._document.options.get(self.name, {}), *names

    def _show_options(self) -> None:
        question = QUESTIONS[self.name]
        self._method.setText(f"Method: {question.method}")
        if not self._is_loaded or self._shown == (context := self._context()):
            return
        self._shown = context
        _, values, modes, groups, unit = context
        self._reset.setVisible(bool(values))
        defaults = {item.name: item.default for item in fields(question.options_class)}
        options, forms = declared(question.options_class), {False: _form(), True: _form()}
        self.editors = {
            name: make_editor(own, defaults[name], values.get(name), modes, groups) for name, own in options.items()
        }
        for name, editor in self.editors.items():
            _add_row(forms[options[name].advanced], options[name], editor, unit)
            editor.changed.connect(self._store)
            if isinstance(editor, TextEditor):
                editor.entered.connect(self.run)
        advanced = panel(forms[True])
        toggle = self._advanced_toggle(
            advanced, self._shows_advanced or any(options[name].advanced for name in values if name in options)
        )
        page = panel(column(forms[False], toggle, advanced, STRETCH))
        advanced.setVisible(toggle.isChecked())
        toggle.setVisible(forms[True].count() > 0)
        if old := self._options.takeWidget():
            old.deleteLater()
        self._options.setWidget(page)
        plain = [editor.widget for name, editor in self.editors.items() if not options[name].advanced]
        hidden = [editor.widget for name, editor in self.editors.items() if options[name].advanced]
        order = [self.questions, *plain, toggle, *hidden, self.run_button]
        for first, second in pairwise(order):
            QWidget.setTabOrder(first, second)

    def _advanced_toggle(self, advanced: QWidget, is_open: bool) -> QToolButton:
        toggle = QToolButton(autoRaise=True)
        toggle.setCheckable(True)
        toggle.setChecked(is_open)
        toggle.setText("Advanced")
        toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

        def show(is_open: bool) -> None:
            self._shows_advanced = is_open
            toggle.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)

        toggle.toggled.connect(show)
        toggle.toggled.connect(advanced.setVisible)
        show(is_open)
        return toggle

    def _store(self) -> None:
        values = {name: value for name, editor in self.editors.items() if (value := editor.value()) is not None}
        self._shown = (self.name, values, *self._context()[2:])
        self._reset.setVisible(bool(values))
        self._document.set_options(self.name, values)

    def _reset_options(self) -> None:
        self._document.set_options(self.name, {})


def _form() -> QGridLayout:
    form = QGridLayout()
    form.setContentsMargins(0, 0, 4, 0)
    form.setVerticalSpacing(4)
    form.setColumnStretch(0, 1)
    return form


def _add_row(form: QGridLayout, option: Option, editor: Editor, time_unit: str) -> None:
    unit = option.unit.replace(TIME_UNIT, time_unit)
    caption = label(option.label + (f" ({unit})" if unit else ""))
    caption.setToolTip(plain_tip(option.help))
    line = form.rowCount()
    if option.kind in (Kind.INTEGER, Kind.NUMBER, Kind.FLAG):
        editor.widget.setFixedWidth(88)
        form.addWidget(caption, line, 0)
        form.addWidget(editor.widget, line, 1)
    else:
        form.addWidget(caption, line, 0, 1, 2)
        form.addWidget(editor.widget, line + 1, 0, 1, 2)
