"""What a kind of job costs, where the user has not said."""

import numpy as np

from engine.log.event_log import Events
from engine.report import phrases


def average_cost(events: Events | None, what: str, warnings: list[str]) -> float | None:
    if events is None or not (total := np.nansum(events.cost)) > 0:
        return None
    average = float(total / max(events.count[~np.isnan(events.cost)].sum(), 1))
    warnings.append(
        f"{what} is taken to cost the log's average of {phrases.number(average)}, which may leave out lost production."
    )
    return average
