"""When should I change this part? Age replacement: the age of change with the least cost per unit of time."""

from engine.analyses.needs import BareAges, Needs
from engine.analyses.question import Group, Question

QUESTION = Question(
    name="replacement",
    title="Replacement",
    question="When should I change this part?",
    method="Age replacement",
    group=Group.AHEAD,
    needs=Needs(needs_log=False, takes_lives=True, takes_no_failures=True, bare_ages=BareAges.LIVES),
)
