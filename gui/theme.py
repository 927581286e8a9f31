"""Light and dark looks, following the system unless the user chooses one."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from gui.storage import settings

THEME_NAMES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    text: str
    muted: str
    line: str
    accent: str
    warning: str
    error: str
    alert_text: str


LIGHT = Colours("#F3F4F6", "#FFFFFF", "#1D2329", "#5F6B76", "#D5D9DE", "#0B66A8", "#FFF4D6", "#FDE0DD", "#B3410A")
DARK = Colours("#2A2D31", "#1D1F22", "#E6E8EA", "#A0A8B0", "#464B52", "#5AAEE8", "#453B1C", "#55282A", "#F5A26B")


class Theme(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.colours = LIGHT
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    @property
    def choice(self) -> str:
        return str(settings().value("theme", "system"))

    def choose(self, choice: str) -> None:
        settings().setValue("theme", choice)
        self._apply()

    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = DARK if self.choice == "dark" or (self.choice != "light" and system_is_dark) else LIGHT
        application = QApplication.instance()
        if isinstance(application, QApplication) and application.styleSheet() != _style_sheet(self.colours):
            application.setStyleSheet("")
            application.setStyle("Fusion")
            application.setPalette(_palette(self.colours))
            application.setStyleSheet(_style_sheet(self.colours))
        self.changed.emit()


def _palette(colours: Colours) -> QPalette:
    palette, role = QPalette(QColor(colours.window), QColor(colours.window)), QPalette.ColorRole
    for roles, colour in (
        ((role.Base, role.ToolTipBase, role.HighlightedText), colours.base),
        ((role.AlternateBase,), colours.window),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), colours.text),
        ((role.PlaceholderText,), colours.muted),
        ((role.Highlight, role.Link, role.Accent), colours.accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#8C939A"))
    return palette


def _style_sheet(c: Colours) -> str:
    return f"""
    QLabel[role="title"] {{ font-size: 20pt; font-weight: 600; }}
    QLabel[role="headline"] {{ font-size: 11pt; font-weight: 600; }}
    QLabel[role="heading"] {{ font-weight: 600; }}
    QLabel[role="muted"] {{ color: {c.muted}; }}
    QLabel[role="alert"] {{ color: {c.alert_text}; font-weight: 600; }}
    QLabel[role="warning"], QFrame[role="warning"] {{ background: {c.warning}; border-radius: 3px; padding: 4px; }}
    QLabel[role="error"] {{ background: {c.error}; border-radius: 3px; padding: 5px; }}
    QLineEdit[role="error"] {{ background: {c.error}; }}
    QPushButton[role="link"] {{ border: 1px solid transparent; color: {c.accent}; text-align: left; padding: 1px; }}
    QPushButton[role="link"]:hover, QPushButton[role="link"]:focus {{ text-decoration: underline; }}
    QPushButton[role="primary"], QToolButton[role="primary"] {{
        background: {c.accent}; color: {c.base}; font-weight: 600;
        border: 2px solid {c.accent}; border-radius: 3px; padding: 3px 14px;
    }}
    QPushButton[role="primary"]:focus, QToolButton[role="primary"]:hover {{ border-color: {c.text}; }}
    QPushButton[role="primary"]:disabled, QToolButton[role="primary"]:disabled {{
        background: {c.line}; border-color: {c.line}; color: {c.muted};
    }}
    QCheckBox::indicator:unchecked {{ border: 1px solid {c.muted}; background: {c.base}; }}
    QFrame[role="card"], QFrame[role="claim"] {{ border: 1px solid {c.line}; border-radius: 4px; }}
    QFrame[role="claim"] {{ border-left: 4px solid {c.alert_text}; }}
    QWidget[role="page"] {{ background: {c.base}; }}
    QToolBar {{ spacing: 4px; padding: 3px; border: none; }}
    QTableView {{ gridline-color: {c.line}; }}
    """
