"""Remembers each mapping by its table's headers, so that next month's export takes one click."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from engine.errors import InputError
from engine.importing.files.grid import Grid
from engine.importing.mapping import Mapping, load_mapping, save_mapping
from engine.importing.table import SourceTable, make_table
from engine.text.normalizing import fold_name

_HEAD_ROWS = 500  # enough to find the headers


@dataclass(frozen=True)
class MappingMemory:
    """A folder of saved mappings. It is only a convenience: if the folder cannot be used, the importer guesses."""

    folder: Path

    def recall(self, grids: Sequence[Grid], header_row: int | None, table: SourceTable) -> Mapping | None:
        """Return the mapping that was last used for sheets with these headers, or None."""
        with suppress(InputError):
            mapping = load_mapping(self._path_for(grids, header_row))
            return mapping if mapping.fits_table(table.spelling_of) else None
        return None

    def remember(self, grids: Sequence[Grid], header_row: int | None, mapping: Mapping) -> None:
        """Save the mapping for later sheets with the same headers."""
        with suppress(InputError, OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            save_mapping(mapping, self._path_for(grids, header_row))

    def _path_for(self, grids: Sequence[Grid], header_row: int | None) -> Path:
        """Return the file for these headers. Its name does not depend on their order, case or accents."""
        head = make_table([replace(grid, cells=grid.cells[:_HEAD_ROWS]) for grid in grids], header_row)
        signature = "\n".join(sorted(map(fold_name, head.columns)))
        return self.folder / f"{hashlib.sha256(signature.encode()).hexdigest()[:20]}.json"
