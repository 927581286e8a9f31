"""Decides which work types are failures, which are preventive, which are no maintenance, and which are not known."""

from collections.abc import Iterable

from engine.importing.conversion.work_words import WorkTypeMeaning, is_site_code, is_yes, is_yes_or_no, work_topic
from engine.importing.guessing.headers import header_evidence
from engine.importing.life_tables.codes import read_status_coding
from engine.importing.life_tables.removals import classify_by_removal
from engine.importing.mapping import Layout, Mapping, Role
from engine.text.normalizing import fold_name, normalize_words
from engine.text.word_lists import phrase_meanings

UNKNOWN = "unknown"
FAILURE_TOPICS = ("corrective", "unplanned", "fault", "technical")
_MEANING_OF_TOPIC = {
    **dict.fromkeys(FAILURE_TOPICS, "failure"),
    "preventive": "preventive",
    "upkeep": "preventive",
    "idle": "ignore",
    "outside": "ignore",
    "cancelled": "ignore",
}
_NEGATIONS = {"no", "non", "not", "nicht", "nao", "un"}
_LONGEST_ABBREVIATION = 3  # letters; within a longer value, PM or CM may mean anything
_MOST_KINDS_OF_WORK = 30  # a column with more values lists single faults, most of which no word list has


def plain_meaning(value: str) -> str:
    """Return the kind of event that a value names outright, as 'Corrective' and 'censored' do, or else UNKNOWN."""
    words = normalize_words(value)
    known = phrase_meanings("work_types")
    if words in known:
        return known[words]
    long_words = [word for word in words.split() if len(word) > _LONGEST_ABBREVIATION]
    kinds = {known[word] for word in long_words if word in known} & {"failure", "preventive"}
    return kinds.pop() if len(kinds) == 1 and _NEGATIONS.isdisjoint(words.split()) else UNKNOWN


def classify_work_types(values: Iterable[str], mapping: Mapping) -> dict[str, WorkTypeMeaning]:
    """Return the meaning of each work type. What the user has said goes before the guess.

    `values` must be all those of the column, because what a vague one means depends on the others.
    """
    values = list(values)
    told = {fold_name(value): meaning for value, meaning in mapping.work_types.items()}
    told |= {fold_name(value): "failure" for value in mapping.failure_types}
    coded = read_status_coding(values, mapping)[0] if has_life_codes(values, mapping) else {}
    guessed = _guessed_meanings(values, mapping, coded)
    if mapping.failure_types:
        guessed = _without_failures(guessed, mapping, told, is_coded=bool(coded))
    return {
        value: WorkTypeMeaning(told[fold_name(value)]) if fold_name(value) in told else guessed[value]
        for value in values
    }


def means_still_running(mode: str) -> bool:
    """Return whether a failure mode in life data marks a survivor. A single letter such as S is a real mode."""
    return not mode or (len(mode) > 1 and plain_meaning(mode) == "running")


def has_life_codes(values: list[str], mapping: Mapping) -> bool:
    """Return whether the values are to be read as the status codes of life data, such as F and S.

    In a repair log of ages, they are only if they just say failed or not. There R is a repair, and C is corrective.
    """
    if mapping.as_version_1:
        return False
    if mapping.layout in (Layout.LIVES, Layout.STRETCHES):
        return True
    if mapping.headers(Role.START):
        return False
    return is_yes_or_no(values) or set(map(normalize_words, values)) in ({"f", "c"}, {"f", "e"})


def _guessed_meanings(values: list[str], mapping: Mapping, coded: dict[str, str]) -> dict[str, WorkTypeMeaning]:
    """Return the meanings that the values suggest. `coded` has those of the values that are life codes."""
    if coded:
        guessed = {
            value: WorkTypeMeaning(coded[value]) if value in coded else _by_name(value, mapping) for value in values
        }
    elif is_yes_or_no(values):
        guessed = _by_flag(values, mapping)
    else:
        guessed = _by_words(values, mapping)
    if mapping.layout is Layout.LIVES and not mapping.as_version_1:
        guessed |= classify_by_removal(values, mapping)
    return guessed


def _without_failures(
    guessed: dict[str, WorkTypeMeaning], mapping: Mapping, told: dict[str, str], is_coded: bool
) -> dict[str, WorkTypeMeaning]:
    """Return the meanings when the user has listed the failure types. No other type is a failure, and all are sure."""
    is_life_table = mapping.layout is Layout.LIVES
    has_survivors = any(guessed[value].meaning == "running" and fold_name(value) not in told for value in guessed)
    if is_life_table and has_survivors and not mapping.as_version_1:
        instead = "preventive"  # the life ended in some other way
    else:
        instead = "running" if is_life_table or is_coded else "ignore"
    return {
        value: WorkTypeMeaning(instead if guess.meaning == "failure" else guess.meaning)
        for value, guess in guessed.items()
    }


