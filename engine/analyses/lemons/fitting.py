"""The fits and the verdict. Nothing here is simulated, so other analyses can afford it."""

from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy import special

from engine.analyses.common import failures_after_age_zero, require_failures
from engine.arrays import Floats, Ints
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.inference.intervals import bounded_exp, delta_bounds
from engine.models.lemons.differences import Differences, compare_machines
from engine.models.lemons.exploring import expected_counts
from engine.models.lemons.fleet import separate_units
from engine.models.lemons.mixture import GammaMixture, Mixture, fit_gamma_mixture, fit_mixture
from engine.models.recurrence.bunching import Bunching, measure_bunching, robust_spreads, start_up_failures
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import Form, PoissonFit, fit_poisson
from engine.progress import SILENT, Progress
from engine.report import phrases
from engine.report.report import Evidence

FEWEST_MACHINES = 3
_MOST_MACHINES = 1_000_000
_CLEAR_AIC_LEAD = 2.0
_LARGEST_MINORITY = 0.4
_SUGGESTIVE_STATISTIC = 2.0  # near the 10% point of X²
_NOTABLY_BUNCHED = 1.25


class Verdict(StrEnum):
    LEMONS = "lemons"
    SPREAD = "spread"  # all machines differ somewhat
    EITHER = "lemons or spread"  # machines differ, and both models fit
    WEAK = "weak"
    ALIKE = "alike"


@dataclass(frozen=True, eq=False)
class Lemons:
    names: tuple[str, ...]  # of the first machines; any others are copies of one that never failed
    histories: Histories
    pooled: PoissonFit
    mixture: Mixture
    gamma: GammaMixture | None
    differences: Differences
    bunching: Bunching
    threshold: float

    @cached_property
    def expected(self) -> Floats:
        """Each machine's failures, were all alike."""
        return expected_counts(self.histories, self.pooled)

    @cached_property
    def ranking(self) -> Ints:
        """The named machines, likeliest lemon first."""
        columns = self.histories.counts, self.histories.counts / self.expected, self.mixture.probability
        return np.lexsort([-np.round(column[: len(self.names)], 9) for column in columns])

    @property
    def suspects(self) -> Ints:
        """The machines above the threshold, likeliest first."""
        suspects = self.ranking[self.mixture.probability[self.ranking] > self.threshold]
        return suspects if self.has_worse_few else suspects[:0]

    @property
    def has_worse_few(self) -> bool:
        """Where most machines fall in the upper group, the lower is a few quiet ones, and the rest are no lemons."""
        upper = self.mixture.probability > 0.5
        return bool(upper.mean() <= 0.5 and (self.histories.counts >= self.expected)[upper].all())

    @property
    def has_groups(self) -> bool:
        """Whether the lemon probabilities mean anything."""
        return self.mixture.statistic > 0 and self.has_worse_few

    @property
    def p(self) -> float:
        """That machines differ. Very regular failures must not make a difference within Poisson chance count."""
        return max(self.differences.p, float(special.chdtrc(1, self.mixture.statistic)) / 2)

    @property
    def bunched(self) -> bool:
        return self.bunching.factor > _NOTABLY_BUNCHED

    @property
    def widening(self) -> float:
        """Of the variances behind the χ² bounds, which stay exact unless failures come in bunches."""
        return self.bunching.factor if self.bunched else 1.0

    @property
    def gamma_lead(self) -> float:
        """By how much the gamma mixture beats two groups in AIC."""
        return self.mixture.aic - self.gamma.aic if self.gamma else 0.0

    @property
    def is_minority(self) -> bool:
        """Whether the worse group is small enough to be called lemons."""
        return 0 < self.mixture.omega <= _LARGEST_MINORITY

    @property
    def verdict(self) -> Verdict:
        evidence = Evidence.of(self.p)
        if not evidence.significant:
            suggestive = self.mixture.statistic >= _SUGGESTIVE_STATISTIC and not self.bunched
            return Verdict.WEAK if suggestive or evidence is Evidence.WEAK else Verdict.ALIKE
        if not self.is_minority or self.gamma_lead > _CLEAR_AIC_LEAD:
            return Verdict.SPREAD
        return Verdict.LEMONS if self.gamma_lead < -_CLEAR_AIC_LEAD else Verdict.EITHER

    def sound_machines(self) -> tuple[Floats, Floats] | None:
        """The counts of all but the suspects, and those that a power law fitted to them alone expects."""
        sound = self.histories.of_systems(~np.isin(np.arange(self.histories.systems), self.suspects))
        if len(self.suspects) and sound.systems >= FEWEST_MACHINES:
            with suppress(FitError):
                return sound.counts, expected_counts(sound, fit_poisson(sound, Form.POWER_LAW))
        return None

    def pooled_bounds(self, confidence: float) -> tuple[Floats, ...]:
        """(λ, β) of the whole fleet, then lower and upper bounds that allow for bunching and unequal machines."""
        fit = self.pooled
        spreads = robust_spreads(fit.covariance, self.bunching, fit.scores, self.histories.weight)

        def logs(parameters: Floats) -> Floats:
            return np.array([fit.at(parameters).log_expected(0.0, 1.0), np.log(parameters[1])])

        value, lower, upper = delta_bounds(logs, fit.parameters, spreads, confidence)
        if self.bunched:
            # Bunches also bias the estimate, so the bounds reach round the one that they do not.
            extra = start_up_failures(fit, self.histories, self.bunching).sum() / self.histories.total
            shift = logs(np.array([fit.level - np.log1p(extra), self.differences.beta])) - value
            lower, upper = lower + np.minimum(shift, 0), upper + np.maximum(shift, 0)
        return bounded_exp(value), bounded_exp(lower), bounded_exp(upper)


