"""Applies a mapping to a table, which gives a Dataset.

No event is dropped: each is used, kept as unreadable, or left out with its reason.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.choice_notes import ChoiceNote
from engine.importing.conversion.asset_rows import asset_records, with_starts_within_export
from engine.importing.conversion.row_reading import read_rows
from engine.importing.conversion.wide_and_gaps import events_of_wide_table, gaps_as_ages, is_wide
from engine.importing.life_tables.coding_summary import describe_coding
from engine.importing.life_tables.dated import lives_between_dates
from engine.importing.life_tables.returns import returns_as_lives
from engine.importing.life_tables.rows import rows_as_lives
from engine.importing.life_tables.stretches import windows_of_stretches, with_last_rows_as_ends
from engine.importing.mapping import LIFE_ROLES, ROLE_LABELS, Layout, Mapping, Merge, Role
from engine.importing.table import SourceTable
from engine.log.clock import NO_UNIT
from engine.log.dataset import Dataset, EventKind, as_in_version_1
from engine.log.quality import stoppages
from engine.log.records import FAULTS, Records
from engine.progress import SILENT, Progress
from engine.text import phrases
from engine.text.unifying import are_among, unify_spellings


def convert_table(table: SourceTable, mapping: Mapping, progress: Progress = SILENT) -> Dataset:
    """Return the dataset that a table gives under a mapping. Raise an InputError if the two do not fit."""
    reader = ColumnReader(table, mapping, progress)
    progress.update(0, "Reading the cells")
    _check_life_roles(mapping)
    if mapping.layout is Layout.RETURNS:
        return returns_as_lives(reader)
    rows = read_rows(reader)
    progress.update(0.8)
    events, assets = _events_and_assets(reader, rows)
    if mapping.headers(Role.TYPE):
        events = _with_only_event_kinds(events)
    dataset = _make_dataset(reader, events, assets)
    if mapping.as_version_1:
        return as_in_version_1(dataset)
    if mapping.headers(Role.SINCE):
        dataset = with_starts_within_export(dataset)
    return with_merged_rows(dataset, mapping.merge)


def _check_life_roles(mapping: Mapping) -> None:
    """Raise an InputError if the mapping has a role that only life tables have, but another layout."""
    if mapping.layout is Layout.LIVES:
        return
    for role in LIFE_ROLES:
        if mapping.headers(role):
            raise InputError(
                f"'{ROLE_LABELS[role]}' is a column of life tables. Choose that layout.", flag="--layout lives"
            )


def _events_and_assets(reader: ColumnReader, rows: Records) -> tuple[Records, Records]:
    """Return the events and the assets that the rows of the table stand for in its layout."""
    mapping = reader.mapping
    if is_wide(reader):
        if not mapping.headers(Role.ASSET):
            rows["asset"][:] = [f"Row {number}" for number in rows["row"]]
        assets = asset_records(reader, rows, list_all=True)
        return events_of_wide_table(reader, rows), assets

    if mapping.layout is Layout.GAPS:
        rows = gaps_as_ages(rows)
    if mapping.last_row_ends and mapping.layout is not Layout.LIVES:
        rows = with_last_rows_as_ends(rows)
    assets = asset_records(reader, rows)
    if mapping.layout is Layout.LIVES:
        rows = lives_between_dates(reader, rows) if reader.dated else rows_as_lives(reader, rows)
    elif mapping.layout is Layout.STRETCHES:
        assets = windows_of_stretches(reader, rows, assets)
    elif mapping.headers(Role.TYPE) or mapping.headers(Role.UNTIL) or mapping.last_row_ends:
        rows = _without_observation_rows(reader, rows)
    return rows, assets


def _without_observation_rows(reader: ColumnReader, rows: Records) -> Records:
    """Return the rows without those that only start or end an asset's observation. The assets hold those times."""
    is_start_or_end = (rows["kind"] == "start") | (rows["kind"] == EventKind.RUNNING.value)
    is_start_or_end &= ~_is_only_source_of_fields(reader, rows, is_start_or_end)
    is_in_a_window = is_start_or_end & rows.is_blank("left_out") & ~rows.is_blank("time")
    return rows.take(~is_in_a_window & ~_has_end_but_no_event(reader, rows))


