"""Opens a file and returns its sheets. The format is known by the file's content, whatever its name says."""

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
from engine.importing.files.grid import MAX_CELLS, MAX_FILE_BYTES, Grid, MergedNumber, check_size, to_cells
from engine.importing.files.markup import is_markup, is_web_archive, read_markup, web_archive_text
from engine.importing.files.text import read_clipboard, read_delimited
from engine.importing.files.workbook_safety import safe_workbook
from engine.progress import SILENT, Progress

_ZIP_SIGNATURES = (b"PK\3\4", b"PK\5\6")  # xlsx, xlsb and ods
_COMPOUND_FILE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # xls, and an encrypted xlsx
_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")
# The record that opens an xls workbook, perhaps WriteProtect, and then FilePass.
_ENCRYPTED_XLS = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00", re.S)
_ODS_MANIFEST = "META-INF/manifest.xml"
_ERRORS_OF_DAMAGE = (
    CalamineError, BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError,
)  # fmt: skip


def read_file(path: Path, progress: Progress = SILENT, encoding: str = "") -> list[Grid]:
    """Return the sheets of a file that are not empty. Without an `encoding`, that of a text file is worked out."""
    content = _read_bytes(path)
    if content.startswith((_COMPOUND_FILE_SIGNATURE, *_ZIP_SIGNATURES)):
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
    return _without_empty_sheets(path.name, grids)


def read_pasted(text: str, progress: Progress = SILENT) -> list[Grid]:
    """Return a text from the clipboard as a single sheet."""
    return _without_empty_sheets("The clipboard", [read_clipboard(text, progress)])


def _read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path.name} is larger than {MAX_FILE_BYTES // 2**20} MB, which is the limit.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error


def _without_empty_sheets(file_name: str, grids: list[Grid]) -> list[Grid]:
    """Return the sheets that hold more than spaces and separators. Raise an InputError if there are none."""
    filled_grids = [grid for grid in grids if any(str(cell).strip(" \t,;") for cell in grid.cells.flat)]
    if not filled_grids:
        raise InputError(f"{file_name} is empty.")
    return filled_grids


def _read_workbook(file_name: str, content: bytes, progress: Progress) -> list[Grid]:
    """Return the sheets of a workbook. The many errors that a damaged file can cause become one InputError."""
    try:
        if _has_password(content):
            raise InputError(f"{file_name} is protected by a password. In Excel, save a copy without one.")
        return _read_sheets(file_name, content, progress)
    except (InputError, CancelledError):
        raise
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and has no class to import.
        if not isinstance(error, _ERRORS_OF_DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file_name} is damaged, or is not a workbook. Try opening and saving it in Excel."
        ) from error


def _has_password(content: bytes) -> bool:
    """Return whether a workbook is encrypted. Calamine would only report that no format fits."""
    if content.startswith(_COMPOUND_FILE_SIGNATURE):
        return _ENCRYPTED_XLSX in content or bool(_ENCRYPTED_XLS.search(content))
    archive = ZipFile(io.BytesIO(content))
    return _ODS_MANIFEST in archive.namelist() and b"encryption-data" in archive.open(_ODS_MANIFEST).read(2**20)


def _read_sheets(file_name: str, content: bytes, progress: Progress) -> list[Grid]:
    notes: tuple[str, ...] = ()
    if content.startswith(_ZIP_SIGNATURES):
        content, notes = safe_workbook(file_name, content, progress.part(0, 0.2))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    grids: list[Grid] = []
    for done, sheet in enumerate(sheets):
        step = progress.part(0.2 + 0.8 * done / len(sheets), 0.2 + 0.8 * (done + 1) / len(sheets))
        step.update(0, f"Reading {file_name}")
        cells = _read_cells(file_name, workbook.get_sheet_by_name(sheet.name), step.part(0.6, 1))
        grids.append(Grid(file_name, sheet.name, cells, hidden=sheet.visible != SheetVisibleEnum.Visible, notes=notes))
        if sum(grid.cells.size for grid in grids) > MAX_CELLS:
            raise InputError(f"The sheets of {file_name} have more than {MAX_CELLS:,} cells, which is the limit.")
    return grids


def _read_cells(file_name: str, sheet: CalamineSheet, progress: Progress) -> Texts:
    """Return a sheet's cells from A1 on. A merged cell's value is repeated in each of its rows."""
    if sheet.end is None:
        return np.empty((0, 0), dtype=object)
    height, width = sheet.end[0] + 1, sheet.end[1] + 1
    check_size(file_name, height, width)
    cells = to_cells(file_name, sheet.iter_rows(), progress, height)
    if cells.shape != (height, width):
        # Calamine drops leading empty columns, which would shift the merged ranges.
        cells = np.pad(cells, ((height - cells.shape[0], 0), (width - cells.shape[1], 0)), constant_values="")
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < height and left < width:
            value = cells[top, left]
            cells[top + 1 : bottom + 1, left] = MergedNumber(value) if isinstance(value, float) else value
    return cells
