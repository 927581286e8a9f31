"""Writing a file so that a failure leaves the old one intact."""

import errno
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Writes beside the target, and takes its place only once everything is on the disk."""
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise InputError(
            f"{path.name} could not be saved: {_cause(error)} Any earlier version is unchanged."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _cause(error: OSError) -> str:
    if error.errno == errno.ENOSPC:
        return "the disk is full."
    if isinstance(error, PermissionError):
        return "it is open in another program, such as Excel, or the folder is read-only."
    if isinstance(error, FileNotFoundError):
        return "the folder does not exist."
    return f"{error.strerror or error}."
