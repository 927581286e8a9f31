"""Records that the user has looked at a reading, and found it right."""

from dataclasses import replace

from engine.importing.source import ImportResult
from engine.progress import Progress


def confirm_import(imported: ImportResult, progress: Progress) -> ImportResult:
    """Return the import with each open question answered as it is now read. No total changes."""
    progress.check()
    source = imported.source
    mapping = source.mapping
    for question in source.open_questions:
        if question.answers and (answered := question.answers[0].mapping):
            work_types = mapping.work_types | answered.work_types
            mapping = replace(mapping, work_types=work_types).with_settled(*answered.settled)
    return replace(imported, source=replace(source, mapping=mapping, open_questions=()))
