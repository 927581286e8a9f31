"""What a field's caption and values say about it: whether it can be a cause, and whether its numbers are amounts."""

import re

import numpy as np

from engine.arrays import Floats
from engine.importing.guessing.headers import terms_of
from engine.text.words import month_numbers, words_of

_OF_THE_ORDER = frozenset(
    ("cause", "mode", "failure", "action", "repair", "status", "priority", "closed", "created", "changed", "wait")
) | {"stop", "duration", "cost", "loss", "end", "trade", "unplanned", "order"}
_CODES = frozenset(
    {"number", "model", "kind", "place", "line", "shift", "machine", "vehicle", "unit", "person", "name"}
)
_SHIFT = re.compile(r"\b(shift|schicht|turno|quart\b|ploeg|zmiana|смена|vardiya)|班次|班组|근무조")
_ON_DUTY = re.compile(r"\b(crew|team|operat[oe]u?r|operador|driver|bediener|weather|wetter)s?\b")
_MAKER_OR_OWNER = re.compile(
    r"\b(supplier|vendor|owner|customer|lieferant|proveedor|fornecedor|fournisseur|fornitore|leverancier|dostawca|"
    r"tedarikci|поставщик|manufacturer|make|brand|hersteller|fabricant|marque|marca)|供应商"
)
_BATCH = re.compile(r"batch|lot|lote|charge|cavity|rig|oven|bay|hall")
_NUMBER = re.compile(r"[-+]?(0|[1-9]\d*)([.,]\d+)?(e[-+]?\d\d?)?", re.IGNORECASE)
_DATE = re.compile(r"\d+([-/.])\d+\1\d+.*|(19|20)\d\d[-/][01]\d|\d+[- ](?P<after>\w{3})|(?P<before>\w{3})[- ]\d+")


def describes_the_order(caption: str) -> bool:
    """The cause, the action, the technician, the priority, the status: all are written down after the failure."""
    terms, words = terms_of(caption), words_of(caption)
    is_repairer = "person" in terms and not (
        _MAKER_OR_OWNER.search(words) or _ON_DUTY.search(words) or is_shift(caption)
    )
    return is_repairer or not terms.isdisjoint(_OF_THE_ORDER)


def describes_the_job(caption: str) -> bool:
    """Of a field that changes from failure to failure. There, a part is the one that failed."""
    is_of_the_job = not terms_of(caption).isdisjoint({"part", "work", "text"}) and not is_circumstance(caption)
    return is_of_the_job or describes_the_order(caption)


def is_a_name(caption: str) -> bool:
    return not terms_of(caption).isdisjoint({"serial", "text", "key"})


def is_shift(caption: str) -> bool:
    return bool(_SHIFT.search(words_of(caption)))


def is_circumstance(caption: str) -> bool:
    """Where, with what or with whom the asset was running."""
    terms = terms_of(caption)
    is_setting = not terms.isdisjoint({"place", "line", "model"}) and terms.isdisjoint({"work", "part"})
    return is_setting or is_shift(caption) or bool(_ON_DUTY.search(words_of(caption)))


def names_a_kind(caption: str) -> bool:
    terms = terms_of(caption) - {"name", "number"}
    if _MAKER_OR_OWNER.search(words_of(caption)):
        return False
    return "kind" in terms or bool(terms and terms <= {"machine", "vehicle", "unit", "system", "part", "model"})


def are_dates(values: tuple[str, ...]) -> bool:
    def is_date(value: str) -> bool:
        found = _DATE.fullmatch(value)
        month = found and (found["after"] or found["before"])
        return bool(found) and (not month or month.lower() in month_numbers())

    return 2 * sum(map(is_date, values[:200])) > len(values[:200])


def as_numbers(values: tuple[str, ...]) -> Floats:
    """NaN for a text."""
    return np.array([float(own.replace(",", ".")) if _NUMBER.fullmatch(own) else np.nan for own in values])


def numbers_are_codes(caption: str) -> bool:
    """'Line' and 'Batch no' hold codes. 'Line speed' does not, nor does a bare 'Number', which is a count."""
    words = words_of(caption).split()
    is_code = [
        bool(_BATCH.fullmatch(word) or (terms_of(word) and terms_of(word) <= _CODES | {"planned"})) for word in words
    ]
    if len(words) == 1:
        return is_code[0] and words[0] != "number"
    return all(is_code) or not terms_of(words[-1]).isdisjoint({"number", "kind"})
