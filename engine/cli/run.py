"""repairscope run ANALYSIS [FILE ...] [options]: an analysis without the window."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

from engine.analyses.catalog import QUESTIONS, REVIEW
from engine.analyses.needs import BareAges
from engine.analyses.question import Question
from engine.analyses.review import review_reports
from engine.cli.narrowing import narrowed
from engine.cli.outcome import print_outcome
from engine.errors import InputError
from engine.export.json_output import report_json
from engine.export.text import report_text
from engine.importing.cells.dates import DATE_ORDERS
from engine.importing.importer import ImportHints, import_files
from engine.importing.mapping import ROLE_LABELS, Layout, Mapping, Merge, Timing, load_mapping
from engine.log.building import build_log
from engine.log.dataset import AGE_UNITS, HOURS_PER_UNIT, OpenStop
from engine.log.quality import flaws
from engine.log.quality.open_stops import with_open_stops
from engine.options import TIME_UNIT, Kind, declared
from engine.progress import SILENT, Progress
from engine.project.project import PROJECT_SUFFIX, Project, load_project, save_project
from engine.report.report import Report

_FLAWS = ", ".join([*flaws.Kind, flaws.ALL_FLAWS])
_BARE_AGES = {BareAges.LIVES: Layout.LIVES, BareAges.REPAIRS: Layout.EVENTS, None: None}
PdfWriter = Callable[[Path, Sequence[Report], str | None, Sequence[tuple[str, str]]], None]


def run(words: Sequence[str], save_pdf: PdfWriter) -> int:
    """The PDF is drawn with Qt, which the engine does not know."""
    chooser = argparse.ArgumentParser(
        "repairscope run",
        epilog="\n".join(f"  {question.name:15}{question.question}" for question in QUESTIONS.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    chooser.add_argument("analysis", choices=QUESTIONS, metavar="ANALYSIS", help="add --help after it for its options")
    question = QUESTIONS[chooser.parse_args(words[:1]).analysis]
    arguments = _parser(question).parse_intermixed_args(words[1:])
    return print_outcome(lambda: _answer(question, arguments, save_pdf))


def _answer(question: Question, arguments: argparse.Namespace, save_pdf: PdfWriter) -> str:
    project = _narrowed(_open(question, arguments), arguments) if arguments.files else None
    if not project and (arguments.only or arguments.between):
        raise InputError("--only and --between need a log to narrow.")
    log = build_log(project.dataset, project.scope, project.plan) if project else None
    for target in filter(None, (arguments.xlsx, arguments.pdf, arguments.save_project)):
        _refuse_to_replace_input(target, project, arguments)
    values: dict[str, Any] = dict(project.options.get(question.name, {})) if project else {}
    given = {name: getattr(arguments, f"option_{name}") for name in declared(question.options_class)}
    values |= {name: value for name, value in given.items() if value is not None}
    published: list[Any] = []
    report = question.answer(log, values, Progress(on_partial=published.append))
    reports, plant = [report], (project.plan.plant or arguments.files[0].stem) if project else ""
    if log and project and question.name in REVIEW and (arguments.pdf or arguments.xlsx):
        reports = review_reports(log, project.options, {question.name: report}, SILENT)
    provenance = project.provenance() if project and (arguments.pdf or arguments.xlsx) else []
    if arguments.xlsx:
        from engine.export.workbook import export_workbook  # late: openpyxl is slow to load

        parts = [part for part in published if part.analysis != report.analysis]
        export_workbook(arguments.xlsx, [*reports, *parts], log, provenance, plant=plant)
    if arguments.pdf:
        save_pdf(arguments.pdf, reports, plant if question.name in REVIEW else None, provenance)
    if arguments.save_project and project:
        read = {name: declared(question.options_class)[name].read(value) for name, value in values.items()}
        save_project(
            replace(project, options=project.options | ({question.name: read} if read else {})), arguments.save_project
        )
    return report_json(report, project) if arguments.json else report_text(report, project)


def _refuse_to_replace_input(target: Path, project: Project | None, arguments: argparse.Namespace) -> None:
    if project:
        project.refuse_to_replace_log(target)
    is_project = target is arguments.save_project
    if is_project and not project:
        raise InputError("--save-project needs a log to save.")
    if is_project and target.suffix.lower() != PROJECT_SUFFIX:
        raise InputError(f"The name of a project ends in {PROJECT_SUFFIX}, and '{target}' does not.")
    inputs = filter(None, (*arguments.files, arguments.mapping))
    if not is_project and any(target.resolve() == path.resolve() for path in inputs):
        raise InputError(f"{target.name} is read by this command. Choose another name to write to.")


def _open(question: Question, arguments: argparse.Namespace) -> Project:
    hints = ImportHints(
        sheets=arguments.sheet,
        header_row=arguments.header_row,
        mapping=load_mapping(arguments.mapping) if arguments.mapping else None,
        columns={role.strip().lower(): text for role, text in arguments.column},
        failure_types=_items(arguments.failure_types),
        excluded={caption: _items(values) or ("",) for caption, values in arguments.exclude},
        **{
            name: getattr(arguments, name)
            for name in (
                "encoding",
                "layout",
                "date_order",
                "decimal_mark",
                "age_unit",
                "downtime_unit",
                "merge",
                "needs_downtime",
                "timing",
                "running_totals",
                "last_row_ends",
                "one_line",
            )
        },
    )
    if any(path.suffix.lower() == PROJECT_SUFFIX for path in arguments.files):
        if len(arguments.files) > 1 or replace(hints, sheets=()) != ImportHints() or hints.sheets:
            raise InputError("A project is read by itself, without other files or import flags.")
        return load_project(arguments.files[0])
    kept = [name.strip() for name, _ in arguments.only]
    for name, option in declared(question.options_class).items():
        if option.kind is Kind.FIELDS:
            kept += _items((getattr(arguments, f"option_{name}") or "").replace(";", ","))
    imported = import_files(arguments.files, replace(hints, fields=kept, leaning=_BARE_AGES[question.needs.bare_ages]))
    return Project(imported.dataset, imported.source)


def _narrowed(project: Project, arguments: argparse.Namespace) -> Project:
    mapping = project.source.mapping if project.source else Mapping()
    scope = narrowed(project.scope, project.dataset, mapping, arguments.only, arguments.between)
    overruled = tuple(dict.fromkeys((*project.dataset.overruled, *arguments.overrule)))
    dataset = replace(project.dataset, overruled=overruled) if arguments.overrule else project.dataset
    if arguments.open_stops:
        dataset = with_open_stops(dataset, OpenStop(arguments.open_stops))
    return replace(project, dataset=dataset, scope=scope)


def _parser(question: Question) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        f"repairscope run {question.name}", description=f"{question.question} {question.method}.", allow_abbrev=False
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a log, several to append, or a project")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--xlsx", type=Path, metavar="OUT", help="also write an Excel workbook")
    parser.add_argument("--pdf", type=Path, metavar="OUT", help="also write a PDF: the review, or this one result")
    parser.add_argument(
        "--save-project", type=Path, metavar="OUT", help="also save the log as read, with these options"
    )
    parser.add_argument(
        "--only", action="append", default=[], type=_pair, metavar="FIELD=A,B", help="FIELD is asset, mode or a caption"
    )
    parser.add_argument("--between", default="", metavar="FROM,TO", help="dates or ages, inclusive; one may be empty")
    parser.add_argument(
        "--overrule", action="extend", default=[], type=_flaws, metavar="FLAW,FLAW", help=f"take as real: {_FLAWS}"
    )

    parser.add_argument(
        "--open-stops", choices=["down", "ended"], help="whether machines whose last stop has no end are still down"
    )

    own = parser.add_argument_group("options of this analysis")
    defaults = {item.name: item.default for item in fields(question.options_class) if item.default is not MISSING}
    for name, option in declared(question.options_class).items():
        unit = f" In {option.unit.replace(TIME_UNIT, 'the unit of the log')}." if option.unit else ""
        default = defaults[name] if option.kind is Kind.CHOICE else option.show(defaults[name])
        details: dict[str, Any] = {
            "metavar": "|".join(option.choices) if option.kind is Kind.CHOICE else option.kind.name
        }
        if option.kind is Kind.FLAG:
            details = {"action": argparse.BooleanOptionalAction}
        text = f"{option.help}{unit} Default: {default}.".replace("%", "%%")
        own.add_argument(f"--{name.replace('_', '-')}", dest=f"option_{name}", help=text, **details)

    add = parser.add_argument_group("importing (each is guessed unless given)").add_argument
    add("--sheet", action="append", default=[], help="repeat it to append sheets")
    add("--header-row", type=_row_number, metavar="N", help="the row of the captions; 0 if there are none")
    add("--layout", choices=[layout.value for layout in Layout], default="")
    add(
        "--column",
        action="append",
        default=[],
        type=_pair,
        metavar="ROLE=CAPTION[+CAPTION]",
        help=", ".join([*ROLE_LABELS, "line", "field"]),
    )
    add("--one-line", action=argparse.BooleanOptionalAction, help="all machines form one line, which any stop halts")
    add("--failure-types", default="", metavar="A,B", help="the work types that are failures")
    add("--exclude", action="append", default=[], type=_pair, metavar="CAPTION=A,B", help="leave these rows out")
    add("--date-order", choices=list(DATE_ORDERS), default="")
    add("--decimal-mark", choices=[".", ","], default="", metavar=".|,")
    add("--age-unit", choices=AGE_UNITS[1:], default="")
    add("--downtime-unit", choices=list(HOURS_PER_UNIT), default="")
    add("--merge", choices=[merge.value for merge in Merge], default="", help="which rows are one event")
    add("--needs-downtime", action=argparse.BooleanOptionalAction, help="a row without downtime is no failure")
    timings = [timing.value for timing in Timing]
    add("--failed-when", dest="timing", choices=timings, default="", help="if the ages of lives are inspections")
    add("--running-totals", action=argparse.BooleanOptionalAction, help="counts of failures include the earlier ones")
    add("--last-row-ends", action=argparse.BooleanOptionalAction, help="an asset's latest row ends its observation")
    add("--encoding", default="", help="of a text file, such as cp1250")
    add("--mapping", type=Path, metavar="FILE", help="a mapping saved from the window, with its mode rules")
    return parser


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' needs an equals sign")
    return name, value


def _flaws(text: str) -> tuple[str, ...]:
    if unknown := [item for item in _items(text) if item.partition(":")[0] not in (*flaws.Kind, flaws.ALL_FLAWS)]:
        raise argparse.ArgumentTypeError(f"'{unknown[0]}' is none of {_FLAWS}")
    return _items(text)


def _row_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' is not a row number")
    return int(text)


def _items(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.split(",") if item.strip())
