"""The classifier that gives a description the mode of the examples that it resembles."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np
from scipy.sparse import csr_array

from engine.modes.descriptions.spelling import split_description
from engine.modes.descriptions.vocabulary import Vocabulary
from engine.modes.learning import logistic
from engine.modes.proposal import NO_LABEL, Examples, LabelSource, ModeLabel
from engine.progress import Progress
from engine.text.normalizing import is_unspaced
from engine.text.unifying import factorize_values

# Only the commonest modes and features are learned, which keeps the fit quick.
_MAX_MODES = 60
_MAX_FEATURES = 12_000
_L2_PENALTY = 0.02
_TEXTS_PER_BATCH = 4000

# The first character of a feature tells its kind. An n-gram has no such mark.
_WORD_MARK = "="
_PAIR_MARK = "+"
_CONCEPT_MARK = "#"
_EMPHASIS = {_CONCEPT_MARK: 5, _PAIR_MARK: 3}  # without it, the many n-grams of each word would outweigh these
_NGRAM_LENGTHS = (2, 3, 4, 5)
_UNSPACED_NGRAM_LENGTHS = (1, 2, 3)  # in such a script, one character can be a word


class ModeClassifier:
    """A logistic regression on TF-IDF features (term frequency times inverse document frequency).

    The features of a text are its words, their character n-grams, its pairs of neighbouring words, and the concepts
    that the vocabulary reads in it. The value of a feature in a text has no unit, and is

        x = (1 + ln count) * idf * emphasis,    idf = 1 + ln((1 + N) / (1 + n))

    Here `count` is how often the text has the feature, N is the number of examples, and n is the number of examples
    that have the feature. The values of each text are then scaled to a Euclidean length of 1.

    docs/modes.md gives the accuracy, and the data on which the features and the penalty were chosen.
    """

    def __init__(self, examples: Examples, vocabulary: Vocabulary, progress: Progress) -> None:
        """Fit the classifier to the examples."""
        self._vocabulary = vocabulary
        example_counts = Counter(mode for _, mode in examples)
        self._modes = sorted(example_counts, key=lambda mode: (-example_counts[mode], mode))[:_MAX_MODES]
        names_as_examples = [(mode, mode) for mode in self._modes]  # a mode's name describes it too
        texts, modes = zip(*examples, *names_as_examples, strict=True)

        counts, features = self._count_features(texts)
        texts_per_feature = np.bincount(counts.indices, minlength=len(features))
        kept = np.sort(np.argsort(-texts_per_feature, kind="stable")[:_MAX_FEATURES])
        self._column_of_feature = {features[index]: column for column, index in enumerate(kept.tolist())}
        texts_per_column = np.append(texts_per_feature[kept], 0)  # the last item, at -1, is for unknown features
        self._idf = (1 + np.log((1 + len(texts)) / (1 + texts_per_column))).astype(np.float32)

        class_of_mode = {mode: index for index, mode in enumerate(self._modes)}
        classes = np.array([class_of_mode.get(mode, logistic.NO_CLASS) for mode in modes])
        self._weights = logistic.fit(self._tf_idf(counts, features), classes, len(self._modes), _L2_PENALTY, progress)

    def label(self, texts: Sequence[str], progress: Progress) -> Iterator[ModeLabel]:
        """Yield the most probable mode of each text, or NO_LABEL if the text has no known feature."""
        for start in range(0, len(texts), _TEXTS_PER_BATCH):
            progress.update(start / len(texts), "Labelling the rows")
            counts, features = self._count_features(texts[start : start + _TEXTS_PER_BATCH])
            rows = self._tf_idf(counts, features)
            probabilities = logistic.probabilities(rows, self._weights)
            best_classes = probabilities.argmax(axis=1).tolist()
            best_probabilities = probabilities.max(axis=1).tolist()
            known_features = np.diff(rows.indptr)
            for best, probability, known in zip(best_classes, best_probabilities, known_features, strict=True):
                yield ModeLabel(self._modes[best], round(probability, 2), LabelSource.LEARNED) if known else NO_LABEL

    def _count_features(self, texts: Sequence[str]) -> tuple[csr_array, list[str]]:
        """Return a matrix of counts with a row per text and a column per feature, and the features.

        The same tokens recur in many texts, so each token is cut into features only once.
        """
        tokens_in_texts, tokens = _count_matrix([self._tokens(text) for text in texts])
        features_in_tokens, features = _count_matrix([_features_of_token(token) for token in tokens])
        return tokens_in_texts @ features_in_tokens, features

    def _tokens(self, text: str) -> list[str]:
        """Return the words of a text, its pairs of words, its problems and its failed part."""
        content = self._vocabulary.read(text)
        words = [word for word in split_description(text) if not word.isdigit()]
        pairs = [f"{_PAIR_MARK}{first} {second}" for first, second in pairwise(words)]
        concepts = [_CONCEPT_MARK + mention.concept for mention in (*content.problems, *content.parts[:1])]
        return [*words, *pairs, *concepts]

    def _tf_idf(self, counts: csr_array, features: list[str]) -> csr_array:
        """Return the TF-IDF values, with a row per text and a column per feature that was learned.

        Unknown features count in the length of a row. So a text that is mostly new gets little confidence.
        """
        column_of_feature = np.array([self._column_of_feature.get(feature, -1) for feature in features], dtype=np.int32)
        emphasis = np.array([_EMPHASIS.get(feature[0], 1) for feature in features], dtype=np.float32)
        feature_weights = self._idf[column_of_feature] * emphasis

        # These arrays have one item for each count that is not zero.
        values = (1 + np.log(counts.data)) * feature_weights[counts.indices]
        rows = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr))
        columns = column_of_feature[counts.indices]
        values /= np.sqrt(np.bincount(rows, values**2))[rows]
        is_known = columns >= 0
        shape = (counts.shape[0], len(self._column_of_feature))
        return csr_array((values[is_known], (rows[is_known], columns[is_known])), shape=shape)


def _features_of_token(token: str) -> list[str]:
    """Return a word with its character n-grams. A pair or a concept is a single feature."""
    if token[0] in (_PAIR_MARK, _CONCEPT_MARK):
        return [token]
    if is_unspaced(token):
        letters = token
        lengths: tuple[int, ...] = _UNSPACED_NGRAM_LENGTHS
    else:
        letters = f" {token} "  # the spaces mark the start and the end of the word
        lengths = _NGRAM_LENGTHS
    ngrams = [letters[start : start + length] for length in lengths for start in range(len(letters) - length + 1)]
    return [_WORD_MARK + token, *ngrams]


def _count_matrix(item_lists: list[list[str]]) -> tuple[csr_array, list[str]]:
    """Return a matrix of counts with a row per list and a column per distinct item, and the distinct items."""
    columns, items = factorize_values(np.array(list(chain.from_iterable(item_lists)), dtype=object))
    row_starts = np.cumsum([0, *map(len, item_lists)], dtype=np.int32)
    ones = np.ones(len(columns), dtype=np.float32)
    matrix = csr_array((ones, columns.astype(np.int32), row_starts), shape=(len(item_lists), len(items)))
    return matrix, items.tolist()
