"""Seeded property tests: a value written in any known way reads back the same, and junk never reads at all."""

import math
import random
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from engine.importing.cells.bulk import plain_dates, plain_numbers
from engine.importing.cells.dates import DateOrderError, read_date, read_time_of_day, settle_date_order
from engine.importing.cells.values import CellError, read_downtime, read_number, read_text, unit_named_in

EPOCH = datetime(1970, 1, 1)
EXCEL_SERIAL_OF_EPOCH = 25569
JUNK = ["", "-", "1-2", "1.2.3", "nan", "１２", True, None]


def with_decimal_comma(text):
    return text.translate(str.maketrans(",.", ".,"))


def as_excel_duration(hours, minutes):
    if hours < 24:
        return time(hours, minutes)
    return datetime(1899, 12, 31) + timedelta(hours=hours, minutes=minutes)


def assert_column_reads_like_its_cells(cells, read_column, read_cell, convention):
    values = read_column(np.array(cells, dtype=object), convention)
    is_read = np.isfinite(values)
    assert is_read.mean() > 0.6
    one_by_one = [read_cell(cells[row], convention) for row in np.flatnonzero(is_read)]
    assert values[is_read].tolist() == pytest.approx(one_by_one, abs=1e-9, rel=0)


@pytest.mark.parametrize(
    "write",
    [
        lambda number: f"{number:.2f}",
        lambda number: f"$ {number:,.2f}",
        lambda number: with_decimal_comma(f"{number:,.2f} €"),
        lambda number: with_decimal_comma(f"R$ {number:.2f}"),
        lambda number: f"{number:,.2f}".replace(",", "\u202f").replace(".", ","),
        lambda number: f"CHF {number:,.2f}".replace(",", "'"),
        lambda number: f"{-number:,.2f}-" if number < 0 else f"{number:,.2f}",
        lambda number: f"({-number:,.2f})" if number < 0 else f" {number:.2f} ",
        lambda number: f"{number:.12e}",
    ],
)
@pytest.mark.parametrize("mark", ".,")
def test_numbers_read_back(write, mark):
    rng = random.Random(1)
    for _ in range(300):
        value = round(rng.choice([-1, 1]) * 10 ** rng.uniform(-1, 7), 2)
        assert read_number(write(value), mark) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "number"), [("1.234", 1234), ("1,234", 1.234), ("0.234", 0.234), ("1.234.567", 1234567)]
)
def test_only_an_ambiguous_number_follows_the_decimal_mark(text, number):
    assert read_number(text, ",") == number


@pytest.mark.parametrize("text", ["abc", "1.2.3", "12,34,5", "1-2", "inf", "1e999", "12 apples", "1 2", "٣"])
def test_junk_is_no_number(text):
    with pytest.raises(CellError):
        read_number(text)


@pytest.mark.parametrize(
    "write",
    [
        lambda hours, minutes: f"{hours}h{minutes:02}",
        lambda hours, minutes: f"{hours}:{minutes:02}",
        lambda hours, minutes: f"{hours}:{minutes:02}:00",
        lambda hours, minutes: f"{hours} hours {minutes} min",
        lambda hours, minutes: f"{60 * hours + minutes} min",
        lambda hours, minutes: f"{hours // 24}d {hours % 24}h {minutes}m",
        lambda hours, minutes: with_decimal_comma(f"{hours + minutes / 60:.6f} Std."),
        lambda hours, minutes: timedelta(hours=hours, minutes=minutes),
        as_excel_duration,
    ],
)
def test_durations_read_back(write):
    rng = random.Random(2)
    for _ in range(300):
        hours = rng.randrange(200)
        minutes = rng.randrange(60)
        assert read_downtime(write(hours, minutes)) == pytest.approx(hours + minutes / 60, abs=1e-5)


@pytest.mark.parametrize(
    ("form", "order"),
    [
        ("%Y-%m-%dT%H:%M:00+02:00", "dmy"),
        ("%Y/%m/%d %H:%M", "mdy"),
        ("%d.%m.%Y %H:%M:%S", "dmy"),
        ("%d/%m/%y %Hh%M", "dmy"),
        ("%m/%d/%Y %I:%M %p", "mdy"),
        ("%d-%b-%y %H:%M", "mdy"),
        ("%A, %B %d, %Y at %H:%M", "dmy"),
        ("%Y%m%d%H%M%S", "dmy"),
    ],
)
def test_dates_read_back(form, order):
    rng = random.Random(3)
    for _ in range(300):
        moment = datetime(1985, 1, 1) + timedelta(minutes=rng.randrange(22_000_000))
        days = (moment - EPOCH) / timedelta(days=1)
        assert read_date(moment.strftime(form), order) == pytest.approx(days, abs=1e-7)
        assert read_date(days + EXCEL_SERIAL_OF_EPOCH) == pytest.approx(days, abs=1e-7)


