"""Flaws in when the failures were logged: thin ends, slow ends, gaps, days off and batches."""

from collections.abc import Callable, Iterator

import numpy as np

from engine.arrays import Floats
from engine.log.clock import day_name, span_name
from engine.log.quality.flaws import Flaw, Kind, Span, weekday
from engine.models.plant import lulls
from engine.text import phrases

FEWEST_ROWS = 20
LONGEST_SHUTDOWN = 31  # days; a gap up to this long is expected again a year later
_WEEKDAYS = ("Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays")
_MOST_TOLD_APART, _MOST_GAPS = 2, 40
_LEFT_OUT = "Rates, tests and forecasts leave that time out."

Keeps = Callable[[Flaw], bool]


def calendar_flaws(
    counts: Floats, first_day: int, *, share_down: Floats, end_is_given: bool, keeps: Keeps
) -> Iterator[Flaw]:
    """Yield the flaws in the rows of each day, `counts`. Each is sought in what the earlier leave, unless overruled.

    `share_down` is the share of the plant that is logged as down on each day. The silence that it explains is real.
    """
    if counts.sum() < FEWEST_ROWS:
        return
    days = first_day + np.arange(len(counts))
    left, logged = np.ones(len(days), dtype=bool), days[counts > 0]

    is_halted = share_down > 0.5
    at_full_plant = counts / (1 - np.minimum(share_down, 0.5))

    def leaving_out(flaw: Flaw) -> Flaw:
        for first, last in flaw.spans if keeps(flaw) else ():
            left[first - first_day : last - first_day + 1] = False
        return flaw

    def rows_in(span: Span) -> int:
        return round(counts[span[0] - first_day : span[1] - first_day + 1].sum())

    def is_real(span: Span) -> bool:
        return bool(is_halted[span[0] - first_day : span[1] - first_day + 1].mean() > 0.5)

    if (thin := lulls.thin_start(counts)) and not is_real(span := (first_day, first_day + thin - 1)):
        yield leaving_out(_stray(span, rows_in(span), f"before {day_name(span[1] + 1)}", logged[0]))
    thin = 0 if end_is_given else lulls.thin_start(counts[left][::-1])
    if thin and not is_real(span := (int(days[-thin]), int(days[-1]))):
        yield leaving_out(_stray(span, rows_in(span), f"after {day_name(span[0] - 1)}", logged[-1]))
    inner = left.copy()
    if (quiet := lulls.quiet_weekdays(counts[left], weekday(days[left]))).any():
        yield (flaw := _days_off(tuple(np.flatnonzero(quiet).tolist())))
        left &= ~(quiet[weekday(days)] & keeps(flaw))
    per_day = left.sum() / inner.sum()

    own_days = days[left]
    gaps = []
    for first, last in lulls.silences(counts[left]):
        # It reaches over the days off beside it, up to any row on one of them.
        low, high = own_days[first], own_days[last]
        around = logged[logged < low].max() + 1, logged[logged > high].min() - 1
        gaps.append((int(around[0]), int(around[1])))
    gaps = sorted((span for span in gaps if not is_real(span)), key=lambda span: span[0] - span[1])[:_MOST_GAPS]
    yield from (leaving_out(_gap(spans, sum(map(rows_in, spans)))) for spans in _told(gaps))

    crowded = days[left][lulls.crowded_days(counts[left])].tolist()
    batches = sorted(((day, day) for day in crowded), key=lambda span: -rows_in(span))
    usual = float(np.median(counts[left & (counts > 0)])) if batches else 0
    yield from (leaving_out(_batch(spans, [rows_in(span) for span in spans], usual)) for spans in _told(batches))

    for kind, order, longest in ((Kind.SLOW_START, 1, 180), (Kind.LATE_ENTRY, -1, 0 if end_is_given else 60)):
        own, own_days = at_full_plant[left & ~is_halted][::order], days[left & ~is_halted][::order]
        if own.sum() >= 2 * FEWEST_ROWS and (length := lulls.ramp_at_start(own, longest, per_day)):
            edges = int(days[inner][::order][0]), int(own_days[length - 1])
            beside = own[length : length + max(2 * length, round(120 * per_day))]
            rates = (7 * per_day * float(part.mean()) for part in (own[:length], beside))
            yield leaving_out(_slow_end(kind, (min(edges), max(edges)), *rates))


def _told(spans: list[Span]) -> list[tuple[Span, ...]]:
    return [(span,) for span in spans] if len(spans) <= _MOST_TOLD_APART else [tuple(spans)]


def _stray(span: Span, rows: int, side: str, farthest: int) -> Flaw:
    title = f"Only {phrases.counted(rows, 'failure is', 'failures are')} dated {side}, reaching to {day_name(farthest)}"
    return Flaw(
        Kind.STRAY,
        title if rows else f"No failure is dated in the {phrases.length_of_time(span[1] - span[0] + 1)} {side}",
        f"That looks like slips in the date, old orders, or a log or fleet that was hardly in use. {_LEFT_OUT}",
        "Check those dates, and whether the log was kept in that time.",
        (span,),
    )


def _days_off(weekdays: tuple[int, ...]) -> Flaw:
    return Flaw(
        Kind.DAYS_OFF,
        f"Next to nothing is logged on {phrases.listing(_WEEKDAYS[day] for day in weekdays)}",
        "Months are compared by their working days. MTBF stays in calendar time.",
        "No action is needed if the plant or its office is closed on those days.",
        weekdays=weekdays,
    )


def _gap(spans: tuple[Span, ...], rows: int) -> Flaw:
    days, none = sum(last - first + 1 for first, last in spans), "Next to no failure" if rows else "No failure"
    title = f"{none} is logged {span_name(*spans[0])} ({phrases.length_of_time(days)})"
    if len(spans) > 1:
        title = (
            f"{none} is logged in {len(spans)} stretches of {days:,} days in all, the longest {span_name(*spans[0])}"
        )
    return Flaw(
        Kind.GAP,
        title,
        f"That is too long for chance, and looks like a shutdown or missing rows. {_LEFT_OUT}",
        "If the plant ran in that time, look for the missing orders.",
        spans,
    )


def _batch(spans: tuple[Span, ...], rows: list[int], usual: float) -> Flaw:
    title = f"{rows[0]:,} failures are dated {day_name(spans[0][0])}"
    if len(spans) > 1:
        title = f"{sum(rows):,} failures fall on just {len(spans)} days, {rows[0]:,} of them on {day_name(spans[0][0])}"
    return Flaw(
        Kind.BATCH,
        f"{title}, where a day with failures usually has {phrases.number(usual)}",
        "That looks like an inspection round, one common cause, or orders typed in at once. Tests do not count them "
        "one by one.",
        "Read those orders, and leave them out if they were planned work.",
        spans,
    )


def _slow_end(kind: Kind, span: Span, rate: float, beside: float) -> Flaw:
    is_start = kind is Kind.SLOW_START
    side = "after" if is_start else "before"
    rates = f"{phrases.roughly(rate)} failures a week, against {phrases.roughly(beside)} {side}"
    when = f"starts slowly, until {day_name(span[1])}" if is_start else f"tails off from {day_name(span[0])}"
    cause = "a system that was just coming into use" if is_start else "orders that have not been entered yet"
    return Flaw(
        kind,
        f"The log {when}: {rates}",
        f"That looks like {cause}. {_LEFT_OUT}",
        "Ask whether all failures were logged then." if is_start else "Export again once those orders are closed.",
        (span,),
    )
