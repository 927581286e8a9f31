"""Runs both bootstraps of the mixture, and turns them into a p-value and confidence intervals."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.analyses.lemons.fitting import LemonFit
from engine.arrays import Floats
from engine.errors import FitError
from engine.models.lemons.bootstrap import null_likelihood_ratios, resampled_estimates
from engine.models.lemons.mixture import wald_intervals
from engine.models.recurrence.simulating import simulated_p
from engine.progress import Progress

_DEFAULT_REPLICATES = 2000
_FEWEST_REPLICATES = 99  # enough for a p-value of 0.01
# These two limits keep a very large fleet quick.
_MOST_SIMULATED_MACHINES = 8_000_000  # over all replicates
_MOST_MACHINES_FOR_WALD = 20_000


@dataclass(frozen=True)
class MixtureParameter:
    """How the report names one parameter of the two-group mixture."""

    key: str  # of its figure
    symbol: str
    meaning: str

    @property
    def label(self) -> str:
        """Return its name in a table or on an axis."""
        return f"{self.symbol}, {self.meaning}"


PARAMETERS = (
    MixtureParameter("lambda_0", "λ₀", "sound machines"),
    MixtureParameter("lambda_a", "λₐ", "lemons"),
    MixtureParameter("beta", "β", "shape"),
    MixtureParameter("omega", "ω", "lemon share"),
)


@dataclass(frozen=True, eq=False)
class MixtureEstimates:
    """The estimates and their uncertainty, in the order of PARAMETERS. What is not known is NaN."""

    values: Floats
    standard_errors: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class MixtureBootstrap:
    """The results of both bootstraps."""

    null_ratios: Floats  # X² of simulated fleets of equal machines
    p: float  # of the log's X² among those; it assumes Poisson failures
    resamples: Floats | None  # a row of PARAMETERS for each resample of the machines; None if there is one group

    @property
    def covariance(self) -> Floats:
        """Return the covariance matrix of PARAMETERS over the resamples."""
        if self.resamples is None:
            return np.full((len(PARAMETERS), len(PARAMETERS)), np.nan)
        with np.errstate(all="ignore"):
            return np.cov(self.resamples.T)

    def confidence_intervals(self, fit: LemonFit, confidence: float) -> tuple[Floats, Floats]:
        """Return the lower and upper limits of PARAMETERS: bootstrap percentiles, or Wald limits if those are wider.

        Resampling one or two lemons cannot show the random variation in their counts, but the Wald interval does.
        """
        if self.resamples is None:
            return np.full(len(PARAMETERS), np.nan), np.full(len(PARAMETERS), np.nan)
        lower, upper = np.quantile(self.resamples, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
        if fit.histories.system_count <= _MOST_MACHINES_FOR_WALD:
            with suppress(FitError):
                wald_lower, wald_upper = wald_intervals(fit.histories, fit.mixture, confidence, fit.variance_inflation)
                # ω, the last parameter, has no Wald interval.
                lower[:-1] = np.minimum(lower[:-1], wald_lower)
                upper[:-1] = np.maximum(upper[:-1], wald_upper)
        return lower, upper

    def mixture_estimates(self, fit: LemonFit, confidence: float) -> MixtureEstimates:
        """Return the fitted parameters with their standard errors and confidence intervals."""
        standard_errors = np.sqrt(np.diag(self.covariance))
        lower, upper = self.confidence_intervals(fit, confidence)
        return MixtureEstimates(fit.mixture.estimates, standard_errors, lower, upper)


def run_bootstraps(fit: LemonFit, replicates: int | None, seed: int, progress: Progress) -> MixtureBootstrap:
    """Return both bootstraps. If `replicates` is not given, it is the default, or fewer for a very large fleet."""
    if not replicates:
        affordable = _MOST_SIMULATED_MACHINES // fit.histories.system_count
        replicates = int(np.clip(affordable, _FEWEST_REPLICATES, _DEFAULT_REPLICATES))
    null_rng, resampling_rng = np.random.default_rng(seed).spawn(2)
    null_ratios = null_likelihood_ratios(fit.histories, fit.pooled, replicates, null_rng, progress.part(0, 0.6))
    resamples = None
    if fit.mixture.likelihood_ratio > 0:
        resamples = resampled_estimates(fit.histories, fit.mixture, replicates, resampling_rng, progress.part(0.6, 1))
    return MixtureBootstrap(null_ratios, simulated_p(fit.mixture.likelihood_ratio, null_ratios), resamples)
