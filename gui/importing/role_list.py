"""Each role with its column, some of its values, and a list to choose another."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from engine.importing.mapping import COUNTS_BESIDE, LAYOUT_LABELS, ROLE_LABELS, Layout, Mapping, Timing, role_label
from engine.importing.preview import Preview
from gui.widgets.basic import ChoiceBox, ElidedLabel, label, plain_tooltip
from gui.widgets.checklist import TickListButton
from gui.widgets.line_choice import LineChoice

_USUAL = ("start", "asset", "type", "mode", "downtime", "end", "cost", "description", "order")
_OF_AGES = ("start", "age", "asset", "type", "mode", "count", "downtime", "cost")
_USUAL_IN: dict[Layout, tuple[str, ...]] = {
    Layout.LIVES: ("age", "type", "count", "inspected", "last_good", "since", "asset", "mode"),
    Layout.STRETCHES: ("since", "age", "asset", "type", "mode", "cost"),
    Layout.RETURNS: ("start", "count", "returns"),
}
_DATED_LIVES = ("start", "end", "age", "type", "count", "since", "until", "asset", "mode")
_ORDER = ("start", "age", *_USUAL[:5], "unit", *_USUAL, *ROLE_LABELS)
_NONE_IN_LIVES = {
    "count": "Each row is one unit",
    "inspected": "Only for a row per inspection",
    "last_good": "Failures were seen when they happened",
    "since": "Every unit was observed from new",
}
_NEVER_A_LINE = ("start", "end", "downtime", "cost", "description", "order")
_SEVERAL = "several"


class RoleList(QWidget):
    role_chosen = Signal(str, tuple)  # with its captions
    fields_chosen = Signal(tuple)
    several_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.lists: dict[str, ChoiceBox] = {}
        self._rows: dict[str, tuple[QLabel, ChoiceBox, ElidedLabel]] = {}
        self._mapping = Mapping()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setColumnStretch(1, 3)
        self._grid.setColumnStretch(2, 3)
        self.fields, self._field_names = TickListButton("Other columns to keep as fields"), ElidedLabel()
        self.fields.changed.connect(lambda: self.fields_chosen.emit(self.fields.ticked))
        for place, widget in enumerate((label("Also kept", wrap=False), self.fields, self._field_names)):
            self._grid.addWidget(widget, len(ROLE_LABELS) + 2, place)
        self._line_name, self.line_choice = label("Lines", wrap=False), LineChoice()
        self._grid.addWidget(self._line_name, len(ROLE_LABELS) + 1, 0)
        self._grid.addWidget(self.line_choice, len(ROLE_LABELS) + 1, 1)
        self._layout_name, self.layout_choice = label(wrap=False), ChoiceBox("Layout", LAYOUT_LABELS, 12)
        self._grid.addWidget(self._layout_name, 0, 0)
        self._grid.addWidget(self.layout_choice, 0, 1)

    def show_preview(self, preview: Preview) -> None:
        self._mapping = mapping = preview.mapping or Mapping()
        captions = (
            []
            if not preview.table
            else list(preview.table.columns)
            if len(preview.sheets) > 1
            else preview.table.headers
        )
        doubted = {doubt.role for doubt in preview.imported.source.doubts} if preview.imported else set()
        is_dated = bool(mapping.captions("start"))
        usual = _USUAL_IN.get(mapping.layout, _USUAL if is_dated else _OF_AGES)
        usual = _DATED_LIVES if is_dated and mapping.layout is Layout.LIVES else usual
        if "inspected" in usual and mapping.captions("count") and not mapping.captions("type"):
            usual = (*usual[:3], *COUNTS_BESIDE, *usual[3:])
        self.layout_choice.value = mapping.layout
        self._layout_name.setText("Layout" + "  ?" * ("layout" in doubted))
        for line, role in enumerate(dict.fromkeys((*usual, *_ORDER) if mapping.layout in _USUAL_IN else _ORDER), 1):
            own = mapping.captions(role)
            is_shown = role in usual or bool(own)
            if not is_shown and role not in self._rows:
                continue
            name, choice, sample = self._rows.get(role) or self._add_row(role)
            for place, widget in enumerate((name, choice, sample)):
                self._grid.removeWidget(widget)
                self._grid.addWidget(widget, line, place)
                widget.setVisible(is_shown)
            choices: dict[object, str] = {own: " + ".join(own), (): "–"} if own else {(): "–"}
            choice.set_choices(choices | {(c,): c for c in captions} | {_SEVERAL: "Several columns…"})
            choice.value = own
            choice.setToolTip(plain_tooltip(" + ".join(own)))
            name.setText(role_label(role, mapping) + "  ?" * (role in doubted))
            sample.show_text(preview.samples.get(role) or _meaning_of_none(role, mapping))
        no_lines = {caption for role in _NEVER_A_LINE for caption in mapping.captions(role)}
        self.line_choice.show_lines(
            [caption for caption in captions if caption not in no_lines], mapping.line, mapping.one_line
        )
        for widget in (self._line_name, self.line_choice):
            widget.setVisible(is_dated and mapping.layout is Layout.EVENTS)
        self.fields.set_names(captions, mapping.fields)
        self._field_names.show_text(", ".join(mapping.fields) or "Columns to filter by, such as the line or the shift")

    def _add_row(self, role: str) -> tuple[QLabel, ChoiceBox, ElidedLabel]:
        self.lists[role] = choice = ChoiceBox(f"Column for {ROLE_LABELS[role]}", characters=12)
        choice.activated.connect(partial(self._report, role))
        self._rows[role] = widgets = (label(wrap=False), choice, ElidedLabel())
        return widgets

    def _report(self, role: str, _: int = 0) -> None:
        if (chosen := self.lists[role].value) == _SEVERAL:
            self.lists[role].value = self._mapping.captions(role)
            self.several_wanted.emit(role)
        else:
            self.role_chosen.emit(role, chosen)


def _meaning_of_none(role: str, mapping: Mapping) -> str:
    if mapping.layout is Layout.LIVES:
        return "" if role == "last_good" and mapping.timing is not Timing.EXACT else _NONE_IN_LIVES.get(role, "")
    if role == "downtime" and mapping.captions("end"):
        return "From the start until the repair finished"
    if role == "type":
        return "Only rows with downtime are failures" if mapping.needs_downtime else "Every row is a failure"
    return "It is all one machine" if role == "asset" else ""
