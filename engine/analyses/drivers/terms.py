"""Turns a field into a term of a model: one slope if it holds amounts, and else the levels that can be compared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analyses.drivers.fields import FactorField
from engine.analyses.drivers.outcomes import LifeOutcome, Outcome, RateOutcome, ShareOutcome
from engine.arrays import Bools, Floats, Ints

_MOST_LEVELS = 20  # the largest levels of a field are compared, and the others count as rare
_FEWEST_FAILURES = 5  # for a level to be compared, where each row is one failure
_STRAY_SHARE = 0.01  # of the failures: a value of the event that is rarer is probably a typing error


@dataclass(frozen=True, eq=False)
class ModelTerm:
    """One field as it enters the model of one outcome. Its levels are numbered from 0."""

    field: FactorField
    is_kept: Bools  # per row of the outcome: whether the row can be in the model
    row_level: Ints  # per row: its level, or -1 if its value is blank or rare; a slope has only level 0
    level_codes: Ints  # per level: its code in the field; empty for a slope
    failure_free_codes: Ints  # the values that are common enough but have no failure, and so have no ratio

    @property
    def is_slope(self) -> bool:
        """Return whether the field holds amounts, and so has a slope in place of levels."""
        return self.field.numbers is not None

    @property
    def level_names(self) -> list[str]:
        """Return the field's value at each level."""
        return [self.field.values[code] for code in self.level_codes]

    @property
    def is_compared(self) -> Bools:
        """Return, per row, whether it is in the model and has a level."""
        return self.is_kept & (self.row_level >= 0)

    @cached_property
    def coefficient_count(self) -> int:
        """Return 1 for a slope, and else one less than the number of levels. 0 means that nothing can be compared."""
        if self.is_slope:
            return 1 if (self.row_level >= 0).any() else 0
        return max(len(self.level_codes) - 1, 0)


def make_term(outcome: Outcome, field: FactorField, is_kept: Bools, fewest_assets: int) -> ModelTerm:
    """Return the term of a field, using only the outcome's kept rows. A level needs `fewest_assets` assets."""
    codes = outcome.codes(field)
    has_value = is_kept & (codes >= 0)
    if field.numbers is not None:
        level_codes = failure_free_codes = np.empty(0, dtype=np.int64)
        row_level = np.full(len(codes), -1)
        if _can_fit_slope(outcome, field, has_value, fewest_assets):
            row_level[has_value] = 0
    else:
        level_codes, failure_free_codes = _choose_levels(outcome, field, has_value, fewest_assets)
        level_of_code = np.full(len(field.values) + 1, -1)  # the last entry is for the blanks
        level_of_code[level_codes] = np.arange(len(level_codes))
        row_level = np.where(is_kept, level_of_code[codes], -1)
        is_kept = is_kept & ~np.isin(codes, failure_free_codes)

    # Rows without a level get a coefficient of their own. That takes a regression, and a failure among them.
    has_failure_without_level = outcome.rows.failures[is_kept & (row_level < 0)].any()
    if isinstance(outcome, ShareOutcome) or not has_failure_without_level:
        is_kept = is_kept & (row_level >= 0)
    return ModelTerm(field, is_kept, row_level, level_codes, failure_free_codes)


def _choose_levels(outcome: Outcome, field: FactorField, has_value: Bools, fewest_assets: int) -> tuple[Ints, Ints]:
    """Return the codes of the values to compare, and of those that are common enough but have no failure."""
    rows = outcome.rows
    codes = outcome.codes(field)[has_value]
    value_count = len(field.values)
    failures = np.bincount(codes, rows.failures[has_value], value_count)
    # The size of a value is counted in units, in failures or in assets: whichever carries the evidence.
    if isinstance(outcome, LifeOutcome):
        sizes = np.bincount(codes, rows.weight[has_value], value_count)
        is_common = sizes >= fewest_assets
    elif not field.belongs_to_asset:
        sizes = failures
        is_common = failures >= max(_FEWEST_FAILURES, _STRAY_SHARE * failures.sum())
    else:
        code_of_each_asset = np.unique(rows.asset[has_value] * value_count + codes) % value_count
        sizes = np.bincount(code_of_each_asset, minlength=value_count)
        is_common = sizes >= fewest_assets
        if not isinstance(outcome, RateOutcome):
            is_common &= failures >= _FEWEST_FAILURES

    candidates = np.flatnonzero(is_common & (failures > 0))
    largest_first = candidates[np.lexsort((-failures[candidates], -sizes[candidates]))]
    return np.sort(largest_first[:_MOST_LEVELS]), np.flatnonzero(is_common & (failures == 0))


def _can_fit_slope(outcome: Outcome, field: FactorField, has_value: Bools, fewest_assets: int) -> bool:
    """Return whether the failures lie at two or more amounts, and enough assets differ from the commonest amount."""
    rows = outcome.rows
    codes = outcome.codes(field)
    if len(np.unique(codes[has_value & (rows.failures > 0)])) < 2:
        return False
    if isinstance(outcome, LifeOutcome) or field.asset_codes is None:
        sizes = np.bincount(codes[has_value], rows.weight[has_value])
    else:
        sizes = np.bincount(field.asset_codes[np.unique(rows.asset[has_value])])
    return bool(sizes.sum() - sizes.max() >= fewest_assets and sizes.sum() >= 2 * fewest_assets)


def slope_amounts(outcome: Outcome, field: FactorField) -> Floats:
    """Return the field's amount in each row, or NaN for a blank. On a log scale, this is the logarithm to base 2."""
    assert field.numbers is not None
    amounts = np.log2(field.numbers) if field.is_log_scale else field.numbers
    return np.append(amounts, np.nan)[outcome.codes(field)]


def term_columns(outcome: Outcome, term: ModelTerm, is_kept: Bools) -> Floats:
    """Return the term's columns of the design: the amounts, or an indicator for each level after the first."""
    row_level = term.row_level[is_kept]
    if term.is_slope:
        amounts = slope_amounts(outcome, term.field)[is_kept]
        mean_amount = amounts[row_level >= 0].mean()
        return np.where(row_level < 0, mean_amount, amounts)[:, None]
    return (row_level[:, None] == np.arange(1, len(term.level_codes))).astype(float)


def missing_level_column(term: ModelTerm, is_kept: Bools) -> Floats:
    """Return a column that marks the rows with a blank or rare value, or no column if there are no such rows.

    It keeps those rows from being counted with the first level.
    """
    has_no_level = term.row_level[is_kept] < 0
    if not has_no_level.any():
        return np.empty((len(has_no_level), 0))
    return has_no_level.astype(float)[:, None]
