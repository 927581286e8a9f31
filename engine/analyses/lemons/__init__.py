"""Which machines are lemons? The power-law mixture of Wang, Kvam and Lu."""

from engine.analyses.needs import Needs
from engine.analyses.question import Group, Question, SummaryTest
from engine.log.event_log import EventLog


def _why_pointless(log: EventLog) -> str:
    return "The log has only one asset." if log.is_named.sum() < 2 else ""


QUESTION = Question(
    name="lemons",
    title="Lemons",
    question="Which machines are lemons?",
    method="Power-law mixture",
    group=Group.CAUSE,
    needs=Needs(why_pointless=_why_pointless),
    in_summary=SummaryTest(3, "an asset worse than the others"),
)
