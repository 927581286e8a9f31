"""The speed and memory of the lemons analysis, and its bootstrap beside a plain loop over scipy.optimize."""

import numpy as np
from scipy import optimize

from engine.models.lemons.bootstrap import infer_stopping_rule, likelihood_ratios, simulate_null_fleets
from engine.models.lemons.fleet import summarize_fleet
from engine.models.lemons.mixture import rescaled_rate
from engine.models.recurrence.poisson import RateModel, fit_poisson
from engine.progress import SILENT
from tests.benchmarks.speed import Measurement, best_seconds, peak_bytes, time_against_limit
from tests.logs import EXAMPLES, answer, read_log, simulate_log

REPLICATES = 2000
SCIPY_REPLICATES = 100  # the loop is slow, so its time is scaled up from these


def likelihood_ratio_by_scipy(counts, log_ends, log_time_sum, rate, beta):
    """Return X² of one fleet, from three starts as in the product."""

    def negative_loglik(parameters):
        log_sound_rate, log_ratio, log_beta, omega = parameters
        exposure = np.exp(np.exp(log_beta) * log_ends)
        log_lemon_rate = log_sound_rate + log_ratio
        if_sound = counts * log_sound_rate - np.exp(log_sound_rate) * exposure
        if_lemon = counts * log_lemon_rate - np.exp(log_lemon_rate) * exposure
        mixed = np.logaddexp(np.log1p(-omega) + if_sound, np.log(omega) + if_lemon).sum()
        return -mixed - counts.sum() * log_beta - (np.exp(log_beta) - 1) * log_time_sum

    def negative_loglik_of_one_group(parameters):
        log_rate, log_beta = parameters
        return negative_loglik([log_rate, 0, log_beta, 0.5])

    one_group = optimize.minimize(negative_loglik_of_one_group, np.log([rate, beta]))
    log_rate, log_beta = one_group.x
    limits = [(-10, 10), (0, 10), (-3, 3), (1e-6, 0.5)]
    minima = []
    for omega, log_ratio in ((0.05, 1), (0.15, 0.7), (0.5, 0.5)):
        start = (log_rate - omega * log_ratio, log_ratio, log_beta, omega)
        minima.append(optimize.minimize(negative_loglik, start, bounds=limits).fun)
    return max(2 * (one_group.fun - min(minima)), 0)


def compare_with_scipy(copiers):
    """Return how many times faster the bootstrap is than the loop, after checking that both agree."""
    histories = copiers.histories()
    pooled = fit_poisson(histories, RateModel.POWER_LAW)
    rate = rescaled_rate(pooled)
    beta = pooled.slope
    fleet = summarize_fleet(histories, beta)
    rule = infer_stopping_rule(histories, fleet.exposure(beta)[0])
    fleets = simulate_null_fleets(fleet, rule, rate, beta, REPLICATES, np.random.default_rng(0))

    def ratios_by_em():
        return likelihood_ratios(fleets, beta, SILENT)

    def ratios_by_scipy():
        return [
            likelihood_ratio_by_scipy(fleets.counts[row], fleets.b[row], fleets.log_time_sums[row].sum(), rate, beta)
            for row in range(SCIPY_REPLICATES)
        ]

    np.testing.assert_allclose(ratios_by_em()[:SCIPY_REPLICATES], ratios_by_scipy(), atol=0.05)
    em_seconds = best_seconds(ratios_by_em)
    scipy_seconds = best_seconds(ratios_by_scipy, 1) * REPLICATES / SCIPY_REPLICATES
    speed_up = scipy_seconds / em_seconds
    measured = (
        f"{speed_up:,.0f} times ({em_seconds:.3g} s against {scipy_seconds:.3g} s, "
        f"scaled up from {SCIPY_REPLICATES} replicates)"
    )
    return Measurement("Lemons: bootstrap beside a loop over scipy.optimize", measured, "50 times", speed_up >= 50)


def measure():
    """Yield the timings for the copiers of the paper, and for a large fleet."""
    copiers = read_log(EXAMPLES / "copiers.csv")
    yield time_against_limit(
        "Lemons: the copiers, 2,000 replicates of both bootstraps", lambda: answer("lemons", copiers), 2
    )
    yield compare_with_scipy(copiers)
    large_fleet = simulate_log(np.random.default_rng(0), 20_000, machines=3500, mixed=True)
    yield time_against_limit("Lemons: 3,500 machines", lambda: answer("lemons", large_fleet), 20, repeats=1)
    peak_megabytes = peak_bytes(lambda: answer("lemons", large_fleet)) / 1e6
    yield Measurement(
        "Lemons: 3,500 machines, peak allocation", f"{peak_megabytes:.0f} MB", "under 1 GB", peak_megabytes < 1000
    )
