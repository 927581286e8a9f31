"""What have we done, and did it work? Each action of the project, judged on the log as it now stands."""

from engine.analyses.needs import Needs
from engine.analyses.question import Group, Place, Question, Tool
from engine.log.assets.unassigned import UnassignedTreatment

QUESTION = Question(
    name="actions",
    title="Actions",
    question="What have we done, and did it work?",
    method="Before and after, against the rest of the plant",
    group=Group.REVIEW,
    place=Place.PAGE,
    needs=Needs(needs_dates=True, unassigned=UnassignedTreatment.APART),
    tool=Tool.NEW_ACTION,
)
