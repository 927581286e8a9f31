"""The time and memory to import large workbooks, and the time from a large CSV file to a fit beside SurPyval's."""

import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from engine.importing.importer import ImportHints, import_files
from engine.log.scope import Scope
from engine.views.digest import make_digest
from tests.benchmarks.speed import Measurement, best_seconds, load_peer, peak_bytes
from tests.logs import ROOT
from tests.sheets import write_workbook

WORKBOOK_ROWS = 100_000  # the larger workbook has ten times as many
CSV_ROWS = 990_000
MOST_TIMES_CALAMINE = 3
MOST_GROWTH = 12  # with ten times the rows, as n log n allows

_NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
# What a cell's XML says of its type. A text cell holds a place in the workbook's table of shared strings.
_NUMBER_CELL = ""
_DATE_CELL = ' s="1"'
_TEXT_CELL = ' t="s"'

PEER_SCRIPT = """
import sys, pandas as pd
from surpyval.recurrent import CrowAMSAA
log = pd.read_csv(sys.argv[1])
if "Date" in log:
    dates = pd.to_datetime(log["Date"])
    times = (dates - dates.min().floor("D")) / pd.Timedelta(days=1) + 1e-6
    ended = None
else:
    times = log["time"]
    ended = (log["event"] == "end").to_numpy(int)
CrowAMSAA.fit(times.to_numpy(), i=pd.factorize(log.iloc[:, 0])[0], c=ended)
"""


def work_order_columns(rows, shared_strings):
    """Return {header: (type of cell, values)} for simulated work orders. Their texts are added to `shared_strings`."""
    rng = np.random.default_rng(1)

    def text_column(texts, choices):
        first_place = len(shared_strings)
        shared_strings.extend(texts)
        return _TEXT_CELL, first_place + choices

    assets = rng.integers(0, 200, rows)
    return {
        "Order": (_NUMBER_CELL, 10**6 + np.arange(rows)),
        "Equipment": text_column([f"P-{number}" for number in range(200)], assets),
        "Date": (_DATE_CELL, np.sort(rng.uniform(42005, 45657, rows)).round(5)),  # 2015 to 2024, as Excel counts days
        "Work Type": text_column(["Corrective"], np.zeros(rows, dtype=int)),
        "Failure mode": text_column([f"Mode {number}" for number in range(8)], rng.integers(0, 8, rows)),
        "Description": text_column([f"part {number} worn out" for number in range(5000)], rng.integers(0, 5000, rows)),
        "Downtime (h)": (_NUMBER_CELL, rng.integers(1, 12, rows) / 4),
        "Cost": (_NUMBER_CELL, rng.uniform(10, 5000, rows).round(2)),
        "Group": text_column([f"Line {number}" for number in range(4)], assets % 4),
        "Shift": text_column(["Day", "Night"], rng.integers(0, 2, rows)),
    }


def row_template(cell_types):
    """Return the XML of a row, for `format` to fill with the row's number and then its values."""
    cells = []
    for place, cell_type in enumerate(cell_types):
        letter = chr(ord("A") + place)
        cells.append(f'<c r="{letter}{{0}}"{cell_type}><v>{{{place + 1}}}</v></c>')
    return '<row r="{0}">' + "".join(cells) + "</row>"


def write_large_workbook(folder, rows):
    """Return the path of a new workbook of ten columns. Its name is its number of rows.

    openpyxl would take minutes over a million rows. So it writes a tiny workbook with a date style, and the sheet and
    the strings of that are replaced.
    """
    shared_strings = []
    columns = work_order_columns(rows, shared_strings)
    header_places = range(len(shared_strings), len(shared_strings) + len(columns))
    shared_strings.extend(columns)

    xml_rows = [row_template([_TEXT_CELL] * len(columns)).format(1, *header_places)]
    template = row_template([cell_type for cell_type, _ in columns.values()])
    values_by_column = [values.tolist() for _, values in columns.values()]
    for number, values in enumerate(zip(*values_by_column, strict=True), start=2):
        xml_rows.append(template.format(number, *values))
    xml_strings = [f"<si><t>{text}</t></si>" for text in shared_strings]
    new_parts = {
        "xl/worksheets/sheet1.xml": f"<worksheet {_NAMESPACE}><sheetData>{''.join(xml_rows)}</sheetData></worksheet>",
        "xl/sharedStrings.xml": f"<sst {_NAMESPACE}>{''.join(xml_strings)}</sst>",
    }

    tiny_path = write_workbook(Path(folder), {"Log": [list(columns), [0, 0, datetime(2015, 1, 1, 1)]]})
    path = Path(folder) / f"{rows}.xlsx"
    with ZipFile(tiny_path) as source, ZipFile(path, "w", ZIP_DEFLATED) as target:
        for name in {*source.namelist(), *new_parts}:
            target.writestr(name, new_parts[name] if name in new_parts else source.read(name))
    return path


