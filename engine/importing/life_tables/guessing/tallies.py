"""Counts of units in a table with a row per inspection, known by their numbers where the captions say too little."""

import numpy as np

from engine.importing.guessing.survey import Column
from engine.importing.life_tables.codes import life_terms
from engine.importing.life_tables.guessing.cells import captioned, holds_counts


def inspected_beside_findings(columns: list[Column]) -> dict[str, Column | None]:
    """Beside an age and a number inspected, a smaller number is that of the failures, whatever they are called."""
    inspected = captioned(columns, "inspected", but=frozenset({"age", "last_good", "inspection"}))
    age = captioned(columns, "age", "life", "inspection")
    rest = [column for column in columns if column not in (inspected, age)]
    if not (inspected and age and inspected.is_whole and len(rest) == 1 and holds_counts(rest[0])):
        return {}
    is_fewer = not (rest[0].numbers > inspected.numbers).any() and np.nanmax(inspected.numbers) > 1
    is_other = life_terms(rest[0].caption) & {"survived", "censor", "age", "lower", "last_good"}
    return {"count": rest[0], "inspected": inspected} if is_fewer and not is_other else {}


def dwindling_by(failed: Column, columns: list[Column]) -> Column | None:
    """The units at risk: each row has exactly those of the row before, less its failures."""
    for column in columns:
        if column is not failed and column.is_whole and "inspected" not in life_terms(column.caption):
            order = np.lexsort((failed.numbers, -column.numbers))
            lost = np.nan_to_num(failed.numbers[order][:-1])
            if len(set(lost[lost > 0])) > 1 and (np.diff(column.numbers[order]) == -lost).all():
                return column
    return None
