"""Look-alikes of real logs, with headers blanked or columns shuffled: never silently wrong.

With its headers, a log must be read right or asked about. Without them, there is no string of guessed questions, so it
is enough that a right choice is on offer.
"""

import json
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from engine.errors import InputError
from engine.importing.files.grid import Grid
from engine.importing.files.opening import read_file
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.header_rows import unique_headers
from engine.importing.importer import ImportHints, import_grids
from engine.importing.table import make_table
from tests.logs import SHARED, shared_file

KEY = SHARED / "field" / "key.json"
ENTRIES = [entry for entry in json.loads(KEY.read_bytes()) if entry.get("score", True)] if KEY.exists() else []
SAMPLED_ROWS = 700
BEYOND_THE_VALUES = {  # logs in which only the headers can show a right choice
    "en_shift_breakdowns.xlsx": "only the headers say that the downtime is the sum of two columns",
}
ROLE_OF_TOTAL = ("type", "asset", "downtime", "cost")


class Reading(NamedTuple):
    wrong_roles: set  # those that differ from the key
    asked_roles: set
    offered_roles: set  # those that one click puts right
    totals: tuple  # one for each of ROLE_OF_TOTAL
    columns: dict


def folded(headers):
    return {" ".join(header.split()).casefold() for header in headers}


def totals(dataset):
    failed = dataset.events.take(dataset.usable & dataset.is_failure)
    return len(failed), len(set(failed["asset"])), np.nansum(failed["downtime"]), np.nansum(failed["cost"])


def read(entry, true_headers, cells, written_headers):
    """Return how the cells are read under the written headers. The key knows the columns by their true ones."""
    sheet = np.vstack([np.array(written_headers, dtype=object), cells])
    imported = import_grids([Grid("log", "log", sheet)], ImportHints())
    mapping = imported.source.mapping
    true_header_of = dict(zip(unique_headers(written_headers), true_headers, strict=True))

    def is_right(role, headers):
        chosen = [true_header_of.get(header, header) for header in headers]
        if role == "start":
            chosen = chosen[:1]  # the key leaves out the time of day
        return folded(chosen) in map(folded, entry["roles"][role])

    choices = imported.source.choices
    wrong_roles = {role for role in entry["roles"] if not is_right(role, mapping.columns.get(role, ()))}
    offered_roles = {
        role for role in entry["roles"] if any(is_right(role, headers) for headers in [(), *choices.get(role, ())])
    }
    asked_roles = {question.role for question in imported.source.open_questions}
    return Reading(wrong_roles, asked_roles, offered_roles, totals(imported.dataset), mapping.columns)


def roles_with_other_totals(reading, original):
    """Return the roles whose total has changed. With other rows or assets in doubt, the totals cannot be compared."""
    if (reading.wrong_roles | reading.asked_roles) & {"type", "asset", "start"}:
        return set()
    differs = ~np.isclose(reading.totals, original.totals, rtol=0.02)
    return {role for role, has_changed in zip(ROLE_OF_TOTAL, differs, strict=True) if has_changed}


@cache
def sampled_log(file):
    """Return the headers of a log, and the cells of some of its rows."""
    table = make_table(choose_sheets(read_file(shared_file(f"field/{file}"))).chosen)
    rows = np.sort(np.random.default_rng(1).permutation(len(table))[:SAMPLED_ROWS])
    return table.headers, np.column_stack([table.columns[header][rows] for header in table.headers])


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_never_silently_wrong(entry):
    headers, cells = sampled_log(entry["file"])
    original = read(entry, headers, cells, headers)
    assert original.wrong_roles <= original.asked_roles
    assert set(entry["asks"]) <= original.asked_roles

    order = np.random.default_rng(1).permutation(len(headers))
    shuffled_headers = [headers[index] for index in order]
    shuffled = read(entry, shuffled_headers, cells[:, order], shuffled_headers)
    assert shuffled.wrong_roles | roles_with_other_totals(shuffled, original) <= shuffled.asked_roles, shuffled.columns
    assert set(entry["asks"]) <= shuffled.asked_roles


def with_expected_failure(entry):
    reason = BEYOND_THE_VALUES.get(entry["file"])
    return pytest.param(
        entry, id=entry["file"], marks=[pytest.mark.xfail(reason=reason, strict=True)] if reason else []
    )


@pytest.mark.parametrize("entry", [with_expected_failure(entry) for entry in ENTRIES])
def test_without_headers_a_right_choice_is_offered_or_asked_for(entry):
    headers, cells = sampled_log(entry["file"])
    try:
        blanked = read(entry, headers, cells, [""] * len(headers))
    except InputError as refusal:
        assert refusal.flag.startswith("--")  # noqa: PT017 - it may also be read
    else:
        assert blanked.wrong_roles <= blanked.asked_roles | blanked.offered_roles, blanked.columns
