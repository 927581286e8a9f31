"""Whether a table of ages lists lives or repairs, and whether it could be either."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, Texts
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify, means_still_running
from engine.importing.guessing.survey import Survey
from engine.importing.life_tables.codes import life_terms, status_word
from engine.importing.life_tables.cohorts import are_the_same_units, batches, may_be_followed, role_beside
from engine.importing.life_tables.guessing.cells import has_marks
from engine.importing.life_tables.marks import read_bounds
from engine.importing.life_tables.strays import type_values
from engine.importing.mapping import LIFE_ROLES, Layout, Mapping
from engine.text.names import distinct, fold
from engine.text.words import words_of

_ENOUGH_ROWS = 30_000  # show the layout as well as a million would


class Leaning(NamedTuple):
    layout: Layout
    is_open: bool = False  # the other reading is possible too


def lives_or_repairs(survey: Survey, mapping: Mapping) -> Leaning:
    """For a mapping with one column of ages."""
    caption = mapping.captions("age")[0]
    if any(map(mapping.captions, LIFE_ROLES)) or has_marks(survey[caption]):
        return Leaning(Layout.LIVES)
    opening = survey.whole.take(np.arange(min(len(survey.whole), _ENOUGH_ROWS)))
    reader = ColumnReader(opening, _reader(survey, replace(mapping, layout=Layout.LIVES)).mapping, survey.progress)
    ages, meaning = _ages(reader, "age"), _meanings(reader)
    if _has_letters_of_work(reader):
        return Leaning(Layout.EVENTS)
    if {"before", "between"} & set(meaning):
        return Leaning(Layout.LIVES)
    known = ~np.isnan(ages)
    asset = _assets(reader) if mapping.captions("asset") else np.zeros(len(ages), dtype=np.int64)
    unnamed, *uses = np.bincount(asset + 1)
    if mapping.captions("asset") and len(ages) > 1 and max(uses, default=0) <= 1 and unnamed <= max(1, 0.2 * len(ages)):
        return Leaning(Layout.LIVES)
    if "start" in meaning or (mapping.captions("until") and mapping.captions("asset")) or not known.any():
        return Leaning(Layout.EVENTS)
    if mapping.captions("since") and mapping.captions("type") and _are_stretches(reader, asset, ages):
        return Leaning(Layout.STRETCHES)
    ages, asset, running = ages[known], asset[known], meaning[known] == "running"
    terms = life_terms(caption)
    if any(life_terms(own) >= {"reason", "removed"} for own in survey.table.captions) and "cumulative" not in terms:
        is_in_order = _is_in_order(asset, ages)
        if not (is_in_order and mapping.captions("asset")):
            return Leaning(Layout.LIVES, is_in_order or bool(mapping.captions("asset")))
    if mapping.captions("asset"):
        return _with_assets(reader, asset, ages, running, "life" in terms)
    if mapping.captions("since") or mapping.captions("until"):
        is_one_window = all(len(survey[own].values) == 1 for r in ("since", "until") for own in mapping.captions(r))
        return Leaning(Layout.EVENTS if is_one_window and running.sum() <= 1 else Layout.LIVES)
    if running.sum() == 1 and not mapping.captions("type") and _is_in_order(asset, ages):  # just one has no mode
        is_many = mapping.captions("count") and "cumulative" not in terms
        return Leaning(Layout.LIVES if is_many else Layout.EVENTS, True)
    if running.sum() > 1 or running.all() or ages[running].min(initial=np.inf) < ages.max():
        return Leaning(Layout.LIVES)
    if "cumulative" in terms or _says_end(reader) or "preventive" in meaning or mapping.captions("downtime"):
        return Leaning(Layout.EVENTS)
    if running.any():
        is_many = bool(mapping.captions("count")) and (reader.text(reader.captions("count")[0])[known][running] != "1")
        return Leaning(Layout.LIVES, not np.any(is_many) and _is_in_order(asset, ages))
    if not _is_in_order(asset, ages):
        return Leaning(Layout.LIVES, "life" not in terms)
    return Leaning(Layout.LIVES if "life" in terms else Layout.EVENTS, True)


def last_rows_cost_nothing(survey: Survey, mapping: Mapping) -> bool:
    """JMP's way to end a system: its latest row, and no other, has a cost or a count of 0."""
    amount = mapping.captions("cost") or mapping.captions("count")
    if len(amount) != 1 or not mapping.captions("asset") or mapping.captions("type") or mapping.captions("until"):
        return False
    reader = _reader(survey, mapping)
    ages, asset = _ages(reader, "age"), _assets(reader)
    is_free = (np.fmax(*read_bounds(reader, amount[0], "cost")) == 0)[known := ~np.isnan(ages) & (asset >= 0)]
    order = np.lexsort((is_free, ages[known], asset[known]))
    is_last = np.diff(asset[known][order], append=-2) != 0
    return bool(1 < is_last.sum() < len(is_last) and (is_free[order] == is_last).all())