def _is_only_source_of_fields(reader: ColumnReader, rows: Records, is_start_or_end: Bools) -> Bools:
    """Return for each row whether it ends an asset that has no events, in a log of ages with fields.

    Such a row has to stay, because no other row holds that asset's fields, such as its make.
    """
    mapping = reader.mapping
    has_other_fields = bool(set(mapping.fields) - set(mapping.headers(Role.TYPE)))
    if reader.dated or mapping.as_version_1 or not has_other_fields:
        return np.zeros(len(rows), dtype=bool)
    asset_codes, _ = unify_spellings(rows["asset"])
    has_events = np.isin(asset_codes, asset_codes[~is_start_or_end])
    return ~has_events & (rows["kind"] == EventKind.RUNNING.value)


def _has_end_but_no_event(reader: ColumnReader, rows: Records) -> Bools:
    """Return for each row whether it gives an end of observation and no event. Its asset never failed."""
    headers = reader.headers(Role.UNTIL)
    if not headers:
        return np.zeros(len(rows), dtype=bool)
    has_end = reader.text(headers[0]) != ""
    return has_end & rows.is_blank("time") & rows.is_blank(FAULTS) & rows.is_blank("mode")


def _with_only_event_kinds(events: Records) -> Records:
    """Return the events, with an EventKind in place of each meaning of a work type that is none."""
    is_start = events["kind"] == "start"
    if is_start.any():
        events = events.changed(is_start, kind=EventKind.RUNNING.value)
    is_found_failed = are_among(events["kind"], ("before", "between"))
    if is_found_failed.any():
        events = events.changed(is_found_failed, kind=EventKind.FAILURE.value)
    return events


def _make_dataset(reader: ColumnReader, events: Records, assets: Records) -> Dataset:
    """Return the dataset of these events and assets, with the mapping's settings and the notes from reading."""
    mapping = reader.mapping
    is_life_table = mapping.layout is Layout.LIVES
    if not reader.dated:
        unit = reader.age_unit
    elif is_life_table:
        unit = "days"  # each life runs from one date to another
    else:
        unit = NO_UNIT
    type_headers = mapping.headers(Role.TYPE)
    has_coding = is_life_table or mapping.layout is Layout.STRETCHES or mapping.last_row_ends
    return Dataset(
        events,
        assets,
        dated=reader.dated and not is_life_table,
        unit=unit,
        lives=is_life_table,
        rules=mapping.rules,
        notes=(*reader.table.notes, *dict.fromkeys(reader.notes)),
        type_field=type_headers[0] if type_headers else "",
        line_fields=mapping.line,
        one_line=mapping.one_line,
        coding=describe_coding(reader, events["kind"]) if has_coding else "",
    )


def with_merged_rows(dataset: Dataset, merge: Merge) -> Dataset:
    """Return the dataset with the rows of each order merged, or with its duplicates left out, as the user chose."""
    if merge is Merge.NONE:
        return dataset
    if merge is Merge.ORDER:
        first_of_order = stoppages.leaders_by_order(dataset)
        later_rows = stoppages.followers(first_of_order)
        dataset = stoppages.merge_into_leaders(dataset, first_of_order)
        note = f"Merged {phrases.counted(len(later_rows), 'row')} into the first row of the same order."
    else:
        duplicates = stoppages.followers(stoppages.leaders_of_duplicates(dataset))
        dataset = replace(dataset, events=dataset.events.changed(duplicates, left_out="a duplicate"))
        note = f"Left out {phrases.counted(len(duplicates), 'row')} identical to an earlier one."
    return replace(dataset, notes=(*dataset.notes, ChoiceNote(note, Role.ORDER)))
