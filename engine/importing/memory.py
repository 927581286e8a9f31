"""Remembers each mapping by its table's captions, so that next month's export takes one click."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from engine.errors import InputError
from engine.importing.mapping import Mapping, load_mapping, save_mapping
from engine.importing.table import SourceTable


@dataclass(frozen=True)
class MappingMemory:
    """Only a convenience: if the folder cannot be used, the importer simply guesses."""

    folder: Path

    def recall(self, table: SourceTable) -> Mapping | None:
        with suppress(InputError):
            return load_mapping(self._path(table))
        return None

    def remember(self, table: SourceTable, mapping: Mapping) -> None:
        with suppress(InputError, OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            save_mapping(mapping, self._path(table))

    def _path(self, table: SourceTable) -> Path:
        return self.folder / f"{hashlib.sha256(table.signature.encode()).hexdigest()[:20]}.json"
