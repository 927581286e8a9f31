"""Tests whether a part wears out. Every question uses this one test, so that their answers agree."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analyses.life.fitting.model import LifeModel
from engine.analyses.life.from_log.lives import LivesByMode
from engine.errors import FitError
from engine.models.life.distributions import DistributionForm
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.marginal import fit_known_shape, fit_single_distribution
from engine.models.life.system import weibull_system
from engine.report.report import SIGNIFICANCE_LEVEL

FEWEST_FAILURES_TO_DENY_WEAR = 10  # with fewer, wear-out can easily go unseen
# The σ at which the log lives of each family vary as much as they do at a constant failure rate.
_SIGMA_AT_CONSTANT_RATE = {
    DistributionFamily.WEIBULL: 1.0,
    DistributionFamily.LOGNORMAL: np.pi / np.sqrt(6),
    DistributionFamily.LOGLOGISTIC: 1 / np.sqrt(2),
}
# Wald's approximation of the gain in log-likelihood is good enough outside this range, where the verdict is plain.
_LEAST_DOUBTFUL_GAIN = 1.5
_MOST_DOUBTFUL_GAIN = 50


@dataclass(frozen=True)
class WearOutTest:
    """The test of a Weibull shape β against β = 1, which is a constant failure rate.

    β above 1 is wear-out, and β below 1 is early failure. The default values stand for no evidence of either.
    """

    shape: float = 1.0
    p: float = 1.0  # two-sided

    def shows_wear_out(self, modes_tested: int = 1) -> bool:
        """Return whether there is significant wear-out, with Bonferroni's correction for the number of modes."""
        return self.shape > 1 and modes_tested * self.p <= SIGNIFICANCE_LEVEL

    @property
    def fails_early(self) -> bool:
        """Return whether the failure rate falls significantly with age."""
        return self.shape < 1 and self.p <= SIGNIFICANCE_LEVEL

    @property
    def label(self) -> str:
        """Return the verdict in a few words, for a table."""
        if self.shows_wear_out():
            return "wear-out"
        return "early failures" if self.fails_early else "may be random"


def assumed_wear(shape: float) -> WearOutTest:
    """Return the verdict for a shape that the user gave. It is taken as certain."""
    return WearOutTest(shape, 1.0 if shape == 1 else 0.0)


def wear_of_mode(lives: LivesByMode, mode: int) -> WearOutTest:
    """Return the likelihood ratio test of one mode, fitted by itself."""
    sample = lives.renewals[mode].interval_censored_sample() if lives.renewals else lives.samples[mode]
    try:
        weibull = fit_single_distribution(sample, DistributionFamily.WEIBULL)
        constant_rate = fit_known_shape(sample, 1.0)
    except FitError:
        return WearOutTest()
    return _likelihood_ratio_test(weibull.parameters[1], weibull.loglik - constant_rate.loglik, sample.failure_count)


def wear_by_mode(model: LifeModel) -> list[WearOutTest]:
    """Return the test of wear-out for each mode, by the method that suits how the mode was fitted."""
    assumed_shape = model.request.assumed_shape
    tests = []
    for mode, choice in enumerate(model.choices):
        if assumed_shape and choice.has_fixed_shape:
            tests.append(assumed_wear(assumed_shape))
        elif choice.distribution.form is DistributionForm.MIXTURE:
            tests.append(_wear_of_later_population(model, mode))
        elif model.lives.is_separable:
            tests.append(wear_of_mode(model.lives, mode))
        else:
            tests.append(_wear_in_joint_fit(model, mode))
    return tests


def _wear_of_later_population(model: LifeModel, mode: int) -> WearOutTest:
    """Return Wald's test of the longer-lived population of a mixture. Its σ is converted to a Weibull shape."""
    system = model.fitted.system
    distribution, parameters = system.modes[mode]
    log_sigma = parameters[3]
    standard_error = model.fitted.standard_errors[system.parameter_mask(model.mode_mask(mode))][3]
    log_shape = np.log(_SIGMA_AT_CONSTANT_RATE[distribution.family]) - log_sigma
    return WearOutTest(float(np.exp(log_shape)), float(2 * special.ndtr(-abs(log_shape / standard_error))))


def _wear_in_joint_fit(model: LifeModel, mode: int) -> WearOutTest:
    """Return the likelihood ratio test of one mode, where the modes can only be fitted together."""
    fit = model.all_weibull_fit
    competing = model.lives.competing
    index = 2 * mode + 1  # of this mode's log σ
    if not fit or not competing or not fit.covariance[index, index]:
        return WearOutTest()
    gain = fit.parameters[index] ** 2 / fit.covariance[index, index] / 2
    if _LEAST_DOUBTFUL_GAIN < gain < _MOST_DOUBTFUL_GAIN:
        is_tested = np.arange(len(fit.parameters)) == index
        is_free = (np.diag(fit.covariance) > 0) & ~is_tested
        constant_rate = weibull_system(np.where(is_tested, 0, fit.parameters))
        with suppress(FitError):
            gain = fit.loglik - competing.fit(constant_rate, is_free, model.fitted.progress).loglik
    return _likelihood_ratio_test(fit.parameters[index], gain, model.lives.samples[mode].failure_count)


def _likelihood_ratio_test(log_sigma: float, loglik_gain: float, failures: float) -> WearOutTest:
    """Return the test, from the gain in log-likelihood of a free shape over β = 1.

    z = √(2·gain) is nearly standard normal. With r failures the shape is overestimated, by about 1/√r on the scale of
    z. So that much is taken off where β is above 1.
    """
    z = np.sqrt(max(2 * loglik_gain, 0))
    if log_sigma < 0:
        z = max(z - 1 / np.sqrt(failures), 0)
    return WearOutTest(float(np.exp(-log_sigma)), float(2 * special.ndtr(-z)))
