"""Chooses which of the other columns to keep as fields, by which the user can filter and compare failures."""

from dataclasses import dataclass

from engine.importing.cells.values import unit_named_in
from engine.importing.guessing.cues import RULED_OUT, ColumnFacts, Cue, Cues, score
from engine.importing.guessing.headers import DATE_PARTS, header_evidence
from engine.importing.guessing.survey import MOST, ColumnProfile, Headers, Survey
from engine.importing.mapping import Role
from engine.text.normalizing import plain_letters
from engine.text.word_lists import word_set

_MOST_FIELDS = 16
_KNOWN_HEADER_POINTS = 4
_LEAST_FILLED = 0.03
_UNITS_CHECKED = 20
_FEWEST_CONSTANT_ROWS = 20  # a shorter log may get other values with its next export
_WORDS_IN_A_PHRASE = 1.5
_AMOUNT_TERMS = ("duration", "stop", "cost", "price", "rate", "planned", "wait", "share")
_FACTOR_TERMS = ("line", "place", "shift", "trade", "person", "priority", "name", "model", "meter", "machine")


def fields_to_keep(survey: Survey, roles: dict[Role, Headers]) -> Headers:
    """Return the headers of the best fields, in the order of the sheet. `roles` has the headers of each role."""
    shared = _headers_that_are_also_fields(roles)
    points = _points_of_free_columns(survey, roles, shared)
    named = [survey[roles[role][0]] for role in (Role.ASSET, Role.MODE) if roles.get(role)]
    kept: list[ColumnProfile] = []
    for column in sorted(points, key=lambda column: (-points[column], column.header)):
        if len(kept) == _MOST_FIELDS:
            break
        must_stay = column.header in shared or roles.get(Role.AGE)
        if must_stay or not _is_code_of_any(column, [*named, *kept]):
            kept.append(column)
    return tuple(sorted((column.header for column in kept), key=survey.position.__getitem__))


@dataclass(eq=False)
class FieldFacts(ColumnFacts):
    """What the cues for a field look at."""

    has_a_role: bool

    @property
    def is_meter(self) -> bool:
        """Return whether the column holds readings of a meter, such as an odometer."""
        return "meter" in self.column.terms and self.column.kinds.numbers > MOST


def is_part_of_a_date(facts: FieldFacts) -> bool:
    """Return whether the header says year, month, day or date. The date of the failure already gives those."""
    points = max(header_evidence(part, facts.column.header) for part in DATE_PARTS)
    return points > _KNOWN_HEADER_POINTS or "date" in facts.column.terms


def is_an_amount(facts: FieldFacts) -> bool:
    """Return whether the column holds hours or money. Those result from a failure, and do not explain it."""
    return facts.column.is_numeric and facts.column.has_term(*_AMOUNT_TERMS) and not facts.is_meter


def holds_units_of_measure(facts: ColumnFacts) -> bool:
    """Return whether the values are units such as h or km. They only belong to another column."""
    values = facts.column.values
    return bool(values) and all(map(unit_named_in, values[:_UNITS_CHECKED]))


def header_names_a_database_key(facts: FieldFacts) -> bool:
    """Return whether the header names an internal key. It means nothing to the user."""
    return "key" in facts.column.terms


def is_nearly_empty(facts: FieldFacts) -> bool:
    """Return whether too few rows are filled to compare anything."""
    return facts.column.filled_share < _LEAST_FILLED


def holds_weekdays(facts: FieldFacts) -> bool:
    """Return whether the values are days of the week. The date of the failure already gives those."""
    return facts.column.filled_rows > 0 and plain_letters(facts.column.commonest[0][0]) in word_set("weekdays")


def holds_no_labels(facts: FieldFacts) -> bool:
    """Return whether the values are dates, times or measurements. They form no groups. A meter is kept as an age."""
    return not facts.column.is_label and not facts.is_meter


