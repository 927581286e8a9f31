"""The proposed modes as a project saves them, and the label that a description gets.

A proposal is plain data, from which every label can be worked out again. The field names of `Proposal` and
`ProposedMode` are keys in saved files.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

UNMATCHED_MODE = "Other"  # the mode of a row that has no sure label
SURE_CONFIDENCE = 0.8  # a suggestion with less confidence is offered for review, and not used

Examples = tuple[tuple[str, str], ...]  # pairs of a description and its mode


class ModeBasis(StrEnum):
    """What the modes tell apart."""

    PROBLEM = "problem"  # what went wrong, such as Leak
    PART = "part"  # which part, such as Bearing
    BOTH = "both"  # such as Bearing: Noise
    LOG = "log"  # the modes that some rows of the log already have


class LabelSource(StrEnum):
    """Where a label comes from, in order of precedence."""

    LOG = "log"  # the row's own mode
    CONFIRMED = "confirmed"  # the user accepted or corrected the description
    RULE = "rule"  # a keyword rule
    VOCABULARY = "vocabulary"  # a word of the lists in resources/modes
    TERM = "term"  # a frequent word of the log that the vocabulary lacks
    LEARNED = "learned"  # the classifier
    NONE = "none"


SUGGESTED_SOURCES = frozenset({LabelSource.VOCABULARY, LabelSource.TERM, LabelSource.LEARNED})


class ModeLabel(NamedTuple):
    """The best mode for a description."""

    mode: str
    confidence: float  # from 0 to 1; only that of a learned label is a probability
    source: LabelSource
    evidence: str = ""  # the words that gave it

    @property
    def is_sure(self) -> bool:
        """Whether the label is confident enough to be used."""
        return self.confidence >= SURE_CONFIDENCE


NO_LABEL = ModeLabel(UNMATCHED_MODE, 0.0, LabelSource.NONE)


@dataclass(frozen=True)
class ProposedMode:
    """A mode that stands either for one or two concepts of the vocabulary, or for a frequent term of the log."""

    name: str
    concepts: tuple[str, ...] = ()
    term: str = ""


@dataclass(frozen=True)
class Proposal:
    """The proposed modes, and the examples from which the classifier learns them."""

    basis: ModeBasis
    languages: tuple[str, ...]  # their codes, the leading one first
    modes: tuple[ProposedMode, ...] = ()
    # The classifier is fitted to these two. Editing the log does not change them, so the labels stay the same.
    examples: Examples = ()  # labelled by the log, the user or a rule
    background: Examples = ()  # labelled by the vocabulary
    fills_catch_alls: bool = False  # rows that the log calls Other or Unknown get a suggestion too
    reads_modes: bool = False  # the column of modes is free text, so it is read with the description
