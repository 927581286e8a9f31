"""repairscope update PROJECT FILE: takes a newer export into a project, and saves it."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from engine.cli.outcome import print_outcome
from engine.errors import InputError
from engine.export.json_output import reading_json
from engine.export.text import changes_text
from engine.importing.importer import read_files
from engine.importing.updating.newer_export import update_from
from engine.project.location import ProjectFile


def update(words: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("repairscope update", description=__doc__.partition(": ")[2], allow_abbrev=False)
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="the newer export, or several to append")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--dry-run", action="store_true", help="say what would change, and save nothing")
    parser.add_argument("--keep-missing", action="store_true", help="go on counting the rows that are no longer there")
    arguments = parser.parse_intermixed_args(words)
    return print_outcome(lambda: _update(arguments))


def _update(arguments: argparse.Namespace) -> str:
    file = ProjectFile(arguments.project)
    project = file.load()
    if not project.source:
        raise InputError(f"{file.path.name} was typed in, so it has no export to update from.")
    grids = read_files(arguments.files, encoding=project.source.encoding)
    result = update_from(project.dataset, project.source, grids, keep_missing=arguments.keep_missing)
    dataset, source = result.imported.dataset, result.imported.source
    project = replace(project, dataset=dataset, source=source, plan=project.plan.updated(project.dataset, dataset))
    if not arguments.dry_run:
        file.save(project)
    if not arguments.json:
        return changes_text(result.changes, project)
    counts = {name: count for name, count in asdict(result.changes).items() if name != "lines"}
    return json.dumps(counts | {"warnings": project.dataset.notes, "reading": reading_json(project)})
