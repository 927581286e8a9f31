"""Do repairs help? Kijima's virtual age, types I and II."""

from engine.analyses.needs import BareAges, Needs
from engine.analyses.question import Group, Question, SummaryTest
from engine.log.event_log import EventLog
from engine.report.story import Story, StoryKind


def _why_summary_skips(log: EventLog) -> str:
    if log.events.is_failure.all():
        return "The log has no preventive work to judge. Choose this question to test the repairs alone."
    return ""


QUESTION = Question(
    name="repair-effect",
    title="Repair effect",
    question="Do repairs help?",
    method="Kijima virtual age",
    group=Group.CAUSE,
    needs=Needs(bare_ages=BareAges.REPAIRS),
    in_summary=SummaryTest(
        6,
        "an effect of preventive work",
        why_skip=_why_summary_skips,
        story=Story(
            StoryKind.REPAIR_EFFECT,
            headline="The work done on an asset changes how soon it fails again",
            detail="",
            next_step="Open the Repair effect tab, to see which work helps.",
        ),
    ),
)
