"""Puts a claim of the search into an engineer's words.

A model has decided that the claim deserves saying. The numbers that its story gives were observed, and not fitted.
"""

from dataclasses import replace

import numpy as np

from engine.analyses.stories import plots
from engine.analyses.stories.changes import change_story
from engine.analyses.stories.rows import excess_loss, with_rows
from engine.arrays import Floats, Ints
from engine.detection.claims import Claim, Search
from engine.detection.panel import Panel
from engine.detection.repairs import downtime_per_failure, rows_with_downtime
from engine.log.clock import day_name, from_days
from engine.log.event_log import EventLog
from engine.log.quality.covered_log import current_name_numbers
from engine.log.quality.issues import IssueKind
from engine.log.scope import Scope
from engine.metrics.splits import split_by_asset, split_by_mode
from engine.metrics.sums import add_up
from engine.metrics.wording import sums_text
from engine.modes.catch_all import are_real_modes
from engine.report.plots import Chart, ColourKey
from engine.report.report import Finding
from engine.report.story import Story, StoryKind
from engine.text import phrases

_LARGEST_RATIO_SHOWN = 20  # a larger one rests on very few failures of the peers
_PEERS_NAMED = 2
_EQUAL_EXPOSURE = 0.85  # the least exposure over the most; below it, the counts alone do not explain the ratio
_EQUAL_SIZE = 0.01  # the range of the assets' sizes within which they have the same operating hours
_NOTABLE_CATCH_ALL_SHARE = 0.1  # of the failures; more could change which mode leads


def finding_of_claim(panel: Panel, claim: Claim) -> Finding:
    """Return the finding that tells a claim. If its evidence is not significant, it is told as a hint."""
    scope = _claim_scope(panel, claim)
    match claim.search:
        case Search.PEERS:
            story = _worse_than_peers_story(panel, claim, scope)
        case Search.REPAIRS:
            story = _repair_time_story(panel, claim, scope)
        case Search.BOTTLENECK:
            when = "" if scope.start is None else f" since {phrases.month(from_days(scope.start))}"
            story = bottleneck_story(panel.log, scope, when, plots.claim_colour(claim))
        case _:
            story = change_story(panel, claim, scope)
    story = with_rows(story, panel.log, scope)
    if not claim.evidence.is_significant:
        other_cause = "a passing spell" if claim.search is Search.WHOLE_PLANT else "chance"
        story = as_hint(story, f"This could still be {other_cause}.")
    return Finding.from_story(story, claim.evidence, claim.p)


def as_hint(story: Story, caveat: str) -> Story:
    """Return the story with a caveat at its end, and with no advice but to watch it."""
    return replace(story, detail=f"{story.detail} {caveat}", next_step="Keep an eye on it.")


def outlier_story(log: EventLog, scope: Scope, rate_ratio: float, peers_name: str, detail: str, plot: Chart) -> Story:
    """Return the story that the scope's assets fail `rate_ratio` times as often as their peers.

    `peers_name` ends the headline. `detail` is a sentence about the peers, without its full stop.
    """
    names = [log.label(asset) for asset in scope.assets or ()]
    fails, it_has, it_is = ("fails", "It has", "it is") if len(names) == 1 else ("fail", "They have", "they are")
    if rate_ratio > _LARGEST_RATIO_SHOWN:
        how_often = "far more often than"
    else:
        how_often = f"{phrases.number(rate_ratio, 2)} times as often as"
    return Story(
        kind=StoryKind.OUTLIER,
        headline=f"{phrases.assets(names)} {fails} {how_often} {peers_name}",
        detail=f"{detail}. {it_has} had {sums_text(log, scope)}",
        next_step=f"Check that {it_is} like the others in size and duty. If so, compare installation and upkeep.",
        links=("lemons",),
        plot=plot,
        excess=excess_loss(log, scope, add_up(log, scope).failures * (1 - 1 / rate_ratio)),
    )


def bottleneck_story(log: EventLog, scope: Scope, when: str, colour: ColourKey) -> Story:
    """Return the story that the scope's mode is the most frequent. `when` follows 'of the failures', and may be ""."""
    split = split_by_mode(log)
    period = Scope(start=scope.start)
    counts = split.totals(log.failures.count * log.failures_in(period))
    shares = counts / max(counts.sum(), 1)
    is_real = are_real_modes(log.modes)
    is_leader = np.isin(log.modes, scope.modes or ())
    runner_up = int(np.argmax(counts * is_real * ~is_leader))

    detail = f"It has {phrases.percent(shares[is_leader].sum())} of the failures{when}"
    if is_real[runner_up] and not is_leader[runner_up]:
        detail += f", and '{log.modes[runner_up]}' comes next with {phrases.percent(shares[runner_up])}"
    catch_all_share = shares[~is_real].sum()
    if catch_all_share > _NOTABLE_CATCH_ALL_SHARE:
        detail += f". Another {phrases.percent(catch_all_share)} name no real mode"

    name = phrases.listing(f"'{mode}'" for mode in scope.modes or ())
    runner_up_failures = 0 if is_leader[runner_up] else counts[runner_up]
    return Story(
        kind=StoryKind.BOTTLENECK,
        headline=f"{name} is the most frequent failure mode",
        detail=f"{detail}. In all: {sums_text(log, scope)}",
        next_step=f"Break {name} down by asset and cause, and start with the largest part.",
        links=("profile",),
        plot=plots.failure_ranking("Failures by mode", split, counts, is_leader, colour, period),
        excess=excess_loss(log, scope, counts[is_leader].sum() - runner_up_failures),
    )


