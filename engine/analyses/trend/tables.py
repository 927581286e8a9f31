"""The tables and figures of the trend analysis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.analyses.shared.estimates import interval_columns, nan_where_undetermined, positive_parameter_cells
from engine.analyses.shared.observed import per_asset_suffix
from engine.analyses.trend.fitting import MODEL_NAMES, TrendAnalysis
from engine.log.clock import Clock
from engine.models.inference.intervals import standard_errors
from engine.models.inference.maximizing import jacobian
from engine.models.recurrence.poisson import PoissonFit, RateModel
from engine.report.axes import time_axis
from engine.report.report import CellFormat, Table, TableColumn


@dataclass(frozen=True)
class _Parameter:
    """A parameter as it is reported, and how to work it out from a fit."""

    model: RateModel
    key: str  # in the figures
    label: str
    compute: Callable[[PoissonFit], float]  # returns its logarithm, if it is positive
    is_positive: bool = True


_PARAMETERS = (
    _Parameter(RateModel.CONSTANT, "rate", "Failure rate", lambda fit: float(fit.log_intensity(0.0))),
    _Parameter(RateModel.POWER_LAW, "beta", "Shape β (above 1: getting worse)", lambda fit: np.log(fit.slope)),
    _Parameter(RateModel.POWER_LAW, "lambda", "Scale λ", lambda fit: float(fit.log_expected(0.0, 1.0))),
    _Parameter(
        RateModel.LOG_LINEAR,
        "intercept",
        "Log rate at age 0",
        lambda fit: float(fit.log_intensity(0.0)),
        is_positive=False,
    ),
    _Parameter(
        RateModel.LOG_LINEAR,
        "slope",
        "Slope (above 0: getting worse)",
        lambda fit: fit.slope / fit.scale,
        is_positive=False,
    ),
)
_MODEL_COLUMN = TableColumn("Model", CellFormat.TEXT)


def trend_figures(trend: TrendAnalysis) -> dict[str, float | str]:
    """Return the report's figures, by the keys that docs/questions/trend.md lists."""
    figures: dict[str, float | str] = {
        "model": trend.shown_model.value,
        "bunching": trend.overdispersion[trend.shown_model].factor,
    }
    for model, fit in trend.fits.items():
        figures[f"{_model_key(model)}.loglik"] = fit.loglik
        figures[f"{_model_key(model)}.aic"] = fit.aic
    for parameter in _fitted_parameters(trend):
        key = f"{_model_key(parameter.model)}.{parameter.key}"
        value, se, lower, upper = _estimate_parameter(trend, parameter)
        figures |= {key: value, f"{key}.se": se, f"{key}.lower": lower, f"{key}.upper": upper}
    mtbf, mtbf_lower, mtbf_upper = trend.mtbf(np.array([trend.end]))
    figures |= {"mtbf": mtbf[0], "mtbf.lower": mtbf_lower[0], "mtbf.upper": mtbf_upper[0]}
    if trend.trend_test:
        figures["p"] = trend.trend_test.p
    if trend.fit_test:
        key = "power_law.chi_squared" if trend.interval_counts else "power_law.cvm"
        figures |= {key: trend.fit_test.statistic, f"{key}.p": trend.fit_test.p}
    return figures


def trend_tables(trend: TrendAnalysis, clock: Clock) -> list[Table]:
    """Return the tables of the models, their parameters, the tests, and the shown curve over time."""
    return [_models_table(trend), _parameters_table(trend), _tests_table(trend), _curve_table(trend, clock)]


def _models_table(trend: TrendAnalysis) -> Table:
    best_aic = min(fit.aic for fit in trend.fits.values())
    columns = (
        _MODEL_COLUMN,
        TableColumn("Log-likelihood"),
        TableColumn("AIC"),
        TableColumn("AIC above the best"),
        TableColumn("Shown", CellFormat.TEXT),
    )
    rows = [
        (MODEL_NAMES[model], fit.loglik, fit.aic, fit.aic - best_aic, model is trend.shown_model)
        for model, fit in trend.fits.items()
    ]
    note = "Lower AIC is better. AIC ignores bunching, so a trend is drawn only if the trend test also points to one."
    return Table("Models compared", columns, rows, note)


