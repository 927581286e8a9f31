"""Pools the rare failure modes, and fits a trend-renewal process to each mode."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.errors import FitError
from engine.log.event_log import EventLog
from engine.models.inference.intervals import capped_exp, standard_errors
from engine.models.inference.maximizing import jacobian
from engine.models.life.families import DistributionFamily
from engine.models.recurrence.histories import Histories
from engine.models.trend_renewal.likelihood import LOG_BETA, LOG_SIGMA, RenewalGaps
from engine.models.trend_renewal.process import TrendRenewalFit, fit_trend_renewal
from engine.modes.catch_all import are_real_modes
from engine.modes.proposal import UNMATCHED_MODE
from engine.progress import Progress
from engine.text import phrases

FEWEST_FAILURES = 5  # of a mode, to fit its three parameters
_MOST_MODES = 20  # any more are pooled
_FEWEST_FOR_WALD = 100  # failures; with fewer, profile likelihood is worth its time
_LARGEST_TRUSTED_SIGMA = 3.5  # a fit with a larger σ must also pass the next two limits
_LARGEST_COUNT_RATIO = 1.5  # between the expected and the observed failures, either way
_LARGEST_LOG_COUNT_ERROR = 1.5  # the standard error of the log of the expected failures

# Each model's label, its distribution of gaps, and the parameters that it holds at 1.
_MODELS: tuple[tuple[str, DistributionFamily, tuple[int, ...]], ...] = (
    ("Trend-renewal, Weibull", DistributionFamily.WEIBULL, ()),
    ("Trend-renewal, Lognormal", DistributionFamily.LOGNORMAL, ()),
    ("Poisson (σ = 1)", DistributionFamily.WEIBULL, (LOG_SIGMA,)),
    ("Renewal (β = 1)", DistributionFamily.WEIBULL, (LOG_BETA,)),
)
_CONSTANT_RATE = "Constant rate"  # the label of the model that stands in when no other can be used


@dataclass(frozen=True, eq=False)
class FittedMode:
    """One failure mode, or the pool of rare ones, with its models."""

    name: str
    histories: Histories  # without ties
    fit: TrendRenewalFit  # the one that is used
    all_fits: dict[str, TrendRenewalFit]  # by label

    @property
    def is_catch_all(self) -> bool:
        """Return whether this is a mixture such as 'Other', and not one real mode."""
        return not are_real_modes((self.name,))[0]


def fit_modes(
    log: EventLog, renewal: str, renewal_by_mode: dict[str, str], warnings: list[str], progress: Progress
) -> list[FittedMode]:
    """Return the fitted modes, the commonest first, and add to `warnings`.

    `renewal` is "best" or the name of a distribution. `renewal_by_mode` overrides it for the modes that it names.
    """
    groups = _group_modes(log, warnings)
    overrides = {_spelling_in_log(log, name): family for name, family in renewal_by_mode.items()}
    modes = []
    unfitted = []
    uncounted_failures = 0.0
    for done, (name, members) in enumerate(groups.items()):
        progress.update(done / len(groups), f"Fitting {name}")
        with_ties = log.histories().with_failures(np.isin(log.failures.mode, members))
        histories = with_ties.without_ties()
        gaps = RenewalGaps.of(histories)
        uncounted_failures += with_ties.total_failures - gaps.complete_count
        if not gaps.complete_count:
            continue
        all_fits = _fit_all_models(gaps, progress)
        fit = _best_full_fit(all_fits, overrides.get(name, renewal))
        if fit is None:
            unfitted.append(name)
            fit = all_fits[_CONSTANT_RATE]
        modes.append(FittedMode(name, histories, fit, all_fits))

    if len(unfitted) == len(modes):
        raise FitError(
            f"No mode can be fitted: one needs at least {FEWEST_FAILURES} failures at different times, which are "
            "neither evenly spaced nor crowded together."
        )
    if uncounted_failures:
        warnings.append(
            f"Not counted: {phrases.counted(uncounted_failures, 'failure')} at the same time as another of that asset "
            "and mode, or at the very start. A gap of zero has no place in this model, so ties count once."
        )
    if unfitted:
        warnings.append(
            f"No trend could be fitted to {phrases.listing(unfitted)}, so a constant rate stands in for it."
        )
    return modes


def parameter_intervals(fit: TrendRenewalFit, method: str, confidence: float, progress: Progress) -> Floats:
    """Return the confidence intervals of η, β and σ, each as a row with its lower and upper limit.

    `method` is "wald", "likelihood" or "auto". In a fleet, "auto" also covers the β and σ that hold if the assets'
    rates differ.
    """
    if method == "likelihood" or (method == "auto" and fit.gaps.complete_count < _FEWEST_FOR_WALD):
        log_intervals = fit.likelihood_intervals(confidence, progress)
    else:
        log_intervals = fit.wald_intervals(confidence)
    if method == "auto" and fit.gaps.system_count > 1:
        with suppress(FitError):
            with_unequal_rates = fit.with_rate_per_system(progress).wald_intervals(confidence)
            for index in (LOG_BETA, LOG_SIGMA):
                limits = np.append(log_intervals[index], with_unequal_rates[index])
                log_intervals[index] = limits.min(), limits.max()
    return capped_exp(log_intervals)


def expected_failures(modes: list[FittedMode], times: Floats, progress: Progress) -> Floats:
    """Return the failures expected up to each time, with a row for each mode."""
    expected = np.empty((len(modes), len(times)))
    for index, mode in enumerate(modes):
        progress.update(index / len(modes))
        expected[index] = mode.fit.expected(times)
    return expected


def _spelling_in_log(log: EventLog, name: str) -> str:
    """Return a mode's name as the log spells it. The pool of rare modes need not be in the log."""
    return name if name == UNMATCHED_MODE else log.modes[log.mode_index(name)]


