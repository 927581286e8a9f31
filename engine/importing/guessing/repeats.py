"""Evidence about the rows themselves: those that come twice, and those in which nothing happened."""

import numpy as np

from engine.arrays import spread_over
from engine.importing.guessing.roles.amounts import total_of
from engine.importing.guessing.survey import Captions, Survey
from engine.importing.table import SourceTable
from engine.text.names import distinct


def every_row_comes_twice(table: SourceTable) -> bool:
    """As when an export was pasted under itself, or a query's join doubled it."""
    if len(table) < 10 or len(table.captions) < 3:
        return False
    # The most varied column is the likeliest to show at once that they do not.
    by_variety = sorted(table.captions, key=lambda own: -len(distinct(spread_over(table.columns[own], 300))[1]))
    key = np.zeros(len(table), dtype=np.int64)
    if len(table) > 20_000 and _share_found_again(table, by_variety[0]) < 0.9:
        return False
    for caption in by_variety:
        codes, cells = table.distinct(caption)
        key = distinct(key * len(cells) + codes)[0]
        if np.mean(np.bincount(key) == 1) > 0.05:
            return False
    return key.max() >= 4 and np.mean(np.bincount(key) % 2 == 0) >= 0.95


def has_a_row_whatever_happened(survey: Survey, start: Captions, asset: Captions) -> bool:
    """A row for every machine and day, or shift."""
    days = np.floor(survey.moments(start))
    days = days[~np.isnan(days)]
    if len(days) < 20 or np.ptp(days) < 7:
        return False
    assets = survey.distinct_count(asset) if asset else 1
    return bool(survey.size >= 0.6 * assets * (np.ptp(days) + 1))


def share_without(survey: Survey, downtime: Captions) -> float:
    return float(np.mean(~(total_of(survey, downtime) > 0)))


def _share_found_again(table: SourceTable, caption: str) -> float:
    from pandas import Index  # late: the window opens without it

    cells = table.columns[caption]
    probes = distinct(spread_over(cells, 50))[1]
    found = cells[Index(cells, dtype=object, copy=False).isin(probes)]
    return float(np.mean(np.bincount(distinct(found)[0]) > 1))
