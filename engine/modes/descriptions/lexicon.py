"""Looks up one word in the word lists: as it stands, by its stem, as a misspelling or as a compound."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from engine.modes.descriptions.languages import (
    DENIAL,
    STEM_MARK,
    Language,
    VocabularyEntry,
    load_language,
    unspaced_word_pattern,
)
from engine.modes.descriptions.spelling import is_misspelling, shortenings
from engine.text.normalizing import is_unspaced

_CACHED_WORDS = 200_000

# These lengths are in letters. Short pieces occur by chance in many words, so each kind of guess has a minimum.
_MAX_WORD_LENGTH = 40  # anything longer is no word, and would be slow to take apart
_MIN_STEM_LENGTH = 3
_MIN_MISSPELT_LENGTH = 4
_MIN_PIECE_LENGTH = 3  # of each word in a compound
_MIN_FIRST_PIECE_WITH_COMPOUNDS = 2  # as in "Ölpumpe"
_MIN_LAST_PIECE_WITHOUT_COMPOUNDS = 4  # in such a language, two joined words are only a typing slip
_MIN_LAST_PIECE_AFTER_UNLISTED = 5


class LookedUpWord(NamedTuple):
    """A word of a description, with all that the word lists say about it."""

    written: str  # normalised, but not corrected
    listed_as: tuple[str, ...] = ()  # the listed words and stems that it stands for, the closest first
    single_entries: tuple[VocabularyEntry, ...] = ()  # what it means by itself
    phrase_entries: tuple[VocabularyEntry, ...] = ()  # the phrases that begin with it, the longest first
    next_words: frozenset[str] = frozenset()  # the second words of those phrases
    is_corrected: bool = False  # it was taken for a misspelling


class Lexicon:
    """The words of some languages, indexed for quick look-up. The leading language comes first in `codes`."""

    def __init__(self, codes: tuple[str, ...]) -> None:
        languages = [load_language(code) for code in codes]
        self._linking_words = frozenset(word for language in languages for word in language.linking_words)
        self._has_compounds = any(language.has_compounds for language in languages)
        # These two hold the entries by their first word.
        self._single_entries: dict[str, list[VocabularyEntry]] = {}
        self._phrases_and_denials: dict[str, list[VocabularyEntry]] = defaultdict(list)
        self._listed_words_by_form: dict[str, list[str]] = defaultdict(list)  # "hoses": ["hose"]
        self._stems: set[str] = set()
        self._forms_by_shortening: dict[str, list[str]] = defaultdict(list)
        for language in languages:
            self._index_entries(language)
            self._index_words(language)
        self._unspaced_word = unspaced_word_pattern(self._listed_words_by_form)
        self.look_up = lru_cache(_CACHED_WORDS)(self._look_up)

    def _index_entries(self, language: Language) -> None:
        single_entries: dict[str, list[VocabularyEntry]] = defaultdict(list)
        for entry in language.entries:
            if len(entry.words) == 1 and entry.concept != DENIAL:
                single_entries[entry.words[0]].append(entry)
            else:
                self._phrases_and_denials[entry.words[0]].append(entry)
        # Where two languages share a word, the earlier language keeps it.
        self._single_entries = single_entries | self._single_entries

    def _index_words(self, language: Language) -> None:
        """Index the forms of each listed word. A word that is only a hint is too weak to be guessed from a slip."""
        outright_words = {word for entry in language.entries if not entry.is_hint for word in entry.words}
        for listed_word in sorted({word for entry in language.entries for word in entry.words}):
            forms = language.word_forms(listed_word)
            if listed_word.endswith(STEM_MARK):
                self._stems.add(listed_word[:-1])
            else:
                self._listed_words_by_form[listed_word].insert(0, listed_word)  # closer than any word it is a plural of
                for plural in forms[1:]:
                    self._listed_words_by_form[plural].append(listed_word)
            if listed_word in outright_words and len(listed_word) >= _MIN_MISSPELT_LENGTH:
                for form in forms:
                    for shortening in shortenings(form):
                        self._forms_by_shortening[shortening].append(form)

    def _look_up(self, written: str) -> tuple[LookedUpWord, ...]:
        """Return what a normalised word means.

        A linking word gives nothing. A compound, or a run of a script without spaces, gives several words.
        """
        if written in self._linking_words:
            return ()
        if written.isdigit():
            return (LookedUpWord(written),)
        if is_unspaced(written):
            return tuple(self._read_as(piece, piece) for piece in self._unspaced_word.split(written) if piece)
        if self._listed_as(written) or len(written) > _MAX_WORD_LENGTH or not written.isalpha():
            return (self._read_as(written, written),)
        if correction := self._correction(written):
            return (self._read_as(written, correction, is_corrected=True),)
        return tuple(self._read_as(written, piece) for piece in self._split_compound(written))

    def _listed_as(self, word: str) -> list[str]:
        """Return the listed words that a word is a form of, and then its listed stems, the longest first."""
        lengths = range(min(len(word), _MAX_WORD_LENGTH), _MIN_STEM_LENGTH - 1, -1)
        stems = [word[:length] + STEM_MARK for length in lengths if word[:length] in self._stems]
        return [*self._listed_words_by_form.get(word, ()), *stems]

    def _correction(self, word: str) -> str:
        """Return the listed form that a word is a misspelling of, or ''. Of several, it is the first by alphabet."""
        similar = {form for shortening in shortenings(word) for form in self._forms_by_shortening.get(shortening, ())}
        return min((form for form in similar if is_misspelling(word, form)), default="")

    def _split_compound(self, word: str) -> tuple[str, ...]:
        """Return the pieces of a word such as 'oilleak', or the word alone if it is no compound.

        The last piece must be listed. In a language with compounds, such as German, the first piece may be any word.
        """
        first_cut = _MIN_FIRST_PIECE_WITH_COMPOUNDS if self._has_compounds else _MIN_PIECE_LENGTH
        for cut in range(first_cut, len(word) - _MIN_PIECE_LENGTH + 1):
            first, last = word[:cut], word[cut:]
            if not self._listed_as(last):
                continue
            is_first_listed = first in self._listed_words_by_form
            if is_first_listed and (self._has_compounds or len(last) >= _MIN_LAST_PIECE_WITHOUT_COMPOUNDS):
                return first, last
            if self._has_compounds and len(first) >= _MIN_PIECE_LENGTH and len(last) >= _MIN_LAST_PIECE_AFTER_UNLISTED:
                return *self._split_compound(first), last
        return (word,)

    def _read_as(self, written: str, form: str, *, is_corrected: bool = False) -> LookedUpWord:
        """Return the written word with the entries of `form`, which is the word itself, its correction or a piece."""
        listed_as = self._listed_as(form)
        if not listed_as:
            return LookedUpWord(written)
        entries = [entry for word in dict.fromkeys(listed_as) for entry in self._phrases_and_denials.get(word, ())]
        denials = [entry for entry in entries if len(entry.words) == 1]
        phrases = sorted((entry for entry in entries if len(entry.words) > 1), key=lambda entry: -len(entry.words))
        closest_entries = next((self._single_entries[word] for word in listed_as if word in self._single_entries), [])
        return LookedUpWord(
            written,
            listed_as=tuple(listed_as),
            single_entries=(*closest_entries, *denials),
            phrase_entries=tuple(phrases),
            next_words=frozenset(phrase.words[1] for phrase in phrases),
            is_corrected=is_corrected,
        )
