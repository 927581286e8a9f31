"""Ranks the columns that could hold the description of a job, or its order number."""

from engine.importing.guessing.cues import RULED_OUT, ColumnFacts, Cue, Cues, blank_share, score
from engine.importing.guessing.headers import header_evidence
from engine.importing.guessing.survey import MOST, Candidate, ColumnProfile, Survey, best_first
from engine.importing.mapping import Role

_WORDS_IN_A_FULL_DESCRIPTION = 8
_WORDS_IN_A_PHRASE = 2.5
_FEWEST_ORDERS_PER_ROW = 0.15  # an order seldom has more than six rows


def description_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the candidates for the description, best first."""
    texts = [column for column in survey.columns(taken) if column.is_label and column.kinds.numbers < MOST]
    return _ranked(survey, texts, DESCRIPTION_CUES)


def header_speaks_of_a_description(facts: ColumnFacts) -> float:
    """Return the header's points. 'Fault description' is better than 'Machine description'."""
    return header_evidence(Role.DESCRIPTION, facts.column.header)


def is_free_text(facts: ColumnFacts) -> bool:
    """Return whether people typed the values freely. That shows a description in any language."""
    return facts.column.is_free_text


def words_per_value(facts: ColumnFacts) -> float:
    """Return the mean number of words, up to 8. The longer text says more about the failure."""
    return min(facts.column.mean_words, _WORDS_IN_A_FULL_DESCRIPTION)


def distinct_share(facts: ColumnFacts) -> float:
    """Return the different values as a share of the rows. A standard phrase says little about one failure."""
    return len(facts.column.values) / facts.column.filled_rows


DESCRIPTION_CUES: Cues[ColumnFacts] = (
    Cue(header_speaks_of_a_description, +1.0),
    Cue(is_free_text, +2.0),
    Cue(words_per_value, +0.15),
    Cue(distinct_share, +0.5),
    Cue(blank_share, -2.0),
)


def order_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the candidates for the order number, best first."""
    return _ranked(survey, [column for column in survey.columns(taken) if column.is_label], ORDER_CUES)


def is_mostly_blank(facts: ColumnFacts) -> bool:
    """Return whether at least half the rows are blank. That refers to another order, such as a follow-up."""
    return facts.column.filled_share <= MOST


def holds_phrases(facts: ColumnFacts) -> bool:
    """Return whether the values have several words. That is the title of the order."""
    return facts.column.mean_words >= _WORDS_IN_A_PHRASE


def has_few_values(facts: ColumnFacts) -> bool:
    """Return whether each value has many rows. That is a standing order, which covers many failures."""
    return len(facts.column.values) < _FEWEST_ORDERS_PER_ROW * facts.column.filled_rows


def header_speaks_of_an_order(facts: ColumnFacts) -> float:
    """Return the header's points. 'Work order' and 'Ticket no' are orders, and 'Order type' is none."""
    return header_evidence(Role.ORDER, facts.column.header)


ORDER_CUES: Cues[ColumnFacts] = (
    Cue(is_mostly_blank, RULED_OUT),
    Cue(holds_phrases, RULED_OUT),
    Cue(has_few_values, RULED_OUT),
    Cue(header_speaks_of_an_order, +1.0),
    Cue(blank_share, -2.0),
)


def _ranked(survey: Survey, columns: list[ColumnProfile], cues: Cues[ColumnFacts]) -> list[Candidate]:
    candidates = [Candidate((column.header,), score(cues, ColumnFacts(column, survey))) for column in columns]
    return best_first(candidate for candidate in candidates if candidate.points > RULED_OUT)
