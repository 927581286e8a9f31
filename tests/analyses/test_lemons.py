import numpy as np
import pytest

from engine.analyses.catalog import QUESTIONS
from engine.errors import CancelledError, InputError, UnsuitableError
from engine.progress import Progress
from engine.report.report import Evidence
from tests.logs import EXAMPLES, answer, make_log, read_log, shared_file, simulate_log

PARAMETERS = ("lambda_0", "lambda_a", "beta", "omega")


@pytest.fixture(scope="module")
def copiers():
    return read_log(EXAMPLES / "copiers.csv")


def quick_report(log, **options):
    return answer("lemons", log, replicates=99, **options)


def simulate_example_1():
    """200 machines with β = 1.5, observed until age 4. The first 10 are lemons with λ = 5, and the rest have λ = 1."""
    rng = np.random.default_rng(1)
    rates = np.where(np.arange(200) < 10, 5, 1)
    assets = np.repeat(np.arange(200), rng.poisson(rates * 4**1.5))
    ages = 4 * rng.random(len(assets)) ** (1 / 1.5)
    return make_log(ages, assets, np.full(200, 4.0))


def test_the_copiers_give_the_figures_of_the_paper(copiers):
    report = answer("lemons", copiers)
    figures = report.figures
    printed = {
        "lambda_0": 0.0091, "lambda_a": 0.0229, "beta": 0.5862, "omega": 0.1439, "pooled.lambda": 0.0134,
        "pooled.beta": 0.5639, "asset.16.probability": 0.9174, "asset.20.probability": 0.5760,
    }  # fmt: skip
    assert {name: figures[name] for name in printed} == pytest.approx(printed, abs=1e-4)
    assert figures["lr.statistic"] == pytest.approx(2.476, abs=1e-3)
    assert figures["common_beta.p"] == pytest.approx(0.59, abs=5e-3)
    assert figures["dispersion.statistic"] == pytest.approx(33.84, abs=5e-3)
    assert 0.05 < figures["lr.p"] < 0.11
    assert "16, 6 and 20 are the likeliest lemons" in report.findings[0].text
    assert report.findings[0].evidence is Evidence.WEAK


@pytest.mark.parametrize(("threshold", "lemons"), [(0.5, 3), (0.7, 2), (0.9, 1)])
def test_the_threshold_decides_who_counts(copiers, threshold, lemons):
    assert quick_report(copiers, threshold=threshold).figures["lemons"] == lemons


def test_simulation_example_1_is_recovered():
    figures = quick_report(simulate_example_1()).figures
    for name, truth in zip(PARAMETERS, (1, 5, 1.5, 0.05), strict=True):
        assert figures[name] == pytest.approx(truth, rel=0.15)
        assert abs(figures[name] - truth) < 3 * figures[f"{name}.se"]
    assert figures["verdict"] == "lemons"
    assert figures["lemons"] == 10
    assert min(figures[f"asset.M{number}.probability"] for number in range(1, 11)) > 0.99


def test_a_lone_lemon_has_the_uncertainty_of_its_own_count():
    counts = [10] * 9 + [60]
    ages = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    figures = quick_report(make_log(ages, np.repeat(range(10), counts), np.ones(10))).figures
    assert figures["lambda_a.upper"] == pytest.approx(60 * np.exp(1.96 / np.sqrt(60)), rel=0.01)


def test_the_planted_lemon_is_named():
    finding = quick_report(read_log(EXAMPLES / "pump_station.csv")).findings[0]
    assert finding.text.startswith("P-203")
    assert finding.evidence.is_significant


def test_clustered_failures_are_not_called_lemons():
    report = quick_report(simulate_log(np.random.default_rng(5), 400, machines=20, sigma=2.0))
    assert report.figures["dispersion.p"] < 0.001
    assert report.figures["verdict"] == "alike"
    assert any("bunches" in warning for warning in report.warnings)


