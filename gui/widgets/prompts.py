"""Message boxes and file choosers."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from engine.errors import without_flags
from gui.app.storage import log_file, settings

Button = QMessageBox.StandardButton


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str, buttons: Button = Button.Ok) -> QMessageBox:
    box = QMessageBox(icon, "Repairscope", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def tell(parent: QWidget | None, message: object, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
    """Returns at once, so that it is safe inside a signal."""
    box = _box(parent, icon, without_flags(message))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def tell_of_crash(parent: QWidget | None, summary: str) -> None:
    text = f"Something unexpected went wrong. Your data is unchanged.\n\n{summary}\n\nThe details are in {log_file()}"
    if parent is None or not any(box.isVisible() and box.text() == text for box in parent.findChildren(QMessageBox)):
        tell(parent, text, QMessageBox.Icon.Critical)


def ask(parent: QWidget, question: str, *answers: str) -> str:
    """The chosen answer, or "" for Cancel."""
    box = _box(parent, QMessageBox.Icon.Question, question, Button.Cancel)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    return next((answer for answer, own in zip(answers, buttons, strict=True) if own is box.clickedButton()), "")


def choose_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_last_folder()), f"{kinds};;All files (*)")
    if names:
        settings().setValue("folder", str(Path(names[0]).parent))
    return [Path(name) for name in names]


def choose_target(parent: QWidget, title: str, suggested: str, kind: str) -> Path | None:
    """`suggested` is a file name, whose suffix is added if the user leaves it off."""
    suffix = Path(suggested).suffix
    suggested = "".join(" " if character in '<>:"/\\|?*' else character for character in suggested)
    dialog = QFileDialog(parent, title, str(_last_folder() / suggested), f"{kind} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix[1:])
    dialog.deleteLater()
    if not dialog.exec():
        return None
    path = Path(dialog.selectedFiles()[0])
    settings().setValue("folder", str(path.parent))
    if path.suffix.lower() == suffix:
        return path
    # The dialog took the .2 of "Plant v1.2" for a suffix, and so looked for another file than this.
    path = path.with_name(path.name + suffix)
    return path if not path.exists() or ask(parent, f"{path.name} already exists. Replace it?", "Replace") else None


def _last_folder() -> Path:
    return Path(str(settings().value("folder", str(Path.home()))))
