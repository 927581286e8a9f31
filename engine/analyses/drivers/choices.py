"""The fields, reference levels and shares that the user typed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.analyses.drivers.fields import Field
from engine.analyses.drivers.terms import Term
from engine.arrays import Floats
from engine.errors import InputError
from engine.models.factors.andersen_gill import Ties
from engine.models.life.families import Family
from engine.report import phrases
from engine.text.names import fold


@dataclass(frozen=True)
class Choices:
    factors: tuple[str, ...] = ()  # none means all that suit
    allow_for: tuple[str, ...] = ()
    as_names: tuple[str, ...] = ()
    references: tuple[str, ...] = ()  # each LEVEL or FIELD=LEVEL
    shares: dict[str, float] = field(default_factory=dict)  # by level
    ties: Ties | None = None
    family: Family | None = None

    def has_shares_for(self, own: Field) -> bool:
        return own.of_asset is None and not set(map(_key, own.values)).isdisjoint(map(_key, self.shares))

    def exposure_of(self, term: Term) -> Floats | None:
        if not self.has_shares_for(term.field):
            return None
        given = {_key(name): share for name, share in self.shares.items()}
        if missing := [name for name in term.names if _key(name) not in given]:
            raise InputError(f"Shares gives nothing for {term.field.name} {phrases.listing(missing)}.")
        shares = np.array([given[_key(name)] for name in term.names])
        return shares / shares.sum()

    def reference_of(self, term: Term) -> int:
        return next((place for own in self.references if (place := _place(own, term)) is not None), 0)

    def has_reference_for(self, term: Term) -> bool:
        return any(_place(own, term) is not None for own in self.references)

    def check(self, terms: Sequence[Term]) -> None:
        """A typing error must not pass for the default."""
        for own in self.references:
            if all(_place(own, term) is None for term in terms):
                levels = phrases.listing(dict.fromkeys(name for term in terms for name in term.names), 20)
                raise InputError(f"'{own}' is none of the values that are compared: {levels or 'there are none'}.")
        values = {_key(value) for term in terms if term.field.of_asset is None for value in term.field.values}
        if unknown := [name for name in self.shares if _key(name) not in values]:
            raise InputError(
                f"Shares names {phrases.listing(unknown)}, but no factor that belongs to the event, as a shift does, "
                "has such a value."
            )


def items_of(text: str | None, known: Sequence[str] = ()) -> tuple[str, ...]:
    """Separated by semicolons, or else by commas. A known name may hold either."""
    text = text or ""
    parts = [text] if fold(text) in map(fold, known) else text.split(";" if ";" in text else ",")
    return tuple(dict.fromkeys(part.strip() for part in parts if part.strip()))


def read_shares(text: str | None) -> dict[str, float]:
    shares = {}
    for item in items_of(text):
        name, _, typed = (part.strip() for part in item.rpartition("="))
        number = re.fullmatch(r"(\d{0,12}[.,]?\d{1,12}) ?%?", typed)
        if not name or not number or not (share := float(number[1].replace(",", "."))):
            raise InputError(f"Shares takes a number above 0 for each value, such as Day=12, Night=8, not '{item}'.")
        shares[name] = share
    return shares


def _place(reference: str, term: Term) -> int | None:
    for place, name in enumerate(term.names):
        if _key(reference) in (_key(name), _key(f"{term.field.name}={name}")):
            return place
    return None


def _key(name: str) -> str:
    return fold(name).removesuffix(".0")  # the window passes a typed 2 on as 2.0
