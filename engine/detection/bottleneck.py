"""Is one mode clearly ahead of all the others?"""

import numpy as np
from scipy import special

from engine.detection.claims import Claim, Search
from engine.detection.panel import Panel
from engine.modes.catch_all import are_real_modes


def last_year(panel: Panel) -> int | None:
    """The first day of the last twelve months, in a log that is much longer."""
    full = np.flatnonzero(panel.is_full)
    return int(panel.edges[full[-12]]) if panel.by_month and len(full) >= 18 else None


def leading_mode(panel: Panel) -> Claim | None:
    is_real, since = are_real_modes(panel.log.modes), last_year(panel)
    if is_real.sum() < 2:
        return None
    recent = panel.is_valid & (panel.day >= (since or 0))
    seen = np.bincount(panel.mode, panel.log.failures.count * recent, len(is_real))
    first, second = np.argsort(-seen * is_real, kind="stable")[:2]
    series = np.select([recent & (panel.mode == first), recent & (panel.mode == second)], [0, 1], -1)
    pairs = panel.table(series, 2)
    lead, both = (own[pairs.sum(axis=0) > 0] for own in (pairs[0] - pairs[1], pairs.sum(axis=0)))
    # It is no bottleneck if the failures without a real mode outnumber it, or if it is only the largest of many.
    if seen[first] < max(1.3 * seen[second], seen[~is_real].sum(), 0.2 * seen.sum()) or lead.sum() <= 0:
        return None
    scatter = ((lead - both * lead.sum() / both.sum()) ** 2).sum() * len(lead) / max(len(lead) - 1, 1)
    t = lead.sum() / np.sqrt(max(scatter, both.sum()))
    p = Search.BOTTLENECK.adjusted(2 * float(special.stdtr(len(lead) + 10, -t)))
    claim = Claim(Search.BOTTLENECK, p, mode=int(first), since=since)
    return claim if claim.evidence.significant else None
