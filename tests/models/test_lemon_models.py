import numpy as np
import pytest
from scipy import optimize, special, stats

from engine.models.lemons.bootstrap import infer_stopping_rule, likelihood_ratios, simulate_null_fleets
from engine.models.lemons.exploratory import large_sample_covariance, machine_shapes
from engine.models.lemons.fleet import summarize_fleet
from engine.models.lemons.gap_test import compare_machines
from engine.models.lemons.mixture import fit_gamma_mixture, fit_two_groups, rescaled_rate
from engine.models.recurrence.poisson import RateModel, fit_poisson
from engine.progress import SILENT
from tests.logs import EXAMPLES, make_log, read_log, simulate_log


def histories_and_pooled_fit(log):
    histories = log.histories()
    return histories, fit_poisson(histories, RateModel.POWER_LAW)


def simulate_fleets_like(log, size, rng):
    """Return simulated fleets of equal machines, with the rescaled λ and the β of the log."""
    histories, pooled = histories_and_pooled_fit(log)
    rate = rescaled_rate(pooled)
    beta = pooled.slope
    fleet = summarize_fleet(histories, beta)
    rule = infer_stopping_rule(histories, fleet.exposure(beta)[0])
    return simulate_null_fleets(fleet, rule, rate, beta, size, rng), rate, beta


@pytest.fixture(scope="module")
def log_with_gaps():
    """Twelve machines that start late and have a gap in observation. Three of them fail four times as often."""
    rng = np.random.default_rng(4)
    beta = 1.4
    rows = []
    for machine in range(12):
        rows += [(machine, 0.1 * machine, 2), (machine, 2.5, 3 + 0.2 * machine)]
    windows = np.array(rows)
    machines = windows[:, 0]
    # On the clock t^β, the failures are uniform within each window.
    starts = windows[:, 1] ** beta
    ends = windows[:, 2] ** beta
    counts = rng.poisson(np.where(machines < 3, 4, 1) * (ends - starts))
    window_of_failure = np.repeat(np.arange(len(windows)), counts)
    ages = rng.uniform(starts[window_of_failure], ends[window_of_failure]) ** (1 / beta)
    return make_log(ages, machines[window_of_failure], windows=windows)


def exact_exposure(histories, beta):
    windows = histories.windows
    return np.bincount(windows.system, windows.end**beta - windows.start**beta)


def loglik_of_times(histories, beta):
    """Return the part of the log-likelihood that does not depend on the rates."""
    return np.log(beta * histories.time ** (beta - 1)).sum()


def test_em_agrees_with_a_direct_search(log_with_gaps):
    histories, pooled = histories_and_pooled_fit(log_with_gaps)

    def negative_loglik(parameters):
        lambda_0, lambda_a, beta, omega = parameters
        exposure = exact_exposure(histories, beta)
        if_sound = np.log(1 - omega) + histories.failures_per_system * np.log(lambda_0) - lambda_0 * exposure
        if_lemon = np.log(omega) + histories.failures_per_system * np.log(lambda_a) - lambda_a * exposure
        return -loglik_of_times(histories, beta) - np.logaddexp(if_sound, if_lemon).sum()

    start = [1, 4, 1.4, 0.25]
    direct = optimize.minimize(negative_loglik, start, method="Nelder-Mead", tol=1e-9, options={"maxiter": 3000})
    mixture = fit_two_groups(histories, pooled)
    assert mixture.estimates == pytest.approx(direct.x, rel=1e-4)
    assert mixture.loglik == pytest.approx(-direct.fun)


