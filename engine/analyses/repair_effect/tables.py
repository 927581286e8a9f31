"""The tables and figures of the repair effect analysis."""

from engine.analyses.repair_effect.fitting import (
    AS_BAD_AS_OLD,
    AS_GOOD_AS_NEW,
    MODEL_NAMES,
    PREVENTIVE_JOBS,
    REPAIRS,
    WORK_NAMES,
    RepairAnalysis,
)
from engine.analyses.shared.estimates import interval_columns
from engine.models.recurrence.kijima import KijimaFit, fit_kijima
from engine.report.report import CellFormat, Table, TableColumn

_Q_KEYS = ("q", "q_preventive")  # in the order of WORK_NAMES


def repair_figures(repairs: RepairAnalysis) -> dict[str, float | str]:
    """Return the figures by their keys."""
    beta_lower, beta_upper = repairs.beta_interval
    figures: dict[str, float | str] = {
        "model": f"kijima-{repairs.fit.kijima_type}",
        "ageing.p": repairs.p_ageing,
        "beta": repairs.fit.beta,
        "beta.lower": beta_lower,
        "beta.upper": beta_upper,
    }
    for fit in repairs.fits:
        prefix = f"kijima_{fit.kijima_type}"
        figures |= {f"{prefix}.beta": fit.beta, f"{prefix}.eta": fit.eta, f"{prefix}.loglik": fit.loglik}
        for key, q in zip(_Q_KEYS, fit.q, strict=False):
            figures[f"{prefix}.{key}"] = q
    for key, effect in zip(_Q_KEYS, repairs.effects, strict=False):
        figures |= {
            key: effect.q,
            f"{key}.lower": effect.lower,
            f"{key}.upper": effect.upper,
            f"{key}.as_new.p": effect.p_as_new,
            f"{key}.as_old.p": effect.p_as_old,
        }
    return figures


def repair_tables(repairs: RepairAnalysis) -> list[Table]:
    """Return the table of the estimates, and the one that compares the models."""
    return [_estimates_table(repairs), _comparison_table(repairs)]


def _estimates_table(repairs: RepairAnalysis) -> Table:
    columns = (
        TableColumn("Parameter", CellFormat.TEXT),
        TableColumn("Estimate"),
        *interval_columns(repairs.confidence),
        TableColumn("p against as good as new", CellFormat.P_VALUE),
        TableColumn("p against as bad as old", CellFormat.P_VALUE),
    )
    rows: list[tuple[object, ...]] = [
        (f"q of {work.lower()}", effect.q, effect.lower, effect.upper, effect.p_as_new, effect.p_as_old)
        for work, effect in zip(WORK_NAMES, repairs.effects, strict=False)
    ]
    rows.append(("β", repairs.fit.beta, *repairs.beta_interval, None, None))
    note = "q = 0 is as good as new, and q = 1 as bad as old. β above 1 is wear."
    return Table(MODEL_NAMES[repairs.fit.kijima_type], columns, rows, note)


def _comparison_table(repairs: RepairAnalysis) -> Table:
    """Return the table that sets both of Kijima's types beside the two extremes of q, and beside a constant rate."""

    def row(name: str, fit: KijimaFit, parameter_count: int) -> tuple[object, ...]:
        return name, fit.beta, fit.eta, fit.q[REPAIRS], fit.loglik, 2 * parameter_count - 2 * fit.loglik

    rows = [row(MODEL_NAMES[fit.kijima_type], fit, 2 + repairs.stretches.q_count) for fit in repairs.fits]
    for name, q in (("As good as new", AS_GOOD_AS_NEW), ("As bad as old", AS_BAD_AS_OLD)):
        rows.append(row(name, fit_kijima(repairs.stretches, 1, {REPAIRS: q, PREVENTIVE_JOBS: q}), 2))
    loglik = repairs.constant_rate_loglik
    rows.append(("Constant rate", 1, None, None, loglik, 2 - 2 * loglik))
    columns = (TableColumn("Model", CellFormat.TEXT), *map(TableColumn, ("β", "η", "q", "Log-likelihood", "AIC")))
    return Table("Models compared", columns, rows, "Lower AIC is better.")
