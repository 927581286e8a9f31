"""Ranks the columns that could name the asset.

Each column is first scored alone. Then the best are compared with one another, because an export often has a tag, a
name, a kind and a place for the same machine.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.importing.cells.values import unit_named_in
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.cues import RULED_OUT, ColumnFacts, Cue, Cues, blank_share, score
from engine.importing.guessing.headers import header_evidence, is_known_header
from engine.importing.guessing.roles.asset_comparisons import ASSET_ATTRIBUTE_CUES, ASSET_COMPARISON_CUES, Comparison
from engine.importing.guessing.roles.relations import rises_with_the_dates
from engine.importing.guessing.survey import MOST, Candidate, ColumnProfile, Headers, Survey, best_first
from engine.importing.header_rows import SHEET_NAME_HEADER
from engine.importing.mapping import Role
from engine.text.normalizing import normalize_words, plain_letters
from engine.text.word_lists import month_numbers, word_set

_SHEET_NAME_POINTS = 3.2  # for a workbook with a sheet for each machine
_SURE_POINTS = 4.0  # a column with this many needs no help from its number of values
_LIKELY_POINTS = 2
_COMPARED_COLUMNS = 8

# The points of a header:
_NAMING_POINTS = 2  # it names a thing that can fail, such as 'Unit'
_FAIR_POINTS = 3
_MACHINE_POINTS = 3.3  # above this, it names a machine, a vehicle or a serial number

# Shares of the rows that are filled:
_LEAST_FILLED = 0.02
_POORLY_FILLED = 0.4
_WELL_FILLED = 0.8

_WORDS_IN_A_REMARK = 12
_MANY_ASSETS = 8
_LONG_LOG_ROWS = 100  # so many failures seldom come from a few assets
_MOST_DISTINCT_SHARE = 0.75  # of the rows; assets fail more than once
_FEWEST_ROWS_FOR_A_REPEAT = 20  # among so many failures, some asset should come twice
_FEWEST_ROWS_FOR_A_REPEAT_IN_A_FLEET = 200
_MOST_MAIN_SYSTEMS = 2  # so few "systems" are whole machines, and not their parts

_LEAST_TAGGED_SHARE = 0.7
_MOST_SPACES_IN_A_TAG = 2

_LONGEST_UNIT_NAME = 7  # letters
_UNITS_CHECKED = 9

_FEWEST_REPEATS = 10
_FEWEST_DAYS = 4
_MOST_REPEATS_ON_OTHER_DAYS = 0.02  # as a share

_TAG = re.compile(r"(?=.*\d)(?=.*[^\W\d]|.*\d[-./]\d).{2,24}")  # a digit and a letter, or digits like 10-4
_NUMBERS_AT_THE_END = re.compile(r"[ \d]+$")
_YEAR = re.compile(r"\b(19|20)\d\d\b")


def asset_candidates(survey: Survey, taken: set[str], start: Headers) -> list[Candidate]:
    """Return the candidates for the asset, best first.

    `start` is empty in a log of ages, where each row may well be a different unit.
    """
    labels = [AssetFacts(column, survey, start) for column in survey.columns(taken) if _may_hold_names(column)]
    points = _points_of(labels)
    candidates = [
        Candidate((label.column.header,), points[label], _objection(label)) for label in labels if points[label] > 0
    ]
    if _has_a_sheet_per_asset(survey):
        candidates.append(Candidate((SHEET_NAME_HEADER,), _SHEET_NAME_POINTS))
    return best_first(candidates)


@dataclass(eq=False)
class AssetFacts(ColumnFacts):
    """What the cues for the asset look at."""

    start: Headers

    @cached_property
    def header_points(self) -> float:
        """Return the header's points for the asset."""
        return header_evidence(Role.ASSET, self.column.header)

    @property
    def is_named(self) -> bool:
        """Return whether the header names a thing that can fail."""
        return self.header_points >= _NAMING_POINTS

    @property
    def is_bare_id(self) -> bool:
        """Return whether the header says no more than 'ID' or 'Name'."""
        return bool(self.column.terms) and self.column.terms <= {"number", "name"}

    @cached_property
    def is_tagged(self) -> bool:
        """Return whether most values look like P-101."""
        return self.column.share_where(_is_tag) > _LEAST_TAGGED_SHARE

    @cached_property
    def is_row_counter(self) -> bool:
        """Return whether a dated log counts its rows here. Under a known header, 1, 2, 3, 1, 2, 3 are machines."""
        column = self.column
        may_count = bool(self.start) and (column.is_unique or not is_known_header(column.header))
        return may_count and self.survey.is_row_counter(column)

    @property
    def repeats(self) -> bool:
        """Return whether there are several values, and they come again."""
        return 1 < len(self.column.values) <= _MOST_DISTINCT_SHARE * self.column.filled_rows

    @property
    def is_well_filled(self) -> bool:
        """Return whether few rows are blank."""
        return self.column.filled_share > _WELL_FILLED

    @property
    def never_repeats(self) -> bool:
        """Return whether a dated log has a new value in nearly every row, without simply counting."""
        return bool(self.start) and self.column.is_unique and not self.is_row_counter

    @property
    def may_be_a_fleet(self) -> bool:
        """Return whether the header names assets and the log is short, so that each may have failed only once."""
        is_short = self.column.filled_rows < _FEWEST_ROWS_FOR_A_REPEAT_IN_A_FLEET
        return self.is_named and is_short and not rises_with_the_dates(self.survey, self.column, self.start)