@dataclass(frozen=True)
class ErrorCosts:
    """What each wrong call costs beyond the right one."""

    missed: float  # a lemon taken for sound
    false: float  # a sound machine taken for a lemon

    @property
    def threshold(self) -> float:
        """The probability at which both calls have the same expected cost: ξ·missed = (1 − ξ)·false."""
        return self.false / (self.false + self.missed)

    def expected(self, probability: Floats, called: Ints) -> float:
        """Of calling these machines lemons, and all others sound."""
        return float(self.false * (1 - probability[called]).sum() + self.missed * np.delete(probability, called).sum())


def error_costs(missed: float | None, false: float | None) -> ErrorCosts | None:
    if bool(missed) != bool(false):
        raise InputError("A threshold from the costs needs both: that of a missed lemon, and that of a false one.")
    return ErrorCosts(missed, false) if missed and false else None


def fit_lemons(log: EventLog, warnings: list[str], progress: Progress = SILENT, *, threshold: float = 0.5) -> Lemons:
    histories = failures_after_age_zero(log, warnings)
    observed = histories.exposures > 0
    names = tuple(np.array(log.assets, dtype=object)[observed])
    if unseen := [log.assets[index] for index in np.flatnonzero(~observed)]:
        warnings.append(f"Left out, with no time under observation: {phrases.listing(unseen)}.")
    histories = histories.of_systems(observed)
    if histories.weight[histories.counts == 0].sum() > _MOST_MACHINES:
        raise UnsuitableError(f"Finding lemons takes at most {_MOST_MACHINES:,} machines. Select a part of the fleet.")
    progress.check()
    histories = separate_units(histories)
    if histories.systems < FEWEST_MACHINES:
        raise UnsuitableError(
            f"Finding lemons needs at least {FEWEST_MACHINES} machines of one kind to compare; the log has "
            f"{histories.systems}."
        )
    require_failures(histories.total, 5, "Finding lemons")
    if lots := [names[index] for index in np.flatnonzero(histories.weight > 1)]:
        warnings.append(
            f"The log does not say which unit failed within {phrases.listing(lots)}, so each is judged as one lot."
        )

    progress.update(0.1, "Fitting the mixture")
    pooled = fit_poisson(histories, Form.POWER_LAW)
    progress.check()
    mixture, gamma = fit_mixture(histories, pooled, progress), fit_gamma_mixture(histories, pooled, progress)
    progress.update(0.5, "Comparing machines")
    differences = compare_machines(histories, pooled, progress)
    progress.check()
    bunching = measure_bunching(histories.on_clock(pooled.cumulative))
    return Lemons(names, histories, pooled, mixture, gamma, differences, bunching, threshold)
