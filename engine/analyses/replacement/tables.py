"""The tables of the replacement analysis."""

import numpy as np

from engine.analyses.life.fitting.model import DistributionChoice
from engine.analyses.life.page.tables import distribution_name
from engine.analyses.replacement.decision import NEVER, ReplacementDecision
from engine.analyses.replacement.part import PartsInService
from engine.log.event_log import EventLog
from engine.models.life.system import SeriesSystem
from engine.report.report import ASSET_COLUMN, CellFormat, Table, TableColumn

_MOST_LISTED_PARTS = 200


def replacement_tables(decision: ReplacementDecision) -> list[Table]:
    """Return the tables that apply to this decision, in the order in which they are shown."""
    part = decision.part
    tables = []
    if decision.change_pays and part.log and part.in_service is not None and len(part.in_service.ages):
        tables.append(_in_service_table(decision, part.log, part.in_service))
    if decision.cost_curve:
        tables.append(_policies_table(decision))
    if decision.change_pays and part.model and part.mode_mask.sum() == 1 and part.model.lives.is_separable:
        choice = part.model.choices[int(part.mode_mask.argmax())]
        if len(choice.fits) > 1:
            tables.append(_interval_by_distribution_table(decision, choice))
    return tables


def _policies_table(decision: ReplacementDecision) -> Table:
    intervals = {}
    if decision.change_pays:
        intervals["Best"] = decision.interval
    if decision.present_interval:
        intervals["Present"] = decision.present_interval
    intervals["Run to failure"] = np.inf
    rows = []
    for label, interval in intervals.items():
        failed = round(decision.fraction_failed_by(min(interval, 1e300)), 6)
        rows.append((label, NEVER if np.isinf(interval) else interval, failed, decision.cost_rate_at(interval)))
    clock = decision.part.age_format.clock
    columns = (
        TableColumn("Policy", CellFormat.TEXT),
        TableColumn(f"Change at ({clock.unit})"),
        TableColumn("Fail before the change", CellFormat.PERCENT),
        TableColumn(f"Cost per part per {clock.singular_unit}"),
    )
    return Table("Policies compared", columns, rows)


def _in_service_table(decision: ReplacementDecision, log: EventLog, running: PartsInService) -> Table:
    """Return the oldest parts in service, with when each is due."""
    listed = np.argsort(-running.ages, kind="stable")[:_MOST_LISTED_PARTS]
    has_notes = running.predates_log[listed].any()
    rows = []
    for entry in listed:
        age = running.ages[entry]
        row = [running.asset_names[entry], running.units[entry], age, _due_cell(log, decision.interval - age)]
        if has_notes:
            row.append("older: fitted before the log began" if running.predates_log[entry] else "")
        rows.append(row)
    columns = [
        TableColumn("Unit", CellFormat.TEXT) if log.is_life_data else ASSET_COLUMN,
        TableColumn("Parts", CellFormat.COUNT),
        TableColumn(f"Age ({log.clock.unit})"),
        TableColumn("Due" if log.clock.dated else f"Due in ({log.clock.unit})"),
    ]
    if has_notes:
        columns.append(TableColumn("Note", CellFormat.TEXT))
    note = "The oldest first."
    if len(running.ages) > _MOST_LISTED_PARTS:
        note = f"The oldest first, and only the first {_MOST_LISTED_PARTS}."
    if log.is_life_data:
        note += " A unit that has not failed or been taken out is in service."
    return Table("Parts in service", columns, rows, note, is_detail=False)


def _due_cell(log: EventLog, time_left: float) -> object:
    """Return "now" for a part that is due. Otherwise return the date if the log has dates, or else the time left."""
    if time_left <= 0:
        return "now"
    if log.clock.dated:
        return log.clock.cell(log.windows.end.max() + time_left)
    return time_left


def _interval_by_distribution_table(decision: ReplacementDecision, choice: DistributionChoice) -> Table:
    age_format = decision.part.age_format
    rows = []
    for distribution, fit in choice.fits.items():
        interval = decision.best_interval_under(SeriesSystem((distribution,), fit.parameters))
        interval_cell = NEVER if np.isinf(interval) else age_format.cell(interval)
        is_used = distribution == choice.distribution
        rows.append((distribution_name(distribution), choice.aic(distribution), interval_cell, is_used))
    columns = (
        TableColumn("Distribution", CellFormat.TEXT),
        TableColumn("AIC"),
        TableColumn(f"Change at ({age_format.clock.unit})"),
        TableColumn("Used", CellFormat.TEXT),
    )
    note = "Lower AIC is better, and a difference under 4 is slight. The bounds do not allow for the choice."
    return Table("The interval under each distribution", columns, rows, note)
