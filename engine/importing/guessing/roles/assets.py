"""Evidence for the columns that name the asset."""

import re

import numpy as np

from engine.importing.cells.values import unit_named_in
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.headers import caption_evidence, is_known
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking
from engine.importing.header_rows import SHEET_NAME
from engine.text.names import plain_letters
from engine.text.words import month_numbers, word_set, words_of

_GENERIC_SHEET = re.compile(
    r"(sheet|tabelle|hoja|planilha|feuil|foglio|blad|arkusz|sayfa|лист|table|page|q|week|wk|kw|semana|part|export|data)?"
    r"[ \d]*|.*\b(19|20)\d\d\b.*"
)
_TAG = re.compile(r"(?=.*\d)(?=.*[^\W\d]|.*\d[-./]\d).{2,24}")
_NAMES_A_THING = frozenset({"machine", "vehicle", "serial", "unit", "line", "place"})
_COMPARED = 8


def asset_candidates(survey: Survey, taken: set[str], start: Captions) -> list[Candidate]:
    """`start` is empty in a log of ages, where each row may well be a unit of its own."""
    labels = [c for c in survey.columns(taken) if c.is_label and c.filled > 0.02 and c.words < 12]
    points = {column: _points(survey, column, start) for column in labels}
    best = sorted(labels, key=lambda own: (-points[own], own.caption))[:_COMPARED]
    for column in best:
        points[column] += 0.4 * min(_attributes(column, labels), 2)
        if _is_tagged(column) and len(column.values) >= 6 and caption_evidence("asset", column.caption) >= 0:
            # A code beside its name, or beside the kind of machine that it is one of.
            others = [own for own in labels if own is not column and not own.is_free_text]
            points[column] += 0.7 * any(own.is_like(column) and not own.is_unique for own in others)
            kinds = [own for own in best if own is not column and _is_kind_of(own, column)]
            points[column] += 2.6 * bool(kinds)
            for own in kinds:
                points[own] -= 1
        # Two machines may share a name, but not a code.
        points[column] -= 0.8 * any(len(own.values) > len(column.values) and own.is_like(column) for own in best)
    named = [c for c in labels if caption_evidence("asset", c.caption) > 3.3 and c.filled > 0.8 and points[c] > 2]
    for column in labels:
        # What a serial number settles, such as the type of engine, describes the asset and does not name it.
        margin = caption_evidence("asset", column.caption) + 1.5
        points[column] -= 1.5 * any(
            caption_evidence("asset", c.caption) > margin and c.determines(column) > 0.9 for c in named
        )
    candidates = [Candidate((c.caption,), own, _flaw(c, start)) for c, own in points.items() if own > 0]
    names = [words_of(name) for name in survey.whole.distinct(SHEET_NAME)[1]] if survey.whole.sheets[0] else []
    periods = [_GENERIC_SHEET.fullmatch(name) or not month_numbers().keys().isdisjoint(name.split()) for name in names]
    if len(names) > 1 and not any(periods):
        candidates.append(Candidate((SHEET_NAME,), 3.2))
    return ranking(candidates)


def completed(survey: Survey, asset: Captions, taken: set[str]) -> Captions:
    """With the line that tells machines of one kind apart, or the location of the rows that name no machine."""
    if partner := partner_of(survey, asset, taken):
        own, other = survey[asset[0]], survey[partner]
        is_numbered = own.is_whole and _names_kinds(other) and "machine" in other.terms
        if (_names_kinds(own) or is_numbered) and not other.terms.isdisjoint({"line", "machine"}):
            return (asset[0], partner) if "line" not in other.terms and not own.is_whole else (partner, asset[0])
    own = survey[asset[0]]
    for other in survey.columns({*taken, *asset}):
        if other.is_label and caption_evidence("asset", other.caption) > 3.5:
            for place, machine in ((other, own), (own, other)):
                if _stands_in_for(survey, place, machine):
                    return place.caption, machine.caption
    return asset


def _stands_in_for(survey: Survey, place: Column, machine: Column) -> bool:
    blank = survey.whole.columns[machine.caption] == ""
    if (
        "place" not in place.terms
        or not blank.any()
        or machine.filled < 0.3
        or (survey.whole.columns[place.caption][blank] != "").mean() < 0.9
    ):
        return False
    return machine.determines(place) > 0.9 and not machine.is_like(place)


