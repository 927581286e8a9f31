"""Adds to any report what its log has to say of itself: its warnings, and the flaws that were allowed for."""

from dataclasses import replace

import numpy as np

from engine.log.coverage.flaws import LABELS, Kind
from engine.log.event_log import EventLog
from engine.report import phrases
from engine.report.plots import Marker, Plot, Scale, Shade
from engine.report.report import Column, Finding, Format, Report, Table

_MOST_BESIDE_STORIES = 3


def with_allowances(report: Report, log: EventLog) -> Report:
    shades = log.coverage.shades
    plots = {id(plot): _shaded(plot, shades) for plot in report.plots}

    def shaded(finding: Finding) -> Finding:
        story = finding.story
        return replace(finding, story=replace(story, plot=plots[id(story.plot)])) if story and story.plot else finding

    warnings, tables = list(dict.fromkeys([*log.warnings, *report.warnings])), list(report.tables)
    if overruled := dict.fromkeys(LABELS[flaw.kind] for flaw in log.coverage.overruled):
        warnings.append(
            f"No allowance is made for {phrases.listing(overruled, 8, 'or')}. Edit > Data checks can change that."
        )
    if any(finding.story for finding in report.findings):
        # The importer's notes come first in the log's list, and matter least.
        warnings, others = warnings[-_MOST_BESIDE_STORIES:], warnings[:-_MOST_BESIDE_STORIES]
        tables += [Table("Further notes", [Column("Note", Format.TEXT)], zip(others))] if others else []
    elif log.whole:
        warnings.append(_allowed_for(log))
    return replace(
        report,
        findings=list(map(shaded, report.findings)),
        warnings=warnings,
        plots=list(plots.values()),
        tables=tables,
    )


def _shaded(plot: Plot, shades: tuple[Shade, ...]) -> Plot:
    if plot.x.scale is not Scale.DATE or not shades:
        return plot
    x = np.concatenate([np.empty(0), *(layer.x for layer in plot.layers if not isinstance(layer, Marker))])
    low, high = x.min(initial=np.inf) - 16, x.max(initial=-np.inf) + 16
    return replace(plot, shades=tuple(own for own in shades if own.end > low and own.start < high))


def _allowed_for(log: EventLog) -> str:
    flaws = (flaw for flaw in log.coverage.flaws if flaw.kind not in (Kind.DAYS_OFF, Kind.REPEATS, Kind.RENAMED_ASSET))
    return (
        f"Rates and tests allow for {phrases.listing(dict.fromkeys(LABELS[flaw.kind] for flaw in flaws), 8)}. "
        "The summary describes each, and Edit > Data checks can overrule it."
    )