@pytest.mark.parametrize(
    "text", ["3. März 2024", "3 de marzo de 2024", "3 mars 2024", "March 3rd, 2024", "2024-03-02 24:00:00"]
)
def test_dates_in_words(text):
    assert read_date(text) == (date(2024, 3, 3) - EPOCH.date()).days


@pytest.mark.parametrize("text", ["3.4.2024 14.30", "03/04/2024, 14.30.00", "3.4.2024 klo 14.30", "2024-04-03 14.30"])
def test_a_time_with_dots_after_a_date(text):
    assert read_date(text) == pytest.approx((datetime(2024, 4, 3, 14, 30) - EPOCH) / timedelta(days=1), abs=1e-7)


@pytest.mark.parametrize("cell", ["2024-02-30", "last week", "31/12/9999", "12/2024", 17.0, "5/5/2024 25:00", time(3)])
def test_junk_is_no_date(cell):
    with pytest.raises(CellError):
        read_date(cell)


@pytest.mark.parametrize("read", [read_number, read_downtime, read_date, read_time_of_day])
def test_any_text_gives_a_finite_value_a_blank_or_a_cell_error(read):
    rng = random.Random(4)
    for _ in range(4000):
        text = "".join(rng.choices("0011223456789..,,::--//  hTe$²(m", k=rng.randrange(1, 18)))
        try:
            value = read(text)
        except CellError:
            continue
        may_be_blank = not text.strip("0.,/-: ") or read is read_date
        assert math.isfinite(value) or may_be_blank


def test_the_whole_column_settles_the_date_order():
    assert settle_date_order(["03/04/2024", "13/04/2024"]) == "dmy"
    assert settle_date_order(["03/04/2024", "04/13/2024 10:00"]) == "mdy"
    assert settle_date_order(["03.04.2024"]) == "dmy"


@pytest.mark.parametrize(
    "cells", [["03/04/2024", "2024-04-13"], ["13/04/2024", "04/13/2024"]], ids=["no evidence", "both orders"]
)
def test_a_date_order_that_the_column_does_not_settle_is_asked_about(cells):
    with pytest.raises(DateOrderError):
        settle_date_order(cells)


def test_names_stay_text():
    cells = [2700049244.0, "007", " a_x000D_\nb ", "#", "n/a", '="0042"']
    assert [read_text(cell) for cell in cells] == ["2700049244", "007", "a b", "", "", "0042"]


def test_units_in_headers():
    headers = ["Downtime (min)", "Durée d'arrêt", "Ausfalldauer [Std]", "Odometer km", "Duration (s)"]
    assert list(map(unit_named_in, headers)) == ["minutes", "", "hours", "km", "seconds"]


def test_the_long_durations_of_an_ods_file():
    assert [read_downtime(cell) for cell in ("PT255H30M00S", "P1DT4H")] == [255.5, 28]


def test_unix_seconds():
    assert EPOCH + timedelta(days=read_date(1_700_006_400.0)) == datetime(2023, 11, 15)


@pytest.mark.parametrize("order", ["dmy", "mdy"])
def test_a_column_of_dates_reads_like_its_cells(order):
    rng = random.Random(5)
    forms = ["%Y-%m-%d", "%Y/%m/%dT%H:%M:%S.%f+02:00", "%d.%m.%y %H:%M", "%m/%d/%Y %I:%M %p"]
    moments = [datetime(1950, 1, 1) + timedelta(seconds=rng.uniform(0, 3e9)) for _ in range(3000)]
    texts = []
    for moment in moments[500:]:
        text = moment.strftime(rng.choice(forms))
        texts.append(text.replace("-1", rng.choice(["-1", "-3"])))  # makes some days and months impossible
    assert_column_reads_like_its_cells([*moments[:500], *texts, *JUNK], plain_dates, read_date, order)


@pytest.mark.parametrize("mark", ".,")
def test_a_column_of_numbers_reads_like_its_cells(mark):
    rng = random.Random(5)
    texts = []
    for _ in range(3000):
        number = rng.uniform(-1, 1) * 10 ** rng.randrange(9)
        decimals = rng.randrange(12)
        texts.append(f"{number:.{decimals}f}".replace(".", mark))
    assert_column_reads_like_its_cells([*texts, *JUNK], plain_numbers, read_number, mark)
