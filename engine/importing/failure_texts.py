"""Collects the texts from which failure modes are proposed: from a dataset, or from a bare list of descriptions."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Texts
from engine.errors import InputError
from engine.importing.cells.values import read_text
from engine.importing.files.grid import Grid
from engine.importing.guessing.headers import KNOWN_HEADER_POINTS, header_evidence
from engine.importing.guessing.roles.labels import description_candidates
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.guessing.survey import Survey
from engine.importing.importer import ImportHints, named_sheets
from engine.importing.mapping import Mapping, Role
from engine.importing.table import SourceTable, make_table
from engine.log.dataset import EVENT_SCHEMA, Dataset, field_column
from engine.log.records import Records
from engine.modes.descriptions.spelling import split_description
from engine.modes.labelling import FailureTexts
from engine.text import phrases
from engine.text.headers import header_terms
from engine.text.unifying import factorize_values

TEXT_ROLES = (Role.MODE, Role.DESCRIPTION)  # the only roles that a bare list of descriptions has

_NAME_TERMS = frozenset({"line", "place", "shift", "person"})  # a field whose header speaks of these holds names
_MAX_WORDS_IN_NAME = 3  # more words make a remark
_MIN_SHARE_WITH_LOSS = 0.3  # of the rows; with fewer costs or hours than this, they cannot rank the rows
_MIN_MODE_EVIDENCE = KNOWN_HEADER_POINTS / 2  # half of what a well-known header gives
_MAX_HEADERS_IN_MESSAGE = 12


def failure_texts_of(dataset: Dataset) -> FailureTexts:
    """Return the modes, descriptions and losses of the failures that count in a dataset."""
    failures = dataset.events.take(dataset.usable & dataset.is_failure)
    loss_column = _loss_column(failures)
    return FailureTexts(
        modes=failures["mode"],
        descriptions=failures["description"],
        losses=np.nan_to_num(failures[loss_column]) if loss_column else np.ones(len(failures)),
        loss_column=loss_column,
        name_words=_name_words(failures, dataset.fields),
    )


def read_descriptions(grids: Sequence[Grid], hints: ImportHints) -> Dataset:
    """Return a dataset for a table without dates. Each row is a failure, with a description and perhaps a mode."""
    sheets = named_sheets(grids, hints.sheets) if hints.sheets else choose_sheets(grids).chosen
    table = make_table(sheets, hints.header_row)

    headers = _given_headers(table, hints)
    if table.separator == " " and hints.header_row == 0 and not headers:
        headers = {Role.MODE: [], Role.DESCRIPTION: table.headers}  # phrases of equal length only look like columns
    if Role.MODE not in headers:
        headers[Role.MODE] = _guess_mode_headers(table, headers.get(Role.DESCRIPTION, []))
    if Role.DESCRIPTION not in headers:
        candidates = description_candidates(Survey(table), set(headers[Role.MODE]))
        headers[Role.DESCRIPTION] = list(candidates[0].headers) if candidates else []
    if not headers[Role.DESCRIPTION]:
        listed = phrases.listing(table.headers, _MAX_HEADERS_IN_MESSAGE)
        raise InputError(
            f"No column of descriptions was recognised among {listed}. Say which one holds them.",
            flag="--column description=CAPTION",
        )

    events = Records.of(
        EVENT_SCHEMA,
        len(table),
        row=table.row_numbers,
        sheet=table.sheets,
        time=1.0,
        mode=_join_columns(table, headers[Role.MODE]),
        description=_join_columns(table, headers[Role.DESCRIPTION]),
    )
    return Dataset(events, dated=False, rules=(hints.mapping or Mapping()).rules)


def _loss_column(failures: Records) -> str:
    """Return 'cost' or else 'downtime' if enough failures have one, or else ''."""
    for column in ("cost", "downtime"):
        if np.count_nonzero(failures[column] > 0) > _MIN_SHARE_WITH_LOSS * len(failures):
            return column
    return ""


def _name_words(failures: Records, fields: Sequence[str]) -> frozenset[str]:
    """Return the words in the names of the assets, lines, places, shifts and people."""
    name_columns = [field_column(field) for field in fields if not _NAME_TERMS.isdisjoint(header_terms(field))]
    name_words = set[str]()
    for column in ("asset", *name_columns):
        _, names = factorize_values(failures[column])
        for words in map(split_description, names):
            if len(words) <= _MAX_WORDS_IN_NAME:
                name_words.update(words)
    return frozenset(name_words)


def _given_headers(table: SourceTable, hints: ImportHints) -> dict[Role, list[str]]:
    """Return the headers by role, as far as the user or else a saved mapping gives them."""
    given = {}
    if hints.mapping:
        saved = {role: "+".join(hints.mapping.headers(role)) for role in TEXT_ROLES}
        given = {role: text for role, text in saved.items() if table.spelling_of(text)}
    given |= {role: hints.columns[role] for role in TEXT_ROLES if role in hints.columns}
    return {role: _find_headers(table, given[role]) for role in TEXT_ROLES if role in given}


def _find_headers(table: SourceTable, text: str) -> list[str]:
    """Return the headers that a text names: one header, or several with '+' between them."""
    if header := table.spelling_of(text):
        return [header]
    return [table.require_header(part.strip()) for part in text.split("+") if part.strip()]


def _guess_mode_headers(table: SourceTable, description_headers: list[str]) -> list[str]:
    """Return the one header that clearly names the mode, or none. A table's only column is the description."""
    free_headers = [header for header in table.headers if header not in description_headers]
    if len(table.headers) <= 1 or not free_headers:
        return []
    best = max(free_headers, key=lambda header: header_evidence(Role.MODE, header))
    return [best] if header_evidence(Role.MODE, best) >= _MIN_MODE_EVIDENCE else []


def _join_columns(table: SourceTable, headers: list[str]) -> Texts:
    """Return for each row its texts in these columns, with spaces between them."""
    if not headers:
        return np.full(len(table), "", dtype=object)
    columns = [map(read_text, table.columns[header]) for header in headers]
    return np.array([" ".join(filter(None, cells)) for cells in zip(*columns, strict=True)], dtype=object)
