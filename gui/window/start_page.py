"""What the window shows before a log is open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QScrollArea

from engine.examples import Example, list_examples
from gui.app.storage import recent_files
from gui.widgets.basic import STRETCH, button, column, escape_ampersands, label, panel, row

_LONGEST_FILE_NAME = 50  # characters; the tooltip has the whole path


class StartPage(QScrollArea):
    """A button for each way to open a log, with links to the examples and the recent files."""

    def __init__(
        self, commands: list[QAction], open_file: Callable[[Path], object], open_example: Callable[[Example], object]
    ) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        content = column(
            label("Repairscope", "title"),
            label("Open a log of breakdowns, and learn what is getting worse, since when, and what to do about it."),
            _button_row(commands),
            label("Or drop an Excel or CSV file here. It needs a row per failure, with a date or an age.", "muted"),
            _link_lists(open_file, open_example),
            STRETCH,
            margin=40,
        )
        content.setSpacing(16)
        page = panel(content)
        page.setProperty("role", "page")
        self.setWidget(page)


def _button_row(commands: list[QAction]) -> QHBoxLayout:
    """Return a row with a button for each command. The first one stands out."""
    buttons = []
    for index, command in enumerate(commands):
        text = command.text().replace("&", "")  # the & marks a shortcut key, which only the menu has
        buttons.append(button(text, command.trigger, command.statusTip(), "primary" if index == 0 else ""))
    return row(*buttons, STRETCH)


def _link_lists(open_file: Callable[[Path], object], open_example: Callable[[Example], object]) -> QHBoxLayout:
    """Return the list of examples, and beside it the list of recent files if there are any."""
    example_links = [
        button(escape_ampersands(example.title), partial(open_example, example), example.credit, "link")
        for example in list_examples()
    ]
    recent_links = [
        button(escape_ampersands(path.name[:_LONGEST_FILE_NAME]), partial(open_file, path), str(path), "link")
        for path in recent_files()
    ]
    lists = [column(label("Examples", "heading"), *example_links, STRETCH)]
    if recent_links:
        lists.append(column(label("Recent files", "heading"), *recent_links, STRETCH))
    layout = row(*lists, STRETCH)
    layout.setSpacing(50)
    return layout
