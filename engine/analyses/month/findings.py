"""The month in words: is it unusual, is something drifting, what made the difference, and what is new."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.month.differences import Difference, difference
from engine.analyses.month.fitting import Review
from engine.analyses.tallies.measures import main_measure, per_failure, shown
from engine.analyses.tallies.splits import by_asset, by_mode, usual_splits
from engine.detection.rows import sums_text
from engine.log.periods import Length, as_day, period_name
from engine.log.plan import Figure
from engine.log.scope import Scope
from engine.models.plant.control import FEWEST_EARLIER, Drift
from engine.modes.catch_all import real_modes
from engine.report import phrases
from engine.report.report import Evidence, Finding

_FEWEST_TO_NAME, _LEAST_PART, _MOST_NEW = 3, 0.2, 5


def verdicts(review: Review) -> Iterator[Finding]:
    yield _signal(review)
    if (drift := review.drift) and drift.direction:
        counts, exposure = review.sums.believed[review.judged], review.exposure[review.judged]
        now, then = (counts[own].sum() / exposure[own].sum() * exposure[-2:].max() for own in _sides(drift))
        text = (
            f"Failures have drifted {'up' if drift.direction > 0 else 'down'} since {_since(review, drift)[0]}: about "
            f"{phrases.roughly(now)} a {review.length}, against {phrases.roughly(then)} before."
        )
        is_young = drift.first < review.length.in_a_year
        yield Finding(text + " That may be a season." * is_young, lead=_since(review, drift)[1])
    # When one share rises the others fall, so only rises are told.
    for mode, own in review.mode_drifts.items():
        if own.direction > 0:
            now, then = (review.mode_counts[mode][side].sum() / review.all_counts[side].sum() for side in _sides(own))
            text = (
                f"The share of '{mode}' has drifted up since {_since(review, own)[0]}: {phrases.percent(now)} of "
                f"the failures, against {phrases.percent(then)} before."
            )
            yield Finding(text, lead=replace(_since(review, own)[1], modes=(mode,)))


def explanations(review: Review) -> Iterator[Finding]:
    log, period = review.log, review.period()
    for measure in dict.fromkeys((Figure.FAILURES, main_measure(log))):
        moves = [own for split in usual_splits(log)[:2] if (own := difference(review, split, measure))]
        if not moves or abs((now := moves[0].now.sum()) - (usual := moves[0].usual.sum())) < max(0.15 * usual, 2):
            continue
        parts = [part for own in moves for part in _main_part(own, now - usual)]
        basis = f"a usual {review.length}" if review.limits else f"the average of the {review.length}s before"
        gap = f"{shown(measure, round(abs(now - usual)))} {'above' if now > usual else 'below'} {basis}"
        where = f"most of all in {phrases.listing(parts)}" if parts else "spread widely"
        text = f"{measure.label} {'were' if measure is Figure.FAILURES else 'was'} {gap}, {where}."
        values = np.nan_to_num(per_failure(log, measure)) * log.failures_in(period)
        single = measure is not Figure.FAILURES and values.max() > 0.4 * now and now > usual
        yield Finding(
            text + f" One failure alone has {shown(measure, values.max())}." * bool(single),
            lead=period,
        )
    yield from _news(review)


def why_not_later(review: Review) -> list[str]:
    """For a period that nobody chose, and after which the log goes on for more than one period."""
    length = review.length
    if not (review.log.failures.date >= (review.period(-2).start or 0)).any():
        return []
    return [
        f"{review.name} is the last whole {length} in which the log can be believed. The "
        f"{length}s after it thin out or have gaps: see Edit > Data checks."
    ]


def _main_part(moved: Difference, gap: float) -> Iterator[str]:
    """The item that accounts for a good part of the gap, if one does."""
    split, measure = moved.split, moved.measure
    least = max(_LEAST_PART * abs(gap), _FEWEST_TO_NAME * (measure is Figure.FAILURES))
    for top in moved.leading(1):
        if moved.moves[top] >= least and split.is_named[top] and real_modes((split.names[top],))[0]:
            now, usual = shown(measure, moved.now[top]), shown(measure, round(moved.usual[top], 1))
            yield f"{split.title} {split.label(split.names[top])} ({now} against {usual})"


def _signal(review: Review) -> Finding:
    count, length, days = review.sums.failures[-1], review.length, review.sums.days[-1]
    name = f"The week of {review.name}" if length is Length.WEEK else review.name
    text = f"{name} had {phrases.counted(count, 'failure') if count else 'no failures'}"
    text += f" in the {phrases.counted(days, 'day')} that the log covers" * review.is_part
    if not review.can_be_judged:
        return Finding(f"{text}. That is too little of it to judge.", lead=review.period())
    if not review.limits:
        text += f". It takes {FEWEST_EARLIER} earlier {length}s with failures to say whether that is unusual."
        return Finding(text, lead=review.period())
    (lower,), (upper,) = review.limits.of(review.exposure[-1:])
    usual = f"{np.ceil(lower):,.0f} to {np.floor(upper):,.0f}" if lower > 0 else f"up to {np.floor(upper):,.0f}"
    if (believed := review.sums.believed[-1]) < 0.95 * count:
        text += f", or {believed:,.0f} without those on doubtful days"
    verdict = {"above": "unusually many", "below": "unusually few", "none": "nothing unusual"}[review.signal]
    text += f", which is {verdict}: the {length}s before lead one to expect {usual}."
    text += " Check that all its orders have been entered." * (review.signal == "below")
    evidence = {"above": Evidence.STRONG, "below": Evidence.DESCRIPTIVE, "none": Evidence.NONE}[review.signal]
    return Finding(text, evidence, lead=review.period())


def _sides(drift: Drift) -> tuple[slice, slice]:
    return slice(drift.since, None), slice(drift.first)


def _since(review: Review, drift: Drift) -> tuple[str, Scope]:
    first = review.steps.periods[review.judged[drift.since]]
    return period_name(first), Scope(start=first.start, end=review.period().end)


def _news(review: Review) -> Iterator[Finding]:
    """Since the last update, or else in this period."""
    log, reached = review.log, review.log.plan.before_update
    new = Scope(start=as_day(reached) + 1) if reached else review.period()
    is_new, is_old = log.failures_in(new), log.failures.date < (new.start or 0)
    firsts = []
    for split in (by_asset(log), by_mode(log)) if is_old.sum() >= 3 * is_new.sum() else ():
        fresh = np.flatnonzero(
            (split.totals(is_new.astype(float)) > 0) & (split.totals(is_old.astype(float)) == 0) & split.is_named
        )
        if 0 < len(fresh) <= _MOST_NEW:  # where many are new, that is no news
            names = phrases.listing((split.label(split.names[index]) for index in fresh), 3)
            firsts.append(f"{split.title}{'s' * (len(fresh) > 1)} {names}")
    first_seen = f"First seen{f' in this {review.length}' * (not reached)}: {'; '.join(firsts)}." if firsts else ""
    if reached and is_new.any():
        yield Finding(
            f"The last update added, after {phrases.day(reached)}: {sums_text(log, new)} {first_seen}".strip(), lead=new
        )
    elif first_seen:
        yield Finding(first_seen, lead=new)
