"""What is taking off in the last weeks or months: an asset, a mode, or a mode on an asset."""

import numpy as np

from engine.arrays import Floats, Ints, pair_numbers
from engine.detection.changes import dated, narrowed
from engine.detection.claims import NONE, Claim, Search, is_still_there
from engine.detection.panel import Panel
from engine.models.plant.scan import among_many, surge_chances
from engine.modes.catch_all import are_real_modes
from engine.report.report import Evidence

_MONTHS, _WEEKS = (30, 61, 91, 182), (7, 14, 28)
_MOST_UNITS = 3000


def surge(panel: Panel) -> Claim | None:
    covered, is_real = np.flatnonzero(panel.is_covered), are_real_modes(panel.log.modes)
    starts = covered[[-length for length in (_MONTHS if panel.by_month else _WEEKS) if 3 * length <= len(covered)]]
    named, moded = panel.log.is_named[panel.asset], is_real[panel.mode] & (is_real.sum() > 1)
    kinds = [(panel.asset, named), (panel.mode, moded), (pair_numbers(panel.asset, panel.mode), named & moded)]
    whole = np.maximum(panel.by_asset(panel.level, panel.under_test), 1e-9)
    lately = np.array(
        [panel.by_asset(panel.level * (np.arange(panel.days) >= day), panel.under_test) for day in starts]
    )
    parts = [_units(panel, np.where(rows, codes, -1), starts, lately / whole) for codes, rows in kinds if len(starts)]
    if not sum(len(part[0]) for part in parts):
        return None
    kind = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
    row, total, dispersion, recent, share = (np.concatenate(own, axis=-1) for own in zip(*parts, strict=True))
    chances = surge_chances(recent, total, share, dispersion)
    for unit in np.argsort(chances.min(axis=0), kind="stable")[:5]:
        window = chances[:, unit].argmin()
        p = Search.SURGES.adjusted(among_many(chances[window, unit], total, share, dispersion))
        if Evidence.of(p) is Evidence.NONE:
            break
        assets = NONE if kind[unit] == 1 else panel.asset[row[[unit]]]
        claim = Claim(Search.SURGES, p, True, assets, int(panel.mode[row[unit]]) if kind[unit] else None)
        reach = (covered[-1] - starts[window]) // 2
        claim = dated(panel, claim, starts[window] - reach, starts[window] + reach)
        assert claim.since is not None
        rows = claim.rows(panel)
        days = len(np.unique(panel.day[rows & (panel.day >= claim.since)]))
        is_plain = days >= 4 and panel.rates_around(rows, claim.fleet(panel), claim.since).moved(True, 1.7)
        if is_plain and is_still_there(panel, claim := narrowed(panel, claim)):
            return claim
    return None


def _units(panel: Panel, codes: Ints, starts: Ints, share_of_asset: Floats) -> tuple[np.ndarray, ...]:
    """Per unit: one of its rows, its failures and their dispersion; then by window, its failures and their share."""
    totals = np.bincount(codes + 1, panel.weight)[1:]
    chosen = np.argsort(-totals, kind="stable")[: min(np.count_nonzero(totals >= 5), _MOST_UNITS)]
    number = np.full(len(totals) + 1, -1)
    number[chosen] = np.arange(len(chosen))
    series, total = number[codes], totals[chosen]
    own = np.flatnonzero((series >= 0) & panel.is_tested)
    row = np.zeros(len(chosen), dtype=np.int64)
    row[series[own]] = own

    def sums(per_row: Floats) -> Floats:
        return np.bincount(series[own], panel.weight[own] * per_row, len(chosen)).astype(float)

    recent = np.array([sums(panel.day[own] >= day) for day in starts])
    share = np.array([sums(each[panel.asset[own]]) for each in share_of_asset]) / np.maximum(total, 1)
    return row, total, _dispersion(panel, panel.table(series, len(chosen)), starts.min()), recent, share


def _dispersion(panel: Panel, counts: Floats, before: int) -> Floats:
    """From the steps between neighbouring periods before the windows, which a lasting change hardly touches."""
    calendar = panel.by_period(panel.by_day(panel.weight))
    periods = np.flatnonzero(panel.is_full & (calendar > 0) & (panel.edges[1:] <= before))
    if len(periods) < 4 or not len(counts):
        return np.full(len(counts), 2.0)
    first, second = counts[:, periods[:-1]], counts[:, periods[1:]]
    part, both = calendar[periods[1:]] / (calendar[periods[1:]] + calendar[periods[:-1]]), first + second
    squares = ((second - both * part) ** 2 / (part * (1 - part))).sum(axis=1)
    pooled = squares.sum() / max(both.sum(), 1)
    own = (squares + 40 * pooled) / (both.sum(axis=1) + 40)
    dispersion = np.maximum(np.maximum(own - 0.6, pooled - 0.1), 1)
    return dispersion + (panel.lingering - 1) * np.maximum(dispersion - 1.3, 0)
