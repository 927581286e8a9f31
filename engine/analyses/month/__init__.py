"""How did we do? One period beside the one before, a year before and the targets."""

from engine.analyses.needs import Needs
from engine.analyses.question import Group, Place, Question, Tool
from engine.log.assets.unassigned import UnassignedTreatment

QUESTION = Question(
    name="month",
    title="Month",
    question="How did we do?",
    method="Laney U′ chart, CUSUM",
    group=Group.REVIEW,
    place=Place.PAGE,
    needs=Needs(needs_dates=True, unassigned=UnassignedTreatment.APART),
    tool=Tool.TARGETS,
)
