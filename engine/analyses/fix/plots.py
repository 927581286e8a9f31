"""The failures on either side of a fix."""

import numpy as np

from engine.analyses.dashboard.course import TimeBins
from engine.analyses.fix.fitting import Fix, Verdict
from engine.log.scope import EVERYTHING, Scope
from engine.report.plots import Axis, Marker, Plot, Tone


def before_and_after(fix: Fix, part: Scope = EVERYTHING) -> Plot:
    """`part` is what the bars lead to, where the report's own scope is wider."""
    steps = TimeBins.of(fix.log)
    counts, is_after = steps.totals(fix.log.failures.count), steps.middles >= fix.day
    layers = (
        steps.bars("", np.where(is_after, np.nan, counts), Tone.QUIET, part),
        steps.bars("", np.where(is_after, counts, np.nan), Tone.ALERT if fix.verdict is Verdict.WORSE else 0, part),
        Marker("Fix", fix.day),
    )
    return Plot(f"Failures by {steps.noun}", steps.axis, Axis("Failures"), layers)
