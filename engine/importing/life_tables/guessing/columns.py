"""Gives the columns of a life table their roles, one role after another.

It fills only the roles that the guess for repair logs would miss or mistake. That guess fills the rest afterwards.
"""

from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.survey import Candidate, ColumnProfile, Survey
from engine.importing.life_tables.codes import are_codes, code_of, status_meaning
from engine.importing.life_tables.guessing.age_pairs import age_pair_roles
from engine.importing.life_tables.guessing.cells import (
    ColumnsByRole,
    Roles,
    column_with_role,
    first_with_term,
    has_blanks,
    has_term,
    header_hints_at_asset,
    header_hints_at_mode,
    holds_ages,
    holds_counts,
    is_row_numbering,
)
from engine.importing.life_tables.guessing.life_length import life_length_candidates
from engine.importing.life_tables.guessing.side_by_side import side_by_side_roles
from engine.importing.life_tables.guessing.status import CERTAIN_STATUS_POINTS, life_status_candidates
from engine.importing.mapping import SECOND_COUNT_ROLES, Role
from engine.text.normalizing import normalize_words
from engine.text.word_lists import word_set

_MAX_NUMERIC_COLUMNS_WITHOUT_COVARIATES = 3  # two ages and a count


class _RoleFiller:
    """Collects roles. A role keeps the first column that it gets, and that column is no longer free."""

    def __init__(self, survey: Survey, given: Roles) -> None:
        self.survey = survey
        self.roles = dict(given)
        self._numeric_columns = list(filter(holds_ages, survey.columns()))

    def free_columns(self) -> list[ColumnProfile]:
        taken = [header for headers in self.roles.values() for header in headers]
        return list(self.survey.columns(taken))

    def free_numeric_columns(self) -> list[ColumnProfile]:
        return [column for column in self.free_columns() if column in self._numeric_columns]

    def fill(self, role: Role, column: ColumnProfile | None) -> None:
        if column:
            self.roles.setdefault(role, (column.header,))

    def fill_all(self, columns: ColumnsByRole) -> None:
        for role, column in columns.items():
            self.fill(role, column)

    def fill_with_best(self, role: Role, candidates: list[Candidate]) -> None:
        if candidates:
            self.roles.setdefault(role, candidates[0].headers)


def life_columns(survey: Survey, given: Roles) -> Roles:
    """Return the roles of a life table's columns. They include the roles that the user has `given`."""
    filler = _RoleFiller(survey, given)
    roles = filler.roles
    if not given.get(Role.TYPE) and not _has_certain_status(filler.free_columns()):
        filler.fill_all(side_by_side_roles(survey, filler.free_numeric_columns()))
    if roles.keys().isdisjoint(SECOND_COUNT_ROLES):
        filler.fill_with_best(Role.TYPE, life_status_candidates(filler.free_columns()))
    filler.fill(Role.MODE, first_with_term(filler.free_columns(), "subset") or _status_with_modes(survey, roles))
    if _is_surpyval_repair_log(survey):
        filler.fill(Role.ASSET, survey["i"])
    filler.fill(Role.SINCE, first_with_term(filler.free_numeric_columns(), "entry"))
    filler.fill(Role.COUNT, _find_count(filler.free_numeric_columns()))
    pair = age_pair_roles(survey, filler.free_numeric_columns(), roles)
    if not _user_has_chosen_first_age(given, pair):
        filler.fill_all(pair)
    if Role.AGE not in roles:
        filler.fill_with_best(Role.AGE, life_length_candidates(survey, filler.free_numeric_columns(), roles))
    if _survivors_lack_an_age(survey, roles):
        filler.fill(Role.UNTIL, first_with_term(filler.free_numeric_columns(), "present"))
    return roles


def _has_certain_status(columns: list[ColumnProfile]) -> bool:
    """Return whether some column's words name failures and survivors. Such a table does not have them side by side."""
    return any(candidate.points > CERTAIN_STATUS_POINTS for candidate in life_status_candidates(columns))


def _is_surpyval_repair_log(survey: Survey) -> bool:
    """Return whether the headers include SurPyval's x and i, which are the age and the asset."""
    return {"x", "i"} <= set(survey.sample.headers)


def _user_has_chosen_first_age(given: Roles, pair: ColumnsByRole) -> bool:
    """Return whether the user has said what the earlier age is. A chosen entry still leaves room for an interval."""
    return Role.LAST_GOOD in given or Role.FITTED in given or (Role.SINCE in given and Role.LAST_GOOD not in pair)


def _survivors_lack_an_age(survey: Survey, roles: Roles) -> bool:
    """Return whether some ages are blank, and are no open ends of intervals. A present age then stands in."""
    age = column_with_role(survey, roles, Role.AGE)
    return age is not None and has_blanks(age) and not roles.get(Role.LAST_GOOD)


def _status_with_modes(survey: Survey, roles: Roles) -> ColumnProfile | None:
    """Return the status column if it also gives the failure modes, and no other column does."""
    status = column_with_role(survey, roles, Role.TYPE)
    if not status or any(map(header_hints_at_mode, survey.columns(roles[Role.TYPE]))):
        return None
    has_modes = _codes_are_causes(survey, status) if are_codes(status.values) else _words_are_modes(status)
    return status if has_modes else None


def _codes_are_causes(survey: Survey, status: ColumnProfile) -> bool:
    """Return whether 0 is a survivor and each other code a cause. With bounds or a -1, they are kinds of censoring."""
    has_bounds = any(has_term(column, "lower", "upper") for column in survey.columns())
    return not has_bounds and {0, 1, 2} <= set(map(code_of, status.values)) and "-1" not in status.values


def _words_are_modes(status: ColumnProfile) -> bool:
    """Return whether the values are like Seal, Bearing and Suspended: survivors, and several unknown words."""
    outcomes = [status_meaning(value) for value in status.values]
    return set(outcomes) == {"", "running"} and outcomes.count("") > 1


def _find_count(columns: list[ColumnProfile]) -> ColumnProfile | None:
    """Return the column with the number of units that each row stands for."""
    counts = [
        column
        for column in columns
        if holds_counts(column)
        and _header_names_count(column)
        and not _identifies_unit(column)
        and not _is_covariate(column, len(columns))
    ]
    return max(counts, key=lambda column: header_evidence(Role.COUNT, column.header), default=None)


def _header_names_count(column: ColumnProfile) -> bool:
    """Return whether the header counts the row's units. 'Number of cycles' and 'Number at risk' count other things."""
    return has_term(column, "count") and not has_term(column, "age", "life", "at_risk", "inspected")


def _identifies_unit(column: ColumnProfile) -> bool:
    """Return whether the numbers are names, as under 'Serial number', 'Part no' or any 'Something number'."""
    return (
        not column.terms.isdisjoint({"machine", "vehicle", "serial", "order", "line", "model"})
        or column.terms >= {"part", "number"}
        or header_hints_at_asset(column)
        or normalize_words(column.header).endswith(" number")
        or is_row_numbering(column)
    )


def _is_covariate(column: ColumnProfile, numeric_column_count: int) -> bool:
    """Return whether the header is 'Weight (kg)', or is a bare Weight or Number among many other measurements."""
    words = normalize_words(column.header)
    has_covariates = numeric_column_count > _MAX_NUMERIC_COLUMNS_WITHOUT_COVARIATES
    return words.startswith("weight ") or (words in word_set("vague_count_headers") and has_covariates)
