"""The flags of the command `repairscope run`, with their help texts."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from engine.analyses.catalog import QUESTIONS
from engine.analyses.question import Question
from engine.cli.flag_values import parse_name_and_value, parse_role_and_headers, parse_row_number
from engine.importing.cells.dates import DATE_ORDERS
from engine.importing.mapping import ROLE_LABELS, Layout, Merge, Timing
from engine.log.dataset import AGE_UNITS, HOURS_PER_UNIT
from engine.log.quality.issues import ALL_ISSUES, IssueKind
from engine.options import TIME_UNIT, Option, OptionKind, declared_options

_DATA_ISSUE_NAMES = (*IssueKind, ALL_ISSUES)  # what --overrule takes
_OPTION_PREFIX = "option_"  # keeps an analysis's options apart from the other arguments


def make_analysis_parser() -> argparse.ArgumentParser:
    """Return the parser of the first word, which names the analysis. The other flags depend on that word."""
    parser = argparse.ArgumentParser(
        "repairscope run",
        epilog="\n".join(f"  {question.name:15}{question.question}" for question in QUESTIONS.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("analysis", choices=QUESTIONS, metavar="ANALYSIS", help="add --help after it for its options")
    return parser


def make_flag_parser(question: Question) -> argparse.ArgumentParser:
    """Return the parser of the files and flags that follow the name of this analysis."""
    parser = argparse.ArgumentParser(
        f"repairscope run {question.name}", description=f"{question.question} {question.method}.", allow_abbrev=False
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a log, several to append, or a project")
    _add_output_flags(parser)
    _add_log_flags(parser)
    _add_option_flags(parser, question)
    _add_import_flags(parser)
    return parser


def typed_options(question: Question, arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the analysis's options that were given as flags, by name. Their values are not checked yet."""
    values = {name: getattr(arguments, _OPTION_PREFIX + name) for name in declared_options(question.options_class)}
    return {name: value for name, value in values.items() if value is not None}


def split_at_commas(text: str) -> tuple[str, ...]:
    """Return the items of a list such as "A, B", without the empty ones."""
    return tuple(item.strip() for item in text.split(",") if item.strip())


def _add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--xlsx", type=Path, metavar="OUT", help="also write an Excel workbook")
    add("--pdf", type=Path, metavar="OUT", help="also write a PDF: the review, or this one result")
    add("--save-project", type=Path, metavar="OUT", help="also save the log as read, with these options")


def _add_log_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that narrow the log, or that answer its data checks."""
    add = parser.add_argument
    add(
        "--only",
        action="append",
        default=[],
        type=parse_name_and_value,
        metavar="FIELD=A,B",
        help="FIELD is asset, mode or a caption",
    )
    add("--between", default="", metavar="FROM,TO", help="dates or ages, inclusive; one may be empty")
    add(
        "--overrule",
        action="extend",
        default=[],
        type=_parse_data_issues,
        metavar="FLAW,FLAW",
        help=f"take as real: {', '.join(_DATA_ISSUE_NAMES)}",
    )
    add("--open-stops", choices=["down", "ended"], help="whether machines whose last stop has no end are still down")


def _add_option_flags(parser: argparse.ArgumentParser, question: Question) -> None:
    """Add a flag for each option that the analysis declares."""
    add = parser.add_argument_group("options of this analysis").add_argument
    defaults = {option_field.name: option_field.default for option_field in fields(question.options_class)}
    for name, option in declared_options(question.options_class).items():
        flag = f"--{name.replace('_', '-')}"
        destination = _OPTION_PREFIX + name
        help_text = _option_help(option, defaults[name])
        if option.kind is OptionKind.FLAG:
            add(flag, dest=destination, help=help_text, action=argparse.BooleanOptionalAction)
        elif option.kind is OptionKind.CHOICE:
            add(flag, dest=destination, help=help_text, metavar="|".join(option.choices))
        else:
            add(flag, dest=destination, help=help_text, metavar=option.kind.name)


def _option_help(option: Option, default: Any) -> str:
    """Return an option's help text, with its unit and its default."""
    text = option.help
    if option.unit:
        text += f" In {option.unit.replace(TIME_UNIT, 'the unit of the log')}."
    shown_default = default if option.kind is OptionKind.CHOICE else option.show(default)  # a choice as it is typed
    text += f" Default: {shown_default}."
    return text.replace("%", "%%")  # argparse would take a single % for a placeholder


def _add_import_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("importing (each is guessed unless given)").add_argument
    add("--sheet", action="append", default=[], help="repeat it to append sheets")
    add("--header-row", type=parse_row_number, metavar="N", help="the row of the captions; 0 if there are none")
    add("--layout", choices=[layout.value for layout in Layout], default="")
    add(
        "--column",
        action="append",
        default=[],
        type=parse_role_and_headers,
        metavar="ROLE=CAPTION[+CAPTION]",
        help=", ".join([*ROLE_LABELS, "line", "field"]),
    )
    add("--one-line", action=argparse.BooleanOptionalAction, help="all machines form one line, which any stop halts")
    add("--failure-types", default="", metavar="A,B", help="the work types that are failures")
    add(
        "--exclude",
        action="append",
        default=[],
        type=parse_name_and_value,
        metavar="CAPTION=A,B",
        help="leave these rows out",
    )
    add("--date-order", choices=list(DATE_ORDERS), default="")
    add("--decimal-mark", choices=[".", ","], default="", metavar=".|,")
    add("--age-unit", choices=AGE_UNITS[1:], default="")  # the first entry stands for no unit
    add("--downtime-unit", choices=list(HOURS_PER_UNIT), default="")
    add("--merge", choices=[merge.value for merge in Merge], default="", help="which rows are one event")
    add("--needs-downtime", action=argparse.BooleanOptionalAction, help="a row without downtime is no failure")
    timings = [timing.value for timing in Timing]
    add("--failed-when", dest="timing", choices=timings, default="", help="if the ages of lives are inspections")
    add("--running-totals", action=argparse.BooleanOptionalAction, help="counts of failures include the earlier ones")
    add("--last-row-ends", action=argparse.BooleanOptionalAction, help="an asset's latest row ends its observation")
    add("--encoding", default="", help="of a text file, such as cp1250")
    add("--mapping", type=Path, metavar="FILE", help="a mapping saved from the window, with its mode rules")


def _parse_data_issues(text: str) -> tuple[str, ...]:
    """Return the keys of a list such as "batch,gap:2024-02-01". A key is a kind of issue, or a single issue."""
    keys = split_at_commas(text)
    for key in keys:
        kind, _, _ = key.partition(":")
        if kind not in _DATA_ISSUE_NAMES:
            raise argparse.ArgumentTypeError(f"'{key}' is none of {', '.join(_DATA_ISSUE_NAMES)}")
    return keys
