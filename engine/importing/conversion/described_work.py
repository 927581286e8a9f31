"""Finds the rows whose descriptions say that they may be no breakdowns, and marks them as the user has said."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.arrays import Texts
from engine.importing.choice_notes import ChoiceNote
from engine.importing.conversion.work_words import work_topic
from engine.importing.mapping import DESCRIBED_WORK_LABELS, DescribedWork, Mapping, QuestionTopic
from engine.log.dataset import EventKind
from engine.log.records import Records
from engine.progress import Progress
from engine.text import phrases
from engine.text.unifying import factorize_values
from engine.text.word_lists import find_topics

_CACHED_DESCRIPTIONS = 2**17  # the import dialog asks about the same ones after each click


def described_work_of(descriptions: Texts, progress: Progress) -> Texts:
    """Return for each description the DescribedWork that it speaks of, or ""."""
    codes, distinct_descriptions = factorize_values(descriptions)
    groups = []
    for description in distinct_descriptions:
        progress.check()
        groups.append(_group_of(description))
    return np.array(groups, dtype=object)[codes]


def mark_described_work(rows: Records, mapping: Mapping, progress: Progress) -> list[ChoiceNote]:
    """Return notes on the failures that the user has said are none, after changing those rows in place."""
    meanings = {group: meaning for group, meaning in mapping.described_work.items() if meaning != "failure"}
    if not meanings:
        return []
    failures = np.flatnonzero((rows["kind"] == EventKind.FAILURE.value) & rows.is_blank("left_out"))
    groups = described_work_of(rows["description"][failures], progress)
    notes = []
    for group, meaning in meanings.items():
        marked = failures[groups == group.value]
        if not len(marked):
            continue
        reason = f"described as {DESCRIBED_WORK_LABELS[group]}"
        if meaning == "preventive":
            rows["kind"][marked] = EventKind.PREVENTIVE.value
            note = f"Counted as planned work: {phrases.counted(len(marked), 'row')} {reason}."
        else:
            rows["left_out"][marked] = reason
            note = f"Left out {phrases.counted(len(marked), 'row')} {reason}."
        notes.append(ChoiceNote(note, QuestionTopic.FILTERS))
    return notes


def without_described_work(mapping: Mapping) -> Mapping:
    """Return the mapping in which services are planned work, and no other described work counts."""
    meanings = dict.fromkeys(DescribedWork, "ignore") | {DescribedWork.SERVICE: "preventive"}
    told = {work: meaning for work, meaning in mapping.described_work.items() if meaning != "failure"}
    return replace(mapping, described_work=meanings | told)


@lru_cache(maxsize=_CACHED_DESCRIPTIONS)
def _group_of(description: str) -> str:
    """Return the group of one description, or "". One that also names a fault is in no group."""
    spoken_of = find_topics("descriptions", description)
    if DescribedWork.NOTHING in spoken_of:
        return DescribedWork.NOTHING.value
    topic = work_topic(description)
    if topic in ("corrective", "fault", "unplanned") or "stopped" in spoken_of:
        return ""
    if DescribedWork.PURCHASE in spoken_of:
        return DescribedWork.PURCHASE.value
    if DescribedWork.SERVICE in spoken_of or topic in ("preventive", "upkeep"):
        return DescribedWork.SERVICE.value
    return ""
