"""The tables of the life analysis. NaN in a cell is shown as a dash."""

import numpy as np

from engine.analyses.life.age_format import AgeFormat
from engine.analyses.life.fitting.estimates import DistributionParameters, EstimateWithLimits, SystemLife
from engine.analyses.life.fitting.request import FORM_NAMES
from engine.analyses.life.fitting.what_if import SparesForecast
from engine.analyses.life.results import LifeResults
from engine.analyses.shared.estimates import confidence_level_text, interval_columns
from engine.arrays import Floats
from engine.models.inference.intervals import capped_exp
from engine.models.life.distributions import DistributionForm, LifeDistribution
from engine.report.report import MODE_COLUMN, CellFormat, Table, TableColumn
from engine.text import phrases

_POOLED_NAME = "Ignoring modes"
_LIFE_NAMES = ("B10", "B50", "MTTF")
_DISTRIBUTION_COLUMN = TableColumn("Distribution", CellFormat.TEXT)
_SHARE_OR_PERIOD_LABELS = {
    DistributionForm.LIMITED: "Share that can fail",
    DistributionForm.MIXTURE: "Share (1)",
    DistributionForm.FAILURE_FREE: "Failure-free period",
}
_NO_ESTIMATE = (np.nan, np.nan, np.nan)
_LARGEST_RATIO = 1000  # confidence limits further apart than this say nothing, and neither does a greater factor
# A hazard is given where hazard × age, which has no unit, lies in this range. Elsewhere it is only extrapolation.
_LOWEST_SCALED_HAZARD = 1e-5
_HIGHEST_SCALED_HAZARD = 1e4


def life_tables(results: LifeResults) -> list[Table]:
    """Return the tables that apply to these results, in the order in which they are shown."""
    tables = []
    if results.lives.has_several_modes:
        tables.append(_life_by_mode_table(results))
    if results.series:
        title = "Life of a whole machine" if results.modes_are_parts else "Life"
        tables += _system_life_tables(results, title, results.series)
    tables += [_shape_and_scale_table(results), _parameter_table(results)]
    if results.series and results.remaining:
        tables.append(_elimination_table(results, results.series.ages[-1]))
        tables += _system_life_tables(results, f"Life without {results.eliminated_names}", results.remaining)
    if results.dependent_fits:
        tables.append(_dependence_table(results))
    if results.forecast:
        tables.append(_spares_table(results, results.forecast))
    tables.append(_distributions_table(results))
    if results.rank_regressions or results.pooled_rank_regression:
        tables.append(_rank_regression_table(results))
    return tables


def distribution_name(distribution: LifeDistribution) -> str:
    """Return a name such as 'Weibull' or 'Lognormal, two populations'."""
    family = distribution.family.capitalize()
    if distribution.is_single:
        return family
    if distribution.form is DistributionForm.MIXTURE:
        return f"{family}, two populations"
    return f"{family}, {FORM_NAMES[distribution.form]}"


def _without_vague_limits(values: EstimateWithLimits) -> EstimateWithLimits:
    """Return the estimate and its limits, with NaN for limits that are too far apart to say anything."""
    estimate, lower, upper = values
    return values if upper / _LARGEST_RATIO <= lower else np.array([estimate, np.nan, np.nan])


def _age_cells(age_format: AgeFormat, ages: Floats | None) -> list[float | str]:
    """Return a cell for each of three ages, or three empty cells if there are none."""
    return list(_NO_ESTIMATE) if ages is None else [age_format.cell(age) for age in ages]


def _factor_cell(factor: float) -> float | str:
    return f"> {_LARGEST_RATIO:,}" if factor > _LARGEST_RATIO else factor


def _life_by_mode_table(results: LifeResults) -> Table:
    rows = []
    for mode, name in enumerate(results.names):
        b10_cells = _age_cells(results.age_format, results.mode_lives[mode].get("b10"))
        b50_cells = _age_cells(results.age_format, results.mode_lives[mode].get("b50"))
        failures = results.lives.samples[mode].failure_count
        rows.append((name, failures, b10_cells[0], *b50_cells, results.wear[mode].label))
    unit = results.age_format.clock.unit
    columns = (
        MODE_COLUMN,
        TableColumn("Failures"),
        TableColumn(f"A tenth fail by ({unit})"),
        TableColumn(f"Half fail by ({unit})"),
        *interval_columns(results.confidence),
        TableColumn("Pattern", CellFormat.TEXT),
    )
    note = "Each mode as if there were no other."
    if results.modes_are_parts:
        note += " A first failure ends no known life."
    return Table("Life by mode", columns, rows, note, is_detail=not results.modes_are_parts)


