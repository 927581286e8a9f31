"""The time from a file to its summary, without the window."""

import tempfile
from pathlib import Path

import pandas as pd

from tests.benchmarks.speed import Measurement, best_seconds
from tests.logs import answer, read_log
from tests.plants import FIRST_DATE, constant_rates, draw_failures

LIMIT_SECONDS = 0.5


def seconds_to_summary(path):
    """Return the time to read a file and to work out its summary."""
    return best_seconds(lambda: answer("summary", read_log(path)))


def measure():
    """Yield the time for a simulated plant of ordinary size."""
    table = draw_failures(constant_rates())
    table["day"] = FIRST_DATE + pd.to_timedelta(table.day, "D")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        table.to_csv(path, index=False)
        seconds = seconds_to_summary(path)
    job = f"From a CSV of {len(table):,} failures to its summary"
    yield Measurement(job, f"{seconds:.2f} s", f"under {LIMIT_SECONDS} s", seconds < LIMIT_SECONDS)
