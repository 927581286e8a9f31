"""Why a question does not suit a log, as far as can be told without running it."""

from engine.log.event_log import EventLog

_FOR_LIVES_TOO = ("summary", "overview", "losses", "life", "replacement", "drivers", "warranty", "topic")
_NEED_DATES = ("month", "fix", "actions")


def why_unsuitable(name: str, log: EventLog) -> str:
    """The question refuses such a log."""
    if log.is_life_data and name == "overhaul":
        return "Here each unit has one life, so nothing is overhauled. Ask 'When should I change this part?'"
    if log.is_life_data and name not in _FOR_LIVES_TOO:
        return "This needs machines that are repaired. Here each unit has one life: ask 'How long do parts last?'"
    if log.is_life_data and not log.failure_count and name not in ("life", "replacement"):
        return "No unit has failed. 'How long do parts last?' can still bound their life, if you assume a shape."
    if name in _NEED_DATES and not log.dates:
        return "This needs a log with dates. This one counts ages."
    return ""


def why_pointless(name: str, log: EventLog) -> str:
    """The question may answer, but there is nothing to learn from it."""
    if name == "profile" and len(log.modes) < 2:
        return "The log has only one failure mode. Edit > Failure modes can make them from descriptions."
    if name == "lemons" and log.is_named.sum() < 2:
        return "The log has only one asset."
    if name in ("burn-in", "overhaul") and log.clock.dated:
        return "The log does not say when the assets were new. Give their start under Assets, and count age from it."
    return ""


def why_not(name: str, log: EventLog) -> str:
    return why_unsuitable(name, log) or why_pointless(name, log)
