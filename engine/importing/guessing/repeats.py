"""Finds rows that are no failures: those that come twice, and those of a shift in which nothing happened."""

import numpy as np

from engine.arrays import sample_evenly
from engine.importing.guessing.roles.downtime_hours import total_of
from engine.importing.guessing.survey import NEARLY_ALL, Headers, Survey, without_nan
from engine.importing.table import SourceTable
from engine.text.unifying import factorize_values

# In a smaller table, rows may be equal by chance.
_FEWEST_ROWS = 10
_FEWEST_COLUMNS = 3
_FEWEST_DISTINCT_ROWS = 5

# A doubled table may have a few rows that were added later.
_MOST_SINGLE_SHARE = 0.05
_LEAST_PAIRED_SHARE = 0.95

_LARGE_TABLE_ROWS = 20_000  # above this, a quick probe comes before the full comparison
_PROBED_CELLS = 50
_ROWS_SAMPLED_FOR_VARIETY = 300

_FEWEST_REGISTER_ROWS = 20
_FEWEST_REGISTER_DAYS = 7
_REGISTER_ROWS_PER_ASSET_AND_DAY = 0.6  # less than 1, because of weekends and holidays


def every_row_comes_twice(table: SourceTable) -> bool:
    """Return whether the table is doubled, as when an export was pasted under itself or a query's join repeated it."""
    if len(table) < _FEWEST_ROWS or len(table.headers) < _FEWEST_COLUMNS:
        return False
    # The most varied column is the likeliest to show at once that the rows differ.
    headers = sorted(table.headers, key=lambda header: -_variety(table, header))
    if len(table) > _LARGE_TABLE_ROWS and _repeated_share(table, headers[0]) < NEARLY_ALL:
        return False
    row_codes = np.zeros(len(table), dtype=np.int64)  # equal for rows that agree in the columns compared so far
    for header in headers:
        codes, cells = table.distinct_cells(header)
        row_codes = factorize_values(row_codes * len(cells) + codes)[0]
        if np.mean(np.bincount(row_codes) == 1) > _MOST_SINGLE_SHARE:
            return False
    copies = np.bincount(row_codes)
    return len(copies) >= _FEWEST_DISTINCT_ROWS and bool(np.mean(copies % 2 == 0) >= _LEAST_PAIRED_SHARE)


def is_daily_register(survey: Survey, start: Headers, asset: Headers) -> bool:
    """Return whether the table has a row for nearly every asset and day, whether anything failed or not."""
    days = without_nan(np.floor(survey.moments(start)))
    if len(days) < _FEWEST_REGISTER_ROWS or np.ptp(days) < _FEWEST_REGISTER_DAYS:
        return False
    asset_count = survey.distinct_count(asset) if asset else 1
    return bool(survey.row_count >= _REGISTER_ROWS_PER_ASSET_AND_DAY * asset_count * (np.ptp(days) + 1))


def share_without_downtime(survey: Survey, downtime: Headers) -> float:
    """Return the share of rows whose downtime is blank or 0."""
    return float(np.mean(~(total_of(survey, downtime) > 0)))


def _variety(table: SourceTable, header: str) -> int:
    """Return the number of distinct cells in a sample of the column."""
    return len(factorize_values(sample_evenly(table.columns[header], _ROWS_SAMPLED_FOR_VARIETY))[1])


def _repeated_share(table: SourceTable, header: str) -> float:
    """Return the share of a few sampled cells that occur more than once in their column."""
    from pandas import Index  # late: the window opens without it

    cells = table.columns[header]
    probes = factorize_values(sample_evenly(cells, _PROBED_CELLS))[1]
    matches = cells[Index(cells, dtype=object, copy=False).isin(probes)]
    return float(np.mean(np.bincount(factorize_values(matches)[0]) > 1))
