"""Counts the survivors in a table with a row per inspection.

Beside the failures, each row has a second count: the units inspected, at risk, or still running. The rows may follow
the same units, or each row may have other units. That decides how many units are last seen working in each row.
"""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.mapping import SECOND_COUNT_ROLES, Role, Timing
from engine.text import phrases
from engine.text.unifying import factorize_values

_MIN_ROWS_PER_BATCH = 2  # on average; a column with more values than that names rows, and not batches


def second_count_role(reader: ColumnReader) -> Role | None:
    """Return the role of the count beside the failures, or None if the table has no such count."""
    return next(filter(reader.headers, SECOND_COUNT_ROLES), None)


def rows_by_batch(reader: ColumnReader, ages: Floats) -> list[Ints]:
    """Return the rows of each batch of units, in order of age. Rows without an age are in no batch.

    Where an age occurs twice, another column may tell the batches apart, such as a site.
    """
    rows = np.argsort(ages, kind="stable")[: np.count_nonzero(~np.isnan(ages))]
    age_codes = np.unique(ages[rows], return_inverse=True)[1]
    if len(set(age_codes)) == len(rows):
        return [rows]
    numeric_headers = {
        header for role in (Role.AGE, Role.COUNT, *SECOND_COUNT_ROLES) for header in reader.headers(role)
    }
    other_headers = [header for header in reader.table.headers if header not in numeric_headers]
    label_columns = [factorize_values(reader.text(header)[rows])[0] for header in other_headers]
    for labels in sorted(label_columns, key=np.max):  # the column with the fewest labels first
        has_each_age_once_per_label = len(set(labels * len(rows) + age_codes)) == len(rows)
        if has_each_age_once_per_label and len(rows) >= _MIN_ROWS_PER_BATCH * len(set(labels)):
            return [rows[labels == label] for label in np.unique(labels)]
    return [rows]


def follows_same_units(role: Role, ages: Floats, failed: Floats, second_count: Floats, batches: list[Ints]) -> bool:
    """Return whether each row has the units that the row before it left working, or fewer."""
    earlier, later = _consecutive_rows(batches)
    if not len(later) or (ages[earlier] == ages[later]).any():
        return False
    if role == Role.INSPECTED:
        return bool((second_count[later] <= second_count[earlier] - failed[earlier]).all())
    # Counts of withdrawn units may fall too. So the counts must add up exactly, twice or more and more often than not.
    lost = second_count[earlier] - failed[later] - second_count[later]
    exact_steps = np.sum((lost == 0) & (failed[later] > 0))
    return bool((lost >= 0).all() and exact_steps > max(np.sum(lost > 0), 1))


def can_be_same_units(failed: Floats, inspected: Floats) -> bool:
    """Return whether the units of a batch's first inspection are enough for all its later ones."""
    return not _exceeds_units_left(failed, inspected).any()


def survivors_by_row(reader: ColumnReader, role: Role, ages: Floats, failed: Floats, second_count: Floats) -> Floats:
    """Return the units that were last seen working in each row. It is negative where the counts contradict.

    `role` is that of the second count.
    """
    timing = reader.mapping.timing
    batches = rows_by_batch(reader, ages)
    earlier, later = _consecutive_rows(batches)
    are_same_units = timing is not Timing.BEFORE and follows_same_units(role, ages, failed, second_count, batches)
    if role == Role.INSPECTED:
        if (failed > second_count).any() or not (are_same_units or timing is Timing.BETWEEN):
            return second_count - failed
        at_risk = second_count.copy()
        for batch in batches:
            at_risk[batch] = _at_risk_in_batch(reader, batch, failed[batch], second_count[batch])
    elif role == Role.AT_RISK:
        is_counted_before_failures = (second_count[later] == second_count[earlier] - failed[earlier]).all()
        at_risk = second_count + failed if are_same_units and not is_counted_before_failures else second_count
    elif are_same_units:
        at_risk = second_count + failed  # the units still running are counted after the failures of their row
    else:
        return second_count
    if role != Role.AT_RISK:
        units = phrases.counted(sum(at_risk[batch[:1]].sum() for batch in batches), "unit")
        reader.notes.append(f"The rows follow the same {units} from one age to the next, so each is counted once.")
    survivors = at_risk - failed
    survivors[earlier] -= at_risk[later]
    return survivors


def _consecutive_rows(batches: list[Ints]) -> tuple[Ints, Ints]:
    """Return the earlier and the later row of every two rows that follow each other within a batch."""
    return np.concatenate([batch[:-1] for batch in batches]), np.concatenate([batch[1:] for batch in batches])


def _is_batch_size(inspected: Floats) -> bool:
    """Return whether the number inspected never changes. It then includes the units that had failed before."""
    return len(set(inspected)) == 1


def _exceeds_units_left(failed: Floats, inspected: Floats) -> Bools:
    """Return which rows of a batch have more units than the earlier rows left working."""
    units_left = inspected[:1] - (np.cumsum(failed) - failed)
    units_needed = failed if _is_batch_size(inspected) else inspected
    return units_needed > units_left


def _at_risk_in_batch(reader: ColumnReader, batch: Ints, failed: Floats, inspected: Floats) -> Floats:
    """Return the units at risk in each row of a batch that is inspected again and again."""
    is_impossible = _exceeds_units_left(failed, inspected)
    if is_impossible.any():
        row_number = reader.table.row_numbers[batch[is_impossible][0]]
        raise InputError(
            f"Row {row_number} has more units than the earlier inspections left working, so "
            "these are not the same units each time. If each was inspected once, say under Units failed that they "
            "failed at any time before.",
            flag="--failed-when before",
        )
    failed_earlier = np.cumsum(failed) - failed
    if _is_batch_size(inspected):
        return inspected - failed_earlier
    # A unit may miss an inspection. It was still at risk if a later inspection has it.
    accounted_for = np.maximum.accumulate((inspected + failed_earlier)[::-1])[::-1]
    return accounted_for - failed_earlier
