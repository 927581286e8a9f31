"""Small logs written to disk, for tests of importing."""

from datetime import datetime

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
