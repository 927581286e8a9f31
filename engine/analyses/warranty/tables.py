"""The tables and figures of the warranty rule."""

import numpy as np

from engine.analyses.warranty.findings import ordinal
from engine.analyses.warranty.fitting import Decision
from engine.arrays import Ints
from engine.models.decisions.warranty import Rules
from engine.report.report import MACHINE, Column, Format, Table

_MOST_ROWS = 30


def warranty_figures(decision: Decision) -> dict[str, float]:
    policy, rules = decision.policy, decision.rules
    never = policy.cost_of_never_replacing
    figures = {"best_k": 0, "expected_cost": never, "never_replace_cost": never, "saving": 0.0}
    if rules:
        best = rules.best
        figures |= {
            "best_k": int(rules.k[best]),
            "cheapest_k": int(rules.k[rules.cheapest]),
            "critical_age": rules.critical_age[best],
            "type_1_error": policy.alpha,
            "type_2_error": rules.missed[best],
            "error_cost": rules.error_cost[best],
            "expected_cost": rules.cost[best],
            "saving": never - rules.cost[best],
        }
    if decision.flagged is not None:
        figures["flagged"] = len(decision.flagged)
    return figures


def warranty_tables(decision: Decision) -> list[Table]:
    rules, tables = decision.rules, []
    if rules and decision.flagged:
        kth = f"{ordinal(int(rules.k[rules.best]))} failure ({decision.clock.unit})"
        columns = [MACHINE, Column(f"Age at {kth}"), Column("Failures in all", Format.COUNT)]
        rows = [(machine.name, machine.age, machine.failures) for machine in decision.flagged]
        tables.append(Table("Machines that the rule flags", columns, rows))
    if rules:
        tables.append(_rules(decision, rules))
    return [*tables, _inputs(decision)]


def _near_the_best(rules: Rules) -> Ints:
    first = max(rules.best - _MOST_ROWS // 2, 0)
    return np.arange(first, min(first + _MOST_ROWS, len(rules.k)))


def _rules(decision: Decision, rules: Rules) -> Table:
    never = decision.policy.cost_of_never_replacing
    remarks = {rules.cheapest: "lowest total", rules.best: "best"}
    columns = [
        Column("k", Format.COUNT), Column(f"Critical age ({decision.clock.unit})"),
        Column("Lemons missed", Format.PERCENT),
        *(Column(label, Format.MONEY) for label in ("Cost of errors", "Expected cost", "Saving")),
        Column("Choice", Format.TEXT),
    ]  # fmt: skip
    rows = [
        (
            rules.k[i], rules.critical_age[i], round(rules.missed[i], 6), rules.error_cost[i], rules.cost[i],
            never - rules.cost[i], remarks.get(i, ""),
        )
        for i in _near_the_best(rules)
    ]  # fmt: skip
    note = (
        "Replace a machine whose k-th failure comes before the critical age. Costs are per machine. The best k is that "
        "of the paper, with the lowest cost of errors."
    )
    return Table("The rule for each k", columns, rows, note)


def _inputs(decision: Decision) -> Table:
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
    return Table("What the rule assumes", [Column("Quantity", Format.TEXT), Column("Value")], rows)
