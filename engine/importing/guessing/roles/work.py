"""Ranks the columns that could tell breakdowns from other work, and finds the rows of cancelled orders."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from engine.importing.conversion.work_types import FAILURE_TOPICS, plain_meaning
from engine.importing.conversion.work_words import is_cancelled, is_site_code, is_yes, work_topic
from engine.importing.guessing.cues import ColumnFacts, Cue, Cues, score
from engine.importing.guessing.headers import KNOWN_HEADER_POINTS, HeaderMeaning, header_evidence, is_known_header
from engine.importing.guessing.roles.planned_work import planned_sign
from engine.importing.guessing.survey import MOST, Candidate, ColumnProfile, Headers, Survey, best_first
from engine.importing.mapping import Role
from engine.text.normalizing import normalize_words

# Numbers of different values:
_MOST_CLASSES = 4  # such as corrective, preventive and predictive
_MOST_CODES = 12  # such as PM01 to PM05
_MOST_TYPES = 40
_MOST_REASONS = 400  # reasons for stops, among which some are planned

# The points of a header:
_TYPE_HINT_POINTS = 1.5
_FAIR_TYPE_POINTS = 3
_KNOWN_MODE_POINTS = KNOWN_HEADER_POINTS - 0.4
_STATUS_HINT_POINTS = 2
_MOST_POINTS_OF_A_WORK_HEADER = 2  # such as 'Job', over a short list
_MOST_POINTS_OF_A_VAGUE_HEADER = 1

# Shares of the rows:
_FEW_ROWS = 0.1
_MOST_VAGUE_CAUSES = 0.4  # more lubrication and cleaning than this is planned work, even under 'Cause'
_END_ROWS_SHARE = 0.2  # what the rows that begin or end an observation count for, however few they are
_ENOUGH_OTHER_WORK = 0.6
_FULLY_UNDERSTOOD = 0.98
_LEAST_CODED_SHARE = 0.8

# Words in a value:
_WORDS_IN_A_NAME = 1.3
_MOST_WORDS_IN_A_TYPE = 6
_WORDS_IN_A_REMARK = 12

_LONGEST_CODE = 4  # capital letters
_MOST_WORDS_IN_A_FLAG_HEADER = 3
_TERMS_OF_A_FLAG_HEADER = {"failure", "stop", "status", "text", "work", "kind", "planned", "unplanned", "repair"}
_VALUES_CHECKED_FOR_END_ROWS = 6
_STATUSES_CHECKED = 500


def type_candidates(survey: Survey, taken: set[str], start: Headers) -> list[Candidate]:
    """Return the candidates for the work type, best first. Each is a list of types or reasons, or a yes or no."""
    candidates = []
    for column in survey.columns(taken):
        if column.is_flag:
            points = score(TYPE_FLAG_CUES, ColumnFacts(column, survey))
        elif column.is_label and not column.is_free_text and len(column.values) <= _MOST_REASONS:
            points = score(TYPE_CUES, TypeFacts(column, survey, start))
        else:
            continue
        candidates.append(Candidate((column.header,), points))
    return best_first(_with_names_for_numbers(survey, candidates))


def _with_names_for_numbers(survey: Survey, candidates: list[Candidate]) -> list[Candidate]:
    """Return the candidates, with each column of numbers giving its points to one that says the same in words.

    Nobody can tell whether type 2 is a breakdown, but anybody can judge its name.
    """
    points = {survey[candidate.headers[0]]: candidate.points for candidate in candidates}
    names = [column for column in points if not column.is_numeric and len(column.values) > 1]
    for numbers in [column for column in points if column.is_numeric and not column.is_flag and points[column] > 0]:
        if name := next(filter(numbers.is_like, names), None):
            points[name] = max(points[name], points.pop(numbers))
    return [Candidate((column.header,), points[column]) for column in points]


def topic_shares(column: ColumnProfile) -> dict[str, float]:
    """Return for each work topic the share of all rows that speak of it. The topic "" has the unfamiliar values."""
    shares: dict[str, float] = defaultdict(float)
    for value, count in column.commonest:
        shares[work_topic(value)] += count / len(column.cells)
    return shares


def cancelled_orders(survey: Survey, taken: set[str]) -> dict[str, tuple[str, ...]]:
    """Return for each column of statuses the values that mark an order as cancelled."""
    excluded = {}
    for column in filter(_holds_statuses, survey.columns(taken)):
        _, cells = survey.whole_table.distinct_cells(column.header)
        texts = [cell for cell in cells[:_STATUSES_CHECKED] if isinstance(cell, str)]
        if cancelled := {" ".join(text.split()) for text in texts if is_cancelled(text)}:
            excluded[column.header] = tuple(sorted(cancelled))
    return excluded


def _holds_statuses(column: ColumnProfile) -> bool:
    header_points = header_evidence(HeaderMeaning.STATUS, column.header)
    names_a_status = "status" in column.terms or header_points > _STATUS_HINT_POINTS
    return names_a_status and column.mean_words < _WORDS_IN_A_REMARK


def header_asks_plainly(facts: ColumnFacts) -> bool:
    """Return whether a yes or no stands under 'Breakdown', 'Unplanned' or 'Planned'. That is the very question."""
    return _is_flag_about_work(facts.column) and _is_plain_question(facts.column)


def header_asks_vaguely(facts: ColumnFacts) -> bool:
    """Return whether a yes or no stands under a header such as 'Repair' or 'Planned job'. That is worth a question."""
    return _is_flag_about_work(facts.column) and not _is_plain_question(facts.column)


TYPE_FLAG_CUES: Cues[ColumnFacts] = (
    Cue(header_asks_plainly, +5.0),
    Cue(header_asks_vaguely, +2.2),
)


def _is_flag_about_work(flag: ColumnProfile) -> bool:
    """Return whether a short header asks only about the kind of work, and the answers differ between the rows."""
    asks = "failure" in flag.terms or work_topic(flag.header) in ("corrective", "unplanned", "preventive")
    is_short = len(flag.header.split()) <= _MOST_WORDS_IN_A_FLAG_HEADER
    if not (asks and is_short and flag.terms <= _TERMS_OF_A_FLAG_HEADER):
        return False
    return 0 < flag.share_where(is_yes) * flag.filled_share < 1


def _is_plain_question(flag: ColumnProfile) -> bool:
    topic = work_topic(flag.header)
    if topic == "corrective":
        return "failure" in flag.terms
    if topic == "preventive":
        return len(normalize_words(flag.header).split()) == 1
    return topic == "unplanned"


@dataclass(eq=False)
class TypeFacts(ColumnFacts):
    """What the cues for the work type look at. Each share is of all rows."""

    start: Headers

    @cached_property
    def shares(self) -> dict[str, float]:
        """Return the share of each work topic."""
        return topic_shares(self.column)

    @cached_property
    def failure_share(self) -> float:
        """Return the share that names a breakdown, a fault or a technical part."""
        return sum(self.shares[topic] for topic in FAILURE_TOPICS)

    @property
    def plainly_other_share(self) -> float:
        """Return the share that is plainly no failure, such as preventive work or a changeover."""
        return self.shares["preventive"] + self.shares["idle"]

    @property
    def vaguely_other_share(self) -> float:
        """Return the share that may be other work or the cause of a failure, such as 'Lubrication' or 'Operator'."""
        share = self.shares["upkeep"] + self.shares["outside"]
        return share + self.shares["maintenance"] if self.failure_share else share

    @cached_property
    def header_names_causes(self) -> bool:
        """Return whether the header says that the values are faults or their causes."""
        is_known_mode = header_evidence(Role.MODE, self.column.header) >= _KNOWN_MODE_POINTS
        return header_names_faults(self) or (is_known_mode and "cause" in self.column.terms)

    @cached_property
    def end_rows_share(self) -> float:
        """Return a fixed share if rows that begin or end an observation stand beside repairs, and otherwise 0."""
        if not self.shares["corrective"]:
            return 0
        meanings = {plain_meaning(value) for value, _ in self.column.commonest[:_VALUES_CHECKED_FOR_END_ROWS]}
        return _END_ROWS_SHARE if meanings & {"start", "running"} else 0

    @cached_property
    def other_share(self) -> float:
        """Return the share that is no failure.

        Under 'Failure mode', lubrication and operator are causes. There they count only beside plain words for other
        work, or if they are too many for causes.
        """
        share = self.plainly_other_share
        if not self.header_names_causes or share > 0 or self.vaguely_other_share > _MOST_VAGUE_CAUSES:
            share += self.vaguely_other_share
        return share + self.end_rows_share

    @cached_property
    def is_mixed(self) -> bool:
        """Return whether the values name both failures and other work."""
        return bool(self.failure_share and self.other_share)

    @property
    def names_only_other_work(self) -> bool:
        """Return whether some values name other work, and the rest are unfamiliar."""
        return bool(self.other_share and self.shares[""]) and not self.failure_share

    @cached_property
    def header_points(self) -> float:
        """Return the header's points. They are limited unless it is known or says "type"."""
        column = self.column
        points = header_evidence(Role.TYPE, column.header)
        if "kind" in column.terms or is_known_header(column.header):
            return points
        if len(column.values) <= _MOST_CODES and column.terms <= {"work", "order"}:
            return min(points, _MOST_POINTS_OF_A_WORK_HEADER)
        return min(points, _MOST_POINTS_OF_A_VAGUE_HEADER)

    @cached_property
    def holds_site_codes(self) -> bool:
        """Return whether it is a short list of codes that only the site understands, such as PM01 and PM02."""
        if self.is_mixed or self.header_points < 0 or not 1 < len(self.column.values) <= _MOST_CODES:
            return False
        return self.column.share_where(is_code) > _LEAST_CODED_SHARE


