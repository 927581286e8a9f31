"""Imports files in one step, as the command line and the examples do. The dialog takes the same steps in preview.py."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from engine.errors import InputError
from engine.importing.cells.kinds import cell_kind_shares
from engine.importing.choice_notes import ChoiceNote, without_notes_on
from engine.importing.conversion.converting import convert_table
from engine.importing.effects.effect import Effect, weightiest
from engine.importing.effects.sizing import size_questions
from engine.importing.files.grid import Grid
from engine.importing.files.opening import read_file
from engine.importing.guessing.choices import OFFERED_ROLES, best_choices
from engine.importing.guessing.filling.whole_table import evidence_for_mapping, guess_mapping
from engine.importing.guessing.guess import Guess
from engine.importing.guessing.questions.collecting import find_questions
from engine.importing.guessing.sheets import SheetChoice, choose_sheets
from engine.importing.guessing.survey import Headers, Survey
from engine.importing.mapping import ROLE_LABELS, Layout, Mapping, Merge, QuestionTopic, Role, Timing
from engine.importing.reading import Answer, ImportQuestion, quote_headers
from engine.importing.source import ImportResult, Source
from engine.importing.table import SourceTable, make_table, sheet_label
from engine.log.dataset import Dataset
from engine.progress import SILENT, Progress
from engine.text import phrases
from engine.text.normalizing import fold_name

_OTHER_NAMES_OF_ROLES = {"date": Role.START, "status": Role.TYPE, "entry": Role.SINCE}  # accepted after --column


@dataclass(frozen=True)
class ImportHints:
    """What the user says in place of the guesses. Whatever is empty or None is guessed.

    Most fields are explained in Mapping. The command line fills them by their names.
    """

    sheets: Sequence[str] = ()
    header_row: int | None = None
    encoding: str = ""
    mapping: Mapping | None = None  # a saved one, which the other hints change
    layout: str = ""
    # As typed after --column. A key names a role, or is "time", "line" or "field".
    # A value is "Header" or "Header+Header", or "" for no column.
    columns: dict[str, str] = field(default_factory=dict)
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
    layout_guess: Layout | None = (
        None  # the layout that the analysis expects, for a table that could be lives or repairs
    )
    fields: Sequence[str] = ()  # to keep in any case, where the table has them


def read_files(paths: Sequence[Path], progress: Progress = SILENT, encoding: str = "") -> list[Grid]:
    """Return the sheets of all the files."""
    grids: list[Grid] = []
    for done, path in enumerate(paths):
        grids += read_file(path, progress.part(done / len(paths), (done + 1) / len(paths)), encoding)
    return grids


def import_files(paths: Sequence[Path], hints: ImportHints, progress: Progress = SILENT) -> ImportResult:
    """Return the log in these files. What the hints do not say is guessed."""
    grids = read_files(paths, progress.part(0, 0.6), hints.encoding)
    return import_grids(grids, hints, progress.part(0.6, 1))


def import_grids(grids: Sequence[Grid], hints: ImportHints, progress: Progress = SILENT) -> ImportResult:
    """Return the log in these sheets. What the hints do not say is guessed."""
    if hints.sheets:
        sheet_choice = SheetChoice(named_sheets(grids, hints.sheets))
    else:
        sheet_choice = choose_sheets(grids, progress.part(0, 0.1))
    table = make_table(sheet_choice.chosen, hints.header_row, progress.part(0.1, 0.2))
    survey = Survey(table, progress)
    told = _with_hinted_columns(hints.mapping or Mapping(), hints, table)
    told = _with_hinted_settings(told, hints, table)
    if hints.mapping:
        guess = evidence_for_mapping(survey, told)
    else:
        guess = guess_mapping(survey, told, Layout(hints.layout) if hints.layout else None, hints.layout_guess)
    if hints.excluded and guess.mapping.excluded == told.excluded:  # the guess has added no filter of its own
        guess.mapping = guess.mapping.with_settled(QuestionTopic.FILTERS)
    source = Source(sheet_choice.chosen, guess.mapping, hints.header_row, encoding=hints.encoding)
    return read_as_guessed(guess, source, sheet_choice, grids, progress.part(0.3, 1))


def read_as_guessed(
    guess: Guess, source: Source, sheet_choice: SheetChoice, grids: Sequence[Grid], progress: Progress
) -> ImportResult:
    """Return the source's sheets converted with the guessed mapping, and the questions that are still open.

    `grids` are all sheets of the files. `sheet_choice` is the importer's choice among them, which the user may have
    overruled in `source`.
    """
    mapping = guess.mapping
    table = guess.survey.whole_table
    unread = [grid for grid in grids if grid not in source.grids]
    unread_logs = tuple(grid for grid in unread if grid in sheet_choice.logs)
    has_times = mapping.headers(Role.START) or mapping.headers(Role.AGE) or mapping.layout is Layout.RETURNS
    if not has_times:
        raise _missing_time_error(table, source.grids, has_other_sheets=bool(unread))

    dataset = convert_table(table, mapping, progress)
    questions = find_questions(guess, dataset)
    if not _has_failures_or_lives(dataset):
        dataset = replace(dataset, notes=(_note_on_what_was_read(mapping, source.grids), *dataset.notes))
    are_sheets_guessed = source.grids == sheet_choice.chosen and QuestionTopic.SHEET not in mapping.settled
    if are_sheets_guessed and sheet_choice.rivals:
        questions.insert(0, _sheet_question(sheet_choice, mapping))
    if are_sheets_guessed and unread_logs:
        names = phrases.listing(grid.name for grid in unread_logs)
        note = f"Not read, for being hidden, a copy or another table: the sheet {names}."
        dataset = replace(dataset, notes=(*dataset.notes, ChoiceNote(note, QuestionTopic.SHEET)))

    effects = size_questions(questions, guess, dataset, source.grids)
    dataset = _without_needless_notes(dataset, mapping, effects)

    source = replace(source, choices=_columns_on_offer(guess), effects=effects)
    unread_names = tuple(grid.name for grid in unread)
    source = replace(
        source, mapping=mapping, open_questions=tuple(questions), spare_grids=unread_logs, passed_over=unread_names
    )
    return ImportResult(dataset, source)


def named_sheets(grids: Sequence[Grid], names: Sequence[str]) -> tuple[Grid, ...]:
    """Return the sheets with these names, in the order of the files. Raise an InputError for an unknown name."""
    sheet_names = [grid.name for grid in grids]
    for name in names:
        if fold_name(name) not in map(fold_name, sheet_names):
            raise InputError(f"There is no sheet '{name}'. There is {phrases.listing(sheet_names, most=20)}.")
    return tuple(grid for grid in grids if fold_name(grid.name) in map(fold_name, names))


def _without_needless_notes(dataset: Dataset, mapping: Mapping, effects: Sequence[Effect]) -> Dataset:
    """Return the dataset without the notes on what the user has settled, or on what the line above the results says."""
    # Work types are settled one by one, so a new one is still noted.
    dataset = without_notes_on(dataset, *(topic for topic in mapping.settled if topic != QuestionTopic.CODING))
    stated = weightiest(effects)
    return without_notes_on(dataset, stated.topic) if stated and stated.total else dataset


def _columns_on_offer(guess: Guess) -> dict[Role, tuple[Headers, ...]]:
    """Return the headers of each role's best choices. The ends from which a downtime could follow are a role apart."""
    headers_by_role: dict[Role, tuple[Headers, ...]] = {}
    for role in OFFERED_ROLES:
        for choice in best_choices(guess, role):
            headers_by_role[choice.role] = (*headers_by_role.get(choice.role, ()), choice.headers)
    return headers_by_role