def test_gamma_rates_are_called_a_spread():
    figures = quick_report(simulate_log(np.random.default_rng(6), 3000, machines=100, mixed=True)).figures
    assert figures["verdict"] == "spread"
    assert figures["gamma.cv"] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("name", ["proschan_aircon", "valve_seat"])
def test_a_share_at_its_limit_is_not_called_lemons(name):
    report = quick_report(read_log(shared_file(f"published/{name}.csv")))
    assert report.figures["omega"] == pytest.approx(0.5)
    assert "no lemons" in report.findings[0].text


def test_units_and_names_change_nothing(copiers):
    histories = copiers.histories()
    rescaled_and_reversed = make_log(histories.time / 3600, 19 - histories.system, histories.ends[::-1] / 3600)
    changed = quick_report(rescaled_and_reversed).figures
    figures = quick_report(copiers).figures
    for name in ("lr.p", "differ.p", "omega", "omega.upper", "beta.se", "gamma.cv"):
        assert changed[name] == pytest.approx(figures[name], rel=1e-3)


def test_a_row_for_many_machines_without_failures_counts_as_that_many():
    ages = [1, 2, 3, 4, 5, 6, 7, 3, 8]
    assets = [0] * 7 + [1, 2]
    weighted = quick_report(make_log(ages, assets, [9] * 4, weights=[1, 1, 1, 12])).figures
    listed = quick_report(make_log(ages, assets, [9] * 15)).figures
    for name in (*PARAMETERS, "lr.p", "differ.p"):
        assert weighted[name] == pytest.approx(listed[name])


@pytest.mark.parametrize(
    ("log", "needs"),
    [
        (make_log(np.arange(1, 9)), "3 machines"),
        (make_log([1, 2, 3], [0, 1, 2], [5, 5, 5]), "5 failures"),
        (make_log(np.arange(1, 9), np.arange(8), is_life_data=True), "repaired"),
    ],
)
def test_an_unsuitable_log_is_refused(log, needs):
    with pytest.raises(UnsuitableError, match=needs):
        quick_report(log)


def test_cancel_stops_the_bootstrap(copiers):
    steps = []
    progress = Progress(on_update=lambda _, status: steps.append(status), is_cancelled=lambda: len(steps) > 2)
    with pytest.raises(CancelledError):
        QUESTIONS["lemons"].answer(copiers, {}, progress)
    assert steps[-1] == "Testing for two groups"


def test_without_the_lemons_the_normal_plot_is_straight():
    log = simulate_example_1()
    plots = {plot.title: plot for plot in quick_report(log).plots}
    _, all_points = plots["Normal plot of counts"].layers
    _, sound_points = plots["Normal plot without the lemons"].layers
    sound_counts = log.histories().failures_per_system[10:]
    mean = sound_counts.mean()
    assert sound_points.y == pytest.approx(np.sort(sound_counts - mean) / np.sqrt(mean))
    assert abs(sound_points.y - sound_points.x).max() < 1
    assert all_points.y[-1] > 6


@pytest.mark.parametrize(("missed_cost", "false_cost"), [(4000, 1000), (1, 1), (100, 800)])
def test_the_threshold_from_the_costs_makes_the_cheapest_calls(copiers, missed_cost, false_cost):
    report = quick_report(copiers, missed_cost=missed_cost, false_cost=false_cost)
    probabilities = np.sort([report.figures[f"asset.{name}.probability"] for name in copiers.assets])[::-1]
    cost_by_lemon_count = [
        false_cost * (1 - probabilities[:count]).sum() + missed_cost * probabilities[count:].sum()
        for count in range(21)
    ]
    assert report.figures["lemons"] == np.argmin(cost_by_lemon_count)
    assert report.figures["error_cost"] == pytest.approx(min(cost_by_lemon_count))
    assert report.findings[0] == quick_report(copiers).findings[0]


def test_one_cost_alone_is_refused(copiers):
    with pytest.raises(InputError, match="needs both"):
        quick_report(copiers, missed_cost=5)