def mixes_failures_and_other_work(facts: TypeFacts) -> bool:
    """Return whether the values name both failures and other work. Telling those apart is the job of a work type."""
    return facts.is_mixed


def understood_share(facts: TypeFacts) -> float:
    """Return the share of a mixed column that is understood. The more it is, the fewer rows are counted wrongly."""
    return facts.failure_share + facts.other_share if facts.is_mixed else 0


def names_classes_of_work(facts: TypeFacts) -> float:
    """Return the squared share of words like corrective and preventive. They are surer than a list of reasons."""
    if not facts.is_mixed:
        return 0
    share = facts.shares["corrective"] + facts.shares["unplanned"] + facts.shares["preventive"]
    if not facts.header_names_causes:
        share += facts.shares["upkeep"]
    return (share + facts.end_rows_share) ** 2


def has_enough_other_work(facts: TypeFacts) -> float:
    """Return 1 if a tenth of a mixed column is other work, and less for less. One odd value makes no work type."""
    return min(10 * facts.other_share, 1) if facts.is_mixed else 0


def other_work_among_unfamiliar_values(facts: TypeFacts) -> float:
    """Return the share of other work, where no value names a failure. The unfamiliar values may be the failures."""
    if not facts.names_only_other_work:
        return 0
    return min(facts.plainly_other_share + 0.5 * facts.vaguely_other_share, _ENOUGH_OTHER_WORK)


