"""Stories from the tests of the models, for a log that is in ages or too sparse to be searched month by month.

The tests go by the covered part of the log. The sums of a story hold every row.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.analyses.question import SummaryTest
from engine.analyses.shared.observed import per_asset_suffix
from engine.analyses.stories.plots import PLAIN_COLOUR, failure_ranking
from engine.analyses.stories.rows import excess_loss, with_rows
from engine.analyses.stories.telling import as_hint, bottleneck_story, outlier_story
from engine.analyses.summary.watch_list import WatchList
from engine.arrays import Bools
from engine.log.clock import day_name
from engine.log.event_log import EventLog
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.peers import peers_of
from engine.metrics.splits import split_by_asset
from engine.metrics.sums import add_up_failures
from engine.metrics.wording import sums_text
from engine.models.inference.multiple_tests import adjust_by_holm
from engine.models.recurrence.histories import Histories
from engine.report.axes import time_axis
from engine.report.plots import Axis, Plot, Series, SeriesStyle, Tone
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence, Finding, FindingSubject, Report
from engine.report.story import Story, StoryKind
from engine.text import phrases

_FEWEST_FAILURES_FOR_A_HINT = 12
# A test's result is told only if the observed rates differ by this factor too, so that the reader can see it.
_VISIBLE_CHANGE = 1.15
_VISIBLE_OUTLIER = 1.5
_StoryKey = tuple[StoryKind, tuple[str, ...], tuple[str, ...]]  # stories with the same kind, assets and modes are one


def model_findings(
    log: EventLog,
    covered_log: EventLog,
    reports: dict[str, Report],
    watch_list: WatchList | None,
    declarations: Mapping[str, SummaryTest],
) -> list[Finding]:
    """Return a finding with a story for each thing that the tests have found.

    Many tests were run. So a result is a claim only if its Holm-adjusted p is significant, and otherwise a hint.
    Where several tests have found the same thing, it is told once, with a link to each.
    """
    findings: dict[_StoryKey, Finding] = {}
    for test, adjusted_p in _in_order_of_preference(_test_results(reports, watch_list), declarations):
        if test.evidence is Evidence.NONE:
            continue
        story = _story_of_test(log, covered_log, test, reports, declarations)
        if not story:
            continue
        key = (story.kind, story.assets, story.modes)
        if key in findings:
            findings[key] = _with_more_links(findings[key], story.links)
        elif adjusted_p <= SIGNIFICANCE_LEVEL:
            findings[key] = Finding.from_story(story, test.evidence, test.p)
        elif log.failure_count >= _FEWEST_FAILURES_FOR_A_HINT:
            if test.evidence is Evidence.WEAK:
                caveat = "This could still be chance."
            else:
                caveat = "Among so many questions, one such result could be chance."
            findings[key] = Finding.from_story(as_hint(story, caveat), Evidence.WEAK, test.p)
    return _with_early_failures_told_once(findings)


def _test_results(reports: dict[str, Report], watch_list: WatchList | None) -> list[Finding]:
    """Return every finding that has a p-value, with a link to its question. The watch list counts as one test."""
    tests: list[Finding] = []
    for name, report in reports.items():
        tests += [replace(finding, link=name) for finding in report.findings if finding.p is not None]
    if watch_list and watch_list.is_tested.any():
        worsening = tuple(watch_list.names[asset] for asset in np.flatnonzero(watch_list.is_worsening))
        subject = FindingSubject(worsening, rises=True) if worsening else None
        p = float(np.nanmin(watch_list.adjusted_p))
        tests.append(Finding("", Evidence.from_p_value(p), p, subject=subject))
    return tests


def _in_order_of_preference(
    tests: list[Finding], declarations: Mapping[str, SummaryTest]
) -> list[tuple[Finding, float]]:
    """Return each test with its adjusted p. The significant come first, and of those the ones that date a change."""
    adjusted = adjust_by_holm(np.array([test.p for test in tests], dtype=float))
    dating_questions = {name for name, declaration in declarations.items() if declaration.dates_the_change}

    def preference(pair: tuple[Finding, float]) -> tuple[bool, bool]:
        test, adjusted_p = pair
        return adjusted_p > SIGNIFICANCE_LEVEL, test.link not in dating_questions

    return sorted(zip(tests, adjusted, strict=True), key=preference)


def _with_more_links(finding: Finding, links: tuple[str, ...]) -> Finding:
    assert finding.story
    return replace(finding, story=replace(finding.story, links=(*finding.story.links, *links)))


def _with_early_failures_told_once(findings: dict[_StoryKey, Finding]) -> list[Finding]:
    """Return the findings, with a fall of the whole fleet joined to a claim of early failures.

    Weak parts that die early are a falling rate, seen another way.
    """
    early_key: _StoryKey = (StoryKind.EARLY_FAILURES, (), ())
    fall_key: _StoryKey = (StoryKind.FALL, (), ())
    early, fall = findings.get(early_key), findings.get(fall_key)
    if not (early and fall and early.evidence.is_significant):
        return list(findings.values())
    assert early.story
    assert fall.story
    story = replace(
        fall.story,
        kind=early.story.kind,
        headline=early.story.headline,
        detail=f"{fall.story.headline}. {fall.story.detail}",
        next_step=early.story.next_step,
        links=(*early.story.links, *fall.story.links),
        excess=early.story.excess,
    )
    joined = findings | {early_key: Finding.from_story(story, early.evidence, early.p)}
    del joined[fall_key]
    return list(joined.values())


def _story_of_test(
    log: EventLog,
    covered_log: EventLog,
    test: Finding,
    reports: dict[str, Report],
    declarations: Mapping[str, SummaryTest],
) -> Story | None:
    """Return the story that the test's question has declared, or else one about the test's subject, or None."""
    if test.link in declarations and (story := declarations[test.link].story):
        first_plot = next(iter(reports[test.link].plots), None)
        excess = excess_loss(log, EVERYTHING, test.failures or 0)
        return with_rows(replace(story, links=(test.link,), plot=first_plot, excess=excess), log, EVERYTHING)
    subject = test.subject
    if not subject:
        return None
    if subject.rises is not None:
        return _change_story(log, covered_log, subject, test.link)
    if subject.assets:
        return _worse_than_peers_story(log, covered_log, subject)
    return _leading_mode_story(log, subject)


def _change_story(log: EventLog, covered_log: EventLog, subject: FindingSubject, link: str) -> Story | None:
    """Return the story of a rise or a fall, or None if the observed rates do not show it.

    It compares the two sides of a step. For a gradual change, it compares the two halves of the log.
    """
    part = covered_log.of_assets(np.isin(covered_log.assets, subject.assets)) if subject.assets else covered_log
    mode = part.mode_index(subject.modes[0]) if subject.modes else None
    histories = part.histories(mode)
    first_age, last_age = histories.starts.min(), histories.ends.max()
    change_age = (first_age + last_age) / 2 if subject.since is None else subject.since
    exposure_before = _exposure_between(part, first_age, change_age)
    exposure_after = _exposure_between(part, change_age, last_age)
    if not min(exposure_before, exposure_after) > 0:
        return None

    failures = part.failures if mode is None else part.failures.take(part.failures.mode == mode)
    failures_before = add_up_failures(failures.take(failures.age <= change_age)).failures
    failures_after = add_up_failures(failures.take(failures.age > change_age)).failures
    # Half a failure on each side keeps the ratio finite.
    rate_ratio = (failures_after + 0.5) / (failures_before * exposure_after / exposure_before + 0.5)
    is_visible = rate_ratio >= _VISIBLE_CHANGE if subject.rises else rate_ratio <= 1 / _VISIBLE_CHANGE
    if not is_visible:
        return None

    start = _scope_time(part, change_age)
    scope = Scope.of(subject.assets, subject.modes, start)
    what = _failures_name(log, subject)
    when = day_name(start) if log.dates else log.clock.when(change_age)
    before = _mtbf_text(log, histories, failures_before, exposure_before)
    after = _mtbf_text(log, histories, failures_after, exposure_after)
    if subject.since is None:
        headline = f"{what} have been {'rising' if subject.rises else 'falling'}"
        comparison = f"In the second half of the log there was {after}, against {before} in the first."
    else:
        headline = f"{what} have {'risen' if subject.rises else 'fallen'} since {when}"
        comparison = f"Since then there was {after}, against {before} before."
    if subject.rises:
        next_step = "Look for wear, or a change in duty, upkeep or logging."
    else:
        next_step = "Find what helped, and keep to it."
    story = Story(
        kind=StoryKind.RISE if subject.rises else StoryKind.FALL,
        headline=headline,
        detail=f"{comparison} From {when}: {sums_text(log, scope)}",
        next_step=next_step,
        links=(link,) if link else (),
        plot=_running_total_plot(part, what, histories, change_age),
        excess=excess_loss(log, scope, failures_after * (1 - 1 / rate_ratio)),
    )
    return with_rows(story, log, scope)


def _exposure_between(log: EventLog, start_age: float, end_age: float) -> float:
    """Return the time for which all units together were observed between two ages."""
    windows = log.windows
    lengths = np.clip(windows.end, start_age, end_age) - np.clip(windows.start, start_age, end_age)
    return float(log.weights[windows.system] @ lengths)


def _failures_name(log: EventLog, subject: FindingSubject) -> str:
    """Return such as 'Failures', or "'Seal' failures on P-203"."""
    name = f"'{subject.modes[0]}' failures" if subject.modes else "Failures"
    if subject.assets:
        name += f" on {phrases.assets([log.label(asset) for asset in subject.assets], 'asset')}"
    return name


def _mtbf_text(log: EventLog, histories: Histories, failures: float, exposure: float) -> str:
    """Return such as 'one every 20 days per asset', or 'none'."""
    if not failures:
        return "none"
    return f"one every {log.clock.duration(exposure / failures)}{per_asset_suffix(histories)}"


def _scope_time(log: EventLog, age: float) -> float:
    """Return an age as a scope counts time: as a day in a dated log, and otherwise as it is."""
    if not log.dates:
        return age
    if log.clock.dated:
        return float(np.floor(log.clock.position(age)))
    # The ages do not follow the calendar, so the day is read off the failures around that age.
    order = np.argsort(log.failures.age)
    return float(np.floor(np.interp(age, log.failures.age[order], log.failures.date[order])))


def _running_total_plot(log: EventLog, title: str, histories: Histories, change_age: float) -> Plot:
    """Return a plot of the failures up to each age, which is grey before the change."""
    order = np.argsort(histories.time, kind="stable")
    positions = log.clock.position(histories.time[order])
    totals = np.cumsum(histories.count[order])
    earlier_count = int(np.count_nonzero(histories.time <= change_age))
    joint = max(earlier_count - 1, 0)  # the two lines share this point
    lines = (
        Series("", positions[:earlier_count], totals[:earlier_count], SeriesStyle.STEPS, Tone.QUIET),
        Series("", positions[joint:], totals[joint:], SeriesStyle.STEPS),
    )
    return Plot(f"{title}, running total", time_axis(log.clock), Axis("Failures"), lines)


def _worse_than_peers_story(log: EventLog, covered_log: EventLog, subject: FindingSubject) -> Story | None:
    """Return the story of assets that fail more often than their peers, or None if the observed rates do not show it.

    The test has compared them with all other assets, which may be of other kinds.
    """
    is_suspect = np.isin(covered_log.assets, subject.assets)
    kind = peers_of(covered_log, is_suspect)
    is_compared = np.isin(np.arange(len(is_suspect)), kind.members)
    is_outlier = is_compared & is_suspect
    is_peer = is_compared & ~is_suspect

    covered_failures = split_by_asset(covered_log).totals(covered_log.failures.count)
    exposures = covered_log.histories().exposures

    def rate_of(is_chosen: Bools) -> float:
        return covered_failures[is_chosen].sum() / max(exposures[is_chosen].sum(), 1e-300)

    outlier_rate, peer_rate = rate_of(is_outlier), rate_of(is_peer)
    if outlier_rate < _VISIBLE_OUTLIER * peer_rate or not is_peer.any():
        return None

    scope = Scope.of(tuple(name for name in subject.assets if is_outlier[covered_log.assets.index(name)]))
    peers_name = f"the other assets {kind.label}" if kind.label else "the other assets, all taken as one kind"
    failures_per_peer = covered_failures[is_peer].sum() / covered_log.weights[is_peer].sum()
    detail = f"Those had {phrases.number(failures_per_peer, 2)} failures each on average"
    split = split_by_asset(log)
    failures = split.totals(log.failures.count) * np.isin(log.assets, np.array(covered_log.assets)[is_compared])
    is_marked = np.isin(log.assets, scope.assets or ())
    plot = failure_ranking("Failures beside its peers", split, failures, is_marked, PLAIN_COLOUR)
    rate_ratio = outlier_rate / max(peer_rate, 1e-9 * outlier_rate)
    return with_rows(outlier_story(log, scope, rate_ratio, peers_name, detail, plot), log, scope)


def _leading_mode_story(log: EventLog, subject: FindingSubject) -> Story:
    """Return the story of the mode that leads, in the whole log or in its second half."""
    if subject.since is None:
        scope = Scope.of(modes=subject.modes)
        when = ""
    else:
        scope = Scope.of(modes=subject.modes, start=_scope_time(log, subject.since))
        when = " in the second half of the log"
    return with_rows(bottleneck_story(log, scope, when, PLAIN_COLOUR), log, scope)
