"""Why a unit was taken out: it failed, or it left for a planned or an unrelated reason."""

from functools import lru_cache

from engine.importing.conversion.work_words import Verdict, is_yes_or_no, work_topic
from engine.importing.life_tables.codes import are_codes, code_of, life_terms, status_word
from engine.importing.mapping import Mapping
from engine.text.words import topics, words_of


@lru_cache(maxsize=4096)
def removal_verdict(reason: str) -> Verdict:
    """Why a unit was taken out. The words of other work say little here: 'Lubrication' and 'Dry running' are faults."""
    found, topic = topics("removals", reason), work_topic(reason)
    is_broken = "failed" in found or not topics("work", reason).isdisjoint({"corrective", "fault", "unplanned"})
    if "unfailed" in found:
        return Verdict("preventive")
    if own := status_word(reason):
        return Verdict(own) if words_of(reason) != "lubrication" else Verdict("failure", False)
    if "unrelated" in found:
        return Verdict("preventive", not is_broken)
    if topic != "unplanned" and ("planned" in found or (topic == "preventive" and len(reason) > 1)):
        return Verdict("failure", False) if is_broken else Verdict("preventive")
    if topic == "maintenance":
        return Verdict("preventive", False)
    if "running" in found and not is_broken:
        return Verdict("running")
    return Verdict("failure", is_broken or topic == "unplanned")


def says_in_service(text: str) -> bool:
    """As 'still fitted' does, in the place of a date of removal."""
    return len(text) > 1 and not text[0].isdigit() and removal_verdict(text).meaning == "running"


def asks_whether_planned(caption: str, values: list[str]) -> bool:
    is_of_failures = life_terms(caption) & {"failed", "survived", "censor"}
    return is_yes_or_no(values) and not is_of_failures and removal_verdict(caption) == Verdict("preventive")


def are_reasons(values: list[str], mapping: Mapping) -> bool:
    """As against a status, in which one word stands for every failure."""
    caption, worded = mapping.captions("type")[:1], [own for own in values if len(own) > 1 and not status_word(own)]
    if are_codes(values):
        return bool(caption) and asks_whether_planned(caption[0], values)
    is_named = bool(caption) and (caption == mapping.captions("mode") or "reason" in life_terms(caption[0]))
    return bool(worded) and (is_named or any(removal_verdict(own).is_sure for own in worded))


def by_removal(values: list[str], mapping: Mapping) -> dict[str, Verdict]:
    """What a life table's values say beyond failed or not: which units are out of service, and what a blank is."""
    found = {value: Verdict("preventive") for value in values if "unfailed" in topics("removals", value)}
    if (is_of_reasons := are_reasons(values, mapping)) and are_codes(values):
        # Where only the planned ones are ticked, a blank is a failure.
        meanings = {None: "running" if 0 in map(code_of, values) else "failure", 0: "failure"}
        return {value: Verdict(meanings.get(code_of(value), "preventive")) for value in values}
    if is_of_reasons:
        found = {value: removal_verdict(value) for value in values if len(value) > 1}
    has_survivors = any(own.meaning == "running" for own in found.values())
    if "" in values and (mapping.captions("end") or (is_of_reasons and not has_survivors)):
        found[""] = Verdict("running")  # beside a date of removal, that date decides
    return found
