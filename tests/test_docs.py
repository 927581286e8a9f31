"""The manual has no broken links, and explains every option."""

import re
import sys
import types
from datetime import date, timedelta

import pytest

from engine.analyses.catalog import QUESTIONS
from engine.importing.importer import ImportHints, import_files
from engine.log.building import build_log
from engine.options import declared_options
from tests.logs import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_question_explains_each_control_and_keeps_its_flags_for_the_end(name):
    text = (ROOT / "docs" / "questions" / f"{name}.md").read_text(encoding="utf-8")
    for_the_window, _, for_scripts = text.partition("## On the command line")
    assert "`--" not in for_the_window
    for option_name, option in declared_options(QUESTIONS[name].options_class).items():
        assert f"**{option.label}**" in for_the_window
        assert f"`--{option_name.replace('_', '-')}`" in for_scripts


def test_the_worked_example_in_contributing_runs(monkeypatch, tmp_path):
    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    declaration, analysis = (types.ModuleType(f"engine.analyses.weekdays{part}") for part in ("", ".analysis"))
    for module, code in zip((declaration, analysis), re.findall(r"```python\n(.*?)```", text, re.S), strict=True):
        monkeypatch.setitem(sys.modules, module.__name__, module)
        exec(code, vars(module))
    mondays = "".join(f"{date(2024, 1, 1) + timedelta(weeks=week)},Press\n" for week in range(40))
    (tmp_path / "log.csv").write_text(f"Date,Machine\n{mondays}")
    log = build_log(import_files([tmp_path / "log.csv"], ImportHints()).dataset)

    report = declaration.QUESTION.answer(log, {})

    assert report.findings[0].text.startswith("Monday has the most failures")
    assert report.figures["worst_day.share"] == 1
