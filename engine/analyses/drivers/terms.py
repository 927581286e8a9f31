"""A field as the columns of a design: a slope, or a column for each level that can be compared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analyses.drivers.fields import Field
from engine.analyses.drivers.outcomes import Life, Outcome, Rate, Share
from engine.arrays import Bools, Floats, Ints

MOST_LEVELS = 20
_FEWEST_FAILURES = 5  # in a level of single failures
_STRAY = 0.01  # of the failures: such a level is a slip of the pen


@dataclass(frozen=True, eq=False)
class Term:
    field: Field
    kept: Bools  # the outcome's rows that can be in the model
    level: Ints  # by row: an index into `levels`, or -1 among the blank and the rare. Of a slope, 0 or -1
    levels: Ints  # indices into the field's values; none for a slope
    unfailed: Ints  # likewise: levels without a failure, whose ratio has no estimate

    @property
    def is_slope(self) -> bool:
        return self.field.numbers is not None

    @property
    def names(self) -> list[str]:
        return [self.field.values[own] for own in self.levels]

    @cached_property
    def width(self) -> int:
        """Its coefficients: the slope, or one for each level after the first."""
        return int((self.level >= 0).any()) if self.is_slope else max(len(self.levels) - 1, 0)


def make_term(outcome: Outcome, field: Field, kept: Bools, fewest_assets: int) -> Term:
    rows, codes, none = outcome.rows, outcome.codes(field), np.empty(0, dtype=np.int64)
    known, size = kept & (codes >= 0), len(field.values)
    if field.numbers is not None:
        usable = _has_slope(outcome, field, known, fewest_assets)
        level, levels, unfailed = np.where(known & usable, 0, -1), none, none
    else:
        failures, units = (np.bincount(codes[known], own[known], size) for own in (rows.failures, rows.size))
        if isinstance(outcome, Life):
            is_large = units >= fewest_assets
        elif field.of_asset is None:
            units, is_large = failures, failures >= max(_FEWEST_FAILURES, _STRAY * failures.sum())
        else:
            units = np.bincount(np.unique(rows.asset[known] * size + codes[known]) % size, minlength=size)
            is_large = (units >= fewest_assets) & (isinstance(outcome, Rate) | (failures >= _FEWEST_FAILURES))
        unfailed = np.flatnonzero(is_large & (failures == 0))
        levels = np.flatnonzero(is_large & (failures > 0))
        levels = np.sort(levels[np.lexsort((-failures[levels], -units[levels]))][:MOST_LEVELS])
        place = np.full(size + 1, -1)
        place[levels] = np.arange(len(levels))
        kept, level = kept & ~np.isin(codes, unfailed), np.where(kept, place[codes], -1)
    if isinstance(outcome, Share) or not rows.failures[kept & (level < 0)].any():
        kept = kept & (level >= 0)
    return Term(field, kept, level, levels, unfailed)


def _has_slope(outcome: Outcome, field: Field, known: Bools, fewest_assets: int) -> bool:
    """Enough assets have to differ from the commonest value, and failures must not all lie at one value."""
    rows, codes = outcome.rows, outcome.codes(field)
    if len(np.unique(codes[known & (rows.failures > 0)])) < 2:
        return False
    if isinstance(outcome, Life) or field.of_asset is None:
        units = np.bincount(codes[known], rows.size[known])
    else:
        units = np.bincount(field.of_asset[np.unique(rows.asset[known])])
    return bool(units.sum() - units.max() >= fewest_assets and units.sum() >= 2 * fewest_assets)


def amounts_of(outcome: Outcome, field: Field) -> Floats:
    """By row, on the scale of the slope; NaN where blank."""
    assert field.numbers is not None
    return np.append(np.log2(field.numbers) if field.by_doubling else field.numbers, np.nan)[outcome.codes(field)]


def columns_of(outcome: Outcome, term: Term, kept: Bools) -> tuple[Floats, Floats]:
    """Its own columns, and one that keeps the blank and the rare apart if there are any."""
    level = term.level[kept]
    if term.is_slope:
        amounts = amounts_of(outcome, term.field)[kept]
        own = np.where(level < 0, amounts[level >= 0].mean(), amounts)[:, None]
    else:
        own = (level[:, None] == np.arange(1, len(term.levels))).astype(float)
    return own, (level < 0).astype(float)[:, None][:, : int((level < 0).any())]
