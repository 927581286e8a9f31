"""What was observed at each level of a factor, and where a click on it leads."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.drivers.fields import GROUP, MODE
from engine.analyses.drivers.fitting import Effect
from engine.analyses.drivers.outcomes import Life, Rate, Repair
from engine.analyses.drivers.terms import amounts_of
from engine.arrays import Bools
from engine.log.dataset import fields_of
from engine.log.scope import EVERYTHING, Scope
from engine.report import phrases
from engine.report.leads import Lead, Listed
from engine.text.names import fold


@dataclass(frozen=True)
class Seen:
    assets: int
    failures: float
    usual: float  # the time between an asset's failures, or the median age at failure, or the median repair


def seen_in(effect: Effect, rows: Bools) -> Seen:
    outcome = effect.outcome
    failures, assets, usual = outcome.rows.failures[rows].sum(), len(np.unique(outcome.rows.asset[rows])), np.nan
    if isinstance(outcome, Rate | Life):
        assets = round(outcome.rows.size[rows].sum())
    if isinstance(outcome, Rate) and failures:
        usual = outcome.histories.exposures[rows].sum() / failures
    elif isinstance(outcome, Life) and failures:
        failed = rows & (outcome.rows.failures > 0)
        usual = np.quantile(
            outcome.spans.upper[failed], 0.5, weights=outcome.spans.weight[failed], method="inverted_cdf"
        )
    elif isinstance(outcome, Repair):
        usual = float(np.median(outcome.amounts[rows]))
    return Seen(assets, float(failures), float(usual))


def rows_at(effect: Effect, level: int | None = None, *, besides: int = -1) -> Bools:
    """Of one level, or of all that are compared."""
    term = effect.term
    return term.kept & ((term.level >= 0) & (term.level != besides) if level is None else term.level == level)


def upper_half(effect: Effect) -> tuple[Bools, float]:
    """Of a slope: the rows above the value that splits them most evenly, and that value."""
    amounts, known = amounts_of(effect.outcome, effect.field), rows_at(effect)
    values, counts = np.unique(amounts[known], return_counts=True)
    middle = values[np.abs(np.cumsum(counts)[:-1] - known.sum() / 2).argmin()]
    return known & (amounts > middle), float(2**middle if effect.field.by_doubling else middle)


def level_name(effect: Effect, level: int) -> str:
    """'Supplier B', but not 'Line Line 2'."""
    field, value = effect.field.name, effect.term.names[level]
    if field == MODE or fold(field) in fold(value):
        return value
    if fold(field) == "shift" and value.isalpha() and len(value) > 2:
        return f"{value} shift"
    return f"{field} {value}" if len(value) <= 12 and len(field.split()) == 1 else f"{field} '{value}'"


def lead_to(effect: Effect, level: int | None = None) -> Lead:
    """The failures of a level, or of the upper half of a slope."""
    log, field = effect.outcome.log.every_row, effect.field
    if level is None:
        rows, middle = upper_half(effect)
        name, values = f"{field.name} above {phrases.number(middle, 6)}", np.unique(effect.outcome.codes(field)[rows])
    else:
        name, values = level_name(effect, level), effect.term.levels[[level]]
    spelled = tuple(field.values[own] for own in values)
    is_column = bool(log.records and field.name in fields_of(log.records))
    if field.name == MODE and not is_column:
        return Scope(modes=spelled)
    if field.of_asset is None or (log.is_life_data and is_column):
        return EVERYTHING.with_field(field.name, spelled)
    covered = effect.outcome.log
    if log.is_life_data and field.name == GROUP:
        return Listed(name, covered.failures.record[np.isin(field.of_failure, values)], EVERYTHING)
    return Scope(tuple(covered.assets[own] for own in np.flatnonzero(np.isin(field.of_asset, values))))
