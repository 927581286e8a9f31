"""The tables and figures of the lemons analysis."""

import numpy as np

from engine.analyses.common import bound_columns, covariance_table, meaningful, scale_cells
from engine.analyses.lemons.fitting import ErrorCosts, Lemons, Verdict
from engine.analyses.lemons.simulations import PARAMETERS, Simulations
from engine.arrays import Floats
from engine.models.lemons import exploring
from engine.models.lemons.exploring import Shapes
from engine.progress import Progress
from engine.report.report import MACHINE, Column, Format, Table

_MOST_ROWS = 10_000


def lemon_figures(
    lemons: Lemons, simulations: Simulations, two_groups: Floats, costs: ErrorCosts | None
) -> dict[str, float | str]:
    mixture, gamma, shapes = lemons.mixture, lemons.gamma, exploring.machine_shapes(lemons.histories)
    dispersion, common = exploring.dispersion_test(lemons.histories.counts, lemons.expected), shapes.common_test()
    figures = {
        "lemons": len(lemons.suspects),
        "differ.p": lemons.p,
        "bunching": lemons.bunching.factor,
        "lr.statistic": mixture.statistic,
        "lr.p": simulations.p,
        "replicates": len(simulations.statistics),
        "dispersion.statistic": dispersion.statistic,
        "dispersion.p": dispersion.p,
        "conditional_beta": shapes.together().beta[0],
        "pooled.lambda": float(lemons.pooled.cumulative(1.0)),
        "pooled.beta": lemons.pooled.slope,
        "pooled.aic": lemons.pooled.aic,
        "mixture.aic": mixture.aic,
    }
    if costs:
        figures["threshold"] = costs.threshold
    if costs and lemons.has_groups:
        figures["error_cost"] = costs.expected(mixture.probability, lemons.suspects)
    if common:
        figures |= {"common_beta.statistic": common.statistic, "common_beta.p": common.p}
    if gamma:
        figures |= {"gamma.beta": gamma.beta, "gamma.cv": gamma.variation, "gamma.aic": gamma.aic}
    for suffix, values in zip(("", ".se", ".lower", ".upper"), two_groups, strict=True):
        figures |= {name + suffix: value for name, value in zip(PARAMETERS, values, strict=True)}
    # What this fleet does not determine, such as bounds where there is no second group, is left out.
    known = {name: value for name, value in figures.items() if np.isfinite(value)}
    probabilities = zip(lemons.names, mixture.probability.tolist(), strict=False)
    return {"verdict": lemons.verdict.value, **known, **{f"asset.{name}.probability": xi for name, xi in probabilities}}


def lemon_tables(
    lemons: Lemons, simulations: Simulations, two_groups: Floats, confidence: float, progress: Progress
) -> list[Table]:
    shapes = exploring.machine_shapes(lemons.histories)
    tables = [_ranking(lemons), _models(lemons), _tests(lemons, simulations, shapes)]
    progress.check()
    if simulations.estimates is not None:
        tables.append(_mixture(lemons, two_groups, confidence))
    tables += [_each_machine(lemons, shapes, confidence), _pooled(lemons, shapes, confidence)]
    return [*tables, *_covariances(lemons, simulations)]


def _by_rank(lemons: Lemons, *columns: Floats) -> list[tuple[object, ...]]:
    shown = lemons.ranking[:_MOST_ROWS]
    names = [lemons.names[index] for index in shown]
    return list(zip(names, *(column[shown].tolist() for column in columns), strict=True))


def _ranking(lemons: Lemons) -> Table:
    counts = lemons.histories.counts
    columns = [
        MACHINE, Column("Lemon probability", Format.PERCENT), Column("Failures", Format.COUNT),
        Column("Expected if alike"), Column("Times expected"), Column("p alone", Format.P_VALUE),
    ]  # fmt: skip
    probability, alone = np.round(lemons.mixture.probability, 6), lemons.differences.machine_p
    note = (
        "The probability takes two groups for granted"
        + ("" if lemons.verdict in (Verdict.LEMONS, Verdict.EITHER) else ", which this log does not establish")
        + ". 'p alone' asks whether the machine stands out by itself, allowing for bunches and the size of the fleet."
    )
    if len(lemons.names) > _MOST_ROWS:
        note += f" The first {_MOST_ROWS:,} machines are listed."
    rows = _by_rank(lemons, probability, counts, lemons.expected, counts / lemons.expected, alone)
    if not lemons.has_worse_few:
        note = "No few machines form a worse group, so no lemon probability is given."
        return Table("Machines, worst first", (columns[0], *columns[2:]), ((row[0], *row[2:]) for row in rows), note)
    return Table("Machines, likeliest lemon first", columns, rows, note)


