"""Failures, downtime and cost by mode and by asset, with MTBF, MTTR and availability."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.tallies.ledger import ratio
from engine.arrays import Floats, Ints
from engine.log.assets.unassigned import Unassigned, treating_unassigned
from engine.log.dataset import NO_ASSET
from engine.log.event_log import EventLog
from engine.log.uptime import up_and_down_hours
from engine.models.recurrence import trend_tests
from engine.models.recurrence.trend_tests import TrendTest
from engine.progress import Progress

_TESTS = {
    "laplace": ("Laplace", trend_tests.laplace),
    "mil_hdbk_189": ("MIL-HDBK-189", trend_tests.mil_hdbk_189),
    "lewis_robinson": ("Lewis-Robinson", trend_tests.lewis_robinson),
}


@dataclass(frozen=True, eq=False)
class Totals:
    """One entry per mode or per asset."""

    kind: str
    names: tuple[str, ...]
    measures: dict[str, Floats]  # "Failures", and "Downtime (h)" and "Cost" where the log has them
    timed: Floats  # the failures whose downtime is known
    mtbf: Floats
    availability: Floats | None

    @property
    def failures(self) -> Floats:
        return self.measures["Failures"]

    @property
    def mttr(self) -> Floats:
        return ratio(self.measures.get("Downtime (h)", self.timed), self.timed)

    def leader(self, measure: str = "Failures") -> tuple[list[str], float]:
        """The names that tie for first place, and the share of each."""
        values = self.measures[measure]
        compared = values * [name != NO_ASSET for name in self.names]
        most = compared.max()
        return [self.names[index] for index in np.flatnonzero(compared == most)], most / values.sum()


@dataclass(frozen=True, eq=False)
class Overview:
    log: EventLog  # with every row
    modes: Totals
    assets: Totals
    mtbf: float
    availability: float | None
    tests: dict[str, tuple[str, TrendTest]]  # by key: the name and the outcome

    @property
    def ranked(self) -> list[Totals]:
        """Those with something to rank. The units of life data each fail once."""
        return [own for own in (self.modes, *[self.assets] * (not self.log.is_life_data)) if len(own.names) > 1]

    def total(self, measure: str) -> float | None:
        return self.modes.measures[measure].sum() if measure in self.modes.measures else None


def make_overview(seen: EventLog, progress: Progress) -> Overview:
    """Totals hold every row. Rates and tests go by `seen`, the covered part."""
    log, histories = seen.every_row, seen.histories()
    exposure = histories.exposures[seen.is_named].sum()
    counts = _by_name(log.modes, seen.modes, np.bincount(seen.failures.mode, seen.failures.count, len(seen.modes)))
    modes = _totals(log, "Mode", log.modes, log.failures.mode, ratio(np.full(len(counts), exposure), counts))
    mtbf = np.where(seen.is_named, ratio(histories.exposures, histories.counts), np.nan)
    assets = _totals(log, "Asset", log.assets, log.failures.asset, _by_name(log.assets, seen.assets, mtbf))
    availability, hours = None, up_and_down_hours(seen)
    if hours and (hours[0] + hours[1]).sum() > 0:
        observed = (hours[0] + hours[1]) * seen.is_named
        availability = max(1 - hours[1].sum() / observed.sum(), 0)
        assets = replace(assets, availability=_by_name(log.assets, seen.assets, ratio(hours[0], observed)))
    tests = {} if log.is_life_data else _trend_tests(treating_unassigned(seen, Unassigned.POOLED), progress)
    return Overview(log, modes, assets, exposure / seen.failure_count, availability, tests)


def _by_name(names: tuple[str, ...], own_names: tuple[str, ...], values: np.ndarray) -> Floats:
    """Values of the covered part of a log, in the order of the whole. Names that it lacks get none."""
    if own_names == names:
        return values
    known = dict(zip(own_names, values.tolist(), strict=True))
    return np.array([known.get(name, np.nan) for name in names])


def _totals(log: EventLog, kind: str, names: tuple[str, ...], codes: Ints, mtbf: Floats) -> Totals:
    failures = log.failures
    amounts = {"Failures": failures.count, "Downtime (h)": failures.downtime, "Cost": failures.cost}
    measures = {
        name: np.bincount(codes, np.nan_to_num(values), len(names)).astype(float)
        for name, values in amounts.items()
        if np.nansum(values) > 0
    }
    timed = np.bincount(codes, failures.count * ~np.isnan(failures.downtime), len(names)).astype(float)
    return Totals(kind, names, measures, timed, mtbf, None)


def _trend_tests(log: EventLog, progress: Progress) -> dict[str, tuple[str, TrendTest]]:
    tests = {}
    for key, (name, run_test) in _TESTS.items():
        progress.check()
        if log.failure_count >= 3 and (test := run_test(log.histories())):
            tests[key] = name, test
    return tests
