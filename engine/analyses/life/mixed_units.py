"""Points out when a life table mixes units whose lives clearly differ by a field, such as the supplier."""

from dataclasses import replace

import numpy as np

from engine.analyses.drivers.choices import FactorChoices
from engine.analyses.drivers.fields import FieldReader
from engine.analyses.drivers.findings import clearest_first, is_claimed
from engine.analyses.drivers.screening import UNTESTABLE_FIELD_ERRORS
from engine.analyses.drivers.sentences import effect_headline, key_comparison_of
from engine.analyses.drivers.study import study_factors
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Evidence, Finding

_FEWEST_FAILURES = 10
# Beyond these, the search would hold up the answer.
_MOST_ROWS = 5000
_MOST_FIELDS = 12
_LEAST_LIFE_RATIO = 1.2  # a smaller difference is not worth a separate answer


def mixed_units_findings(log: EventLog, progress: Progress, mode: str = "") -> list[Finding]:
    """Return at most one finding, which advises filtering by a field. With a `mode`, only its failures count.

    The user did not ask for this search, so it needs strong evidence.
    """
    if not log.is_life_data or len(log.assets) > _MOST_ROWS or not 0 < len(FieldReader(log).names) <= _MOST_FIELDS:
        return []
    if mode and len(log.modes) > 1:
        log = log.in_scope(replace(log.scope, modes=(mode,)))
    if log.failure_count < _FEWEST_FAILURES:
        return []
    try:
        field_effects = study_factors(log, FactorChoices(), progress, assets_only=True).failure_effects
    except UNTESTABLE_FIELD_ERRORS:
        return []
    for effect in filter(is_claimed, clearest_first(field_effects)):
        point = key_comparison_of(effect)
        evidence = Evidence.from_p_value(effect.adjusted_p)
        if evidence is Evidence.STRONG and abs(point.comparison.log_ratio) >= np.log(_LEAST_LIFE_RATIO):
            advice = f"filter by {effect.field.name} to get an answer for each"
            text = f"{effect_headline(effect, point)}, and this answer mixes them: {advice}."
            return [Finding(text, evidence, effect.adjusted_p, link="drivers")]
    return []
