"""The words for a repair log whose failures name no part. The user is told this before any advice is given."""

import numpy as np

from engine.analyses.replacement.part import ReplacedPart
from engine.modes.catch_all import are_real_modes
from engine.report.report import Finding
from engine.text import phrases

IF_ONE_PART = "If they are all of one part"


def unnamed_part_finding(part: ReplacedPart) -> Finding:
    """Return the finding that says which failures were pooled, and how to get advice on one part."""
    failures = part.failures
    assert part.log
    assert failures is not None
    assets = phrases.counted(len(np.unique(failures.asset)), "asset")
    pooled = f"the failures under '{part.name}'" if part.name else "every kind of failure"
    verdict = f"No part is named, so this pools {pooled} on {assets}."
    if are_real_modes(part.log.modes).any():
        advice = "choose another mode"
    else:
        advice = "propose modes from the descriptions or read a column of modes, and choose one"
    return Finding(f"{verdict} For advice on a part, {advice} under Part.", headline=verdict)
