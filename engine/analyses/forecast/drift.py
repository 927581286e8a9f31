"""Allows in a forecast for the plant's good and bad months. docs/questions/forecast.md describes the method."""

from dataclasses import replace

from engine.detection.panel import DAYS_PER_MONTH, Panel
from engine.detection.whole_plant import find_plant_change, plant_series, season_of
from engine.models.decisions.forecaster import Forecaster
from engine.models.overdispersion import relative_rate_variance
from engine.models.plant.trends import fit_quasi_poisson, slope_column
from engine.models.recurrence.histories import Histories

_RECENT_PERIODS = 24  # from which the dispersion is estimated
_FEWEST_PERIODS = 5
_IGNORED_EXCESS = 0.1  # of the dispersion over 1; so little may well be chance
_MOST_PERIODS_IN_LEVEL = 12  # older periods say little about the present level
_LATEST_DAYS = 92
_MOST_WEIGHT = 0.85  # of the latest stretch; even a clear change may partly pass


def allow_for_drift(
    forecaster: Forecaster, histories: Histories, panel: Panel, horizon: float, *, adapts_level: bool
) -> Forecaster:
    """Return the forecaster with at least the drift s that the plant's good and bad months imply.

    With `adapts_level`, its level is also drawn towards the n failures of the latest stretch. Their weight is
    0.85 · s / (s + 1/n), so they count as far as they can differ by more than chance. If the plant has clearly changed,
    the weight is 0.85. The horizon and the histories are in days on the clock of the fit.
    """
    drift = _drift_variance(panel, horizon)
    forecaster = replace(forecaster, drift=max(forecaster.drift, drift))
    if not adapts_level:
        return forecaster

    now = histories.ends.max()
    half_of_log = (now - histories.starts.min()) / 2
    length = min(max(horizon, _LATEST_DAYS), half_of_log)
    latest_failures = histories.count[histories.time > now - length].sum()
    if not latest_failures:
        return forecaster
    expected = forecaster.expected(0, length).sum()
    if not expected:
        return forecaster

    change = find_plant_change(panel)
    if change and change.evidence.is_significant:
        weight = _MOST_WEIGHT
    else:
        weight = _MOST_WEIGHT * (drift / (drift + 1 / latest_failures))
    level_factor = 1 + weight * (latest_failures / expected - 1)
    return replace(forecaster, system_factors=forecaster.system_factors * level_factor)


def _drift_variance(panel: Panel, horizon: float) -> float:
    """Return the relative variance that good and bad months add to the total of this many days.

        s = v · (min(k / h, 1) + k / m)

    v is the relative variance of one period's rate, about a trend and the season, and k is the autocorrelation factor.
    The first term is for the h periods to come. The second is for the m periods that set the level.
    """
    series = plant_series(panel)
    counts = series.counts[-_RECENT_PERIODS:]
    exposure = series.exposure[-_RECENT_PERIODS:]
    middles = series.middles[-_RECENT_PERIODS:]
    if len(counts) < _FEWEST_PERIODS or not counts.any():
        return 0.0
    if season := season_of(panel):
        exposure = exposure * season.factor(middles)
    fit = fit_quasi_poisson(counts, exposure, slope_column(middles))
    variance_of_one_period = relative_rate_variance(fit.dispersion, counts.mean(), ignored_excess=_IGNORED_EXCESS)
    periods_ahead = horizon / (DAYS_PER_MONTH if panel.by_month else 7)
    from_future = min(panel.autocorrelation_factor / periods_ahead, 1)
    from_level = panel.autocorrelation_factor / min(len(counts), _MOST_PERIODS_IN_LEVEL)
    return float(variance_of_one_period * (from_future + from_level))
