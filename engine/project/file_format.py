"""Writes and reads a .repairscope file. docs/project-format.md describes the format.

The file is a zip archive. Its member project.json, called the head here, holds everything but the tables. Each table
is a member of its own, with one line of JSON for each block of rows.
"""

import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import numpy as np

from engine import __version__
from engine.errors import InputError
from engine.importing.effects.effect import Effect, Total, effect_of_unknown_size
from engine.importing.files.grid import Grid, MergedNumber, to_cells
from engine.importing.mapping import TOPIC_BY_NAME, Mapping, Role, rules_from_json
from engine.importing.reading import ImportQuestion
from engine.importing.source import Source
from engine.log.dataset import ASSET_SCHEMA, Dataset, EventKind, as_in_version_1, event_schema
from engine.log.plan import NO_PLAN, Plan
from engine.log.records import FAULTS, Faults, Records, Schema
from engine.log.scope import Scope
from engine.progress import SILENT, Progress
from engine.project.project import Project
from engine.safe_writing import DraftCheck, write_safely

PROJECT_SUFFIX = ".repairscope"
PROJECT_VERSION = 3
MOST_PROJECT_BYTES = 8 * 2**30  # unpacked; version 1 wrote six bytes for each letter outside ASCII

_FORMAT_NAME = "repairscope-project"
_HEAD_MEMBER = "project.json"
_EVENTS_MEMBER = "events.jsonl"
_ASSETS_MEMBER = "assets.jsonl"
_SHEET_MEMBER = "sheet-{number}.jsonl"  # numbered from 1
_ROWS_PER_BLOCK = 1000
_COLUMNS_ADDED_SINCE_VERSION_1 = ("merge", "last_good", "entry", "lacks_end", "open_stop")
# JSON has no type for these cells of a sheet. Each is saved as an object with one key, such as {"date": "2024-03-01"}.
_CELL_DECODERS: dict[str, Callable[[Any], object]] = {
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "time": time.fromisoformat,
    "seconds": lambda seconds: timedelta(seconds=seconds),
    "merged": MergedNumber,
}
_ERRORS_OF_A_DAMAGED_FILE = (
    BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, AttributeError, RuntimeError,
)  # fmt: skip


def save_project(
    project: Project, path: Path, progress: Progress = SILENT, check: DraftCheck = lambda draft: None
) -> None:
    """Write the project to a file. `check` sees the finished draft just before it takes the file's place."""
    head = _make_head(project)
    blocks_by_member: dict[str, Iterator[Any]] = {
        _EVENTS_MEMBER: _blocks_of_records(project.dataset.events),
        _ASSETS_MEMBER: _blocks_of_records(project.dataset.assets),
    }
    if project.source:
        for number, grid in enumerate(_sheets_to_save(project.source), 1):
            blocks_by_member[_SHEET_MEMBER.format(number=number)] = _blocks_of_sheet(grid)

    with write_safely(path, progress, check) as stream, ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_HEAD_MEMBER, json.dumps(head, indent=2))
        for members_done, (member_name, blocks) in enumerate(blocks_by_member.items()):
            with archive.open(member_name, "w", force_zip64=True) as member:
                for block in blocks:
                    progress.update(members_done / len(blocks_by_member), f"Saving {path.name}")
                    line = json.dumps(block, default=_encode_time_cell, ensure_ascii=False)
                    member.write(line.encode(errors="surrogatepass") + b"\n")
        if _unpacked_bytes(archive) > MOST_PROJECT_BYTES:
            raise InputError(
                f"{path.name} was not saved: it would unpack to more than {MOST_PROJECT_BYTES / 2**30:g} GB, and could "
                "not be opened again. Keep fewer fields, or a shorter period."
            )


def _make_head(project: Project) -> dict[str, Any]:
    """Return the content of project.json."""
    dataset = project.dataset
    return {
        "format": _FORMAT_NAME,
        "version": PROJECT_VERSION,
        "saved_by": __version__,
        "settings": {
            "dated": dataset.dated,
            "unit": dataset.unit,
            "lives": dataset.lives,
            "age_from_service": dataset.age_from_service,
            "downtime_off_clock": dataset.downtime_off_clock,
            "first_day": dataset.first_day,
            "type_field": dataset.type_field,
        },
        "lines": {"fields": dataset.line_fields, "one": dataset.one_line},
        "coding": dataset.coding,
        "overruled": dataset.overruled,
        "rules": asdict(dataset.rules),
        "notes": dataset.notes,
        "fields": dataset.fields,
        "selection": asdict(project.scope),
        "options": project.options,
        "plan": project.plan.to_json(),
        "questions": project.questions,
        "source": _source_json(project.source) if project.source else None,
    }


