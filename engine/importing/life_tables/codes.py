"""What the values of a life table's status column mean: F and S, words, or the numbers of one package or another."""

import re
from collections.abc import Sequence
from functools import lru_cache

from engine.importing.mapping import Layout, Mapping
from engine.text.names import plain_letters
from engine.text.words import meanings, topics, word_set, words_of

Meanings = dict[str, str]  # a value as written -> a key of WORK_TYPE_LABELS
_CODE = re.compile(r"-?\d(?=(?:[.,]0+)?$)")
_LEGENDS = (
    re.compile(r"(?P<code>-?\d) ?(?:=|:|-|if|for) ?(?P<word>[^\W\d][^\d,;/()=]*)"),
    re.compile(r"(?P<word>[^\W\d][^\d,;/()=]*) ?[=:] ?(?P<code>-?\d)"),
)
_EDGE_LETTERS = {"l": ("lower", "bound"), "u": ("upper",), "r": ("upper",)}
_SURPYVAL = {-1: "before", 0: "failure", 1: "running", 2: "between"}
_R_INTERVAL = {0: "running", 1: "failure", 2: "before", 3: "between"}


def life_terms(caption: str) -> frozenset[str]:
    terms = topics("life_terms", caption)
    edge = _EDGE_LETTERS.get(words_of(caption).rpartition(" ")[2], ()) if "age" in terms else ()  # HoursL and HoursU
    return terms.union(edge)


@lru_cache(maxsize=4096)
def status_word(value: str) -> str:
    """The meaning of one value by itself, or ""."""
    if value in ("+", "*", ">"):
        return "running"
    words = words_of(value)
    return meanings("life_status").get(words) or meanings("work_types").get(words, "")


def code_of(value: str) -> int | None:
    """Yes is 1 and no is 0."""
    if found := _CODE.match(value):
        return int(found[0])
    plain = plain_letters(value)
    return 1 if plain in word_set("yes") else 0 if plain in word_set("no") else None


def are_codes(values: Sequence[str]) -> bool:
    return any(values) and all(code_of(value) is not None for value in values if value)


def read_codes(values: Sequence[str], mapping: Mapping) -> tuple[Meanings, bool]:
    """The meanings of those values that have one, and whether the caption and the values leave no other reading."""
    if are_codes(values):
        return _by_number(values, mapping)
    found = {value: own for value in values if (own := status_word(value))}
    if {words_of(value) for value in values if value} == {"t", "f"}:  # R's TRUE and FALSE
        numbered, is_plain = _by_number(["0", "1"], mapping)
        return {value: numbered[str(int(words_of(value) == "t"))] for value in values if value}, is_plain
    # E is an end beside F, and an event or an exact failure otherwise.
    found |= {v: "running" if "failure" in found.values() else "failure" for v in values if words_of(v) == "e"}
    others, said = [value for value in values if value not in found], set(found.values())
    if len(others) == 1 and said in ({"failure"}, {"running"}):
        return found | {others[0]: "running" if said == {"failure"} else "failure"}, not others[0]
    if "" in others and said >= {"failure", "running"}:
        return found | {"": "ignore"}, True
    return found, True


def _by_number(values: Sequence[str], mapping: Mapping) -> tuple[Meanings, bool]:
    caption = mapping.captions("type")[0]
    terms, ages = life_terms(caption), [words_of(own) for own in mapping.captions("age")]
    codes = {value: code for value in values if (code := code_of(value)) is not None}
    used = set(codes.values())
    is_surpyval = words_of(caption) == "c" and ages in (["x"], ["xr"])
    has_intervals = bool(mapping.captions("last_good"))
    counts_survivors = "survived" in terms or ("censor" in terms and "failed" not in terms)
    if legend := _legend(caption, used):
        scheme, is_plain = legend, True
    elif used == {-1, 1} and not is_surpyval:
        scheme, is_plain = {-1: "running", 1: "failure"}, False
    elif used <= set(_SURPYVAL) and (is_surpyval or -1 in used):
        scheme, is_plain = _SURPYVAL, is_surpyval or counts_survivors
    elif has_intervals and used <= set(_R_INTERVAL) and max(used) > 1:
        scheme, is_plain = (_SURPYVAL, False) if counts_survivors and 3 not in used else (_R_INTERVAL, 3 in used)
    elif used <= {0, 1}:
        scheme = {0: "failure", 1: "running"} if counts_survivors else {0: "running", 1: "failure"}
        is_worded = not any(value[:1].isdigit() for value in values)
        is_plain = not terms.isdisjoint({"survived", "failed"}) or ("censor" in terms and is_worded)
        is_plain |= words_of(caption) == "status" and (_is_written_for_r(ages) or mapping.layout is not Layout.LIVES)
    else:
        # The lowest code is the survivors', in R and in Minitab. Several others are causes of failure.
        scheme = {code: "running" if code == min(used) and len(used) > 1 else "failure" for code in used}
        is_plain = used == {1, 2} and words_of(caption) == "status" and _is_written_for_r(ages)
    found = {value: scheme[code] for value, code in codes.items()}
    if "" in values:
        found[""] = scheme.get(0, "ignore") if used == {1} else "ignore"
    return found, is_plain


def _legend(caption: str, used: set[int]) -> dict[int, str]:
    """As in 'Status (1 = failed, 0 = suspended)'. Of two codes, one is enough."""
    for pattern in _LEGENDS:
        said = {
            int(each["code"]): own for each in pattern.finditer(caption) if (own := status_word(each["word"].strip()))
        }
        if len(said) == 1 and len(rest := (used | {0, 1} if used <= {0, 1} else used) - said.keys()) == 1:
            said[rest.pop()] = "failure" if "running" in said.values() else "running"
        if used <= said.keys():
            return said
    return {}


def _is_written_for_r(ages: list[str]) -> bool:
    return ages in (["time"], ["time2"], ["stop"], ["tstop"], ["futime"])
