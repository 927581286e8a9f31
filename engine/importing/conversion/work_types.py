"""Decides which work types are failures, which are preventive, which are no maintenance, and which are not known."""

from collections.abc import Iterable

from engine.importing.conversion.work_words import Verdict, is_site_code, is_yes_or_no, work_topic
from engine.importing.guessing.headers import caption_evidence
from engine.importing.life_tables.codes import read_codes
from engine.importing.life_tables.removals import by_removal
from engine.importing.mapping import Layout, Mapping
from engine.text.names import fold, plain_letters
from engine.text.words import meanings, word_set, words_of

UNKNOWN = "unknown"
FAILURE_TOPICS = ("corrective", "unplanned", "fault", "technical")
_NEGATIONS = {"no", "non", "not", "nicht", "nao", "un"}
_MEANING_OF_TOPIC = dict.fromkeys(FAILURE_TOPICS, "failure") | {
    "preventive": "preventive", "upkeep": "preventive", "idle": "ignore", "outside": "ignore", "cancelled": "ignore",
}  # fmt: skip
_MOST_KINDS_OF_WORK = 30  # a column with more values lists single faults, most of which no word list has


def plain_meaning(value: str) -> str:
    """The kind of event that a value names outright: 'Corrective', 'censored'. A site's code is UNKNOWN."""
    words = words_of(value)
    known = meanings("work_types")
    if words in known:
        return known[words]
    found = {known[word] for word in words.split() if len(word) > 3 and word in known} & {"failure", "preventive"}
    return found.pop() if len(found) == 1 and _NEGATIONS.isdisjoint(words.split()) else UNKNOWN


def classify(values: Iterable[str], mapping: Mapping) -> dict[str, Verdict]:
    """`values` are all those of the column, since what a vague one means depends on the others."""
    values = list(values)
    chosen = {fold(value): meaning for value, meaning in mapping.work_types.items()}
    chosen |= {fold(value): "failure" for value in mapping.failure_types}
    is_dated_log = mapping.layout is Layout.EVENTS and bool(mapping.captions("start"))
    if coded := _by_life_codes(values, mapping):
        guessed = {value: coded.get(value) or _by_name(value, mapping) for value in values}
    elif is_yes_or_no(values):
        guessed = _by_flag(values, mapping, is_dated_log)
    elif is_dated_log and not mapping.as_version_1:
        guessed = _by_words(values)
    else:
        guessed = {value: _by_name(value, mapping) for value in values}
    if mapping.layout is Layout.LIVES and not mapping.as_version_1:
        guessed |= by_removal(values, mapping)
    has_survivors = any(own.meaning == "running" and fold(value) not in chosen for value, own in guessed.items())

    def verdict(value: str) -> Verdict:
        own = guessed[value]
        if fold(value) in chosen:
            return Verdict(chosen[fold(value)])
        if mapping.failure_types and own.meaning == "failure":
            if mapping.layout is Layout.LIVES and has_survivors and not mapping.as_version_1:
                return Verdict("preventive")  # it ended in some other way
            return Verdict("running" if mapping.layout is Layout.LIVES or coded else "ignore")
        return Verdict(own.meaning) if mapping.failure_types else own

    return {value: verdict(value) for value in values}


def means_still_running(mode: str) -> bool:
    """In life data, the mode column also marks the survivors. A single letter such as S is a mode."""
    return not mode or (len(mode) > 1 and plain_meaning(mode) == "running")


def has_life_codes(values: list[str], mapping: Mapping) -> bool:
    """In a repair log of ages, only where they just say failed or not: there R is a repair, and C corrective."""
    if mapping.as_version_1 or mapping.layout in (Layout.LIVES, Layout.STRETCHES):
        return not mapping.as_version_1
    letters = {words_of(value) for value in values}
    return not mapping.captions("start") and (is_yes_or_no(values) or letters in ({"f", "c"}, {"f", "e"}))


def _by_life_codes(values: list[str], mapping: Mapping) -> dict[str, Verdict]:
    found = read_codes(values, mapping)[0] if has_life_codes(values, mapping) else {}
    return {value: Verdict(meaning) for value, meaning in found.items()}


def _by_flag(values: list[str], mapping: Mapping, is_dated_log: bool) -> dict[str, Verdict]:
    captions = mapping.captions("type")
    otherwise, inverted = (
        "ignore" if is_dated_log else "running",
        any(caption_evidence("censored", c) > 0 for c in captions),
    )
    if is_dated_log and not mapping.as_version_1 and work_topic(captions[0]) in ("preventive", "upkeep"):
        otherwise, inverted = "preventive", True  # "Planned: yes"
    return {
        value: Verdict(otherwise if (plain_letters(value) in word_set("yes")) == inverted else "failure")
        for value in values
    }


def _by_name(value: str, mapping: Mapping) -> Verdict:
    meaning = plain_meaning(value)
    if meaning == UNKNOWN and not mapping.as_version_1:
        meaning = {"corrective": "failure", "preventive": "preventive"}.get(work_topic(value), UNKNOWN)
    return Verdict("failure", False) if meaning == UNKNOWN else Verdict(meaning)


def _by_words(values: list[str]) -> dict[str, Verdict]:
    topic = {value: work_topic(value) for value in values}
    failures = sum(own in FAILURE_TOPICS for own in topic.values())
    others = sum(own in _MEANING_OF_TOPIC for own in topic.values()) - failures
    # Where a short list names its failures, and most of its entries are something else, so is an unfamiliar one.
    names_its_failures = failures > 0 and len(values) <= _MOST_KINDS_OF_WORK
    has_class = "corrective" in topic.values() or "unplanned" in topic.values()
    lists_faults = "fault" in topic.values() and not has_class
    closed = names_its_failures and others > failures and not lists_faults

    def verdict(value: str) -> Verdict:
        own, named = topic[value], plain_meaning(value)
        if named in ("start", "running") and len(value) > 1:
            return Verdict(named)
        if own in _MEANING_OF_TOPIC:
            return Verdict(_MEANING_OF_TOPIC[own], own != "outside")
        if named != UNKNOWN:
            return Verdict(named)
        if own == "vague":
            return Verdict("failure", False)
        if own == "maintenance":
            return Verdict("preventive" if failures else "failure", False)
        if own == "other" and names_its_failures and others >= failures:
            return Verdict("ignore", False)
        return Verdict("ignore" if closed and value and not is_site_code(value) else "failure", False)

    return {value: verdict(value) for value in values}
