"""Searches for a change in the failures of the whole plant, and for its season."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.detection.claims import Claim, Search
from engine.detection.panel import FEWEST_PERIODS, Panel
from engine.detection.refining import dated, is_reversed, like_for_like
from engine.log.quality.issues import IssueKind
from engine.metrics.daily import Rates
from engine.models.plant.trends import Season, best_rate_change, find_season
from engine.report.report import Evidence

_FEWEST_FAILURES = 20
_FEWEST_FAILURES_FOR_SEASON = 40
_LEAST_EXPOSURE = 0.05  # of the mean; a period with less is left out

_HINT_P = 0.1  # the p-value that is told as weak evidence
_LEAST_RATIO = 1.12  # a smaller change is not worth telling, however certain
_RATIO_BEYOND_SEASONS = 2.0  # a season is unlikely to explain this much
_OBVIOUS_SIGMAS = 3.5  # Poisson standard deviations; anyone sees so large a move in the counts

_FEWEST_MONTHS_FOR_YEARS = 23  # to set the last year against the first
_MOST_PERIODS_FOR_ENDS = 48  # in a longer log, the last stretch is set against everything before it


@dataclass(frozen=True, eq=False)
class PlantSeries:
    """The whole plant in those periods that are full enough to test."""

    periods: Ints  # their numbers in the panel
    counts: Floats  # the tested failures
    exposure: Floats
    middles: Floats  # in days since 1970


def plant_series(panel: Panel) -> PlantSeries:
    """Return the failures and the exposure of the whole plant by period."""
    exposure = panel.by_period(panel.exposure)
    periods = np.flatnonzero(panel.is_full & (exposure > _LEAST_EXPOSURE * exposure.mean()))
    middles = panel.by_period(panel.exposure * np.arange(panel.days))[periods] / exposure[periods]
    return PlantSeries(periods, panel.period_totals[periods], exposure[periods], panel.first_day + middles)


def season_of(panel: Panel) -> Season | None:
    """Return the plant's yearly wave, or None if the log shows none."""
    series = plant_series(panel)
    if not panel.by_month or series.counts.sum() < _FEWEST_FAILURES_FOR_SEASON:
        return None
    return find_season(series.counts, series.exposure, series.middles)


def find_plant_change(panel: Panel, *, hint_if_obvious: bool = True) -> Claim | None:
    """Return the step or the gradual change of the whole plant, or None.

    With `hint_if_obvious`, a large move is a hint even where the test puts it down to good and bad months. The user can
    see it in the counts, and would miss a word about it.
    """
    series = plant_series(panel)
    if len(series.periods) < FEWEST_PERIODS or series.counts.sum() < _FEWEST_FAILURES:
        return None
    change = best_rate_change(series.counts, series.exposure, series.middles, panel.autocorrelation_factor)
    claim = Claim(Search.WHOLE_PLANT, Search.WHOLE_PLANT.adjusted(change.p), change.rises)
    has_evidence = claim.evidence is not Evidence.NONE
    if not has_evidence and not hint_if_obvious:
        return None

    if has_evidence and change.cut is not None:
        claim = dated(panel, claim, *panel.days_around(int(series.periods[change.cut])))
    else:
        claim = _as_gradual_change(panel, claim, series.periods)
    claim = like_for_like(panel, claim)
    rates = claim.observed_rates(panel)

    if not has_evidence:
        return replace(claim, p=_HINT_P) if _is_obvious(rates) and rates.moved(claim.rises) else None
    is_step = claim.until is None
    if not rates.moved(claim.rises, _LEAST_RATIO) or (is_step and is_reversed(panel, claim)):
        return None
    if panel.spans_seasons:
        return claim
    may_be_season = not rates.moved(claim.rises, _RATIO_BEYOND_SEASONS)
    return replace(claim, p=_HINT_P) if may_be_season or _may_be_slow_start(panel, claim) else claim


def _as_gradual_change(panel: Panel, claim: Claim, periods: Ints) -> Claim:
    """Return the claim with the two stretches that show a gradual change: the last one, and the first.

    They are whole years if the log has two, so that a season cancels out. Otherwise they are thirds of the log.
    """
    has_two_years = panel.by_month and len(periods) >= _FEWEST_MONTHS_FOR_YEARS
    length = 12 if has_two_years else len(periods) // 3
    since = int(panel.edges[periods[-length]])
    if len(periods) > _MOST_PERIODS_FOR_ENDS:
        return replace(claim, since=since, until=since)
    end_of_first_stretch = int(panel.edges[periods[length - 1] + 1])
    return replace(claim, since=since, until=min(since, end_of_first_stretch))


def _is_obvious(rates: Rates) -> bool:
    """Return whether the later failures differ from those at the earlier rate by far more than Poisson counts would."""
    at_earlier_rate = rates.later - rates.excess
    return bool(abs(rates.excess) > _OBVIOUS_SIGMAS * np.sqrt(rates.later + at_earlier_rate))


def _may_be_slow_start(panel: Panel, claim: Claim) -> bool:
    """Return whether a rise in a short log may only be a logging system that is still coming into use."""
    assert claim.since is not None
    is_early = claim.until is not None or claim.since < panel.days / 2
    is_new_log = not panel.by_month or bool(panel.log.coverage.issues_of(IssueKind.SLOW_START))
    return claim.rises and is_early and is_new_log
