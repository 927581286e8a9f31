"""Reads tables in HTML, web archives and Excel 2003 XML, which many systems save under the name .xls."""

import email
import re
from html.parser import HTMLParser

from engine.errors import InputError
from engine.importing.files.encodings import decode
from engine.importing.files.grid import Grid, check_size, to_cells
from engine.progress import Progress

_CHUNK = 100_000
_WIDEST = 16384


def is_markup(text: str) -> bool:
    start = text[:2000].lstrip().lower()
    return bool(re.match(r"<(\?xml|!doctype|!--|html|table|head|meta|body|div|style)", start))


def is_web_archive(content: bytes) -> bool:
    head = re.split(rb"\r?\n\r?\n", content[:2000].lstrip(b"\xef\xbb\xbf \r\n"))[0].lower()
    return bool(re.match(rb"[\w-]+:", head)) and b"mime-version:" in head


def web_archive_text(file: str, content: bytes, encoding: str) -> tuple[str, tuple[str, ...]]:
    """Its pages, each decoded as it declares, and any notes on that."""
    texts, notes = [], list[str]()
    for part in email.message_from_bytes(content.lstrip(b"\xef\xbb\xbf \r\n")).walk():
        payload = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(payload, bytes):
            try:
                text, own = decode(file, payload, encoding or part.get_content_charset("").removeprefix("us-ascii"))
            except InputError:
                text, own = decode(file, payload, encoding)  # it declared wrongly
            texts.append(text)
            notes += own
    return "".join(texts), tuple(dict.fromkeys(notes))


def read_markup(file: str, text: str, progress: Progress, notes: tuple[str, ...] = ()) -> list[Grid]:
    parser = _TableParser(file)
    for start in range(0, len(text), _CHUNK):
        progress.update(0.9 * start / len(text), f"Reading {file}")
        parser.feed(text[start : start + _CHUNK])
    parser.close()
    if not any(rows for _, rows in parser.tables):
        raise InputError(f"{file} is a web page or an XML file with no table in it.")
    return [
        Grid(file, name, to_cells(file, rows, progress.part(0.9, 1)), notes=notes)
        for name, rows in parser.tables
        if rows
    ]


class _TableParser(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[list[object]]]] = []
        self._file, self._sheet_name = file, ""
        self._text: list[str] | None = None
        self._is_number = self._in_comment = False
        self._across = self._down = 1
        self._merged_down: dict[int, tuple[int, object]] = {}  # column -> (rows it reaches to, value)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        self._in_comment |= tag == "comment"
        if self._in_comment:
            return
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}

        def whole(name: str, default: int) -> int:
            return min(int(given[name]), _WIDEST) if given.get(name, "").isdecimal() else default

        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self._close_cell()
        if tag == "worksheet":
            self._sheet_name = given.get("name", "")
        elif tag == "table":
            self.tables.append((self._sheet_name or f"Table {len(self.tables) + 1}", []))
            self._merged_down = {}
        elif tag in ("tr", "row") and self.tables:
            self.tables[-1][1].append([])
            self._fill_merged()
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1][1]:
            row = self.tables[-1][1][-1]
            while len(row) < whole("index", 0) - 1:
                row.append("")
                self._fill_merged()
            self._text, self._is_number = [], False
            self._across = whole("colspan", 1 + whole("mergeacross", 0))
            self._down = whole("rowspan", 1 + whole("mergedown", 0))
        elif tag == "data":
            self._is_number = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        self._in_comment &= tag not in ("comment", "cell")
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self._close_cell()

    def handle_data(self, data: str) -> None:
        if self._text is not None and not self._in_comment:
            self._text.append(data)

    def _close_cell(self) -> None:
        if self._text is None:
            return
        text, self._text = "".join(self._text).strip(), None
        value = float(text) if self._is_number and re.fullmatch(r"-?\d+(\.\d+)?([eE][-+]?\d+)?", text) else text
        rows = self.tables[-1][1]
        self._merged_down[len(rows[-1])] = (len(rows) + self._down - 1, value)
        rows[-1] += [value, *[""] * (self._across - 1)]
        check_size(self._file, len(rows), len(rows[-1]))
        self._fill_merged()

    def _fill_merged(self) -> None:
        rows = self.tables[-1][1]
        while (merged := self._merged_down.get(len(rows[-1]))) and merged[0] >= len(rows):
            rows[-1].append(merged[1])
