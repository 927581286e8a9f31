"""The tables and figures of the failure profile, and of each mode's fit.

`intervals` has an array for each mode, with the confidence intervals of its η, β and σ.
"""

from itertools import combinations

import numpy as np

from engine.analyses.profile.findings import parameter_meaning
from engine.analyses.profile.fitting import FittedMode
from engine.analyses.profile.periods import ModeMix, PeriodShares
from engine.analyses.shared.estimates import interval_columns, positive_parameter_cells
from engine.arrays import Floats
from engine.models.inference.intervals import capped_exp
from engine.models.trend_renewal.likelihood import LOG_BETA, LOG_ETA, LOG_SIGMA
from engine.report.report import MODE_COLUMN, CellFormat, Table, TableColumn

_PERIOD_COLUMN = TableColumn("Period", CellFormat.TEXT)
_AGAINST_COLUMN = TableColumn("Against", CellFormat.TEXT)
_P_COLUMN = TableColumn("p", CellFormat.P_VALUE)
_WIDEST_INTERVAL = 1e6  # the upper limit over the lower one; beyond this, a parameter is not determined
_PARAMETER_KEYS = {LOG_BETA: "beta", LOG_SIGMA: "sigma", LOG_ETA: "eta"}  # in the order of the report
_PARAMETER_SYMBOLS = {LOG_BETA: "β", LOG_SIGMA: "σ", LOG_ETA: "η"}


def profile_figures(modes: list[FittedMode], intervals: list[Floats], mix: ModeMix | None) -> dict[str, float | str]:
    """Return the report's figures, by the keys that docs/questions/profile.md lists."""
    figures: dict[str, float | str] = {"loglik": sum(mode.fit.maximum.loglik for mode in modes)}
    for mode, mode_intervals in zip(modes, intervals, strict=True):
        figures[f"{mode.name}.renewal"] = mode.fit.family.value
        figures[f"{mode.name}.loglik"] = mode.fit.maximum.loglik
        for parameter, (value, se, lower, upper) in _free_parameters(mode, mode_intervals).items():
            key = f"{mode.name}.{_PARAMETER_KEYS[parameter]}"
            figures |= {key: value, f"{key}.se": se, f"{key}.lower": lower, f"{key}.upper": upper}
    if mix:
        figures |= _mix_figures(mix)
    return figures


def profile_tables(
    modes: list[FittedMode], intervals: list[Floats], mix: ModeMix | None, confidence: float
) -> list[Table]:
    """Return the tables of the shares and their tests, if there is a mix, and then those of each mode's fit."""
    mix_tables = [_shares_table(mix), _supremacy_table(mix), _change_table(mix.by_period)] if mix else []
    return [*mix_tables, _estimates_table(modes, intervals, confidence), _models_table(modes)]


def _mix_figures(mix: ModeMix) -> dict[str, float | str]:
    periods = mix.by_period
    figures: dict[str, float | str] = {"bottleneck.p": mix.bottleneck_p, "mix.p": periods.change_p}
    lower, upper = periods.profile.share_intervals(periods.confidence)
    for period in range(periods.period_count):
        key = f"period_{period + 1}"
        figures[f"{key}.leader"] = periods.modes[periods.leader(period)].name
        figures[f"{key}.supremacy.p"] = periods.supremacy_p(period)
        for index, mode in enumerate(periods.modes):
            figures[f"{key}.{mode.name}.share"] = periods.profile.shares[period, index]
            figures[f"{key}.{mode.name}.share.lower"] = lower[period, index]
            figures[f"{key}.{mode.name}.share.upper"] = upper[period, index]
    for first, second in combinations(range(periods.period_count), 2):
        key = f"change_{first + 1}_{second + 1}"
        figures[f"{key}.statistic"], figures[f"{key}.p"] = periods.profile.change_test(first, second)
    return figures


