"""False alarms, coverage and power of 'What makes it fail?', on simulated fleets and life tests."""

from dataclasses import dataclass

import numpy as np

from tests.benchmarks.calibration import CalibrationStudy
from tests.factor_logs import balanced_levels, clustered_shifts, fleet_log, life_log
from tests.logs import answer

ALPHA = 0.05
INSPECTION_INTERVAL = 40


@dataclass(frozen=True)
class FleetScenario:
    """A fleet of repairable assets from two suppliers."""

    assets: int
    failures_each: int
    share_of_b: float = 0.5  # of the assets

    @property
    def failures(self):
        return self.assets * self.failures_each

    def __str__(self):
        return f"{self.assets} assets ({round(self.share_of_b * self.assets)} of B), {self.failures_each} failures each"

    def suppliers(self, rng):
        return rng.permutation(np.where(np.arange(self.assets) < self.share_of_b * self.assets, "B", "A"))


@dataclass(frozen=True)
class LifeTestScenario:
    """A life test that ends when about `failed_share` of the units have failed."""

    units: int
    failed_share: float
    kind: str

    @property
    def failures(self):
        return self.units * self.failed_share

    def __str__(self):
        return f"{self.units} units, {self.failed_share:.0%} fail, {self.kind}"


FLEETS = (
    FleetScenario(12, 5),
    FleetScenario(12, 30),
    FleetScenario(12, 30, 0.25),
    FleetScenario(40, 5),
    FleetScenario(40, 30),
    FleetScenario(40, 30, 0.15),
)
LIFE_TESTS = tuple(
    LifeTestScenario(units, failed_share, kind)
    for units, failed_share in ((24, 0.7), (100, 0.4))
    for kind in ("exact", "inspected", "late entry")
)


def interval_covers(figures, name, truth):
    """Return whether the figure's confidence interval holds the true value. A missing limit is infinite."""
    return figures.get(f"{name}.lower", -np.inf) <= truth <= figures.get(f"{name}.upper", np.inf)


def is_significant(figures, p_name):
    """Return whether this p-value is significant. A field that was not tested is not."""
    return figures.get(p_name, 1) <= ALPHA


def chosen_field_trial(fleet, rng):
    supplier = fleet.suppliers(rng)
    site = balanced_levels(rng, "NS", fleet.assets)
    fields = {
        "Supplier": supplier,
        "Site": site,
        "Line": balanced_levels(rng, "XYZ", fleet.assets),
        "Load": rng.normal(60, 10, fleet.assets).round(),
    }
    null_log = fleet_log(rng, fields, failures_each=fleet.failures_each)
    rate_ratios = np.where(supplier == "B", 2, 1) * np.where(site == "S", 1.5, 1)
    effect_log = fleet_log(rng, fields, rate_ratios, failures_each=fleet.failures_each)
    effect_figures = answer("drivers", effect_log, factors="Supplier,Site").figures

    def gives_false_alarm(factor):
        return answer("drivers", null_log, factors=factor).figures[f"{factor}.p"] <= ALPHA

    return {
        "False alarms, two levels": gives_false_alarm("Supplier"),
        "False alarms, three levels": gives_false_alarm("Line"),
        "False alarms, a number": gives_false_alarm("Load"),
        "Coverage, allowing for site": interval_covers(effect_figures, "Supplier.B.ratio", 2),
        "Power at twice the rate": effect_figures["Supplier.p"] <= ALPHA,
    }


def screening_trial(fleet, rng):
    fields = {"Supplier": fleet.suppliers(rng), "Load": rng.normal(60, 10, fleet.assets).round()}
    for number in range(7):
        fields[f"Option {number}"] = balanced_levels(rng, "XYZ" if number % 2 else "XY", fleet.assets)

    def screen(rate_ratios):
        shifts = clustered_shifts(rng)
        log = fleet_log(rng, fields, rate_ratios, failures_each=fleet.failures_each, event_fields=shifts)
        return answer("drivers", log)

    null_report = screen(1.0)
    effect_figures = screen(np.where(fields["Supplier"] == "B", 3.0, 1.0)).figures
    fields_without_effect = [name for name in fields if name != "Supplier"]
    return {
        "False alarms, any claim": any(finding.evidence.is_significant for finding in null_report.findings),
        "False alarms, beside a real effect": any(
            is_significant(effect_figures, f"{name}.p.adjusted") for name in fields_without_effect
        ),
        "Power at three times the rate": is_significant(effect_figures, "Supplier.p.adjusted"),
    }


def shifts_and_repairs_trial(fleet, rng):
    supplier = fleet.suppliers(rng)

    def figures_at(ratio):
        """Return the figures where the night shift's failures and supplier B's downtime have this ratio."""
        log = fleet_log(
            rng,
            {"Supplier": supplier},
            failures_each=fleet.failures_each,
            event_fields=clustered_shifts(rng, (1, 1, ratio)),
            downtime_ratios=np.where(supplier == "B", ratio, 1),
        )
        return answer("drivers", log, factors="Supplier,Shift").figures

    null_figures = figures_at(1)
    effect_figures = figures_at(2)
    return {
        "False alarms, shift": is_significant(null_figures, "Shift.p"),
        "Coverage, shift": interval_covers(effect_figures, "Shift.Night.ratio", 2),
        "Power, shift": is_significant(effect_figures, "Shift.p"),
        "False alarms, downtime by supplier": is_significant(null_figures, "downtime.Supplier.p"),
        "False alarms, downtime by shift": is_significant(null_figures, "downtime.Shift.p"),
        "Coverage, downtime": interval_covers(effect_figures, "downtime.Supplier.B.ratio", 2),
        "Power, downtime": is_significant(effect_figures, "downtime.Supplier.p"),
    }


def life_regression_trial(test, rng):
    supplier = balanced_levels(rng, "AB", test.units)
    heat = balanced_levels(rng, (60, 80, 100), test.units)
    eta = 100 * np.where(supplier == "B", 1.5, 1) * np.exp(-0.01 * (heat - 80))
    entry = rng.uniform(0, 50, test.units)
    if test.kind != "late entry":
        entry = np.zeros(test.units)
    lives = eta * ((entry / eta) ** 2 + rng.exponential(size=test.units)) ** 0.5  # Weibull with β = 2, beyond entry

    # The test ends at an inspection, near the age by which the wanted share of typical units has failed.
    wanted_end = 125 * (-np.log1p(-test.failed_share)) ** 0.5
    end = INSPECTION_INTERVAL * round(wanted_end / INSPECTION_INTERVAL + 0.2)
    fields = {"Supplier": supplier, "Heat": heat, "Batch": balanced_levels(rng, "XY", test.units)}
    inspection_interval = INSPECTION_INTERVAL if test.kind == "inspected" else None
    log = life_log(fields, lives, end, inspection_interval=inspection_interval, entry=entry)
    figures = answer("drivers", log, factors="Supplier,Heat,Batch").figures
    return {
        "Coverage of a level": interval_covers(figures, "Supplier.B.ratio", 1.5),
        "Coverage of a slope": interval_covers(figures, "Heat.coefficient", -0.01),
        "False alarms": figures["Batch.p"] <= ALPHA,
    }


STUDIES = [
    CalibrationStudy("Factors: a chosen field of the assets", chosen_field_trial, FLEETS),
    CalibrationStudy("Factors: screening ten fields", screening_trial, FLEETS, most_runs=400),
    CalibrationStudy("Factors: shifts and repairs, at a ratio of 1 or 2", shifts_and_repairs_trial, FLEETS),
    CalibrationStudy("Factors: life regression", life_regression_trial, LIFE_TESTS),
]
