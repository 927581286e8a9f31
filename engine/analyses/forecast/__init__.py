"""How many failures are coming? The fitted process, chosen by a back-test."""

import numpy as np

from engine.analyses.key_numbers import KeyNumber
from engine.analyses.needs import BareAges, Needs
from engine.analyses.question import Group, Question, SummaryClosing
from engine.log.assets.unassigned import UnassignedTreatment
from engine.log.event_log import EventLog
from engine.options import TIME_UNIT

_FEWEST_DAYS_FOR_SUMMARY = 14


def _why_summary_skips(log: EventLog) -> str:
    """Return why the summary makes no forecast of this log, or "" if it makes one."""
    if log.clock.dated and np.ptp(log.failures.date) < _FEWEST_DAYS_FOR_SUMMARY:
        return "The failures span less than two weeks."
    return ""


QUESTION = Question(
    name="forecast",
    title="Forecast",
    question="How many failures are coming?",
    method="The fitted process, back-tested",
    group=Group.AHEAD,
    needs=Needs(unassigned=UnassignedTreatment.APART, keeps_what_recurs=True, bare_ages=BareAges.REPAIRS),
    key_numbers=(
        KeyNumber("horizon", "In the next", TIME_UNIT),
        KeyNumber("expected", "Failures"),
        KeyNumber("downtime_hours", "Downtime", "h"),
        KeyNumber("cost", "Cost"),
    ),
    in_summary=SummaryClosing(2, why_skip=_why_summary_skips),
)
