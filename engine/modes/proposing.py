"""Proposes a few failure modes for a log."""

from collections import Counter
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.errors import InputError
from engine.modes.candidates import ModeKey, TermFinder, vocabulary_candidates
from engine.modes.catch_all import are_real_modes
from engine.modes.descriptions.languages import ENGLISH, detect_languages, load_language
from engine.modes.descriptions.spelling import split_description
from engine.modes.descriptions.vocabulary import DescriptionContent, vocabulary_of
from engine.modes.frequent_terms import MIN_TERM_ROWS, find_frequent_terms, term_name
from engine.modes.labelling import FailureTexts
from engine.modes.learning.examples import in_hash_order, with_fresh_examples
from engine.modes.proposal import NO_LABEL, ModeBasis, Proposal, ProposedMode
from engine.modes.rules import ModeRules, is_free_text
from engine.modes.voting import Ballot, elect_modes
from engine.progress import SILENT, Progress
from engine.text.unifying import unify_spellings

DEFAULT_MAX_MODES = 15

# The log's own modes are learned if this share of the rows has one, or this many rows.
_MIN_SHARE_TO_LEARN = 0.2
_MIN_ROWS_TO_LEARN = 100
_MAX_CATCH_ALL_SHARE = 0.25  # of the rows; if more are logged as Other or Unknown, they get suggestions too

_GOOD_COVERAGE = 0.75  # of the rows; if a basis gives so many a mode, no other basis is tried
_MIN_COVERAGE_GAIN = 0.05  # of the rows; another basis must cover so many more to be chosen

# A term needs this share of the rows. In a language with a vocabulary, an unlisted word is more often a name.
_MIN_TERM_SHARE = 0.01
_MIN_TERM_SHARE_WITH_VOCABULARY = 0.025

_SAMPLE_SIZE = 8000  # texts, which settle the languages and the terms as well as all would
_SPELLING_SAMPLE_SIZE = 30  # texts, in which a good spelling of a term is looked for
_TEXTS_PER_UPDATE = 2000  # of the progress


def propose_modes(
    failures: FailureTexts,
    rules: ModeRules,
    basis: ModeBasis | None = None,
    max_modes: int = DEFAULT_MAX_MODES,
    progress: Progress = SILENT,
) -> ModeRules:
    """Return the rules with a new proposal. Without a `basis`, the one that suits the log is taken.

    The names that the user gave to the modes of an earlier proposal are kept.
    """
    column = _survey_mode_column(failures, rules)
    if column.is_free_text and not rules.proposal:
        rules = replace(rules, override=True)
    if basis is None and column.can_be_learned and not rules.override:
        basis = ModeBasis.LOG

    earlier = rules.proposal or Proposal(ModeBasis.LOG, (ENGLISH,), fills_catch_alls=column.has_many_catch_alls)
    has_descriptions = failures.descriptions.astype(bool).any()
    earlier = replace(earlier, reads_modes=column.is_free_text or not has_descriptions)

    open_rows = _count_open_rows(failures, rules, earlier)
    if not any(text.strip() for text in open_rows):
        raise InputError(
            "There are no descriptions to propose modes from. Name their column.", flag="--column description=CAPTION"
        )
    languages = detect_languages(map(split_description, islice(open_rows, _SAMPLE_SIZE)))

    modes: tuple[ProposedMode, ...] = ()
    if basis != ModeBasis.LOG:
        voters = Counter({text: rows for text, rows in open_rows.items() if rows})
        election = _ModeElection(voters, languages, failures.name_words, progress.part(0, 0.6))
        basis, elected = election.run(basis, max_modes)
        modes = _with_earlier_names(elected, earlier)
    proposal = replace(earlier, basis=basis, languages=languages, modes=modes)
    return with_fresh_examples(failures, replace(rules, proposal=proposal), progress.part(0.6, 1))


class _ModeColumnSurvey(NamedTuple):
    """What the log's own column of modes is good for."""

    is_free_text: bool
    can_be_learned: bool  # it has several real modes, on enough rows
    has_many_catch_alls: bool


def _survey_mode_column(failures: FailureTexts, rules: ModeRules) -> _ModeColumnSurvey:
    mode_of_row, names = unify_spellings(rules.apply_renames(failures.modes))
    row_count = len(mode_of_row)
    has_mode = mode_of_row >= 0
    has_real_mode = np.append(are_real_modes(names), False).astype(bool)[mode_of_row]  # a blank's -1 picks the False
    has_several_modes = len(np.unique(mode_of_row[has_real_mode])) > 1
    has_enough_rows = has_real_mode.sum() >= min(_MIN_SHARE_TO_LEARN * row_count, _MIN_ROWS_TO_LEARN)
    return _ModeColumnSurvey(
        is_free_text=is_free_text(len(names), int(np.count_nonzero(has_mode))),
        can_be_learned=bool(has_several_modes and has_enough_rows),
        has_many_catch_alls=bool(np.count_nonzero(has_mode & ~has_real_mode) > _MAX_CATCH_ALL_SHARE * row_count),
    )


