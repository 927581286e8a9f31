"""Takes the cost of a kind of job from the log, where the user has not given it."""

import numpy as np

from engine.log.event_log import Events
from engine.text import phrases


def average_cost(events: Events | None, job_name: str, warnings: list[str]) -> float | None:
    """Return the average cost of the events that have one, or None if none has.

    A warning says that the average is used. `job_name` starts its sentence, such as 'A failure'.
    """
    if events is None:
        return None
    total = np.nansum(events.cost)
    if not total > 0:
        return None
    average = float(total / max(events.count[~np.isnan(events.cost)].sum(), 1))
    warnings.append(
        f"{job_name} is taken to cost the log's average of {phrases.number(average)}, "
        "which may leave out lost production."
    )
    return average
