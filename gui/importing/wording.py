"""The totals in words. The strip and the cards share them, so a card promises just what the strip then shows."""

from datetime import date

from engine.importing.mapping import Role
from engine.importing.offers.cards import Card, CardKind
from engine.importing.totals import ImportTotals
from engine.text import phrases

_TITLES_OF_NO_COLUMN = {Role.ASSET: "All one machine", Role.DOWNTIME: "No downtime", Role.MODE: "No mode"}
_NONE = "–"


def strip_figures(totals: ImportTotals) -> list[tuple[str, str]]:
    """Return the name and the text of each large total of a dated log."""
    sums = totals.sums
    figures = [
        ("Failures", f"{sums.failures:,.0f}"),
        ("Downtime", f"{phrases.number(sums.downtime)} h" if sums.downtime else _NONE),
        ("Machines", f"{totals.assets:,}"),
    ]
    if totals.failed_assets < totals.assets:
        figures.append(("With failures", f"{totals.failed_assets:,}"))
    figures.append(("Modes", f"{totals.modes:,}" if totals.modes else _NONE))
    figures.append(("Period", _period(totals) or _NONE))
    if sums.cost:
        figures.append(("Cost", phrases.number(sums.cost)))
    if totals.planned_rows:
        figures.append(("Planned rows", f"{totals.planned_rows:,}"))
    if totals.left_out_rows:
        figures.append(("Rows left out", f"{totals.left_out_rows:,}"))
    if totals.unreadable_rows:
        figures.append(("Unreadable rows", f"{totals.unreadable_rows:,}"))
    return figures


def card_title(card: Card) -> str:
    """Return the first line of a card."""
    headers = " + ".join(card.headers)
    match card.kind:
        case CardKind.NO_COLUMN:
            return _TITLES_OF_NO_COLUMN[card.question]
        case CardKind.PROPOSE:
            return "Propose from the text"
        case CardKind.RULES:
            return "Proposed earlier" if card.rules and card.rules.proposal else "Your earlier rules"
    return {Role.END: f"Until {headers}", Role.AGE: f"{headers}, as an age"}.get(card.role, headers)


def card_examples(card: Card) -> str:
    """Return the second line of a card: some values, or where its modes come from."""
    if card.kind is CardKind.PROPOSE:
        return f"uses {' + '.join(card.headers)}"
    if card.kind is CardKind.RULES:
        return f"from the text and {' + '.join(card.headers)}" if card.headers else "from the text"
    return card.examples


def card_effect(card: Card, after: ImportTotals, now: ImportTotals | None, is_chosen: bool) -> str:
    """Return what a card does to the totals. `after` are those with it, and `now` those with the chosen card."""
    parts = []
    if card.question is Role.START:
        parts.append(_period(after))
    elif card.question is Role.ASSET:
        parts.append(phrases.counted(after.assets, "machine"))
        if after.failed_assets < after.assets:
            parts[-1] += f", {after.failed_assets:,} failed"
        if after.unnamed_failures and card.headers:
            parts.append(f"blank in {phrases.counted(after.unnamed_failures, 'failure')}")
    elif card.kind is CardKind.PROPOSE:
        parts.append("you review them next")
    elif card.question is Role.MODE and card.kind is not CardKind.NO_COLUMN:
        parts.append(phrases.counted(after.modes, "mode"))
    elif card.kind is CardKind.COLUMNS:
        hours = phrases.number(after.sums.downtime)
        is_same = now is not None and not is_chosen and hours == phrases.number(now.sums.downtime)
        parts.append("the same total" if is_same and after.sums.downtime else f"{hours} hours in all")
    if now is None or after.sums.failures != now.sums.failures:
        parts.append(phrases.counted(after.sums.failures, "failure"))
    elif card.question is Role.START and after.period and not after.has_times_of_day:
        parts.append("no time of day")
    return "\n".join(filter(None, parts))


def short_month(day: date) -> str:
    """Return such as 'Mar'."""
    return phrases.MONTHS[day.month - 1][:3]


def _period(totals: ImportTotals) -> str:
    """Return such as '1 Mar to 31 Aug 2024', or "" without a dated failure."""
    if not totals.period:
        return ""
    first, last = totals.period
    end = f"{last.day} {short_month(last)} {last.year}"
    if first == last:
        return end
    first_year = "" if first.year == last.year else f" {first.year}"
    return f"{first.day} {short_month(first)}{first_year} to {end}"
