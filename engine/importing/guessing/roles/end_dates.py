"""Ranks the columns that could say when each repair was finished."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.importing.guessing.cues import RULED_OUT, ColumnFacts, Cue, Cues, score
from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.roles.clock_times import is_time_of_day, with_time_of_day
from engine.importing.guessing.roles.labels import order_candidates
from engine.importing.guessing.roles.start_dates import holds_dates
from engine.importing.guessing.survey import (
    MOST,
    Candidate,
    Headers,
    Survey,
    best_first,
    has_fractions,
    without_nan,
)
from engine.importing.mapping import Role

ORDER_STAYED_OPEN = "it looks like the time that an order stayed open"

_MOST_SLIPS = 0.2  # the share of ends that may lie before their start through typing slips
_MOST_ROWS_EQUAL_BY_CHANCE = 4
_ORDER_NUMBER_POINTS = 2.5  # a column with this many numbers the orders

# Typical hours from the start to the end:
_LONGEST_SHIFT = 14
_ONE_DAY = 24
_ONE_WEEK = 7 * 24
_TWO_WEEKS = 14 * 24


def end_candidates(survey: Survey, taken: set[str], start: Headers) -> list[Candidate]:
    """Return the candidates for the end of the stop, best first. Each is a date, a time of day, or both.

    An objection marks an end that shows how long the order stayed open, and not how long the asset stood still.
    """
    candidates = []
    for end in _possible_ends(survey, taken, start):
        if not (end.hours > 0).any():
            continue
        points = score(END_CUES, end)
        if points > RULED_OUT:
            objection = ORDER_STAYED_OPEN if end.is_lead_time else ""
            candidates.append(Candidate(end.headers, points, objection))
    return best_first(candidates)


def is_open_time_of_orders(survey: Survey, start: Headers, end: Headers) -> bool:
    """Return whether the span may only be how long each order stayed open, because no header calls it a stop.

    That is so if it runs from "created" to "closed". It is so too in a list of orders, if most of the hours come from
    orders that were open for over a week.
    """
    first, last = survey[start[0]], survey[end[0]]
    if first.has_term("failure", "stop") or last.has_term("failure", "stop"):
        return False
    if "created" in first.terms and "closed" in last.terms:
        return True
    orders = order_candidates(survey, set())
    if not orders or orders[0].points < _ORDER_NUMBER_POINTS:
        return False
    hours = survey.elapsed_hours(start, end)
    return bool(hours[hours > _ONE_WEEK].sum() > MOST * hours[hours > 0].sum())


@dataclass(eq=False)
class EndFacts(ColumnFacts):
    """What the cues for the end of the stop look at."""

    headers: Headers  # of the end and its time of day
    start: Headers
    has_date: bool  # if not, it is only a time of day

    @cached_property
    def hours(self) -> Floats:
        """Return the hours from the start to this end, for the rows that have both."""
        return without_nan(self.survey.elapsed_hours(self.start, self.headers))

    @cached_property
    def typical_hours(self) -> float:
        """Return the median of the hours that are above 0."""
        return float(np.median(self.hours[self.hours > 0]))

    @property
    def names_the_stop(self) -> bool:
        """Return whether the header speaks of the failure or the stop."""
        return self.column.has_term("failure", "stop")

    @property
    def is_paperwork(self) -> bool:
        """Return whether the span begins when an order was created, or ends when it was closed."""
        return "closed" in self.column.terms or "created" in self.survey[self.start[0]].terms

    @property
    def is_lead_time(self) -> bool:
        """Return whether the span is too long for a stop: a day for paperwork, or else two weeks."""
        if self.names_the_stop:
            return False
        return self.typical_hours >= _ONE_DAY if self.is_paperwork else self.typical_hours > _TWO_WEEKS


def often_comes_before_the_start(facts: EndFacts) -> bool:
    """Return whether more ends lie before their start than slips explain. The date is then of something else."""
    return bool(np.mean(facts.hours < 0) > _MOST_SLIPS)


def is_one_time_of_day(facts: EndFacts) -> bool:
    """Return whether a time without a date is mostly the same. That is a default, or the end of the shift."""
    column = facts.column
    if facts.has_date or column.filled_rows <= _MOST_ROWS_EQUAL_BY_CHANCE:
        return False
    _, rows_of_commonest = column.commonest[0]
    return rows_of_commonest > MOST * column.filled_rows


def is_a_time_long_after_the_start(facts: EndFacts) -> bool:
    """Return whether a time without a date is usually over a shift after the start. It is really an earlier time."""
    return not facts.has_date and facts.typical_hours > _LONGEST_SHIFT


def header_speaks_of_an_end(facts: EndFacts) -> float:
    """Return the header's points. 'Restored' is better than 'Closed', and 'Due' is no end."""
    return header_evidence(Role.END, facts.column.header)


def follows_within_a_day(facts: EndFacts) -> float:
    """Return 1 if stops typically last under a day, as real stops do. Blank ends lower that to as little as 0.5."""
    return 0.5 + 0.5 * facts.column.filled_share if facts.typical_hours < _ONE_DAY else 0


def closes_the_paperwork(facts: EndFacts) -> bool:
    """Return whether a short span is that of the order. The asset often runs again before the order is closed."""
    return facts.is_paperwork and not facts.names_the_stop and not facts.is_lead_time


END_CUES: Cues[EndFacts] = (
    Cue(often_comes_before_the_start, RULED_OUT),
    Cue(is_one_time_of_day, RULED_OUT),
    Cue(is_a_time_long_after_the_start, RULED_OUT),
    Cue(header_speaks_of_an_end, +1.0),
    Cue(follows_within_a_day, +2.0),
    Cue(closes_the_paperwork, -1.5),
)


def _possible_ends(survey: Survey, taken: set[str], start: Headers) -> list[EndFacts]:
    """Return every free date. If the start has a time of day, add the times of day that belong to no date."""
    ends = []
    for column in survey.columns(taken):
        if holds_dates(column, Role.END):
            headers = with_time_of_day(survey, (column.header,), Role.END, taken)
            ends.append(EndFacts(column, survey, headers, start, has_date=True))
    if has_fractions(survey.moments(start)):
        dated = {header for end in ends for header in end.headers}
        for column in survey.columns(taken | dated):
            if is_time_of_day(column):
                ends.append(EndFacts(column, survey, (column.header,), start, has_date=False))
    return ends
