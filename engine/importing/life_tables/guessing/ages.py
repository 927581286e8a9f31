"""Evidence for logs that count ages and not dates: lives, gaps, and a row of failures per machine."""

import re
from itertools import groupby

from engine.importing.conversion.work_types import UNKNOWN, plain_meaning
from engine.importing.conversion.work_words import work_topic
from engine.importing.guessing.headers import caption_evidence, is_unnamed
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking
from engine.text.names import plain_letters

_NUMBERED = re.compile(r"(\D*?)\s*\d+(?:st|nd|rd|th)?\s*(\D*)")
_RIVALS = ("gap", "age", "until", "since", "hours_per_week", "count", "downtime", "cost", "asset")


def failure_times_across(survey: Survey) -> Captions:
    """Neighbouring columns such as 'Failure 1', 'Failure 2', or one caption followed by none."""

    def stem(column: Column) -> tuple[str, ...] | None:
        match = _NUMBERED.fullmatch(plain_letters(column.caption))
        if column.filled and max(column.kinds.quantities, column.kinds.dates) < 0.8:
            return None
        other_role = "cost" in column.terms or caption_evidence("downtime", column.caption) > 3.4
        return ("",) if is_unnamed(column.caption) else match.groups() if match and not other_role else None

    columns = list(survey.columns())
    for key, group in groupby(columns, stem):
        run = list(group)
        position = columns.index(run[0])
        if key == ("",):
            if position < 2 or columns[position - 1].kinds.numbers <= 0.8:
                continue
            run.insert(0, columns[position - 1])
        has_own_time = any(c.kinds.written_dates and "installed" not in c.terms for c in columns if c not in run)
        is_alike = len({column.kinds.written_dates for column in run if column.filled}) == 1
        if key and len(run) >= 2 and run[0].filled >= run[1].filled > 0.25 and is_alike and not has_own_time:
            return tuple(column.caption for column in run)
    return ()


def age_candidates(survey: Survey, taken: set[str], role: str) -> list[Candidate]:
    """For `role`, which is age, gap, since or until."""
    suited = [c for c in survey.columns(taken) if c.kinds.quantities > 0.5 and not c.kinds.written_dates]
    candidates = [
        Candidate((column.caption,), points * (0.4 + 0.6 * min(2 * column.filled, 1)))
        for column in suited
        if (points := caption_evidence(role, column.caption)) > 2
        and max(_RIVALS, key=lambda rival: caption_evidence(rival, column.caption)) == role
    ]
    if role == "age" and not candidates and len(survey.table.captions) <= 4:
        unclaimed = [c for c in suited if all(caption_evidence(rival, c.caption) < 1.5 for rival in _RIVALS)]
        if len(numbers := [column for column in unclaimed if column.kinds.numbers > 0.8]) == 1:
            candidates.append(Candidate((numbers[0].caption,), 2.1))
    return ranking(candidates)


def status_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Columns that say whether a row is a failure, preventive work or a survivor."""
    candidates = []
    for column in survey.columns(taken):
        if not column.is_label or len(column.values) > 40:
            continue
        meanings = [plain_meaning(value) for value in column.values]
        names_events = len(meanings) <= 12 and sum(own != UNKNOWN for own in meanings) >= len(meanings) / 2
        kinds_of_work = {*meanings, *map(work_topic, column.values)}
        points = caption_evidence("type", column.caption)
        if column.is_flag:
            points = max(points, caption_evidence("censored", column.caption) - 0.1)
        if column.is_flag or names_events:
            status = caption_evidence("status", column.caption)
            points = max(points, status - 0.2 if status > 4 or "failure" in meanings else 0)
        has_both = not kinds_of_work.isdisjoint({"failure", "corrective"}) and kinds_of_work & {"preventive", "running"}
        if has_both and not column.is_flag and caption_evidence("mode", column.caption) < 4:
            points = max(points, 3.0)
        candidates.append(Candidate((column.caption,), points))
    return ranking(candidates)
