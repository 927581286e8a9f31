"""The process around the window: Qt's start-up, the error log, and garbage collection."""

import gc
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType
from typing import Any

from PySide6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from gui.app.main_window import MainWindow
from gui.app.platform_check import library_advice
from gui.app.storage import log_file
from gui.widgets import prompts
from resources import FOLDER


def make_application() -> QApplication:
    if isinstance(existing := QApplication.instance(), QApplication):
        return existing
    # With Python's default of 5 ms, a busy worker holds up each of the many calls that a repaint makes.
    sys.setswitchinterval(0.0002)
    qInstallMessageHandler(_explain_failed_start)
    application = QApplication(sys.argv[:1])
    qInstallMessageHandler(None)
    application.setApplicationName("Repairscope")
    application.setWindowIcon(QIcon(str(FOLDER / "icon.png")))
    collect_garbage_in_this_thread(application)
    return application


def run_window(files: Sequence[Path]) -> int:
    application = make_application()
    window = MainWindow()
    report_errors_to(window)
    window.show()
    application.processEvents()
    window.load_libraries()

    def begin() -> None:
        if not window.autosave.offer_recovery():
            window.open_paths(files)

    QTimer.singleShot(0, window, begin)
    status = application.exec()
    if not window.threads_ended:
        logging.shutdown()
        os._exit(status)  # Python would wait for a library call that cannot be interrupted
    return status


def report_errors_to(window: MainWindow) -> None:
    with suppress(OSError):
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), maxBytes=1_000_000, backupCount=1, encoding="utf-8", delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        logging.getLogger().addHandler(handler)

    def report(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        logging.getLogger(__name__).error("Unexpected error in the window", exc_info=(kind, error, traceback))
        prompts.show_crash_message(window, f"{kind.__name__}: {error}")

    sys.excepthook = report


def collect_garbage_in_this_thread(application: QApplication) -> None:
    """Python collects in whichever thread happens to allocate, and destroying a widget in a worker crashes Qt."""
    gc.disable()

    def collect() -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            gc.collect(2 if old > 20 else 1 if middle > 10 else 0)

    timer = QTimer(application, interval=250)
    timer.timeout.connect(collect)
    timer.start()


def _explain_failed_start(kind: QtMsgType, _: Any, message: str) -> None:
    if kind == QtMsgType.QtFatalMsg:
        print(library_advice(message.splitlines()[0].rstrip(".")), file=sys.stderr, flush=True)
        os._exit(2)
