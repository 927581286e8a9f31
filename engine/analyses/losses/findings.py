"""The losses in words. They are sums of rows, and rest on no test."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.losses.fitting import Losses
from engine.arrays import Ints
from engine.log.figure import Figure
from engine.log.scope import EVERYTHING
from engine.metrics.periods import during
from engine.metrics.sums import per_failure
from engine.metrics.wording import missing_values, shown
from engine.report.leads import Listed
from engine.report.report import Finding
from engine.text import phrases

FEWEST_STOPS = 10
_FEWEST_TO_NAME = 3


def loss_findings(losses: Losses) -> Iterator[Finding]:
    yield _leader(losses)
    if len(losses.named) > 1:
        yield from _mover(losses)
        yield from _classes(losses)
    if repeats := losses.repeats:
        what = "asset and mode" if len(losses.log.modes) > 1 else "asset"
        verdict = (
            "so some repairs may not hold, or one job has several rows"
            if repeats.is_clear
            else "so that is no sign of poor repairs"
        )
        yield Finding(
            f"{phrases.percent(repeats.seen)} of failures follow another of the same {what} within a week. Chance "
            f"gives {phrases.percent(repeats.chance)}, {verdict}."
        )
    if len(known := np.flatnonzero(losses.stops >= 0)) >= FEWEST_STOPS:
        stops, hours = losses.stops[known], losses.log.failures.downtime[known]
        median, high = np.quantile(stops, [0.5, 0.9])
        text = f"Half of the stops are over {_within(median)}, and nine in ten {_within(high)}."
        if high <= median:
            text = f"Nine stops in ten are over {_within(high)}."
        if (longer := stops > high).any():
            share = hours[longer].sum() / hours.sum()
            text += f" The longer ones hold {phrases.percent(share)} of the downtime." * bool(share > 0.1)
            yield Finding(text, lead=Listed("The longest stops", losses.log.failures.record[known[longer]], EVERYTHING))


def warnings(losses: Losses, cost_per_hour: float | None) -> list[str]:
    log, found = losses.log, []
    if cost_per_hour:
        found.append(f"Here the cost includes {phrases.number(cost_per_hour)} for each hour of downtime.")
    return found + missing_values(log, losses.measure, "so totals are low")


def _within(hours: float) -> str:
    return f"in {phrases.hours(hours)}" if hours else "on the same day"


def _names(losses: Losses, items: Ints) -> str:
    return phrases.listing((losses.split.label(losses.split.names[index]) for index in items), 3)


def _leader(losses: Losses) -> Finding:
    measure, totals, named, title = losses.measure, losses.totals, losses.named, losses.split.title
    word, whole = measure.label.lower(), shown(measure, totals.sum())
    if len(losses.order) < 2 or not len(named):
        return Finding(f"The {word}, {whole} in all, cannot be split by {title}: there is only one.", lead=EVERYTHING)
    top, when = named[0], during(losses.log.scope) or " over the whole log"
    if measure is Figure.FAILURES and totals[top] < _FEWEST_TO_NAME:
        return Finding(f"No {title} has more than {totals[top]:.0f} of the {whole} failures{when}.", lead=EVERYTHING)
    text = (
        f"By {title}, {_names(losses, named[:1])} has the most {word}{when}: {shown(measure, totals[top])} of {whole}"
    )
    text += f", or {phrases.percent(totals[top] / totals.sum())}."
    needed = int(np.searchsorted(np.cumsum(totals[named]), 0.8 * totals[named].sum())) + 1
    if (unnamed := totals[~losses.split.is_named].sum() / totals.sum()) > 0.2:
        text += f" But {phrases.percent(unnamed)} is on rows that name no {title}."
    elif (items := np.count_nonzero(totals[named] > 0)) > 4 and needed > 1:
        text += f" {needed:,} of the {items:,} with any {word} make up four fifths."
    values = np.nan_to_num(per_failure(losses.log, measure)) * (losses.split.codes == top)
    if measure is not Figure.FAILURES and losses.counts[top] > 1 and values.max() > 0.4 * totals[top]:
        row = losses.log.failures.row[values.argmax()]
        text += f" One failure, in row {row}, has {shown(measure, values.max())} of it."
    return Finding(text, lead=losses.split.scope(top))


def _mover(losses: Losses) -> Iterator[Finding]:
    if not (moves := losses.moves):
        return
    top = losses.named[np.argmax((moves.later - moves.earlier)[losses.named])]
    least = _FEWEST_TO_NAME * (losses.measure is Figure.FAILURES)
    if moves.later[top] > max(1.1 * moves.earlier[top], moves.earlier[top] + least):
        later, earlier = (shown(losses.measure, own[top]) for own in (moves.later, moves.earlier))
        name = _names(losses, np.array([top]))
        text = f"{name} has grown most: {later}{during(moves.now)}, against {earlier} in as long a time before."
        yield Finding(text, lead=moves.now.narrowed(losses.split.scope(top)))


def _classes(losses: Losses) -> Iterator[Finding]:
    if not (knife := losses.jack_knife):
        return
    named = losses.named[np.argsort(-np.nan_to_num(knife.counts * knife.mean_downtime)[losses.named], kind="stable")]
    named = named[~knife.is_chronic[named] | (knife.counts[named] >= _FEWEST_TO_NAME)]
    chronic, acute = knife.is_chronic[named], knife.is_acute[named]
    classes = {
        "Both often and long": named[chronic & acute],
        "Often, so look for the cause": named[chronic & ~acute],
        "Long, so look at spares and access": named[acute & ~chronic],
    }
    if told := [f"{words}: {_names(losses, own)}." for words, own in classes.items() if len(own)][:2]:
        yield Finding(" ".join(told))
