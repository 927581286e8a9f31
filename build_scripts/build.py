"""python build_scripts/build.py: makes dist/Repairscope, its portable zip and, on Windows, the installer."""

import argparse
import os
import platform
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from environment import PYTHON, ROOT, prepare

VERSION = runpy.run_path(str(ROOT / "engine" / "__init__.py"))["__version__"]
SCRIPTS = ROOT / "build_scripts"


def build(python: str, target: Path) -> None:
    folder, work = target / "Repairscope", ROOT / "build" / platform.system()
    freeze = ["-m", "PyInstaller", "--noconfirm", "--clean", "--distpath", str(target), "--workpath", str(work)]
    subprocess.run([python, *freeze, str(SCRIPTS / "repairscope.spec")], cwd=ROOT, check=True)
    subprocess.run([python, str(SCRIPTS / "gather_licences.py"), str(folder / "THIRD-PARTY-LICENCES.txt")], check=True)
    name = f"Repairscope-{VERSION}-{platform.system().lower()}"
    print("Portable:", shutil.make_archive(str(target / name), "zip", target, folder.name))
    size = sum(path.lstat().st_size for path in folder.rglob("*") if path.is_file())
    print(f"Folder: {folder} ({size / 1e6:.0f} MB)")


def make_installer(target: Path) -> None:
    """NSIS also runs on Linux, so this can pack a Windows build made under Wine."""
    usual_place = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    if not (makensis := shutil.which("makensis") or shutil.which("makensis", path=usual_place)):
        print("No installer was made, because NSIS (makensis) is not installed.")
        return
    installer = target / f"Repairscope-{VERSION}-setup.exe"
    defines = {
        "VERSION": VERSION,
        "FOLDER": target / "Repairscope",
        "OUT": installer,
        "ICON": ROOT / "resources" / "icon.ico",
    }
    subprocess.run(
        [makensis, "-V2", *(f"-D{key}={value}" for key, value in defines.items()), str(SCRIPTS / "installer.nsi")],
        check=True,
    )
    print("Installer:", installer)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dist", type=Path, default=ROOT / "dist", help="where to put the results")
    parser.add_argument("--this-python", action="store_true", help="use the running Python and its packages, not .venv")
    parser.add_argument("--installer-only", action="store_true", help="pack a Windows build that is already there")
    arguments = parser.parse_args()
    if not arguments.installer_only:
        if not arguments.this_python:
            prepare("build")
        build(sys.executable if arguments.this_python else str(PYTHON), arguments.dist.resolve())
    if arguments.installer_only or os.name == "nt":
        make_installer(arguments.dist.resolve())
