"""Searches for assets that fail more often than others of their kind."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats, Ints
from engine.detection.claims import FALSE_ALARM_SHARES, Claim, Search
from engine.detection.panel import Panel, positions_among
from engine.metrics.peers import AssetKind, find_asset_kinds
from engine.models.overdispersion import pooled_dispersion, weighted_dispersion
from engine.models.plant.funnel import dispersion_between_assets, find_outliers
from engine.report.report import Evidence

_SHORTEST_SERVICE = 0.1  # of the longest; an asset that was there for less is not compared
_FEWEST_TESTED_ASSETS = 3  # of a kind: a suspect, and two that show the spread
_LEAST_OBSERVED_RATIO = 1.5  # to the peers' rate, so that a claim is plain in the numbers that its story shows
_MOST_ASSETS_FOR_DISPERSION = 500  # keeps the search quick


def comparable_kinds(panel: Panel) -> list[AssetKind]:
    """Return the kinds of asset, among the assets that were in service for long enough to compare."""
    service_days = panel.by_asset(panel.is_working_day.astype(float), panel.in_service)
    return find_asset_kinds(panel.log, (service_days >= _SHORTEST_SERVICE * service_days.max()) & (panel.size > 0))


def find_worse_than_peers(panel: Panel, kinds: list[AssetKind]) -> Iterator[Claim]:
    """Yield a claim for each kind in which one asset, or a few, stand apart from the others."""
    counts = panel.of_assets(panel.tested_failures)
    exposure = panel.size * panel.by_asset(panel.plant_level, panel.tested_service)
    tested_kinds = []
    for kind in kinds:
        members = kind.members[exposure[kind.members] > 0]
        if len(members) >= _FEWEST_TESTED_ASSETS and counts[members].any():
            tested_kinds.append((kind, members))
    if not tested_kinds:
        return

    # Clustered failures alone spread the assets' totals, so the dispersion over time is a lower limit.
    within_kinds = _dispersion_within_kinds(counts, exposure, [members for _, members in tested_kinds])
    fleet_dispersion = max(within_kinds, _dispersion_over_time(panel), 1.0)
    # Bonferroni's correction, for every asset that is tested.
    asset_count = sum(len(members) for _, members in tested_kinds)
    alpha = FALSE_ALARM_SHARES[Search.PEERS] / asset_count
    for kind, members in tested_kinds:
        outliers = find_outliers(counts[members], exposure[members], fleet_dispersion, alpha)
        if not outliers:
            continue
        assets = members[outliers.members]
        p = Search.PEERS.adjusted(outliers.p * asset_count)
        claim = Claim(Search.PEERS, p, assets=assets, peers=np.setdiff1d(kind.members, assets), label=kind.label)
        if claim.evidence is not Evidence.NONE and _is_plainly_worse(panel, claim):
            yield claim


def _is_plainly_worse(panel: Panel, claim: Claim) -> bool:
    """Return whether each of the claim's assets has an observed rate well above that of the peers together."""
    failures, days = panel.asset_exposure()
    least_rate = _LEAST_OBSERVED_RATIO * failures[claim.peers].sum() / days[claim.peers].sum()
    return bool((failures[claim.assets] / days[claim.assets]).min() >= least_rate)


def _dispersion_within_kinds(counts: Floats, exposure: Floats, members_by_kind: list[Ints]) -> float:
    """Return the dispersion between assets of one kind, pooled over the kinds.

    Each kind's likeliest outlier is left out, or it would hide itself.
    """
    estimates = []
    for members in members_by_kind:
        others = np.delete(members, (counts[members] ** 2 / exposure[members]).argmax())
        estimates.append(dispersion_between_assets(counts[others], exposure[others]))
    dispersions, degrees_of_freedom = np.transpose(estimates)
    return pooled_dispersion(dispersions, degrees_of_freedom)


def _dispersion_over_time(panel: Panel) -> float:
    """Return the dispersion of each asset's counts by period, about its share of the plant's failures."""
    busiest = np.argsort(-panel.asset_rates, kind="stable")[:_MOST_ASSETS_FOR_DISPERSION]
    series_of_asset = positions_among(np.arange(len(panel.size)), busiest)
    counts = panel.failures_by_series(series_of_asset[panel.asset], len(busiest))
    expected = panel.expected_by_series(series_of_asset, len(busiest))
    share = expected / np.maximum(expected.sum(axis=0), 1e-9)
    return weighted_dispersion(counts, expected, expected * (1 - share), least_variance=1)
