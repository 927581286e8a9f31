"""A report as strict JSON, for other programs."""

import json
from datetime import date

from engine.project.project import Project
from engine.report.report import Evidence, Report
from engine.report.story import Story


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
    if project:
        content["reading"] = reading_json(project)
    return json.dumps(content, allow_nan=False, default=date.isoformat)


def story_json(story: Story, evidence: Evidence) -> dict[str, object]:
    rows = ("assets", "modes", "start", "end", "failures", "downtime_hours", "cost")
    return {
        "kind": story.kind,
        "evidence": evidence,
        **{name: getattr(story, name) for name in rows},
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
        "columns": source.mapping.columns if source else {},
        "fields": project.dataset.fields,
        "doubts": [{"role": own.role, "text": own.text, "flag": own.flag} for own in source.doubts] if source else [],
    }
