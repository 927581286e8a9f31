"""The speed of single models, against their limits and against SurPyval."""

import numpy as np
import pytest

from engine.analyses.burn_in.fitting import fit_strata, make_strata
from engine.analyses.life.from_log.lives import extract_lives
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.marginal import bootstrap_refits, fit_single_distribution
from engine.models.life.sample import LifeSample
from engine.models.piecewise.change_test import p_of_change
from engine.models.piecewise.likelihood import PooledFailures, fit_piecewise
from engine.models.piecewise.search import make_search
from engine.models.recurrence.kijima import RunningTimes, fit_kijima
from engine.models.recurrence.mean_cumulative import mean_cumulative_function
from engine.models.recurrence.poisson import RateModel, fit_poisson
from engine.models.trend_renewal.renewal_function import renewal_function
from engine.progress import SILENT
from tests.benchmarks.speed import Measurement, load_peer, peak_bytes, time_against_limit, time_against_peer
from tests.logs import EXAMPLES, answer, read_log, simulate_kijima, simulate_log

WEIBULL = DistributionFamily.WEIBULL
CENSORING_AGE = 120
MOST_MEMORY_GROWTH = 1.1  # counts as no growth


def fresh_rng():
    """Return a generator that always starts alike, so that every repeat does the same work."""
    return np.random.default_rng(1)


def censored_lives(units):
    """Return the ages of Weibull lives, and for each a flag that is 1 if it is censored."""
    lives = 100 * fresh_rng().weibull(1.7, units)
    return np.minimum(lives, CENSORING_AGE), (lives > CENSORING_AGE).astype(int)


def life_sample(ages, censored):
    """Return the result of `censored_lives` as our models take it."""
    failed_ages = ages[censored == 0]
    running_ages = ages[censored == 1]
    return LifeSample(failed_ages, np.ones(len(failed_ages)), running_ages, np.ones(len(running_ages)))


def fit_weibull(ages, censored):
    """Return our fit to the result of `censored_lives`."""
    return fit_single_distribution(life_sample(ages, censored), WEIBULL)


def peer_arrays(histories):
    """Return histories as SurPyval takes them: the ages x, the systems i, and c, which is 1 where observation ends."""
    time_truncated = np.flatnonzero(~histories.failure_truncated)
    return {
        "x": np.append(histories.time, histories.ends[time_truncated]),
        "i": np.append(histories.system, time_truncated),
        "c": np.append(np.zeros(len(histories.time), dtype=int), np.ones(len(time_truncated), dtype=int)),
    }


def time_profile():
    """Return the time of a failure profile with many modes."""
    log = simulate_log(fresh_rng(), 10_000, sigma=1.4, shares={f"Mode {number}": 0.05 for number in range(20)})

    def run_without_cache():
        renewal_function.cache_clear()
        answer("profile", log)

    return time_against_limit("`profile`, 20 modes and 10,000 failures", run_without_cache, 3)


def time_burn_in():
    """Yield the time for the circuit boards, and how the fit's memory grows with the number of sockets."""
    boards = read_log(EXAMPLES / "circuit_boards.csv")

    def fit_boards(sockets):
        fit_strata(make_strata(boards, boards.failures.age > 0, sockets, {}, "exact"), 0, [], SILENT)

    job = "`burn-in`, 3,481 systems of 560 sockets"
    yield time_against_limit(job, lambda: answer("burn-in", boards, sockets=560), 0.5)
    growth = peak_bytes(lambda: fit_boards(560_000)) / peak_bytes(lambda: fit_boards(560))
    job = "`burn-in`, memory with 1,000 times the sockets"
    yield Measurement(job, f"{growth:.2f} times", "no growth", growth < MOST_MEMORY_GROWTH)


def time_life_fits():
    """Yield the time of one large fit, and that of many small ones."""
    ages, censored = censored_lives(10**6)
    yield time_against_limit("Weibull fit to a million censored lives", lambda: fit_weibull(ages, censored), 0.4)
    samples_by_mode = extract_lives(read_log(EXAMPLES / "device_g.csv", layout="lives"), {}, []).samples

    def bootstrap_every_mode():
        for sample in samples_by_mode:
            bootstrap_refits(sample, WEIBULL, fit_single_distribution(sample, WEIBULL), 2000, fresh_rng())

    yield time_against_limit("2,000 bootstrap fits of Device G", bootstrap_every_mode, 1)


