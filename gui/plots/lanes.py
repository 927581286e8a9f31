"""The lanes of the event plot. Where there is no room for all, the worst have theirs and the rest share one."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.log.views.digest import Digest
from engine.log.views.finding_rows import topics_of
from engine.report.leads import Noun, Topic


@dataclass(frozen=True, eq=False)
class Lanes:
    names: tuple[str, ...]
    topics: list[Topic | None]
    of_names: Floats  # the lane of each asset or mode
    has_own: Bools
    of_rows: Floats  # NaN for a row that is not shown


def choose_lanes(digest: Digest, shown: Bools, noun: Noun, other_name: str, most: int, with_idle: bool) -> Lanes:
    """`other_name` is the lane of what is no failure, among modes. `with_idle` adds assets without rows."""
    line = digest.timeline
    names, code = (
        (line.assets, line.asset)
        if noun is Noun.ASSET
        else ((*line.modes, other_name), line.mode % (len(line.modes) + 1))
    )
    counts = np.bincount(code[shown], 1e-6 + (line.mode >= 0)[shown], len(names))
    is_idle = (
        np.isin(names, digest.log.assets)
        if with_idle and noun is Noun.ASSET and digest.log and len(names) < 500
        else False
    )
    wanted = np.flatnonzero((counts > 0) | is_idle)
    own = wanted if len(wanted) <= most else wanted[np.argsort(-counts[wanted], kind="stable")[: most - 1]]
    lane = np.full(len(names), float(len(own)))
    lane[own] = np.arange(len(own))
    known = set(topics_of(digest))
    labels = [digest.labels.get(names[index], names[index]) if noun is Noun.ASSET else names[index] for index in own]
    return Lanes(
        (*labels, *[f"{len(wanted) - len(own):,} others"] * (len(own) < len(wanted))),
        [topic if (topic := Topic(noun, names[index])) in known else None for index in own],
        lane,
        lane < len(own),
        np.where(shown, lane[code], np.nan),
    )
