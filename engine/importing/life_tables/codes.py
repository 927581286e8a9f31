"""Reads the status column of a life table: F and S, words, or the numeric codes of a statistics package.

A meaning is a key of WORK_TYPE_LABELS. "running" is right censored, "before" is left censored, and "between" is
interval censored. docs/life-tables.md lists the codings.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from engine.importing.mapping import Layout, Mapping, Role
from engine.text.normalizing import normalize_words, plain_letters
from engine.text.word_lists import find_topics, phrase_meanings, word_set

FAILED_MEANINGS = frozenset({"failure", "before", "between"})
INSPECTION_MEANINGS = frozenset({"before", "between"})  # the failure was found later, so its exact age is unknown

_ONE_DIGIT_CODE = re.compile(r"-?\d(?=(?:[.,]0+)?$)")
_LEGEND_PATTERNS = (
    re.compile(r"(?P<code>-?\d) ?(?:=|:|-|if|for) ?(?P<word>[^\W\d][^\d,;/()=]*)"),  # 1 = failed
    re.compile(r"(?P<word>[^\W\d][^\d,;/()=]*) ?[=:] ?(?P<code>-?\d)"),  # failed = 1
)
_TERMS_OF_LAST_LETTER = {"l": ("lower", "bound"), "u": ("upper",), "r": ("upper",)}  # as in HoursL and HoursU
_SURPYVAL_CODES = {-1: "before", 0: "failure", 1: "running", 2: "between"}
_R_INTERVAL_CODES = {0: "running", 1: "failure", 2: "before", 3: "between"}


class StatusCoding(NamedTuple):
    """How the values of a status column are read."""

    meaning_of: dict[str, str]  # a value as written -> its meaning; an unknown value is absent
    is_certain: bool  # the header and the values allow no other reading


def life_terms(header: str) -> frozenset[str]:
    """Return what a header says about lives, as keys of [life_terms] in resources/words/lives.toml."""
    terms = find_topics("life_terms", header)
    if "age" not in terms:
        return terms
    last_word = normalize_words(header).rpartition(" ")[2]
    return terms.union(_TERMS_OF_LAST_LETTER.get(last_word, ()))


@lru_cache(maxsize=4096)
def status_meaning(value: str) -> str:
    """Return the meaning that a value has by itself, or "" if it is unknown."""
    if value in ("+", "*", ">"):
        return "running"
    words = normalize_words(value)
    return phrase_meanings("life_status").get(words) or phrase_meanings("work_types").get(words, "")


def code_of(value: str) -> int | None:
    """Return the one-digit code that a value holds, or None. Yes is 1 and no is 0."""
    if match := _ONE_DIGIT_CODE.match(value):
        return int(match[0])
    word = plain_letters(value)
    if word in word_set("yes"):
        return 1
    if word in word_set("no"):
        return 0
    return None


def are_codes(values: Sequence[str]) -> bool:
    """Return whether there are values, and all but the blank are numeric codes or yes and no."""
    return any(values) and all(code_of(value) is not None for value in values if value)


def are_true_and_false(values: Sequence[str]) -> bool:
    """Return whether the values are T and F. That is how R writes TRUE and FALSE, so F does not mean failed."""
    return {normalize_words(value) for value in values if value} == {"t", "f"}


def read_status_coding(values: Sequence[str], mapping: Mapping) -> StatusCoding:
    """Return the meanings of the distinct values of the mapping's status column."""
    if are_codes(values):
        return _read_numbers(values, mapping)
    if are_true_and_false(values):
        coding = _read_numbers(["0", "1"], mapping)
        digits = {value: "1" if normalize_words(value) == "t" else "0" for value in values if value}
        return StatusCoding({value: coding.meaning_of[digit] for value, digit in digits.items()}, coding.is_certain)
    return _read_words(values)


def _read_words(values: Sequence[str]) -> StatusCoding:
    """Return the coding of words and letters. A single unknown value is the opposite of the known ones."""
    known = {value: status_meaning(value) for value in values if status_meaning(value)}
    # Beside F, an E means the end of observation. Otherwise it means an event, or an exact failure.
    meaning_of_e = "running" if "failure" in known.values() else "failure"
    known |= {value: meaning_of_e for value in values if normalize_words(value) == "e"}
    unknown = [value for value in values if value not in known]
    known_meanings = set(known.values())
    if len(unknown) == 1 and known_meanings in ({"failure"}, {"running"}):
        opposite = "running" if known_meanings == {"failure"} else "failure"
        return StatusCoding(known | {unknown[0]: opposite}, is_certain=unknown[0] == "")
    if "" in unknown and known_meanings >= {"failure", "running"}:
        known[""] = "ignore"
    return StatusCoding(known, is_certain=True)


