"""The named figures of the life analysis."""

from collections.abc import Iterable

import numpy as np

from engine.analyses.life.estimates import Parameters
from engine.analyses.life.study import Study
from engine.models.inference.intervals import bounded_exp
from engine.models.life.laws import Form, Law
from engine.models.life.marginal import least_log_scale
from engine.models.life.system import System

Figures = dict[str, float | str]
_SECTIONS = {
    Form.LIMITED: ("limited", "share"),
    Form.TWO: ("mixture", "share_1"),
    Form.DELAYED: ("failure_free", "period"),
}


def with_sides(key: str, values: Iterable[float]) -> Figures:
    """An estimate, then perhaps its bounds. What is infinite or was not found is left out."""
    return {key + side: own for side, own in zip(("", ".lower", ".upper"), values, strict=False) if abs(own) < 1e290}


def life_figures(study: Study) -> Figures:
    if study.as_if_one_machine:
        return Figures(life_figures(study.as_if_one_machine) | {"series.applies": "no"})
    model, figures = study.model, Figures({"series.loglik": study.model.loglik})
    groups = [("series", study.series and study.series.lives), ("remaining", study.remaining and study.remaining.lives)]
    for prefix, lives in (*groups, *zip(study.names, study.mode_lives, strict=True)):
        for key, values in (lives or {}).items():
            figures |= with_sides(f"{prefix}.{key}", values)
    for name, choice, own, wear in zip(study.names, model.modes, study.parameters, study.wear, strict=True):
        figures |= _parameters(name, f"{name}.", own) | {f"{name}.wear_out": "yes" if wear.is_clear() else "no"}
        if model.lives.is_separable:
            figures[f"{name}.loglik"] = choice.fit.loglik
    figures |= _pooled(study)
    for index, lines in study.rank_lines.items():
        name = study.names[index] if index >= 0 else "pooled"
        figures[f"{name}.rank.correlation"] = lines.correlation
        for key, (mu, log_sigma) in (("rank_x", lines.on_x), ("rank_y", lines.on_y)):
            figures |= with_sides(f"{name}.{key}.eta", bounded_exp([mu])) | {f"{name}.{key}.beta": np.exp(-log_sigma)}
    figures |= {f"{study.names[own.mode]}.eventual_fraction": own.eventual_share for own in study.gains}
    if study.p_modes_matter is not None:
        figures["modes_matter.p"] = study.p_modes_matter
    for dependent in study.dependence:
        figures |= with_sides(f"dependence.{dependent.copula.tau:g}.b50_factor", dependent.factors[1:2])
    if study.forecast:
        figures |= with_sides("forecast", study.forecast.count())
        for index, name in enumerate(study.names if len(study.names) > 1 else ()):
            figures |= with_sides(f"forecast.{name}", study.forecast.count(slice(index, index + 1)))
    return figures


def _pooled(study: Study) -> Figures:
    if not (pooled := study.model.pooled):
        return {}
    plain = pooled.fits[law := Law(pooled.family)]
    figures = with_sides("pooled.mttf", bounded_exp([System((law,), plain.parameters).log_mttf()]))
    figures["pooled.loglik"] = plain.loglik
    for own in study.pooled:
        figures |= _parameters("pooled", "", own)
    if pooled.law.form is not Form.ONE:
        figures[f"{_SECTIONS[pooled.law.form][0]}.loglik"] = pooled.fit.loglik
    if (shape := study.model.wanted.shape) and pooled.has_fixed_shape:
        failures = study.model.lives.pooled.failures
        least = least_log_scale(
            shape * plain.parameters[0] + np.log(failures), failures, shape, study.model.fitted.confidence
        )
        figures |= with_sides("pooled.eta.at_least", bounded_exp([least]))
    return figures


def _parameters(name: str, before_section: str, own: Parameters) -> Figures:
    figures: Figures = {f"{name}.distribution": own.law.family.value}
    if own.law.form is not Form.ONE:
        section, extra = _SECTIONS[own.law.form]
        name = before_section + section
        figures |= with_sides(f"{name}.{extra}", own.extra)
    if own.law.form is Form.TWO:
        figures |= with_sides(f"{name}.share_2", 1 - own.extra[[0, 2, 1]])
    for number, population in enumerate(own.populations, 1):
        suffix = f"_{number}" * (own.law.form is Form.TWO)
        figures |= {f"{name}.mu{suffix}.se": population.errors[0], f"{name}.sigma{suffix}.se": population.errors[1]}
        for label in ("mu", "sigma", "eta", "beta"):
            figures |= with_sides(f"{name}.{label}{suffix}", getattr(population, label))
    return figures
