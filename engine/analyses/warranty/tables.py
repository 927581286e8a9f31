"""The tables and figures of the warranty rule."""

from engine.analyses.warranty.findings import ordinal_word
from engine.analyses.warranty.fitting import FlaggedMachine, WarrantyDecision
from engine.models.decisions.warranty import WarrantyRules
from engine.report.report import MACHINE_COLUMN, CellFormat, Table, TableColumn

_MOST_RULES_LISTED = 30


def warranty_figures(decision: WarrantyDecision) -> dict[str, float]:
    """Return the figures by their keys. `best_k` is 0 where replacing never pays, even for a known lemon."""
    rules = decision.rules
    never_cost = decision.policy.cost_of_never_replacing
    figures = {"best_k": 0, "expected_cost": never_cost, "never_replace_cost": never_cost, "saving": 0.0}
    if rules:
        best = rules.best_index
        figures |= {
            "best_k": rules.best_k,
            "cheapest_k": int(rules.k[rules.cheapest_index]),
            "critical_age": rules.critical_age[best],
            "type_1_error": decision.policy.alpha,
            "type_2_error": rules.missed_share[best],
            "error_cost": rules.error_cost[best],
            "expected_cost": rules.total_cost[best],
            "saving": never_cost - rules.total_cost[best],
        }
    if decision.flagged is not None:
        figures["flagged"] = len(decision.flagged)
    return figures


def warranty_tables(decision: WarrantyDecision) -> list[Table]:
    """Return the tables of the flagged machines, the rules and the assumptions, as far as there are any."""
    tables = []
    if decision.rules and decision.flagged:
        tables.append(_flagged_table(decision.flagged, decision.rules.best_k, decision.clock.unit))
    if decision.rules:
        tables.append(_rules_table(decision, decision.rules))
    tables.append(_assumptions_table(decision))
    return tables


def _flagged_table(flagged: list[FlaggedMachine], k: int, unit: str) -> Table:
    columns = [
        MACHINE_COLUMN,
        TableColumn(f"Age at {ordinal_word(k)} failure ({unit})"),
        TableColumn("Failures in all", CellFormat.COUNT),
    ]
    rows = [(machine.name, machine.age, machine.failures) for machine in flagged]
    return Table("Machines that the rule flags", columns, rows)


def _rules_table(decision: WarrantyDecision, rules: WarrantyRules) -> Table:
    """Return the table of the rules on both sides of the best one."""
    columns = [
        TableColumn("k", CellFormat.COUNT),
        TableColumn(f"Critical age ({decision.clock.unit})"),
        TableColumn("Lemons missed", CellFormat.PERCENT),
        TableColumn("Cost of errors", CellFormat.MONEY),
        TableColumn("Expected cost", CellFormat.MONEY),
        TableColumn("Saving", CellFormat.MONEY),
        TableColumn("Choice", CellFormat.TEXT),
    ]
    remarks = {rules.cheapest_index: "lowest total", rules.best_index: "best"}  # "best" wins if they are one rule
    first = max(rules.best_index - _MOST_RULES_LISTED // 2, 0)
    rows = [
        (
            rules.k[index],
            rules.critical_age[index],
            round(rules.missed_share[index], 6),
            rules.error_cost[index],
            rules.total_cost[index],
            decision.policy.cost_of_never_replacing - rules.total_cost[index],
            remarks.get(index, ""),
        )
        for index in range(first, min(first + _MOST_RULES_LISTED, len(rules.k)))
    ]
    note = (
        "Replace a machine whose k-th failure comes before the critical age. Costs are per machine. The best k is that "
        "of the paper, with the lowest cost of errors."
    )
    return Table("The rule for each k", columns, rows, note)


def _assumptions_table(decision: WarrantyDecision) -> Table:
    policy = decision.policy
    rows = [
        (f"Warranty length ({decision.clock.unit})", policy.length),
        ("Failures of a sound machine under warranty", policy.sound_failures),
        ("Failures of a lemon under warranty", policy.lemon_failures),
        ("Shape β", policy.beta),
        ("Share of lemons ω", policy.omega),
        ("Repair cost", policy.repair_cost),
        ("Replacement cost", policy.replacement_cost),
    ]
    return Table("What the rule assumes", [TableColumn("Quantity", CellFormat.TEXT), TableColumn("Value")], rows)
