"""Fits the models of a fleet, and reaches the verdict on whether it has lemons.

Nothing here is simulated, so other analyses can afford to call it.
"""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy import special

from engine.analyses.shared.cautions import failures_after_age_zero, require_failures
from engine.arrays import Floats, Ints
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.inference.intervals import capped_exp, delta_method_interval
from engine.models.lemons.exploratory import expected_counts
from engine.models.lemons.fleet import split_unfailed_units
from engine.models.lemons.gap_test import GapTest, compare_machines
from engine.models.lemons.mixture import GammaMixture, TwoGroupMixture, fit_gamma_mixture, fit_two_groups
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.overdispersion import (
    Overdispersion,
    measure_overdispersion,
    robust_covariances,
    start_up_failures,
)
from engine.models.recurrence.poisson import PoissonFit, RateModel, fit_poisson
from engine.progress import SILENT, Progress
from engine.report.report import Evidence
from engine.text import phrases

EVEN_ODDS = 0.5  # above this probability, a machine is more likely a lemon than sound
_FEWEST_MACHINES = 3  # of two machines, neither is the odd one
_FEWEST_FAILURES = 5  # one more than the mixture has parameters
_MOST_MACHINES = 1_000_000  # every unit that never failed takes an entry in the arrays
_CLEAR_AIC_LEAD = 2.0  # a smaller lead decides nothing
_LARGEST_MINORITY = 0.4  # a larger ω is near its limit of 0.5, which a spread of rates also reaches
_SUGGESTIVE_LIKELIHOOD_RATIO = 2.0  # near the 10% point of X²
_NOTABLE_OVERDISPERSION = 1.25  # up to this, failures are treated as Poisson


class FleetVerdict(StrEnum):
    """How the machines of a fleet differ."""

    LEMONS = "lemons"  # a small separate group fits best
    SPREAD = "spread"  # all machines differ somewhat
    LEMONS_OR_SPREAD = "lemons or spread"  # the machines differ, and both models fit
    WEAK = "weak"  # there is only a hint of a difference
    ALIKE = "alike"  # there is no sign of a difference


