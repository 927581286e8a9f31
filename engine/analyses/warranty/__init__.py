"""When do I replace a lemon? The warranty rule of Wang, Kvam and Lu."""

from engine.analyses.key_numbers import PERCENT, KeyNumber
from engine.analyses.needs import Needs
from engine.analyses.question import Group, Question

QUESTION = Question(
    name="warranty",
    title="Warranty",
    question="When do I replace a lemon?",
    method="Warranty rule",
    group=Group.AHEAD,
    needs=Needs(needs_log=False, takes_lives=True),
    key_numbers=(
        KeyNumber("saving", "Saving per machine"),
        KeyNumber("type_1_error", "Sound machines replaced", PERCENT),
        KeyNumber("type_2_error", "Lemons missed", PERCENT),
    ),
)
