import numpy as np
import pytest
from scipy import optimize, stats

from engine.errors import InputError
from engine.models.burn_in.parts import PartMixture
from engine.models.recurrence.simultaneous_band import equal_precision_z, nelson_aalen_band
from tests.logs import EXAMPLES, answer, make_log, read_log, simulate_log, simulate_sockets

TABLE_1 = {"lambda_0": 97.3e-9, "lambda_1": 7.63e-3, "weak_share": 122e-6, "sockets": 560}


def one_part_type(sockets, lambda_0, lambda_1, weak_share):
    return PartMixture(*map(np.atleast_1d, (sockets, lambda_0, lambda_1, weak_share)))


def test_the_figures_that_follow_from_table_1():
    figures = answer("burn-in", None, target_rate=1e-4, **TABLE_1).figures
    expected = {
        "c_0": 9.7312e-8,
        "c_1": 1.02815e-6,
        "c_2": 7.62907e-3,
        "k_1": 0.068327,
        "screening_time": 301.82,
        "target_time": 319.62,
    }
    assert {key: figures[key] for key in expected} == pytest.approx(expected, rel=5e-5)
    parts = one_part_type(**TABLE_1)
    assert parts.cumulative([365, 1825]) == pytest.approx([0.083998, 0.167779], rel=1e-5)
    assert answer("burn-in", None, target_rate=1e-5, **TABLE_1).figures["target_time"] == "unreachable"


def test_the_mean_and_corollary_2_against_simulated_sockets():
    truth = (4, 0.002, 0.1, 0.4)
    log = simulate_sockets(np.random.default_rng(1), 20_000, *truth, 200.0)
    parts = one_part_type(*truth)
    for age in (10, 200):
        counts = np.bincount(log.failures.asset[log.failures.age <= age], minlength=20_000)
        assert counts.mean() == pytest.approx(parts.cumulative(age), abs=4 * stats.sem(counts))
    assert counts.var() > 1.2 * parts.cumulative(200)


@pytest.mark.parametrize("likelihood", ["exact", "poisson", "first-failure"])
def test_on_sparse_data_each_likelihood_agrees_with_an_independent_fit(likelihood):
    figures = answer("burn-in", read_log(EXAMPLES / "circuit_boards.csv"), sockets=560, likelihood=likelihood).figures
    assert [figures[key] for key in ("lambda_0", "lambda_1", "weak_ppm")] == pytest.approx(
        [9.4669e-8, 0.0075865, 121.56], rel=0.01
    )


def test_the_confidence_limits_are_where_a_direct_profile_likelihood_falls_to_its_cutoff():
    log = simulate_sockets(np.random.default_rng(6), 200, 50, 2e-6, 0.01, 0.003, 1000.0)
    figures = answer("burn-in", log, sockets=50, likelihood="poisson").figures
    ages = log.failures.age

    def profile_loglik(k_2):
        def negative_loglik(log_parameters):
            floor, k_1 = np.exp(log_parameters)
            expected = 200 * (floor * 1000 + k_1 * -np.expm1(-k_2 * 1000))
            return expected - np.log(floor + k_1 * k_2 * np.exp(-k_2 * ages)).sum()

        return -optimize.minimize(negative_loglik, np.log([figures["floor"], figures["k_1"]])).fun

    deviances = [2 * (figures["loglik"] - profile_loglik(figures[key])) for key in ("k_2.lower", "k_2.upper")]
    assert deviances == pytest.approx([3.841] * 2, abs=0.15)


def test_a_floor_of_zero_still_has_an_upper_limit():
    log = make_log(-100 * np.log(np.linspace(0.02, 0.98, 40)), np.arange(40), [1000] * 100)
    figures = answer("burn-in", log, sockets=10).figures
    assert figures["floor"] == figures["floor.lower"] == 0
    # No failure in the last 600 of 100 systems: about two could have been expected there.
    assert 1 < figures["floor.upper"] * 100 * 600 < 3
    assert answer("burn-in", log, sockets=10, target_rate=1e-5).figures["target_time.upper"] == "unreachable"


