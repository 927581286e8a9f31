"""The page of one asset or one mode: its numbers, history, rank, latest orders and stories."""

from engine.analyses.needs import Needs
from engine.analyses.question import Group, Place, Question
from engine.log.assets.unassigned import UnassignedTreatment

QUESTION = Question(
    name="topic",
    title="Page",
    question="What should I know about it?",
    method="",
    group=Group.REVIEW,
    place=Place.DASHBOARD,
    needs=Needs(takes_lives=True, unassigned=UnassignedTreatment.APART),
)
