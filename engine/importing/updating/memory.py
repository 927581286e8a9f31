"""Remembers each mapping by its table's captions, so that next month's export takes one click."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from engine.errors import InputError
from engine.importing.files.grid import Grid
from engine.importing.mapping import Mapping, load_mapping, save_mapping
from engine.importing.table import SourceTable, make_table
from engine.text.names import fold


@dataclass(frozen=True)
class MappingMemory:
    """Only a convenience: if the folder cannot be used, the importer simply guesses."""

    folder: Path

    def recall(self, grids: Sequence[Grid], header_row: int | None, table: SourceTable) -> Mapping | None:
        with suppress(InputError):
            mapping = load_mapping(self._path(grids, header_row))
            return mapping if mapping.fits(table.spelled) else None
        return None

    def remember(self, grids: Sequence[Grid], header_row: int | None, mapping: Mapping) -> None:
        with suppress(InputError, OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            save_mapping(mapping, self._path(grids, header_row))

    def _path(self, grids: Sequence[Grid], header_row: int | None) -> Path:
        heads = make_table([replace(grid, cells=grid.cells[:500]) for grid in grids], header_row)
        signature = "\n".join(sorted(map(fold, heads.columns)))
        return self.folder / f"{hashlib.sha256(signature.encode()).hexdigest()[:20]}.json"
