"""The lives of one part in a repair log. A failure ends a life, and a planned change censors it."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.log.event_log import EventLog, Events
from engine.models.life.sample import FailureIntervals, LifeSample

# Lives were logged in steps if this many different ones are all so close to whole multiples of the shortest.
_FEWEST_DISTINCT_MULTIPLES = 5
_MULTIPLE_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class Renewals:
    """What a repair log shows about the successive parts in one position."""

    sample: LifeSample
    unknown_lives: int  # the number of failures that ended a life of unknown length
    changes: Events  # the planned changes
    ages_at_change: Floats  # of the parts that were changed as planned, where the age is known
    present_ages: Floats  # of each asset's part, at the end of its observation
    predates_log: Bools  # per asset: its part was there when observation began, so it is older than `present_ages`

    @property
    def resolution(self) -> float:
        """Return the step in which the lives were logged, such as one day, or 0 if they show none."""
        multiples = self.sample.failed_ages / self.sample.first_failure_age
        if len(np.unique(multiples.round())) < _FEWEST_DISTINCT_MULTIPLES:
            return 0.0
        is_stepped = abs(multiples - multiples.round()).max() < _MULTIPLE_TOLERANCE
        return self.sample.first_failure_age if is_stepped else 0.0

    def interval_censored_sample(self) -> LifeSample:
        """Return the sample with each life as an interval of one logging step, if the log has such steps.

        Tied failures count once, so the exact lives lack the shortest ones. A test would take that for wear-out.
        """
        sample = self.sample
        step = self.resolution
        if not step:
            return sample
        one_step_earlier = (sample.failed_ages / step - 1).round() * step
        intervals = FailureIntervals(one_step_earlier, sample.failed_ages, sample.failed_weights)
        return LifeSample(
            np.empty(0), np.empty(0), sample.censored_ages, sample.censored_weights, intervals.condensed()
        )


def find_renewals(log: EventLog, failure_mask: Bools, change_mask: Bools) -> Renewals:
    """Return the lives between the marked rows of `log.failures` and the marked rows of `log.events`.

    A life that began before its window of observation is of unknown length, and is left out.
    """
    failures = log.failures.take(failure_mask)
    changes = log.events.take(change_mask)
    windows = log.windows

    # All renewals in order. The sort is stable, so a change at the time of a failure ends no life.
    assets = np.append(failures.asset, changes.asset)
    times = np.append(failures.age, changes.age)
    order = np.lexsort((times, assets))
    assets = assets[order]
    times = times[order]
    is_failure = order < len(failures)
    window_index = windows.locate(assets, times)

    # When each window's first part was fitted. That is known only for an asset that is observed from new.
    first_fitted = np.where((windows.start == 0) & (not log.clock.dated), 0.0, np.nan)
    is_first_in_window = np.diff(window_index, prepend=-1) > 0
    lives = times - np.where(is_first_in_window, first_fitted[window_index], np.roll(times, 1))
    complete_lives = np.sort(lives[is_failure & (lives > 0)])
    ages_at_change = lives[~is_failure & (lives > 0)]

    # Where an index occurs several times, NumPy keeps the last value, which is the latest renewal.
    last_fitted = first_fitted.copy()
    last_fitted[window_index] = times
    censored_ages = np.append(windows.end - last_fitted, ages_at_change)
    censored_weights = np.append(log.weights[windows.system], np.ones(len(ages_at_change)))
    kept = np.argsort(censored_ages)
    kept = kept[censored_ages[kept] > 0]

    histories = log.histories()
    present_part_since = histories.starts.copy()
    present_part_since[assets] = times
    is_first_window = np.diff(windows.system, prepend=-1) > 0
    predates_log = np.isnan(first_fitted[is_first_window])
    predates_log[assets] = False

    return Renewals(
        sample=LifeSample(complete_lives, np.ones(len(complete_lives)), censored_ages[kept], censored_weights[kept]),
        unknown_lives=int(np.isnan(lives[is_failure]).sum()),
        changes=changes,
        ages_at_change=ages_at_change,
        present_ages=histories.ends - present_part_since,
        predates_log=predates_log,
    )
