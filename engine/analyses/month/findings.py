"""The period in words: is it unusual, is something drifting, what made the difference, and what is new."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.month.differences import Difference, difference
from engine.analyses.month.fitting import ControlChart, Review, Signal
from engine.log.figure import Figure
from engine.log.periods import date_to_day, period_name
from engine.log.scope import Scope
from engine.metrics.splits import split_by_asset, split_by_mode, usual_splits
from engine.metrics.sums import main_measure, per_failure
from engine.metrics.wording import shown, sums_text
from engine.models.plant.control import FEWEST_EARLIER_PERIODS, Drift
from engine.modes.catch_all import are_real_modes
from engine.report.report import Evidence, Finding
from engine.text import phrases

_EVIDENCE = {Signal.ABOVE: Evidence.STRONG, Signal.BELOW: Evidence.DESCRIPTIVE, Signal.NONE: Evidence.NONE}
_FEWEST_TO_NAME = 3  # failures beyond the usual, for an asset or a mode to be named
_LEAST_PART = 0.2  # of the whole difference, likewise
_LEAST_DIFFERENCE = 0.15  # of the usual amount, for the difference to be explained
_ONE_LARGE_FAILURE = 0.4  # of the period's total
_MOSTLY_COVERED = 0.95  # of the period's failures
_MOST_NEW = 5  # where more assets or modes are seen for the first time, that is no news


def verdicts(review: Review) -> Iterator[Finding]:
    """Yield whether the failures and the downtime were unusual, and what is drifting."""
    signals = [_failure_signal(review)]
    if chart := review.charts.get(Figure.DOWNTIME):
        signals.append(_downtime_signal(review, chart))
    yield from reversed(signals) if review.leading_measure is Figure.DOWNTIME else signals
    if review.drift and review.drift.direction:
        yield _failure_drift(review, review.drift)
    # When one share rises the others fall, so only rises are told.
    for mode, drift in review.mode_drifts.items():
        if drift.direction > 0:
            now, then = (review.mode_counts[mode][side].sum() / review.all_counts[side].sum() for side in _sides(drift))
            first_name, since = _since(review, drift)
            text = (
                f"The share of '{mode}' has drifted up since {first_name}: {phrases.percent(now)} of the failures, "
                f"against {phrases.percent(then)} before."
            )
            yield Finding(text, drill_down=replace(since, modes=(mode,)))


def explanations(review: Review, *, has_missed_target: bool) -> Iterator[Finding]:
    """Yield who made the period differ from a usual one, and what is new. A missed target is no time for good news."""
    for measure in dict.fromkeys((Figure.FAILURES, main_measure(review.log))):
        candidates = (difference(review, split, measure) for split in usual_splits(review.log)[:2])
        differences = [moved for moved in candidates if moved]
        if not differences:
            continue
        now, usual = differences[0].now.sum(), differences[0].usual.sum()
        if abs(now - usual) >= max(_LEAST_DIFFERENCE * usual, 2) and (now > usual or not has_missed_target):
            yield _explanation(review, differences, now, usual)
    yield from _news(review)


def why_not_later(review: Review) -> list[str]:
    """Return a warning if the log goes on for more than one period after the one that was chosen for the user."""
    if not (review.log.failures.date >= review.bins.edges[-1] + review.days).any():
        return []
    return [
        f"{review.name} is the last whole {review.noun} in which the log can be believed. The "
        f"{review.noun}s after it thin out or have gaps: see the data checks."
    ]


def _subject(review: Review) -> str:
    """Return the start of a sentence about the period."""
    return {"week": f"The week of {review.name}", "period": f"The period {review.name}"}.get(review.noun, review.name)


def _failure_signal(review: Review) -> Finding:
    count = review.totals.failures[-1]
    text = f"{_subject(review)} had {phrases.counted(count, 'failure') if count else 'no failures'}"
    if review.is_part:
        text += f", and the log covers {phrases.counted(review.totals.logged_days[-1], 'day')} of it"
    if not review.can_be_judged:
        return Finding(f"{text}. That is too little of it to judge.", drill_down=review.period)
    if not (chart := review.charts.get(Figure.FAILURES)):
        text += (
            f". It takes {FEWEST_EARLIER_PERIODS} earlier {review.noun}s with failures to say whether that is unusual."
        )
        return Finding(text, drill_down=review.period)
    if chart.values[-1] < _MOSTLY_COVERED * count:
        text += f". Without those on doubtful days it had {chart.values[-1]:,.0f}"
    lower, upper = np.ceil(chart.lower[-1]), np.floor(chart.upper[-1])
    usual = f"{lower:,.0f} to {upper:,.0f}" if lower > 0 else f"up to {upper:,.0f}"
    verdict = {Signal.ABOVE: "unusually many", Signal.BELOW: "unusually few", Signal.NONE: "not an unusual number"}
    text += f". That is {verdict[chart.signal]}: the {review.noun}s before lead one to expect {usual}."
    if chart.signal is Signal.BELOW:
        text += " Check that all its orders have been entered."
    return Finding(text, _EVIDENCE[chart.signal], drill_down=review.period)


def _downtime_signal(review: Review, chart: ControlChart) -> Finding:
    lower, upper = (shown(Figure.DOWNTIME, limits[-1]) for limits in (chart.lower, chart.upper))
    hours = f"{shown(Figure.DOWNTIME, review.totals.downtime[-1])} of downtime"
    if carried_over := review.totals.carried_over[-1]:
        hours += f", and {shown(Figure.DOWNTIME, carried_over)} more from stops that began earlier"
    usual = f"{lower} to {upper}" if chart.lower[-1] >= 1 else f"up to {upper}"
    verdict = {Signal.ABOVE: "unusually high", Signal.BELOW: "unusually low", Signal.NONE: "not unusual"}
    subject = _subject(review) if review.leading_measure is Figure.DOWNTIME else "It"
    text = (
        f"{subject} had {hours}. That is {verdict[chart.signal]}: the {review.noun}s before lead one to expect {usual}."
    )
    return Finding(text, _EVIDENCE[chart.signal], drill_down=review.period)


def _failure_drift(review: Review, drift: Drift) -> Finding:
    counts, exposure = review.totals.covered_failures[review.judged], review.exposure[review.judged]
    whole_period = exposure[-2:].max()
    now, then = (counts[side].sum() / exposure[side].sum() * whole_period for side in _sides(drift))
    first_name, since = _since(review, drift)
    text = (
        f"Failures have drifted {'up' if drift.direction > 0 else 'down'} since {first_name}: about "
        f"{phrases.roughly(now)} a {review.noun}, against {phrases.roughly(then)} before."
    )
    if drift.first < round(365 / review.days):
        text += " That may be a season."
    return Finding(text, drill_down=since)


def _sides(drift: Drift) -> tuple[slice, slice]:
    """Return the judged periods since the drift began, and those that set its level."""
    return slice(drift.since, None), slice(drift.first)


def _since(review: Review, drift: Drift) -> tuple[str, Scope]:
    """Return the name of the period in which a drift began, and the time from then on."""
    first = review.bins.periods[review.judged[drift.since]]
    return period_name(first), Scope(start=first.start, end=review.period.end)


def _explanation(review: Review, differences: list[Difference], now: float, usual: float) -> Finding:
    measure = differences[0].measure
    parts = [part for moved in differences for part in _main_part(moved, now - usual)]
    basis = f"a usual {review.noun}" if review.charts else f"the average of the {review.noun}s before"
    gap = f"{shown(measure, round(abs(now - usual)))} {'above' if now > usual else 'below'} {basis}"
    where = f"most of all in {phrases.listing(parts)}" if parts else "spread widely"
    text = f"{measure.label} {'were' if measure is Figure.FAILURES else 'was'} {gap}, {where}."
    largest = (np.nan_to_num(per_failure(review.log, measure)) * review.log.failures_in(review.period)).max()
    if measure is not Figure.FAILURES and now > usual and largest > _ONE_LARGE_FAILURE * now:
        text += f" One failure alone has {shown(measure, largest)}."
    return Finding(text, drill_down=review.period)


def _main_part(moved: Difference, gap: float) -> Iterator[str]:
    """Yield the item that accounts for a good part of the gap, if one does."""
    split, measure = moved.split, moved.measure
    least = max(_LEAST_PART * abs(gap), _FEWEST_TO_NAME if measure is Figure.FAILURES else 0)
    for top in moved.leading(1):
        if moved.moves[top] >= least and split.is_named[top] and are_real_modes((split.names[top],))[0]:
            now, usual = shown(measure, moved.now[top]), shown(measure, round(moved.usual[top], 1))
            yield f"{split.title} {split.label(split.names[top])} ({now} against {usual})"


def _news(review: Review) -> Iterator[Finding]:
    """Yield what the last update added, or else the assets and modes that failed for the first time in this period."""
    log, reached = review.log, review.log.plan.before_update
    new = Scope(start=date_to_day(reached) + 1) if reached else review.period
    is_new, is_old = log.failures_in(new), log.failures.date < (new.start or 0)
    has_history = is_old.sum() >= 3 * is_new.sum()
    firsts = []
    for split in (split_by_asset(log), split_by_mode(log)) if has_history else ():
        is_first = (split.totals(is_new.astype(float)) > 0) & (split.totals(is_old.astype(float)) == 0)
        if 0 < len(items := np.flatnonzero(is_first & split.is_named)) <= _MOST_NEW:
            names = phrases.listing((split.label(split.names[index]) for index in items), 3)
            firsts.append(f"{split.title}s {names}" if len(items) > 1 else f"{split.title} {names}")
    first_seen = ""
    if firsts:
        first_seen = f"First seen{'' if reached else f' in this {review.noun}'}: {'; '.join(firsts)}."
    if reached and is_new.any():
        text = f"The last update added, after {phrases.day(reached)}: {sums_text(log, new)} {first_seen}"
        yield Finding(text.strip(), drill_down=new)
    elif first_seen:
        yield Finding(first_seen, drill_down=new)
