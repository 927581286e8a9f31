"""Ranks the columns that could say how long each asset was down."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.importing.cells.downtime import time_unit_in_headers
from engine.importing.conversion.work_types import FAILURE_TOPICS
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.cues import RULED_OUT, ColumnFacts, Cue, Cues, blank_share, score
from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.roles import downtime_hours
from engine.importing.guessing.roles.clock_times import goes_round_the_clock
from engine.importing.guessing.roles.costs import has_nothing_above_zero, money_share
from engine.importing.guessing.roles.end_dates import ORDER_STAYED_OPEN
from engine.importing.guessing.roles.relations import amounts, parts_of
from engine.importing.guessing.survey import MOST, Candidate, ColumnProfile, Headers, Survey, best_first
from engine.importing.mapping import Role
from engine.log.dataset import HOURS_PER_UNIT

_LIKELY_POINTS = 2  # columns with this many are compared with one another
_SEVERAL_CAUSES_POINTS = 6.0  # for a column of hours per cause, taken together
_ONE_CAUSE_POINTS = 3.0
_MOST_CANDIDATES = 12

_LEAST_MONEY_SHARE = 0.3
_FEWEST_FLAG_ROWS = 20  # fewer stops may all last 0 or 1 hours by chance
_FEWEST_CONSTANT_ROWS = 50  # fewer stops may all have the same estimate
_SMALLEST_SERIAL_NUMBER = 10_000
_MOST_NEGATIVE_SHARE = 0.1  # slips in a start or an end make a few durations negative

# Labour has the same price per hour in most rows.
_FEWEST_PRICED_VALUES = 8
_PRICE_TOLERANCE = 0.02
_LEAST_PRICED_SHARE = 0.8

# Man-hours are the hours times a whole number of people, which is sometimes more than one.
_FEWEST_CREW_ROWS = 10
_CREW_TOLERANCE = 0.01
_CREW_LIMIT = 15
_BETWEEN_ONE_AND_TWO_PEOPLE = 1.5
_LEAST_WHOLE_CREW_SHARE = 0.95
_LEAST_TEAM_SHARE = 0.1

_MOST_ROWS_OF_ONE_CAUSE = 0.6  # as a share; in most shifts, a given cause stops nothing
_COUNT_HEADER_POINTS = 4  # above this, the header is known as a number of failures
_TERMS_OF_NO_CAUSE = ("cost", "price", "number", "planned", "quantity", "rate", "kind", "status", "priority", "total")


def downtime_candidates(
    survey: Survey, taken: set[str], start: Headers, asset: Headers, ends: list[Candidate]
) -> list[Candidate]:
    """Return the candidates for the downtime, best first. `ends` are the candidates for the end of the stop."""
    durations = _scored_durations(survey, taken, start, ends)
    candidates = [Candidate((column.header,), points) for column, points in durations.items() if points > 0]
    if causes := _hours_per_cause(survey, list(durations)):
        candidates.append(Candidate(causes, _SEVERAL_CAUSES_POINTS if len(causes) > 1 else _ONE_CAUSE_POINTS))
    candidates = best_first(candidates)[:_MOST_CANDIDATES]
    if not start:
        return candidates
    return [_with_objection(survey, candidate, taken, start, asset, ends) for candidate in candidates]


def names_a_stop(column: ColumnProfile) -> bool:
    """Return whether the header speaks of a stop, a failure or a loss, and so not of labour."""
    return column.has_term("stop", "failure", "loss")


@dataclass(eq=False)
class DowntimeFacts(ColumnFacts):
    """What the cues for the downtime look at."""

    start: Headers
    ends: list[Candidate]
    costs: list[ColumnProfile]  # those that may be the cost of labour
    likely: list[ColumnProfile]  # the columns that DOWNTIME_CUES find likely; empty until those are scored

    @cached_property
    def matching_end(self) -> Candidate | None:
        """Return the end for which this column is the end minus the start, or None."""
        return downtime_hours.matching_end(self.survey, (self.column.header,), self.start, self.ends)


def is_yes_or_no(facts: DowntimeFacts) -> bool:
    """Return whether there is only 0 and 1. That says whether the asset stopped, and not for how long."""
    column = facts.column
    return column.is_flag and len(column.values) > 1 and column.filled_rows >= _FEWEST_FLAG_ROWS


def holds_times_of_day(facts: DowntimeFacts) -> bool:
    """Return whether the values spread over the day. 'Time down' may say when the stop began."""
    return goes_round_the_clock(facts.column)


def holds_serial_numbers(facts: DowntimeFacts) -> bool:
    """Return whether each row has a different large whole number. That is the number of a ticket."""
    column = facts.column
    return column.holds_integers and column.is_unique and bool(np.nanmin(column.numbers) > _SMALLEST_SERIAL_NUMBER)


def is_often_negative(facts: DowntimeFacts) -> bool:
    """Return whether many numbers are below 0. That is a difference from a plan."""
    return int(np.count_nonzero(facts.column.numbers < 0)) > _MOST_NEGATIVE_SHARE * facts.column.filled_rows


def holds_money(facts: DowntimeFacts) -> bool:
    """Return whether many cells have a currency sign. That is what the downtime cost."""
    return money_share(facts.column) >= _LEAST_MONEY_SHARE


def header_speaks_of_downtime(facts: DowntimeFacts) -> float:
    """Return the header's points. 'Downtime' is better than 'Duration', and 'Planned hours' is none."""
    return header_evidence(Role.DOWNTIME, facts.column.header)


