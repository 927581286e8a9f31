"""Everything that the user works on, and the .repairscope file that holds it (docs/project-format.md)."""

import json
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import numpy as np

from engine import __version__
from engine.errors import InputError
from engine.files import replacing
from engine.importing.files.grid import MOST_UNPACKED_BYTES, Grid, Repeated, to_cells
from engine.importing.mapping import Mapping, rules_from_json
from engine.importing.source import Source
from engine.log.dataset import ASSET_SCHEMA, EVENT_SCHEMA, Dataset, EventKind, Selection
from engine.log.records import FAULTS, Records, Schema
from engine.progress import SILENT, Progress
from engine.report import phrases

PROJECT_SUFFIX = ".repairscope"
PROJECT_VERSION = 1
_FORMAT = "repairscope-project"
_ROWS_PER_LINE = 1000
_SETTINGS = ("dated", "unit", "lives", "age_from_service", "downtime_off_clock")
_TAGGED: dict[str, Any] = {
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "time": time.fromisoformat,
    "seconds": lambda seconds: timedelta(seconds=seconds),
    "merged": Repeated,
}


@dataclass(frozen=True, eq=False)
class Project:
    dataset: Dataset = field(default_factory=Dataset)
    source: Source | None = None
    selection: Selection = field(default_factory=Selection)
    options: dict[str, dict[str, Any]] = field(default_factory=dict)  # analysis -> option -> value

    def provenance(self) -> list[tuple[str, str]]:
        """Where the data came from and which part was analysed, for the head of a report."""
        dataset, selection = self.dataset, self.selection
        edges = [
            f"{word} {dataset.show_time(t)}"
            for word, t in (("from", selection.start), ("to", selection.end))
            if t is not None
        ]
        lines = [
            ("Source file", phrases.listing(self.source.files, 12) if self.source else "typed in"),
            ("Assets", "all" if selection.assets is None else phrases.listing(selection.assets, 20)),
            ("Modes", "all" if selection.modes is None else phrases.listing(selection.modes, 20)),
            ("Period", " ".join(edges) or "all"),
        ]
        if left_out := int((~dataset.usable).sum()):
            lines.append(("Rows left out", f"{left_out:,}"))
        if dataset.downtime_off_clock:
            lines.append(("Clock", "stops while an asset is down"))
        return lines


def save_project(project: Project, path: Path, progress: Progress = SILENT) -> None:
    dataset, source = project.dataset, project.source
    grids = source.grids if source else ()
    head = {
        "format": _FORMAT,
        "version": PROJECT_VERSION,
        "saved_by": __version__,
        "settings": {name: getattr(dataset, name) for name in _SETTINGS},
        "rules": asdict(dataset.rules),
        "notes": dataset.notes,
        "selection": asdict(project.selection),
        "options": project.options,
        "source": source and {
            "mapping": source.mapping.to_json(),
            "header_row": source.header_row,
            "sheets": [{"file": g.file, "name": g.name, "separator": g.separator, "notes": g.notes} for g in grids],
        },
    }  # fmt: skip
    members: dict[str, Iterator[Any]] = {
        "events.jsonl": _record_lines(dataset.events),
        "assets.jsonl": _record_lines(dataset.assets),
    }
    members |= {f"sheet-{index}.jsonl": _grid_lines(grid) for index, grid in enumerate(grids, 1)}
    with replacing(path) as stream, ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("project.json", json.dumps(head, indent=2))
        for done, (name, lines) in enumerate(members.items()):
            with archive.open(name, "w") as member:
                for line in lines:
                    progress.update(done / len(members), f"Saving {path.name}")
                    member.write(json.dumps(line, default=_tagged).encode() + b"\n")


def load_project(path: Path, progress: Progress = SILENT) -> Project:
    try:
        with ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise ValueError("it unpacks to more than any project could")
            head = json.loads(archive.read("project.json"))
            if head["format"] != _FORMAT:
                raise ValueError("another format")
            if head["version"] > PROJECT_VERSION:
                raise InputError(f"{path.name} was saved by a newer Repairscope. Update the program to open it.")
            return _read_project(archive, head, progress)
    except (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, AttributeError, RuntimeError) as error:
        raise InputError(f"{path.name} is damaged, or is not a Repairscope project.") from error
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from error


def _read_project(archive: ZipFile, head: dict[str, Any], progress: Progress) -> Project:
    def lines(member: str, **decoding: Any) -> Iterator[Any]:
        with archive.open(member) as stream:
            for line in stream:
                progress.update(stream.tell() / archive.getinfo(member).file_size, "Opening the project")
                yield json.loads(line, **decoding)

    dataset = Dataset(
        _read_records(EVENT_SCHEMA, lines("events.jsonl")),
        _read_records(ASSET_SCHEMA, lines("assets.jsonl")),
        rules=rules_from_json(head["rules"]),
        notes=tuple(head["notes"]),
        **{name: head["settings"][name] for name in _SETTINGS},
    )
    if not set(dataset.events["kind"]) <= set(EventKind):
        raise ValueError("an unknown kind of event")
    source = None
    if saved := head["source"]:
        grids = []
        for index, sheet in enumerate(saved["sheets"], 1):
            rows = (row for block in lines(f"sheet-{index}.jsonl", object_hook=_untagged) for row in block)
            cells = to_cells(sheet["file"], rows, SILENT)
            grids.append(Grid(sheet["file"], sheet["name"], cells, sheet["separator"], notes=tuple(sheet["notes"])))
        source = Source(tuple(grids), Mapping.from_json(saved["mapping"]), saved["header_row"])
    chosen: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in head["selection"].items()}
    return Project(dataset, source, Selection(**chosen), {name: dict(own) for name, own in head["options"].items()})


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
        faults = [own and {column: (text, why) for column, (text, why) in own.items()} for own in line[FAULTS]]
        if not all(isinstance(cell, str) for name in schema if isinstance(schema[name], str) for cell in line[name]):
            raise TypeError("a name that is not text")
        blocks.append(Records.of(schema, len(faults), **{name: line[name] for name in schema} | {FAULTS: faults}))
    return Records.of(schema).joined(*blocks)


def _grid_lines(grid: Grid) -> Iterator[list[list[Any]]]:
    for start in range(0, len(grid.cells), _ROWS_PER_LINE):
        rows = grid.cells[start : start + _ROWS_PER_LINE].tolist()
        yield [[{"merged": float(cell)} if type(cell) is Repeated else cell for cell in row] for row in rows]


def _tagged(cell: date | time | timedelta) -> dict[str, Any]:
    return {"seconds": cell.total_seconds()} if isinstance(cell, timedelta) else {type(cell).__name__: cell.isoformat()}


def _untagged(tagged: dict[str, Any]) -> Any:
    ((tag, value),) = tagged.items()
    return _TAGGED[tag](value)
