"""Remembers each mapping by its table's headers, so that next month's export takes one click."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from engine.errors import InputError
from engine.importing.files.grid import Grid
from engine.importing.mapping import Mapping, QuestionTopic, load_mapping, save_mapping
from engine.importing.source import Source
from engine.importing.table import SourceTable, make_table
from engine.importing.updating.earlier_choices import with_date_order_of, without_number
from engine.safe_writing import write_safely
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
            return with_date_order_of(table, mapping) if mapping.fits_table(table.spelling_of) else None
        return None

    def remember(self, grids: Sequence[Grid], header_row: int | None, mapping: Mapping) -> None:
        """Save the mapping for later sheets with the same headers."""
        with suppress(InputError, OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            save_mapping(mapping, self._path_for(grids, header_row))

    def remember_sheets(self, source: Source) -> None:
        """Save which sheets of a workbook were read, for a later workbook with the same sheets."""
        read_names = [grid.name for grid in source.grids]
        is_in_doubt = any(question.role is QuestionTopic.SHEET for question in source.open_questions)
        if not source.passed_over or is_in_doubt:
            return
        with suppress(InputError, OSError):
            saved = {
                "read": read_names,
                "passed_over": source.passed_over,
                "header_row": source.header_row,
                "mapping": self._path_for(source.grids, source.header_row).name,
            }
            with write_safely(self._path_for_workbook([*read_names, *source.passed_over])) as stream:
                stream.write(json.dumps(saved).encode())

    def recall_sheets(self, grids: Sequence[Grid]) -> tuple[tuple[Grid, ...] | None, int | None]:
        """Return the sheets and the row of headers that were confirmed for such a workbook, or None for both.

        A mapping is found by the headers of its sheets. So it would be missed where the user has overruled the guess.
        """
        with suppress(InputError, OSError, ValueError, KeyError, TypeError, AttributeError):
            saved = json.loads(self._path_for_workbook(grid.name for grid in grids).read_bytes())
            read_names = set(map(fold_name, saved["read"]))
            stems = _stems(read_names) - _stems(saved["passed_over"])  # 'Week 13' continues 'Week 12'
            sheets = tuple(grid for grid in grids if fold_name(grid.name) in read_names or _stems([grid.name]) <= stems)
            if sheets and self._path_for(sheets, saved["header_row"]).name == saved["mapping"]:
                return sheets, saved["header_row"]
        return None, None

    def _path_for_workbook(self, sheet_names: Iterable[str]) -> Path:
        return self.folder / f"{_digest(_stems(sheet_names))}.sheets"

    def _path_for(self, grids: Sequence[Grid], header_row: int | None) -> Path:
        """Return the file for these headers. Its name does not depend on their order, case or accents."""
        head = make_table([replace(grid, cells=grid.cells[:_HEAD_ROWS]) for grid in grids], header_row)
        return self.folder / f"{_digest(map(fold_name, head.columns))}.json"


def _stems(sheet_names: Iterable[str]) -> set[str]:
    return {without_number(fold_name(name)) for name in sheet_names}


def _digest(names: Iterable[str]) -> str:
    """Return a text for a file's name that stands for these names, in any order."""
    return hashlib.sha256("\n".join(sorted(names)).encode()).hexdigest()[:20]
