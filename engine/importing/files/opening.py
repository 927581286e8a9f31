"""Opens a file by what it is, whatever its name says, and returns its sheets."""

import io
import re
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from engine.arrays import Texts
from engine.errors import CancelledError, InputError
from engine.importing.files.encodings import decode
from engine.importing.files.extents import make_safe
from engine.importing.files.grid import MOST_BYTES, MOST_CELLS, Grid, Repeated, check_size, to_cells
from engine.importing.files.markup import is_markup, is_web_archive, read_markup, web_archive_text
from engine.importing.files.text import read_clipboard, read_delimited
from engine.progress import SILENT, Progress

_ZIP, _COMPOUND_FILE = b"PK", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
# The record that opens an xls workbook, perhaps WriteProtect, and then FilePass.
_ENCRYPTED_XLS = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00", re.S)
_ODS_MANIFEST = "META-INF/manifest.xml"


def read_file(path: Path, progress: Progress = SILENT, encoding: str = "") -> list[Grid]:
    """The sheets that have anything in them."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path.name} is larger than {MOST_BYTES // 2**20} MB, which is the limit.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error
    if content.startswith(_COMPOUND_FILE) or (content.startswith(_ZIP) and content[2:4] in (b"\3\4", b"\5\6")):
        grids = _read_workbook(path.name, content, progress)
    elif content.startswith(b"%PDF"):
        raise InputError(f"{path.name} is a PDF document. Export the log as an Excel or CSV file.")
    elif is_web_archive(content):
        text, notes = web_archive_text(path.name, content, encoding)
        grids = read_markup(path.name, text, progress, notes)
    else:
        text, notes = decode(path.name, content, encoding)
        if is_markup(text):
            grids = read_markup(path.name, text, progress, notes)
        else:
            grids = [read_delimited(path.name, path.stem, text, progress, notes)]
    return _not_empty(path.name, grids)


def read_pasted(text: str, progress: Progress = SILENT) -> list[Grid]:
    return _not_empty("The clipboard", [read_clipboard(text, progress)])


def _not_empty(name: str, grids: list[Grid]) -> list[Grid]:
    if filled := [grid for grid in grids if any(str(cell).strip(" \t,;") for cell in grid.cells.flat)]:
        return filled
    raise InputError(f"{name} is empty.")


def _read_workbook(name: str, content: bytes, progress: Progress) -> list[Grid]:
    try:
        if _has_password(content):
            raise InputError(f"{name} is protected by a password. In Excel, save a copy without one.")
        content, notes = make_safe(name, content, progress.part(0, 0.2)) if content.startswith(_ZIP) else (content, ())
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        grids: list[Grid] = []
        for done, sheet in enumerate(sheets):
            step = progress.part(0.2 + 0.8 * done / len(sheets), 0.2 + 0.8 * (done + 1) / len(sheets))
            step.update(0, f"Reading {name}")
            cells = _cells(name, workbook.get_sheet_by_name(sheet.name), step.part(0.6, 1))
            grids.append(Grid(name, sheet.name, cells, hidden=sheet.visible != SheetVisibleEnum.Visible, notes=notes))
            if sum(grid.cells.size for grid in grids) > MOST_CELLS:
                raise InputError(f"The sheets of {name} have more than {MOST_CELLS:,} cells, which is the limit.")
    except (InputError, CancelledError):
        raise
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and has no class to import.
        damage = (
            CalamineError,
            BadZipFile,
            zlib.error,
            EOFError,
            NotImplementedError,
            RuntimeError,
            ValueError,
            OSError,
        )
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{name} is damaged, or is not a workbook. Try opening and saving it in Excel.") from error
    return grids


def _has_password(content: bytes) -> bool:
    """Given bytes, calamine tries each format in turn and reports only that none fitted."""
    if content.startswith(_COMPOUND_FILE):
        return _ENCRYPTED in content or bool(_ENCRYPTED_XLS.search(content))
    archive = ZipFile(io.BytesIO(content))
    return _ODS_MANIFEST in archive.namelist() and b"encryption-data" in archive.open(_ODS_MANIFEST).read(2**20)


def _cells(name: str, sheet: CalamineSheet, progress: Progress) -> Texts:
    if sheet.end is None:
        return np.empty((0, 0), dtype=object)
    height, width = sheet.end[0] + 1, sheet.end[1] + 1
    check_size(name, height, width)
    cells = to_cells(name, sheet.iter_rows(), progress, height)
    if cells.shape != (height, width):
        # Calamine drops leading empty columns, which would shift the merged ranges.
        cells = np.pad(cells, ((height - cells.shape[0], 0), (width - cells.shape[1], 0)), constant_values="")
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < height and left < width:
            cells[top + 1 : bottom + 1, left] = (
                Repeated(cells[top, left]) if isinstance(cells[top, left], float) else cells[top, left]
            )
    return cells
