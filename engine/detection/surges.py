"""Searches for a surge: a unit whose failures have taken off in the last weeks or months.

A unit is an asset, a mode, or a mode on an asset. A window is a stretch of covered days at the end of the log.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints, pair_codes
from engine.detection.claims import Claim, Search, no_assets
from engine.detection.panel import Panel
from engine.detection.refining import dated, is_still_in_use, narrowed
from engine.models.overdispersion import (
    CHANCE_EXCESS,
    pooled_dispersion,
    shrunk_dispersion,
    successive_difference_dispersion,
    variance_inflation,
)
from engine.models.plant.scan import FEWEST_SURGE_FAILURES, adjust_for_scan, surge_p_values
from engine.modes.catch_all import are_real_modes
from engine.report.report import Evidence

_WINDOW_DAYS_BY_MONTH = (30, 61, 91, 182)
_WINDOW_DAYS_BY_WEEK = (7, 14, 28)
_FEWEST_WINDOWS_IN_LOG = 3  # a longer window leaves too little before it
_MOST_UNITS = 3000  # of each sort; keeps the search quick
_MOST_CANDIDATES = 5

# Whatever its p-value, a surge has to be plain to see.
_FEWEST_DAYS_WITH_FAILURES = 4
_LEAST_RATIO = 1.7

_FEWEST_PERIODS_FOR_DISPERSION = 4
_ASSUMED_INFLATION = 2.0  # where there are fewer
_POOLED_FAILURES = 40  # the weight of the pooled dispersion against that of one unit
# Both estimates are noisy, so each is lowered by this much before the larger is taken.
_UNIT_DISPERSION_MARGIN = 0.6
_POOLED_DISPERSION_MARGIN = 0.1


@dataclass(frozen=True, eq=False)
class _Units:
    """The units to scan. Each array has a column per unit, and `recent` and `share` have a row per window."""

    asset: Ints  # −1 for a mode on all assets
    mode: Ints  # −1 for an asset with all its modes
    total: Floats  # the failures in the whole log
    inflation: Floats  # the factor on the binomial variance
    recent: Floats  # the failures in the window
    share: Floats  # of the total, to be expected in the window


def find_surge(panel: Panel) -> Claim | None:
    """Return the clearest surge that is plain in the observed rates, at its narrowest scope, or None."""
    covered_days = np.flatnonzero(panel.is_covered)
    lengths = _WINDOW_DAYS_BY_MONTH if panel.by_month else _WINDOW_DAYS_BY_WEEK
    lengths_that_fit = [length for length in lengths if _FEWEST_WINDOWS_IN_LOG * length <= len(covered_days)]
    if not lengths_that_fit:
        return None
    window_starts = covered_days[-np.array(lengths_that_fit)]
    units = _all_units(panel, window_starts)
    p_values = surge_p_values(units.recent, units.total, units.share, units.inflation)
    for unit in np.argsort(p_values.min(axis=0), kind="stable")[:_MOST_CANDIDATES]:
        window = p_values[:, unit].argmin()
        p = Search.SURGES.adjusted(adjust_for_scan(p_values[window, unit], units.total, units.share, units.inflation))
        if Evidence.from_p_value(p) is Evidence.NONE:
            break
        assets = units.asset[[unit]] if units.asset[unit] >= 0 else no_assets()
        mode = int(units.mode[unit]) if units.mode[unit] >= 0 else None
        start = window_starts[window]
        half_window = (covered_days[-1] - start) // 2
        claim = dated(
            panel, Claim(Search.SURGES, p, assets=assets, mode=mode), start - half_window, start + half_window
        )
        if _is_plain_surge(panel, claim):
            claim = narrowed(panel, claim)
            if is_still_in_use(panel, claim):
                return claim
    return None


def _is_plain_surge(panel: Panel, claim: Claim) -> bool:
    """Return whether the observed rate has risen far, and on more than a few bad days."""
    assert claim.since is not None
    days_with_failures = len(np.unique(panel.day[claim.row_mask(panel) & (panel.day >= claim.since)]))
    has_risen = claim.observed_rates(panel).moved(rises=True, by=_LEAST_RATIO)
    return days_with_failures >= _FEWEST_DAYS_WITH_FAILURES and has_risen


def _all_units(panel: Panel, window_starts: Ints) -> _Units:
    """Return the assets, the modes and the modes on assets that have enough failures for a surge."""
    is_real = are_real_modes(panel.log.modes)
    has_asset = panel.log.is_named[panel.asset]
    has_mode = is_real[panel.mode] & (is_real.sum() > 1)
    every = np.full(len(panel.day), -1)
    shares = _window_shares(panel, window_starts)
    sorts = (
        _units_of(panel, has_asset, panel.asset, every, window_starts, shares),
        _units_of(panel, has_mode, every, panel.mode, window_starts, shares),
        _units_of(panel, has_asset & has_mode, panel.asset, panel.mode, window_starts, shares),
    )
    return _Units(
        asset=np.hstack([units.asset for units in sorts]),
        mode=np.hstack([units.mode for units in sorts]),
        total=np.hstack([units.total for units in sorts]),
        inflation=np.hstack([units.inflation for units in sorts]),
        recent=np.hstack([units.recent for units in sorts]),
        share=np.hstack([units.share for units in sorts]),
    )


def _window_shares(panel: Panel, window_starts: Ints) -> Floats:
    """Return by window and asset the share of the asset's failures to expect there, if it follows the plant."""
    days = np.arange(panel.days)
    in_all = panel.by_asset(panel.plant_level, panel.tested_service)
    in_windows = [panel.by_asset(panel.plant_level * (days >= start), panel.tested_service) for start in window_starts]
    return np.array(in_windows) / np.maximum(in_all, 1e-9)