def _shares_table(mix: ModeMix) -> Table:
    """Return each mode's failures and share, the largest first, in each period and then in the whole log."""
    rows = []
    for periods in (mix.by_period, mix.whole_log):
        profile = periods.profile
        lower, upper = profile.share_intervals(periods.confidence)
        value_columns = (periods.observed, profile.expected, profile.shares, lower, upper)
        for period, label in enumerate(periods.labels):
            for mode in np.argsort(-profile.shares[period], kind="stable"):
                rows.append((label, periods.modes[mode].name, *(values[period, mode] for values in value_columns)))
    columns = (
        _PERIOD_COLUMN,
        MODE_COLUMN,
        TableColumn("Observed", CellFormat.COUNT),
        TableColumn("Expected"),
        TableColumn("Share", CellFormat.PERCENT),
        *interval_columns(mix.by_period.confidence, CellFormat.PERCENT),
    )
    return Table("Failure profile", columns, rows)


def _supremacy_table(mix: ModeMix) -> Table:
    """Return the tests of the tested mode against each opponent, in each period and then in the whole log."""
    rows = []
    for periods in (mix.by_period, mix.whole_log):
        names = [mode.name for mode in periods.modes]
        for period, label in enumerate(periods.labels):
            tested = periods.tested_mode(period)
            statistics, p_values = periods.profile.supremacy_tests(period, tested)
            for opponent in periods.opponents(tested):
                rows.append((label, names[tested], names[opponent], statistics[opponent], p_values[opponent]))
    note = "A period's p is its largest here. The finding raises it where the data picked the leader or the period."
    return Table(
        "Is one mode ahead?", (_PERIOD_COLUMN, MODE_COLUMN, _AGAINST_COLUMN, TableColumn("W"), _P_COLUMN), rows, note
    )


def _change_table(periods: PeriodShares) -> Table:
    """Return the test of a change in the mix, for every pair of periods."""
    labels = periods.labels
    rows = [
        (labels[first], labels[second], *periods.profile.change_test(first, second))
        for first, second in combinations(range(periods.period_count), 2)
    ]
    note = "This p is the paper's. The finding raises it where failures are few."
    return Table("Has the mix changed?", (_PERIOD_COLUMN, _AGAINST_COLUMN, TableColumn("B"), _P_COLUMN), rows, note)


def _free_parameters(mode: FittedMode, intervals: Floats) -> dict[int, tuple[float, float, float, float]]:
    """Return the estimate, standard error and confidence limits of each parameter that is not fixed, by its index."""
    log_values, log_errors = mode.fit.log_estimates()
    values = capped_exp(log_values)
    estimates = {}
    for parameter in _PARAMETER_KEYS:
        if parameter not in mode.fit.fixed:
            lower, upper = intervals[parameter]
            estimates[parameter] = (values[parameter], values[parameter] * log_errors[parameter], lower, upper)
    return estimates


def _estimates_table(modes: list[FittedMode], intervals: list[Floats], confidence: float) -> Table:
    rows = []
    for mode, mode_intervals in zip(modes, intervals, strict=True):
        for parameter, estimate in _free_parameters(mode, mode_intervals).items():
            cells = positive_parameter_cells(*estimate, widest=_WIDEST_INTERVAL)
            meaning = parameter_meaning(mode, mode_intervals, parameter)
            rows.append((mode.name, _PARAMETER_SYMBOLS[parameter], *cells, meaning))
    columns = (
        MODE_COLUMN,
        TableColumn("", CellFormat.TEXT),
        TableColumn("Estimate"),
        TableColumn("Standard error"),
        *interval_columns(confidence),
        TableColumn("Meaning", CellFormat.TEXT),
    )
    is_fleet = modes[0].histories.system_count > 1
    note = "One σ serves all assets, so differences between their rates raise its estimate." if is_fleet else ""
    return Table("Estimates", columns, rows, note)


def _models_table(modes: list[FittedMode]) -> Table:
    columns = (
        MODE_COLUMN,
        TableColumn("Model", CellFormat.TEXT),
        TableColumn("Log-likelihood"),
        TableColumn("AIC"),
        TableColumn("Used", CellFormat.TEXT),
    )
    rows = [
        (mode.name, label, fit.maximum.loglik, fit.aic, fit is mode.fit)
        for mode in modes
        for label, fit in mode.all_fits.items()
    ]
    note = "Lower AIC is better. The special cases have a Weibull renewal distribution."
    return Table("Models compared", columns, rows, note)
