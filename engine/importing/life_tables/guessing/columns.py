"""Evidence for the columns of a life table: two bounds, an entry, a status, and survivors beside the failures."""

import numpy as np

from engine.importing.guessing.headers import caption_evidence, is_unnamed
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking
from engine.importing.life_tables.codes import are_codes, code_of, life_terms, status_word
from engine.importing.life_tables.guessing.ages import age_candidates
from engine.importing.life_tables.guessing.cells import (
    PLAIN_STATUS,
    captioned,
    has_marks,
    holds_ages,
    holds_counts,
    is_numbering,
    status_candidates,
)
from engine.importing.life_tables.guessing.tallies import dwindling_by, inspected_beside_findings
from engine.importing.mapping import COUNTS_BESIDE
from engine.text.names import distinct
from engine.text.words import words_of

Roles = dict[str, Captions]
FOLLOW_UP = 5.05  # the points of a plain "time" beside a status, where an "age" is only a property
_EDGES = frozenset({"lower", "last_good", "entry", "fitted", "right_truncation"})


def life_columns(survey: Survey, given: Roles) -> Roles:
    """The roles that the usual evidence would miss or mistake. `given` are the user's, and are among them."""
    roles = dict(given)

    def free() -> list[Column]:
        return list(survey.columns(caption for own in roles.values() for caption in own))

    def fill(**columns: Column | None) -> None:
        roles.update({role: (own.caption,) for role, own in columns.items() if own and role not in roles})

    statuses = status_candidates(free())
    if not (statuses and statuses[0].points > PLAIN_STATUS) and not given.get("type"):
        fill(**_side_by_side([column for column in free() if holds_ages(column)], survey))
    if roles.keys().isdisjoint(COUNTS_BESIDE) and (statuses := status_candidates(free())):
        fill(type=survey[statuses[0].captions[0]])
    fill(mode=captioned(free(), "subset") or _status_with_modes(survey, roles))
    if {"x", "i"} <= set(survey.table.captions):
        fill(asset=survey["i"])  # SurPyval's repair logs
    ages = [column for column in free() if holds_ages(column)]
    fill(since=captioned(ages, "entry"))
    fill(count=_count([column for column in free() if column in ages]))
    ages = [column for column in free() if column in ages]
    pair = _pair(survey, ages, roles)
    if pair and {"last_good", "fitted"}.isdisjoint(given) and not ("since" in given and "last_good" not in pair):
        fill(**pair)
    if "age" not in roles and (found := life_age_candidates(survey, [c for c in free() if c in ages], roles)):
        fill(age=survey[found[0].captions[0]])
    if roles.get("age") and survey[roles["age"][0]].filled < 1 and not roles.get("last_good"):
        fill(until=captioned([column for column in free() if column in ages], "present"))
    return roles


def _status_with_modes(survey: Survey, roles: Roles) -> Column | None:
    """Such as Seal, Bearing and Suspended, or 0 for a survivor and a number for each cause."""
    if not roles.get("type") or any(caption_evidence("mode", c.caption) > 2 for c in survey.columns(roles["type"])):
        return None
    status = survey[roles["type"][0]]
    if are_codes(status.values):
        has_one_age = sum(bool(life_terms(own) & {"lower", "upper"}) for own in survey.table.captions) == 0
        is_by_cause = has_one_age and {0, 1, 2} <= set(map(code_of, status.values)) and "-1" not in status.values
        return status if is_by_cause else None
    meanings = list(map(status_word, status.values))
    return status if meanings.count("") > 1 and set(meanings) == {"", "running"} else None