def test_part_types_are_fitted_apart_and_summed():
    rng = np.random.default_rng(2)
    relays = simulate_sockets(rng, 2000, 5, 2e-5, 0.02, 0.05, 1000.0).failures
    chips = simulate_sockets(rng, 2000, 40, 1e-6, 1e-5, 0, 1000.0).failures
    log = make_log(
        np.append(relays.age, chips.age),
        np.append(relays.asset, chips.asset),
        [1000] * 2000,
        modes=["Relay"] * len(relays) + ["Chip"] * len(chips),
    )
    report = answer("burn-in", log, strata="Relay=5,Chip=40")
    assert report.figures["Relay.weak_share.lower"] < 0.05 < report.figures["Relay.weak_share.upper"]
    assert report.figures["Chip.lambda_0"] == pytest.approx(len(chips) / (2000 * 40 * 1000))
    assert report.figures["screening_time"] == pytest.approx(np.log(10) / 0.019, rel=0.15)
    with pytest.raises(InputError, match="missing for Chip"):
        answer("burn-in", log, strata="Relay=5")


def test_dead_on_arrival_and_time_out_of_service():
    log = simulate_sockets(np.random.default_rng(3), 300, 10, 2e-5, 0.02, 0.05, 1000.0)
    # The same failures with a pause from age 30 to 530, and one more failure at age 0.
    paused_ages = np.where(log.failures.age > 30, log.failures.age + 500, log.failures.age)
    windows = [(asset, *span) for asset in range(300) for span in ((0, 30), (530, 1500))]
    paused_log = make_log([0, *paused_ages], [0, *log.failures.asset], windows=windows)
    plain = answer("burn-in", log, sockets=10, likelihood="poisson").figures
    paused = answer("burn-in", paused_log, sockets=10, likelihood="poisson").figures
    assert paused["dead_on_arrival"] == 1
    assert paused["screening_time"] == pytest.approx(plain["screening_time"], rel=1e-4)


@pytest.mark.parametrize("beta", [1, 2])
def test_a_flat_or_rising_log_gets_no_screening_time(beta):
    report = answer("burn-in", simulate_log(np.random.default_rng(4), 150, machines=30, beta=beta), sockets=20)
    assert "no sign of weak parts" in report.findings[0].text
    assert "screening_time" not in report.figures


def test_the_half_width_of_the_band_against_simulated_random_walks():
    steps = np.arange(20, 1001)
    walks = np.cumsum(np.random.default_rng(1).standard_normal((4000, 1000)), axis=1)[:, steps - 1]
    half_width = equal_precision_z(np.diff(np.log(steps)), np.ones(len(steps) - 1, dtype=int), 0.95)
    largest_deviations = abs(walks / np.sqrt(steps)).max(axis=1)
    assert 0.945 < (largest_deviations < half_width).mean() < 0.97


def test_the_band_holds_the_whole_true_curve_and_not_a_constant_rate():
    rng = np.random.default_rng(2)
    truth = (10, 2e-5, 0.02, 0.03)
    holds_true_curve = []
    holds_constant_rate = []
    for _ in range(150):
        histories = simulate_sockets(rng, 200, *truth, 1000.0).histories()
        band = nelson_aalen_band(histories, 0.9)
        true_curve = one_part_type(*truth).cumulative(band.times)
        constant_curve = band.times * histories.total_failures / histories.exposures.sum()
        holds_true_curve.append((band.lower <= true_curve).all() and (true_curve[1:] <= band.upper[:-1]).all())
        holds_constant_rate.append((band.lower <= constant_curve).all())
    assert 0.87 < np.mean(holds_true_curve) < 0.99
    assert not any(holds_constant_rate)


@pytest.mark.parametrize(
    ("ages", "reason"),
    [
        ([0.5, 8, 60, 150, 260, *np.linspace(500, 2900, 7)], "Too few failures came early"),
        (-3000 * np.log1p(-np.linspace(0.0005, 0.63, 900)), "still falling"),
    ],
)
def test_a_time_that_the_log_cannot_tell_is_not_determined(ages, reason):
    report = answer("burn-in", make_log(ages, ends=3000))
    assert report.figures["determined"] == "no"
    assert report.tiles[0].value == "not determined"
    assert reason in report.findings[0].text
