"""Asks in the import dialog whether the machines form production lines."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QMenu, QRadioButton

from engine.importing.mapping import Mapping, Role
from engine.importing.preview import ImportPreview
from gui.importing.question_box import MenuLink, QuestionBox, add_columns
from gui.widgets.basic import STRETCH, row

# A column with one of these roles is not offered as the name of a production line.
_ROLES_THAT_NAME_NO_LINE = (Role.START, Role.END, Role.DOWNTIME, Role.COST, Role.DESCRIPTION, Role.ORDER)


class LineQuestion(QuestionBox):
    """Offers one line, separate machines, or any column that names the lines."""

    line_chosen = Signal(tuple, bool)  # the columns that name the line, and whether all machines form one

    def __init__(self) -> None:
        super().__init__("Do these machines form one production line?")
        self._preview: ImportPreview | None = None
        self.one_line = QRadioButton("Yes: any stop halts the line")
        self.separate = QRadioButton("They run separately")
        self.several = QRadioButton("Several lines, named in")
        self.column_link = MenuLink("a column", self._list_columns)
        self._group = QButtonGroup(self)
        for radio in (self.one_line, self.separate, self.several):
            self._group.addButton(radio)
        answers = row(self.one_line, self.separate, self.several, self.column_link, STRETCH)
        answers.setSpacing(0)
        answers.insertSpacing(3, 4)
        answers.insertSpacing(2, 14)
        answers.insertSpacing(1, 14)
        self.body.addLayout(answers)
        self.one_line.clicked.connect(lambda: self.line_chosen.emit((), True))
        self.separate.clicked.connect(lambda: self.line_chosen.emit((), False))
        self.several.clicked.connect(self.column_link.drop_down)
        self.column_link.entries.aboutToHide.connect(self._show_answer)  # the user may choose no column

    def show_preview(self, preview: ImportPreview) -> None:
        """Select the answer that is in force. A single machine needs none."""
        self._preview = preview
        is_one_machine = preview.totals is not None and preview.totals.assets <= 1
        self.setEnabled(not is_one_machine or self._mapping.one_line or bool(self._mapping.line))
        self._show_answer()

    @property
    def _mapping(self) -> Mapping:
        return (self._preview and self._preview.mapping) or Mapping()

    def _show_answer(self) -> None:
        mapping = self._mapping
        if mapping.one_line:
            self.one_line.setChecked(True)
        elif mapping.line:
            self.several.setChecked(True)
        else:
            self.separate.setChecked(True)
        self.column_link.show_text(" + ".join(mapping.line) or "a column")

    def _list_columns(self, menu: QMenu) -> None:
        if preview := self._preview:
            unsuitable = {header for role in _ROLES_THAT_NAME_NO_LINE for header in self._mapping.headers(role)}
            choices = [(header,) for header in preview.headers if header not in unsuitable]
            add_columns(menu, preview, choices, self._mapping.line, lambda line: self.line_chosen.emit(line, False))
