"""The analyses' own targets, and the comparisons with SurPyval."""

import tracemalloc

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
from tests.benchmarks.speed import Result, faster, surpyval, within
from tests.logs import EXAMPLES, answer, read_log, simulate_kijima, simulate_log

WEIBULL = DistributionFamily.WEIBULL


def rng():
    return np.random.default_rng(1)


def censored_lives(size):
    ages = 100 * rng().weibull(1.7, size)
    return np.minimum(ages, 120), (ages > 120).astype(int)


def fit_weibull(ages, censored):
    failed, running = ages[censored == 0], ages[censored == 1]
    sample = LifeSample(failed, np.ones(len(failed)), running, np.ones(len(running)))
    return sample, fit_single_distribution(sample, WEIBULL)


def own_targets():
    log = simulate_log(rng(), 10_000, sigma=1.4, shares={f"Mode {n}": 0.05 for n in range(20)})
    yield within(
        "`profile`, 20 modes and 10,000 failures", lambda: (renewal_function.cache_clear(), answer("profile", log)), 3
    )
    boards = read_log(EXAMPLES / "circuit_boards.csv")

    def fit_boards(sockets):
        tracemalloc.start()
        fit_strata(make_strata(boards, boards.failures.age > 0, sockets, {}, "exact"), 0, [], SILENT)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    yield within("`burn-in`, 3,481 systems of 560 sockets", lambda: answer("burn-in", boards, sockets=560), 0.5)
    growth = fit_boards(560_000) / fit_boards(560)
    yield Result("`burn-in`, memory with 1,000 times the sockets", f"{growth:.2f} times", "no growth", growth < 1.1)
    million = censored_lives(10**6)
    yield within("Weibull fit to a million censored lives", lambda: fit_weibull(*million), 0.4)
    samples = extract_lives(read_log(EXAMPLES / "device_g.csv", layout="lives"), {}, []).samples
    yield within(
        "2,000 bootstrap fits of Device G",
        lambda: [bootstrap_refits(own, WEIBULL, fit_single_distribution(own, WEIBULL), 2000, rng()) for own in samples],
        1,
    )


def peer_arrays(histories):
    ends = np.flatnonzero(~histories.failure_truncated)
    flags = np.append(np.zeros(len(histories.time), dtype=int), np.ones(len(ends), dtype=int))
    return {"x": np.append(histories.time, histories.ends[ends]), "i": np.append(histories.system, ends), "c": flags}


def beside_the_peer(peer):
    fleet = simulate_log(rng(), 10**6, machines=1000, beta=1.4, mixed=True)
    data, times = peer_arrays(fleet.histories()), np.linspace(10, 1000, 100)
    assert peer.recurrent.CrowAMSAA.fit(**data).params[1] == pytest.approx(
        fit_poisson(fleet.histories(), RateModel.POWER_LAW).slope, 1e-4
    )
    yield faster(
        "Fleet Crow-AMSAA, 1e6 events",
        lambda: fit_poisson(fleet.histories(), RateModel.POWER_LAW),
        lambda: peer.recurrent.CrowAMSAA.fit(**data),
        20,
    )

    def our_curve():
        curve = mean_cumulative_function(fleet.histories(), fleet.failures.count, times)
        return curve.mean, curve.confidence_interval(0.95)

    assert peer.recurrent.NonParametricCounting.fit(**data).mcf(times[:-1]) == pytest.approx(our_curve()[0][:-1])
    yield faster(
        "Mean cumulative function with bounds, 1e6",
        our_curve,
        lambda: peer.recurrent.NonParametricCounting.fit(**data).mcf_cb(times),
        20,
    )

    for size in (30, 10**6):
        ages, censored = lives = censored_lives(size)
        assert peer.Weibull.fit(ages, c=censored).params == pytest.approx(
            np.exp(fit_weibull(*lives)[1].parameters * [1, -1]), 1e-3
        )
        yield faster(
            f"Censored Weibull, {size:,}",
            lambda own=lives: fit_weibull(*own),
            lambda own=lives: peer.Weibull.fit(own[0], c=own[1]),
            20,
        )
    ages, censored = censored_lives(30)
    (sample, fit), theirs, at = (
        fit_weibull(ages, censored),
        peer.Weibull.fit(ages, c=censored),
        np.linspace(10, 120, 20),
    )

    def our_bootstrap():
        mu, log_sigma = bootstrap_refits(sample, WEIBULL, fit, 200, rng()).T
        return np.quantile(np.exp(-np.exp((np.log(at)[:, None] - mu) / np.exp(log_sigma))), [0.025, 0.975], axis=1)

    yield faster(
        "Weibull bootstrap, 200 resamples", our_bootstrap, lambda: theirs.cb(at, method="bootstrap", n_boot=200), 200
    )

    one = simulate_log(rng(), 100, beta=1.5).histories()
    single = peer_arrays(one)

    def our_change_point():
        search = make_search(PooledFailures.of(one), 3)
        return fit_piecewise(search.pooled, search.best_change_points(1)), p_of_change(
            one, min_failures=3, replicates=999, rng=rng()
        )

    model = peer.recurrent.ChangePoint(peer.recurrent.CrowAMSAA)
    yield faster(
        "Change point with its test, 100 events (another model)",
        our_change_point,
        lambda: model.fit(single["x"], c=single["c"]),
        100,
    )

    repaired = simulate_kijima(rng(), 500, 20, 1, 2.5, 0.3).histories()

    def our_kijima():
        return fit_kijima(RunningTimes.of(repaired, np.ones(len(repaired.time), dtype=bool)), 1)

    def their_kijima():
        return peer.recurrent.GeneralizedRenewal.fit(repaired.time, i=repaired.system, kijima="i")

    assert their_kijima().q == pytest.approx(our_kijima().q[0], 1e-2)
    yield faster("Kijima I, 1e4 events", our_kijima, their_kijima, 20)


def measure():
    yield from own_targets()
    if peer := surpyval():
        yield from beside_the_peer(peer)
