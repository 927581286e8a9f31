"""The tables and figures of the trend analysis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.analyses.common import bound_columns, per_asset, scale_cells, where_determined
from engine.analyses.trend.fitting import MODEL_NAMES, Trend
from engine.log.clock import Clock
from engine.models.inference.intervals import standard_errors
from engine.models.inference.maximizing import jacobian
from engine.models.recurrence.poisson import Form, PoissonFit
from engine.report.report import Column, Format, Table


@dataclass(frozen=True)
class _Parameter:
    form: Form
    key: str
    label: str
    value: Callable[[PoissonFit], float]  # its logarithm, if it is positive
    positive: bool = True


_PARAMETERS = (
    _Parameter(Form.CONSTANT, "rate", "Failure rate", lambda fit: float(fit.log_intensity(0.0))),
    _Parameter(Form.POWER_LAW, "beta", "Shape β (above 1: getting worse)", lambda fit: np.log(fit.slope)),
    _Parameter(Form.POWER_LAW, "lambda", "Scale λ", lambda fit: float(fit.log_expected(0.0, 1.0))),
    _Parameter(Form.LOG_LINEAR, "intercept", "Log rate at age 0", lambda fit: float(fit.log_intensity(0.0)), False),
    _Parameter(Form.LOG_LINEAR, "slope", "Slope (above 0: getting worse)", lambda fit: fit.slope / fit.scale, False),
)


def trend_figures(trend: Trend) -> dict[str, float | str]:
    figures: dict[str, float | str] = {"model": trend.shown.value, "bunching": trend.bunching[trend.shown].factor}
    for form, fit in trend.fits.items():
        figures |= {f"{_key(form)}.loglik": fit.loglik, f"{_key(form)}.aic": fit.aic}
    for parameter, values in _estimates(trend):
        key = f"{_key(parameter.form)}.{parameter.key}"
        figures |= dict(zip((key, f"{key}.se", f"{key}.lower", f"{key}.upper"), values, strict=True))
    mtbf, lower, upper = trend.mtbf(np.array([trend.end]))
    figures |= {"mtbf": mtbf[0], "mtbf.lower": lower[0], "mtbf.upper": upper[0]}
    if trend.test:
        figures["p"] = trend.test.p
    if trend.fit_test:
        key = "power_law.chi_squared" if trend.intervals else "power_law.cvm"
        figures |= {key: trend.fit_test.statistic, f"{key}.p": trend.fit_test.p}
    return figures


def trend_tables(trend: Trend, clock: Clock) -> list[Table]:
    model, bounds = Column("Model", Format.TEXT), bound_columns(trend.confidence)
    best = min(fit.aic for fit in trend.fits.values())
    comparison = Table(
        "Models compared",
        (model, Column("Log-likelihood"), Column("AIC"), Column("AIC above the best"), Column("Shown", Format.TEXT)),
        [
            (MODEL_NAMES[form], fit.loglik, fit.aic, fit.aic - best, form is trend.shown)
            for form, fit in trend.fits.items()
        ],
        "Lower AIC is better. AIC ignores bunching, so a trend is drawn only if the trend test also points to one.",
    )
    parameters = Table(
        "Parameters",
        (model, Column("Parameter", Format.TEXT), Column("Estimate"), Column("Standard error"), *bounds),
        [
            (MODEL_NAMES[parameter.form], parameter.label, *(scale_cells(*values) if parameter.positive else values))
            for parameter, values in _estimates(trend)
        ],
        "Standard errors assume Poisson failures. The bounds also allow for bunching and differences between assets.",
    )
    fit_test_name = "Crow-AMSAA fit (χ²)" if trend.intervals else "Crow-AMSAA fit (Cramér-von Mises)"
    named = (("Trend, allowing for bunching", trend.test), (fit_test_name, trend.fit_test))
    tests = Table(
        "Tests",
        (Column("Test", Format.TEXT), Column("Statistic"), Column("p", Format.P_VALUE)),
        [(name, test.statistic, test.p) for name, test in named if test],
        "A small p means a trend in the first test, and a poor fit in the second.",
    )
    times = np.linspace(trend.start, trend.end, 11)[1:]
    values = (
        *where_determined(trend.cumulative(times)),
        *where_determined(trend.intensity(times)),
        *where_determined(trend.mtbf(times)),
    )
    curve = Table(
        f"{MODEL_NAMES[trend.shown]} over time",
        (
            Column(clock.axis().label),
            *(Column(f"Failures{per_asset(trend.histories)}"), *bounds),
            *(Column("Intensity"), *bounds),
            *(Column(f"MTBF ({clock.unit})"), *bounds),
        ),
        zip(map(clock.cell, times), *values, strict=True),
    )
    return [comparison, parameters, tests, curve]


def _key(form: Form) -> str:
    return form.value.replace("-", "_")


def _estimates(trend: Trend) -> list[tuple[_Parameter, tuple[float, ...]]]:
    return [(parameter, _estimate(trend, parameter)) for parameter in _PARAMETERS if parameter.form in trend.fits]


def _estimate(trend: Trend, parameter: _Parameter) -> tuple[float, ...]:
    """The estimate, its ML standard error, and its bounds."""
    fit = trend.fits[parameter.form]
    if parameter.form is Form.POWER_LAW:
        bounded = trend.power_law_bounds(parameter.value)
    else:
        bounded = (trend.positive_bounds if parameter.positive else trend.bounds)(parameter.form, parameter.value)
    value, lower, upper = map(float, bounded)
    se = float(standard_errors(jacobian(lambda at: parameter.value(fit.at(at)), fit.parameters), fit.covariance))
    return value, se * value if parameter.positive else se, lower, upper
