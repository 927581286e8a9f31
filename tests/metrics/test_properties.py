"""Random logs with overlapping, long, open and midnight stops, against a reference that goes minute by minute."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.log.building import LogBuilder
from engine.log.dataset import Dataset, event_schema
from engine.log.figure import Figure
from engine.log.quality.issues import Coverage, DataIssue, IssueKind
from engine.log.records import Records
from engine.log.scope import EVERYTHING, Scope
from engine.metrics.totals import Metrics

FIRST_DAY, DAYS, DAY = 19_000, 40, 1440
LINE_OF = {"A": "East", "B": "East", "C": "West"}
quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)


@dataclass(frozen=True)
class Stop:
    asset: str
    mode: str
    minute: int
    minutes: int | None  # None if it has no end
    cost: int = 0


@dataclass(frozen=True)
class Plant:
    stops: tuple[Stop, ...]
    gap: range  # days that the log does not cover
    open_stops_are_down: bool


stops = st.builds(
    Stop,
    asset=st.sampled_from(list(LINE_OF)),
    mode=st.sampled_from(["Jam", "Leak"]),
    minute=st.integers(1, DAYS * DAY - 1) | st.integers(0, DAYS - 1).map(lambda day: day * DAY),
    minutes=st.none() | st.integers(1, 300) | st.integers(DAY, 30 * DAY),
    cost=st.integers(0, 900),
)
day_ranges = st.lists(st.integers(0, DAYS), min_size=2, max_size=2, unique=True).map(lambda days: range(*sorted(days)))


@st.composite
def plants(draw):
    # These fix the log's first and last day, and give every asset and mode a failure with a time of day.
    anchors = [
        Stop(asset, mode, minute + number, 7)
        for number, asset in enumerate(LINE_OF)
        for mode in ("Jam", "Leak")
        for minute in (5, 65, (DAYS - 1) * DAY + 5)
    ]
    anchors = [stop for stop in anchors if stop.minute < DAY or stop.asset == "C"]
    gap = draw(st.just(range(0)) | day_ranges.map(lambda days: range(max(days.start, 1), min(days.stop, DAYS - 1))))
    return Plant((*anchors, *draw(st.lists(stops, max_size=14))), gap, draw(st.booleans()))


def metrics_of(plant, scope=EVERYTHING):
    events = Records.of(
        event_schema(["Line"]),
        len(plant.stops),
        asset=[stop.asset for stop in plant.stops],
        mode=[stop.mode for stop in plant.stops],
        time=[FIRST_DAY + stop.minute / DAY for stop in plant.stops],
        downtime=[np.nan if stop.minutes is None else stop.minutes / 60 for stop in plant.stops],
        cost=[stop.cost for stop in plant.stops],
        lacks_end=[stop.minutes is None for stop in plant.stops],
        open_stop="down" if plant.open_stops_are_down else "ended",
        **{"field:Line": [LINE_OF[stop.asset] for stop in plant.stops]},
    )
    builder = LogBuilder(Dataset(events, line_fields=("Line",)))
    gap = DataIssue(IssueKind.GAP, "", "", "", ((FIRST_DAY + plant.gap.start, FIRST_DAY + plant.gap.stop - 1),))
    builder.coverage = Coverage((gap,) if plant.gap else ())
    return Metrics(builder.log(scope))


def period_of(days):
    return Scope(start=FIRST_DAY + days.start, end=FIRST_DAY + days.stop - 1)


def reference(plant, days, assets=tuple(LINE_OF), modes=("Jam", "Leak")):
    """Return the figures of some days by marking every minute of every machine."""
    is_covered = np.array([minute // DAY in days and minute // DAY not in plant.gap for minute in range(DAYS * DAY)])
    is_down = {asset: np.zeros(DAYS * DAY, dtype=bool) for asset in assets}
    failures, covered_failures, recorded, cost = 0, 0, [], 0
    for stop in plant.stops:
        if stop.asset not in assets or stop.mode not in modes:
            continue
        minutes = stop.minutes
        is_last = all(other.minute <= stop.minute for other in plant.stops if other.asset == stop.asset)
        if minutes is None and is_last and plant.open_stops_are_down:
            minutes = DAYS * DAY - stop.minute
        is_down[stop.asset][stop.minute : stop.minute + (minutes or 0)] = True
        if stop.minute // DAY in days:
            failures += 1
            covered_failures += is_covered[stop.minute]
            cost += stop.cost
            recorded += [minutes / 60] if minutes else []
    lines = [np.any([is_down[a] for a in assets if LINE_OF[a] == line], 0) for line in {LINE_OF[a] for a in assets}]
    figures = {"failures": failures, "downtime": sum(recorded), "cost": cost, "recorded": len(recorded)}
    figures["mtbf"] = len(assets) * is_covered.sum() / DAY / covered_failures if covered_failures else np.nan
    figures["mttr"] = np.mean(recorded) if recorded else np.nan
    for key, units in (("availability", list(is_down.values())), ("line_availability", lines)):
        figures[key] = 1 - np.mean([unit[is_covered] for unit in units]) if is_covered.any() else np.nan
    return figures


def assert_agrees(totals, expected):
    assert totals.failures[0] == expected["failures"]
    assert totals.downtime[0] == pytest.approx(expected["downtime"])
    assert totals.cost[0] == expected["cost"]
    assert totals.figure(Figure.MTBF)[0] == pytest.approx(expected["mtbf"], nan_ok=True)
    assert totals.figure(Figure.MTTR)[0] == pytest.approx(expected["mttr"], nan_ok=True)
    for figure in (Figure.AVAILABILITY, Figure.LINE_AVAILABILITY):
        if 2 * expected["recorded"] < expected["failures"]:
            assert np.isnan(totals.figure(figure)[0])
        elif expected["failures"] or totals.keeps_downtime:
            assert totals.figure(figure)[0] == pytest.approx(expected[figure.value], abs=1e-6, nan_ok=True)


@quick
@given(plants(), day_ranges)
def test_any_period_agrees_with_the_reference(plant, days):
    assert_agrees(metrics_of(plant).in_period(period_of(days)), reference(plant, days))


@quick
@given(plants(), day_ranges, st.sampled_from([("A",), ("A", "C"), ("A", "B", "C")]), st.sampled_from(["Jam", "Leak"]))
def test_a_filtered_log_agrees_with_the_reference(plant, days, assets, mode):
    plant = replace(plant, stops=(*plant.stops, Stop("A", mode, days.start * DAY + 1, 30)))  # the filter has a row
    scope = replace(period_of(days), assets=assets, modes=(mode,))
    assert_agrees(metrics_of(plant, scope).in_period(), reference(plant, days, assets, (mode,)))


SUMS = ("failures", "downtime", "cost", "covered_failures", "exposure", "scheduled_hours", "lost_hours")


@quick
@given(plants(), st.sets(st.integers(1, DAYS - 1), max_size=6))
def test_periods_add_up_to_the_total(plant, cuts):
    metrics = metrics_of(plant)
    periods, whole = metrics.by_period(FIRST_DAY + np.array([-30, *sorted(cuts), DAYS + 30])), metrics.in_period()
    for name in (*SUMS, "line_lost_hours", "logged_days"):
        assert getattr(periods, name).sum() == pytest.approx(getattr(whole, name)[0], abs=1e-4), name


@quick
@given(plants(), day_ranges)
def test_assets_add_up_to_the_plant(plant, days):
    metrics = metrics_of(plant)
    assets, whole = metrics.by_asset(period_of(days)), metrics.in_period(period_of(days))
    for name in SUMS:
        assert getattr(assets, name).sum() == pytest.approx(getattr(whole, name)[0], abs=1e-4), name


@quick
@given(plants(), st.lists(stops, min_size=1, max_size=3), day_ranges)
def test_more_failures_never_give_a_longer_mtbf(plant, more, days):
    worse = replace(plant, stops=(*plant.stops, *more))
    before, after = (metrics_of(one).in_period(period_of(days)).figure(Figure.MTBF)[0] for one in (plant, worse))
    assert np.isnan(before) or after <= before
