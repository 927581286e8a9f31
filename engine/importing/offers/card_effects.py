"""Works out the totals that each card would give, by reading the whole table as a click on it would."""

from dataclasses import dataclass, replace

from engine.errors import InputError
from engine.importing.conversion.converting import convert_table
from engine.importing.guessing.filling.whole_table import revised_guess
from engine.importing.guessing.survey import Survey
from engine.importing.mapping import Mapping, Role
from engine.importing.offers.cards import Card
from engine.importing.table import SourceTable
from engine.importing.totals import ImportTotals, import_totals
from engine.modes.rules import ModeRules
from engine.progress import Progress


@dataclass(frozen=True, eq=False)
class CardEffect:
    """The totals after a click on a card, or the reason why there would be none."""

    card: Card
    totals: ImportTotals | None = None
    error: InputError | None = None


def card_effects(table: SourceTable, mapping: Mapping, cards: list[Card], progress: Progress) -> list[CardEffect]:
    """Return the effect of each card. Each is also reported as an early result, because a long log takes a while."""
    survey = Survey(table, progress)
    effects = []
    for card in cards:
        try:
            effect = CardEffect(card, _totals_after(card, mapping, survey))
        except InputError as error:
            effect = CardEffect(card, error=error.with_traceback(None))
        progress.publish(effect)
        effects.append(effect)
    return effects


def _totals_after(card: Card, mapping: Mapping, survey: Survey) -> ImportTotals:
    """Return the totals after a click on the card. Their modes hold only for a card about the modes."""
    changed = card.applied_to(mapping)
    if card.question in (Role.START, Role.DOWNTIME):  # other choices depend on these, such as the unit
        changed = revised_guess(survey, mapping, changed).mapping
    if card.question is not Role.MODE:
        changed = replace(changed, rules=ModeRules())  # labelling the rows is slow
    return import_totals(convert_table(survey.whole_table, changed, survey.progress))
