"""The sheets that could be the log."""

from dataclasses import dataclass

import numpy as np

from engine.importing.files.grid import Grid
from engine.importing.guessing.sheets import SheetChoice
from engine.importing.header_rows import find_header_row
from engine.text import phrases


@dataclass(frozen=True)
class SheetOption:
    """One answer to "Which sheet holds the log?". It may be several sheets with the same headers."""

    sheets: tuple[Grid, ...]
    name: str
    rows: int  # under the headers, without the empty ones
    is_likely: bool  # the guess chose it, or found it nearly as good


def sheet_options(choice: SheetChoice) -> tuple[SheetOption, ...]:
    """Return the ways to choose sheets, best first. There are none if only one way is possible."""
    groups = _possible_sheets(choice)
    if len(groups) == 1:
        return ()
    return tuple(
        SheetOption(
            sheets,
            phrases.listing([grid.name.strip() for grid in sheets], most=2),
            sum(map(_row_count, sheets)),
            is_likely=sheets in (choice.chosen, *choice.rivals),
        )
        for sheets in groups
    )


def _possible_sheets(choice: SheetChoice) -> list[tuple[Grid, ...]]:
    likely = [choice.chosen, *choice.rivals]
    others = [(grid,) for grid in choice.logs if not any(grid in sheets for sheets in likely)]
    return [*likely, *others]


def _row_count(grid: Grid) -> int:
    return int(np.count_nonzero((grid.cells[find_header_row(grid) :] != "").any(axis=1)))
