"""What a column's header says for or against each role, in points.

A header that the word lists know as a whole gets about 5 points. Any other header is judged by its terms. A term is
what a word speaks of, in any language: 'Equipment' and 'Máquina' both have the term "machine".
"""

import re
from enum import StrEnum
from functools import cache, lru_cache

from engine.importing.mapping import Role
from engine.text.headers import header_terms
from engine.text.normalizing import normalize_words
from engine.text.word_lists import ranked_phrases

KNOWN_HEADER_POINTS = 5.0  # the points of the first header in a role's word list


class HeaderMeaning(StrEnum):
    """What a header can name, apart from a role. Like each role, each has a list under [headers] in resources/words."""

    GAP = "gap"  # the time between failures
    STATUS = "status"
    CENSORED = "censored"
    YEAR = "year"
    MONTH = "month"
    DAY = "day"


DATE_PARTS = (HeaderMeaning.YEAR, HeaderMeaning.MONTH, HeaderMeaning.DAY)

# For each role: groups of terms, and their points. A group counts once, however many of its terms the header has.
# The words of each term are under [terms] in resources/words.
TERM_WEIGHTS: dict[Role | HeaderMeaning, dict[str, float]] = {
    Role.ASSET: {
        "machine vehicle": +4.0,
        "serial": +3.4,
        "unit": +2.4,  # Pump, Turbine, Work centre
        "line": +1.6,
        "place": +0.8,
        "number": +0.3,
        "name": +0.2,
        "kind model": -4.0,  # Machine type
        "part": -1.5,
        "text": -1.0,
        "person status priority action cost rate meter order shift quantity": -4.0,
        "cause mode": -4.0,
        "date duration": -2.0,
        "key": -2.5,  # a database key
    },
    Role.START: {
        "date time": +2.0,
        "start": +1.5,
        "failure stop": +1.5,
        "created": +1.0,
        "order": +0.5,
        "actual": +0.3,
        "repair": -0.5,  # the repair begins after the failure
        "end": -3.0,
        "closed": -2.5,
        "wait": -2.0,  # Response time
        "planned": -2.0,
        "installed changed": -5.0,
        "machine": -0.5,
    },
    Role.END: {
        "end": +3.0,
        "closed": +2.0,
        "failure stop repair": +1.0,
        "actual": +0.5,
        "start": -2.0,
        "planned installed changed created": -5.0,
    },
    Role.DOWNTIME: {
        "stop": +3.5,
        "duration": +2.5,
        "failure repair loss": +1.0,
        "work order actual": -0.8,  # Actual work is labour
        "unplanned": +0.5,
        "total": +0.3,
        "planned": -4.0,
        "cost price rate meter wait installed number kind cause quantity shift status": -6.0,
        "share person": -3.0,  # Labour hours
        "start end date": -3.0,
    },
    Role.COST: {
        "cost": +3.5,
        "price": +1.5,
        "total actual": +1.0,
        "share": -0.4,  # one part of the cost, such as labour
        "planned rate installed kind number": -5.0,
        "time": -1.0,
    },
    Role.TYPE: {
        "work order repair": +2.0,
        "kind": +1.5,
        "planned unplanned": +1.0,
        "cause": +1.0,
        "stop": +0.7,
        "number": -0.3,
        "status": -1.0,
        "text name action": -1.0,
        "machine vehicle unit serial model person place priority action part line shift": -4.0,
        "mode": -2.0,
    },
    Role.MODE: {
        "failure": +3.0,
        "cause": +3.3,
        "mode": +1.5,
        "part": +2.8,
        "trade": +2.8,  # mechanical or electrical
        "system": +1.4,
        "kind": +0.7,
        "stop": +0.4,
        "number": -0.3,  # a name says more than its code
        "text": -0.6,
        "place person status priority action date time cost rate order model serial shift quantity": -4.0,
        "machine vehicle work": -1.5,
        "key": -2.5,
    },
    Role.DESCRIPTION: {
        "text": +3.0,
        "name": +1.2,
        "failure work order repair stop cause": +1.0,
        "action": +0.6,
        "machine vehicle unit place person model status priority kind part number": -2.5,
        "planned": -1.0,
    },
    Role.ORDER: {
        "order": +3.0,
        "number": +1.0,
        "failure work": +1.0,
        "created": -0.5,
        "kind status text date person priority planned cost machine vehicle part place name cause mode": -4.0,
        "key": -2.5,
    },
    Role.AGE: {"stop repair share wait end shift rate cost": -6.0},
    Role.COUNT: {"quantity": +1.5},
    Role.UNIT: {"unit": +1.5},
    Role.GROUP: {"number person work": -3.0},
}

# The other roles have few terms or none, so they look for one of their known headers within a longer header.
_ROLES_JUDGED_BY_TERMS = (
    Role.ASSET,
    Role.START,
    Role.END,
    Role.DOWNTIME,
    Role.COST,
    Role.TYPE,
    Role.MODE,
    Role.DESCRIPTION,
    Role.ORDER,
)
_ALL_MEANINGS: tuple[Role | HeaderMeaning, ...] = (*Role, *HeaderMeaning)

