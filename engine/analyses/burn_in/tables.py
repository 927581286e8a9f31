"""The tables and figures of the burn-in analysis."""

from collections.abc import Callable, Sequence

import numpy as np

from engine.analyses.burn_in.fitting import EarlyLife
from engine.analyses.burn_in.model import Decisions, Model
from engine.analyses.common import bound_columns
from engine.arrays import Floats
from engine.models.burn_in.parts import Parts
from engine.report import phrases
from engine.report.report import Column, Format, Table

Quantities = dict[str, tuple[str, Callable[[Parts], Floats]]]
Estimate = tuple[str, str, Sequence[float | str]]  # the key, the label, and the value with any bounds
_OF_PARTS: Quantities = {
    "lambda_0": ("λ₀: rate of a standard part", lambda parts: parts.lambda_0),
    "lambda_1": ("λ₁: rate of a weak part", lambda parts: parts.lambda_1),
    "weak_share": ("1 − π: share of weak parts", lambda parts: parts.weak),
    "weak_ppm": ("Weak parts per million", lambda parts: 1e6 * parts.weak),
    "c_0": ("C₀: final rate of a socket", lambda parts: parts.c_0),
    "c_1": ("C₁: first rate of a socket", lambda parts: parts.c_1),
    "c_2": ("C₂: speed of improvement", lambda parts: parts.c_2),
}
_OF_SYSTEMS: Quantities = {
    "floor": ("p: final rate of a system", lambda parts: parts.floor),
    "k_1": ("K₁: early failures of a system", lambda parts: parts.k_1),
    "k_2": ("K₂: speed of improvement", lambda parts: parts.c_2),
}


def burn_in_figures(life: EarlyLife | None, decisions: Decisions | None) -> dict[str, float | str]:
    figures: dict[str, float | str] = {}
    if life:
        figures = {"p": life.p, "dead_on_arrival": life.dead, "likelihood": life.likelihood}
        figures |= {} if life.loglik is None else {"loglik": life.loglik}
        figures |= {"determined": "no" if life.why_no_model else "yes"} if life.why_no_model or life.model else {}
    if decisions:
        for key, _, values in (*_parameters(decisions.model), *_decided(decisions)):
            figures |= dict(zip((key, f"{key}.lower", f"{key}.upper"), values, strict=False))
        if decisions.target_rate and not decisions.target_time:
            figures["target_time"] = 0.0 if decisions.starts_on_target else "unreachable"
    return figures


def burn_in_tables(life: EarlyLife | None, decisions: Decisions | None) -> list[Table]:
    tables = []
    if decisions:
        model, note = decisions.model, f"Rates are per {decisions.clock.one_unit}."
        tables = [_table("Decision", _decided(decisions), model), _table("Parameter", _parameters(model), model, note)]
        tables += _information(model)
    if life:
        columns = (Column("Model", Format.TEXT), Column("Log-likelihood"), Column("AIC"))
        note = "Lower AIC is better. All are compared as Poisson processes."
        tables.append(Table("Models compared", columns, life.rivals, note))
    return tables


def _table(noun: str, estimates: list[Estimate], model: Model, note: str = "") -> Table:
    columns = (Column(noun, Format.TEXT), Column("Value"), *(bound_columns(model.confidence) * model.is_fitted))
    return Table(f"{noun}s", columns, [(label, *values) for _, label, values in estimates], note)


def _decided(decisions: Decisions) -> list[Estimate]:
    unit, share = decisions.clock.unit, phrases.percent(decisions.screen)
    return [
        (key, label, [own if own < np.inf else "unreachable" for own in values])
        for key, label, values in (
            ("screening_time", f"Time to screen out {share} ({unit})", decisions.screening_time),
            ("early_failures", "Failures per system due to weak parts", decisions.early_failures),
            ("target_time", f"Time to reach the target rate ({unit})", decisions.target_time),
        )
        if values
    ]


def _parameters(model: Model) -> list[Estimate]:
    estimates: list[Estimate] = []
    for key, (label, quantity) in ((_OF_PARTS if model.knows_sockets else {}) | _OF_SYSTEMS).items():
        bounded = np.minimum(model.bounds(quantity), {"weak_share": 1, "weak_ppm": 1e6}.get(key, np.inf))
        for name, weak, *values in zip(model.names, model.parts.weak, *bounded, strict=True):
            if key in ("lambda_0", "c_0", "floor") or weak > 1e-20:
                names = (f"{name}.{key}", f"{name}: {label}") if name else (key, label)
                estimates.append((*names, values if model.is_fitted else values[:1]))
    return estimates


def _information(model: Model) -> list[Table]:
    """Arjas (33), in the paper's own parameters."""
    tables = []
    for name, parts, covariance in model.full_strata:
        slopes = np.array([parts.lambda_0[0], parts.lambda_1[0], -parts.weak[0] * (1 - parts.weak[0])])
        information, labels = np.linalg.inv(covariance) / np.outer(slopes, slopes), ("λ₀", "λ₁", "π")
        rows = [(label, *row) for label, row in zip(labels, information, strict=True)]
        tables.append(
            Table(f"Information matrix {name}".strip(), (Column("", Format.TEXT), *map(Column, labels)), rows)
        )
    return tables
