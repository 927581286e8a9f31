"""The totals by which the user checks an import, as numbers."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.clock import are_times_of_day, from_days
from engine.log.dataset import NO_ASSET, Dataset, EventKind
from engine.metrics.sums import Sums, add_up_by, add_up_records


@dataclass(frozen=True)
class ImportTotals:
    """What a dataset holds. The sums, the modes and the dates are those of its failures."""

    sums: Sums
    assets: int  # with those that had only planned work
    failed_assets: int
    unnamed_failures: float  # those that name no asset
    modes: int
    planned_rows: int
    left_out_rows: int
    unreadable_rows: int
    period: tuple[date, date] | None = None  # the first and the last day; a log of ages has none
    has_times_of_day: bool = False
    failures_by_month: tuple[tuple[date, float], ...] = ()  # by the first day of each month of the period


def import_totals(dataset: Dataset) -> ImportTotals:
    """Return the totals of a dataset, which need not be fit to analyse."""
    is_failure = dataset.usable & dataset.is_failure
    is_planned = dataset.usable & (dataset.events["kind"] == EventKind.PREVENTIVE.value)
    event_codes, asset_row_codes, _ = dataset.named_assets
    mode_of_failure = dataset.named_modes[0][is_failure]
    times = dataset.events["time"][is_failure]
    has_dates = dataset.dated and len(times) > 0
    return ImportTotals(
        sums=add_up_records(dataset, is_failure),
        assets=_asset_count(dataset, np.append(event_codes[dataset.usable], asset_row_codes)),
        failed_assets=_asset_count(dataset, event_codes[is_failure]),
        unnamed_failures=add_up_records(dataset, is_failure & dataset.events.is_blank("asset")).failures,
        modes=len(np.unique(mode_of_failure[mode_of_failure >= 0])),
        planned_rows=int(is_planned.sum()),
        left_out_rows=int(np.count_nonzero(~dataset.events.is_blank("left_out"))),
        unreadable_rows=int(dataset.unreadable.sum()),
        period=(from_days(times.min()).date(), from_days(times.max()).date()) if has_dates else None,
        has_times_of_day=has_dates and are_times_of_day(times),
        failures_by_month=_failures_by_month(dataset, is_failure) if has_dates else (),
    )


def _asset_count(dataset: Dataset, codes: Ints) -> int:
    """Return the number of different assets among these codes. "(no asset)" is none."""
    names = dataset.named_assets.names
    rows_per_name = np.bincount(codes + 1, minlength=len(names) + 1)[1:]  # a blank has the code -1
    return sum(1 for name, rows in zip(names, rows_per_name, strict=True) if rows and name != NO_ASSET)


def _failures_by_month(dataset: Dataset, is_failure: Bools) -> tuple[tuple[date, float], ...]:
    days = np.floor(dataset.events["time"][is_failure]).astype(np.int64)
    month_of_failure = days.astype("datetime64[D]").astype("datetime64[M]")
    months = np.arange(month_of_failure.min(), month_of_failure.max() + 1)
    positions = (month_of_failure - months[0]).astype(np.int64)
    failures = add_up_by(positions, dataset.events["count"][is_failure], len(months))
    return tuple(zip(months.tolist(), failures.tolist(), strict=True))
