"""A story from a field of the assets, such as the supplier, that clearly goes with how often they fail."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.common import FEW_FAILURES
from engine.analyses.drivers.choices import Choices
from engine.analyses.drivers.fields import KIND, Fields, is_a_kind
from engine.analyses.drivers.findings import in_order
from engine.analyses.drivers.fitting import SCREENED, Effect
from engine.analyses.drivers.levels import seen_in
from engine.analyses.drivers.plots import forest
from engine.analyses.drivers.sentences import as_observed, headline, point_of, rivals_text
from engine.analyses.drivers.study import make_study
from engine.detection.rows import weighed, with_rows
from engine.log.event_log import EventLog
from engine.log.scope import Scope
from engine.metrics.wording import sums_text
from engine.progress import Progress
from engine.report.report import Evidence, Finding
from engine.report.story import Story, StoryKind

_FALSE_ALARMS = 0.005  # its share among the summary's searches
_CLEAR_RATIO = 1.4
_CONFIDENCE = 0.95


def factor_stories(seen: EventLog, told: Sequence[Finding], progress: Progress) -> list[Finding]:
    """At most one. `seen` is the covered part of the log."""
    is_large = seen.is_named.sum() >= 2 * SCREENED and seen.failure_count >= FEW_FAILURES
    if seen.is_life_data or not is_large or all(map(is_a_kind, Fields(seen).names)):
        return []
    stories = [own.story for own in told if own.story and own.evidence.significant]
    blamed = {
        name
        for own in stories
        if own.kind in (StoryKind.OUTLIER, StoryKind.RISE) and not own.modes
        for name in own.assets
    }
    for effect in in_order(make_study(seen, Choices(), progress, assets_only=True).failing):
        is_news = not is_a_kind(effect.field.name) and KIND not in effect.rivals
        if effect.adjusted <= _FALSE_ALARMS and not effect.doubt and is_news and (story := _story(effect, blamed)):
            return [Finding.of(story, Evidence.of(effect.adjusted), effect.adjusted)]
    return []


def _story(effect: Effect, blamed: set[str]) -> Story | None:
    seen, point = effect.outcome.log, point_of(effect)
    worse, better = (point.rows, point.other_rows)[:: 1 if point.comparison.value > 0 else -1]
    ratio = seen_in(effect, better).usual / seen_in(effect, worse).usual
    names = [seen.assets[own] for own in np.flatnonzero(worse)]
    if not ratio >= _CLEAR_RATIO or 2 * len(blamed.intersection(names)) >= len(names):
        return None
    log, scope = seen.every_row, Scope.of(names)
    sums = f"The {len(names):,} that fail more often have had {sums_text(log, scope)}"
    story = Story(
        StoryKind.FACTOR,
        headline(effect, point),
        " ".join(filter(None, (as_observed(effect, point), sums, rivals_text(effect)))),
        f"Check what else goes with {effect.field.name}, such as duty or age: this is association, not yet a cause.",
        ("drivers",),
        forest(f"How often they fail, by {effect.field.name}", "Rate ratio", [effect], _CONFIDENCE),
        weighed(log, scope, seen_in(effect, worse).failures * (1 - 1 / ratio)),
    )
    return with_rows(story, log, scope)