def _units_of(panel: Panel, rows: Bools, asset: Ints, mode: Ints, window_starts: Ints, window_shares: Floats) -> _Units:
    """Return the units of one sort. Among these rows, each distinct pair of `asset` and `mode` is a unit."""
    codes = np.where(rows, pair_codes(asset + 1, mode + 1), -1)
    busiest, unit_of_row = panel.busiest_series(codes, fewest_failures=FEWEST_SURGE_FAILURES, most_series=_MOST_UNITS)
    unit_count = len(busiest)
    counted = np.flatnonzero((unit_of_row >= 0) & panel.is_tested)
    example_row = np.zeros(unit_count, dtype=np.int64)
    example_row[unit_of_row[counted]] = counted

    def sum_by_unit(per_failure: Floats | Bools | float) -> Floats:
        return np.bincount(unit_of_row[counted], panel.tested_failures[counted] * per_failure, unit_count).astype(float)

    total = sum_by_unit(1.0)
    recent = [sum_by_unit(panel.day[counted] >= start) for start in window_starts]
    expected = [sum_by_unit(share_by_asset[panel.asset[counted]]) for share_by_asset in window_shares]
    return _Units(
        asset=asset[example_row],
        mode=mode[example_row],
        total=total,
        inflation=_inflation(panel, panel.failures_by_series(unit_of_row, unit_count), window_starts.min()),
        recent=np.array(recent),
        share=np.array(expected) / np.maximum(total, 1),
    )


def _inflation(panel: Panel, counts: Floats, windows_start: int) -> Floats:
    """Return the variance inflation of each unit, from its counts by period.

    Only the periods before the windows are used, or a surge would hide itself.
    """
    is_used = panel.is_full & (panel.period_totals > 0) & (panel.edges[1:] <= windows_start)
    if is_used.sum() < _FEWEST_PERIODS_FOR_DISPERSION:
        return np.full(len(counts), _ASSUMED_INFLATION)
    dispersions, weights = successive_difference_dispersion(counts[:, is_used], panel.period_totals[is_used])
    pooled = pooled_dispersion(dispersions, weights)
    shrunk = shrunk_dispersion(dispersions, weights, pooled=pooled, pooled_weight=_POOLED_FAILURES)
    dispersions = np.maximum(shrunk - _UNIT_DISPERSION_MARGIN, pooled - _POOLED_DISPERSION_MARGIN)
    return variance_inflation(dispersions, panel.autocorrelation_factor, independent_excess=CHANCE_EXCESS)
