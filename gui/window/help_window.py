"""The manual, offline. It shows the same Markdown pages that docs/ holds."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextCursor, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

from engine.analyses.catalog import QUESTIONS
from gui.widgets.basic import fit_to_screen, row
from resources import HELP_FOLDER

# The table of contents: the name of each page's file, and its title.
_PAGE_TITLES = {
    "getting-started": "Getting started",
    "importing": "Importing a log",
    "life-tables": "Life tables",
    "exploring": "Exploring",
    "monthly-review": "The monthly review",
    "modes": "Failure modes",
    "editing": "Editing and projects",
    **{f"questions/{name}": question.question for name, question in QUESTIONS.items()},
    "command-line": "The command line",
    "calibration": "How often it is right",
}
_PAGE_NAMES = list(_PAGE_TITLES)
_PICTURE_CHARACTER = "\ufffc"  # stands for a picture in Qt's text
_PICTURE_WIDTH = 700  # pixels


class HelpWindow(QWidget):
    """A separate window with the table of contents on the left, and one page on the right."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Repairscope help")
        fit_to_screen(self, 1040, 620)
        self._contents = QListWidget()
        self._contents.setMaximumWidth(260)
        self._contents.setAccessibleName("Contents")
        self._contents.addItems(list(_PAGE_TITLES.values()))
        self.browser = QTextBrowser(openLinks=False)
        self.browser.setAccessibleName("Help page")
        self.browser.anchorClicked.connect(self._follow_link)
        self._contents.currentRowChanged.connect(lambda index: self.show_page(_PAGE_NAMES[index]))
        self.setLayout(row(self._contents, self.browser, margin=6))

    def show_page(self, name: str) -> None:
        """Bring the window to the front with a page of the table of contents, such as "questions/trend"."""
        self._load_page(QUrl.fromLocalFile(str(HELP_FOLDER / f"{name}.md")))
        self._contents.setCurrentRow(_PAGE_NAMES.index(name))
        self.show()
        self.raise_()

    def _follow_link(self, link: QUrl) -> None:
        """Follow a link to another page of the manual. Other links do nothing, as the program never goes online."""
        if link.isRelative() and link.path().endswith(".md"):
            self._load_page(self.browser.source().resolved(QUrl(link.path())))

    def _load_page(self, page: QUrl) -> None:
        """Show a page, and improve on the plain look that Qt gives to Markdown."""
        self.browser.setSource(page)
        document = self.browser.document()
        if not Path(page.toLocalFile()).is_file():
            self.browser.setPlainText(f"The manual has no page {page.fileName()}.")
        document.setDocumentMargin(16)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _style_table(frame)
        paragraph = document.begin()
        while paragraph.isValid():
            _add_room_around_heading(QTextCursor(paragraph))
            _scale_picture(QTextCursor(paragraph))
            paragraph = paragraph.next()


def _style_table(table: QTextTable) -> None:
    table_format = table.format()
    table_format.setCellPadding(4)
    table_format.setBorderCollapse(True)
    table_format.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    table.setFormat(table_format)


def _add_room_around_heading(cursor: QTextCursor) -> None:
    """Give margins to the paragraph at the cursor, if it is a heading below the page's title."""
    paragraph_format = cursor.blockFormat()
    if paragraph_format.headingLevel() > 1:
        paragraph_format.setTopMargin(16)
        paragraph_format.setBottomMargin(6)
        cursor.setBlockFormat(paragraph_format)


def _scale_picture(cursor: QTextCursor) -> None:
    """Fit the paragraph at the cursor to the page, if it is a picture. Qt would show it at full size."""
    cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
    if cursor.selectedText() != _PICTURE_CHARACTER:
        return
    picture_format = cursor.charFormat().toImageFormat()
    if picture_format.isValid():
        picture_format.setWidth(_PICTURE_WIDTH)
        cursor.setCharFormat(picture_format)
