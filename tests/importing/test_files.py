"""The same log in other formats, encodings and locales gives the same failures; bad files are named as such."""

import quopri
from zipfile import ZipFile

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from engine.errors import InputError
from engine.importing.files import grid
from engine.importing.files.opening import read_file, read_pasted
from tests.logs import ROOT
from tests.sheets import (
    HEADERS,
    ROWS,
    SORTED_ROWS,
    as_text,
    failures_in,
    imported,
    write_text,
    write_workbook,
    write_xlsb,
    zipped,
)

TABLE = [HEADERS, *ROWS]


def with_decimal_comma(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize("separator", ",;\t|")
def test_encodings_and_separators(tmp_path, encoding, separator):
    assert failures_in(write_text(tmp_path, as_text(TABLE, separator), encoding=encoding)) == SORTED_ROWS


@pytest.mark.parametrize(
    ("headers", "date"),
    [
        (["Technischer Platz", "Störungsbeginn", "Ursache", "Ausfalldauer", "Kosten"], "%d.%m.%Y %H:%M"),
        (["Equipo", "Inicio de avería", "Causa", "Duración de parada", "Coste"], "%d/%m/%Y %H:%M"),
        (["Equipamento", "Início avaria", "Modo de Falha", "Duração da parada", "Custo"], "%d-%m-%y %H:%M"),
        (["Equipement", "Horodatage", "Type de panne", "Durée pannes", "Coût"], "%d/%m/%Y %Hh%M"),
        (["assetnum", "reportdate", "failurecode", "DOWN_TIME", "acttotalcost"], "%m/%d/%Y %I:%M %p"),
    ],
)
def test_languages_and_locales(tmp_path, headers, date):
    assert failures_in(write_text(tmp_path, as_text([headers, *ROWS], ";", date, with_decimal_comma))) == SORTED_ROWS


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_older_workbook_formats(suffix):
    assert failures_in(ROOT / "tests" / "saved" / f"log.{suffix}") == SORTED_ROWS


def test_xlsb_is_read_unless_it_would_exhaust_memory(tmp_path):
    rows = [HEADERS, *([asset, str(date), *rest] for asset, date, *rest in ROWS)]
    assert failures_in(write_xlsb(tmp_path, rows)) == SORTED_ROWS
    with pytest.raises(InputError, match="limit"):
        imported(write_xlsb(tmp_path, rows, extent=(1_048_576, 16_384)))


def test_an_xls_that_is_really_html_or_text(tmp_path):
    rows = "".join("<tr>" + "".join(f"<td><b>{cell}</b>" for cell in row) for row in TABLE).replace("ü", "&uuml;")
    assert failures_in(write_text(tmp_path, f"<html><body><table>{rows}</table>", "a.xls")) == SORTED_ROWS
    assert failures_in(write_text(tmp_path, as_text(TABLE, "\t"), "b.xls", "utf-16")) == SORTED_ROWS


def test_titles_repeated_headers_and_totals(tmp_path):
    rows = [["North plant"], [], HEADERS, *ROWS[:2], [], HEADERS, *ROWS[2:], ["Total", None, None, 42, 18998.75]]
    path = write_workbook(tmp_path, {"Notes": [["Read me"]], "Log": [[None, *row] for row in rows]})
    assert failures_in(path) == SORTED_ROWS
    events = imported(path).dataset.events
    assert events["row"].tolist() == [4, 5, 8, 9, 10, 11]
    assert "totals" in events["left_out"][-1]


def test_a_row_of_units_under_the_headers(tmp_path):
    dataset = imported(write_text(tmp_path, "Date,Downtime,Cost\n,min,€\n2024-01-01,90,５\n")).dataset
    assert [dataset.events[name].tolist() for name in ("row", "downtime", "cost")] == [[3], [1.5], [5]]


def test_one_damaged_byte_does_not_garble_the_other_names(tmp_path):
    (tmp_path / "log.csv").write_bytes(as_text(TABLE).encode() + b"P\xe9,2024-05-01,x,1,1\n")
    assert failures_in(tmp_path / "log.csv")[:5] == SORTED_ROWS


def test_a_merged_name_holds_for_each_row_and_a_merged_cost_counts_once(tmp_path):
    def merge(workbook):
        for cells in ("B2:B3", "B4:B6", "F2:F3"):
            workbook["Log"].merge_cells(cells)

    rows = [[None, *row] for row in (HEADERS, *SORTED_ROWS)]
    failures = failures_in(write_workbook(tmp_path, {"Log": rows}, adjust=merge))
    assert [row[:4] for row in failures] == [row[:4] for row in SORTED_ROWS]
    assert str([row[4] for row in failures[:2]]) == "[310.0, nan]"


def test_a_sheet_per_machine_and_a_file_per_period(tmp_path):
    sheets = {name: [HEADERS[1:], *(row[1:] for row in ROWS if row[0] == name)] for name in ("P-1", "Mühle")}
    assert failures_in(write_workbook(tmp_path, sheets)) == SORTED_ROWS
    first = write_text(tmp_path, as_text([HEADERS, *ROWS[:2]]), "2023.csv")
    second = write_workbook(tmp_path, {"Sheet1": [row[::-1] for row in (HEADERS, *ROWS[2:])]})
    assert failures_in(first, second) == SORTED_ROWS


def test_sheets_named_after_months_are_not_assets(tmp_path):
    path = write_workbook(tmp_path, {"January": [HEADERS[1:], ROWS[0][1:]], "Feb 2024": [HEADERS[1:], ROWS[1][1:]]})
    assert {row[0] for row in failures_in(path)} == {"System"}


def test_a_stray_quote_does_not_swallow_the_rows_after_it(tmp_path):
    path = write_text(tmp_path, 'Asset,Date,Remarks\nA,2024-01-01,"3 hose\nA,2024-01-02,ok\nA,2024-01-03,"a, b"\n')
    assert imported(path).dataset.events["description"].tolist() == ['"3 hose', "ok", "a, b"]


def test_a_stray_value_in_the_last_cell_is_passed_over(tmp_path):
    path = write_workbook(tmp_path, {"Log": TABLE}, adjust=lambda book: book["Log"].cell(1048576, 16384, "x"))
    assert failures_in(path) == SORTED_ROWS
    assert "XFD1048576" in imported(path).dataset.notes[0]


def test_an_ods_that_would_exhaust_memory_is_refused(tmp_path):
    content = (
        '<table:table><table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>'
        '<table:table-row><table:table-cell table:number-columns-repeated="16000"/>'
        '<table:table-cell office:value-type="float"/></table:table-row></table:table>'
    )
    (tmp_path / "far.ods").write_bytes(zipped({"content.xml": content}))
    with pytest.raises(InputError, match="limit"):
        imported(tmp_path / "far.ods")


def test_too_many_rows_are_refused(tmp_path):
    with pytest.raises(InputError, match="1,000,000 rows"):
        imported(write_text(tmp_path, "Age\n" + "1\n" * (grid.MAX_DATA_ROWS + 200)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \r\n,,\r\n", "empty"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)) * 9, "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"\xd0\xcf\x11\xe0" + bytes(600) + bytes.fromhex("0908100000060500" + "00" * 12 + "2f003600"), "password"),
        (zipped({"META-INF/manifest.xml": "<manifest:encryption-data/>", "content.xml": b"\xfe\x81"}), "password"),
        (b"Asset,Date\n", "no rows"),
        (b"Name,Colour\nAnn,red\n", "No column of dates or ages"),
    ],
    ids=range(10),
)
def test_bad_files_are_named_as_such(tmp_path, content, message):
    (tmp_path / "log.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=message):
        imported(tmp_path / "log.xlsx")


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        imported(tmp_path / "gone.csv")


def assets_in(path, **hints):
    return imported(path, **hints).dataset.events["asset"].tolist()


def test_a_comment_in_excel_2003_xml_is_not_part_of_its_cell(tmp_path):
    comment = '<Comment ss:Author="x"><ss:Data><Font>check this</Font></ss:Data></Comment>'
    rows = [("Asset", "Date"), ("P-1", "2024-01-05")]
    body = "".join(
        f"<Row><Cell><Data>{asset}</Data>{comment}</Cell><Cell><Data>{date}</Data></Cell></Row>" for asset, date in rows
    )
    text = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Log"><Table>{body}</Table></Worksheet></Workbook>'
    assert assets_in(write_text(tmp_path, text, "log.xls")) == ["P-1"]


@pytest.mark.parametrize("wrapping", ["8bit", "quoted-printable", "meta"])
def test_a_declared_charset_is_used(tmp_path, wrapping):
    page = "<table><tr><td>Asset<td>Date<tr><td>Щит<td>2024-01-05</table>".encode("koi8-r")
    if wrapping == "meta":
        head = '<meta charset="koi8-r">'
    else:
        head = f"MIME-Version: 1.0\nContent-Transfer-Encoding: {wrapping}\n"
        head += 'Content-Type: text/html; charset="koi8-r"\n\n'
    if wrapping == "quoted-printable":
        page = quopri.encodestring(page)
    (tmp_path / "log.xls").write_bytes(head.encode() + page)
    assert assets_in(tmp_path / "log.xls") == ["Щит"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Hűtőgép", "Szivattyú", "Törőmű"]),
        ("cp1250", ["Keverő", "Adagoló", "Prés"]),
        ("cp1250", ["Sprężarka", "Młyn", "Przenośnik"]),
        ("cp1254", ["Soğutucu", "Kırıcı", "Taşıyıcı"]),
        ("cp1251", ["Насос северный", "Вентилятор", "Дробилка главная"]),
        ("cp932", ["①号ポンプ", "髙速コンベア", "送風機の軸受が故障しました"]),
    ],
)
def test_other_code_pages_are_recognised_and_noted(tmp_path, encoding, names):
    text = "Asset,Date\n" + "".join(f"{name},2024-01-{day:02}\n" for day, name in enumerate(names * 4, 1))
    dataset = imported(write_text(tmp_path, text, encoding=encoding)).dataset
    assert dataset.events["asset"].tolist() == names * 4
    assert encoding in dataset.notes[0]


