"""python build_scripts/build.py: makes dist/Repairscope, its portable zip and, on Windows, the installer."""

import argparse
import os
import platform
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from environment import PYTHON, ROOT, prepare_venv

VERSION = runpy.run_path(str(ROOT / "engine" / "__init__.py"))["__version__"]
SCRIPTS = ROOT / "build_scripts"


def build_program(python: str, dist_folder: Path) -> None:
    """Freeze the program with this Python's PyInstaller, add the licences, and pack the portable zip."""
    program_folder = dist_folder / "Repairscope"
    work_folder = ROOT / "build" / platform.system()
    flags = ["--noconfirm", "--clean", "--distpath", str(dist_folder), "--workpath", str(work_folder)]
    subprocess.run([python, "-m", "PyInstaller", *flags, str(SCRIPTS / "repairscope.spec")], cwd=ROOT, check=True)
    licences_path = program_folder / "THIRD-PARTY-LICENCES.txt"
    subprocess.run([python, str(SCRIPTS / "gather_licences.py"), str(licences_path)], check=True)

    zip_name = f"Repairscope-{VERSION}-{platform.system().lower()}"
    print("Portable:", shutil.make_archive(str(dist_folder / zip_name), "zip", dist_folder, program_folder.name))
    total_bytes = sum(path.lstat().st_size for path in program_folder.rglob("*") if path.is_file())
    print(f"Folder: {program_folder} ({total_bytes / 1e6:.0f} MB)")


def make_installer(dist_folder: Path) -> None:
    """Pack a Windows build as an installer. NSIS also runs on Linux, so the build may have been made under Wine."""
    usual_folder = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    makensis = shutil.which("makensis") or shutil.which("makensis", path=usual_folder)
    if not makensis:
        print("No installer was made, because NSIS (makensis) is not installed.")
        return
    installer_path = dist_folder / f"Repairscope-{VERSION}-setup.exe"
    defines = {
        "VERSION": VERSION,
        "FOLDER": dist_folder / "Repairscope",
        "OUT": installer_path,
        "ICON": ROOT / "resources" / "icon.ico",
    }
    flags = [f"-D{name}={value}" for name, value in defines.items()]
    subprocess.run([makensis, "-V2", *flags, str(SCRIPTS / "installer.nsi")], check=True)
    print("Installer:", installer_path)


def main() -> None:
    """Build what the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dist", type=Path, default=ROOT / "dist", help="where to put the results")
    parser.add_argument("--this-python", action="store_true", help="use the running Python and its packages, not .venv")
    parser.add_argument("--installer-only", action="store_true", help="pack a Windows build that is already there")
    arguments = parser.parse_args()
    dist_folder = arguments.dist.resolve()
    if arguments.installer_only:
        make_installer(dist_folder)
        return
    if arguments.this_python:
        build_program(sys.executable, dist_folder)
    else:
        prepare_venv("build")
        build_program(str(PYTHON), dist_folder)
    if os.name == "nt":
        make_installer(dist_folder)


if __name__ == "__main__":
    main()
