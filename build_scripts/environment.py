"""Makes .venv with the pinned versions, using nothing but Python itself."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PINS = ROOT / "build_scripts" / "pins.txt"
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")


def prepare_venv(extra: str = "") -> None:
    """Install the program's requirements in .venv, with those of this extra in pyproject.toml.

    Nothing is done unless the requirements have changed, so that later starts are quick and need no network.
    """
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Repairscope needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    import tomllib  # late: an older Python lacks it

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = project["dependencies"] + project["optional-dependencies"].get(extra, [])
    wanted = "\n".join([*requirements, PINS.read_text()])
    stamp = VENV / f"installed-{extra or 'program'}.txt"  # holds what was wanted at the last installation
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up .venv, which takes a minute or two the first time.", file=sys.stderr)
    if not (PYTHON.exists() and any(PROGRAMS.glob("pip*"))):
        _run_or_exit([sys.executable, "-m", "venv", str(VENV)], "On Debian or Ubuntu, install python3-venv.")
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-c", str(PINS)]
    _run_or_exit([*install, *requirements], "The first start needs a network connection to a Python package index.")
    stamp.write_text(wanted)


def _run_or_exit(command: list[str], advice: str) -> None:
    if subprocess.call(command, stdout=sys.stderr) != 0:
        sys.exit(f"Setting up .venv failed. {advice}")
