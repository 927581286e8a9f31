"""The piecewise power law, and its likelihood for given change points.

    Λ(t) = λⱼ t^βⱼ in stage j,   λⱼ₊₁ = λⱼ Cⱼ^(βⱼ − βⱼ₊₁)
    log L = Σ log λ(tᵢ) − Σ over windows [Λ(end) − Λ(start)]

Λ(t) is the number of failures expected per unit by the age t, and λ(t) is its derivative, the failure rate. The change
points Cⱼ are ages, in the unit of the log. In a stage with βⱼ above 1, failures come faster and faster.

The code works with u = log(t/T), where T is the largest observed age. log Λ is a continuous broken line in u, whose
slopes are the β's.

The source is Guo, Mettas, Sarakakis and Niu (2010), (4) and (5). The paper's likelihood needs every system to be
observed on both sides of a change, and the one above does not. See docs/questions/change-points.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints
from engine.models.inference.intervals import capped_exp
from engine.models.inference.maximizing import covariance_from_information
from engine.models.recurrence.histories import Histories

SMALLEST_DENOMINATOR = 1e-10  # of a β; below this, a stage's failures all lie at its end, and β has no maximum
_LOG_OF_ZERO = -1e4  # a finite stand-in
_SMALLEST_EXPECTED = 1e-200  # below this, the expected count has underflowed
_MOST_NEWTON_STEPS = 40
_LONGEST_NEWTON_STEP = 1.5  # in any log β
_NEWTON_DECREMENT = 1e-9  # a search has converged when twice the gain of its next step is less than this


@dataclass(frozen=True, eq=False)
class PooledFailures:
    """The failures of all systems together, and the starts and ends of all windows."""

    scale: float  # T
    u: Floats  # of each distinct failure time, in rising order
    count: Floats  # the failures at each of those times
    edge_u: Floats  # of each age above 0 at which the number of observed units changes
    net_ends: Floats  # the units whose window ends at each edge, minus those whose window starts there

    @classmethod
    def of(cls, histories: Histories) -> PooledFailures:
        """Return the pooled failures and windows of a fleet. Every failure must be after age 0."""
        windows = histories.windows
        scale = float(windows.end.max())
        times, time_index = np.unique(histories.time, return_inverse=True)
        edges, edge_index = np.unique(np.concatenate([windows.end, windows.start]), return_inverse=True)
        units = histories.weight[windows.system]
        net_ends = np.bincount(edge_index, np.concatenate([units, -units])).astype(float)
        matters = (edges > 0) & (net_ends != 0)
        return cls(
            scale=scale,
            u=np.log(times / scale),
            count=np.bincount(time_index, histories.count).astype(float),
            edge_u=np.log(edges[matters] / scale),
            net_ends=net_ends[matters],
        )

    @cached_property
    def counts_before(self) -> Floats:
        """Return the number of failures at the first 0, 1, 2, … distinct times."""
        return np.append(0.0, np.cumsum(self.count))

    @cached_property
    def u_sums_before(self) -> Floats:
        """Return the sum of u over the failures at the first 0, 1, 2, … distinct times."""
        return np.append(0.0, np.cumsum(self.count * self.u))

    @property
    def has_common_window(self) -> bool:
        """Return whether the same number of units is observed from age 0 to the end."""
        return len(self.edge_u) == 1

    def ages(self, u: Floats) -> Floats:
        """Return the age t of each u."""
        return self.scale * np.exp(u)

    def accumulate_over_units(self, clock_at_edges: Floats) -> Floats:
        """Return how far a clock has run for all observed units together: at age 0, and then at each edge.

        If the clock is the age, that is the exposure. If it is Λ, that is the expected number of failures.
        """
        at_risk = np.cumsum(self.net_ends[::-1])[::-1]
        return np.append(0, np.cumsum(at_risk * np.diff(clock_at_edges, prepend=0)))

    def coarsened(self, most_edges: int) -> PooledFailures:
        """Return a quick approximation, in which neighbouring starts, and neighbouring ends, move to their mean."""
        edge_count = len(self.edge_u)
        if edge_count <= most_edges:
            return self
        neighbourhood = np.arange(edge_count) * (most_edges // 2) // edge_count
        group = 2 * neighbourhood + np.where(self.net_ends > 0, 1, 0)
        net_ends = np.bincount(group, self.net_ends)
        u_sums = np.bincount(group, self.net_ends * self.edge_u)
        filled = net_ends != 0
        return replace(self, edge_u=u_sums[filled] / net_ends[filled], net_ends=net_ends[filled].astype(float))


@dataclass(frozen=True, eq=False)
class ChangePoints:
    """A set of change points in rising order, or a table with one such set in each row.

    It is indexed like an array. So `points[None]` is a table of one row, and `points[:0]` is the empty set.
    """

    u: Floats
    # The number of distinct failure times in the earlier stages. For a change point at a failure, this says on which
    # side the failure falls.
    times_before: Ints

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, index: object) -> ChangePoints:
        return ChangePoints(self.u[index], self.times_before[index])  # type: ignore[call-overload]

    def without(self, index: int) -> ChangePoints:
        """Return the set without one of its change points."""
        return self[np.arange(len(self)) != index]


NO_CHANGE = ChangePoints(np.empty(0), np.empty(0, dtype=np.int64))


def stage_sums(pooled: PooledFailures, sets: ChangePoints) -> tuple[Floats, Floats]:
    """Return each stage's number of failures n and its denominator d, with a row for each set of change points.

        d = Σ over its failures (u at its end − uᵢ) + (failures in earlier stages)·(its width in u)

    When all systems share a window, the estimate of β is n/d: (17) and (18) in Guo et al.
    """
    zeros = np.zeros((len(sets), 1), dtype=int)
    times_before = np.hstack([zeros, sets.times_before, zeros + len(pooled.u)])
    counts_before = pooled.counts_before[times_before]
    end_u = np.hstack([sets.u, zeros])
    start_u = np.hstack([zeros, sets.u])  # any start will do for the first stage, since no failures come before it
    count = np.diff(counts_before)
    u_sums = np.diff(pooled.u_sums_before[times_before])
    return count, count * end_u - u_sums + counts_before[:, :-1] * (end_u - start_u)


def _stage_widths_above(change_u: Floats, u: Floats) -> Floats:
    """Return how much of each stage lies above each u. The last two axes run over u and over the stages.

    log Λ(u) = log Λ(T) − widths · β.
    """
    zeros = np.zeros((*change_u.shape[:-1], 1))
    end_u = np.concatenate([change_u, zeros], -1)
    start_u = np.concatenate([zeros - np.inf, change_u], -1)
    return np.maximum(end_u[..., None, :] - np.maximum(u[:, None], start_u[..., None, :]), 0)


def profile_likelihood(pooled: PooledFailures, sets: ChangePoints) -> tuple[Floats, Floats]:
    """Return the highest log-likelihood for each set of change points, and the β's that give it.

    The log-likelihood is −∞ for a set at which it has no maximum.
    """
    count, denominator = stage_sums(pooled, sets)
    total = pooled.counts_before[-1]
    valid = np.asarray(((count > 0) & (denominator > SMALLEST_DENOMINATOR)).all(axis=1))
    count = np.where(valid[:, None], count, 1.0)
    denominator = np.where(valid[:, None], denominator, 1.0)
    beta = count / denominator
    if pooled.has_common_window:
        beta_term = (count * np.log(beta)).sum(axis=1) - total * (1 + np.log(pooled.net_ends[0]))
    else:
        widths = _stage_widths_above(sets.u, pooled.edge_u)
        beta_term, beta = _StaggeredLikelihood(count, denominator, widths, pooled.net_ends).maximize(beta)
    constant_term = total * (np.log(total / pooled.scale) - 1) - pooled.u_sums_before[-1]
    return np.where(valid & np.isfinite(beta_term), constant_term + beta_term, -np.inf), beta


def profile_loglik_at(pooled: PooledFailures, points: ChangePoints) -> float:
    """Return the highest log-likelihood for one set of change points."""
    logliks, _ = profile_likelihood(pooled, points[None])
    return float(logliks[0])


@dataclass(frozen=True, eq=False)
class _StaggeredLikelihood:
    """The part of the log-likelihood that depends on the β's, when the systems' windows differ.

        Σ over stages (n log β − β d) − N log Σ over edges (net ends)·Λ(edge)/Λ(T)

    N is the number of all failures, and Λ(T) has been profiled out. Each row is one set of change points. In the
    einsum subscripts, k is the row, e the edge and s the stage.
    """

    count: Floats  # n, by row and stage
    denominator: Floats  # d, by row and stage
    widths: Floats  # by row, edge and stage
    net_ends: Floats  # by edge

    @cached_property
    def total(self) -> Floats:
        """Return N for each row."""
        return self.count.sum(axis=1)

    def maximize(self, start_beta: Floats) -> tuple[Floats, Floats]:
        """Return each row's maximum and its β's, by Newton's method in log β.

        A row that overshoots tries again with a shorter step. A row that has converged drops out.
        """
        beta = start_beta.copy()
        rows = np.arange(len(beta))
        damping = np.ones(len(beta))
        value, edge_shares = self._evaluate(rows, beta)
        for _ in range(_MOST_NEWTON_STEPS):
            step, gradient = self._newton_step(rows, beta[rows], edge_shares[rows])
            step_share = damping[rows] / np.maximum(abs(step).max(axis=1) / _LONGEST_NEWTON_STEP, 1)
            trial_beta = beta[rows] * np.exp(step * step_share[:, None])
            trial_value, trial_shares = self._evaluate(rows, trial_beta)
            better = trial_value >= value[rows]
            beta[rows[better]] = trial_beta[better]
            value[rows[better]] = trial_value[better]
            edge_shares[rows[better]] = trial_shares[better]
            damping[rows] = np.where(better, 1, damping[rows] / 3)
            rows = rows[(step * gradient).sum(axis=1) > _NEWTON_DECREMENT]
            if not len(rows):
                break
        return value, beta

    def _evaluate(self, rows: Ints, beta: Floats) -> tuple[Floats, Floats]:
        """Return the value of these rows, and each edge's share of their expected failures."""
        edge_terms = self.net_ends * np.exp(-np.einsum("kes,ks->ke", self.widths[rows], beta))
        expected = edge_terms.sum(axis=1)
        stage_terms = (self.count[rows] * np.log(beta) - beta * self.denominator[rows]).sum(axis=1)
        value = stage_terms - self.total[rows] * np.log(np.maximum(expected, 1e-300))
        edge_shares = edge_terms / np.maximum(expected, _SMALLEST_EXPECTED)[:, None]
        return np.where(expected > _SMALLEST_EXPECTED, value, -np.inf), edge_shares

    def _newton_step(self, rows: Ints, beta: Floats, edge_shares: Floats) -> tuple[Floats, Floats]:
        """Return the full Newton step of these rows, and their gradient, both in log β."""
        widths = self.widths[rows]
        mean_width = np.einsum("ke,kes->ks", edge_shares, widths)
        mean_product = (widths * edge_shares[:, :, None]).transpose(0, 2, 1) @ widths
        width_covariance = mean_product - mean_width[:, :, None] * mean_width[:, None, :]
        gradient = self.count[rows] + beta * (self.total[rows, None] * mean_width - self.denominator[rows])
        diagonal = (self.count[rows] - gradient)[:, :, None] * np.eye(beta.shape[1])
        information = self.total[rows, None, None] * width_covariance * beta[:, :, None] * beta[:, None, :] + diagonal
        # With the absolute eigenvalues, the step goes uphill even where the likelihood is not concave.
        eigenvalues, eigenvectors = np.linalg.eigh(information)
        rotated_step = np.einsum("kij,ki->kj", eigenvectors, gradient) / np.maximum(abs(eigenvalues), 1e-8)
        return np.einsum("kij,kj->ki", eigenvectors, rotated_step), gradient