def test_portuguese_is_not_taken_for_hungarian(tmp_path):
    path = write_text(tmp_path, "Asset,Date\nPortões,2024-01-01\nVálvula,2024-01-02\n", encoding="cp1252")
    assert assets_in(path) == ["Portões", "Válvula"]


def test_an_error_value_that_is_newer_than_the_reader_is_an_empty_cell(tmp_path):
    path = write_workbook(tmp_path, {"Log": [HEADERS, [*ROWS[0][:4], "#REF!"], *ROWS[1:]]})
    with ZipFile(path) as archive:
        members = {name: archive.read(name).replace(b"#REF!", b"#SPILL!") for name in archive.namelist()}
    path.write_bytes(zipped(members))
    dataset = imported(path).dataset
    assert str(dataset.events["cost"][:2].tolist()) == "[nan, 310.0]"
    assert "1 cell with an Excel error" in dataset.notes[0]


def test_long_durations_in_a_1904_workbook(tmp_path):
    def adjust(workbook):
        workbook.epoch = CALENDAR_MAC_1904
        for row, hours in enumerate((1.5, 24, 50.25), 2):
            workbook["Log"].cell(row, 4, hours / 24).number_format = "h:mm"

    events = imported(write_workbook(tmp_path, {"Log": TABLE[:4]}, adjust=adjust)).dataset.events
    assert events["downtime"].tolist() == pytest.approx([1.5, 24, 50.25])


@pytest.mark.parametrize(
    ("text", "first_row"),
    [("12,5\n13,75\n", ["12,5"]), ("a, b\t1,5\nc, d\t2,5\n", ["a, b", "1,5"]), ("Asset,Age\nA,5\n", ["Asset", "Age"])],
)
def test_the_clipboard_prefers_tabs(text, first_row):
    assert read_pasted(text)[0].cells[0].tolist() == first_row


@pytest.mark.parametrize(
    "odd_line", ['a,"b, ""c""",d', "", "short", ' x, "y",z,more', 'a,"stray,c', 'a,"two\nlines",c']
)
def test_a_long_text_file_is_split_like_a_short_one(tmp_path, odd_line):
    def rows(repeats):
        text = f"A,B,C\r\n{odd_line}\r\n" + "NA,null,007\r\n" * repeats
        return [[cell for cell in row if cell != ""] for row in read_file(write_text(tmp_path, text))[0].cells]

    long_file = rows(30_000)
    assert long_file[:5] == rows(3)
    assert len(long_file) == 30_002