def _has_failures_or_lives(dataset: Dataset) -> bool:
    """Return whether there is anything to analyse. In life data, the survivors count too."""
    rows = dataset.usable if dataset.lives else dataset.usable & dataset.is_failure
    return bool(rows.any())


def _missing_time_error(table: SourceTable, sheets: Sequence[Grid], has_other_sheets: bool) -> InputError:
    """Return the refusal of a table without dates or ages. It says where they were looked for."""
    advice = "Say which one holds the time of each failure"
    flag = "--column start=CAPTION, or --column age=CAPTION"
    if has_other_sheets:
        advice += ", or choose another sheet"
        flag += ", or --sheet NAME"
    headers = phrases.listing(table.headers, most=12)
    message = f"No column of dates or ages was recognised in {_list_sheets(sheets)}, among {headers}. {advice}."
    return InputError(message, flag=flag)


def _note_on_what_was_read(mapping: Mapping, sheets: Sequence[Grid]) -> str:
    """Return a note that names the columns that decide which rows count. It helps where no row does."""
    clauses = []
    for role in (Role.START, Role.AGE, Role.TYPE):
        if headers := mapping.headers(role):
            clauses.append(f"{ROLE_LABELS[role].lower()} from {quote_headers(headers)}")
    return f"Read from {_list_sheets(sheets)}: {phrases.listing(clauses)}."


def _list_sheets(sheets: Sequence[Grid]) -> str:
    """Return a phrase that names the sheets with their files. Several sheets of one file go by their names alone."""
    are_several_of_one_file = len(sheets) > 1 and len({grid.file for grid in sheets}) == 1
    names = [grid.name if are_several_of_one_file else sheet_label(grid) for grid in sheets]
    return phrases.listing(names, most=3)


