"""The editors of one question's options, kept in step with the project."""

from dataclasses import fields
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.analyses.question import Question
from engine.log.clock import NO_UNIT
from engine.log.dataset import fields_of
from engine.log.event_log import EventLog
from engine.log.periods import Length, period_key, period_name
from engine.options import TIME_UNIT, Option, declared
from gui.app.document import Document
from gui.options.editors import Editor, Offer, TextEditor, make_editor

_MOST_PERIODS = 300


class Form(QObject):
    rebuilt = Signal()
    entered = Signal()

    def __init__(self, question: Question, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._question, self._document = question, document
        self._shown: object = None
        self.options: dict[str, Option] = {}
        self.editors: dict[str, Editor] = {}
        self._unit = NO_UNIT
        for signal in (document.digested, document.options_changed):
            signal.connect(self.follow)

    @property
    def values(self) -> dict[str, Any]:
        return self._document.options.get(self._question.name, {})

    def caption(self, name: str) -> str:
        unit = self.options[name].unit.replace(TIME_UNIT, self._unit)
        return self.options[name].label + (f" ({unit})" if unit else "")

    def reset(self) -> None:
        self._document.set_options(self._question.name, {})

    def follow(self) -> None:
        """The editors are made anew only when they must be, which would interrupt typing."""
        digest = self._document.digest  # by then the question's module has been loaded, off this thread
        if not digest:
            return
        log = digest.log or digest.whole
        offer, self._unit = _offer(log, digest.whole, self._period_length()), log.clock.unit if log else NO_UNIT
        if self._shown == (self.values, offer):
            return
        self._shown, self._offered = (self.values, offer), offer
        defaults = {item.name: item.default for item in fields(self._question.options_class)}
        self.options = declared(self._question.options_class)
        self.editors = {
            name: make_editor(own, defaults[name], self.values.get(name), offer) for name, own in self.options.items()
        }
        for editor in self.editors.values():
            editor.changed.connect(self._store)
            if isinstance(editor, TextEditor):
                editor.entered.connect(self.entered)
        self.rebuilt.emit()

    def _period_length(self) -> Length:
        """Return the length of the periods to choose from."""
        chosen = (self.values.get(option.length_from) for option in declared(self._question.options_class).values())
        return Length(next(filter(None, chosen), Length.MONTH))

    def _store(self) -> None:
        values = {name: value for name, editor in self.editors.items() if (value := editor.value()) is not None}
        for name, option in self.options.items():
            if option.length_from and values.get(option.length_from) != self.values.get(option.length_from):
                values.pop(name, None)  # a month is no choice among weeks
        self._shown = (values, self._offered)
        self._document.set_options(self._question.name, values)


def _offer(log: EventLog | None, whole: EventLog | None, length: Length) -> Offer:
    if not log or not whole:
        return Offer()
    groups = tuple(sorted(set(log.groups) - {""}))
    first, last = map(length.number, whole.span)
    numbers = range(last, max(first, last - _MOST_PERIODS) - 1, -1) if whole.dates else range(0)
    splits = {"asset": "Asset", "mode": "Mode", "pair": "Asset and mode"} | ({"group": "Group"} if groups else {})
    fields = fields_of(log.records) if log.records else ()
    return Offer(
        log.modes,
        groups,
        {period_key(length.period(own)): period_name(length.period(own)) for own in numbers},
        splits | {name: name for name in fields},
        tuple(dict.fromkeys([*fields, *["Group"] * (len(groups) > 1)])),
    )
