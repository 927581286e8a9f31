"""Evidence for the columns of downtime and cost."""

from itertools import repeat

import numpy as np

from engine.arrays import Floats
from engine.importing.cells.downtime import unit_in_captions, unit_that_matches
from engine.importing.cells.values import is_money, unit_named_in
from engine.importing.conversion.work_types import FAILURE_TOPICS
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.headers import caption_evidence, is_known
from engine.importing.guessing.roles.times import goes_round_the_clock
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking
from engine.log.dataset import HOURS_PER_UNIT

_ENDS_TRIED = 5
_NOT_HOURS = frozenset({"cost", "price", "number", "planned", "quantity", "rate", "kind", "status", "priority"})


def downtime_candidates(
    survey: Survey, taken: set[str], start: Captions, asset: Captions, ends: list[Candidate]
) -> list[Candidate]:
    columns = [c for c in survey.columns(taken) if _is_amount(survey, c) and _share_of_money(c) < 0.3]
    points, costs = {}, [column for column in survey.columns() if "cost" in column.terms and column.kinds.numbers > 0.5]
    for column in columns:
        own = caption_evidence("downtime", column.caption) + 1.2 * bool(unit_in_captions([column.caption]))
        own += 1.5 * (column.kinds.quantities - column.kinds.numbers > 0.5)
        if end := matching_end(survey, (column.caption,), start, ends):
            own += 0.0 if end.flaw else 3.5
        own -= 2.5 * (
            not says_stop(column) and not end and any(_is_priced(column, cost) for cost in costs if not says_stop(cost))
        )
        own -= 2 * (work_topic(column.caption) in ("idle", "upkeep") and "stop" not in column.terms)
        own -= 3.5 * (len(column.values) == 1 and column.rows >= 50 and not says_stop(column))  # the length of a slot
        points[column] = own - (1 - column.filled) - 2 * (not (column.numbers > 0).any())
    likely = [column for column in columns if points[column] >= 2]
    for column in likely:
        points[column] -= 2 * any(_is_multiple(column, other) for other in likely if other is not column)
    candidates = [Candidate((column.caption,), own) for column, own in points.items() if own > 0]
    if len(causes := _columns_per_cause(columns)) > 1:
        candidates.append(Candidate(causes, 6.0))
    elif causes:
        candidates.append(Candidate(causes, 3.0))
    checked = []
    for each in ranking(candidates)[:12]:
        unit = stated_unit(survey, each.captions, start, ends, taken) or likely_unit(
            survey, each.captions, start, asset
        )
        too_much = start and exceeds_calendar(
            survey, total_of(survey, each.captions) * HOURS_PER_UNIT[unit], start, asset
        )
        checked.append(
            Candidate(each.captions, each.points, "it adds up to more than the calendar holds" * bool(too_much))
        )
    return checked


def says_stop(column: Column) -> bool:
    return not column.terms.isdisjoint({"stop", "failure", "loss"})


def total_of(survey: Survey, captions: Captions) -> Floats:
    return np.nansum([survey[caption].numbers for caption in captions], axis=0)


def matching_end(survey: Survey, downtime: Captions, start: Captions, ends: list[Candidate]) -> Candidate | None:
    """The end from which, less the start, this duration was worked out."""
    numbers = total_of(survey, downtime)
    tried = ends[:_ENDS_TRIED]
    return next((end for end in tried if unit_that_matches(numbers, survey.elapsed_hours(start, end.captions))), None)


def unit_column(survey: Survey, downtime: Captions, taken: set[str]) -> Captions:
    """The column of units that follows the duration, or else one that is captioned so."""
    if not downtime or unit_in_captions(downtime):
        return ()
    suited = [
        column
        for column in survey.columns({*taken, *downtime})
        if column.is_label
        and len(column.values) <= 10
        and all(len(value) < 12 and unit_named_in(value) in HOURS_PER_UNIT for value in column.values)
    ]
    following = [column for column in suited if survey.order[column.caption] == survey.order[downtime[0]] + 1]
    captioned = [column for column in suited if caption_evidence("unit", column.caption) > 0]
    return tuple(column.caption for column in (following or captioned)[:1])


def stated_unit(survey: Survey, downtime: Captions, start: Captions, ends: list[Candidate], taken: set[str]) -> str:
    """What the file itself says: by its starts and ends, its cells, its caption or a column of units."""
    if end := matching_end(survey, downtime, start, ends):
        return unit_that_matches(total_of(survey, downtime), survey.elapsed_hours(start, end.captions))
    kinds = survey[downtime[0]].kinds
    if kinds.quantities - kinds.numbers > 0.5:
        return "hours"
    beside = unit_column(survey, downtime, taken)
    return unit_named_in(survey[beside[0]].commonest[0][0]) if beside else unit_in_captions(downtime)


def likely_unit(survey: Survey, downtime: Captions, start: Captions, asset: Captions) -> str:
    """Of bare numbers: hours, unless they are too large for that."""
    numbers = total_of(survey, downtime)
    given = numbers[numbers > 0]
    if len(given) < 10 or not start or np.median(given) < 10:
        return "hours"
    for unit in ("hours", "minutes"):
        round_fives = unit == "hours" and np.mean(given % 5 == 0) > 0.6
        hours = numbers * HOURS_PER_UNIT[unit]
        if not (
            round_fives or exceeds_calendar(survey, 2 * hours, start, asset) or _overlaps(survey, hours, start, asset)
        ):
            return unit
    return "minutes"


