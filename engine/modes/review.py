"""What the user is shown before any label is used: the rows of each mode, and the unsure rows grouped by likeness."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.modes.failures import Failures
from engine.modes.labelling import Labelling
from engine.modes.languages import ENGLISH
from engine.modes.proposal import SUGGESTED, UNMATCHED, Basis, Label, Origin, Proposal
from engine.modes.rules import ModeRules
from engine.modes.spelling import as_written, words_in
from engine.modes.vocabulary import Vocabulary, vocabulary_of
from engine.progress import SILENT, Progress
from engine.text.names import unify

_WORTH_OFFERING = 0.4  # the least confidence of a guess that one key accepts


class Group(NamedTuple):
    title: str
    mode: str  # what accepting it gives; empty if there is no guess
    cases: list[int]  # of the Labelling, the costliest first
    rows: int
    loss: float


@dataclass(frozen=True, eq=False)
class Review:
    rules: ModeRules
    labelling: Labelling
    loss: str  # as in Failures
    losses: Floats  # per case
    modes: list[Group]  # the commonest first, and Other last
    unsure: list[Group]  # the costliest first
    suggested: int  # rows

    @property
    def failures(self) -> int:
        return len(self.labelling.cases)

    @property
    def named(self) -> int:
        return sum(group.rows for group in self.modes if group.title != UNMATCHED)

    def is_logged(self, group: Group) -> bool:
        """Whether the log itself gives this mode to any row."""
        return any(self.labelling.labels[case].origin is Origin.LOG for case in group.cases)


def make_review(failures: Failures, rules: ModeRules, progress: Progress = SILENT) -> Review:
    labelling = failures.labelled(rules, progress)
    losses = np.bincount(labelling.cases, failures.losses, len(labelling.texts)).astype(float)
    order: Ints = np.lexsort((-labelling.rows, -losses))

    def group(title: str, mode: str, cases: list[int]) -> Group:
        return Group(title, mode, cases, sum(map(rows.__getitem__, cases)), sum(map(own_losses.__getitem__, cases)))

    rows, own_losses = labelling.rows.tolist(), losses.tolist()
    codes, names = unify(np.where(labelling.used == "", UNMATCHED, labelling.used))
    modes = [group(name, name, order[codes[order] == code].tolist()) for code, name in enumerate(names)]
    modes.sort(key=lambda own: (own.title == UNMATCHED, -own.rows))
    progress.check()
    others = next((own.cases for own in modes if own.title == UNMATCHED), [])
    unsettled = SUGGESTED | {Origin.NONE}
    doubtful = [case for case in others if labelling.labels[case].origin in unsettled]
    alike = _alike(labelling, doubtful, rules.proposal or Proposal(Basis.LOG, (ENGLISH,)))
    unsure = sorted((group(*key, cases) for key, cases in alike.items()), key=lambda own: (-own.loss, -own.rows))
    return Review(rules, labelling, failures.loss, losses, modes, unsure, int(labelling.is_suggested.sum()))


def _alike(labelling: Labelling, cases: list[int], proposal: Proposal) -> dict[tuple[str, str], list[int]]:
    """By what the vocabulary reads in them, or else by the word that they share with most others; and by the guess."""
    vocabulary, groups, unread = vocabulary_of(proposal.languages), defaultdict(list), {}
    for case in cases:
        if key := _read_as(labelling.texts[case], labelling.labels[case], vocabulary, proposal.basis):
            groups[key].append(case)
        elif text := labelling.texts[case].strip():
            words = [word for word in vocabulary.read(text).unlisted if len(word) > 2 - (not word.isascii())]
            unread[case] = [word for word in words if word.isalpha()] or [" ".join(words_in(text)) or text]
    uses, titles = Counter(word for words in unread.values() for word in set(words)), dict[str, str]()
    for case, words in unread.items():
        word = max(words, key=uses.__getitem__)
        if word not in titles:
            text = labelling.texts[case]
            titles[word] = f"“{as_written(word, text) if uses[word] > 1 and ' ' not in word else text}”"
        groups[titles[word], guess_of(labelling.labels[case])].append(case)
    return groups


def _read_as(text: str, label: Label, vocabulary: Vocabulary, basis: Basis) -> tuple[str, str] | None:
    reading = vocabulary.read(text)
    if not (mentions := reading.parts + reading.problems if basis == Basis.PART else reading.problems + reading.parts):
        return None
    name = vocabulary.names[mentions[0].concept]
    if basis == Basis.LOG:
        return name, guess_of(label)
    # What was too rare to be proposed is a better guess than the nearest mode that was.
    is_of_the_basis = reading.parts if basis == Basis.PART else reading.problems or basis == Basis.BOTH
    return name, name if is_of_the_basis else guess_of(label) or name


def guess_of(label: Label) -> str:
    return label.mode if label.confidence >= _WORTH_OFFERING and label.mode != UNMATCHED else ""
