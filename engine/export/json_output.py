"""Writes a report as strict JSON, for other programs. The keys are documented, so they must not change."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date

from engine.importing.mapping import Layout, Mapping
from engine.project.project import Project
from engine.report.report import Evidence, Report, Table
from engine.report.story import Story
from engine.report.tile import Tile


def report_json(report: Report, project: Project | None = None) -> str:
    """Return the report as one JSON object. With a project, it also says how the log was read."""
    content: dict[str, object] = {
        "analysis": report.analysis,
        "findings": [finding.text for finding in report.findings],
        "warnings": warnings_json(report.warnings, project),
        "figures": report.figures,
        "tables": [_table_json(table) for table in report.tables],
    }
    stories = [story_json(finding.story, finding.evidence) for finding in report.findings if finding.story]
    if stories:
        content["stories"] = stories
    if report.tiles:
        content["tiles"] = [tile_json(tile) for tile in report.tiles]
    if project:
        content["reading"] = reading_json(project)
    return json.dumps(content, allow_nan=False, default=date.isoformat)


def warnings_json(warnings: Sequence[str], project: Project | None) -> list[str]:
    """Return the warnings. The line on an unconfirmed choice comes first, if there is one."""
    return [project.caution, *warnings] if project and project.caution else list(warnings)


def _table_json(table: Table) -> dict[str, object]:
    return {"title": table.title, "columns": [column.label for column in table.columns], "rows": table.rows}


def tile_json(tile: Tile) -> dict[str, object]:
    """Return a tile's texts. If it shows a figure of the overview, its values and periods are there too."""
    now = asdict(tile.now) if tile.now else {"value": None, "start": None, "end": None}
    return {
        "label": tile.label,
        "figure": tile.figure or None,
        **now,
        "before": asdict(tile.before) if tile.before else None,
        "text": tile.value,
        "note": tile.note,
    }


def story_json(story: Story, evidence: Evidence) -> dict[str, object]:
    """Return a story's texts, with the scope and the totals of the rows that it is about."""
    return {
        "kind": story.kind,
        "evidence": evidence,
        "assets": story.assets,
        "modes": story.modes,
        "start": story.start,
        "end": story.end,
        "failures": story.failures,
        "downtime_hours": story.downtime_hours,
        "cost": story.cost,
        "fields": dict(story.scope.fields),
        "text": story.text,
        "next": story.next_step,
        "analysis": story.links[0] if story.links else None,
        "flaw": story.issue_key or None,
    }


def reading_json(project: Project) -> dict[str, object]:
    """Return how the log was read: its sheets, layout, columns and fields, and the import questions that are open."""
    source = project.source
    if not source:  # the log was typed in
        layout = Layout.LIVES if project.dataset.lives else Layout.EVENTS
        return {
            "sheets": [],
            "layout": layout,
            "columns": {},
            "fields": project.dataset.fields,
            "choices": {},
            "doubts": [],
        }
    return {
        "sheets": [grid.name for grid in source.grids],
        "layout": source.mapping.layout,
        "columns": _headers_by_role(source.mapping),
        "fields": project.dataset.fields,
        "choices": source.choices,
        "doubts": [
            {"role": question.role, "text": question.text, "flag": question.flag} for question in source.open_questions
        ],
    }


def _headers_by_role(mapping: Mapping) -> dict[str, tuple[str, ...]]:
    """Return the headers of each role's columns. Those that name the production line are listed like a role."""
    headers = {role.value: role_headers for role, role_headers in mapping.columns.items()}
    if mapping.line:
        headers["line"] = mapping.line
    return headers
