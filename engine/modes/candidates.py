"""The modes that one description could have, the best fitting first."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from engine.modes.descriptions.spelling import is_variant
from engine.modes.descriptions.vocabulary import DescriptionContent, Mention
from engine.modes.proposal import SURE_CONFIDENCE, ModeBasis

_CERTAIN_CONFIDENCE = 0.9  # for a first choice that is named outright; a grade, and no probability
_CACHED_WORDS = 200_000

ModeKey = tuple[str, ...] | str  # one or two concepts of the vocabulary, or a frequent term


class ModeCandidate(NamedTuple):
    """A mode that a description could have."""

    key: ModeKey
    confidence: float
    evidence: str  # the words that name it


class TermFinder:
    """Finds a log's frequent terms in its descriptions."""

    def __init__(self, terms: Sequence[str]) -> None:
        self._terms = terms
        self._matching_terms = lru_cache(maxsize=_CACHED_WORDS)(self._find_matching_terms)

    def candidates(self, content: DescriptionContent) -> list[ModeCandidate]:
        """Return a candidate for each term among a description's unlisted words, in the order of the terms."""
        if not self._terms:
            return []
        indexes = {index for word in content.unlisted_words for index in self._matching_terms(word)}
        return [ModeCandidate(self._terms[index], SURE_CONFIDENCE, self._terms[index]) for index in sorted(indexes)]

    def _find_matching_terms(self, word: str) -> tuple[int, ...]:
        """Return the indexes of the terms that a word is a form of."""
        return tuple(index for index, term in enumerate(self._terms) if is_variant(word, term))


def vocabulary_candidates(content: DescriptionContent, basis: ModeBasis) -> list[ModeCandidate]:
    """Return the candidates that the vocabulary reads in a description.

    Where both a part and a problem count, their pair comes first.
    """
    problems = _as_candidates(content.problems) if basis != ModeBasis.PART else []
    parts = _as_candidates(content.parts) if basis != ModeBasis.PROBLEM else []
    if not problems:
        return parts
    if not parts:
        return problems
    part, problem = parts[0], problems[0]
    pair = ModeCandidate(
        key=(*part.key, *problem.key),
        confidence=min(part.confidence, problem.confidence),
        evidence=f"{part.evidence}, {problem.evidence}",
    )
    return [pair, part, *problems, *parts[1:]]


def _as_candidates(mentions: tuple[Mention, ...]) -> list[ModeCandidate]:
    candidates = []
    for index, mention in enumerate(mentions):
        confidence = _CERTAIN_CONFIDENCE if index == 0 and mention.is_certain else SURE_CONFIDENCE
        candidates.append(ModeCandidate((mention.concept,), confidence, mention.written))
    return candidates
