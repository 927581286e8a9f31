"""Finds the change points with the highest likelihood.

Between failures the profile likelihood is convex in log C, so its top is at a failure, approached from the left or
the right, or at the edge of a window or of the range searched. Those are the candidates.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.errors import UnsuitableError
from engine.models.piecewise.likelihood import Cuts, Pooled, profile
from engine.progress import SILENT, Progress

_MOST_CELLS = 400_000  # candidates × edges that are fitted one by one
_CHUNK_CELLS = 60_000
_SCREENING_EDGES = 32
_SCREENED = 1200
_MOST_FOR_EXACT_PROGRAM = 2500


@dataclass(frozen=True, eq=False)
class Scan:
    """The likelihood as one change point moves and the others stay."""

    cuts: Cuts  # a row per candidate
    u: Floats  # of the moving one
    loglik: Floats

    @property
    def best(self) -> Cuts:
        return self.cuts[int(self.loglik.argmax())]


@dataclass(frozen=True, eq=False)
class Search:
    pooled: Pooled
    candidates: Cuts
    fewest: int  # failures in a stage

    def scan(self, fixed: Cuts, progress: Progress = SILENT) -> Scan:
        """Of one more change point."""
        moving = self.candidates
        u, before = (
            np.column_stack([np.tile(own, (len(new), 1)), new])
            for own, new in ((fixed.u, moving.u), (fixed.before, moving.before))
        )
        cuts = Cuts(np.sort(u, axis=1), np.sort(before, axis=1))
        progress.check()
        counts = self.pooled.counts_before
        allowed = np.flatnonzero(
            (np.diff(counts[cuts.before], prepend=0, append=counts[-1]) >= self.fewest).all(axis=1)
        )
        if not self.pooled.has_common_window and len(allowed) * len(self.pooled.edges) > _MOST_CELLS:
            allowed = self._promising(cuts, allowed, progress)
        loglik = _profile_in_chunks(self.pooled, cuts[allowed], progress)
        if not np.isfinite(loglik).any():
            raise UnsuitableError(
                f"There is no room for change point number {len(fixed) + 1}: each stage needs at least "
                f"{self.fewest} failures, at different times."
            )
        allowed = allowed[np.isfinite(loglik)]
        return Scan(cuts[allowed], moving.u[allowed], loglik[np.isfinite(loglik)])

    def best(self, changes: int, progress: Progress = SILENT) -> Cuts:
        small = self.pooled.has_common_window and len(self.candidates) <= _MOST_FOR_EXACT_PROGRAM
        if changes > 1 and small and (found := self._dynamic_program(changes, progress)) is not None:
            return found
        cuts = self.candidates[:0]
        for _ in range(changes):
            cuts = self.scan(cuts, progress).best
        for _ in range(4 * (changes > 1)):
            earlier = cuts
            for index in range(changes):
                others = cuts[np.arange(changes) != index]
                options = [cuts, self.scan(others, progress).best]
                cuts = max(options, key=lambda own: profile(self.pooled, own[None])[0][0])
            if np.array_equal(earlier.u, cuts.u):
                break
        return cuts

    def _promising(self, cuts: Cuts, allowed: Ints, progress: Progress) -> Ints:
        """In a large staggered fleet: screens with pooled edges, closes in on the best, and keeps some for the plot."""
        coarse, chosen = self.pooled.coarsened(_SCREENING_EDGES), np.arange(len(allowed))
        kept = max(_MOST_CELLS // (8 * len(self.pooled.edges)), 8)
        spread = np.linspace(0, len(allowed) - 1, min(kept, 200)).astype(int)
        stride = -(-len(chosen) // _SCREENED)
        chosen = chosen[::stride]
        while True:
            ranked = chosen[np.argsort(-_profile_in_chunks(coarse, cuts[allowed[chosen]], progress), kind="stable")]
            if stride == 1:
                return allowed[np.union1d(ranked[:kept], spread)]
            finer = max(stride // 16, 1)
            chosen = np.unique(np.clip(ranked[:20, None] + np.arange(-stride, stride + 1, finer), 0, len(allowed) - 1))
            stride = finer

    def _dynamic_program(self, changes: int, progress: Progress) -> Cuts | None:
        """With a common window the log-likelihood is a sum over stages, so the best set is found exactly."""
        pooled = self.pooled
        u, before = (
            np.concatenate([[0], self.candidates.u, [0]]),
            np.concatenate([[0], self.candidates.before, [len(pooled.u)]]),
        )
        counts, sums = pooled.counts_before[before], pooled.sums_before[before]
        best, came_from = np.full((changes + 2, len(u)), -np.inf), np.zeros((changes + 2, len(u)), dtype=int)
        best[0, 0] = 0
        for end in range(1, len(u)):
            progress.check()
            count = counts[end] - counts[:end]
            depth = count * u[end] - (sums[end] - sums[:end]) + counts[:end] * (u[end] - u[:end])
            valid = (count >= self.fewest) & (depth > 1e-10)
            totals = best[:-1, :end] + np.where(
                valid, count * np.log(np.maximum(count, 1) / np.maximum(depth, 1e-10)), -np.inf
            )
            best[1:, end], came_from[1:, end] = totals.max(axis=1), totals.argmax(axis=1)
        path = [len(u) - 1]
        for stage in range(changes + 1, 1, -1):
            path.append(came_from[stage, path[-1]])
        return Cuts(u[path[:0:-1]], before[path[:0:-1]]) if np.isfinite(best[-1, -1]) else None


def make_search(pooled: Pooled, fewest: int, earliest: float | None = None, latest: float | None = None) -> Search:
    low, high = (
        default if t is None else np.log(max(t, 1e-300) / pooled.scale)
        for t, default in ((earliest, -np.inf), (latest, 0.0))
    )
    others = cuts_at(pooled, np.append(pooled.edges, [edge for edge in (low, high) if np.isfinite(edge)]))
    index = np.arange(len(pooled.u))
    u, before = np.concatenate([pooled.u, pooled.u, others.u]), np.concatenate([index, index + 1, others.before])
    order = np.lexsort((before, u))
    order = order[(u[order] >= low) & (u[order] <= high) & (u[order] < 0)]
    return Search(pooled, Cuts(u[order], before[order]), fewest)


def cuts_at(pooled: Pooled, u: Floats) -> Cuts:
    """A failure exactly at a change point belongs to the earlier stage, as in Guo (4)."""
    return Cuts(u, np.searchsorted(pooled.u, u, side="right").astype(np.int64))


def _profile_in_chunks(pooled: Pooled, cuts: Cuts, progress: Progress) -> Floats:
    size, parts = max(_CHUNK_CELLS // len(pooled.edges), 1), [np.empty(0)]
    for start in range(0, len(cuts), size):
        progress.check()
        parts.append(profile(pooled, cuts[start : start + size])[0])
    return np.concatenate(parts)
