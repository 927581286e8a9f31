"""The manual has no broken links, and explains every option."""

import re

import pytest

from engine.analyses.catalog import QUESTIONS
from engine.options import declared_options
from tests.logs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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
