import numpy as np
import pytest
from scipy import optimize, special, stats

from engine.models.lemons.bootstrap import likelihood_ratios, simulate_alike, stopping_rule
from engine.models.lemons.differences import compare_machines
from engine.models.lemons.exploring import large_sample_covariance, machine_shapes
from engine.models.lemons.fleet import fleet_of
from engine.models.lemons.mixture import fit_gamma_mixture, fit_mixture, rescaled_rate
from engine.models.recurrence.poisson import Form, fit_poisson
from engine.progress import SILENT
from tests.logs import EXAMPLES, make_log, read_log, simulate_log


def with_pooled(log):
    histories = log.histories()
    return histories, fit_poisson(histories, Form.POWER_LAW)


@pytest.fixture(scope="module")
def broken_windows():
    """Twelve machines that start late and have a gap in observation; three fail four times as often."""
    rng = np.random.default_rng(4)
    windows = np.array([(i, *edges) for i in range(12) for edges in ((0.1 * i, 2), (2.5, 3 + 0.2 * i))])
    start, end = windows[:, 1] ** 1.4, windows[:, 2] ** 1.4
    window = np.repeat(np.arange(24), rng.poisson(np.where(windows[:, 0] < 3, 4, 1) * (end - start)))
    return make_log(rng.uniform(start[window], end[window]) ** (1 / 1.4), windows[window, 0], windows=windows)


def parts(histories, beta):
    windows = histories.windows
    exposure = np.bincount(windows.system, windows.end**beta - windows.start**beta)
    return exposure, np.log(beta * histories.time ** (beta - 1)).sum()


def test_em_agrees_with_a_direct_search(broken_windows):
    histories, pooled = with_pooled(broken_windows)

    def cost(values):
        exposure, shared = parts(histories, values[2])
        groups = [histories.counts * np.log(rate) - rate * exposure for rate in values[:2]]
        return -shared - np.logaddexp(np.log(1 - values[3]) + groups[0], np.log(values[3]) + groups[1]).sum()

    direct = optimize.minimize(cost, [1, 4, 1.4, 0.25], method="Nelder-Mead", tol=1e-9, options={"maxiter": 3000})
    mixture = fit_mixture(histories, pooled)
    assert mixture.estimates == pytest.approx(direct.x, rel=1e-4)
    assert mixture.loglik == pytest.approx(-direct.fun)


def test_the_gamma_mixture_agrees_with_a_negative_binomial_search(broken_windows):
    histories, pooled = with_pooled(broken_windows)
    k = histories.counts

    def cost(logs):
        rate, beta, shape = np.exp(logs)
        exposure, shared = parts(histories, beta)
        counts = stats.nbinom.logpmf(k, shape, shape / (shape + rate * exposure))
        return -shared - (counts + special.gammaln(k + 1) - k * np.log(exposure)).sum()

    direct = optimize.minimize(cost, [0, 0, 0], method="Nelder-Mead", tol=1e-9)
    gamma = fit_gamma_mixture(histories, pooled)
    assert [gamma.mean_rate, gamma.beta, gamma.variation**-2] == pytest.approx(np.exp(direct.x), rel=1e-3)
    assert gamma.loglik == pytest.approx(-direct.fun)


def test_simulated_copiers_stop_at_the_eighth_failure_or_at_the_end():
    histories, pooled = with_pooled(read_log(EXAMPLES / "copiers.csv"))
    rate, beta, rng = rescaled_rate(pooled), pooled.slope, np.random.default_rng(1)
    fleet = fleet_of(histories, beta)
    ours = simulate_alike(fleet, stopping_rule(histories, fleet.exposure(beta)[0]), rate, beta, 2000, rng)
    times = (rng.exponential(size=(2000, 20, 8)).cumsum(axis=2) / rate) ** (1 / beta)
    seen = times < 1
    assert ours.count.max() == 8
    for simulated, direct in (
        (ours.count, seen.sum(axis=2)),
        (ours.log_times, (np.log(times) * seen).sum(axis=2)),
        (ours.exposure(beta), np.minimum(times[..., -1], 1) ** beta),
    ):
        assert stats.ks_2samp(simulated.sum(axis=1).round(9), direct.sum(axis=1).round(9)).pvalue > 0.001


def test_merging_similar_machines_keeps_the_likelihood_ratio():
    rng = np.random.default_rng(2)
    histories, pooled = with_pooled(simulate_log(rng, 4000, machines=800, mixed=True))
    rate, beta = rescaled_rate(pooled), pooled.slope
    fleet = fleet_of(histories, beta)
    fleets = simulate_alike(fleet, stopping_rule(histories, fleet.exposure(beta)[0]), rate, beta, 20, rng)
    merged = fleets.condensed(rate, beta)
    assert merged.machines < 200
    assert likelihood_ratios(merged, beta, SILENT) == pytest.approx(likelihood_ratios(fleets, beta, SILENT), abs=0.3)


def test_bounds_on_one_shape_are_chi_square():
    shapes = machine_shapes(make_log([1, 2, 4, 1, 2, 4], [0, 0, 0, 1, 1, 1], [4, 8]).histories())
    log_sums = np.log([8, 64])
    assert shapes.beta == pytest.approx(3 / log_sums)
    for bound, tail in zip(shapes.bounds(0.9), (0.05, 0.95), strict=True):
        assert bound == pytest.approx(stats.chi2.ppf(tail, [4, 6]) / (2 * log_sums))


def test_theorem_1_inverts_the_information_of_the_appendix():
    rate, beta, n, m = 0.3, 1.5, 7, 100_000
    level = special.digamma(m + 1) - np.log(rate)
    cross = level / (rate * beta)
    information = n * m * np.array([[rate**-2, cross], [cross, (1 + special.polygamma(1, m + 1) + level**2) / beta**2]])
    assert large_sample_covariance(rate, beta, n, n * m) == pytest.approx(np.linalg.inv(information), rel=1e-3)


@pytest.mark.parametrize(("sigma", "mixed", "least", "most"), [(1.6, False, 0, 0.09), (1.0, True, 0.5, 1)])
def test_the_gap_test_tells_bunching_from_unequal_machines(sigma, mixed, least, most):
    rng = np.random.default_rng(3)
    logs = (simulate_log(rng, 100, machines=10, sigma=sigma, mixed=mixed) for _ in range(150))
    assert least <= np.mean([compare_machines(*with_pooled(log)).p <= 0.05 for log in logs]) <= most
