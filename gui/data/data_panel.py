"""The Events and Assets tabs, with the find bar and the links to the data checks and to how the file was read."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from engine.text import phrases
from gui.app.document import Document, ProjectSession
from gui.data import table_columns
from gui.data.assets_page import AssetsPage
from gui.data.checks_dialog import ChecksDialog
from gui.data.find_bar import FindBar
from gui.data.records_model import RecordsModel
from gui.data.records_view import RecordsView
from gui.modes.editor import ModeEditor, ModeProposalDialog
from gui.widgets.basic import button, column, label, panel, row
from gui.widgets.theme import Theme

_LONG_PROBLEM = 300  # characters; a message of this length is cut, so that the table keeps its room
_ROWS_TO_MEASURE = 60  # a sample of this size decides the widths of the columns


class DataPanel(QWidget):
    """The two tables that the user edits. It also opens the dialogs that tidy them."""

    reading_requested = Signal()  # the user wants to see how the file was read
    table_needed = Signal()  # the drawer has to open, if it is closed

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self._document = document
        self._columns_fitted_for: tuple[ProjectSession, list[str]] | None = None
        self.checks_dialog: ChecksDialog | None = None
        self.events = RecordsView(RecordsModel(document, theme, "events"))
        self.assets = RecordsView(RecordsModel(document, theme, "assets"))
        self.assets_page = AssetsPage(document, self.assets)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName("Data")
        self.tabs.addTab(self.events, "Events")
        self.tabs.addTab(self.assets_page, "Assets")
        self.find_bar = FindBar(lambda: self.current_view)
        self.problem = label(role="error")  # why the data cannot be analysed
        self._links = self._create_links()
        self.tabs.setCornerWidget(self._links)

        layout = column(self.problem, self.tabs, self.find_bar)
        layout.setSpacing(0)
        layout.setStretchFactor(self.tabs, 1)
        self.setLayout(layout)
        self.setMinimumSize(200, 100)

        document.digested.connect(self._show_notices)
        document.replaced.connect(self._show_notices)
        document.changed.connect(self._fit_columns)
        self._show_notices()

    @property
    def current_view(self) -> RecordsView:
        """Return the table of the tab that is in front."""
        return self.assets if self.tabs.currentWidget() is self.assets_page else self.events

    def set_compact(self, is_compact: bool) -> None:
        """Turn the compact form on or off. Under the results, only the events are shown, and their names are links."""
        self.events.records.has_links = is_compact
        self.tabs.tabBar().setVisible(not is_compact)
        self._links.setVisible(not is_compact)
        if is_compact:
            self.show_events_tab()

    def show_events_tab(self) -> None:
        """Bring the table of events to the front."""
        self.tabs.setCurrentWidget(self.events)

    def begin_finding(self) -> None:
        """Show the table and the find bar."""
        self.table_needed.emit()
        self.find_bar.begin()

    def show_row(self, event_row: int) -> None:
        """Show the table of events, and select this row."""
        self.table_needed.emit()
        self.show_events_tab()
        self.events.go_to(event_row)

    def start_typing(self) -> None:
        """Put the cursor into the empty row after the last event."""
        self.show_events_tab()
        self.events.go_to(len(self._document.dataset.events), 0)
        self.events.setFocus()

    def show_checks(self) -> None:
        """Open the dialog of the data checks."""
        if self.checks_dialog is None:
            self.checks_dialog = ChecksDialog(self, self._document)
            self.checks_dialog.row_chosen.connect(self.show_row)
        self.checks_dialog.show()
        self.checks_dialog.raise_()

    def show_data_issue(self, key: str) -> None:
        """Open the data checks at the data issue with this key."""
        self.show_checks()
        if self.checks_dialog:
            self.checks_dialog.select_data_issue(key)

    def edit_modes(self) -> ModeEditor:
        """Return the editor of failure modes, newly opened."""
        editor = ModeEditor(self, self._document)
        editor.open()
        return editor

    def propose_modes(self) -> ModeProposalDialog:
        """Return the dialog that proposes failure modes, newly opened."""
        dialog = ModeProposalDialog(self, self._document)
        dialog.open()
        return dialog

    def _create_links(self) -> QWidget:
        self.checks_button = button("", self.show_checks, "See what was noticed in the data, and mend it", "link")
        self._modes_button = button("Propose failure modes…", self.propose_modes, role="link")
        self.reading_button = button(
            "How it was read", self.reading_requested.emit, "See and change how the file was read", "link"
        )
        links = row(self.reading_button, self.checks_button, self._modes_button, margin=3)
        links.setSpacing(16)
        return panel(links)

    def _show_notices(self) -> None:
        digest = self._document.digest
        self._show_problem()
        self.reading_button.setVisible(self._document.state.source is not None)
        self._update_checks_button()
        self._modes_button.setVisible(bool(digest and digest.wants_modes))

    def _show_problem(self) -> None:
        digest = self._document.digest
        problem = digest.problem if digest and not self._document.is_empty else ""
        if len(problem) >= _LONG_PROBLEM:
            problem = f"{problem[: _LONG_PROBLEM - 3]}…"
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))

    def _update_checks_button(self) -> None:
        digest = self._document.digest
        checks = digest.checks if digest else []
        urgent_checks = [check for check in checks if check.needs_attention]
        if urgent_checks:
            text = f"⚠ {phrases.counted(len(urgent_checks), 'thing needs', 'things need')} a look"
        elif checks:
            text = f"Data checks ({len(checks)})"
        else:
            text = ""
        self.checks_button.setText(text)
        self.checks_button.setVisible(bool(checks))

    def _fit_columns(self) -> None:
        """Fit the columns of the events to their texts. This happens once per log, so the user's own widths stay."""
        model = self.events.records
        log_and_columns = (self._document.state.session, list(model.columns))
        if log_and_columns == self._columns_fitted_for:
            return
        self._columns_fitted_for = log_and_columns
        row_count = len(model.records)
        sample_rows = range(0, row_count, row_count // _ROWS_TO_MEASURE + 1)
        for position, name in enumerate(model.columns):
            if sample_rows:
                cells = [model.text(sample_row, position) for sample_row in sample_rows]
                width = table_columns.fitted_width(name, [model.headers[name] + " ", *cells], self.fontMetrics())
            else:
                width = table_columns.default_width(name, self.events.fontMetrics())
            self.events.setColumnWidth(position, width)
