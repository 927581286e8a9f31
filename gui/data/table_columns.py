"""The order, the widths and the tooltips of the columns in the tables of events and assets."""

from collections.abc import Iterable, Sequence

from PySide6.QtGui import QFontMetrics

from engine.log.dataset import Dataset
from engine.log.records import Records

_TOOLTIPS = {
    "time": "A date such as 2024-03-31 14:30, or an age",
    "kind": "failure, preventive, or running (seen still working)",
    "count": "How many failures this row stands for",
    "downtime": "In hours, or such as 45 min or 2h30",
    "start": "When observation began. If empty: age 0, or the first day of the log",
    "end": "When observation ended. If empty: the asset's last event, or the last day of the log",
    "hours_per_week": "If given, ages are counted in operating hours",
    "units": "How many identical machines this asset stands for",
}
_LIFE_TABLE_TOOLTIPS = _TOOLTIPS | {
    "time": "The age at failure, or the present age of a survivor. You can also type 500+, <100 or 100-200",
    "count": "How many units this row stands for",
    "last_good": "For a failure found at an inspection: the age at the one before, or 0. Empty if the age is exact",
    "entry": "The age that the unit already had when the records began. Empty if it was observed from new",
    "start": "The age that the unit already had when the records began, unless its own row gives one",
}

# These columns keep their places even when they are empty.
_MAIN_COLUMNS = {"time"}
_MAIN_LIFE_TABLE_COLUMNS = {"time", "kind", "count", "last_good", "entry"}
_SAMPLE_ROWS = 2000  # enough to see which columns a log uses, and quick on a large log

# Widths are in characters, and paddings in pixels.
_DEFAULT_WIDTHS = {
    "asset": 9,
    "time": 15,
    "start": 10,
    "end": 10,
    "mode": 12,
    "description": 24,
    "downtime": 13,
    "hours_per_week": 11,
}
_OTHER_DEFAULT_WIDTH = 9
_DEFAULT_PADDING = 6
_MAX_FITTED_WIDTH = 30
_MAX_DESCRIPTION_WIDTH = 42
_FITTED_PADDING = 14


def header_tooltip(name: str, dataset: Dataset) -> str | None:
    """Return the explanation of a column, or None if it needs none."""
    tooltips = _LIFE_TABLE_TOOLTIPS if dataset.lives else _TOOLTIPS
    return tooltips.get(name)


def unused_columns_last(names: Sequence[str], dataset: Dataset) -> list[str]:
    """Return the columns of the events, with those that the log does not use moved to the end."""
    step = len(dataset.events) // _SAMPLE_ROWS + 1
    sample = dataset.events.take(slice(0, None, step))
    if not len(sample):
        return list(names)
    defaults = Records.of(sample.schema, 1)
    unused = {name for name in names if (sample.is_blank(name) | (sample[name] == defaults[name])).all()}
    unused -= _MAIN_LIFE_TABLE_COLUMNS if dataset.lives else _MAIN_COLUMNS
    if dataset.rules.assigns_modes:
        unused.discard("mode")  # its cells show the assigned modes
    return sorted(names, key=lambda name: name in unused)


def have_same_columns(first: Dataset, second: Dataset) -> bool:
    """Return whether two datasets agree in the settings that decide the columns and their order."""
    return (
        first.fields == second.fields
        and first.lives == second.lives
        and bool(first.rules.assigns_modes) == bool(second.rules.assigns_modes)
    )


def default_width(name: str, metrics: QFontMetrics) -> int:
    """Return the width of a column that has no cells yet, in pixels."""
    characters = _DEFAULT_WIDTHS.get(name, _OTHER_DEFAULT_WIDTH)
    return characters * metrics.horizontalAdvance("0") + _DEFAULT_PADDING


def fitted_width(name: str, texts: Iterable[str], metrics: QFontMetrics) -> int:
    """Return the width in pixels that shows these texts. It has a limit, so that other columns stay in view."""
    max_characters = _MAX_DESCRIPTION_WIDTH if name == "description" else _MAX_FITTED_WIDTH
    widest_text = max(map(metrics.horizontalAdvance, texts))
    return min(widest_text, max_characters * metrics.averageCharWidth()) + _FITTED_PADDING
