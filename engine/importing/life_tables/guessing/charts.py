"""Evidence for two life tables that have dates: a chart of returns, and a list of fittings and removals."""

import numpy as np

from engine.importing.cells.kinds import kinds_in
from engine.importing.guessing.headers import caption_evidence
from engine.importing.guessing.survey import Captions, Column, Survey
from engine.importing.life_tables.codes import life_terms, status_word
from engine.importing.life_tables.guessing.cells import holds_counts, status_candidates
from engine.importing.life_tables.guessing.columns import Roles
from engine.importing.life_tables.periods import are_in_step, read_periods
from engine.importing.life_tables.removals import says_in_service


def chart_of_returns(survey: Survey, *, is_told: bool = False) -> Roles:
    """Columns of counts under months that follow one another, after the number shipped."""
    if not (returns := months_across(survey)):
        return {}
    before = [column for column in survey.columns() if survey.order[column.caption] < survey.order[returns[0]]]
    counts = np.column_stack([survey[caption].numbers for caption in returns])
    totals = np.nansum(counts, axis=1)
    lots = [
        c
        for c in before
        if (c.is_whole and "total" not in c.terms - {"quantity"}) or "shipped" in life_terms(c.caption)
    ]
    lots = [
        column
        for column in lots
        if column.is_whole and np.mean(column.numbers >= np.nanmax(np.nan_to_num(counts), axis=1)) > 0.7
    ]
    shipped = max(lots, key=lambda c: ("shipped" in life_terms(c.caption), survey.order[c.caption]), default=None)
    if not shipped:
        return {}
    sent = [
        c for c in before if c is not shipped and np.mean(~np.isnan(read_periods(c.cells[:300].tolist()).times)) > 0.6
    ]
    sent = [column for column in sent if caption_evidence("asset", column.caption) < 2]
    is_named = "shipped" in life_terms(shipped.caption)
    is_triangle = bool(sent) and bool(np.isnan(counts).any()) and bool((shipped.numbers > totals).any())
    is_triangle &= (
        read_periods(returns).is_calendar and bool(sent) and read_periods(sent[0].cells[:300].tolist()).is_calendar
    )
    has_assets = any(caption_evidence("asset", c.caption) >= 3 for c in before if c is not shipped)
    if not (is_told or is_triangle or (is_named and (sent or not has_assets))):
        return {}
    return {"count": (shipped.caption,), "returns": returns} | ({"start": (sent[0].caption,)} if sent else {})


def months_across(survey: Survey) -> Captions:
    captions = [caption for caption in survey.table.captions[1:] if any(map(str.isdigit, caption)) or len(caption) < 10]
    for size in (len(captions), len(captions) - 1, len(captions) - 2):
        times = read_periods(captions[-size:]).times if size >= 2 else np.zeros(0)
        named = tuple(caption for caption, time in zip(captions[-size:], times, strict=False) if not np.isnan(time))
        if are_in_step(times[~np.isnan(times)]):
            return named if all(holds_counts(survey[own]) for own in named) else ()
    return ()


def grows_along_rows(survey: Survey, returns: Captions) -> bool:
    """As totals to date do, and counts by month seldom would."""
    steps = np.diff(np.column_stack([survey[caption].numbers for caption in returns]), axis=1)
    return bool(not (steps < 0).any() and (steps > 0).sum() >= 8)


def fittings_and_removals(survey: Survey, *, is_told: bool = False) -> Roles:
    """Only with survivors among them. Where all have failed, it is as well a dated log of failures."""
    named = [column for column in survey.columns() if life_terms(column.caption) or column.terms & {"installed", "end"}]
    dates = [column for column in named if column.kinds.written_dates or _has_dates_and_survivors(column)]

    def dated(is_wanted: set[str], term: str = "") -> Column | None:
        found = next((c for c in dates if life_terms(c.caption) & is_wanted or term in c.terms), None)
        dates[:] = [column for column in dates if column is not found]
        return found

    last_good, since = dated({"last_good"}), dated({"entry"})
    fitted = dated({"fitted"}) or next((c for c in dates if caption_evidence("since", c.caption) > 2), None)
    dates[:] = [column for column in dates if column is not fitted]
    until = dated({"present"}) or next((c for c in dates if caption_evidence("until", c.caption) > 4.8), None)
    ended = dated({"removed", "failed"}) or dated({"upper"}, "end")
    if not fitted or not ended:
        return {}
    statuses = status_candidates(
        [c for c in survey.columns() if c not in (fitted, ended) and not c.kinds.written_dates]
    )
    status = survey[statuses[0].captions[0]] if statuses else None
    names = [c for c in survey.columns() if caption_evidence("asset", c.caption) >= 2 and c.is_label]
    is_each_once = all(len(c.values) == c.rows for c in names) or "removed" in life_terms(ended.caption)
    is_each_once |= any(len(c.values) == c.rows for c in names)
    has_survivors = ended.filled < fitted.filled or (
        status and (status.is_flag or "running" in map(status_word, status.values))
    )
    if not is_told and not (is_each_once and (has_survivors or _has_dates_and_survivors(ended))):
        return {}
    columns = {"start": fitted, "end": ended, "type": status, "since": since, "last_good": last_good}
    columns["until"] = until if until is not ended else None
    return {role: (own.caption,) if own else () for role, own in columns.items()}


def _has_dates_and_survivors(column: Column) -> bool:
    if "removed" not in life_terms(column.caption):
        return False
    in_service = np.array([*map(says_in_service, column.values), False])[column.codes]
    return bool(in_service.any() and not in_service.all() and kinds_in(column.cells[~in_service]).written_dates)
