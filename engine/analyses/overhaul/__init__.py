"""When do I overhaul? The interval with the least cost per unit of time."""

from engine.analyses.key_numbers import PERCENT, KeyNumber
from engine.analyses.needs import BareAges, Needs, why_ages_are_unknown
from engine.analyses.question import Group, Question
from engine.options import TIME_UNIT

QUESTION = Question(
    name="overhaul",
    title="Overhaul",
    question="When do I overhaul?",
    method="Least cost per unit of time",
    group=Group.AHEAD,
    needs=Needs(
        bare_ages=BareAges.REPAIRS,
        why_pointless=why_ages_are_unknown,
        refusal_of_lives="Here each unit has one life, so nothing is overhauled. Ask 'When should I change this part?'",
    ),
    key_numbers=(
        KeyNumber("interval", "Overhaul every", TIME_UNIT),
        KeyNumber("saving", "Saving", PERCENT),
    ),
)
