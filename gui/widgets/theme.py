"""Light and dark looks, following the system unless the user chooses one."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from gui.app.storage import settings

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
    tint: str  # of the accent


LIGHT = Colours(
    "#F3F4F6", "#FFFFFF", "#1D2329", "#5F6B76", "#DDE1E6", "#0B66A8", "#FFF4D6", "#FDE0DD", "#B3410A", "#E1EFFA"
)
DARK = Colours(
    "#191B1E", "#24272B", "#E6E8EA", "#A0A8B0", "#3B4047", "#5AAEE8", "#453B1C", "#55282A", "#F5A26B", "#1F3A50"
)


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

    @property
    def is_dark(self) -> bool:
        return self.colours is DARK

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
    palette, role = QPalette(QColor(colours.base), QColor(colours.window)), QPalette.ColorRole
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
    QLabel[role="figure"] {{ font-size: 17pt; font-weight: 600; }}
    QLabel[role="headline"] {{ font-size: 11pt; font-weight: 600; }}
    QLabel[role="heading"] {{ font-weight: 600; }}
    QLabel[role="muted"] {{ color: {c.muted}; }}
    QLabel[role="small"] {{ color: {c.muted}; font-size: 8pt; }}
    QLabel[role="alarm"] {{ color: {c.alert_text}; }}
    QLabel[role="alert"] {{ color: {c.alert_text}; font-weight: 600; }}
    QLabel[role="warning"], QFrame[role="warning"] {{ background: {c.warning}; border-radius: 5px; padding: 5px; }}
    QLabel[role="error"] {{ background: {c.error}; border-radius: 5px; padding: 5px; }}
    QLineEdit {{ border: 1px solid {c.line}; border-radius: 4px; padding: 3px; background: {c.base}; }}
    QLineEdit:focus {{ border-color: {c.accent}; }}
    QTableView QLineEdit, QAbstractSpinBox QLineEdit {{ border: none; padding: 0; }}
    QLineEdit[role="error"] {{ background: {c.error}; }}
    QPushButton {{ border: 1px solid {c.line}; border-radius: 4px; padding: 4px 12px; background: {c.base}; }}
    QPushButton:hover, QPushButton:focus {{ border-color: {c.accent}; }}
    QPushButton[role="link"], QPushButton[role="quiet link"], QPushButton[role="choice"], QPushButton[role="bare"],
    QPushButton[role="handle"] {{ border: none; background: transparent; padding: 1px; text-align: left; }}
    QPushButton[role="link"], QPushButton[role="choice"] {{ color: {c.accent}; }}
    QPushButton[role="quiet link"] {{ color: {c.muted}; }}
    QPushButton[role="link"]:hover, QPushButton[role="link"]:focus, QPushButton[role="quiet link"]:focus,
    QPushButton[role="choice"]:focus {{ text-decoration: underline; }}
    QPushButton[role="choice"] {{ padding: 1px 5px; }}
    QPushButton[role="choice"]:checked {{ color: {c.text}; background: {c.tint}; text-decoration: none; }}
    QPushButton[role="bare"] {{ padding: 3px 4px; }}
    QPushButton[role="handle"] {{ font-weight: 600; padding: 4px; }}
    QPushButton[role="bare"]:hover, QPushButton[role="bare"]:focus, QPushButton[role="handle"]:hover,
    QPushButton[role="handle"]:focus {{ color: {c.accent}; }}
    QPushButton[role="primary"], QToolButton[role="primary"] {{
        background: {c.accent}; color: {c.base}; font-weight: 600;
        border: 1px solid {c.accent}; border-radius: 4px; padding: 4px 12px;
    }}
    QPushButton[role="primary"]:focus, QToolButton[role="primary"]:hover {{ border-color: {c.text}; }}
    QPushButton[role="primary"]:disabled, QToolButton[role="primary"]:disabled {{
        background: {c.line}; border-color: {c.line}; color: {c.muted};
    }}
    QToolButton[role="tool"] {{ border: none; border-radius: 4px; padding: 5px 3px; }}
    QToolButton[role="tool"]:hover, QToolButton[role="tool"]:focus {{ background: {c.tint}; }}
    *[role="chip"], *[role="chosen chip"] {{ border: 1px solid {c.line}; border-radius: 11px; background: {c.window}; }}
    QPushButton[role="chip"] {{ border-radius: 11px; background: {c.window}; }}
    *[role="chosen chip"] {{ border-color: {c.accent}; background: {c.tint}; }}
    QCheckBox::indicator:unchecked {{ border: 1px solid {c.muted}; background: {c.base}; }}
    QFrame[role="card"], QFrame[role="claim"] {{
        background: {c.base}; border: 1px solid {c.line}; border-radius: 6px;
    }}
    QFrame[role="card"]:focus, QFrame[role="claim"]:focus {{ border-color: {c.accent}; }}
    QFrame[role="claim"] {{ border-left: 4px solid {c.alert_text}; }}
    QFrame[role="popup"] {{ background: {c.base}; border: 1px solid {c.muted}; }}
    QFrame[role="side"] {{ background: {c.base}; border-left: 1px solid {c.line}; }}
    QFrame[role="drawer"] {{ background: {c.base}; border-top: 1px solid {c.line}; }}
    QWidget[role="page"], QMenuBar, QStatusBar {{ background: {c.base}; }}
    QWidget[role="strip"] {{ background: {c.base}; border-bottom: 1px solid {c.line}; }}
    QTabBar[role="pages"]::tab {{ border: none; border-bottom: 3px solid transparent; padding: 6px 12px; }}
    QTabBar[role="pages"]::tab:hover {{ border-color: {c.line}; }}
    QTabBar[role="pages"]::tab:selected {{ color: {c.accent}; border-color: {c.accent}; }}
    QTableView {{ gridline-color: {c.line}; border: 1px solid {c.line}; }}
    QHeaderView::section {{
        background: {c.window}; color: {c.muted}; padding: 2px 4px;
        border: none; border-right: 1px solid {c.line}; border-bottom: 1px solid {c.line};
    }}
    """
