"""Adds to any report what its log has to say of itself: its scope, warnings, flaws and actions."""

from dataclasses import replace

import numpy as np

from engine.log.event_log import EventLog
from engine.log.periods import as_day
from engine.log.plan import Action
from engine.log.quality.flaws import LABELS, Kind
from engine.log.scope import Noun, Scope
from engine.log.selecting import scope_name
from engine.report.axes import coverage_shades
from engine.report.plots import Chart, Marker, Ranking, Scale, Series, Style
from engine.report.report import Column, Finding, Format, Report, Table
from engine.text import phrases

_MOST_IN_BRIEF = 3


def with_allowances(report: Report, log: EventLog, *, is_brief: bool) -> Report:
    scope = log.scope if report.scope is None else report.scope

    def marked(finding: Finding) -> Finding:
        if not (story := finding.story) or not story.plot:
            return finding
        actions = () if story.action is not None else log.plan.actions
        return replace(
            finding, story=replace(story, plot=_marked(story.plot, log, scope.narrowed(story.scope), actions))
        )

    warnings, tables = list(dict.fromkeys([*log.warnings, *report.warnings])), list(report.tables)
    if overruled := dict.fromkeys(LABELS[flaw.kind] for flaw in log.coverage.overruled):
        warnings.append(
            f"No allowance is made for {phrases.listing(overruled, 8, 'or')}. The data checks can change that."
        )
    if is_brief:
        # The importer's notes come first in the log's list, and matter least.
        warnings, others = warnings[-_MOST_IN_BRIEF:], warnings[:-_MOST_IN_BRIEF]
        tables += [Table("Further notes", [Column("Note", Format.TEXT)], zip(others))] if others else []
    else:
        warnings = list(dict.fromkeys([*report.warnings, *warnings, *([_allowed_for(log)] if log.whole else [])]))
    return replace(
        report,
        findings=list(map(marked, report.findings)),
        warnings=warnings,
        plots=[_marked(own, log, scope, log.plan.actions) for own in report.plots],
        tables=tables,
        scope=scope,
        scope_name=scope_name(scope, bool(log.dates), log.labels),
        labels=log.labels,
    )


def _marked(plot: Chart, log: EventLog, scope: Scope, actions: tuple[Action, ...]) -> Chart:
    """An asset gets its name beside its code, and a time axis the doubtful stretches and the actions."""
    if isinstance(plot, Ranking):
        bars = (
            replace(own, name=log.label(own.name)) if own.topic and own.topic.noun is Noun.ASSET else own
            for own in plot.bars
        )
        return replace(plot, bars=tuple(bars))
    if plot.x.scale is not Scale.DATE:
        return plot
    x = np.concatenate([np.empty(0), *(layer.x for layer in plot.layers if not isinstance(layer, Marker))])
    has_bars = any(isinstance(own, Series) and own.style is Style.BARS for own in plot.layers)
    reach = 0.4 * float(np.diff(np.unique(x)).min(initial=31)) * has_bars
    low, high = x.min(initial=np.inf) - reach, x.max(initial=-np.inf) + reach
    drawn = {layer.position for layer in plot.layers if isinstance(layer, Marker)}
    done = (
        own
        for own in actions
        if own.scope.overlaps(scope) and low < as_day(own.day) < high + reach and as_day(own.day) not in drawn
    )
    return replace(
        plot,
        layers=(*plot.layers, *(Marker(phrases.shortened(own.title, 24), as_day(own.day)) for own in done)),
        shades=tuple(shade for shade in coverage_shades(log.coverage) if shade.end > low and shade.start < high),
    )


def _allowed_for(log: EventLog) -> str:
    flaws = (flaw for flaw in log.coverage.flaws if flaw.kind not in (Kind.DAYS_OFF, Kind.REPEATS, Kind.RENAMED_ASSET))
    return (
        f"Rates and tests allow for {phrases.listing(dict.fromkeys(LABELS[flaw.kind] for flaw in flaws), 8)}. "
        "The summary describes each, and the data checks can overrule it."
    )
