"""The few best ways to fill each role. The import dialog shows them, and the command line lists them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from engine.importing.guessing import suitability
from engine.importing.guessing.guess import LEAST_POINTS, Guess
from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.roles.asset_pairs import line_of, partner_of
from engine.importing.guessing.roles.downtime_hours import matching_end, total_of
from engine.importing.guessing.roles.relations import amounts, parts_of, rises_with_the_dates, totals_and_parts
from engine.importing.guessing.survey import MOST, NEARLY_ALL, Candidate, ColumnProfile, Headers, Survey
from engine.importing.header_rows import SHEET_NAME_HEADER
from engine.importing.mapping import Mapping, Role

OFFERED_ROLES = (Role.START, Role.ASSET, Role.DOWNTIME, Role.MODE, Role.TYPE, Role.COST)
MOST_CHOICES = 3

_LIKELY_POINTS = 1.4  # a candidate with fewer comes after the columns that suit the role for another reason
_POSSIBLE_POINTS = 0.5  # with fewer, nothing speaks for a column
_LIKELY_DOWNTIME_POINTS = 2.0  # any header with a unit of time has fewer
_LIKELY_END_POINTS = 1.8
_MOST_PLACES = 50  # a longer list holds no lines or areas
_SAME_TOTAL_TOLERANCE = 0.02
_SHAREABLE_ROLES = (Role.TYPE, Role.MODE, Role.DESCRIPTION, Role.GROUP, Role.SOCKET)


@dataclass(frozen=True)
class ColumnChoice:
    """One way to answer a question such as "Which machine failed?"."""

    role: Role  # that the columns fill; it is Role.END for a downtime that is the end minus the start
    headers: Headers
    objection: str = ""  # why the guess passed it over, as a clause

    def applied_to(self, mapping: Mapping) -> Mapping:
        """Return the mapping after the user has made this choice."""
        if self.role is Role.END:
            mapping = mapping.with_role(Role.DOWNTIME, ())
        return mapping.with_role(self.role, self.headers)


def best_choices(guess: Guess, role: Role) -> list[ColumnChoice]:
    """Return up to three different choices for a role, with the one in use first. "No column" is not listed."""
    offers = _OFFERS[role](guess) if guess.is_dated_log and role in _OFFERS else _likely(guess, role)
    choices: list[ColumnChoice] = []
    for choice in chain(_in_use(guess, role), offers):
        if not any(_is_the_same(guess, choice, earlier) for earlier in choices):
            choices.append(choice)
            if len(choices) == MOST_CHOICES:
                break
    return choices


def offered_ends(guess: Guess) -> list[Candidate]:
    """Return the ends from which a downtime could follow, best first."""
    return [end for end in guess.candidates.get(Role.END, []) if end.points >= _LIKELY_END_POINTS]


def _in_use(guess: Guess, role: Role) -> list[ColumnChoice]:
    if role is Role.DOWNTIME and not guess.headers(role):
        role = Role.END
    return [ColumnChoice(role, guess.headers(role))] if guess.headers(role) else []


def _is_the_same(guess: Guess, choice: ColumnChoice, other: ColumnChoice) -> bool:
    """Return whether two choices read the same columns, or sort the rows alike as a code and its name do."""
    if choice.role is Role.START:
        return choice.headers[0] == other.headers[0]
    if set(choice.headers) == set(other.headers):
        return True
    if choice.role not in (Role.ASSET, Role.MODE, Role.TYPE) or len(choice.headers) > 1 or len(other.headers) > 1:
        return False
    column, other_column = guess.survey[choice.headers[0]], guess.survey[other.headers[0]]
    adds_nothing = column.is_numeric or len(column.values) == len(other_column.values)
    return adds_nothing and suitability.repeats(column) and column.is_like(other_column)


def _likely(guess: Guess, role: Role, least_points: float = _LIKELY_POINTS) -> list[ColumnChoice]:
    """Return the role's candidates that have so many points, without any ticket number."""
    survey = guess.survey
    return [
        ColumnChoice(role, candidate.headers, candidate.objection)
        for candidate in guess.candidates.get(role, [])
        if candidate.points >= least_points
        and (role in (Role.START, Role.AGE) or not suitability.is_ticket_number(survey, survey[candidate.headers[0]]))
    ]


