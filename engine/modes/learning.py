"""Learns modes from examples: TF-IDF on words, pairs of words, 2- to 5-grams and what the vocabulary reads."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from engine.modes import logistic
from engine.modes.proposal import NO_LABEL, Examples, Label, Origin
from engine.modes.spelling import is_unspaced, words_in
from engine.modes.vocabulary import Vocabulary
from engine.progress import Progress
from engine.text.names import distinct

_MOST_MODES, _MOST_FEATURES = 60, 12_000
_PENALTY = 0.02
_CONCEPT, _PAIR = "#", "+"
_EMPHASIS = {_CONCEPT: 5, _PAIR: 3}  # or the many pieces of a word would drown them
_BATCH = 4000


class Model:
    def __init__(self, examples: Examples, vocabulary: Vocabulary, progress: Progress) -> None:
        self._vocabulary = vocabulary
        uses_of_modes = Counter(mode for _, mode in examples)
        self._modes = sorted(uses_of_modes, key=lambda mode: (-uses_of_modes[mode], mode))[:_MOST_MODES]
        # A mode's name describes it too.
        texts, modes = zip(*examples, *((mode, mode) for mode in self._modes), strict=True)
        counts, features = self._counts(texts)
        uses = np.bincount(counts.indices, minlength=len(features))
        kept = np.sort(np.argsort(-uses, kind="stable")[:_MOST_FEATURES])
        self._columns = {features[index]: column for column, index in enumerate(kept.tolist())}
        # The last is for features that no example has.
        self._rarity = (1 + np.log((1 + len(texts)) / (1 + np.append(uses[kept], 0)))).astype(np.float32)
        numbers = {mode: number for number, mode in enumerate(self._modes)}
        classes = np.array([numbers.get(mode, -1) for mode in modes])
        self._weights = logistic.fit(self._rows(counts, features), classes, len(self._modes), _PENALTY, progress)

    def label(self, texts: Sequence[str], progress: Progress) -> Iterator[Label]:
        for start in range(0, len(texts), _BATCH):
            progress.update(start / len(texts), "Labelling the rows")
            rows = self._rows(*self._counts(texts[start : start + _BATCH]))
            chances = logistic.probabilities(rows, self._weights)
            best = zip(chances.argmax(axis=1).tolist(), chances.max(axis=1).tolist(), np.diff(rows.indptr), strict=True)
            for mode, chance, known in best:
                yield Label(self._modes[mode], round(chance, 2), Origin.LEARNED) if known else NO_LABEL

    def _counts(self, texts: Sequence[str]) -> tuple[Any, list[str]]:
        """Texts by features. Words are far fewer than texts, so each is cut into pieces only once."""
        by_word, words = _incidence([self._words(text) for text in texts])
        by_feature, features = _incidence([_features(word) for word in words])
        return by_word @ by_feature, features

    def _words(self, text: str) -> list[str]:
        reading = self._vocabulary.read(text)
        words = [word for word in words_in(text) if not word.isdigit()]
        concepts = [_CONCEPT + own.concept for own in (*reading.problems, *reading.parts[:1])]
        return [*words, *[f"{_PAIR}{first} {second}" for first, second in pairwise(words)], *concepts]

    def _rows(self, counts: Any, features: list[str]) -> Any:
        """Unknown features count in a row's length, so a text that is mostly new gets little confidence."""
        columns = np.array([self._columns.get(feature, -1) for feature in features], dtype=np.int32)
        emphasis = np.array([_EMPHASIS.get(own[0], 1) for own in features], dtype=np.float32)
        values = (1 + np.log(counts.data)) * (self._rarity[columns] * emphasis)[counts.indices]
        row, column = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr)), columns[counts.indices]
        values /= np.sqrt(np.bincount(row, values**2))[row]
        known = column >= 0
        return csr_array((values[known], (row[known], column[known])), shape=(counts.shape[0], len(self._columns)))


def _features(word: str) -> list[str]:
    if word[0] in _EMPHASIS:
        return [word]
    padded, lengths = (word, (1, 2, 3)) if is_unspaced(word) else (f" {word} ", (2, 3, 4, 5))
    return [f"={word}"] + [padded[at : at + length] for length in lengths for at in range(len(padded) - length + 1)]


def _incidence(lists: list[list[str]]) -> tuple[Any, list[str]]:
    columns, items = distinct(np.array(list(chain.from_iterable(lists)), dtype=object))
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    ones = np.ones(len(columns), dtype=np.float32)
    return csr_array((ones, columns.astype(np.int32), starts), shape=(len(lists), len(items))), items.tolist()
