"""The scope as chips: assets, modes, the period, and any field."""

from dataclasses import replace
from functools import partial
from itertools import compress

from PySide6.QtWidgets import QMenu, QWidget

from engine.log.dataset import field_column
from engine.log.periods import period_name
from engine.log.scope import BLANK, Scope
from engine.log.selecting import chosen_names, some_of
from engine.text.names import unify
from gui.app.document import Document
from gui.exploring.chips import Chip
from gui.exploring.navigator import Navigator
from gui.exploring.period_form import PeriodForm
from gui.widgets.basic import button, no_mnemonic
from gui.widgets.checklist import TickList
from gui.widgets.flow_layout import FlowLayout

_ASSETS, _MODES = "assets", "modes"


class NamesChip(Chip):
    def __init__(self, name: str) -> None:
        self.names = TickList(name, "Tick none to have all.")
        super().__init__(name, self.names)
        self.names.done.connect(self.popup.hide)
        self.popup.closed.connect(self.names.finish)

    @property
    def chosen(self) -> tuple[str, ...] | None:
        return self.names.ticked if 0 < len(self.names.ticked) < len(self.names.names) else None


class FilterBar(QWidget):
    def __init__(self, document: Document, navigator: Navigator) -> None:
        super().__init__()
        self._document, self._navigator = document, navigator
        self.assets, self.modes = NamesChip("Assets"), NamesChip("Modes")
        self.period_form = PeriodForm(document)
        self.period = Chip("Period", self.period_form)
        self.fields: dict[str, NamesChip] = {}
        self.add_button = button("+ Filter", self._offer_fields, "Narrow the log by any other column", "chip")
        self._flow = FlowLayout()
        self._flow.setContentsMargins(0, 0, 0, 0)
        for widget in (self.assets, self.modes, self.period, self.add_button):
            self._flow.addWidget(widget)
        self.setLayout(self._flow)
        for part, chip in ((_ASSETS, self.assets), (_MODES, self.modes)):
            chip.opening.connect(partial(self._list_names, part, chip))
            chip.names.changed.connect(lambda part=part, chip=chip: self._set(**{part: chip.chosen}))
            chip.removed.connect(partial(self._set, **{part: None}))
        self.period.opening.connect(self.period_form.fill)
        self.period.removed.connect(partial(self._set, start=None, end=None))
        self.period_form.chosen.connect(self._set_period)
        for signal in (document.changed, document.narrowed, document.digested):
            signal.connect(self._follow)
        self._follow()

    def add_field(self, name: str) -> None:
        self._field_chip(name).show_text(f"{name}: all", False)
        self._flow.activate()
        self.fields[name].open()

    def _offer_fields(self) -> None:
        menu = QMenu(self)
        for name in self._document.dataset.fields:
            menu.addAction(no_mnemonic(name), partial(self.add_field, name))
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.add_button.mapToGlobal(self.add_button.rect().bottomLeft()))

    def _field_chip(self, name: str) -> NamesChip:
        if name not in self.fields:
            self.fields[name] = chip = NamesChip(name)
            chip.opening.connect(partial(self._list_values, name))
            chip.names.changed.connect(lambda: self._set_field(name, chip.chosen))
            chip.popup.closed.connect(self._follow)
            chip.removed.connect(partial(self._set_field, name, None))
            self._flow.removeWidget(self.add_button)
            self._flow.addWidget(chip)
            self._flow.addWidget(self.add_button)
            chip.show()
        return self.fields[name]

    def _list_names(self, part: str, chip: NamesChip) -> None:
        if digest := self._document.digest:
            names, wanted = getattr(digest.timeline, part), getattr(self._document.scope, part)
            labels = dict(digest.labels) if part == _ASSETS else {}
            chip.names.set_names(names, compress(names, chosen_names(names, wanted or ())), labels)

    def _list_values(self, name: str) -> None:
        dataset, chosen = self._document.dataset, dict(self._document.scope.fields).get(name, ())

        def work(_: object) -> tuple[list[str], list[str]]:
            codes, names = unify(dataset.events[field_column(name)])
            values = (*names, *[""] * bool((codes < 0).any()))
            return list(values), list(compress(values, chosen_names(values, chosen)))

        def show(found: tuple[list[str], list[str]]) -> None:
            if name in self.fields:
                self.fields[name].names.set_names(*found, {"": BLANK})

        self._document.jobs.start(work, lane="field values").succeeded.connect(show)

    def _set(self, **parts: object) -> None:
        self._navigator.go(scope=replace(self._document.scope, **parts))  # type: ignore[arg-type]

    def _set_field(self, name: str, values: tuple[str, ...] | None) -> None:
        self._navigator.go(scope=self._document.scope.with_field(name, values))

    def _set_period(self, period: Scope) -> None:
        self.period.popup.hide()
        self._set(start=period.start, end=period.end)

    def _follow(self) -> None:
        document, scope = self._document, self._document.scope
        labels, dated = document.digest.labels if document.digest else {}, document.dataset.dated
        self.setEnabled(not document.is_empty)
        assets = scope.assets is not None and some_of([labels.get(name, name) for name in scope.assets], _ASSETS)
        self.assets.show_text(assets or "All assets", bool(assets))
        modes = scope.modes is not None and some_of(list(scope.modes), _MODES)
        self.modes.show_text(modes or "All modes", bool(modes))
        period = period_name(scope, dated)
        self.period.show_text(period[:1].upper() + period[1:] or ("All dates" if dated else "All ages"), bool(period))
        for name, values in scope.fields:
            self._field_chip(name).show_text(f"{name}: {some_of([own or BLANK for own in values], 'values')}", True)
        for name in [
            own for own, chip in self.fields.items() if own not in dict(scope.fields) and chip.popup.isHidden()
        ]:
            self._flow.removeWidget(chip := self.fields.pop(name))
            chip.hide()
            chip.deleteLater()
        self.add_button.setVisible(bool(document.dataset.fields))
