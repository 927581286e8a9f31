"""Looks for signs that a ratio comes from how the log was kept, and not from the plant."""

import numpy as np

from engine.analyses.drivers.fitting import FactorEffect
from engine.analyses.drivers.levels import level_name, observed_totals
from engine.analyses.drivers.outcomes import RateOutcome, RepairOutcome, ShareOutcome
from engine.analyses.drivers.sentences import key_comparison_of
from engine.arrays import Floats, Ints
from engine.log.clock import day_name
from engine.text import phrases

_LARGEST_REPORTED_P = 0.1  # a weaker effect is not even given as a hint, so it needs no caveat
# The logged medians must show half of the fitted log ratio. That demand is kept between these two ratios.
_NEEDED_MEDIAN_RATIO = (1.1, 1.3)
_LOPSIDED_RATIO = 3.0  # levels of an event whose counts differ by more have probably not run equally long

# A level counts as absent if this share of the other levels' failures lies before its first or after its last failure,
# and it would have had this many failures in that time.
_LONG_ABSENCE_SHARE = 0.2
_FEWEST_MISSED_FAILURES = 15

# The hours of the day can be read only from many failures, whose times spread over at least one shift.
_FEWEST_TIMED_FAILURES = 100
_FEWEST_WORKING_HOURS = 8
_IDLE_HOUR_SHARE = 0.1  # of an average hour's failures: the plant stands still in an hour with no more than this
_SHARE_IN_USUAL_HOURS = 0.8  # of the failures, for the levels to count as having fixed hours
_UNEQUAL_HOURS_RATIO = 1.3  # a smaller difference may come from counting in whole hours

_GIVE_SHARES = "Give each one's share of the running time under Shares."


def find_caveat(effect: FactorEffect) -> str:
    """Return why the log may show this effect although there is none, or an empty text if nothing suggests that."""
    if effect.adjusted_p > _LARGEST_REPORTED_P:
        return ""
    if isinstance(effect.outcome, RepairOutcome):
        return "" if _medians_agree(effect) else "The medians as logged do not show it."
    if effect.term.is_slope or effect.exposure is not None:
        return ""
    if isinstance(effect.outcome, ShareOutcome):
        return _unequal_exposure_caveat(effect)
    if isinstance(effect.outcome, RateOutcome):
        return _service_dates_caveat(effect)
    return ""


def _medians_agree(effect: FactorEffect) -> bool:
    """Return whether the logged medians of the repairs clearly differ in the direction that the model gives."""
    key = key_comparison_of(effect)
    median = observed_totals(effect, key.rows).typical_value
    other_median = observed_totals(effect, key.other_rows).typical_value
    fitted_log_ratio = key.comparison.log_ratio
    needed_log_ratio = np.clip(abs(fitted_log_ratio) / 2, *np.log(_NEEDED_MEDIAN_RATIO))
    return bool(np.log(median / other_median) * np.sign(fitted_log_ratio) >= needed_log_ratio)


def _unequal_exposure_caveat(effect: FactorEffect) -> str:
    """Return the sign, if there is one, that the levels of an event, such as the shifts, did not run equally long."""
    term = effect.term
    log = effect.outcome.log
    kept_levels = term.row_level[term.is_kept]
    if log.dates:
        if absence := _describe_absence(effect, term.row_level):
            return f"{absence}, so they cannot have run equally long. {_GIVE_SHARES}"
        hours = _daily_hours_by_level(kept_levels, log.failures.date[term.is_kept])
        if hours is not None and hours.max() > _UNEQUAL_HOURS_RATIO * hours.min():
            listed = phrases.listing(
                f"{level_hours:.0f} for {level_name(effect, level)}" for level, level_hours in enumerate(hours)
            )
            return f"By the times in the log, they cover unequal hours of the day: about {listed}. {_GIVE_SHARES}"
    counts = np.bincount(kept_levels, effect.outcome.rows.failures[term.is_kept])
    if counts.max() > _LOPSIDED_RATIO * counts.min():
        return f"So wide a gap usually means that they do not run equally long. {_GIVE_SHARES}"
    return ""


def _service_dates_caveat(effect: FactorEffect) -> str:
    """Return the sign, if there is one, that the assets of a level were in service for only a part of the log."""
    log = effect.outcome.log
    if not log.dates or (log.dates.start_is_given | log.dates.end_is_given).any():
        return ""
    if absence := _describe_absence(effect, effect.term.row_level[log.failures.asset]):
        return f"{absence}, and may not have been in service throughout. Give the dates under Assets."
    return ""


def _describe_absence(effect: FactorEffect, failure_level: Ints) -> str:
    """Return a clause on the first level that is absent at the start or the end of the log, or an empty text.

    A level is absent if it has no failure for far longer than its rate explains. Time is measured here in failures of
    the other levels, so a standstill of the whole plant does not count.
    """
    log = effect.outcome.log
    assert log.dates
    with_level = np.flatnonzero(failure_level >= 0)
    by_date = with_level[np.argsort(log.failures.date[with_level], kind="stable")]
    levels = failure_level[by_date]
    dates = log.failures.date[by_date]
    assets = log.failures.asset[by_date]

    for level in range(effect.level_count):
        positions = np.flatnonzero(levels == level)
        first = positions[0]
        last = positions[-1]
        # The model of rates already allows for the time in which none of the level's assets is observed.
        if isinstance(effect.outcome, ShareOutcome):
            windows = np.ones(len(log.windows.system), dtype=bool)
        else:
            windows = np.isin(log.windows.system, assets[positions])
        is_observed = (dates >= log.dates.start[windows].min()) & (dates <= log.dates.end[windows].max())
        other_positions = np.flatnonzero((levels != level) & is_observed)

        others_before = int((other_positions < first).sum())
        others_after = int((other_positions > last).sum())
        others_between = len(other_positions) - others_before - others_after
        relative_rate = len(positions) / max(others_between, 1)
        for others_in_gap, side, position in ((others_before, "before", first), (others_after, "after", last)):
            is_long = others_in_gap >= _LONG_ABSENCE_SHARE * len(other_positions)
            missed_failures = min(others_in_gap * relative_rate, len(positions), others_in_gap)
            if is_long and missed_failures >= _FEWEST_MISSED_FAILURES:
                return f"{level_name(effect, level)} has no failure {side} {day_name(dates[position])}"
    return ""


def _daily_hours_by_level(level: Ints, date: Floats) -> Floats | None:
    """Return how many hours of the day each level covers, or None if the levels do not keep to fixed hours."""
    level_count = level.max() + 1
    hour = np.floor(date % 1 * 24 + 1e-6).astype(np.int64) % 24  # 1e-6 keeps 06:00 from being rounded into hour 5
    counts = np.bincount(hour * level_count + level, minlength=24 * level_count).reshape(24, level_count)
    is_working_hour = counts.sum(axis=1) > _IDLE_HOUR_SHARE * len(level) / 24
    counts = counts[is_working_hour]
    if len(level) < _FEWEST_TIMED_FAILURES or len(counts) < _FEWEST_WORKING_HOURS:
        return None
    if counts.max(axis=1).sum() < _SHARE_IN_USUAL_HOURS * counts.sum():
        return None
    share_of_hour = counts / counts.sum(axis=1, keepdims=True)
    return share_of_hour.sum(axis=0)
