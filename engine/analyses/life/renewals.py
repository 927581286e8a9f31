"""The lives of one part in a repair log. A failure ends one, and a planned change cuts one short."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.log.event_log import EventLog, Events
from engine.models.life.sample import Intervals, Sample


@dataclass(frozen=True, eq=False)
class Renewals:
    sample: Sample
    unknown: int  # failures that ended a life of unknown length
    changes: Events  # the planned ones
    changed_at: Floats  # the parts' ages then, where they are known
    present_age: Floats  # per asset, at the end of its observation
    is_older: Bools  # per asset: its part was there when observation began, at an unknown age

    @property
    def resolution(self) -> float:
        """The step in which the lives were logged, such as a day, or 0 if none shows."""
        steps = self.sample.failed / self.sample.first_failure
        is_stepped = len(np.unique(steps.round())) >= 5 and abs(steps - steps.round()).max() < 0.01
        return self.sample.first_failure if is_stepped else 0.0

    def as_logged(self) -> Sample:
        """Each life as an interval of one step. Ties count once, so the exact lives lack the short ones."""
        if not (step := self.resolution):
            return self.sample
        own, nothing = self.sample, np.empty(0)
        intervals = Intervals((own.failed / step - 1).round() * step, own.failed, own.failed_weight)
        return Sample(nothing, nothing, own.censored, own.censored_weight, intervals.condensed())


def renewals_of(log: EventLog, failed: Bools, changed: Bools) -> Renewals:
    """`failed` marks rows of log.failures, and `changed` rows of log.events.

    A life that began before its window is of unknown length, and is left out.
    """
    failures, changes, windows = log.failures.take(failed), log.events.take(changed), log.windows
    asset, time = np.append(failures.asset, changes.asset), np.append(failures.age, changes.age)
    order = np.lexsort((time, asset))  # stable, so that a change at the time of a failure ends nothing
    asset, time, is_failure = asset[order], time[order], order < len(failures)
    window = windows.locate(asset, time)
    began = np.where((windows.start == 0) & (not log.clock.dated), 0.0, np.nan)
    lives = time - np.where(np.diff(window, prepend=-1) > 0, began[window], np.roll(time, 1))
    histories, is_older = log.histories(), np.isnan(began[np.diff(windows.system, prepend=-1) > 0])
    fitted_at = histories.starts.copy()
    began[window], fitted_at[asset], is_older[asset] = time, time, False

    complete, is_cut = np.sort(lives[is_failure & (lives > 0)]), ~is_failure & (lives > 0)
    unfinished = np.append(windows.end - began, lives[is_cut])
    units = np.append(log.weights[windows.system], np.ones(is_cut.sum()))
    order = np.argsort(unfinished)
    order = order[unfinished[order] > 0]
    sample = Sample(complete, np.ones(len(complete)), unfinished[order], units[order])
    return Renewals(
        sample, int(np.isnan(lives[is_failure]).sum()), changes, lives[is_cut], histories.ends - fitted_at, is_older
    )
