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

from gui.app.platform_check import EXIT_QT_UNUSABLE, library_advice
from gui.app.storage import log_file
from gui.widgets import prompts
from gui.window.main_window import MainWindow
from resources import FOLDER

# With Python's default of 5 ms, a busy worker thread holds up each of the many calls that a repaint makes.
_THREAD_SWITCH_SECONDS = 0.0002
_MOST_LOG_FILE_BYTES = 1_000_000

# Garbage collection follows Python's own scheme of three generations, with the older ones searched less often.
_COLLECTION_INTERVAL_MS = 250
_NEW_OBJECTS_BEFORE_COLLECTION = 2000
_YOUNG_COLLECTIONS_BEFORE_MIDDLE = 10
_MIDDLE_COLLECTIONS_BEFORE_FULL = 20


def make_application() -> QApplication:
    """Return Qt's application object. The first call creates it and sets the process up."""
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    qInstallMessageHandler(_explain_failed_start)
    application = QApplication(sys.argv[:1])
    qInstallMessageHandler(None)
    application.setApplicationName("Repairscope")
    application.setWindowIcon(QIcon(str(FOLDER / "icon.png")))
    _collect_garbage_by_timer(application)
    return application


def run_window(files: Sequence[Path]) -> int:
    """Show the window with these files, and return the exit status once it is closed."""
    application = make_application()
    window = MainWindow()
    report_errors_to(window)
    window.show()
    application.processEvents()
    window.load_libraries()

    def recover_or_open_files() -> None:
        if not window.autosave.offer_recovery():
            window.open_paths(files)

    QTimer.singleShot(0, window, recover_or_open_files)
    status = application.exec()
    if not window.threads_ended:
        logging.shutdown()
        os._exit(status)  # Python would wait for a library call that cannot be interrupted
    return status


def report_errors_to(window: MainWindow) -> None:
    """From now on, write every unexpected error to the log file and show it in the window."""
    with suppress(OSError):
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_file(), maxBytes=_MOST_LOG_FILE_BYTES, backupCount=1, encoding="utf-8", delay=True
        )
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        logging.getLogger().addHandler(handler)

    def report(error_type: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        logging.getLogger(__name__).error("Unexpected error in the window", exc_info=(error_type, error, traceback))
        prompts.show_crash_message(window, f"{error_type.__name__}: {error}")

    sys.excepthook = report


def _collect_garbage_by_timer(application: QApplication) -> None:
    """Replace Python's automatic garbage collection by a timer in the window's thread.

    Python collects in whichever thread happens to allocate memory, and destroying a widget in a worker crashes Qt.
    """
    gc.disable()
    timer = QTimer(application, interval=_COLLECTION_INTERVAL_MS)
    timer.timeout.connect(_collect_garbage_if_due)
    timer.start()


def _collect_garbage_if_due() -> None:
    new_objects, young_collections, middle_collections = gc.get_count()
    if new_objects <= _NEW_OBJECTS_BEFORE_COLLECTION:
        return
    if middle_collections > _MIDDLE_COLLECTIONS_BEFORE_FULL:
        gc.collect(generation=2)
    elif young_collections > _YOUNG_COLLECTIONS_BEFORE_MIDDLE:
        gc.collect(generation=1)
    else:
        gc.collect(generation=0)


def _explain_failed_start(message_type: QtMsgType, _: Any, message: str) -> None:
    """Print advice and exit if Qt is about to abort, as it does when it cannot load its platform plugin."""
    if message_type == QtMsgType.QtFatalMsg:
        cause = message.splitlines()[0].rstrip(".")
        print(library_advice(cause), file=sys.stderr, flush=True)
        os._exit(EXIT_QT_UNUSABLE)
