"""A story from a field of the assets, such as the supplier, that clearly goes with how often they fail."""

from collections.abc import Sequence

import numpy as np

from engine.analyses.drivers.choices import FactorChoices
from engine.analyses.drivers.fields import MACHINE_KIND_FIELD, FieldReader, is_machine_kind_field
from engine.analyses.drivers.findings import clearest_first
from engine.analyses.drivers.fitting import FEWEST_ASSETS_IF_SCREENED, FactorEffect
from engine.analyses.drivers.levels import observed_totals
from engine.analyses.drivers.plots import forest_plot
from engine.analyses.drivers.sentences import effect_headline, key_comparison_of, observed_figures_text, rivals_text
from engine.analyses.drivers.study import study_factors
from engine.analyses.shared.cautions import FEW_FAILURES
from engine.analyses.stories.rows import excess_loss, with_rows
from engine.log.event_log import EventLog
from engine.log.scope import Scope
from engine.metrics.wording import sums_text
from engine.progress import Progress
from engine.report.report import Evidence, Finding
from engine.report.story import Story, StoryKind

_ALPHA = 0.005  # this search's share of the summary's false alarms
_CLEAR_RATIO = 1.4  # of the observed MTBFs; a smaller difference is not worth a story
_FEWEST_ASSETS = 2 * FEWEST_ASSETS_IF_SCREENED  # enough for two levels
_CONFIDENCE = 0.95


def factor_findings(covered_log: EventLog, findings_so_far: Sequence[Finding], progress: Progress) -> list[Finding]:
    """Return the finding of the clearest factor, or none if no factor is both clear and news."""
    is_large = covered_log.is_named.sum() >= _FEWEST_ASSETS and covered_log.failure_count >= FEW_FAILURES
    if covered_log.is_life_data or not is_large or all(map(is_machine_kind_field, FieldReader(covered_log).names)):
        return []
    blamed_assets = _blamed_assets(findings_so_far)
    study = study_factors(covered_log, FactorChoices(), progress, assets_only=True)
    for effect in clearest_first(study.failure_effects):
        # It is no news that one kind of machine fails more often than another.
        is_news = not is_machine_kind_field(effect.field.name) and MACHINE_KIND_FIELD not in effect.rivals
        is_clear = effect.adjusted_p <= _ALPHA and not effect.caveat
        if is_clear and is_news and (story := _factor_story(effect, blamed_assets)):
            return [Finding.from_story(story, Evidence.from_p_value(effect.adjusted_p), effect.adjusted_p)]
    return []


def _blamed_assets(findings: Sequence[Finding]) -> set[str]:
    """Return the assets of which a significant story already says that they fail often, or more than before."""
    assets: set[str] = set()
    for finding in findings:
        story = finding.story if finding.evidence.is_significant else None
        if story and story.kind in (StoryKind.OUTLIER, StoryKind.RISE) and not story.modes:
            assets.update(story.assets)
    return assets


def _factor_story(effect: FactorEffect, blamed_assets: set[str]) -> Story | None:
    """Return the effect's story, or None if the observed rates differ little or half of its assets are blamed."""
    covered_log = effect.outcome.log
    key = key_comparison_of(effect)
    if key.comparison.log_ratio > 0:
        is_worse, is_better = key.rows, key.other_rows
    else:
        is_worse, is_better = key.other_rows, key.rows
    worse = observed_totals(effect, is_worse)
    rate_ratio = observed_totals(effect, is_better).typical_value / worse.typical_value
    worse_assets = [covered_log.assets[asset] for asset in np.flatnonzero(is_worse)]
    is_clear = rate_ratio >= _CLEAR_RATIO  # false for NaN, where one side has no MTBF
    is_told_already = 2 * len(blamed_assets.intersection(worse_assets)) >= len(worse_assets)
    if not is_clear or is_told_already:
        return None

    log = covered_log.every_row
    scope = Scope.of(worse_assets)
    field = effect.field.name
    sums = f"The {len(worse_assets):,} that fail more often have had {sums_text(log, scope)}"
    sentences = (observed_figures_text(effect, key), sums, rivals_text(effect))
    story = Story(
        kind=StoryKind.FACTOR,
        headline=effect_headline(effect, key),
        detail=" ".join(sentence for sentence in sentences if sentence),
        next_step=f"Check what else goes with {field}, such as duty or age: this is association, not yet a cause.",
        links=("drivers",),
        plot=forest_plot(f"How often they fail, by {field}", "Rate ratio", [effect], _CONFIDENCE),
        excess=excess_loss(log, scope, worse.failures * (1 - 1 / rate_ratio)),
    )
    return with_rows(story, log, scope)
