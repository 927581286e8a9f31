"""The manual, offline. It shows the same Markdown pages that docs/ holds."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextCursor, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

from engine.analyses.catalog import QUESTIONS
from gui.widgets.basic import fit_to_screen, row
from resources import HELP_FOLDER

_PAGES = {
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


class HelpWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Repairscope help")
        fit_to_screen(self, 1040, 620)
        self._contents = QListWidget()
        self._contents.setMaximumWidth(260)
        self._contents.setAccessibleName("Contents")
        self._contents.addItems(list(_PAGES.values()))
        self.browser = QTextBrowser(openLinks=False)
        self.browser.setAccessibleName("Help page")
        self.browser.anchorClicked.connect(self._follow)
        self._contents.currentRowChanged.connect(lambda index: self.show_page(list(_PAGES)[index]))
        self.setLayout(row(self._contents, self.browser, margin=6))

    def show_page(self, name: str) -> None:
        self._load(QUrl.fromLocalFile(str(HELP_FOLDER / f"{name}.md")))
        self._contents.setCurrentRow(list(_PAGES).index(name))
        self.show()
        self.raise_()

    def _follow(self, link: QUrl) -> None:
        """Only within the manual: the program never goes online."""
        if link.isRelative() and link.path().endswith(".md"):
            self._load(self.browser.source().resolved(QUrl(link.path())))

    def _load(self, page: QUrl) -> None:
        self.browser.setSource(page)
        document = self.browser.document()
        document.setDocumentMargin(16)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(4)
                style.setBorderCollapse(True)
                style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                frame.setFormat(style)
        block = document.begin()
        while block.isValid():
            self._tidy(QTextCursor(block))
            block = block.next()

    def _tidy(self, cursor: QTextCursor) -> None:
        """Qt's Markdown leaves no room above headings, and shows pictures at full size."""
        style = cursor.blockFormat()
        if style.headingLevel() > 1:
            style.setTopMargin(16)
            style.setBottomMargin(6)
            cursor.setBlockFormat(style)
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        if cursor.selectedText() == "\ufffc" and (picture := cursor.charFormat().toImageFormat()).isValid():
            picture.setWidth(700)
            cursor.setCharFormat(picture)