def _free_columns(guess: Guess, survey: Survey, role: Role) -> list[ColumnProfile]:
    """Return the columns that could be given the role without loss, with the most points and then values first.

    People, and what only describes the guessed asset, come late. They stay, because that guess may be wrong.
    """
    shareable = {header for other in _SHAREABLE_ROLES for header in guess.headers(other)}
    if not survey.is_understood:
        shareable.update(guess.headers(Role.ASSET))  # that is a blind guess
    points = {candidate.headers: candidate.points for candidate in guess.candidates.get(role, [])}
    sign = 1 if role is Role.TYPE else -1  # only a work type has few values

    guessed_assets = [survey[header] for header in guess.headers(Role.ASSET) if role in (Role.MODE, Role.TYPE)]

    def rank(column: ColumnProfile) -> tuple[bool, bool, bool, float, int, str]:
        column_points = points.get((column.header,), 0.0)
        is_about_the_asset = any(suitability.describes(asset, column) for asset in guessed_assets)
        return (
            column.is_free_text,
            column.is_numeric,
            is_about_the_asset or suitability.holds_names_of_people(column),
            -round(column_points, 6),
            sign * len(column.values),
            column.header,
        )

    return sorted(survey.columns((guess.taken_headers(role) - shareable) | totals_and_parts(survey)), key=rank)


def _each_alone(role: Role, columns: Iterable[ColumnProfile]) -> Iterator[ColumnChoice]:
    return (ColumnChoice(role, (column.header,)) for column in columns)


def _asset_column(guess: Guess, survey: Survey) -> ColumnProfile | None:
    """Return the column that best tells the assets apart, or None if there is none that can be trusted."""
    if not survey.is_understood:
        return None
    return max((survey[header] for header in guess.headers(Role.ASSET)), key=_value_count, default=None)


def _value_count(column: ColumnProfile) -> int:
    return len(column.values)


def _start_offers(guess: Guess) -> Iterator[ColumnChoice]:
    """Yield the other dates, apart from the end of the stop."""
    end = guess.headers(Role.END)[:1]
    return (choice for choice in _likely(guess, Role.START, LEAST_POINTS[Role.START]) if choice.headers[:1] != end)


def _asset_offers(guess: Guess) -> Iterator[ColumnChoice]:
    """Yield the best rival, the machine together with its line, and then the finer and the coarser assets."""
    survey = guess.failures
    asset = guess.headers(Role.ASSET)
    columns = [
        column for column in _free_columns(guess, survey, Role.ASSET) if suitability.may_name_assets(survey, column)
    ]
    if asset:
        columns = [column for column in columns if not rises_with_the_dates(survey, column, guess.headers(Role.START))]
    if survey.is_understood:
        spoken_for = {*guess.headers(Role.MODE), *guess.headers(Role.TYPE)}
        columns = [column for column in columns if column.header not in spoken_for or _has_asset_header(column)]
    names = _asset_column(guess, survey)
    if names and header_evidence(Role.ASSET, names.header) >= suitability.MACHINE_HEADER_POINTS:
        # Beside such a header, a column with an unknown one must nest with it.
        columns = [column for column in columns if _has_asset_header(column) or suitability.are_nested(column, names)]
    suited = {SHEET_NAME_HEADER, *(column.header for column in columns)} - set(asset)
    rivals = [choice for choice in _likely(guess, Role.ASSET) if choice.headers[0] in suited]
    places = [column for column in columns if column.header in suited and column.has_term("line", "place")]
    places = sorted(filter(suitability.repeats, places), key=_value_count, reverse=True)
    if len(asset) > 1:
        yield from _each_alone(Role.ASSET, sorted(map(survey.__getitem__, asset), key=_value_count, reverse=True)[:1])
    if not asset:
        yield from _each_alone(Role.ASSET, _numbered_components(guess))
    if not survey.is_understood:
        yield from _each_alone(Role.ASSET, _finest_codes(guess))
    yield from rivals[:1]
    if len(asset) == 1 and (line := _line_that_splits(guess, places)):
        yield ColumnChoice(Role.ASSET, (line, *asset))
    yield from rivals[1:]
    yield from _each_alone(Role.ASSET, places)
    if not asset or not survey.is_understood:
        yield from _each_alone(Role.ASSET, columns)
        kinds = [column for column in _free_columns(guess, survey, Role.ASSET) if column.terms == {"machine", "kind"}]
        yield from _each_alone(Role.ASSET, filter(suitability.repeats, kinds))  # better than one machine for all
    else:
        yield from (choice for choice in _likely(guess, Role.ASSET, _POSSIBLE_POINTS) if choice.headers[0] in suited)


