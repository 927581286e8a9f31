"""Evidence for the column that tells breakdowns from other work, and for rows that are planned or cancelled."""

from collections import defaultdict

import numpy as np

from engine.arrays import Bools
from engine.importing.conversion.work_types import FAILURE_TOPICS, plain_meaning
from engine.importing.conversion.work_words import is_cancelled, is_site_code, work_topic
from engine.importing.guessing.headers import KNOWN, caption_evidence, is_known
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking
from engine.text.names import plain_letters
from engine.text.words import word_set, words_of

_MOST_TYPES, _MOST_REASONS = 40, 400
_PLANNED = ("preventive", "upkeep")


def type_candidates(survey: Survey, taken: set[str], start: Captions) -> list[Candidate]:
    candidates = []
    for column in survey.columns(taken):
        if column.is_flag:
            points = _flag_points(column)
        elif column.is_label and not column.is_free_text and len(column.values) <= _MOST_REASONS:
            points = _type_points(survey, column, start)
        else:
            continue
        candidates.append(Candidate((column.caption,), points))
    return ranking(candidates)


def topic_shares(column: Column) -> dict[str, float]:
    """The share of all rows that speak of each topic."""
    shares: dict[str, float] = defaultdict(float)
    for value, count in column.commonest:
        shares[work_topic(value)] += count / len(column.cells)
    return shares


def planned_sign(survey: Survey, rows: Bools, start: Captions, asset: Captions = (), text: Captions = ()) -> str:
    """Why these rows of the sample look like planned work, as a clause, or ""."""
    if rows.sum() < 8:
        return ""
    if text and planned_share(survey[text[0]], rows) >= 0.4:
        return "its descriptions speak of planned work"
    days = np.floor(survey.moments(start))
    if _in_batches(days[rows]) >= 0.6 and (rows.all() or _in_batches(days[~rows]) < 0.3):
        return "it comes in batches"
    if asset and survey.size == len(survey.table) and _is_regular(days[rows], survey[asset[0]].codes[rows]):
        return "it comes at regular intervals"
    return ""


def planned_share(text: Column, rows: Bools) -> float:
    codes = text.codes[rows & (text.codes >= 0)][:300]
    return float(np.mean([work_topic(text.values[code]) in _PLANNED for code in codes] or [False]))


def cancelled_orders(survey: Survey, taken: set[str]) -> dict[str, tuple[str, ...]]:
    excluded = {}
    for column in survey.columns(taken):
        if ("status" in column.terms or caption_evidence("status", column.caption) > 2) and column.words < 12:
            cells = survey.whole.distinct(column.caption)[1][:500]
            if values := tuple(sorted({" ".join(c.split()) for c in cells if isinstance(c, str) and is_cancelled(c)})):
                excluded[column.caption] = values
    return excluded


def _flag_points(column: Column) -> float:
    """A yes or no says something only under a caption that asks whether it was a breakdown, or planned."""
    topic, others = work_topic(column.caption), column.terms - {"failure", "stop", "status", "text", "work", "kind"}
    asks = "failure" in column.terms or topic in ("corrective", "unplanned", "preventive")
    if not asks or others - {"planned", "unplanned", "repair"} or len(column.caption.split()) > 3:
        return 0.0
    says_yes = column.share(plain_letters(value) in word_set("yes") for value, _ in column.commonest) * column.filled
    if says_yes in (0, 1):
        return 0.0
    is_plain = ("failure" in column.terms and topic == "corrective") or topic == "unplanned"
    return 5.0 if is_plain or (topic == "preventive" and len(words_of(column.caption).split()) == 1) else 2.2


def _type_points(survey: Survey, column: Column, start: Captions) -> float:
    shares, caption = topic_shares(column), caption_evidence("type", column.caption)
    failures = sum(shares[topic] for topic in FAILURE_TOPICS)
    plainly_other = shares["preventive"] + shares["idle"]
    vaguely_other = shares["upkeep"] + shares["outside"] + shares["maintenance"] * (failures > 0)
    # Under "Failure mode", lubrication and operator are causes. Only plain words show that other stops are mixed in.
    names_faults = "failure" in column.terms or "mode" in column.terms or "part" in column.terms
    is_cause = names_faults or (caption_evidence("mode", column.caption) >= KNOWN - 0.4 and "cause" in column.terms)
    others = plainly_other + vaguely_other * (not is_cause or plainly_other > 0 or vaguely_other > 0.4)
    classes = shares["corrective"] + shares["unplanned"] + shares["preventive"] + shares["upkeep"] * (not is_cause)
    if any(plain_meaning(value) in ("start", "running") for value, _ in column.commonest[:6]) and shares["corrective"]:
        others, classes = others + 0.2, classes + 0.2  # the rows that end an observation
    if others and failures:
        points = 1.2 + 2 * (failures + others) + 5 * classes**2 + min(10 * others, 1) - 2 * (1 - column.filled)
        points += 2 * (len(column.values) <= 4 and failures + others > 0.98 and shares["corrective"] > 0)
        points -= 2.5 * (
            column.words > 1.3 and not column.terms.isdisjoint({"text", "action"}) and "kind" not in column.terms
        )
    elif others and shares[""]:
        points = 3 * min(plainly_other + 0.5 * vaguely_other, 0.6)
    else:
        points = 1.5 * (vaguely_other > 0.1 and failures > 0) - 2 * (1 - column.filled)
    if column.terms == {"status"} and failures < 0.1 and not shares["preventive"]:
        points -= 3  # 'Ready' or 'Under repair' is how each job stands today
    if len(column.values) > _MOST_TYPES:
        points -= 1 if others else 5
    if "kind" not in column.terms and not is_known(column.caption):
        caption = min(caption, 2 if len(column.values) <= 12 and column.terms <= {"work", "order"} else 1)
    points -= 3 * (column.words > 6) + 2 * (column.kinds.numbers > 0.9 and caption < 3)
    coded = column.share(is_site_code(value) or (len(value) <= 4 and value.isupper()) for value, _ in column.commonest)
    if coded > 0.8 and 2 <= len(column.values) <= 12 and not (others and failures) and caption >= 0:
        signs = [planned_sign(survey, column.codes == code, start) for code in range(len(column.values))]
        points += 1.5 * any(signs) + 0.7 * (caption >= 1.5)
    return points + (caption if others or len(column.values) <= _MOST_TYPES else 0) - 0.8 * names_faults


def _in_batches(days: np.ndarray) -> float:
    """The share of rows on days that have far more of them than chance gives."""
    days = days[~np.isnan(days)]
    if not len(days):
        return 0.0
    counts = np.unique(days, return_counts=True)[1]
    usual = len(days) / max(np.ptp(days) + 1, 14)
    return float(counts[counts >= 4 + 4 * usual].sum() / len(days))


def _is_regular(days: np.ndarray, asset: np.ndarray) -> bool:
    order = np.lexsort((days, asset))
    gaps, owner = np.diff(days[order]), asset[order]
    kept = (np.diff(owner) == 0) & (gaps > 0)
    gaps, owner = gaps[kept], owner[1:][kept]
    following = (np.diff(owner) == 0) & (gaps[1:] >= 5)
    alike = np.abs(np.diff(gaps))[following] <= 0.15 * gaps[1:][following]
    return len(alike) >= 6 and alike.mean() >= 0.6
