"""The bar at the top of the window."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from gui.exploring.filter_bar import FilterBar
from gui.exploring.search_box import SearchBox
from gui.widgets.basic import row
from gui.widgets.icons import icon
from gui.widgets.theme import Theme

# The name of each button's icon, and the text beside it.
_LEFT_BUTTONS = {"import": "Import", "save": "Save", "back": "", "forward": ""}
_RIGHT_BUTTONS = {"analyze": "Analyze", "report": "Report", "excel": "Excel"}
_PRIMARY_BUTTON = "analyze"  # stands out in colour


class TopBar(QWidget):
    """Buttons for the commonest commands, with the filters and the search box between them."""

    def __init__(self, commands: dict[str, QAction], filters: FilterBar, search: SearchBox, theme: Theme) -> None:
        """The keys of `commands` are the names of their icons."""
        super().__init__()
        self._commands = commands
        self._theme = theme
        self.setProperty("role", "page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.buttons = {name: self._make_button(name, text) for name, text in (_LEFT_BUTTONS | _RIGHT_BUTTONS).items()}
        self._search_icon = search.addAction(
            icon("search", theme.colours.muted), QLineEdit.ActionPosition.LeadingPosition
        )
        search.setMinimumWidth(110)
        search.setMaximumWidth(230)

        left_buttons = [self.buttons[name] for name in _LEFT_BUTTONS]
        right_buttons = [self.buttons[name] for name in _RIGHT_BUTTONS]
        layout = row(*left_buttons, filters, search, *right_buttons)
        layout.setContentsMargins(8, 5, 10, 2)
        layout.setStretchFactor(filters, 3)
        layout.setStretchFactor(search, 1)
        self.setLayout(layout)
        theme.changed.connect(self._paint_icons)
        self._paint_icons()

    def _make_button(self, name: str, text: str) -> QToolButton:
        command = self._commands[name]
        command.setIconText(text)
        command.setIconVisibleInMenu(False)
        tool_button = QToolButton()
        tool_button.setDefaultAction(command)
        tool_button.setToolButtonStyle(
            Qt.ToolButtonStyle.ToolButtonTextBesideIcon if text else Qt.ToolButtonStyle.ToolButtonIconOnly
        )
        tool_button.setProperty("role", "primary" if name == _PRIMARY_BUTTON else "tool")
        return tool_button

    def _paint_icons(self) -> None:
        """Draw the icons in the colours of the current theme."""
        colours = self._theme.colours
        self._search_icon.setIcon(icon("search", colours.muted))
        for name, command in self._commands.items():
            command.setIcon(icon(name, colours.base if name == _PRIMARY_BUTTON else colours.text))
