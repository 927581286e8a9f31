"""Finds a second column that is needed to name the asset, such as the line of each 'Press'."""

import re

from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.survey import NEARLY_ALL, ColumnProfile, Headers, Survey
from engine.importing.mapping import Role

# The points of a header for the asset:
_LINE_POINTS = 1.5  # it names at least a line
_LOCATION_POINTS = 3.5  # above this, it names a machine or a functional location

_FEWEST_ROWS = 8  # fewer cannot show that a name stands on several lines
_MOST_KINDS = 12
_MOST_LINES = 40
_LEAST_FILLED_LINE = 0.8
_LEAST_FILLED_MACHINE = 0.3
_MOST_AGREEMENT_WITH_A_LINE = 0.7  # a name that keeps to one line more than this is one machine
_LEAST_SHARE_WITHOUT_DIGITS = 0.7

_LINE_TAG = re.compile(r"[^\W\d]+[- ]?\d\d?")


def with_second_column(survey: Survey, taken: set[str], asset: Headers) -> Headers:
    """Return the asset's headers, with a second one where it is plainly needed.

    That is the line that tells machines of one kind apart, or the location for rows that name no machine.
    """
    return _with_partner(survey, taken, asset) or _with_location(survey, taken, asset) or asset


def partner_of(survey: Survey, taken: set[str], asset: Headers) -> str:
    """Return the header of a line or number under several of which the same asset names stand, or "".

    Each name may then be several machines.
    """
    names = survey[asset[0]]
    if len(asset) > 1 or names.has_term("vehicle", "serial") or names.filled_rows < _FEWEST_ROWS:
        return ""
    partners = [
        column.header
        for column in survey.columns({*taken, *asset})
        if _may_hold_lines(column, names) and _are_independent(names, column)
    ]
    return max(partners, key=lambda header: (header_evidence(Role.ASSET, header), header), default="")


def line_of(survey: Survey, taken: set[str], asset: Headers) -> str:
    """Return the header of a few tags such as L1 and L2, under each of which the same kinds of machine stand, or "".

    Such tags are lines, even under a header that only says 'ID'.
    """
    names = survey[asset[0]]
    if len(asset) > 1 or names.filled_rows < _FEWEST_ROWS or not _names_kinds(names):
        return ""
    for column in survey.columns({*taken, *asset}):
        is_short_list = 1 < len(column.values) <= _MOST_KINDS and column.filled_share > _LEAST_FILLED_LINE
        has_bare_header = column.terms <= {"number", "name"}
        holds_tags = is_short_list and has_bare_header and column.share_where(_LINE_TAG.fullmatch) > NEARLY_ALL
        if holds_tags and _are_independent(names, column):
            return column.header
    return ""


def _may_hold_lines(column: ColumnProfile, names: ColumnProfile) -> bool:
    """Return whether it is a short list of lines or machines. Beside a few kinds of machine, places will do too."""
    if header_evidence(Role.ASSET, column.header) < _LINE_POINTS or not column.is_label or column.is_flag:
        return False
    if not 1 < len(column.values) <= _MOST_LINES or column.filled_share <= _LEAST_FILLED_LINE:
        return False
    return column.has_term("line", "machine") or ("place" in column.terms and _is_a_few_kinds_of_machine(names))


def _are_independent(names: ColumnProfile, lines: ColumnProfile) -> bool:
    return names.determines(lines) < _MOST_AGREEMENT_WITH_A_LINE and lines.determines(names) < NEARLY_ALL


def _is_a_few_kinds_of_machine(names: ColumnProfile) -> bool:
    return len(names.values) <= _MOST_KINDS and "machine" in names.terms and _names_kinds(names)


def _names_kinds(column: ColumnProfile) -> bool:
    """Return whether the values are like 'Press' and 'Saw'. A single machine would have a number."""
    return column.share_where(lambda value: not re.search(r"\d", value)) > _LEAST_SHARE_WITHOUT_DIGITS


def _with_partner(survey: Survey, taken: set[str], asset: Headers) -> Headers:
    """Return the asset and its partner if one of them only names kinds, in the order 'Line 1 Press' or 'Press 1'."""
    partner_header = partner_of(survey, taken, asset)
    if not partner_header:
        return ()
    names = survey[asset[0]]
    partner = survey[partner_header]
    numbers_the_kinds = names.holds_integers and "machine" in partner.terms and _names_kinds(partner)
    if not (_names_kinds(names) or numbers_the_kinds) or not partner.has_term("line", "machine"):
        return ()
    if "line" in partner.terms or names.holds_integers:
        return partner.header, names.header
    return names.header, partner.header


def _with_location(survey: Survey, taken: set[str], asset: Headers) -> Headers:
    """Return a location and a machine, one of which is the asset, if the location fills in for blank machines."""
    names = survey[asset[0]]
    for other in survey.columns({*taken, *asset}):
        if other.is_label and header_evidence(Role.ASSET, other.header) > _LOCATION_POINTS:
            for location, machine in ((other, names), (names, other)):
                if _fills_in_for(survey, location, machine):
                    return location.header, machine.header
    return ()


def _fills_in_for(survey: Survey, location: ColumnProfile, machine: ColumnProfile) -> bool:
    """Return whether each machine stands in one location, and the rows without a machine have a location."""
    if "place" not in location.terms or machine.filled_share < _LEAST_FILLED_MACHINE:
        return False
    has_no_machine = survey.whole_table.columns[machine.header] == ""
    locations = survey.whole_table.columns[location.header][has_no_machine]
    if not len(locations) or (locations != "").mean() < NEARLY_ALL:
        return False
    return machine.determines(location) > NEARLY_ALL and not machine.is_like(location)
