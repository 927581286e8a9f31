"""The data issue of assets that came into service late, or left it early."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.log.clock import day_name
from engine.log.quality.activity import Activity
from engine.log.quality.issues import DataIssue, IssueKind, ServiceDates
from engine.text import phrases

_MOST_EXAMPLES = 3
_FEWEST_ROWS = 3  # an asset with fewer is not judged by its score
_SHORTEST_SILENCE = 0.05  # of the log; a shorter one does not matter
_LONGEST_SILENCE = 0.999  # keeps the score finite
_HIGHEST_AVERAGED_SCORE = 10  # so that one asset does not decide a mean

# The test of whether many assets came or went. It compares the mean scores at the two ends of the log.
_FEWEST_ASSETS = 5
_LEAST_LOG_RATIO = 0.47  # a ratio of 1.6
_Z_VALUE = 2.9  # a one-sided probability of 0.2%

# The test of whether any one asset did. The odds against a false alarm are for all assets together (Bonferroni).
_FALSE_ALARM_ODDS = 100
_LEAST_OVERDISPERSION = 1.5

# The score, divided by the overdispersion, that is enough once either test has shown that assets come or go.
_ENOUGH_AMONG_MANY = 3.5
_ENOUGH_BESIDE_ONE = 6


def find_service_issues(activity: Activity, may_start_late: Bools, may_end_early: Bools) -> list[DataIssue]:
    """Return one issue that names all assets that came late or left early, the busiest first, or else no issue.

    `may_start_late` and `may_end_early` mark the assets whose dates are not known.
    """
    came_late = _are_out_of_service(activity, activity.silence_before, activity.silence_after, may_start_late)
    left_early = _are_out_of_service(activity, activity.silence_after, activity.silence_before, may_end_early)
    assets = sorted(np.flatnonzero(came_late | left_early), key=lambda asset: -activity.row_count[asset])
    if not assets:
        return []
    service_dates = tuple(
        ServiceDates(
            activity.names[asset],
            first_day=int(activity.first_day[asset]) if came_late[asset] else None,
            last_day=int(activity.last_day[asset]) if left_early[asset] else None,
        )
        for asset in assets
    )
    examples = "; ".join(map(describe_silence, service_dates[:_MOST_EXAMPLES]))
    if len(assets) > _MOST_EXAMPLES:
        examples += f"; and {len(assets) - _MOST_EXAMPLES:,} more"
    issue = DataIssue(
        IssueKind.SERVICE,
        f"{phrases.counted(len(assets), 'asset was', 'assets were')} probably not in service throughout",
        f"{examples}. Rates and tests leave out the silent time.",
        "Give the service dates under Assets.",
        names=tuple(dates.asset for dates in service_dates),
        service_dates=service_dates,
    )
    return [issue]


def describe_silence(dates: ServiceDates) -> str:
    """Return a text such as 'P-7 has next to no failure before 3 May 2024'."""
    sides = []
    if dates.first_day is not None:
        sides.append(f"before {day_name(dates.first_day)}")
    if dates.last_day is not None:
        sides.append(f"after {day_name(dates.last_day)}")
    return f"{phrases.assets([dates.asset])} has next to no failure {' or '.join(sides)}"


def _are_out_of_service(activity: Activity, silence: Floats, opposite_silence: Floats, is_candidate: Bools) -> Bools:
    """Return for each asset whether its silence at one end of the log shows that it was not in service.

    An improbable silence is enough by itself. A shorter one is enough in a fleet that is known to change: where one
    asset has an improbable silence, or many have rather long ones. The silences at the opposite end of the log show how
    much overdispersion alone gives.
    """
    is_improbable = activity.is_improbable(silence) & is_candidate
    is_judged = (activity.row_count >= _FEWEST_ROWS) & is_candidate
    if not is_judged.any():
        return is_improbable
    score = _silence_score(activity.row_count, silence)
    opposite_score = _silence_score(activity.row_count, opposite_silence)
    overdispersion = max(_capped_mean(opposite_score[is_judged]), 1.0)
    enough_alone = max(_LEAST_OVERDISPERSION / overdispersion, 1) * np.log(_FALSE_ALARM_ODDS * len(activity.names))

    if _are_many_silent(score[is_judged], overdispersion):
        enough = _ENOUGH_AMONG_MANY
    elif is_improbable.any() or (score[is_judged] > enough_alone * overdispersion).any():
        enough = _ENOUGH_BESIDE_ONE
    else:
        return is_improbable
    return is_improbable | (is_judged & (score > enough * overdispersion) & (silence > _SHORTEST_SILENCE))


def _silence_score(row_count: Floats, silence: Floats) -> Floats:
    """Return −n·log(1 − s), which is minus the log of the probability that n failures all miss a share s of the log.

    For assets in service, whose failures are independent, the scores are about exponential with a mean of 1.
    """
    return -row_count * np.log1p(-np.minimum(silence, _LONGEST_SILENCE))


def _capped_mean(scores: Floats) -> float:
    return float(np.minimum(scores, _HIGHEST_AVERAGED_SCORE).mean())


def _are_many_silent(scores: Floats, overdispersion: float) -> bool:
    """Return whether the mean score is clearly higher than overdispersion explains.

    The log of the ratio of two means of n exponential scores has a standard error of about √(2/n).
    """
    if len(scores) < _FEWEST_ASSETS:
        return False
    log_ratio = np.log(max(_capped_mean(scores) / overdispersion, 1))
    return bool(log_ratio > max(_LEAST_LOG_RATIO, _Z_VALUE * np.sqrt(2 / len(scores))))
