"""The import dialog's main page: the plain questions of a dated log, or else the list of all roles."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QScrollArea

from engine.importing.mapping import Layout, QuestionTopic, Role
from engine.importing.offers.card_effects import CardEffect
from engine.importing.offers.cards import CARD_QUESTIONS
from engine.importing.preview import ImportPreview
from engine.importing.reading import ImportQuestion
from gui.importing.breakdown_question import BreakdownQuestion
from gui.importing.column_question import ColumnQuestion
from gui.importing.line_question import LineQuestion
from gui.importing.question_box import QuestionBox
from gui.importing.question_prompts import QuestionPrompts, blocking_questions
from gui.importing.role_list import RoleList
from gui.importing.work_type_list import WorkTypeList
from gui.widgets.basic import STRETCH, column, label, panel, row, selectable
from gui.widgets.theme import ThemeColours

_MAX_REMARKS = 12  # a bad file has a remark for every row
_WIDTH_FOR_TWO_COLUMNS = 1050  # pixels

# The question under which something is chosen, where that is not its own.
_PLACES: dict[Role | QuestionTopic, Role] = {
    Role.END: Role.DOWNTIME,
    Role.UNIT: Role.DOWNTIME,
    QuestionTopic.CODING: Role.TYPE,
}


class ReadingPage(QScrollArea):
    """The columns are at the left. Any prompts are at the right, above the rows that are breakdowns."""

    def __init__(self, colours: ThemeColours) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.column_questions = {question: ColumnQuestion(question) for question in CARD_QUESTIONS}
        self.line_question = LineQuestion()
        self.breakdowns = BreakdownQuestion(colours)
        self.questions = QuestionPrompts()
        self.roles = RoleList()
        self.work_types = WorkTypeList()
        self._remarks_heading = label("Remarks", "heading")
        self._remarks = selectable(label(role="muted"))
        self._has_cards = False
        self._wants_roles = False

        questions = column(*self.column_questions.values(), self.line_question)
        for question in self.column_questions.values():
            questions.setStretchFactor(question, 1)
        self._plain_questions = panel(questions)
        self._roles_box = QuestionBox("What does each column hold?")
        self._roles_box.body.addLayout(column(self.roles, self._remarks_heading, self._remarks, STRETCH), stretch=1)
        self._work_types_panel = panel(column(self.work_types, STRETCH))
        left = panel(column(self._plain_questions, self._roles_box))
        right_layout = column(self.questions, self.breakdowns, self._work_types_panel)
        right_layout.setStretchFactor(self.breakdowns, 1)
        right_layout.setStretchFactor(self._work_types_panel, 1)
        right = panel(right_layout)
        self._columns = row(left, right)
        self._columns.setStretchFactor(left, 56)
        self._columns.setStretchFactor(right, 44)
        self.setWidget(panel(self._columns))
        self.widget().hide()  # until the first preview

    def show_preview(self, preview: ImportPreview, wants_proposal: bool) -> None:
        """Show this reading of the file."""
        self._has_cards = bool(preview.cards)
        unsure_places = {_place_of(question) for question in preview.open_questions}
        for role, question in self.column_questions.items():
            question.show_preview(preview, wants_proposal)
            question.mark.setVisible(role in unsure_places or (role is Role.START and not preview.imported))
        self.line_question.show_preview(preview)
        self.breakdowns.show_preview(preview)
        self.breakdowns.mark.setVisible(Role.TYPE in unsure_places)

        prompts = [question for question in preview.open_questions if _needs_a_prompt(question, preview)]
        self.questions.show_questions(prompts or blocking_questions(preview), is_read=preview.imported is not None)
        self.roles.show_preview(preview)
        is_life_table = preview.mapping is not None and preview.mapping.layout is Layout.LIVES
        self.work_types.show_types(preview.work_types, is_life_table)
        self.work_types.mark.setVisible(Role.TYPE in unsure_places)

        remarks = list(preview.remarks[:_MAX_REMARKS])
        if len(preview.remarks) > _MAX_REMARKS:
            remarks.append("…")
        self._remarks.setText("\n".join(remarks))
        self._remarks_heading.setVisible(bool(remarks))
        self.show_roles(self._wants_roles)
        self.widget().show()

    def show_effect(self, effect: CardEffect) -> None:
        """Write an effect on its card."""
        self.column_questions[effect.card.question].show_effect(effect)

    def show_roles(self, wants_roles: bool) -> None:
        """Show the list of all roles in place of the plain questions, or go back. Without cards, the list stays."""
        self._wants_roles = wants_roles
        shows_roles = wants_roles or not self._has_cards
        self._plain_questions.setVisible(not shows_roles)
        self.breakdowns.setVisible(not shows_roles)
        self._roles_box.setVisible(shows_roles)
        self._work_types_panel.setVisible(shows_roles)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Put the prompts and the rows above the columns if the page is too narrow for both side by side."""
        if self.width() >= _WIDTH_FOR_TWO_COLUMNS:
            self._columns.setDirection(QBoxLayout.Direction.LeftToRight)
        else:
            self._columns.setDirection(QBoxLayout.Direction.BottomToTop)
        super().resizeEvent(event)


def has_unsure_other_column(preview: ImportPreview) -> bool:
    """Return whether the guess is unsure of a column that only the list of all roles shows, such as the cost."""
    plain_places = (*CARD_QUESTIONS, Role.TYPE, QuestionTopic.SHEET)
    questions = preview.open_questions
    return any(question.is_about_choices and _place_of(question) not in plain_places for question in questions)


def _place_of(question: ImportQuestion) -> Role | QuestionTopic:
    return _PLACES.get(question.role, question.role)


def _needs_a_prompt(question: ImportQuestion, preview: ImportPreview) -> bool:
    """Return whether a question needs its own words and answers, because no part of the dialog asks it already."""
    is_asked_on_top = question.role is QuestionTopic.SHEET and bool(preview.sheet_options)
    return not question.is_about_choices and not is_asked_on_top
