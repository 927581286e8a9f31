"""Words an effect in two short sentences: how the log is read, and what hangs on that."""

from collections.abc import Sequence

from engine.importing.effects.effect import Total
from engine.importing.files.grid import Grid
from engine.importing.guessing.questions.unsure_types import WorkType
from engine.importing.mapping import Mapping, Merge, Role
from engine.importing.reading import quote_headers
from engine.text import phrases

_MOST_NAMES = 4
_MOST_SHEET_NAMES = 2
_MAX_NAME_LENGTH = 24  # characters


def about_work_types(types: Sequence[WorkType], total: Total, now: float, otherwise: float) -> str:
    """Return the text on some unsure work types. Either all of them are counted as breakdowns, or none is."""
    row_count = sum(work_type.rows for work_type in types)
    names = [phrases.shortened(work_type.value, _MAX_NAME_LENGTH) or "(blank)" for work_type in types]
    which = "with no type" if len(types) == 1 and not types[0].value else f"of type {_listed(names)}"
    rows = f"{phrases.counted(row_count, 'row')} {which} {'is' if row_count == 1 else 'are'}"
    if types[0].meaning == "failure":
        share = f"{phrases.percent((now - otherwise) / now)} of the" if otherwise else "all the"
        return f"{rows} counted as breakdowns. They make up {share} {total}."
    return f"{rows} not counted as breakdowns. Otherwise {_outcome(total, now, otherwise)}."


def about_sheets(sheets: Sequence[Grid], others: Sequence[Grid]) -> str:
    """Return the text on sheets that could be read beside those in use, or in their place."""
    unread = [grid for grid in others if grid not in sheets]
    read_names = _named(sheets)
    unread_names = _named(unread)
    rows = phrases.roughly(sum(len(grid.cells) for grid in unread))
    return f"The log is read from {read_names}. About {rows} rows in {unread_names} are not read."


def about_mapping(mapping: Mapping, other: Mapping, total: Total, now: float, otherwise: float) -> str:
    """Return the text on the part in which another mapping differs from the one in use."""
    reading, condition = _difference(mapping, other)
    return f"{reading}. {condition}, {_outcome(total, now, otherwise)}."


def _difference(mapping: Mapping, other: Mapping) -> tuple[str, str]:
    """Return a sentence on the reading in use, and the opening of a sentence on the other one."""

    def differs(role: Role) -> bool:
        return mapping.headers(role) != other.headers(role)

    def about_column(role: Role, if_filled: str, if_empty: str) -> tuple[str, str]:
        reading = if_filled.format(quote_headers(mapping.headers(role))) if mapping.headers(role) else if_empty
        return reading, f"With {quote_headers(other.headers(role))}" if other.headers(role) else "Without it"

    if other.merge is not mapping.merge:
        return _about_merging(mapping, other)
    if other.needs_downtime != mapping.needs_downtime and not differs(Role.DOWNTIME):
        verb = "are not" if mapping.needs_downtime else "are"
        return f"Rows with no downtime {verb} counted as breakdowns", "Otherwise"
    if filters := [header for header in other.excluded if header not in mapping.excluded]:
        values = _listed(other.excluded[filters[0]])
        return f"Rows in which {quote_headers((filters[0],))} is {values} are counted", "Without them"
    if other.described_work != mapping.described_work:
        return "Every row is counted as a breakdown", "Going by the descriptions"
    if other.headers(Role.TYPE) and differs(Role.TYPE):
        return about_column(Role.TYPE, "{} decides which rows are breakdowns", "Every row is counted as a breakdown")
    if other.headers(Role.ASSET) and differs(Role.ASSET):
        return about_column(Role.ASSET, "{} is taken for the machine", "All failures are put on one machine")
    if differs(Role.DOWNTIME) or differs(Role.END) or other.downtime_unit != mapping.downtime_unit:
        return _about_downtime(mapping, other)
    if differs(Role.COST):
        return about_column(Role.COST, "{} is taken for the cost", "No cost is read")
    if differs(Role.COUNT):
        return about_column(Role.COUNT, "{} is taken for the number of failures", "Each row is one failure")
    return "It is not confirmed which rows are breakdowns", "With another answer"


def _about_merging(mapping: Mapping, other: Mapping) -> tuple[str, str]:
    if other.merge is Merge.ORDER:
        return "Each row of a work order is counted as a failure", "With one for each order"
    if mapping.merge is Merge.NONE:
        return "Rows that repeat an earlier one are counted", "Without them"
    return "Rows that repeat an earlier one are left out", "With them"


def _about_downtime(mapping: Mapping, other: Mapping) -> tuple[str, str]:
    downtime = mapping.headers(Role.DOWNTIME)
    if downtime and downtime == other.headers(Role.DOWNTIME):
        if other.downtime_unit != mapping.downtime_unit:
            unit = mapping.downtime_unit or "hours"
            return f"{quote_headers(downtime)} is read as {unit}", f"In {other.downtime_unit or 'hours'}"
        return f"Where {quote_headers(downtime)} is blank or 0, {_until_end(mapping)} is counted", "Without that"
    source = _source_of_downtime(mapping)
    other_source = _source_of_downtime(other)
    reading = f"The downtime is taken from {source}" if source else "No downtime is read"
    return reading, f"With {other_source}" if other_source else "If the machines were not down then"


def _source_of_downtime(mapping: Mapping) -> str:
    if downtime := mapping.headers(Role.DOWNTIME):
        return quote_headers(downtime)
    return _until_end(mapping) if mapping.headers(Role.END) else ""


def _until_end(mapping: Mapping) -> str:
    return f"the time until {quote_headers(mapping.headers(Role.END)[:1])}"


def _outcome(total: Total, now: float, otherwise: float) -> str:
    """Return a clause such as 'there would be 4 machines, not 57'. A sum is rounded, as it may come from a sample."""
    if total is Total.MACHINES:
        return f"there would be {phrases.counted(otherwise, 'machine')}, not {now:,.0f}"
    present = f"{phrases.number(now)} hours" if total is Total.DOWNTIME else phrases.number(now)
    if not otherwise:
        return f"there would be no {total}, instead of {present}"
    if total is Total.FAILURES:
        return f"there would be about {phrases.roughly(otherwise)} failures, not {present}"
    rounded = phrases.number(float(f"{otherwise:.2g}"))
    other = f"{rounded} hours" if total is Total.DOWNTIME else rounded
    return f"the {total} would be about {other}" + (f", not {phrases.number(now)}" if now else "")


def _named(sheets: Sequence[Grid]) -> str:
    names = phrases.listing([grid.name for grid in sheets], _MOST_SHEET_NAMES)
    return f"the sheet {names}" if len(sheets) == 1 else f"the sheets {names}"


def _listed(names: Sequence[str]) -> str:
    return phrases.listing(names, _MOST_NAMES)
