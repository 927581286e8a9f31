"""Look-alikes of real logs, with captions blanked or columns shuffled: right or asked, never silently wrong."""

import json

import numpy as np
import pytest

from engine.errors import InputError
from engine.importing.files.grid import Grid
from engine.importing.files.opening import read_file
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.header_rows import unique_captions
from engine.importing.importer import ImportHints, import_grids
from engine.importing.table import make_table
from tests.logs import SHARED, shared_file

KEY = SHARED / "field" / "key.json"
ENTRIES = [entry for entry in json.loads(KEY.read_bytes()) if entry.get("score", True)] if KEY.exists() else []
SAMPLED_ROWS = 700
ROLE_OF_TOTAL = ("type", "asset", "downtime", "cost")


def plain(captions):
    return {" ".join(caption.split()).casefold() for caption in captions}


def totals(dataset):
    failed = dataset.events.take(dataset.usable & dataset.is_failure)
    return len(failed), len(set(failed["asset"])), np.nansum(failed["downtime"]), np.nansum(failed["cost"])


def read(entry, captions, cells, written):
    """What differs from the key, the roles in doubt, and the totals. `written` is the row of captions in the sheet."""
    imported = import_grids([Grid("log", "log", np.vstack([np.array(written, dtype=object), cells]))], ImportHints())
    true = dict(zip(unique_captions(written), captions, strict=True))
    wrong = set()
    for role, choices in entry["roles"].items():
        chosen = [true[own] for own in imported.source.mapping.captions(role)][: 1 if role == "start" else None]
        wrong |= set() if plain(chosen) in map(plain, choices) else {role}
    return wrong, {doubt.role for doubt in imported.source.doubts}, totals(imported.dataset), imported.source.mapping


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_never_silently_wrong(entry):
    table = make_table(choose_sheets(read_file(shared_file(f"field/{entry['file']}"))).chosen)
    rng, captions = np.random.default_rng(1), table.captions
    rows = np.sort(rng.permutation(len(table))[:SAMPLED_ROWS])
    cells = np.column_stack([table.columns[caption][rows] for caption in captions])
    wrong, asked, expected, _ = read(entry, captions, cells, captions)
    assert wrong <= asked >= set(entry["asks"])

    variants = {"blanked": (captions, cells, [""] * len(captions))}
    for number in range(2):
        order = rng.permutation(len(captions))
        variants[f"shuffled {number}"] = (shuffled := [captions[index] for index in order], cells[:, order], shuffled)
    for name, variant in variants.items():
        try:
            wrong, doubted, found, mapping = read(entry, *variant)
        except InputError as refusal:
            assert (name, "--" in str(refusal)) == ("blanked", True)  # noqa: PT017 - it may also be read
            continue
        if not (wrong | doubted) & {"type", "asset", "start"}:
            differing = ~np.isclose(found, expected, rtol=0.02)
            wrong |= {role for role, differs in zip(ROLE_OF_TOTAL, differing, strict=True) if differs}
        assert wrong <= doubted >= set(entry["asks"]), (name, mapping.columns)
