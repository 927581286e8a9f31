"""A widget for each kind of option."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from engine.errors import InputError
from engine.importing.cells.dates import read_date
from engine.importing.cells.typed import value_text
from engine.importing.cells.values import CellError, read_number
from engine.options import Option, OptionKind
from gui.widgets.basic import ChoiceBox, label, locale_conventions, panel, plain_tooltip, set_role
from gui.widgets.checklist import TickListButton

_MAX_MODES_WITH_BOXES = 30  # for more modes, one line of text replaces the box per mode
_MAX_CHOICE_WIDTH = 14  # characters that a closed list may claim in the narrow panel
_LONG_MODE_NAME = 16  # characters; a name of this length is cut, so that its box keeps its room


@dataclass(frozen=True)
class LogChoices:
    """The values that the open log offers to an option. Each dictionary maps a value to its label."""

    modes: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    periods: dict[str, str] = field(default_factory=dict)
    splits: dict[str, str] = field(default_factory=dict)  # what the failures can be split by, such as the asset
    fields: tuple[str, ...] = ()


class OptionEditor(QObject):
    """Holds the widget for one option, and reads the option's value from it."""

    changed = Signal()
    widget: QWidget

    def value(self) -> Any:
        """Return the value to save, or None while the option is at its default."""
        raise NotImplementedError


class TextEditor(OptionEditor):
    """A line of text for a number, a date or a list. It is marked while its value is not valid."""

    entered = Signal()  # the user pressed Enter

    def __init__(self, option: Option, default: Any, value: Any) -> None:
        super().__init__()
        self._option = option
        self._text_box = QLineEdit("" if value is None else _format_value(value))
        self._text_box.setPlaceholderText(option.blank if default in (None, ()) else _format_value(default))
        self._text_box.textChanged.connect(self._mark_if_invalid)
        self._text_box.textChanged.connect(self.changed)
        self._text_box.returnPressed.connect(self.entered)
        self.widget = self._text_box

    def value(self) -> Any:
        """Return what was typed, or None if nothing was. Text that makes no sense is passed on as it is."""
        text = self._text_box.text().strip()
        if not text:
            return None
        if self._option.kind in (OptionKind.NUMBERS, OptionKind.TIMES):
            return [_parse_value(item) for item in _split_list(text)]
        if self._option.kind is OptionKind.PER_MODE:
            return text
        return _parse_value(text)

    def _mark_if_invalid(self) -> None:
        try:
            self._option.read(self.value())
            problem = ""
        except InputError as error:
            problem = str(error)
        set_role(self._text_box, "error" if problem else "")
        self._text_box.setToolTip(plain_tooltip(problem or self._option.help))


class ChoiceEditor(OptionEditor):
    """A drop-down list. A default that is not among the choices is listed first."""

    def __init__(self, option: Option, default: Any, value: Any, choices: dict[Any, str]) -> None:
        super().__init__()
        self._default = default
        if default not in choices:
            choices = {default: option.blank or "Automatic"} | choices
        longest_label = max(map(len, choices.values()))
        self._choice_box = ChoiceBox(option.label, choices, min(longest_label, _MAX_CHOICE_WIDTH))
        self._choice_box.value = default if value is None else value
        self._choice_box.currentIndexChanged.connect(self.changed)
        self.widget = self._choice_box

    def value(self) -> Any:
        """Return the chosen value, or None if it is the default."""
        return None if self._choice_box.value == self._default else self._choice_box.value


class FlagEditor(OptionEditor):
    """A check box."""

    def __init__(self, default: bool, value: bool | None) -> None:
        super().__init__()
        self._default = default
        self._check_box = QCheckBox()
        self._check_box.setChecked(default if value is None else value)
        self._check_box.toggled.connect(self.changed)
        self.widget = self._check_box

    def value(self) -> Any:
        """Return whether the box is ticked, or None if that is the default."""
        return None if self._check_box.isChecked() == self._default else self._check_box.isChecked()


class NamesEditor(OptionEditor):
    """A list of names to tick. It also lists chosen names that the log does not have."""

    def __init__(self, option: Option, value: Any, names: Sequence[str]) -> None:
        super().__init__()
        self._tick_list = TickListButton(option.label, none_text=option.blank or "none")
        chosen_names = option.read(value)
        self._tick_list.set_names(list(dict.fromkeys([*names, *chosen_names])), chosen_names)
        self._tick_list.changed.connect(self.changed)
        self.widget = self._tick_list

    def value(self) -> Any:
        """Return the ticked names, or None if there are none."""
        return list(self._tick_list.ticked) or None