def _system_life_tables(results: LifeResults, title: str, life: SystemLife) -> list[Table]:
    """Return the table of B-lives if any of them is finite, and the table by age."""
    by_age = _by_age_table(results, f"{title}, by age", life)
    if not life.lives:
        return [by_age]
    rows = [(key.upper(), *_age_cells(results.age_format, ages)) for key, ages in life.lives.items()]
    columns = (
        TableColumn("Life", CellFormat.TEXT),
        TableColumn(f"Age ({results.age_format.clock.unit})"),
        *interval_columns(results.confidence),
    )
    note = "B10 is the age by which 10% have failed."
    if "mttf" not in life.lives:
        note += " The MTTF is infinite under this distribution."
    return [Table(title, columns, rows, note), by_age]


def _by_age_table(results: LifeResults, title: str, life: SystemLife) -> Table:
    rows = []
    for age, failed, hazard in zip(life.ages, life.fraction_failed, life.hazard, strict=True):
        is_meaningful = _LOWEST_SCALED_HAZARD < hazard[0] * age < _HIGHEST_SCALED_HAZARD
        hazard_cells = _without_vague_limits(hazard) if is_meaningful else _NO_ESTIMATE
        rows.append((age, *failed.round(6), round(1 - failed[0], 6), *hazard_cells))
    columns = (
        TableColumn(f"Age ({results.age_format.clock.unit})"),
        TableColumn("Failed", CellFormat.PERCENT),
        *interval_columns(results.confidence, CellFormat.PERCENT),
        TableColumn("Reliability", CellFormat.PERCENT),
        TableColumn("Hazard"),
        *interval_columns(results.confidence),
    )
    return Table(title, columns, rows)


def _listed_fits(results: LifeResults) -> list[tuple[str, DistributionParameters, str]]:
    """Return each mode's name, parameters and verdict on wear-out. With several modes, the pooled fit follows."""
    fits = [
        (name, parameters, wear.label)
        for name, parameters, wear in zip(results.names, results.parameters, results.wear, strict=True)
    ]
    if results.lives.has_several_modes and results.pooled_parameters:
        fits.append((_POOLED_NAME, results.pooled_parameters[-1], ""))
    return fits


def _shape_and_scale_table(results: LifeResults) -> Table:
    rows = []
    for name, parameters, wear_label in _listed_fits(results):
        population_count = len(parameters.populations)
        for number, population in enumerate(parameters.populations, 1):
            label = distribution_name(parameters.distribution)
            if population_count > 1:
                label = f"{parameters.distribution.family.capitalize()}, population {number}"
            eta = results.age_format.cell(population.eta[0])
            meaning = wear_label if number == population_count else ""  # only the later population is tested
            rows.append((name, label, eta, *_without_vague_limits(population.beta), meaning))
    columns = (
        MODE_COLUMN,
        _DISTRIBUTION_COLUMN,
        TableColumn(f"η ({results.age_format.clock.unit})"),
        TableColumn("β"),
        *interval_columns(results.confidence),
        TableColumn("Meaning", CellFormat.TEXT),
    )
    note = "η = exp(μ) and β = 1/σ. For a lognormal or loglogistic life, η is the median."
    return Table("Each mode", columns, rows, note)


def _parameter_table(results: LifeResults) -> Table:
    rows = []
    for name, parameters, _ in _listed_fits(results):
        for number, population in enumerate(parameters.populations, 1):
            suffix = f" ({number})" if len(parameters.populations) > 1 else ""
            mu, *mu_limits = population.mu
            sigma, *sigma_limits = _without_vague_limits(population.sigma)
            rows.append((name, f"μ{suffix}", mu, population.mu_standard_error, *mu_limits))
            rows.append((name, f"σ{suffix}", sigma, population.sigma_standard_error, *sigma_limits))
        if not parameters.distribution.is_single:
            estimate, *limits = _without_vague_limits(parameters.share_or_period)
            rows.append((name, _SHARE_OR_PERIOD_LABELS[parameters.distribution.form], estimate, np.nan, *limits))
    columns = (
        MODE_COLUMN,
        TableColumn("", CellFormat.TEXT),
        TableColumn("Estimate"),
        TableColumn("Standard error"),
        *interval_columns(results.confidence),
    )
    return Table("Parameters", columns, rows)


