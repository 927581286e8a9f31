"""Writes a file so that a failure leaves the old one intact.

The content goes into a draft in the same folder. The draft takes the file's place only once it is complete.
"""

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

DraftCheck = Callable[[Path], None]  # gets the finished draft, and raises an error to stop the write

_RETRY_SECONDS = 2.5  # on Windows, a virus scanner or an indexer holds a new file for a moment
_SECONDS_BETWEEN_TRIES = 0.1

_write_numbers = itertools.count()  # writes are numbered in the order in which they begin
_last_finished_write: dict[str, int] = {}  # by file: the number of the write whose content it holds
_replacing_lock = threading.Lock()


@contextmanager
def write_safely(path: Path, progress: Progress = SILENT, check: DraftCheck = lambda draft: None) -> Iterator[BinaryIO]:
    """Return a stream for a `with` block. What is written to it replaces the file when the block ends.

    `check` sees the finished draft, and may still refuse. If a newer write of the same file has finished meanwhile,
    this one raises CancelledError. An error of the file system becomes an InputError.
    """
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Give the name of a file.")
    write_number = next(_write_numbers)
    draft = path.parent / f".{uuid.uuid4().hex[:12]}.tmp"
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        _replace_with_draft(path, draft, write_number, progress, check)
    except OSError as error:
        raise InputError(
            f"{path.name} could not be saved: {_cause_in_words(error)} Any earlier version is unchanged."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace_with_draft(path: Path, draft: Path, write_number: int, progress: Progress, check: DraftCheck) -> None:
    """Put the draft in the file's place. While another program holds either of them, try again for a short time."""
    file_key = os.path.normcase(os.path.abspath(path))
    deadline = time.monotonic() + _RETRY_SECONDS
    while True:
        is_last_try = time.monotonic() > deadline
        with _replacing_lock:
            progress.check()
            if _last_finished_write.get(file_key, -1) > write_number:
                raise CancelledError
            check(draft)
            try:
                os.replace(draft, path)
            except PermissionError:  # WinError 5 or 32
                if is_last_try:
                    raise
            else:
                _last_finished_write[file_key] = write_number
                return
        time.sleep(_SECONDS_BETWEEN_TRIES)


def _cause_in_words(error: OSError) -> str:
    """Return the end of a sentence that tells the user why the file could not be written."""
    if error.errno == errno.ENOSPC:
        return "the disk is full."
    if isinstance(error, PermissionError):
        return "it is open in another program, such as Excel, or the folder is read-only."
    if isinstance(error, FileNotFoundError):
        return "the folder does not exist."
    return f"{error.strerror or error}."
