"""The table and the event plot. They fill the window on the Data tab, and are a drawer under the results elsewhere."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFrame, QSplitter, QWidget

from engine.log.scope import EVERYTHING, Noun, Scope
from engine.log.selecting import scope_name
from engine.report.drill_down import Topic
from engine.text import phrases
from engine.views.row_lookup import PickedRows, describe_totals, list_topics
from gui.app.document import Document
from gui.data.data_panel import DataPanel
from gui.exploring.requests import Requests
from gui.plots.event_panel import EventPanel
from gui.widgets.basic import ElidedLabel, button, column, escape_ampersands, panel, row
from gui.widgets.icons import icon
from gui.widgets.theme import Theme

_WIDE_HEADER = 1000  # pixels; a narrower header has no room for both a total and the choice of lanes
_MAX_TITLE_WIDTH = 380  # pixels
_MAX_TOPIC_LENGTH = 22  # characters
_UNLIMITED_HEIGHT = 16_777_215  # Qt's QWIDGETSIZE_MAX
_PLOT_SHARE = 320  # thousandths of the room
_TABLE_SHARE = 680
_TOTAL_LANE = "total"


class Drawer(QFrame):
    """Shows the rows of the window's scope, or those of a pick. A pick is the rows behind a number that was clicked.

    When the drawer is closed, only its header is in view.
    """

    toggled = Signal()  # it has opened or closed, or has begun or ceased to fill the window

    def __init__(self, document: Document, theme: Theme, requests: Requests) -> None:
        super().__init__()
        self._document = document
        self._theme = theme
        self._requests = requests
        self.pick: PickedRows | None = None
        self.is_open = False
        self._fills_window = True
        self._filtered_for: tuple[Scope, int] | None = None  # the _filter_key of the rows in view

        self.data = DataPanel(document, theme)
        self.event_panel = EventPanel(document, theme)
        self._header = self._create_header()
        self._splitter = QSplitter(childrenCollapsible=False)
        self._splitter.addWidget(self.data)
        self._splitter.addWidget(self.event_panel)
        layout = column(self._header, self._splitter)
        layout.setSpacing(0)
        layout.setStretchFactor(self._splitter, 1)
        self.setLayout(layout)
        self.setProperty("role", "drawer")
        self._connect_signals()
        self._arrange()

    def set_open(self, is_open: bool) -> None:
        """Open or close the drawer. While it fills the window, nothing happens."""
        if is_open != self.is_open and not self._fills_window:
            self.is_open = is_open
            self._arrange()

    def set_fills_window(self, fills_window: bool) -> None:
        """Choose whether the drawer fills the window or lies under the results."""
        if fills_window != self._fills_window:
            self._fills_window = fills_window
            self._arrange()

    def show_pick(self, pick: PickedRows | None) -> None:
        """Open the drawer with only the picked rows. None goes back to all rows of the window's scope."""
        if pick or self.pick:
            self.pick = pick
            self._filter_rows()
        if pick:
            self.set_open(True)
            self.data.show_events_tab()

    def _create_header(self) -> QWidget:
        self.handle = button("", lambda: self.set_open(not self.is_open), "Show or hide the rows (Ctrl+1)", "handle")
        self.total = ElidedLabel()  # the total of the pick, or else the name of the scope
        self.links = {
            "narrow": button(
                "Narrow to these",
                lambda: self._requests.narrow_scope.emit(self._shown_scope),
                "A double-click on a bar or a tile does the same",
                "link",
            ),
            "page": button("", self._open_page, role="link"),
            "action": button("Add an action", lambda: self._requests.add_action.emit(self._shown_scope), role="link"),
            "all": button("Show all rows", lambda: self.show_pick(None), role="link"),
        }
        layout = row(self.handle, self.total, *self.links.values(), self.event_panel.lane_choice)
        layout.setStretchFactor(self.total, 1)
        layout.setSpacing(12)
        layout.setContentsMargins(6, 2, 10, 2)
        return panel(layout)

    def _connect_signals(self) -> None:
        table = self.data.events
        event_panel = self.event_panel
        event_panel.row_clicked.connect(self.data.show_row)
        table.selectionModel().selectionChanged.connect(lambda: event_panel.plot.select_rows(table.selected_rows()))
        table.topic_clicked.connect(self._requests.open_page)
        event_panel.topic_clicked.connect(self._requests.open_page)
        self.data.table_needed.connect(lambda: self.set_open(True))
        self._document.narrowed.connect(self._drop_pick)
        self._document.replaced.connect(self._reset)
        self._document.digested.connect(self._follow_document)
        self._theme.changed.connect(self._update_header)

    @property
    def _shows_rows(self) -> bool:
        return self._fills_window or self.is_open

    @property
    def _shown_scope(self) -> Scope:
        return self.pick.scope if self.pick else self._document.scope

    @property
    def _filter_key(self) -> tuple[Scope, int]:
        """Return what decides the rows in view: the scope, and the reading of the file. An edit changes neither."""
        return self._document.scope, id(self._document.state.source)

    def _arrange(self) -> None:
        """Put the plot above the table when they fill the window, and to its right in the drawer."""
        first_part: QWidget
        if self._fills_window:
            orientation = Qt.Orientation.Vertical
            first_part = self.event_panel
            sizes = [_PLOT_SHARE, _TABLE_SHARE]
        else:
            orientation = Qt.Orientation.Horizontal
            first_part = self.data
            sizes = [_TABLE_SHARE, _PLOT_SHARE]
        # Otherwise the sizes stay as the user has dragged them.
        if orientation != self._splitter.orientation() or not self.isVisible():
            self._splitter.setOrientation(orientation)
            self._splitter.insertWidget(0, first_part)
            self._splitter.setSizes(sizes)
        self.data.set_compact(not self._fills_window)
        self._splitter.setVisible(self._shows_rows)
        self.setMaximumHeight(_UNLIMITED_HEIGHT if self._shows_rows else self._header.sizeHint().height() + 1)
        self._update_header()
        self.toggled.emit()

    def _drop_pick(self) -> None:
        self.pick = None

    def _reset(self) -> None:
        self.pick = None
        self.is_open = False
        self._filtered_for = None
        self._update_header()

    def _follow_document(self) -> None:
        """Filter the rows again if the scope or the reading has changed.

        After an edit, the rows in view stay as they are, so that none vanishes while it is being typed.
        """
        if self._filtered_for != self._filter_key:
            self.pick = None
            self._filter_rows()
            return
        if self.pick:
            dataset = self._document.dataset
            rows = self.data.events.records.visible_rows.mask
            self.pick = replace(self.pick, rows=rows)
            job = self._document.jobs.start(lambda _: describe_totals(dataset, rows), lane=_TOTAL_LANE)
            job.succeeded.connect(self.total.show_text)
        self.event_panel.show_rows(self.pick.rows if self.pick else None)
        self._update_header()

    def _filter_rows(self) -> None:
        """Show the rows of the pick, or else those of the window's scope."""
        digest = self._document.current_digest
        self._document.jobs.cancel(_TOTAL_LANE)
        self._filtered_for = self._filter_key if digest or self.pick else None
        if self.pick:
            rows = self.pick.rows
        elif digest and self._document.scope != EVERYTHING:
            rows = digest.timeline.in_scope
        else:
            rows = None
        table = self.data.events
        if rows is not None:
            table.scrollToTop()  # scrolled past its last row, Qt would paint the number of every row
        table.records.show_only(rows)
        self.event_panel.show_rows(self.pick.rows if self.pick else None)
        self._update_header()

    def _picked_topic(self) -> Topic | None:
        """Return the one asset of all picked rows, or else their one mode. It counts only if it has a page."""
        digest = self._document.current_digest
        if not self.pick or not digest:
            return None
        timeline = digest.timeline
        topics_with_page = list_topics(digest)
        for noun, codes, names in (
            (Noun.ASSET, timeline.asset, timeline.assets),
            (Noun.MODE, timeline.mode, timeline.modes),
        ):
            picked_codes = codes[self.pick.rows]
            are_all_alike = len(picked_codes) > 0 and np.ptp(picked_codes) == 0
            if are_all_alike and picked_codes[0] >= 0:
                topic = Topic(noun, names[picked_codes[0]])
                if topic in topics_with_page:
                    return topic
        return None

    def _open_page(self) -> None:
        if topic := self._picked_topic():
            self._requests.open_page.emit(topic)

    def _update_header(self) -> None:
        self._update_handle()
        self.total.show_text(self.pick.total if self.pick else self._scope_name())
        self._update_links()
        has_room_for_lane_choice = not self.pick or self.width() >= _WIDE_HEADER
        self.event_panel.lane_choice.setVisible(self._shows_rows and has_room_for_lane_choice)

    def _update_handle(self) -> None:
        title = self.pick.name if self.pick else f"Event plot and table: {self._row_count_text()}"
        title = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, _MAX_TITLE_WIDTH)
        self.handle.setText(escape_ampersands(title))
        if self._fills_window:
            self.handle.setIcon(QIcon())
        else:
            self.handle.setIcon(icon("down" if self.is_open else "up", self._theme.colours.text))

    def _update_links(self) -> None:
        """Show the links that apply to the pick."""
        document = self._document
        pick = self.pick
        topic = self._picked_topic()
        page_text = f"Open {phrases.shortened(topic.in_a_sentence, _MAX_TOPIC_LENGTH)}" if topic else ""
        self.links["page"].setText(escape_ampersands(page_text))
        self.links["narrow"].setVisible(pick is not None and pick.scope not in (document.scope, EVERYTHING))
        self.links["page"].setVisible(topic is not None)
        self.links["action"].setVisible(pick is not None and document.dataset.dated)
        self.links["all"].setVisible(pick is not None)

    def _row_count_text(self) -> str:
        """Return how many rows are in view, such as '12 rows of 236'."""
        shown_count = len(self.data.events.records.visible_rows)
        total_count = len(self._document.dataset.events)
        text = phrases.counted(shown_count, "row")
        return f"{text} of {total_count:,}" if shown_count < total_count else text

    def _scope_name(self) -> str:
        document = self._document
        labels = document.digest.labels if document.digest else {}
        return scope_name(document.scope, document.dataset.dated, labels)