class FieldsEditor(NamesEditor):
    """A list of the log's fields to tick."""

    def __init__(self, option: Option, value: str | None, names: Sequence[str]) -> None:
        # An option for groups splits a text into names. One field's name must not be split at its own commas.
        list_option = replace(option, kind=OptionKind.GROUPS)
        super().__init__(list_option, [value] if value in names else value, names)

    def value(self) -> Any:
        """Return the ticked fields as one text, as on the command line, or None if there are none."""
        return "; ".join(self._tick_list.ticked) or None


class PerModeEditor(OptionEditor):
    """A box for each failure mode: a drop-down list if the option has choices, and else a line of text."""

    def __init__(self, option: Option, value: Any, modes: Sequence[str]) -> None:
        super().__init__()
        text_by_mode = dict(option.read(value))
        layout = QFormLayout()
        layout.setContentsMargins(10, 0, 0, 0)
        layout.setVerticalSpacing(3)
        self._boxes: dict[str, ChoiceBox | QLineEdit] = {}
        for mode in dict.fromkeys([*modes, *text_by_mode]):
            self._boxes[mode] = self._create_box(option, mode, text_by_mode.get(mode, ""))
            short_name = mode if len(mode) < _LONG_MODE_NAME else f"{mode[: _LONG_MODE_NAME - 2]}…"
            layout.addRow(label(short_name, wrap=False), self._boxes[mode])
        self.widget = panel(layout)

    def value(self) -> Any:
        """Return a pair of mode and text for each box that is filled in, or None if none is."""
        pairs = []
        for mode, box in self._boxes.items():
            text = box.value if isinstance(box, ChoiceBox) else box.text().strip()
            if text:
                pairs.append([mode, text])
        return pairs or None

    def _create_box(self, option: Option, mode: str, text: str) -> ChoiceBox | QLineEdit:
        if option.choices:
            choice_box = ChoiceBox(mode, {"": "–", **option.choices}, characters=6)
            choice_box.value = text
            choice_box.currentIndexChanged.connect(self.changed)
            return choice_box
        text_box = QLineEdit(text)
        text_box.setAccessibleName(mode)
        text_box.textChanged.connect(self.changed)
        return text_box


def make_editor(option: Option, default: Any, value: Any, log_choices: LogChoices) -> OptionEditor:
    """Return the editor that suits the option's kind. `value` is the saved value, or None for the default."""
    modes = log_choices.modes
    editor: OptionEditor
    match option.kind:
        case OptionKind.FLAG:
            editor = FlagEditor(default, value)
        case OptionKind.CHOICE:
            editor = ChoiceEditor(option, default, value, dict(option.choices))
        case OptionKind.MODE:
            editor = ChoiceEditor(option, default, value, _with_saved_value({mode: mode for mode in modes}, value))
        case OptionKind.PERIOD:
            editor = ChoiceEditor(option, default, value, _with_saved_value(log_choices.periods, value))
        case OptionKind.SPLIT:
            editor = ChoiceEditor(option, default, value, _with_saved_value(log_choices.splits, value))
        case OptionKind.MODES:
            editor = NamesEditor(option, value, modes)
        case OptionKind.GROUPS:
            editor = NamesEditor(option, value, log_choices.groups)
        case OptionKind.FIELDS:
            editor = FieldsEditor(option, value, log_choices.fields)
        case OptionKind.PER_MODE if 0 < len(modes) <= _MAX_MODES_WITH_BOXES and not isinstance(value, str):
            editor = PerModeEditor(option, value, modes)
        case _:
            editor = TextEditor(option, default, value)
    editor.widget.setAccessibleName(option.label)
    editor.widget.setToolTip(plain_tooltip(option.help))
    return editor


def _with_saved_value(choices: dict[str, str], value: str | None) -> dict[str, str]:
    """Return the choices together with the saved value, which the log may no longer offer."""
    if value and value not in choices:
        return choices | {value: value}
    return choices


def _split_list(text: str) -> list[str]:
    """Return the items of a typed list. Where the comma is the decimal mark, it separates only before a space."""
    if ";" in text:
        separator = ";"
    elif locale_conventions().decimal_mark == ",":
        separator = r",\s"
    else:
        separator = ","
    return [item.strip() for item in re.split(separator, text) if item.strip()]


def _parse_value(text: str) -> float | str:
    """Return a typed number or percentage as a number, a typed date as an ISO date, and any other text as it is."""
    conventions = locale_conventions()
    try:
        number = read_number(text.removesuffix("%"), conventions.decimal_mark)
    except CellError:
        pass
    else:
        return number / 100 if text.endswith("%") else number
    try:
        return value_text(read_date(text, conventions.date_order), True, conventions) or text
    except CellError:
        return text


def _format_value(value: Any) -> str:
    """Return a value as the user would type it. A pair in a list is written as 'mode=text'."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple):
        items = ["=".join(item) if isinstance(item, list | tuple) else _format_value(item) for item in value]
        return "; ".join(items)
    return value_text(value, False, locale_conventions())
