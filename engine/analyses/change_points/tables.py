"""The tables and figures of the change-point analysis. Stages and changes are numbered from 1."""

from typing import NamedTuple

import numpy as np

from engine.analyses.change_points.fitting import ChangeAnalysis
from engine.analyses.change_points.stages import FittedStages, log_standard_errors
from engine.analyses.shared.estimates import (
    covariance_table,
    interval_columns,
    nan_where_undetermined,
    positive_parameter_cells,
)
from engine.analyses.shared.observed import per_asset_suffix
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.models.inference.maximizing import jacobian
from engine.models.piecewise.least_squares import BrokenLine
from engine.models.piecewise.likelihood import PiecewiseFit
from engine.report.axes import time_axis
from engine.report.report import CellFormat, Table, TableColumn

# Each parameter's key in the figures, its symbol, and the function that returns its logarithm in every stage.
_PARAMETERS = (("beta", "β", PiecewiseFit.log_betas), ("lambda", "λ", PiecewiseFit.log_lambdas))
_LARGEST_LOG_LAMBDA = 300  # so that the square of λ is still finite
_STAGE_COLUMN = TableColumn("Stage", CellFormat.COUNT)


class _StageParameter(NamedTuple):
    """The β or the λ of one stage."""

    key: str
    symbol: str
    stage: int
    estimate: tuple[float, ...]  # the value, its standard error, and its lower and upper confidence limits


def change_figures(analysis: ChangeAnalysis) -> dict[str, float | str]:
    """Return the report's figures, by the keys that docs/questions/change-points.md lists."""
    stages = analysis.stages
    figures: dict[str, float | str] = {"changes": len(stages.fit.points), "loglik": stages.fit.loglik}
    for index, age in enumerate(stages.fit.change_ages):
        key = f"change_{index + 1}"
        figures[key] = age
        if analysis.clock.dated:
            figures[f"{key}.date"] = str(analysis.clock.cell(age))
        if stages.searched:
            figures[f"{key}.lower"], figures[f"{key}.upper"] = stages.change_interval(index)
    for parameter in _stage_parameters(stages):
        key = f"{parameter.key}_{parameter.stage}"
        value, se, lower, upper = parameter.estimate
        figures |= {key: value, f"{key}.se": se, f"{key}.lower": lower, f"{key}.upper": upper}
    if stages.step:
        figures |= {"step": stages.step.time, "step.ratio": stages.step.rate_ratio}
    if line := analysis.least_squares:
        figures |= {f"least_squares.change_{number}": age for number, age in enumerate(line.change_ages, 1)}
        figures |= {f"least_squares.beta_{number}": beta for number, beta in enumerate(line.beta, 1)}
    return figures | {
        "p": analysis.p_values[0],
        "lr": analysis.likelihood_ratio,
        "cvm": analysis.fit_test.statistic,
        "cvm.p": analysis.fit_test.p,
    }


def change_tables(analysis: ChangeAnalysis) -> list[Table]:
    """Return the tables of the stages, the tests, the change points, the parameters and the fitted curves."""
    stages = analysis.stages
    tables = [_stages_table(analysis), _tests_table(analysis)]
    if stages.searched and len(stages.fit.points):
        tables.append(_change_points_table(stages, analysis.clock))
    tables += [_parameters_table(stages), _curve_table(analysis), _parameter_covariance_table(stages.fit)]
    if analysis.least_squares:
        tables.append(_least_squares_table(analysis.least_squares, analysis.clock))
    return tables


def _stages_table(analysis: ChangeAnalysis) -> Table:
    fit = analysis.stages.fit
    columns = (
        _STAGE_COLUMN,
        TableColumn("From"),
        TableColumn("To"),
        TableColumn("Failures", CellFormat.COUNT),
        TableColumn(f"Observed MTBF ({analysis.clock.unit})"),
        TableColumn("β"),
    )
    limits = [analysis.clock.cell(age) for age in analysis.stage_limits]
    observed_mtbf = 1 / analysis.observed_rates()
    rows = zip(range(1, len(limits)), limits[:-1], limits[1:], fit.stage_counts, observed_mtbf, fit.beta, strict=True)
    return Table("Stages", columns, rows)


