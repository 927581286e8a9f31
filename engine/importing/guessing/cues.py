"""Cues: the pieces of evidence that give a column its points for a role.

Each role has a table of cues. A cue is a function, whose docstring gives its reason, and a number of points.
About 3 points make a fair guess, and 5 a safe one. The points were set by trial on field logs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.importing.guessing.survey import ColumnProfile, Survey

RULED_OUT = -math.inf  # the points of a cue that no other evidence can outweigh

Facts = TypeVar("Facts")


@dataclass(frozen=True)
class Cue(Generic[Facts]):
    """One piece of evidence for or against a column."""

    measure: Callable[[Facts], float]  # returns true or false, or the degree to which the cue holds
    points: float  # for a degree of 1
    only_below: float = math.inf  # the cue is skipped if the cues above it have already given this many points


Cues = tuple[Cue[Facts], ...]


def score(cues: Cues[Facts], facts: Facts, points: float = 0.0) -> float:
    """Return `points` plus the points of each cue, times the degree to which it holds.

    The cues are measured from the top of the table, and none after one that rules the column out.
    """
    for cue in cues:
        if points == RULED_OUT:
            break
        if points < cue.only_below and (degree := cue.measure(facts)):
            points += cue.points * float(degree)
    return points


@dataclass(eq=False)
class ColumnFacts:
    """What the cues of every role can look at. A role that needs more has a subclass."""

    column: ColumnProfile
    survey: Survey


def blank_share(facts: ColumnFacts) -> float:
    """Return the share of blank cells. Of two similar columns, the one that people fill in is the one in use."""
    return 1 - facts.column.filled_share
