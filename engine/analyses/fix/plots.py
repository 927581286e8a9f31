"""The failures on either side of a fix."""

import numpy as np

from engine.analyses.dashboard.course import TimeBins
from engine.analyses.fix.fitting import FixResult, FixVerdict
from engine.log.scope import EVERYTHING, Scope
from engine.report.plots import Axis, Plot, ReferenceLine, Tone


def before_and_after_plot(fix: FixResult, scope: Scope = EVERYTHING) -> Plot:
    """Return the failures of each period as bars: grey before the fix, and after it red if things got worse.

    `scope` is what the bars lead to, where the report's own scope is wider.
    """
    time_bins = TimeBins.of(fix.log)
    counts = time_bins.totals(fix.log.failures.count)
    is_after = time_bins.middles >= fix.day
    colour_after = Tone.ALERT if fix.verdict is FixVerdict.WORSE else 0
    layers = (
        time_bins.bars("", np.where(is_after, np.nan, counts), Tone.QUIET, scope),
        time_bins.bars("", np.where(is_after, counts, np.nan), colour_after, scope),
        ReferenceLine("Fix", fix.day),
    )
    return Plot(f"Failures by {time_bins.noun}", time_bins.axis, Axis("Failures"), layers)
