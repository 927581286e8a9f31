"""Message boxes and file choosers."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from gui.app.storage import log_file, settings

Button = QMessageBox.StandardButton
_FORBIDDEN_IN_FILE_NAMES = '<>:"/\\|?*'  # on Windows


def show_message(parent: QWidget | None, message: object, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
    """Show a message. This does not wait for the user, so it is safe to call while a signal is handled."""
    box = _message_box(parent, icon, str(message))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def show_crash_message(parent: QWidget | None, summary: str) -> None:
    """Show an unexpected error, unless the same message is still open."""
    text = f"Something unexpected went wrong. Your data is unchanged.\n\n{summary}\n\nThe details are in {log_file()}"
    boxes = [] if parent is None else parent.findChildren(QMessageBox)
    if not any(box.isVisible() and box.text() == text for box in boxes):
        show_message(parent, text, QMessageBox.Icon.Critical)


def ask(parent: QWidget, question: str, *answers: str) -> str:
    """Return the answer that the user chooses, or "" for Cancel. The first answer is the default."""
    box = _message_box(parent, QMessageBox.Icon.Question, question, Button.Cancel)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    for answer, button in zip(answers, buttons, strict=True):
        if button is box.clickedButton():
            return answer
    return ""


def choose_files(parent: QWidget, title: str, file_filter: str) -> list[Path]:
    """Return the files that the user chooses to open. `file_filter` is in Qt's form, such as "Logs (*.csv)"."""
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_last_folder()), f"{file_filter};;All files (*)")
    paths = [Path(name) for name in names]
    if paths:
        _remember_folder(paths[0].parent)
    return paths


def choose_save_path(parent: QWidget, title: str, suggested_name: str, file_type: str) -> Path | None:
    """Return the path that the user chooses to save to, or None for Cancel.

    The path always has the suffix of `suggested_name`. `file_type` names that suffix, such as "PDF document".
    """
    suffix = Path(suggested_name).suffix
    safe_name = "".join(" " if character in _FORBIDDEN_IN_FILE_NAMES else character for character in suggested_name)
    dialog = QFileDialog(parent, title, str(_last_folder() / safe_name), f"{file_type} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix.removeprefix("."))
    dialog.deleteLater()
    if not dialog.exec():
        return None
    path = Path(dialog.selectedFiles()[0])
    _remember_folder(path.parent)
    if path.suffix.lower() == suffix:
        return path
    # The dialog takes the .2 of "Plant v1.2" for a suffix. So it has not checked whether the real file exists.
    path = path.with_name(path.name + suffix)
    if path.exists() and not ask(parent, f"{path.name} already exists. Replace it?", "Replace"):
        return None
    return path


def _message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str, buttons: Button = Button.Ok) -> QMessageBox:
    box = QMessageBox(icon, "Repairscope", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def _last_folder() -> Path:
    return Path(str(settings().value("folder", str(Path.home()))))


def _remember_folder(folder: Path) -> None:
    settings().setValue("folder", str(folder))
