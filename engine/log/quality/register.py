"""A log with a row for every shift, whether or not anything failed, shows that a quiet spell was a real one."""

import numpy as np

from engine.arrays import Bools
from engine.log.dataset import NOTHING_FAILED, Dataset
from engine.log.quality.flaws import Flaw, Kind

_AT_THE_ENDS = (Kind.STRAY, Kind.SLOW_START, Kind.LATE_ENTRY)
_NEAR_DAYS = 14


class Register:
    def __init__(self, dataset: Dataset) -> None:
        of_events, _, self._names = dataset.named_assets
        time = dataset.events["time"]
        quiet = (dataset.events["left_out"] == NOTHING_FAILED) & ~np.isnan(time) & (of_events >= 0)
        self._asset, self._days = of_events[quiet], np.floor(time[quiet])

    def refutes(self, flaw: Flaw) -> bool:
        """Whether it was kept as usual in the time that the flaw puts in doubt."""
        if flaw.kind not in _AT_THE_ENDS or not len(self._days):
            return False
        ((first, last),) = flaw.spans
        within = np.count_nonzero((self._days >= first) & (self._days <= last))
        return bool(within / (last - first + 1) >= 0.7 * len(self._days) / (np.ptp(self._days) + 1))

    def lists_near(self, day: float) -> Bools:
        """Per asset."""
        return np.bincount(self._asset[abs(self._days - day) <= _NEAR_DAYS], minlength=len(self._names)) > 0