def is_the_same_in_every_row(facts: FieldFacts) -> bool:
    """Return whether every row has the same value, so that there is nothing to compare."""
    column = facts.column
    is_constant = len(column.values) == 1 and column.filled_share == 1
    return is_constant and facts.survey.row_count >= _FEWEST_CONSTANT_ROWS and not facts.is_meter


def is_a_different_code_in_every_row(facts: FieldFacts) -> bool:
    """Return whether each row has a different code. That is a key, and forms no groups."""
    return facts.column.is_unique and facts.column.mean_words < _WORDS_IN_A_PHRASE and not facts.is_meter


def has_a_role_too(facts: FieldFacts) -> bool:
    """Return whether it is the work type, the group or a part of the asset's name. Users filter by those first."""
    return facts.has_a_role


def header_names_a_usual_factor(facts: FieldFacts) -> bool:
    """Return whether the header names a line, a shift, a model or the like. Failure rates often differ by those."""
    return facts.column.has_term(*_FACTOR_TERMS)


def filled_share(facts: FieldFacts) -> float:
    """Return the share of rows that are filled. A fuller field compares more failures."""
    return facts.column.filled_share


def is_yes_or_no(facts: FieldFacts) -> bool:
    """Return whether it is a yes or no. Exports have many, and most are switches of the system."""
    return facts.column.is_flag


def is_free_text(facts: FieldFacts) -> bool:
    """Return whether people typed the values freely. Such text is good to read, but forms no groups."""
    return facts.column.is_free_text


def holds_bare_numbers(facts: FieldFacts) -> bool:
    """Return whether the values are numbers, but no meter readings. Few users know what they stand for."""
    return facts.column.is_numeric and not facts.is_meter


FIELD_CUES: Cues[FieldFacts] = (
    Cue(is_part_of_a_date, RULED_OUT),
    Cue(is_an_amount, RULED_OUT),
    Cue(holds_units_of_measure, RULED_OUT),
    Cue(header_names_a_database_key, RULED_OUT),
    Cue(is_nearly_empty, RULED_OUT),
    Cue(holds_weekdays, RULED_OUT),
    Cue(holds_no_labels, RULED_OUT),
    Cue(is_the_same_in_every_row, RULED_OUT),
    Cue(is_a_different_code_in_every_row, RULED_OUT),
    Cue(has_a_role_too, +3.0),
    Cue(header_names_a_usual_factor, +2.0),
    Cue(filled_share, +1.0),
    Cue(is_yes_or_no, -1.0),
    Cue(is_free_text, -1.0),
    Cue(holds_bare_numbers, -1.5),
)


def _headers_that_are_also_fields(roles: dict[Role, Headers]) -> set[str]:
    """Return the headers of the work type and the group, and those of an asset that is named by several columns."""
    shared = {*roles.get(Role.TYPE, ()), *roles.get(Role.GROUP, ())}
    if len(roles.get(Role.ASSET, ())) > 1:
        shared.update(roles[Role.ASSET])
    return shared


def _points_of_free_columns(survey: Survey, roles: dict[Role, Headers], shared: set[str]) -> dict[ColumnProfile, float]:
    """Return the points of each column that could be a field."""
    taken = (set().union(*roles.values()) - shared) | set(roles.get(Role.MODE, ()))
    points = {}
    for column in survey.columns(taken):
        if roles.get(Role.AGE) and column.is_numeric and len(column.values) > 1:
            # Beside ages, a number is a condition of the unit or the test, such as its load.
            is_row_number = column.is_unique and survey.is_row_counter(column)
            points[column] = RULED_OUT if is_row_number else column.filled_share
        else:
            points[column] = score(FIELD_CUES, FieldFacts(column, survey, column.header in shared))
    return {column: points[column] for column in points if points[column] > RULED_OUT}


def _is_code_of_any(column: ColumnProfile, names: list[ColumnProfile]) -> bool:
    """Return whether the column only gives a number to the values of one of these columns."""
    return column.holds_integers and "number" in column.terms and any(map(column.is_like, names))
