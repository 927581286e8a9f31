"""Tells when a life table mixes units that a field, such as the supplier, clearly sets apart."""

from dataclasses import replace

import numpy as np

from engine.analyses.drivers.choices import Choices
from engine.analyses.drivers.fields import Fields
from engine.analyses.drivers.findings import in_order, is_claimed
from engine.analyses.drivers.screening import PASSED_OVER
from engine.analyses.drivers.sentences import headline, point_of
from engine.analyses.drivers.study import make_study
from engine.log.event_log import EventLog
from engine.progress import Progress
from engine.report.report import Evidence, Finding

_FEWEST_FAILURES = 10
_MOST_ROWS, _MOST_FIELDS = 5000, 12  # beyond these, the search would hold up the answer
_LEAST_RATIO = 1.2


def unlike_units(log: EventLog, progress: Progress, mode: str = "") -> list[Finding]:
    """At most one. Nobody asked for this search, so it takes strong evidence."""
    if not log.is_life_data or len(log.assets) > _MOST_ROWS or not 0 < len(Fields(log).names) <= _MOST_FIELDS:
        return []
    if mode and len(log.modes) > 1:
        log = log.in_scope(replace(log.scope, modes=(mode,)))
    if log.failure_count < _FEWEST_FAILURES:
        return []
    try:
        effects = make_study(log, Choices(), progress, assets_only=True).failing
    except PASSED_OVER:
        return []
    for effect in filter(is_claimed, in_order(effects)):
        point, evidence = point_of(effect), Evidence.of(effect.adjusted)
        if evidence is Evidence.STRONG and abs(point.comparison.value) >= np.log(_LEAST_RATIO):
            step = f"filter by {effect.field.name} to get an answer for each"
            text = f"{headline(effect, point)}, and this answer mixes them: {step}."
            return [Finding(text, evidence, effect.adjusted, link="drivers")]
    return []
