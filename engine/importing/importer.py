"""From files to a Dataset in one step, as the command line and the examples do it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.errors import InputError
from engine.importing.cells.kinds import kinds_in
from engine.importing.conversion.converting import convert
from engine.importing.files.grid import Grid
from engine.importing.files.opening import read_file
from engine.importing.guessing.guess import Guess, evidence_for_mapping, guess_mapping
from engine.importing.guessing.questions.collecting import find_questions
from engine.importing.guessing.sheets import SheetChoice, choose_sheets
from engine.importing.guessing.survey import Survey
from engine.importing.mapping import ROLE_LABELS, Layout, Mapping, Merge, Timing
from engine.importing.reading import Answer, Doubt, named
from engine.importing.source import Imported, Source
from engine.importing.table import SourceTable, make_table, sheet_label
from engine.progress import SILENT, Progress
from engine.text import phrases
from engine.text.normalizing import fold_name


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
    merge: str = ""
    needs_downtime: bool | None = None
    timing: str = ""
    running_totals: bool | None = None
    last_row_ends: bool | None = None
    one_line: bool | None = None
    leaning: Layout | None = None  # for a table that could be lives or repairs: what the question is about
    fields: Sequence[str] = ()  # to keep in any case, where the table has them


def read_files(paths: Sequence[Path], progress: Progress = SILENT, encoding: str = "") -> list[Grid]:
    steps = [progress.part(done / len(paths), (done + 1) / len(paths)) for done in range(len(paths))]
    return [grid for path, step in zip(paths, steps, strict=True) for grid in read_file(path, step, encoding)]


def import_files(paths: Sequence[Path], hints: ImportHints, progress: Progress = SILENT) -> Imported:
    return import_grids(read_files(paths, progress.part(0, 0.6), hints.encoding), hints, progress.part(0.6, 1))


def import_grids(grids: Sequence[Grid], hints: ImportHints, progress: Progress = SILENT) -> Imported:
    choice = (
        SheetChoice(named_sheets(grids, hints.sheets)) if hints.sheets else choose_sheets(grids, progress.part(0, 0.1))
    )
    table = make_table(choice.chosen, hints.header_row, progress.part(0.1, 0.2))
    survey, told = Survey(table, progress), _with_hints(hints.mapping or Mapping(), hints, table)
    layout = Layout(hints.layout) if hints.layout else None
    guess = evidence_for_mapping(survey, told) if hints.mapping else guess_mapping(survey, told, layout, hints.leaning)
    source = Source(choice.chosen, guess.mapping, hints.header_row, encoding=hints.encoding)
    return read_as_guessed(guess, source, choice, grids, progress.part(0.3, 1))


def read_as_guessed(
    guess: Guess, source: Source, choice: SheetChoice, grids: Sequence[Grid], progress: Progress
) -> Imported:
    """`choice` is the importer's own choice among `grids`. A refusal says what was tried."""
    mapping, table = guess.mapping, guess.survey.whole_table
    unread = [grid for grid in grids if grid not in source.grids]
    if not mapping.captions("start") and not mapping.captions("age") and mapping.layout is not Layout.RETURNS:
        raise InputError(
            f"No column of dates or ages was recognised in {_sheets(source.grids)}, among "
            f"{phrases.listing(table.headers, 12)}. Say which one holds the time of each failure"
            f"{', or choose another sheet' if unread else ''}.",
            flag=f"--column start=CAPTION, or --column age=CAPTION{', or --sheet NAME' if unread else ''}",
        )
    dataset = convert(table, mapping, progress)
    doubts = find_questions(guess, dataset)
    if not (dataset.usable & (dataset.is_failure | dataset.lives)).any():
        tried = [
            f"{ROLE_LABELS[role].lower()} from {named(own)}"
            for role in ("start", "age", "type")
            if (own := mapping.captions(role))
        ]
        note = f"Read from {_sheets(source.grids)}: {phrases.listing(tried)}."
        dataset = replace(dataset, notes=(note, *dataset.notes))
    if source.grids == choice.chosen and "sheet" not in mapping.settled:
        doubts[:0] = _sheet_doubts(choice, mapping)
        if passed_over := [grid.name for grid in unread if grid in choice.logs]:
            note = f"Not read, for being hidden, a copy or another table: the sheet {phrases.listing(passed_over)}."
            dataset = replace(dataset, notes=(*dataset.notes, note))
    spare = tuple(grid for grid in unread if grid in choice.logs)
    return Imported(
        dataset,
        replace(
            source, mapping=mapping, doubts=tuple(doubts), spare=spare, passed_over=tuple(grid.name for grid in unread)
        ),
    )


