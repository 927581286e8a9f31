"""The filter bar. It shows the scope as chips: assets, modes, the period, and any field."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

from PySide6.QtWidgets import QMenu, QWidget

from engine.log.dataset import field_column
from engine.log.periods import period_name
from engine.log.scope import BLANK, Scope
from engine.log.selecting import are_names_chosen, list_or_count
from engine.text.unifying import unify_spellings
from gui.app.document import Document
from gui.exploring.chips import Chip, NamesChip
from gui.exploring.navigator import Navigator
from gui.exploring.period_form import PeriodForm
from gui.widgets.basic import button, escape_ampersands
from gui.widgets.flow_layout import FlowLayout


class FilterBar(QWidget):
    """Shows the document's scope, and lets the user change it.

    A change goes through the navigator, so that Back takes it back. The chips then follow the document.
    """

    def __init__(self, document: Document, navigator: Navigator) -> None:
        super().__init__()
        self._document = document
        self._navigator = navigator
        self.assets = NamesChip("Assets")
        self.modes = NamesChip("Modes")
        self.period_form = PeriodForm(document)
        self.period = Chip("Period", self.period_form)
        self.fields: dict[str, NamesChip] = {}  # by the field's name
        self.add_button = button("+ Filter", self._show_field_menu, "Narrow the log by any other column", "chip")
        self._flow = FlowLayout()
        self._flow.setContentsMargins(0, 0, 0, 0)
        for widget in (self.assets, self.modes, self.period, self.add_button):
            self._flow.addWidget(widget)
        self.setLayout(self._flow)

        self.assets.opening.connect(self._list_assets)
        self.assets.tick_list.changed.connect(lambda: self._change_scope(assets=self.assets.chosen))
        self.assets.removed.connect(lambda: self._change_scope(assets=None))
        self.modes.opening.connect(self._list_modes)
        self.modes.tick_list.changed.connect(lambda: self._change_scope(modes=self.modes.chosen))
        self.modes.removed.connect(lambda: self._change_scope(modes=None))
        self.period.opening.connect(self.period_form.fill)
        self.period.removed.connect(lambda: self._change_scope(start=None, end=None))
        self.period_form.chosen.connect(self._change_period)
        for signal in (document.changed, document.narrowed, document.digested):
            signal.connect(self._update_chips)
        self._update_chips()

    def add_field(self, field: str) -> None:
        """Add a chip for the field, and open its list of values."""
        chip = self._field_chip(field)
        chip.show_text(f"{field}: all", is_active=False)
        self._flow.activate()  # puts the chip in its place, so that the list drops down there
        chip.open()

    def _show_field_menu(self) -> None:
        menu = QMenu(self)
        for field in self._document.dataset.fields:
            menu.addAction(escape_ampersands(field), partial(self.add_field, field))
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.add_button.mapToGlobal(self.add_button.rect().bottomLeft()))

    def _field_chip(self, field: str) -> NamesChip:
        """Return the chip of a field. If there is none yet, add one before the button "+ Filter"."""
        if field in self.fields:
            return self.fields[field]
        chip = NamesChip(field)
        self.fields[field] = chip
        chip.opening.connect(partial(self._list_field_values, field))
        chip.tick_list.changed.connect(lambda: self._change_field(field, chip.chosen))
        chip.popup.closed.connect(self._update_chips)
        chip.removed.connect(partial(self._change_field, field, None))
        self._flow.removeWidget(self.add_button)
        self._flow.addWidget(chip)
        self._flow.addWidget(self.add_button)
        chip.show()
        return chip

    def _list_assets(self) -> None:
        if digest := self._document.digest:
            assets = digest.timeline.assets
            self.assets.tick_list.set_names(
                assets, _names_to_tick(assets, self._document.scope.assets), dict(digest.labels)
            )

    def _list_modes(self) -> None:
        if digest := self._document.digest:
            modes = digest.timeline.modes
            self.modes.tick_list.set_names(modes, _names_to_tick(modes, self._document.scope.modes))

    def _list_field_values(self, field: str) -> None:
        """Fill the list of a field's chip. The values are collected in a job, because a large log takes time."""
        dataset = self._document.dataset
        filtered_values = dict(self._document.scope.fields).get(field, ())

        def collect_values(_: object) -> tuple[Sequence[str], list[str]]:
            codes, names = unify_spellings(dataset.events[field_column(field)])
            has_blank_cells = (codes < 0).any()
            values = (*names, "") if has_blank_cells else tuple(names)
            return values, _names_to_tick(values, filtered_values)

        def show_values(result: tuple[Sequence[str], list[str]]) -> None:
            values, ticked = result
            if field in self.fields:  # the user may have closed the chip meanwhile
                self.fields[field].tick_list.set_names(values, ticked, {"": BLANK})

        self._document.jobs.start(collect_values, lane="field values").succeeded.connect(show_values)

    def _change_scope(self, **changes: Any) -> None:
        """Go to the current scope with some of its attributes replaced."""
        self._navigator.go(scope=replace(self._document.scope, **changes))

    def _change_field(self, field: str, values: tuple[str, ...] | None) -> None:
        self._navigator.go(scope=self._document.scope.with_field(field, values))

    def _change_period(self, period: Scope) -> None:
        self.period.popup.hide()
        self._change_scope(start=period.start, end=period.end)

    def _update_chips(self) -> None:
        """Make every chip say what the document's scope is."""
        document = self._document
        scope = document.scope
        labels = document.digest.labels if document.digest else {}
        self.setEnabled(not document.is_empty)

        assets_text = ""
        if scope.assets is not None:
            assets_text = list_or_count([labels.get(asset, asset) for asset in scope.assets], "assets")
        self.assets.show_text(assets_text or "All assets", is_active=bool(assets_text))

        modes_text = "" if scope.modes is None else list_or_count(list(scope.modes), "modes")
        self.modes.show_text(modes_text or "All modes", is_active=bool(modes_text))

        if period_text := period_name(scope, document.dataset.dated):
            self.period.show_text(period_text[0].upper() + period_text[1:], is_active=True)
        else:
            self.period.show_text("All dates" if document.dataset.dated else "All ages", is_active=False)

        self._update_field_chips(scope)
        self.add_button.setVisible(bool(document.dataset.fields))

    def _update_field_chips(self, scope: Scope) -> None:
        """Show a chip for each field of the scope. Any other field loses its chip, unless its list is open."""
        for field, values in scope.fields:
            values_text = list_or_count([value or BLANK for value in values], "values")
            self._field_chip(field).show_text(f"{field}: {values_text}", is_active=True)
        filtered_fields = dict(scope.fields)
        unused = [
            field for field, chip in self.fields.items() if field not in filtered_fields and chip.popup.isHidden()
        ]
        for field in unused:
            chip = self.fields.pop(field)
            self._flow.removeWidget(chip)
            chip.hide()
            chip.deleteLater()


def _names_to_tick(names: tuple[str, ...], filtered_names: tuple[str, ...] | None) -> list[str]:
    """Return the names that the filter asks for. Without a filter, none is ticked."""
    return list(compress(names, are_names_chosen(names, filtered_names or ())))
