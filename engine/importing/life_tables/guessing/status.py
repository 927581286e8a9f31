"""Finds the column that says how each life ended: a status, or the reason why the unit was taken out."""

from dataclasses import replace

from engine.importing.guessing.survey import Candidate, ColumnProfile, Survey, best_first
from engine.importing.life_tables.codes import FAILED_MEANINGS, are_codes, are_true_and_false, code_of, status_meaning
from engine.importing.life_tables.guessing.cells import (
    MAJORITY,
    column_with_role,
    has_term,
    header_hints_at_mode,
    header_names_mode,
)
from engine.importing.life_tables.removals import classify_removal, is_planned_flag, is_word
from engine.importing.mapping import Mapping, Role
from engine.text.normalizing import normalize_words

# The header's points are added to those of codes, and of words that explain themselves.
_OUTCOME_HEADER_POINTS = 1.5
_STATUS_HEADER_POINTS = 1.0
_CODE_POINTS = 2
CERTAIN_STATUS_POINTS = 4.0  # only words that explain themselves exceed it
_SELF_EXPLAINING_POINTS = CERTAIN_STATUS_POINTS + 0.1
_LIKELY_WORDS_POINTS = 2.5
_UNKNOWN_WORDS_POINTS = 2.2

_STATUS_CODES = frozenset({-1, 0, 1, 2, 3})  # all that R, Minitab, JMP and SurPyval use
_MAX_STATUS_VALUES = 12
_MAX_COLUMNS_WITH_BARE_FLAG = 3
_MAX_REASONS = 40  # under a header that does not name reasons; more values are free text


def life_status_candidates(columns: list[ColumnProfile]) -> list[Candidate]:
    """Return those of the columns that may say whether each unit failed, best first."""
    candidates = []
    for column in columns:
        if 0 < len(column.values) <= _MAX_STATUS_VALUES:
            points = _points_for_codes(column, len(columns)) if are_codes(column.values) else _points_for_words(column)
            if points:
                candidates.append(Candidate((column.header,), points))
    return best_first(candidates)


def _header_points(column: ColumnProfile) -> float:
    if _header_names_outcome(column):
        return _OUTCOME_HEADER_POINTS
    return _STATUS_HEADER_POINTS if has_term(column, "status") else 0.0


def _header_names_outcome(column: ColumnProfile) -> bool:
    """Return whether the header says what its values tell, as Failed, Suspended and Censor do."""
    return has_term(column, "failed", "survived", "censor")


def _points_for_codes(column: ColumnProfile, column_count: int) -> float:
    codes = {code_of(value) or 0 for value in column.values}
    if _header_names_amount(column) or not codes <= _STATUS_CODES:
        return 0.0
    if max(codes) > 1:
        is_status = _header_allows_higher_codes(column, codes)
    else:
        is_status = _header_points(column) > 0 or _is_bare_flag(column, codes, column_count)
    return _CODE_POINTS + _header_points(column) if is_status else 0.0


def _header_names_amount(column: ColumnProfile) -> bool:
    """Return whether the header names a count or an age. Small counts and ages look like codes."""
    return has_term(column, "count") or (has_term(column, "age") and not _header_points(column))


def _header_allows_higher_codes(column: ColumnProfile, codes: set[int]) -> bool:
    """Return whether a 2 or a 3 under this header is a status. Under Failures it is a count, and under Cause a mode."""
    names_status = _header_names_outcome(column) or ("status" in column.terms and len(codes) > 1)
    is_plural = normalize_words(column.header).endswith("s") and not has_term(column, "status")
    return names_status and not is_plural and column.terms.isdisjoint({"mode", "cause", "number"})


def _is_bare_flag(column: ColumnProfile, codes: set[int], column_count: int) -> bool:
    """Return whether 0 and 1 stand under a meaningless header in a tiny table. They can hardly be anything else."""
    return codes == {0, 1} and column_count <= _MAX_COLUMNS_WITH_BARE_FLAG and column.terms <= {"status", "kind"}


def _points_for_words(column: ColumnProfile) -> float:
    if _lists_failure_modes(column):
        return 0.0
    if _names_failures_and_survivors(column):
        return _SELF_EXPLAINING_POINTS + _header_points(column)
    if _names_survivors(column) or _header_agrees_with_words(column) or _has_only_status_words(column):
        return _LIKELY_WORDS_POINTS
    return _UNKNOWN_WORDS_POINTS if _is_censor_with_two_values(column) else 0.0


def _known_values(column: ColumnProfile) -> list[str]:
    return list(filter(status_meaning, column.values))


def _all_are_known(column: ColumnProfile) -> bool:
    return _known_values(column) == column.values


def _half_are_known(column: ColumnProfile) -> bool:
    return 2 * len(_known_values(column)) >= len(column.values)


def _lists_failure_modes(column: ColumnProfile) -> bool:
    """Return whether it is a column of modes. Some modes, such as 'Broken', are status words too."""
    return header_names_mode(column) and not _all_are_known(column)


def _names_failures_and_survivors(column: ColumnProfile) -> bool:
    """Return whether the values name both outcomes. Under a header of a status, half of them may be unknown."""
    outcomes = set(map(status_meaning, column.values))
    if "running" not in outcomes or outcomes.isdisjoint(FAILED_MEANINGS):
        return False
    return _all_are_known(column) or (_header_points(column) > 0 and _half_are_known(column))


