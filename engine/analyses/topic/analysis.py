"""The options of the asset or mode page, and the function that makes its report."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.dashboard.board import Dashboard
from engine.analyses.dashboard.course import TimeBins
from engine.analyses.dashboard.orders import orders_table
from engine.analyses.dashboard.rankings import ranking
from engine.analyses.summary.asking import tested_findings
from engine.errors import NoFailuresError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.scope import EVERYTHING, Noun, Scope
from engine.metrics.peers import kinds_of
from engine.metrics.periods import RecentPeriod
from engine.metrics.splits import by_asset, by_mode
from engine.metrics.sums import main_measure, per_failure
from engine.metrics.wording import axis_label, sums_text
from engine.options import Kind, option
from engine.progress import Progress
from engine.report.leads import Listed, Topic
from engine.report.plots import MOST_POINTS, Axis, Plot, Ranking, Scale, Series, Style, Tone
from engine.report.report import Evidence, Finding, Report
from engine.text import phrases

_LATEST, _MOST_LANES = 10, 6


@dataclass(frozen=True)
class Options:
    asset: str = option("", "Asset", Kind.TEXT, "The asset whose page this is.")
    mode: str = option("", "Mode", Kind.TEXT, "The mode whose page this is.")


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """`log` holds the topic's peers too."""
    log, topic = log.every_row, Topic(Noun.ASSET, options.asset) if options.asset else Topic(Noun.MODE, options.mode)
    try:
        own = log.in_scope(log.scope.narrowed(topic.scope))
    except NoFailuresError:
        raise NoFailuresError(f"{topic.name} has no failures in what is chosen above.") from None
    board = Dashboard(own)
    rank, peers = _among_peers(log, topic, board.recent)
    latest = np.argsort(-(own.failures.date if own.dates else own.failures.age), kind="stable")[:_LATEST]
    report = Report(
        [Finding(f"In all: {sums_text(own, EVERYTHING)}", lead=EVERYTHING), *rank],
        plots=[_history(own, topic), *board.charts(), *peers],
        tables=[orders_table("Latest orders", own, latest)],
        tiles=board.tiles(),
        scope=own.scope,
    )
    progress.publish(report)
    return replace(report, findings=[*report.findings, *_stories(log, topic, progress)])


def _stories(log: EventLog, topic: Topic, progress: Progress) -> list[Finding]:
    """Those of the whole, since a search of one asset alone would take its ordinary spells for news."""
    told = [
        own
        for own in tested_findings(log, progress)
        if own.story and topic.name in (own.story.assets if topic.noun is Noun.ASSET else own.story.modes)
    ]
    return told or [Finding(f"The summary has no story about this {topic.noun} in particular.", Evidence.NONE)]


def _among_peers(log: EventLog, topic: Topic, recent: RecentPeriod) -> tuple[list[Finding], list[Ranking]]:
    split, measure = by_asset(log) if topic.noun is Noun.ASSET else by_mode(log), main_measure(log)
    marked, peers, kind = np.array([name == topic.name for name in split.names]), split.is_named.copy(), ""
    for own in kinds_of(log, log.is_named) if topic.noun is Noun.ASSET else ():
        if marked[own.members].any() and len(own.members) < log.is_named.sum():
            peers, kind = np.isin(np.arange(len(peers)), own.members), f" {own.label}"
    totals = split.totals(per_failure(log, measure) * log.failures_in(recent.now)) * peers
    if peers.sum() < 2 or not (marked & peers).any():
        return [], []
    value, word, others = totals[marked][0], measure.label.lower(), f"the {peers.sum():,} {topic.noun}s{kind}"
    if not value:
        return [Finding(f"It had no {word}{recent.when}.")], []
    place = phrases.ordinal(int((totals > value).sum()) + 1)
    text = f"It is {'joint ' * bool((totals == value).sum() > 1)}{place} of {others} by {word}{recent.when}"
    chart = ranking(f"{measure.label} beside its peers{recent.when}", split, totals, measure, recent.now, marked=marked)
    return [Finding(f"{text}, with {phrases.percent(value / totals.sum())} of theirs.", lead=recent.now)], [chart]


def _history(log: EventLog, topic: Topic) -> Plot:
    """A point for each failure, at the height of its downtime or cost, or else in a lane."""
    failures, measure, steps = log.failures, main_measure(log), TimeBins.of(log)
    split = by_mode(log) if topic.noun is Noun.ASSET or log.is_life_data else by_asset(log)
    leading = np.argsort(-split.totals(failures.count), kind="stable")[:_MOST_LANES]
    place = np.full(len(split.names), len(leading))
    place[leading] = np.arange(len(leading))
    lane, times = place[split.codes], failures.date if log.dates else failures.age
    names = (*(split.label(split.names[index]) for index in leading), "Others")[: lane.max() + 1]
    if measure is Figure.FAILURES:
        heights, axis = lane.max() - lane * 1.0, Axis("", Scale.CATEGORY, names[::-1])
    else:
        amounts = per_failure(log, measure)
        heights, axis = np.where(amounts > 0, amounts, np.nan), Axis(axis_label(measure), Scale.LOG)
    drawable = np.flatnonzero((heights >= 0) & steps.holds())
    kept = drawable[np.argsort(-times[drawable], kind="stable")[:MOST_POINTS]]

    def points(index: int, name: str) -> Series:
        rows = kept[lane[kept] == index]
        days = (np.floor(times[rows]) if log.dates else times[rows]).tolist()
        leads = [
            Listed(f"Row {failures.row[row]}", failures.record[[row]], Scope(start=day, end=day))
            for row, day in zip(rows.tolist(), days, strict=True)
        ]
        colour = Tone.QUIET if index == _MOST_LANES else name if split.noun is Noun.MODE else index
        label = name if len(names) > 1 and measure is not Figure.FAILURES else ""
        return Series(label, times[rows], heights[rows], Style.POINTS, colour, leads=leads)

    note = f"It shows {len(kept):,} of {len(failures):,}, the latest that can be placed." * (len(kept) < len(failures))
    layers = tuple(points(index, name) for index, name in enumerate(names))
    return Plot("Each failure", steps.axis, axis, layers, note, slot="course", choice="History")
