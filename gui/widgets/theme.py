"""The light and the dark theme. The window follows the system, unless the user chooses one."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from gui.app.storage import settings

THEME_NAMES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}  # saved value: text in the menu
_DISABLED_TEXT = "#8C939A"  # readable in both themes


@dataclass(frozen=True)
class ThemeColours:
    """The colours of one theme, each as "#RRGGBB"."""

    window: str  # the background behind the cards
    base: str  # the background of cards, tables and plots
    text: str
    muted: str  # less important text
    line: str  # borders and grid lines
    accent: str  # links, the selection and the main button
    warning: str  # a background
    error: str  # a background
    alert_text: str
    tint: str  # a faint accent, for the background of what is chosen


LIGHT = ThemeColours(
    window="#F3F4F6",
    base="#FFFFFF",
    text="#1D2329",
    muted="#5F6B76",
    line="#DDE1E6",
    accent="#0B66A8",
    warning="#FFF4D6",
    error="#FDE0DD",
    alert_text="#B3410A",
    tint="#E1EFFA",
)
DARK = ThemeColours(
    window="#191B1E",
    base="#24272B",
    text="#E6E8EA",
    muted="#A0A8B0",
    line="#3B4047",
    accent="#5AAEE8",
    warning="#453B1C",
    error="#55282A",
    alert_text="#F5A26B",
    tint="#1F3A50",
)


class Theme(QObject):
    """Holds the current colours, and applies them to the whole application."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.colours = LIGHT
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    @property
    def choice(self) -> str:
        """Return what the user has chosen: a key of THEME_NAMES."""
        return str(settings().value("theme", "system"))

    @property
    def is_dark(self) -> bool:
        """Return whether the dark colours are in use."""
        return self.colours is DARK

    def choose(self, choice: str) -> None:
        """Apply a key of THEME_NAMES, and remember it for the next start."""
        settings().setValue("theme", choice)
        self._apply()

    def _apply(self) -> None:
        if self.choice in ("light", "dark"):
            wants_dark = self.choice == "dark"
        else:
            wants_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = DARK if wants_dark else LIGHT
        style_sheet = _style_sheet(self.colours)
        application = QApplication.instance()
        if isinstance(application, QApplication) and application.styleSheet() != style_sheet:
            application.setStyleSheet("")
            application.setStyle("Fusion")
            application.setPalette(_qt_palette(self.colours))
            application.setStyleSheet(style_sheet)
        self.changed.emit()


def _qt_palette(colours: ThemeColours) -> QPalette:
    """Return the colours for all that the style sheet does not cover."""
    palette = QPalette(QColor(colours.base), QColor(colours.window))
    Role = QPalette.ColorRole
    for roles, colour in (
        ((Role.Base, Role.ToolTipBase, Role.HighlightedText), colours.base),
        ((Role.AlternateBase,), colours.window),
        ((Role.Text, Role.WindowText, Role.ButtonText, Role.ToolTipText), colours.text),
        ((Role.PlaceholderText,), colours.muted),
        ((Role.Highlight, Role.Link, Role.Accent), colours.accent),
    ):
        for role in roles:
            palette.setColor(role, QColor(colour))
    for role in (Role.Text, Role.WindowText, Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(_DISABLED_TEXT))
    return palette