def _names_survivors(column: ColumnProfile) -> bool:
    """Return whether a whole word names the survivors. The failures may then be blank, or be named by their modes."""
    if "running" not in map(status_meaning, column.values) or not all(map(is_word, _known_values(column))):
        return False
    return _header_points(column) > 0 or _all_are_known(column)


def _header_agrees_with_words(column: ColumnProfile) -> bool:
    """Return whether the header names a status, and half of the values do too, or they are R's T and F."""
    return _header_points(column) > 0 and (_half_are_known(column) or are_true_and_false(column.values))


def _has_only_status_words(column: ColumnProfile) -> bool:
    """Return whether there are several values, and each is a whole status word. Then the header does not matter."""
    return len(column.values) > 1 and _all_are_known(column) and all(map(is_word, column.values))


def _is_censor_with_two_values(column: ColumnProfile) -> bool:
    """Return whether two values stand under Censor. They are a status even if we know neither of them."""
    return has_term(column, "censor") and len(column.values) == 2


def with_reasons_for_removal(survey: Survey, mapping: Mapping) -> Mapping:
    """Return the mapping with a column of reasons for removal as its status, if the table has one.

    Not every removal is a failure. The reasons decide which units failed, and they are the modes of those failures.
    """
    reasons = _find_reasons(survey, mapping)
    if not reasons:
        return mapping
    status = column_with_role(survey, mapping.columns, Role.TYPE)
    if status and status is not reasons and _status_says_more(status, reasons, mapping):
        return mapping
    columns = mapping.columns | {Role.TYPE: (reasons.header,)}
    if _reasons_serve_as_modes(reasons, mapping):
        columns.setdefault(Role.MODE, (reasons.header,))
    return replace(mapping, columns=columns)


def _find_reasons(survey: Survey, mapping: Mapping) -> ColumnProfile | None:
    """Return the column of reasons for removal. If the user has chosen the status, no other column is considered."""
    shareable_roles = (Role.TYPE, Role.MODE, Role.DESCRIPTION)
    taken = [header for role, headers in mapping.columns.items() if role not in shareable_roles for header in headers]
    columns = [column for column in survey.columns(taken) if _gives_reasons(column, mapping)]
    if _user_has_chosen_status(mapping):
        columns = [column for column in columns if (column.header,) == mapping.headers(Role.TYPE)]
    return max(columns, key=lambda column: (has_term(column, "reason"), column.header), default=None)


def _user_has_chosen_status(mapping: Mapping) -> bool:
    """Return whether the user has chosen a status column, or none. A list of failure types alone names no column."""
    return Role.TYPE in mapping.settled and bool(mapping.headers(Role.TYPE) or not mapping.failure_types)


def _gives_reasons(column: ColumnProfile, mapping: Mapping) -> bool:
    """Return whether a column tells planned removals from failures. The weaker its header, the more its values must."""
    if is_planned_flag(column.header, column.values):
        return True
    if not _holds_words(column):
        return False
    if header_names_removal_reason(column):
        return True
    is_named = (
        (column.header,) == mapping.headers(Role.MODE) or has_term(column, "reason") or header_hints_at_mode(column)
    )
    if not is_named and len(column.values) > _MAX_REASONS:
        return False
    verdicts = [classify_removal(value) for value, _ in column.commonest if is_word(value)]
    if is_named:
        return any(verdict.meaning == "preventive" for verdict in verdicts)
    return {verdict.meaning for verdict in verdicts if verdict.is_sure} >= {"failure", "preventive"}


def header_names_removal_reason(column: ColumnProfile) -> bool:
    """Return whether the header is one such as 'Reason for removal'."""
    return has_term(column, "reason") and has_term(column, "removed")


def _holds_words(column: ColumnProfile) -> bool:
    """Return whether a column has values, and they are not numbers, dates or codes. Those explain no removal."""
    if not column.values or column.kinds.numbers > MAJORITY or column.kinds.written_dates:
        return False
    return not are_codes(column.values)


def _status_says_more(status: ColumnProfile, reasons: ColumnProfile, mapping: Mapping) -> bool:
    """Return whether the status is a better guide than the reasons.

    'Failed' is. A mere 'Removed' is only if it stands where the reason is missing, and no date shows the removal.
    """
    outcomes = [status_meaning(value) for value in status.values]
    if are_codes(status.values) or not FAILED_MEANINGS.isdisjoint(outcomes):
        return True
    outcomes_without_reason = {outcomes[code] for code in status.codes[reasons.codes < 0] if code >= 0}
    return not mapping.headers(Role.END) and bool(outcomes_without_reason - {"running"})


def _reasons_serve_as_modes(reasons: ColumnProfile, mapping: Mapping) -> bool:
    """Return whether the reasons name several kinds of failure, and are neither a flag nor the description."""
    if reasons.is_flag or Role.MODE in mapping.settled or (reasons.header,) == mapping.headers(Role.DESCRIPTION):
        return False
    other_words = [value for value in reasons.values if not status_meaning(value)]
    modes = [value for value in other_words if classify_removal(value).meaning == "failure"]
    return len(modes) > 1