def _sheets(grids: Sequence[Grid]) -> str:
    return phrases.listing(
        map(sheet_label, grids)
        if len({grid.file for grid in grids}) > 1 or len(grids) == 1
        else (g.name for g in grids),
        3,
    )


def _sheet_doubts(choice: SheetChoice, mapping: Mapping) -> list[Doubt]:
    if not choice.rivals:
        return []
    answers = [Answer("Yes", mapping.settling("sheet"))]
    for rival in choice.rivals:
        added = [grid.name for grid in rival if grid not in choice.chosen]
        verb = "Add" if len(added) < len(rival) else "Read"
        answers.append(Answer(f"{verb} {phrases.listing(added, 2)}", sheets=rival))
    other = next(grid for grid in choice.rivals[0] if grid not in choice.chosen)
    text = (
        f"The log is read from {phrases.listing([grid.name for grid in choice.chosen], 3)}, though the "
        f"{'hidden ' if other.hidden else ''}sheet {other.name} looks like a log too. Is that right?"
    )
    return [Doubt("sheet", text, "--sheet NAME", tuple(answers))]


def named_sheets(grids: Sequence[Grid], names: Sequence[str]) -> tuple[Grid, ...]:
    for name in names:
        if not any(fold_name(grid.name) == fold_name(name) for grid in grids):
            raise InputError(f"There is no sheet '{name}'. There is {phrases.listing([g.name for g in grids], 20)}.")
    return tuple(grid for grid in grids if fold_name(grid.name) in map(fold_name, names))


def _with_hints(mapping: Mapping, hints: ImportHints, table: SourceTable) -> Mapping:
    emptied: dict[str, tuple[str, ...]] = {}
    for role, text in hints.columns.items():
        parts = [text] if table.spelling_of(text) else text.split("+")
        captions = tuple(table.require_header(part.strip()) for part in parts if part.strip())
        if role == "time":
            role = "age" if captions and not kinds_in(table.columns[captions[0]]).written_dates else "start"
        role = {"date": "start", "status": "type", "entry": "since"}.get(role, role)
        if role == "field":
            mapping = replace(mapping, fields=(*mapping.fields, *captions))
        elif role == "line":
            if captions and hints.one_line:
                raise InputError("Either a column names the lines, or all machines form one line. Choose one of them.")
            mapping = replace(mapping, line=captions, one_line=False)
        elif role not in ROLE_LABELS:
            roles = phrases.listing((*ROLE_LABELS, "line", "field"), 30)
            raise InputError(f"There is no role '{role}'. The roles are {roles}.")
        else:
            mapping = mapping.with_role(role, captions, keep_details=True)
            emptied |= {} if captions else {role: ()}
    said = {"unit": hints.downtime_unit, "order": hints.merge, "idle": hints.needs_downtime is not None}
    said |= {"type": bool(hints.failure_types), "downtime": "end" in hints.columns}
    said |= {"layout": hints.layout, "timing": hints.timing, "last_row": hints.last_row_ends is not None}
    said |= {"running_totals": hints.running_totals is not None}
    return replace(
        mapping.settling(*(topic for topic, is_said in said.items() if is_said)),
        layout=Layout(hints.layout or mapping.layout),
        columns=mapping.columns | emptied,
        failure_types=tuple(hints.failure_types) or mapping.failure_types,
        work_types={} if hints.failure_types else mapping.work_types,
        excluded=mapping.excluded | hints.excluded,
        merge=Merge(hints.merge or mapping.merge),
        timing=Timing(hints.timing or mapping.timing),
        fields=tuple(dict.fromkeys((*mapping.fields, *filter(None, map(table.spelling_of, hints.fields))))),
        **{
            name: getattr(hints, name) or getattr(mapping, name)
            for name in ("date_order", "decimal_mark", "age_unit", "downtime_unit")
        },
        **{
            name: getattr(mapping if getattr(hints, name) is None else hints, name)
            for name in ("needs_downtime", "running_totals", "last_row_ends", "one_line")
        },
    )
