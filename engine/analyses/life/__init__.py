"""How long do parts last, and what if one cause is fixed? Competing failure modes.

`from_log` takes the lives out of a log, and `fitting` fits a model to them. `results` gathers what follows from the
model, and `page` presents it.
"""

from engine.analyses.needs import BareAges, Needs
from engine.analyses.question import Group, Question, SummaryClosing
from engine.log.event_log import EventLog


def _why_summary_skips(log: EventLog) -> str:
    if log.is_life_data:
        return ""
    return "These machines are repaired and go on. Choose this question to study the lives between failures."


QUESTION = Question(
    name="life",
    title="Life",
    question="How long do parts last?",
    method="Competing failure modes",
    group=Group.PARTS,
    needs=Needs(takes_lives=True, takes_no_failures=True, bare_ages=BareAges.LIVES),
    in_summary=SummaryClosing(1, why_skip=_why_summary_skips),
)
