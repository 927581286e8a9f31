"""Proposes a few modes for a log."""

from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np

from engine.errors import InputError
from engine.modes.catch_all import real_modes
from engine.modes.choosing import choose
from engine.modes.failures import Failures
from engine.modes.languages import ENGLISH, language, languages_of
from engine.modes.options import Key, Terms, listed_options
from engine.modes.own_terms import FEWEST_ROWS, frequent_terms, term_name
from engine.modes.proposal import NO_LABEL, Basis, Proposal, ProposedMode
from engine.modes.rules import ModeRules, is_free_text
from engine.modes.spelling import words_in
from engine.modes.teaching import mixed, taught
from engine.modes.vocabulary import Reading, vocabulary_of
from engine.progress import SILENT, Progress
from engine.text.names import unify

MOST_MODES = 15
_ENOUGH = 0.75  # of the rows; a basis that names a mode for so many needs no rival
_CLEAR_GAIN = 0.05
_SAMPLE = 8000  # texts, which settle the languages and the terms as well as all would
_BATCH = 2000
# Where the vocabulary knows the language, what it lacks is more often a name or a filler.
_TERM_SHARE, _TERM_SHARE_BESIDE_VOCABULARY = 0.01, 0.025


def propose(
    failures: Failures,
    rules: ModeRules,
    basis: Basis | None = None,
    most: int = MOST_MODES,
    progress: Progress = SILENT,
) -> ModeRules:
    """The rules with a new proposal. With no `basis`, it takes the one that suits the log."""
    codes, names = unify(rules.renamed(failures.modes))
    is_real = np.append(real_modes(names), False).astype(bool)[codes]
    is_prose = is_free_text(len(names), int(np.count_nonzero(codes >= 0)))
    if is_prose and not rules.proposal:
        rules = replace(rules, override=True)
    has_own = not rules.override and len(np.unique(codes[is_real])) > 1
    if basis is None and has_own and is_real.sum() >= min(0.2 * len(codes), 100):
        basis = Basis.LOG
    is_vague = np.count_nonzero((codes >= 0) & ~is_real) > 0.25 * len(codes)
    earlier = rules.proposal or Proposal(Basis.LOG, (ENGLISH,), fills_catch_alls=bool(is_vague))
    earlier = replace(earlier, reads_modes=is_prose or not failures.descriptions.astype(bool).any())

    rows = _open_rows(failures, rules, earlier)
    if not any(map(str.strip, rows)):
        raise InputError(
            "There are no descriptions to propose modes from. Name their column (--column description=CAPTION)."
        )
    proposal = replace(earlier, languages=languages_of(map(words_in, islice(rows, _SAMPLE))), modes=())
    if basis == Basis.LOG:
        proposal = replace(proposal, basis=basis)
    else:
        basis, modes = _Election(+rows, proposal.languages, failures.names, progress.part(0, 0.6)).result(basis, most)
        called = {(own.concepts, own.term): own.name for own in earlier.modes}
        kept = (replace(own, name=called.get((own.concepts, own.term), own.name)) for own in modes)
        proposal = replace(proposal, basis=basis, modes=tuple(kept))
    return taught(failures, replace(rules, proposal=proposal), progress.part(0.6, 1))


def _open_rows(failures: Failures, rules: ModeRules, proposal: Proposal) -> Counter[str]:
    """Every text, with the number of its rows that the log leaves open."""
    empty = replace(proposal, modes=(), examples=(), background=())
    labelling = failures.labelled(ModeRules(rules.renames, override=rules.override, proposal=empty))
    rows = Counter(dict.fromkeys(mixed(labelling.texts), 0))
    for text, label, count in zip(labelling.texts, labelling.labels, labelling.rows.tolist(), strict=True):
        rows[text] += count * (label is NO_LABEL)
    return rows


class _Election:
    """Each row votes for the modes that its description names."""

    def __init__(self, rows: Counter[str], languages: tuple[str, ...], names: frozenset[str], progress: Progress):
        self._rows, self._progress, self._vocabulary = rows, progress, vocabulary_of(languages)
        self._is_listed = bool(language(languages[0]).names)
        texts = list(rows)
        self._readings: dict[str, Reading] = {}
        for start in range(0, len(texts), _BATCH):
            progress.update(0.7 * start / len(texts), "Reading the descriptions")
            self._readings |= {text: self._vocabulary.read(text) for text in texts[start : start + _BATCH]}
        # A text counts a few times at most, so that one copied line does not make all its words frequent.
        sample = [self._readings[text] for text in texts[:_SAMPLE] for _ in range(min(rows[text], FEWEST_ROWS))]
        self._terms = frequent_terms([() if own.parts else own.unlisted for own in sample], names)

    def result(self, basis: Basis | None, most: int) -> tuple[Basis, list[ProposedMode]]:
        best, votes = basis or Basis.PROBLEM, self._votes(basis or Basis.PROBLEM, most)
        for rival in () if basis else (Basis.PART, Basis.BOTH):
            if votes.total() < _ENOUGH * self._rows.total():
                theirs = self._votes(rival, most)
                if theirs.total() > votes.total() + _CLEAR_GAIN * self._rows.total():
                    best, votes = rival, theirs
        listed = sorted(key for key in votes if isinstance(key, tuple))
        modes = [ProposedMode(self._vocabulary.name(key), key) for key in listed]
        return best, modes + [ProposedMode(self._name(term), term=term) for term in self._terms if term in votes]

    def _votes(self, basis: Basis, most: int) -> Counter[Key]:
        # A term could be a part or a problem. Beside the vocabulary's problems, it is nearly always a part.
        terms = Terms([] if basis == Basis.PROBLEM and self._is_listed else self._terms)
        ballots = Counter[tuple[Key, ...]]()
        for done, (text, reading) in enumerate(self._readings.items()):
            if not done % _BATCH:
                self._progress.update(0.8, "Choosing the modes")
            options = listed_options(reading, basis) or terms.options(reading)
            ballots[tuple(option.key for option in options)] += self._rows[text]
        share = _TERM_SHARE_BESIDE_VOCABULARY if self._is_listed else _TERM_SHARE
        return choose(ballots, most, max(share * self._rows.total(), FEWEST_ROWS))

    def _name(self, term: str) -> str:
        return term_name(term, islice((text for text, own in self._readings.items() if term in own.unlisted), 30))
