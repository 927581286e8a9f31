"""python build_scripts/check.py [PYTEST ARGS]: sets up the environment and runs every check."""

import os
import subprocess
import sys

from environment import PROGRAMS, ROOT, prepare

CHECKS = (
    ["python", "-c", "import sys, gui.app.platform_check as qt; sys.exit(qt.why_qt_is_unusable() or 0)"],
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "--quiet", "."],
    ["mypy"],
    ["lint-imports"],
    ["pytest", "-q", "-n", "auto", "--maxprocesses", "4", *sys.argv[1:]],
)

if __name__ == "__main__":
    prepare("dev")
    settings = os.environ | {"QT_QPA_PLATFORM": "offscreen", "OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}
    failed = [
        name for name, *words in CHECKS if subprocess.call([str(PROGRAMS / name), *words], cwd=ROOT, env=settings)
    ]
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
