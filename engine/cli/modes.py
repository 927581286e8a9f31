"""repairscope modes FILE: the best failure mode for every row, with its confidence and where it came from."""

import argparse
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from engine.cli.outcome import print_outcome
from engine.errors import InputError
from engine.importing.failure_texts import failures_of, read_descriptions
from engine.importing.importer import ImportHints, import_grids, read_files
from engine.importing.mapping import load_mapping
from engine.log.dataset import Dataset
from engine.modes.labelling import label_rows
from engine.modes.proposal import SURE, Basis
from engine.modes.proposing import MOST_MODES, propose
from engine.project.project import PROJECT_SUFFIX, load_project
from engine.report import phrases


def modes(words: Sequence[str]) -> int:
    parser = argparse.ArgumentParser("repairscope modes", description=__doc__.partition(": ")[2], allow_abbrev=False)
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="a log, a list of descriptions, or a project")
    add("--json", action="store_true", help="print one JSON object")
    add("--by", choices=[basis.value for basis in Basis], help="what the modes tell apart; default: what suits the log")
    add("--most", type=_positive, metavar="N", help=f"the most modes to propose; default: {MOST_MODES}")
    add("--override", action="store_true", help="also label the rows that have a mode")
    add("--mapping", type=Path, metavar="FILE", help="a mapping saved from the window, with what it has learned")
    add("--column", action="append", default=[], type=_pair, metavar="ROLE=CAPTION", help="such as description or mode")
    add("--sheet", action="append", default=[], help="repeat it to append sheets")
    add("--header-row", type=_row_number, metavar="N", help="the row of the captions; 0 if there are none")
    add("--encoding", default="", help="of a text file, such as cp1250")
    arguments = parser.parse_intermixed_args(words)
    return print_outcome(lambda: _modes(arguments))


def _modes(arguments: argparse.Namespace) -> str:
    dataset = _open(arguments)
    rules = replace(dataset.rules, override=dataset.rules.override or arguments.override)
    if not rules.proposal or arguments.by or arguments.most or rules != dataset.rules:
        basis = Basis(arguments.by) if arguments.by else None
        rules = propose(failures_of(dataset), rules, basis, arguments.most or MOST_MODES)
    events, counted = dataset.events, dataset.usable & dataset.is_failure
    labelling = label_rows(rules, events["mode"], events["description"])
    labels = [labelling.labels[case] for case in labelling.cases.tolist()]
    totals = Counter(labelling.modes[counted].tolist()).most_common()
    if arguments.json:
        rows = [
            {"row": row, **({"sheet": sheet} if sheet else {}), "mode": label.mode, "confidence": label.confidence}
            | {"source": label.origin, "evidence": label.evidence, "sure": label.is_sure, "counted": is_counted}
            for row, sheet, label, is_counted in zip(
                events["row"].tolist(), events["sheet"], labels, counted.tolist(), strict=True
            )
        ]
        listed = [{"mode": mode, "rows": count} for mode, count in totals]
        return json.dumps({"basis": rules.proposal and rules.proposal.basis, "modes": listed, "rows": rows})
    lines = [f"{count:>8,}  {phrases.percent(count / counted.sum()):>5}  {mode}" for mode, count in totals]
    lines += [f"A row with a confidence under {SURE} is unsure, and counts as Other.", ""]
    lines += ["Row\tMode\tConfidence\tSource\tDescription"]
    for index, (label, text) in enumerate(zip(labels, events["description"], strict=True)):
        cells = (dataset.row_name(index), label.mode, f"{label.confidence:.2f}", label.origin, text)
        lines.append("\t".join(" ".join(cell.split()) for cell in cells))
    return "\n".join(lines)


def _open(arguments: argparse.Namespace) -> Dataset:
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
        if not set(hints.columns) <= {"mode", "description"}:
            raise
        return read_descriptions(grids, hints)  # modes need no dates
    is_described = (dataset.usable & dataset.is_failure & ~dataset.events.is_blank("description")).any()
    return dataset if is_described or dataset.dated else read_descriptions(grids, hints)


def _pair(text: str) -> tuple[str, str]:
    role, equals, caption = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' needs an equals sign")
    return role.strip().lower(), caption


def _row_number(text: str) -> int:
    return 0 if text == "0" else _positive(text)


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)