def compare_crow_amsaa(peer, fleet):
    """Return the speed-up of the power law's fit to a fleet."""
    peer_rows = peer_arrays(fleet.histories())

    def our_fit():
        return fit_poisson(fleet.histories(), RateModel.POWER_LAW)

    def peer_fit():
        return peer.recurrent.CrowAMSAA.fit(**peer_rows)

    assert peer_fit().params[1] == pytest.approx(our_fit().slope, 1e-4)
    return time_against_peer("Fleet Crow-AMSAA, 1e6 events", our_fit, peer_fit, 20)


def compare_mean_cumulative(peer, fleet):
    """Return the speed-up of the mean cumulative function with its confidence intervals."""
    peer_rows = peer_arrays(fleet.histories())
    ages = np.linspace(10, 1000, 100)

    def our_curve():
        return mean_cumulative_function(fleet.histories(), fleet.failures.count, ages)

    def peer_curve():
        return peer.recurrent.NonParametricCounting.fit(**peer_rows)

    assert peer_curve().mcf(ages[:-1]) == pytest.approx(our_curve().mean[:-1])
    return time_against_peer(
        "Mean cumulative function with bounds, 1e6",
        lambda: our_curve().confidence_interval(0.95),
        lambda: peer_curve().mcf_cb(ages),
        20,
    )


def compare_weibull(peer, units):
    """Return the speed-up of a Weibull fit to this many lives."""
    ages, censored = censored_lives(units)

    def our_fit():
        return fit_weibull(ages, censored)

    def peer_fit():
        return peer.Weibull.fit(ages, c=censored)

    mu, log_sigma = our_fit().parameters
    assert peer_fit().params == pytest.approx(np.exp([mu, -log_sigma]), 1e-3)
    return time_against_peer(f"Censored Weibull, {units:,}", our_fit, peer_fit, 20)


def compare_bootstrap(peer):
    """Return the speed-up of bootstrap confidence intervals for a Weibull survival curve."""
    ages, censored = censored_lives(30)
    sample = life_sample(ages, censored)
    our_fit = fit_single_distribution(sample, WEIBULL)
    peer_fit = peer.Weibull.fit(ages, c=censored)
    curve_ages = np.linspace(10, CENSORING_AGE, 20)

    def our_intervals():
        mu, log_sigma = bootstrap_refits(sample, WEIBULL, our_fit, 200, fresh_rng()).T
        z = (np.log(curve_ages)[:, None] - mu) / np.exp(log_sigma)
        return np.quantile(np.exp(-np.exp(z)), [0.025, 0.975], axis=1)

    def peer_intervals():
        return peer_fit.cb(curve_ages, method="bootstrap", n_boot=200)

    return time_against_peer("Weibull bootstrap, 200 resamples", our_intervals, peer_intervals, 200)


def compare_change_point(peer):
    """Return the speed-up of finding and testing a change point. The models differ, so the answers are not compared."""
    histories = simulate_log(fresh_rng(), 100, beta=1.5).histories()
    peer_rows = peer_arrays(histories)
    peer_model = peer.recurrent.ChangePoint(peer.recurrent.CrowAMSAA)

    def our_fit():
        search = make_search(PooledFailures.of(histories), 3)
        fit_piecewise(search.pooled, search.best_change_points(1))
        p_of_change(histories, min_failures=3, replicates=999, rng=fresh_rng())

    def peer_fit():
        peer_model.fit(peer_rows["x"], c=peer_rows["c"])

    return time_against_peer("Change point with its test, 100 events (another model)", our_fit, peer_fit, 100)


def compare_kijima(peer):
    """Return the speed-up of fitting Kijima's type I."""
    histories = simulate_kijima(fresh_rng(), 500, 20, 1, 2.5, 0.3).histories()

    def our_fit():
        return fit_kijima(RunningTimes.of(histories, np.ones(len(histories.time), dtype=bool)), 1)

    def peer_fit():
        return peer.recurrent.GeneralizedRenewal.fit(histories.time, i=histories.system, kijima="i")

    assert peer_fit().q == pytest.approx(our_fit().q[0], 1e-2)
    return time_against_peer("Kijima I, 1e4 events", our_fit, peer_fit, 20)


def measure():
    """Yield the times against limits, and then those against the peer if it is installed."""
    yield time_profile()
    yield from time_burn_in()
    yield from time_life_fits()

    peer = load_peer()
    if not peer:
        return
    fleet = simulate_log(fresh_rng(), 10**6, machines=1000, beta=1.4, mixed=True)
    yield compare_crow_amsaa(peer, fleet)
    yield compare_mean_cumulative(peer, fleet)
    yield compare_weibull(peer, 30)
    yield compare_weibull(peer, 10**6)
    yield compare_bootstrap(peer)
    yield compare_change_point(peer)
    yield compare_kijima(peer)
