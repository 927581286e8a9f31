"""Failures, downtime and cost by mode and by asset, with MTBF, MTTR and availability."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.log.dataset import NO_ASSET
from engine.log.event_log import EventLog
from engine.log.stoppages import reach_of
from engine.report.plots import Axis, Plot, Scale, Series, Style
from engine.report.report import Column, Format, Table

_MOST_BARS = 12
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


def ratio(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.nan)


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


def up_and_down_hours(log: EventLog) -> tuple[Floats, Floats] | None:
    """Per asset, from the recorded downtime of failures. Where stoppages overlap, shared hours count once."""
    failures, histories = log.failures, log.histories()
    if log.hours_per_unit is None or log.is_life_data or np.isnan(failures.downtime).all():
        return None
    observed, down = histories.exposures * log.hours_per_unit, np.nan_to_num(failures.downtime)
    if not log.downtime_on_clock:
        return observed, histories.per_system(down)
    start = failures.age * log.hours_per_unit
    reach = reach_of(failures.asset, np.minimum(start + down, histories.ends[failures.asset] * log.hours_per_unit))
    once = reach - np.where(np.diff(failures.asset, prepend=-1) > 0, start, np.maximum(start, np.roll(reach, 1)))
    lost = np.minimum(histories.per_system(np.where(log.weights[failures.asset] > 1, down, once)), observed)
    return observed - lost, lost


def pareto_plots(totals: Totals) -> list[Plot]:
    plots = []
    for measure, values in totals.measures.items():
        order = np.argsort(-values, kind="stable")
        order = order[[totals.names[index] != NO_ASSET for index in order]][:_MOST_BARS]
        names, places = tuple(totals.names[index] for index in order), np.arange(len(order))
        if totals.kind == "Mode":
            bars = [
                Series("", place, values[index], Style.BARS, totals.names[index]) for place, index in enumerate(order)
            ]
        else:
            bars = [Series("", places, values[order], Style.BARS)]
        running = Series("Running total", places, np.cumsum(values[order]), Style.LINE, None)
        title = f"{measure.removesuffix(' (h)')} by {totals.kind.lower()}"
        note = f"The first {_MOST_BARS} of {len(values):,}." if len(values) > _MOST_BARS else ""
        # With many names the running total would dwarf the bars.
        layers = (*bars, running) if values[order].sum() <= 5 * values.max() else tuple(bars)
        plots.append(Plot(title, Axis(totals.kind, Scale.CATEGORY, names), Axis(measure), layers, note))
    return plots


def totals_table(totals: Totals, extra: dict[Column, Floats]) -> Table:
    columns: dict[Column, np.ndarray] = {
        Column(totals.kind, Format.TEXT): np.array(totals.names, dtype=object),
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
