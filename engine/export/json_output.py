"""A report as strict JSON, for other programs."""

import json
from dataclasses import asdict
from datetime import date

from engine.importing.mapping import Mapping
from engine.project.project import Project
from engine.report.report import Evidence, Report
from engine.report.story import Story
from engine.report.tile import Tile


def report_json(report: Report, project: Project | None = None) -> str:
    content: dict[str, object] = {
        "analysis": report.analysis,
        "findings": [finding.text for finding in report.findings],
        "warnings": list(report.warnings),
        "figures": report.figures,
        "tables": [
            {"title": table.title, "columns": [column.label for column in table.columns], "rows": table.rows}
            for table in report.tables
        ],
    }
    if stories := [story_json(finding.story, finding.evidence) for finding in report.findings if finding.story]:
        content["stories"] = stories
    if report.tiles:
        content["tiles"] = list(map(tile_json, report.tiles))
    if project:
        content["reading"] = reading_json(project)
    return json.dumps(content, allow_nan=False, default=date.isoformat)


def tile_json(tile: Tile) -> dict[str, object]:
    """Return a tile as it is read, with its number and periods where it shows a figure of the overview."""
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
    rows = ("assets", "modes", "start", "end", "failures", "downtime_hours", "cost")
    return {
        "kind": story.kind,
        "evidence": evidence,
        **{name: getattr(story, name) for name in rows},
        "fields": dict(story.scope.fields),
        "text": story.text,
        "next": story.next,
        "analysis": story.links[0] if story.links else None,
        "flaw": story.flaw or None,
    }


def reading_json(project: Project) -> dict[str, object]:
    source = project.source
    return {
        "sheets": [grid.name for grid in source.grids] if source else [],
        "layout": source.mapping.layout if source else "lives" if project.dataset.lives else "events",
        "columns": _columns(source.mapping) if source else {},
        "fields": project.dataset.fields,
        "doubts": [{"role": own.role, "text": own.text, "flag": own.flag} for own in source.doubts] if source else [],
    }


def _columns(mapping: Mapping) -> dict[str, tuple[str, ...]]:
    return mapping.columns | {"line": mapping.line} if mapping.line else mapping.columns
