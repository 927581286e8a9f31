"""Applies the choices of an earlier import to a newer export, which may differ a little."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader, DecimalMarkError
from engine.importing.cells.dates import DateOrderError
from engine.importing.cells.values import read_text
from engine.importing.files.grid import Grid
from engine.importing.guessing.guess import guess_mapping
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.guessing.survey import Survey
from engine.importing.life_tables.guessing.charts import months_across
from engine.importing.mapping import ROLE_LABELS, Layout, Mapping
from engine.importing.source import Source
from engine.importing.table import SourceTable, make_table, rewordings
from engine.progress import SILENT, Progress
from engine.report import phrases
from engine.text.names import fold


def same_sheets(source: Source, table: SourceTable, grids: Sequence[Grid], progress: Progress) -> tuple[Grid, ...]:
    """Those that were read before, and any new ones like them, such as next month's."""
    read, passed_over = {fold(grid.name) for grid in source.grids}, set(map(fold, source.passed_over))

    def fits(grid: Grid) -> bool:
        with suppress(InputError):
            head = make_table([replace(grid, cells=grid.cells[:200])], source.header_row)
            times = source.mapping.captions("start") or source.mapping.captions("age")
            return bool(_spelling(table, head, (times or source.mapping.captions("count"))[0]))
        return False

    fitting = list(filter(fits, grids))
    known = [grid for grid in fitting if fold(grid.name) in read]
    if known and len(known) <= sum(fold(grid.name) in passed_over for grid in fitting):
        # It was picked from among its like, so a new one is wanted only if its name says that it goes on from it.
        stems = set(map(_stem, read)) - set(map(_stem, passed_over))
        return tuple(grid for grid in fitting if grid in known or _stem(fold(grid.name)) in stems)
    wanted = [grid for grid in fitting if grid in known or fold(grid.name) not in passed_over]
    chosen = choose_sheets(wanted or fitting or grids, progress).chosen
    if known and set(known).isdisjoint(chosen):
        return tuple(known)
    return tuple(grid for grid in grids if grid in known or grid in chosen)


def _stem(name: str) -> str:
    return name.rstrip("0123456789 -_()")


def same_mapping(mapping: Mapping, before: SourceTable, survey: Survey, *, only_spelling: bool = False) -> Mapping:
    """In the newer table's spelling, and with what only the newer table shows."""
    table = survey.whole
    if mapping.layout is Layout.RETURNS and (months := months_across(survey)):
        mapping = replace(mapping, columns=mapping.columns | {"returns": months})  # each month adds a column
    needed = (*mapping.excluded, *(caption for captions in mapping.columns.values() for caption in captions))
    spelled = {caption: _spelling(before, table, caption) for caption in needed}
    if lacking := [caption for caption, own in spelled.items() if not own]:
        raise InputError(
            f"The newer export has no column {phrases.listing(map(repr, lacking))}, which the project reads. Export "
            "it with the same columns, or import it as a new log."
        )
    newer = replace(
        mapping,
        columns={role: tuple(map(spelled.__getitem__, captions)) for role, captions in mapping.columns.items()},
        excluded={spelled[caption]: values for caption, values in mapping.excluded.items()},
    )
    newer = _with_conventions(newer, table, ColumnReader(before, mapping, SILENT))
    return newer if only_spelling else _with_what_is_new(newer, before, survey)


def _spelling(before: SourceTable, table: SourceTable, caption: str) -> str:
    reworded = {old: new for new, old in rewordings(table.captions, before.captions).items()}
    return table.spelled(caption) or reworded.get(before.spelled(caption), "")


def _with_conventions(mapping: Mapping, table: SourceTable, before: ColumnReader) -> Mapping:
    """A short export may not settle the order of day and month, or the decimal mark. The earlier one did."""
    if mapping.layout is Layout.RETURNS:
        return mapping
    reader = ColumnReader(table, mapping, SILENT)
    try:
        _ = reader.date_order
    except DateOrderError:
        if before.has_text_dates:
            mapping = replace(mapping, date_order=before.date_order)
    for role in ("age", "downtime", "cost"):
        for caption, earlier in zip(reader.captions(role), before.captions(role), strict=False):
            try:
                reader.decimal_mark(caption)
            except DecimalMarkError:
                mapping = replace(mapping, decimal_mark=before.decimal_mark(earlier))
    return mapping


def _with_what_is_new(mapping: Mapping, before: SourceTable, survey: Survey) -> Mapping:
    """A column that was still empty, and a status such as Cancelled that had not yet occurred, were never declined."""

    def values_before(caption: str) -> set[str]:
        own = before.spelled(caption)
        return {fold(read_text(cell)) for cell in before.distinct(own)[1][:5000]} if own else {""}

    given = {role: mapping.captions(role) for role in ROLE_LABELS if mapping.captions(role) or role in mapping.settled}
    guessed = guess_mapping(survey, replace(mapping, columns=given, excluded={}), mapping.layout).mapping
    adopted = {
        role: captions
        for role, captions in guessed.columns.items()
        if role not in given and len(values_before(captions[0])) <= 1 and not mapping.as_version_1
    }
    excluded = dict(mapping.excluded)
    for caption, values in guessed.excluded.items():
        seen = values_before(caption)
        if unseen := [value for value in values if fold(value) not in seen]:
            excluded[caption] = tuple(dict.fromkeys((*excluded.get(caption, ()), *unseen)))
    return replace(mapping, columns=mapping.columns | adopted, excluded=excluded)
