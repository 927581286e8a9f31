"""Did the fix work? The rate before and after a date, judged against the rest of the plant."""

from engine.analyses.needs import Needs
from engine.analyses.question import Group, Question
from engine.log.assets.unassigned import UnassignedTreatment

QUESTION = Question(
    name="fix",
    title="Fix",
    question="Did the fix work?",
    method="Before and after, against the rest of the plant",
    group=Group.CHANGE,
    needs=Needs(needs_dates=True, unassigned=UnassignedTreatment.APART),
)