def is_yes_or_no(facts: AssetFacts) -> bool:
    """Return whether it is a yes or no, as under 'Machine stopped'. Under a known header, 0 and 1 are machines."""
    return facts.column.is_flag and not is_known_header(facts.column.header)


def holds_units_of_measure(facts: AssetFacts) -> bool:
    """Return whether a header such as 'Unit' stands over hours or kilometres."""
    if not _NAMING_POINTS <= facts.header_points < _FAIR_POINTS:
        return False
    first_values = facts.column.values[:_UNITS_CHECKED]
    return all(len(value) <= _LONGEST_UNIT_NAME and unit_named_in(value) for value in first_values)


def header_speaks_of_an_asset(facts: AssetFacts) -> float:
    """Return the header's points. 'Machine' is better than 'Line', and 'Machine type' is no asset."""
    return facts.header_points


def is_an_id_beside_dates(facts: AssetFacts) -> bool:
    """Return whether a dated log has a bare 'ID' or 'Name'. It may be the asset's, or the order's."""
    return facts.is_bare_id and bool(facts.start)


def is_an_id_beside_ages(facts: AssetFacts) -> bool:
    """Return whether a log of ages has a bare 'ID' or 'Name'. Such logs have no orders, so it is the unit's."""
    return facts.is_bare_id and not facts.start


def header_names_something_else(facts: AssetFacts) -> bool:
    """Return whether the header is understood, and speaks of no machine or place. 'Fault code' is such a header."""
    column = facts.column
    if facts.is_named or column.has_term("machine", "vehicle", "serial", "unit", "line", "place"):
        return False
    return bool(column.terms - {"number", "name", "work", "text"})


def holds_tags(facts: AssetFacts) -> bool:
    """Return whether the values look like P-101. Most plants name their machines that way."""
    return facts.is_tagged


def has_one_value(facts: AssetFacts) -> bool:
    """Return whether all rows have the same value. That is the plant or the line, and tells no machines apart."""
    return len(facts.column.values) == 1 and facts.column.filled_rows > 1


def names_systems_of_a_machine(facts: AssetFacts) -> bool:
    """Return whether a dated log has words under 'System'. 'Brakes' and 'Hydraulics' are parts of the asset."""
    column = facts.column
    if not facts.start or "system" not in column.terms or len(column.values) <= _MOST_MAIN_SYSTEMS:
        return False
    return not facts.is_tagged and column.kinds.numbers < MOST


def has_many_values(facts: AssetFacts) -> bool:
    """Return whether there are many different values. A plant has more machines than areas."""
    return len(facts.column.values) >= _MANY_ASSETS


def has_few_values_in_a_long_log(facts: AssetFacts) -> bool:
    """Return whether a long log has only a few different values. Those are likelier areas or crews."""
    return len(facts.column.values) < _MANY_ASSETS and facts.column.filled_rows >= _LONG_LOG_ROWS


def values_repeat(facts: AssetFacts) -> bool:
    """Return whether there are several values, and they come again. Assets fail more than once."""
    return facts.repeats


def holds_numbers_of_assets(facts: AssetFacts) -> bool:
    """Return whether bare numbers stand under a header for assets. A name for the same asset is easier to read."""
    return facts.column.is_numeric and facts.is_named


def holds_other_numbers(facts: AssetFacts) -> bool:
    """Return whether bare numbers stand under another header. They are likelier an amount than a name."""
    return facts.column.is_numeric and not facts.is_named


def holds_free_text(facts: AssetFacts) -> bool:
    """Return whether free text stands under a header that names no asset. That is a description."""
    return not facts.is_named and facts.column.is_free_text


def share_of_words_that_name_no_asset(facts: AssetFacts) -> float:
    """Return the share of faults, kinds of work, weekdays and months. They repeat like assets, but are none."""
    return 0 if facts.is_named else facts.column.share_where(_names_no_asset)


def counts_the_rows(facts: AssetFacts) -> bool:
    """Return whether a dated log counts 1, 2, 3 here. That numbers the rows, whatever the header says."""
    return facts.is_row_counter


def never_repeats_in_a_fleet(facts: AssetFacts) -> bool:
    """Return whether no asset comes twice in a short log. That is possible, but a column that repeats is likelier."""
    return facts.never_repeats and facts.may_be_a_fleet


