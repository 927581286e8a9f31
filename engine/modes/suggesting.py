"""Suggests the best mode for a description under one proposal.

The labels and the fitted classifier are remembered, so labelling again after an edit takes little time.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from engine.modes.candidates import TermFinder, vocabulary_candidates
from engine.modes.descriptions.vocabulary import vocabulary_of
from engine.modes.proposal import NO_LABEL, Examples, LabelSource, ModeBasis, ModeLabel, Proposal, ProposedMode
from engine.progress import Progress

if TYPE_CHECKING:
    from engine.modes.learning.classifier import ModeClassifier

_TEXTS_PER_UPDATE = 2000  # of the progress
# These two limit the confidence for a mode whose only examples were labelled by the vocabulary.
_MIN_BACKGROUND_CONFIDENCE = 0.25  # a fainter likeness is not worth naming
_MAX_BACKGROUND_CONFIDENCE = 0.75  # so that such a label is never sure


def suggest_labels(proposal: Proposal, texts: Sequence[str], progress: Progress) -> list[ModeLabel]:
    """Return a label for each text: from the words of a proposed mode, or else from the classifier."""
    word_labeller = _cached_word_labeller(proposal.basis, proposal.languages, proposal.modes)
    labels = word_labeller.label(texts, progress.part(0, 0.3))
    unlabelled = [text for text, label in zip(texts, labels, strict=True) if label is NO_LABEL]
    example_labeller = _cached_example_labeller(proposal.languages, proposal.examples, proposal.background)
    learned_labels = iter(example_labeller.label(unlabelled, progress.part(0.3, 1)))
    return [next(learned_labels) if label is NO_LABEL else label for label in labels]


class _WordLabeller:
    """Labels the texts that name a proposed mode."""

    def __init__(self, basis: ModeBasis, languages: tuple[str, ...], modes: tuple[ProposedMode, ...]) -> None:
        self._basis = basis
        self._vocabulary = vocabulary_of(languages)
        self._mode_names = {mode.term or mode.concepts: mode.name for mode in modes}
        self._term_finder = TermFinder([mode.term for mode in modes if mode.term])
        self._labels: dict[str, ModeLabel] = {}

    def label(self, texts: Sequence[str], progress: Progress) -> list[ModeLabel]:
        """Return a label for each text, which is NO_LABEL if the text names no proposed mode."""
        new_texts = [text for text in texts if text not in self._labels]
        for start in range(0, len(new_texts), _TEXTS_PER_UPDATE):
            progress.update(start / len(new_texts), "Reading the descriptions")
            for text in new_texts[start : start + _TEXTS_PER_UPDATE]:
                self._labels[text] = self._best_label(text)
        return [self._labels[text] for text in texts]

    def _best_label(self, text: str) -> ModeLabel:
        if not self._mode_names:
            return NO_LABEL
        content = self._vocabulary.read(text)
        for candidate in vocabulary_candidates(content, self._basis) or self._term_finder.candidates(content):
            if candidate.key in self._mode_names:
                source = LabelSource.TERM if isinstance(candidate.key, str) else LabelSource.VOCABULARY
                return ModeLabel(self._mode_names[candidate.key], candidate.confidence, source, candidate.evidence)
        return NO_LABEL


class _ExampleLabeller:
    """Labels texts by their likeness to the examples. The classifier is fitted when a text first needs it."""

    def __init__(self, languages: tuple[str, ...], examples: Examples, background: Examples) -> None:
        self._languages = languages
        self._all_examples = (*examples, *background)
        self._trusted_modes = {mode for _, mode in examples}
        self._classifier: ModeClassifier | None = None
        self._labels: dict[str, ModeLabel] = {"": NO_LABEL}

    def label(self, texts: Sequence[str], progress: Progress) -> list[ModeLabel]:
        """Return a label for each text, which is NO_LABEL if the text resembles no example."""
        if not self._all_examples:
            return [NO_LABEL] * len(texts)
        if new_texts := [text for text in texts if text not in self._labels]:
            classifier = self._fitted_classifier(progress.part(0, 0.7))
            for text, label in zip(new_texts, classifier.label(new_texts, progress.part(0.7, 1)), strict=True):
                self._labels[text] = label if label.mode in self._trusted_modes else _limit_confidence(label)
        return [self._labels[text] for text in texts]

    def _fitted_classifier(self, progress: Progress) -> ModeClassifier:
        from engine.modes.learning.classifier import ModeClassifier  # late: the window opens without SciPy

        if self._classifier is None:
            self._classifier = ModeClassifier(self._all_examples, vocabulary_of(self._languages), progress)
        return self._classifier


_cached_word_labeller = lru_cache(maxsize=3)(_WordLabeller)
_cached_example_labeller = lru_cache(maxsize=3)(_ExampleLabeller)


def _limit_confidence(label: ModeLabel) -> ModeLabel:
    """Return a learned label as it counts if only the vocabulary has given examples of its mode."""
    if label.confidence < _MIN_BACKGROUND_CONFIDENCE:
        return NO_LABEL
    return label._replace(confidence=min(label.confidence, _MAX_BACKGROUND_CONFIDENCE))
