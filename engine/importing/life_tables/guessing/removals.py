"""Finds the column that says why each unit was taken out, since not every removal is a failure."""

from dataclasses import replace

from engine.importing.guessing.headers import caption_evidence
from engine.importing.guessing.survey import Column, Survey
from engine.importing.life_tables.codes import are_codes, life_terms, status_word
from engine.importing.life_tables.removals import asks_whether_planned, removal_verdict
from engine.importing.mapping import Mapping

_MOST_REASONS = 40


def with_reasons_for_removal(survey: Survey, mapping: Mapping) -> Mapping:
    """The reasons decide which units failed, and are the modes of those."""
    is_said = "type" in mapping.settled and bool(mapping.captions("type") or not mapping.failure_types)
    taken = (
        own for role, each in mapping.columns.items() if role not in ("type", "mode", "description") for own in each
    )
    status = survey[mapping.captions("type")[0]] if mapping.captions("type") else None
    found = [column for column in survey.columns(taken) if _gives_reasons(column, mapping)]
    found = [column for column in found if not is_said or (column.caption,) == mapping.captions("type")]
    reasons = max(found, key=lambda own: ("reason" in life_terms(own.caption), own.caption), default=None)
    if not reasons or (status and status.caption != reasons.caption and _says_more(status, reasons, mapping)):
        return mapping
    columns = mapping.columns | {"type": (reasons.caption,)}
    modes = [own for own in reasons.values if not status_word(own) and removal_verdict(own).meaning == "failure"]
    if (
        len(modes) > 1
        and not reasons.is_flag
        and "mode" not in mapping.settled
        and (reasons.caption,) != mapping.captions("description")
    ):
        columns.setdefault("mode", (reasons.caption,))
    return replace(mapping, columns=columns)


def _gives_reasons(column: Column, mapping: Mapping) -> bool:
    is_mode, terms = (column.caption,) == mapping.captions("mode"), life_terms(column.caption)
    if asks_whether_planned(column.caption, column.values):
        return True
    if not column.values or column.kinds.numbers > 0.5 or column.kinds.written_dates or are_codes(column.values):
        return False
    if terms >= {"reason", "removed"}:
        return True
    is_named = is_mode or "reason" in terms or caption_evidence("mode", column.caption) > 2
    if not is_named and len(column.values) > _MOST_REASONS:
        return False
    verdicts = [removal_verdict(value) for value, _ in column.commonest if len(value) > 1]
    plain = {own.meaning for own in verdicts if own.is_sure}
    return any(own.meaning == "preventive" for own in verdicts) if is_named else plain >= {"failure", "preventive"}


def _says_more(status: Column, reasons: Column, mapping: Mapping) -> bool:
    """'Failed' does, and a mere 'Removed' only where the reason is missing."""
    meanings = list(map(status_word, status.values))
    if are_codes(status.values) or {"failure", "before", "between"} & set(meanings):
        return True
    unexplained = {meanings[code] for code in status.codes[reasons.codes < 0] if code >= 0}
    return not mapping.captions("end") and bool(unexplained - {"running"})