def never_repeats(facts: AssetFacts) -> bool:
    """Return whether no value comes twice, in a long log or under a vague header. That is the number of an order."""
    return facts.never_repeats and not facts.may_be_a_fleet


def repeats_only_within_a_day(facts: AssetFacts) -> bool:
    """Return whether the rows of each value share their day. The rows of an order do, and those of an asset do not."""
    if not facts.start:
        return False
    days = np.floor(facts.survey.moments(facts.start))
    is_usable = (facts.column.codes >= 0) & ~np.isnan(days)
    codes = facts.column.codes[is_usable]
    days = days[is_usable]
    value_count = len(np.unique(codes))
    repeats = len(codes) - value_count
    if repeats < _FEWEST_REPEATS or len(np.unique(days)) < _FEWEST_DAYS:
        return False
    pair_count = len(np.unique(codes + 1j * days))  # a complex number holds a pair of value and day
    return pair_count - value_count < _MOST_REPEATS_ON_OTHER_DAYS * repeats


ASSET_CUES: Cues[AssetFacts] = (
    Cue(is_yes_or_no, RULED_OUT),
    Cue(holds_units_of_measure, RULED_OUT),
    Cue(header_speaks_of_an_asset, +1.0),
    Cue(is_an_id_beside_dates, +0.5),
    Cue(is_an_id_beside_ages, +1.5),
    Cue(header_names_something_else, -1.5),
    Cue(holds_tags, +0.8),
    Cue(blank_share, -2.5),
    Cue(has_one_value, -2.3),
    Cue(names_systems_of_a_machine, -1.5, only_below=_SURE_POINTS),
    Cue(has_many_values, +0.4, only_below=_SURE_POINTS),
    Cue(has_few_values_in_a_long_log, -0.6, only_below=_SURE_POINTS),
    Cue(values_repeat, +1.0),
    Cue(holds_numbers_of_assets, -0.3),
    Cue(holds_other_numbers, -0.8),
    Cue(holds_free_text, -1.5),
    Cue(share_of_words_that_name_no_asset, -2.0),
    Cue(counts_the_rows, -6.0),
    Cue(never_repeats_in_a_fleet, -1.0),
    Cue(never_repeats, -3.0),
    Cue(repeats_only_within_a_day, -3.0),
)


def _points_of(labels: list[AssetFacts]) -> dict[AssetFacts, float]:
    """Return the points of each column: first alone, and then compared with the others."""
    points = {}
    for label in labels:
        alone = score(ASSET_CUES, label)
        points[label] = 0.0 if alone == RULED_OUT else alone
    best = sorted(labels, key=lambda label: (-points[label], label.column.header))[:_COMPARED_COLUMNS]
    for label in best:
        points[label] = score(ASSET_COMPARISON_CUES, Comparison(label, best, labels), points[label])
    machines = [label for label in labels if _names_machines(label) and points[label] > _LIKELY_POINTS]
    return {label: score(ASSET_ATTRIBUTE_CUES, Comparison(label, machines, labels), points[label]) for label in labels}


def _may_hold_names(column: ColumnProfile) -> bool:
    return column.is_label and column.filled_share > _LEAST_FILLED and column.mean_words < _WORDS_IN_A_REMARK


def _names_machines(label: AssetFacts) -> bool:
    return label.header_points > _MACHINE_POINTS and label.is_well_filled


def _is_tag(value: str) -> bool:
    return bool(_TAG.fullmatch(value)) and value.count(" ") <= _MOST_SPACES_IN_A_TAG


def _names_no_asset(value: str) -> bool:
    plain = plain_letters(value)
    return work_topic(value) not in ("", "technical") or plain in word_set("weekdays") or plain in month_numbers()


def _objection(label: AssetFacts) -> str:
    column = label.column
    is_fleet = column.has_term("serial", "vehicle")
    fewest_rows = _FEWEST_ROWS_FOR_A_REPEAT_IN_A_FLEET if is_fleet else _FEWEST_ROWS_FOR_A_REPEAT
    if label.start and column.is_unique and column.filled_rows >= fewest_rows:
        return "nearly every failure would be on an asset of its own"
    return "most failures name none" if column.filled_share < _POORLY_FILLED else ""


def _has_a_sheet_per_asset(survey: Survey) -> bool:
    """Return whether there are several sheets, and none has a name like 'Sheet2', 'March' or '2024'."""
    if not survey.whole_table.sheets[0]:
        return False
    names = [normalize_words(name) for name in survey.whole_table.distinct_cells(SHEET_NAME_HEADER)[1]]
    return len(names) > 1 and not any(map(_is_generic_sheet_name, names))


def _is_generic_sheet_name(name: str) -> bool:
    """Return whether a normalised name only numbers its sheet, or has a year or a month."""
    stem = _NUMBERS_AT_THE_END.sub("", name)
    if not stem or stem in word_set("sheet_names"):
        return True
    return bool(_YEAR.search(name)) or any(word in month_numbers() for word in name.split())
