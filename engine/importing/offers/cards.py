"""The cards under the import dialog's four questions: when, which machine, how long, and what went wrong."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto

from engine.importing.guessing.choices import MOST_CHOICES, ColumnChoice, best_choices
from engine.importing.guessing.guess import Guess
from engine.importing.mapping import Mapping, Role
from engine.importing.offers.examples import examples_of_columns
from engine.modes.rules import ModeRules

CARD_QUESTIONS = (Role.START, Role.ASSET, Role.DOWNTIME, Role.MODE)


class CardKind(Enum):
    """What a card stands for."""

    COLUMNS = auto()
    NO_COLUMN = auto()
    PROPOSE = auto()  # failure modes are to be proposed from the descriptions, after the import
    RULES = auto()  # the modes come from a proposal or from keyword rules that were made earlier


@dataclass(frozen=True)
class Card:
    """One answer to one of the questions. Two cards are equal if they give the same answer."""

    question: Role
    kind: CardKind
    role: Role  # that the columns fill: the question's own, an end, an age, or the description to propose from
    headers: tuple[str, ...] = ()
    objection: str = field(default="", compare=False)  # why the guess passed it over, as a clause
    examples: str = field(default="", compare=False)  # a few of its values
    rules: ModeRules | None = field(default=None, compare=False)  # of the kind RULES

    def applied_to(self, mapping: Mapping) -> Mapping:
        """Return the mapping after a click on this card."""
        if self.question is Role.ASSET:
            return _with_names_from(mapping, Role.ASSET, self.headers)
        if self.question is Role.MODE:
            mapping = replace(mapping, rules=self.rules or ModeRules(renames=mapping.rules.renames))
            return _with_names_from(mapping, Role.MODE, () if self.kind is CardKind.PROPOSE else self.headers)
        if self.question is Role.DOWNTIME and not self.headers:
            mapping = mapping.with_role(Role.END, ())
        return ColumnChoice(self.role, self.headers).applied_to(mapping)


def _with_names_from(mapping: Mapping, role: Role, headers: tuple[str, ...]) -> Mapping:
    """Return the mapping with these columns for a role. They keep their other roles, so no other answer changes."""
    columns = mapping.columns | {role: headers}
    return replace(mapping, columns={other: columns[other] for other in columns if columns[other]}).with_settled(role)


def card_for_columns(question: Role, role: Role, headers: tuple[str, ...]) -> Card:
    """Return the card that answers a question with these columns, or with none."""
    if not headers:
        return Card(question, CardKind.NO_COLUMN, question)
    return Card(question, CardKind.COLUMNS, role, headers)


def card_in_use(question: Role, mapping: Mapping, wants_proposal: bool) -> Card:
    """Return the card that says how the mapping answers a question."""
    headers = mapping.headers(question)
    if question is Role.MODE and mapping.rules.assigns_modes:
        return Card(question, CardKind.RULES, question, headers, rules=mapping.rules)
    if question is Role.MODE and wants_proposal and not headers and mapping.headers(Role.DESCRIPTION):
        return Card(question, CardKind.PROPOSE, Role.DESCRIPTION, mapping.headers(Role.DESCRIPTION))
    if question is Role.DOWNTIME and not headers:
        return card_for_columns(question, Role.END, mapping.headers(Role.END))
    return card_for_columns(question, question, headers)


def offer_cards(guess: Guess, earlier_cards: tuple[Card, ...], has_new_evidence: bool) -> tuple[Card, ...]:
    """Return the cards of all four questions. The earlier cards keep their places, so that a click moves none.

    With new evidence, such as other rows being the breakdowns, one that is no longer among the best gives way.
    """
    cards = []
    for question in CARD_QUESTIONS:
        earlier = [card for card in earlier_cards if card.question is question]
        cards += _column_cards(guess, question, earlier, has_new_evidence)
        if question is Role.MODE:
            cards += _text_cards(guess.mapping, earlier)
        if question is not Role.START:
            cards.append(card_for_columns(question, question, ()))
    return tuple(cards)


def _column_cards(guess: Guess, question: Role, earlier: list[Card], has_new_evidence: bool) -> list[Card]:
    """Return a question's cards for columns. One that the user took from elsewhere gets the last place."""
    choices = best_choices(guess, question)
    if question is Role.START and not choices:
        choices = _dates_or_numbers(guess)
    best = [Card(question, CardKind.COLUMNS, choice.role, choice.headers, choice.objection) for choice in choices]
    cards = [card for card in earlier if card.kind is CardKind.COLUMNS]
    if has_new_evidence:
        cards = _in_their_places(best, cards)
    in_use = card_in_use(question, guess.mapping, wants_proposal=False)
    if in_use.kind is CardKind.COLUMNS and in_use not in cards:
        cards = [*cards[: MOST_CHOICES - 1], in_use]
    return [replace(card, examples=examples_of_columns(guess.failures, card.headers)) for card in cards]


def _in_their_places(cards: list[Card], earlier: list[Card]) -> list[Card]:
    """Return the cards, with each that was offered earlier where it stood then. The new ones fill the gaps."""
    placed = [card for card in cards if card not in earlier]
    for position, card in enumerate(earlier):
        if card in cards:
            placed.insert(position, cards[cards.index(card)])
    return placed


def _dates_or_numbers(guess: Guess) -> list[ColumnChoice]:
    """Return choices for a table in which the guess found no time at all: any dates, and then numbers as ages."""
    columns = list(guess.survey.columns(set()))
    dates = [ColumnChoice(Role.START, (column.header,)) for column in columns if column.kinds.written_dates]
    ages = [ColumnChoice(Role.AGE, (column.header,)) for column in columns if column.is_numeric]
    return [*dates, *ages][:MOST_CHOICES]


def _text_cards(mapping: Mapping, earlier: list[Card]) -> list[Card]:
    """Return the card for modes from the descriptions, if there is one. Rules that were dropped stay on offer."""
    if mapping.rules.assigns_modes:
        return [card_in_use(Role.MODE, mapping, wants_proposal=False)]
    if dropped_rules := [card for card in earlier if card.kind is CardKind.RULES]:
        return dropped_rules
    if descriptions := mapping.headers(Role.DESCRIPTION):
        return [Card(Role.MODE, CardKind.PROPOSE, Role.DESCRIPTION, descriptions)]
    return []
