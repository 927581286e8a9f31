"""The Events and Assets tabs, with the find bar and the pointer to the data checks."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from engine.text import phrases
from gui.app.document import Document
from gui.data.assets_page import AssetsPage
from gui.data.checks_dialog import ChecksDialog
from gui.data.find_bar import FindBar
from gui.data.records_model import RecordsModel
from gui.data.records_view import RecordsView
from gui.modes.editor import ModeEditor, ModeProposalDialog
from gui.widgets.basic import button, column, label, panel, row
from gui.widgets.theme import Theme


class DataPanel(QWidget):
    reading_requested = Signal()
    row_wanted = Signal()

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document = document
        self.events = RecordsView(RecordsModel(document, theme, "events"))
        self.assets = RecordsView(RecordsModel(document, theme, "assets"))
        self.assets_page = AssetsPage(document, self.assets)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName("Data")
        self.tabs.addTab(self.events, "Events")
        self.tabs.addTab(self.assets_page, "Assets")
        self.find_bar = FindBar(lambda: self.current_view)
        self.problem = label(role="error")
        self.checks_button = button("", self.show_checks, "See what was noticed in the data, and mend it", "link")
        self._modes_button = button("Propose failure modes…", self.propose_modes, role="link")
        self.reading_button = button("", self.reading_requested.emit, "See and change how the file was read", "link")
        self.checks_dialog: ChecksDialog | None = None
        links = row(self.reading_button, self.checks_button, self._modes_button, margin=3)
        links.setSpacing(16)
        self._links = panel(links)
        self.tabs.setCornerWidget(self._links)
        self.setLayout(whole := column(self.problem, self.tabs, self.find_bar))
        whole.setSpacing(0)
        whole.setStretch(1, 1)
        self.setMinimumSize(200, 100)
        for signal in (document.digested, document.replaced):
            signal.connect(self._show_notices)
        document.changed.connect(self._fit_columns)
        self._fitted: object = None
        self._show_notices()

    @property
    def current_view(self) -> RecordsView:
        return self.assets if self.tabs.currentIndex() else self.events

    def set_brief(self, is_brief: bool) -> None:
        """In the drawer there is room for the events alone, and their names lead to pages."""
        self.events.records.has_links = is_brief
        self.tabs.tabBar().setVisible(not is_brief)
        self._links.setVisible(not is_brief)
        if is_brief:
            self.tabs.setCurrentIndex(0)

    def begin_finding(self) -> None:
        self.row_wanted.emit()
        self.find_bar.begin()

    def show_row(self, position: int) -> None:
        self.row_wanted.emit()
        self.tabs.setCurrentIndex(0)
        self.events.go_to(position)

    def start_typing(self) -> None:
        self.tabs.setCurrentIndex(0)
        self.events.go_to(len(self._document.dataset.events), 0)
        self.events.setFocus()

    def show_checks(self) -> None:
        if self.checks_dialog is None:
            self.checks_dialog = ChecksDialog(self, self._document)
            self.checks_dialog.row_chosen.connect(self.show_row)
        self.checks_dialog.show()
        self.checks_dialog.raise_()

    def show_flaw(self, key: str) -> None:
        self.show_checks()
        if self.checks_dialog:
            self.checks_dialog.choose_flaw(key)

    def edit_modes(self) -> ModeEditor:
        editor = ModeEditor(self, self._document)
        editor.open()
        return editor

    def propose_modes(self) -> ModeProposalDialog:
        dialog = ModeProposalDialog(self, self._document)
        dialog.open()
        return dialog

    def _show_notices(self) -> None:
        digest = self._document.digest
        problem = digest.problem if digest and not self._document.is_empty else ""
        self.problem.setText(problem if len(problem) < 300 else f"{problem[:297]}…")
        self.problem.setVisible(bool(problem))
        source = self._document.state.source
        doubts = (
            f"⚠ {phrases.counted(len(source.doubts), 'question')} on how it was read"
            if source and source.doubts
            else ""
        )
        self.reading_button.setText(doubts or "How it was read")
        self.reading_button.setVisible(source is not None)
        checks = digest.checks if digest else []
        pressing = [check for check in checks if check.needs_attention]
        text = f"⚠ {phrases.counted(len(pressing), 'thing needs', 'things need')} a look" if pressing else ""
        self.checks_button.setText(text or (f"Data checks ({len(checks)})" if checks else ""))
        self.checks_button.setVisible(bool(checks))
        self._modes_button.setVisible(bool(digest and digest.wants_modes))

    def _fit_columns(self) -> None:
        """Once per log, so that what it does have comes into view."""
        state, model = self._document.state, self.events.records
        if (state.home, model.columns) == self._fitted:
            return
        self._fitted, metrics = (state.home, list(model.columns)), self.fontMetrics()
        rows = range(0, len(model.records), len(model.records) // 60 + 1)
        for index, name in enumerate(model.columns):
            texts = [model.labels[name] + " ", *(model.text(own, index) for own in rows)]
            needed = (
                min(
                    max(map(metrics.horizontalAdvance, texts)),
                    (42 if name == "description" else 30) * metrics.averageCharWidth(),
                )
                + 14
            )
            self.events.setColumnWidth(index, needed if rows else self.events.usual_width(name))
