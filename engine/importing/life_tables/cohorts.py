"""Tables with a row per inspection: whether the same units come again in each row, and how many leave after each."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.mapping import COUNTS_BESIDE, Timing
from engine.report import phrases
from engine.text.names import distinct


def role_beside(reader: ColumnReader) -> str:
    return next(filter(reader.captions, COUNTS_BESIDE), "")


def batches(reader: ColumnReader, ages: Floats) -> list[Ints]:
    """The rows of each batch, by age. Where ages come again, another column tells the batches apart, such as a site."""
    rows = np.argsort(ages, kind="stable")[: np.count_nonzero(~np.isnan(ages))]
    age = np.unique(ages[rows], return_inverse=True)[1]
    if len(set(age)) < len(rows):
        numbers = {own for role in ("age", "count", *COUNTS_BESIDE) for own in reader.captions(role)}
        labels = (distinct(reader.text(own)[rows])[0] for own in reader.table.captions if own not in numbers)
        for codes in sorted(labels, key=np.max):
            if len(set(codes * len(rows) + age)) == len(rows) >= 2 * len(set(codes)):
                return [rows[codes == code] for code in np.unique(codes)]
    return [rows]


def are_the_same_units(role: str, ages: Floats, failed: Floats, others: Floats, rows: list[Ints]) -> bool:
    """Whether each row has those that the row before left working, or fewer."""
    earlier, later = _steps(rows)
    if not len(later) or (ages[earlier] == ages[later]).any():
        return False
    if role == "inspected":
        return bool((others[later] <= others[earlier] - failed[earlier]).all())
    # Numbers of units withdrawn may dwindle too, so these have to add up exactly more often than not.
    lost = others[earlier] - failed[later] - others[later]
    return bool((lost >= 0).all() and np.sum((lost == 0) & (failed[later] > 0)) > max(np.sum(lost > 0), 1))


def survivors_by_row(reader: ColumnReader, ages: Floats, failed: Floats, others: Floats) -> Floats:
    """The units that were seen working for the last time in each row. Negative where the counts contradict."""
    role, timing, rows = role_beside(reader), reader.mapping.timing, batches(reader, ages)
    earlier, later = _steps(rows)
    is_repeated = timing is not Timing.BEFORE and are_the_same_units(role, ages, failed, others, rows)
    if role == "inspected":
        if (failed > others).any() or not (is_repeated or timing is Timing.BETWEEN):
            return others - failed
        at_risk = others.copy()
        for own in rows:
            at_risk[own] = _working_before(reader, own, failed[own], others[own])
    elif role == "at_risk" and not (is_repeated and (others[later] != others[earlier] - failed[earlier]).any()):
        at_risk = others
    elif is_repeated:  # counted after the failures of its row
        at_risk = others + failed
    else:
        return others
    if role != "at_risk":
        units = phrases.counted(sum(at_risk[own[:1]].sum() for own in rows), "unit")
        reader.notes.append(f"The rows follow the same {units} from one age to the next, so each is counted once.")
    survivors = at_risk - failed
    survivors[earlier] -= at_risk[later]
    return survivors


def may_be_followed(failed: Floats, inspected: Floats) -> bool:
    """Whether the units of the first inspection are enough for all the later ones."""
    return not _too_many(failed, inspected).any()


def _steps(rows: list[Ints]) -> tuple[Ints, Ints]:
    return np.concatenate([own[:-1] for own in rows]), np.concatenate([own[1:] for own in rows])


def _too_many(failed: Floats, inspected: Floats) -> Bools:
    """A number inspected that never changes is the size of the batch, with those that had failed before."""
    left = inspected[:1] - (np.cumsum(failed) - failed)
    return (failed if len(set(inspected)) == 1 else inspected) > left


def _working_before(reader: ColumnReader, rows: Ints, failed: Floats, inspected: Floats) -> Floats:
    if (wrong := _too_many(failed, inspected)).any():
        raise InputError(
            f"Row {reader.table.rows[rows[wrong][0]]} has more units than the earlier inspections left working, so "
            "these are not the same units each time. If each was inspected once, say under Units failed that they "
            "failed at any time before (--failed-when before)."
        )
    gone = np.cumsum(failed) - failed
    if len(set(inspected)) == 1:
        return inspected - gone
    return np.maximum.accumulate((inspected + gone)[::-1])[::-1] - gone  # a unit may miss an inspection
