"""Records that the user has looked at a reading, and found it right."""

from dataclasses import replace

from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.downtime import unit_in_use
from engine.importing.choice_notes import without_notes_on
from engine.importing.conversion.row_kinds import meanings_in_use
from engine.importing.guessing.choices import OFFERED_ROLES
from engine.importing.mapping import Layout, Mapping, QuestionTopic, Role
from engine.importing.source import ImportResult, Source
from engine.importing.table import make_table
from engine.log.dataset import Dataset
from engine.progress import Progress

_ROLES_ASKED_ABOUT = (*OFFERED_ROLES, Role.AGE, Role.UNIT, Role.ORDER, Role.COUNT)


def confirm_import(imported: ImportResult, progress: Progress) -> ImportResult:
    """Return the import with every choice recorded as it is now read, and with no note on any. No total changes.

    Every topic is settled, and not only those of the open questions. One question can hide another of the same role,
    and next month's rows could raise a new one. Only a work type that these rows lack can be asked about again.
    """
    source = imported.source
    table = make_table(source.grids, source.header_row, progress.part(0, 0.5))
    reader = ColumnReader(table, _with_all_settled(source), progress.part(0.5, 1))
    mapping = _with_what_was_worked_out(reader, imported.dataset)
    return ImportResult(
        without_notes_on(imported.dataset, *Role, *QuestionTopic),
        replace(source, mapping=mapping, open_questions=(), effects=()),
    )


def _with_all_settled(source: Source) -> Mapping:
    mapping = source.mapping
    asked = [question.role for question in source.open_questions]
    return mapping.with_settled(*QuestionTopic, *_ROLES_ASKED_ABOUT, *mapping.columns, *asked)


def _with_what_was_worked_out(reader: ColumnReader, dataset: Dataset) -> Mapping:
    """Return the reader's mapping with the work types, the unit and the order of dates that it left to the data."""
    mapping = reader.mapping
    if mapping.layout is Layout.RETURNS:
        return mapping
    if mapping.headers(Role.TYPE):
        mapping = replace(mapping, work_types=mapping.work_types | meanings_in_use(reader, dataset))
    if mapping.headers(Role.DOWNTIME):
        mapping = replace(mapping, downtime_unit=unit_in_use(reader))
    if reader.has_text_dates:
        mapping = replace(mapping, date_order=reader.date_order)
    return mapping
