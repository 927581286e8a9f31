# The PyInstaller recipe: one folder, with a console program and a windowed one. Run it through build.py.
import re
import runpy
import sys
from pathlib import Path

ROOT = Path(SPECPATH).parent
VERSION = runpy.run_path(str(ROOT / "engine" / "__init__.py"))["__version__"]

UNUSED_MODULES = [
    *("tkinter", "matplotlib", "PIL", "IPython", "numba", "llvmlite", "lxml", "h5py", "jinja2", "pyarrow", "pytest"),
    *("setuptools", "pygments", "rich", "sqlite3", "ssl", "_ssl", "_hashlib", "OpenGL", "mypy", "surpyval", "tzdata"),
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtUiTools", "PySide6.QtDBus"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter"),
    *("scipy.stats", "scipy.signal", "scipy.ndimage", "scipy.io", "scipy.cluster", "scipy.odr", "scipy.datasets"),
]
UNUSED_FILES = re.compile(
    r"opengl32sw|/translations/|Qt6(Network|Qml|Quick|Pdf|VirtualKeyboard|EglFS|EglFs)|libgtk|libgdk|"
    r"plugins/(tls|networkinformation|generic|egldeviceintegrations|platformthemes/libqgtk|"
    r"platforms/(libqvnc|libqeglfs|libqlinuxfb|libqminimal|libqvkk|qdirect2d|qminimal)|"
    r"imageformats/(lib)?q(tiff|webp|wbmp|tga|icns|pdf|gif))"
)


def analysis_modules():
    """Return the name of every module in engine/analyses. They are loaded by name, so PyInstaller cannot see them."""
    names = []
    for path in (ROOT / "engine" / "analyses").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        names.append(".".join(parts).removesuffix(".__init__"))
    return names


def without_unused(entries):
    """Return PyInstaller's entries less the UNUSED_FILES. An entry begins with its path in the built folder."""
    return [entry for entry in entries if not UNUSED_FILES.search(entry[0].replace("\\", "/"))]


def windows_details(name):
    """Return the icon and the version record of a Windows program, as keywords for EXE."""
    if sys.platform != "win32":
        return {}
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {
        "FileDescription": "Repairscope",
        "ProductName": "Repairscope",
        "FileVersion": VERSION,
        "ProductVersion": VERSION,
        "OriginalFilename": f"{name}.exe",
    }
    strings = info.StringTable("040904B0", [info.StringStruct(*pair) for pair in texts.items()])
    kids = [info.StringFileInfo([strings]), info.VarFileInfo([info.VarStruct("Translation", [0x409, 1200])])]
    version = info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), kids)
    return {"icon": str(ROOT / "resources" / "icon.ico"), "version": version}


contents = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=[
        *((str(ROOT / "resources" / name), f"resources/{name}") for name in ("examples", "words", "modes")),
        (str(ROOT / "resources" / "icon.png"), "resources"),
        (str(ROOT / "docs"), "resources/help"),
    ],
    hiddenimports=analysis_modules(),
    excludes=UNUSED_MODULES,
)
pyz = PYZ(contents.pure)
programs = [
    EXE(pyz, contents.scripts, exclude_binaries=True, name=name, console=console, upx=False, **windows_details(name))
    for name, console in (("repairscope", True), ("repairscope-gui", False))
]
COLLECT(*programs, without_unused(contents.binaries), without_unused(contents.datas), name="Repairscope", upx=False)