def header_names_a_time_unit(facts: DowntimeFacts) -> bool:
    """Return whether the header has a unit such as (min). That shows a duration, whatever its other words."""
    return bool(time_unit_in_headers([facts.column.header]))


def cells_name_a_time_unit(facts: DowntimeFacts) -> bool:
    """Return whether the cells are written like '2 h 15 min'. That shows a duration, whatever the header."""
    return downtime_hours.has_units_in_cells(facts.column)


def equals_end_minus_start(facts: DowntimeFacts) -> bool:
    """Return whether the column is the time from the start to a believable end. That needs no header."""
    return facts.matching_end is not None and not facts.matching_end.objection


def adds_up_waiting_and_repair(facts: DowntimeFacts) -> bool:
    """Return whether the column is the sum of a wait and a repair. The asset was down during both."""
    if not any("wait" in column.terms for column in facts.survey.columns()):
        return False
    parts = parts_of(facts.survey, facts.column)
    return bool(parts) and all(part.has_term("wait", "repair") for part in parts)


def has_a_fixed_price(facts: DowntimeFacts) -> bool:
    """Return whether a cost is these hours times a fixed rate. Such hours are labour."""
    if names_a_stop(facts.column) or facts.matching_end:
        return False
    return any(_is_priced_by(facts.column, cost) for cost in facts.costs)


def header_names_other_lost_time(facts: DowntimeFacts) -> bool:
    """Return whether the header names time that is lost without a failure, such as setup or cleaning."""
    return work_topic(facts.column.header) in ("idle", "upkeep") and "stop" not in facts.column.terms


def is_one_constant_value(facts: DowntimeFacts) -> bool:
    """Return whether many rows all have the same value. That is the length of a shift, and not of a stop."""
    column = facts.column
    return len(column.values) == 1 and column.filled_rows >= _FEWEST_CONSTANT_ROWS and not names_a_stop(column)


def is_another_duration_times_the_crew(facts: DowntimeFacts) -> bool:
    """Return whether the column is another likely one times a small whole number. Those are man-hours."""
    return any(_is_crew_multiple(facts.column, other) for other in facts.likely if other is not facts.column)


DOWNTIME_CUES: Cues[DowntimeFacts] = (
    Cue(is_yes_or_no, RULED_OUT),
    Cue(holds_times_of_day, RULED_OUT),
    Cue(holds_serial_numbers, RULED_OUT),
    Cue(is_often_negative, RULED_OUT),
    Cue(holds_money, RULED_OUT),
    Cue(header_speaks_of_downtime, +1.0),
    Cue(header_names_a_time_unit, +1.2),
    Cue(cells_name_a_time_unit, +1.5),
    Cue(equals_end_minus_start, +3.5),
    Cue(adds_up_waiting_and_repair, +3.5),
    Cue(has_a_fixed_price, -2.5),
    Cue(header_names_other_lost_time, -2.0),
    Cue(is_one_constant_value, -3.5),
    Cue(blank_share, -1.0),
    Cue(has_nothing_above_zero, -2.0),
)
DOWNTIME_COMPARISON_CUES: Cues[DowntimeFacts] = (Cue(is_another_duration_times_the_crew, -2.0),)


