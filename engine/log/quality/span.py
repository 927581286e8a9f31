"""The first and the last day for which a dated log can speak."""

import numpy as np

from engine.arrays import Floats
from engine.log.assets.observation import Observation
from engine.log.periods import Length
from engine.log.quality.flaws import UNCOVERED, Coverage, Span

_MOST_MISSED, _MOST_DAYS = 3.0, 8  # failures that a silence at either end would have held, and its length


def believed_span(observation: Observation, coverage: Coverage, times: Floats) -> Span:
    """An export seldom has a row on the first and last day of its months, so a short silence there belongs to it."""
    windows, month = observation.windows, Length.MONTH
    every = np.arange(int(windows.start.min()), int(np.ceil(windows.end.max())))
    days = every[~coverage.holds(every, *UNCOVERED)]
    days = days if len(days) else every
    first, last = int(days[0]), int(days[-1])
    rate = ((times >= first) & (times < last + 1)).sum() / max(int((~coverage.is_day_off(days)).sum()), 1)

    def is_chance(start: int, after: int) -> bool:
        silent = np.count_nonzero(~coverage.is_day_off(np.arange(start, after)))
        return after - start <= _MOST_DAYS and silent * rate < _MOST_MISSED

    opening, *_, closing = month.edges(first, last).tolist()
    may_open = first == every[0] and observation.default_start[windows.start.argmin()]
    may_close = last == every[-1] and observation.default_end[windows.end == windows.end.max()].any()
    return (
        opening if may_open and is_chance(opening, first) else first,
        closing - 1 if may_close and is_chance(last + 1, closing) else last,
    )