def _claim_scope(panel: Panel, claim: Claim) -> Scope:
    """Return the scope of a claim. A renamed asset or mode is in it under its old name too."""
    log = panel.log
    is_claimed_asset = np.isin(current_name_numbers(log, IssueKind.RENAMED_ASSET), claim.assets)
    is_claimed_mode = current_name_numbers(log, IssueKind.RENAMED_MODE) == claim.mode
    return Scope.of(
        tuple(log.assets[asset] for asset in np.flatnonzero(is_claimed_asset)),
        tuple(log.modes[mode] for mode in np.flatnonzero(is_claimed_mode)),
        None if claim.since is None else panel.first_day + claim.since,
    )


def _worse_than_peers_story(panel: Panel, claim: Claim, scope: Scope) -> Story:
    """Return the story of assets that fail more often than their peers.

    The ratio rests on the covered time. The counts that are shown hold every row.
    """
    log = panel.log
    covered_failures, exposure = panel.asset_exposure()
    claimed_rate = covered_failures[claim.assets].sum() / exposure[claim.assets].sum()
    peer_rate = covered_failures[claim.peers].sum() / exposure[claim.peers].sum()
    compared = np.concatenate([claim.assets, claim.peers])

    failures = panel.of_assets(log.failures.count)
    detail = _peer_failures_text(log, claim.peers, failures)
    if exposure[compared].min() < _EQUAL_EXPOSURE * exposure[compared].max():
        what_differs = "operating hours" if np.ptp(panel.size[compared]) > _EQUAL_SIZE else "time in service"
        detail += f"; the comparison allows for each one's {what_differs}"

    assets = np.arange(len(failures))
    plot = plots.failure_ranking(
        "Failures beside its peers",
        split_by_asset(log),
        failures * np.isin(assets, compared),
        np.isin(assets, claim.assets),
        plots.claim_colour(claim),
    )
    peers_name = f"the {len(claim.peers):,} other assets {claim.label}"
    return outlier_story(log, scope, claimed_rate / max(peer_rate, 1e-12), peers_name, detail, plot)


def _peer_failures_text(log: EventLog, peers: Ints, failures_by_asset: Floats) -> str:
    """Return such as 'Those, such as P-101 and P-102, had 2 to 14 failures each'."""
    failures = failures_by_asset[peers]
    worst_peers = peers[np.argsort(-failures, kind="stable")[:_PEERS_NAMED]]
    examples = phrases.listing(log.label(log.assets[asset]) for asset in worst_peers)
    how_many = phrases.counted(failures.max(), "failure")
    if failures.min() < failures.max():
        how_many = f"{failures.min():,.0f} to {how_many}"
    return f"Those, such as {examples}, had {how_many} each"


def _repair_time_story(panel: Panel, claim: Claim, scope: Scope) -> Story:
    """Return the story that stops have become longer or shorter, by their median downtime."""
    assert claim.since is not None
    hours = downtime_per_failure(panel)
    is_timed = rows_with_downtime(panel)
    is_later = panel.day >= claim.since
    median_before = np.median(hours[is_timed & ~is_later])
    median_after = np.median(hours[is_timed & is_later])
    medians = np.full(len(panel.edges) - 1, np.nan)
    for period in np.unique(panel.period[is_timed]):
        medians[period] = np.median(hours[is_timed & (panel.period == period)])

    since = day_name(panel.first_day + claim.since)
    # The added downtime is worth so many whole stops of today's length.
    excess_stops = np.count_nonzero(is_timed & is_later) * (1 - median_before / median_after)
    return Story(
        kind=StoryKind.REPAIR_TIME,
        headline=f"Stops have been {'longer' if claim.rises else 'shorter'} since {since}",
        detail=(
            f"A typical failure now means {phrases.hours(float(median_after))} of downtime, "
            f"against {phrases.hours(float(median_before))} before. Since then: {sums_text(panel.log, scope)}"
        ),
        next_step="Ask what changed in spares, staffing or how downtime is booked.",
        links=("overview",),
        plot=plots.bars_by_period(panel, "Median downtime", medians, "Hours", claim.since, plots.claim_colour(claim)),
        excess=excess_loss(panel.log, scope, excess_stops),
    )
