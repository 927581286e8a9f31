"""Assets that fail more often than others of their kind."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Ints
from engine.detection.claims import Claim, Search
from engine.detection.panel import Panel
from engine.metrics.peers import Kind, kinds_of
from engine.models.plant.funnel import outliers, spread_of
from engine.report.report import Evidence

_SHORTEST_STAY = 0.1  # of the longest


def comparable_kinds(panel: Panel) -> list[Kind]:
    stay = panel.by_asset(panel.is_open.astype(float), panel.in_service)
    return kinds_of(panel.log, (stay >= _SHORTEST_STAY * stay.max()) & (panel.size > 0))


def worse_than_peers(panel: Panel, kinds: list[Kind]) -> Iterator[Claim]:
    counts = panel.of_assets(panel.weight)
    exposure = panel.size * panel.by_asset(panel.level, panel.under_test)
    tested = [
        (kind, own) for kind in kinds if len(own := kind.members[exposure[kind.members] > 0]) >= 3 and counts[own].any()
    ]
    fleet = sum(len(own) for _, own in tested)
    calm = [np.delete(own, (counts[own] ** 2 / exposure[own]).argmax()) for _, own in tested]
    squares, freedom = np.sum([(0, 0), *(spread_of(counts[own], exposure[own]) for own in calm)], axis=0)
    usual = max(squares / max(freedom, 1), _scatter_in_time(panel), 1.0) if tested else 1.0
    for kind, own in tested:
        if found := outliers(counts[own], exposure[own], usual, Search.PEERS.value / fleet):
            assets = own[found.members]
            claim = Claim(
                Search.PEERS, Search.PEERS.adjusted(found.p * fleet), True, assets,
                peers=np.setdiff1d(kind.members, assets), label=kind.label,
            )  # fmt: skip
            seen, time = panel.asset_exposure()
            is_visible = (seen[assets] / time[assets]).min() >= 1.5 * seen[claim.peers].sum() / time[claim.peers].sum()
            if claim.evidence is not Evidence.NONE and is_visible:
                yield claim


def _scatter_in_time(panel: Panel) -> float:
    """Of each asset's periods about its own rate. Bunching alone spreads the assets' totals by as much."""
    busiest: Ints = np.argsort(-panel.rates, kind="stable")[:500]
    number = np.full(len(panel.size), -1)
    number[busiest] = np.arange(len(busiest))
    counts, expected = panel.table(number[panel.asset], len(busiest)), panel.expected_table(number, len(busiest))
    share = expected / np.maximum(expected.sum(axis=0), 1e-9)
    return float(((counts - expected) ** 2).sum() / max((expected * (1 - share)).sum(), 1))
