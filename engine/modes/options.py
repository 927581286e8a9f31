"""The modes that a description could have, the most fitting first."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from engine.modes.proposal import SURE, Basis
from engine.modes.spelling import is_variant
from engine.modes.vocabulary import Mention, Reading

CERTAIN = 0.9  # a grade, where the model's confidence is a probability

Key = tuple[str, ...] | str  # concepts, or a term


class Option(NamedTuple):
    key: Key
    confidence: float
    evidence: str


class Terms:
    """Of two in one text, the earlier in this list counts."""

    def __init__(self, terms: Sequence[str]) -> None:
        self._terms = terms
        self._places = lru_cache(maxsize=200_000)(self._places_of)

    def options(self, reading: Reading) -> list[Option]:
        places = {place for word in reading.unlisted for place in self._places(word)} if self._terms else ()
        return [Option(self._terms[place], SURE, self._terms[place]) for place in sorted(places)]

    def _places_of(self, word: str) -> tuple[int, ...]:
        return tuple(place for place, term in enumerate(self._terms) if is_variant(word, term))


def listed_options(reading: Reading, basis: Basis) -> list[Option]:
    problems = [_option(own, not place) for place, own in enumerate(reading.problems)] if basis != Basis.PART else []
    parts = [_option(own, not place) for place, own in enumerate(reading.parts)] if basis != Basis.PROBLEM else []
    if not (problems and parts):
        return problems or parts
    part, problem = parts[0], problems[0]
    pair = Option(
        (*part.key, *problem.key), min(part.confidence, problem.confidence), f"{part.evidence}, {problem.evidence}"
    )
    return [pair, part, *problems, *parts[1:]]


def _option(mention: Mention, is_first: bool) -> Option:
    return Option((mention.concept,), CERTAIN if is_first and mention.is_certain else SURE, mention.written)