def life_age_candidates(survey: Survey, columns: list[Column], roles: Roles) -> list[Candidate]:
    """None in a table that shows no sign of lives, which is left to the usual evidence."""
    others = set(survey.table.captions) - {column.caption for column in columns}
    usual = {each.captions[0]: each.points for each in age_candidates(survey, others, "age")}
    if age_candidates(survey, others, "gap") and max(usual.values(), default=0) < 2.5:
        return []
    candidates, is_life_table = [], any(roles.get(role) for role in ("type", "since", *COUNTS_BESIDE))
    for column in columns:
        terms, points = life_terms(column.caption), usual.get(column.caption, 0.0)
        if has_marks(column) and (terms & {"age", "life", "bound"} or (len(survey.table.captions) <= 3 and not usual)):
            points = 6.0
        elif "life" in terms and terms.isdisjoint(_EDGES):
            points = max(points, 5.1)
        elif is_life_table and words_of(column.caption) in ("time", "t", "duration", "durations", "futime"):
            points = FOLLOW_UP
        elif terms & {"age", "upper"} and terms.isdisjoint(_EDGES) and (is_life_table or len(columns) == 1):
            points = points or 2.4 * column.terms.isdisjoint({"cost", "wait", "repair"} if is_life_table else {"stop"})
        elif is_life_table and len(columns) == 1 and not survey.counts_rows(column):
            points = points or 2.1
        candidates += [Candidate((column.caption,), points)] if points else []
    return ranking(candidates)


def _count(columns: list[Column]) -> Column | None:
    """'Number' by itself is as often the unit's, or something about it."""
    counts = [
        column
        for column in columns
        if holds_counts(column)
        and (terms := life_terms(column.caption)) & {"count"}
        and terms.isdisjoint({"age", "life", "at_risk", "inspected"})
        and column.terms.isdisjoint({"machine", "vehicle", "serial", "order", "line", "model"})
        and not column.terms >= {"part", "number"}
        and caption_evidence("asset", column.caption) < 2
        and not ({"number", "num", "weight", "wt", "w"} & {words_of(column.caption)} and len(columns) > 3)
        and not is_numbering(column)
        and not (words_of(column.caption).endswith(" number") or words_of(column.caption).startswith("weight "))
    ]
    return max(counts, key=lambda own: caption_evidence("count", own.caption), default=None)


def _side_by_side(columns: list[Column], survey: Survey) -> dict[str, Column | None]:
    """Failures and survivors in a column each: their ages, or their numbers beside a column of ages."""
    numbers = [column for column in columns if "count" in life_terms(column.caption)]
    ages = [column for column in columns if column not in numbers]
    four = [captioned(side, term) for side in (ages, numbers) for term in ("failed", "survived")]
    if all(four) and len(set(four)) == 4:
        return dict(zip(("age", "running_age", "count", "running_count"), four, strict=True))
    failed = captioned(columns, "failed", "life", but=frozenset({"survived", "censor", "upper", "last_good"}))
    not_counts = frozenset({"survived", "censor", "life", "age"})
    counted = captioned(columns, "failed", but=not_counts | {"upper"})
    if not counted and captioned(columns, "inspected", "at_risk", "survived", but=frozenset({"age", "last_good"})):
        counted = captioned(columns, "failed", but=not_counts)  # 'Found cracked' is otherwise an age
    survived = captioned([column for column in columns if column is not failed], "survived", "censor")
    others = [column for column in columns if column not in (counted, survived)]
    has_ages = any(has_marks(c) or life_terms(c.caption) & {"age", "life", "upper", "inspection"} for c in others)
    if counted and holds_counts(counted) and has_ages:
        if (at_risk := dwindling_by(counted, columns)) and survived in (None, at_risk):
            return {"count": counted, "at_risk": at_risk}
        if survived and holds_counts(survived) and not _are_opposites(counted, survived):
            return {"count": counted, "running_count": survived}
        if at_risk := captioned(others, "at_risk"):
            return {"count": counted, "at_risk": at_risk}
        inspected = captioned(others, "inspected", but=frozenset({"age", "last_good", "inspection"}))
        if inspected and inspected.is_whole and not survived:
            return {"count": counted, "inspected": inspected}
        return {"count": counted} if np.nanmax(counted.numbers) > 3 and not survived else {}
    if tally := inspected_beside_findings(columns):
        return tally
    if failed and survived and not (survived.is_flag or failed.is_flag) and not is_unnamed(survived.caption):
        # Where a row names its unit, the two ages are of that one unit.
        is_named = any(caption_evidence("asset", c.caption) >= 2 for c in survey.columns())
        is_limit = "censor" in life_terms(survived.caption) and survived.filled == 1 > failed.filled
        return {"age": failed, "until" if is_named or is_limit else "running_age": survived}
    if failed and failed.filled < 1 and not failed.is_flag and (present := captioned(columns, "present")):
        return {"age": failed, "until": present}
    return {}


