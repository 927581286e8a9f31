import subprocess
import sys
import tempfile
import tracemalloc
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from engine.importing.importer import ImportHints, import_files
from engine.log.scope import Scope
from engine.views.digest import make_digest
from tests.benchmarks.speed import Result, seconds, surpyval
from tests.logs import ROOT
from tests.sheets import write_workbook

CAPTIONS = [
    "Order",
    "Equipment",
    "Date",
    "Work Type",
    "Failure mode",
    "Description",
    "Downtime (h)",
    "Cost",
    "Group",
    "Shift",
]


def write_large_workbook(folder, rows):
    """Ten columns. openpyxl would take minutes over a million rows, so it writes one and the rest is stamped out."""
    rng, path = np.random.default_rng(1), Path(folder) / f"{rows}.xlsx"
    seed = write_workbook(Path(folder), {"Log": [CAPTIONS, [0, 0, datetime(2015, 1, 1) + timedelta(hours=1)]]})
    words = (
        [f"P-{n}" for n in range(200)]
        + ["Corrective"]
        + [f"Mode {n}" for n in range(8)]
        + [f"part {n} worn out" for n in range(5000)]
    )
    words += [f"Line {n}" for n in range(4)] + ["Day", "Night"]
    text = '<c r="{0}{{0}}" t="s"><v>{{{1}}}</v></c>'.format
    number = '<c r="{0}{{0}}"{2}><v>{{{1}}}</v></c>'.format
    cells = [number("A", 1, ""), text("B", 2), number("C", 3, ' s="1"'), text("D", 4), text("E", 5), text("F", 6)]
    cells += [number("G", 7, ""), number("H", 8, ""), text("I", 9), text("J", 10)]
    template = '<row r="{0}">' + "".join(cells) + "</row>"
    first, asset = len(CAPTIONS), rng.integers(0, 200, rows)
    columns = (
        np.arange(2, rows + 2),
        10**6 + np.arange(rows),
        first + asset,
        np.sort(rng.uniform(42005, 45657, rows)).round(5),
        np.full(rows, first + 200),
        first + rng.integers(201, 209, rows),
        first + rng.integers(209, 5209, rows),
        rng.integers(1, 12, rows) / 4,
        rng.uniform(10, 5000, rows).round(2),
        first + 5209 + asset % 4,
        first + rng.integers(5213, 5215, rows),
    )
    header = "".join(f'<c r="{letter}1" t="s"><v>{index}</v></c>' for index, letter in enumerate("ABCDEFGHIJ"))
    body = f'<row r="1">{header}</row>'
    body += "".join(template.format(*row) for row in zip(*(column.tolist() for column in columns), strict=True))
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    parts = {
        "xl/worksheets/sheet1.xml": f"<worksheet {space}><sheetData>{body}</sheetData></worksheet>",
        "xl/sharedStrings.xml": f"<sst {space}>{''.join(f'<si><t>{word}</t></si>' for word in CAPTIONS + words)}</sst>",
    }
    with ZipFile(seed) as source, ZipFile(path, "w", ZIP_DEFLATED) as target:
        for name in {*source.namelist(), *parts}:
            target.writestr(name, parts.get(name) or source.read(name))
    return path


def reach_the_table(path):
    digest = make_digest(import_files([path], ImportHints()).dataset, Scope())
    assert digest.log.failure_count == int(path.stem)


def peak_memory(path):
    tracemalloc.start()
    reach_the_table(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


PEER = """
import sys, pandas as pd
from surpyval.recurrent import CrowAMSAA
log = pd.read_csv(sys.argv[1])
if "Date" in log:
    dates = pd.to_datetime(log["Date"])
    times, ended = (dates - dates.min().floor("D")) / pd.Timedelta(days=1) + 1e-6, None
else:
    times, ended = log["time"], (log["event"] == "end").to_numpy(int)
CrowAMSAA.fit(times.to_numpy(), i=pd.factorize(log.iloc[:, 0])[0], c=ended)
"""


def long_text_files(folder, rows=990_000):
    rng = np.random.default_rng(1)
    ages = np.sort(rng.uniform(0, 1000, (rows // 100, 100)), axis=1).round(4)
    ages[:, -1] = 1000
    dates = pd.Timestamp("2015-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 5_256_000, rows)), unit="m")
    tables = {
        "ages, 3 columns": {
            "system": [f"M{row // 100}" for row in range(rows)],
            "time": ages.ravel(),
            "event": np.tile(["failure"] * 99 + ["end"], rows // 100),
        },
        "dates, 5 columns": {
            "Asset": [f"P-{number}" for number in rng.integers(0, 2000, rows)],
            "Date": dates.strftime("%Y-%m-%d %H:%M"),
            "Failure mode": rng.choice(["Seal", "Bearing", "Motor", "Belt"], rows),
            "Downtime (h)": rng.integers(1, 40, rows) / 4,
            "Cost": rng.uniform(10, 5000, rows).round(2),
        },
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(path := Path(folder) / "log.csv", index=False)
        yield name, path


def beside_the_peer(folder):
    """Whole processes, taking turns, so that both meet the same load."""
    for name, path in long_text_files(folder):
        commands = ([ROOT / "main.py", "run", "trend", path, "--json"], ["-c", PEER, path])
        runs = [partial(subprocess.run, [sys.executable, *own], check=True, capture_output=True) for own in commands]
        own, peer = np.min([[seconds(run, 1) for run in runs] for _ in range(5)], axis=0)
        job = f"`trend` on a CSV of 990,000 rows ({name}), as a whole process"
        yield Result(job, f"{own:.2f} s against {peer:.2f} s", "no slower than SurPyval", own <= peer)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        if surpyval():
            yield from beside_the_peer(folder)
        small, large = (write_large_workbook(folder, rows) for rows in (100_000, 1_000_000))
        bare = seconds(lambda: CalamineWorkbook.from_path(small).get_sheet_by_index(0).to_python())
        own = seconds(lambda: reach_the_table(small))
        yield Result(
            "Import 100,000 × 10 cells of xlsx, with the data checks",
            f"{own:.2f} s, {own / bare:.1f} times calamine alone",
            "at most 3 times",
            own <= 3 * bare,
        )
        longer = seconds(lambda: reach_the_table(large), 1) / own
        larger = peak_memory(large) / peak_memory(small)
        yield Result(
            "Import ten times the rows",
            f"{longer:.1f} times the time, {larger:.1f} times the Python memory",
            "at most 12 times",
            max(longer, larger) <= 12,
        )
