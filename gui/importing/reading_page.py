"""The import dialog's first tab: the roles, the questions, the work types and the remarks."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QScrollArea

from engine.importing.mapping import Layout
from engine.importing.preview import ImportPreview
from engine.text import phrases
from gui.importing.question_cards import QuestionCards, blocking_questions
from gui.importing.role_list import RoleList
from gui.importing.work_type_list import WorkTypeList
from gui.widgets.basic import STRETCH, column, label, panel, row, selectable

_MAX_REMARKS = 12  # a bad file has a remark for every row
_WIDTH_FOR_TWO_COLUMNS = 760  # pixels


class ReadingPage(QScrollArea):
    """Says how the file is read. The roles and remarks are at the left, the questions and work types at the right."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.roles = RoleList()
        self.questions = QuestionCards()
        self.work_types = WorkTypeList()
        self._roles_heading = label(role="heading")
        self._remarks_heading = label("Remarks", "heading")
        self._remarks = selectable(label(role="muted"))

        left = column(self._roles_heading, self.roles, self._remarks_heading, self._remarks, STRETCH)
        right = column(self.questions, self.work_types, STRETCH)
        self._columns = row(left, right, margin=8)
        self._columns.setSpacing(16)
        self._columns.setStretchFactor(left, 6)
        self._columns.setStretchFactor(right, 5)
        self.setWidget(panel(self._columns))
        self.widget().hide()  # until the first preview

    def show_preview(self, preview: ImportPreview) -> None:
        """Show this reading of the file."""
        workbook_sheets = [grid.name for grid in preview.sheets if not grid.separator]
        heading = f"Columns of {phrases.listing(workbook_sheets, 3)}" if workbook_sheets else "Columns"
        self._roles_heading.setText(heading)
        self.roles.show_preview(preview)

        questions = preview.imported.source.open_questions if preview.imported else blocking_questions(preview)
        self.questions.show_questions(questions, is_read=preview.imported is not None)
        is_life_table = preview.mapping is not None and preview.mapping.layout is Layout.LIVES
        self.work_types.show_types(preview.work_types, is_life_table)

        remarks = list(preview.remarks[:_MAX_REMARKS])
        if len(preview.remarks) > _MAX_REMARKS:
            remarks.append("…")
        self._remarks.setText("\n".join(remarks))
        self._remarks_heading.setVisible(bool(remarks))
        self.widget().show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Put the questions above the roles if the page is too narrow for two columns."""
        if self.width() >= _WIDTH_FOR_TWO_COLUMNS:
            self._columns.setDirection(QBoxLayout.Direction.LeftToRight)
        else:
            self._columns.setDirection(QBoxLayout.Direction.BottomToTop)
        super().resizeEvent(event)
