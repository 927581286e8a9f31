"""Steps in one mode, one group or one asset, each told at the narrowest scope that explains it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.detection.claims import Claim, Search, is_still_there, like_for_like, still_holds
from engine.detection.panel import Panel
from engine.models.plant.steps import Steps, best_steps, day_of_step
from engine.modes.catch_all import are_real_modes
from engine.report.report import Evidence

_FEWEST = 12
_MOST_SERIES = 1000
_OLDEST_NEWS = 3 * 365  # days
_EXPLAINS = 0.75  # of the excess


def mode_step(panel: Panel) -> Claim | None:
    """Each named mode against the other named ones."""
    is_real = are_real_modes(panel.log.modes)
    named = panel.without(~is_real[panel.mode])
    modes, series = _series(named, panel.mode, len(is_real))
    counts, totals = named.table(series, len(modes)), named.by_period(named.by_day(named.weight))
    share = counts.sum(axis=1) / max(totals.sum(), 1)
    if not len(modes) or share.max() == 1:
        return None
    steps = best_steps(counts, np.outer(share, totals), share, panel.lingering)
    claims = (
        Claim(Search.MODES, p, bool(steps.ratio[index] > 1), mode=int(modes[index]), since=int(steps.cut[index]))
        for index, p in _ranked(steps, share, Search.MODES)
    )
    return _first_sound(panel, claims, is_real[panel.mode])


def group_step(panel: Panel) -> Claim | None:
    names, group = np.unique(np.array(panel.log.groups, dtype=object), return_inverse=True)
    is_group = (names != "") & (np.bincount(group) > 1)
    if len(names) < 2 or not is_group.any():
        return None
    found = _assets_step(panel, np.where(is_group[group], group, -1), Search.GROUPS)
    return replace(found, label=panel.log.groups[found.assets[0]]) if found and len(found.assets) > 1 else found


def asset_step(panel: Panel) -> Claim | None:
    is_named = panel.log.is_named
    return _assets_step(panel, np.where(is_named, np.arange(len(is_named)), -1), Search.ASSETS)


def narrowed(panel: Panel, claim: Claim) -> Claim:
    """To the one asset or the one mode that has most of the change, if the rest did not move."""
    assert claim.since is not None
    if len(claim.assets) != 1:
        asset = _explaining(panel, claim, panel.asset, panel.log.is_named)
        claim = claim if asset is None else replace(claim, assets=np.array([asset]))
    if claim.mode is None:
        claim = replace(claim, mode=_explaining(panel, claim, panel.mode, are_real_modes(panel.log.modes)))
    return claim


def dated(panel: Panel, claim: Claim, low: int, high: int) -> Claim:
    counts = panel.by_day(panel.weight * claim.rows(panel))
    exposure = panel.is_open * panel.fleet(panel.rates * claim.fleet(panel), panel.under_test)
    return replace(claim, since=day_of_step(counts, exposure, low, high, rises=claim.rises))


def around(panel: Panel, period: int) -> tuple[int, int]:
    return int(panel.edges[max(period - 2, 1)]), int(panel.edges[min(period + 2, len(panel.edges) - 2)])


def _assets_step(panel: Panel, series_of_asset: Ints, search: Search) -> Claim | None:
    owners, series = _series(panel, series_of_asset[panel.asset], len(series_of_asset))
    counts = panel.table(series, len(owners))
    share = counts.sum(axis=1) / max(panel.weight.sum(), 1)
    if not len(owners) or share.max() == 1:
        return None
    number = np.full(len(series_of_asset) + 1, -1)
    number[owners] = np.arange(len(owners))
    steps = best_steps(counts, panel.expected_table(number[series_of_asset], len(owners)), share, panel.lingering)
    claims = (
        Claim(
            search, p, bool(steps.ratio[i] > 1), np.flatnonzero(series_of_asset == owners[i]), since=int(steps.cut[i])
        )
        for i, p in _ranked(steps, share, search)
    )
    return _first_sound(panel, claims, np.ones(len(panel.day), dtype=bool))


def _series(panel: Panel, codes: Ints, count: int) -> tuple[Ints, Ints]:
    """The codes that have enough failures, and each row's position among them."""
    totals = np.bincount(codes + 1, panel.weight, count + 1)[1:]
    chosen = np.argsort(-totals, kind="stable")[: min(np.count_nonzero(totals >= _FEWEST), _MOST_SERIES)]
    number = np.full(count + 1, -1)
    number[chosen] = np.arange(len(chosen))
    return chosen, number[codes]


def _ranked(steps: Steps, share: Floats, search: Search) -> Iterator[tuple[int, float]]:
    """Larger series get more of the allowance for false alarms."""
    p = steps.p * np.sqrt(share).sum() / np.sqrt(share)
    for index in np.argsort(p, kind="stable")[:10]:
        if Evidence.of(adjusted := search.adjusted(p[index])) is not Evidence.NONE:
            yield int(index), adjusted


def _first_sound(panel: Panel, claims: Iterator[Claim], compared: Bools) -> Claim | None:
    """A share also moves when the rest does. `since` comes as a period, and leaves as a day."""
    for claim in claims:
        assert claim.since is not None
        claim = like_for_like(panel, dated(panel, claim, *around(panel, claim.since)))
        assert claim.since is not None
        if panel.is_covered[claim.since :].sum() > _OLDEST_NEWS:
            continue
        rows = claim.rows(panel)
        own = panel.rates_around(rows, claim.fleet(panel), claim.since)
        tested, rest = (_against_exposure(panel, each, claim.since) for each in (rows, compared & ~rows))
        is_its_own = abs(np.log(tested)) > abs(np.log(rest)) and (tested > 1) == claim.rises
        is_lasting = is_its_own and own.moved(claim.rises) and still_holds(panel, claim)
        if is_lasting and is_still_there(panel, claim := narrowed(panel, claim)):
            return claim
    return None


def _against_exposure(panel: Panel, rows: Bools, since: int) -> float:
    """The ratio of the later rate to the earlier, each asset being compared with itself."""
    part = panel.without(~rows)
    later, total, exposure = part.weight[panel.day >= since].sum(), part.weight.sum(), part.exposure
    expected = exposure[since:].sum()
    return float((later + 0.5) / (expected + 0.5) / ((total - later + 0.5) / (total - expected + 0.5)))


def _explaining(panel: Panel, claim: Claim, codes: Ints, may_be_named: Bools) -> int | None:
    assert claim.since is not None
    rows, assets = claim.rows(panel) & panel.is_valid, claim.fleet(panel)
    whole, count = panel.rates_around(rows, assets, claim.since), panel.log.failures.count * rows
    later, earlier = (
        np.bincount(codes, count * own, len(may_be_named))
        for own in (panel.day >= claim.since, panel.day < claim.since)
    )
    part = (later - earlier * whole.later_days / max(whole.earlier_days, 1)) / (whole.excess or 1) * may_be_named
    best = int(part.argmax())
    rest = panel.rates_around(rows & (codes != best), assets, claim.since)
    rest_moved = rest.moved(claim.rises) and abs(rest.excess) > 2.5 * np.sqrt(max(rest.later, rest.later - rest.excess))
    return best if part[best] >= _EXPLAINS and not rest_moved and len(may_be_named) > 1 else None
