"""From files to a Dataset in one step, as the command line and the examples do it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.errors import InputError
from engine.importing.converting import convert
from engine.importing.files.grid import Grid
from engine.importing.files.opening import read_file
from engine.importing.guessing.contents import examine
from engine.importing.guessing.guess import guess_mapping
from engine.importing.mapping import ROLE_LABELS, Layout, Mapping
from engine.importing.source import Imported, Source
from engine.importing.table import SourceTable, likeliest_sheets, make_table, sheet_label
from engine.log.names import fold
from engine.progress import SILENT, Progress
from engine.report import phrases


@dataclass(frozen=True)
class ImportHints:
    """What the user says in place of the guesses."""

    sheets: Sequence[str] = ()
    header_row: int | None = None
    encoding: str = ""
    mapping: Mapping | None = None
    layout: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # role -> "Caption" or "Caption+Caption"; "" for none
    failure_types: Sequence[str] = ()
    excluded: dict[str, tuple[str, ...]] = field(default_factory=dict)
    date_order: str = ""
    decimal_mark: str = ""
    age_unit: str = ""
    downtime_unit: str = ""


def read_files(paths: Sequence[Path], progress: Progress = SILENT, encoding: str = "") -> list[Grid]:
    steps = [progress.part(done / len(paths), (done + 1) / len(paths)) for done in range(len(paths))]
    return [grid for path, step in zip(paths, steps, strict=True) for grid in read_file(path, step, encoding)]


def import_files(paths: Sequence[Path], hints: ImportHints, progress: Progress = SILENT) -> Imported:
    grids = read_files(paths, progress.part(0, 0.6), hints.encoding)
    chosen = _named_sheets(grids, hints.sheets) if hints.sheets else likeliest_sheets(grids)
    table = make_table(chosen, hints.header_row, progress.part(0.6, 0.65))
    layout = Layout(hints.layout) if hints.layout else None
    mapping = _with_hints(hints.mapping or guess_mapping(table, progress.part(0.65, 0.7), layout), hints, table)
    dataset = convert(table, mapping, progress.part(0.7, 1))
    if not hints.sheets and (unread := [sheet_label(grid) for grid in grids if grid not in chosen]):
        note = f"Not read, for being hidden or having other captions: {phrases.listing(unread)}."
        dataset = replace(dataset, notes=(*dataset.notes, note))
    return Imported(dataset, Source(tuple(chosen), mapping, hints.header_row))


def _named_sheets(grids: list[Grid], names: Sequence[str]) -> list[Grid]:
    for name in names:
        if not any(fold(grid.name) == fold(name) for grid in grids):
            raise InputError(f"There is no sheet '{name}'. There is {phrases.listing([g.name for g in grids], 20)}.")
    return [grid for grid in grids if fold(grid.name) in map(fold, names)]


def _with_hints(mapping: Mapping, hints: ImportHints, table: SourceTable) -> Mapping:
    columns = dict(mapping.columns)
    for role, text in hints.columns.items():
        parts = [text] if text in table.columns else text.split("+")
        captions = tuple(table.find(part.strip()) for part in parts if part.strip())
        if role == "time":
            role = "age" if captions and not examine(table.columns[captions[0]]).written_dates else "start"
        role = {"date": "start", "status": "type"}.get(role, role)
        if role not in ROLE_LABELS:
            raise InputError(f"There is no role '{role}'. The roles are {phrases.listing(ROLE_LABELS, 30)}.")
        rival = {"start": "age", "age": "start"}.get(role) if captions else None
        columns = {own: tuple(c for c in taken if c not in captions) for own, taken in columns.items() if own != rival}
        columns[role] = captions
    return replace(
        mapping,
        layout=Layout(hints.layout or mapping.layout),
        columns={role: captions for role, captions in columns.items() if captions},
        failure_types=tuple(hints.failure_types) or mapping.failure_types,
        work_types={} if hints.failure_types else mapping.work_types,
        excluded=mapping.excluded | hints.excluded,
        **{
            name: getattr(hints, name) or getattr(mapping, name)
            for name in ("date_order", "decimal_mark", "age_unit", "downtime_unit")
        },
    )
