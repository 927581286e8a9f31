"""The search for the change points with the highest likelihood.

Between two failures, the profile likelihood is convex in the log of a change point. So its maximum is at a failure,
approached from the left or the right, or at the edge of a window or of the range searched. Those are the candidates.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import UnsuitableError
from engine.models.piecewise.likelihood import (
    NO_CHANGE,
    SMALLEST_DENOMINATOR,
    ChangePoints,
    PooledFailures,
    profile_likelihood,
    profile_loglik_at,
)
from engine.progress import SILENT, Progress

_MOST_CANDIDATES_FOR_EXACT_SEARCH = 2500  # its time grows with the square of their number
_MOST_REFINING_ROUNDS = 4
# A cell is one candidate at one window edge.
_MOST_CELLS = 400_000  # beyond this, the candidates are screened before they are fitted
_CELLS_PER_CHUNK = 60_000  # keeps memory small and Cancel prompt
_SCREENING_EDGES = 32
_SCREENED_AT_FIRST = 1200  # candidates
_BEST_TO_ZOOM_ON = 20  # candidates
_ZOOM_FACTOR = 16
_MOST_FOR_PLOT = 200  # candidates, spread over the whole range


@dataclass(frozen=True, eq=False)
class LikelihoodScan:
    """The log-likelihood as one change point moves and the others stay. Each array has an entry per candidate."""

    sets: ChangePoints  # all change points, including the moving one
    u: Floats  # of the moving one
    loglik: Floats

    @property
    def best(self) -> ChangePoints:
        """Return the set of change points with the highest likelihood."""
        return self.sets[int(self.loglik.argmax())]


@dataclass(frozen=True, eq=False)
class ChangePointSearch:
    """The failures, and the places at which a change point may lie."""

    pooled: PooledFailures
    candidates: ChangePoints
    min_failures: int  # in each stage

    def scan(self, fixed: ChangePoints, progress: Progress = SILENT) -> LikelihoodScan:
        """Return the likelihood of adding each candidate to the `fixed` change points.

        Raise UnsuitableError if no candidate leaves enough failures in every stage.
        """
        sets = self._each_candidate_with(fixed)
        progress.check()
        counts_before = self.pooled.counts_before
        stage_counts = np.diff(counts_before[sets.times_before], prepend=0, append=counts_before[-1])
        allowed = np.flatnonzero((stage_counts >= self.min_failures).all(axis=1))
        if not self.pooled.has_common_window and len(allowed) * len(self.pooled.edge_u) > _MOST_CELLS:
            allowed = self._screen(sets, allowed, progress)
        loglik = _logliks_in_chunks(self.pooled, sets[allowed], progress)
        has_maximum = np.isfinite(loglik)
        if not has_maximum.any():
            raise UnsuitableError(
                f"There is no room for change point number {len(fixed) + 1}: each stage needs at least "
                f"{self.min_failures} failures, at different times."
            )
        allowed = allowed[has_maximum]
        return LikelihoodScan(sets[allowed], self.candidates.u[allowed], loglik[has_maximum])

    def best_change_points(self, change_count: int, progress: Progress = SILENT) -> ChangePoints:
        """Return the set of so many change points that has the highest likelihood.

        The search is exact for one change, and for several in a small log with a common window. Otherwise the change
        points are added one by one, and then each is moved in turn to its best place.
        """
        is_small = len(self.candidates) <= _MOST_CANDIDATES_FOR_EXACT_SEARCH
        if change_count > 1 and self.pooled.has_common_window and is_small:
            exact = self._best_by_dynamic_programming(change_count, progress)
            if exact is not None:
                return exact
        points = NO_CHANGE
        for _ in range(change_count):
            points = self.scan(points, progress).best
        return self._refine(points, progress) if change_count > 1 else points

    def _each_candidate_with(self, fixed: ChangePoints) -> ChangePoints:
        """Return a row for each candidate, which holds it and the fixed change points in rising order."""
        repeats = (len(self.candidates), 1)
        u = np.column_stack([np.tile(fixed.u, repeats), self.candidates.u])
        times_before = np.column_stack([np.tile(fixed.times_before, repeats), self.candidates.times_before])
        return ChangePoints(np.sort(u, axis=1), np.sort(times_before, axis=1))

    def _refine(self, points: ChangePoints, progress: Progress) -> ChangePoints:
        """Return the change points after moving each in turn to its best place, until none moves."""
        for _ in range(_MOST_REFINING_ROUNDS):
            previous = points
            for index in range(len(previous)):
                moved = self.scan(points.without(index), progress).best
                if profile_loglik_at(self.pooled, moved) > profile_loglik_at(self.pooled, points):
                    points = moved
            if np.array_equal(previous.u, points.u):
                break
        return points

    def _screen(self, sets: ChangePoints, allowed: Ints, progress: Progress) -> Ints:
        """Return those of the allowed rows that are worth an exact fit, in a large fleet whose windows differ.

        Rows are ranked by a quick approximation: first a sparse choice, then ever closer neighbours of the best.
        Some evenly spread rows are also kept, for the plot of the likelihood.
        """
        approximate = self.pooled.coarsened(_SCREENING_EDGES)
        keep_count = max(_MOST_CELLS // (8 * len(self.pooled.edge_u)), 8)
        for_plot = np.linspace(0, len(allowed) - 1, min(keep_count, _MOST_FOR_PLOT)).astype(int)
        stride = math.ceil(len(allowed) / _SCREENED_AT_FIRST)
        chosen = np.arange(0, len(allowed), stride)
        while True:
            logliks = _logliks_in_chunks(approximate, sets[allowed[chosen]], progress)
            ranked = chosen[np.argsort(-logliks, kind="stable")]
            if stride == 1:
                return allowed[np.union1d(ranked[:keep_count], for_plot)]
            finer_stride = max(stride // _ZOOM_FACTOR, 1)
            neighbours = ranked[:_BEST_TO_ZOOM_ON, None] + np.arange(-stride, stride + 1, finer_stride)
            chosen = np.unique(np.clip(neighbours, 0, len(allowed) - 1))
            stride = finer_stride

    def _best_by_dynamic_programming(self, change_count: int, progress: Progress) -> ChangePoints | None:
        """Return the best set for a common window, or None if there is no room for so many stages.

        With a common window, the log-likelihood is a constant plus Σ n log(n/d) over the stages.
        """
        # A stage runs from one boundary to a later one. The boundaries are the start, the candidates and the end.
        u = np.concatenate([[0], self.candidates.u, [0]])
        times_before = np.concatenate([[0], self.candidates.times_before, [len(self.pooled.u)]])
        counts = self.pooled.counts_before[times_before]
        u_sums = self.pooled.u_sums_before[times_before]

        # best[s, b] is the highest sum for s stages of which the last ends at boundary b.
        stage_count = change_count + 1
        best = np.full((stage_count + 1, len(u)), -np.inf)
        best[0, 0] = 0
        last_stage_start = np.zeros(best.shape, dtype=int)
        for end in range(1, len(u)):
            progress.check()
            count = counts[end] - counts[:end]
            denominator = count * u[end] - (u_sums[end] - u_sums[:end]) + counts[:end] * (u[end] - u[:end])
            valid = (count >= self.min_failures) & (denominator > SMALLEST_DENOMINATOR)
            stage_term = count * np.log(np.maximum(count, 1) / np.maximum(denominator, SMALLEST_DENOMINATOR))
            sums = best[:-1, :end] + np.where(valid, stage_term, -np.inf)
            best[1:, end] = sums.max(axis=1)
            last_stage_start[1:, end] = sums.argmax(axis=1)
        if not np.isfinite(best[-1, -1]):
            return None

        boundary = len(u) - 1
        chosen: list[int] = []
        for stages in range(stage_count, 1, -1):
            boundary = last_stage_start[stages, boundary]
            chosen.insert(0, boundary)
        return ChangePoints(u[chosen], times_before[chosen])


def make_search(
    pooled: PooledFailures, min_failures: int, earliest: float | None = None, latest: float | None = None
) -> ChangePointSearch:
    """Return a search among all candidates, or only among those between two ages."""
    lowest_u = -np.inf if earliest is None else np.log(max(earliest, 1e-300) / pooled.scale)
    highest_u = 0.0 if latest is None else np.log(max(latest, 1e-300) / pooled.scale)
    range_ends = [end for end in (lowest_u, highest_u) if np.isfinite(end)]
    edges = change_points_at(pooled, np.append(pooled.edge_u, range_ends))
    # Each failure time gives two candidates: one just before it, and one just after.
    index = np.arange(len(pooled.u))
    u = np.concatenate([pooled.u, pooled.u, edges.u])
    times_before = np.concatenate([index, index + 1, edges.times_before])
    candidates = ChangePoints(u, times_before)[np.lexsort((times_before, u))]
    in_range = (candidates.u >= lowest_u) & (candidates.u <= highest_u) & (candidates.u < 0)
    return ChangePointSearch(pooled, candidates[in_range], min_failures)


def change_points_at(pooled: PooledFailures, u: Floats) -> ChangePoints:
    """Return change points at these u. A failure exactly there belongs to the earlier stage, as in Guo et al. (4)."""
    return ChangePoints(u, np.searchsorted(pooled.u, u, side="right").astype(np.int64))


def _logliks_in_chunks(pooled: PooledFailures, sets: ChangePoints, progress: Progress) -> Floats:
    """Return the profile log-likelihood of each set of change points."""
    rows_per_chunk = max(_CELLS_PER_CHUNK // len(pooled.edge_u), 1)
    chunks = [np.empty(0)]
    for start in range(0, len(sets), rows_per_chunk):
        progress.check()
        logliks, _ = profile_likelihood(pooled, sets[start : start + rows_per_chunk])
        chunks.append(logliks)
    return np.concatenate(chunks)
