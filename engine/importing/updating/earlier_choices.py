"""Applies the choices of an earlier import to a newer export, which may differ a little."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader, DecimalMarkError
from engine.importing.cells.dates import DateOrderError
from engine.importing.cells.values import read_text
from engine.importing.files.grid import Grid
from engine.importing.guessing.filling.whole_table import guess_mapping
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.guessing.survey import Survey
from engine.importing.life_tables.guessing.returns import return_month_headers
from engine.importing.mapping import Layout, Mapping, Role
from engine.importing.source import Source
from engine.importing.table import SourceTable, make_table, reworded_headers
from engine.progress import SILENT, Progress
from engine.text import phrases
from engine.text.normalizing import fold_name

_HEAD_ROWS = 200  # enough to find the headers
_MAX_COMPARED_VALUES = 5000


def sheets_to_read(
    source: Source, earlier_table: SourceTable, grids: Sequence[Grid], progress: Progress
) -> tuple[Grid, ...]:
    """Return the sheets of a newer export that were read before, and any new ones like them, such as next month's."""
    names_read = {fold_name(grid.name) for grid in source.grids}
    names_passed_over = set(map(fold_name, source.passed_over))
    similar = [grid for grid in grids if _has_main_column(grid, source, earlier_table)]
    read_before = [grid for grid in similar if fold_name(grid.name) in names_read]
    passed_over = [grid for grid in similar if fold_name(grid.name) in names_passed_over]
    if read_before and len(read_before) <= len(passed_over):
        # The sheets were picked from several similar ones. A new one is read only if its name continues theirs.
        stems = set(map(without_number, names_read)) - set(map(without_number, names_passed_over))
        return tuple(grid for grid in similar if grid in read_before or without_number(fold_name(grid.name)) in stems)
    candidates = [grid for grid in similar if grid in read_before or grid not in passed_over]
    chosen = choose_sheets(candidates or similar or grids, progress).chosen
    if read_before and set(read_before).isdisjoint(chosen):
        return tuple(read_before)
    return tuple(grid for grid in grids if grid in read_before or grid in chosen)


def adapted_mapping(mapping: Mapping, earlier_table: SourceTable, survey: Survey) -> Mapping:
    """Return the mapping with its headers spelled as in the surveyed table. Refuse a table that lacks one of them."""
    table = survey.whole_table
    if mapping.layout is Layout.RETURNS and (months := return_month_headers(survey)):
        mapping = replace(mapping, columns=mapping.columns | {Role.RETURNS: months})  # each month adds a column
    needed = (*mapping.excluded, *(header for headers in mapping.columns.values() for header in headers))
    new_header = {header: _header_in(table, earlier_table, header) for header in needed}
    if missing := [header for header in new_header if not new_header[header]]:
        raise InputError(
            f"The newer export has no column {phrases.listing(map(repr, missing))}, which the project reads. Export "
            "it with the same columns, or import it as a new log."
        )
    adapted = replace(
        mapping,
        columns={role: tuple(new_header[header] for header in headers) for role, headers in mapping.columns.items()},
        excluded={new_header[header]: values for header, values in mapping.excluded.items()},
    )
    if mapping.layout is Layout.RETURNS:
        return adapted
    return _with_earlier_formats(
        with_date_order_of(table, adapted), table, ColumnReader(earlier_table, mapping, SILENT)
    )


def with_date_order_of(table: SourceTable, mapping: Mapping) -> Mapping:
    """Return an earlier file's mapping for this table. Its order of dates gives way if the table proves the other.

    That happens when the export is made on another PC.
    """
    reader = ColumnReader(table, replace(mapping, date_order=""), SILENT)
    if not mapping.date_order or not reader.has_text_dates:
        return mapping
    try:
        shown = replace(mapping, date_order=reader.date_order)
    except DateOrderError:
        return mapping
    if shown == mapping:
        return mapping

    def unread_dates(reading: Mapping) -> int:
        return int(np.isnan(ColumnReader(table, reading, SILENT).dates_with_times(Role.START, "time")).sum())

    return min(mapping, shown, key=unread_dates)  # dates with dots show the day first without proving it


def with_new_columns_and_exclusions(mapping: Mapping, earlier_table: SourceTable, survey: Survey) -> Mapping:
    """Return the mapping with a guess for what only the newer table shows.

    A column may still have been empty, or a status such as Cancelled may not yet have occurred. So the user never
    decided against them.
    """
    given = {role: headers for role, headers in mapping.columns.items() if headers}
    guessed = guess_mapping(survey, replace(mapping, columns=given, excluded={}), mapping.layout).mapping
    columns = dict(mapping.columns)
    for role, headers in guessed.columns.items():
        if role not in given and not mapping.as_version_1 and len(_values_in(earlier_table, headers[0])) <= 1:
            columns[role] = headers
    excluded = dict(mapping.excluded)
    for header, values in guessed.excluded.items():
        earlier_values = _values_in(earlier_table, header)
        if new_values := [value for value in values if fold_name(value) not in earlier_values]:
            excluded[header] = tuple(dict.fromkeys((*excluded.get(header, ()), *new_values)))
    return replace(mapping, columns=columns, excluded=excluded)


def _has_main_column(grid: Grid, source: Source, earlier_table: SourceTable) -> bool:
    """Return whether a sheet has the project's column of dates or ages, or that of the number shipped."""
    mapping = source.mapping
    try:
        head = make_table([replace(grid, cells=grid.cells[:_HEAD_ROWS])], source.header_row)
    except InputError:
        return False
    headers = mapping.headers(Role.START) or mapping.headers(Role.AGE) or mapping.headers(Role.COUNT)
    return bool(_header_in(head, earlier_table, headers[0]))


def without_number(sheet_name: str) -> str:
    """Return the name of a sheet without the number at its end, which changes from one export to the next."""
    return sheet_name.rstrip("0123456789 -_()")


def _header_in(table: SourceTable, earlier_table: SourceTable, header: str) -> str:
    """Return the header that a column of the earlier table has in this one, or "". It may have been reworded."""
    reworded = {old: new for new, old in reworded_headers(table.headers, earlier_table.headers).items()}
    return table.spelling_of(header) or reworded.get(earlier_table.spelling_of(header), "")


def _values_in(table: SourceTable, header: str) -> set[str]:
    """Return the distinct values of a column, folded. A column that the table lacks counts as blank."""
    spelling = table.spelling_of(header)
    if not spelling:
        return {""}
    _, cells = table.distinct_cells(spelling)
    return {fold_name(read_text(cell)) for cell in cells[:_MAX_COMPARED_VALUES]}


def _with_earlier_formats(mapping: Mapping, table: SourceTable, earlier: ColumnReader) -> Mapping:
    """Return the mapping with the earlier date order and decimal mark, where the table is too short to show them."""
    reader = ColumnReader(table, mapping, SILENT)
    try:
        _ = reader.date_order
    except DateOrderError:
        if earlier.has_text_dates:
            mapping = replace(mapping, date_order=earlier.date_order)
    for role in (Role.AGE, Role.DOWNTIME, Role.COST):
        for header, earlier_header in zip(reader.headers(role), earlier.headers(role), strict=False):
            try:
                reader.decimal_mark(header)
            except DecimalMarkError:
                mapping = replace(mapping, decimal_mark=earlier.decimal_mark(earlier_header))
    return mapping
