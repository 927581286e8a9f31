import tempfile
from pathlib import Path

import pandas as pd

from tests.benchmarks.speed import Result, seconds
from tests.logs import ROOT, answer, read_log
from tests.plants import FIRST_DATE, constant_rates, draw_failures

MINING = ROOT.parent / "shared" / "data" / "field" / "sap_iw39_mining.xlsx"


def from_file_to_summary(path):
    return seconds(lambda: answer("summary", read_log(path)))


def measure():
    with tempfile.TemporaryDirectory() as folder:
        table = draw_failures(constant_rates())
        table.assign(day=FIRST_DATE + pd.to_timedelta(table.day, "D")).to_csv(
            path := Path(folder, "log.csv"), index=False
        )
        own = from_file_to_summary(path)
        yield Result(f"From a CSV of {len(table):,} failures to its summary", f"{own:.2f} s", "under 0.5 s", own < 0.5)
    if MINING.exists():
        own, bare = from_file_to_summary(MINING), seconds(lambda: pd.read_excel(MINING, engine="calamine"))
        measured = f"{own:.2f} s, {own / bare:.1f} times pandas with calamine"
        yield Result(f"From {MINING.name} to its summary", measured, "at most 2.5 times", own <= 2.5 * bare)
