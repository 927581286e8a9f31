"""Look-alikes of real logs, with headers blanked or columns shuffled: right or asked, never silently wrong."""

import json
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
ROLE_OF_TOTAL = ("type", "asset", "downtime", "cost")


class Reading(NamedTuple):
    wrong_roles: set  # those that differ from the key
    asked_roles: set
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
    wrong_roles = set()
    for role, right_choices in entry["roles"].items():
        chosen = [true_header_of[header] for header in mapping.columns.get(role, ())]
        if role == "start":
            chosen = chosen[:1]  # the key leaves out the time of day
        if folded(chosen) not in map(folded, right_choices):
            wrong_roles.add(role)
    asked_roles = {question.role for question in imported.source.open_questions}
    return Reading(wrong_roles, asked_roles, totals(imported.dataset), mapping.columns)


def roles_with_other_totals(reading, original):
    """Return the roles whose total has changed. With other rows or assets in doubt, the totals cannot be compared."""
    if (reading.wrong_roles | reading.asked_roles) & {"type", "asset", "start"}:
        return set()
    differs = ~np.isclose(reading.totals, original.totals, rtol=0.02)
    return {role for role, has_changed in zip(ROLE_OF_TOTAL, differs, strict=True) if has_changed}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_never_silently_wrong(entry):
    table = make_table(choose_sheets(read_file(shared_file(f"field/{entry['file']}"))).chosen)
    headers = table.headers
    rng = np.random.default_rng(1)
    rows = np.sort(rng.permutation(len(table))[:SAMPLED_ROWS])
    cells = np.column_stack([table.columns[header][rows] for header in headers])
    original = read(entry, headers, cells, headers)
    assert original.wrong_roles <= original.asked_roles
    assert set(entry["asks"]) <= original.asked_roles

    variants = {"blanked": (headers, cells, [""] * len(headers))}
    for number in range(2):
        order = rng.permutation(len(headers))
        shuffled = [headers[index] for index in order]
        variants[f"shuffled {number}"] = (shuffled, cells[:, order], shuffled)
    for name, variant in variants.items():
        try:
            reading = read(entry, *variant)
        except InputError as refusal:
            assert name == "blanked"
            assert "--" in str(refusal)  # noqa: PT017 - it may also be read
            continue
        wrong_roles = reading.wrong_roles | roles_with_other_totals(reading, original)
        assert wrong_roles <= reading.asked_roles, (name, reading.columns)
        assert set(entry["asks"]) <= reading.asked_roles, (name, reading.columns)
