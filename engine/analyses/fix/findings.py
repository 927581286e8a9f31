"""The verdict on a fix, in words."""

from engine.analyses.fix.fitting import FixResult, FixVerdict
from engine.detection.panel import DAYS_PER_MONTH
from engine.log.clock import day_name, from_days
from engine.log.figure import Figure
from engine.log.scope import EVERYTHING
from engine.metrics.wording import shown
from engine.report.report import SIGNIFICANCE_LEVEL, Evidence, Finding
from engine.text import phrases

_ABOUT_LEVEL = 0.05  # a ratio this close to 1 is not called up or down
_SMALLEST_MULTIPLE = 2  # from here on, '2 times' reads better than 'up 100%'
_WORDS_AFTER_AMOUNT = {Figure.FAILURES: "failures", Figure.DOWNTIME: "of downtime", Figure.COST: "in cost"}


def fix_findings(fix: FixResult) -> list[Finding]:
    """Return the verdict, the observed rates, and what follows from them."""
    rates_sentence, *other_sentences = detail_sentences(fix)
    findings = [
        Finding(f"{verdict_text(fix)}.", verdict_evidence(fix), fix.p),
        Finding(rates_sentence, drill_down=fix.after),
        *map(Finding, other_sentences),
    ]
    if fix.log.scope.at_any_time == EVERYTHING:
        findings.append(Finding("This judges the whole plant. Narrow it to the asset or mode that was fixed."))
    return findings


def verdict_text(fix: FixResult) -> str:
    """Return the verdict as a headline, without a full stop."""
    if fix.verdict is FixVerdict.BETTER:
        return f"It worked: failures are {_change_text(fix.ratio)}"
    if fix.verdict is FixVerdict.WORSE:
        return f"It got worse: failures are {_change_text(fix.ratio)}"
    if fix.is_too_early:
        return "It is too early to tell"
    if fix.has_moved:
        return f"Failures are {_change_text(fix.ratio)}, but it is not clear why"
    return "No clear effect"


def verdict_evidence(fix: FixResult) -> Evidence:
    """Return the strength of the evidence. An unclear verdict has none, whatever its p-value."""
    return Evidence.NONE if fix.verdict is FixVerdict.UNCLEAR else Evidence.from_p_value(fix.p)


def detail_sentences(fix: FixResult) -> list[str]:
    """Return the observed rates, and then what the fix has avoided, or why the verdict is unclear."""
    sentences = [_rates_text(fix)]
    if fix.verdict is FixVerdict.BETTER:
        sentences.append(_avoided_text(fix))
    elif fix.verdict is FixVerdict.UNCLEAR:
        sentences.append(_why_unclear(fix))
    return sentences


def monthly_rate_text(failures_a_day: float) -> str:
    """Return a rate as the number of failures a month, with two digits."""
    return phrases.number(failures_a_day * DAYS_PER_MONTH, 2)


def _rates_text(fix: FixResult) -> str:
    rates = fix.rates
    after = f"about {monthly_rate_text(rates.after)} a month" if rates.later else "none"
    text = (
        f"In the {phrases.length_of_time(rates.later_days)} since {day_name(fix.day)}: {after}, "
        f"against {monthly_rate_text(rates.before)} a month before."
    )
    if fix.comparison.rest_ratio is not None:
        text += f" The rest of the plant is {_change_text(fix.comparison.rest_ratio)}."
    return text


def _avoided_text(fix: FixResult) -> str:
    amounts = []
    for measure, amount in fix.avoided_amounts.items():
        rounded = float(f"{amount:.2g}")
        amounts.append(f"{shown(measure, rounded)} {_WORDS_AFTER_AMOUNT[measure]}")
    return f"That has avoided about {phrases.listing(amounts)} so far."


def _change_text(ratio: float) -> str:
    """Return a ratio of two rates as 'about level', 'down 40%' or '3 times as frequent'."""
    if abs(ratio - 1) < _ABOUT_LEVEL:
        return "about level"
    if ratio >= _SMALLEST_MULTIPLE:
        return f"{phrases.number(ratio, 2)} times as frequent"
    return f"{'up' if ratio > 1 else 'down'} {phrases.percent(round(abs(ratio - 1), 2))}"


def _why_unclear(fix: FixResult) -> str:
    """Return the first reason that keeps the verdict from being clear."""
    if fix.is_too_early:
        month = phrases.month(from_days(fix.day + fix.days_to_show_halving))
        return f"If it halves the failures, that should show by about {month}."
    lower, upper = fix.confidence_interval
    is_clear_but_for_selection_bias = upper < 1 and fix.comparison.one_sided_p(True) <= SIGNIFICANCE_LEVEL
    if is_clear_but_for_selection_bias:
        return "It had just been at its worst, and such a spell often ends by itself."
    if fix.has_moved and fix.comparison.rest_ratio is not None:
        return "It has not clearly moved more than the rest of the plant."
    if fix.has_moved:
        return "This log swings so much from month to month that it could be a passing spell."
    if fix.is_halving_too_slow_to_show:
        return "There are too few failures, or they vary too much, for even a halving to show."
    return f"The rate may be anywhere from {_change_text(lower)} to {_change_text(upper)}."