_STRONGEST_QUALIFIER = 1.5  # a term with no more points only qualifies another one, as "total" does "cost"
_SECOND_NAME_POINTS = 0.3  # two names for one thing, as in 'Machine serial number', are hardly better than one
_FUNCTIONAL_LOCATION_POINTS = KNOWN_HEADER_POINTS - 1.4  # it stands in for the asset where no equipment is named
_RANKS_PER_POINT = 60  # a known header loses a little for each place that it is down its list
_KNOWN_OVER_TERMS = 0.3  # a known header always beats an unknown one with the same terms
_BRACKETS_PENALTY = 0.2  # for a header that is known only without what stands in its brackets
_FORGIVEN_IN_BRACKETS = 2.0  # the points against such a header that are not counted
_CONTAINED_POINTS = 3.0  # for a known header within a longer one
_LONGEST_CHANCE_MATCH = 2  # letters; such a short known header turns up in longer ones by chance

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")


@lru_cache(maxsize=65536)
def header_evidence(role: Role | HeaderMeaning, header: str) -> float:
    """Return the header's points for a role: about 5 if it is known, 3 for a fair hint, and below 0 if against."""
    terms = header_terms(header)
    if role == Role.ASSET and terms >= {"machine", "place"}:
        return _FUNCTIONAL_LOCATION_POINTS
    in_favour, against = _points_of_terms(role, terms)
    by_terms = in_favour + against

    letters, words = _letters_and_unbracketed_words(header)
    rank = _known_headers(role).get(letters)
    if rank is not None:
        return max(KNOWN_HEADER_POINTS - rank / _RANKS_PER_POINT, by_terms + _KNOWN_OVER_TERMS)

    rank = _known_headers(role).get(words.replace(" ", ""))
    if rank is not None:
        points = KNOWN_HEADER_POINTS - _BRACKETS_PENALTY - rank / _RANKS_PER_POINT
        if role in _ROLES_JUDGED_BY_TERMS:
            points += min(against + _FORGIVEN_IN_BRACKETS, 0)  # as for 'Cost (planned)'
        return max(points, by_terms)

    if role not in _ROLES_JUDGED_BY_TERMS and (phrases := _known_headers_within(role, words)):
        # The more of the header the known phrase covers, the better.
        further_words_known = max(phrase.count(" ") for phrase in phrases)
        return _CONTAINED_POINTS + further_words_known / 4 - words.count(" ") / 20 + against
    return by_terms


@lru_cache(maxsize=4096)
def is_known_header(header: str) -> bool:
    """Return whether the header, apart from its brackets, is in the word list of any role."""
    _, words = _letters_and_unbracketed_words(header)
    return any(words.replace(" ", "") in _known_headers(role) for role in _ALL_MEANINGS)


def is_understood(header: str) -> bool:
    """Return whether the word lists know the header, or any word in it."""
    return bool(header_terms(header)) or is_known_header(header)


def _points_of_terms(role: Role | HeaderMeaning, terms: frozenset[str]) -> tuple[float, float]:
    """Return the points in favour of the role, and those against it. Only the best term in favour counts in full."""
    weights = [weight for group, weight in TERM_WEIGHTS.get(role, {}).items() if not terms.isdisjoint(group.split())]
    against = sum(weight for weight in weights if weight < 0)
    in_favour = sorted((weight for weight in weights if weight > 0), reverse=True)
    if not in_favour:
        return 0.0, against
    return in_favour[0] + sum(_points_of_further_term(role, weight) for weight in in_favour[1:]), against


def _points_of_further_term(role: Role | HeaderMeaning, weight: float) -> float:
    """Return what a term adds beside a better one. In the header of an asset, every term is a name for it."""
    if weight <= _STRONGEST_QUALIFIER and role != Role.ASSET:
        return weight
    return min(weight, _SECOND_NAME_POINTS)


@cache
def _known_headers(role: Role | HeaderMeaning) -> dict[str, int]:
    """Return the role's known headers without spaces, each with its place in its word list."""
    return {phrase.replace(" ", ""): rank for phrase, rank in ranked_phrases("headers").get(role, {}).items()}


@lru_cache(maxsize=4096)
def _letters_and_unbracketed_words(header: str) -> tuple[str, str]:
    """Return ('downtimeh', 'down time') for 'Down time (h)'."""
    words = normalize_words(header)
    return words.replace(" ", ""), normalize_words(_BRACKETS.sub(" ", header)) or words


def _known_headers_within(role: Role | HeaderMeaning, words: str) -> list[str]:
    known = ranked_phrases("headers").get(role, ())
    return [phrase for phrase in known if len(phrase) > _LONGEST_CHANCE_MATCH and f" {phrase} " in f" {words} "]
