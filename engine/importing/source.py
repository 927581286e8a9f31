"""The result of an import: a dataset, and the record of where it came from."""

from dataclasses import dataclass, field

from engine.importing.effects.effect import Effect, caution_line
from engine.importing.files.grid import Grid
from engine.importing.mapping import Mapping, Role
from engine.importing.reading import ImportQuestion
from engine.log.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Source:
    """The sheets that a dataset came from, and how they were read. A project keeps it, to read them again."""

    grids: tuple[Grid, ...]
    mapping: Mapping
    header_row: int | None = None  # counted from 1; 0 if there are no headers, and None to search for them
    open_questions: tuple[ImportQuestion, ...] = ()  # the questions that the user has not answered yet
    choices: dict[Role, tuple[tuple[str, ...], ...]] = field(default_factory=dict)  # each role's best columns
    spare_grids: tuple[Grid, ...] = ()  # sheets that were not read, but could be a log
    encoding: str = ""  # if the user chose one
    passed_over: tuple[str, ...] = ()  # the names of all sheets that were not read, which an update passes over too
    earlier_files: tuple[str, ...] = ()  # exports that an update has replaced
    effects: tuple[Effect, ...] = ()  # what the open questions do to the totals

    @property
    def caution(self) -> str:
        """Return the line that the results show while an unconfirmed choice matters, and otherwise ""."""
        return caution_line(self.effects)

    @property
    def files(self) -> tuple[str, ...]:
        """Return the name of each file that was read, once."""
        return tuple(dict.fromkeys(grid.file for grid in self.grids))


@dataclass(frozen=True, eq=False)
class ImportResult:
    """A dataset together with its source."""

    dataset: Dataset
    source: Source
