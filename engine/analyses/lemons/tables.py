"""The tables and figures of the lemons analysis."""

import numpy as np

from engine.analyses.lemons.bootstrap import PARAMETERS, MixtureBootstrap, MixtureEstimates
from engine.analyses.lemons.fitting import ErrorCosts, LemonFit
from engine.analyses.shared.estimates import (
    covariance_table,
    interval_columns,
    nan_where_absurd,
    positive_parameter_cells,
)
from engine.arrays import Floats
from engine.models.lemons import exploratory
from engine.models.lemons.exploratory import MachineShapes
from engine.progress import Progress
from engine.report.report import MACHINE_COLUMN, CellFormat, Table, TableColumn

_MOST_ROWS = 10_000


def lemon_figures(
    fit: LemonFit, bootstrap: MixtureBootstrap, estimates: MixtureEstimates, costs: ErrorCosts | None
) -> dict[str, float | str]:
    """Return the figures by their keys.

    What this fleet does not determine is left out, such as the intervals where there is no second group.
    """
    numbers = _fleet_figures(fit, bootstrap, costs) | _parameter_figures(estimates)
    figures: dict[str, float | str] = {"verdict": fit.verdict.value}
    figures |= {key: value for key, value in numbers.items() if np.isfinite(value)}
    for name, probability in zip(fit.names, fit.mixture.lemon_probability.tolist(), strict=False):
        figures[f"asset.{name}.probability"] = probability
    return figures


def _fleet_figures(fit: LemonFit, bootstrap: MixtureBootstrap, costs: ErrorCosts | None) -> dict[str, float]:
    """Return the figures of the tests, the rival models and the costs."""
    shapes = exploratory.machine_shapes(fit.histories)
    dispersion = exploratory.dispersion_test(fit.histories.failures_per_system, fit.expected)
    common_shape = shapes.common_shape_test()
    figures = {
        "lemons": len(fit.suspects),
        "differ.p": fit.p,
        "bunching": fit.overdispersion.factor,
        "lr.statistic": fit.mixture.likelihood_ratio,
        "lr.p": bootstrap.p,
        "replicates": len(bootstrap.null_ratios),
        "dispersion.statistic": dispersion.statistic,
        "dispersion.p": dispersion.p,
        "conditional_beta": shapes.combined().beta[0],
        "pooled.lambda": fit.pooled_rate,
        "pooled.beta": fit.pooled.slope,
        "pooled.aic": fit.pooled.aic,
        "mixture.aic": fit.mixture.aic,
    }
    if costs:
        figures["threshold"] = costs.threshold
    if costs and fit.has_two_groups:
        figures["error_cost"] = costs.expected_cost(fit.mixture.lemon_probability, fit.suspects)
    if common_shape:
        figures |= {"common_beta.statistic": common_shape.statistic, "common_beta.p": common_shape.p}
    if fit.gamma:
        figures |= {"gamma.beta": fit.gamma.beta, "gamma.cv": fit.gamma.rate_cv, "gamma.aic": fit.gamma.aic}
    return figures


def _parameter_figures(estimates: MixtureEstimates) -> dict[str, float]:
    """Return the figures of the two-group mixture, such as `omega` and `omega.lower`."""
    values_by_suffix = {
        "": estimates.values,
        ".se": estimates.standard_errors,
        ".lower": estimates.lower,
        ".upper": estimates.upper,
    }
    figures = {}
    for suffix, values in values_by_suffix.items():
        for parameter, value in zip(PARAMETERS, values, strict=True):
            figures[parameter.key + suffix] = value
    return figures


def lemon_tables(
    fit: LemonFit, bootstrap: MixtureBootstrap, estimates: MixtureEstimates, confidence: float, progress: Progress
) -> list[Table]:
    """Return the tables, with the ranking of the machines first."""
    shapes = exploratory.machine_shapes(fit.histories)
    tables = [_ranking_table(fit), _models_table(fit), _tests_table(fit, bootstrap, shapes)]
    progress.check()
    if bootstrap.resamples is not None:
        tables.append(_two_groups_table(fit, estimates, confidence))
    tables.append(_machine_power_laws_table(fit, shapes, confidence))
    tables.append(_pooled_table(fit, shapes, confidence))
    return tables + _covariance_tables(fit, bootstrap)