def partner_of(survey: Survey, asset: Captions, taken: set[str]) -> str:
    """A line or a number under several of which the same names stand, so that they may be several machines."""
    own = survey[asset[0]]
    if len(asset) > 1 or not own.terms.isdisjoint({"vehicle", "serial"}) or own.rows < 8:
        return ""
    is_few_kinds = len(own.values) <= 12 and _names_kinds(own) and "machine" in own.terms
    partners = [
        column
        for column in survey.columns({*taken, *asset})
        if column.is_label
        and 2 <= len(column.values) <= 40
        and column.filled > 0.8
        and not column.is_flag
        and (not column.terms.isdisjoint({"line", "machine"}) or ("place" in column.terms and is_few_kinds))
        and caption_evidence("asset", column.caption) >= 1.5
        and own.determines(column) < 0.7
        and column.determines(own) < 0.9
    ]
    return max(partners, key=lambda c: (caption_evidence("asset", c.caption), c.caption)).caption if partners else ""


def _points(survey: Survey, column: Column, start: Captions) -> float:
    points, kinds = caption_evidence("asset", column.caption), len(column.values)
    is_named = points >= 2
    if column.terms <= {"number", "name"} and column.terms:
        points += 0.5 if start else 1.5  # "ID"
    elif column.terms - {"number", "name", "work", "text"} and column.terms.isdisjoint(_NAMES_A_THING) and not is_named:
        points -= 1.5
    is_units = all(len(value) < 8 and unit_named_in(value) for value in column.values[:9]) and points < 3
    if (column.is_flag and not is_known(column.caption)) or (is_units and is_named):
        return 0.0
    points += 0.8 * _is_tagged(column) - 2.5 * (1 - column.filled) - 2.3 * (kinds == 1 and column.rows > 1)
    if points < 4:
        points += 0.4 if kinds >= 8 else -0.6 * (column.rows >= 100)
        points -= 1.5 * (
            "system" in column.terms
            and not _is_tagged(column)
            and column.kinds.numbers < 0.5
            and kinds > 2
            and bool(start)
        )
    points += 1 < kinds <= 0.75 * column.rows
    points -= (0.3 if is_named else 0.8) * (column.kinds.numbers > 0.9) + 1.5 * (column.is_free_text and not is_named)
    if not is_named:
        points -= 2 * column.share(_is_no_name(value) for value, _ in column.commonest)
    if start:
        points -= (
            6
            if survey.counts_rows(column) and (column.is_unique or not is_known(column.caption))
            else column.is_unique * (1 if is_named and column.rows < 200 else 3)
        )
        points -= 3 * _stays_on_one_day(survey, column, start)
    return points


def _is_tagged(column: Column) -> bool:
    return column.share(bool(_TAG.fullmatch(value)) and value.count(" ") < 3 for value, _ in column.commonest) > 0.7


def _is_kind_of(kind: Column, tags: Column) -> bool:
    """As 'Forklift' is of FL-201 and FL-202."""
    is_coarse = 1 < len(kind.values) <= 0.5 * len(tags.values) <= 0.2 * tags.rows and tags.filled > 0.8
    is_machine = caption_evidence("asset", kind.caption) >= 2 and "place" not in kind.terms
    is_bare = tags.terms <= {"number", "name", "unit", "serial", "vehicle"}
    return is_coarse and is_machine and is_bare and not _is_tagged(kind) and tags.determines(kind) > 0.95


def _flaw(column: Column, start: Captions) -> str:
    if start and column.is_unique and column.rows >= (200 if column.terms & {"serial", "vehicle"} else 20):
        return "nearly every failure would be on an asset of its own"
    return "most failures name none" if column.filled < 0.4 else ""


def _is_no_name(value: str) -> bool:
    plain = plain_letters(value)
    return work_topic(value) not in ("", "technical") or plain in word_set("weekdays") or plain in month_numbers()


def _names_kinds(column: Column) -> bool:
    """'Press' and 'Saw', where a single machine would have a number."""
    return column.share(not re.search(r"\d", value) for value, _ in column.commonest) > 0.7


def _attributes(column: Column, others: list[Column]) -> int:
    """How many other columns keep one value for each of its values, as a machine keeps its line and its make."""
    if not 1 < len(column.values) <= 0.75 * column.rows:
        return 0
    varied = [other for other in others if other is not column and other.commonest[0][1] < 0.8 * other.rows]
    return sum(len(other.values) < len(column.values) and column.determines(other) > 0.95 for other in varied[:40])


def _stays_on_one_day(survey: Survey, column: Column, start: Captions) -> bool:
    """The rows of an order share their day. Those of an asset do not."""
    days = np.floor(survey.moments(start))
    known = (column.codes >= 0) & ~np.isnan(days)
    codes, days = column.codes[known], days[known]
    repeats = len(codes) - len(np.unique(codes))
    on_other_days = len(np.unique(codes + 1j * days)) - len(np.unique(codes))
    return repeats >= 10 and len(np.unique(days)) > 3 and on_other_days < 0.02 * repeats
