"""The groups of rows under "Which rows are breakdowns?", and what marking one does to the mapping."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Texts, sample_evenly
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.described_work import described_work_of, without_described_work
from engine.importing.conversion.work_types import classify_work_types
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.questions.unsure_types import WorkType
from engine.importing.mapping import DescribedWork, Mapping, QuestionTopic, Role
from engine.log.dataset import Dataset
from engine.log.quality.stoppages import downtime_and_cost
from engine.metrics.sums import add_up_by
from engine.text import phrases
from engine.text.normalizing import fold_name
from engine.text.unifying import are_among, unify_spellings

# Described work is offered from this share of the breakdowns. Reading all descriptions is slow, so a sample decides.
_LEAST_DESCRIBED_SHARE = 0.02
_LEAST_DESCRIBED_SHARE_BESIDE_TYPES = 0.25  # a true repair is often described as a check, so it takes more
_SAMPLED_DESCRIPTIONS = 500

_DESCRIPTIONS_SHOWN = 3
_MAX_DESCRIPTION_LENGTH = 40  # characters


@dataclass(frozen=True)
class RowGroup:
    """Rows that the user marks together: those of one work type, or the breakdowns with one kind of description.

    A group with neither holds the remaining rows of a log without work types. They are always breakdowns.
    """

    rows: int
    hours: float
    descriptions: tuple[str, ...]  # the commonest
    meaning: str  # a key of WORK_TYPE_LABELS
    work_type: str | None = None  # as it is written, with "" for a blank
    described_as: DescribedWork | None = None
    planned_sign: str = ""  # why its rows look like planned work, as a clause

    @property
    def is_the_rest(self) -> bool:
        """Return whether these are the rows that no work type and no description sets apart."""
        return self.work_type is None and self.described_as is None


def list_row_groups(guess: Guess, work_types: Sequence[WorkType], dataset: Dataset) -> tuple[RowGroup, ...]:
    """Return the groups of a dated log: its work types or else the rest, and then the described work.

    Rows that cannot count whatever their mark, such as cancelled orders, are in no group.
    """
    mapping = guess.mapping
    table = guess.survey.whole_table
    reader = ColumnReader(table, mapping, guess.survey.progress)
    event_rows = table.positions_of(dataset.events)
    descriptions = dataset.events["description"]
    hours = downtime_and_cost(dataset)[0]

    name_codes, names = unify_spellings(reader.joined_text(Role.TYPE))
    values = ("", *names)
    codes = name_codes[event_rows] + 1  # per event, an index into `values`
    meanings = _meanings_of(values, mapping, has_blank=bool((name_codes < 0).any()))[codes]
    may_count = ~dataset.events.is_blank("time") & ~_are_filtered_out(reader)[event_rows]
    described = _described_work(guess, descriptions, may_count & (meanings == "failure"))
    ignored_work = tuple(group.value for group, meaning in mapping.described_work.items() if meaning == "ignore")
    is_marked_other = (meanings == "ignore") | are_among(described, ignored_work)
    is_listed = dataset.usable | (may_count & is_marked_other)

    groups = []
    rows_by_code = np.bincount(codes[is_listed], minlength=len(values))
    hours_by_code = add_up_by(codes[is_listed], hours[is_listed], len(values))
    code_of_value = {value: code for code, value in enumerate(values)}
    for work_type in work_types:
        code = code_of_value[work_type.value]
        group = RowGroup(int(rows_by_code[code]), float(hours_by_code[code]), work_type.descriptions, work_type.meaning)
        groups.append(replace(group, work_type=work_type.value, planned_sign=work_type.planned_sign))
    if not mapping.headers(Role.TYPE):
        groups.append(_group_of_rows(is_listed & (described == ""), hours, descriptions, "failure"))
    for work in DescribedWork:
        if (rows := is_listed & (described == work.value)).any():
            group = _group_of_rows(rows, hours, descriptions, mapping.described_work.get(work, "failure"))
            groups.append(replace(group, described_as=work))
    return tuple(groups)


def with_group_marked(mapping: Mapping, group: RowGroup, meaning: str) -> Mapping:
    """Return the mapping after the user has marked one group as "failure", "preventive" or "ignore"."""
    if group.described_as:
        mapping = replace(mapping, described_work=mapping.described_work | {group.described_as: meaning})
        return mapping if mapping.headers(Role.TYPE) else mapping.with_settled(Role.TYPE)
    if group.work_type is None:
        return mapping
    return with_work_type_marked(mapping, group.work_type, meaning)


def with_work_type_marked(mapping: Mapping, value: str, meaning: str) -> Mapping:
    """Return the mapping with this meaning for a work type, in place of whatever was said of any spelling of it."""
    folded = fold_name(value)
    others = {other: told for other, told in mapping.work_types.items() if fold_name(other) != folded}
    failure_types = mapping.failure_types
    if meaning != "failure":
        failure_types = tuple(other for other in failure_types if fold_name(other) != folded)
    changed = replace(mapping, work_types=others | {value: meaning}, failure_types=failure_types)
    return changed.with_settled(QuestionTopic.CODING)


def with_only_breakdown(mapping: Mapping, chosen: RowGroup, groups: Sequence[RowGroup]) -> Mapping:
    """Return the mapping in which no work type but the chosen one is a breakdown, not even one that is not listed.

    If the rest of the rows is chosen, no described work is a breakdown.
    """
    if chosen.work_type is None:
        return without_described_work(mapping).with_settled(Role.TYPE)
    listed = {group.work_type: group.meaning for group in groups if group.work_type is not None}
    meanings = listed | mapping.work_types
    others = {value: "ignore" if meaning == "failure" else meaning for value, meaning in meanings.items()}
    mapping = replace(mapping, work_types=others, failure_types=(chosen.work_type,))
    return with_work_type_marked(mapping, chosen.work_type, "failure").with_settled(Role.TYPE)


def _meanings_of(values: tuple[str, ...], mapping: Mapping, has_blank: bool) -> Texts:
    """Return the meaning of each work type. The first is the blank, which bears on the others only if it occurs."""
    if not mapping.headers(Role.TYPE):
        return np.array(["failure"], dtype=object)
    classified = classify_work_types(values if has_blank else values[1:], mapping)
    return np.array([classified[value].meaning if value in classified else "" for value in values], dtype=object)


def _are_filtered_out(reader: ColumnReader) -> Bools:
    is_filtered = np.zeros(len(reader.table), dtype=bool)
    for header, values in reader.mapping.excluded.items():
        is_filtered |= are_among(reader.text(reader.table.require_header(header)), values)
    return is_filtered


def _described_work(guess: Guess, descriptions: Texts, is_breakdown: Bools) -> Texts:
    """Return for each event the DescribedWork under which it is offered, or ""."""
    described = np.full(len(descriptions), "", dtype=object)
    progress = guess.survey.progress
    if not guess.mapping.described_work:
        work_type = guess.headers(Role.TYPE)
        if guess.headers(Role.DESCRIPTION) in ((), work_type) or not is_breakdown.any():
            return described
        sample = described_work_of(sample_evenly(descriptions[is_breakdown], _SAMPLED_DESCRIPTIONS), progress)
        if np.mean(sample != "") < (_LEAST_DESCRIBED_SHARE_BESIDE_TYPES if work_type else _LEAST_DESCRIBED_SHARE):
            return described
    described[is_breakdown] = described_work_of(descriptions[is_breakdown], progress)
    return described


def _group_of_rows(rows: Bools, hours: Floats, descriptions: Texts, meaning: str) -> RowGroup:
    counts = Counter(text for text in descriptions[rows] if text)
    commonest = [" ".join(text.split()) for text, _ in counts.most_common(_DESCRIPTIONS_SHOWN)]
    shortened = tuple(phrases.shortened(text, _MAX_DESCRIPTION_LENGTH) for text in commonest)
    (total_hours,) = add_up_by(np.zeros(np.count_nonzero(rows), dtype=np.int64), hours[rows], 1)
    return RowGroup(int(rows.sum()), float(total_hours), shortened, meaning)
