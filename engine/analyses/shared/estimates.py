"""How estimates and their confidence intervals are shown, and when they say too little to be shown."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.models.inference.intervals import EstimateWithLimits
from engine.report.report import CellFormat, Table, TableColumn

NOT_DETERMINED = "not determined"
_WIDEST_INTERVAL = 1e4  # the upper limit over the lower; a wider interval says nothing
_SMALLEST_SCALE = 1e-20  # its inverse is the largest; only an extreme β gives a scale beyond them


def confidence_level_text(confidence: float) -> str:
    """Return a confidence level as text, such as '95%'."""
    return f"{100 * confidence:.4g}%"


def interval_columns(confidence: float, format: CellFormat = CellFormat.NUMBER) -> tuple[TableColumn, TableColumn]:
    """Return a table's columns for the lower and the upper limit of an interval."""
    return TableColumn(f"Lower {confidence_level_text(confidence)}", format), TableColumn(
        f"Upper {confidence_level_text(confidence)}", format
    )


def nan_where_undetermined(estimate: EstimateWithLimits) -> EstimateWithLimits:
    """Return a positive estimate and its limits, with NaN where the interval is too wide to say anything.

    Plots and tables leave NaN out.
    """
    _, lower, upper = estimate
    is_determined = upper / _WIDEST_INTERVAL <= lower
    value, lower, upper = np.where(is_determined, estimate, np.nan)
    return value, lower, upper


def nan_where_absurd(scales: ArrayLike) -> Floats:
    """Return the scale parameters, with NaN for those of an absurd size.

    Under an extreme shape β, a λ or an η is so large or so small that it means nothing.
    """
    sizes = np.asarray(scales, dtype=float)
    is_in_range = (sizes > _SMALLEST_SCALE) & (sizes < 1 / _SMALLEST_SCALE)
    return np.where((sizes == 0) | is_in_range, sizes, np.nan)


def positive_parameter_cells(
    value: float, *uncertainty: float, widest: float = np.inf
) -> tuple[float | str | None, ...]:
    """Return a table's cells for a positive parameter, or 'not determined' and blanks if they mean nothing.

    `uncertainty` is its standard error, its two limits, or all three. The last cell may be at most `widest` times the
    one before it.
    """
    cells = nan_where_absurd([value, *uncertainty])
    if value > 0 and np.isfinite(cells).all() and cells[-1] / widest <= cells[-2]:
        return value, *uncertainty
    blanks = [None] * len(uncertainty)
    return NOT_DETERMINED, *blanks


def covariance_table(title: str, names: Sequence[str], matrix: Floats, note: str = "") -> Table:
    """Return the covariance matrix of positive parameters. It is blank for one with an absurd standard error."""
    standard_errors = np.sqrt(abs(np.diag(matrix)))
    is_shown = np.isfinite(nan_where_absurd(standard_errors))
    covariances = np.where(np.outer(is_shown, is_shown), matrix, np.nan)
    rows = [(name, *row) for name, row in zip(names, covariances, strict=True)]
    return Table(title, (TableColumn("Parameter", CellFormat.TEXT), *map(TableColumn, names)), rows, note)
