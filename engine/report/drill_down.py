"""What a click on a part of a report opens: the rows behind it, or the page of an asset or a mode."""

from dataclasses import dataclass

from engine.arrays import Ints
from engine.log.scope import Noun, Scope


@dataclass(frozen=True, eq=False)
class ListedRows:
    """Rows that no scope can describe, such as those of one work order, or the longest stops."""

    name: str
    records: Ints  # positions in the dataset
    scope: Scope  # holds these rows and more; it is used if the user narrows the window to them


# The rows behind a number, a bar or a sentence. A scope stands for its failures, within the scope of the report.
DrillDown = Scope | ListedRows


@dataclass(frozen=True)
class Topic:
    """An asset or a mode, each of which has a page."""

    noun: Noun
    name: str

    @property
    def in_a_sentence(self) -> str:
        """Return the name for a sentence. A bare number would read as an amount, so it follows the noun."""
        return f"{self.noun} {self.name}" if self.name.isdigit() else self.name

    @property
    def scope(self) -> Scope:
        """Return the scope that holds only this asset or this mode."""
        return Scope(assets=(self.name,)) if self.noun is Noun.ASSET else Scope(modes=(self.name,))
