"""The forecast by mode, by period and by asset, and its back-test."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from engine.analyses.common import bound_columns, level, observed_series
from engine.analyses.forecast.calendar import Calendar
from engine.analyses.trend.fitting import MODEL_NAMES as TREND_NAMES
from engine.arrays import Floats
from engine.log.clock import from_days, to_days
from engine.log.event_log import EventLog, Events
from engine.models.decisions.forecasting import MODELS, RECENT, BackTest, Forecaster
from engine.models.decisions.prediction import Counts
from engine.progress import Progress
from engine.report import phrases
from engine.report.plots import Axis, Band, Plot, Scale, Series, Style
from engine.report.report import ASSET, MODE, Column, Format, Table

MODEL_NAMES = {form.value: name for form, name in TREND_NAMES.items()} | {RECENT: "Recent rate"}
_MOST_MONTHS = 36
_ENOUGH_FOR_A_MIX = 60
_MOST_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Outlook:
    log: EventLog
    forecaster: Forecaster
    horizon: float
    confidence: float
    calendar: Calendar | None
    typical: Events  # the failures whose downtime and cost are expected again

    @property
    def _now(self) -> float:
        return self.calendar.now if self.calendar else float(self.log.windows.end.max())

    @property
    def period_name(self) -> str:
        clock, length = self.log.clock, self.log.clock.duration(self.horizon)
        if clock.dated:
            return f"In the {length} after {clock.when(self._now - 0.5)}"
        return f"Over the next {length}{' of each asset' * (len(self.log.assets) > 1)}"

    @property
    def allowances(self) -> str:
        if not (calendar := self.calendar):
            return ""
        shutdowns = [f"{calendar.shutdown_days} days of shutdown a year, as in the last"] * bool(calendar.shutdown_days)
        allowed = phrases.listing(["the season"] * calendar.has_season + shutdowns)
        return allowed and f" It allows for {allowed}."

    @property
    def _columns(self) -> tuple[Column, ...]:
        return Column("Expected failures"), *bound_columns(self.confidence, Format.COUNT)

    def by_mode(self, service_level: float) -> tuple[dict[str, float | str], Table]:
        """The mix is that of the later third of the failures, in a log long enough for that."""
        failures, modes = self.log.failures, self.log.modes
        ago = self.log.histories().ends[failures.asset] - failures.age
        recent = ago <= np.sort(ago)[min(max(len(ago) // 3, _ENOUGH_FOR_A_MIX), len(ago) - 1)]
        counts = np.bincount(failures.mode[recent], failures.count[recent], len(modes)) + 0.5
        own = self.forecaster.total(0, self.horizon, self.confidence, counts / counts.sum(), counts.sum())
        spares = own.enough_for(service_level)
        columns = dict(zip(self._columns, (own.mean, *own.bounds(self.confidence)), strict=True))
        columns[Column(f"Spares for {level(service_level)}", Format.COUNT)] = spares
        failures = self.typical
        for label, values in (("Downtime (h)", failures.downtime), ("Cost", failures.cost)):
            if (known := ~np.isnan(values)).any():
                sums, numbers = (
                    np.bincount(failures.mode[known], each[known], len(modes)) for each in (values, failures.count)
                )
                columns[Column(label, Format.COUNT)] = own.mean * sums / np.where(numbers > 0, numbers, np.nan)
        figures: dict[str, float | str] = {f"{mode}.expected": mean for mode, mean in zip(modes, own.mean, strict=True)}
        figures |= {f"{mode}.spares": count for mode, count in zip(modes, spares, strict=True)}
        rows = [
            (modes[index], *(values[index] for values in columns.values()))
            for index in np.argsort(-own.mean, kind="stable")
        ]
        return figures, Table(
            "By mode",
            [MODE, *columns],
            rows,
            "Spares assume one part for each failure, and no restocking.",
        )

    def by_period(self, progress: Progress) -> tuple[Table, Plot]:
        edges, labels = self._periods()
        progress.check()
        counts = self._totals(edges[:-1], edges[1:])
        lower, upper = counts.bounds(self.confidence)
        name = (
            "Month" if self.log.clock.dated and labels[0][0].isalpha() else f"{self.log.clock.unit.capitalize()} ahead"
        )
        places = np.arange(len(labels))
        layers = (
            Series("Expected", places, counts.mean, Style.BARS),
            Band(f"{level(self.confidence)} bounds", places, lower, upper),
        )
        note = "The first and last month may be partial." if name == "Month" else ""
        table = Table(
            "By period",
            (Column(name, Format.TEXT), *self._columns),
            zip(labels, counts.mean, lower, upper, strict=True),
            note,
        )
        return table, Plot(
            "Failures by period", Axis(name, Scale.CATEGORY, tuple(labels)), Axis("Failures"), layers, note
        )

    def by_asset(self) -> list[Table]:
        if len(self.log.assets) < 2:
            return []
        every = self.forecaster.per_system(self.horizon, self.confidence)
        order = np.argsort(-every.mean, kind="stable")[: min(np.count_nonzero(self.forecaster.scale), _MOST_ROWS)]
        counts = Counts(every.mean[order], every.variance[order])
        rows = zip(
            (self.log.assets[index] for index in order), counts.mean, *counts.bounds(self.confidence), strict=True
        )
        note = "Each asset's own record counts as far as it is long enough to trust."
        return [Table("By asset", (ASSET, *self._columns), rows, note)]

    def back_test(self, tests: list[BackTest]) -> list[Table]:
        def when(back: float) -> object:
            age = self.calendar.age_before(back) if self.calendar else self._now - back
            return self.log.clock.cell(age) if self.log.clock.dated else -back or 0

        columns = [
            Column("From"),
            Column("To"),
            Column("Actual", Format.COUNT),
            Column("Same as last period", Format.COUNT),
        ]
        rows = [(when(t.start), when(t.end), t.actual, t.last_period, *map(t.predicted.get, MODELS)) for t in tests]
        note = "Each stretch is predicted from what came before it." + (
            "" if self.log.clock.dated else " Times count from each asset's end."
        )
        return (
            [Table("Back-test", columns + [Column(MODEL_NAMES[model]) for model in MODELS], rows, note)]
            if tests
            else []
        )

    def cumulative_plot(self) -> Plot:
        log, failures, ahead = self.log, self.log.failures, np.linspace(0, self.horizon, 21)
        counts = self._totals(np.zeros(20), ahead[1:])
        is_shared = log.clock.dated or len(log.assets) == 1
        past = failures.age - (self._now if is_shared else log.histories().ends[failures.asset])
        origin = float(log.clock.position(self._now)) if is_shared else 0.0
        order, so_far = np.argsort(past), failures.count.sum()
        mean, lower, upper = (
            so_far + np.append(0, values) for values in (counts.mean, *counts.bounds(self.confidence))
        )
        layers = (
            observed_series(origin + past[order], np.cumsum(failures.count[order])),
            Series("Forecast", origin + ahead, mean),
            Band(f"{level(self.confidence)} bounds", origin + ahead, lower, upper),
        )
        x = log.clock.axis() if is_shared else Axis(f"Time from each asset's end of observation ({log.clock.unit})")
        return Plot("Cumulative failures", x, Axis("Failures"), layers)

    def _totals(self, starts: Floats, ends: Floats) -> Counts:
        each = [self.forecaster.total(start, end, self.confidence) for start, end in zip(starts, ends, strict=True)]
        return Counts(np.concatenate([own.mean for own in each]), np.concatenate([own.variance for own in each]))

    def _periods(self) -> tuple[Floats, list[str]]:
        clock = self.log.clock
        if not clock.dated or not 45 <= self.horizon <= 30.5 * _MOST_MONTHS:
            edges = np.linspace(0, self.horizon, 7)
            return edges, [f"{phrases.number(start)}–{phrases.number(end)}" for start, end in pairwise(edges)]
        today = float(clock.position(self._now))
        first = from_days(today)
        months = [
            datetime(first.year + n // 12, n % 12 + 1, 1)
            for n in range(first.month - 1, first.month + _MOST_MONTHS + 1)
        ]
        starts = [max(to_days(month) - today, 0) for month in months if to_days(month) - today < self.horizon]
        return np.append(starts, self.horizon), [
            f"{phrases.MONTHS[month.month - 1][:3]} {month.year}" for month in months[: len(starts)]
        ]
