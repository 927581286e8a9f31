"""The summary's stories about a bad asset and about a gap in the log, in the window and on the command line."""

import json

import pandas as pd
from PySide6.QtWidgets import QPushButton

from gui.app.driving import open_import_dialog, settle
from tests.logs import run
from tests.plants import FIRST_DATE, constant_rates, draw_failures


def log_with_a_gap_and_a_lemon(folder):
    """Return the path of a log in which pump 6 fails three times as often, and 60 days are missing.

    The names look like HTML, which must never be interpreted.
    """
    rates = constant_rates()
    rates[6] *= 3
    rates[:, :, 300:360] = 0
    failures = draw_failures(rates).replace(r"^PUMP", "<b>PUMP</b>", regex=True)
    table = pd.DataFrame({"Asset": failures.asset, "Date": FIRST_DATE + pd.to_timedelta(failures.day, "D")})
    path = folder / "log.csv"
    table.to_csv(path, index=False)
    return path


def press(widget, text):
    next(button for button in widget.findChildren(QPushButton) if text in button.text()).click()


def test_a_story_leads_to_its_evidence_and_a_data_issue_can_be_overruled(window, tmp_path):
    open_import_dialog(window, log_with_a_gap_and_a_lemon(tmp_path)).import_button.click()
    window.menus.analyze.trigger()
    settle(window)
    lemon, loss, gap = window.results.tabs["summary"].view.findings.cards
    assert [card.story.kind for card in (lemon, loss, gap)] == ["outlier", "loss", "data"]
    press(lemon, "Why we say so")
    settle(window)
    assert window.outcomes.get("lemons").report.findings[0].text == lemon.story.text

    press(gap, "overrule")
    press(window.data.checks_dialog, "Overrule")
    settle(window)
    window.menus.analyze.trigger()
    settle(window)
    assert "data" not in [card.story.kind for card in window.results.tabs["summary"].view.findings.cards]
    assert window.data.checks_dialog.titles.currentItem().text().startswith("Overruled")


def test_the_command_line_gives_the_stories_and_overrules(tmp_path, capsys):
    def stories(*flags):
        assert run(["summary", str(log_with_a_gap_and_a_lemon(tmp_path)), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)["stories"]

    lemon, _, gap = stories()
    assert lemon["assets"] == ["<b>PUMP</b>-06"]
    assert lemon["start"] is None
    assert lemon["cost"] is None
    assert lemon["analysis"] == "lemons"
    assert gap["evidence"] == "descriptive"
    assert gap["failures"] == 0
    assert "data" not in [story["kind"] for story in stories("--overrule", gap["flaw"])]
