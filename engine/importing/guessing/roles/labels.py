"""Evidence for the columns of failure modes, descriptions and order numbers, and for those worth keeping as fields."""

import re
from itertools import groupby

import numpy as np

from engine.importing.cells.values import unit_named_in
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.headers import KNOWN, caption_evidence, is_unnamed
from engine.importing.guessing.roles.work import topic_shares
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking
from engine.text.names import plain_letters
from engine.text.words import topics, word_set

_GRADE = re.compile(r"\(?([A-E1-5]|I{1,3}|IV)\)? ?[-(.):] ?\w\w")  # "B - Reduced speed"
_MOST_FIELDS = 16
_AMOUNTS = frozenset({"duration", "stop", "cost", "price", "rate", "planned", "wait", "share"})
_WORTH_KEEPING = frozenset(
    {"line", "place", "shift", "trade", "person", "priority", "name", "model", "meter", "machine"}
)


def mode_candidates(
    survey: Survey, every_row: Survey, taken: set[str], asset: Captions, work_type: Captions
) -> list[Candidate]:
    """`survey` is of the failures. The column of work types may serve too, where they are of several kinds."""
    candidates = []
    for column in survey.columns(taken - set(work_type)):
        points = caption_evidence("mode", column.caption)
        is_certain = points >= KNOWN - 0.1
        if (
            not column.is_label
            or column.is_free_text
            or ((column.is_flag or survey.counts_rows(column)) and not is_certain)
        ):
            continue
        shares = topic_shares(column)
        is_scale = len(column.values) <= 5 and shares["technical"] < 0.5
        ratings = column.share(
            "rating" in topics("work", value) or bool(is_scale and _GRADE.match(value)) for value, _ in column.commonest
        )
        faults = shares["technical"] + shares["fault"] + shares["corrective"] * (column.words > 2)
        if faults > 0.7 and column.terms <= {"status", "text", "name"}:
            points = 0.5  # the messages of a status log
        points -= (len(column.values) == 2 and faults < 0.5 and not is_certain) + 0.2 * max(column.words - 5, 0)
        points += 2.7 * min(faults / 0.8, 1) ** 1.5 * (1 - ratings) - 3 * ratings * (not is_certain)
        points -= (
            2 * (1 - column.filled) * (not is_certain) + 1.5 * column.is_unique + 0.2 * (column.kinds.numbers > 0.9)
        )
        points -= 2.5 * (
            len(column.values) == 1 and column.rows >= 5 and points < KNOWN - 1 and "status" not in column.terms
        )
        points -= 3 * (column.is_whole and not column.terms.isdisjoint({"total", "quantity"}))
        points += 0.3 * (4 <= len(column.values) <= 0.5 * column.rows)
        failed = survey.size / every_row.size
        if failed < 0.85 and column.filled > 0.6 and 3 <= len(column.values) <= 0.5 * column.rows:
            points += 2.2 * (every_row[column.caption].filled < 1.1 * failed * column.filled)  # only failures have one
        points -= 1.5 * (column.terms - {"work", "order"} in ({"text"}, {"name"}) and column.words >= 2)
        points -= 2.5 * (is_unnamed(column.caption) and survey.is_understood)  # a formula beside the table
        if column.caption in work_type:
            points -= 5 if len(column.values) < 2 or shares["corrective"] + shares["unplanned"] > 0.6 else 1
        if asset and not is_certain and _belongs_to(survey[asset[0]], column):
            points -= 2.5
        candidates.append(Candidate((column.caption,), points))
    if run := _one_of_several(survey, taken):
        candidates.append(Candidate(run, 4.2))
    return ranking(candidates)


def description_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    return ranking(
        Candidate(
            (column.caption,),
            caption_evidence("description", column.caption)
            + 2 * column.is_free_text
            + 0.15 * min(column.words, 8)
            + 0.5 * len(column.values) / column.rows
            - 2 * (1 - column.filled),
        )
        for column in survey.columns(taken)
        if column.is_label and column.kinds.numbers < 0.5
    )


def order_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    return ranking(
        Candidate((column.caption,), caption_evidence("order", column.caption) - 2 * (1 - column.filled))
        for column in survey.columns(taken)
        if column.is_label and column.filled > 0.5 and column.words < 2.5 and len(column.values) >= 0.15 * column.rows
    )


def fields_to_keep(survey: Survey, columns: dict[str, Captions]) -> Captions:
    """In the order of the sheet. Database keys, counters, dates and a code beside its own name are not."""
    shared = {
        *columns.get("type", ()),
        *columns.get("group", ()),
        *(columns.get("asset", ()) * (len(columns.get("asset", ())) > 1)),
    }
    taken = {caption for role, own in columns.items() for caption in own if caption not in shared or role == "mode"}
    points: dict[Column, float] = {}
    for column in survey.columns(taken):
        is_meter = "meter" in column.terms and column.kinds.numbers > 0.5
        is_calendar = max(caption_evidence(part, column.caption) for part in ("year", "month", "day")) > 4
        is_calendar |= "date" in column.terms
        is_amount = column.kinds.numbers > 0.9 and not column.terms.isdisjoint(_AMOUNTS) and not is_meter
        if columns.get("age") and column.kinds.numbers > 0.9 and len(column.values) > 1:
            # Beside ages, a number is a condition of the unit or the test, such as its load.
            points |= {} if survey.counts_rows(column) and column.is_unique else {column: column.filled}
            continue
        is_unit = bool(column.values) and all(map(unit_named_in, column.values[:20]))
        if is_calendar or is_amount or is_unit or "key" in column.terms or column.filled < 0.03:
            continue
        if column.rows and plain_letters(column.commonest[0][0]) in word_set("weekdays"):
            continue
        varies = len(column.values) > 1 or (column.values and (column.filled < 1 or survey.size < 20))
        is_key = column.is_unique and column.words < 1.5
        if is_meter or (column.is_label and varies and not is_key):
            points[column] = (
                3 * (column.caption in shared)
                + 2 * (not column.terms.isdisjoint(_WORTH_KEEPING))
                + column.filled
                - column.is_flag
                - column.is_free_text
                - 1.5 * (column.kinds.numbers > 0.9 and not is_meter)
            )
    named = [survey[own[0]] for role, own in columns.items() if role in ("asset", "mode") and own]
    kept: list[Column] = []
    for column in sorted(points, key=lambda own: (-points[own], own.caption)):
        is_code = column.is_whole and "number" in column.terms and column.caption not in shared
        is_code &= not columns.get("age")
        if len(kept) < _MOST_FIELDS and not (is_code and any(map(column.is_like, (*named, *kept)))):
            kept.append(column)
    return tuple(sorted((column.caption for column in kept), key=survey.order.__getitem__))


def _belongs_to(asset: Column, column: Column) -> bool:
    return asset.rows - len(asset.values) >= 20 and len(column.values) > 1 and asset.determines(column) > 0.97


def _one_of_several(survey: Survey, taken: set[str]) -> Captions:
    """A column per cause, of which each row fills one."""

    def is_partial(column: Column) -> bool:
        return column.caption not in taken and column.filled < 0.9 and (column.is_label or not column.filled)

    for partial, group in groupby(survey.columns(), is_partial):
        if partial and len(run := list(group)) >= 3:
            marks = np.sum([column.codes >= 0 for column in run], axis=0)
            if np.mean(marks == 1) > 0.95 and not any(
                work_topic(own.caption) in ("corrective", "preventive") for own in run
            ):
                return tuple(column.caption for column in run)
    return ()
