"""What the header and the values of a field say: whether it can drive failures, and whether its numbers are amounts.

The topics of a header are keys of the sections [terms] and [fields] in resources/words.
"""

import re

import numpy as np

from engine.arrays import Floats
from engine.text.headers import header_terms
from engine.text.normalizing import normalize_words
from engine.text.word_lists import month_numbers, section_matcher

# These sets hold keys of [terms].
_WORK_ORDER_TERMS = frozenset(
    {"cause", "mode", "failure", "action", "repair", "status", "priority", "closed", "created", "changed", "wait"}
    | {"stop", "duration", "cost", "loss", "end", "trade", "unplanned", "order"}
)
_CODE_TERMS = frozenset(
    {"number", "model", "kind", "place", "line", "shift", "machine", "vehicle", "unit", "person", "name", "planned"}
)
_EQUIPMENT_TERMS = frozenset({"machine", "vehicle", "unit", "system", "part", "model"})

_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*)([.,]\d+)?(e[-+]?\d\d?)?", re.IGNORECASE)
_DATE = re.compile(
    r"""
    \d+([-/.])\d+\1\d+.*              # 31.12.2024, perhaps with a time
    | (19|20)\d\d[-/][01]\d           # 2024-12
    | \d+[- ](?P<month_last>\w{3})    # 31-Dec
    | (?P<month_first>\w{3})[- ]\d+   # Dec 24
    """,
    re.VERBOSE,
)
_DATE_SAMPLE_SIZE = 200  # values; enough to tell whether most of them are dates


def describes_work_order(header: str) -> bool:
    """Return whether a field is about the work order: its cause, action, technician, priority or status.

    All of these are written down after the failure, so they cannot have caused it.
    """
    terms = header_terms(header)
    names_repairer = "person" in terms and _field_topics(header).isdisjoint({"maker_or_owner", "on_duty", "shift"})
    return names_repairer or not terms.isdisjoint(_WORK_ORDER_TERMS)


def describes_repair(header: str) -> bool:
    """Return whether a field that changes from failure to failure is about the repair.

    In such a field, a part is the part that failed.
    """
    names_work_or_part = not header_terms(header).isdisjoint({"part", "work", "text"})
    return (names_work_or_part and not is_circumstance(header)) or describes_work_order(header)


def holds_identifiers(header: str) -> bool:
    """Return whether a field holds serial numbers, keys or free text, which form no groups."""
    return not header_terms(header).isdisjoint({"serial", "text", "key"})


def is_shift(header: str) -> bool:
    """Return whether a field holds the work shift."""
    return "shift" in _field_topics(header)


def is_circumstance(header: str) -> bool:
    """Return whether a field says where, with what or with whom the asset was running."""
    terms = header_terms(header)
    is_setting = not terms.isdisjoint({"place", "line", "model"}) and terms.isdisjoint({"work", "part"})
    return is_setting or not _field_topics(header).isdisjoint({"shift", "on_duty"})


def names_equipment_kind(header: str) -> bool:
    """Return whether a field says what kind of equipment an asset is. Its maker or owner is no kind."""
    if "maker_or_owner" in _field_topics(header):
        return False
    terms = header_terms(header) - {"name", "number"}
    return "kind" in terms or (bool(terms) and terms <= _EQUIPMENT_TERMS)


def are_dates(values: tuple[str, ...]) -> bool:
    """Return whether more than half of the first values are dates or months."""
    sample = values[:_DATE_SAMPLE_SIZE]
    return sum(map(_is_date, sample)) > len(sample) / 2


def as_numbers(values: tuple[str, ...]) -> Floats:
    """Return the values as numbers, with NaN for a text. A code such as '007' is a text."""
    return np.array([float(value.replace(",", ".")) if _NUMBER.fullmatch(value) else np.nan for value in values])


def numbers_are_codes(header: str) -> bool:
    """Return whether the numbers in a field are names, and not amounts.

    'Line' and 'Batch no' hold codes. 'Line speed' does not, nor does a bare 'Number', which is a count.
    """
    words = normalize_words(header).split()
    if len(words) == 1:
        return _names_a_code(words[0]) and words[0] != "number"
    return all(map(_names_a_code, words)) or not header_terms(words[-1]).isdisjoint({"number", "kind"})


def _field_topics(header: str) -> frozenset[str]:
    """Return the keys of [fields] whose words occur in a header."""
    return section_matcher("fields").find_keys(normalize_words(header))


def _names_a_code(word: str) -> bool:
    terms = header_terms(word)
    return "batch" in _field_topics(word) or (bool(terms) and terms <= _CODE_TERMS)


def _is_date(value: str) -> bool:
    match = _DATE.fullmatch(value)
    if not match:
        return False
    month_name = match["month_last"] or match["month_first"]
    return not month_name or month_name.lower() in month_numbers()
