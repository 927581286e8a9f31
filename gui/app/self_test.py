"""Drives the real window through every example: import, analyse, explore, export, save and reopen."""

import os
import sys
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.analyses.catalog import REVIEW
from engine.examples import Example, list_examples
from engine.log.scope import EVERYTHING
from gui.app.application import make_application
from gui.app.driving import SelfTestError, click, on_bar, open_import_dialog, pause, settle, view_of
from gui.app.main_window import MainWindow
from gui.app.workspace import SUMMARY


def self_test(screenshots: Path | None) -> int:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["REPAIRSCOPE_HOME"] = scratch  # the user's settings and recovery files stay untouched
        folder = screenshots or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        make_application()
        errors: list[BaseException] = []
        sys.excepthook = lambda kind, error, traceback: errors.append(error)
        window = MainWindow()
        window.show()
        window.load_libraries()
        settle(window)
        _photograph(window, folder / "start.png")
        failed = 0
        for example in (examples := list_examples()):
            try:
                _walk_through(window, example, folder)
                if errors:
                    raise SelfTestError(repr(errors.pop()))
                print(f"ok      {example.title}")
            except SelfTestError as error:
                failed += 1
                print(f"FAILED  {example.title}: {error}")
                window.document.state.home.saved = window.document.state
        window.close_without_saving()
        print(f"{len(examples) - failed} passed, {failed} failed")
        return int(failed > 0 or not examples)


def _walk_through(window: MainWindow, example: Example, folder: Path) -> None:
    stem = folder / example.path.stem
    dialog = open_import_dialog(window, example.path)
    _photograph(dialog, Path(f"{stem}-import.png"))
    _require(dialog.import_button.isEnabled(), dialog.line.text())
    dialog.reject()

    window.sources.open_example(example)
    settle(window)
    figures = _figures(window, example.analysis)
    _photograph(window, Path(f"{stem}.png"))
    window.menus.analyze.trigger()
    summary = view_of(window)
    linked = [link for finding in summary.report.findings if finding.story for link in finding.story.links]
    for name in dict.fromkeys([*REVIEW, example.analysis, *linked]):
        window.run(name)
        settle(window)
        _photograph(window, Path(f"{stem}-{name}.png"))
        if (tab := window.results.current) and tab.view.isVisible():
            tab.view.details_button.click()
            for card in view_of(window).charts:
                for choice in (*card.choices.values(), *list(card.choices.values())[:1]):
                    choice.click()
                    pause(1)
            tab.view.details_button.click()
    window.run(SUMMARY)
    _explore(window, stem)
    workbook, pdf, project = (stem.with_suffix(suffix) for suffix in (".xlsx", ".pdf", ".repairscope"))
    for save, path in (
        (window.exporter.export_all, workbook),
        (window.exporter.export_review, pdf),
        (window.files.save, project),
    ):
        path.unlink(missing_ok=True)
        save(path)
        settle(window)
        _require(path.exists(), f"{path.name} was not written")
    window.open_paths([project])
    _require(view_of(window).report.tiles, "the reopened project shows no dashboard")
    window.run(example.analysis)
    settle(window)
    _require(_figures(window, example.analysis) == figures, "the reopened project gives other results")
    window.show_help()
    _require(window.help and len(window.help.browser.toPlainText()) > 200, "its help page is missing")
    window.help.close()  # type: ignore[union-attr]


def _explore(window: MainWindow, stem: Path) -> None:
    """From a story to its rows, from a bar to a narrower scope and back, and from a name to its page."""
    view = view_of(window)
    if card := next((own for own in view.findings.cards if "rows" in own.links), None):
        click(window, card.links["rows"])
        pick = window.drawer.pick
        _require(pick and pick.total.startswith(f"{card.story.failures:,} failure"), "a story shows other rows")
        _photograph(window, Path(f"{stem}-rows.png"))
        window.drawer.set_open(False)
    if not (ranking := view.charts[-1].area.ranking):
        return
    click(window, ranking, on_bar(ranking, 0), twice=True)
    _require(view_of(window).heading.text(), "a double-click does not narrow")
    _photograph(window, Path(f"{stem}-narrowed.png"))
    window.menus.back.trigger()
    _require(view_of(window).report.scope == EVERYTHING, "Back does not widen it again")
    ranking = view.charts[-1].area.ranking or ranking
    click(window, ranking, on_bar(ranking, 0, on_name=True))
    _require(window.navigator.view.topic and view_of(window).tables, "a name does not open its page")
    _photograph(window, Path(f"{stem}-page.png"))


def _figures(window: MainWindow, name: str) -> dict[str, float | str]:
    outcome = window.outcomes.get(name)
    if not outcome or not outcome.report:
        raise SelfTestError(f"no {name}: {outcome.message if outcome else 'it never ran'}")
    return dict(outcome.report.figures)


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise SelfTestError(otherwise)


def _photograph(widget: QWidget, path: Path) -> None:
    widget.grab().save(str(path))
