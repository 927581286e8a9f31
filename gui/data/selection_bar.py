"""Chooses the assets, modes, fields and period to analyse."""

import math
from dataclasses import replace
from itertools import compress
from typing import Any

from PySide6.QtWidgets import QFormLayout, QLineEdit, QMenu, QPushButton, QWidget, QWidgetAction

from engine.importing.cells.typed import read_typed, value_text
from engine.importing.cells.values import CellError
from engine.log.dataset import field_column
from engine.log.names import unify
from engine.log.scope import BLANK, chosen_names
from gui.checklist import CheckList
from gui.document import Document
from gui.widgets import STRETCH, Choice, button, column, label, panel, row, user_conventions


class SelectionBar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.assets, self.modes = CheckList("Assets to analyse", "Assets: "), CheckList("Modes to analyse", "Modes: ")
        self.assets.changed.connect(lambda: self._select(assets=_chosen(self.assets)))
        self.modes.changed.connect(lambda: self._select(modes=_chosen(self.modes)))
        self.field = Choice("Field to narrow by", characters=7)
        self.values = CheckList("Values of the field to analyse")
        self.field.activated.connect(self._list_values)
        self.values.changed.connect(self._select_values)
        self.period = QPushButton()
        self.period.setAccessibleName("Period to analyse")
        self.edges = {"start": QLineEdit(), "end": QLineEdit()}
        self._problem = label(role="alert")
        self.period.setMenu(self._period_menu())
        for widget in (self.assets, self.modes, self.field, self.values, self.period):
            widget.setToolTip(widget.accessibleName())
        self.setLayout(row(self.assets, self.modes, self.period, self.field, self.values))
        for signal in (document.digested, document.replaced):
            signal.connect(self._follow)
        self._follow()

    def apply_period(self) -> None:
        try:
            times = {
                name: read_typed(edge.text(), "time", self._document.dataset, user_conventions())
                for name, edge in self.edges.items()
            }
        except CellError as error:
            self._problem.setText(f"{error}.")
            return
        self._menu.hide()
        whole_days = self._document.dataset.dated
        self._select(
            **{name: None if math.isnan(t) else float(math.floor(t)) if whole_days else t for name, t in times.items()}
        )

    def _period_menu(self) -> QMenu:
        self._menu, form = QMenu(self), QFormLayout()
        for caption, edge in zip(("From", "To"), self.edges.values(), strict=True):
            edge.setAccessibleName(f"Period: {caption}")
            edge.returnPressed.connect(self.apply_period)
            form.addRow(caption, edge)
        holder = QWidgetAction(self._menu)
        buttons = row(button("Whole log", self._whole_log), STRETCH, button("OK", self.apply_period))
        holder.setDefaultWidget(panel(column(form, self._problem, buttons, margin=8)))
        self._menu.addAction(holder)
        self._menu.aboutToShow.connect(self.edges["start"].setFocus)
        return self._menu

    def _whole_log(self) -> None:
        for edge in self.edges.values():
            edge.clear()
        self.apply_period()

    def _select_values(self) -> None:
        self._select(fields=self._document.state.scope.with_field(self.field.value, _chosen(self.values)).fields)

    def _list_fields(self) -> None:
        """A dot marks the fields that narrow the log."""
        state, shown = self._document.state, self.field.value
        narrowing = [name for name, _ in state.scope.fields]
        self.field.set_choices(
            {"": "Field…"} | {name: "● " * (name in narrowing) + name for name in state.dataset.fields}
        )
        self.field.value = shown if shown or not narrowing else narrowing[0]
        self.field.setVisible(bool(state.dataset.fields))
        self._list_values()

    def _list_values(self) -> None:
        state, name = self._document.state, self.field.value
        self.values.setVisible(bool(name))
        self.values.setEnabled(False)
        self._document.jobs.cancel("field values")
        if not name:
            return
        chosen = dict(state.scope.fields).get(name)

        def work(_: object) -> tuple[list[str], list[str]]:
            codes, names = unify(state.dataset.events[field_column(name)])
            values = (*names, *[""] * bool((codes < 0).any()))
            return list(values), list(compress(values, chosen_names(values, chosen)))

        def show(found: tuple[list[str], list[str]]) -> None:
            self.values.set_names(*found, {"": BLANK})
            self.values.setEnabled(True)

        self._document.jobs.start(work, lane="field values").succeeded.connect(show)

    def _select(self, **parts: Any) -> None:
        if (scope := replace(self._document.state.scope, **parts)) != self._document.state.scope:
            self._document.edit("Selection", scope=scope)

    def _follow(self) -> None:
        digest, state = self._document.digest, self._document.state
        line = digest.timeline if digest else None
        self.setEnabled(not self._document.is_empty)
        self.assets.set_names(line.assets if line else (), compress(line.assets, line.chosen_assets) if line else ())
        self.modes.set_names(line.modes if line else (), compress(line.modes, line.chosen_modes) if line else ())
        self._list_fields()
        texts = []
        for name, edge in self.edges.items():
            time = getattr(state.scope, name)
            texts.append("" if time is None else value_text(time, state.dataset.dated, user_conventions()))
            edge.setText(texts[-1])
            edge.setPlaceholderText("such as 2024-03-31" if state.dataset.dated else f"an age in {state.dataset.unit}")
        self._problem.clear()
        self.period.setText(
            "Period: " + (" ".join(f"{word} {t}" for word, t in zip(("from", "to"), texts, strict=True) if t) or "all")
        )


def _chosen(names: CheckList) -> tuple[str, ...] | None:
    return None if len(names.ticked) == len(names.names) else names.ticked
