"""Starts the window, or its self-test."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from gui.app.platform_check import why_qt_is_unusable


def launch(words: Sequence[str]) -> int:
    is_self_test = list(words[:1]) == ["self-test"]
    parser = argparse.ArgumentParser("repairscope self-test" if is_self_test else "repairscope")
    if is_self_test:
        parser.add_argument("--screenshots", type=Path, metavar="DIR", help="keep pictures and workbooks here")
    else:
        parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    arguments = parser.parse_args(words[is_self_test:])
    if reason := why_qt_is_unusable():
        print(reason, file=sys.stderr)
        return 2
    # Many small matrix products gain nothing from more threads, which would only take the window's turn.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if is_self_test:
        from gui.app.self_test import self_test

        return self_test(arguments.screenshots)
    from gui.app.application import run_window

    return run_window(arguments.files)
