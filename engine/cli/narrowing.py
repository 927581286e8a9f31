"""Turns --only and --between into a Scope, and refuses names that the log does not have."""

import math
from collections.abc import Sequence
from dataclasses import replace

from engine.errors import InputError
from engine.importing.cells.typed import LocaleConventions, read_typed_cell
from engine.importing.cells.values import CellError
from engine.importing.mapping import Mapping, Role
from engine.log.building import number_modes
from engine.log.dataset import Dataset, field_column
from engine.log.scope import BLANK, Scope
from engine.text import phrases
from engine.text.normalizing import fold_name
from engine.text.unifying import unify_spellings

# How many of the valid names an error message lists.
_MOST_FIELDS_NAMED = 25
_MOST_VALUES_NAMED = 12


def narrow_to_values(scope: Scope, dataset: Dataset, mapping: Mapping, only: Sequence[tuple[str, str]]) -> Scope:
    """Return the scope narrowed by the --only flags. `only` holds a pair such as ("Shift", "Day,Night") for each.

    A flag replaces the same part of `scope`. A field that is given twice gets the values of both flags.
    """
    values_by_column: dict[str, tuple[str, ...]] = {}
    for typed_name, typed_values in only:
        field_name = typed_name.strip()
        column = _find_column(dataset, mapping, field_name)
        values = _match_values(typed_values, _values_in_column(dataset, column), field_name)
        values_by_column[column] = (*values_by_column.get(column, ()), *values)
    scope = replace(
        scope,
        assets=values_by_column.get(Role.ASSET, scope.assets),
        modes=values_by_column.get(Role.MODE, scope.modes),
    )
    for field_name in dataset.fields:
        if field_column(field_name) in values_by_column:
            scope = scope.with_field(field_name, values_by_column[field_column(field_name)])
    return scope


def narrow_to_period(scope: Scope, dataset: Dataset, between: str) -> Scope:
    """Return the scope with the period that --between gives as FROM,TO. Either of them may be empty."""
    if between.count(",") != 1:
        raise InputError(f"'{between}' is not a period. Write it as FROM,TO, such as 2024-01-01,2024-12-31.")
    start, end = (_read_period_edge(text.strip(), dataset) for text in between.split(","))
    return replace(scope, start=start, end=end)


def _find_column(dataset: Dataset, mapping: Mapping, name: str) -> str:
    """Return the dataset's column that a name stands for. Assets and modes also go by their header in the file."""
    folded_name = fold_name(name)
    for role in (Role.ASSET, Role.MODE):
        folded_headers = [fold_name(header) for header in mapping.headers(role)]
        if folded_name == role or folded_headers == [folded_name]:
            return role
    for field_name in dataset.fields:
        if fold_name(field_name) == folded_name:
            return field_column(field_name)
    valid_names = phrases.listing((Role.ASSET, Role.MODE, *dataset.fields), _MOST_FIELDS_NAMED)
    raise InputError(f"There is no field '{name}' to narrow by. There is {valid_names}.")


def _values_in_column(dataset: Dataset, column: str) -> tuple[str, ...]:
    """Return the values that can be chosen in a column. A field also offers "", for its blank cells."""
    if column == Role.ASSET:
        _, _, asset_names = dataset.named_assets
        return asset_names
    if column == Role.MODE:
        _, mode_names = number_modes(dataset)
        return mode_names
    _, field_values = unify_spellings(dataset.events[column])
    return (*field_values, "")


def _match_values(text: str, valid_values: tuple[str, ...], field_name: str) -> list[str]:
    """Return the values that a typed list names, spelled as the log spells them. Case and accents do not matter."""
    by_folded_name = {fold_name(value): value for value in valid_values}
    if "" in valid_values:
        by_folded_name[fold_name(BLANK)] = ""
    is_single_value = fold_name(text) in by_folded_name  # even if it contains a comma
    typed_values = [text] if is_single_value else [part.strip() for part in text.split(",")]
    for typed_value in typed_values:
        if fold_name(typed_value) not in by_folded_name:
            examples = phrases.listing((value for value in valid_values if value), _MOST_VALUES_NAMED)
            raise InputError(f"No row has '{typed_value}' as its {field_name}. There is {examples}.")
    return [by_folded_name[fold_name(typed_value)] for typed_value in typed_values]


def _read_period_edge(text: str, dataset: Dataset) -> float | None:
    """Return an age, or in a dated log a whole number of days since 1970. An empty text gives None."""
    try:
        time = read_typed_cell(text, "time", dataset, LocaleConventions())
        if dataset.dated and text:
            time_if_month_first = read_typed_cell(text, "time", dataset, LocaleConventions(date_order="mdy"))
            if time != time_if_month_first:
                raise CellError(f"'{text}' could have the day or the month first")
    except CellError as error:
        example = "2024-03-31" if dataset.dated else "1500"
        raise InputError(f"The period cannot be read: {error}. Write it like {example}.") from None
    if math.isnan(time):
        return None
    return float(math.floor(time)) if dataset.dated else time
