"""The dialog's first tab: the roles, the questions, the work types and the remarks."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QScrollArea

from engine.importing.cells.columns import DecimalMarkError
from engine.importing.cells.dates import DATE_ORDERS, DateOrderError
from engine.importing.mapping import Layout
from engine.importing.preview import Preview
from engine.importing.reading import Answer, Doubt
from engine.text import phrases
from gui.importing.questions import Questions
from gui.importing.role_list import RoleList
from gui.importing.sheet_page import DECIMAL_MARKS
from gui.importing.work_type_list import WorkTypeList
from gui.widgets.basic import STRETCH, column, label, panel, row

_MOST_REMARKS = 12
_WIDTH_FOR_TWO_COLUMNS = 760


class ReadingPage(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.roles, self.questions, self.types = RoleList(), Questions(), WorkTypeList()
        self._sheets, self._remarks_heading = label(role="heading"), label("Remarks", "heading")
        self.remarks = label(role="muted")
        self.remarks.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        left = column(self._sheets, self.roles, self._remarks_heading, self.remarks, STRETCH)
        self._columns = row(left, column(self.questions, self.types, STRETCH), margin=8)
        self._columns.setSpacing(16)
        for index, share in enumerate((6, 5)):
            self._columns.setStretch(index, share)
        self.setWidget(panel(self._columns))
        self.widget().hide()

    def show_preview(self, preview: Preview) -> None:
        names = [grid.name for grid in preview.sheets if not grid.separator]
        self._sheets.setText(f"Columns of {phrases.listing(names, 3)}" if names else "Columns")
        self.roles.show_preview(preview)
        doubts = preview.imported.source.doubts if preview.imported else blocking_doubts(preview)
        self.questions.show_doubts(doubts, preview.imported is not None)
        self.types.show_types(preview.work_types, bool(preview.mapping and preview.mapping.layout is Layout.LIVES))
        remarks = [*preview.remarks[:_MOST_REMARKS], *["…"] * (len(preview.remarks) > _MOST_REMARKS)]
        self.remarks.setText("\n".join(remarks))
        self._remarks_heading.setVisible(bool(remarks))
        self.widget().show()

    def resizeEvent(self, event: object) -> None:
        ways = QBoxLayout.Direction
        self._columns.setDirection(ways.LeftToRight if self.width() >= _WIDTH_FOR_TWO_COLUMNS else ways.BottomToTop)
        super().resizeEvent(event)  # type: ignore[arg-type]


def blocking_doubts(preview: Preview) -> tuple[Doubt, ...]:
    """Those without whose answer nothing can be read."""
    for error, name, choices in (
        (DateOrderError, "date_order", DATE_ORDERS),
        (DecimalMarkError, "decimal_mark", DECIMAL_MARKS),
    ):
        if isinstance(preview.error, error) and preview.mapping:
            answers = (Answer(text, replace(preview.mapping, **{name: own})) for own, text in choices.items())  # type: ignore[arg-type]
            return (Doubt(name, str(preview.error), "", tuple(answers)),)
    return ()
