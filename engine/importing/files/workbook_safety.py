"""Measures a zipped workbook, and repairs it if need be, before the calamine library reads it.

Calamine lays a sheet out as a dense grid, so one value in a far corner would abort the whole process. The sheets are
scanned with regular expressions, because parsing their XML would take longer than reading them.
"""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from zipfile import ZipFile

from engine.errors import InputError
from engine.importing.files.grid import MAX_CELLS, MAX_SHEET_ROWS, MAX_UNPACKED_BYTES, check_size
from engine.progress import Progress
from engine.text import phrases

_CHUNK_BYTES = 2**19
_MAX_ROW_BYTES = 100 * _CHUNK_BYTES
_MIN_BYTES_PER_ROW = 30  # a sheet with less XML than this for each row is mostly empty
_MAX_ROW_GAP = 10_000  # a value beyond so many empty rows is stray
_MAX_COLUMN_GAP = 100
_MAX_STRAYS = 50  # more values than this are a second table
_LETTERS = 26

_XLSX_SHEET = re.compile(r"sheets/[^/]+\.xml$|sheet\d*\.xml$", re.I)
_COLUMN_BEYOND_Z = re.compile(rb"""r=["']([A-Z]{2,3})\d""")
_ROW_NUMBER = re.compile(rb"""r=["'][A-Z]*(\d+)""")
_FILLED_CELL = re.compile(rb"""<((?:\w+:)?c)\b[^>]*?\sr=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>.*?</\1>""", re.S)
_UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_DIMENSION_TAG = re.compile(rb"<(\w+:)?dimension [^>]*/>")
# Calamine knows the errors of Excel 2007. It takes a workbook with a later one, such as #SPILL!, for damaged.
_NEWER_ERROR = re.compile(
    rb"""(\st=["']e["'][^>]*(?<!/)>(?:<f\b[^>]*?(?:/>|>[^<]*</f>))?<v>)"""
    rb"(?!#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)<)[^<]*"
)

_XLSB_SHEET = re.compile(r"sheets/[^/]+\.bin$", re.I)
_XLSB_HEAD_BYTES = 4096
_XLSB_DIMENSION_RECORD = b"\x94\x01\x10"
_XLSB_DIMENSIONS = struct.Struct("<4I")  # the first and last row, and the first and last column, from 0

_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_ODS_REPEAT = re.compile(rb'-repeated="(\d+)"')


@dataclass
class _SheetScan:
    """What a quick pass over an xlsx sheet finds."""

    rows: int = 0  # at most; cells that are only formatted count too
    columns: int = _LETTERS  # at most
    cells_without_value: int = 0  # errors, and formulas whose result was not saved
    has_newer_errors: bool = False

    def may_have_strays(self, sheet_bytes: int) -> bool:
        """Return whether the sheet spans more than the limits allow, or far more than its content fills."""
        is_sparse = 0 < sheet_bytes < self.rows * _MIN_BYTES_PER_ROW
        return self.rows > MAX_SHEET_ROWS or self.rows * self.columns > MAX_CELLS or is_sparse


def safe_workbook(file_name: str, content: bytes, progress: Progress) -> tuple[bytes, tuple[str, ...]]:
    """Return the workbook without what would crash calamine, and notes for the user. Refuse one that is too large."""
    archive = ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{file_name} unpacks to more than {MAX_UNPACKED_BYTES / 2**30:g} GB, which is the limit.")
    repaired_sheets = {}
    strays = []
    cells_without_value = 0
    for member in archive.namelist():
        if member == "content.xml":
            _check_ods_size(file_name, _read_chunks(archive, member, b">", progress))
        elif _XLSB_SHEET.search(member):
            _check_xlsb_size(file_name, archive.open(member).read(_XLSB_HEAD_BYTES))
        elif _XLSX_SHEET.search(member):
            scan = _scan_sheet(file_name, _read_chunks(archive, member, b"row>", progress))
            cells_without_value += scan.cells_without_value
            if scan.may_have_strays(archive.getinfo(member).file_size):
                repaired_sheets[member], sheet_strays = _without_strays(file_name, archive, member, progress)
                strays += sheet_strays
            if scan.has_newer_errors:
                sheet = repaired_sheets.get(member) or archive.read(member)
                repaired_sheets[member] = _NEWER_ERROR.sub(rb"\1#VALUE!", sheet)
    if any(repaired_sheets.values()):
        content = _repacked(archive, repaired_sheets)
    return content, _notes(file_name, strays, cells_without_value)


def _notes(file_name: str, strays: list[str], cells_without_value: int) -> tuple[str, ...]:
    notes = []
    if strays:
        notes.append(f"Ignored as stray, far from the table in {file_name}: the value in {phrases.listing(strays)}.")
    if cells_without_value:
        cells = phrases.counted(cells_without_value, "cell")
        notes.append(f"Read as empty in {file_name}: {cells} with an Excel error, or a formula with no saved value.")
    return tuple(notes)


