"""Reads why a unit was taken out: it failed, or it left for a planned or an unrelated reason.

A unit that was taken out unfailed has the meaning "preventive". It is a survivor, but it is no longer in service.
"""

from functools import lru_cache

from engine.importing.conversion.work_words import WorkTypeMeaning, is_yes_or_no, work_topic
from engine.importing.life_tables.codes import are_codes, code_of, life_terms, status_meaning
from engine.importing.mapping import Mapping, Role
from engine.text.normalizing import normalize_words
from engine.text.word_lists import find_topics, word_set


@lru_cache(maxsize=4096)
def classify_removal(reason: str) -> WorkTypeMeaning:
    """Return what a reason for removal means, and whether that is certain.

    The words for work types say little here. As reasons, 'Lubrication' and 'Dry running' are faults.
    """
    removal_topics = find_topics("removals", reason)
    topic = work_topic(reason)
    names_damage = "failed" in removal_topics or bool(
        find_topics("work", reason) & {"corrective", "fault", "unplanned"}
    )
    names_planned_work = "planned" in removal_topics or (topic == "preventive" and is_word(reason))
    if "unfailed" in removal_topics:
        return WorkTypeMeaning("preventive")
    if meaning := status_meaning(reason):
        may_be_a_fault = normalize_words(reason) in word_set("faults_named_like_work")
        return WorkTypeMeaning("failure", is_sure=False) if may_be_a_fault else WorkTypeMeaning(meaning)
    if "unrelated" in removal_topics:
        return WorkTypeMeaning("preventive", is_sure=not names_damage)
    if names_planned_work and topic != "unplanned":
        return WorkTypeMeaning("failure", is_sure=False) if names_damage else WorkTypeMeaning("preventive")
    if topic == "maintenance":
        return WorkTypeMeaning("preventive", is_sure=False)
    if "running" in removal_topics and not names_damage:
        return WorkTypeMeaning("running")
    return WorkTypeMeaning("failure", is_sure=names_damage or topic == "unplanned")


def is_word(value: str) -> bool:
    """Return whether a value is longer than one character. A letter alone may mean anything."""
    return len(value) > 1


def says_in_service(text: str) -> bool:
    """Return whether a text says that the unit is in service, as 'still fitted' does in place of a date."""
    return is_word(text) and not text[0].isdigit() and classify_removal(text).meaning == "running"


def is_planned_flag(header: str, values: list[str]) -> bool:
    """Return whether a column of yes and no says that a removal was planned."""
    is_about_failure = bool(life_terms(header) & {"failed", "survived", "censor"})
    return is_yes_or_no(values) and not is_about_failure and classify_removal(header) == WorkTypeMeaning("preventive")


def are_removal_reasons(values: list[str], mapping: Mapping) -> bool:
    """Return whether the status column holds reasons for removal. A plain status has one word for every failure."""
    headers = mapping.headers(Role.TYPE)[:1]
    if are_codes(values):
        return bool(headers) and is_planned_flag(headers[0], values)
    reasons = [value for value in values if is_word(value) and not status_meaning(value)]
    if not reasons:
        return False
    if headers and (headers == mapping.headers(Role.MODE) or "reason" in life_terms(headers[0])):
        return True
    return any(classify_removal(reason).is_sure for reason in reasons)


def classify_by_removal(values: list[str], mapping: Mapping) -> dict[str, WorkTypeMeaning]:
    """Return what status values say beyond failed or not: which units are out of service, and what a blank means."""
    are_reasons = are_removal_reasons(values, mapping)
    if are_reasons and are_codes(values):
        return _classify_planned_flags(values)
    if are_reasons:
        verdicts = {value: classify_removal(value) for value in values if is_word(value)}
    else:
        verdicts = {
            value: WorkTypeMeaning("preventive") for value in values if "unfailed" in find_topics("removals", value)
        }
    names_survivors = any(verdict.meaning == "running" for verdict in verdicts.values())
    if "" in values and (mapping.headers(Role.END) or (are_reasons and not names_survivors)):
        verdicts[""] = WorkTypeMeaning("running")  # if the row has a date of removal, that date overrules this later
    return verdicts


def _classify_planned_flags(values: list[str]) -> dict[str, WorkTypeMeaning]:
    """Return the meanings under a header such as Planned. Where only the planned rows are ticked, a blank failed."""
    meaning_of_blank = "running" if 0 in map(code_of, values) else "failure"
    meaning_of_code = {None: meaning_of_blank, 0: "failure"}
    return {value: WorkTypeMeaning(meaning_of_code.get(code_of(value), "preventive")) for value in values}
