"""The tables and figures of the change-point analysis."""

import numpy as np

from engine.analyses.change_points.fitting import Changes
from engine.analyses.change_points.stages import Stages, log_errors
from engine.analyses.common import bound_columns, covariance_table, per_asset, scale_cells, where_determined
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.models.inference.maximizing import jacobian
from engine.models.piecewise.comparisons import BrokenLine
from engine.models.piecewise.likelihood import PiecewiseFit
from engine.report.report import Column, Format, Table


def _log_beta(fit: PiecewiseFit) -> Floats:
    return fit.parameters[1:]


_PARAMETERS = {"beta": ("β", _log_beta), "lambda": ("λ", PiecewiseFit.log_lambdas)}


def change_figures(changes: Changes) -> dict[str, float | str]:
    stages, fit = changes.stages, changes.stages.fit
    figures: dict[str, float | str] = {"changes": len(fit.cuts), "loglik": fit.loglik}
    for index, change in enumerate(fit.changes):
        key = f"change_{index + 1}"
        figures[key] = change
        if changes.clock.dated:
            figures[f"{key}.date"] = str(changes.clock.cell(change))
        if stages.searched:
            figures[f"{key}.lower"], figures[f"{key}.upper"] = stages.change_bounds(index)
    for name, stage, values in _estimates(stages):
        key = f"{name}_{stage}"
        figures |= dict(zip((key, f"{key}.se", f"{key}.lower", f"{key}.upper"), values, strict=True))
    if stages.step:
        figures |= {"step": stages.step.time, "step.ratio": stages.step.rates[1] / stages.step.rates[0]}
    if line := changes.line:
        figures |= {f"least_squares.change_{n}": value for n, value in enumerate(line.changes, 1)}
        figures |= {f"least_squares.beta_{n}": value for n, value in enumerate(line.beta, 1)}
    test = changes.fit_test
    return figures | {"p": changes.ps[0], "lr": changes.ratio, "cvm": test.statistic, "cvm.p": test.p}


def change_tables(changes: Changes) -> list[Table]:
    stages, clock, fit, limits = changes.stages, changes.clock, changes.stages.fit, changes.limits
    bounds, stage = bound_columns(stages.confidence), Column("Stage", Format.COUNT)
    columns = (
        stage,
        Column("From"),
        Column("To"),
        Column("Failures", Format.COUNT),
        Column(f"Observed MTBF ({clock.unit})"),
        Column("β"),
    )
    edges = [clock.cell(limit) for limit in limits]
    rows = zip(
        range(1, len(limits)), edges, edges[1:], fit.counts, 1 / changes.observed_rates(), fit.beta, strict=False
    )
    tables = [Table("Stages", columns, rows), _tests(changes)]
    if stages.searched and len(fit.cuts):
        when = [(n + 1, *map(clock.cell, (change, *stages.change_bounds(n)))) for n, change in enumerate(fit.changes)]
        tables.append(Table("Change points", (Column("Change", Format.COUNT), Column("At"), *bounds), when))
    tables.append(
        Table(
            "Parameters",
            (Column("Parameter", Format.TEXT), stage, Column("Estimate"), Column("Standard error"), *bounds),
            [(_PARAMETERS[name][0], number, *scale_cells(*values)) for name, number, values in _estimates(stages)],
            "Standard errors take the change points as known. The bounds allow for their search, and for bunching.",
        )
    )
    times = np.linspace(limits[0], limits[-1], 11)[1:]
    values = (*where_determined(changes.cumulative(times)), *changes.intensity(times, 1), *changes.intensity(times, -1))
    labels = (f"Failures{per_asset(changes.histories)}", "Intensity", f"MTBF ({clock.unit})")
    over_time = [Column(clock.axis().label), *(column for label in labels for column in (Column(label), *bounds))]
    tables += [Table("Over time", over_time, zip(map(clock.cell, times), *values, strict=True)), _covariance(fit)]
    return [*tables, _least_squares(changes.line, clock)] if changes.line else tables


def _tests(changes: Changes) -> Table:
    ratio = changes.ratio if len(changes.stages.fit.cuts) else None
    rows = [(f"More than {n}", None, p) if n else ("Any change", ratio, p) for n, p in enumerate(changes.ps)]
    rows.append(("Fit (modified Cramér-von Mises)", changes.fit_test.statistic, changes.fit_test.p))
    columns = (Column("Test", Format.TEXT), Column("Statistic"), Column("p", Format.P_VALUE))
    return Table("Tests", columns, rows, "A small p means a change, or in the last row a poor fit.")


def _estimates(stages: Stages) -> list[tuple[str, int, tuple[float, ...]]]:
    estimates: list[tuple[str, int, tuple[float, ...]]] = []
    for name, (_, logarithm) in _PARAMETERS.items():
        value, lower, upper = stages.bounds(logarithm)
        columns = (value, value * log_errors(stages.fit, logarithm), lower, upper)
        estimates += [(name, number, values) for number, values in enumerate(zip(*columns, strict=True), 1)]
    return estimates


def _covariance(fit: PiecewiseFit) -> Table:
    slopes = jacobian(lambda at: np.append(fit.at(at).log_lambdas()[0], at[1:]), fit.parameters)
    slopes *= np.append(np.exp(min(fit.log_lambdas()[0], 300)), fit.beta)[:, None]
    names = ["λ1", *(f"β{n + 1}" for n in range(len(fit.beta)))]
    return covariance_table("Covariance", names, slopes @ fit.covariance @ slopes.T)


def _least_squares(line: BrokenLine, clock: Clock) -> Table:
    scale = np.exp(min(line.log_lambda, 300))
    rows: list[tuple[object, ...]] = [(f"Change {n}", clock.cell(c), None) for n, c in enumerate(line.changes, 1)]
    rows.append(("λ1", *scale_cells(scale, scale * line.standard_errors[0])))
    rows += [(f"β{n + 1}", beta, line.standard_errors[n + 1]) for n, beta in enumerate(line.beta)]
    note = "Cumulative counts are not independent, so these standard errors are far too small."
    return Table(
        "Least squares, for comparison",
        (Column("Parameter", Format.TEXT), Column("Estimate"), Column("Standard error")),
        rows,
        note,
    )
