"""The table and the event plot. They fill the window on the Data tab, and lie under the results elsewhere."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFrame, QSplitter

from engine.log.scope import EVERYTHING, Noun, Scope
from engine.log.selecting import scope_name
from engine.report.leads import Topic
from engine.text import phrases
from engine.views.finding_rows import Pick, topics_of, total_of
from gui.app.document import Document
from gui.data.data_panel import DataPanel
from gui.exploring.requests import Requests
from gui.plots.event_panel import EventPanel
from gui.widgets.basic import ElidedLabel, button, column, escape_ampersands, panel, row
from gui.widgets.icons import icon
from gui.widgets.theme import Theme

_ROOMY = 1000  # pixels


class Drawer(QFrame):
    toggled = Signal()

    def __init__(self, document: Document, theme: Theme, requests: Requests) -> None:
        super().__init__()
        self._document, self._theme, self._requests = document, theme, requests
        self.data, self.event_panel = DataPanel(document, theme), EventPanel(document, theme)
        self.pick: Pick | None = None
        self.is_open, self.fills = False, True
        self._filtered_for: object = None
        self.handle = button("", lambda: self.set_open(not self.is_open), "Show or hide the rows (Ctrl+1)", "handle")
        self.total = ElidedLabel()
        self.links = {
            "narrow": button(
                "Narrow to these",
                lambda: requests.narrow_scope.emit(self._scope),
                "A double-click on a bar or a tile does the same",
                "link",
            ),
            "page": button("", self._open_page, role="link"),
            "action": button("Add an action", lambda: requests.add_action.emit(self._scope), role="link"),
            "all": button("Show all rows", lambda: self.show_pick(None), role="link"),
        }
        line = row(self.handle, self.total, *self.links.values(), self.event_panel.lane_choice)
        line.setStretch(1, 1)
        line.setSpacing(12)
        line.setContentsMargins(6, 2, 10, 2)
        self.header = panel(line)
        self.parts = QSplitter(childrenCollapsible=False)
        self.parts.addWidget(self.data)
        self.parts.addWidget(self.event_panel)
        self.setLayout(whole := column(self.header, self.parts))
        whole.setSpacing(0)
        whole.setStretch(1, 1)
        self.setProperty("role", "drawer")
        table, events = self.data.events, self.event_panel
        events.row_clicked.connect(self.data.show_row)
        table.selectionModel().selectionChanged.connect(lambda: events.plot.select_rows(table.selected_rows()))
        for signal in (table.topic_clicked, events.topic_clicked):
            signal.connect(requests.open_page)
        self.data.row_wanted.connect(lambda: self.set_open(True))
        document.narrowed.connect(self._drop_pick)
        document.replaced.connect(self._start_over)
        document.digested.connect(self._follow)
        theme.changed.connect(self._describe)
        self._arrange()

    def set_open(self, is_open: bool) -> None:
        if is_open != self.is_open and not self.fills:
            self.is_open = is_open
            self._arrange()

    def set_fills(self, fills: bool) -> None:
        if fills != self.fills:
            self.fills = fills
            self._arrange()

    def show_pick(self, pick: Pick | None) -> None:
        if pick or self.pick:
            self.pick = pick
            self._filter()
            self.set_open(self.is_open or pick is not None)
        if pick:
            self.data.tabs.setCurrentIndex(0)

    def _arrange(self) -> None:
        orientation = Qt.Orientation.Vertical if self.fills else Qt.Orientation.Horizontal
        if orientation != self.parts.orientation() or not self.isVisible():
            self.parts.setOrientation(orientation)
            self.parts.insertWidget(0, self.event_panel if self.fills else self.data)
            self.parts.setSizes([320, 680] if self.fills else [680, 320])
        self.data.set_brief(not self.fills)
        self.parts.setVisible(self.fills or self.is_open)
        self.setMaximumHeight(16_777_215 if self.fills or self.is_open else self.header.sizeHint().height() + 1)
        self._describe()
        self.toggled.emit()

    def _drop_pick(self) -> None:
        self.pick = None

    def _start_over(self) -> None:
        self.pick, self.is_open, self._filtered_for = None, False, None
        self._describe()

    def _follow(self) -> None:
        """An edit leaves the rows in view as they are, so that none vanishes while it is being typed."""
        state = self._document.state
        if self._filtered_for != (self._document.scope, id(state.source)):
            self.pick = None
            self._filter()
            return
        if self.pick:
            rows, dataset = self.data.events.records.visible, state.dataset
            self.pick = Pick(self.pick.name, rows, self.pick.scope, self.pick.total)
            job = self._document.jobs.start(lambda _: total_of(dataset, rows), lane="total")
            job.succeeded.connect(self.total.show_text)
        self.event_panel.show_rows(self.pick.rows if self.pick else None)
        self._describe()

    def _filter(self) -> None:
        digest, scope = self._document.current_digest, self._document.scope
        self._document.jobs.cancel("total")
        self._filtered_for = (scope, id(self._document.state.source)) if digest or self.pick else None
        in_scope = digest.timeline.in_scope if digest and scope != EVERYTHING else None
        table, rows = self.data.events, self.pick.rows if self.pick else in_scope
        if rows is not None:
            table.scrollToTop()  # scrolled past its last row, Qt would paint the number of every row
        table.records.show_only(rows)
        self.event_panel.show_rows(self.pick.rows if self.pick else None)
        self._describe()

    def _topic(self) -> Topic | None:
        """The one asset of the picked rows, or else their one mode."""
        digest = self._document.current_digest
        if not self.pick or not digest:
            return None
        line, known = digest.timeline, topics_of(digest)
        for noun, codes, names in ((Noun.ASSET, line.asset, line.assets), (Noun.MODE, line.mode, line.modes)):
            own = codes[self.pick.rows]
            if len(own) and np.ptp(own) == 0 <= own[0] and (topic := Topic(noun, names[own[0]])) in known:
                return topic
        return None

    def _open_page(self) -> None:
        if topic := self._topic():
            self._requests.open_page.emit(topic)

    @property
    def _scope(self) -> Scope:
        return self.pick.scope if self.pick else self._document.scope

    def _describe(self) -> None:
        document, pick, topic = self._document, self.pick, self._topic()
        shown, every = self.data.events.records.rowCount() - 1, len(document.dataset.events)
        rows = phrases.counted(shown, "row") + f" of {every:,}" * (shown < every)
        name = scope_name(document.scope, document.dataset.dated, document.digest.labels if document.digest else {})
        title = pick.name if pick else f"Event plot and table: {rows}"
        self.handle.setText(escape_ampersands(self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, 380)))
        self.handle.setIcon(QIcon() if self.fills else icon("down" if self.is_open else "up", self._theme.colours.text))
        self.total.show_text(pick.total if pick else name)
        self.links["page"].setText(
            escape_ampersands(f"Open {phrases.shortened(topic.in_a_sentence, 22)}") if topic else ""
        )
        is_narrower = bool(pick and pick.scope not in (document.scope, EVERYTHING))
        wanted = {
            "narrow": is_narrower,
            "page": bool(topic),
            "action": bool(pick) and document.dataset.dated,
            "all": bool(pick),
        }
        for key, link in self.links.items():
            link.setVisible(wanted[key])
        leaves_room_for_total = not pick or self.width() >= _ROOMY
        self.event_panel.lane_choice.setVisible((self.fills or self.is_open) and leaves_room_for_total)
