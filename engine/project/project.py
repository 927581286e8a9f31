"""Everything that the user works on, and the .repairscope file that holds it (docs/project-format.md)."""

import json
import os
import zlib
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import numpy as np

from engine import __version__
from engine.errors import InputError
from engine.importing.files.grid import Grid, MergedNumber, to_cells
from engine.importing.mapping import Mapping, rules_from_json
from engine.importing.reading import Doubt, described_columns
from engine.importing.source import Source
from engine.importing.updating.edits import describe_edits
from engine.log.dataset import ASSET_SCHEMA, Dataset, EventKind, as_in_version_1, event_schema
from engine.log.plan import NO_PLAN, Plan
from engine.log.records import FAULTS, Records, Schema
from engine.log.scope import Scope
from engine.log.selecting import described
from engine.progress import SILENT, Progress
from engine.safe_writing import replacing
from engine.text import phrases

PROJECT_SUFFIX = ".repairscope"
PROJECT_VERSION = 3
MOST_PROJECT_BYTES = 8 * 2**30  # unpacked; version 1 wrote six bytes for each letter outside ASCII
_FORMAT = "repairscope-project"
_NEW_COLUMNS = ("merge", "last_good", "entry", "lacks_end", "open_stop")  # since version 1
_ROWS_PER_LINE = 1000
_SETTINGS = ("dated", "unit", "lives", "age_from_service", "downtime_off_clock", "first_day", "type_field")
_OF_A_SHEET = ("file", "name", "separator", "hidden", "notes")
_TAGGED: dict[str, Any] = {
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "time": time.fromisoformat,
    "seconds": lambda seconds: timedelta(seconds=seconds),
    "merged": MergedNumber,
}


@dataclass(frozen=True, eq=False)
class Project:
    dataset: Dataset = field(default_factory=Dataset)
    source: Source | None = None
    scope: Scope = field(default_factory=Scope)
    options: dict[str, dict[str, Any]] = field(default_factory=dict)  # analysis -> option -> value
    plan: Plan = NO_PLAN
    questions: tuple[str, ...] = ()  # whose tabs are open

    def refuse_to_replace_log(self, target: Path) -> None:
        """By its name, since a project travels between folders and PCs."""
        logs = (*self.source.files, *self.source.earlier_files) if self.source else ()
        if os.path.isfile(target) and {target.name.casefold(), target.resolve().name.casefold()} & set(
            map(str.casefold, logs)
        ):
            raise InputError(f"{target.name} is the log itself, which is never replaced. Choose another name.")

    def provenance(self, progress: Progress = SILENT) -> list[tuple[str, str]]:
        """Where the data came from and which part was analysed, for the head of a report."""
        dataset, source = self.dataset, self.source
        lines = [("Source file", phrases.listing(source.files, 12) if source else "typed in")]
        if source:
            read = "; ".join(f"{role}: {captions}" for role, captions in described_columns(source.mapping))
            lines += [("Columns", read), *(("Open question", doubt.text) for doubt in source.doubts)]
            lines += [("Edited since", edits)] if (edits := describe_edits(dataset, source, progress)) else []
        lines += described(self.scope, dataset)
        if left_out := int((~dataset.usable).sum()):
            lines.append(("Rows left out", f"{left_out:,}"))

        if dataset.one_line or dataset.line_fields:
            lines.append(("Lines", "all machines form one" if dataset.one_line else " + ".join(dataset.line_fields)))
        if dataset.downtime_off_clock:
            lines.append(("Clock", "stops while an asset is down"))
        return lines


def save_project(
    project: Project, path: Path, progress: Progress = SILENT, check: Callable[[Path], None] = lambda draft: None
) -> None:
    """`check` sees the finished draft just before it takes the file's place."""
    dataset, source = project.dataset, project.source
    grids = (*source.grids, *source.spare) if source else ()
    head = {
        "format": _FORMAT,
        "version": PROJECT_VERSION,
        "saved_by": __version__,
        "settings": {name: getattr(dataset, name) for name in _SETTINGS},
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
        "source": source and {
            "mapping": source.mapping.to_json(),
            "header_row": source.header_row,
            "encoding": source.encoding,
            "passed_over": source.passed_over,
            "earlier_files": source.earlier_files,
            "doubts": [{"role": doubt.role, "text": doubt.text, "flag": doubt.flag} for doubt in source.doubts],
            "sheets": [{key: getattr(g, key) for key in _OF_A_SHEET} | {"read": g in source.grids} for g in grids],
        },
    }  # fmt: skip
    members: dict[str, Iterator[Any]] = {
        "events.jsonl": _record_lines(dataset.events),
        "assets.jsonl": _record_lines(dataset.assets),
    }
    members |= {f"sheet-{index}.jsonl": _grid_lines(grid) for index, grid in enumerate(grids, 1)}
    with replacing(path, progress, check) as stream, ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("project.json", json.dumps(head, indent=2))
        for done, (name, lines) in enumerate(members.items()):
            with archive.open(name, "w", force_zip64=True) as member:
                for line in lines:
                    progress.update(done / len(members), f"Saving {path.name}")
                    text = json.dumps(line, default=_tagged, ensure_ascii=False)
                    member.write(text.encode(errors="surrogatepass") + b"\n")
        if _unpacked_size(archive) > MOST_PROJECT_BYTES:
            raise InputError(
                f"{path.name} was not saved: it would unpack to more than {MOST_PROJECT_BYTES / 2**30:g} GB, and could "
                "not be opened again. Keep fewer fields, or a shorter period."
            )


