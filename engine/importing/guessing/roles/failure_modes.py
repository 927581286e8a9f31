"""Ranks the columns that could say what went wrong."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.cues import RULED_OUT, ColumnFacts, Cue, Cues, score
from engine.importing.guessing.headers import KNOWN_HEADER_POINTS, header_evidence
from engine.importing.guessing.roles.work import topic_shares
from engine.importing.guessing.survey import MOST, NEARLY_ALL, Candidate, ColumnProfile, Headers, Survey, best_first
from engine.importing.mapping import Role
from engine.text.headers import is_unnamed
from engine.text.word_lists import find_topics

_CERTAIN_HEADER_POINTS = KNOWN_HEADER_POINTS - 0.1  # one of the first headers in the word list, such as 'Failure mode'
_SURE_POINTS = KNOWN_HEADER_POINTS - 1
_HOURS_PER_CAUSE_POINTS = 6.0  # where the downtime has a column per cause, those headers are the modes
_COLUMN_PER_CAUSE_POINTS = 4.2

# Numbers of different values:
_TWO_SIDES = 2
_FEWEST_MODES = 3
_FEWEST_USEFUL_MODES = 4
_MOST_GRADES = 5

# Words in a value:
_WORDS_IN_A_PHRASE = 2
_MOST_WORDS_IN_A_MODE = 5

# Shares of the rows:
_FAULT_SHARE_OF_A_STATUS_LOG = 0.7
_FULL_FAULT_SHARE = 0.8  # the word lists never know every fault
_MOST_CLASS_SHARE = 0.6
_MOSTLY_FAILURES = 0.85  # with more failures than this, the other rows are too few to compare
_LEAST_FILLED_SHARE = 0.6

_FILLING_TOLERANCE = 1.1  # a few rows of other work may have a cause too
_FEWEST_CONSTANT_ROWS = 5
_FEWEST_ASSET_REPEATS = 20
_AGREEMENT_WITH_THE_ASSET = 0.97
_FEWEST_CAUSE_COLUMNS = 3
_LEAST_SHARE_WITH_ONE_MARK = 0.95

_GRADE = re.compile(r"\(?([A-E1-5]|I{1,3}|IV)\)? ?[-(.):] ?\w\w")  # 'B - Reduced speed'


def mode_candidates(
    failures: Survey, every_row: Survey, taken: set[str], asset: Headers, work_type: Headers, downtime: Headers
) -> list[Candidate]:
    """Return the candidates for the failure mode, best first.

    The column of work types is one of them, because it may list several kinds of failure.
    """
    candidates = []
    for column in failures.columns(taken - set(work_type)):
        if column.is_label:
            points = score(MODE_CUES, ModeFacts(column, failures, every_row, asset, column.header in work_type))
            if points > RULED_OUT:
                candidates.append(Candidate((column.header,), points))
    if causes := _marked_columns_per_cause(failures, taken):
        candidates.append(Candidate(causes, _COLUMN_PER_CAUSE_POINTS))
    if len(downtime) > 1:
        return [Candidate(downtime, _HOURS_PER_CAUSE_POINTS), *best_first(candidates)]
    return best_first(candidates)


def may_hold_grades(column: ColumnProfile) -> bool:
    """Return whether there are only a few values, and most name no technical part."""
    return len(column.values) <= _MOST_GRADES and topic_shares(column)["technical"] < MOST


@dataclass(eq=False)
class ModeFacts(ColumnFacts):
    """What the cues for the failure mode look at. `column` and `survey` cover only the failures."""

    every_row: Survey
    asset: Headers
    is_work_type: bool

    @cached_property
    def is_certain(self) -> bool:
        """Return whether the header leaves no doubt. Most cues against a column then do not count."""
        return header_evidence(Role.MODE, self.column.header) >= _CERTAIN_HEADER_POINTS

    @cached_property
    def shares(self) -> dict[str, float]:
        """Return the share of the failures that speak of each work topic."""
        return topic_shares(self.column)

    @cached_property
    def fault_share(self) -> float:
        """Return the share that names a part or a fault. 'Breakdown' names one only within a longer phrase."""
        share = self.shares["technical"] + self.shares["fault"]
        return share + self.shares["corrective"] if self.column.mean_words > _WORDS_IN_A_PHRASE else share

    @cached_property
    def grade_share(self) -> float:
        """Return the share that is a grade, such as 'Minor' or 'B - Reduced speed'."""
        is_scale = may_hold_grades(self.column)
        return self.column.share_where(
            lambda value: "rating" in find_topics("work", value) or (is_scale and _GRADE.match(value))
        )

    @property
    def only_says_breakdown(self) -> bool:
        """Return whether the failures have one value, or mostly words such as 'Corrective'."""
        return len(self.column.values) <= 1 or self.shares["corrective"] + self.shares["unplanned"] > _MOST_CLASS_SHARE

    def has_repeating_values(self, fewest: int) -> bool:
        """Return whether there are at least so many values, with two or more rows for each on average."""
        return fewest <= len(self.column.values) <= self.column.filled_rows / 2


def is_free_text(facts: ModeFacts) -> bool:
    """Return whether people typed the values freely. That is a description, and each row would be a different mode."""
    return facts.column.is_free_text


def is_yes_or_no(facts: ModeFacts) -> bool:
    """Return whether it is a yes or no. 'Damage' then says whether there was any, and not which."""
    return facts.column.is_flag and not facts.is_certain


def counts_the_rows(facts: ModeFacts) -> bool:
    """Return whether the column counts 1, 2, 3. 'Fault no' then numbers the faults."""
    return not facts.is_certain and facts.survey.is_row_counter(facts.column)


def header_speaks_of_a_mode(facts: ModeFacts) -> float:
    """Return the header's points. 'Status' would count against the messages of a status log, so there it is ignored."""
    return 0 if lists_status_messages(facts) else header_evidence(Role.MODE, facts.column.header)


