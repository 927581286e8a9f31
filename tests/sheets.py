"""Small logs written to disk, for tests of importing."""

import io
import struct
from datetime import datetime
from zipfile import ZipFile

import numpy as np
from openpyxl import Workbook

from engine.importing.importer import ImportHints, import_files
from engine.log.building import build_log
from engine.log.clock import from_days

CAPTIONS = ["Equipment", "Date", "Failure mode", "Downtime (h)", "Cost"]
ROWS = [
    ["P-1", datetime(2024, 1, 5, 8, 30), "Seal leak", 1.5, 1200.5],
    ["Mühle", datetime(2024, 1, 23, 14, 0), "Überlast", 26.25, 310.0],
    ["P-1", datetime(2024, 2, 3, 23, 15), "Überlast", 0.75, 15400.25],
    ["Mühle", datetime(2024, 3, 14, 6, 45), "Seal leak", 4.0, 88.0],
    ["P-1", datetime(2024, 4, 30, 12, 5), "Seal leak", 9.5, 2000.0],
]
EXPECTED = sorted(map(tuple, ROWS))


def write_text(folder, text, name="log.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def as_text(rows, separator=",", date="%Y-%m-%d %H:%M", number=str):
    def cell(value):
        text = (
            value.strftime(date)
            if isinstance(value, datetime)
            else number(value)
            if isinstance(value, float)
            else value
        )
        return f'"{text}"' if separator in text else text

    return "".join(separator.join(map(cell, row)) + "\r\n" for row in rows)


def write_workbook(folder, sheets, name="log.xlsx", adjust=None):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(workbook)
    workbook.save(folder / name)
    return folder / name


def zipped(members):
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def write_xlsb(folder, rows, extent=None):
    """Texts and numbers in the records of [MS-XLSB], which no Python library writes."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    height, width = extent or (len(rows), len(rows[0]))
    sheet = record(129) + record(148, struct.pack("<4I", 0, height - 1, 0, width - 1)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I13x", number))
        for column, cell in enumerate(row):
            kind, value = (6, wide(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<I4x", column) + value)
    book = record(131) + record(156, bytes(8) + wide("rId1") + wide("Log")) + record(144) + record(132)
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    members = {"workbook.bin": book, "_rels/workbook.bin.rels": link, "worksheets/sheet1.bin": sheet + record(146)}
    (folder / "log.xlsb").write_bytes(zipped({f"xl/{name}": content for name, content in members.items()}))
    return folder / "log.xlsb"


def imported(*paths, **hints):
    return import_files(paths, ImportHints(**hints))


def dataset_of(folder, text, **hints):
    return imported(write_text(folder, text), **hints).dataset


def log_of(folder, text, **hints):
    return build_log(dataset_of(folder, text, **hints))


def failures_in(*paths, **hints):
    """In the form of ROWS, sorted."""
    log = build_log(imported(*paths, **hints).dataset)
    events = log.failures
    columns = (
        np.array(log.assets)[events.asset].tolist(),
        map(from_days, events.date),
        np.array(log.modes)[events.mode].tolist(),
        events.downtime.round(6).tolist(),
        events.cost.tolist(),
    )
    return sorted(zip(*columns, strict=True))


def lives_in(log):
    """Sorted, in the notation of tests.importing.life_tables."""
    assert log.is_life_data
    last_good, lives = dict(zip(log.failures.asset.tolist(), log.failures.last_good.tolist(), strict=True)), []
    for unit, (entry, end, count) in enumerate(zip(log.windows.start, log.windows.end, log.weights, strict=True)):
        life = f"{end:g}+" if unit not in last_good else f"{last_good[unit]:g}-{end:g}".removeprefix("nan-")
        lives.append(f"{entry:g}>" * bool(entry) + life + f"x{count:g}" * bool(count != 1))
    return sorted(lives)
