"""Made-up columns, from which each case builds a small log, and the check of how such a log is read."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from engine.errors import InputError
from engine.importing.files.grid import Grid
from engine.importing.importer import ImportHints, import_grids

ROWS = 40
_random = random.Random(1)


def cycle(*values, rows=ROWS):
    return [values[row % len(values)] for row in range(rows)]


def drawn(*values, rows=ROWS):
    """Return the values in an order that has nothing to do with that of any other column."""
    cells = cycle(*values, rows=rows)
    random.Random(repr(values)).shuffle(cells)
    return cells


def partly(cells, share):
    """Return the cells with only this share of them filled."""
    return [cell if row % 10 < 10 * share else "" for row, cell in enumerate(cells)]


def later(dates, **delay):
    return [date + timedelta(**delay) for date in dates]


def clock(dates):
    return [f"{date:%H:%M}" for date in dates]


def days(dates):
    return [f"{date:%Y-%m-%d}" for date in dates]


def per_tag(*values):
    """Return a column in which each tag always has the same value."""
    return [values[int(tag[-1]) % len(values)] for tag in TAGS]


def dates_of_a_year(rows):
    """Return one moment in the daytime of each of so many days."""
    chance = random.Random(rows)
    new_year = datetime(2024, 1, 1, 6)
    return [new_year + timedelta(day, minutes=chance.randrange(720)) for day in sorted(chance.sample(range(360), rows))]


def log_of(rows):
    """Return the two columns that nearly every log has."""
    return {"Date": dates_of_a_year(rows), "Machine": drawn(*(f"P-10{n}" for n in range(1, 9)), rows=rows)}


LOG = log_of(ROWS)
DATES = LOG["Date"]
TAGS = LOG["Machine"]
MINUTES = [_random.randrange(7, 200) for _ in range(ROWS)]
HOURS = [round(minutes / 60, 2) for minutes in MINUTES]
COSTS = [round(_random.uniform(40, 900), 2) for _ in range(ROWS)]
ENDS = [date + timedelta(minutes=minutes) for date, minutes in zip(DATES, MINUTES, strict=True)]
COUNTER = list(range(1, ROWS + 1))
TICKETS = [f"WO-{4100 + 7 * row}" for row in range(ROWS)]
FAULTS = drawn("Bearing", "Leak", "Jam", "Sensor", "Gearbox")

# No word list knows these words. Nor does any know Finnish, in which the cases write headers that must say nothing.
NAMES = ("Mixer", "Oven", "Slicer", "Bagger", "Divider", "Moulder", "Prover", "Cooler", "Sifter", "Wrapper")
JARGON = ("Doffer", "Creel", "Flyer", "Bobbin", "Lappet", "Traveller")
SENTENCES = [f"{name} sounded odd near the {part}".capitalize() for name in NAMES for part in JARGON][:ROWS]


@dataclass
class Workbook:
    """Several sheets, each a dict of columns."""

    sheets: dict
    hidden: tuple = ()


class Case:
    """A table, and the parts of its right reading that matter.

    A role gives its headers, joined by " + ". `asks` and `does_not_ask` name the role of a question, `keeps` and
    `drops` the header of a field, and `sheets` the sheets that are read.
    """

    def __init__(self, table, **expected):
        self.table = table
        self.expected = expected


def as_grid(name, columns, hidden=False):
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return Grid("log.xlsx", name, np.array(rows, dtype=object), hidden=hidden)


def read(table):
    if isinstance(table, Workbook):
        grids = [as_grid(name, columns, name in table.hidden) for name, columns in table.sheets.items()]
    else:
        grids = [as_grid("Log", table)]
    return import_grids(grids, ImportHints()).source


def faults_in_reading(case):
    """Return what the guess makes of the case's table, for each expectation that it does not meet."""
    try:
        source = read(case.table)
    except InputError as refusal:
        return {"refused": str(refusal)}
    asked = [question.role for question in source.open_questions]
    lists = {"asks": asked, "does_not_ask": asked, "keeps": source.mapping.fields, "drops": source.mapping.fields}
    faults = {}
    for key, expected in case.expected.items():
        if key in lists:
            actual = lists[key]
            is_right = (expected in actual) == (key in ("asks", "keeps"))
        else:
            actual = [grid.name for grid in source.grids] if key == "sheets" else source.mapping.columns.get(key, ())
            is_right = " + ".join(actual) == expected
        if not is_right:
            faults[key] = actual
    return faults
