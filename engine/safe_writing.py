"""Writing a file so that a failure leaves the old one intact."""

import errno
import itertools
import os
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.errors import CancelledError, InputError
from engine.progress import SILENT, Progress

_PATIENCE_SECONDS = 2.5
_turns, _landing = itertools.count(), threading.Lock()
_landed: dict[str, int] = {}  # per file: the turn of the last write that took its place


@contextmanager
def replacing(
    path: Path, progress: Progress = SILENT, check: Callable[[Path], None] = lambda draft: None
) -> Iterator[BinaryIO]:
    """Writes beside the target, and takes its place only once everything is on the disk.

    `check` sees the finished draft, and may still refuse. A write never replaces one that began after it.
    """
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Give the name of a file.")
    turn, draft = next(_turns), path.parent / f".{uuid.uuid4().hex[:12]}.tmp"
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not _land(draft, path, turn, progress, check, is_last_try=time.monotonic() > deadline):
            time.sleep(0.1)
    except OSError as error:
        raise InputError(
            f"{path.name} could not be saved: {_cause(error)} Any earlier version is unchanged."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _land(
    draft: Path, path: Path, turn: int, progress: Progress, check: Callable[[Path], None], is_last_try: bool
) -> bool:
    key = os.path.normcase(os.path.abspath(path))
    with _landing:
        progress.check()
        if _landed.get(key, -1) > turn:
            raise CancelledError
        check(draft)
        try:
            os.replace(draft, path)
        except PermissionError:
            # On Windows a virus scanner or an indexer holds a new file for a moment: WinError 5 or 32.
            if is_last_try:
                raise
            return False
        _landed[key] = turn
    return True


def _cause(error: OSError) -> str:
    if error.errno == errno.ENOSPC:
        return "the disk is full."
    if isinstance(error, PermissionError):
        return "it is open in another program, such as Excel, or the folder is read-only."
    if isinstance(error, FileNotFoundError):
        return "the folder does not exist."
    return f"{error.strerror or error}."
