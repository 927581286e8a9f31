"""A clock that stops in a log's gaps and runs fast in its high season. The forecast is made on that clock."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.detection.panel import MONTH, Panel
from engine.detection.whole_plant import by_period, plant_change, season_of
from engine.errors import UnsuitableError
from engine.log.clock import day_name
from engine.log.event_log import EventLog
from engine.log.quality.calendar import LONGEST_SHUTDOWN
from engine.log.quality.flaws import UNCOVERED, Kind
from engine.models.decisions.forecaster import Forecaster
from engine.models.plant.trends import regress, slope_column
from engine.models.recurrence.histories import Histories

_YEAR, _LATEST = 365, 92  # days
_MOST_WEIGHT = 0.85


@dataclass(frozen=True, eq=False)
class Calendar:
    """For a log whose ages are days on one calendar."""

    now: float  # the age from which the forecast runs
    ages: Floats  # of each midnight
    past: Floats  # the clock at each of them
    future: Floats  # the clock at each midnight from now on
    has_season: bool
    shutdown_days: int  # in the coming year

    def on_clock(self, histories: Histories) -> Histories:
        windows = histories.windows
        time, start, end = (
            np.interp(own, self.ages, self.past) for own in (histories.time, windows.start, windows.end)
        )
        moved = replace(histories, time=time, windows=replace(windows, start=start, end=end))
        return moved.with_failures(time > 0)

    def ahead(self, days: Floats | float) -> Floats:
        years, rest = np.divmod(days, _YEAR)
        return years * self.future[-1] + np.interp(rest, np.arange(_YEAR + 1), self.future)

    def age_before(self, length: float) -> float:
        """The age that lies this far back on the clock."""
        return float(np.interp(self.past[-1] - length, self.past, self.ages))


def make_calendar(log: EventLog, panel: Panel | None) -> Calendar | None:
    """None where the plain days will do."""
    season = season_of(panel) if panel else None
    if not log.clock.dated or not (season or log.coverage.of(*UNCOVERED)):
        return None
    origin, coverage, end = int(log.clock.origin or 0), log.coverage, int(np.ceil(log.every_row.windows.end.max()))
    # Orders that are still to be entered are in the past. Stray dates are no sign that the log went on.
    strays = [first - origin for first, last in coverage.spans(Kind.STRAY) if last + 1 >= origin + end > first > origin]
    now = min([end, *strays])
    days, coming = origin + np.arange(now), origin + now + np.arange(_YEAR)
    shutdowns = [span for span in coverage.spans(Kind.GAP) if span[1] - span[0] < LONGEST_SHUTDOWN]
    is_shut = np.zeros(_YEAR, dtype=bool)
    for first, last in shutdowns:
        is_shut |= (coming - _YEAR >= first) & (coming - _YEAR <= last)
    paces = ~coverage.holds(days, *UNCOVERED), ~is_shut
    past, future = (
        np.append(0.0, np.cumsum(pace * (season.factor(own.astype(float) + 0.5) if season else 1.0)))
        for pace, own in zip(paces, (days, coming), strict=True)
    )
    if not past[-1]:
        return None
    return Calendar(now, np.arange(now + 1.0), past, future, season is not None, int(is_shut.sum()))


def require_assets_in_service(log: EventLog) -> None:
    if log.whole and log.dates and (whole := log.whole.dates):
        later = np.arange(np.ceil(log.dates.end.max()), np.floor(whole.end.max())).astype(np.int64)
        if np.count_nonzero(~log.coverage.holds(later, *UNCOVERED)) > _LATEST / 3:
            raise UnsuitableError(
                "There is nothing to forecast: these assets seem to have left service by "
                f"{day_name(log.dates.end.max())}. If they still run, give their end under Assets."
            )


def _swing_variance(panel: Panel, horizon: float) -> float:
    """The relative variance that the plant's good and bad spells add to the total of this many days."""
    counts, exposure, days = (own[-24:] for own in by_period(panel)[1:])
    if len(counts) < 5 or not counts.any():
        return 0.0
    season = season_of(panel)
    fit = regress(counts, exposure * (season.factor(days) if season else 1), slope_column(days))
    each = max(fit.dispersion - 1.1, 0) / counts.mean()
    ahead = horizon / (MONTH if panel.by_month else 7)
    return float(each * (min(panel.lingering / ahead, 1) + panel.lingering / min(len(counts), 12)))


def with_spells(
    forecaster: Forecaster, histories: Histories, panel: Panel, horizon: float, *, adapts: bool
) -> Forecaster:
    """Wider bounds, and a level drawn towards the latest stretch, as far as it differs by more than chance."""
    swing, change = _swing_variance(panel, horizon), plant_change(panel)
    forecaster, end = replace(forecaster, drift=max(forecaster.drift, swing)), histories.ends.max()
    length = min(max(horizon, _LATEST), (end - histories.starts.min()) / 2)
    latest = histories.count[histories.time > end - length].sum()
    if not adapts or not latest or not (expected := forecaster.expected(0, length).sum()):
        return forecaster
    weight = _MOST_WEIGHT * (1 if change and change.evidence.significant else swing / (swing + 1 / latest))
    return replace(forecaster, system_factors=forecaster.system_factors * (1 + weight * (latest / expected - 1)))
