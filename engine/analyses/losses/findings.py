"""The losses in words. They are sums of rows, and rest on no test."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.losses.fitting import Losses
from engine.arrays import Ints
from engine.log.figure import Figure
from engine.log.scope import EVERYTHING
from engine.metrics.periods import during
from engine.metrics.sums import add_up_failures, per_failure
from engine.metrics.wording import missing_values, shown
from engine.report.drill_down import ListedRows
from engine.report.report import Finding
from engine.text import phrases

FEWEST_STOPS = 10  # fewer do not show how the lengths of the stops are spread
_FEWEST_FAILURES_TO_NAME = 3  # an item is not singled out for one or two failures
_MOST_NAMES = 3
_MOST_CLASSES = 2  # of the jack-knife diagram, in its finding
_PARETO_SHARE = 0.8  # the 'four fifths' of the sentence
_FEWEST_ITEMS_FOR_PARETO = 5
_NOTABLE_UNNAMED_SHARE = 0.2  # of the whole loss; more could change which item leads
_DOMINANT_FAILURE_SHARE = 0.4  # of the leader's loss; one failure with more is the real story
_NOTABLE_GROWTH = 1.1  # the later total over the earlier one
_TAIL_SHARE = 0.1  # of the downtime, which the longest tenth of the stops would hold if all were equally long


def loss_findings(losses: Losses) -> list[Finding]:
    """Return the leading item, the one that has grown most, the chronic and acute ones, repeats and repair times."""
    findings = [_leader_finding(losses)]
    if len(losses.ranked_named) > 1:
        findings += _growth_findings(losses)
        findings += _jack_knife_findings(losses)
    findings += _repeat_findings(losses)
    findings += _stop_length_findings(losses)
    return findings


def loss_warnings(losses: Losses, cost_per_hour: float | None) -> list[str]:
    """Return the warnings that the cost includes lost output, and that some failures lack the measure."""
    warnings = []
    if cost_per_hour:
        warnings.append(f"Here the cost includes {phrases.number(cost_per_hour)} for each hour of downtime.")
    return warnings + missing_values(losses.log, losses.measure, "so totals are low")


def _label(losses: Losses, item: int) -> str:
    return losses.split.label(losses.split.names[item])


def _names_text(losses: Losses, items: Ints) -> str:
    return phrases.listing((_label(losses, item) for item in items), _MOST_NAMES)


def _leader_finding(losses: Losses) -> Finding:
    """Return the item with the most of the loss, or why none can be named."""
    measure, totals, title = losses.measure, losses.totals, losses.split.title
    loss = measure.label.lower()
    whole = shown(measure, totals.sum())
    if len(losses.ranked) < 2 or not len(losses.ranked_named):
        return Finding(
            f"The {loss}, {whole} in all, cannot be split by {title}: there is only one.", drill_down=EVERYTHING
        )
    leader = losses.ranked_named[0]
    when = during(losses.log.scope) or " over the whole log"
    if measure is Figure.FAILURES and totals[leader] < _FEWEST_FAILURES_TO_NAME:
        return Finding(
            f"No {title} has more than {totals[leader]:.0f} of the {whole} failures{when}.", drill_down=EVERYTHING
        )
    headline = (
        f"By {title}, {_label(losses, leader)} has the most {loss}{when}: "
        f"{shown(measure, totals[leader])} of {whole}, or {phrases.percent(losses.shares[leader])}."
    )
    sentences = [headline, *_concentration_sentences(losses), *_dominant_failure_sentences(losses, leader)]
    return Finding(" ".join(sentences), drill_down=losses.split.scope(leader))


def _concentration_sentences(losses: Losses) -> Iterator[str]:
    """Yield how few items make up most of the loss. If much of it names no item, yield that instead."""
    totals = losses.totals
    unnamed_share = totals[~losses.split.is_named].sum() / totals.sum()
    if unnamed_share > _NOTABLE_UNNAMED_SHARE:
        yield f"But {phrases.percent(unnamed_share)} is on rows that name no {losses.split.title}."
        return
    named_totals = totals[losses.ranked_named]
    with_loss = np.count_nonzero(named_totals > 0)
    needed = int(np.searchsorted(np.cumsum(named_totals), _PARETO_SHARE * named_totals.sum())) + 1
    if with_loss >= _FEWEST_ITEMS_FOR_PARETO and needed > 1:
        yield f"{needed:,} of the {with_loss:,} with any {losses.measure.label.lower()} make up four fifths."


def _dominant_failure_sentences(losses: Losses, item: int) -> Iterator[str]:
    """Yield the row of one failure that makes up much of the item's downtime or cost."""
    if losses.measure is Figure.FAILURES or losses.counts[item] <= 1:
        return
    amounts = np.nan_to_num(per_failure(losses.log, losses.measure)) * (losses.split.codes == item)
    if amounts.max() > _DOMINANT_FAILURE_SHARE * losses.totals[item]:
        row = losses.log.failures.row[amounts.argmax()]
        yield f"One failure, in row {row}, has {shown(losses.measure, amounts.max())} of it."


