"""Repairscope finds what is getting worse in a failure log, since when, and what to do about it.

repairscope [FILE ...]                        open the window
repairscope run ANALYSIS [FILE ...] [...]     one analysis, without the window (see: run --help)
repairscope update PROJECT FILE [...]         take a newer export into a project, and save it
repairscope modes FILE [...]                  the best failure mode for every row, from its description
repairscope self-test [--screenshots DIR]     drive the window through every example
repairscope --version
"""

import gc
import io
import os
import sys

from engine.cli.console import ERROR_HANDLER

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main() -> int:
    """Run the command that was typed, and return its exit status.

    The imports are late, so that each command loads only what it needs.
    """
    _make_streams_safe()
    words = sys.argv[1:]
    command = words[0] if words else ""
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    if command == "--version":
        from engine import __version__

        print(f"Repairscope {__version__}")
        return 0
    if command == "update":
        from engine.cli.update import run_update_command

        return run_update_command(words[1:])
    if command == "modes":
        from engine.cli.modes import run_modes_command

        return run_modes_command(words[1:])
    if command == "run":
        # The work is in arrays, so looking for reference cycles would only slow the imports and the reading.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        from engine.cli.run import run_analysis_command
        from gui.pdf.without_window import save_pdf

        status = run_analysis_command(words[1:], save_pdf)
        gc.freeze()  # or Python would search every module for cycles once more as it exits
        return status
    from gui.app.launch import launch

    return launch(words)


def _make_streams_safe() -> None:
    """Make sure that printing cannot fail. A windowed program has no streams, and a cp1252 console has no β."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=ERROR_HANDLER)


if __name__ == "__main__":
    sys.exit(main())
