"""The tables of the replacement analysis."""

import numpy as np

from engine.analyses.life.tables import law_name
from engine.analyses.replacement.findings import NEVER
from engine.analyses.replacement.fitting import Decision
from engine.analyses.replacement.part import InService
from engine.log.event_log import EventLog
from engine.models.life.system import System
from engine.report.report import ASSET, Column, Format, Table

_MOST_LISTED = 200


def replacement_tables(decision: Decision) -> list[Table]:
    part, tables = decision.part, [_policies(decision)] if decision.curve else []
    if decision.pays and part.log and (running := part.in_service) is not None and len(running.age):
        tables.insert(0, _in_service(decision, part.log, running))
    if decision.pays and part.model and part.kept.sum() == 1 and part.model.lives.is_separable:
        tables += _by_distribution(decision)
    return tables


def _policies(decision: Decision) -> Table:
    reach, rows = decision.part.reach, []
    policies = [("Best", decision.interval)] * decision.pays + [
        ("Present", decision.present),
        ("Run to failure", np.inf),
    ]
    for label, age in policies:
        if age:
            failed = round(decision.failed_by(min(age, 1e300)), 6)
            rows.append(
                (
                    label,
                    NEVER if np.isinf(age) else age,
                    failed,
                    decision.rate(age),
                )
            )
    columns = (
        Column("Policy", Format.TEXT),
        Column(f"Change at ({reach.clock.unit})"),
        Column("Fail before the change", Format.PERCENT),
        Column(f"Cost per part per {reach.clock.one_unit}"),
    )
    return Table("Policies compared", columns, rows)


def _in_service(decision: Decision, log: EventLog, running: InService) -> Table:
    order, unit, rows = np.argsort(-running.age, kind="stable")[:_MOST_LISTED], log.clock.unit, []
    for row in order:
        age = running.age[row]
        left = decision.interval - age
        due = "now" if left <= 0 else log.clock.cell(log.windows.end.max() + left) if log.clock.dated else left
        rows.append(
            (
                running.names[row],
                running.units[row],
                age,
                due,
                "older: fitted before the log began" * bool(running.is_older[row]),
            )
        )
    columns = (
        Column("Unit", Format.TEXT) if log.is_life_data else ASSET,
        Column("Parts", Format.COUNT),
        Column(f"Age ({unit})"),
        Column("Due" if log.clock.dated else f"Due in ({unit})"),
        Column("Note", Format.TEXT),
    )
    width = len(columns) - (not running.is_older[order].any())
    note = "The oldest first" + f", and only the first {_MOST_LISTED}" * (len(running.age) > _MOST_LISTED) + "."
    note += " A unit that has not failed or been taken out is in service." * log.is_life_data
    return Table("Parts in service", columns[:width], [row[:width] for row in rows], note, is_detail=False)


def _by_distribution(decision: Decision) -> list[Table]:
    model = decision.part.model
    assert model
    choice, rows = model.modes[int(decision.part.kept.argmax())], []
    for law, fit in choice.fits.items():
        best = decision.best_under(System((law,), fit.parameters))
        interval = NEVER if np.isinf(best) else decision.part.reach.cell(best)
        rows.append((law_name(law), 2 * law.size - 2 * fit.loglik, interval, law == choice.law))
    age = Column(f"Change at ({decision.part.reach.clock.unit})")
    columns = (Column("Distribution", Format.TEXT), Column("AIC"), age, Column("Used", Format.TEXT))
    note = "Lower AIC is better, and a difference under 4 is slight. The bounds do not allow for the choice."
    return [Table("The interval under each distribution", columns, rows, note)] * (len(rows) > 1)
