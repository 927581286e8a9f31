"""What follows once a test has found a change: dating it, narrowing it down, and checking that it still matters."""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.detection.claims import Claim
from engine.detection.panel import Panel
from engine.models.plant.steps import day_of_step
from engine.modes.catch_all import are_real_modes

# A fleet has changed if its expected failures moved by more than about 15%, or if most of them are on new assets.
_STEADY_FLEET_LOG_RATIO = 0.15
_LEAST_SHARE_ON_OLD_ASSETS = 0.5
_LEAST_PRESENCE = 0.6  # of the days on each side, for an asset to have been there throughout

_EXPLAINED_SHARE = 0.75  # of the excess failures, for one asset or mode to be named
_REST_MOVED_SIGMAS = 2.5  # a smaller move of the other assets or modes may be chance

_FEWEST_DAYS_TO_REVERSE = 12  # since the step
_LATEST_STRETCH_DAYS = 90
# A step has been reversed if less than this part of it is left, and that is short of it by more than chance.
_LEAST_REMAINING_STEP = 0.35
_REVERSAL_SIGMAS = 1.5

_STOPPED_RATIO = 0.08  # assets whose rate falls below this part of the old one are hardly in use


def dated(panel: Panel, claim: Claim, earliest: int, latest: int) -> Claim:
    """Return the claim with the day, between these two, on which its rate most clearly changed."""
    counts = panel.by_day(panel.tested_failures * claim.row_mask(panel))
    exposure = panel.is_working_day * panel.fleet(panel.asset_rates * claim.asset_mask(panel), panel.tested_service)
    return replace(claim, since=day_of_step(counts, exposure, earliest, latest, rises=claim.rises))


def like_for_like(panel: Panel, claim: Claim) -> Claim:
    """Return the claim, limited to the assets that were there before and after if its fleet has changed.

    Otherwise more machines would be told as more failures.
    """
    assert claim.since is not None
    if len(claim.assets) == 1:
        return claim
    days = np.arange(panel.days)
    present_before = _presence(panel, days < (claim.until or claim.since))
    present_after = _presence(panel, days >= claim.since)
    present_throughout = np.minimum(present_before, present_after)

    rates = panel.asset_rates * claim.asset_mask(panel)
    fleet_change = abs(np.log((rates @ present_after + 1e-9) / (rates @ present_before + 1e-9)))
    is_replaced = rates @ present_throughout < _LEAST_SHARE_ON_OLD_ASSETS * (rates @ present_after)
    if fleet_change <= _STEADY_FLEET_LOG_RATIO and not is_replaced:
        return claim
    presence = np.where((rates > 0) & panel.log.is_named, present_throughout, 0)
    assets = np.flatnonzero(presence >= min(_LEAST_PRESENCE, presence.max()))
    return replace(claim, assets=assets, is_like_for_like=True)


def _presence(panel: Panel, days: Bools) -> Floats:
    """Return by asset the share of the covered ones among these days on which it was in service."""
    covered = days & panel.is_covered
    return panel.by_asset(covered / max(covered.sum(), 1), panel.in_service)


def narrowed(panel: Panel, claim: Claim) -> Claim:
    """Return the claim, limited to one asset and to one mode as far as they explain it."""
    if len(claim.assets) != 1:
        asset = _explaining_code(panel, claim, panel.asset, panel.log.is_named)
        if asset is not None:
            claim = replace(claim, assets=np.array([asset]))
    if claim.mode is None:
        claim = replace(claim, mode=_explaining_code(panel, claim, panel.mode, are_real_modes(panel.log.modes)))
    return claim


def _explaining_code(panel: Panel, claim: Claim, codes: Ints, may_be_named: Bools) -> int | None:
    """Return the asset or mode that has most of the change, or None if there is none or the others moved too.

    `codes` is the asset or the mode of each row, and `may_be_named` has an entry for each code.
    """
    assert claim.since is not None
    code_count = len(may_be_named)
    if code_count < 2:
        return None
    rows = claim.row_mask(panel)
    whole = claim.observed_rates(panel)
    failures = panel.valid_failures * rows
    earlier = np.bincount(codes, failures * (panel.day < claim.since), code_count)
    later = np.bincount(codes, failures * (panel.day >= claim.since), code_count)
    excess = later - earlier * whole.later_days / max(whole.earlier_days, 1)
    share_of_excess = np.where(may_be_named, excess / (whole.excess or 1), 0)
    best = int(share_of_excess.argmax())
    if share_of_excess[best] < _EXPLAINED_SHARE:
        return None
    rest = panel.rates_around(rows & (codes != best), claim.asset_mask(panel), claim.since)
    sigma = np.sqrt(max(rest.later, rest.later - rest.excess))
    rest_moved = rest.moved(claim.rises) and abs(rest.excess) > _REST_MOVED_SIGMAS * sigma
    return None if rest_moved else best


def is_reversed(panel: Panel, claim: Claim) -> bool:
    """Return whether the rate has clearly gone back towards its old level, in the latest stretch since a step.

    That stretch is 90 days long, but at least a third and at most half of the time since the step.
    """
    assert claim.since is not None
    days_since = claim.since + np.flatnonzero(panel.is_covered[claim.since :])
    if len(days_since) < _FEWEST_DAYS_TO_REVERSE:
        return False
    length = max(len(days_since) // 3, min(len(days_since) // 2, _LATEST_STRETCH_DAYS))
    latest = panel.rates_around(claim.row_mask(panel), claim.asset_mask(panel), int(days_since[-length]))
    step = claim.observed_rates(panel)
    at_old_rate = step.before * latest.later_days
    at_new_rate = step.after * latest.later_days
    remaining_step = (latest.later - at_old_rate) / (at_new_rate - at_old_rate or 1)
    is_beyond_chance = abs(latest.later - at_new_rate) > _REVERSAL_SIGMAS * np.sqrt(max(at_new_rate, at_old_rate))
    return bool(remaining_step < _LEAST_REMAINING_STEP and is_beyond_chance)


def is_still_in_use(panel: Panel, claim: Claim) -> bool:
    """Return whether some of the claim's assets are still in service, and they have not all but stopped.

    A change in assets that are no longer used is not worth telling.
    """
    assets_by_day = panel.fleet(claim.asset_mask(panel).astype(float), panel.in_service)
    is_in_service = bool(assets_by_day[panel.is_covered][-1] > 0)
    is_about_whole_assets = claim.mode is None and len(claim.assets) > 0
    has_stopped = is_about_whole_assets and claim.observed_rates(panel).ratio < _STOPPED_RATIO
    return is_in_service and not has_stopped
