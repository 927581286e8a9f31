"""Measures a zipped workbook before calamine sees it.

Calamine lays a sheet out as a dense grid, so one value in a far corner would abort the whole process.
"""

import io
import re
import struct
from collections.abc import Iterator
from itertools import pairwise
from zipfile import ZipFile

from engine.errors import InputError
from engine.importing.files.grid import MOST_CELLS, MOST_ROWS, MOST_UNPACKED_BYTES, ROWS_AROUND_THE_DATA, check_size
from engine.progress import Progress
from engine.report import phrases

_CHUNK = 2**19
_WIDE_COLUMN = re.compile(rb"""r=["']([A-Z]{2,3})\d""")
_ROW = re.compile(rb"""r=["'][A-Z]*(\d+)""")
_FILLED_CELL = re.compile(rb"""<((?:\w+:)?c)\b[^>]*?\sr=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>.*?</\1>""", re.S)
_UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
# Calamine knows the errors of Excel 2007, and takes a workbook with a later one, such as #SPILL!, for damaged.
_NEWER_ERROR = re.compile(
    rb"""(\st=["']e["'][^>]*(?<!/)>(?:<f\b[^>]*?(?:/>|>[^<]*</f>))?<v>)"""
    rb"(?!#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)<)[^<]*"
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_ODS_REPEAT = re.compile(rb'-repeated="(\d+)"')
_STRAY_GAP = {"rows": 10_000, "columns": 100}
_MOST_STRAYS = 50
_XLSB_DIMENSIONS = b"\x94\x01\x10"


def make_safe(name: str, content: bytes, progress: Progress) -> tuple[bytes, tuple[str, ...]]:
    """The workbook, without any stray values that would blow up its grid, and notes for the user."""
    archive = ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(f"{name} unpacks to more than {MOST_UNPACKED_BYTES / 2**30:g} GB, which is the limit.")
    trimmed, strays, empty = {}, [], 0
    for member in archive.namelist():
        if member == "content.xml":
            _check_ods(name, _chunks(archive, member, b">", progress))
        elif re.search(r"sheets/[^/]+\.bin$", member, re.I):
            _check_xlsb(name, archive.open(member).read(4096))
        elif re.search(r"sheets/[^/]+\.xml$|sheet\d*\.xml$", member, re.I):
            rows, columns, unsaved, newer_errors = _rough_extent(name, _chunks(archive, member, b"row>", progress))
            empty += unsaved
            if (
                rows > MOST_ROWS + ROWS_AROUND_THE_DATA
                or rows * columns > MOST_CELLS
                or rows * 30 > archive.getinfo(member).file_size > 0
            ):
                trimmed[member], found = _without_strays(name, archive, member, progress)
                strays += found
            if newer_errors:
                trimmed[member] = _NEWER_ERROR.sub(rb"\1#VALUE!", trimmed.get(member) or archive.read(member))
    notes = []
    if any(trimmed.values()):
        content = _repacked(archive, trimmed)
    if strays:
        notes.append(f"Ignored as stray, far from the table in {name}: the value in {phrases.listing(strays)}.")
    if empty:
        cells = phrases.counted(empty, "cell")
        notes.append(f"Read as empty in {name}: {cells} with an Excel error, or a formula with no saved value.")
    return content, tuple(notes)


def _chunks(archive: ZipFile, member: str, boundary: bytes, progress: Progress) -> Iterator[bytes]:
    """Pieces that end at a boundary, so that no pattern is cut in two."""
    size, rest = max(archive.getinfo(member).file_size, 1), b""
    with archive.open(member) as stream:
        while block := stream.read(_CHUNK):
            progress.update(stream.tell() / size, "Measuring the workbook")
            head, found, rest = (rest + block).rpartition(boundary)
            if len(rest) > 100 * _CHUNK:
                raise InputError("The workbook is damaged: one of its rows never ends.")
            yield head + found
    yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _rough_extent(name: str, chunks: Iterator[bytes]) -> tuple[int, int, int, bool]:
    """Upper bounds on rows and columns, the cells without a value, and whether calamine would trip on an error."""
    newer_errors = False
    rows, columns, unsaved, filled_rows = 0, 26, 0, 0
    for chunk in chunks:
        filled_rows += chunk.count(b"</v></c></row>") + chunk.count(b"</is></c></row>")
        check_size(name, filled_rows, 1)
        rows = max([rows, *map(int, set(_ROW.findall(chunk)))])
        columns = max([columns, *map(_column_number, set(_WIDE_COLUMN.findall(chunk)))])
        unsaved += chunk.count(b' t="e"') + len(_UNSAVED_FORMULA.findall(chunk))
        newer_errors |= b"<v>#" in chunk and bool(_NEWER_ERROR.search(chunk))
    return rows, columns, unsaved, newer_errors


def _without_strays(name: str, archive: ZipFile, member: str, progress: Progress) -> tuple[bytes, list[str]]:
    rows, letters = set[int](), set[bytes]()
    for chunk in _chunks(archive, member, b"row>", progress):
        for _, column, row in _FILLED_CELL.findall(chunk):
            rows.add(int(row))
            letters.add(column)
    columns = {_column_number(column) for column in letters}
    last_row, last_column = _before_gap(rows, _STRAY_GAP["rows"]), _before_gap(columns, _STRAY_GAP["columns"])
    check_size(name, last_row, last_column)
    strays: list[str] = []

    def keep_or_drop(cell: re.Match[bytes]) -> bytes:
        if int(cell[3]) <= last_row and _column_number(cell[2]) <= last_column:
            return cell[0]
        strays.append((cell[2] + cell[3]).decode())
        return b""

    if (last_row, last_column) == (max(rows, default=0), max(columns, default=0)):
        return b"", []
    sheet = b"".join(_FILLED_CELL.sub(keep_or_drop, chunk) for chunk in _chunks(archive, member, b"row>", progress))
    if len(strays) > _MOST_STRAYS:
        check_size(name, max(rows), max(columns))
        return b"", []
    return re.sub(rb"<(\w+:)?dimension [^>]*/>", b"", sheet, count=1), strays


def _before_gap(used: set[int], gap: int) -> int:
    ordered = sorted(used) or [0]
    return next((one for one, following in pairwise(ordered) if following - one > gap), ordered[-1])


def _repacked(archive: ZipFile, replaced: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as copy:
        for member in archive.namelist():
            copy.writestr(member, replaced.get(member) or archive.read(member))
    return buffer.getvalue()


def _check_xlsb(name: str, start: bytes) -> None:
    if 0 <= (position := start.find(_XLSB_DIMENSIONS)) < len(start) - 19:
        _, last_row, _, last_column = struct.unpack_from("<4I", start, position + len(_XLSB_DIMENSIONS))
        check_size(name, last_row + 1, last_column + 1)


def _check_ods(name: str, chunks: Iterator[bytes]) -> None:
    row = column = widest = 0
    for chunk in chunks:
        for tag, attributes in _ODS_TAG.findall(chunk):
            repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value-type" in attributes:
                    widest = max(widest, column)
                    check_size(name, row, widest)
