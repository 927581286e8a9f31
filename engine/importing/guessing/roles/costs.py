"""Ranks the columns that could say what each failure cost."""

import numpy as np

from engine.importing.cells.values import is_money
from engine.importing.guessing.cues import ColumnFacts, Cue, Cues, blank_share, score
from engine.importing.guessing.headers import header_evidence, is_known_header
from engine.importing.guessing.survey import MOST, NEARLY_ALL, Candidate, ColumnProfile, Survey, best_first
from engine.importing.mapping import Role

_CURRENCY_SIGNS = "$€£¥₹₽₺₩"
_LIKELY_POINTS = 2  # a column with this many is a cost, or a part of one
_SUM_OF_PARTS_POINTS = 1.5  # more than the best of its parts
_SUM_TOLERANCE = 0.01  # for rounding


def cost_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the candidates for the cost, best first. Without a total, parts such as labour and material are added."""
    points = {}
    parts = []
    for column in survey.columns(taken):
        if column.kinds.numbers > MOST:
            facts = ColumnFacts(column, survey)
            points_as_a_part = score(COST_CUES, facts)
            points[column] = score(COST_ALONE_CUES, facts, points_as_a_part)
            if points_as_a_part >= _LIKELY_POINTS:
                parts.append(column)
    candidates = [Candidate((column.header,), points[column]) for column in points if points[column] > 0]
    if _are_parts_without_a_total([column for column in parts if points[column] >= _LIKELY_POINTS]):
        headers = tuple(column.header for column in parts)
        candidates.append(Candidate(headers, _SUM_OF_PARTS_POINTS + max(map(points.__getitem__, parts))))
    return best_first(candidates)


def money_share(column: ColumnProfile) -> float:
    """Return the share of rows that are written with a currency."""
    return column.share_where(is_money)


def header_speaks_of_a_cost(facts: ColumnFacts) -> float:
    """Return the header's points. 'Total cost' is better than 'Labour cost', and 'Estimated cost' is none."""
    return header_evidence(Role.COST, facts.column.header)


def shows_a_currency(facts: ColumnFacts) -> bool:
    """Return whether the cells or the header have a currency sign. That shows money in any language."""
    return money_share(facts.column) > MOST or any(sign in facts.column.header for sign in _CURRENCY_SIGNS)


def has_nothing_above_zero(facts: ColumnFacts) -> bool:
    """Return whether no number is above 0. Systems export many such columns that the site does not use."""
    return not (facts.column.numbers > 0).any()


COST_CUES: Cues[ColumnFacts] = (
    Cue(header_speaks_of_a_cost, +1.0),
    Cue(shows_a_currency, +3.0),
    Cue(blank_share, -0.5),
)
# A part that is 0 in this export stays in the sum, because the next export may use it.
COST_ALONE_CUES: Cues[ColumnFacts] = (Cue(has_nothing_above_zero, -2.0),)


def _are_parts_without_a_total(costs: list[ColumnProfile]) -> bool:
    """Return whether there are several costs, none is the whole, and all but one name a part such as labour."""
    if len(costs) <= 1 or any(_is_whole_cost(column, costs) for column in costs):
        return False
    return sum("share" not in column.terms for column in costs) <= 1


def _is_whole_cost(column: ColumnProfile, costs: list[ColumnProfile]) -> bool:
    """Return whether the header says total or simply cost, or the numbers are the sum of the other costs."""
    if "total" in column.terms and "share" not in column.terms:
        return True
    if column.terms <= {"cost"} and is_known_header(column.header):
        return True
    others = np.nansum([other.numbers for other in costs if other is not column], axis=0)
    equals_the_others = np.abs(np.nan_to_num(column.numbers) - others) <= _SUM_TOLERANCE * np.abs(others)
    return bool(np.mean(equals_the_others) > NEARLY_ALL)
