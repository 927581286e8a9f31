"""Turns --only and --between into a Scope, and refuses names that the log does not have."""

import math
from collections.abc import Sequence
from dataclasses import replace

from engine.errors import InputError
from engine.importing.cells.typed import Conventions, read_typed
from engine.importing.cells.values import CellError
from engine.importing.mapping import Mapping
from engine.log.building import mode_labels
from engine.log.dataset import Dataset, field_column
from engine.log.scope import BLANK, Scope
from engine.text import phrases
from engine.text.normalizing import fold_name
from engine.text.unifying import unify_spellings


def narrowed(scope: Scope, dataset: Dataset, mapping: Mapping, only: Sequence[tuple[str, str]], between: str) -> Scope:
    """What is given replaces the same part of `scope`. A name that is given twice gets the values of both."""
    chosen: dict[str, tuple[str, ...]] = {}
    for name, text in only:
        column = _column(dataset, mapping, name.strip())
        chosen[column] = (*chosen.get(column, ()), *_values(text, _names(dataset, column), name.strip()))
    scope = replace(scope, assets=chosen.pop("asset", scope.assets), modes=chosen.pop("mode", scope.modes))
    for name in dataset.fields:
        if field_column(name) in chosen:
            scope = scope.with_field(name, chosen[field_column(name)])
    if not between:
        return scope
    if between.count(",") != 1:
        raise InputError(f"'{between}' is not a period. Write it as FROM,TO, such as 2024-01-01,2024-12-31.")
    start, end = (_edge(text.strip(), dataset) for text in between.split(","))
    return replace(scope, start=start, end=end)


def _column(dataset: Dataset, mapping: Mapping, name: str) -> str:
    for role in ("asset", "mode"):
        if fold_name(name) == role or list(map(fold_name, mapping.captions(role))) == [fold_name(name)]:
            return role
    for own in dataset.fields:
        if fold_name(own) == fold_name(name):
            return field_column(own)
    known = phrases.listing(("asset", "mode", *dataset.fields), 25)
    raise InputError(f"There is no field '{name}' to narrow by. There is {known}.")


def _names(dataset: Dataset, column: str) -> tuple[str, ...]:
    if column == "asset":
        return dataset.named_assets[2]
    return mode_labels(dataset)[1] if column == "mode" else (*unify_spellings(dataset.events[column])[1], "")


def _values(text: str, names: tuple[str, ...], field: str) -> list[str]:
    spelled = {fold_name(name): name for name in names} | ({fold_name(BLANK): ""} if "" in names else {})
    wanted = [text] if fold_name(text) in spelled else [part.strip() for part in text.split(",")]
    for value in wanted:
        if fold_name(value) not in spelled:
            raise InputError(
                f"No row has '{value}' as its {field}. There is {phrases.listing(filter(None, names), 12)}."
            )
    return [spelled[fold_name(value)] for value in wanted]


def _edge(text: str, dataset: Dataset) -> float | None:
    try:
        time = read_typed(text, "time", dataset, Conventions())
        if dataset.dated and text and time != read_typed(text, "time", dataset, Conventions(date_order="mdy")):
            raise CellError(f"'{text}' could have the day or the month first")
    except CellError as error:
        example = "2024-03-31" if dataset.dated else "1500"
        raise InputError(f"The period cannot be read: {error}. Write it like {example}.") from None
    return None if math.isnan(time) else float(math.floor(time)) if dataset.dated else time
