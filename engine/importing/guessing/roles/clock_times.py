"""Tells times of day from durations, and finds the time of day that belongs to a date."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.importing.guessing.cues import RULED_OUT, ColumnFacts, Cue, Cues, score
from engine.importing.guessing.survey import MOST, ColumnProfile, Headers, Survey
from engine.importing.mapping import Role
from engine.text.normalizing import normalize_words

_LEAST_POINTS = 1.0  # that a time of day needs to be joined to a date

# Times of day spread over the day, while most durations are short.
_FEWEST_TIMES = 20  # fewer show no spread
_EARLY_SHARE = 0.2  # of the times may come before the early hour
_EARLY_HOUR = 3
_EARLIEST_MEDIAN_HOUR = 8
_LATEST_HOUR = 30  # some logs write the night shift as 24:00 to 30:00
_SHORT_SHARE = 0.75  # of the durations are under the short hours
_SHORT_HOURS = 4
_LARGEST_DOTTED_MINUTES = 0.595  # in a time that is written 20.45, the decimals end at 59
_HALF_A_DAY = 12  # hours

_SHARED_WORD_LIKENESS = 0.7  # a shared term counts 1
_MOST_SHARED_WORDS = 2
_LONGEST_FILLER_WORD = 2  # letters, as in "of" and "de"
_CLEARLY_MORE_ALIKE = 0.5


def with_time_of_day(survey: Survey, date: Headers, role: Role, taken: set[str]) -> Headers:
    """Return the date's headers, followed by that of its time of day if it has one. `role` is START or END."""
    if len(date) == 1 and _includes_times_of_day(survey, date):
        return date
    clocks = [column for column in survey.columns(taken) if is_time_of_day(column)]
    dates = [column for column in survey.columns() if column.kinds.written_dates]
    points = {clock: score(CLOCK_CUES, ClockFacts(clock, survey, date, role, clocks, dates)) for clock in clocks}
    best = max(points, key=points.__getitem__, default=None)
    return (*date, best.header) if best and points[best] >= _LEAST_POINTS else date


def is_time_of_day(column: ColumnProfile) -> bool:
    """Return whether the column holds times of day, such as 08:30, and not durations that are written the same way."""
    if column.kinds.clock_times <= MOST:
        return False
    if goes_round_the_clock(column) or column.has_term("start", "end"):
        return True
    if column.has_term("stop", "repair", "total", "wait", "planned"):
        return False
    if "duration" in column.terms and "time" not in column.terms:
        return False
    hours = column.numbers[column.numbers > 0]
    are_mostly_short = len(hours) >= _FEWEST_TIMES and np.quantile(hours, _SHORT_SHARE) < _SHORT_HOURS
    return not are_mostly_short


def goes_round_the_clock(column: ColumnProfile) -> bool:
    """Return whether the values spread over the day, as times of day do and durations do not."""
    may_be_dotted = "time" in column.terms and column.is_numeric  # 20.45
    if column.kinds.clock_times <= MOST and not may_be_dotted:
        return False
    hours = column.numbers[column.numbers > 0]
    if len(hours) < _FEWEST_TIMES:
        return False
    if may_be_dotted and not 0 < np.max(hours % 1) < _LARGEST_DOTTED_MINUTES:
        return False
    few_are_early = np.quantile(hours, _EARLY_SHARE) > _EARLY_HOUR
    return bool(few_are_early and np.median(hours) > _EARLIEST_MEDIAN_HOUR and hours.max() <= _LATEST_HOUR)


@dataclass(eq=False)
class ClockFacts(ColumnFacts):
    """What the cues look at to decide whether a time of day belongs to a date."""

    date: Headers
    role: Role  # of the date: START or END
    clocks: list[ColumnProfile]  # all free columns of times of day
    dates: list[ColumnProfile]  # all columns of dates

    @property
    def date_column(self) -> ColumnProfile:
        """Return the column of the date, or that of the day if the date has three columns."""
        return self.survey[self.date[-1]]

    @cached_property
    def likeness(self) -> float:
        """Return how alike the headers of the time and the date are."""
        return _header_likeness(self.column, self.date_column)

    def follows(self, *headers: str) -> bool:
        """Return whether the time stands directly after the last of these columns."""
        position = self.survey.position
        return position[self.column.header] == max(position[header] for header in headers) + 1


