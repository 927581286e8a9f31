"""Searches for a step in the failures of one mode, one group or one asset, against the rest of the plant."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.detection.claims import Claim, Search
from engine.detection.panel import Panel, positions_among
from engine.detection.refining import dated, is_reversed, is_still_in_use, like_for_like, narrowed
from engine.models.plant.steps import BestSteps, best_steps
from engine.modes.catch_all import are_real_modes
from engine.report.report import Evidence

_FEWEST_FAILURES = 12  # for a series to be searched
_MOST_SERIES = 1000  # keeps the search quick
_MOST_CANDIDATES = 10
_OLDEST_STEP_DAYS = 3 * 365  # an older step is no news


def find_mode_step(panel: Panel) -> Claim | None:
    """Return the clearest step of one mode against the other modes, or None. Catch-all modes take no part."""
    has_real_mode = are_real_modes(panel.log.modes)[panel.mode]
    real = panel.without(~has_real_mode)
    modes, series_of_row = real.busiest_series(panel.mode, fewest_failures=_FEWEST_FAILURES, most_series=_MOST_SERIES)
    counts = real.failures_by_series(series_of_row, len(modes))
    share = counts.sum(axis=1) / max(real.period_totals.sum(), 1)
    if not len(modes) or share.max() == 1:
        return None
    steps = best_steps(counts, np.outer(share, real.period_totals), share, panel.autocorrelation_factor)
    candidates = (
        (replace(claim, mode=int(modes[series])), period)
        for series, claim, period in _candidate_steps(steps, share, Search.MODES)
    )
    return _first_confirmed_step(panel, candidates, compared_rows=has_real_mode)


def find_group_step(panel: Panel) -> Claim | None:
    """Return the clearest step of one group of two or more assets, or None."""
    names, group_of_asset = np.unique(np.array(panel.log.groups, dtype=object), return_inverse=True)
    is_searched = (names != "") & (np.bincount(group_of_asset) > 1)
    if len(names) < 2 or not is_searched.any():
        return None
    claim = _find_step_in_assets(panel, np.where(is_searched[group_of_asset], group_of_asset, -1), Search.GROUPS)
    if claim and len(claim.assets) > 1:
        return replace(claim, label=panel.log.groups[claim.assets[0]])
    return claim


def find_asset_step(panel: Panel) -> Claim | None:
    """Return the clearest step of one asset, or None."""
    is_named = panel.log.is_named
    return _find_step_in_assets(panel, np.where(is_named, np.arange(len(is_named)), -1), Search.ASSETS)


def _find_step_in_assets(panel: Panel, code_of_asset: Ints, search: Search) -> Claim | None:
    """Return the clearest step of the assets that share a code, or None. Assets with the code −1 are not searched."""
    codes, series_of_row = panel.busiest_series(
        code_of_asset[panel.asset], fewest_failures=_FEWEST_FAILURES, most_series=_MOST_SERIES
    )
    counts = panel.failures_by_series(series_of_row, len(codes))
    share = counts.sum(axis=1) / max(panel.tested_failures.sum(), 1)
    if not len(codes) or share.max() == 1:
        return None
    series_of_asset = positions_among(code_of_asset, codes)
    expected = panel.expected_by_series(series_of_asset, len(codes))
    steps = best_steps(counts, expected, share, panel.autocorrelation_factor)
    candidates = (
        (replace(claim, assets=np.flatnonzero(series_of_asset == series)), period)
        for series, claim, period in _candidate_steps(steps, share, search)
    )
    return _first_confirmed_step(panel, candidates, compared_rows=np.ones(len(panel.day), dtype=bool))


def _candidate_steps(steps: BestSteps, share: Floats, search: Search) -> Iterator[tuple[int, Claim, int]]:
    """Yield the steps that have some evidence, the clearest first: the series, a claim, and the period after the step.

    The p-values are adjusted for the number of series by a weighted Bonferroni correction. A series weighs as the
    square root of its share of the failures, so a step in a large one is found more easily.
    """
    p_values = steps.p * np.sqrt(share).sum() / np.sqrt(share)
    for series in np.argsort(p_values, kind="stable")[:_MOST_CANDIDATES]:
        claim = Claim(search, search.adjusted(p_values[series]), rises=bool(steps.ratio[series] > 1))
        if claim.evidence is not Evidence.NONE:
            yield int(series), claim, int(steps.cut[series])


def _first_confirmed_step(panel: Panel, candidates: Iterable[tuple[Claim, int]], compared_rows: Bools) -> Claim | None:
    """Return the first candidate that is recent, plain in its rates and still there, at its narrowest scope.

    Each candidate comes with the period after its step. `compared_rows` are the rows that it was tested against.
    """
    for candidate, period in candidates:
        claim = like_for_like(panel, dated(panel, candidate, *panel.days_around(period)))
        if panel.is_covered[claim.since :].sum() > _OLDEST_STEP_DAYS:
            continue
        if not _moved_by_itself(panel, claim, compared_rows) or is_reversed(panel, claim):
            continue
        claim = narrowed(panel, claim)
        if is_still_in_use(panel, claim):
            return claim
    return None


def _moved_by_itself(panel: Panel, claim: Claim, compared_rows: Bools) -> bool:
    """Return whether the claim's rate moved clearly, in its direction, and further than that of the other rows.

    The test sees only a share of the failures, which also rises when the others fall.
    """
    assert claim.since is not None
    rows = claim.row_mask(panel)
    ratio = _rate_ratio(panel, rows, claim.since)
    rest_ratio = _rate_ratio(panel, compared_rows & ~rows, claim.since)
    moved_most = abs(np.log(ratio)) > abs(np.log(rest_ratio)) and (ratio > 1) == claim.rises
    return moved_most and claim.observed_rates(panel).moved(claim.rises)


def _rate_ratio(panel: Panel, rows: Bools, since: int) -> float:
    """Return the later rate of these rows divided by the earlier one. Each asset is compared with itself."""
    part = panel.without(~rows)
    total = part.tested_failures.sum()
    later = part.tested_failures[panel.day >= since].sum()
    expected_later = part.exposure[since:].sum()
    later_rate = (later + 0.5) / (expected_later + 0.5)
    earlier_rate = (total - later + 0.5) / (total - expected_later + 0.5)
    return float(later_rate / earlier_rate)
