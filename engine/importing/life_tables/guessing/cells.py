"""What a column of a life table holds: ages with marks and open ends, counts, or how each life ended."""

import numpy as np

from engine.importing.guessing.headers import caption_evidence
from engine.importing.guessing.survey import Candidate, Column, Survey, ranking
from engine.importing.life_tables.codes import are_codes, code_of, life_terms, status_word
from engine.importing.life_tables.marks import is_open, marked_bounds
from engine.importing.life_tables.strays import stray_rows
from engine.text.words import words_of

PLAIN_STATUS = 4.0  # the points above which the values say it themselves
_MOST_STATUSES = 12


def without_strays(survey: Survey) -> Survey:
    stray = stray_rows(survey.whole)
    return Survey(survey.whole, survey.progress, np.flatnonzero(~stray)) if stray.any() else survey


def captioned(columns: list[Column], *terms: str, but: frozenset[str] = frozenset()) -> Column | None:
    suited = (c for c in columns if not (own := life_terms(c.caption)).isdisjoint(terms) and own.isdisjoint(but))
    return next(suited, None)


def holds_ages(column: Column) -> bool:
    if column.kinds.quantities > 0.5 and not column.kinds.written_dates:
        return True
    written = [value for value, _ in column.commonest if not is_open(value)]
    ages = sum(bool(marked_bounds(value)) or _is_number(value) for value in written)
    return ages > 0.7 * len(written) and (has_marks(column) or not holds_dates(column))


def holds_dates(column: Column) -> bool:
    """Large numbers with a few stars between them are no dates."""
    return column.kinds.written_dates and not all(is_open(own) or _is_number(own) for own, _ in column.commonest)


def _is_number(text: str) -> bool:
    return text.count(".") < 2 and text.replace(".", "").replace(",", "").replace(" ", "").isdigit()


def has_marks(column: Column) -> bool:
    marked = [own for value in column.values[:500] if (own := marked_bounds(value))]
    # A range alone might be a month, 2024-03, or the number of a part.
    is_range = not life_terms(column.caption).isdisjoint({"age", "life", "bound"}) and not any(
        len(upper) > 1 and upper[0] == "0" and upper.isdigit() for _, upper in marked
    )
    return bool(marked) and (is_range or not all(map(all, marked)))


def holds_counts(column: Column) -> bool:
    """Or nothing at all. One bad cell is for the reading to name, and no reason to pass the column over."""
    bad = sum(not (is_open(value) or _is_number(value)) for value in column.values)
    return column.is_whole or (bad <= 1 and not (column.numbers % 1 > 0).any())


def is_numbering(column: Column) -> bool:
    return len(column.values) == column.rows > 3 and bool((np.diff(np.sort(column.numbers)) == 1).all())


def status_candidates(columns: list[Column]) -> list[Candidate]:
    candidates = []
    for column in columns:
        terms = life_terms(column.caption)
        says = 1.5 * bool(terms & {"failed", "survived", "censor"}) or 1.0 * ("status" in terms)
        if 0 < len(column.values) <= _MOST_STATUSES:
            points = _of_codes(column, says, len(columns)) if are_codes(column.values) else _of_words(column, says)
            candidates += [Candidate((column.caption,), points)] if points else []
    return ranking(candidates)


def _of_codes(column: Column, says: float, columns: int) -> float:
    terms, used = life_terms(column.caption), {code_of(value) or 0 for value in column.values}
    if "count" in terms or ("age" in terms and not says) or not used <= {-1, 0, 1, 2, 3}:
        return 0.0
    if max(used) > 1:  # such numbers are as often counts, as under Failures, or the numbers of modes
        is_plural = words_of(column.caption).endswith("s") and "status" not in terms
        is_status = says > 1 or ("status" in column.terms and len(used) > 1)
        return (2 + says) * (is_status and not is_plural and column.terms.isdisjoint({"mode", "cause", "number"}))
    is_bare = used == {0, 1} and columns <= 3 and column.terms <= {"status", "kind"}
    return (2 + says) * bool(says or is_bare)


def _of_words(column: Column, says: float) -> float:
    values = column.values
    known = {value: own for value in values if (own := status_word(value))}
    is_whole, meanings = len(known) == len(values), set(known.values())
    if caption_evidence("mode", column.caption) >= 4 and not is_whole:
        return 0.0
    is_mostly = 2 * len(known) >= len(values) and (len(values) > 1 or bool(says))
    if "running" in meanings and meanings & {"failure", "before", "between"} and (is_whole or (says and is_mostly)):
        return PLAIN_STATUS + 0.1 + says
    is_worded = all(len(value) > 1 for value in known)  # a letter alone may be anything
    names_survivors = "running" in meanings and is_worded and bool(says or is_whole)
    is_truth = set(map(words_of, values)) == {"t", "f"}
    if names_survivors or (says and (is_mostly or is_truth)) or (is_mostly and is_whole and is_worded):
        return 2.5
    return 2.2 * ("censor" in life_terms(column.caption) and len(values) == 2)