def _style_sheet(colours: ThemeColours) -> str:
    """Return the Qt style sheet. A widget picks its style with its "role" property."""
    return f"""
    QLabel[role="title"] {{ font-size: 20pt; font-weight: 600; }}
    QLabel[role="figure"] {{ font-size: 17pt; font-weight: 600; }}
    QLabel[role="headline"] {{ font-size: 11pt; font-weight: 600; }}
    QLabel[role="heading"] {{ font-weight: 600; }}
    QLabel[role="muted"] {{ color: {colours.muted}; }}
    QLabel[role="small"] {{ color: {colours.muted}; font-size: 8pt; }}
    QLabel[role="alarm"] {{ color: {colours.alert_text}; }}
    QLabel[role="alert"] {{ color: {colours.alert_text}; font-weight: 600; }}
    QLabel[role="warning"], QFrame[role="warning"] {{
        background: {colours.warning}; border-radius: 5px; padding: 5px;
    }}
    QLabel[role="mark"] {{ background: {colours.warning}; border-radius: 4px; padding: 1px 6px; }}
    QLabel[role="objection"] {{ color: {colours.alert_text}; font-size: 8pt; }}
    QLabel[role="error"] {{ background: {colours.error}; border-radius: 5px; padding: 5px; }}
    QLineEdit {{ border: 1px solid {colours.line}; border-radius: 4px; padding: 3px; background: {colours.base}; }}
    QLineEdit:focus {{ border-color: {colours.accent}; }}
    QTableView QLineEdit, QAbstractSpinBox QLineEdit {{ border: none; padding: 0; }}
    QLineEdit[role="error"] {{ background: {colours.error}; }}
    QPushButton {{
        border: 1px solid {colours.line}; border-radius: 4px; padding: 4px 12px; background: {colours.base};
    }}
    QPushButton:hover, QPushButton:focus {{ border-color: {colours.accent}; }}
    QPushButton[role="link"], QPushButton[role="quiet link"], QPushButton[role="choice"], QPushButton[role="bare"],
    QPushButton[role="handle"] {{ border: none; background: transparent; padding: 1px; text-align: left; }}
    QPushButton[role="link"], QPushButton[role="choice"] {{ color: {colours.accent}; }}
    QPushButton[role="quiet link"] {{ color: {colours.muted}; }}
    QPushButton[role="link"]:hover, QPushButton[role="link"]:focus, QPushButton[role="quiet link"]:focus,
    QPushButton[role="choice"]:focus {{ text-decoration: underline; }}
    QPushButton[role="choice"] {{ padding: 1px 5px; }}
    QPushButton[role="choice"]:checked {{ color: {colours.text}; background: {colours.tint}; text-decoration: none; }}
    QPushButton[role="bare"] {{ padding: 3px 4px; }}
    QPushButton[role="handle"] {{ font-weight: 600; padding: 4px; }}
    QPushButton[role="bare"]:hover, QPushButton[role="bare"]:focus, QPushButton[role="handle"]:hover,
    QPushButton[role="handle"]:focus {{ color: {colours.accent}; }}
    QPushButton[role="primary"], QToolButton[role="primary"] {{
        background: {colours.accent}; color: {colours.base}; font-weight: 600;
        border: 1px solid {colours.accent}; border-radius: 4px; padding: 4px 12px;
    }}
    QPushButton[role="primary"]:focus, QToolButton[role="primary"]:hover {{ border-color: {colours.text}; }}
    QPushButton[role="primary"]:disabled, QToolButton[role="primary"]:disabled {{
        background: {colours.line}; border-color: {colours.line}; color: {colours.muted};
    }}
    QToolButton[role="tool"] {{ border: none; border-radius: 4px; padding: 5px 3px; }}
    QToolButton[role="tool"]:hover, QToolButton[role="tool"]:focus {{ background: {colours.tint}; }}
    *[role="chip"], *[role="chosen chip"] {{
        border: 1px solid {colours.line}; border-radius: 11px; background: {colours.window};
    }}
    QPushButton[role="chip"] {{ border-radius: 11px; background: {colours.window}; }}
    *[role="chosen chip"] {{ border-color: {colours.accent}; background: {colours.tint}; }}
    QCheckBox::indicator:unchecked {{ border: 1px solid {colours.muted}; background: {colours.base}; }}
    QRadioButton::indicator {{
        width: 12px; height: 12px; border-radius: 7px; border: 1px solid {colours.muted}; background: {colours.base};
    }}
    QRadioButton::indicator:checked {{
        border-color: {colours.accent};
        background: qradialgradient(
            cx: 0.5, cy: 0.5, fx: 0.5, fy: 0.5, radius: 0.5, stop: 0.55 {colours.accent}, stop: 0.7 {colours.base}
        );
    }}
    QFrame[role="card"], QFrame[role="claim"] {{
        background: {colours.base}; border: 1px solid {colours.line}; border-radius: 6px;
    }}
    QFrame[role="card"]:focus, QFrame[role="claim"]:focus {{ border-color: {colours.accent}; }}
    QFrame[role="claim"] {{ border-left: 4px solid {colours.alert_text}; }}
    QFrame[role="option"] {{ border: 1px solid {colours.line}; border-radius: 4px; padding: 1px; }}
    QFrame[role="option"]:hover {{ border-color: {colours.accent}; }}
    QFrame[role="chosen option"] {{
        background: {colours.tint}; border: 2px solid {colours.accent}; border-radius: 4px; padding: 0;
    }}
    QFrame[role="option"]:focus, QFrame[role="chosen option"]:focus {{ border: 2px solid {colours.text}; padding: 0; }}
    QPushButton[role="option"]:checked {{
        background: {colours.tint}; border: 2px solid {colours.accent}; padding: 3px 11px;
    }}
    QPushButton[role="option"]:checked:focus {{ border-color: {colours.text}; }}
    QFrame[role="popup"] {{ background: {colours.base}; border: 1px solid {colours.muted}; }}
    QFrame[role="side"] {{ background: {colours.base}; border-left: 1px solid {colours.line}; }}
    QFrame[role="drawer"] {{ background: {colours.base}; border-top: 1px solid {colours.line}; }}
    QWidget[role="page"], QMenuBar, QStatusBar {{ background: {colours.base}; }}
    QWidget[role="strip"] {{ background: {colours.base}; border-bottom: 1px solid {colours.line}; }}
    QTabBar[role="pages"]::tab {{ border: none; border-bottom: 3px solid transparent; padding: 6px 12px; }}
    QTabBar[role="pages"]::tab:hover {{ border-color: {colours.line}; }}
    QTabBar[role="pages"]::tab:selected {{ color: {colours.accent}; border-color: {colours.accent}; }}
    QTableView {{ gridline-color: {colours.line}; border: 1px solid {colours.line}; }}
    QTableView[role="plain"] {{ border: none; }}
    QHeaderView[role="plain"], QHeaderView[role="plain"]::section {{ background: {colours.base}; border: none; }}
    QHeaderView::section {{
        background: {colours.window}; color: {colours.muted}; padding: 2px 4px;
        border: none; border-right: 1px solid {colours.line}; border-bottom: 1px solid {colours.line};
    }}
    """