def test_the_gamma_mixture_agrees_with_a_negative_binomial_search(log_with_gaps):
    histories, pooled = histories_and_pooled_fit(log_with_gaps)
    counts = histories.failures_per_system

    def negative_loglik(log_parameters):
        rate, beta, shape = np.exp(log_parameters)
        exposure = exact_exposure(histories, beta)
        loglik_of_counts = stats.nbinom.logpmf(counts, shape, shape / (shape + rate * exposure))
        machine_terms = loglik_of_counts + special.gammaln(counts + 1) - counts * np.log(exposure)
        return -loglik_of_times(histories, beta) - machine_terms.sum()

    direct = optimize.minimize(negative_loglik, [0, 0, 0], method="Nelder-Mead", tol=1e-9)
    gamma = fit_gamma_mixture(histories, pooled)
    assert [gamma.mean_rate, gamma.beta, gamma.rate_cv**-2] == pytest.approx(np.exp(direct.x), rel=1e-3)
    assert gamma.loglik == pytest.approx(-direct.fun)


def test_simulated_copiers_stop_at_the_eighth_failure_or_at_the_end():
    rng = np.random.default_rng(1)
    fleets, rate, beta = simulate_fleets_like(read_log(EXAMPLES / "copiers.csv"), 2000, rng)
    assert fleets.counts.max() == 8

    # The same fleets, from every single failure time. Observation ends at the rescaled time 1.
    times = (rng.exponential(size=(2000, 20, 8)).cumsum(axis=2) / rate) ** (1 / beta)
    is_observed = times < 1
    for simulated, direct in (
        (fleets.counts, is_observed.sum(axis=2)),
        (fleets.log_time_sums, np.where(is_observed, np.log(times), 0).sum(axis=2)),
        (fleets.exposure(beta), np.minimum(times[..., -1], 1) ** beta),
    ):
        assert stats.ks_2samp(simulated.sum(axis=1).round(9), direct.sum(axis=1).round(9)).pvalue > 0.001


def test_merging_similar_machines_keeps_the_likelihood_ratio():
    rng = np.random.default_rng(2)
    fleets, rate, beta = simulate_fleets_like(simulate_log(rng, 4000, machines=800, mixed=True), 20, rng)
    merged = fleets.merge_similar_machines(rate, beta)
    assert merged.machine_count < 200
    assert likelihood_ratios(merged, beta, SILENT) == pytest.approx(likelihood_ratios(fleets, beta, SILENT), abs=0.3)


def test_the_confidence_interval_of_one_shape_is_chi_square():
    # The first machine ends at its third failure, so it has two degrees of freedom fewer.
    shapes = machine_shapes(make_log([1, 2, 4, 1, 2, 4], [0, 0, 0, 1, 1, 1], [4, 8]).histories())
    degrees_of_freedom = [4, 6]
    log_sums = np.log([8, 64])
    lower, upper = shapes.confidence_interval(0.9)
    assert shapes.beta == pytest.approx(3 / log_sums)
    assert lower == pytest.approx(stats.chi2.ppf(0.05, degrees_of_freedom) / (2 * log_sums))
    assert upper == pytest.approx(stats.chi2.ppf(0.95, degrees_of_freedom) / (2 * log_sums))


def test_theorem_1_inverts_the_information_of_the_appendix():
    rate = 0.3
    beta = 1.5
    machines = 7
    failures_per_machine = 100_000
    failures = machines * failures_per_machine
    mean_log_exposure = special.digamma(failures_per_machine + 1) - np.log(rate)
    cross_term = mean_log_exposure / (rate * beta)
    beta_term = (1 + special.polygamma(1, failures_per_machine + 1) + mean_log_exposure**2) / beta**2
    information = failures * np.array([[rate**-2, cross_term], [cross_term, beta_term]])
    covariance = large_sample_covariance(rate, beta, machines, failures)
    assert covariance == pytest.approx(np.linalg.inv(information), rel=1e-3)


@pytest.mark.parametrize(("sigma", "rates_differ", "least", "most"), [(1.6, False, 0, 0.09), (1.0, True, 0.5, 1)])
def test_the_gap_test_tells_clustering_from_unequal_machines(sigma, rates_differ, least, most):
    rng = np.random.default_rng(3)
    logs = [simulate_log(rng, 100, machines=10, sigma=sigma, mixed=rates_differ) for _ in range(150)]
    rejections = [compare_machines(*histories_and_pooled_fit(log)).p <= 0.05 for log in logs]
    assert least <= np.mean(rejections) <= most