def import_and_check(path):
    """Do all that the window does before it shows the table of a workbook from `write_large_workbook`."""
    digest = make_digest(import_files([path], ImportHints()).dataset, Scope())
    assert digest.log.failure_count == int(path.stem)


def time_workbooks(folder):
    """Yield the time of an import beside that of the bare reader, and how it grows with ten times the rows."""
    small_path = write_large_workbook(folder, WORKBOOK_ROWS)
    large_path = write_large_workbook(folder, 10 * WORKBOOK_ROWS)
    calamine_seconds = best_seconds(lambda: CalamineWorkbook.from_path(small_path).get_sheet_by_index(0).to_python())
    small_seconds = best_seconds(lambda: import_and_check(small_path))
    ratio = small_seconds / calamine_seconds
    yield Measurement(
        f"Import {WORKBOOK_ROWS:,} × 10 cells of xlsx, with the data checks",
        f"{small_seconds:.2f} s, {ratio:.1f} times calamine alone",
        f"at most {MOST_TIMES_CALAMINE} times",
        ratio <= MOST_TIMES_CALAMINE,
    )
    time_growth = best_seconds(lambda: import_and_check(large_path), 1) / small_seconds
    memory_growth = peak_bytes(lambda: import_and_check(large_path)) / peak_bytes(lambda: import_and_check(small_path))
    yield Measurement(
        "Import ten times the rows",
        f"{time_growth:.1f} times the time, {memory_growth:.1f} times the Python memory",
        f"at most {MOST_GROWTH} times",
        max(time_growth, memory_growth) <= MOST_GROWTH,
    )


def long_logs():
    """Return a log in ages and a dated one, each of CSV_ROWS rows, by their descriptions."""
    rng = np.random.default_rng(1)
    machines = CSV_ROWS // 100
    ages = np.sort(rng.uniform(0, 1000, (machines, 100)), axis=1).round(4)
    ages[:, -1] = 1000  # a machine's last row ends its observation
    minutes = np.sort(rng.integers(0, 10 * 365 * 24 * 60, CSV_ROWS))
    dates = pd.Timestamp("2015-01-01") + pd.to_timedelta(minutes, unit="m")
    columns_in_ages = {
        "system": [f"M{row // 100}" for row in range(CSV_ROWS)],
        "time": ages.ravel(),
        "event": np.tile(["failure"] * 99 + ["end"], machines),
    }
    dated_columns = {
        "Asset": [f"P-{number}" for number in rng.integers(0, 2000, CSV_ROWS)],
        "Date": dates.strftime("%Y-%m-%d %H:%M"),
        "Failure mode": rng.choice(["Seal", "Bearing", "Motor", "Belt"], CSV_ROWS),
        "Downtime (h)": rng.integers(1, 40, CSV_ROWS) / 4,
        "Cost": rng.uniform(10, 5000, CSV_ROWS).round(2),
    }
    return {"ages, 3 columns": pd.DataFrame(columns_in_ages), "dates, 5 columns": pd.DataFrame(dated_columns)}


def process_seconds(*arguments):
    """Return the time of one whole Python process with these arguments."""
    return best_seconds(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), 1)


def time_csv_against_peer(folder):
    """Yield the time from each long log to its trend. The two programs take turns, so that both meet the same load."""
    path = Path(folder) / "log.csv"
    for description, table in long_logs().items():
        table.to_csv(path, index=False)
        our_times = []
        peer_times = []
        for _ in range(5):
            our_times.append(process_seconds(ROOT / "main.py", "run", "trend", path, "--json"))
            peer_times.append(process_seconds("-c", PEER_SCRIPT, path))
        yield Measurement(
            f"`trend` on a CSV of {CSV_ROWS:,} rows ({description}), as a whole process",
            f"{min(our_times):.2f} s against {min(peer_times):.2f} s",
            "no slower than SurPyval",
            min(our_times) <= min(peer_times),
        )


def measure():
    """Yield the timings for CSV files if the peer is installed, and those for workbooks."""
    with tempfile.TemporaryDirectory() as folder:
        if load_peer():
            yield from time_csv_against_peer(folder)
        yield from time_workbooks(folder)
