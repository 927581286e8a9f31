"""Reads tables in HTML, web archives and Excel 2003 XML, which many systems save under the name .xls."""

import email
import re
from html.parser import HTMLParser

from engine.errors import InputError
from engine.importing.files.encodings import decode
from engine.importing.files.grid import Grid, check_size, to_cells
from engine.progress import Progress

_HEAD_LENGTH = 2000  # enough to recognise the format
_CHARACTERS_PER_CHUNK = 100_000
_MAX_SPAN = 16384  # Excel's number of columns; a damaged file may claim any number
_BYTE_ORDER_MARK_OR_SPACE = b"\xef\xbb\xbf \r\n"
_ROW_TAGS = ("tr", "row")
_CELL_TAGS = ("td", "th", "cell")
_STRUCTURE_TAGS = ("table", *_ROW_TAGS, *_CELL_TAGS)  # each ends the open cell, since HTML may omit </td>
_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")


def is_markup(text: str) -> bool:
    """Return whether a text begins like HTML or XML."""
    head = text[:_HEAD_LENGTH].lstrip().lower()
    return bool(re.match(r"<(\?xml|!doctype|!--|html|table|head|meta|body|div|style)", head))


def is_web_archive(content: bytes) -> bool:
    """Return whether a file begins with the MIME header of a web archive (.mht)."""
    head = content[:_HEAD_LENGTH].lstrip(_BYTE_ORDER_MARK_OR_SPACE)
    first_paragraph = re.split(rb"\r?\n\r?\n", head)[0].lower()
    return bool(re.match(rb"[\w-]+:", first_paragraph)) and b"mime-version:" in first_paragraph


def web_archive_text(file_name: str, content: bytes, encoding: str) -> tuple[str, tuple[str, ...]]:
    """Return the pages of a web archive as one text, and any notes on their encoding."""
    pages = []
    notes: list[str] = []
    for part in email.message_from_bytes(content.lstrip(_BYTE_ORDER_MARK_OR_SPACE)).walk():
        payload = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(payload, bytes):
            declared = part.get_content_charset("").removeprefix("us-ascii")
            try:
                page, page_notes = decode(file_name, payload, encoding or declared)
            except InputError:
                page, page_notes = decode(file_name, payload, encoding)  # the declaration was wrong
            pages.append(page)
            notes += page_notes
    return "".join(pages), tuple(dict.fromkeys(notes))


def read_markup(file_name: str, text: str, progress: Progress, notes: tuple[str, ...] = ()) -> list[Grid]:
    """Return a grid for each table in an HTML or XML text."""
    parser = _TableParser(file_name)
    for start in range(0, len(text), _CHARACTERS_PER_CHUNK):
        progress.update(0.9 * start / len(text), f"Reading {file_name}")
        parser.feed(text[start : start + _CHARACTERS_PER_CHUNK])
    parser.close()
    tables = [(name, rows) for name, rows in parser.tables if rows]
    if not tables:
        raise InputError(f"{file_name} is a web page or an XML file with no table in it.")
    return [
        Grid(file_name, name, to_cells(file_name, rows, progress.part(0.9, 1)), notes=notes) for name, rows in tables
    ]


def _span(attributes: dict[str, str], name: str, default: int) -> int:
    """Return an attribute that counts rows or columns, or the default if it is missing or is not a number."""
    return min(int(attributes[name]), _MAX_SPAN) if attributes.get(name, "").isdecimal() else default


class _TableParser(HTMLParser):
    """Collects the cells of every table. It knows the tags of HTML, and those of Excel 2003 XML."""

    def __init__(self, file_name: str) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[list[object]]]] = []  # each with its name and its rows
        self._file_name = file_name
        self._sheet_name = ""
        self._in_comment = False
        self._merged_from_above: dict[int, tuple[int, object]] = {}  # column -> (the last row it spans, its value)
        # Of the open cell:
        self._text_pieces: list[str] | None = None  # None between cells
        self._is_number = False
        self._column_span = 1
        self._row_span = 1

    @property
    def _rows(self) -> list[list[object]]:
        """Return the rows of the latest table so far."""
        return self.tables[-1][1]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Open a table, a row or a cell. Everything inside a cell's comment is skipped."""
        tag = tag.removeprefix("ss:")
        self._in_comment |= tag == "comment"
        if self._in_comment:
            return
        attributes = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag in _STRUCTURE_TAGS:
            self._close_cell()
        if tag == "worksheet":
            self._sheet_name = attributes.get("name", "")
        elif tag == "table":
            self.tables.append((self._sheet_name or f"Table {len(self.tables) + 1}", []))
            self._merged_from_above = {}
        elif tag in _ROW_TAGS and self.tables:
            self._rows.append([])
            self._add_merged_cells()
        elif tag in _CELL_TAGS and self.tables and self._rows:
            self._open_cell(attributes)
        elif tag == "data":
            self._is_number = attributes.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        """Close a comment or the open cell."""
        tag = tag.removeprefix("ss:")
        if tag in ("comment", "cell"):
            self._in_comment = False
        if tag in _STRUCTURE_TAGS:
            self._close_cell()

    def handle_data(self, data: str) -> None:
        """Add text to the open cell."""
        if self._text_pieces is not None and not self._in_comment:
            self._text_pieces.append(data)

    def _open_cell(self, attributes: dict[str, str]) -> None:
        row = self._rows[-1]
        # Excel's XML omits empty cells, and gives the next cell its column number.
        while len(row) < _span(attributes, "index", 0) - 1:
            row.append("")
            self._add_merged_cells()
        self._text_pieces = []
        self._is_number = False
        self._column_span = _span(attributes, "colspan", 1 + _span(attributes, "mergeacross", 0))
        self._row_span = _span(attributes, "rowspan", 1 + _span(attributes, "mergedown", 0))

    def _close_cell(self) -> None:
        if self._text_pieces is None:
            return
        text = "".join(self._text_pieces).strip()
        self._text_pieces = None
        value = float(text) if self._is_number and _NUMBER.fullmatch(text) else text
        row = self._rows[-1]
        self._merged_from_above[len(row)] = (len(self._rows) + self._row_span - 1, value)
        row += [value, *[""] * (self._column_span - 1)]
        check_size(self._file_name, len(self._rows), len(row))
        self._add_merged_cells()

    def _add_merged_cells(self) -> None:
        """Extend the latest row by the cells that reach down into it from above."""
        row = self._rows[-1]
        while len(row) in self._merged_from_above:
            last_row, value = self._merged_from_above[len(row)]
            if last_row < len(self._rows):
                return
            row.append(value)
