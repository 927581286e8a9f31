"""python -m tests.benchmarks.backtest: forecasts the end of each real log from what came before it."""

import numpy as np

from engine.models.decisions.forecasting import choose_forecaster, hold_out
from tests.logs import ROOT, read_log

LOGS = (
    *("logs/excavators.csv", "logs/lanl_computers.csv", "logs/pump_work_orders.csv", "logs/wind_turbines_2016.xlsx"),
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


def back_test(log):
    """Each of the last four tenths. The model is chosen without seeing the stretch that it predicts."""
    histories, calendar = log.histories(), log.clock.dated
    length = np.median(histories.ends - histories.starts) / 10
    for number in range(1, STRETCHES + 1):
        known, observed, actual, last_period = hold_out(histories, number * length, length, calendar=calendar)
        _, forecaster, _ = choose_forecaster(known, length, "best", calendar=calendar)
        (lower,), (upper,) = forecaster.total(0, length, 0.9).bounds(0.9)
        yield (
            actual,
            abs(forecaster.expected(0, observed).sum() - actual),
            abs(last_period - actual),
            lower <= actual <= upper,
        )


def main():
    print(f"| Log | Failures a stretch | Mean error | Same as last period | Within the 90% bounds |\n|{' --- |' * 5}")
    for name in LOGS:
        actual, own, naive, inside = np.array(list(back_test(read_log(ROOT.parent / "shared" / "data" / name)))).T
        title = name.split("/")[1].split(".")[0]
        print(
            f"| {title} | {actual.mean():,.1f} | {own.mean():,.1f} | {naive.mean():,.1f} | {inside.sum():.0f} "
            f"of {STRETCHES} |"
        )


if __name__ == "__main__":
    main()
