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
from engine.options import Kind, Option
from gui.widgets.basic import ChoiceBox, label, locale_conventions, panel, plain_tooltip, set_role
from gui.widgets.checklist import TickListButton

_MOST_MODES_WITH_FIELDS = 30


@dataclass(frozen=True)
class Offer:
    """What the log has to choose from."""

    modes: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    periods: dict[str, str] = field(default_factory=dict)
    splits: dict[str, str] = field(default_factory=dict)
    fields: tuple[str, ...] = ()


class Editor(QObject):
    """`value` is None while the option is at its default. Text that makes no sense is passed on as typed."""

    changed = Signal()
    widget: QWidget

    def value(self) -> Any:
        raise NotImplementedError


class TextEditor(Editor):
    entered = Signal()

    def __init__(self, option: Option, default: Any, value: Any) -> None:
        super().__init__()
        self._option = option
        self.widget = self._line = QLineEdit("" if value is None else self._shown(value))
        self._line.setPlaceholderText(option.blank if default in (None, ()) else self._shown(default))
        self._line.textChanged.connect(self._check)
        self._line.textChanged.connect(self.changed)
        self._line.returnPressed.connect(self.entered)

    def value(self) -> Any:
        text = self._line.text().strip()
        if not text:
            return None
        if self._option.kind in (Kind.NUMBERS, Kind.TIMES):
            separator = ";" if ";" in text else r",\s" if locale_conventions().decimal_mark == "," else ","
            return [self._read(part.strip()) for part in re.split(separator, text) if part.strip()]
        return text if self._option.kind is Kind.PER_MODE else self._read(text)

    def _read(self, text: str) -> float | str:
        conventions = locale_conventions()
        try:
            return read_number(text.removesuffix("%"), conventions.decimal_mark) / (100 if text.endswith("%") else 1)
        except CellError:
            pass
        try:
            return value_text(read_date(text, conventions.date_order), True, conventions) or text
        except CellError:
            return text

    def _shown(self, value: Any) -> str:
        if isinstance(value, list | tuple):
            return "; ".join("=".join(item) if isinstance(item, list | tuple) else self._shown(item) for item in value)
        return value if isinstance(value, str) else value_text(value, False, locale_conventions())

    def _check(self) -> None:
        try:
            self._option.read(self.value())
            problem = ""
        except InputError as error:
            problem = str(error)
        set_role(self._line, "error" if problem else "")
        self._line.setToolTip(plain_tooltip(problem or self._option.help))


class ChoiceEditor(Editor):
    def __init__(self, option: Option, default: Any, value: Any, choices: dict[Any, str]) -> None:
        super().__init__()
        self._default = default
        blank = {} if default in choices else {default: option.blank or "Automatic"}
        self.widget = self._choice = ChoiceBox(
            option.label, blank | choices, min(max(map(len, (blank | choices).values())), 14)
        )
        self._choice.value = default if value is None else value
        self._choice.currentIndexChanged.connect(self.changed)

    def value(self) -> Any:
        return None if self._choice.value == self._default else self._choice.value


class FlagEditor(Editor):
    def __init__(self, default: bool, value: bool | None) -> None:
        super().__init__()
        self._default = default
        self.widget = self._box = QCheckBox()
        self._box.setChecked(default if value is None else value)
        self._box.toggled.connect(self.changed)

    def value(self) -> Any:
        return None if self._box.isChecked() == self._default else self._box.isChecked()


class NamesEditor(Editor):
    def __init__(self, option: Option, value: Any, names: Sequence[str]) -> None:
        super().__init__()
        self.widget = self._list = TickListButton(option.label, none_text=option.blank or "none")
        chosen = option.read(value)
        self._list.set_names(list(dict.fromkeys([*names, *chosen])), chosen)
        self._list.changed.connect(self.changed)

    def value(self) -> Any:
        return list(self._list.ticked) or None


class FieldsEditor(NamesEditor):
    """Its value is one text, as on the command line."""

    def __init__(self, option: Option, value: str | None, names: Sequence[str]) -> None:
        super().__init__(replace(option, kind=Kind.GROUPS), [value] if value in names else value, names)

    def value(self) -> Any:
        return "; ".join(self._list.ticked) or None


class PerModeEditor(Editor):
    def __init__(self, option: Option, value: Any, modes: Sequence[str]) -> None:
        super().__init__()
        form, given = QFormLayout(), dict(option.read(value))
        form.setContentsMargins(10, 0, 0, 0)
        form.setVerticalSpacing(3)
        self._fields: dict[str, ChoiceBox | QLineEdit] = {}
        for mode in dict.fromkeys([*modes, *given]):
            box: ChoiceBox | QLineEdit
            if option.choices:
                box = ChoiceBox(mode, {"": "–", **option.choices}, 6)
                box.value = given.get(mode, "")
                box.currentIndexChanged.connect(self.changed)
            else:
                box = QLineEdit(given.get(mode, ""))
                box.setAccessibleName(mode)
                box.textChanged.connect(self.changed)
            self._fields[mode] = box
            form.addRow(label(mode if len(mode) < 16 else f"{mode[:14]}…", wrap=False), box)
        self.widget = panel(form)

    def value(self) -> Any:
        texts = {
            mode: own.value if isinstance(own, ChoiceBox) else own.text().strip() for mode, own in self._fields.items()
        }
        return [[mode, text] for mode, text in texts.items() if text] or None


def make_editor(option: Option, default: Any, value: Any, offer: Offer) -> Editor:
    modes, groups = offer.modes, offer.groups
    editor: Editor
    match option.kind:
        case Kind.FLAG:
            editor = FlagEditor(default, value)
        case Kind.CHOICE:
            editor = ChoiceEditor(option, default, value, dict(option.choices))
        case Kind.MODE:
            editor = ChoiceEditor(option, default, value, {mode: mode for mode in (*modes, *filter(None, [value]))})
        case Kind.PERIOD | Kind.SPLIT:
            choices = offer.periods if option.kind is Kind.PERIOD else offer.splits
            editor = ChoiceEditor(
                option, default, value, choices | {own: own for own in [value] if own and own not in choices}
            )
        case Kind.MODES | Kind.GROUPS:
            editor = NamesEditor(option, value, modes if option.kind is Kind.MODES else groups)
        case Kind.FIELDS:
            editor = FieldsEditor(option, value, offer.fields)
        case Kind.PER_MODE if 0 < len(modes) <= _MOST_MODES_WITH_FIELDS and not isinstance(value, str):
            editor = PerModeEditor(option, value, modes)
        case _:
            editor = TextEditor(option, default, value)
    editor.widget.setAccessibleName(option.label)
    editor.widget.setToolTip(plain_tooltip(option.help))
    return editor
