"""Asks which sheet holds the log, where a workbook has several that could."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton

from engine.importing.mapping import QuestionTopic
from engine.importing.offers.sheets import SheetOption
from engine.importing.preview import ImportPreview
from engine.text import phrases
from gui.importing.question_box import MenuLink, QuestionBox, add_entry
from gui.widgets.basic import button, clear_layout, escape_ampersands, panel
from gui.widgets.flow_layout import FlowLayout

_MAX_NAME_LENGTH = 30  # characters


class SheetQuestion(QuestionBox):
    """One line with a button for each likely sheet. The unlikely ones are in a menu."""

    sheets_chosen = Signal(tuple)  # their grids

    def __init__(self) -> None:
        super().__init__("Which sheet holds the log?")
        self.buttons: dict[SheetOption, QPushButton] = {}
        self._preview: ImportPreview | None = None
        self._button_layout = FlowLayout()
        self._other_link = MenuLink("Another sheet", self._list_sheets)
        self.heading_row.takeAt(self.heading_row.count() - 1)  # the buttons take the spare room
        self.heading_row.insertWidget(1, panel(self._button_layout), stretch=1)
        self.heading_row.addWidget(self._other_link)
        self.body.setContentsMargins(10, 4, 10, 4)
        self.hide()

    def show_preview(self, preview: ImportPreview) -> None:
        """Show the sheets on offer, or nothing if there is no choice."""
        self._preview = preview
        options = [option for option in preview.sheet_options if option.is_likely or self._is_read(option)]
        if options != list(self.buttons):
            clear_layout(self._button_layout)
            self.buttons = {option: self._add_button(option) for option in options}
        for option, option_button in self.buttons.items():
            option_button.setChecked(self._is_read(option))
        self.mark.setVisible(any(question.role is QuestionTopic.SHEET for question in preview.open_questions))
        self._other_link.setVisible(len(options) < len(preview.sheet_options))
        self.setVisible(bool(options))

    def _is_read(self, option: SheetOption) -> bool:
        return self._preview is not None and set(option.sheets) == set(self._preview.sheets)

    def _add_button(self, option: SheetOption) -> QPushButton:
        text = f"{phrases.shortened(option.name, _MAX_NAME_LENGTH)}: {phrases.counted(option.rows, 'row')}"
        choose = partial(self.sheets_chosen.emit, option.sheets)
        option_button = button(escape_ampersands(text), choose, option.name, "option")
        option_button.setCheckable(True)
        self._button_layout.addWidget(option_button)
        return option_button

    def _list_sheets(self, menu: QMenu) -> None:
        for option in self._preview.sheet_options if self._preview else ():
            choose = partial(self.sheets_chosen.emit, option.sheets)
            add_entry(menu, option.name, choose, self._is_read(option), phrases.counted(option.rows, "row"))