@dataclass(frozen=True, eq=False)
class LemonFit:
    """Three models of one fleet, the test of whether its machines differ, and what follows from them."""

    names: tuple[str, ...]  # of the first machines; any further ones are copies of one that never failed
    histories: Histories
    pooled: PoissonFit  # one power law for all machines
    mixture: TwoGroupMixture
    gamma: GammaMixture | None  # None if it could not be fitted
    gap_test: GapTest
    overdispersion: Overdispersion
    threshold: float  # the lemon probability above which a machine is a suspect

    @cached_property
    def expected(self) -> Floats:
        """Return the failures that each machine expects if all are alike."""
        return expected_counts(self.histories, self.pooled)

    @property
    def relative_rates(self) -> Floats:
        """Return each machine's failures over those that it expects."""
        return self.histories.failures_per_system / self.expected

    @property
    def pooled_rate(self) -> float:
        """Return the λ of the pooled power law, in the log's unit of time."""
        return float(self.pooled.cumulative(1.0))

    @cached_property
    def ranking(self) -> Ints:
        """Return the indices of the named machines, likeliest lemon first.

        Ties go to the higher relative rate, and then to the higher count.
        """
        # np.lexsort sorts by the last key first.
        sort_keys = (
            self.histories.failures_per_system,
            self.relative_rates,
            self.mixture.lemon_probability,
        )
        return np.lexsort([-np.round(key[: len(self.names)], 9) for key in sort_keys])

    @property
    def suspects(self) -> Ints:
        """Return the indices of the machines above the threshold, likeliest lemon first."""
        if not self.has_worse_few:
            return np.array([], dtype=int)
        return self.ranking[self.mixture.lemon_probability[self.ranking] > self.threshold]

    @property
    def has_worse_few(self) -> bool:
        """Return whether the upper group holds at most half of the machines, and none that is below average.

        Otherwise the mixture has found a few quiet machines, and the rest are no lemons.
        """
        in_upper_group = self.mixture.lemon_probability > EVEN_ODDS
        is_at_most_half = 2 * in_upper_group.sum() <= len(in_upper_group)
        is_above_average = self.histories.failures_per_system >= self.expected
        return bool(is_at_most_half and is_above_average[in_upper_group].all())

    @property
    def has_two_groups(self) -> bool:
        """Return whether the mixture found a second, worse group. Only then do lemon probabilities mean anything."""
        return self.mixture.likelihood_ratio > 0 and self.has_worse_few

    @property
    def p(self) -> float:
        """Return the p-value of the hypothesis that all machines are alike.

        It is that of the gap test, but never below half the χ²(1) tail of X². Otherwise very regular failures could
        make a difference significant that is within Poisson chance.
        """
        poisson_floor = float(special.chdtrc(1, self.mixture.likelihood_ratio)) / 2
        return max(self.gap_test.p, poisson_floor)

    @property
    def is_overdispersed(self) -> bool:
        """Return whether the failures cluster clearly more than Poisson failures do."""
        return self.overdispersion.factor > _NOTABLE_OVERDISPERSION

    @property
    def variance_inflation(self) -> float:
        """Return the factor on the variances behind the χ² intervals. It is 1 without clear overdispersion."""
        return self.overdispersion.factor if self.is_overdispersed else 1.0

    @property
    def gamma_aic_lead(self) -> float:
        """Return by how much the gamma mixture beats two groups in AIC. It is negative if two groups fit better."""
        return self.mixture.aic - self.gamma.aic if self.gamma else 0.0

    @property
    def lemons_are_minority(self) -> bool:
        """Return whether the share ω is small enough to call the worse group lemons."""
        return 0 < self.mixture.omega <= _LARGEST_MINORITY

    @property
    def verdict(self) -> FleetVerdict:
        """Return the verdict. The p-value decides whether the machines differ, and the AIC decides how."""
        evidence = Evidence.from_p_value(self.p)
        if not evidence.is_significant:
            is_suggestive = self.mixture.likelihood_ratio >= _SUGGESTIVE_LIKELIHOOD_RATIO and not self.is_overdispersed
            return FleetVerdict.WEAK if is_suggestive or evidence is Evidence.WEAK else FleetVerdict.ALIKE
        if not self.lemons_are_minority or self.gamma_aic_lead > _CLEAR_AIC_LEAD:
            return FleetVerdict.SPREAD
        if self.gamma_aic_lead < -_CLEAR_AIC_LEAD:
            return FleetVerdict.LEMONS
        return FleetVerdict.LEMONS_OR_SPREAD

    @property
    def supports_two_groups(self) -> bool:
        """Return whether the machines clearly differ, and a small separate group explains that well."""
        return self.verdict in (FleetVerdict.LEMONS, FleetVerdict.LEMONS_OR_SPREAD)

    def counts_without_suspects(self) -> tuple[Floats, Floats] | None:
        """Return the observed and expected counts of the other machines, under a power law fitted to them alone.

        The result is None if there are no suspects, or if the other machines cannot be fitted.
        """
        is_suspect = np.isin(np.arange(self.histories.system_count), self.suspects)
        sound = self.histories.of_systems(~is_suspect)
        if not is_suspect.any() or sound.system_count < _FEWEST_MACHINES:
            return None
        try:
            return sound.failures_per_system, expected_counts(sound, fit_poisson(sound, RateModel.POWER_LAW))
        except FitError:
            return None

    def pooled_intervals(self, confidence: float) -> tuple[Floats, Floats, Floats]:
        """Return the estimates of the pooled (λ, β), their lower limits and their upper limits.

        The confidence intervals allow for overdispersion and for unequal machines.
        """
        pooled = self.pooled
        covariances = robust_covariances(pooled.covariance, self.overdispersion, pooled.scores, self.histories.weight)

        def log_estimates(parameters: Floats) -> Floats:
            return np.array([pooled.with_parameters(parameters).log_expected(0.0, 1.0), np.log(parameters[1])])

        estimate, lower, upper = delta_method_interval(log_estimates, pooled.parameters, covariances, confidence)
        if self.is_overdispersed:
            # Clusters also bias the estimates. So the intervals are stretched to cover estimates without that bias.
            extra_share = (
                start_up_failures(pooled, self.histories, self.overdispersion).sum() / self.histories.total_failures
            )
            corrected_parameters = np.array([pooled.level - np.log1p(extra_share), self.gap_test.beta])
            shift = log_estimates(corrected_parameters) - estimate
            lower = lower + np.minimum(shift, 0)
            upper = upper + np.maximum(shift, 0)
        return capped_exp(estimate), capped_exp(lower), capped_exp(upper)