def _scored_durations(
    survey: Survey, taken: set[str], start: Headers, ends: list[Candidate]
) -> dict[ColumnProfile, float]:
    """Return the points of each column of quantities that is not ruled out."""
    costs = [column for column in survey.columns() if _may_be_labour_cost(column)]
    quantities = [DowntimeFacts(column, survey, start, ends, costs, []) for column in amounts(survey, taken)]
    points = {facts.column: score(DOWNTIME_CUES, facts) for facts in quantities}
    likely = [column for column in points if points[column] >= _LIKELY_POINTS]
    for column in likely:
        facts = DowntimeFacts(column, survey, start, ends, costs, likely)
        points[column] = score(DOWNTIME_COMPARISON_CUES, facts, points[column])
    return {column: points[column] for column in points if points[column] > RULED_OUT}


def _may_be_labour_cost(column: ColumnProfile) -> bool:
    return "cost" in column.terms and column.kinds.numbers > MOST and not names_a_stop(column)


def _with_objection(
    survey: Survey, candidate: Candidate, taken: set[str], start: Headers, asset: Headers, ends: list[Candidate]
) -> Candidate:
    """Return the candidate, with an objection if it is an order's open time, or more than the calendar holds."""
    headers = candidate.headers
    end = downtime_hours.matching_end(survey, headers, start, ends)
    if end and end.objection and not names_a_stop(survey[headers[0]]):
        return replace(candidate, objection=ORDER_STAYED_OPEN)
    unit = downtime_hours.stated_unit(survey, headers, start, ends, taken) or downtime_hours.likely_unit(
        survey, headers, start, asset
    )
    hours = downtime_hours.total_of(survey, headers) * HOURS_PER_UNIT[unit]
    if downtime_hours.exceeds_calendar(survey, hours, start, asset):
        return replace(candidate, objection=downtime_hours.EXCEEDS_CALENDAR)
    return candidate


def _is_priced_by(hours: ColumnProfile, cost: ColumnProfile) -> bool:
    both_given = (hours.numbers > 0) & (cost.numbers > 0)
    if len(set(hours.numbers[both_given])) < _FEWEST_PRICED_VALUES:
        return False
    rates = cost.numbers[both_given] / hours.numbers[both_given]
    is_usual_rate = np.abs(rates / np.median(rates) - 1) < _PRICE_TOLERANCE
    return bool(np.mean(is_usual_rate) > _LEAST_PRICED_SHARE)


def _is_crew_multiple(man_hours: ColumnProfile, hours: ColumnProfile) -> bool:
    both_given = (man_hours.numbers > 0) & (hours.numbers > 0)
    ratios = man_hours.numbers[both_given] / hours.numbers[both_given]
    if len(ratios) < _FEWEST_CREW_ROWS:
        return False
    people = np.round(ratios)
    is_whole_crew = (np.abs(ratios - people) < _CREW_TOLERANCE) & (people >= 1) & (ratios < _CREW_LIMIT)
    is_team = ratios > _BETWEEN_ONE_AND_TWO_PEOPLE
    return bool(np.mean(is_whole_crew) > _LEAST_WHOLE_CREW_SHARE and np.mean(is_team) > _LEAST_TEAM_SHARE)


def _hours_per_cause(survey: Survey, columns: list[ColumnProfile]) -> Headers:
    """Return the headers of the columns that each hold the hours of one cause.

    Parts have the unit of their total. So 'Cracked' and 'Burnt' are no hours if they add up to 'Pieces rejected'.
    """
    causes = [column for column in columns if _holds_hours_of_one_cause(column)]
    if not causes:
        return ()
    other_totals = [column for column in columns if not column.has_term("duration", "stop", "failure", "loss", "total")]
    other_parts = {part for total in other_totals if total not in causes for part in parts_of(survey, total)}
    return tuple(column.header for column in causes if column not in other_parts)


def _holds_hours_of_one_cause(column: ColumnProfile) -> bool:
    """Return whether it is a mostly empty column such as 'Mech b/d', in a log that has a row for every shift."""
    if work_topic(column.header) not in FAILURE_TOPICS or column.has_term(*_TERMS_OF_NO_CAUSE):
        return False
    only_speaks_of_a_machine = column.terms <= {"machine"} and len(column.header.split()) != 1
    counts_failures = header_evidence(Role.COUNT, column.header) > _COUNT_HEADER_POINTS
    if only_speaks_of_a_machine or counts_failures or column.is_flag:
        return False
    return bool(0 < np.mean(column.numbers > 0) < _MOST_ROWS_OF_ONE_CAUSE)
