"""Adds to any report what its log has to say of itself: its scope, warnings, data issues and actions."""

from dataclasses import replace

import numpy as np

from engine.log.event_log import EventLog
from engine.log.periods import date_to_day
from engine.log.plan import Action
from engine.log.quality.issues import ISSUE_LABELS, IssueKind
from engine.log.scope import Noun, Scope
from engine.log.selecting import scope_name
from engine.report.axes import coverage_shades
from engine.report.plots import AxisScale, Bar, Chart, Plot, Ranking, ReferenceLine, Series, SeriesStyle
from engine.report.report import CellFormat, Finding, Report, Table, TableColumn
from engine.text import phrases

_MOST_WARNINGS_IN_BRIEF = 3
_MOST_ISSUES_LISTED = 8
_LONGEST_MARKER_LABEL = 24  # characters
_BAR_HALF_WIDTH = 0.4  # of the distance between two bars
_LONGEST_BAR_DISTANCE = 31  # days
# These leave the covered part of the log as it is, so a warning does not list them.
_UNLISTED_ISSUES = (IssueKind.DAYS_OFF, IssueKind.REPEATS, IssueKind.RENAMED_ASSET)


def with_log_context(report: Report, log: EventLog, *, is_brief: bool) -> Report:
    """Return the report with the log's scope and warnings, and with its data issues and actions drawn in the charts.

    A brief report shows only a few warnings, and moves the others to a table.
    """
    scope = log.scope if report.scope is None else report.scope
    warnings = [*_without_repeats([*log.warnings, *report.warnings]), *_overruled_issues_warnings(log)]
    tables = list(report.tables)
    if is_brief:
        # The importer's notes come first in the log's list, and matter least.
        if further_notes := warnings[:-_MOST_WARNINGS_IN_BRIEF]:
            tables.append(
                Table("Further notes", [TableColumn("Note", CellFormat.TEXT)], [(note,) for note in further_notes])
            )
        warnings = warnings[-_MOST_WARNINGS_IN_BRIEF:]
    else:
        warnings = _without_repeats([*report.warnings, *warnings, *_allowed_issues_warnings(log)])
    return replace(
        report,
        findings=[_annotated_finding(finding, log, scope) for finding in report.findings],
        warnings=warnings,
        plots=[_annotated_chart(chart, log, scope, log.plan.actions) for chart in report.plots],
        tables=tables,
        scope=scope,
        scope_name=scope_name(scope, bool(log.dates), log.labels),
        labels=log.labels,
    )


def _without_repeats(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(texts))


def _overruled_issues_warnings(log: EventLog) -> list[str]:
    """Return a warning that lists the data issues which the user has overruled, if there are any."""
    labels = _without_repeats([ISSUE_LABELS[issue.kind] for issue in log.coverage.overruled])
    if not labels:
        return []
    issues = phrases.listing(labels, _MOST_ISSUES_LISTED, "or")
    return [f"No allowance is made for {issues}. The data checks can change that."]


def _allowed_issues_warnings(log: EventLog) -> list[str]:
    """Return a warning that lists the data issues which are allowed for, if the log is only the covered part."""
    if not log.whole:
        return []
    labels = [ISSUE_LABELS[issue.kind] for issue in log.coverage.issues if issue.kind not in _UNLISTED_ISSUES]
    issues = phrases.listing(_without_repeats(labels), _MOST_ISSUES_LISTED)
    return [f"Rates and tests allow for {issues}. The summary describes each, and the data checks can overrule it."]


def _annotated_finding(finding: Finding, log: EventLog, scope: Scope) -> Finding:
    """Return the finding with its story's chart annotated. The chart of an action marks no other action."""
    story = finding.story
    if not story or not story.plot:
        return finding
    actions = log.plan.actions if story.action is None else ()
    chart = _annotated_chart(story.plot, log, scope.narrowed(story.scope), actions)
    return replace(finding, story=replace(story, plot=chart))


def _annotated_chart(chart: Chart, log: EventLog, scope: Scope, actions: tuple[Action, ...]) -> Chart:
    """Return a ranking with its assets' names, or a plot over dates with the data issues and the actions."""
    if isinstance(chart, Ranking):
        return replace(chart, bars=tuple(_with_asset_label(bar, log) for bar in chart.bars))
    if chart.x.scale is AxisScale.DATE:
        return _with_issues_and_actions(chart, log, scope, actions)
    return chart


def _with_asset_label(bar: Bar, log: EventLog) -> Bar:
    """Return the bar of an asset with its name beside its code, and any other bar as it is."""
    if bar.topic and bar.topic.noun is Noun.ASSET:
        return replace(bar, name=log.label(bar.name))
    return bar


def _with_issues_and_actions(plot: Plot, log: EventLog, scope: Scope, actions: tuple[Action, ...]) -> Plot:
    """Return the plot with a shade over each doubtful time, and a marker for each action that touches the scope."""
    days = np.concatenate([np.empty(0), *(layer.x for layer in plot.layers if not isinstance(layer, ReferenceLine))])
    half_width = 0.0
    if any(isinstance(layer, Series) and layer.style is SeriesStyle.BARS for layer in plot.layers):
        half_width = _BAR_HALF_WIDTH * float(np.diff(np.unique(days)).min(initial=_LONGEST_BAR_DISTANCE))
    left_edge = days.min(initial=np.inf) - half_width
    right_edge = days.max(initial=-np.inf) + half_width

    marked_days = {layer.position for layer in plot.layers if isinstance(layer, ReferenceLine)}
    markers = []
    for action in actions:
        day = date_to_day(action.day)
        if action.scope.overlaps(scope) and left_edge < day < right_edge + half_width and day not in marked_days:
            markers.append(ReferenceLine(phrases.shortened(action.title, _LONGEST_MARKER_LABEL), day))
    shades = [shade for shade in coverage_shades(log.coverage) if shade.end > left_edge and shade.start < right_edge]
    return replace(plot, layers=(*plot.layers, *markers), shades=tuple(shades))
