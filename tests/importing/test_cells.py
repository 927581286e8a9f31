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


def swapped(text):
    return text.translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize(
    "write",
    [
        lambda x: f"{x:.2f}",
        lambda x: f"$ {x:,.2f}",
        lambda x: swapped(f"{x:,.2f} €"),
        lambda x: swapped(f"R$ {x:.2f}"),
        lambda x: f"{x:,.2f}".replace(",", "\u202f").replace(".", ","),
        lambda x: f"CHF {x:,.2f}".replace(",", "'"),
        lambda x: f"{abs(x):,.2f}" + "-" * (x < 0),
        lambda x: f"({-x:,.2f})" if x < 0 else f" {x:.2f} ",
        lambda x: f"{x:.12e}",
    ],
)
@pytest.mark.parametrize("mark", ".,")
def test_numbers_read_back(write, mark):
    rng = random.Random(1)
    for _ in range(300):
        value = round(rng.choice([-1, 1]) * 10 ** rng.uniform(-1, 7), 2)
        assert read_number(write(value), mark) == pytest.approx(value)


def test_only_what_reads_both_ways_follows_the_mark():
    assert [read_number(text, ",") for text in ("1.234", "1,234", "0.234", "1.234.567")] == [
        1234,
        1.234,
        0.234,
        1234567,
    ]


@pytest.mark.parametrize("text", ["abc", "1.2.3", "12,34,5", "1-2", "inf", "1e999", "12 apples", "1 2", "٣"])
def test_junk_is_no_number(text):
    with pytest.raises(CellError):
        read_number(text)


@pytest.mark.parametrize(
    "write",
    [
        lambda h, m: f"{h}h{m:02}",
        lambda h, m: f"{h}:{m:02}",
        lambda h, m: f"{h}:{m:02}:00",
        lambda h, m: f"{h} hours {m} min",
        lambda h, m: f"{60 * h + m} min",
        lambda h, m: f"{h // 24}d {h % 24}h {m}m",
        lambda h, m: swapped(f"{h + m / 60:.6f} Std."),
        lambda h, m: timedelta(hours=h, minutes=m),
        lambda h, m: time(h, m) if h < 24 else datetime(1899, 12, 31) + timedelta(hours=h, minutes=m),
    ],
)
def test_durations_read_back(write):
    rng = random.Random(2)
    for _ in range(300):
        hours, minutes = rng.randrange(200), rng.randrange(60)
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
        assert read_date(days + 25569) == pytest.approx(days, abs=1e-7)


@pytest.mark.parametrize(
    "text", ["3. März 2024", "3 de marzo de 2024", "3 mars 2024", "March 3rd, 2024", "2024-03-02 24:00:00"]
)
def test_dates_in_words(text):
    assert read_date(text) == (date(2024, 3, 3) - EPOCH.date()).days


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
        assert math.isfinite(value) or not text.strip("0.,/-: ") or read is read_date


def test_the_whole_column_settles_the_date_order():
    assert settle_date_order(["03/04/2024", "13/04/2024"]) == "dmy"
    assert settle_date_order(["03/04/2024", "04/13/2024 10:00"]) == "mdy"
    assert settle_date_order(["03.04.2024"]) == "dmy"
    for unsettled in (["03/04/2024", "2024-04-13"], ["13/04/2024", "04/13/2024"]):
        with pytest.raises(DateOrderError):
            settle_date_order(unsettled)


def test_names_stay_text():
    cells = [2700049244.0, "007", " a_x000D_\nb ", "#", "n/a", '="0042"']
    assert [read_text(cell) for cell in cells] == ["2700049244", "007", "a b", "", "", "0042"]


def test_units_in_captions():
    captions = ["Downtime (min)", "Durée d'arrêt", "Ausfalldauer [Std]", "Odometer km", "Duration (s)"]
    assert list(map(unit_named_in, captions)) == ["minutes", "", "hours", "km", "seconds"]


def test_the_long_durations_of_an_ods_file():
    assert [read_downtime(cell) for cell in ("PT255H30M00S", "P1DT4H")] == [255.5, 28]


def test_unix_seconds():
    assert EPOCH + timedelta(days=read_date(1_700_006_400.0)) == datetime(2023, 11, 15)


@pytest.mark.parametrize("order", ["dmy", "mdy"])
def test_a_column_at_once_gives_what_its_cells_give_one_by_one(order):
    rng, forms = random.Random(5), ["%Y-%m-%d", "%Y/%m/%dT%H:%M:%S.%f+02:00", "%d.%m.%y %H:%M", "%m/%d/%Y %I:%M %p"]
    moments = [datetime(1950, 1, 1) + timedelta(seconds=rng.uniform(0, 3e9)) for _ in range(3000)]
    dates = [own.strftime(rng.choice(forms)).replace("-1", rng.choice(["-1", "-3"])) for own in moments[500:]]
    numbers = [f"{rng.uniform(-1, 1) * 10 ** rng.randrange(9):.{rng.randrange(12)}f}" for _ in range(3000)]
    mark = "." if order == "mdy" else ","
    junk = ["", "-", "1-2", "1.2.3", "nan", "１２", True, None]
    for column, at_once, one_by_one in (
        ([*moments[:500], *dates, *junk], lambda own: plain_dates(own, order), lambda own: read_date(own, order)),
        (
            [*(own.replace(".", mark) for own in numbers), *junk],
            lambda own: plain_numbers(own, mark),
            lambda own: read_number(own, mark),
        ),
    ):
        found = at_once(np.array(column, dtype=object))
        assert np.isfinite(found).mean() > 0.6
        assert found[np.isfinite(found)].tolist() == pytest.approx(
            [one_by_one(column[n]) for n in np.flatnonzero(np.isfinite(found))], abs=1e-9, rel=0
        )
