"""Reads the command line, and starts the window or its self-test. Qt is loaded only once it is known to work."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from gui.app.platform_check import EXIT_QT_UNUSABLE, why_qt_is_unusable


def launch(words: Sequence[str]) -> int:
    """Return the exit status after running the window, or the self-test if that is the first word."""
    is_self_test = len(words) > 0 and words[0] == "self-test"
    if is_self_test:
        parser = argparse.ArgumentParser("repairscope self-test")
        parser.add_argument("--screenshots", type=Path, metavar="DIR", help="keep pictures and workbooks here")
        arguments = parser.parse_args(words[1:])
    else:
        parser = argparse.ArgumentParser("repairscope")
        parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
        arguments = parser.parse_args(words)
    if reason := why_qt_is_unusable():
        print(reason, file=sys.stderr)
        return EXIT_QT_UNUSABLE
    # The models' matrices are small. More threads would not speed them up, and would slow the window.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if is_self_test:
        from gui.app.self_test import run_self_test

        return run_self_test(arguments.screenshots)
    from gui.app.application import run_window

    return run_window(arguments.files)
