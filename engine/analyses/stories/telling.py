"""Puts a claim into an engineer's words. Models decided that it deserves saying; what is said was observed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.analyses.stories import plots
from engine.analyses.stories.rows import weighed, with_rows
from engine.detection.claims import Claim, Search
from engine.detection.panel import MONTH, Panel
from engine.detection.repairs import hours_each, timed_rows
from engine.log.clock import day_name, from_days
from engine.log.event_log import EventLog
from engine.log.quality.applying import successors
from engine.log.quality.flaws import Kind
from engine.log.scope import Scope
from engine.metrics.daily import Rates
from engine.metrics.splits import by_asset, by_mode
from engine.metrics.sums import add_up
from engine.metrics.wording import sums_text
from engine.modes.catch_all import are_real_modes
from engine.report.plots import Chart, Colour, Tone
from engine.report.report import Finding
from engine.report.story import Story, StoryKind
from engine.text import phrases


def tell(panel: Panel, claim: Claim) -> Finding:
    teller = {Search.PEERS: _outlier, Search.REPAIRS: _repair_time, Search.BOTTLENECK: _bottleneck}
    scope = _scope(panel, claim)
    story = with_rows(teller.get(claim.search, _change)(panel, claim, scope), panel.log, scope)
    if not claim.evidence.significant:
        doubt = "a passing spell" if claim.search is Search.WHOLE_PLANT else "chance"
        story = as_hint(story, f"This could still be {doubt}.")
    return Finding.of(story, claim.evidence, claim.p)


def as_hint(story: Story, doubt: str) -> Story:
    return replace(story, detail=f"{story.detail} {doubt}", next="Keep an eye on it.")


def _scope(panel: Panel, claim: Claim) -> Scope:
    log = panel.log
    assets = np.isin(successors(log, Kind.RENAMED_ASSET), claim.assets)
    modes = successors(log, Kind.RENAMED_MODE) == claim.mode
    return Scope.of(
        tuple(log.assets[index] for index in np.flatnonzero(assets)),
        tuple(log.modes[index] for index in np.flatnonzero(modes)),
        None if claim.since is None else panel.first_day + claim.since,
    )


def _tone(claim: Claim) -> Colour:
    return Tone.ALERT if claim.rises and claim.evidence.significant else 0


def _change(panel: Panel, claim: Claim, scope: Scope) -> Story:
    assert claim.since is not None
    log, rows = panel.log, claim.rows(panel)
    rates = panel.rates_around(rows, claim.fleet(panel), claim.since, claim.until)
    what = ("Failures" if claim.mode is None else f"'{log.modes[claim.mode]}' failures") + _where(panel, claim)
    since, (after, before) = day_name(panel.first_day + claim.since), _shown_rates(panel, rates)
    last = day_name(panel.first_day + np.flatnonzero(panel.is_covered)[-1])
    if claim.until:
        after += f" since {since}" if panel.is_covered[-1] else f" from {since} to {last}"
    elif not panel.is_covered[-1]:
        after += f" up to {last}"
    is_new = claim.mode is not None and claim.mode not in panel.mode[panel.day < claim.since]
    if is_new:
        headline, detail = f"{what} first appear on {since}", f"{after}. That may be a new code for an old fault."
    elif claim.until is None:
        verb = "fallen" if not claim.rises else "taken off" if claim.search is Search.SURGES else "risen"
        headline, detail = f"{what} have {verb} since {since}", f"{after}, against {before} before."
    else:
        headline = f"{what} have been {'rising' if claim.rises else 'falling'}"
        detail = f"{after}, against {before} up to {day_name(panel.first_day + claim.until - 1)}."
    sums = f"Since {since if claim.until else 'then'}: {sums_text(log, scope)}"
    return Story(
        StoryKind.RISE if claim.rises else StoryKind.FALL,
        headline,
        " ".join([detail, *_context(panel, claim, rates), sums]),
        "Ask whether the code is new. If not, find what changed then." if is_new else _next_after_change(claim),
        ("trend",) if claim.until else ("change-points",),
        plots.failures_by_period(panel, what, scope.at_any_time, claim.since, _tone(claim)),
        weighed(log, scope, rates.excess),
    )


def _where(panel: Panel, claim: Claim) -> str:
    if len(claim.assets) > 1 and claim.is_like_for_like:
        group = claim.label and f" of group {claim.label}"
        return f" on the {len(claim.assets):,} assets{group} that were there throughout"
    if len(claim.assets) > 1:
        return f" in group {claim.label}"
    return (
        f" on {phrases.assets([panel.log.label(panel.log.assets[claim.assets[0]])], 'asset')}"
        if len(claim.assets)
        else ""
    )


def _shown_rates(panel: Panel, rates: Rates) -> tuple[str, str]:
    """'About 10 a month', and '0.7'."""
    period, days = ("a month", MONTH) if panel.by_month else ("a week", 7.0)
    after, before = (
        phrases.number(own, 1) if own < 1 else phrases.roughly(own) for own in (rates.after * days, rates.before * days)
    )
    if not rates.later:
        return "None", f"{before} {period}"
    return f"About {after} {period}", before if rates.earlier else "none"


def _context(panel: Panel, claim: Claim, rates: Rates) -> Iterator[str]:
    assert claim.since is not None
    rows, fleet = claim.rows(panel), claim.fleet(panel) & panel.log.is_named
    if claim.mode is not None and len(claim.assets) != 1:
        seen = np.count_nonzero(
            np.bincount(panel.asset[rows & (panel.day >= claim.since)], minlength=len(fleet)) * fleet
        )
        if claim.rises and fleet.sum() > 1:
            yield f"Seen on {'all' if seen == fleet.sum() else f'{seen:,} of the'} {fleet.sum():,} assets."
        rest = panel.rates_around(claim.fleet(panel)[panel.asset] & ~rows, fleet, claim.since)
        yield "Other modes together: {}, against {}.".format(*map(str.lower, _shown_rates(panel, rest)))
    if len(claim.assets) and claim.mode is None and not 0.1 < rates.ratio < 10:
        yield f"So large a change may mean little use, or little logging, {'before' if claim.rises else 'since'}."
    if claim.search is Search.WHOLE_PLANT and not panel.spans_seasons:
        yield "The log is too short to rule out a season, or a change in the logging."


def _next_after_change(claim: Claim) -> str:
    if not claim.rises:
        return "Check that these failures are still being logged. If so, find what helped, and keep doing it."
    if claim.search is Search.WHOLE_PLANT:
        return "Ask whether output, upkeep or the way of logging has changed."
    if claim.search is Search.SURGES:
        return "Read the latest orders, and look for a cause that the repairs have missed."
    return "Find what changed around that date: parts, supplier, duty or the way of working."


def _outlier(panel: Panel, claim: Claim, scope: Scope) -> Story:
    log, (counts, time), peers = panel.log, panel.asset_exposure(), claim.peers
    rate, kind = counts[peers].sum() / time[peers].sum(), np.concatenate([claim.assets, peers])
    ratio = counts[claim.assets].sum() / time[claim.assets].sum() / max(rate, 1e-12)
    totals = panel.of_assets(log.failures.count)
    low, high = totals[peers].min(), totals[peers].max()
    examples = phrases.listing(
        log.label(log.assets[index]) for index in peers[np.argsort(-totals[peers], kind="stable")[:2]]
    )
    spread = f"{low:,.0f} to " * bool(low < high) + phrases.counted(high, "failure")
    detail = f"Those, such as {examples}, had {spread} each"
    if time[kind].min() < 0.85 * time[kind].max():
        unequal = "operating hours" if np.ptp(panel.size[kind]) > 0.01 else "time in service"
        detail += f"; the comparison allows for each one's {unequal}"
    is_of_kind, is_named = (np.isin(np.arange(len(totals)), own) for own in (kind, claim.assets))
    return outlier_story(
        log,
        scope,
        ratio,
        f"the {len(peers):,} other assets {claim.label}",
        detail,
        plots.among_peers("Failures beside its peers", by_asset(log), totals * is_of_kind, is_named, _tone(claim)),
    )


def outlier_story(log: EventLog, scope: Scope, ratio: float, others: str, detail: str, plot: Chart) -> Story:
    names = list(map(log.label, scope.assets or ()))
    fails, has, it_is = ("fails", "It has", "it is") if len(names) == 1 else ("fail", "They have", "they are")
    often = "far more often than" if ratio > 20 else f"{phrases.number(ratio, 2)} times as often as"
    return Story(
        StoryKind.OUTLIER,
        f"{phrases.assets(names)} {fails} {often} {others}",
        f"{detail}. {has} had {sums_text(log, scope)}",
        f"Check that {it_is} like the others in size and duty. If so, compare installation and upkeep.",
        ("lemons",),
        plot,
        weighed(log, scope, add_up(log, scope).failures * (1 - 1 / ratio)),
    )


def _repair_time(panel: Panel, claim: Claim, scope: Scope) -> Story:
    assert claim.since is not None
    hours, rows = hours_each(panel), timed_rows(panel)
    earlier, later = hours[rows & (panel.day < claim.since)], hours[rows & (panel.day >= claim.since)]
    medians = np.full(len(panel.edges) - 1, np.nan)
    for period in np.unique(panel.period[rows]):
        medians[period] = np.median(hours[rows & (panel.period == period)])
    before, after = (phrases.hours(float(np.median(own))) for own in (earlier, later))
    return Story(
        StoryKind.REPAIR_TIME,
        f"Stops have been {'longer' if claim.rises else 'shorter'} since {day_name(panel.first_day + claim.since)}",
        f"A typical failure now means {after} of downtime, against {before} before. "
        f"Since then: {sums_text(panel.log, scope)}",
        "Ask what changed in spares, staffing or how downtime is booked.",
        ("overview",),
        plots.by_period(panel, "Median downtime", medians, "Hours", claim.since, _tone(claim)),
        weighed(panel.log, scope, len(later) * (1 - np.median(earlier) / np.median(later))),
    )


def _bottleneck(panel: Panel, claim: Claim, scope: Scope) -> Story:
    when = "" if scope.start is None else f" since {phrases.month(from_days(scope.start))}"
    return bottleneck_story(panel.log, scope, when, _tone(claim))


def bottleneck_story(log: EventLog, scope: Scope, when: str, tone: Colour) -> Story:
    failures, is_real = log.failures, are_real_modes(log.modes)
    counts = by_mode(log).totals(failures.count * log.failures_in(Scope(start=scope.start)))
    marked, shares = np.isin(log.modes, scope.modes or ()), counts / max(counts.sum(), 1)
    name, rival = phrases.listing(f"'{own}'" for own in scope.modes or ()), int(np.argmax(counts * is_real * ~marked))
    detail = f"It has {phrases.percent(shares[marked].sum())} of the failures{when}"
    if is_real[rival] and not marked[rival]:
        detail += f", and '{log.modes[rival]}' comes next with {phrases.percent(shares[rival])}"
    if (vague := shares[~is_real].sum()) > 0.1:
        detail += f". Another {phrases.percent(vague)} name no real mode"
    return Story(
        StoryKind.BOTTLENECK,
        f"{name} is the most frequent failure mode",
        f"{detail}. In all: {sums_text(log, scope)}",
        f"Break {name} down by asset and cause, and start with the largest part.",
        ("profile",),
        plots.among_peers(
            "Failures by mode", by_mode(log), counts.astype(float), marked, tone, Scope(start=scope.start)
        ),
        weighed(log, scope, counts[marked].sum() - counts[rival] * (not marked[rival])),
    )