def load_project(path: Path, progress: Progress = SILENT) -> Project:
    try:
        with ZipFile(path) as archive:
            if _unpacked_size(archive) > MOST_PROJECT_BYTES:
                raise ValueError("it unpacks to more than any project could")
            head = json.loads(archive.read("project.json"))
            if head["format"] != _FORMAT:
                raise ValueError("another format")
            if head["version"] > PROJECT_VERSION:
                raise InputError(f"{path.name} was saved by a newer Repairscope. Update the program to open it.")
            project = _read_project(archive, _migrated(head), progress)
            return replace(project, dataset=as_in_version_1(project.dataset)) if head["version"] == 1 else project
    except (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, AttributeError, RuntimeError) as error:
        raise InputError(f"{path.name} is damaged, or is not a Repairscope project.") from error
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error


def _unpacked_size(archive: ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _read_project(archive: ZipFile, head: dict[str, Any], progress: Progress) -> Project:
    def lines(member: str, **decoding: Any) -> Iterator[Any]:
        with archive.open(member) as stream:
            for line in stream:
                progress.update(stream.tell() / archive.getinfo(member).file_size, "Opening the project")
                yield json.loads(line, **decoding)

    dataset = Dataset(
        _read_records(event_schema(head["fields"]), lines("events.jsonl")),
        _read_records(ASSET_SCHEMA, lines("assets.jsonl")),
        rules=rules_from_json(head["rules"]),
        notes=tuple(head["notes"]),
        coding=str(head.get("coding", "")),
        overruled=tuple(map(str, head["overruled"])),
        line_fields=tuple(map(str, head["lines"]["fields"])),
        one_line=bool(head["lines"]["one"]),
        **{name: head["settings"][name] for name in _SETTINGS},
    )
    if not set(dataset.events["kind"]) <= set(EventKind):
        raise ValueError("an unknown kind of event")
    source = None
    if saved := head["source"]:
        read, spare = list[Grid](), list[Grid]()
        for index, sheet in enumerate(saved["sheets"], 1):
            rows = (row for block in lines(f"sheet-{index}.jsonl", object_hook=_untagged) for row in block)
            cells = to_cells(sheet["file"], rows, SILENT)
            grid = Grid(sheet["file"], sheet["name"], cells, sheet["separator"], sheet["hidden"], tuple(sheet["notes"]))
            (read if sheet["read"] else spare).append(grid)
        doubts = tuple(Doubt(own["role"], own["text"], own["flag"]) for own in saved["doubts"])
        mapping = Mapping.from_json(saved["mapping"])
        source = Source(
            tuple(read),
            mapping,
            saved["header_row"],
            doubts,
            tuple(spare),
            saved["encoding"],
            tuple(saved["passed_over"]),
            tuple(saved["earlier_files"]),
        )
    scope = Scope.from_json(head["selection"]).keeping_fields(dataset.fields)
    options = {name: dict(own) for name, own in head["options"].items()}
    return Project(dataset, source, scope, options, Plan.from_json(head["plan"]), tuple(map(str, head["questions"])))


def _migrated(head: dict[str, Any]) -> dict[str, Any]:
    """Return the head of a project of any version, with the keys of the present one."""
    if head["version"] < 2:
        head = _as_version_2(head)
    if head["version"] < 3:
        head = head | {"lines": {"fields": [], "one": False}}
    return head


def _as_version_2(head: dict[str, Any]) -> dict[str, Any]:
    source = head["source"] and head["source"] | {
        "encoding": "",
        "passed_over": [],
        "earlier_files": [],
        "doubts": [],
        "sheets": [sheet | {"hidden": False, "read": True} for sheet in head["source"]["sheets"]],
    }
    return head | {
        "fields": [],
        "overruled": [],
        "plan": NO_PLAN.to_json(),
        "questions": list(head["options"]),
        "settings": head["settings"] | {"first_day": None, "type_field": ""},
        "source": source,
    }


def _record_lines(records: Records) -> Iterator[dict[str, list[Any]]]:
    for start in range(0, len(records), _ROWS_PER_LINE):
        block = records.take(slice(start, start + _ROWS_PER_LINE)).columns
        yield {
            name: (np.where(np.isnan(column), np.array(None), column) if column.dtype == float else column).tolist()
            for name, column in block.items()
        }


def _read_records(schema: Schema, lines: Iterator[dict[str, list[Any]]]) -> Records:
    blocks = []
    for line in lines:
        line = {name: [schema.get(name)] * len(line[FAULTS]) for name in _NEW_COLUMNS} | line
        faults = [own and {column: (text, why) for column, (text, why) in own.items()} for own in line[FAULTS]]
        if not all(isinstance(cell, str) for name in schema if isinstance(schema[name], str) for cell in line[name]):
            raise TypeError("a name that is not text")
        blocks.append(Records.of(schema, len(faults), **{name: line[name] for name in schema} | {FAULTS: faults}))
    return Records.of(schema).joined(*blocks)


def _grid_lines(grid: Grid) -> Iterator[list[list[Any]]]:
    for start in range(0, len(grid.cells), _ROWS_PER_LINE):
        rows = grid.cells[start : start + _ROWS_PER_LINE].tolist()
        yield [[{"merged": float(cell)} if type(cell) is MergedNumber else cell for cell in row] for row in rows]


def _tagged(cell: date | time | timedelta) -> dict[str, Any]:
    return {"seconds": cell.total_seconds()} if isinstance(cell, timedelta) else {type(cell).__name__: cell.isoformat()}


def _untagged(tagged: dict[str, Any]) -> Any:
    ((tag, value),) = tagged.items()
    return _TAGGED[tag](value)