def _machine_rows(fit: LemonFit, columns: list[Floats]) -> list[tuple[object, ...]]:
    """Return a row per machine, likeliest lemon first: its name, and its value in each of the columns."""
    machines = fit.ranking[:_MOST_ROWS]
    names = [fit.names[index] for index in machines]
    ranked_columns = [column[machines].tolist() for column in columns]
    return list(zip(names, *ranked_columns, strict=True))


def _ranking_table(fit: LemonFit) -> Table:
    columns = [
        TableColumn("Failures", CellFormat.COUNT),
        TableColumn("Expected if alike"),
        TableColumn("Times expected"),
        TableColumn("p alone", CellFormat.P_VALUE),
    ]
    values = [fit.histories.failures_per_system, fit.expected, fit.relative_rates, fit.gap_test.machine_p]
    if not fit.has_worse_few:
        note = "No few machines form a worse group, so no lemon probability is given."
        return Table("Machines, worst first", [MACHINE_COLUMN, *columns], _machine_rows(fit, values), note)

    caveat = "" if fit.supports_two_groups else ", which this log does not establish"
    note = (
        f"The probability takes two groups for granted{caveat}. "
        "'p alone' asks whether the machine stands out by itself, allowing for bunches and the size of the fleet."
    )
    if len(fit.names) > _MOST_ROWS:
        note += f" The first {_MOST_ROWS:,} machines are listed."
    return Table(
        "Machines, likeliest lemon first",
        [MACHINE_COLUMN, TableColumn("Lemon probability", CellFormat.PERCENT), *columns],
        _machine_rows(fit, [np.round(fit.mixture.lemon_probability, 6), *values]),
        note,
    )


def _models_table(fit: LemonFit) -> Table:
    columns = [
        TableColumn("Model", CellFormat.TEXT),
        TableColumn("Parameters", CellFormat.COUNT),
        TableColumn("β"),
        TableColumn("Log-likelihood"),
        TableColumn("AIC"),
        TableColumn("Behind the best"),
    ]
    models = [
        ("No real difference (one power law)", 2, fit.pooled.slope, fit.pooled.loglik, fit.pooled.aic),
        ("A few lemons (two groups)", 4, fit.mixture.beta, fit.mixture.loglik, fit.mixture.aic),
    ]
    if fit.gamma:
        models.append(("All differ somewhat (gamma)", 3, fit.gamma.beta, fit.gamma.loglik, fit.gamma.aic))
    best_aic = min(aic for *_, aic in models)
    rows = [(*cells, aic, aic - best_aic) for *cells, aic in models]
    note = "The lowest AIC fits best; a lead under 2 decides nothing. All three assume Poisson failures."
    return Table("Three explanations", columns, rows, note)


def _tests_table(fit: LemonFit, bootstrap: MixtureBootstrap, shapes: MachineShapes) -> Table:
    columns = [
        TableColumn("Question", CellFormat.TEXT),
        TableColumn("Test", CellFormat.TEXT),
        TableColumn("Assumes Poisson", CellFormat.TEXT),
        TableColumn("Statistic"),
        TableColumn("df", CellFormat.COUNT),
        TableColumn("p", CellFormat.P_VALUE),
    ]
    bootstrap_name = f"Likelihood ratio, {len(bootstrap.null_ratios):,} simulations"
    rows: list[tuple[object, ...]] = [
        ("Do machines differ?", "Gap residuals", "no", None, None, fit.p),
        ("Are there two groups?", bootstrap_name, "yes", fit.mixture.likelihood_ratio, None, bootstrap.p),
    ]
    chi_square_tests = [
        (
            "Do rates differ?",
            "Dispersion",
            exploratory.dispersion_test(fit.histories.failures_per_system, fit.expected),
        ),
        ("Do shapes differ?", "Common β", shapes.common_shape_test()),
    ]
    for question, name, test in chi_square_tests:
        if test:
            rows.append((question, name, "yes", test.statistic, test.degrees_of_freedom, test.p))
    return Table("Tests", columns, rows, "The finding rests on the first, which bunched failures do not mislead.")