def exceeds_calendar(survey: Survey, hours: Floats, start: Captions, asset: Captions) -> bool:
    days = survey.moments(start)
    if np.count_nonzero(hours > 0) < 10 or np.isnan(days).all():
        return False
    assets = survey.distinct_count(asset) if asset else 10  # a log that names none may still cover several
    return bool(np.nansum(hours) * survey.size / len(hours) > 24 * (np.nanmax(days) - np.nanmin(days) + 1) * assets)


def cost_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    columns = [c for c in survey.columns(taken) if c.kinds.numbers > 0.5 and not _is_row_number(survey, c, "cost")]
    points = {
        column: caption_evidence("cost", column.caption)
        + 3 * (_share_of_money(column) > 0.5 or any(sign in column.caption for sign in "$€£¥₹₽₺₩"))
        - 0.5 * (1 - column.filled)
        - 2 * (not (column.numbers > 0).any())
        for column in columns
    }
    likely = [column for column in columns if points[column] >= 2]
    candidates = [Candidate((column.caption,), own) for column, own in points.items() if own > 0]
    # With no total, parts such as labour and material are added up.
    parts = [column for column in columns if points[column] + 2 * (not (column.numbers > 0).any()) >= 2]
    is_whole = any("total" in c.terms and "share" not in c.terms for c in likely) or any(
        map(_holds_the_others, likely, repeat(likely))
    )
    if (
        len(likely) > 1
        and not is_whole
        and sum("share" in column.terms for column in likely) >= len(likely) - 1
        and all(c.terms - {"cost"} or not is_known(c.caption) for c in likely)
    ):
        candidates.append(Candidate(tuple(c.caption for c in parts), 1.5 + max(points[column] for column in parts)))
    return ranking(candidates)


def _holds_the_others(column: Column, costs: list[Column]) -> bool:
    rest = np.nansum([other.numbers for other in costs if other is not column], axis=0) if len(costs) > 1 else 0
    return bool(np.mean(np.abs(np.nan_to_num(column.numbers) - rest) <= 0.01 * np.abs(rest)) > 0.9)


def _is_amount(survey: Survey, column: Column) -> bool:
    if column.kinds.quantities <= 0.5 or column.kinds.written_dates or _is_row_number(survey, column, "downtime"):
        return False
    if (column.is_flag and len(column.values) > 1 and column.rows >= 20) or goes_round_the_clock(column):
        return False
    if column.is_whole and column.is_unique and np.nanmin(column.numbers) > 10_000:
        return False  # a serial number
    return int(np.count_nonzero(column.numbers < 0)) <= 0.1 * column.rows


def _is_row_number(survey: Survey, column: Column, role: str) -> bool:
    return caption_evidence(role, column.caption) < 3 and survey.counts_rows(column)


def _share_of_money(column: Column) -> float:
    return column.share(is_money(value) for value, _ in column.commonest)


def _is_priced(hours: Column, cost: Column) -> bool:
    """Hours that have a fixed price are labour."""
    both = (hours.numbers > 0) & (cost.numbers > 0)
    rate = cost.numbers[both] / hours.numbers[both]
    return len(set(hours.numbers[both])) >= 8 and bool(np.mean(np.abs(rate / np.median(rate) - 1) < 0.02) > 0.8)


def _is_multiple(column: Column, other: Column) -> bool:
    """As where one is the other times the size of the crew."""
    both = (column.numbers > 0) & (other.numbers > 0)
    ratio = column.numbers[both] / other.numbers[both]
    is_crew = (np.abs(ratio - np.round(ratio)) < 0.01) & (ratio > 0.9) & (ratio < 15)
    return len(ratio) >= 10 and bool(np.mean(is_crew) > 0.95 and np.mean(ratio > 1.5) > 0.1)


def _columns_per_cause(columns: list[Column]) -> Captions:
    """Mostly empty columns such as 'Mech b/d' and 'Elec b/d', in a log that has a row whatever happened."""
    return tuple(
        column.caption
        for column in columns
        if work_topic(column.caption) in FAILURE_TOPICS
        and (column.terms - {"machine"} or len(column.caption.split()) == 1)
        and column.terms.isdisjoint(_NOT_HOURS)
        and not column.is_flag
        and 0 < np.mean(column.numbers > 0) < 0.6
        and not ("total" in column.terms or caption_evidence("count", column.caption) > 4)
    )


def _overlaps(survey: Survey, hours: Floats, start: Captions, asset: Captions) -> bool:
    """Whether assets would often fail again while they are still down."""
    if not asset:
        return False
    days, owner = survey.moments(start), survey[asset[0]].codes
    order = np.lexsort((days, owner))
    following = np.diff(owner[order]) == 0
    gaps = 24 * (np.diff(days[order]) + (not (days % 1 > 0).any()))
    return following.sum() >= 10 and np.mean((gaps < hours[order][:-1])[following]) > 0.4