def _finest_codes(guess: Guess) -> list[ColumnProfile]:
    """Return the one column of codes that has the most values, if any. A plant has more machines than anything else."""
    survey, start = guess.failures, guess.headers(Role.START)
    free = _free_columns(guess, survey, Role.ASSET)
    codes = [column for column in free if suitability.may_number_a_fleet(survey, column, start)]
    return sorted(codes, key=_value_count, reverse=True)[:1]


def _numbered_components(guess: Guess) -> list[ColumnProfile]:
    """Return the numbers of components. Where a log names no machine, as on a ship, those are its assets."""
    columns = _free_columns(guess, guess.failures, Role.ASSET)
    return [column for column in columns if column.terms == {"part", "number"} and suitability.repeats(column)]


def _has_asset_header(column: ColumnProfile) -> bool:
    return column.has_term("machine", "vehicle", "serial", "unit", "line", "place")


def _line_that_splits(guess: Guess, places: list[ColumnProfile]) -> str:
    """Return the header of a line or place, several of which have an asset of the same name, or ""."""
    survey = guess.failures
    asset = guess.headers(Role.ASSET)
    taken = guess.taken_headers() - set(guess.headers(Role.GROUP))
    if line := partner_of(survey, taken, asset) or line_of(survey, taken, asset):
        return line
    names = survey[asset[0]]
    if names.has_term("vehicle", "serial") or names.is_numeric:
        return ""  # it is the same asset wherever it is
    splitting = [
        place for place in places if len(place.values) <= _MOST_PLACES and names.determines(place) < NEARLY_ALL
    ]
    return max(
        (place.header for place in splitting), key=lambda header: header_evidence(Role.ASSET, header), default=""
    )


def _downtime_offers(guess: Guess) -> Iterator[ColumnChoice]:
    """Yield the best other column, the end minus the start, and then the rest. The same hours again come last."""
    survey = guess.failures
    start, downtime = map(guess.headers, (Role.START, Role.DOWNTIME))
    columns = _likely(guess, Role.DOWNTIME, _LIKELY_DOWNTIME_POINTS)
    if len(downtime) == 1:
        parts = parts_of(survey, survey[downtime[0]])
        columns += _each_alone(Role.DOWNTIME, (part for part in parts if part.has_term("failure", "repair", "machine")))
    same_columns = [choice for choice in columns if downtime and _are_proportional(survey, choice.headers, downtime)]
    other_columns = [choice for choice in columns if choice not in same_columns]
    ends = [end for end in offered_ends(guess) if downtime or end.headers != guess.headers(Role.END)]
    same_ends = [end for end in ends if downtime and matching_end(survey, downtime, start, [end])]
    other_ends = [ColumnChoice(Role.END, end.headers, end.objection) for end in ends if end not in same_ends]
    yield from chain(other_columns[:1], other_ends[:1], other_columns[1:], other_ends[1:])
    if not downtime:
        possible = _likely(guess, Role.DOWNTIME, _POSSIBLE_POINTS)
        yield from (choice for choice in possible if survey[choice.headers[0]].has_term("duration", "stop", "loss"))
    if not survey.is_understood or not (downtime or guess.headers(Role.END)):
        unnamed = _unnamed_amounts(guess, Role.DOWNTIME)
        if survey.is_understood:
            unnamed = [column for column in unnamed if _may_be_unnamed_downtime(column)]
        yield from _each_alone(Role.DOWNTIME, sorted(unnamed, key=suitability.has_a_long_tail, reverse=True))
    yield from same_columns[:1]
    yield from (ColumnChoice(Role.END, end.headers, end.objection) for end in same_ends[:1])


def _may_be_unnamed_downtime(column: ColumnProfile) -> bool:
    """Return whether amounts under an unknown header, among known ones, are spread like the lengths of stops."""
    return suitability.has_a_long_tail(column) and not suitability.looks_like_money(column)


