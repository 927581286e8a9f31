"""Which failure mode is the bottleneck? The trend-renewal failure profile of Yang et al. (2012)."""

import numpy as np

from engine.analyses.needs import BareAges, Needs
from engine.analyses.question import Group, Question, SummaryTest
from engine.log.assets.unassigned import UnassignedTreatment
from engine.log.event_log import EventLog

LEADING_MODE = "a mode far more frequent than the rest"
_PLAIN_LEAD = 1.5  # times the failures of the next mode


def has_plain_leader(log: EventLog) -> bool:
    """Return whether one mode is so far ahead that nobody would accept a denial, whatever a test says."""
    counts = np.sort(np.bincount(log.failures.mode, log.failures.count, 2))
    return bool(counts[-1] >= _PLAIN_LEAD * counts[-2])


def _why_pointless(log: EventLog) -> str:
    return "The log has only one failure mode. Modes can be proposed from descriptions." if len(log.modes) < 2 else ""


QUESTION = Question(
    name="profile",
    title="Bottleneck",
    question="Which failure mode is the bottleneck?",
    method="Trend-renewal failure profile",
    group=Group.CAUSE,
    needs=Needs(unassigned=UnassignedTreatment.POOLED, bare_ages=BareAges.REPAIRS, why_pointless=_why_pointless),
    in_summary=SummaryTest(4, LEADING_MODE, is_plain_to_see=has_plain_leader),
)
