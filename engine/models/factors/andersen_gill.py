"""Andersen and Gill's model: system i fails at the rate λ₀(t)·exp(xᵢβ), whatever the course of λ₀."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from engine.arrays import Floats, Ints
from engine.models.factors.estimates import Estimate, Sandwich, spells_of, sums_by, with_intercept
from engine.models.inference.intervals import Spread
from engine.models.inference.maximizing import newton
from engine.models.recurrence.histories import Histories
from engine.progress import SILENT, Progress

_FEWEST_SPELLS = 12
_MOST_EFRON_STEPS = 1000  # a larger tie is left in this many equal steps


class Ties(StrEnum):
    EFRON = "efron"
    BRESLOW = "breslow"


@dataclass(frozen=True, eq=False)
class _RiskSets:
    """Failures that face the same systems share a set, so a fit costs by the system and not by the failure."""

    of_failure: Ints
    total: Floats  # failures in each set
    enters: Ints  # per window: its first set
    leaves: Ints  # and the one after its last
    tied_set: Ints  # per system that fails in a tie
    tied_system: Ints
    tied_units: Floats
    term_set: Ints  # per term of the likelihood
    term_gone: Floats  # the share of its tie that has left the set
    term_weight: Floats


def fit_andersen_gill(histories: Histories, design: Floats, ties: Ties, progress: Progress = SILENT) -> Estimate:
    """`design` has a row per system, and centred columns of order 1. The covariance is robust by system."""
    sets, systems, owner = _risk_sets(histories, ties), histories.systems, histories.windows.system
    size, extended = len(sets.total), with_intercept(design)

    def risks(beta: Floats) -> tuple[Floats, Floats, Floats]:
        """Each system's relative rate; each term's sum of those rates, and its mean of x with a 1 appended."""
        rate = np.exp(design @ beta)
        rows = extended * rate[:, None]
        present = (rows * histories.weight[:, None])[owner]
        sums = np.cumsum(sums_by(sets.enters, present, size + 1) - sums_by(sets.leaves, present, size + 1), axis=0)
        tied = sums_by(sets.tied_set, rows[sets.tied_system] * sets.tied_units[:, None], size)
        terms = sums[sets.term_set] - sets.term_gone[:, None] * tied[sets.term_set]
        return rate, terms[:, -1], terms / terms[:, -1:]

    def accumulated(rate: Floats, total: Floats, values: Floats) -> Floats:
        """Per system: the values of the terms, summed over its expected failures."""
        steps = values * (sets.term_weight / total)[:, None]
        running = np.cumsum(sums_by(sets.term_set + 1, steps, size + 1), axis=0)
        whole = sums_by(owner, running[sets.leaves] - running[sets.enters], systems) * histories.weight[:, None]
        missed = sums_by(sets.term_set, steps * sets.term_gone[:, None], size)[sets.tied_set]
        return rate[:, None] * (whole - sums_by(sets.tied_system, missed * sets.tied_units[:, None], systems))

    def evaluate(beta: Floats) -> tuple[float, Floats, Floats]:
        progress.check()
        rate, total, means = risks(beta)
        expected, means = accumulated(rate, total, means[:, -1:])[:, 0], means[:, :-1]
        hessian = means.T @ (means * sets.term_weight[:, None]) - design.T @ (design * expected[:, None])
        value = histories.counts @ design @ beta - sets.term_weight @ np.log(total)
        return float(value), design.T @ (histories.counts - expected), hessian

    best = newton(evaluate, np.zeros(design.shape[1]))
    rate, total, means = risks(best.parameters)
    sums = accumulated(rate, total, means)
    expected = np.maximum(sums[:, -1], 0)
    of_set = sums_by(sets.term_set, means[:, :-1] * sets.term_weight[:, None], size) / sets.total[:, None]
    surprise = (design[histories.system] - of_set[sets.of_failure]) * histories.count[:, None]  # Schoenfeld's residuals
    pull = design * expected[:, None] - sums[:, :-1]
    scores = sums_by(histories.system, surprise, systems) - pull
    influence, spreads = scores @ best.covariance, [Spread(best.covariance)]
    # A few systems may be alike by luck. The whole fleet says how far the rates of any systems scatter.
    if (freedom := systems - extended.shape[1]) > 0:
        scatter = (((histories.counts - expected) ** 2).sum() * systems / freedom - expected.sum()) / (
            expected @ expected
        )
        moved = pull @ best.covariance
        spreads.append(Spread(best.covariance + scatter * moved.T @ moved, freedom))
    # Systems that share a level may share their bad spells too, as when a whole line stops.
    if (spells := int((spell := spells_of(histories.time)).max()) + 1) >= _FEWEST_SPELLS:
        by_spell = sums_by(spell, surprise, spells) @ best.covariance
        spreads.append(Spread(by_spell.T @ by_spell * spells / (spells - 1), spells - 1))
    sandwich = Sandwich(influence, extended, expected, np.arange(systems))
    return Estimate(best.parameters, influence.T @ influence, tuple(spreads), (sandwich,))


def _risk_sets(histories: Histories, ties: Ties) -> _RiskSets:
    windows, time = histories.windows, histories.time
    # A window is (start, end], but holds its start too if that is age 0 or a failure of its own.
    window, holds_start = windows.locate(histories.system, time), windows.start == 0
    holds_start[window[time == windows.start[window]]] = True
    start = np.where(holds_start, np.nextafter(windows.start, -np.inf), windows.start)
    tied = np.empty(0)
    if ties is Ties.EFRON:
        ordered = np.sort(time)
        tied = np.union1d(ordered[1:][np.diff(ordered) == 0], time[histories.count > 1])
    edges = np.unique(np.concatenate([start, windows.end, tied, np.nextafter(tied, -np.inf)]))
    stretch = np.searchsorted(edges, time)
    is_used = np.bincount(stretch, minlength=len(edges)) > 0
    closes, of_failure = edges[is_used], (np.cumsum(is_used) - 1)[stretch]
    total = np.bincount(of_failure, histories.count).astype(float)

    in_tie = np.isin(closes, tied)[of_failure]
    pairs, pair = np.unique((of_failure * histories.systems + histories.system)[in_tie], return_inverse=True)
    tied_set, tied_system = np.divmod(pairs, histories.systems)
    # A unit can leave the set only once, however often it failed at that instant.
    units = np.minimum(np.bincount(pair, histories.count[in_tie]), histories.weight[tied_system])
    steps = np.clip(np.ceil(np.bincount(tied_set, units, len(total))), 1, _MOST_EFRON_STEPS).astype(np.int64)
    term_set = np.repeat(np.arange(len(total)), steps)
    gone = (np.arange(len(term_set)) - (np.cumsum(steps) - steps)[term_set]) / steps[term_set]
    enters, leaves = (np.searchsorted(closes, edge, side="right") for edge in (start, windows.end))
    return _RiskSets(
        of_failure, total, enters, leaves, tied_set, tied_system, units, term_set, gone, (total / steps)[term_set]
    )
