"""What the user checks before any label is used: the rows of each mode, and the unsure rows grouped by likeness."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.modes.descriptions.languages import ENGLISH
from engine.modes.descriptions.spelling import is_long_enough, normalize_description, original_spelling
from engine.modes.descriptions.vocabulary import Vocabulary, vocabulary_of
from engine.modes.labelling import FailureTexts, Labelling
from engine.modes.proposal import SUGGESTED_SOURCES, UNMATCHED_MODE, LabelSource, ModeBasis, ModeLabel, Proposal
from engine.modes.rules import ModeRules
from engine.progress import SILENT, Progress
from engine.text.unifying import unify_spellings

_MIN_GUESS_CONFIDENCE = 0.4  # one key accepts a guess, so a weaker one is not offered
_UNSETTLED_SOURCES = SUGGESTED_SOURCES | {LabelSource.NONE}

_TitleAndGuess = tuple[str, str]


class RowGroup(NamedTuple):
    """Rows that the user can accept or correct together."""

    title: str
    mode: str  # what accepting the group gives; empty if there is no guess
    cases: list[int]  # indexes into the cases of the Labelling, the costliest first
    rows: int
    loss: float


@dataclass(frozen=True, eq=False)
class ModeReview:
    """The labels that some rules give, in groups."""

    rules: ModeRules
    labelling: Labelling
    loss_column: str  # "cost", "downtime" or ""
    case_losses: Floats
    mode_groups: list[RowGroup]  # the commonest first, and Other last
    unsure_groups: list[RowGroup]  # the costliest first
    suggested_rows: int

    @property
    def total_rows(self) -> int:
        """The number of failures."""
        return len(self.labelling.case_of_row)

    @property
    def rows_with_mode(self) -> int:
        """The number of failures whose mode is not Other."""
        return sum(group.rows for group in self.mode_groups if group.title != UNMATCHED_MODE)

    def is_logged(self, group: RowGroup) -> bool:
        """Return whether the log itself gives the mode of any row in a group."""
        return any(self.labelling.labels[case].source is LabelSource.LOG for case in group.cases)


def make_review(failures: FailureTexts, rules: ModeRules, progress: Progress = SILENT) -> ModeReview:
    """Return the review of the labels that the rules give to the failures."""
    labelling = failures.label(rules, progress)
    case_losses = np.bincount(labelling.case_of_row, failures.losses, len(labelling.texts)).astype(float)
    rows_of_case = labelling.row_counts.tolist()
    loss_of_case = case_losses.tolist()

    def make_group(title: str, mode: str, cases: list[int]) -> RowGroup:
        rows = sum([rows_of_case[case] for case in cases])
        loss = sum([loss_of_case[case] for case in cases])
        return RowGroup(title, mode, cases, rows, loss)

    costliest_first = np.lexsort((-labelling.row_counts, -case_losses))
    mode_of_case, mode_names = unify_spellings(
        np.where(labelling.used_modes == "", UNMATCHED_MODE, labelling.used_modes)
    )
    mode_groups = [
        make_group(name, name, costliest_first[mode_of_case[costliest_first] == mode].tolist())
        for mode, name in enumerate(mode_names)
    ]
    mode_groups.sort(key=lambda group: (group.title == UNMATCHED_MODE, -group.rows))
    progress.check()

    other_cases = next((group.cases for group in mode_groups if group.title == UNMATCHED_MODE), [])
    unsure_cases = [case for case in other_cases if labelling.labels[case].source in _UNSETTLED_SOURCES]
    alike = _group_by_likeness(labelling, unsure_cases, rules.proposal or Proposal(ModeBasis.LOG, (ENGLISH,)))
    unsure_groups = [make_group(title, guess, cases) for (title, guess), cases in alike.items()]
    unsure_groups.sort(key=lambda group: (-group.loss, -group.rows))

    suggested_rows = int(labelling.is_suggested.sum())
    return ModeReview(rules, labelling, failures.loss_column, case_losses, mode_groups, unsure_groups, suggested_rows)


def guessed_mode(label: ModeLabel) -> str:
    """Return the mode of an unsure label if it is worth offering, or else ''."""
    return label.mode if label.confidence >= _MIN_GUESS_CONFIDENCE and label.mode != UNMATCHED_MODE else ""


def _group_by_likeness(labelling: Labelling, cases: list[int], proposal: Proposal) -> dict[_TitleAndGuess, list[int]]:
    """Return the cases by what they have in common, and by the guess at their mode.

    What they have in common is a concept of the vocabulary, or else the word that a case shares with most others.
    """
    vocabulary = vocabulary_of(proposal.languages)
    groups: dict[_TitleAndGuess, list[int]] = defaultdict(list)
    words_of_case = {}
    for case in cases:
        text = labelling.texts[case]
        if title_and_guess := _group_by_concept(text, labelling.labels[case], vocabulary, proposal.basis):
            groups[title_and_guess].append(case)
        elif text.strip():
            words_of_case[case] = _words_to_group_by(text.strip(), vocabulary)

    case_counts = Counter(word for words in words_of_case.values() for word in set(words))
    titles: dict[str, str] = {}
    for case, words in words_of_case.items():
        word = max(words, key=case_counts.__getitem__)
        if word not in titles:
            text = labelling.texts[case]
            is_shared_word = case_counts[word] > 1 and " " not in word
            titles[word] = f"“{original_spelling(word, text) if is_shared_word else text}”"
        groups[titles[word], guessed_mode(labelling.labels[case])].append(case)
    return groups


def _group_by_concept(text: str, label: ModeLabel, vocabulary: Vocabulary, basis: ModeBasis) -> _TitleAndGuess | None:
    """Return the title and the guess for a text that names a problem or a part, or else None."""
    content = vocabulary.read(text)
    mentions = content.parts + content.problems if basis == ModeBasis.PART else content.problems + content.parts
    if not mentions:
        return None
    name = vocabulary.mode_names[mentions[0].concept]
    if basis == ModeBasis.LOG:
        return name, guessed_mode(label)
    # A concept that was too rare to be proposed is a better guess than the nearest mode that was proposed.
    mentions_of_basis = {ModeBasis.PROBLEM: content.problems, ModeBasis.PART: content.parts, ModeBasis.BOTH: mentions}
    if mentions_of_basis[basis]:
        return name, name
    return name, guessed_mode(label) or name


def _words_to_group_by(text: str, vocabulary: Vocabulary) -> list[str]:
    """Return the unlisted words of a text. If it has none, the whole text counts as one word."""
    words = [word for word in vocabulary.read(text).unlisted_words if is_long_enough(word) and word.isalpha()]
    return words or [normalize_description(text) or text]
