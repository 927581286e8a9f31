"""The command `repairscope modes FILE`, which prints a failure mode for every row."""

import argparse
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from engine.arrays import Bools
from engine.cli.console import print_outcome
from engine.cli.flag_values import parse_role_and_headers, parse_row_number
from engine.errors import InputError
from engine.importing.failure_texts import TEXT_ROLES, failure_texts_of, read_descriptions
from engine.importing.importer import ImportHints, import_grids, read_files
from engine.importing.mapping import load_mapping
from engine.log.dataset import Dataset
from engine.modes.labelling import label_rows
from engine.modes.proposal import SURE_CONFIDENCE, ModeBasis, ModeLabel
from engine.modes.proposing import DEFAULT_MAX_MODES, propose_modes
from engine.modes.rules import ModeRules
from engine.project.file_format import PROJECT_SUFFIX, load_project
from engine.text import phrases

_DESCRIPTION = "the best failure mode for every row, with its confidence and where it came from."

_ModeTotals = list[tuple[str, int]]  # each mode with its rows, the commonest first


def run_modes_command(words: Sequence[str]) -> int:
    """Return the exit status after running the command. `words` are the arguments that follow 'modes'."""
    arguments = _make_parser().parse_intermixed_args(words)
    return print_outcome(lambda: _make_output(arguments))


def _make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("repairscope modes", description=_DESCRIPTION, allow_abbrev=False)
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="a log, a list of descriptions, or a project")
    add("--json", action="store_true", help="print one JSON object")
    add(
        "--by",
        choices=[basis.value for basis in ModeBasis],
        help="what the modes tell apart; default: what suits the log",
    )
    add("--most", type=_parse_positive, metavar="N", help=f"the most modes to propose; default: {DEFAULT_MAX_MODES}")
    add("--override", action="store_true", help="also label the rows that have a mode")
    add("--mapping", type=Path, metavar="FILE", help="a mapping saved from the window, with what it has learned")
    add(
        "--column",
        action="append",
        default=[],
        type=parse_role_and_headers,
        metavar="ROLE=CAPTION",
        help="such as description or mode",
    )
    add("--sheet", action="append", default=[], help="repeat it to append sheets")
    add("--header-row", type=parse_row_number, metavar="N", help="the row of the captions; 0 if there are none")
    add("--encoding", default="", help="of a text file, such as cp1250")
    return parser


def _make_output(arguments: argparse.Namespace) -> str:
    """Return what the command prints."""
    dataset = _open_dataset(arguments)
    rules = _rules_with_proposal(dataset, arguments)
    labelling = label_rows(rules, dataset.events["mode"], dataset.events["description"])
    labels = [labelling.labels[case] for case in labelling.case_of_row.tolist()]
    is_counted = dataset.usable & dataset.is_failure
    totals = Counter(labelling.modes[is_counted].tolist()).most_common()
    if arguments.json:
        return _as_json(dataset, rules, labels, is_counted, totals)
    return _as_text(dataset, labels, totals)


def _open_dataset(arguments: argparse.Namespace) -> Dataset:
    """Return the dataset of a project, of a log, or of a bare list of descriptions."""
    hints = ImportHints(
        sheets=tuple(arguments.sheet),
        header_row=arguments.header_row,
        encoding=arguments.encoding,
        mapping=load_mapping(arguments.mapping) if arguments.mapping else None,
        columns=dict(arguments.column),
    )
    if any(path.suffix.lower() == PROJECT_SUFFIX for path in arguments.files):
        if len(arguments.files) > 1 or hints != ImportHints():
            raise InputError("A project is read by itself, without other files or import flags.")
        return load_project(arguments.files[0]).dataset

    grids = read_files(arguments.files, encoding=hints.encoding)
    try:
        dataset = import_grids(grids, hints).dataset
    except InputError:
        if any(role not in TEXT_ROLES for role in hints.columns):
            raise
        return read_descriptions(grids, hints)  # modes need no dates
    has_descriptions = (dataset.usable & dataset.is_failure & ~dataset.events.is_blank("description")).any()
    return dataset if has_descriptions or dataset.dated else read_descriptions(grids, hints)


def _rules_with_proposal(dataset: Dataset, arguments: argparse.Namespace) -> ModeRules:
    """Return the saved rules if they have a proposal and no flag asks for another. Otherwise propose modes."""
    rules = replace(dataset.rules, override=dataset.rules.override or arguments.override)
    asks_for_another = arguments.by or arguments.most or rules != dataset.rules
    if rules.proposal and not asks_for_another:
        return rules
    basis = ModeBasis(arguments.by) if arguments.by else None
    return propose_modes(failure_texts_of(dataset), rules, basis, arguments.most or DEFAULT_MAX_MODES)


def _as_json(
    dataset: Dataset, rules: ModeRules, labels: list[ModeLabel], is_counted: Bools, totals: _ModeTotals
) -> str:
    """Return the JSON object that docs/modes.md describes."""
    row_numbers = dataset.events["row"].tolist()
    sheets = dataset.events["sheet"]
    rows = []
    for number, sheet, label, counted in zip(row_numbers, sheets, labels, is_counted.tolist(), strict=True):
        place = {"row": number, "sheet": sheet} if sheet else {"row": number}
        rows.append(
            {
                **place,
                "mode": label.mode,
                "confidence": label.confidence,
                "source": label.source,
                "evidence": label.evidence,
                "sure": label.is_sure,
                "counted": counted,
            }
        )
    return json.dumps(
        {
            "basis": rules.proposal.basis if rules.proposal else None,
            "modes": [{"mode": mode, "rows": count} for mode, count in totals],
            "rows": rows,
        }
    )


def _as_text(dataset: Dataset, labels: list[ModeLabel], totals: _ModeTotals) -> str:
    """Return the totals of the modes, and then a line for each row with tabs between its cells."""
    counted_rows = sum(count for _, count in totals)
    lines = [f"{count:>8,}  {phrases.percent(count / counted_rows):>5}  {mode}" for mode, count in totals]
    lines.append(f"A row with a confidence under {SURE_CONFIDENCE} is unsure, and counts as Other.")
    lines.append("")
    lines.append("Row\tMode\tConfidence\tSource\tDescription")
    for index, (label, description) in enumerate(zip(labels, dataset.events["description"], strict=True)):
        cells = (dataset.row_name(index), label.mode, f"{label.confidence:.2f}", label.source, description)
        lines.append("\t".join(" ".join(cell.split()) for cell in cells))
    return "\n".join(lines)


def _parse_positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)
