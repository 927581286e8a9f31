"""Failures, downtime and cost by mode and by asset, with MTBF, MTTR and availability."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analyses.tallies.ledger import ratio
from engine.analyses.tallies.measures import measures_of, per_failure
from engine.analyses.tallies.splits import Split, ranking
from engine.arrays import Floats, Ints
from engine.log.dataset import NO_ASSET
from engine.log.event_log import EventLog
from engine.report.leads import Noun
from engine.report.plots import Ranking
from engine.report.report import Column, Format, Table

_MOST_BARS = 10
_MOST_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Totals:
    """One entry per mode or per asset."""

    kind: str
    names: tuple[str, ...]
    measures: dict[str, Floats]  # "Failures", and "Downtime (h)" and "Cost" where the log has them
    timed: Floats  # the failures whose downtime is known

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


def by_name(names: tuple[str, ...], own_names: tuple[str, ...], values: np.ndarray) -> Floats:
    """Values of the covered part of a log, in the order of the whole. Names that it lacks get none."""
    if own_names == names:
        return values
    known = dict(zip(own_names, values.tolist(), strict=True))
    return np.array([known.get(name, np.nan) for name in names])


def totals_by(log: EventLog, kind: str, names: tuple[str, ...], codes: Ints) -> Totals:
    failures = log.failures
    amounts = {"Failures": failures.count, "Downtime (h)": failures.downtime, "Cost": failures.cost}
    measures = {
        name: np.bincount(codes, np.nan_to_num(values), len(names)).astype(float)
        for name, values in amounts.items()
        if np.nansum(values) > 0
    }
    timed = np.bincount(codes, failures.count * ~np.isnan(failures.downtime), len(names)).astype(float)
    return Totals(kind, names, measures, timed)


def rankings(log: EventLog, split: Split) -> list[Ranking]:
    return [
        replace(
            ranking(f"{own.label} by {split.title}", split, split.totals(per_failure(log, own)), own, most=_MOST_BARS),
            slot=split.title,
            choice=own.label,
        )
        for own in measures_of(log)
    ]


def totals_table(totals: Totals, extra: dict[Column, Floats]) -> Table:
    columns: dict[Column, np.ndarray] = {
        Column(totals.kind, Format.TEXT, Noun(totals.kind.lower())): np.array(totals.names, dtype=object),
        Column("Failures", Format.COUNT): totals.failures,
        Column("Share", Format.PERCENT): totals.failures / totals.failures.sum(),
        **extra,
    }
    if "Downtime (h)" in totals.measures:
        columns |= {Column("Downtime (h)"): totals.measures["Downtime (h)"], Column("MTTR (h)"): totals.mttr}
    if "Cost" in totals.measures:
        columns[Column("Cost", Format.MONEY)] = totals.measures["Cost"]
    order = np.argsort(-totals.failures, kind="stable")[:_MOST_ROWS]
    note = f"The first {_MOST_ROWS:,} of {len(totals.names):,}." if len(totals.names) > _MOST_ROWS else ""
    rows = zip(*(values[order] for values in columns.values()), strict=True)
    return Table(f"By {totals.kind.lower()}", list(columns), rows, note)
