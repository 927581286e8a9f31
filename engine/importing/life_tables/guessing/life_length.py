"""Finds the column with the length of each life, where a table shows signs of being a life table."""

from engine.importing.guessing.headers import HeaderMeaning
from engine.importing.guessing.survey import Candidate, ColumnProfile, Survey, best_first
from engine.importing.life_tables.guessing.ages import ONLY_NUMBER_POINTS, age_candidates
from engine.importing.life_tables.guessing.cells import Roles, has_any_role, has_censoring_marks, has_term
from engine.importing.mapping import SECOND_COUNT_ROLES, Role
from engine.text.normalizing import normalize_words
from engine.text.word_lists import word_set

# A well-known header such as Age has up to 5 points. The first three kinds of column outrank it.
_MARKED_POINTS = 6.0
_LIFE_HEADER_POINTS = 5.1
FOLLOW_UP_POINTS = 5.05
_AGE_TERM_POINTS = 2.4
_CLEAR_AGE_POINTS = 2.5  # an age with fewer gives way to a column of times between failures

_MAX_TINY_TABLE_COLUMNS = 3
_TERMS_OF_OTHER_AGES = ("lower", "last_good", "entry", "fitted", "right_truncation")


def life_length_candidates(survey: Survey, columns: list[ColumnProfile], roles: Roles) -> list[Candidate]:
    """Return those of the columns that may hold the length of each life, best first.

    `roles` are those that are already filled. A log of times between failures has no candidates.
    """
    other_headers = set(survey.sample.headers) - {column.header for column in columns}
    usual_points = {age.headers[0]: age.points for age in age_candidates(survey, other_headers, Role.AGE)}
    if _is_log_of_gaps(survey, other_headers, usual_points):
        return []
    is_life_table = has_any_role(roles, Role.TYPE, Role.SINCE, *SECOND_COUNT_ROLES)
    candidates = []
    for column in columns:
        points = usual_points.get(column.header, 0.0)
        if _is_marked_age(survey, column, has_named_age=bool(usual_points)):
            points = _MARKED_POINTS
        elif _header_names_life(column):
            points = max(points, _LIFE_HEADER_POINTS)
        elif is_life_table and _is_follow_up_time(column):
            points = FOLLOW_UP_POINTS
        elif not points:
            points = _points_for_weak_header(survey, column, is_life_table, is_only_number=len(columns) == 1)
        if points:
            candidates.append(Candidate((column.header,), points))
    return best_first(candidates)


def _points_for_weak_header(survey: Survey, column: ColumnProfile, is_life_table: bool, is_only_number: bool) -> float:
    """Return the points of a column whose header would not make it the age in a log of repairs."""
    if _header_hints_at_final_age(column) and (is_life_table or is_only_number):
        return 0.0 if _is_other_duration(column, is_life_table) else _AGE_TERM_POINTS
    if is_life_table and is_only_number and not survey.is_row_counter(column):
        return ONLY_NUMBER_POINTS
    return 0.0


def _is_log_of_gaps(survey: Survey, other_headers: set[str], age_points: dict[str, float]) -> bool:
    """Return whether a header names the time between failures, and none clearly names an age."""
    has_gaps = bool(age_candidates(survey, other_headers, HeaderMeaning.GAP))
    return has_gaps and max(age_points.values(), default=0) < _CLEAR_AGE_POINTS


def _is_marked_age(survey: Survey, column: ColumnProfile, has_named_age: bool) -> bool:
    """Return whether a column has censoring marks, and its header names an age or the table has no other age."""
    has_no_rival = len(survey.sample.headers) <= _MAX_TINY_TABLE_COLUMNS and not has_named_age
    return has_censoring_marks(column) and (has_term(column, "age", "life", "bound") or has_no_rival)


def _header_names_life(column: ColumnProfile) -> bool:
    """Return whether the header names a whole life, as 'Time to failure' does and 'Life at entry' does not."""
    return has_term(column, "life") and not has_term(column, *_TERMS_OF_OTHER_AGES)


def _is_follow_up_time(column: ColumnProfile) -> bool:
    """Return whether the header is a plain 'time', as in survival data. There an 'age' is only a covariate."""
    return normalize_words(column.header) in word_set("follow_up_headers")


def _header_hints_at_final_age(column: ColumnProfile) -> bool:
    """Return whether the header has a word of time or of an end, and none of an earlier age."""
    return has_term(column, "age", "upper") and not has_term(column, *_TERMS_OF_OTHER_AGES)


def _is_other_duration(column: ColumnProfile, is_life_table: bool) -> bool:
    """Return whether the header names the time of a repair or a stop. In a life table, 'stop' ends a life."""
    other_terms = {"cost", "wait", "repair"} if is_life_table else {"stop"}
    return not column.terms.isdisjoint(other_terms)