def _parameters_table(trend: TrendAnalysis) -> Table:
    columns = (
        _MODEL_COLUMN,
        TableColumn("Parameter", CellFormat.TEXT),
        TableColumn("Estimate"),
        TableColumn("Standard error"),
        *interval_columns(trend.confidence),
    )
    rows = []
    for parameter in _fitted_parameters(trend):
        estimate = _estimate_parameter(trend, parameter)
        cells = positive_parameter_cells(*estimate) if parameter.is_positive else estimate
        rows.append((MODEL_NAMES[parameter.model], parameter.label, *cells))
    note = "Standard errors assume Poisson failures. The bounds also allow for bunching and differences between assets."
    return Table("Parameters", columns, rows, note)


def _tests_table(trend: TrendAnalysis) -> Table:
    rows = []
    if trend.trend_test:
        rows.append(("Trend, allowing for bunching", trend.trend_test.statistic, trend.trend_test.p))
    if trend.fit_test:
        name = "Crow-AMSAA fit (χ²)" if trend.interval_counts else "Crow-AMSAA fit (Cramér-von Mises)"
        rows.append((name, trend.fit_test.statistic, trend.fit_test.p))
    columns = (TableColumn("Test", CellFormat.TEXT), TableColumn("Statistic"), TableColumn("p", CellFormat.P_VALUE))
    return Table("Tests", columns, rows, "A small p means a trend in the first test, and a poor fit in the second.")


def _curve_table(trend: TrendAnalysis, clock: Clock) -> Table:
    """Return the shown model's cumulative failures, failure rate and MTBF, at ten evenly spaced times."""
    times = np.linspace(trend.start, trend.end, 11)[1:]
    limit_columns = interval_columns(trend.confidence)
    columns = (
        TableColumn(time_axis(clock).label),
        *(TableColumn(f"Failures{per_asset_suffix(trend.histories)}"), *limit_columns),
        *(TableColumn("Intensity"), *limit_columns),
        *(TableColumn(f"MTBF ({clock.unit})"), *limit_columns),
    )
    rows = zip(
        map(clock.cell, times),
        *nan_where_undetermined(trend.cumulative(times)),
        *nan_where_undetermined(trend.intensity(times)),
        *nan_where_undetermined(trend.mtbf(times)),
        strict=True,
    )
    return Table(f"{MODEL_NAMES[trend.shown_model]} over time", columns, rows)


def _model_key(model: RateModel) -> str:
    return model.value.replace("-", "_")


def _fitted_parameters(trend: TrendAnalysis) -> list[_Parameter]:
    return [parameter for parameter in _PARAMETERS if parameter.model in trend.fits]


def _estimate_parameter(trend: TrendAnalysis, parameter: _Parameter) -> tuple[float, float, float, float]:
    """Return the estimate, its standard error for Poisson failures, and its lower and upper confidence limits."""
    if parameter.model is RateModel.POWER_LAW:
        estimate = trend.estimate_power_law_parameter(parameter.compute)
    elif parameter.is_positive:
        estimate = trend.estimate_positive(parameter.model, parameter.compute)
    else:
        estimate = trend.estimate(parameter.model, parameter.compute)
    value, lower, upper = map(float, estimate)
    fit = trend.fits[parameter.model]
    gradient = jacobian(lambda parameters: parameter.compute(fit.with_parameters(parameters)), fit.parameters)
    se = float(standard_errors(gradient, fit.covariance))
    if parameter.is_positive:
        se *= value  # from the error of the logarithm to that of the value
    return value, se, lower, upper