def _distributions_table(results: LifeResults) -> Table:
    rows = []
    for name, choice, sample in zip(results.names, results.model.choices, results.lives.samples, strict=True):
        for distribution, fit in choice.fits.items():
            is_used = distribution == choice.distribution
            label = distribution_name(distribution)
            rows.append((name, sample.failure_count, label, fit.loglik, choice.aic(distribution), is_used))
    columns = (
        MODE_COLUMN,
        TableColumn("Failures"),
        _DISTRIBUTION_COLUMN,
        TableColumn("Log-likelihood"),
        TableColumn("AIC"),
        TableColumn("Used", CellFormat.TEXT),
    )
    note = "Lower AIC is better."
    if not results.lives.is_separable:
        note += " For this choice alone, masked failures are shared evenly, and another mode's interval ends halfway."
    return Table("Distributions compared", columns, rows, note)


def _rank_regression_table(results: LifeResults) -> Table:
    model = results.model
    listed = [
        (results.names[mode], model.choices[mode], regression) for mode, regression in results.rank_regressions.items()
    ]
    if results.lives.has_several_modes and model.pooled and results.pooled_rank_regression:
        listed.append((_POOLED_NAME, model.pooled, results.pooled_rank_regression))
    rows = []
    for name, choice, regression in listed:
        betas_and_etas = []
        for mu, log_sigma in (choice.single_fit.parameters, regression.on_x, regression.on_y):
            betas_and_etas += [np.exp(-log_sigma), results.age_format.cell(float(capped_exp(mu)))]
        rows.append((name, choice.family.capitalize(), *betas_and_etas, regression.correlation))
    fit_columns = [
        TableColumn(f"{symbol}, {method}") for method in ("likelihood", "on X", "on Y") for symbol in ("β", "η")
    ]
    columns = (MODE_COLUMN, _DISTRIBUTION_COLUMN, *fit_columns, TableColumn("Correlation"))
    note = "On X is RRX and on Y is RRY, with exact median ranks. All other results are by maximum likelihood."
    return Table("Rank regression beside maximum likelihood", columns, rows, note)


def _elimination_table(results: LifeResults, age: float) -> Table:
    """Return the gain from eliminating each mode. `age` is that at which the shares so far were taken."""
    rows = []
    for gain in results.gains:
        shares = np.round([gain.share_so_far, gain.eventual_share], 6)
        lives = _age_cells(results.age_format, gain.lives)
        rows.append((results.names[gain.mode], *shares, *lives, _factor_cell(gain.b50_factor)))
    columns = (
        MODE_COLUMN,
        TableColumn(f"Share by {results.age_format.text(age)}", CellFormat.PERCENT),
        TableColumn("Eventual share", CellFormat.PERCENT),
        *(TableColumn(f"{life} without it") for life in _LIFE_NAMES),
        TableColumn("Factor on B50"),
    )
    note = "Each row removes one mode, and assumes that the others do not depend on it."
    return Table("Gain from eliminating a mode", columns, rows, note)


def _dependence_table(results: LifeResults) -> Table:
    rows = [(fit.copula.tau, fit.loglik, *map(_factor_cell, fit.factors)) for fit in results.dependent_fits]
    columns = (
        TableColumn("Kendall's τ"),
        TableColumn("Log-likelihood"),
        *(TableColumn(f"Factor on {life}") for life in _LIFE_NAMES),
    )
    copula = results.dependent_fits[0].copula.name.capitalize()
    note = (
        f"With a {copula} copula and refitted modes; τ = 0 is independence. "
        "The data cannot choose τ: only engineering knowledge can. A dash is a fit that did not converge."
    )
    return Table(f"Gain from eliminating {results.eliminated_names}, if the modes are dependent", columns, rows, note)


def _spares_table(results: LifeResults, forecast: SparesForecast) -> Table:
    """Return the expected failures in all, and by mode and by period where there are several."""
    mode_groups = [("All modes", slice(None))]
    if results.lives.has_several_modes:
        mode_groups += [(name, slice(mode, mode + 1)) for mode, name in enumerate(results.names)]
    edges = [phrases.number(edge) for edge in forecast.period_edges]
    periods = [(f"{edges[index]} to {edges[index + 1]}", slice(index, index + 1)) for index in range(len(edges) - 1)]
    period_groups = [("In all", slice(None))]
    if len(periods) > 1:
        period_groups += periods
    rows = [
        (period_label, mode_label, *forecast.failures(mode_slice, period_slice).round(4))
        for period_label, period_slice in period_groups
        for mode_label, mode_slice in mode_groups
    ]
    columns = (
        TableColumn(f"Further {results.age_format.clock.unit}", CellFormat.TEXT),
        MODE_COLUMN,
        TableColumn("Expected failures"),
        *interval_columns(forecast.confidence, CellFormat.COUNT),
    )
    note = (
        f"Among the {forecast.units:,.0f} units still running, without replacement. "
        f"Stock the upper {confidence_level_text(forecast.confidence)} bound to be safe."
    )
    return Table("Spares list", columns, rows, note)
