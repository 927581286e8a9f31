"""The editors of one question's options, kept in step with the project. It works for any question."""

from dataclasses import fields
from typing import Any

from PySide6.QtCore import QObject, Signal

from engine.analyses.question import Question
from engine.log.clock import NO_UNIT
from engine.log.dataset import GROUP_FIELD, fields_of
from engine.log.event_log import EventLog
from engine.log.periods import PeriodLength, period_key, period_name
from engine.options import TIME_UNIT, Option, declared_options
from gui.app.document import Document
from gui.options.editors import LogChoices, OptionEditor, TextEditor, make_editor

_MAX_EARLIER_PERIODS = 300  # offered besides the latest one; a longer list is of no use


class OptionsForm(QObject):
    """Makes an editor for each option, and stores their values in the document. Its owner lays the editors out."""

    rebuilt = Signal()  # there are new editors to lay out
    entered = Signal()  # the user wants to run the question

    def __init__(self, question: Question, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._question = question
        self._document = document
        self.options: dict[str, Option] = {}  # by the option's name, as are the editors
        self.editors: dict[str, OptionEditor] = {}
        self._time_unit = NO_UNIT
        self._shown_values: dict[str, Any] | None = None
        self._shown_choices: LogChoices | None = None
        document.digested.connect(self.follow_document)
        document.options_changed.connect(self.follow_document)

    @property
    def values(self) -> dict[str, Any]:
        """Return the saved values of the options that are not at their defaults."""
        return self._document.options.get(self._question.name, {})

    def label_text(self, name: str) -> str:
        """Return the label of an option, with its unit in brackets."""
        option = self.options[name]
        unit = option.unit.replace(TIME_UNIT, self._time_unit)
        return f"{option.label} ({unit})" if unit else option.label

    def reset(self) -> None:
        """Put all options back to their defaults."""
        self._document.set_options(self._question.name, {})

    def follow_document(self) -> None:
        """Make new editors if the saved values or the log's choices have changed.

        Otherwise the old editors stay, because new ones would interrupt the user's typing.
        """
        digest = self._document.digest
        if not digest:
            return  # until the first digest, a job may still be loading the question's module
        log = digest.log or digest.whole
        self._time_unit = log.clock.unit if log else NO_UNIT
        log_choices = _choices_in_log(log, digest.whole, self._period_length())
        if self.values != self._shown_values or log_choices != self._shown_choices:
            self._rebuild_editors(log_choices)

    def _rebuild_editors(self, log_choices: LogChoices) -> None:
        self._shown_values = self.values
        self._shown_choices = log_choices
        defaults = {field.name: field.default for field in fields(self._question.options_class)}
        self.options = declared_options(self._question.options_class)
        self.editors = {
            name: make_editor(option, defaults[name], self.values.get(name), log_choices)
            for name, option in self.options.items()
        }
        for editor in self.editors.values():
            editor.changed.connect(self._store_values)
            if isinstance(editor, TextEditor):
                editor.entered.connect(self.entered)
        self.rebuilt.emit()

    def _period_length(self) -> PeriodLength:
        """Return the length of the periods to choose from. They are months, unless an option says otherwise."""
        for option in declared_options(self._question.options_class).values():
            if chosen_length := self.values.get(option.length_from):
                return PeriodLength(chosen_length)
        return PeriodLength.MONTH

    def _store_values(self) -> None:
        values = {name: value for name, editor in self.editors.items() if (value := editor.value()) is not None}
        for name, option in self.options.items():
            if option.length_from and values.get(option.length_from) != self.values.get(option.length_from):
                values.pop(name, None)  # the length has changed, and a month is no choice among weeks
        self._shown_values = values
        self._document.set_options(self._question.name, values)


def _choices_in_log(log: EventLog | None, whole_log: EventLog | None, period_length: PeriodLength) -> LogChoices:
    """Return what the options can choose from. The periods are those of the whole log, and the rest is the scope's."""
    if not log or not whole_log:
        return LogChoices()
    groups = tuple(sorted(set(log.groups) - {""}))
    field_names = fields_of(log.records) if log.records else ()

    splits = {"asset": "Asset", "mode": "Mode", "pair": "Asset and mode"}
    if groups:
        splits["group"] = "Group"
    splits |= {name: name for name in field_names}

    if len(groups) > 1 and GROUP_FIELD not in field_names:
        field_names = (*field_names, GROUP_FIELD)
    return LogChoices(log.modes, groups, _periods_in_log(whole_log, period_length), splits, field_names)


def _periods_in_log(log: EventLog, length: PeriodLength) -> dict[str, str]:
    """Return the name of each period by its key, with the latest first. A log of ages has no periods."""
    if not log.dates:
        return {}
    first_number, last_number = map(length.number, log.span)
    first_number = max(first_number, last_number - _MAX_EARLIER_PERIODS)
    periods = [length.period(number) for number in range(last_number, first_number - 1, -1)]
    return {period_key(period): period_name(period) for period in periods}