@dataclass(frozen=True, eq=False)
class PiecewiseFit:
    """A fitted piecewise power law. Its rates and expected counts are those of one unit."""

    scale: float  # T
    points: ChangePoints
    parameters: Floats  # log Λ(T), then each stage's log β
    covariance: Floats  # of the parameters, if the change points were known and the failures Poisson
    loglik: float
    stage_counts: Floats  # the failures in each stage

    @property
    def change_ages(self) -> Floats:
        """Return the change points as ages."""
        return self.scale * np.exp(self.points.u)

    @property
    def beta(self) -> Floats:
        """Return each stage's β."""
        return np.exp(self.log_betas())

    def with_parameters(self, parameters: Floats) -> PiecewiseFit:
        """Return the model with the same change points and other parameters."""
        return replace(self, parameters=parameters)

    def log_betas(self) -> Floats:
        """Return each stage's log β."""
        return self.parameters[1:]

    def log_lambdas(self) -> Floats:
        """Return each stage's log λ."""
        stage_ends = self.scale * np.exp(np.append(self.points.u, 0))
        return self.log_cumulative(stage_ends) - self.beta * np.log(stage_ends)

    def log_cumulative(self, time: ArrayLike) -> Floats:
        """Return log Λ(t) at each time."""
        time = np.atleast_1d(np.asarray(time, dtype=float))
        u = np.log(time / self.scale, out=np.full(time.shape, _LOG_OF_ZERO / self.beta[0]), where=time > 0)
        return self.parameters[0] - _stage_widths_above(self.points.u, u) @ self.beta

    def cumulative(self, time: ArrayLike) -> Floats:
        """Return Λ(t), the failures expected from age 0 to each time."""
        return capped_exp(self.log_cumulative(time))

    def log_intensity(self, time: Floats) -> Floats:
        """Return the log of the failure rate λ(t) = β Λ(t)/t at each time."""
        stage = np.searchsorted(self.change_ages, time)
        return self.log_cumulative(time) + np.log(self.beta[stage] / time)


def fit_piecewise(pooled: PooledFailures, points: ChangePoints) -> PiecewiseFit:
    """Return the maximum-likelihood fit for one set of change points. Raise FitError if there is none."""
    (loglik,), (beta,) = profile_likelihood(pooled, points[None])
    (count,), _ = stage_sums(pooled, points[None])
    log_growth = _stage_widths_above(points.u, pooled.edge_u) * beta  # of Λ from each edge to T, by stage
    edge_terms = pooled.net_ends * np.exp(-log_growth.sum(axis=1))
    # The information matrix is (19) in Guo et al., in log parameters.
    gradient = np.column_stack([np.ones(len(edge_terms)), -log_growth])
    from_windows = count.sum() * (gradient.T * edge_terms) @ gradient / max(edge_terms.sum(), 1e-300)
    information = from_windows + np.diag(np.append(0, count))
    if not np.isfinite(loglik):
        information = np.full(information.shape, np.nan)  # which is refused below
    covariance = covariance_from_information(information)
    parameters = np.log(np.append(count.sum() / edge_terms.sum(), beta))
    return PiecewiseFit(pooled.scale, points, parameters, covariance, float(loglik), count)
