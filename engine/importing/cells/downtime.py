"""Reads downtime in hours, and works out the unit of its bare numbers."""

import numpy as np

from engine.arrays import Floats, Texts
from engine.importing.cells import values
from engine.importing.cells.columns import ColumnReader
from engine.log.dataset import HOURS_PER_UNIT
from engine.text import phrases
from engine.text.unifying import factorize_values

_CLOSE_ENOUGH = 0.7  # the share of rows in which a duration has to equal end minus start


def read_downtime(reader: ColumnReader, elapsed: Floats) -> Floats:
    """Where it is missing or 0, `elapsed` (end minus start) stands in."""
    captions, mapping = reader.captions("downtime"), reader.mapping
    unit = mapping.downtime_unit or unit_in_captions(captions)

    def read_as(unit: str) -> Floats:
        return reader.amounts(
            "downtime", lambda cell, mark: values.read_downtime(cell, unit, mark), HOURS_PER_UNIT[unit]
        )

    hours = read_as(unit or "hours")
    if reader.captions("unit") and not mapping.downtime_unit:
        codes, written = factorize_values(reader.names("unit"))
        units = [values.unit_named_in(text) for text in written]
        for own in set(units) & HOURS_PER_UNIT.keys():
            hours = np.where((np.array(units) == own)[codes], read_as(own), hours)
    elif unit and not mapping.downtime_unit and not mapping.as_version_1:
        if (true := unit_that_matches(hours / HOURS_PER_UNIT[unit], elapsed)) and not unit_that_matches(
            hours, elapsed, "hours"
        ):
            reader.notes.append(f"'{captions[0]}' is read as {true}, since that is what its starts and ends give.")
            hours = read_as(true)
    elif not unit and (both := (hours > 0) & (elapsed > 0)).any():
        ratio = np.median(elapsed[both] / hours[both])
        matching = [own for own, size in HOURS_PER_UNIT.items() if own != "hours" and 0.8 < ratio / size < 1.25]
        hours = read_as(matching[0]) if matching else hours
    elif not unit and (hours > 0).any() and not np.allclose(hours, read_as("minutes"), equal_nan=True):
        reader.notes.append(f"'{captions[0]}' names no unit that is known here, so its numbers are read as hours.")
    stands_in = ~(hours > 0) & (elapsed > 0)
    if stands_in.any() and (hours > 0).any():
        rows = phrases.counted(stands_in.sum(), "row")
        reader.notes.append(f"In {rows} '{captions[0]}' is blank or 0, so the downtime is from the start to the end.")
    if not (elapsed[elapsed > 0] % 24).any():
        stands_in |= np.isnan(hours) & (elapsed == 0)  # in whole days, 0 is a stop that ended on the same day
    return np.where(stands_in, elapsed, hours)


def longest_cause(reader: ColumnReader) -> Texts:
    """In a log with a column of hours per cause: for each row, the caption of the column that has most."""
    captions = reader.captions("downtime")
    hours = np.nan_to_num(
        [
            reader.numbers(own, lambda cell, mark: values.read_downtime(cell, "hours", mark), "downtime")
            for own in captions
        ]
    )
    if mixed := int(np.count_nonzero((hours > 0).sum(axis=0) > 1)):
        reader.notes.append(
            f"Where several causes have hours, in {phrases.counted(mixed, 'row')}, all the hours go to the longest."
        )
    by_name = np.argsort(captions)  # so that a tie does not depend on the order of the columns
    names = np.array(captions, dtype=object)[by_name]
    return np.where(hours.max(axis=0) > 0, names[hours[by_name].argmax(axis=0)], "")


def unit_in_captions(captions: list[str] | tuple[str, ...]) -> str:
    named = next(filter(None, map(values.unit_named_in, captions)), "")
    return named if named in HOURS_PER_UNIT else ""


def unit_that_matches(numbers: Floats, elapsed: Floats, *units: str) -> str:
    """The unit in which these numbers equal end minus start, or ""."""
    both = (numbers > 0) & (elapsed > 0)
    for unit in (units or ("hours", "minutes", "days", "seconds")) if both.any() else ():
        gap = np.abs(numbers[both] * HOURS_PER_UNIT[unit] - elapsed[both])
        if np.mean(gap <= 0.05 * elapsed[both] + 0.02 * (elapsed[both] > 0.1)) >= _CLOSE_ENOUGH:
            return unit
    return ""
