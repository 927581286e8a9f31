"""python build_scripts/gather_licences.py OUT: gathers the licences of everything that the frozen program contains."""

import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_QT_NOTICE = """Qt, PySide6 and Shiboken6 are used under the GNU Lesser General Public License, version 3, whose text
follows, with that of the GNU General Public License on which it builds. They are unmodified, and are loaded as
separate libraries from _internal, where you may replace them. Their source code is at https://download.qt.io/."""
_LICENCE_FILE = re.compile(r"dist-info/.*(licen[sc]e|copying|notice)", re.IGNORECASE)
_RULE = "=" * 78


def installed_with_dependencies(requirements: list[str]) -> list[metadata.Distribution]:
    """Return the installed packages that these requirements name, and all that those need, in order of name."""
    packages: dict[str, metadata.Distribution] = {}
    waiting = list(requirements)
    while waiting:
        requirement = waiting.pop()
        name = re.split(r"[^\w.-]", requirement)[0]
        try:
            package = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue  # for another platform
        is_optional = "extra ==" in requirement
        if not is_optional and package.name not in packages:
            packages[package.name] = package
            waiting += package.requires or []
    return sorted(packages.values(), key=lambda package: package.name.lower())


def licence_of(package: metadata.Distribution) -> str:
    """Return the text of a package's licence files, or else the licence that its metadata names."""
    files = [file for file in package.files or () if _LICENCE_FILE.search(str(file))]
    if files:
        return "\n\n".join(Path(str(file.locate())).read_text(encoding="utf-8", errors="replace") for file in files)
    names = package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
    return "\n\n".join(names)


def python_licence() -> str:
    """Return the text of Python's licence, or only its name if the file is in neither of its usual places."""
    standard_library = Path(re.__file__).parent.parent
    for folder in (Path(sys.base_prefix), standard_library):
        path = folder / "LICENSE.txt"
        if path.exists():
            return path.read_text(encoding="utf-8")
    return "PSF License"


def qt_licence() -> str:
    """Return the notice about Qt, with the texts of the LGPL and the GPL."""
    folder = ROOT / "build_scripts" / "licences"
    texts = [(folder / name).read_text(encoding="utf-8") for name in ("LGPL-3.txt", "GPL-3.txt")]
    return "\n\n".join([_QT_NOTICE, *texts])


def write_licences(path: Path) -> None:
    """Write one file with a section for Python, for Qt and for each package."""
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    licences = {f"Python {sys.version.split()[0]}": python_licence(), "Qt": qt_licence()}
    for package in (*installed_with_dependencies(requirements), metadata.distribution("pyinstaller")):
        licences[f"{package.name} {package.version}"] = licence_of(package)
    sections = [f"{_RULE}\n{title}\n{_RULE}\n\n{text}\n\n" for title, text in licences.items()]
    path.write_text("".join(sections), encoding="utf-8")


if __name__ == "__main__":
    write_licences(Path(sys.argv[1]))
