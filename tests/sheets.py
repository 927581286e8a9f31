"""A small log, and helpers that write logs to disk in several formats and import them again."""

import io
import struct
from datetime import datetime
from zipfile import ZipFile

import numpy as np
from openpyxl import Workbook

from engine.importing.importer import ImportHints, import_files
from engine.log.building import build_log
from engine.log.clock import from_days

HEADERS = ["Equipment", "Date", "Failure mode", "Downtime (h)", "Cost"]
ROWS = [
    ["P-1", datetime(2024, 1, 5, 8, 30), "Seal leak", 1.5, 1200.5],
    ["Mühle", datetime(2024, 1, 23, 14, 0), "Überlast", 26.25, 310.0],
    ["P-1", datetime(2024, 2, 3, 23, 15), "Überlast", 0.75, 15400.25],
    ["Mühle", datetime(2024, 3, 14, 6, 45), "Seal leak", 4.0, 88.0],
    ["P-1", datetime(2024, 4, 30, 12, 5), "Seal leak", 9.5, 2000.0],
]
SORTED_ROWS = sorted(map(tuple, ROWS))


def write_text(folder, text, name="log.csv", encoding="utf-8"):
    """Return the path of a new text file. Its line breaks stay as they are given."""
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def as_text(rows, separator=",", date="%Y-%m-%d %H:%M", number=str):
    """Return the rows as CSV. `date` is the format of dates, and `number` is a function that writes a float."""

    def cell(value):
        if isinstance(value, datetime):
            value = value.strftime(date)
        elif isinstance(value, float):
            value = number(value)
        return f'"{value}"' if separator in value else value

    return "".join(separator.join(map(cell, row)) + "\r\n" for row in rows)


def write_workbook(folder, sheets, name="log.xlsx", adjust=None):
    """Return the path of a new workbook. `sheets` maps titles to rows, and `adjust` may change it before saving."""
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
    """Return the bytes of a zip archive. `members` maps names to contents."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def write_xlsb(folder, rows, extent=None):
    """Return the path of a new binary workbook, made of the records of [MS-XLSB]. No Python library writes them.

    `extent` is the height and width that the sheet claims to have.
    """
    row_header, number_cell, text_cell = 0, 5, 6
    begin_sheet, begin_book, end_book = 129, 131, 132
    end_sheet_list, begin_cells, end_cells, dimensions, sheet_entry = 144, 145, 146, 148, 156

    def record(kind, body=b""):
        kind_bytes = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]  # seven bits in each byte
        return bytes([*kind_bytes, len(body)]) + body

    def wide_text(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    height, width = extent or (len(rows), len(rows[0]))
    sheet = record(begin_sheet) + record(dimensions, struct.pack("<4I", 0, height - 1, 0, width - 1))
    sheet += record(begin_cells)
    for number, row in enumerate(rows):
        sheet += record(row_header, struct.pack("<I13x", number))
        for column, cell in enumerate(row):
            place = struct.pack("<I4x", column)
            if isinstance(cell, str):
                sheet += record(text_cell, place + wide_text(cell))
            else:
                sheet += record(number_cell, place + struct.pack("<d", cell))
    sheet += record(end_cells)
    book = record(begin_book) + record(sheet_entry, bytes(8) + wide_text("rId1") + wide_text("Log"))
    book += record(end_sheet_list) + record(end_book)
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    members = {"workbook.bin": book, "_rels/workbook.bin.rels": link, "worksheets/sheet1.bin": sheet}
    (folder / "log.xlsb").write_bytes(zipped({f"xl/{name}": content for name, content in members.items()}))
    return folder / "log.xlsb"


def imported(*paths, **hints):
    """Return the import of the files. The hints are fields of ImportHints."""
    return import_files(paths, ImportHints(**hints))


def dataset_of(folder, text, **hints):
    """Return the dataset that a CSV text gives."""
    return imported(write_text(folder, text), **hints).dataset


def log_of(folder, text, **hints):
    """Return the event log that a CSV text gives."""
    return build_log(dataset_of(folder, text, **hints))


def failures_in(*paths, **hints):
    """Return the failures in the files, in the form of SORTED_ROWS."""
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
    """Return the lives of a log, sorted, in the notation of tests.importing.life_tables."""
    assert log.is_life_data
    last_good_of = dict(zip(log.failures.asset.tolist(), log.failures.last_good.tolist(), strict=True))
    lives = []
    for unit, (entry, end, count) in enumerate(zip(log.windows.start, log.windows.end, log.weights, strict=True)):
        if unit not in last_good_of:
            life = f"{end:g}+"
        elif np.isnan(last_good_of[unit]):
            life = f"{end:g}"
        else:
            life = f"{last_good_of[unit]:g}-{end:g}"
        if entry:
            life = f"{entry:g}>{life}"
        lives.append(life if count == 1 else f"{life}x{count:g}")
    return sorted(lives)
