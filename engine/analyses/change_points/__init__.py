"""When did it change? The piecewise power law of Guo, Mettas, Sarakakis and Niu (2010)."""

from engine.analyses.needs import BareAges, Needs
from engine.analyses.question import Group, Question, SummaryTest
from engine.log.assets.unassigned import UnassignedTreatment

QUESTION = Question(
    name="change-points",
    title="Change points",
    question="When did it change?",
    method="Piecewise power law",
    group=Group.CHANGE,
    needs=Needs(unassigned=UnassignedTreatment.POOLED, bare_ages=BareAges.REPAIRS),
    in_summary=SummaryTest(2, "an abrupt change", dates_the_change=True),
)
