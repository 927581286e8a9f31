"""Prints what a command gives, or why it gives nothing, and returns its exit status."""

import errno
import os
import sys
from collections.abc import Callable
from contextlib import suppress

from engine.cli.console import write_line
from engine.errors import OUT_OF_MEMORY, InputError

UNUSABLE_INPUT = 2


def print_outcome(command: Callable[[], str]) -> int:
    try:
        text = command()
    except InputError as error:
        message = f"{str(error).removesuffix('.')} ({error.flag})." if error.flag else str(error)
        write_line(sys.stderr, f"Error: {message}")
        return UNUSABLE_INPUT
    except MemoryError:
        write_line(sys.stderr, f"Error: {OUT_OF_MEMORY}")
        return UNUSABLE_INPUT
    try:
        write_line(sys.stdout, text)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as EINVAL
            write_line(sys.stderr, f"Error: The output could not be written: {error.strerror}.")
        # The reader has seen enough. Without this, Python would fail again when it flushes at exit.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0 if error.errno in (errno.EPIPE, errno.EINVAL) else UNUSABLE_INPUT
    return 0