def _two_groups_table(fit: LemonFit, estimates: MixtureEstimates, confidence: float) -> Table:
    columns = [
        TableColumn("Parameter", CellFormat.TEXT),
        TableColumn("Estimate"),
        TableColumn("Std. error"),
        *interval_columns(confidence),
    ]
    labels = [parameter.label for parameter in PARAMETERS]
    rows = zip(labels, estimates.values, estimates.standard_errors, estimates.lower, estimates.upper, strict=True)
    note = "Each group expects λ·t^β failures by age t. Bounds are the wider of the bootstrap's and the likelihood's."
    if not fit.lemons_are_minority:
        note += " A share near its limit of 0.5 means a spread of rates, not a few lemons."
    return Table("Two groups", columns, rows, note)


def _machine_power_laws_table(fit: LemonFit, shapes: MachineShapes, confidence: float) -> Table:
    beta_limits = shapes.confidence_interval(confidence, fit.variance_inflation)
    rate_limits = exploratory.relative_rate_intervals(fit.histories, fit.expected, confidence, fit.variance_inflation)
    with np.errstate(over="ignore"):
        rates_at_machine_beta = exploratory.machine_rates(fit.histories, shapes)
        rates_at_pooled_beta = [fit.pooled_rate * relative for relative in (fit.relative_rates, *rate_limits)]
    values = [
        shapes.beta,
        *beta_limits,
        nan_where_absurd(rates_at_machine_beta),
        *map(nan_where_absurd, rates_at_pooled_beta),
    ]

    limit_columns = interval_columns(confidence)
    columns = [
        MACHINE_COLUMN,
        TableColumn("β"),
        *limit_columns,
        TableColumn("λ at own β"),
        TableColumn("λ at pooled β"),
        *limit_columns,
    ]
    note = "χ² bounds, widened for bunches." if fit.is_overdispersed else "Exact χ² bounds."
    note += " A machine's own β needs a failure, and unbroken observation from age 0."
    return Table("Each machine's power law", columns, _machine_rows(fit, values), note)


def _pooled_table(fit: LemonFit, shapes: MachineShapes, confidence: float) -> Table:
    rows: list[tuple[object, ...]] = []
    for symbol, estimate, lower, upper in zip(("λ", "β"), *fit.pooled_intervals(confidence), strict=True):
        rows.append((symbol, *positive_parameter_cells(estimate, lower, upper)))
    combined = shapes.combined()
    beta_lower, beta_upper = combined.confidence_interval(confidence, fit.variance_inflation)
    rows.append(("Conditional β", combined.beta[0], beta_lower[0], beta_upper[0]))
    return Table(
        "The fleet as one",
        [TableColumn("Parameter", CellFormat.TEXT), TableColumn("Estimate"), *interval_columns(confidence)],
        rows,
        "Bounds on λ and β are widened for bunches. The conditional β lets each machine have its own λ (χ² bounds).",
    )


def _covariance_tables(fit: LemonFit, bootstrap: MixtureBootstrap) -> list[Table]:
    with np.errstate(all="ignore"):
        pooled_covariance = exploratory.large_sample_covariance(
            fit.pooled_rate, fit.pooled.slope, fit.histories.system_count, fit.histories.total_failures
        )
    note = "Theorem 1 of the paper: for many equal machines, each stopped after the same large number of failures."
    tables = [covariance_table("Large-sample covariance, fleet as one", ("λ", "β"), pooled_covariance, note)]
    if bootstrap.resamples is not None:
        symbols = [parameter.symbol for parameter in PARAMETERS]
        note = f"From {len(bootstrap.resamples):,} resamples of the machines."
        tables.append(covariance_table("Covariance, two groups", symbols, bootstrap.covariance, note))
    return tables
