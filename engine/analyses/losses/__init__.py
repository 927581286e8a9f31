"""Where do the hours and the money go? A ranking, the jack-knife diagram, repeat failures and repair times."""

from engine.analyses.needs import Needs
from engine.analyses.question import Group, Place, Question
from engine.log.assets.unassigned import UnassignedTreatment

QUESTION = Question(
    name="losses",
    title="Losses",
    question="Where do the hours and the money go?",
    method="Ranking, jack-knife diagram",
    group=Group.REVIEW,
    place=Place.PAGE,
    needs=Needs(takes_lives=True, unassigned=UnassignedTreatment.APART),
)
