"""Where the loss is: the assets and the modes with the most downtime, cost or failures. It rests on no test."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.dashboard.rankings import ranking
from engine.analyses.stories.plots import STORY_BARS
from engine.analyses.stories.rows import with_rows
from engine.arrays import Bools, Floats, Ints
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.scope import EVERYTHING, Noun, Scope
from engine.metrics.periods import RecentPeriod
from engine.metrics.splits import Split, split_by_asset, split_by_mode
from engine.metrics.sums import main_measure, per_failure
from engine.metrics.wording import sums_text
from engine.modes.catch_all import are_real_modes
from engine.report.report import Finding
from engine.report.story import Story, StoryKind
from engine.text import phrases

_MOST_LEADERS = 3
_LONGEST_MODE_NAME = 60  # characters
_SMALLEST_LEADER = 0.2  # of the first leader's loss; a smaller item is not named beside it
_DOMINANT_FAILURE_SHARE = 0.4  # of the leaders' loss; one failure with more is the real story
# These are shares of the whole loss.
_ENOUGH_FOR_LEADERS = 0.5  # once the leaders have this much, no more are named
_NOTABLE_UNNAMED_SHARE = 0.1  # more could change which item leads
_MOSTLY_UNNAMED_SHARE = 0.5
_SMALL_SHARE_BESIDE_UNNAMED = 0.2  # if most is unnamed, leaders with less make no headline
_SMALL_SHARE = 0.1  # leaders with less never make the headline


@dataclass(frozen=True, eq=False)
class _Leaders:
    """The few assets, or modes, that have the most of a loss."""

    split: Split
    measure: Figure
    totals: Floats  # by item
    order: Ints  # the items that may lead and have any loss, the largest first
    items: Ints  # the leaders, which are the first of those
    unnamed_share: float  # of the loss, on the items that may not lead

    @property
    def names(self) -> tuple[str, ...]:
        """Return the names of the leaders."""
        return tuple(self.split.names[item] for item in self.items)

    @property
    def total(self) -> float:
        """Return the loss of the leaders together."""
        return self.totals[self.items].sum()

    @property
    def share(self) -> float:
        """Return the leaders' share of the whole loss."""
        return self.total / self.totals.sum()

    @property
    def is_tied(self) -> bool:
        """Return whether the next item has as much as the last leader."""
        count = len(self.items)
        return len(self.order) > count and self.totals[self.order[count]] == self.totals[self.items[-1]]


def largest_loss_findings(log: EventLog, recent: RecentPeriod) -> list[Finding]:
    """Return a finding for the leading assets and one for the leading modes, or else the totals alone.

    They are about the recent period, or about the whole log if that period has no failures.
    """
    if not log.failures_in(recent.now).any():
        recent = RecentPeriod(EVERYTHING)
    candidates = []
    if not log.is_life_data:
        candidates.append(_find_leaders(log, split_by_asset(log), log.is_named, recent.now))
    candidates.append(_find_leaders(log, split_by_mode(log), are_real_modes(log.modes), recent.now))
    stories = [_leaders_story(log, leaders, recent) for leaders in candidates if leaders]
    return [Finding.from_story(story) for story in stories or [_totals_story(log)]]


