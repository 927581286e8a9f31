"""The list of questions, in the order in which they are offered."""

from importlib import import_module

from engine.analyses.question import Group, Question
from engine.progress import Progress

# Each names a folder here, with _ for -. Its __init__.py declares its QUESTION.
_NAMES = (
    "summary",
    "month",
    "losses",
    "actions",
    "overview",
    "trend",
    "change-points",
    "fix",
    "profile",
    "drivers",
    "lemons",
    "warranty",
    "burn-in",
    "life",
    "replacement",
    "repair-effect",
    "forecast",
    "overhaul",
)


def _declared_in(name: str) -> Question:
    return import_module(f"engine.analyses.{name.replace('-', '_')}").QUESTION


QUESTIONS = {question.name: question for question in map(_declared_in, _NAMES)}
REVIEW = tuple(question.name for question in QUESTIONS.values() if question.group is Group.REVIEW)
TOPIC = _declared_in("topic")  # the page of one asset or mode, which is opened by a click and is not on offer


def load_everything(progress: Progress) -> None:
    """Load the slow libraries and every analysis ahead of their first use."""
    for name in ("pandas", "scipy.special", "scipy.optimize"):
        progress.check()
        import_module(name)
    for question in (*QUESTIONS.values(), TOPIC):
        progress.check()
        _ = question.module
