"""What fails, how often, at what cost? Pareto, MTBF, MTTR, availability, mean cumulative function, trend tests."""

from engine.analyses.key_numbers import KeyNumber
from engine.analyses.needs import Needs
from engine.analyses.question import Group, Question, SummaryClosing
from engine.log.assets.unassigned import UnassignedTreatment
from engine.options import TIME_UNIT

QUESTION = Question(
    name="overview",
    title="Overview",
    question="What fails, how often, at what cost?",
    method="Pareto, MTBF, mean cumulative function",
    group=Group.CAUSE,
    needs=Needs(takes_lives=True, unassigned=UnassignedTreatment.APART, keeps_what_recurs=True),
    key_numbers=(
        KeyNumber("failures", "Failures"),
        KeyNumber("mtbf", "MTBF", TIME_UNIT),
        KeyNumber("downtime_hours", "Downtime", "h"),
        KeyNumber("mttr_hours", "MTTR", "h"),
        KeyNumber("cost", "Cost"),
    ),
    in_summary=SummaryClosing(3),
)
