"""Forecasts the end of each real log from what came before it, and prints the errors as Markdown.

    python -m tests.benchmarks.backtest [FOLDER]

The logs are not in the repository. FOLDER holds them in its subfolders field, logs and published.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.log.building import build_log
from engine.log.dataset import Dataset
from engine.log.event_log import EventLog
from engine.log.quality.issues import UNCOVERED_KINDS, IssueKind
from engine.models.decisions.back_testing import choose_forecaster, hold_out
from tests.benchmarks.common import print_header, print_row, require_outside_data
from tests.logs import SHARED, answer, read_log
from tests.sheets import imported

DATED_LOGS = ("logs/excavators.csv", "logs/lanl_computers.csv")  # beside every table in the subfolder field
SPARSE_LOGS = (
    "logs/pump_work_orders.csv",
    "logs/wind_turbines_2016.xlsx",
    "published/halfbeak.csv",
    "published/grampus.csv",
    "published/lhd_single.csv",
    "published/offshore_compressor.csv",
    "published/machine_h.csv",
    "published/proschan_aircon.csv",
    "published/valve_seat.csv",
)
CONFIDENCE = 0.9  # as the forecast has by default
TENTHS = 4  # of a sparse log, that are forecast
QUARTER_DAYS = 91
MOST_QUARTERS = 8  # of a dated log, that are forecast
# A quarter is forecast only if this much of the log comes before it.
FEWEST_KNOWN_DAYS = 180
FEWEST_KNOWN_ROWS = 40


@dataclass(frozen=True)
class PeriodForecast:
    """The forecast of one period's failures, beside what happened."""

    actual: float
    expected: float
    lower: float  # the limits of the prediction interval
    upper: float
    previous: float  # the failures of the period before, which is the forecast to beat

    @property
    def holds(self):
        """Return whether the prediction interval held the actual number."""
        return self.lower <= self.actual <= self.upper


def forecast_last_tenths(log: EventLog):
    """Return the forecasts of a log's last tenths. The model is chosen without seeing the tenth that it predicts."""
    histories = log.histories()
    is_dated = log.clock.dated
    length = np.median(histories.ends - histories.starts) / 10
    forecasts = []
    for tenths_back in range(1, TENTHS + 1):
        known, observed_times, actual, previous = hold_out(histories, tenths_back * length, length, calendar=is_dated)
        _, forecaster, _ = choose_forecaster(known, length, "best", calendar=is_dated)
        (lower,), (upper,) = forecaster.predict_total(0, length, CONFIDENCE).prediction_interval(CONFIDENCE)
        expected = forecaster.expected(0, observed_times).sum()
        forecasts.append(PeriodForecast(actual, expected, lower, upper, previous))
    return forecasts


def forecast_last_quarters(dataset: Dataset):
    """Return the forecasts of a dated log's last quarters, each from the rows before it.

    An end of the log that is not covered is not forecast, since its true count is unknown.
    """
    log = build_log(dataset)
    dates = log.failures.date
    covered_dates = dates[~log.coverage.is_in_issue(np.floor(dates).astype(int), *UNCOVERED_KINDS)]
    forecasts = []
    for quarters_back in range(1, MOST_QUARTERS + 1):
        cut = np.floor(covered_dates.max()) + 1 - quarters_back * QUARTER_DAYS
        if cut - covered_dates.min() < FEWEST_KNOWN_DAYS or (covered_dates < cut).sum() < FEWEST_KNOWN_ROWS:
            break
        known_log = build_log(replace(dataset, events=dataset.events.take(dataset.events["time"] < cut)))
        first_day = known_log.dates.end.max()  # of the forecast
        ends_in_stray_dates = known_log.coverage.is_in_issue(np.array([int(first_day) - 1]), IssueKind.STRAY)[0]
        if ends_in_stray_dates:
            continue
        figures = answer("forecast", known_log, horizon=QUARTER_DAYS).figures
        forecast = PeriodForecast(
            actual=failures_in_quarter(log, first_day),
            expected=figures["expected"],
            lower=figures["expected.lower"],
            upper=figures["expected.upper"],
            previous=failures_in_quarter(log, first_day - QUARTER_DAYS),
        )
        forecasts.append(forecast)
    return forecasts


def failures_in_quarter(log: EventLog, first_day):
    """Return the number of failures in the QUARTER_DAYS from this day on."""
    dates = log.failures.date
    return log.failures.count[(dates >= first_day) & (dates < first_day + QUARTER_DAYS)].sum()


def print_table(forecasts_by_log):
    """Print a row for each log that could be forecast, and a sentence about all of them."""
    forecasts_by_log = {name: forecasts for name, forecasts in forecasts_by_log.items() if forecasts}
    logs_won = 0
    print_header("Log", "Failures a stretch", "Mean error", "Same as last period", "Within the 90% bounds")
    for name, forecasts in forecasts_by_log.items():
        mean_actual = np.mean([forecast.actual for forecast in forecasts])
        mean_error = np.mean([abs(forecast.expected - forecast.actual) for forecast in forecasts])
        naive_error = np.mean([abs(forecast.previous - forecast.actual) for forecast in forecasts])
        print_row(name, f"{mean_actual:,.1f}", f"{mean_error:,.1f}", f"{naive_error:,.1f}", how_many_hold(forecasts))
        if mean_error < naive_error:
            logs_won += 1
    held = how_many_hold([forecast for forecasts in forecasts_by_log.values() for forecast in forecasts])
    print(f"\nThe bounds held in {held}. It was closer on {logs_won} of {len(forecasts_by_log)} logs.\n")


def how_many_hold(forecasts):
    """Return such as '7 of 8'."""
    return f"{sum(forecast.holds for forecast in forecasts)} of {len(forecasts)}"


def main():
    """Print one table for the dated logs, and one for those that are sparse or in ages."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=SHARED, metavar="FOLDER", help="default: %(default)s")
    folder = parser.parse_args().folder
    field_folder = folder / "field"
    dated_paths = [folder / name for name in DATED_LOGS]
    sparse_paths = [folder / name for name in SPARSE_LOGS]
    require_outside_data([folder, field_folder, *dated_paths, *sparse_paths])

    field_paths = sorted(path for path in field_folder.iterdir() if path.suffix in (".csv", ".xls", ".xlsx"))
    print_table({path.stem: forecast_last_quarters(imported(path).dataset) for path in field_paths + dated_paths})
    print_table({path.stem: forecast_last_tenths(read_log(path)) for path in sparse_paths})


if __name__ == "__main__":
    main()
