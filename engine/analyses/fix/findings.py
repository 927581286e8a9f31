"""A fix in words and figures."""

from engine.analyses.common import level
from engine.analyses.fix.fitting import Fix, Verdict
from engine.detection.panel import MONTH
from engine.log.clock import day_name, from_days
from engine.log.figure import Figure
from engine.log.scope import Scope
from engine.metrics.sums import add_up, measures_of
from engine.metrics.wording import axis_label, shown
from engine.report.report import SIGNIFICANCE, Column, Evidence, Finding, Format, Table
from engine.report.tile import Tile
from engine.text import phrases

_HALVED, _LONGEST_WAIT = 0.5, 3 * 365
_WORDS = {Figure.FAILURES: " failures", Figure.DOWNTIME: " of downtime", Figure.COST: " in cost"}


def verdict_text(fix: Fix) -> str:
    """Without a full stop."""
    if fix.verdict is not Verdict.UNCLEAR:
        return f"It {'worked' if fix.verdict is Verdict.BETTER else 'got worse'}: failures are {_move(fix.ratio)}"
    if _is_early(fix):
        return "It is too early to tell"
    return f"Failures are {_move(fix.ratio)}, but it is not clear why" if _has_moved(fix) else "No clear effect"


def evidence(fix: Fix) -> Evidence:
    return Evidence.NONE if fix.verdict is Verdict.UNCLEAR else Evidence.of(fix.p)


def details(fix: Fix) -> list[str]:
    rates, rest = fix.rates, fix.comparison.rest_ratio
    after, before = (_a_month(own) for own in (rates.after, rates.before))
    seen = f"about {after} a month" if rates.later else "none"
    time = phrases.length_of_time(rates.later_days)
    lines = [f"In the {time} since {day_name(fix.day)}: {seen}, against {before} a month before."]
    if rest is not None:
        lines[0] += f" The rest of the plant is {_move(rest)}."
    if fix.verdict is Verdict.BETTER:
        saved = [shown(own, float(f"{value:.2g}")) + _WORDS[own] for own, value in avoided(fix).items()]
        lines.append(f"That has avoided about {phrases.listing(saved)} so far.")
    elif fix.verdict is Verdict.UNCLEAR:
        lines.append(_why_unclear(fix))
    return lines


def fix_findings(fix: Fix) -> list[Finding]:
    first, *others = details(fix)
    findings = [
        Finding(f"{verdict_text(fix)}.", evidence(fix), fix.p),
        Finding(first, lead=fix.after),
        *map(Finding, others),
    ]
    if fix.log.scope.at_any_time == Scope():
        findings.append(Finding("This judges the whole plant. Narrow it to the asset or mode that was fixed."))
    return findings


def avoided(fix: Fix) -> dict[Figure, float]:
    """Each failure is valued at the mean of those before."""
    whole, before = add_up(fix.log), add_up(fix.log, fix.before)
    amounts = {Figure.FAILURES: fix.avoided}
    for measure in (Figure.DOWNTIME, Figure.COST):
        if whole.is_mostly_recorded(measure) and before.total(measure):
            amounts[measure] = fix.avoided * before.mean(measure)
    return amounts


def figures(fix: Fix) -> dict[str, float | str]:
    found: dict[str, float | str] = {"verdict": fix.verdict.value, "p": fix.p, "ratio": fix.ratio}
    found["ratio.lower"], found["ratio.upper"] = fix.bounds
    for key, (side, days, rate) in _sides(fix).items():
        found |= {f"{key}.{own}": add_up(fix.log, side).total(own) for own in measures_of(fix.log)}
        found |= {f"{key}.days": days, f"{key}.rate": rate}
    if fix.comparison.rest_ratio is not None:
        found["rest.ratio"] = fix.comparison.rest_ratio
    if fix.verdict is Verdict.BETTER:
        found |= {f"avoided.{own}": value for own, value in avoided(fix).items()}
    elif fix.verdict is Verdict.UNCLEAR and _is_early(fix):
        found["known_by"] = from_days(fix.day + _wait(fix)).date().isoformat()
    return found


def tiles(fix: Fix) -> list[Tile]:
    how = "Failures a month, in the time that the log covers."
    found = [
        Tile(key.capitalize(), f"{_a_month(rate)} a month", f"over {phrases.length_of_time(days)}", how, side)
        for key, (side, days, rate) in _sides(fix).items()
    ]
    bounds = "{} to {}".format(*(phrases.number(own, 2) for own in fix.bounds))
    ratio = Tile(
        "After ÷ before",
        phrases.number(fix.ratio, 2),
        f"{level(fix.confidence)} bounds: {bounds}",
        "The observed ratio of the two rates. Below 1 is better.",
        is_alarming=fix.verdict is Verdict.WORSE,
    )
    return [*found, ratio]


def sides_table(fix: Fix) -> Table:
    measures, sides = measures_of(fix.log), _sides(fix)
    columns = [Column("", Format.TEXT), Column("Days logged", Format.COUNT), Column("Failures a month")]
    rows = (
        (key.capitalize(), days, rate * MONTH, *(add_up(fix.log, side).total(own) for own in measures))
        for key, (side, days, rate) in sides.items()
    )
    note = "The totals hold every row. The rates rest on the covered part of the log."
    leads = [side for side, _, _ in sides.values()]
    return Table(
        "Before and after", [*columns, *(Column(axis_label(own)) for own in measures)], rows, note, leads=leads
    )


def _sides(fix: Fix) -> dict[str, tuple[Scope, float, float]]:
    rates = fix.rates
    return {
        "before": (fix.before, rates.earlier_days, rates.before),
        "after": (fix.after, rates.later_days, rates.after),
    }


def _a_month(rate: float) -> str:
    return phrases.number(rate * MONTH, 2)


def _move(ratio: float) -> str:
    if abs(ratio - 1) < 0.05:
        return "about level"
    if ratio >= 2:
        return f"{phrases.number(ratio, 2)} times as frequent"
    return f"{'up' if ratio > 1 else 'down'} {phrases.percent(round(abs(ratio - 1), 2))}"


def _wait(fix: Fix) -> float:
    """The days that a halving takes to show."""
    return max(fix.days_to_show(_HALVED), MONTH)


def _is_early(fix: Fix) -> bool:
    return fix.rates.later_days < _wait(fix) <= _LONGEST_WAIT


def _has_moved(fix: Fix) -> bool:
    return not fix.bounds[0] <= 1 <= fix.bounds[1]


def _why_unclear(fix: Fix) -> str:
    if _is_early(fix):
        return f"If it halves the failures, that should show by about {phrases.month(from_days(fix.day + _wait(fix)))}."
    lower, upper = fix.bounds
    if upper < 1 and fix.comparison.p(True) <= SIGNIFICANCE:
        return "It had just been at its worst, and such a spell often ends by itself."
    if _has_moved(fix) and fix.comparison.rest_ratio is not None:
        return "It has not clearly moved more than the rest of the plant."
    if _has_moved(fix):
        return "This log swings so much from month to month that it could be a passing spell."
    if _wait(fix) > _LONGEST_WAIT:
        return "There are too few failures, or they vary too much, for even a halving to show."
    return f"The rate may be anywhere from {_move(lower)} to {_move(upper)}."
