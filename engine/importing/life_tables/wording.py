"""Says which value of a table meant which."""

from engine.arrays import Texts
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify
from engine.importing.life_tables.cohorts import role_beside
from engine.importing.life_tables.marks import marked_bounds
from engine.importing.life_tables.strays import type_values
from engine.importing.mapping import Layout
from engine.report import phrases
from engine.text.names import unify

_MEANINGS = {
    "failure": "failed",
    "before": "failed before",
    "between": "failed between",
    "running": "still running",
    "preventive": "taken out unfailed",
    "ignore": "left out",
}


def _meaning_of(lower: str, upper: str) -> str:
    return "running" if not upper else "before" if not lower else "failure" if lower == upper else "between"


def coding_in_words(reader: ColumnReader, kinds: Texts) -> str:
    """'F = failed, C = still running', or "" where the captions say it all. `kinds` are those of the records."""
    mapping, values = reader.mapping, {meaning: list[str]() for meaning in _MEANINGS}
    if mapping.last_row_ends and mapping.layout is not Layout.LIVES:
        return "each asset's last row = its end"
    if mapping.captions("type"):
        codes, names = unify(type_values(reader))
        for value, verdict in classify((*names, *[""] * bool((codes < 0).any())), mapping).items():
            meaning = verdict.meaning
            if meaning == "running" and mapping.layout is Layout.LIVES and reader.dated:
                own_kinds = set(kinds[codes == (names.index(value) if value else -1)])
                meaning = own_kinds.pop() if len(own_kinds) == 1 else meaning  # a date of removal overrules it
            values.get(meaning, []).append(phrases.shortened(value, 20) or "blank")
    elif mapping.captions("age"):
        for cell in reader.table.distinct(reader.captions("age")[0])[1][:2000]:
            if (bounds := marked_bounds(cell)) and not (own := values[_meaning_of(*bounds)]):
                own.append(cell.strip())
        if mapping.captions("last_good") and not any(values.values()) and not role_beside(reader):
            values["running"].append(f"no {phrases.shortened(mapping.captions('age')[0], 20)}")
    return ", ".join(
        f"{phrases.listing(own, 3, 'or')} = {_MEANINGS[meaning]}" for meaning, own in values.items() if own
    )