def _group_modes(log: EventLog, warnings: list[str]) -> dict[str, list[int]]:
    """Return the indices of the log's modes under each name to fit. The rare ones are pooled, with a warning."""
    counts = np.bincount(log.failures.mode, minlength=len(log.modes))
    # Equally common modes are ordered by their data, so that their names do not matter.
    age_sums = np.bincount(log.failures.mode, log.failures.age, len(log.modes))
    ranked = [mode for mode in np.lexsort((age_sums, -counts)).tolist() if counts[mode]]
    common = [mode for mode in ranked if counts[mode] >= FEWEST_FAILURES or len(ranked) == 1][:_MOST_MODES]
    rare = [mode for mode in ranked if mode not in common]
    groups = {log.modes[mode]: [mode] for mode in common}
    if rare:
        groups.setdefault(UNMATCHED_MODE, []).extend(rare)
        names = phrases.listing((log.modes[mode] for mode in rare), 15)
        warnings.append(f"Pooled as '{UNMATCHED_MODE}', for being too rare to fit: {names}.")
    return groups


def _fit_all_models(gaps: RenewalGaps, progress: Progress) -> dict[str, TrendRenewalFit]:
    """Return the models that can be fitted, by label. The constant rate is always among them."""
    fits = {}
    if gaps.complete_count >= FEWEST_FAILURES:
        for label, family, fixed in _MODELS:
            with suppress(FitError):
                fits[label] = fit_trend_renewal(gaps, family, fixed, progress)
    fits[_CONSTANT_RATE] = fit_trend_renewal(gaps, DistributionFamily.WEIBULL, (LOG_BETA, LOG_SIGMA), progress)
    return fits


def _best_full_fit(fits: dict[str, TrendRenewalFit], renewal: str) -> TrendRenewalFit | None:
    """Return the usable fit with the lowest AIC, among those with the wanted distribution and no fixed parameter."""
    wanted = [fit for fit in fits.values() if not fit.fixed and renewal in ("best", fit.family)]
    usable = [fit for fit in wanted if _expects_observed_count(fit)]
    return min(usable, key=lambda fit: fit.aic, default=None)


def _expects_observed_count(fit: TrendRenewalFit) -> bool:
    """Return whether the fit can be trusted to expect about as many failures as there were.

    One burst and then silence gives a very large σ. The expected count is then far off, or could be anything.
    """
    if fit.sigma <= _LARGEST_TRUSTED_SIGMA:
        return True

    def log_expected_over_observed(parameters: Floats) -> Floats:
        expected = fit.expected(np.array([fit.gaps.scale]), parameters)[0]
        return np.log(np.maximum(expected, 1e-200) / fit.gaps.complete_count)

    log_ratio = log_expected_over_observed(fit.maximum.parameters)
    gradient = jacobian(log_expected_over_observed, fit.maximum.parameters, 1e-3)
    error = standard_errors(gradient, fit.maximum.covariance)
    return bool(abs(log_ratio) < np.log(_LARGEST_COUNT_RATIO) and error < _LARGEST_LOG_COUNT_ERROR)