def _growth_findings(losses: Losses) -> Iterator[Finding]:
    """Yield the item whose loss has grown most since the period before, if it has grown notably."""
    comparison = losses.comparison
    if not comparison:
        return
    item = losses.ranked_named[np.argmax(comparison.growth[losses.ranked_named])]
    later, earlier = comparison.later[item], comparison.earlier[item]
    least_growth = _FEWEST_FAILURES_TO_NAME if losses.measure is Figure.FAILURES else 0
    if later > max(_NOTABLE_GROWTH * earlier, earlier + least_growth):
        text = (
            f"{_label(losses, item)} has grown most: {shown(losses.measure, later)}{during(comparison.later_period)}, "
            f"against {shown(losses.measure, earlier)} in as long a time before."
        )
        yield Finding(text, drill_down=comparison.later_period.narrowed(losses.split.scope(item)))


def _jack_knife_findings(losses: Losses) -> Iterator[Finding]:
    """Yield the items that fail often, take long, or both, with what to look at."""
    jack_knife = losses.jack_knife
    if not jack_knife:
        return
    items = jack_knife.most_hours_first(losses.ranked_named)
    # Among many items that have failed once, two failures are above the average, but they are not 'often'.
    is_too_rare = jack_knife.is_chronic[items] & (jack_knife.counts[items] < _FEWEST_FAILURES_TO_NAME)
    items = items[~is_too_rare]
    is_chronic, is_acute = jack_knife.is_chronic[items], jack_knife.is_acute[items]
    classes = {
        "Both often and long": items[is_chronic & is_acute],
        "Often, so look for the cause": items[is_chronic & ~is_acute],
        "Long, so look at spares and access": items[is_acute & ~is_chronic],
    }
    sentences = [f"{advice}: {_names_text(losses, members)}." for advice, members in classes.items() if len(members)]
    if sentences:
        yield Finding(" ".join(sentences[:_MOST_CLASSES]))


def _repeat_findings(losses: Losses) -> Iterator[Finding]:
    """Yield the share of the failures that closely follow another, against what chance gives."""
    repeats = losses.repeats
    if not repeats:
        return
    same = "asset and mode" if len(losses.log.modes) > 1 else "asset"
    if repeats.is_beyond_chance:
        conclusion = "so some repairs may not hold, or one job has several rows"
    else:
        conclusion = "so that is no sign of poor repairs"
    yield Finding(
        f"{phrases.percent(repeats.observed)} of failures follow another of the same {same} within a week. Chance "
        f"gives {phrases.percent(repeats.by_chance)}, {conclusion}."
    )


def _stop_length_findings(losses: Losses) -> Iterator[Finding]:
    """Yield the median and the 90th percentile of the stops, if some stops are longer than that. It leads to those."""
    failures = losses.log.failures
    is_recorded = losses.stop_hours >= 0
    if np.count_nonzero(is_recorded) < FEWEST_STOPS:
        return
    median, percentile_90 = np.quantile(losses.stop_hours[is_recorded], [0.5, 0.9])
    longest = failures.take(losses.stop_hours > percentile_90)
    if not len(longest):
        return
    if percentile_90 > median:
        text = f"Half of the stops are over {_duration_text(median)}, and nine in ten {_duration_text(percentile_90)}."
    else:
        text = f"Nine stops in ten are over {_duration_text(percentile_90)}."
    share = add_up_failures(longest).downtime / add_up_failures(failures.take(is_recorded)).downtime
    if share > _TAIL_SHARE:
        text += f" The longer ones hold {phrases.percent(share)} of the downtime."
    yield Finding(text, drill_down=ListedRows("The longest stops", longest.record, EVERYTHING))


def _duration_text(hours: float) -> str:
    """Return such as 'in 2 hours'. A stop of 0 hours comes from a log that has only the dates of start and end."""
    return f"in {phrases.hours(hours)}" if hours else "on the same day"
