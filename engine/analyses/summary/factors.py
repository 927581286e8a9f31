"""A story from a field of the assets, such as the supplier, that clearly goes with how often they fail."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.common import FEW_FAILURES
from engine.analyses.drivers.choices import FactorChoices
from engine.analyses.drivers.fields import MACHINE_KIND_FIELD, FieldReader, is_machine_kind_field
from engine.analyses.drivers.findings import clearest_first
from engine.analyses.drivers.fitting import FEWEST_ASSETS_IF_SCREENED, FactorEffect
from engine.analyses.drivers.levels import observed_totals
from engine.analyses.drivers.plots import forest_plot
from engine.analyses.drivers.sentences import effect_headline, key_comparison_of, observed_figures_text, rivals_text
from engine.analyses.drivers.study import study_factors
from engine.analyses.stories.rows import weighed, with_rows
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
    is_large = seen.is_named.sum() >= 2 * FEWEST_ASSETS_IF_SCREENED and seen.failure_count >= FEW_FAILURES
    if seen.is_life_data or not is_large or all(map(is_machine_kind_field, FieldReader(seen).names)):
        return []
    stories = [own.story for own in told if own.story and own.evidence.significant]
    blamed = {
        name
        for own in stories
        if own.kind in (StoryKind.OUTLIER, StoryKind.RISE) and not own.modes
        for name in own.assets
    }
    for effect in clearest_first(study_factors(seen, FactorChoices(), progress, assets_only=True).failure_effects):
        is_news = not is_machine_kind_field(effect.field.name) and MACHINE_KIND_FIELD not in effect.rivals
        if effect.adjusted_p <= _FALSE_ALARMS and not effect.caveat and is_news and (story := _story(effect, blamed)):
            return [Finding.of(story, Evidence.of(effect.adjusted_p), effect.adjusted_p)]
    return []


def _story(effect: FactorEffect, blamed: set[str]) -> Story | None:
    seen, point = effect.outcome.log, key_comparison_of(effect)
    worse, better = (point.rows, point.other_rows)[:: 1 if point.comparison.log_ratio > 0 else -1]
    ratio = observed_totals(effect, better).typical_value / observed_totals(effect, worse).typical_value
    names = [seen.assets[own] for own in np.flatnonzero(worse)]
    if not ratio >= _CLEAR_RATIO or 2 * len(blamed.intersection(names)) >= len(names):
        return None
    log, scope = seen.every_row, Scope.of(names)
    sums = f"The {len(names):,} that fail more often have had {sums_text(log, scope)}"
    story = Story(
        StoryKind.FACTOR,
        effect_headline(effect, point),
        " ".join(filter(None, (observed_figures_text(effect, point), sums, rivals_text(effect)))),
        f"Check what else goes with {effect.field.name}, such as duty or age: this is association, not yet a cause.",
        ("drivers",),
        forest_plot(f"How often they fail, by {effect.field.name}", "Rate ratio", [effect], _CONFIDENCE),
        weighed(log, scope, observed_totals(effect, worse).failures * (1 - 1 / ratio)),
    )
    return with_rows(story, log, scope)
