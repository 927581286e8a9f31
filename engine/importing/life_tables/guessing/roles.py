"""Decides whether a table is one of lives at all, and how its ages and counts are meant."""

from dataclasses import replace

import numpy as np

from engine.importing.guessing.headers import caption_evidence
from engine.importing.guessing.roles import times
from engine.importing.guessing.survey import Captions, Survey
from engine.importing.life_tables.codes import are_codes, code_of, life_terms, read_codes, status_word
from engine.importing.life_tables.guessing.cells import has_marks, holds_dates, without_strays
from engine.importing.life_tables.guessing.charts import chart_of_returns, fittings_and_removals, grows_along_rows
from engine.importing.life_tables.guessing.columns import Roles, life_columns
from engine.importing.life_tables.guessing.layout import code_of_survivors, inspections
from engine.importing.life_tables.guessing.removals import with_reasons_for_removal
from engine.importing.mapping import COUNTS_BESIDE, LIFE_ROLES, Layout, Mapping, Timing
from engine.text.words import words_of

_WIDEST_WITH_DATES = 15  # a dated table with more columns is an export of work orders


def life_roles(survey: Survey, given: Roles, layout: Layout | None, least: float) -> tuple[Roles, Layout | None]:
    """None in a dated log. The layout is given back, unless the columns settle it. A date needs `least` points."""
    survey = without_strays(survey)
    if layout in (None, Layout.RETURNS) and not given.get("age"):
        chart = chart_of_returns(survey, is_told=bool(layout or given.get("returns")))
        if chart or layout or given.get("returns"):
            return chart, Layout.RETURNS
    if given.get("start") or layout in (Layout.WIDE, Layout.GAPS):
        return {}, layout
    taken = {caption for own in given.values() for caption in own}
    starts = [each for each in times.start_candidates(survey, taken) if each.points >= least]
    is_dated = bool(starts) and layout not in (Layout.LIVES, Layout.STRETCHES) and not given.get("age")
    if is_dated and (layout or len(survey.table.captions) > _WIDEST_WITH_DATES):
        return {}, layout
    roles = life_columns(survey, given)
    if not roles.get("age") or (is_dated and not _outweighs_dates(survey, roles, starts[0].captions)):
        dated = fittings_and_removals(survey, is_told=bool(layout)) if layout in (None, Layout.LIVES) else {}
        return dated, Layout.LIVES if dated else layout
    if layout is Layout.EVENTS:
        roles = {role: own for role, own in roles.items() if role not in LIFE_ROLES}
    elif layout is Layout.STRETCHES and "since" not in roles and "last_good" in roles:
        roles["since"] = roles.pop("last_good")
    return roles, layout


def _outweighs_dates(survey: Survey, roles: Roles, start: Captions) -> bool:
    """Ages of 30,000 hours look like Excel's dates, and a life table may also say when each unit was removed."""
    dates, age = survey[start[0]], survey[roles["age"][0]]
    if any(map(roles.get, COUNTS_BESIDE)) and len(start) > 1 and set(start) & set(roles.get("count", ())):
        return True  # an age and two small counts are no year, month and day
    if len(start) == 1 and not holds_dates(dates) and "date" not in dates.terms:
        return any(start == roles.get(role) for role in ("age", "last_good", "since", "running_age"))
    if (age.caption,) == start:
        return has_marks(age)
    is_downtime = caption_evidence("downtime", age.caption) > 2.6 and "life" not in life_terms(age.caption)
    if not roles.get("type") or is_downtime:
        return False
    status = survey[roles["type"][0]]
    names = [column for column in survey.columns() if caption_evidence("asset", column.caption) >= 2]
    is_each_once = any(len(column.values) == column.rows > 2 for column in names)
    if are_codes(status.values):
        terms = life_terms(status.caption)
        return bool(terms & {"survived", "censor"}) or (is_each_once and "failed" in terms)
    # A work order may be suspended too, and a machine running.
    is_of_lives = any(
        words_of(own) in ("s", "c") or words_of(own).startswith(("susp", "cens")) for own in status.values
    )
    return {"failure", "running"} <= set(map(status_word, status.values)) and (is_of_lives or is_each_once)


def with_life_settings(survey: Survey, mapping: Mapping) -> Mapping:
    """For a mapping whose columns and layout are chosen. What the user has said stays."""
    survey = without_strays(survey)
    if mapping.layout is Layout.RETURNS and mapping.captions("returns") and "running_totals" not in mapping.settled:
        return replace(mapping, running_totals=grows_along_rows(survey, mapping.captions("returns")))
    if mapping.layout is not Layout.LIVES:
        return mapping
    mapping = with_likelier_timing(survey, with_reasons_for_removal(survey, mapping))
    return _with_likelier_codes(survey, mapping) if len(mapping.captions("age")) == 1 else mapping


def with_likelier_timing(survey: Survey, mapping: Mapping) -> Mapping:
    if mapping.layout is not Layout.LIVES or len(mapping.captions("age")) != 1:
        return mapping
    survey, count = without_strays(survey), mapping.captions("count")
    if count and "running_totals" not in mapping.settled and "cumulative" in life_terms(count[0]):
        mapping = replace(mapping, running_totals=not (np.diff(survey[count[0]].numbers) < 0).any())
    if "timing" not in mapping.settled and not mapping.captions("last_good"):
        is_inspection = "inspection" in life_terms(mapping.captions("age")[0])
        is_once = mapping.captions("inspected") or (is_inspection and not count)
        if inspections(survey, mapping).are_of_the_same_units:
            is_once, is_inspection = False, True
        mapping = replace(
            mapping, timing=Timing.BEFORE if is_once else Timing.BETWEEN if is_inspection else Timing.EXACT
        )
    return mapping


def _with_likelier_codes(survey: Survey, mapping: Mapping) -> Mapping:
    """Where the caption leaves 0 and 1 open, the units that share the greatest age are the survivors."""
    values = survey[mapping.captions("type")[0]].values if mapping.captions("type") else []
    if not are_codes(values) or sorted(code_of(own) or 0 for own in values) not in ([0, 1], [1, 2]):
        return mapping
    (usual, is_plain), survivors = read_codes(values, mapping), code_of_survivors(survey, mapping)
    if is_plain or mapping.work_types or mapping.failure_types or usual.get(survivors or "", "running") == "running":
        return mapping
    return replace(mapping, work_types={value: "running" if value == survivors else "failure" for value in values})