def _count_open_rows(failures: FailureTexts, rules: ModeRules, proposal: Proposal) -> Counter[str]:
    """Return every text with the number of its rows that need a mode, which may be 0.

    The order of the texts looks random, so the first ones are a fair sample.
    """
    empty_proposal = replace(proposal, modes=(), examples=(), background=())
    labelling = failures.label(ModeRules(rules.renames, override=rules.override, proposal=empty_proposal))
    open_rows = Counter(dict.fromkeys(in_hash_order(labelling.texts), 0))
    for text, label, rows in zip(labelling.texts, labelling.labels, labelling.row_counts.tolist(), strict=True):
        if label is NO_LABEL:
            open_rows[text] += rows
    return open_rows


def _with_earlier_names(modes: list[ProposedMode], earlier: Proposal) -> tuple[ProposedMode, ...]:
    earlier_names = {(mode.concepts, mode.term): mode.name for mode in earlier.modes}
    return tuple(replace(mode, name=earlier_names.get((mode.concepts, mode.term), mode.name)) for mode in modes)


class _ModeElection:
    """Reads the descriptions, and lets each row vote for the modes that its description names."""

    def __init__(
        self, rows_of_text: Counter[str], languages: tuple[str, ...], name_words: frozenset[str], progress: Progress
    ) -> None:
        self._rows_of_text = rows_of_text
        self._progress = progress
        self._vocabulary = vocabulary_of(languages)
        self._has_vocabulary = bool(load_language(languages[0]).mode_names)  # for the leading language
        self._contents = self._read_texts()
        self._terms = self._find_terms(name_words)

    def run(self, basis: ModeBasis | None, max_modes: int) -> tuple[ModeBasis, list[ProposedMode]]:
        """Return the basis and the elected modes. Without a `basis`, the election chooses one."""
        if basis is None:
            basis, votes = self._vote_on_best_basis(max_modes)
        else:
            votes = self._vote(basis, max_modes)
        elected_concepts = sorted(key for key in votes if isinstance(key, tuple))
        modes = [ProposedMode(self._vocabulary.mode_name(concepts), concepts) for concepts in elected_concepts]
        modes += [ProposedMode(self._term_name(term), term=term) for term in self._terms if term in votes]
        return basis, modes

    def _read_texts(self) -> dict[str, DescriptionContent]:
        texts = list(self._rows_of_text)
        contents: dict[str, DescriptionContent] = {}
        for start in range(0, len(texts), _TEXTS_PER_UPDATE):
            self._progress.update(0.7 * start / len(texts), "Reading the descriptions")
            contents |= {text: self._vocabulary.read(text) for text in texts[start : start + _TEXTS_PER_UPDATE]}
        return contents

    def _find_terms(self, name_words: frozenset[str]) -> list[str]:
        """Return the frequent terms of the texts in which the vocabulary finds no part."""
        sample: list[tuple[str, ...]] = []
        for text, content in islice(self._contents.items(), _SAMPLE_SIZE):
            words = () if content.parts else content.unlisted_words
            # A text counts a few times at most, so that one copied line does not make all its words frequent.
            sample += [words] * min(self._rows_of_text[text], MIN_TERM_ROWS)
        return find_frequent_terms(sample, name_words)

    def _vote_on_best_basis(self, max_modes: int) -> tuple[ModeBasis, Counter[ModeKey]]:
        """Return the basis that suits the log, and its votes. Problems are preferred to parts, and parts to both."""
        total_rows = self._rows_of_text.total()
        best_basis = ModeBasis.PROBLEM
        best_votes = self._vote(best_basis, max_modes)
        for basis in (ModeBasis.PART, ModeBasis.BOTH):
            if best_votes.total() >= _GOOD_COVERAGE * total_rows:
                break
            votes = self._vote(basis, max_modes)
            if votes.total() > best_votes.total() + _MIN_COVERAGE_GAIN * total_rows:
                best_basis = basis
                best_votes = votes
        return best_basis, best_votes

    def _vote(self, basis: ModeBasis, max_modes: int) -> Counter[ModeKey]:
        """Return the modes that are elected on one basis, each with its number of rows."""
        # A term could be a part or a problem. Where the vocabulary knows the problems, it is nearly always a part.
        term_finder = TermFinder([] if basis == ModeBasis.PROBLEM and self._has_vocabulary else self._terms)
        ballots = Counter[Ballot]()
        for index, (text, content) in enumerate(self._contents.items()):
            if index % _TEXTS_PER_UPDATE == 0:
                self._progress.update(0.8, "Choosing the modes")
            candidates = vocabulary_candidates(content, basis) or term_finder.candidates(content)
            ballots[tuple(candidate.key for candidate in candidates)] += self._rows_of_text[text]
        min_term_share = _MIN_TERM_SHARE_WITH_VOCABULARY if self._has_vocabulary else _MIN_TERM_SHARE
        min_rows_for_term = max(min_term_share * self._rows_of_text.total(), MIN_TERM_ROWS)
        return elect_modes(ballots, max_modes, min_rows_for_term)

    def _term_name(self, term: str) -> str:
        texts = (text for text, content in self._contents.items() if term in content.unlisted_words)
        return term_name(term, islice(texts, _SPELLING_SAMPLE_SIZE))
