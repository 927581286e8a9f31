"""The command `repairscope run ANALYSIS [FILE ...]`, which answers one question without the window."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.analyses.catalog import QUESTIONS, REVIEW
from engine.analyses.needs import BareAges
from engine.analyses.question import Question
from engine.analyses.review import review_reports
from engine.cli.console import print_outcome
from engine.cli.narrowing import narrow_to_period, narrow_to_values
from engine.cli.run_flags import make_analysis_parser, make_flag_parser, split_at_commas, typed_options
from engine.errors import InputError
from engine.export.json_output import report_json
from engine.export.text import report_text
from engine.importing.importer import ImportHints, import_files
from engine.importing.mapping import Layout, Mapping, load_mapping
from engine.log.building import build_log
from engine.log.dataset import OpenStop
from engine.log.event_log import EventLog
from engine.log.quality.open_stops import with_open_stops_answered
from engine.options import OptionKind, declared_options
from engine.progress import SILENT, Progress
from engine.project.file_format import PROJECT_SUFFIX, load_project, save_project
from engine.project.project import Project
from engine.report.report import Report

# Takes the path, the reports, the plant's name (None unless it is the monthly review), the provenance and the caution.
PdfWriter = Callable[[Path, Sequence[Report], str | None, Sequence[tuple[str, str]], str], None]
_LAYOUT_OF_BARE_AGES = {BareAges.LIVES: Layout.LIVES, BareAges.REPAIRS: Layout.EVENTS, None: None}


def run_analysis_command(words: Sequence[str], save_pdf: PdfWriter) -> int:
    """Return the exit status after running the command. `words` are the arguments that follow 'run'.

    The caller supplies `save_pdf`, because a PDF is drawn with Qt and the engine does not use Qt for drawing.
    """
    question = QUESTIONS[make_analysis_parser().parse_args(words[:1]).analysis]
    arguments = make_flag_parser(question).parse_intermixed_args(words[1:])
    return print_outcome(lambda: _answer(question, arguments, save_pdf))


def _answer(question: Question, arguments: argparse.Namespace, save_pdf: PdfWriter) -> str:
    """Run the analysis, write the files that were asked for, and return the text to print."""
    project = None  # some questions need no log
    log = None
    saved_options = {}
    if arguments.files:
        project = _with_log_flags(_open_project(question, arguments), arguments)
        log = build_log(project.dataset, project.scope, project.plan)
        saved_options = project.options.get(question.name, {})
    elif arguments.only or arguments.between:
        raise InputError("--only and --between need a log to narrow.")
    _check_output_paths(project, arguments)

    option_values = saved_options | typed_options(question, arguments)
    early_reports: list[Any] = []
    report = question.answer(log, option_values, Progress(on_partial=early_reports.append))

    if arguments.xlsx or arguments.pdf:
        _export(report, early_reports, project, log, arguments, save_pdf)
    if arguments.save_project and project:
        save_project(_with_options(project, question, option_values), arguments.save_project)
    return report_json(report, project) if arguments.json else report_text(report, project)


def _open_project(question: Question, arguments: argparse.Namespace) -> Project:
    """Return the saved project that the command names, or a new project that holds the imported files."""
    hints = _import_hints(arguments)
    if any(path.suffix.lower() == PROJECT_SUFFIX for path in arguments.files):
        if len(arguments.files) > 1 or hints != ImportHints():
            raise InputError("A project is read by itself, without other files or import flags.")
        return load_project(arguments.files[0])
    hints = replace(
        hints, fields=_fields_named(question, arguments), layout_guess=_LAYOUT_OF_BARE_AGES[question.needs.bare_ages]
    )
    imported = import_files(arguments.files, hints)
    return Project(imported.dataset, imported.source)


def _import_hints(arguments: argparse.Namespace) -> ImportHints:
    """Return what the import flags say. Without any such flag, that equals ImportHints()."""
    # --exclude with no values leaves out the rows in which that column is blank.
    excluded = {header: split_at_commas(values) or ("",) for header, values in arguments.exclude}
    return ImportHints(
        sheets=tuple(arguments.sheet),
        header_row=arguments.header_row,
        encoding=arguments.encoding,
        mapping=load_mapping(arguments.mapping) if arguments.mapping else None,
        layout=arguments.layout,
        columns=dict(arguments.column),
        failure_types=split_at_commas(arguments.failure_types),
        excluded=excluded,
        date_order=arguments.date_order,
        decimal_mark=arguments.decimal_mark,
        age_unit=arguments.age_unit,
        downtime_unit=arguments.downtime_unit,
        merge=arguments.merge,
        needs_downtime=arguments.needs_downtime,
        timing=arguments.timing,
        running_totals=arguments.running_totals,
        last_row_ends=arguments.last_row_ends,
        one_line=arguments.one_line,
    )


def _fields_named(question: Question, arguments: argparse.Namespace) -> list[str]:
    """Return the fields that --only or an option names. The import must keep these columns."""
    field_names = [name.strip() for name, _ in arguments.only]
    declarations = declared_options(question.options_class)
    for name, value in typed_options(question, arguments).items():
        if declarations[name].kind is OptionKind.FIELDS:
            field_names += split_at_commas(value.replace(";", ","))
    return field_names


def _with_log_flags(project: Project, arguments: argparse.Namespace) -> Project:
    """Return the project with --only, --between, --overrule and --open-stops applied."""
    dataset = project.dataset
    mapping = project.source.mapping if project.source else Mapping()
    scope = narrow_to_values(project.scope, dataset, mapping, arguments.only)
    if arguments.between:
        scope = narrow_to_period(scope, dataset, arguments.between)
    if arguments.overrule:
        overruled = dict.fromkeys((*dataset.overruled, *arguments.overrule))  # each once, in order
        dataset = replace(dataset, overruled=tuple(overruled))
    if arguments.open_stops:
        dataset = with_open_stops_answered(dataset, OpenStop(arguments.open_stops))
    return replace(project, dataset=dataset, scope=scope)


def _check_output_paths(project: Project | None, arguments: argparse.Namespace) -> None:
    """Raise an InputError if a file should not be written. Only a project may replace a file that the command reads."""
    input_paths = [path for path in (*arguments.files, arguments.mapping) if path]
    export_paths = [path for path in (arguments.xlsx, arguments.pdf) if path]
    for export_path in export_paths:
        if project:
            project.refuse_to_replace_log(export_path)
        if any(export_path.resolve() == input_path.resolve() for input_path in input_paths):
            raise InputError(f"{export_path.name} is read by this command. Choose another name to write to.")
    if project_path := arguments.save_project:
        if not project:
            raise InputError("--save-project needs a log to save.")
        project.refuse_to_replace_log(project_path)
        if project_path.suffix.lower() != PROJECT_SUFFIX:
            raise InputError(f"The name of a project ends in {PROJECT_SUFFIX}, and '{project_path}' does not.")


def _export(
    report: Report,
    early_reports: Sequence[Report],
    project: Project | None,
    log: EventLog | None,
    arguments: argparse.Namespace,
    save_pdf: PdfWriter,
) -> None:
    """Write the workbook, the PDF or both. A page of the monthly review brings the review's other pages with it.

    The workbook also gets the early reports of other analyses, such as those that the summary rests on.
    """
    is_review = report.analysis in REVIEW
    reports = [report]
    plant = ""
    provenance = []
    caution = project.caution if project else ""
    if project and log:
        if is_review:
            reports = review_reports(log, project.options, {report.analysis: report}, SILENT)
        plant = project.plan.plant or arguments.files[0].stem
        provenance = project.provenance()
    if arguments.xlsx:
        from engine.export.workbook import export_workbook  # late: openpyxl is slow to load

        supporting_reports = [early for early in early_reports if early.analysis != report.analysis]
        export_workbook(arguments.xlsx, [*reports, *supporting_reports], log, provenance, plant=plant, caution=caution)
    if arguments.pdf:
        save_pdf(arguments.pdf, reports, plant if is_review else None, provenance, caution)


def _with_options(project: Project, question: Question, option_values: dict[str, Any]) -> Project:
    """Return the project with these options for the question, converted from typed text to their types."""
    if not option_values:
        return project
    declarations = declared_options(question.options_class)
    checked = {name: declarations[name].read(value) for name, value in option_values.items()}
    return replace(project, options=project.options | {question.name: checked})
