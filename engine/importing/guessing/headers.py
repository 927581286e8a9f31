"""What a caption says for or against each role, in points: 5 for a caption that is known whole, 3 for a fair hint."""

import re
from functools import cache, lru_cache

from engine.text.words import ranked, topics, words_of

KNOWN = 5.0
_CONTAINED = 3.0
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_REPEAT_NUMBER = re.compile(r"(?: \(\d+\)|\.\d)$")
_NUMBER_SIGN = re.compile(r"№|#|\b[Nn]\.? ?[°º]")
_GLUED_DIGITS = re.compile(r"(?<=[^\W\d])\d+")
_UNNAMED = re.compile(r"(Column|Unnamed:|Spalte|Colonne|Columna|Coluna) ?([A-Z]{1,3}|\d+)")


def _weights(text: str) -> tuple[tuple[frozenset[str], float], ...]:
    """'machine vehicle 4; kind -3': each group counts once, however many of its terms the caption has."""
    groups = (part.split() for part in text.split(";"))
    return tuple((frozenset(group[:-1]), float(group[-1])) for group in groups)


# The terms are those of the word lists.
_WEIGHTS = {
    role: _weights(text)
    for role, text in {
        "asset": "machine vehicle 4; serial 3.4; unit 2.4; line 1.6; place 0.8; number 0.3; name 0.2; kind model -4; "
        "part -1.5; text -1; person status priority action cost rate meter order shift quantity -4; cause mode -4; "
        "date duration -2; key -2.5",
        "start": "date time 2; start 1.5; failure stop 1.5; created 1; order 0.5; actual 0.3; repair -0.5; end -3; "
        "closed -2.5; wait -2; planned -2; installed changed -5; machine -0.5",
        "end": "end 3; closed 2; failure stop repair 1; actual 0.5; start -2; planned installed changed created -5",
        "downtime": "stop 3.5; duration 2.5; failure repair loss 1; work order actual -0.8; "
        "unplanned 0.5; total 0.3; planned -4; "
        "cost price rate meter wait installed number kind cause quantity shift status -6; share person -3; "
        "start end date -3",
        "cost": "cost 3.5; price 1.5; total actual 1; share -0.4; planned rate installed kind number -5; time -1",
        "type": "work order repair 2; kind 1.5; planned unplanned 1; cause 1; stop 0.7; number -0.3; "
        "status -1; text name action -1; "
        "machine vehicle unit serial model person place priority action part line shift -4; mode -2",
        "mode": "failure 3; cause 3.3; mode 1.5; part 2.8; trade 2.8; system 1.4; "
        "kind 0.7; stop 0.4; number -0.3; text -0.6; "
        "place person status priority action date time cost rate order model serial shift quantity -4; "
        "machine vehicle work -1.5; key -2.5",
        "description": "text 3; name 1.2; failure work order repair stop cause 1; action 0.6; "
        "machine vehicle unit place person model status priority kind part number -2.5; planned -1",
        "order": "order 3; number 1; failure work 1; created -0.5; "
        "kind status text date person priority planned cost machine vehicle part place name cause mode -4; key -2.5",
        "age": "stop repair share wait end shift rate cost -6",
        "count": "quantity 1.5",
        "unit": "unit 1.5",
        "group": "number person work -3",
    }.items()
}
_ROLES_BY_TERMS = ("asset", "start", "end", "downtime", "cost", "type", "mode", "description", "order")


@lru_cache(maxsize=4096)
def terms_of(caption: str) -> frozenset[str]:
    """What its words speak of: 'REPAIR_DATE' gives repair and date."""
    if is_unnamed(caption):
        return frozenset()
    caption = _REPEAT_NUMBER.sub("", caption).replace("%", " percent ")
    caption = _NUMBER_SIGN.sub(" no ", caption)
    return topics("terms", _GLUED_DIGITS.sub(" ", caption))


@lru_cache(maxsize=65536)
def caption_evidence(role: str, caption: str) -> float:
    terms = terms_of(caption)
    points = [weight for group, weight in _WEIGHTS.get(role, ()) if not group.isdisjoint(terms)]
    against = sum(weight for weight in points if weight < 0)
    # Two names for one thing, as in "Machine serial number", are hardly better than one.
    best, *others = sorted((weight for weight in points if weight > 0), reverse=True) or [0.0]
    score = best + sum(weight if weight <= 1.5 and role != "asset" else min(weight, 0.3) for weight in others) + against
    whole, words = _whole_forms(caption)
    if role == "asset" and terms >= {"machine", "place"}:
        return KNOWN - 1.4  # a functional location stands in where no equipment is named
    if (rank := _known(role).get(whole)) is not None:
        return max(KNOWN - rank / 60, score + 0.3)
    if (rank := _known(role).get(words.replace(" ", ""))) is not None:
        return max(KNOWN - 0.2 - rank / 60 + min(against + 2, 0) * (role in _ROLES_BY_TERMS), score)
    if role not in _ROLES_BY_TERMS and (within := _phrases_within(role, words)):
        return _CONTAINED + max(phrase.count(" ") for phrase in within) / 4 - words.count(" ") / 20 + against
    return score


@lru_cache(maxsize=4096)
def is_known(caption: str) -> bool:
    """Whether it is the whole of a usual caption."""
    return any(_whole_forms(caption)[1].replace(" ", "") in _known(role) for role in ranked("captions"))


def is_unnamed(caption: str) -> bool:
    return bool(_UNNAMED.fullmatch(caption))


def is_understood(caption: str) -> bool:
    return bool(terms_of(caption)) or is_known(caption)


@cache
def _known(role: str) -> dict[str, int]:
    return {phrase.replace(" ", ""): rank for phrase, rank in ranked("captions").get(role, {}).items()}


@lru_cache(maxsize=4096)
def _whole_forms(caption: str) -> tuple[str, str]:
    """Its letters, and its words without what stands in brackets."""
    return words_of(caption).replace(" ", ""), words_of(_BRACKETS.sub(" ", caption)) or words_of(caption)


def _phrases_within(role: str, words: str) -> list[str]:
    return [phrase for phrase in ranked("captions").get(role, ()) if len(phrase) > 2 and f" {phrase} " in f" {words} "]