def _read_numbers(values: Sequence[str], mapping: Mapping) -> StatusCoding:
    """Return the coding of numeric codes, or of yes and no."""
    code_by_value = {value: code for value in values if (code := code_of(value)) is not None}
    codes = set(code_by_value.values())
    is_worded = not any(value[:1].isdigit() for value in values)
    scheme, is_certain = _numbering_scheme(codes, mapping, is_worded)
    meaning_of = {value: scheme[code] for value, code in code_by_value.items()}
    if "" in values:
        # Where rows are only ticked, a blank stands for 0.
        meaning_of[""] = scheme.get(0, "ignore") if codes == {1} else "ignore"
    return StatusCoding(meaning_of, is_certain)


def _numbering_scheme(codes: set[int], mapping: Mapping, is_worded: bool) -> tuple[dict[int, str], bool]:
    """Return the meaning of each code, and whether that is certain. The first convention that fits is used."""
    header = mapping.headers(Role.TYPE)[0]
    if legend := _legend_in(header, codes):
        return legend, True
    is_surpyval = _has_surpyval_headers(mapping)
    if codes == {-1, 1} and not is_surpyval:
        return {-1: "running", 1: "failure"}, False
    if codes <= _SURPYVAL_CODES.keys() and (is_surpyval or -1 in codes):
        return _SURPYVAL_CODES, is_surpyval or _flags_survivors(header)
    if mapping.headers(Role.LAST_GOOD) and codes <= _R_INTERVAL_CODES.keys() and max(codes) > 1:
        has_code_of_r_only = not codes <= _SURPYVAL_CODES.keys()
        if _flags_survivors(header) and not has_code_of_r_only:
            return _SURPYVAL_CODES, False
        return _R_INTERVAL_CODES, has_code_of_r_only
    if codes <= {0, 1}:
        scheme = {0: "failure", 1: "running"} if _flags_survivors(header) else {0: "running", 1: "failure"}
        return scheme, _header_settles_flag(mapping, is_worded)
    # In R and in Minitab the survivors have the lowest code. Several other codes are causes of failure.
    scheme = dict.fromkeys(codes, "failure")
    if len(codes) > 1:
        scheme[min(codes)] = "running"
    return scheme, codes == {1, 2} and _has_r_headers(mapping)


def _legend_in(header: str, codes: set[int]) -> dict[int, str]:
    """Return the codes that a header explains, as in 'Status (1 = failed, 0 = suspended)', or {}.

    If there are two codes, it is enough that the header explains one.
    """
    possible_codes = {0, 1} if codes <= {0, 1} else codes
    for pattern in _LEGEND_PATTERNS:
        legend = {}
        for match in pattern.finditer(header):
            if meaning := status_meaning(match["word"].strip()):
                legend[int(match["code"])] = meaning
        unexplained = possible_codes - legend.keys()
        if len(legend) == 1 and len(unexplained) == 1:
            legend[unexplained.pop()] = "failure" if "running" in legend.values() else "running"
        if codes <= legend.keys():
            return legend
    return {}


def _flags_survivors(header: str) -> bool:
    """Return whether a 1 under this header marks a survivor, as under Suspended or Censor."""
    terms = life_terms(header)
    return "survived" in terms or ("censor" in terms and "failed" not in terms)


def _header_settles_flag(mapping: Mapping, is_worded: bool) -> bool:
    """Return whether the header makes clear which of 0 and 1 is a failure.

    Under Censor the packages disagree about 0 and 1, but yes and no are clear.
    """
    header = mapping.headers(Role.TYPE)[0]
    terms = life_terms(header)
    if terms & {"survived", "failed"} or ("censor" in terms and is_worded):
        return True
    is_status_of_repair_log = normalize_words(header) == "status" and mapping.layout is not Layout.LIVES
    return is_status_of_repair_log or _has_r_headers(mapping)


def _has_surpyval_headers(mapping: Mapping) -> bool:
    return _words_in_header(mapping, Role.AGE) in ("x", "xr") and normalize_words(mapping.headers(Role.TYPE)[0]) == "c"


def _has_r_headers(mapping: Mapping) -> bool:
    has_time_header = _words_in_header(mapping, Role.AGE) in word_set("r_time_headers")
    return has_time_header and normalize_words(mapping.headers(Role.TYPE)[0]) == "status"


def _words_in_header(mapping: Mapping, role: Role) -> str:
    """Return the words in the header of a role, or "" unless the role has exactly one column."""
    headers = mapping.headers(role)
    return normalize_words(headers[0]) if len(headers) == 1 else ""
