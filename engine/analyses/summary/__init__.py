"""What should I know about this log? A few tested stories, where the loss is, and the issues of the log itself."""

from engine.analyses.needs import Needs
from engine.analyses.question import Group, Place, Question
from engine.log.assets.unassigned import UnassignedTreatment

QUESTION = Question(
    name="summary",
    title="Summary",
    question="What should I know about this log?",
    method="A search for what changed, where and since when",
    group=Group.REVIEW,
    place=Place.DASHBOARD,
    needs=Needs(takes_lives=True, unassigned=UnassignedTreatment.APART),
)
