"""The options of the asset or mode page, and the function that makes its report."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.dashboard.board import Dashboard
from engine.analyses.dashboard.course import TimeBins
from engine.analyses.dashboard.orders import orders_table
from engine.analyses.dashboard.rankings import ranking
from engine.analyses.summary.other_questions import tested_findings
from engine.arrays import Floats, Ints
from engine.errors import NoFailuresError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.scope import EVERYTHING, Noun, Scope
from engine.metrics.peers import peers_of
from engine.metrics.periods import RecentPeriod
from engine.metrics.splits import Split, split_by_asset, split_by_mode
from engine.metrics.sums import main_measure, per_failure
from engine.metrics.wording import axis_label, sums_text
from engine.options import OptionKind, option
from engine.progress import Progress
from engine.report.drill_down import ListedRows, Topic
from engine.report.plots import MOST_POINTS, Axis, AxisScale, ColourKey, Plot, Ranking, Series, SeriesStyle, Tone
from engine.report.report import Evidence, Finding, Report
from engine.text import phrases

_LATEST_ORDERS = 10
_MOST_LANES = 6  # of the history; all other items share one more


@dataclass(frozen=True)
class Options:
    """Whose page it is. If both are given, it is the asset's."""

    asset: str = option("", "Asset", OptionKind.TEXT, "The asset whose page this is.")
    mode: str = option("", "Mode", OptionKind.TEXT, "The mode whose page this is.")


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the page of one asset or mode. `log` is not narrowed to it, because it is compared with its peers.

    The page is published first without the stories, whose search is slow.
    """
    log = log.every_row
    topic = Topic(Noun.ASSET, options.asset) if options.asset else Topic(Noun.MODE, options.mode)
    try:
        topic_log = log.in_scope(log.scope.narrowed(topic.scope))
    except NoFailuresError:
        raise NoFailuresError(f"{topic.name} has no failures in what is chosen above.") from None
    dashboard = Dashboard(topic_log)
    rank_findings, rank_charts = _rank_among_peers(log, topic, dashboard.recent)
    latest = np.argsort(-_failure_times(topic_log), kind="stable")[:_LATEST_ORDERS]
    report = Report(
        [Finding(f"In all: {sums_text(topic_log, EVERYTHING)}", drill_down=EVERYTHING), *rank_findings],
        plots=[_history_plot(topic_log, topic), *dashboard.charts(), *rank_charts],
        tables=[orders_table("Latest orders", topic_log, latest)],
        tiles=dashboard.tiles(),
        scope=topic_log.scope,
    )
    progress.publish(report)
    return replace(report, findings=[*report.findings, *_summary_findings(log, topic, progress)])


def _failure_times(log: EventLog) -> Floats:
    return log.failures.date if log.dates else log.failures.age


def _summary_findings(log: EventLog, topic: Topic, progress: Progress) -> list[Finding]:
    """Return the summary's tested findings that name the topic, or that there are none.

    The whole log is searched, since a search of one asset alone would take its ordinary clusters of failures for news.
    """
    findings = []
    for finding in tested_findings(log, progress):
        story = finding.story
        if story and topic.name in (story.assets if topic.noun is Noun.ASSET else story.modes):
            findings.append(finding)
    return findings or [Finding(f"The summary has no story about this {topic.noun} in particular.", Evidence.NONE)]


def _rank_among_peers(log: EventLog, topic: Topic, recent: RecentPeriod) -> tuple[list[Finding], list[Ranking]]:
    """Return the topic's recent rank among its peers, in words and as a chart. A mode's peers are all the modes."""
    split = split_by_asset(log) if topic.noun is Noun.ASSET else split_by_mode(log)
    is_topic = np.array([name == topic.name for name in split.names])
    is_peer = split.is_named
    kind_label = ""
    if topic.noun is Noun.ASSET:
        kind = peers_of(log, is_topic)
        is_peer = np.isin(np.arange(len(split.names)), kind.members)
        kind_label = f" {kind.label}" if kind.label else ""
    if is_peer.sum() < 2 or not (is_topic & is_peer).any():
        return [], []

    measure = main_measure(log)
    loss = f"{measure.label.lower()}{recent.when}"
    totals = split.totals(per_failure(log, measure) * log.failures_in(recent.now)) * is_peer
    topic_total = totals[is_topic][0]
    if not topic_total:
        return [Finding(f"It had no {loss}.")], []
    place = phrases.ordinal(int((totals > topic_total).sum()) + 1)
    if (totals == topic_total).sum() > 1:
        place = f"joint {place}"
    text = (
        f"It is {place} of the {is_peer.sum():,} {topic.noun}s{kind_label} by {loss}, "
        f"with {phrases.percent(topic_total / totals.sum())} of theirs."
    )
    title = f"{measure.label} beside its peers{recent.when}"
    return [Finding(text, drill_down=recent.now)], [ranking(title, split, totals, measure, recent.now, marked=is_topic)]


def _history_plot(log: EventLog, topic: Topic) -> Plot:
    """Return a plot with a point for each failure, at the height of its downtime or cost.

    The failures of an asset are sorted into lanes by mode, and those of a mode by asset. Each lane has a colour. In a
    log with neither downtime nor cost, each lane also has a height.
    """
    measure = main_measure(log)
    split = split_by_mode(log) if topic.noun is Noun.ASSET or log.is_life_data else split_by_asset(log)
    lane_of_failure, lane_names = _lanes(log, split)
    if measure is Figure.FAILURES:
        heights = (lane_of_failure.max() - lane_of_failure).astype(float)  # the first lane is at the top
        y_axis = Axis("", AxisScale.CATEGORY, lane_names[::-1])
    else:
        amounts = per_failure(log, measure)
        heights = np.where(amounts > 0, amounts, np.nan)
        y_axis = Axis(axis_label(measure), AxisScale.LOG)

    times = _failure_times(log)
    time_bins = TimeBins.of(log)
    drawable = np.flatnonzero((heights >= 0) & time_bins.holds())
    drawn = drawable[np.argsort(-times[drawable], kind="stable")[:MOST_POINTS]]
    has_legend = len(lane_names) > 1 and measure is not Figure.FAILURES
    layers = []
    for lane, name in enumerate(lane_names):
        rows = drawn[lane_of_failure[drawn] == lane]
        label = name if has_legend else ""
        colour = _lane_colour(split, lane, name)
        layers.append(
            Series(label, times[rows], heights[rows], SeriesStyle.POINTS, colour, drill_downs=_drill_downs(log, rows))
        )
    note = ""
    if len(drawn) < len(log.failures):
        note = f"It shows {len(drawn):,} of {len(log.failures):,}, the latest that can be placed."
    return Plot("Each failure", time_bins.axis, y_axis, tuple(layers), note, slot="course", choice="History")


def _lanes(log: EventLog, split: Split) -> tuple[Ints, tuple[str, ...]]:
    """Return the lane of each failure, and the names of the lanes. The item with the most failures has the first."""
    leading_items = np.argsort(-split.totals(log.failures.count), kind="stable")[:_MOST_LANES]
    lane_of_item = np.full(len(split.names), len(leading_items))
    lane_of_item[leading_items] = np.arange(len(leading_items))
    lane_of_failure = lane_of_item[split.codes]
    names = (*(split.label(split.names[item]) for item in leading_items), "Others")
    return lane_of_failure, names[: lane_of_failure.max() + 1]


def _lane_colour(split: Split, lane: int, name: str) -> ColourKey:
    """Return grey for 'Others'. A mode's colour goes by its name, so that it is the same in every chart."""
    if lane == _MOST_LANES:
        return Tone.QUIET
    return name if split.noun is Noun.MODE else lane


def _drill_downs(log: EventLog, rows: Ints) -> list[ListedRows]:
    """Return for each of these failures the drill-down to its record."""
    failures = log.failures
    times = np.floor(failures.date[rows]) if log.dates else failures.age[rows]
    return [
        ListedRows(f"Row {failures.row[row]}", failures.record[[row]], Scope(start=time, end=time))
        for row, time in zip(rows.tolist(), times.tolist(), strict=True)
    ]
