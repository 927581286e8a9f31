"""The command `repairscope self-test`, which shows that an installation works.

It drives the real window through every example: import, analyse, explore, export, save and reopen.
"""

import os
import sys
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.analyses.catalog import REVIEW
from engine.examples import Example, list_examples
from engine.log.scope import EVERYTHING
from engine.project.file_format import PROJECT_SUFFIX
from gui.app.application import make_application
from gui.app.driving import (
    SelfTestError,
    click,
    open_import_dialog,
    pause,
    point_on_ranking_bar,
    report_in_view,
    settle,
)
from gui.exploring.navigator import SUMMARY_TAB
from gui.window.main_window import MainWindow

_SHORTEST_HELP_PAGE = 200  # characters; less means that the page was not found


def run_self_test(screenshots: Path | None) -> int:
    """Print a line for each example, and return 0 if all of them passed, or else 1.

    The pictures and exports are kept only if the folder `screenshots` is given.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch_folder:
        os.environ["REPAIRSCOPE_HOME"] = scratch_folder  # the user's settings and recovery files stay untouched
        output_folder = screenshots or Path(scratch_folder)
        output_folder.mkdir(parents=True, exist_ok=True)
        make_application()
        uncaught_errors: list[BaseException] = []
        sys.excepthook = lambda error_type, error, traceback: uncaught_errors.append(error)
        window = MainWindow()
        window.show()
        window.load_libraries()
        settle(window)
        _save_screenshot(window, output_folder / "start.png")

        examples = list_examples()
        failed_count = 0
        for example in examples:
            try:
                _check_example(window, example, output_folder / example.path.stem)
                if uncaught_errors:
                    raise SelfTestError(repr(uncaught_errors.pop()))
                print(f"ok      {example.title}")
            except SelfTestError as error:
                failed_count += 1
                print(f"FAILED  {example.title}: {error}")
                window.document.state.session.saved = window.document.state  # or the next example would ask to save
        window.close_without_saving()
        print(f"{len(examples) - failed_count} passed, {failed_count} failed")
        return 0 if examples and failed_count == 0 else 1


def _check_example(window: MainWindow, example: Example, stem: Path) -> None:
    """Take one example through the whole program. The name of each file that is written begins with `stem`."""
    _check_import_dialog(window, example, stem)

    window.sources.open_example(example)
    settle(window)
    figures = _figures_of(window, example.analysis)
    _save_screenshot(window, Path(f"{stem}.png"))
    _visit_tabs(window, example, stem)
    window.run(SUMMARY_TAB)
    _check_story_rows(window, stem)
    _check_ranking_clicks(window, stem)

    project_path = stem.with_suffix(PROJECT_SUFFIX)
    for write, path in (
        (window.exporter.export_all, stem.with_suffix(".xlsx")),
        (window.exporter.export_review, stem.with_suffix(".pdf")),
        (window.files.save, project_path),
    ):
        path.unlink(missing_ok=True)
        write(path)
        settle(window)
        _require(path.exists(), f"{path.name} was not written")

    window.open_paths([project_path])
    _require(report_in_view(window).report.tiles, "the reopened project shows no dashboard")
    window.run(example.analysis)
    settle(window)
    _require(_figures_of(window, example.analysis) == figures, "the reopened project gives other results")
    _check_help_page(window)


def _check_import_dialog(window: MainWindow, example: Example, stem: Path) -> None:
    dialog = open_import_dialog(window, example.path)
    _save_screenshot(dialog, Path(f"{stem}-import.png"))
    _require(dialog.analyze_button.isEnabled(), dialog.headline.text())
    _require(bool(dialog.totals.figures), "the import dialog shows no totals")
    for question in dialog.reading.column_questions.values():
        if question.isVisible():
            chosen_count = sum(view.is_chosen for view in question.views)
            _require(chosen_count == 1, f"'{question.accessibleName()}' has {chosen_count} chosen cards")
    dialog.reject()


def _visit_tabs(window: MainWindow, example: Example, stem: Path) -> None:
    """Open the review's tabs, the example's own question, and every question that the summary links to."""
    window.menus.analyze.trigger()
    stories = [finding.story for finding in report_in_view(window).report.findings if finding.story]
    linked_names = [name for story in stories for name in story.links]
    for name in dict.fromkeys([*REVIEW, example.analysis, *linked_names]):
        window.run(name)
        settle(window)
        _save_screenshot(window, Path(f"{stem}-{name}.png"))
        _draw_every_chart(window)


def _draw_every_chart(window: MainWindow) -> None:
    """Open the details of the report in view, if there is one, and show each chart of each card once."""
    tab = window.results.current
    if not tab or not tab.view.isVisible():
        return
    tab.view.details_button.click()
    for card in report_in_view(window).charts:
        buttons = list(card.choices.values())
        for button in buttons + buttons[:1]:  # ends on the first chart again
            button.click()
            pause(1)
    tab.view.details_button.click()


def _check_story_rows(window: MainWindow, stem: Path) -> None:
    """Check that the first story with a link to its rows shows as many failures as it tells of."""
    cards = [card for card in report_in_view(window).findings.cards if "rows" in card.links]
    if not cards:
        return
    click(window, cards[0].links["rows"])
    shown_rows = window.drawer.pick
    expected_start = f"{cards[0].story.failures:,} failure"
    _require(shown_rows is not None and shown_rows.total.startswith(expected_start), "a story shows other rows")
    _save_screenshot(window, Path(f"{stem}-rows.png"))
    window.drawer.set_open(False)


def _check_ranking_clicks(window: MainWindow, stem: Path) -> None:
    """Check that a double-click on a bar narrows the window, Back widens it, and a click on a name opens its page."""
    view = report_in_view(window)
    ranking = view.charts[-1].area.ranking
    if not ranking:
        return
    click(window, ranking, point_on_ranking_bar(ranking, 0), twice=True)
    _require(report_in_view(window).heading.text(), "a double-click does not narrow")
    _save_screenshot(window, Path(f"{stem}-narrowed.png"))

    window.menus.back.trigger()
    _require(report_in_view(window).report.scope == EVERYTHING, "Back does not widen it again")

    ranking = view.charts[-1].area.ranking or ranking  # the report has been built again
    click(window, ranking, point_on_ranking_bar(ranking, 0, on_name=True))
    _require(window.navigator.view.topic and report_in_view(window).tables, "a name does not open its page")
    _save_screenshot(window, Path(f"{stem}-page.png"))


def _check_help_page(window: MainWindow) -> None:
    window.show_help()
    if not window.help or len(window.help.browser.toPlainText()) <= _SHORTEST_HELP_PAGE:
        raise SelfTestError("its help page is missing")
    window.help.close()


def _figures_of(window: MainWindow, analysis: str) -> dict[str, float | str]:
    """Return the figures of an analysis that has run. Raise SelfTestError if it gave no report."""
    outcome = window.outcomes.get(analysis)
    if not outcome or not outcome.report:
        raise SelfTestError(f"no {analysis}: {outcome.message if outcome else 'it never ran'}")
    return dict(outcome.report.figures)


def _require(condition: object, failure_message: str) -> None:
    if not condition:
        raise SelfTestError(failure_message)


def _save_screenshot(widget: QWidget, path: Path) -> None:
    widget.grab().save(str(path))