def _source_json(source: Source) -> dict[str, Any]:
    """Return the head's entry for the source. The cells of its sheets are not part of it."""
    sheets = [
        {
            "file": grid.file,
            "name": grid.name,
            "separator": grid.separator,
            "hidden": grid.hidden,
            "notes": grid.notes,
            "read": grid in source.grids,
        }
        for grid in _sheets_to_save(source)
    ]
    return {
        "mapping": source.mapping.to_json(),
        "header_row": source.header_row,
        "encoding": source.encoding,
        "passed_over": source.passed_over,
        "earlier_files": source.earlier_files,
        "doubts": [
            {"role": question.role, "text": question.text, "flag": question.flag} for question in source.open_questions
        ],
        "effects": [asdict(effect) for effect in source.effects],
        "choices": source.choices,
        "sheets": sheets,
    }


def _sheets_to_save(source: Source) -> tuple[Grid, ...]:
    """Return the sheets that were read, and then those that the user could choose instead."""
    return (*source.grids, *source.spare_grids)


def _blocks_of_records(records: Records) -> Iterator[dict[str, list[Any]]]:
    """Yield the table in blocks of rows. A block has a list of cells for each column."""
    for start in range(0, len(records), _ROWS_PER_BLOCK):
        block = records.take(slice(start, start + _ROWS_PER_BLOCK))
        yield {name: _column_json(column) for name, column in block.columns.items()}


def _column_json(column: np.ndarray) -> list[Any]:
    """Return a column as a list. JSON has no NaN, so a missing number becomes None."""
    if column.dtype == float:
        column = np.where(np.isnan(column), np.array(None), column)
    return column.tolist()


def _blocks_of_sheet(grid: Grid) -> Iterator[list[list[Any]]]:
    """Yield the sheet in blocks of rows. A merged number is encoded here, as json would take it for a plain float."""
    for start in range(0, len(grid.cells), _ROWS_PER_BLOCK):
        rows = grid.cells[start : start + _ROWS_PER_BLOCK].tolist()
        yield [[{"merged": float(cell)} if type(cell) is MergedNumber else cell for cell in row] for row in rows]


def _encode_time_cell(cell: date | time | timedelta) -> dict[str, Any]:
    """Return a date, a time or a duration as an object with one key of _CELL_DECODERS."""
    if isinstance(cell, timedelta):
        return {"seconds": cell.total_seconds()}
    return {type(cell).__name__: cell.isoformat()}


