"""A report as strict JSON, for other programs."""

import json
from datetime import date

from engine.report.report import Report


def report_json(report: Report) -> str:
    content = {
        "analysis": report.analysis,
        "findings": [finding.text for finding in report.findings],
        "warnings": list(report.warnings),
        "figures": report.figures,
        "tables": [
            {"title": table.title, "columns": [column.label for column in table.columns], "rows": table.rows}
            for table in report.tables
        ],
    }
    return json.dumps(content, allow_nan=False, default=date.isoformat)