def _find_leaders(log: EventLog, split: Split, may_lead: Bools, period: Scope) -> _Leaders | None:
    """Return the split's leaders in the period, or None if there is nothing to rank.

    `may_lead` is false for an item that names no cause, such as the mode 'Other'.
    """
    measure = main_measure(log)
    totals = split.totals(per_failure(log, measure) * log.failures_in(period))
    eligible_totals = totals * may_lead
    order = np.argsort(-eligible_totals, kind="stable")[: np.count_nonzero(eligible_totals > 0)]
    whole_loss = totals.sum()
    if len(split.names) < 2 or not len(order) or whole_loss <= 0:
        return None
    enough = int(np.searchsorted(np.cumsum(totals[order]), _ENOUGH_FOR_LEADERS * whole_loss)) + 1
    half_of_the_items = max(len(order) // 2, 1)
    items = order[: min(enough, _MOST_LEADERS, half_of_the_items)]
    items = items[totals[items] >= _SMALLEST_LEADER * totals[items[0]]]
    return _Leaders(split, measure, totals, order, items, totals[~may_lead].sum() / whole_loss)


def _leaders_story(log: EventLog, leaders: _Leaders, recent: RecentPeriod) -> Story:
    """Return the story of the leaders. If their share is small, the headline says that instead of naming them."""
    split, measure = leaders.split, leaders.measure
    if split.noun is Noun.ASSET:
        scope = recent.now.narrowed(Scope(leaders.names))
        subject = phrases.assets([log.label(name) for name in leaders.names])
    else:
        scope = recent.now.narrowed(Scope(modes=leaders.names))
        subject = phrases.listing(f"'{phrases.shortened(name, _LONGEST_MODE_NAME)}'" for name in leaders.names)
    loss = f"the {measure.label.lower()}{recent.when}"
    has = "has" if len(leaders.items) == 1 else "have"
    statement = f"{subject} {has} {phrases.percent(leaders.share)} of {loss}"
    detail = _leaders_detail(log, leaders, scope)

    if leaders.unnamed_share > _MOSTLY_UNNAMED_SHARE and leaders.share < _SMALL_SHARE_BESIDE_UNNAMED:
        headline = f"Most of {loss} cannot be put down to one {split.title}"
        detail = f"{statement}. {detail}"
        next_step = f"Have the {split.title} entered on every order."
    elif leaders.share < _SMALL_SHARE:
        headline = f"No single {split.title} has a large share of {loss}"
        detail = f"{statement}. {detail}"
        next_step = "Look for a cause that many have in common."
    else:
        headline = statement
        next_step = _next_step(log, leaders)

    title = f"{measure.label} by {split.title}{recent.when}"
    is_leader = np.isin(np.arange(len(split.names)), leaders.items)
    plot = ranking(title, split, leaders.totals, measure, recent.now, most=STORY_BARS, marked=is_leader)
    return with_rows(Story(StoryKind.LOSS, headline, detail, next_step, ("losses",), plot), log, scope)


def _leaders_detail(log: EventLog, leaders: _Leaders, scope: Scope) -> str:
    """Return the leaders' sums, and anything that makes their lead less clear than it looks."""
    loss = leaders.measure.label.lower()
    among = f"{phrases.counted(len(leaders.order), leaders.split.title)} with any {loss}"
    detail = f"That is {len(leaders.items)} of the {among}: {sums_text(log, scope)}"
    if leaders.is_tied:
        detail += f" Others are level with {'it' if len(leaders.items) == 1 else 'the last of these'}."

    is_in_scope = log.failures_in(scope)
    if leaders.measure is not Figure.FAILURES and is_in_scope.sum() > 1:
        amounts = per_failure(log, leaders.measure)
        largest = int(np.nanargmax(np.where(is_in_scope, amounts, np.nan)))
        if amounts[largest] > _DOMINANT_FAILURE_SHARE * leaders.total:
            share = phrases.percent(amounts[largest] / leaders.total)
            detail += f" One failure, in row {log.failures.row[largest]}, has {share} of that {loss}."

    if leaders.unnamed_share > _NOTABLE_UNNAMED_SHARE:
        missing = "asset" if leaders.split.noun is Noun.ASSET else "real mode"
        detail += f" Another {phrases.percent(leaders.unnamed_share)} has no {missing} named."
    return detail


def _next_step(log: EventLog, leaders: _Leaders) -> str:
    if log.is_life_data:
        return "See under Life what getting rid of it would gain."
    whose = "its" if len(leaders.items) == 1 else "their"
    which = {Figure.FAILURES: "latest failures", Figure.DOWNTIME: "longest stops"}.get(
        leaders.measure, "most costly jobs"
    )
    return f"Read {whose} {which} first."


def _totals_story(log: EventLog) -> Story:
    """Return the story of a log whose loss can be split neither by asset nor by mode."""
    if log.is_life_data:
        next_step = "Name the failure modes, to see which to get rid of first."
    else:
        next_step = "Name the failure modes, or log more than one asset."
    story = Story(
        kind=StoryKind.LOSS,
        headline="The loss cannot be split by asset or mode",
        detail=f"In all: {sums_text(log, EVERYTHING)}",
        next_step=next_step,
        links=("overview",),
    )
    return with_rows(story, log, EVERYTHING)