def _is_dated_log(mapping: Mapping) -> bool:
    return mapping.layout is Layout.EVENTS and bool(mapping.headers(Role.START))


def _by_flag(values: list[str], mapping: Mapping) -> dict[str, WorkTypeMeaning]:
    """Return the meanings of yes and no. The header says which of the two is the failure."""
    headers = mapping.headers(Role.TYPE)
    no_failure = "ignore" if _is_dated_log(mapping) else "running"
    if _is_dated_log(mapping) and not mapping.as_version_1 and work_topic(headers[0]) in ("preventive", "upkeep"):
        if_yes, if_no = "preventive", "failure"
    elif any(header_evidence("censored", header) > 0 for header in headers):
        if_yes, if_no = no_failure, "failure"
    else:
        if_yes, if_no = "failure", no_failure
    return {value: WorkTypeMeaning(if_yes if is_yes(value) else if_no) for value in values}


def _by_name(value: str, mapping: Mapping) -> WorkTypeMeaning:
    """Return the meaning of one value by itself. An unfamiliar one is counted as a failure, but is not sure."""
    meaning = plain_meaning(value)
    if meaning == UNKNOWN and not mapping.as_version_1:
        meaning = {"corrective": "failure", "preventive": "preventive"}.get(work_topic(value), UNKNOWN)
    return WorkTypeMeaning("failure", is_sure=False) if meaning == UNKNOWN else WorkTypeMeaning(meaning)


def _by_words(values: list[str], mapping: Mapping) -> dict[str, WorkTypeMeaning]:
    """Return the meanings of values that are words. In a dated log, an unclear one is judged by the others."""
    if mapping.as_version_1 or not _is_dated_log(mapping):
        return {value: _by_name(value, mapping) for value in values}
    topics = [work_topic(value) for value in dict.fromkeys(values)]
    unclear = _meanings_of_unclear_topics(topics, is_short_list=len(values) <= _MOST_KINDS_OF_WORK)
    meanings = {value: _by_clear_words(value) or _by_unclear_words(value, unclear) for value in values}
    if _names_both_kinds_of_work(topics) and not mapping.as_version_2:
        unknown = [value for value in values if value and not work_topic(value) and not meanings[value].is_sure]
        meanings |= dict.fromkeys(unknown, WorkTypeMeaning("ignore", is_sure=False))
    return meanings


def _names_both_kinds_of_work(topics: list[str]) -> bool:
    """Return whether a short list plainly names both breakdowns and planned work.

    The site then has a word for a breakdown, so its other words mean something else. That does not hold for a list of
    single faults, whose unknown entries are more faults.
    """
    names_breakdowns = not {"corrective", "unplanned"}.isdisjoint(topics)
    names_planned_work = not {"preventive", "upkeep"}.isdisjoint(topics)
    lists_faults = not {"fault", "technical"}.isdisjoint(topics)
    return len(topics) <= _MOST_KINDS_OF_WORK and names_breakdowns and names_planned_work and not lists_faults


def _by_clear_words(value: str) -> WorkTypeMeaning | None:
    """Return the meaning of a value that needs no others to be understood, or None."""
    topic = work_topic(value)
    meaning = plain_meaning(value)
    if meaning in ("start", "running") and len(value) > 1:
        return WorkTypeMeaning(meaning)
    if topic in _MEANING_OF_TOPIC:
        is_sure = topic != "outside"  # an operator may have broken something
        return WorkTypeMeaning(_MEANING_OF_TOPIC[topic], is_sure)
    return None if meaning == UNKNOWN else WorkTypeMeaning(meaning)


def _by_unclear_words(value: str, meaning_of_topic: dict[str, str]) -> WorkTypeMeaning:
    """Return the likelier meaning of an unclear value. A blank or a site's code is counted as a failure."""
    if not value or is_site_code(value):
        return WorkTypeMeaning("failure", is_sure=False)
    return WorkTypeMeaning(meaning_of_topic[work_topic(value)], is_sure=False)


def _meanings_of_unclear_topics(topics: list[str], is_short_list: bool) -> dict[str, str]:
    """Return the likelier meaning of each unclear topic, given the topics of all values in the column.

    Where a short list names its failures, and most of its entries are other work, so is an unfamiliar entry.
    """
    failure_count = sum(topic in FAILURE_TOPICS for topic in topics)
    other_count = sum(topic in _MEANING_OF_TOPIC for topic in topics) - failure_count
    meaning_of_topic = {"vague": "failure", "maintenance": "failure", "other": "failure", "": "failure"}
    if failure_count:
        meaning_of_topic["maintenance"] = "preventive"
    if failure_count and is_short_list:
        lists_single_faults = "fault" in topics and {"corrective", "unplanned"}.isdisjoint(topics)
        if other_count >= failure_count:
            meaning_of_topic["other"] = "ignore"
        if other_count > failure_count and not lists_single_faults:
            meaning_of_topic[""] = "ignore"
    return meaning_of_topic