def untyped_share(facts: TypeFacts) -> float:
    """Return the share of blanks, since every job has a type. A column that marks only other work may have blanks."""
    return 0 if facts.names_only_other_work else 1 - facts.column.filled_share


def is_a_few_plain_classes(facts: TypeFacts) -> bool:
    """Return whether there are a few values, all understood, and one says corrective. No column can do better."""
    is_short = len(facts.column.values) <= _MOST_CLASSES
    filled_share = facts.column.filled_share  # a form may have empty rows
    is_understood = filled_share > MOST and understood_share(facts) > _FULLY_UNDERSTOOD * filled_share
    return is_short and is_understood and facts.shares["corrective"] > 0


def describes_the_job(facts: TypeFacts) -> bool:
    """Return whether phrases stand under 'Description' or 'Action'. 'Checked the motor' may well follow a failure."""
    column = facts.column
    names_a_text = column.has_term("text", "action") and "kind" not in column.terms
    return facts.is_mixed and names_a_text and column.mean_words > _WORDS_IN_A_NAME


def is_the_status_of_the_job(facts: TypeFacts) -> bool:
    """Return whether a 'Status' names little work. 'Ready' or 'Under repair' is how each job stands today."""
    return facts.column.terms == {"status"} and facts.failure_share < _FEW_ROWS and not facts.shares["preventive"]


