"""The bar at the top: the ways in and out, Back and Forward, the filters and the search box."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from gui.exploring.filter_bar import FilterBar
from gui.exploring.search_box import SearchBox
from gui.widgets.basic import row
from gui.widgets.icons import icon
from gui.widgets.theme import Theme

_LEFT = {"import": "Import", "save": "Save", "back": "", "forward": ""}
_RIGHT = {"analyze": "Analyze", "report": "Report", "excel": "Excel"}


class TopBar(QWidget):
    def __init__(self, actions: dict[str, QAction], filters: FilterBar, search: SearchBox, theme: Theme) -> None:
        """`actions` are by the names of their icons."""
        super().__init__()
        self._actions, self._theme = actions, theme
        self.setProperty("role", "page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.buttons = {name: self._button(name, text) for name, text in (_LEFT | _RIGHT).items()}
        self._lens = search.addAction(icon("search", theme.colours.muted), QLineEdit.ActionPosition.LeadingPosition)
        search.setMinimumWidth(110)
        search.setMaximumWidth(230)
        left, right = ([self.buttons[name] for name in side] for side in (_LEFT, _RIGHT))
        self.setLayout(line := row(*left, filters, search, *right))
        line.setContentsMargins(8, 5, 10, 2)
        line.setStretchFactor(filters, 3)
        line.setStretchFactor(search, 1)
        theme.changed.connect(self._paint_icons)
        self._paint_icons()

    def _button(self, name: str, text: str) -> QToolButton:
        self._actions[name].setIconText(text)
        self._actions[name].setIconVisibleInMenu(False)
        own = QToolButton()
        own.setDefaultAction(self._actions[name])
        own.setToolButtonStyle(
            Qt.ToolButtonStyle.ToolButtonTextBesideIcon if text else Qt.ToolButtonStyle.ToolButtonIconOnly
        )
        own.setProperty("role", "primary" if name == "analyze" else "tool")
        return own

    def _paint_icons(self) -> None:
        colours = self._theme.colours
        self._lens.setIcon(icon("search", colours.muted))
        for name, action in self._actions.items():
            action.setIcon(icon(name, colours.base if name == "analyze" else colours.text))
