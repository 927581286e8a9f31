"""The best mode for a description under one proposal. Labels and the model are remembered, so edits cost little."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from engine.modes.options import Terms, listed_options
from engine.modes.proposal import NO_LABEL, Basis, Examples, Label, Origin, Proposal, ProposedMode
from engine.modes.vocabulary import vocabulary_of
from engine.progress import Progress

if TYPE_CHECKING:
    from engine.modes.learning import Model

_BATCH = 2000
# A mode that the model knows only from the vocabulary is never sure, and is not worth naming on a faint likeness.
_LEAST_UNTAUGHT, _MOST_UNTAUGHT = 0.25, 0.75


class Matcher:
    """Finds the proposed modes by their words."""

    def __init__(self, basis: Basis, languages: tuple[str, ...], modes: tuple[ProposedMode, ...]) -> None:
        self._basis, self._vocabulary = basis, vocabulary_of(languages)
        self._names = {mode.term or mode.concepts: mode.name for mode in modes}
        self._terms = Terms([mode.term for mode in modes if mode.term])
        self._labels: dict[str, Label] = {}

    def label(self, texts: Sequence[str], progress: Progress) -> list[Label]:
        new = [text for text in texts if text not in self._labels]
        for start in range(0, len(new), _BATCH):
            progress.update(start / len(new), "Reading the descriptions")
            self._labels.update({text: self._match(text) for text in new[start : start + _BATCH]})
        return [self._labels[text] for text in texts]

    def _match(self, text: str) -> Label:
        if not self._names:
            return NO_LABEL
        reading = self._vocabulary.read(text)
        for option in listed_options(reading, self._basis) or self._terms.options(reading):
            if option.key in self._names:
                origin = Origin.TERM if isinstance(option.key, str) else Origin.VOCABULARY
                return Label(self._names[option.key], option.confidence, origin, option.evidence)
        return NO_LABEL


class Learner:
    """The model is fitted when a text first needs it."""

    def __init__(self, languages: tuple[str, ...], examples: Examples, background: Examples) -> None:
        self._languages, self._examples = languages, (*examples, *background)
        self._taught = {mode for _, mode in examples}
        self._model: Model | None = None
        self._labels: dict[str, Label] = {"": NO_LABEL}

    def label(self, texts: Sequence[str], progress: Progress) -> list[Label]:
        if self._examples and (new := [text for text in texts if text not in self._labels]):
            from engine.modes.learning import Model  # late: the window opens without SciPy

            self._model = self._model or Model(self._examples, vocabulary_of(self._languages), progress.part(0, 0.7))
            for text, label in zip(new, self._model.label(new, progress.part(0.7, 1)), strict=True):
                self._labels[text] = label if label.mode in self._taught else _tempered(label)
        return [self._labels.get(text, NO_LABEL) for text in texts]


def _tempered(label: Label) -> Label:
    if label.confidence < _LEAST_UNTAUGHT:
        return NO_LABEL
    return label._replace(confidence=min(label.confidence, _MOST_UNTAUGHT))


_matcher, _learner = lru_cache(maxsize=3)(Matcher), lru_cache(maxsize=3)(Learner)


def suggested(proposal: Proposal, texts: Sequence[str], progress: Progress) -> list[Label]:
    """By the words of a proposed mode, or else by the model."""
    labels = _matcher(proposal.basis, proposal.languages, proposal.modes).label(texts, progress.part(0, 0.3))
    unmatched = [text for text, label in zip(texts, labels, strict=True) if label is NO_LABEL]
    learner = _learner(proposal.languages, proposal.examples, proposal.background)
    learned = iter(learner.label(unmatched, progress.part(0.3, 1)))
    return [next(learned) if label is NO_LABEL else label for label in labels]
