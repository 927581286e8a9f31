"""Asks whether the machines form production lines."""

from collections.abc import Iterable

from PySide6.QtCore import Signal

from gui.widgets.basic import ChoiceBox, plain_tooltip

_ONE_LINE = "one line"


class LineChoice(ChoiceBox):
    """Offers separate machines, one line, or any column that names the lines."""

    line_chosen = Signal(tuple, bool)  # the columns that name the line, and whether all machines form one

    def __init__(self) -> None:
        super().__init__("Production lines", characters=12)
        self.setToolTip(plain_tooltip("Any stop halts its line. With lines, the availability shown is theirs."))
        self.activated.connect(self._report)

    def show_lines(self, columns: Iterable[str], chosen: tuple[str, ...], one_line: bool) -> None:
        """List the columns, and select what is in force."""
        choices: dict[object, str] = {(): "Each machine runs by itself", _ONE_LINE: "All machines form one line"}
        for headers in filter(None, (chosen, *((header,) for header in columns))):
            choices[headers] = f"One line for each {' + '.join(headers)}"
        self.set_choices(choices)
        self.value = _ONE_LINE if one_line else chosen

    def _report(self) -> None:
        is_one_line = self.value == _ONE_LINE
        self.line_chosen.emit(() if is_one_line else self.value, is_one_line)