def lists_status_messages(facts: ModeFacts) -> bool:
    """Return whether faults stand under 'Status', 'Message' or an unknown header, as in the log of a controller."""
    return facts.fault_share > _FAULT_SHARE_OF_A_STATUS_LOG and facts.column.terms <= {"status", "text", "name"}


def has_two_values_that_are_no_faults(facts: ModeFacts) -> bool:
    """Return whether there are just two values, such as 'Internal' and 'External'. They hardly say what went wrong."""
    return len(facts.column.values) == _TWO_SIDES and facts.fault_share < MOST and not facts.is_certain


def words_beyond_a_short_name(facts: ModeFacts) -> float:
    """Return by how many words the values are longer than the name of a mode. Long ones are descriptions."""
    return max(facts.column.mean_words - _MOST_WORDS_IN_A_MODE, 0)


def values_name_faults(facts: ModeFacts) -> float:
    """Return up to 1 for values such as 'Bearing' and 'Leak'. The power keeps a few chance words from counting much."""
    return min(facts.fault_share / _FULL_FAULT_SHARE, 1) ** 1.5 * (1 - facts.grade_share)


def values_are_grades(facts: ModeFacts) -> float:
    """Return the share of grades such as 'Minor' and 'Major'. They say how bad it was, and not what went wrong."""
    return 0 if facts.is_certain else facts.grade_share


def share_without_a_mode(facts: ModeFacts) -> float:
    """Return the share of blanks. A column that leaves most failures without a mode explains little."""
    return 0 if facts.is_certain else 1 - facts.column.filled_share


def never_repeats(facts: ModeFacts) -> bool:
    """Return whether nearly every row has a different value. That is the number of a report."""
    return facts.column.is_unique


def holds_bare_numbers(facts: ModeFacts) -> bool:
    """Return whether the values are numbers. A name for the same mode is easier to read."""
    return facts.column.is_numeric


def has_one_value(facts: ModeFacts) -> bool:
    """Return whether all failures have the same value. That tells no modes apart."""
    column = facts.column
    return len(column.values) == 1 and column.filled_rows >= _FEWEST_CONSTANT_ROWS and "status" not in column.terms


def counts_faults(facts: ModeFacts) -> bool:
    """Return whether whole numbers stand under a header such as 'Total defects'. They are amounts, and not codes."""
    return facts.column.holds_integers and facts.column.has_term("total", "quantity")


def has_several_repeating_values(facts: ModeFacts) -> bool:
    """Return whether there are several values that come again. Such a list says more than two or three classes."""
    return facts.has_repeating_values(_FEWEST_USEFUL_MODES)