def _tests_table(analysis: ChangeAnalysis) -> Table:
    likelihood_ratio = analysis.likelihood_ratio if len(analysis.stages.fit.points) else None
    rows = [("Any change", likelihood_ratio, analysis.p_values[0])]
    rows += [(f"More than {count}", None, p) for count, p in enumerate(analysis.p_values[1:], 1)]
    rows.append(("Fit (modified Cramér-von Mises)", analysis.fit_test.statistic, analysis.fit_test.p))
    columns = (TableColumn("Test", CellFormat.TEXT), TableColumn("Statistic"), TableColumn("p", CellFormat.P_VALUE))
    return Table("Tests", columns, rows, "A small p means a change, or in the last row a poor fit.")


def _change_points_table(stages: FittedStages, clock: Clock) -> Table:
    rows = []
    for index, age in enumerate(stages.fit.change_ages):
        lower, upper = stages.change_interval(index)
        rows.append((index + 1, clock.cell(age), clock.cell(lower), clock.cell(upper)))
    columns = (TableColumn("Change", CellFormat.COUNT), TableColumn("At"), *interval_columns(stages.confidence))
    return Table("Change points", columns, rows)


def _parameters_table(stages: FittedStages) -> Table:
    columns = (
        TableColumn("Parameter", CellFormat.TEXT),
        _STAGE_COLUMN,
        TableColumn("Estimate"),
        TableColumn("Standard error"),
        *interval_columns(stages.confidence),
    )
    rows = [
        (parameter.symbol, parameter.stage, *positive_parameter_cells(*parameter.estimate))
        for parameter in _stage_parameters(stages)
    ]
    note = "Standard errors take the change points as known. The bounds allow for their search, and for bunching."
    return Table("Parameters", columns, rows, note)


def _stage_parameters(stages: FittedStages) -> list[_StageParameter]:
    """Return the β of every stage, and then the λ of every stage."""
    parameters = []
    for key, symbol, log_parameter in _PARAMETERS:
        values, lower, upper = stages.estimate(log_parameter)
        errors = values * log_standard_errors(stages.fit, log_parameter)
        for stage, estimate in enumerate(zip(values, errors, lower, upper, strict=True), 1):
            parameters.append(_StageParameter(key, symbol, stage, estimate))
    return parameters


def _curve_table(analysis: ChangeAnalysis) -> Table:
    """Return the fitted cumulative failures, failure rate and MTBF, at ten evenly spaced times."""
    clock = analysis.clock
    times = np.linspace(analysis.stage_limits[0], analysis.stage_limits[-1], 11)[1:]
    columns = [TableColumn(time_axis(clock).label)]
    for label in (f"Failures{per_asset_suffix(analysis.histories)}", "Intensity", f"MTBF ({clock.unit})"):
        columns += [TableColumn(label), *interval_columns(analysis.stages.confidence)]
    rows = zip(
        map(clock.cell, times),
        *nan_where_undetermined(analysis.cumulative(times)),
        *analysis.intensity(times),
        *analysis.mtbf(times),
        strict=True,
    )
    return Table("Over time", columns, rows)


def _parameter_covariance_table(fit: PiecewiseFit) -> Table:
    """Return the covariance of the first λ and of each β, by the delta method from the fit's parameters."""

    def logarithms(parameters: Floats) -> Floats:
        moved = fit.with_parameters(parameters)
        return np.append(moved.log_lambdas()[0], moved.log_betas())

    values = np.append(np.exp(min(fit.log_lambdas()[0], _LARGEST_LOG_LAMBDA)), fit.beta)
    gradient = jacobian(logarithms, fit.parameters) * values[:, None]
    names = ["λ1", *(f"β{stage}" for stage in range(1, len(fit.beta) + 1))]
    return covariance_table("Covariance", names, gradient @ fit.covariance @ gradient.T)


def _least_squares_table(line: BrokenLine, clock: Clock) -> Table:
    first_lambda = np.exp(min(line.log_lambda, _LARGEST_LOG_LAMBDA))
    errors = line.standard_errors
    rows: list[tuple[object, ...]] = [
        (f"Change {number}", clock.cell(age), None) for number, age in enumerate(line.change_ages, 1)
    ]
    rows.append(("λ1", *positive_parameter_cells(first_lambda, first_lambda * errors[0])))
    rows += [(f"β{stage}", beta, errors[stage]) for stage, beta in enumerate(line.beta, 1)]
    columns = (TableColumn("Parameter", CellFormat.TEXT), TableColumn("Estimate"), TableColumn("Standard error"))
    note = "Cumulative counts are not independent, so these standard errors are far too small."
    return Table("Least squares, for comparison", columns, rows, note)
