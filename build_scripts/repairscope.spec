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

# The analyses are loaded by name, so PyInstaller cannot see them.
analyses = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in (ROOT / "engine" / "analyses").rglob("*.py")
]
found = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=[
        *((str(ROOT / "resources" / name), f"resources/{name}") for name in ("examples", "words", "modes")),
        (str(ROOT / "resources" / "icon.png"), "resources"),
        (str(ROOT / "docs"), "resources/help"),
    ],
    hiddenimports=analyses,
    excludes=UNUSED_MODULES,
)
binaries, datas = (
    [entry for entry in entries if not UNUSED_FILES.search(entry[0].replace("\\", "/"))]
    for entries in (found.binaries, found.datas)
)


def windows_details(name):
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


modules = PYZ(found.pure)
programs = [
    EXE(modules, found.scripts, exclude_binaries=True, name=name, console=console, upx=False, **windows_details(name))
    for name, console in (("repairscope", True), ("repairscope-gui", False))
]
COLLECT(*programs, binaries, datas, name="Repairscope", upx=False)
