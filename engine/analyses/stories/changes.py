"""The story of a rise or a fall in the failures of a dated log.

A claim has `since` for a step. For a gradual change it also has `until`, the end of the early time with which the
time from `since` on is compared. Both are days of the panel.
"""

from collections.abc import Iterator

import numpy as np

from engine.analyses.stories import plots
from engine.analyses.stories.rows import excess_loss
from engine.detection.claims import Claim, Search
from engine.detection.panel import DAYS_PER_MONTH, Panel
from engine.log.clock import day_name
from engine.log.scope import Scope
from engine.metrics.daily import Rates
from engine.metrics.wording import sums_text
from engine.report.story import Story, StoryKind
from engine.text import phrases

_WEEK = 7.0  # days
_SUSPECT_FACTOR = 10  # a change by this factor is more likely one of use or of logging than of reliability


def change_story(panel: Panel, claim: Claim, scope: Scope) -> Story:
    """Return the story of a claim that failures have risen or fallen, with the observed rates on both sides."""
    assert claim.since is not None
    log = panel.log
    rates = panel.rates_around(claim.row_mask(panel), claim.asset_mask(panel), claim.since, claim.until)
    subject = "Failures" if claim.mode is None else f"'{log.modes[claim.mode]}' failures"
    subject += _place_text(panel, claim)
    since = day_name(panel.first_day + claim.since)
    after, before = _rate_texts(panel, rates)
    after += _later_time_text(panel, claim, since)

    next_step = _next_step(claim)
    is_new_mode = claim.mode is not None and claim.mode not in panel.mode[panel.day < claim.since]
    if is_new_mode:
        headline = f"{subject} first appear on {since}"
        comparison = f"{after}. That may be a new code for an old fault."
        next_step = "Ask whether the code is new. If not, find what changed then."
    elif claim.until is None:
        headline = f"{subject} have {_step_verb(claim)} since {since}"
        comparison = f"{after}, against {before} before."
    else:
        headline = f"{subject} have been {'rising' if claim.rises else 'falling'}"
        comparison = f"{after}, against {before} up to {day_name(panel.first_day + claim.until - 1)}."
    sums = f"Since {since if claim.until else 'then'}: {sums_text(log, scope)}"
    return Story(
        kind=StoryKind.RISE if claim.rises else StoryKind.FALL,
        headline=headline,
        detail=" ".join([comparison, *_mode_context(panel, claim), *_cautions(panel, claim, rates), sums]),
        next_step=next_step,
        links=("trend",) if claim.until else ("change-points",),
        plot=plots.failures_by_period(panel, subject, scope.at_any_time, claim.since, plots.claim_colour(claim)),
        excess=excess_loss(log, scope, rates.excess),
    )


def _place_text(panel: Panel, claim: Claim) -> str:
    """Return such as ' on P-203' or ' in group Wrap', or "" for the whole plant."""
    log = panel.log
    if len(claim.assets) == 0:
        return ""
    if len(claim.assets) == 1:
        return f" on {phrases.assets([log.label(log.assets[claim.assets[0]])], 'asset')}"
    if claim.is_like_for_like:
        group = f" of group {claim.label}" if claim.label else ""
        return f" on the {len(claim.assets):,} assets{group} that were there throughout"
    return f" in group {claim.label}"


def _step_verb(claim: Claim) -> str:
    if not claim.rises:
        return "fallen"
    return "taken off" if claim.search is Search.SURGES else "risen"


def _rate_texts(panel: Panel, rates: Rates) -> tuple[str, str]:
    """Return the later rate and the earlier one, such as 'About 10 a month' and '0.7'."""
    unit, days = ("a month", DAYS_PER_MONTH) if panel.by_month else ("a week", _WEEK)
    after = _rounded_rate(rates.after * days)
    before = _rounded_rate(rates.before * days)
    if not rates.later:
        return "None", f"{before} {unit}"
    return f"About {after} {unit}", before if rates.earlier else "none"


def _rounded_rate(rate: float) -> str:
    return phrases.number(rate, 1) if rate < 1 else phrases.roughly(rate)


def _later_time_text(panel: Panel, claim: Claim, since: str) -> str:
    """Return the words that say for which time the later rate holds, or "" if the headline makes that plain."""
    if panel.is_covered[-1]:
        return f" since {since}" if claim.until else ""
    last_covered = day_name(panel.first_day + np.flatnonzero(panel.is_covered)[-1])
    return f" from {since} to {last_covered}" if claim.until else f" up to {last_covered}"


def _mode_context(panel: Panel, claim: Claim) -> Iterator[str]:
    """Yield, for one mode on many assets, how widely it is seen and what the other modes have done."""
    assert claim.since is not None
    if claim.mode is None or len(claim.assets) == 1:
        return
    is_claimed_row = claim.row_mask(panel)
    is_in_fleet = claim.asset_mask(panel) & panel.log.is_named
    fleet_size = is_in_fleet.sum()
    if claim.rises and fleet_size > 1:
        affected_assets = np.unique(panel.asset[is_claimed_row & (panel.day >= claim.since)])
        affected = np.count_nonzero(is_in_fleet[affected_assets])
        how_many = "all" if affected == fleet_size else f"{affected:,} of the"
        yield f"Seen on {how_many} {fleet_size:,} assets."
    is_of_other_mode = claim.asset_mask(panel)[panel.asset] & ~is_claimed_row
    after, before = _rate_texts(panel, panel.rates_around(is_of_other_mode, is_in_fleet, claim.since))
    yield f"Other modes together: {after.lower()}, against {before.lower()}."


def _cautions(panel: Panel, claim: Claim, rates: Rates) -> Iterator[str]:
    """Yield the reasons why the change may not be one of reliability."""
    is_of_whole_assets = len(claim.assets) > 0 and claim.mode is None
    if is_of_whole_assets and not 1 / _SUSPECT_FACTOR < rates.ratio < _SUSPECT_FACTOR:
        yield f"So large a change may mean little use, or little logging, {'before' if claim.rises else 'since'}."
    if claim.search is Search.WHOLE_PLANT and not panel.spans_seasons:
        yield "The log is too short to rule out a season, or a change in the logging."


def _next_step(claim: Claim) -> str:
    if not claim.rises:
        return "Check that these failures are still being logged. If so, find what helped, and keep doing it."
    if claim.search is Search.WHOLE_PLANT:
        return "Ask whether output, upkeep or the way of logging has changed."
    if claim.search is Search.SURGES:
        return "Read the latest orders, and look for a cause that the repairs have missed."
    return "Find what changed around that date: parts, supplier, duty or the way of working."
