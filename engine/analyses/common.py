"""Checks, columns and plot layers that several analyses share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog, Events
from engine.models.inference.intervals import EstimateWithLimits
from engine.models.recurrence.histories import Histories
from engine.report.plots import Series, Style
from engine.report.report import Column, Format, Table
from engine.text import phrases

FEW_FAILURES = 30  # below this, bounds are not known to hold their level
NOT_DETERMINED = "not determined"
_WIDEST_BOUNDS = 1e4  # upper over lower
_SMALLEST_SCALE = 1e-20
_OUTSIZED = 100  # times the median


def require_failures(count: float, fewest: int, purpose: str) -> None:
    """`purpose` starts the sentence: 'A trend'."""
    if count < fewest:
        found = f"only {phrases.number(count)}" if count else "no failures"
        raise UnsuitableError(f"{purpose} needs at least {phrases.counted(fewest, 'failure')}; the log has {found}.")


def failures_after_age_zero(log: EventLog, warnings: list[str], mode: int | None = None) -> Histories:
    """The power law has no density at age 0, so failures there are left out, with a warning."""
    histories = log.histories(mode)
    later = histories.with_failures(histories.time > 0)
    if left_out := histories.total_failures - later.total_failures:
        warnings.append(f"Left out of the fit: {phrases.counted(left_out, 'failure')} at age 0 (dead on arrival).")
    return later


def warn_if_few(count: float, warnings: list[str]) -> None:
    if count < FEW_FAILURES:
        warnings.append(
            f"With only {phrases.counted(count, 'failure')}, bounds and p-values are rough, and a real effect can "
            "easily go unseen."
        )


def bound_columns(confidence: float, format: Format = Format.NUMBER) -> tuple[Column, Column]:
    return Column(f"Lower {level(confidence)}", format), Column(f"Upper {level(confidence)}", format)


def level(confidence: float) -> str:
    return f"{100 * confidence:.4g}%"


def where_determined(bounded: EstimateWithLimits) -> EstimateWithLimits:
    """Of a positive quantity. It is NaN, which plots and tables leave out, where its bounds say nothing."""
    value, lower, upper = np.where(bounded[2] / _WIDEST_BOUNDS <= bounded[1], bounded, np.nan)
    return value, lower, upper


def meaningful(scales: ArrayLike) -> Floats:
    """Under an extreme β, a λ or η has a size that means nothing. It becomes NaN."""
    sizes = np.asarray(scales, dtype=float)
    return np.where((sizes == 0) | ((sizes > _SMALLEST_SCALE) & (sizes < 1 / _SMALLEST_SCALE)), sizes, np.nan)


def scale_cells(value: float, *others: float, widest: float = np.inf) -> tuple[float | str | None, ...]:
    """Of a positive parameter, then its error or bounds, which may be no more than `widest` times apart."""
    cells = meaningful([value, *others])
    if value > 0 and np.isfinite(cells).all() and cells[-1] / widest <= cells[-2]:
        return value, *others
    return NOT_DETERMINED, *[None] * len(others)


def covariance_table(title: str, names: Sequence[str], matrix: Floats, note: str = "") -> Table:
    """Of positive parameters."""
    shown = np.isfinite(meaningful(np.sqrt(abs(np.diag(matrix)))))
    rows = [(name, *row) for name, row in zip(names, np.where(np.outer(shown, shown), matrix, np.nan), strict=True)]
    return Table(title, (Column("Parameter", Format.TEXT), *map(Column, names)), rows, note)


def outsized_amounts(failures: Events) -> list[str]:
    """Warnings, where a few entries that dwarf the rest make up most of the downtime or cost."""
    warnings = []
    for name, values in (("downtime", failures.downtime), ("cost", failures.cost)):
        each = (values / failures.count)[values > 0]
        if len(each) >= FEW_FAILURES and (huge := each[each > _OUTSIZED * np.median(each)]).sum() > each.sum() / 2:
            warnings.append(
                f"{phrases.percent(huge.sum() / each.sum())} of the {name} comes from "
                f"{phrases.counted(len(huge), 'failure')} with over {_OUTSIZED} times the usual amount. "
                f"If such entries are wrong, so is the {name} given here."
            )
    return warnings


def lists_each_asset_once(log: EventLog) -> bool:
    """Whether a dated log knows its assets only by their failures, and by about one each, which looks like wear."""
    counts = log.every_row.histories().failures_per_system
    return bool(log.dates and len(counts) > 1 and counts.min() > 0 and len(counts) > counts.sum() / 2)


def per_asset(histories: Histories) -> str:
    """What follows a rate or a count in a label: nothing for a single system."""
    return " per asset" if histories.weight.sum() > 1 else ""


def mean_cumulative(histories: Histories) -> tuple[Floats, Floats]:
    """The distinct failure times, and the observed failures per asset up to each (Nelson-Aalen)."""
    times, which = np.unique(histories.time, return_inverse=True)
    return times, np.cumsum(np.bincount(which, histories.count) / np.maximum(histories.at_risk(times), 1))


def observed_series(positions: Floats, values: Floats) -> Series:
    """Points while each can be seen, and steps beyond that."""
    return Series("Observed", positions, values, Style.POINTS if len(values) <= 150 else Style.STEPS, None)


def all_events_in_service(log: EventLog) -> Histories:
    """Failures and preventive work alike, row for row with log.events, on each asset's own time under observation."""
    events = log.events
    return Histories(events.asset, events.age, events.count, log.windows, log.weights).on_clock()
