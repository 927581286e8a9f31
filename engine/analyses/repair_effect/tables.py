"""The tables and figures of the repair effect."""

from dataclasses import astuple

from engine.analyses.common import bound_columns
from engine.analyses.repair_effect.fitting import MODEL_NAMES, WORK, Repairs
from engine.models.recurrence.kijima import KijimaFit, Stretches, fit_kijima
from engine.report.report import Column, Format, Table

_KEYS = ("q", "q_preventive")


def repair_figures(repairs: Repairs) -> dict[str, float | str]:
    fit = repairs.fit
    figures: dict[str, float | str] = {"model": f"kijima-{fit.kind}", "ageing.p": repairs.p_ageing, "beta": fit.beta}
    figures["beta.lower"], figures["beta.upper"] = repairs.beta_bounds
    for own in repairs.fits:
        values = {"beta": own.beta, "eta": own.eta, "loglik": own.loglik, **dict(zip(_KEYS, own.q, strict=False))}
        figures |= {f"kijima_{own.kind}.{key}": value for key, value in values.items()}
    for key, effect in zip(_KEYS, repairs.effects, strict=False):
        names = (key + end for end in ("", ".lower", ".upper", ".as_new.p", ".as_old.p"))
        figures |= dict(zip(names, astuple(effect), strict=True))
    return figures


def repair_tables(repairs: Repairs) -> list[Table]:
    return [_estimates(repairs), _comparison(repairs.stretches, repairs.fits, repairs.constant_loglik)]


def _estimates(repairs: Repairs) -> Table:
    tests = (Column(f"p against as {state}", Format.P_VALUE) for state in ("good as new", "bad as old"))
    columns = (Column("Parameter", Format.TEXT), Column("Estimate"), *bound_columns(repairs.confidence), *tests)
    rows = [(f"q of {work.lower()}", *astuple(effect)) for work, effect in zip(WORK, repairs.effects, strict=False)]
    rows.append(("β", repairs.fit.beta, *repairs.beta_bounds, None, None))
    note = "q = 0 is as good as new, and q = 1 as bad as old. β above 1 is wear."
    return Table(MODEL_NAMES[repairs.fit.kind], columns, rows, note)


def _comparison(stretches: Stretches, fits: list[KijimaFit], constant: float) -> Table:
    models = [(MODEL_NAMES[own.kind], own, 2 + stretches.effects) for own in fits]
    models += [
        (name, fit_kijima(stretches, 1, {0: q, 1: q}), 2)
        for name, q in (("As good as new", 0.0), ("As bad as old", 1.0))
    ]
    rows: list[tuple[object, ...]] = [
        (name, own.beta, own.eta, own.q[0], own.loglik, 2 * size - 2 * own.loglik) for name, own, size in models
    ]
    rows.append(("Constant rate", 1, None, None, constant, 2 - 2 * constant))
    return Table(
        "Models compared",
        (Column("Model", Format.TEXT), *map(Column, ("β", "η", "q", "Log-likelihood", "AIC"))),
        rows,
        "Lower AIC is better.",
    )
