"""What the window shows before a log is open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QScrollArea, QWidget

from engine.examples import Example, list_examples
from gui.app.storage import recent_files
from gui.widgets.basic import STRETCH, button, column, escape_ampersands, label, panel, row


class StartPage(QScrollArea):
    def __init__(
        self, ways_in: list[QAction], open_file: Callable[[Path], object], open_example: Callable[[Example], object]
    ) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        buttons = [
            button(way.text().replace("&", ""), way.trigger, way.statusTip(), "" if index else "primary")
            for index, way in enumerate(ways_in)
        ]
        examples = [
            button(escape_ampersands(each.title), partial(open_example, each), each.credit, "link")
            for each in list_examples()
        ]
        recent = [
            button(escape_ampersands(path.name[:50]), partial(open_file, path), str(path), "link")
            for path in recent_files()
        ]
        lists = [column(label("Examples", "heading"), *examples, STRETCH)]
        if recent:
            lists.append(column(label("Recent files", "heading"), *recent, STRETCH))
        sides = row(*lists, STRETCH)
        sides.setSpacing(50)
        intro = label("Open a log of breakdowns, and learn what is getting worse, since when, and what to do about it.")
        drop = label("Or drop an Excel or CSV file here. It needs a row per failure, with a date or an age.", "muted")
        content = column(label("Repairscope", "title"), intro, row(*buttons, STRETCH), drop, sides, STRETCH, margin=40)
        content.setSpacing(16)
        page: QWidget = panel(content)
        page.setProperty("role", "page")
        self.setWidget(page)
