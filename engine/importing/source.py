"""What an import leaves behind."""

from dataclasses import dataclass

from engine.importing.files.grid import Grid
from engine.importing.mapping import Mapping
from engine.log.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Source:
    """The sheets that a dataset came from, and how they were read."""

    grids: tuple[Grid, ...]
    mapping: Mapping
    header_row: int | None = None

    @property
    def files(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(grid.file for grid in self.grids))


@dataclass(frozen=True, eq=False)
class Imported:
    dataset: Dataset
    source: Source
