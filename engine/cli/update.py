"""The command `repairscope update PROJECT FILE`, which takes a newer export into a project and saves it."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from engine.cli.console import print_outcome
from engine.errors import InputError
from engine.export.json_output import reading_json, warnings_json
from engine.export.text import changes_text
from engine.importing.importer import read_files
from engine.importing.updating.newer_export import update_from
from engine.project.project_file import ProjectFile

_DESCRIPTION = "takes a newer export into a project, and saves it."


def run_update_command(words: Sequence[str]) -> int:
    """Return the exit status after running the command. `words` are the arguments that follow 'update'."""
    parser = argparse.ArgumentParser("repairscope update", description=_DESCRIPTION, allow_abbrev=False)
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="the newer export, or several to append")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--dry-run", action="store_true", help="say what would change, and save nothing")
    parser.add_argument("--keep-missing", action="store_true", help="go on counting the rows that are no longer there")
    arguments = parser.parse_intermixed_args(words)
    return print_outcome(lambda: _update_project(arguments))


def _update_project(arguments: argparse.Namespace) -> str:
    """Update the project, save it unless this is a dry run, and return the text to print."""
    project_file = ProjectFile(arguments.project)
    project = project_file.load()
    if not project.source:
        raise InputError(f"{project_file.path.name} was typed in, so it has no export to update from.")
    grids = read_files(arguments.files, encoding=project.source.encoding)
    result = update_from(project.dataset, project.source, grids, keep_missing=arguments.keep_missing)
    dataset = result.imported.dataset
    plan = project.plan.updated(project.dataset, dataset)
    project = replace(project, dataset=dataset, source=result.imported.source, plan=plan)
    if not arguments.dry_run:
        project_file.save(project)
    if not arguments.json:
        return changes_text(result.changes, project)
    changes = asdict(result.changes)
    del changes["lines"]
    return json.dumps(changes | {"warnings": warnings_json(dataset.notes, project), "reading": reading_json(project)})
