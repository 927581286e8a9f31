"""Chooses the sheets that hold the log, by trying to read each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import spread_over
from engine.errors import InputError
from engine.importing.files.grid import Grid
from engine.importing.guessing.headers import caption_evidence
from engine.importing.guessing.roles import times
from engine.importing.guessing.survey import Survey
from engine.importing.header_rows import find_header
from engine.importing.life_tables.guessing import ages
from engine.importing.life_tables.guessing.roles import life_roles
from engine.importing.table import make_table, rewordings
from engine.progress import SILENT, Progress
from engine.text.names import fold

_HEAD, _SAMPLED_ROWS = 70, 250
_ROLES = ("asset", "type", "mode", "downtime", "cost", "description", "order")
_RIVAL_WITHIN = 2.0


@dataclass(frozen=True, eq=False)
class SheetChoice:
    chosen: tuple[Grid, ...]
    rivals: tuple[tuple[Grid, ...], ...] = ()  # other choices that would be nearly as good
    logs: tuple[Grid, ...] = ()  # every sheet that could be a log


@dataclass(frozen=True, eq=False)
class _Tried:
    grid: Grid
    captions: list[str]
    points: float
    rows: float  # those with a time, estimated
    start: str


def choose_sheets(grids: Sequence[Grid], progress: Progress = SILENT) -> SheetChoice:
    """The sheet that reads best as a log, and all the others with its captions."""
    if len(grids) == 1:
        return SheetChoice(tuple(grids), logs=tuple(grids))
    tried = []
    for done, grid in enumerate(grids):
        progress.update(done / len(grids), "Looking at the sheets")
        tried.append(_try(grid, progress))
    families: list[list[_Tried]] = []
    for sheet in sorted(tried, key=lambda own: (own.grid.hidden, -own.points, -own.rows)):
        if not any(sheet in family for family in families):
            free = [own for own in tried if not any(own in family for family in families)]
            families.append([own for own in free if own is sheet or _has_captions_of(own, sheet)])

    def shown(family: list[_Tried]) -> list[_Tried]:
        return _without_copies([own for own in family if not own.grid.hidden] or family)

    def points(family: list[_Tried]) -> float:
        rows = sum(own.rows for own in family if not own.grid.hidden)
        return max(own.points - 8 * own.grid.hidden for own in family) + 1.5 * np.log10(rows + 1)

    best, *others = sorted(families, key=lambda family: -points(family))
    chosen = shown(best)
    rivals = [shown(own) for own in others if points(own) > points(best) - _RIVAL_WITHIN and own[0].rows]
    if hidden := [own for own in best if own.grid.hidden and own not in chosen and own.rows]:
        rivals.insert(0, [own for own in best if own in chosen or own in hidden])
    return SheetChoice(
        tuple(own.grid for own in chosen),
        tuple(tuple(own.grid for own in rival) for rival in rivals[:3]),
        tuple(own.grid for own in tried if own.rows or own in chosen),
    )


def _try(grid: Grid, progress: Progress) -> _Tried:
    rows = np.append(
        np.arange(min(_HEAD, len(grid.cells))), spread_over(np.arange(_HEAD, len(grid.cells)), _SAMPLED_ROWS)
    )
    try:
        table = make_table([replace(grid, cells=grid.cells[rows])], find_header(grid))
    except InputError:
        return _Tried(grid, [], -9.0, 0, "")
    survey = Survey(table, progress)
    starts = [each for each in times.start_candidates(survey, set()) if each.points > 0.5]
    found = starts or ages.age_candidates(survey, set(), "age") or ages.age_candidates(survey, set(), "gap")
    time = found[0].captions if found else ages.failure_times_across(survey)
    if not time:
        lives = life_roles(survey, {}, None, 0.5)[0]
        time = lives.get("age") or lives.get("count", ())
    used = [column for column in survey.columns() if column.filled > 0.2]
    points = sum(0.6 for role in _ROLES if any(caption_evidence(role, column.caption) >= 3 for column in used))
    if not time:
        return _Tried(grid, table.captions, points - 6, 0, "")
    column = survey[time[0]]
    points += min(found[0].points, 5) / 2 + 2 * bool(starts) if found else 2
    points += 2 * column.filled - 3 * (len(column.values) <= 2 < column.rows / 5)
    # A list of assets names each once. A pivot or a calendar has each date once, and little but numbers.
    names = [own for own in used if caption_evidence("asset", own.caption) >= 3 and own.is_label]
    points -= 2.5 * (bool(starts) and bool(names) and all(own.is_unique for own in names))
    points -= 2 * (bool(starts) and not any(own.is_label and own.kinds.numbers < 0.5 for own in used))
    return _Tried(grid, table.captions, points, column.rows * len(grid.cells) / len(rows), time[0])


def _has_captions_of(sheet: _Tried, other: _Tried) -> bool:
    own, wanted = set(map(fold, sheet.captions)), set(map(fold, other.captions))
    same, reworded = len(own & wanted), len(rewordings(sheet.captions, other.captions))
    has_its_time = bool(sheet.rows) == bool(other.rows)
    return has_its_time and same >= 0.5 * len(wanted) > 0 and same + reworded >= 0.7 * (len(own | wanted) - reworded)


def _without_copies(family: list[_Tried]) -> list[_Tried]:
    """Drops a sheet that only repeats rows of a longer one, as a month's extract of the whole year does."""
    if len(family) < 2 or not family[0].start:
        return family
    shared = [own for own in family[0].captions if all(own in sheet.captions for sheet in family)][:8]
    seen, copies = set[tuple[object, ...]](), []
    for sheet in sorted(family, key=lambda own: -len(own.grid.cells)) if len(shared) >= 2 else ():
        table = make_table([sheet.grid])
        rows = set(
            zip(*(table.columns[caption].tolist() for caption in shared if caption in table.columns), strict=True)
        )
        if len(rows) >= 5 and len(rows & seen) >= 0.9 * len(rows):
            copies.append(sheet)
        seen |= rows
    return [sheet for sheet in family if sheet not in copies]
