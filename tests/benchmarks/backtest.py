"""python -m tests.benchmarks.backtest: forecasts the end of each real log from what came before it."""

from dataclasses import replace

import numpy as np

from engine.log.building import build_log
from engine.log.quality.issues import UNCOVERED_KINDS, IssueKind
from engine.models.decisions.back_testing import choose_forecaster, hold_out
from tests.logs import ROOT, answer, read_log
from tests.sheets import imported

LOGS = (
    *("logs/pump_work_orders.csv", "logs/wind_turbines_2016.xlsx"),
    *(
        f"published/{name}.csv"
        for name in (
            "halfbeak",
            "grampus",
            "lhd_single",
            "offshore_compressor",
            "machine_h",
            "proschan_aircon",
            "valve_seat",
        )
    ),
)
STRETCHES = 4
DATA = ROOT.parent / "shared" / "data"
QUARTER, MOST_QUARTERS, LEAST_HISTORY = 91, 8, 180


def back_test(log):
    """Each of the last four tenths. The model is chosen without seeing the stretch that it predicts."""
    histories, calendar = log.histories(), log.clock.dated
    length = np.median(histories.ends - histories.starts) / 10
    for number in range(1, STRETCHES + 1):
        known, observed, actual, last_period = hold_out(histories, number * length, length, calendar=calendar)
        _, forecaster, _ = choose_forecaster(known, length, "best", calendar=calendar)
        (lower,), (upper,) = forecaster.predict_total(0, length, 0.9).prediction_interval(0.9)
        yield (
            actual,
            abs(forecaster.expected(0, observed).sum() - actual),
            abs(last_period - actual),
            lower <= actual <= upper,
        )


def back_test_by_date(dataset):
    """The last quarters, each forecast by the product from the rows before it. Ends that the log itself doubts are
    not forecast, since their true counts are unknown."""
    log, time = build_log(dataset), dataset.events["time"]
    dates = log.failures.date
    believed = dates[~log.coverage.is_in_issue(np.floor(dates).astype(int), *UNCOVERED_KINDS)]
    for number in range(1, MOST_QUARTERS + 1):
        cut = np.floor(believed.max()) + 1 - number * QUARTER
        if cut - believed.min() < LEAST_HISTORY or (believed < cut).sum() < 40:
            break
        known = build_log(replace(dataset, events=dataset.events.take(time < cut)))
        if known.coverage.is_in_issue(np.array([int(known.dates.end.max()) - 1]), IssueKind.STRAY)[0]:
            continue
        cut = known.dates.end.max()
        figures = answer("forecast", known, horizon=QUARTER).figures
        actual, last = (log.failures.count[(dates >= a) & (dates < a + QUARTER)].sum() for a in (cut, cut - QUARTER))
        inside = figures["expected.lower"] <= actual <= figures["expected.upper"]
        yield actual, abs(figures["expected"] - actual), abs(last - actual), inside


def print_table(results):
    print(f"| Log | Failures a stretch | Mean error | Same as last period | Within the 90% bounds |\n|{' --- |' * 5}")
    results = {name: np.array(rows).T for name, rows in results.items() if rows}
    for name, (actual, own, naive, inside) in results.items():
        held = f"{inside.sum():.0f} of {len(inside)}"
        print(f"| {name} | {actual.mean():,.1f} | {own.mean():,.1f} | {naive.mean():,.1f} | {held} |")
    inside, wins = (
        np.concatenate([own[3] for own in results.values()]),
        sum(own[1].sum() < own[2].sum() for own in results.values()),
    )
    print(
        f"\nThe bounds held in {inside.sum():.0f} of {len(inside)}. It was closer on {wins} of {len(results)} logs.\n"
    )


def main():
    dated = [*sorted((DATA / "field").glob("*.[cx]*")), DATA / "logs/excavators.csv", DATA / "logs/lanl_computers.csv"]
    print_table({path.stem: list(back_test_by_date(imported(path).dataset)) for path in dated})
    print_table({(DATA / name).stem: list(back_test(read_log(DATA / name))) for name in LOGS})


if __name__ == "__main__":
    main()
