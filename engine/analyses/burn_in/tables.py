"""The tables and figures of the burn-in analysis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.analyses.burn_in.fitting import EarlyLifeFit
from engine.analyses.burn_in.model import BurnInModel, BurnInPlan
from engine.analyses.shared.estimates import interval_columns
from engine.arrays import Floats
from engine.models.burn_in.parts import PartMixture
from engine.report.report import CellFormat, Table, TableColumn
from engine.text import phrases

_LEAST_WEAK_SHARE = 1e-20  # a stratum with no more than this was fitted with a constant rate


@dataclass(frozen=True)
class _Parameter:
    """A quantity of the model that is reported for each stratum."""

    key: str
    label: str
    value: Callable[[PartMixture], Floats]
    needs_weak_parts: bool = True
    largest: float = np.inf


@dataclass(frozen=True)
class _Estimate:
    """A row of a table, which is also a figure."""

    key: str
    label: str
    values: Sequence[float | str]  # the value, followed by its lower and upper limit if the model was fitted


_PART_PARAMETERS = (
    _Parameter("lambda_0", "λ₀: rate of a standard part", lambda parts: parts.lambda_0, needs_weak_parts=False),
    _Parameter("lambda_1", "λ₁: rate of a weak part", lambda parts: parts.lambda_1),
    _Parameter("weak_share", "1 − π: share of weak parts", lambda parts: parts.weak_share, largest=1),
    _Parameter("weak_ppm", "Weak parts per million", lambda parts: 1e6 * parts.weak_share, largest=1e6),
    _Parameter("c_0", "C₀: final rate of a socket", lambda parts: parts.c_0, needs_weak_parts=False),
    _Parameter("c_1", "C₁: first rate of a socket", lambda parts: parts.c_1),
    _Parameter("c_2", "C₂: speed of improvement", lambda parts: parts.c_2),
)
_SYSTEM_PARAMETERS = (
    _Parameter("floor", "p: final rate of a system", lambda parts: parts.floor, needs_weak_parts=False),
    _Parameter("k_1", "K₁: early failures of a system", lambda parts: parts.k_1),
    _Parameter("k_2", "K₂: speed of improvement", lambda parts: parts.c_2),
)


def fit_figures(fit: EarlyLifeFit) -> dict[str, float | str]:
    """Return the figures of the test and the fit, by their keys."""
    figures: dict[str, float | str] = {"p": fit.p, "dead_on_arrival": fit.dead_on_arrival, "likelihood": fit.likelihood}
    if fit.loglik is not None:
        figures["loglik"] = fit.loglik
    if fit.why_no_model:
        figures["determined"] = "no"
    elif fit.model:
        figures["determined"] = "yes"
    return figures


def plan_figures(plan: BurnInPlan) -> dict[str, float | str]:
    """Return the figures of the parameters and the burn-in times, by their keys."""
    figures: dict[str, float | str] = {}
    for estimate in _parameter_estimates(plan.model) + _plan_estimates(plan):
        for suffix, value in zip(("", ".lower", ".upper"), estimate.values, strict=False):
            figures[estimate.key + suffix] = value
    if plan.target_rate and not plan.target_time:
        figures["target_time"] = 0.0 if plan.starts_on_target else "unreachable"
    return figures


def plan_tables(plan: BurnInPlan) -> list[Table]:
    """Return the tables of the burn-in times, the parameters and the information matrices."""
    model = plan.model
    return [
        _estimates_table("Decision", _plan_estimates(plan), model),
        _estimates_table("Parameter", _parameter_estimates(model), model, f"Rates are per {plan.clock.singular_unit}."),
        *_information_tables(model),
    ]


def comparison_table(fit: EarlyLifeFit) -> Table:
    """Return the table that compares the weak-parts model with its rivals."""
    columns = (TableColumn("Model", CellFormat.TEXT), TableColumn("Log-likelihood"), TableColumn("AIC"))
    rows = [(score.name, score.loglik, score.aic) for score in fit.scores]
    return Table("Models compared", columns, rows, "Lower AIC is better. All are compared as Poisson processes.")


def _estimates_table(noun: str, estimates: list[_Estimate], model: BurnInModel, note: str = "") -> Table:
    """Return a table of estimates. `noun` is the header of its first column, and in the plural its title."""
    columns = [TableColumn(noun, CellFormat.TEXT), TableColumn("Value")]
    if model.is_fitted:
        columns += interval_columns(model.confidence)
    return Table(f"{noun}s", columns, [(estimate.label, *estimate.values) for estimate in estimates], note)


def _plan_estimates(plan: BurnInPlan) -> list[_Estimate]:
    unit = plan.clock.unit
    quantities = (
        ("screening_time", f"Time to screen out {phrases.percent(plan.screened_share)} ({unit})", plan.screening_time),
        ("early_failures", "Failures per system due to weak parts", plan.early_failures),
        ("target_time", f"Time to reach the target rate ({unit})", plan.target_time),
    )
    estimates = []
    for key, label, values in quantities:
        if values:
            estimates.append(_Estimate(key, label, [value if value < np.inf else "unreachable" for value in values]))
    return estimates


def _parameter_estimates(model: BurnInModel) -> list[_Estimate]:
    """Return each parameter of each stratum, as far as it means anything there."""
    parameters = _PART_PARAMETERS + _SYSTEM_PARAMETERS if model.knows_sockets else _SYSTEM_PARAMETERS
    has_weak_parts = model.parts.weak_share > _LEAST_WEAK_SHARE
    estimates = []
    for parameter in parameters:
        value, lower, upper = np.minimum(model.confidence_interval(parameter.value), parameter.largest)
        for index, name in enumerate(model.names):
            if parameter.needs_weak_parts and not has_weak_parts[index]:
                continue
            key = f"{name}.{parameter.key}" if name else parameter.key
            label = f"{name}: {parameter.label}" if name else parameter.label
            values = [value[index], lower[index], upper[index]] if model.is_fitted else [value[index]]
            estimates.append(_Estimate(key, label, values))
    return estimates


def _information_tables(model: BurnInModel) -> list[Table]:
    """Return each stratum's information matrix of λ₀, λ₁ and π: equation (33) of Arjas, Hansen and Thyregod."""
    labels = ("λ₀", "λ₁", "π")
    columns = (TableColumn("", CellFormat.TEXT), *map(TableColumn, labels))
    tables = []
    for name, parts, covariance in model.fully_estimated_strata:
        # The derivatives of λ₀, λ₁ and π with respect to the fitted log λ₀, log λ₁ and logit(1 − π).
        weak_share = parts.weak_share[0]
        derivatives = np.array([parts.lambda_0[0], parts.lambda_1[0], -weak_share * (1 - weak_share)])
        information = np.linalg.inv(covariance) / np.outer(derivatives, derivatives)
        rows = [(label, *row) for label, row in zip(labels, information, strict=True)]
        tables.append(Table(f"Information matrix {name}".strip(), columns, rows))
    return tables
