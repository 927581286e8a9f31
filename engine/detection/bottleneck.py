"""Searches for a bottleneck: one mode that is clearly more frequent than every other."""

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.detection.claims import Claim, Search
from engine.detection.panel import Panel
from engine.models.overdispersion import weighted_dispersion
from engine.modes.catch_all import are_real_modes

_RECENT_MONTHS = 12
_FEWEST_MONTHS_TO_CUT = 18  # a shorter log is taken whole
_LEAST_LEAD = 1.3  # the ratio to the next mode
_LEAST_SHARE = 0.2  # of all failures; with less, a mode is only the largest of many
_EXTRA_DEGREES = 10  # of freedom, since the variance is never taken to be below the known Poisson one


def find_leading_mode(panel: Panel) -> Claim | None:
    """Return the mode that significantly leads the next one, or None. A long log is judged by its last year.

    A mode is no bottleneck if the failures without a real mode outnumber it.
    """
    is_real = are_real_modes(panel.log.modes)
    if is_real.sum() < 2:
        return None
    since = _start_of_last_year(panel)
    is_recent = panel.is_valid & (panel.day >= (since or 0))
    failures = np.bincount(panel.mode, panel.log.failures.count * is_recent, len(is_real))
    leader, runner_up = np.argsort(-np.where(is_real, failures, 0), kind="stable")[:2]
    fewest_failures = max(_LEAST_LEAD * failures[runner_up], failures[~is_real].sum(), _LEAST_SHARE * failures.sum())
    if failures[leader] < fewest_failures:
        return None

    series_of_row = np.select([is_recent & (panel.mode == leader), is_recent & (panel.mode == runner_up)], [0, 1], -1)
    leader_counts, runner_up_counts = panel.failures_by_series(series_of_row, 2)
    if leader_counts.sum() <= runner_up_counts.sum():
        return None
    p = Search.BOTTLENECK.adjusted(_p_of_lead(leader_counts, runner_up_counts))
    claim = Claim(Search.BOTTLENECK, p, mode=int(leader), since=since)
    return claim if claim.evidence.is_significant else None


def _start_of_last_year(panel: Panel) -> int | None:
    """Return the first day of the last twelve months, or None if the log is not much longer than that."""
    full_periods = np.flatnonzero(panel.is_full)
    if not panel.by_month or len(full_periods) < _FEWEST_MONTHS_TO_CUT:
        return None
    return int(panel.edges[full_periods[-_RECENT_MONTHS]])


def _p_of_lead(leader_counts: Floats, runner_up_counts: Floats) -> float:
    """Return the two-sided p-value of the difference between two modes, given their counts a and b by period.

    The statistic is t = Σ(a − b) / √(φ · Σ(a + b)), where φ is the dispersion of a − b, and at least 1.
    """
    has_failures = leader_counts + runner_up_counts > 0
    leads = (leader_counts - runner_up_counts)[has_failures]
    totals = (leader_counts + runner_up_counts)[has_failures]
    dispersion = weighted_dispersion(leads, totals * leads.sum() / totals.sum(), totals, fitted_parameters=1)
    t = leads.sum() / np.sqrt(max(dispersion, 1) * totals.sum())
    return 2 * float(special.stdtr(len(leads) + _EXTRA_DEGREES, -t))
