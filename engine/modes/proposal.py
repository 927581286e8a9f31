"""What a project keeps of the suggested modes. It is plain data, from which every label can be worked out again."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

UNMATCHED = "Other"
SURE = 0.8  # a suggestion with less confidence is offered for review, and not used

Examples = tuple[tuple[str, str], ...]  # a description and its mode


class Basis(StrEnum):
    """What the modes tell apart."""

    PROBLEM = "problem"
    PART = "part"
    BOTH = "both"
    LOG = "log"  # whatever the modes that some rows already have tell apart


class Origin(StrEnum):
    """In order of precedence."""

    LOG = "log"
    CONFIRMED = "confirmed"
    RULE = "rule"
    VOCABULARY = "vocabulary"
    TERM = "term"
    LEARNED = "learned"
    NONE = "none"


SUGGESTED = frozenset({Origin.VOCABULARY, Origin.TERM, Origin.LEARNED})


class Label(NamedTuple):
    mode: str
    confidence: float
    origin: Origin
    evidence: str = ""  # the words that gave it

    @property
    def is_sure(self) -> bool:
        return self.confidence >= SURE


NO_LABEL = Label(UNMATCHED, 0.0, Origin.NONE)


@dataclass(frozen=True)
class ProposedMode:
    """Either one or two keys of the vocabulary, or a term of the log's own."""

    name: str
    concepts: tuple[str, ...] = ()
    term: str = ""


@dataclass(frozen=True)
class Proposal:
    basis: Basis
    languages: tuple[str, ...]  # the leading one first
    modes: tuple[ProposedMode, ...] = ()
    # The model is fitted to these two. Editing the log leaves them alone, so its labels hold still.
    examples: Examples = ()  # labelled by the log, the user or a rule
    background: Examples = ()  # labelled by the vocabulary
    fills_catch_alls: bool = False  # rows that the log calls Other or Unknown get a suggestion too
    reads_modes: bool = False  # the column of modes is free text, so it is read with the description