def _read_chunks(archive: ZipFile, member: str, boundary: bytes, progress: Progress) -> Iterator[bytes]:
    """Yield a member's bytes in pieces that end at a boundary, so that no pattern is cut in two."""
    size = max(archive.getinfo(member).file_size, 1)
    rest = b""
    with archive.open(member) as stream:
        while block := stream.read(_CHUNK_BYTES):
            progress.update(stream.tell() / size, "Measuring the workbook")
            head, last_boundary, rest = (rest + block).rpartition(boundary)
            if len(rest) > _MAX_ROW_BYTES:
                raise InputError("The workbook is damaged: one of its rows never ends.")
            yield head + last_boundary
    yield rest


def _column_number(letters: bytes) -> int:
    """Return the number of a column: A is 1, and AA is 27."""
    return sum((letter - ord("A") + 1) * _LETTERS**power for power, letter in enumerate(reversed(letters)))


def _scan_sheet(file_name: str, chunks: Iterator[bytes]) -> _SheetScan:
    scan = _SheetScan()
    filled_rows = 0
    for chunk in chunks:
        filled_rows += chunk.count(b"</v></c></row>") + chunk.count(b"</is></c></row>")
        check_size(file_name, filled_rows, 1)
        scan.rows = max([scan.rows, *map(int, set(_ROW_NUMBER.findall(chunk)))])
        scan.columns = max([scan.columns, *map(_column_number, set(_COLUMN_BEYOND_Z.findall(chunk)))])
        scan.cells_without_value += chunk.count(b' t="e"') + len(_UNSAVED_FORMULA.findall(chunk))
        if b"<v>#" in chunk and _NEWER_ERROR.search(chunk):
            scan.has_newer_errors = True
    return scan


def _without_strays(file_name: str, archive: ZipFile, member: str, progress: Progress) -> tuple[bytes, list[str]]:
    """Return a sheet's XML without the values far from its table, and their addresses. Both are empty if it stays."""
    rows, columns = _filled_rows_and_columns(_read_chunks(archive, member, b"row>", progress))
    last_row = _last_before_gap(rows, _MAX_ROW_GAP)
    last_column = _last_before_gap(columns, _MAX_COLUMN_GAP)
    check_size(file_name, last_row, last_column)
    if last_row == max(rows, default=0) and last_column == max(columns, default=0):
        return b"", []
    strays: list[str] = []

    def drop_if_stray(cell: re.Match[bytes]) -> bytes:
        _, letters, row = cell.groups()
        if int(row) <= last_row and _column_number(letters) <= last_column:
            return cell[0]
        strays.append((letters + row).decode())
        return b""

    chunks = _read_chunks(archive, member, b"row>", progress)
    sheet = b"".join(_FILLED_CELL.sub(drop_if_stray, chunk) for chunk in chunks)
    if len(strays) > _MAX_STRAYS:
        check_size(file_name, max(rows), max(columns))
        return b"", []
    return _DIMENSION_TAG.sub(b"", sheet, count=1), strays


def _filled_rows_and_columns(chunks: Iterator[bytes]) -> tuple[set[int], set[int]]:
    rows = set()
    column_names = set()
    for chunk in chunks:
        for _, letters, row in _FILLED_CELL.findall(chunk):
            rows.add(int(row))
            column_names.add(letters)
    return rows, set(map(_column_number, column_names))


def _last_before_gap(numbers: set[int], max_gap: int) -> int:
    """Return the last number before the first gap that is too wide. Without such a gap, it is the greatest number."""
    ordered = sorted(numbers) or [0]
    return next((number for number, following in pairwise(ordered) if following - number > max_gap), ordered[-1])


def _repacked(archive: ZipFile, replacements: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as copy:
        for member in archive.namelist():
            copy.writestr(member, replacements.get(member) or archive.read(member))
    return buffer.getvalue()


def _check_xlsb_size(file_name: str, head: bytes) -> None:
    """Refuse an xlsb sheet that states a size beyond the limits."""
    position = head.find(_XLSB_DIMENSION_RECORD)
    start = position + len(_XLSB_DIMENSION_RECORD)
    if position >= 0 and start + _XLSB_DIMENSIONS.size < len(head):
        _, last_row, _, last_column = _XLSB_DIMENSIONS.unpack_from(head, start)
        check_size(file_name, last_row + 1, last_column + 1)


def _check_ods_size(file_name: str, chunks: Iterator[bytes]) -> None:
    """Refuse an ods file with a value beyond the limits. One tag there can stand for any number of rows or cells."""
    row = column = last_filled_column = 0
    for chunk in chunks:
        for tag, attributes in _ODS_TAG.findall(chunk):
            repeat = _ODS_REPEAT.search(attributes)
            count = int(repeat[1]) if repeat else 1
            if tag == b"table":
                row = last_filled_column = 0
            elif tag == b"table-row":
                row += count
                column = 0
            else:
                column += count
                if b"value-type" in attributes:
                    last_filled_column = max(last_filled_column, column)
                    check_size(file_name, row, last_filled_column)