def is_a_long_list_with_other_work(facts: TypeFacts) -> bool:
    """Return whether a long list names some other work. It will do, but a short list is easier to check."""
    return len(facts.column.values) > _MOST_TYPES and bool(facts.other_share)


def is_a_long_list_without_other_work(facts: TypeFacts) -> bool:
    """Return whether a long list names no other work. It lists faults or things, and would leave no row out."""
    return len(facts.column.values) > _MOST_TYPES and not facts.other_share


def holds_sentences(facts: TypeFacts) -> bool:
    """Return whether the values are sentences. Their words speak of many things besides the kind of work."""
    return facts.column.mean_words > _MOST_WORDS_IN_A_TYPE


def holds_bare_numbers(facts: TypeFacts) -> bool:
    """Return whether numbers stand under a vague header. 'Job' then numbers the jobs, and does not sort them."""
    return facts.column.is_numeric and facts.header_points < _FAIR_TYPE_POINTS


def has_a_code_that_looks_planned(facts: TypeFacts) -> bool:
    """Return whether the rows of one site code come in batches, as planned work does."""
    if not facts.holds_site_codes:
        return False
    column = facts.column
    return any(planned_sign(facts.survey, column.codes == code, facts.start) for code in range(len(column.values)))


def has_codes_under_a_type_header(facts: TypeFacts) -> int:
    """Return 1 for site codes under a header for types, and 2 if it is simply 'Type'. Systems store types that way."""
    if not facts.holds_site_codes or facts.header_points < _TYPE_HINT_POINTS:
        return 0
    return 2 if facts.column.terms == {"kind"} and is_known_header(facts.column.header) else 1


def header_speaks_of_a_work_type(facts: TypeFacts) -> float:
    """Return the header's points. 'Order type' is better than 'Reason', and 'Machine type' is no work type."""
    return facts.header_points


def header_names_faults(facts: TypeFacts) -> bool:
    """Return whether the header speaks of failures or parts. Every row of such a column is usually a failure."""
    return facts.column.has_term("failure", "mode", "part")


TYPE_CUES: Cues[TypeFacts] = (
    Cue(mixes_failures_and_other_work, +1.2),
    Cue(understood_share, +2.0),
    Cue(names_classes_of_work, +5.0),
    Cue(has_enough_other_work, +1.0),
    Cue(other_work_among_unfamiliar_values, +3.0),
    Cue(untyped_share, -2.0),
    Cue(is_a_few_plain_classes, +2.0),
    Cue(describes_the_job, -2.5),
    Cue(is_the_status_of_the_job, -3.0),
    Cue(is_a_long_list_with_other_work, -1.0),
    Cue(is_a_long_list_without_other_work, -5.0),
    Cue(holds_sentences, -3.0),
    Cue(holds_bare_numbers, -2.0),
    Cue(has_a_code_that_looks_planned, +1.5),
    Cue(has_codes_under_a_type_header, +0.75),
    Cue(header_speaks_of_a_work_type, +1.0),
    Cue(header_names_faults, -0.8),
)


def is_code(value: str) -> bool:
    """Return whether the value is a code such as PM01 or FSN, which only the site understands."""
    return is_site_code(value) or (len(value) <= _LONGEST_CODE and value.isupper())
