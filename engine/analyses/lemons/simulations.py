"""Both bootstraps, within a budget of time."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.analyses.lemons.fitting import Lemons
from engine.arrays import Floats
from engine.errors import FitError
from engine.models.lemons.bootstrap import null_statistics, resampled_estimates
from engine.models.lemons.mixture import information_bounds
from engine.models.recurrence.simulating import simulated_p
from engine.progress import Progress

DEFAULT_REPLICATES = 2000
PARAMETERS = {"lambda_0": "λ₀, sound machines", "lambda_a": "λₐ, lemons", "beta": "β, shape", "omega": "ω, lemon share"}
_MOST_SIMULATED_MACHINES = 8_000_000
_MOST_MACHINES_FOR_CURVATURE = 20_000


@dataclass(frozen=True, eq=False)
class Simulations:
    statistics: Floats  # X² where machines are alike
    p: float
    estimates: Floats | None  # rows of PARAMETERS from resampled machines; None without two groups

    def bounds(self, lemons: Lemons, confidence: float) -> Floats:
        """A row of lower and a row of upper bounds: percentiles, or those of the likelihood where they are wider.

        Resampling one or two lemons cannot show the chance in their own counts.
        """
        if self.estimates is None:
            return np.full((2, len(PARAMETERS)), np.nan)
        bounds = np.quantile(self.estimates, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
        if lemons.histories.systems <= _MOST_MACHINES_FOR_CURVATURE:
            with suppress(FitError):
                lower, upper = information_bounds(lemons.histories, lemons.mixture, confidence, lemons.widening)
                bounds[:, :3] = np.minimum(bounds[0, :3], lower), np.maximum(bounds[1, :3], upper)
        return bounds

    def two_groups(self, lemons: Lemons, confidence: float) -> Floats:
        """Rows of the estimates of PARAMETERS, their standard errors, and their lower and upper bounds."""
        return np.array([lemons.mixture.estimates, np.sqrt(np.diag(self.covariance)), *self.bounds(lemons, confidence)])

    @property
    def covariance(self) -> Floats:
        if self.estimates is None:
            return np.full((len(PARAMETERS), len(PARAMETERS)), np.nan)
        with np.errstate(all="ignore"):
            return np.cov(self.estimates.T)


def simulate(lemons: Lemons, replicates: int | None, seed: int, progress: Progress) -> Simulations:
    """With no number of replicates given, the default, or fewer for a very large fleet."""
    histories, mixture = lemons.histories, lemons.mixture
    replicates = replicates or int(np.clip(_MOST_SIMULATED_MACHINES // histories.systems, 99, DEFAULT_REPLICATES))
    null_rng, resampling_rng = np.random.default_rng(seed).spawn(2)
    statistics = null_statistics(histories, lemons.pooled, replicates, null_rng, progress.part(0, 0.6))
    estimates = None
    if mixture.statistic > 0:
        estimates = resampled_estimates(histories, mixture, replicates, resampling_rng, progress.part(0.6, 1))
    return Simulations(statistics, simulated_p(mixture.statistic, statistics), estimates)
