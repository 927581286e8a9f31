"""Stories from the tests of the models, for a log that is in ages or too sparse to be searched month by month."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.analyses.common import per_asset
from engine.analyses.question import SummaryTest
from engine.analyses.stories import plots
from engine.analyses.stories.rows import weighed, with_rows
from engine.analyses.stories.telling import as_hint, bottleneck_story, outlier_story
from engine.analyses.summary.watch_list import WatchList
from engine.arrays import Floats
from engine.log.clock import day_name
from engine.log.event_log import EventLog
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.peers import kinds_of
from engine.metrics.splits import by_asset
from engine.metrics.wording import sums_text
from engine.models.inference.multiple_tests import adjust_by_holm
from engine.report.axes import time_axis
from engine.report.plots import Axis, Plot, Series, Style, Tone
from engine.report.report import SIGNIFICANCE, Evidence, Finding, Report, Subject
from engine.report.story import Story, StoryKind
from engine.text import phrases

_FEWEST_FOR_A_HINT = 12


def tested_stories(
    log: EventLog,
    seen: EventLog,
    reports: dict[str, Report],
    watch: WatchList | None,
    declared: Mapping[str, SummaryTest],
) -> list[Finding]:
    """`seen` is the covered part of the log."""
    tests = [
        replace(own, link=name) for name, report in reports.items() for own in report.findings if own.p is not None
    ]
    if watch and watch.tested.any():
        worsening = Subject(tuple(watch.names[index] for index in np.flatnonzero(watch.worsening)), rises=True)
        p = float(np.nanmin(watch.adjusted))
        tests.append(Finding("", Evidence.of(p), p, subject=worsening if worsening.assets else None))
    told: dict[tuple[object, ...], Finding] = {}
    dating = {name for name, test in declared.items() if test.dates_the_change}
    adjusted = adjust_by_holm(np.array([own.p for own in tests], dtype=float))
    for test, p in sorted(
        zip(tests, adjusted, strict=True), key=lambda pair: (pair[1] > SIGNIFICANCE, pair[0].link not in dating)
    ):
        if test.evidence is Evidence.NONE or not (story := _story(log, seen, test, reports, declared)):
            continue
        if earlier := told.get(key := (story.kind, story.assets, story.modes)):
            assert earlier.story
            told[key] = replace(earlier, story=replace(earlier.story, links=(*earlier.story.links, *story.links)))
        elif p <= SIGNIFICANCE:
            told[key] = Finding.of(story, test.evidence, test.p)
        elif log.failure_count >= _FEWEST_FOR_A_HINT:
            doubt = (
                "This could still be chance."
                if test.evidence is Evidence.WEAK
                else "Among so many questions, one such result could be chance."
            )
            told[key] = Finding.of(as_hint(story, doubt), Evidence.WEAK, test.p)
    return _early_failures_once(told)


def _early_failures_once(told: dict[tuple[object, ...], Finding]) -> list[Finding]:
    """Weak parts that die early are a falling rate, seen another way."""
    keys = (StoryKind.EARLY_FAILURES, (), ()), (StoryKind.FALL, (), ())
    early, fall = map(told.get, keys)
    if early and early.story and fall and fall.story and early.evidence.significant:
        detail, links = f"{fall.story.headline}. {fall.story.detail}", (*early.story.links, *fall.story.links)
        story = replace(fall.story, kind=early.story.kind, headline=early.story.headline, next=early.story.next)
        told = {key: own for key, own in told.items() if key != keys[1]}
        told[keys[0]] = Finding.of(
            replace(story, detail=detail, links=links, excess=early.story.excess), early.evidence, early.p
        )
    return list(told.values())


def _story(
    log: EventLog, seen: EventLog, test: Finding, reports: dict[str, Report], declared: Mapping[str, SummaryTest]
) -> Story | None:
    if test.link in declared and (story := declared[test.link].story):
        plot, excess = next(iter(reports[test.link].plots), None), weighed(log, EVERYTHING, test.failures or 0)
        return with_rows(replace(story, links=(test.link,), plot=plot, excess=excess), log, EVERYTHING)
    if not (subject := test.subject):
        return None
    if subject.rises is not None:
        return _change(log, seen, subject, test.link)
    return _outlier(log, seen, subject) if subject.assets else _bottleneck(log, subject)


def _change(log: EventLog, seen: EventLog, subject: Subject, link: str) -> Story | None:
    own = seen.of_assets(np.isin(seen.assets, subject.assets)) if subject.assets else seen
    histories, windows = own.histories(own.mode_index(subject.modes[0]) if subject.modes else None), own.windows
    low, high = histories.starts.min(), histories.ends.max()
    at = (low + high) / 2 if subject.since is None else subject.since
    earlier, later = histories.count[histories.time <= at].sum(), histories.count[histories.time > at].sum()
    before, after = (
        float(own.weights[windows.system] @ (np.clip(windows.end, *edges) - np.clip(windows.start, *edges)))
        for edges in ((low, at), (at, high))
    )
    ratio = (later + 0.5) / (earlier * after / max(before, 1e-300) + 0.5)
    if not min(before, after) > 0 or (ratio < 1.15 if subject.rises else ratio > 1 / 1.15):
        return None

    def spacing(count: float, time: float) -> str:
        return f"one every {log.clock.duration(time / count)}{per_asset(histories)}" if count else "none"

    scope = Scope.of(subject.assets, subject.modes, start := _moment(own, at))
    what = f"'{subject.modes[0]}' failures" if subject.modes else "Failures"
    what += f" on {phrases.assets(list(map(log.label, subject.assets)), 'asset')}" if subject.assets else ""
    when = day_name(start) if log.dates else log.clock.when(at)
    if subject.since is None:
        headline = f"{what} have been {'rising' if subject.rises else 'falling'}"
        period, other = "In the second half of the log", "in the first"
    else:
        headline, period, other = (
            f"{what} have {'risen' if subject.rises else 'fallen'} since {when}",
            "Since then",
            "before",
        )
    story = Story(
        StoryKind.RISE if subject.rises else StoryKind.FALL,
        headline,
        f"{period} there was {spacing(later, after)}, against {spacing(earlier, before)} {other}. "
        f"From {when}: {sums_text(log, scope)}",
        "Look for wear, or a change in duty, upkeep or logging."
        if subject.rises
        else "Find what helped, and keep to it.",
        (link,) if link else (),
        _running_total(own, what, histories.time, histories.count, at),
        weighed(log, scope, later * (1 - 1 / ratio)),
    )
    return with_rows(story, log, scope)


def _moment(log: EventLog, age: float) -> float:
    """An age as a day, in a dated log."""
    if not log.dates:
        return age
    failures, order = log.failures, np.argsort(log.failures.age)
    return float(
        np.floor(
            log.clock.position(age) if log.clock.dated else np.interp(age, failures.age[order], failures.date[order])
        )
    )


def _running_total(log: EventLog, title: str, ages: Floats, counts: Floats, at: float) -> Plot:
    order = np.argsort(ages, kind="stable")
    x, y, first = log.clock.position(ages[order]), np.cumsum(counts[order]), int(np.count_nonzero(ages <= at))
    lines = (
        Series("", x[:first], y[:first], Style.STEPS, Tone.QUIET),
        Series("", x[max(first - 1, 0) :], y[max(first - 1, 0) :], Style.STEPS),
    )
    return Plot(f"{title}, running total", time_axis(log.clock), Axis("Failures"), lines)


def _outlier(log: EventLog, seen: EventLog, subject: Subject) -> Story | None:
    histories, marked = seen.histories(), np.isin(seen.assets, subject.assets)
    rest, label = ~marked & seen.is_named, "the other assets, all taken as one kind"
    for kind in kinds_of(seen, seen.is_named):
        if marked[kind.members].any() and len(kind.members) < seen.is_named.sum():
            is_member = np.isin(np.arange(len(marked)), kind.members)
            rest, marked, label = rest & is_member, marked & is_member, f"the other assets {kind.label}"
            break
    own, others = (
        histories.failures_per_system[each].sum() / max(histories.exposures[each].sum(), 1e-300)
        for each in (marked, rest)
    )
    if own < 1.5 * others or not rest.any():
        return None
    scope = Scope.of(tuple(name for name in subject.assets if marked[seen.assets.index(name)]))
    each = histories.failures_per_system[rest].sum() / seen.weights[rest].sum()
    split, compared = by_asset(log), np.isin(log.assets, np.array(seen.assets)[marked | rest])
    totals = split.totals(log.failures.count) * compared
    story = outlier_story(
        log,
        scope,
        own / max(others, 1e-9 * own),
        label,
        f"Those had {phrases.number(each, 2)} failures each on average",
        plots.among_peers("Failures beside its peers", split, totals, np.isin(log.assets, scope.assets or ()), 0),
    )
    return with_rows(story, log, scope)


def _bottleneck(log: EventLog, subject: Subject) -> Story:
    scope = Scope.of(modes=subject.modes, start=None if subject.since is None else _moment(log, subject.since))
    when = "" if subject.since is None else " in the second half of the log"
    return with_rows(bottleneck_story(log, scope, when, 0), log, scope)
