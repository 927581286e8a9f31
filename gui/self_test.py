"""Drives the real window through every example: import, analyse, every plot, export, save and reopen."""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

from engine.examples import Example, list_examples
from gui.application import make_application
from gui.importing.import_dialog import ImportDialog
from gui.main_window import MainWindow

_PATIENCE_SECONDS = 180


class SelfTestError(Exception):
    pass


def pause(milliseconds: int = 20) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    pause()
    while not condition():
        if time.monotonic() > deadline:
            raise SelfTestError("it did not finish in time")
        pause()


def settle(window: MainWindow) -> None:
    """Waits for all work to end. A message box means that something went wrong."""

    def is_idle() -> bool:
        tables_waiting = any(tab.view and tab.view.waiting_tables for tab in window.results.tabs.values())
        return not (window.jobs.running or window.exporter.is_drawing or tables_waiting)

    wait_until(is_idle)
    pause(60)
    for box in window.findChildren(QMessageBox):
        if box.isVisible() and box.icon() != QMessageBox.Icon.Information:
            box.close()
            raise SelfTestError(box.text())


def open_import_dialog(window: MainWindow, *paths: Path) -> ImportDialog:
    window.open_paths(paths)
    settle(window)
    return next(dialog for dialog in window.findChildren(ImportDialog) if dialog.isVisible())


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
    settle(window)
    _figures(window, "summary")
    outcome = window.results.outcome("summary")
    findings = outcome.report.findings if outcome and outcome.report else ()
    linked = [link for finding in findings if finding.story for link in finding.story.links]
    for name in dict.fromkeys([*window.results.tabs, *linked]):
        window.results.follow_link(name)
        settle(window)
        tab = window.results.tabs[name]
        _photograph(window, Path(f"{stem}-{name}.png"))
        for index in range(1, len(tab.view.report.plots)) if tab.view else ():
            tab.view.plot_choice.value = index  # type: ignore[union-attr]
            pause(1)
    window.results.show_question("summary")
    workbook, pdf, project = (stem.with_suffix(suffix) for suffix in (".xlsx", ".pdf", ".repairscope"))
    for save, path in (
        (window.exporter.export_all, workbook),
        (window.exporter.export_pdf, pdf),
        (window.files.save, project),
    ):
        path.unlink(missing_ok=True)
        save(path)
        settle(window)
        _require(path.exists(), f"{path.name} was not written")
    window.open_paths([project])
    settle(window)
    window.run(example.analysis)
    settle(window)
    _require(_figures(window, example.analysis) == figures, "the reopened project gives other results")
    window.show_help()
    _require(window.help and len(window.help.browser.toPlainText()) > 200, "its help page is missing")
    window.help.close()  # type: ignore[union-attr]


def _figures(window: MainWindow, name: str) -> dict[str, float | str]:
    outcome = window.results.outcome(name)
    if not outcome or not outcome.report:
        raise SelfTestError(f"no {name}: {outcome.message if outcome else 'it never ran'}")
    return dict(outcome.report.figures)


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise SelfTestError(otherwise)


def _photograph(widget: QWidget, path: Path) -> None:
    widget.grab().save(str(path))
