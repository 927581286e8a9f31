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


def main() -> int:
    _make_streams_safe()
    words = sys.argv[1:]
    if words[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if words[:1] == ["--version"]:
        from engine import __version__

        print(f"Repairscope {__version__}")
        return 0
    if words[:1] == ["update"]:
        from engine.cli.update import update

        return update(words[1:])
    if words[:1] == ["modes"]:
        from engine.cli.modes import run_modes_command

        return run_modes_command(words[1:])
    if words[:1] == ["run"]:
        gc.set_threshold(200_000)  # the work is in arrays, so looking for cycles only slows the imports and the reading
        from engine.cli.run import run
        from gui.pdf.without_window import save_pdf

        status = run(words[1:], save_pdf)
        gc.freeze()  # or Python would search every module for cycles once more as it exits
        return status
    from gui.app.launch import launch

    return launch(words)


def _make_streams_safe() -> None:
    """A windowed program has no streams, and a cp1252 console has no β."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=ERROR_HANDLER)


if __name__ == "__main__":
    sys.exit(main())