def _are_opposites(one: Column, other: Column) -> bool:
    return bool((one.numbers + other.numbers == 1).all())


def _pair(survey: Survey, ages: list[Column], roles: Roles) -> dict[str, Column]:
    """Two ages of one row: an interval, an entry and an exit, or the readings at fitting and removal."""
    told = survey[roles["age"][0]] if roles.get("age") else None
    first = captioned(ages, "last_good") or captioned(ages, "lower", "fitted", but=frozenset({"survived", "removed"}))
    rest = [column for column in ages if column is not first]
    second = told or captioned(rest, "upper", "removed", but=frozenset({"survived"}))
    if not first and second and words_of(second.caption).endswith("2"):
        first = next((own for own in rest if words_of(own.caption) == words_of(second.caption).rstrip(" 2")), None)
    if not first:
        return {}
    terms = life_terms(first.caption)
    alone = life_age_candidates(survey, [column for column in rest if column not in (first, second)], roles)
    is_tally = "fitted" in terms and any(map(roles.get, COUNTS_BESIDE))
    if not second and (not alone or not ("last_good" in terms or roles.get("type") or is_tally)):
        return {}
    if (
        second
        and not told
        and alone
        and alone[0].points > 4.5
        and _lies_between(survey[alone[0].captions[0]], first, second)
    ):
        return {}  # a window of observation, with a failure in it
    if words_of(first.caption)[-1:] == "1" and any(words_of(own.caption)[-1:] == "3" for own in rest):
        return {}  # failures across
    if not second and "last_good" not in terms and life_terms(alone[0].captions[0]) & {"life"} and "fitted" in terms:
        return {}
    second = second or survey[alone[0].captions[0]]
    role = _role_of_first(survey, first, second, roles)
    return {role: first, "age": second} if role else {}


def _lies_between(column: Column, first: Column, second: Column) -> bool:
    inside = ~((column.numbers < first.numbers) | (column.numbers > second.numbers))
    return bool(np.mean(inside) > 0.9 or np.allclose(column.numbers, second.numbers - first.numbers))


def _role_of_first(survey: Survey, first: Column, second: Column, roles: Roles) -> str:
    terms = life_terms(first.caption)
    status = survey[roles["type"][0]].values if roles.get("type") else []
    if "fitted" in terms and "removed" in life_terms(second.caption) and not (first.numbers > second.numbers).any():
        return "fitted"  # a blank there is a unit still fitted, and no open interval
    if "last_good" in terms or shows_intervals(first, second, status):
        is_numbered = words_of(first.caption)[-1:] == "1" and not status and first.filled == 1
        return "" if is_numbered and not (first.numbers == second.numbers).any() else "last_good"
    if np.mean(first.numbers <= second.numbers) < 0.8:
        return ""
    if "fitted" in terms:
        has_ends = "removed" in life_terms(second.caption) or status or any(map(roles.get, COUNTS_BESIDE))
        return "fitted" if has_ends else ""
    if "bound" in terms or roles.get("since") or (roles.get("count") and not status):
        return "last_good"
    if status:
        return "last_good" if roles.get("count") and not are_codes(status) else "since"
    names = [c for c in survey.columns() if caption_evidence("asset", c.caption) >= 2]
    is_repeated = any(len(distinct(column.codes)[1]) < len(column.codes) for column in names)
    return "" if is_repeated or words_of(first.caption)[-1:] == "1" else "last_good"


def shows_intervals(first: Column, second: Column, status: list[str]) -> bool:
    """By an open end, or by a status that says so."""
    if {"before", "between"} & set(map(status_word, status)) or (are_codes(status) and "3" in status):
        return True
    return bool(np.isnan(second.numbers).any() or (np.isnan(first.numbers).any() and not status))