def _models(lemons: Lemons) -> Table:
    pooled, mixture, gamma = lemons.pooled, lemons.mixture, lemons.gamma
    rows = [
        ("No real difference (one power law)", 2, pooled.slope, pooled.loglik, pooled.aic),
        ("A few lemons (two groups)", 4, mixture.estimates[2], mixture.loglik, mixture.aic),
    ]
    if gamma:
        rows.append(("All differ somewhat (gamma)", 3, gamma.beta, gamma.loglik, gamma.aic))
    best = min(row[-1] for row in rows)
    labels = ("β", "Log-likelihood", "AIC", "Behind the best")
    return Table(
        "Three explanations",
        [Column("Model", Format.TEXT), Column("Parameters", Format.COUNT), *map(Column, labels)],
        [(*row, row[-1] - best) for row in rows],
        "The lowest AIC fits best; a lead under 2 decides nothing. All three assume Poisson failures.",
    )


def _tests(lemons: Lemons, simulations: Simulations, shapes: Shapes) -> Table:
    dispersion, common = exploring.dispersion_test(lemons.histories.counts, lemons.expected), shapes.common_test()
    bootstrap = f"Likelihood ratio, {len(simulations.statistics):,} simulations"
    rows = [
        ("Do machines differ?", "Gap residuals", "no", None, None, lemons.p),
        ("Are there two groups?", bootstrap, "yes", lemons.mixture.statistic, None, simulations.p),
        ("Do rates differ?", "Dispersion", "yes", dispersion.statistic, dispersion.degrees_of_freedom, dispersion.p),
    ]
    if common:
        rows.append(("Do shapes differ?", "Common β", "yes", common.statistic, common.degrees_of_freedom, common.p))
    columns = [
        *(Column(label, Format.TEXT) for label in ("Question", "Test", "Assumes Poisson")),
        Column("Statistic"), Column("df", Format.COUNT), Column("p", Format.P_VALUE),
    ]  # fmt: skip
    return Table("Tests", columns, rows, "The finding rests on the first, which bunched failures do not mislead.")


def _mixture(lemons: Lemons, two_groups: Floats, confidence: float) -> Table:
    note = "Each group expects λ·t^β failures by age t. Bounds are the wider of the bootstrap's and the likelihood's."
    if not lemons.is_minority:
        note += " A share near its limit of 0.5 means a spread of rates, not a few lemons."
    columns = [Column("Parameter", Format.TEXT), Column("Estimate"), Column("Std. error"), *bound_columns(confidence)]
    return Table("Two groups", columns, zip(PARAMETERS.values(), *two_groups, strict=True), note)


def _each_machine(lemons: Lemons, shapes: Shapes, confidence: float) -> Table:
    histories, rate = lemons.histories, float(lemons.pooled.cumulative(1.0))
    relative = (
        histories.counts / lemons.expected,
        *exploring.relative_rate_bounds(histories, lemons.expected, confidence, lemons.widening),
    )
    with np.errstate(over="ignore"):
        own_rate, rates = exploring.own_rates(histories, shapes), [rate * column for column in relative]
    bounds = bound_columns(confidence)
    return Table(
        "Each machine's power law",
        [MACHINE, Column("β"), *bounds, Column("λ at own β"), Column("λ at pooled β"), *bounds],
        _by_rank(
            lemons, shapes.beta, *shapes.bounds(confidence, lemons.widening), *map(meaningful, (own_rate, *rates))
        ),
        ("χ² bounds, widened for bunches." if lemons.bunched else "Exact χ² bounds.")
        + " A machine's own β needs a failure, and unbroken observation from age 0.",
    )


def _pooled(lemons: Lemons, shapes: Shapes, confidence: float) -> Table:
    together = shapes.together()
    rows = [
        *((name, *scale_cells(*values)) for name, *values in zip("λβ", *lemons.pooled_bounds(confidence), strict=True)),
        ("Conditional β", together.beta[0], *(bound[0] for bound in together.bounds(confidence, lemons.widening))),
    ]
    return Table(
        "The fleet as one",
        [Column("Parameter", Format.TEXT), Column("Estimate"), *bound_columns(confidence)],
        rows,
        "Bounds on λ and β are widened for bunches. The conditional β lets each machine have its own λ (χ² bounds).",
    )


def _covariances(lemons: Lemons, simulations: Simulations) -> list[Table]:
    histories, pooled = lemons.histories, lemons.pooled
    with np.errstate(all="ignore"):
        rate = float(pooled.cumulative(1.0))
        theorem = exploring.large_sample_covariance(rate, pooled.slope, histories.systems, histories.total)
    note = "Theorem 1 of the paper: for many equal machines, each stopped after the same large number of failures."
    tables = [covariance_table("Large-sample covariance, fleet as one", ("λ", "β"), theorem, note)]
    if simulations.estimates is not None:
        note = f"From {len(simulations.estimates):,} resamples of the machines."
        tables.append(covariance_table("Covariance, two groups", ("λ₀", "λₐ", "β", "ω"), simulations.covariance, note))
    return tables
