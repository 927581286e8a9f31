"""Signs that a ratio comes from how the log was kept, and not from the plant."""

import numpy as np

from engine.analyses.drivers.fitting import Effect
from engine.analyses.drivers.levels import level_name, seen_in
from engine.analyses.drivers.outcomes import Rate, Repair, Share
from engine.analyses.drivers.sentences import point_of
from engine.arrays import Floats, Ints
from engine.log.clock import day_name
from engine.report import phrases

_WORTH_A_LOOK = 0.1
_PLAIN_MOVE = 1.1, 1.3  # the least that medians have to differ, for a small effect and for a large one
_LOPSIDED = 3.0  # between the counts of an event's levels
_LONG_SILENCE, _MISSED_FAILURES = 0.2, 15
_UNEQUAL_HOURS, _KEEPS_ITS_HOURS, _FEWEST_TIMED = 1.3, 0.8, 100
_GIVE_SHARES = "Give each one's share of the running time under Shares."


def doubt_about(effect: Effect) -> str:
    outcome, term, log = effect.outcome, effect.term, effect.outcome.log
    if effect.adjusted > _WORTH_A_LOOK:
        return ""
    if isinstance(outcome, Repair):
        point = point_of(effect)
        own, other = (seen_in(effect, rows).usual for rows in (point.rows, point.other_rows))
        value = point.comparison.value
        is_plain = np.log(own / other) * np.sign(value) >= np.clip(abs(value) / 2, *np.log(_PLAIN_MOVE))
        return "" if is_plain else "The medians as logged do not show it."
    if term.is_slope or effect.exposure is not None:
        return ""
    if isinstance(outcome, Share):
        counts = np.bincount(term.level[term.kept], outcome.rows.failures[term.kept])
        if log.dates and (absence := _absence(effect, term.level)):
            return f"{absence}, so they cannot have run equally long. {_GIVE_SHARES}"
        if log.dates and (hours := _hours_of_the_day(term.level[term.kept], log.failures.date[term.kept])) is not None:
            spans = phrases.listing(f"{own:.0f} for {level_name(effect, level)}" for level, own in enumerate(hours))
            return f"By the times in the log, they cover unequal hours of the day: about {spans}. {_GIVE_SHARES}"
        if counts.max() > _LOPSIDED * counts.min():
            return f"So wide a gap usually means that they do not run equally long. {_GIVE_SHARES}"
    elif isinstance(outcome, Rate) and log.dates:
        is_assumed = not (log.dates.start_is_given | log.dates.end_is_given).any()
        if is_assumed and (absence := _absence(effect, term.level[log.failures.asset])):
            return f"{absence}, and may not have been in service throughout. Give the dates under Assets."
    return ""


def _absence(effect: Effect, level: Ints) -> str:
    """A level that is silent at either end of the log for far longer than its own pace explains."""
    log, known = effect.outcome.log, level >= 0
    order = np.argsort(log.failures.date[known], kind="stable")
    level, date, asset = level[known][order], log.failures.date[known][order], log.failures.asset[known][order]
    assert log.dates
    for number in range(len(effect.picks)):
        own = np.flatnonzero(level == number)
        others = np.flatnonzero(level != number)
        # The time in which none of its assets counts as observed is allowed for already.
        windows = np.isin(log.windows.system, asset[own]) | isinstance(effect.outcome, Share)
        others = others[
            (date[others] >= log.dates.start[windows].min()) & (date[others] <= log.dates.end[windows].max())
        ]
        before, after = (int(side.sum()) for side in (others < own[0], others > own[-1]))
        pace = len(own) / max(len(others) - before - after, 1)
        for silent, words, edge in ((before, "before", own[0]), (after, "after", own[-1])):
            if silent >= _LONG_SILENCE * len(others) and min(silent * pace, len(own), silent) >= _MISSED_FAILURES:
                return f"{level_name(effect, number)} has no failure {words} {day_name(date[edge])}"
    return ""


def _hours_of_the_day(level: Ints, date: Floats) -> Floats | None:
    """Of each level, if they keep to their own hours and those are unequal."""
    levels, hour = level.max() + 1, np.floor(date % 1 * 24 + 1e-6).astype(np.int64) % 24
    table = np.bincount(hour * levels + level, minlength=24 * levels).reshape(24, levels)
    table = table[table.sum(axis=1) > 0.1 * len(level) / 24]
    if len(level) < _FEWEST_TIMED or len(table) < 8 or table.max(axis=1).sum() < _KEEPS_ITS_HOURS * table.sum():
        return None
    hours = (table / table.sum(axis=1, keepdims=True)).sum(axis=0)
    return hours if hours.max() > _UNEQUAL_HOURS * hours.min() else None
