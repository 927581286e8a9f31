"""One of the four plain questions, with a card for each of its best answers."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMenu, QSizePolicy

from engine.importing.cells.columns import DecimalMarkError
from engine.importing.cells.dates import DateOrderError
from engine.importing.guessing.choices import MOST_CHOICES
from engine.importing.mapping import Mapping, Role
from engine.importing.offers.card_effects import CardEffect
from engine.importing.offers.cards import Card, CardKind, card_for_columns, card_in_use
from engine.importing.preview import ImportPreview
from gui.importing import wording
from gui.importing.question_box import MenuLink, QuestionBox, add_columns, add_entry, single_columns
from gui.importing.sheet_page import DOWNTIME_UNITS
from gui.widgets.basic import ClickableFrame, ElidedLabel, column, label, plain_tooltip, row, set_role

_QUESTIONS = {
    Role.START: "When did it happen?",
    Role.ASSET: "Which machine failed?",
    Role.DOWNTIME: "How long was it down?",
    Role.MODE: "What went wrong?",
}
# A question that a column of another role can answer too, with the title of that menu.
_OTHER_ROLES = {
    Role.START: (Role.AGE, "At an age, such as running hours"),
    Role.DOWNTIME: (Role.END, "From the start until"),
}
_MOST_CARDS = MOST_CHOICES + 2  # with modes from the text, and no column

# Relative widths. A row with few cards leaves the rest empty, and a fuller row shrinks its cards.
_ROW_WIDTH = 39
_CARD_WIDTH = 10
_WIDE_CARD_WIDTH = 13  # for a period, or a long title
_MOST_EXTRA_WIDTH = 5
_WIDTH_OF_NO_COLUMN = {Role.ASSET: 9, Role.DOWNTIME: 9, Role.MODE: 7}


class CardView(ClickableFrame):
    """A card: its columns, some values, what it does to the totals, and any objection."""

    def __init__(self) -> None:
        super().__init__()
        self.card: Card | None = None
        self.is_chosen = False
        self.title = ElidedLabel("heading", Qt.TextElideMode.ElideMiddle)
        self.examples = ElidedLabel()
        self.effect = label()
        self.objection = label(role="objection")
        layout = column(self.title, self.examples, self.effect, self.objection)
        layout.addStretch(1)
        layout.setSpacing(2)
        layout.setContentsMargins(7, 4, 5, 4)
        self.setLayout(layout)
        self.setProperty("role", "option")
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.set_clickable(True)

    def show_card(self, card: Card, is_chosen: bool) -> None:
        """Show a card, without its effect."""
        self.card = card
        if is_chosen != self.is_chosen:
            self.is_chosen = is_chosen
            set_role(self, "chosen option" if is_chosen else "option")
        title = wording.card_title(card)
        self.title.show_text(title)
        self.examples.show_text(wording.card_examples(card))
        self.objection.setText(f"But {card.objection}." if card.objection else "")
        self.objection.setVisible(bool(card.objection))
        self.setAccessibleName(f"{title}, chosen" if is_chosen else title)

    def show_effect(self, text: str) -> None:
        """Show what the card does to the totals."""
        self.effect.setText(text)
        self.effect.setToolTip("")
        self.setAccessibleDescription(f"{text} {self.objection.text()}")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.focusNextPrevChild(event.key() == Qt.Key.Key_Right)
        else:
            super().keyPressEvent(event)


class ColumnQuestion(QuestionBox):
    """The cards are made once and then filled again, so that the keyboard's focus stays on the one that was clicked."""

    card_chosen = Signal(object)  # a Card
    unit_chosen = Signal(str)  # of the downtime

    def __init__(self, question: Role) -> None:
        super().__init__(_QUESTIONS[question])
        self._question = question
        self._preview: ImportPreview | None = None
        self.unit_link = MenuLink("", self._list_units)
        self.column_link = MenuLink("Another column", self._list_columns)
        self.heading_row.addWidget(self.unit_link)
        self.heading_row.addWidget(self.column_link)
        self._views = [CardView() for _ in range(_MOST_CARDS)]
        self._card_row = row(*self._views)
        self._card_row.addStretch(0)
        self.body.addLayout(self._card_row, stretch=1)
        for view in self._views:
            view.clicked.connect(partial(self._report_click, view))

    @property
    def views(self) -> list[CardView]:
        """Return the cards that are shown, from left to right."""
        return [view for view in self._views if not view.isHidden()]

    def show_preview(self, preview: ImportPreview, wants_proposal: bool) -> None:
        """Show the question's cards. Only the chosen one has its effect yet."""
        self._preview = preview
        cards = [card for card in preview.cards if card.question is self._question]
        in_use = card_in_use(self._question, self._mapping, wants_proposal)
        widths = _widths_of(cards)
        for position, view in enumerate(self._views):
            view.setVisible(position < len(cards))
        awaited = cards_to_try(preview, wants_proposal)
        for position, (view, card) in enumerate(zip(self._views, cards, strict=False)):
            self._card_row.setStretch(position, widths[position])
            view.show_card(card, card == in_use)
            view.show_effect("…" if card in awaited else "")
        self._card_row.setStretch(_MOST_CARDS, max(_ROW_WIDTH - sum(widths), 0))
        if preview.totals:
            self.show_effect(CardEffect(in_use, preview.totals))
        self.unit_link.show_text(f"In {preview.downtime_unit}" if preview.downtime_unit else "Unit")
        self.unit_link.setVisible(self._question is Role.DOWNTIME and bool(self._mapping.headers(Role.DOWNTIME)))

    def show_effect(self, effect: CardEffect) -> None:
        """Write an effect on its card, if that is one of this question's."""
        now = self._preview.totals if self._preview else None
        for view in self.views:
            if view.card != effect.card:
                continue
            if effect.totals:
                view.show_effect(wording.card_effect(effect.card, effect.totals, now, view.is_chosen))
            else:
                is_question = isinstance(effect.error, DateOrderError | DecimalMarkError)
                view.show_effect("needs one more answer" if is_question else "cannot be read")
                view.effect.setToolTip(plain_tooltip(str(effect.error)))

    @property
    def _mapping(self) -> Mapping:
        return (self._preview and self._preview.mapping) or Mapping()

    def _report_click(self, view: CardView) -> None:
        view.setFocus(Qt.FocusReason.MouseFocusReason)
        self.card_chosen.emit(view.card)

    def _report_columns(self, role: Role, headers: tuple[str, ...]) -> None:
        self.card_chosen.emit(card_for_columns(self._question, role, headers))

    def _list_columns(self, menu: QMenu) -> None:
        if self._question in _OTHER_ROLES:
            role, title = _OTHER_ROLES[self._question]
            self._list_columns_for(role, menu.addMenu(title))
        self._list_columns_for(self._question, menu)

    def _list_columns_for(self, role: Role, menu: QMenu) -> None:
        if preview := self._preview:
            in_use = self._mapping.headers(role)
            choose = partial(self._report_columns, role)
            ask_for_several = partial(self.column_link.ask_for_several, preview.headers, in_use, choose)
            add_entry(menu, "Several columns together…", ask_for_several)
            menu.addSeparator()
            add_columns(menu, preview, single_columns(preview), in_use, choose)

    def _list_units(self, menu: QMenu) -> None:
        chosen_unit = self._mapping.downtime_unit
        add_entry(menu, "As the file says", partial(self.unit_chosen.emit, ""), not chosen_unit)
        for unit in DOWNTIME_UNITS:
            add_entry(menu, f"Plain numbers are {unit}", partial(self.unit_chosen.emit, unit), unit == chosen_unit)


def _widths_of(cards: list[Card]) -> list[int]:
    """Return the cards' relative widths. Those for columns share some of the spare room, as their titles are long."""
    spare_width = max(_ROW_WIDTH - sum(map(_least_width, cards)), 0)
    column_cards = [card for card in cards if card.kind is CardKind.COLUMNS]
    extra_width = min(spare_width // max(len(column_cards), 1), _MOST_EXTRA_WIDTH)
    return [_least_width(card) + (extra_width if card in column_cards else 0) for card in cards]


def _least_width(card: Card) -> int:
    if card.kind is CardKind.NO_COLUMN:
        return _WIDTH_OF_NO_COLUMN[card.question]
    return _CARD_WIDTH if card.kind is CardKind.COLUMNS and card.question is not Role.START else _WIDE_CARD_WIDTH


def cards_to_try(preview: ImportPreview, wants_proposal: bool) -> list[Card]:
    """Return the cards whose effect is not known yet. While nothing can be read, only another time may help."""
    mapping = preview.mapping or Mapping()
    cards = [card for card in preview.cards if card != card_in_use(card.question, mapping, wants_proposal)]
    return cards if preview.totals else [card for card in cards if card.question is Role.START]