def code_of_survivors(survey: Survey, mapping: Mapping) -> str | None:
    """A test that is stopped leaves several units at the same, greatest age. Failures seldom tie there."""
    if len(mapping.captions("age")) != 1 or mapping.layout is not Layout.LIVES or mapping.captions("last_good"):
        return None
    ages, status = (survey[mapping.captions(role)[0]] for role in ("age", "type"))
    oldest = ages.numbers == np.fmax.reduce(ages.numbers)
    units = (
        np.nansum(survey[mapping.captions("count")[0]].numbers[oldest]) if mapping.captions("count") else oldest.sum()
    )
    codes = np.unique(status.codes[oldest])
    return status.values[codes[0]] if units >= 3 and len(codes) == 1 < len(status.values) and codes[0] >= 0 else None


class Inspections(NamedTuple):
    are_of_the_same_units: bool = False
    may_be_so: bool = True


def inspections(survey: Survey, mapping: Mapping) -> Inspections:
    """What the counts of a table with a row per inspection say."""
    reader = _reader(survey, mapping)
    if not (role := role_beside(reader)) or not mapping.captions("count"):
        return Inspections()
    ages = _ages(reader, "age")
    failed, others = (np.nan_to_num(_ages(reader, own)) for own in ("count", role))
    rows = batches(reader, ages)
    for own in rows if mapping.running_totals else ():
        failed[own] = np.diff(failed[own], prepend=0)
    may_be_so = role != "inspected" or all(may_be_followed(failed[own], others[own]) for own in rows)
    is_total = role == "inspected" and mapping.running_totals
    return Inspections(may_be_so and (is_total or are_the_same_units(role, ages, failed, others, rows)), may_be_so)


def _reader(survey: Survey, mapping: Mapping) -> ColumnReader:
    """An unsettled decimal mark is the importer's question to ask. Either gives the same order."""
    reader = ColumnReader(survey.whole, mapping, survey.progress)
    try:
        for role in ("age", "since", "cost"):
            for caption in reader.captions(role):
                reader.decimal_mark(caption)
    except InputError:
        reader.mapping = replace(mapping, decimal_mark=".")
    return reader


def _assets(reader: ColumnReader) -> Ints:
    """Numbered in any order, which is far quicker for serial numbers. A blank is -1."""
    codes, names = distinct(reader.names("asset"))
    return distinct(np.array(["", *map(fold, names)], dtype=object))[0][1:][codes] - 1


def _ages(reader: ColumnReader, role: str) -> Floats:
    return np.fmax(*read_bounds(reader, reader.captions(role)[0], "time"))


def _meanings(reader: ColumnReader) -> Texts:
    role = "type" if reader.captions("type") else "mode"
    codes, values = distinct(type_values(reader) if role == "type" else reader.names(role))
    if role == "type":
        verdicts = classify(values, reader.mapping)
        meanings = [
            "running"
            if status_word(value) == "running" and verdicts[value].meaning == "preventive"
            else verdicts[value].meaning
            for value in values
        ]
        return np.array(meanings, dtype=object)[codes]
    marks = any(values) and not reader.captions("asset")
    return np.array(["running" if marks and means_still_running(own) else "failure" for own in values], object)[codes]


def _has_letters_of_work(reader: ColumnReader) -> bool:
    """C beside P is corrective, and R beside I a repair."""
    letters = set(map(words_of, distinct(type_values(reader))[1])) - {""}
    is_coded = any(life_terms(caption) & {"censor", "survived"} for caption in reader.captions("type"))
    return bool(letters & {"p", "i"}) and all(len(own) == 1 for own in letters) and not is_coded


def _says_end(reader: ColumnReader) -> bool:
    return any(words_of(value) in ("end", "e") for value in distinct(type_values(reader))[1])


def _is_in_order(asset: Ints, ages: Floats) -> bool:
    """Rising or falling within each asset, as the readings of a log are."""
    order = np.argsort(asset, kind="stable")
    steps = np.diff(ages[order])[np.diff(asset[order]) == 0]
    return min(np.sum(steps < 0), np.sum(steps > 0)) <= 0.1 * len(steps)


def _are_stretches(reader: ColumnReader, asset: Ints, stop: Floats) -> bool:
    """Each row of an asset starts where the one before it stopped, or later."""
    start = _ages(reader, "since")
    order = np.lexsort((stop, start, asset))
    gaps = (start[order][1:] - stop[order][:-1])[np.diff(asset[order]) == 0]
    return bool(len(gaps) and (np.mean(gaps >= 0) > 0.5 if reader.captions("asset") else np.mean(gaps == 0) > 0.8))


def _with_assets(reader: ColumnReader, asset: Ints, ages: Floats, running: Bools, says_life: bool) -> Leaning:
    """A name that comes again may be a machine that was repaired, or the one in which several parts lived."""
    end = np.full(asset.max() + 2, np.nan)
    np.fmax.at(end, asset[running], ages[running])
    outlived = len(np.unique(asset[ages > end[asset]]))
    several_ends = running.sum() - len(np.unique(asset[running]))
    if _says_end(reader) or reader.mapping.last_row_ends or "cumulative" in life_terms(reader.captions("age")[0]):
        return Leaning(Layout.EVENTS)
    if outlived > 0.3 * len(np.unique(asset[running])) or (several_ends and not _is_in_order(asset, ages)):
        return Leaning(Layout.LIVES, True)
    if _is_in_order(asset, ages) or (running.any() and not several_ends):
        return Leaning(Layout.EVENTS, bool(several_ends) or (says_life and not running.any()))
    return Leaning(Layout.LIVES if says_life else Layout.EVENTS, True)
