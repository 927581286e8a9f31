"""python build_scripts/check.py [PYTEST ARGS]: sets up the environment and runs every check."""

import os
import subprocess
import sys

from environment import PROGRAMS, ROOT, prepare_venv

CHECKS = (
    ["python", "-c", "import sys, gui.app.platform_check as qt; sys.exit(qt.why_qt_is_unusable() or 0)"],
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "--quiet", "."],
    ["mypy"],
    ["lint-imports"],
    ["pytest", "-q", "-n", "auto", "--maxprocesses", "4", *sys.argv[1:]],
)


def main() -> None:
    """Run every check, even after one has failed, and end with the names of those that failed."""
    prepare_venv("dev")
    variables = os.environ | {"QT_QPA_PLATFORM": "offscreen", "OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}
    failed_programs = []
    for program, *arguments in CHECKS:
        if subprocess.call([str(PROGRAMS / program), *arguments], cwd=ROOT, env=variables) != 0:
            failed_programs.append(program)
    if failed_programs:
        sys.exit(f"Failed: {', '.join(failed_programs)}")


if __name__ == "__main__":
    main()
