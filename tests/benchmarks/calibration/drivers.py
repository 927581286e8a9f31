from dataclasses import dataclass

import numpy as np

from tests.benchmarks.calibration import Study
from tests.factor_logs import bunched_shifts, fleet_log, life_log, spread_evenly
from tests.logs import answer


@dataclass(frozen=True)
class Fleet:
    assets: int
    each: int
    share: float = 0.5  # of the assets that are supplier B's

    @property
    def failures(self):
        return self.assets * self.each

    def __str__(self):
        return f"{self.assets} assets ({round(self.share * self.assets)} of B), {self.each} failures each"

    def suppliers(self, rng):
        return rng.permutation(np.where(np.arange(self.assets) < self.share * self.assets, "B", "A"))


@dataclass(frozen=True)
class LifeTest:
    units: int
    failed: float
    kind: str

    @property
    def failures(self):
        return self.units * self.failed

    def __str__(self):
        return f"{self.units} units, {self.failed:.0%} fail, {self.kind}"


FLEETS = (Fleet(12, 5), Fleet(12, 30), Fleet(12, 30, 0.25), Fleet(40, 5), Fleet(40, 30), Fleet(40, 30, 0.15))
LIFE_TESTS = tuple(
    LifeTest(units, failed, kind)
    for units, failed in ((24, 0.7), (100, 0.4))
    for kind in ("exact", "inspected", "late entry")
)


def holds(figures, name, truth):
    return figures.get(f"{name}.lower", -np.inf) <= truth <= figures.get(f"{name}.upper", np.inf)


def claims(report):
    return any(own.evidence.significant for own in report.findings)


def chosen(fleet, rng):
    supplier, site = fleet.suppliers(rng), spread_evenly(rng, "NS", fleet.assets)
    fields = {"Supplier": supplier, "Site": site, "Line": spread_evenly(rng, "XYZ", fleet.assets)}
    fields["Load"] = rng.normal(60, 10, fleet.assets).round()
    quiet = fleet_log(rng, fields, each=fleet.each)
    planted = fleet_log(rng, fields, np.where(supplier == "B", 2, 1) * np.where(site == "S", 1.5, 1), each=fleet.each)
    both = answer("drivers", planted, factors="Supplier,Site").figures
    return {
        **{
            f"False alarms, {words}": answer("drivers", quiet, factors=name).figures[f"{name}.p"] <= 0.05
            for name, words in (("Supplier", "two levels"), ("Line", "three levels"), ("Load", "a number"))
        },
        "Coverage, allowing for site": holds(both, "Supplier.B.ratio", 2),
        "Power at twice the rate": both["Supplier.p"] <= 0.05,
    }


def screened(fleet, rng):
    fields = {"Supplier": fleet.suppliers(rng), "Load": rng.normal(60, 10, fleet.assets).round()}
    fields |= {f"Option {own}": spread_evenly(rng, "XYZ"[: 2 + own % 2], fleet.assets) for own in range(7)}
    quiet, planted = (
        answer("drivers", fleet_log(rng, fields, rates, each=fleet.each, of_events=bunched_shifts(rng)))
        for rates in (1.0, np.where(fields["Supplier"] == "B", 3.0, 1.0))
    )
    others = [name for name in fields if name != "Supplier"]
    return {
        "False alarms, any claim": claims(quiet),
        "False alarms, beside a real effect": any(
            planted.figures.get(f"{own}.p.adjusted", 1) <= 0.05 for own in others
        ),
        "Power at three times the rate": planted.figures.get("Supplier.p.adjusted", 1) <= 0.05,
    }


def shifts_and_repairs(fleet, rng):
    fields = {"Supplier": (supplier := fleet.suppliers(rng))}
    quiet, planted = (
        answer(
            "drivers",
            fleet_log(
                rng,
                fields,
                each=fleet.each,
                of_events=bunched_shifts(rng, (1, 1, ratio)),
                slow=np.where(supplier == "B", ratio, 1),
            ),
            factors="Supplier,Shift",
        ).figures
        for ratio in (1, 2)
    )
    return {
        "False alarms, shift": quiet.get("Shift.p", 1) <= 0.05,
        "Coverage, shift": holds(planted, "Shift.Night.ratio", 2),
        "Power, shift": planted.get("Shift.p", 1) <= 0.05,
        "False alarms, downtime by supplier": quiet.get("downtime.Supplier.p", 1) <= 0.05,
        "False alarms, downtime by shift": quiet.get("downtime.Shift.p", 1) <= 0.05,
        "Coverage, downtime": holds(planted, "downtime.Supplier.B.ratio", 2),
        "Power, downtime": planted.get("downtime.Supplier.p", 1) <= 0.05,
    }


def lives(test, rng):
    size = test.units
    fields = {"Supplier": spread_evenly(rng, "AB", size), "Heat": spread_evenly(rng, (60, 80, 100), size)}
    scale = 100 * np.where(fields["Supplier"] == "B", 1.5, 1) * np.exp(-0.01 * (fields["Heat"] - 80))
    entry = rng.uniform(0, 50, size) * (test.kind == "late entry")
    ages = scale * ((entry / scale) ** 2 + rng.exponential(size=size)) ** 0.5
    until = 40 * round(125 * (-np.log1p(-test.failed)) ** 0.5 / 40 + 0.2)
    fields["Batch"] = spread_evenly(rng, "XY", size)
    log = life_log(fields, ages, until, every=40 if test.kind == "inspected" else None, entry=entry)
    figures = answer("drivers", log, factors="Supplier,Heat,Batch").figures
    return {
        "Coverage of a level": holds(figures, "Supplier.B.ratio", 1.5),
        "Coverage of a slope": holds(figures, "Heat.coefficient", -0.01),
        "False alarms": figures["Batch.p"] <= 0.05,
    }


STUDIES = [
    Study("Factors: a chosen field of the assets", chosen, FLEETS),
    Study("Factors: screening ten fields", screened, FLEETS, most_runs=400),
    Study("Factors: shifts and repairs, at a ratio of 1 or 2", shifts_and_repairs, FLEETS),
    Study("Factors: life regression", lives, LIFE_TESTS),
]
