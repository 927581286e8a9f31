"""The fields, reference levels and shares that the user typed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.analyses.drivers.fields import FactorField
from engine.analyses.drivers.terms import ModelTerm
from engine.arrays import Floats
from engine.errors import InputError
from engine.models.factors.andersen_gill import Ties
from engine.models.life.families import DistributionFamily
from engine.text import phrases
from engine.text.normalizing import fold_name

_SHARE = re.compile(r"(\d{0,12}[.,]?\d{1,12}) ?%?")  # such as 12, 0.5 or 33,3 %


@dataclass(frozen=True)
class FactorChoices:
    """The options of the analysis, parsed. With the defaults, all suitable fields are screened."""

    factors: tuple[str, ...] = ()  # the fields to test; empty means all that suit
    allow_for: tuple[str, ...] = ()  # fields that are held equal, and not tested
    categorical: tuple[str, ...] = ()  # fields whose numbers are codes, not amounts
    references: tuple[str, ...] = ()  # each is LEVEL or FIELD=LEVEL
    shares: dict[str, float] = field(default_factory=dict)  # level -> how long it applies, in any unit
    ties: Ties | None = None  # None means automatic
    family: DistributionFamily | None = None  # None means automatic

    def has_shares_for(self, factor: FactorField) -> bool:
        """Return whether this is a field of the event, and the user gave a share for one of its values."""
        if factor.belongs_to_asset:
            return False
        return not set(map(_match_key, factor.values)).isdisjoint(map(_match_key, self.shares))

    def exposure_of(self, term: ModelTerm) -> Floats | None:
        """Return each level's fraction of the running time, or None if the user gave no shares for this field."""
        if not self.has_shares_for(term.field):
            return None
        share_by_key = {_match_key(name): share for name, share in self.shares.items()}
        missing = [name for name in term.level_names if _match_key(name) not in share_by_key]
        if missing:
            raise InputError(f"Shares gives nothing for {term.field.name} {phrases.listing(missing)}.")
        shares = np.array([share_by_key[_match_key(name)] for name in term.level_names])
        return shares / shares.sum()

    def reference_of(self, term: ModelTerm) -> int:
        """Return the level that the others are compared with: the one that the user named, or else the first."""
        for reference in self.references:
            level = _find_level(reference, term)
            if level is not None:
                return level
        return 0

    def has_reference_for(self, term: ModelTerm) -> bool:
        """Return whether the user named one of the term's levels as its reference."""
        return any(_find_level(reference, term) is not None for reference in self.references)

    def check_level_names(self, terms: Sequence[ModelTerm]) -> None:
        """Raise an InputError if a reference or a share names no level, so that a typing error does not go unseen."""
        for reference in self.references:
            if all(_find_level(reference, term) is None for term in terms):
                levels = phrases.listing(dict.fromkeys(name for term in terms for name in term.level_names), 20)
                raise InputError(
                    f"'{reference}' is none of the values that are compared: {levels or 'there are none'}."
                )
        event_fields = [term.field for term in terms if not term.field.belongs_to_asset]
        known_keys = {_match_key(value) for factor in event_fields for value in factor.values}
        unknown = [name for name in self.shares if _match_key(name) not in known_keys]
        if unknown:
            raise InputError(
                f"Shares names {phrases.listing(unknown)}, but no factor that belongs to the event, as a shift does, "
                "has such a value."
            )


def split_list(text: str | None, known_names: Sequence[str] = ()) -> tuple[str, ...]:
    """Return the distinct items of a typed list.

    They are separated by semicolons, or by commas if there is no semicolon. A text that is one of the `known_names`
    stays whole, because a field's name may hold either mark.
    """
    text = text or ""
    if fold_name(text) in map(fold_name, known_names):
        parts = [text]
    else:
        separator = ";" if ";" in text else ","
        parts = text.split(separator)
    return tuple(dict.fromkeys(part.strip() for part in parts if part.strip()))


def parse_shares(text: str | None) -> dict[str, float]:
    """Return the share of each level in a text such as 'Day=12, Night=8'."""
    shares = {}
    for item in split_list(text):
        name, _, number_text = (part.strip() for part in item.rpartition("="))
        match = _SHARE.fullmatch(number_text)
        share = float(match[1].replace(",", ".")) if match else 0.0
        if not name or share == 0:
            raise InputError(f"Shares takes a number above 0 for each value, such as Day=12, Night=8, not '{item}'.")
        shares[name] = share
    return shares


def _find_level(reference: str, term: ModelTerm) -> int | None:
    """Return the level that is typed as LEVEL or FIELD=LEVEL, or None if the term has no such level."""
    for level, name in enumerate(term.level_names):
        if _match_key(reference) in (_match_key(name), _match_key(f"{term.field.name}={name}")):
            return level
    return None


def _match_key(name: str) -> str:
    """Return the form in which a typed name is matched with a level's name."""
    return fold_name(name).removesuffix(".0")  # the window passes a typed 2 on as 2.0