def _are_proportional(survey: Survey, headers: Headers, others: Headers) -> bool:
    """Return whether two choices hold the same durations, in any unit."""
    numbers, other_numbers = total_of(survey, headers), total_of(survey, others)
    if numbers.sum() <= 0 or other_numbers.sum() <= 0:
        return False
    return bool(np.abs(numbers / numbers.sum() - other_numbers / other_numbers.sum()).sum() < _SAME_TOTAL_TOLERANCE)


def _unnamed_amounts(guess: Guess, role: Role) -> list[ColumnProfile]:
    """Return the free columns of amounts whose header says nothing, with the smallest numbers first."""
    survey = guess.failures
    columns = [
        column for column in amounts(survey, guess.taken_headers(role)) if suitability.may_hold_amounts(survey, column)
    ]
    return sorted(columns, key=lambda column: (np.nanmax(column.numbers), column.header))


def _cost_offers(guess: Guess) -> Iterator[ColumnChoice]:
    """Yield the other costs, and then sums with cents, the largest first. Under unknown headers, any amount may do."""
    yield from _likely(guess, Role.COST)
    if not guess.headers(Role.COST):
        sums = filter(suitability.looks_like_money, amounts(guess.failures, guess.taken_headers(Role.COST)))
        yield from _each_alone(Role.COST, sorted(sums, key=lambda column: -np.nansum(column.numbers)))
    if not guess.survey.is_understood:
        largest_first = _unnamed_amounts(guess, Role.COST)[::-1]
        yield from _each_alone(Role.COST, sorted(largest_first, key=lambda column: column.holds_integers))


def _mode_offers(guess: Guess) -> Iterator[ColumnChoice]:
    """Yield the likely modes, then descriptions that repeat, and then any other list that could be one."""
    survey = guess.failures
    asset = _asset_column(guess, survey)
    free = _free_columns(guess, survey, Role.MODE)
    columns = [column for column in free if suitability.may_name_modes(survey, column, asset)]
    suited = {column.header for column in columns}
    safe = _likely(guess, Role.MODE, LEAST_POINTS[Role.MODE])
    yield from (choice for choice in _likely(guess, Role.MODE) if choice in safe or choice.headers[0] in suited)
    description = guess.headers(Role.DESCRIPTION)
    texts = [column for column in columns if column.header in description or column.has_term("failure", "cause")]
    yield from _each_alone(Role.MODE, texts)
    if guess.headers(Role.MODE) and survey.is_understood:
        columns = [
            column for column in columns if header_evidence(Role.MODE, column.header) > 0 or _names_faults(column)
        ]
    assets = {choice.headers[0] for choice in _likely(guess, Role.ASSET) if survey.is_understood}
    lists = [column for column in columns if not column.is_free_text]
    lists.sort(key=lambda column: (not _names_faults(column), column.header in assets))
    yield from _each_alone(Role.MODE, lists)


def _names_faults(column: ColumnProfile) -> bool:
    return suitability.fault_share(column) > MOST


def _type_offers(guess: Guess) -> Iterator[ColumnChoice]:
    """Yield every column that could say which rows are breakdowns."""
    survey = guess.survey
    asset = _asset_column(guess, survey)
    line = line_of(guess.failures, set(), guess.headers(Role.ASSET)) if guess.headers(Role.ASSET) else ""

    def suits(column: ColumnProfile) -> bool:
        return column.header != line and suitability.may_tell_work_types(survey, column, asset)

    safe = _likely(guess, Role.TYPE, LEAST_POINTS[Role.TYPE])
    for choice in _likely(guess, Role.TYPE):
        column = survey[choice.headers[0]]
        if choice in safe or column.is_flag or suits(column):
            yield choice
    yield from _each_alone(Role.TYPE, filter(suits, _free_columns(guess, survey, Role.TYPE)))


_OFFERS: dict[Role, Callable[[Guess], Iterator[ColumnChoice]]] = {
    Role.START: _start_offers,
    Role.ASSET: _asset_offers,
    Role.DOWNTIME: _downtime_offers,
    Role.COST: _cost_offers,
    Role.MODE: _mode_offers,
    Role.TYPE: _type_offers,
}
