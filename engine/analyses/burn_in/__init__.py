"""Do weak parts cause early failures? The superimposed renewal model of Arjas, Hansen and Thyregod (1991)."""

from engine.analyses.key_numbers import KeyNumber
from engine.analyses.needs import BareAges, Needs, why_ages_are_unknown
from engine.analyses.question import Group, Question, SummaryTest
from engine.options import TIME_UNIT
from engine.report.story import Story, StoryKind

QUESTION = Question(
    name="burn-in",
    title="Burn-in",
    question="Do weak parts cause early failures?",
    method="Superimposed renewal",
    group=Group.PARTS,
    needs=Needs(needs_log=False, bare_ages=BareAges.REPAIRS, why_pointless=why_ages_are_unknown),
    key_numbers=(
        KeyNumber("screening_time", "Burn-in", TIME_UNIT),
        KeyNumber("early_failures", "Early failures"),
    ),
    in_summary=SummaryTest(
        5,
        "early failures",
        story=Story(
            StoryKind.EARLY_FAILURES,
            headline="Failures crowd into early life, as when some parts are weak from the start",
            detail="",
            next_step="Open the Burn-in tab, to see how long a burn-in would pay.",
        ),
    ),
)
