"""Where a click on a part of a report leads."""

from dataclasses import dataclass

from engine.arrays import Ints
from engine.log.scope import Noun, Scope


@dataclass(frozen=True, eq=False)
class Listed:
    """Rows that no scope singles out, such as one order. Narrowing to them takes the scope around them."""

    name: str
    records: Ints  # positions in the dataset
    scope: Scope


# A scope stands for its failures, within the scope of the report.
Lead = Scope | Listed


@dataclass(frozen=True)
class Topic:
    """An asset or a mode, each of which has a page."""

    noun: Noun
    name: str

    @property
    def in_a_sentence(self) -> str:
        """A bare number would read as an amount."""
        return f"{self.noun} {self.name}" if self.name.isdigit() else self.name

    @property
    def scope(self) -> Scope:
        return Scope(assets=(self.name,)) if self.noun is Noun.ASSET else Scope(modes=(self.name,))