def _sheet_question(choice: SheetChoice, mapping: Mapping) -> ImportQuestion:
    """Return the question whether the right sheets are read, for a choice that has rivals."""
    answers = [Answer("Yes", mapping.with_settled(QuestionTopic.SHEET))]
    for rival in choice.rivals:
        new_names = [grid.name for grid in rival if grid not in choice.chosen]
        verb = "Add" if len(new_names) < len(rival) else "Read"
        answers.append(Answer(f"{verb} {phrases.listing(new_names, most=2)}", sheets=rival))
    chosen_names = phrases.listing([grid.name for grid in choice.chosen], most=3)
    other = next(grid for grid in choice.rivals[0] if grid not in choice.chosen)
    noun = "hidden sheet" if other.hidden else "sheet"
    text = f"The log is read from {chosen_names}, though the {noun} {other.name} looks like a log too. Is that right?"
    return ImportQuestion(QuestionTopic.SHEET, text, "--sheet NAME", tuple(answers))


def _with_hinted_columns(mapping: Mapping, hints: ImportHints, table: SourceTable) -> Mapping:
    """Return the mapping with the columns that the user has named.

    A role that the user wants empty stays in `columns` with no headers, so that the guess does not fill it.
    """
    emptied_roles: dict[Role, Headers] = {}
    for name, text in hints.columns.items():
        headers = _headers_named_in(text, table)
        if name == "field":
            mapping = replace(mapping, fields=(*mapping.fields, *headers))
        elif name == "line":
            if headers and hints.one_line:
                raise InputError("Either a column names the lines, or all machines form one line. Choose one of them.")
            mapping = replace(mapping, line=headers, one_line=False)
        else:
            role = _role_named(name, headers, table)
            mapping = mapping.with_role(role, headers, keep_details=True)
            if not headers:
                emptied_roles[role] = ()
    return replace(mapping, columns=mapping.columns | emptied_roles)


def _headers_named_in(text: str, table: SourceTable) -> Headers:
    """Return the headers that a text names: one header, which may hold a '+', or several with '+' between them."""
    parts = [text] if table.spelling_of(text) else text.split("+")
    return tuple(table.require_header(part.strip()) for part in parts if part.strip())


def _role_named(name: str, headers: Headers, table: SourceTable) -> Role:
    """Return the role that the user means by a name. "time" is the date or the age, whichever the column holds."""
    if name == "time":
        holds_ages = bool(headers) and not cell_kind_shares(table.columns[headers[0]]).written_dates
        return Role.AGE if holds_ages else Role.START
    if name in _OTHER_NAMES_OF_ROLES:
        return _OTHER_NAMES_OF_ROLES[name]
    if name not in list(Role):
        roles = phrases.listing((*Role, "line", "field"), most=30)
        raise InputError(f"There is no role '{name}'. The roles are {roles}.")
    return Role(name)


def _with_hinted_settings(mapping: Mapping, hints: ImportHints, table: SourceTable) -> Mapping:
    """Return the mapping with each setting that the hints give in place of its own."""
    hinted_fields = [header for name in hints.fields if (header := table.spelling_of(name))]
    return replace(
        mapping.with_settled(*_topics_answered_by(hints)),
        layout=Layout(hints.layout or mapping.layout),
        failure_types=tuple(hints.failure_types) or mapping.failure_types,
        work_types={} if hints.failure_types else mapping.work_types,
        excluded=mapping.excluded | hints.excluded,
        merge=Merge(hints.merge or mapping.merge),
        timing=Timing(hints.timing or mapping.timing),
        fields=tuple(dict.fromkeys((*mapping.fields, *hinted_fields))),
        date_order=hints.date_order or mapping.date_order,
        decimal_mark=hints.decimal_mark or mapping.decimal_mark,
        age_unit=hints.age_unit or mapping.age_unit,
        downtime_unit=hints.downtime_unit or mapping.downtime_unit,
        needs_downtime=mapping.needs_downtime if hints.needs_downtime is None else hints.needs_downtime,
        running_totals=mapping.running_totals if hints.running_totals is None else hints.running_totals,
        last_row_ends=mapping.last_row_ends if hints.last_row_ends is None else hints.last_row_ends,
        one_line=mapping.one_line if hints.one_line is None else hints.one_line,
    )


def _topics_answered_by(hints: ImportHints) -> list[Role | QuestionTopic]:
    """Return the topics about which the user need not be asked, apart from the roles that the hints name."""
    is_answered: dict[Role | QuestionTopic, bool] = {
        Role.UNIT: bool(hints.downtime_unit),
        Role.ORDER: bool(hints.merge),
        Role.TYPE: bool(hints.failure_types),
        Role.DOWNTIME: Role.END in hints.columns,  # the downtime is then the end minus the start
        QuestionTopic.IDLE: hints.needs_downtime is not None,
        QuestionTopic.LAYOUT: bool(hints.layout),
        QuestionTopic.TIMING: bool(hints.timing),
        QuestionTopic.LAST_ROW: hints.last_row_ends is not None,
        QuestionTopic.RUNNING_TOTALS: hints.running_totals is not None,
    }
    return [topic for topic in is_answered if is_answered[topic]]