def is_filled_only_for_failures(facts: ModeFacts) -> bool:
    """Return whether the rows of other work are blank. Only a failure has a mode, whatever the header says."""
    column = facts.column
    failure_share = facts.survey.row_count / facts.every_row.row_count
    if failure_share >= _MOSTLY_FAILURES or column.filled_share <= _LEAST_FILLED_SHARE:
        return False
    if not facts.has_repeating_values(_FEWEST_MODES):
        return False
    return facts.every_row[column.header].filled_share < _FILLING_TOLERANCE * failure_share * column.filled_share


def describes_the_job(facts: ModeFacts) -> bool:
    """Return whether phrases stand under 'Description' or 'Job name'. They are better read as descriptions."""
    terms = facts.column.terms - {"work", "order"}
    return terms in ({"text"}, {"name"}) and facts.column.mean_words >= _WORDS_IN_A_PHRASE


def has_no_header_among_named_columns(facts: ModeFacts) -> bool:
    """Return whether only this column lacks a header. It is then a formula or a note beside the table."""
    return is_unnamed(facts.column.header) and facts.survey.is_understood


def is_a_work_type_that_names_no_faults(facts: ModeFacts) -> bool:
    """Return whether it is the work type, and says no more of the failures than that they are breakdowns."""
    return facts.is_work_type and facts.only_says_breakdown


def is_a_work_type_that_names_faults(facts: ModeFacts) -> bool:
    """Return whether it is the work type, and lists kinds of failure. It will do, but a separate column is better."""
    return facts.is_work_type and not facts.only_says_breakdown


def follows_from_the_asset(facts: ModeFacts) -> bool:
    """Return whether each asset always has the same value. 'Pump' then says what the asset is, and not what failed."""
    if not facts.asset or facts.is_certain or len(facts.column.values) <= 1:
        return False
    assets = facts.survey[facts.asset[0]]
    repeats = assets.filled_rows - len(assets.values)
    return repeats >= _FEWEST_ASSET_REPEATS and assets.determines(facts.column) > _AGREEMENT_WITH_THE_ASSET


MODE_CUES: Cues[ModeFacts] = (
    Cue(is_free_text, RULED_OUT),
    Cue(is_yes_or_no, RULED_OUT),
    Cue(counts_the_rows, RULED_OUT),
    Cue(header_speaks_of_a_mode, +1.0),
    Cue(lists_status_messages, +0.5),
    Cue(has_two_values_that_are_no_faults, -1.0),
    Cue(words_beyond_a_short_name, -0.2),
    Cue(values_name_faults, +2.7),
    Cue(values_are_grades, -3.0),
    Cue(share_without_a_mode, -2.0),
    Cue(never_repeats, -1.5),
    Cue(holds_bare_numbers, -0.2),
    Cue(has_one_value, -2.5, only_below=_SURE_POINTS),
    Cue(counts_faults, -3.0),
    Cue(has_several_repeating_values, +0.3),
    Cue(is_filled_only_for_failures, +2.2),
    Cue(describes_the_job, -1.5),
    Cue(has_no_header_among_named_columns, -2.5),
    Cue(is_a_work_type_that_names_no_faults, -5.0),
    Cue(is_a_work_type_that_names_faults, -1.0),
    Cue(follows_from_the_asset, -2.5),
)


def _marked_columns_per_cause(survey: Survey, taken: set[str]) -> Headers:
    """Return the headers of neighbouring columns, one for each cause, of which each row fills exactly one."""

    def is_partly_filled(column: ColumnProfile) -> bool:
        return (
            column.header not in taken
            and column.filled_share < NEARLY_ALL
            and (column.is_label or not column.filled_share)
        )

    for are_partly_filled, neighbours in groupby(survey.columns(), is_partly_filled):
        columns = list(neighbours)
        if are_partly_filled and _are_causes(columns):
            return tuple(column.header for column in columns)
    return ()


def _are_causes(columns: list[ColumnProfile]) -> bool:
    """Return whether each row marks one of the columns, and their headers are no kinds of work."""
    if len(columns) < _FEWEST_CAUSE_COLUMNS:
        return False
    marks_per_row = np.sum([column.codes >= 0 for column in columns], axis=0)
    if np.mean(marks_per_row == 1) <= _LEAST_SHARE_WITH_ONE_MARK:
        return False
    return not any(work_topic(column.header) in ("corrective", "preventive") for column in columns)
