"""Is it getting better or worse? Constant rate, Crow-AMSAA and log-linear models."""

from engine.analyses.key_numbers import KeyNumber
from engine.analyses.needs import BareAges, Needs
from engine.analyses.question import Group, Question, SummaryTest
from engine.log.assets.unassigned import UnassignedTreatment
from engine.options import TIME_UNIT

QUESTION = Question(
    name="trend",
    title="Trend",
    question="Is it getting better or worse?",
    method="Crow-AMSAA, log-linear, constant rate",
    group=Group.CHANGE,
    needs=Needs(unassigned=UnassignedTreatment.POOLED, bare_ages=BareAges.REPAIRS),
    key_numbers=(KeyNumber("mtbf", "MTBF at present, on the fitted curve", TIME_UNIT),),
    in_summary=SummaryTest(1, "an overall rise or fall"),
)