@dataclass(frozen=True)
class ErrorCosts:
    """What each wrong decision about a machine costs, beyond the right decision."""

    missed_lemon: float  # a lemon is taken to be sound
    false_lemon: float  # a sound machine is taken to be a lemon

    @property
    def threshold(self) -> float:
        """Return the lemon probability ξ at which both decisions cost the same: ξ·missed = (1 − ξ)·false."""
        return self.false_lemon / (self.false_lemon + self.missed_lemon)

    def expected_cost(self, lemon_probability: Floats, called_lemons: Ints) -> float:
        """Return the expected cost of wrong decisions, if these machines are called lemons and all others sound."""
        false_lemons = (1 - lemon_probability[called_lemons]).sum()
        missed_lemons = np.delete(lemon_probability, called_lemons).sum()
        return float(self.false_lemon * false_lemons + self.missed_lemon * missed_lemons)


def error_costs(missed_lemon: float | None, false_lemon: float | None) -> ErrorCosts | None:
    """Return the two costs that the user typed, or None if neither is given. One cost alone is refused."""
    if missed_lemon and false_lemon:
        return ErrorCosts(missed_lemon, false_lemon)
    if missed_lemon or false_lemon:
        raise InputError("A threshold from the costs needs both: that of a missed lemon, and that of a false one.")
    return None


def fit_lemons(
    log: EventLog, warnings: list[str], progress: Progress = SILENT, *, threshold: float = EVEN_ODDS
) -> LemonFit:
    """Return the models and the gap test of the log's fleet. Notes on the data are added to `warnings`."""
    names, histories = _comparable_machines(log, warnings, progress)
    progress.update(0.1, "Fitting the mixture")
    pooled = fit_poisson(histories, RateModel.POWER_LAW)
    progress.check()
    mixture = fit_two_groups(histories, pooled, progress)
    gamma = fit_gamma_mixture(histories, pooled, progress)
    progress.update(0.5, "Comparing machines")
    gap_test = compare_machines(histories, pooled, progress)
    progress.check()
    overdispersion = measure_overdispersion(histories.on_clock(pooled.cumulative))
    return LemonFit(names, histories, pooled, mixture, gamma, gap_test, overdispersion, threshold)


def _comparable_machines(log: EventLog, warnings: list[str], progress: Progress) -> tuple[tuple[str, ...], Histories]:
    """Return the names and histories of the machines that were observed. Refuse too small or too large a fleet."""
    histories = failures_after_age_zero(log, warnings)
    is_observed = histories.exposures > 0
    names = tuple(np.array(log.assets, dtype=object)[is_observed])
    unobserved = [log.assets[index] for index in np.flatnonzero(~is_observed)]
    if unobserved:
        warnings.append(f"Left out, with no time under observation: {phrases.listing(unobserved)}.")
    histories = histories.of_systems(is_observed)

    if histories.weight[histories.failures_per_system == 0].sum() > _MOST_MACHINES:
        raise UnsuitableError(f"Finding lemons takes at most {_MOST_MACHINES:,} machines. Select a part of the fleet.")
    progress.check()
    histories = split_unfailed_units(histories)
    if histories.system_count < _FEWEST_MACHINES:
        raise UnsuitableError(
            f"Finding lemons needs at least {_FEWEST_MACHINES} machines of one kind to compare; the log has "
            f"{histories.system_count}."
        )
    require_failures(histories.total_failures, _FEWEST_FAILURES, "Finding lemons")

    lots = [names[index] for index in np.flatnonzero(histories.weight > 1)]
    if lots:
        warnings.append(
            f"The log does not say which unit failed within {phrases.listing(lots)}, so each is judged as one lot."
        )
    return names, histories
