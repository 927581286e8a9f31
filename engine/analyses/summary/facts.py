"""Stories that rest on no claim: where the loss is, the season, and the flaws of the log."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.dashboard.rankings import ranking
from engine.analyses.stories import plots
from engine.analyses.stories.rows import with_rows
from engine.arrays import Bools
from engine.detection.panel import MONTH, Panel
from engine.detection.whole_plant import season_of
from engine.log.clock import months_of
from engine.log.event_log import EventLog
from engine.log.quality.flaws import Flaw, Kind
from engine.log.scope import EVERYTHING, Noun, Scope
from engine.metrics.periods import RecentPeriod
from engine.metrics.splits import Split, by_asset, by_mode
from engine.metrics.sums import main_measure, per_failure
from engine.metrics.wording import sums_text
from engine.modes.catch_all import are_real_modes
from engine.report.report import Finding
from engine.report.story import Story, StoryKind
from engine.text import phrases

_MOST_NAMED = 3
_OUTSIZE = 30  # times the median


def losses(log: EventLog, recent: RecentPeriod) -> list[Finding]:
    recent = recent if log.failures_in(recent.now).any() else RecentPeriod(EVERYTHING)
    leading = (
        _leading(log, by_asset(log), log.is_named & (not log.is_life_data), recent),
        _leading(log, by_mode(log), are_real_modes(log.modes), recent),
    )
    if stories := list(filter(None, leading)):
        return list(map(Finding.of, stories))
    step = "Name the failure modes, or log more than one asset."
    step = "Name the failure modes, to see which to get rid of first." if log.is_life_data else step
    story = Story(
        StoryKind.LOSS,
        "The loss cannot be split by asset or mode",
        f"In all: {sums_text(log, EVERYTHING)}",
        step,
        ("overview",),
    )
    return [Finding.of(with_rows(story, log, EVERYTHING))]


def season(panel: Panel) -> list[Finding]:
    if not (found := season_of(panel)) or found.p > 0.01:
        return []
    days = panel.first_day + np.arange(panel.days)
    month = months_of(days) % 12
    counts = np.bincount(month, panel.by_day(panel.valid_failures), 12)
    lengths = np.bincount(month, panel.is_covered, 12)
    quarter = [np.arange(first, first + 3) % 12 for first in range(12)]
    peak = max(quarter, key=lambda own: counts[own].sum() / max(lengths[own].sum(), 1))
    high, low = (
        MONTH * counts[own].sum() / max(lengths[own].sum(), 1) for own in (peak, np.setdiff1d(np.arange(12), peak))
    )
    if high < 1.2 * low:
        return []
    story = Story(
        StoryKind.SEASON,
        f"Failures peak from {phrases.MONTHS[peak[0]]} to {phrases.MONTHS[peak[-1]]}",
        f"About {phrases.roughly(high)} a month then, against {phrases.roughly(low)} in the rest of the year.",
        "Plan upkeep and spares ahead of those months.",
        ("forecast",),
        plots.failures_by_period(panel, "Failures", EVERYTHING, None, 0),
    )
    return [Finding.of(with_rows(story, panel.log, EVERYTHING))]


def flaws(log: EventLog) -> Iterator[Finding]:
    """Those that touch the part of the log that is being looked at."""
    for flaw in log.coverage.flaws:
        if (scope := _touched(log, flaw)) is not None:
            kind = StoryKind.REPEATS if flaw.kind is Kind.REPEATS else StoryKind.DATA
            is_of_all = log.is_narrowed and flaw.kind is not Kind.RENAMED_MODE
            title = f"In the whole log: {flaw.title[0].lower()}{flaw.title[1:]}" if is_of_all else flaw.title
            story = with_rows(Story(kind, title, flaw.treatment, flaw.advice, flaw=flaw.key), log, scope)
            if flaw.kind in (Kind.SLOW_START, Kind.LATE_ENTRY) and story.failures:
                story = replace(story, detail=f"{story.detail} It holds {sums_text(log, scope)}")
            if story.failures or flaw.kind is not Kind.BATCH or len(flaw.spans) > 1:
                yield Finding.of(story)


def outsize_rows(log: EventLog) -> Iterator[Finding]:
    """A slip of the decimal point, or an order closed a year late, can be most of a total."""
    failures = log.failures
    for name, values in (("downtime", failures.downtime), ("cost", failures.cost)):
        known = np.flatnonzero(values > 0)
        if len(known) < 10:
            continue
        top = known[np.argsort(-values[known], kind="stable")[: min(5, len(known) // 10)]]
        top = top[values[top] >= max(_OUTSIZE * np.median(values[known]), 0.05 * values[known].sum())]
        if (share := values[top].sum() / values[known].sum()) >= 0.25:
            rows, largest = phrases.listing(failures.row[top]), top[0]
            story = Story(
                StoryKind.DATA,
                f"{phrases.percent(share)} of all {name} is in {'row' if len(top) == 1 else 'rows'} {rows}",
                f"The largest has {phrases.number(values[largest])}{' hours' * (name == 'downtime')}, where a typical "
                f"failure has {phrases.number(float(np.median(values[known])))}. Totals and rankings hold every row.",
                f"Check {'that row' if len(top) == 1 else 'those rows'} before you quote a total.",
            )
            time = float(np.floor(failures.date[largest]) if log.dates else failures.age[largest])
            scope = Scope((log.assets[failures.asset[largest]],), None, time, time)
            if log.failures_in(scope).sum() > 1:
                story = replace(story, detail=f"{story.detail} At that time its asset had {sums_text(log, scope)}")
            yield Finding.of(with_rows(story, log, scope))


def _touched(log: EventLog, flaw: Flaw) -> Scope | None:
    assert log.dates
    if flaw.kind in (Kind.SERVICE, Kind.RENAMED_ASSET, Kind.RENAMED_MODE):
        present = set(log.modes if flaw.kind is Kind.RENAMED_MODE else log.assets)
        names = tuple(name for name in flaw.names if name in present)
        return (Scope.of(modes=names) if flaw.kind is Kind.RENAMED_MODE else Scope.of(names)) if names else None
    spans = [span for span in flaw.spans if span[1] + 1 > log.dates.start.min() and span[0] < log.dates.end.max()]
    if not spans:
        return None if flaw.spans else EVERYTHING
    period = Scope(start=spans[0][0], end=spans[0][1])
    return period.with_field(log.coverage.type_field, flaw.names) if flaw.kind is Kind.NEW_WORK_TYPE else period


def _leading(log: EventLog, split: Split, may_lead: Bools, recent: RecentPeriod) -> Story | None:
    figure, kind, names, when = main_measure(log), split.title, split.names, recent.when
    measure, values = figure.label.lower(), per_failure(log, figure)
    totals = split.totals(values * log.failures_in(recent.now))
    order = np.argsort(-totals * may_lead, kind="stable")[: np.count_nonzero(totals * may_lead > 0)]
    if len(names) < 2 or not len(order) or totals.sum() <= 0:
        return None
    reaches_half = int(np.searchsorted(np.cumsum(totals[order]), 0.5 * totals.sum())) + 1
    top = order[: min(reaches_half, _MOST_NAMED, max(len(order) // 2, 1))]
    top = top[totals[top] >= 0.2 * totals[top[0]]]
    listed, one = tuple(names[index] for index in top), len(top) == 1
    scope = recent.now.narrowed(Scope(listed) if split.noun is Noun.ASSET else Scope(modes=listed))
    subject = (
        phrases.assets(list(map(log.label, listed)))
        if kind == "asset"
        else phrases.listing(f"'{phrases.shortened(name, 60)}'" for name in listed)
    )
    rows, share = log.failures_in(scope), totals[top].sum() / totals.sum()
    headline = f"{subject} {'has' if one else 'have'} {phrases.percent(share)} of the {measure}{when}"
    among = f"{phrases.counted(len(order), kind)} with any {measure}"
    detail = f"That is {len(top)} of the {among}: {sums_text(log, scope)}"
    if len(order) > len(top) and totals[order[len(top)]] == totals[top[-1]]:
        detail += " Others are level with the last of these." if not one else " Others are level with it."
    largest = int(np.nanargmax(np.where(rows, values, np.nan)))
    if measure != "failures" and rows.sum() > 1 and values[largest] > 0.4 * totals[top].sum():
        part = phrases.percent(values[largest] / totals[top].sum())
        detail += f" One failure, in row {log.failures.row[largest]}, has {part} of that {measure}."
    if (vague := totals[~may_lead].sum() / totals.sum()) > 0.1:
        detail += f" Another {phrases.percent(vague)} has no {'asset' if kind == 'asset' else 'real mode'} named."
    marked = np.isin(np.arange(len(names)), top)
    plot = ranking(
        f"{figure.label} by {kind}{when}", split, totals, figure, recent.now, most=plots.STORY_BARS, marked=marked
    )
    step = f"Read {'its' if one else 'their'} {'latest' if measure == 'failures' else 'largest'} orders first."
    if log.is_life_data:
        step = "See under Life what getting rid of it would gain."
    if vague > 0.5 and share < 0.2:
        headline, detail = f"Most of the {measure}{when} cannot be put down to one {kind}", f"{headline}. {detail}"
        step = f"Have the {kind} entered on every order."
    elif share < 0.1:
        headline, detail = f"No {kind} has a large share of the {measure}{when}", f"{headline}. {detail}"
        step = "Look for a cause that many have in common."
    return with_rows(Story(StoryKind.LOSS, headline, detail, step, ("losses",), plot), log, scope)
