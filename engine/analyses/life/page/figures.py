"""The named figures of the life analysis, which other programs read from its JSON output."""

from collections.abc import Iterable

import numpy as np

from engine.analyses.life.fitting.estimates import DistributionParameters, LifeEstimates
from engine.analyses.life.fitting.what_if import SparesForecast
from engine.analyses.life.results import LifeResults
from engine.models.inference.intervals import capped_exp
from engine.models.life.distributions import DistributionForm, LifeDistribution
from engine.models.life.fitting.marginal import weibayes_log_scale
from engine.models.life.fitting.rank_regression import RankRegression
from engine.models.life.system import SeriesSystem

NamedFigures = dict[str, float | str]
ESTIMATE_SUFFIXES = ("", ".lower", ".upper")
_LARGEST_FIGURE = 1e290  # a greater value is an infinite one that was capped
_FORM_KEYS = {
    DistributionForm.LIMITED: "limited",
    DistributionForm.MIXTURE: "mixture",
    DistributionForm.FAILURE_FREE: "failure_free",
}
_SHARE_OR_PERIOD_KEYS = {
    DistributionForm.LIMITED: "share",
    DistributionForm.MIXTURE: "share_1",
    DistributionForm.FAILURE_FREE: "period",
}


def estimate_figures(key: str, values: Iterable[float]) -> NamedFigures:
    """Return the figures of an estimate, and of its confidence limits if they follow it in `values`.

    A value that is infinite or NaN is left out.
    """
    return {
        key + suffix: value
        for suffix, value in zip(ESTIMATE_SUFFIXES, values, strict=False)
        if abs(value) < _LARGEST_FIGURE
    }


def life_figures(results: LifeResults) -> NamedFigures:
    """Return all named figures. The manual's page for this question lists their keys."""
    if results.as_if_one_machine:
        return NamedFigures(life_figures(results.as_if_one_machine) | {"series.applies": "no"})
    figures: NamedFigures = {"series.loglik": results.model.loglik}
    if results.series:
        figures |= _b_life_figures("series", results.series.lives)
    if results.remaining:
        figures |= _b_life_figures("remaining", results.remaining.lives)
    for name, lives in zip(results.names, results.mode_lives, strict=True):
        figures |= _b_life_figures(name, lives)
    for mode, name in enumerate(results.names):
        figures |= _parameter_figures(name, results.parameters[mode], form_prefix=f"{name}.")
        figures[f"{name}.wear_out"] = "yes" if results.wear[mode].shows_wear_out() else "no"
        if results.lives.is_separable:
            figures[f"{name}.loglik"] = results.model.choices[mode].fit.loglik
    figures |= _pooled_figures(results)
    for mode, regression in results.rank_regressions.items():
        figures |= _rank_regression_figures(results.names[mode], regression)
    if results.pooled_rank_regression:
        figures |= _rank_regression_figures("pooled", results.pooled_rank_regression)
    figures |= _elimination_figures(results)
    if results.forecast:
        figures |= _forecast_figures(results.names, results.forecast)
    return figures


def _b_life_figures(prefix: str, lives: LifeEstimates) -> NamedFigures:
    figures: NamedFigures = {}
    for key, life in lives.items():
        figures |= estimate_figures(f"{prefix}.{key}", life)
    return figures


def _parameter_figures(name: str, parameters: DistributionParameters, form_prefix: str) -> NamedFigures:
    """Return the figures of one distribution's parameters.

    A single distribution has keys such as 'S.eta'. Other forms have keys such as 'limited.eta', after `form_prefix`.
    """
    form = parameters.distribution.form
    figures: NamedFigures = {f"{name}.distribution": parameters.distribution.family.value}
    prefix = name
    if form is not DistributionForm.SINGLE:
        prefix = form_prefix + _FORM_KEYS[form]
        figures |= estimate_figures(f"{prefix}.{_SHARE_OR_PERIOD_KEYS[form]}", parameters.share_or_period)
    if form is DistributionForm.MIXTURE:
        share, lower, upper = parameters.share_or_period
        figures |= estimate_figures(f"{prefix}.share_2", [1 - share, 1 - upper, 1 - lower])
    for number, population in enumerate(parameters.populations, 1):
        suffix = f"_{number}" if form is DistributionForm.MIXTURE else ""
        figures[f"{prefix}.mu{suffix}.se"] = population.mu_standard_error
        figures[f"{prefix}.sigma{suffix}.se"] = population.sigma_standard_error
        figures |= estimate_figures(f"{prefix}.mu{suffix}", population.mu)
        figures |= estimate_figures(f"{prefix}.sigma{suffix}", population.sigma)
        figures |= estimate_figures(f"{prefix}.eta{suffix}", population.eta)
        figures |= estimate_figures(f"{prefix}.beta{suffix}", population.beta)
    return figures


def _pooled_figures(results: LifeResults) -> NamedFigures:
    """Return the figures of the fit that ignores the modes. Those under 'pooled' are of a single distribution."""
    pooled = results.model.pooled
    if not pooled:
        return {}
    single_fit = pooled.single_fit
    single = SeriesSystem((LifeDistribution(pooled.family),), single_fit.parameters)
    figures = estimate_figures("pooled.mttf", capped_exp([single.log_mttf()]))
    figures["pooled.loglik"] = single_fit.loglik
    for parameters in results.pooled_parameters:
        figures |= _parameter_figures("pooled", parameters, form_prefix="")
    if not pooled.distribution.is_single:
        figures[f"{_FORM_KEYS[pooled.distribution.form]}.loglik"] = pooled.fit.loglik
    shape = results.model.request.assumed_shape
    if shape and pooled.has_fixed_shape:
        failures = results.lives.pooled.failure_count
        log_exposure = shape * single_fit.parameters[0] + np.log(failures)  # since η^β is the exposure per failure
        least_log_scale = weibayes_log_scale(log_exposure, failures, shape, results.confidence)
        figures |= estimate_figures("pooled.eta.at_least", capped_exp([least_log_scale]))
    return figures


def _rank_regression_figures(name: str, regression: RankRegression) -> NamedFigures:
    figures: NamedFigures = {f"{name}.rank.correlation": regression.correlation}
    for key, (mu, log_sigma) in (("rank_x", regression.on_x), ("rank_y", regression.on_y)):
        figures |= estimate_figures(f"{name}.{key}.eta", capped_exp([mu]))
        figures[f"{name}.{key}.beta"] = np.exp(-log_sigma)
    return figures


def _elimination_figures(results: LifeResults) -> NamedFigures:
    figures: NamedFigures = {}
    for gain in results.gains:
        figures[f"{results.names[gain.mode]}.eventual_fraction"] = gain.eventual_share
    if results.p_modes_matter is not None:
        figures["modes_matter.p"] = results.p_modes_matter
    for fit in results.dependent_fits:
        _, b50_factor, _ = fit.factors
        figures |= estimate_figures(f"dependence.{fit.copula.tau:g}.b50_factor", [b50_factor])
    return figures


def _forecast_figures(names: list[str], forecast: SparesForecast) -> NamedFigures:
    figures = estimate_figures("forecast", forecast.failures())
    if len(names) > 1:
        for mode, name in enumerate(names):
            figures |= estimate_figures(f"forecast.{name}", forecast.failures(slice(mode, mode + 1)))
    return figures