def is_named_like_another_date(facts: ClockFacts) -> bool:
    """Return whether the header is more like that of another date. 'Call time' belongs to 'Call date'."""
    return any(_header_likeness(facts.column, date) > facts.likeness + _CLEARLY_MORE_ALIKE for date in facts.dates)


def follows_the_date(facts: ClockFacts) -> bool:
    """Return whether the time is the next column after the date. That is where most exports put it."""
    return facts.follows(*facts.date)


def likeness_to_the_date(facts: ClockFacts) -> float:
    """Return how alike the two headers are. They can match even if the columns are far apart."""
    return facts.likeness


def follows_another_date(facts: ClockFacts) -> bool:
    """Return whether the time stands after another date, and nothing ties it to this one. It belongs to that date."""
    if facts.likeness or facts.follows(*facts.date):
        return False
    return any(facts.follows(date.header) for date in facts.dates)


def header_names_a_time(facts: ClockFacts) -> bool:
    """Return whether the header says time or start. A time that nothing else claims is that of the failure."""
    return facts.role == Role.START and facts.column.has_term("start", "time")


def is_the_earliest_time(facts: ClockFacts) -> bool:
    """Return whether the other times usually come shortly after this one. That finds a start without any header."""
    if facts.role != Role.START or facts.column.terms:
        return False
    return all(_comes_shortly_before(facts.column, clock) for clock in facts.clocks if clock is not facts.column)


def terms_of_another_moment(facts: ClockFacts) -> int:
    """Return how many terms put the time at another moment than the date. 'End time' is no time for a start date."""
    other_edge = {"end", "closed"} if facts.role == Role.START else {"start"}
    terms_not_in_date = facts.column.terms - facts.date_column.terms
    return len(terms_not_in_date & {*other_edge, "planned", "changed", "repair", "created"})


def header_names_the_same_edge(facts: ClockFacts) -> bool:
    """Return whether the header says start for a start, or end for an end. That beats a bare 'Time'."""
    return facts.column.has_term("start" if facts.role == Role.START else "end")


CLOCK_CUES: Cues[ClockFacts] = (
    Cue(is_named_like_another_date, RULED_OUT),
    Cue(follows_the_date, +1.2),
    Cue(likeness_to_the_date, +1.0),
    Cue(follows_another_date, -1.5),
    Cue(header_names_a_time, +1.5),
    Cue(is_the_earliest_time, +1.0),
    Cue(terms_of_another_moment, -3.0),
    Cue(header_names_the_same_edge, +1.0),
)


def _includes_times_of_day(survey: Survey, date: Headers) -> bool:
    """Return whether the dates have different times of day. The same time in every row, such as 00:00, is none."""
    times = np.round(np.nan_to_num(survey.moments(date)) % 1, 6)
    return len(np.unique(times)) > 1


def _header_likeness(column: ColumnProfile, other: ColumnProfile) -> float:
    """Return a count of the terms and words that two headers share, apart from the terms date and time."""
    shared_terms = (column.terms & other.terms) - {"date", "time", "duration"}
    shared_words = set(normalize_words(column.header).split()) & set(normalize_words(other.header).split())
    word_count = sum(len(word) > _LONGEST_FILLER_WORD for word in shared_words)
    return len(shared_terms) + _SHARED_WORD_LIKENESS * min(word_count, _MOST_SHARED_WORDS)


def _comes_shortly_before(clock: ColumnProfile, other: ColumnProfile) -> bool:
    hours_until_other = (other.numbers - clock.numbers) % 24
    return bool(np.mean(hours_until_other < _HALF_A_DAY) > np.mean(hours_until_other > _HALF_A_DAY))
