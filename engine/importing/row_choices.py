"""States which rows a mapping counts, as plain facts for the reader of a report."""

from engine.importing.mapping import DESCRIBED_WORK_LABELS, Layout, Mapping, Merge
from engine.text import phrases

_MOST_VALUES_NAMED = 8
_MAX_VALUE_LENGTH = 40  # characters
_LABELS_OF_MEANINGS = {
    "failure": "Types counted as failures",
    "preventive": "Planned types",
    "ignore": "Types left out",
}
_TEXTS_OF_MERGES = {Merge.ORDER: "the rows of one order", Merge.IDENTICAL: "identical rows"}


def describe_row_choices(mapping: Mapping) -> list[tuple[str, str]]:
    """Return a label and a text for each choice that decides which rows count. A life table states its own coding."""
    lines = []
    meaning_of_type = mapping.work_types | dict.fromkeys(mapping.failure_types, "failure")
    for meaning, label in _LABELS_OF_MEANINGS.items():
        types = [work_type for work_type in meaning_of_type if meaning_of_type[work_type] == meaning]
        if types and mapping.layout is not Layout.LIVES:
            lines.append((label, _listed(types, "and")))
    left_out = describe_filters(mapping)
    left_out += [
        f"rows described as {DESCRIBED_WORK_LABELS[work]}"
        for work, meaning in mapping.described_work.items()
        if meaning != "failure"
    ]
    if mapping.needs_downtime:
        left_out.append("rows with no downtime")
    if left_out:
        lines.append(("Not counted", phrases.listing(left_out)))
    if mapping.merge in _TEXTS_OF_MERGES:
        lines.append(("Counted once", _TEXTS_OF_MERGES[mapping.merge]))
    return lines


def describe_filters(mapping: Mapping) -> list[str]:
    """Return a phrase for each filter of the mapping, such as 'rows in which Status is Cancelled'."""
    return [f"rows in which {header} is {_listed(list(values), 'or')}" for header, values in mapping.excluded.items()]


def _listed(values: list[str], joiner: str) -> str:
    names = [phrases.shortened(value, _MAX_VALUE_LENGTH) or "(blank)" for value in values]
    return phrases.listing(names, _MOST_VALUES_NAMED, joiner)
