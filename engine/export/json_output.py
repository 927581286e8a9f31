"""A report as strict JSON, for other programs."""

import json
from datetime import date

from engine.project import Project
from engine.report.report import Report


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
    if project:
        content["reading"] = reading_json(project)
    return json.dumps(content, allow_nan=False, default=date.isoformat)


def reading_json(project: Project) -> dict[str, object]:
    source = project.source
    return {
        "sheets": [grid.name for grid in source.grids] if source else [],
        "layout": source.mapping.layout if source else "lives" if project.dataset.lives else "events",
        "columns": source.mapping.columns if source else {},
        "fields": project.dataset.fields,
        "doubts": [{"role": own.role, "text": own.text, "flag": own.flag} for own in source.doubts] if source else [],
    }