def _unpacked_bytes(archive: ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def load_project(path: Path, progress: Progress = SILENT) -> Project:
    """Return the project in a file of this version or an earlier one. Any other file raises an InputError."""
    try:
        with ZipFile(path) as archive:
            if _unpacked_bytes(archive) > MOST_PROJECT_BYTES:
                raise ValueError("it unpacks to more than any project could")
            head = json.loads(archive.read(_HEAD_MEMBER))
            if head["format"] != _FORMAT_NAME:
                raise ValueError("another format")
            if head["version"] > PROJECT_VERSION:
                raise InputError(f"{path.name} was saved by a newer Repairscope. Update the program to open it.")
            project = _read_project(archive, _migrate_head(head), progress)
            if head["version"] == 1:
                project = replace(project, dataset=as_in_version_1(project.dataset))
            return project
    except _ERRORS_OF_A_DAMAGED_FILE as error:
        raise InputError(f"{path.name} is damaged, or is not a Repairscope project.") from error
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error


def _migrate_head(head: dict[str, Any]) -> dict[str, Any]:
    """Return the head of a project of any version, with the keys of the present one."""
    if head["version"] < 2:
        head = _with_keys_of_version_2(head)
    if head["version"] < 3:
        head = head | {"lines": {"fields": [], "one": False}}
    return head


def _with_keys_of_version_2(head: dict[str, Any]) -> dict[str, Any]:
    source = head["source"]
    if source:
        source = source | {
            "encoding": "",
            "passed_over": [],
            "earlier_files": [],
            "doubts": [],
            "sheets": [sheet | {"hidden": False, "read": True} for sheet in source["sheets"]],
        }
    return head | {
        "fields": [],
        "overruled": [],
        "plan": NO_PLAN.to_json(),
        "questions": list(head["options"]),
        "settings": head["settings"] | {"first_day": None, "type_field": ""},
        "source": source,
    }


def _read_project(archive: ZipFile, head: dict[str, Any], progress: Progress) -> Project:
    dataset = _read_dataset(archive, head, progress)
    return Project(
        dataset=dataset,
        source=_read_source(archive, head["source"], progress) if head["source"] else None,
        scope=Scope.from_json(head["selection"]).keeping_fields(dataset.fields),
        options={analysis: dict(values) for analysis, values in head["options"].items()},
        plan=Plan.from_json(head["plan"]),
        questions=tuple(map(str, head["questions"])),
    )


def _read_dataset(archive: ZipFile, head: dict[str, Any], progress: Progress) -> Dataset:
    settings = head["settings"]
    dataset = Dataset(
        _read_records(event_schema(head["fields"]), _read_blocks(archive, _EVENTS_MEMBER, progress)),
        _read_records(ASSET_SCHEMA, _read_blocks(archive, _ASSETS_MEMBER, progress)),
        rules=rules_from_json(head["rules"]),
        notes=tuple(head["notes"]),
        coding=str(head.get("coding", "")),
        overruled=tuple(map(str, head["overruled"])),
        line_fields=tuple(map(str, head["lines"]["fields"])),
        one_line=bool(head["lines"]["one"]),
        dated=settings["dated"],
        unit=settings["unit"],
        lives=settings["lives"],
        age_from_service=settings["age_from_service"],
        downtime_off_clock=settings["downtime_off_clock"],
        first_day=settings["first_day"],
        type_field=settings["type_field"],
    )
    if not set(dataset.events["kind"]) <= set(EventKind):
        raise ValueError("an unknown kind of event")
    return dataset


def _read_source(archive: ZipFile, saved_source: dict[str, Any], progress: Progress) -> Source:
    read_grids = []
    spare_grids = []
    for number, sheet in enumerate(saved_source["sheets"], 1):
        blocks = _read_blocks(archive, _SHEET_MEMBER.format(number=number), progress, object_hook=_decode_cell)
        rows = (row for block in blocks for row in block)
        cells = to_cells(sheet["file"], rows, SILENT)
        grid = Grid(sheet["file"], sheet["name"], cells, sheet["separator"], sheet["hidden"], tuple(sheet["notes"]))
        if sheet["read"]:
            read_grids.append(grid)
        else:
            spare_grids.append(grid)
    open_questions = tuple(
        ImportQuestion(TOPIC_BY_NAME[saved["role"]], saved["text"], saved["flag"]) for saved in saved_source["doubts"]
    )
    if "effects" in saved_source:
        effects = tuple(map(_read_effect, saved_source["effects"]))
    else:
        effects = tuple(effect_of_unknown_size(question.role) for question in open_questions)
    choices = {
        Role(role): tuple(tuple(map(str, headers)) for headers in offered)
        for role, offered in saved_source.get("choices", {}).items()
    }
    return Source(
        grids=tuple(read_grids),
        mapping=Mapping.from_json(saved_source["mapping"]),
        header_row=saved_source["header_row"],
        open_questions=open_questions,
        effects=effects,
        choices=choices,
        spare_grids=tuple(spare_grids),
        encoding=saved_source["encoding"],
        passed_over=tuple(saved_source["passed_over"]),
        earlier_files=tuple(saved_source["earlier_files"]),
    )


def _read_effect(saved: dict[str, Any]) -> Effect:
    total = Total(saved["total"]) if saved["total"] else None
    return Effect(
        TOPIC_BY_NAME[saved["topic"]], str(saved["text"]), total, float(saved["now"]), float(saved["otherwise"])
    )


def _read_blocks(
    archive: ZipFile, member_name: str, progress: Progress, object_hook: Callable[[Any], object] | None = None
) -> Iterator[Any]:
    """Yield the blocks of rows that a member holds. `object_hook` is passed on to json.loads."""
    with archive.open(member_name) as member:
        for line in member:
            progress.update(member.tell() / archive.getinfo(member_name).file_size, "Opening the project")
            yield json.loads(line, object_hook=object_hook)


def _read_records(schema: Schema, blocks: Iterator[dict[str, list[Any]]]) -> Records:
    """Return the table that the blocks form. Columns that an earlier version lacked are blank."""
    text_columns = [name for name, blank in schema.items() if isinstance(blank, str)]
    parts = []
    for saved_block in blocks:
        row_count = len(saved_block[FAULTS])
        blank_columns = {name: [schema.get(name)] * row_count for name in _COLUMNS_ADDED_SINCE_VERSION_1}
        block: dict[str, list[Any]] = blank_columns | saved_block
        if not all(isinstance(cell, str) for name in text_columns for cell in block[name]):
            raise TypeError("a name that is not text")
        columns = {name: block[name] for name in schema}
        columns[FAULTS] = [_read_faults(faults) if faults else faults for faults in block[FAULTS]]
        parts.append(Records.of(schema, row_count, **columns))
    return Records.of(schema).joined(*parts)


def _read_faults(saved_faults: dict[str, list[str]]) -> Faults:
    """Return the unreadable cells of one row. JSON has turned their tuples into lists."""
    return {column: (text, reason) for column, (text, reason) in saved_faults.items()}


def _decode_cell(encoded: dict[str, Any]) -> object:
    """Return the cell that an object such as {"date": "2024-03-01"} stands for."""
    [(key, value)] = encoded.items()
    return _CELL_DECODERS[key](value)
