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


def installed_with_dependencies(requirements: list[str]) -> list[metadata.Distribution]:
    found: dict[str, metadata.Distribution] = {}
    while requirements:
        requirement = requirements.pop()
        try:
            package = metadata.distribution(re.split(r"[^\w.-]", requirement)[0])
        except metadata.PackageNotFoundError:
            continue  # for another platform
        if "extra ==" not in requirement and package.name not in found:
            found[package.name] = package
            requirements += package.requires or []
    return sorted(found.values(), key=lambda package: package.name.lower())


def licence_of(package: metadata.Distribution) -> str:
    files = [
        file for file in package.files or () if re.search(r"dist-info/.*(licen[sc]e|copying|notice)", str(file), re.I)
    ]
    texts = [Path(str(file.locate())).read_text(encoding="utf-8", errors="replace") for file in files]
    stated = package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
    return "\n\n".join(texts or stated)


def main(target: Path) -> None:
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    packages = [*installed_with_dependencies(requirements), metadata.distribution("pyinstaller")]
    python_files = [Path(sys.base_prefix) / "LICENSE.txt", Path(re.__file__).parent.parent / "LICENSE.txt"]
    python = next((path.read_text(encoding="utf-8") for path in python_files if path.exists()), "PSF License")
    gnu = [
        path.read_text(encoding="utf-8")
        for path in sorted((ROOT / "build_scripts" / "licences").glob("*.txt"), reverse=True)
    ]
    sections = {f"Python {sys.version.split()[0]}": python, "Qt": "\n\n".join([_QT_NOTICE, *gnu])}
    sections |= {f"{package.name} {package.version}": licence_of(package) for package in packages}
    target.write_text(
        "".join(f"{'=' * 78}\n{name}\n{'=' * 78}\n\n{text}\n\n" for name, text in sections.items()), encoding="utf-8"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
