"""Chooses the assets, modes and period to analyse."""

import math
from dataclasses import replace
from itertools import compress
from typing import Any

from PySide6.QtWidgets import QFormLayout, QLineEdit, QMenu, QPushButton, QWidget, QWidgetAction

from engine.importing.cells.typed import read_typed, value_text
from engine.importing.cells.values import CellError
from gui.checklist import CheckList
from gui.document import Document
from gui.widgets import STRETCH, button, column, label, panel, row, user_conventions


class SelectionBar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.assets, self.modes = CheckList("Assets to analyse", "Assets: "), CheckList("Modes to analyse", "Modes: ")
        self.assets.changed.connect(lambda: self._select(assets=_chosen(self.assets)))
        self.modes.changed.connect(lambda: self._select(modes=_chosen(self.modes)))
        self.period = QPushButton()
        self.period.setAccessibleName("Period to analyse")
        self.edges = {"start": QLineEdit(), "end": QLineEdit()}
        self._problem = label(role="alert")
        self.period.setMenu(self._period_menu())
        for widget in (self.assets, self.modes, self.period):
            widget.setToolTip(widget.accessibleName())
        self.setLayout(row(self.assets, self.modes, self.period))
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

    def _select(self, **parts: Any) -> None:
        if (selection := replace(self._document.state.selection, **parts)) != self._document.state.selection:
            self._document.edit("Selection", selection=selection)

    def _follow(self) -> None:
        digest, state = self._document.digest, self._document.state
        line = digest.timeline if digest else None
        self.setEnabled(not self._document.is_empty)
        self.assets.set_names(line.assets if line else (), compress(line.assets, line.chosen_assets) if line else ())
        self.modes.set_names(line.modes if line else (), compress(line.modes, line.chosen_modes) if line else ())
        texts = []
        for name, edge in self.edges.items():
            time = getattr(state.selection, name)
            texts.append("" if time is None else value_text(time, state.dataset.dated, user_conventions()))
            edge.setText(texts[-1])
            edge.setPlaceholderText("such as 2024-03-31" if state.dataset.dated else f"an age in {state.dataset.unit}")
        self._problem.clear()
        self.period.setText(
            "Period: " + (" ".join(f"{word} {t}" for word, t in zip(("from", "to"), texts, strict=True) if t) or "all")
        )


def _chosen(names: CheckList) -> tuple[str, ...] | None:
    return None if len(names.ticked) == len(names.names) else names.ticked
