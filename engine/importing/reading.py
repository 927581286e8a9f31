"""Tells the user how a log was read: its columns, its totals, and the questions that are still open."""

from dataclasses import dataclass

from engine.arrays import Bools
from engine.importing.files.grid import Grid
from engine.importing.mapping import Mapping, QuestionTopic, Role, role_label
from engine.importing.totals import ImportTotals, import_totals
from engine.log.dataset import Dataset, EventKind
from engine.log.lives import entry_ages_of, last_seen_working
from engine.text import phrases

_MAX_HEADER_LENGTH = 45  # characters
_MAX_LISTED_FIELDS = 8


@dataclass(frozen=True, eq=False)
class Answer:
    """One answer to a question about an import. It gives either another mapping, or other sheets to read."""

    label: str
    mapping: Mapping | None = None
    sheets: tuple[Grid, ...] | None = None


@dataclass(frozen=True, eq=False)
class ImportQuestion:
    """A question that the file cannot settle. The first answer is the reading that is in use."""

    role: Role | QuestionTopic  # what the question is about
    text: str
    flag: str  # the flag that answers it on the command line
    answers: tuple[Answer, ...] = ()
    # It asks only which column fills the role, or which rows are breakdowns. The dialog always shows those choices.
    is_about_choices: bool = False


def quote_headers(headers: tuple[str, ...]) -> str:
    """Return the headers as they stand in a sentence: 'Date' + 'Time'."""
    return " + ".join(f"'{phrases.shortened(header, _MAX_HEADER_LENGTH)}'" for header in headers)


def describe_columns(mapping: Mapping) -> list[tuple[str, str]]:
    """Return a label and a text for each role that is filled, and then for the production line and the fields."""
    lines = [(role_label(role, mapping), _columns_of_role(role, mapping)) for role in Role if mapping.headers(role)]
    if mapping.one_line:
        lines.append(("Line", "all machines form one"))
    elif mapping.line:
        lines.append(("Line", " + ".join(mapping.line)))
    if mapping.fields:
        lines.append(("Fields", phrases.listing(mapping.fields, _MAX_LISTED_FIELDS)))
    return lines


def _columns_of_role(role: Role, mapping: Mapping) -> str:
    """Return the headers of a role as one text. Of the many months of returns, only the first and last are named."""
    headers = mapping.headers(role)
    if role == Role.RETURNS:
        return f"{headers[0]} to {headers[-1]}"
    text = " + ".join(headers)
    if role == Role.DOWNTIME and mapping.downtime_unit:
        text += f" ({mapping.downtime_unit})"
    return text


def describe_totals(dataset: Dataset) -> list[tuple[str, str]]:
    """Return a label and a text for each total by which the user can check an import.

    A total that the log does not have is left out.
    """
    is_failure = dataset.usable & dataset.is_failure
    totals = import_totals(dataset)
    sums = totals.sums
    lines = _unit_totals(dataset) if dataset.lives else [("Failures", f"{sums.failures:,.0f}")]
    if dataset.coding:
        lines.append(("Read as", dataset.coding))
    lines += _other_row_totals(totals, dataset.lives)
    if not dataset.lives:
        lines.append(("Assets", f"{totals.assets:,}"))
    is_in_range = dataset.usable & (dataset.events["count"] > 0) if dataset.lives else is_failure
    if is_in_range.any():
        lines.append(("Period" if dataset.dated else "Ages", _time_range(dataset, is_in_range)))
    if sums.downtime:
        lines.append(("Downtime", f"{phrases.number(sums.downtime)} hours"))
    if sums.cost:
        lines.append(("Cost", phrases.number(sums.cost)))
    return lines


def _unit_totals(dataset: Dataset) -> list[tuple[str, str]]:
    """Return the numbers of units in life data: by how their lives ended, and by how they were observed."""

    def unit_count(rows: Bools) -> float:
        return float(dataset.events["count"][rows & dataset.usable].sum())

    is_running = dataset.events["kind"] == EventKind.RUNNING.value
    text = f"{unit_count(dataset.is_failure):,.0f} failed, {unit_count(is_running):,.0f} still running"
    if taken_out := unit_count(~is_running & ~dataset.is_failure):
        text += f", {taken_out:,.0f} taken out unfailed"
    lines = [("Units", text)]
    if interval_censored := unit_count(last_seen_working(dataset) >= 0):
        lines.append(("Found at an inspection", f"{interval_censored:,.0f}"))
    if left_truncated := unit_count(entry_ages_of(dataset) > 0):
        lines.append(("Entered late", f"{left_truncated:,.0f}"))
    return lines


def _other_row_totals(totals: ImportTotals, is_life_data: bool) -> list[tuple[str, str]]:
    """Return the numbers of rows that do not count as failures, by the reason."""
    rows_by_label = {
        "Other work": 0 if is_life_data else totals.planned_rows,
        "Left out": totals.left_out_rows,
        "Unreadable": totals.unreadable_rows,
    }
    return [(label, phrases.counted(rows, "row")) for label, rows in rows_by_label.items() if rows]


def _time_range(dataset: Dataset, rows: Bools) -> str:
    """Return the first and the last date or age of these rows, or only one if they read the same."""
    times = dataset.events["time"][rows]
    first = dataset.show_time(times.min())
    last = dataset.show_time(times.max())
    return first if first == last else f"{first} to {last}"
