"""What an analysis needs of a log, and how the log is prepared for it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from engine.log.assets.unassigned import UnassignedTreatment, treat_unassigned
from engine.log.event_log import EventLog
from engine.log.quality.covered_log import covered_part

Reason = Callable[[EventLog], str]  # returns a sentence for the user, or "" if there is nothing against it


class BareAges(Enum):
    """What a file with nothing but a column of ages is taken for, when this question is put to it."""

    LIVES = auto()  # each row is one unit's life
    REPAIRS = auto()  # each row is a failure of one machine


def no_reason(log: EventLog) -> str:
    """Return "", for any log."""
    return ""


def why_ages_are_unknown(log: EventLog) -> str:
    """Return the reason against a question that needs the assets' true ages, if the log has only a calendar."""
    if log.clock.dated:
        return "The log does not say when the assets were new. Give their start under Assets, and count age from it."
    return ""


@dataclass(frozen=True)
class Needs:
    """By default, an analysis takes a log of repaired machines, with dates or with ages."""

    needs_log: bool = True  # otherwise it can answer from typed parameters
    needs_dates: bool = False
    takes_lives: bool = False  # life data, in which each unit fails once
    takes_no_failures: bool = False  # life data in which no unit has failed
    refusal_of_lives: str = (
        "This needs machines that are repaired. Here each unit has one life: ask 'How long do parts last?'"
    )
    why_pointless: Reason = no_reason  # it would answer, but nothing can be learned
    bare_ages: BareAges | None = None
    unassigned: UnassignedTreatment = UnassignedTreatment.LEFT_OUT  # what becomes of failures that name no asset
    keeps_what_recurs: bool = False  # regular batches and a new work type stay in the log; see covered()

    def why_unsuitable(self, log: EventLog) -> str:
        """Return why the analysis refuses this log, or "" if it takes it."""
        if log.is_life_data and not self.takes_lives:
            return self.refusal_of_lives
        if log.is_life_data and not log.failure_count and not self.takes_no_failures:
            return "No unit has failed. 'How long do parts last?' can still bound their life, if you assume a shape."
        if self.needs_dates and not log.dates:
            return "This needs a log with dates. This one counts ages."
        return ""

    def why_not(self, log: EventLog) -> str:
        """Return why the question should not be offered for this log, or "" if it should."""
        return self.why_unsuitable(log) or self.why_pointless(log)

    def prepared(self, log: EventLog) -> EventLog:
        """Return the covered part of the log, with the failures that name no asset treated as declared."""
        return treat_unassigned(covered_part(log, keep_what_recurs=self.keeps_what_recurs), self.unassigned)
