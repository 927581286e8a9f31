"""What the proposal of modes needs from a log, or from a bare list of descriptions."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Texts
from engine.errors import InputError
from engine.importing.cells.values import read_text
from engine.importing.files.grid import Grid
from engine.importing.guessing.headers import KNOWN, caption_evidence, terms_of
from engine.importing.guessing.roles.labels import description_candidates
from engine.importing.guessing.sheets import choose_sheets
from engine.importing.guessing.survey import Survey
from engine.importing.importer import ImportHints, named_sheets
from engine.importing.mapping import Mapping
from engine.importing.table import SourceTable, make_table
from engine.log.dataset import EVENT_SCHEMA, Dataset, field_column
from engine.log.records import Records
from engine.modes.failures import Failures
from engine.modes.spelling import words_in
from engine.report import phrases
from engine.text.names import distinct

_NAMING = frozenset({"line", "place", "shift", "person"})
_LONGEST_NAME = 3  # words; more make a remark
_RECORDED = 0.3  # of the rows; fewer costs than this cannot rank them


def failures_of(dataset: Dataset) -> Failures:
    events = dataset.events.take(dataset.usable & dataset.is_failure)
    recorded = (name for name in ("cost", "downtime") if np.count_nonzero(events[name] > 0) > _RECORDED * len(events))
    loss = next(recorded, "")
    naming = [field_column(name) for name in dataset.fields if not _NAMING.isdisjoint(terms_of(name))]
    names = (name for column in ("asset", *naming) for name in distinct(events[column])[1])
    return Failures(
        events["mode"],
        events["description"],
        np.nan_to_num(events[loss]) if loss else np.ones(len(events)),
        loss,
        frozenset(word for words in map(words_in, names) if len(words) <= _LONGEST_NAME for word in words),
    )


def read_descriptions(grids: Sequence[Grid], hints: ImportHints) -> Dataset:
    """Of a table that needs no dates: each row is a failure, with a description and perhaps a mode."""
    table = make_table(
        named_sheets(grids, hints.sheets) if hints.sheets else choose_sheets(grids).chosen, hints.header_row
    )
    saved = {role: "+".join(hints.mapping.captions(role)) for role in ("mode", "description")} if hints.mapping else {}
    told = {role: text for role, text in saved.items() if table.spelled(text)} | hints.columns
    columns = {role: _captions(table, told[role]) for role in ("mode", "description") if role in told}
    if table.separator == " " and hints.header_row == 0 and not columns:
        columns = {"mode": [], "description": table.captions}  # phrases of equal length look like columns
    if "mode" not in columns:
        free = [caption for caption in table.captions if caption not in columns.get("description", ())]
        best = sorted(free, key=lambda caption: -caption_evidence("mode", caption))[: len(table.captions) > 1]
        columns["mode"] = [caption for caption in best if caption_evidence("mode", caption) >= KNOWN / 2]
    if "description" not in columns:
        candidates = description_candidates(Survey(table), set(columns["mode"]))
        columns["description"] = [caption for own in candidates[:1] for caption in own.captions]
    if not columns["description"]:
        raise InputError(
            f"No column of descriptions was recognised among {phrases.listing(table.captions, 12)}. Say which one "
            "holds them (--column description=CAPTION)."
        )
    texts = {role: _joined(table, captions) for role, captions in columns.items()}
    events = Records.of(EVENT_SCHEMA, len(table), row=table.rows, sheet=table.sheets, time=1.0, **texts)
    return Dataset(events, dated=False, rules=(hints.mapping or Mapping()).rules)


def _captions(table: SourceTable, text: str) -> list[str]:
    if own := table.spelled(text):
        return [own]
    return [table.find(caption.strip()) for caption in text.split("+") if caption.strip()]


def _joined(table: SourceTable, captions: list[str]) -> Texts:
    columns = [list(map(read_text, table.columns[caption])) for caption in captions] or [[""] * len(table)]
    return np.array([" ".join(filter(None, cells)) for cells in zip(*columns, strict=True)], dtype=object)
