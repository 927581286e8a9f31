"""What was observed at each level of a factor, what the level is called, and which rows a click on it shows."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.drivers.fields import MODE_FIELD
from engine.analyses.drivers.fitting import FactorEffect
from engine.analyses.drivers.outcomes import LifeOutcome, RateOutcome, RepairOutcome
from engine.analyses.drivers.terms import slope_amounts
from engine.arrays import Bools
from engine.log.dataset import GROUP_FIELD, fields_of
from engine.log.scope import EVERYTHING, Scope
from engine.report.drill_down import DrillDown, ListedRows
from engine.text import phrases
from engine.text.normalizing import fold_name

_LONGEST_SHIFT_CODE = 2  # letters: 'Shift A', but 'Day shift'
_LONGEST_UNQUOTED_VALUE = 12  # letters: a longer value needs quotes to stand out in a sentence


@dataclass(frozen=True)
class ObservedTotals:
    """Plain figures of some rows as they were logged, without any model."""

    assets: int  # or units, for life data
    failures: float
    typical_value: float  # the MTBF of an asset, the median age at failure, or the median repair; NaN if there is none


def observed_totals(effect: FactorEffect, rows: Bools) -> ObservedTotals:
    """Return the observed totals of these rows of the effect's outcome."""
    outcome = effect.outcome
    failures = outcome.rows.failures[rows].sum()
    if isinstance(outcome, RateOutcome | LifeOutcome):
        assets = round(outcome.rows.weight[rows].sum())
    else:
        assets = len(np.unique(outcome.rows.asset[rows]))

    typical = np.nan
    if isinstance(outcome, RateOutcome) and failures:
        typical = outcome.histories.exposures[rows].sum() / failures
    elif isinstance(outcome, LifeOutcome) and failures:
        has_failed = rows & (outcome.rows.failures > 0)
        lives = outcome.lives
        typical = np.quantile(lives.upper[has_failed], 0.5, weights=lives.weight[has_failed], method="inverted_cdf")
    elif isinstance(outcome, RepairOutcome):
        typical = float(np.median(outcome.amounts[rows]))
    return ObservedTotals(assets, float(failures), float(typical))


def rows_of_level(effect: FactorEffect, level: int) -> Bools:
    """Return, per row of the outcome, whether it is in the model and at this level."""
    return effect.term.is_kept & (effect.term.row_level == level)


def upper_half(effect: FactorEffect) -> tuple[Bools, float]:
    """Return the rows of a slope that lie above the amount that splits them most evenly, and that amount."""
    amounts = slope_amounts(effect.outcome, effect.field)
    is_compared = effect.term.is_compared
    distinct_amounts, row_counts = np.unique(amounts[is_compared], return_counts=True)
    rows_up_to_amount = np.cumsum(row_counts)[:-1]
    middle = distinct_amounts[np.abs(rows_up_to_amount - is_compared.sum() / 2).argmin()]
    middle_as_logged = 2**middle if effect.field.is_log_scale else middle
    return is_compared & (amounts > middle), float(middle_as_logged)


def level_name(effect: FactorEffect, level: int) -> str:
    """Return what a sentence calls the level: 'Supplier B' or 'Night shift', but never 'Line Line 2'."""
    field_name = effect.field.name
    value = effect.term.level_names[level]
    if field_name == MODE_FIELD or fold_name(field_name) in fold_name(value):
        return value
    if fold_name(field_name) == "shift" and value.isalpha() and len(value) > _LONGEST_SHIFT_CODE:
        return f"{value} shift"
    if len(value) <= _LONGEST_UNQUOTED_VALUE and len(field_name.split()) == 1:
        return f"{field_name} {value}"
    return f"{field_name} '{value}'"


def level_drill_down(effect: FactorEffect, level: int | None = None) -> DrillDown:
    """Return the drill-down to the failures of a level. Without a level, it is to the upper half of a slope."""
    field = effect.field
    if level is None:
        rows, middle = upper_half(effect)
        name = f"{field.name} above {phrases.number(middle, 6)}"
        codes = np.unique(effect.outcome.codes(field)[rows])
    else:
        name = level_name(effect, level)
        codes = effect.term.level_codes[[level]]
    values = tuple(field.values[code] for code in codes)

    covered_log = effect.outcome.log
    whole_log = covered_log.every_row
    is_column = bool(whole_log.records and field.name in fields_of(whole_log.records))
    if field.name == MODE_FIELD and not is_column:
        return Scope(modes=values)
    if field.asset_codes is None or (whole_log.is_life_data and is_column):
        return EVERYTHING.with_field(field.name, values)
    if whole_log.is_life_data and field.name == GROUP_FIELD:
        return ListedRows(name, covered_log.failures.record[np.isin(field.failure_codes, codes)], EVERYTHING)
    assets = np.flatnonzero(np.isin(field.asset_codes, codes))
    return Scope(tuple(covered_log.assets[asset] for asset in assets))
