import tracemalloc

import numpy as np
from scipy import optimize

from engine.models.lemons.bootstrap import likelihood_ratios, simulate_alike, stopping_rule
from engine.models.lemons.fleet import fleet_of
from engine.models.lemons.mixture import rescaled_rate
from engine.models.recurrence.poisson import Form, fit_poisson
from engine.progress import SILENT
from tests.benchmarks.speed import Result, seconds, within
from tests.logs import EXAMPLES, answer, read_log, simulate_log

REPLICATES, LOOPED = 2000, 100


def ratio_by_scipy(count, log_end, log_times, rate, beta):
    """X² of one fleet, from three starts as in the product."""

    def cost(values):
        log_sound, log_ratio, log_beta, omega = values
        exposure = np.exp(np.exp(log_beta) * log_end)
        sound, lemon = (count * u - np.exp(u) * exposure for u in (log_sound, log_sound + log_ratio))
        mixed = np.logaddexp(np.log1p(-omega) + sound, np.log(omega) + lemon).sum()
        return -mixed - count.sum() * log_beta - (np.exp(log_beta) - 1) * log_times

    alike = optimize.minimize(lambda x: cost([x[0], 0, x[1], 0.5]), np.log([rate, beta]))
    limits = [(-10, 10), (0, 10), (-3, 3), (1e-6, 0.5)]
    starts = [
        (alike.x[0] - omega * step, step, alike.x[1], omega) for omega, step in ((0.05, 1), (0.15, 0.7), (0.5, 0.5))
    ]
    return max(2 * (alike.fun - min(optimize.minimize(cost, start, bounds=limits).fun for start in starts)), 0)


def against_scipy(copiers):
    histories = copiers.histories()
    pooled = fit_poisson(histories, Form.POWER_LAW)
    rate, beta = rescaled_rate(pooled), pooled.slope
    fleet = fleet_of(histories, beta)
    rule = stopping_rule(histories, fleet.exposure(beta)[0])
    fleets = simulate_alike(fleet, rule, rate, beta, REPLICATES, np.random.default_rng(0))

    def loop():
        return [
            ratio_by_scipy(fleets.count[i], fleets.b[i], fleets.log_times[i].sum(), rate, beta) for i in range(LOOPED)
        ]

    np.testing.assert_allclose(likelihood_ratios(fleets, beta, SILENT)[:LOOPED], loop(), atol=0.05)
    own, other = seconds(lambda: likelihood_ratios(fleets, beta, SILENT)), seconds(loop, 1) * REPLICATES / LOOPED
    measured = f"{other / own:,.0f} times ({own:.3g} s against {other:.3g} s, scaled up from {LOOPED} replicates)"
    return Result("Lemons: bootstrap beside a loop over scipy.optimize", measured, "50 times", other / own >= 50)


def measure():
    copiers = read_log(EXAMPLES / "copiers.csv")
    yield within("Lemons: the copiers, 2,000 replicates of both bootstraps", lambda: answer("lemons", copiers), 2)
    yield against_scipy(copiers)
    fleet = simulate_log(np.random.default_rng(0), 20_000, machines=3500, mixed=True)
    yield within("Lemons: 3,500 machines", lambda: answer("lemons", fleet), 20, repeats=1)
    tracemalloc.start()
    answer("lemons", fleet)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    yield Result("Lemons: 3,500 machines, peak allocation", f"{peak:.0f} MB", "under 1 GB", peak < 1000)
