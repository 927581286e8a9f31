"""The lanes of the event plot: which assets or modes get one, and how a crowded lane is drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg

from engine.arrays import Bools, Floats
from engine.log.periods import PeriodLength
from engine.log.scope import Noun
from engine.report.drill_down import Topic
from engine.views.digest import Digest
from engine.views.row_lookup import list_topics

_ROW_WEIGHT = 1e-6  # a failure weighs 1 more. So other rows earn a lane too, but only break ties in the ranking
_IDLE_ASSET_LIMIT = 500  # from this many assets on, those without rows are left out

_MONTHLY_SPAN_DAYS = (300, 6000)  # a view between these spans holds a readable number of months
_EQUAL_CELLS = 40  # the cells of a heat strip in any other view
_HEAT_LEVELS = 12  # strengths of the colour


@dataclass(frozen=True, eq=False)
class Lanes:
    """The lanes, numbered from 0 at the top. A "name" is an asset or a mode, in the order of the Timeline."""

    labels: tuple[str, ...]  # of each lane, with the shared lane last
    topics: list[Topic | None]  # the page that each lane links to; the shared lane has no entry
    lane_of_name: Floats
    has_separate_lane: Bools  # for each name
    lane_of_row: Floats  # NaN for a row that is not shown


def choose_lanes(
    digest: Digest, is_shown: Bools, lane_kind: Noun, non_failure_name: str, max_lanes: int, *, with_idle: bool
) -> Lanes:
    """Return a lane for each asset, or for each mode, that has shown rows.

    If there are more than `max_lanes`, those with the most failures get a lane, and the others share the last one.
    Among modes, the rows that are no failures get the lane `non_failure_name`.
    `with_idle` also gives lanes to the assets in the scope that have no rows.
    """
    timeline = digest.timeline
    is_failure = timeline.mode >= 0
    by_asset = lane_kind is Noun.ASSET
    if by_asset:
        names = timeline.assets
        name_of_row = timeline.asset
    else:
        names = (*timeline.modes, non_failure_name)
        name_of_row = np.where(is_failure, timeline.mode, len(timeline.modes))

    row_weights = np.where(is_failure[is_shown], _ROW_WEIGHT + 1, _ROW_WEIGHT)
    weights = np.bincount(name_of_row[is_shown], row_weights, len(names))
    needs_lane = weights > 0
    if with_idle and by_asset and digest.log and len(names) < _IDLE_ASSET_LIMIT:
        needs_lane |= np.isin(names, digest.log.assets)
    candidates = np.flatnonzero(needs_lane)
    if len(candidates) <= max_lanes:
        separate = candidates
    else:
        worst_first = candidates[np.argsort(-weights[candidates], kind="stable")]
        separate = worst_first[: max_lanes - 1]

    shared_lane = len(separate)
    lane_of_name = np.full(len(names), float(shared_lane))
    lane_of_name[separate] = np.arange(len(separate))
    lane_names = [names[index] for index in separate]
    labels = [digest.labels.get(name, name) if by_asset else name for name in lane_names]
    if len(separate) < len(candidates):
        labels.append(f"{len(candidates) - len(separate):,} others")
    topics = [Topic(lane_kind, name) for name in lane_names]
    topics_with_page = set(list_topics(digest))
    return Lanes(
        labels=tuple(labels),
        topics=[topic if topic in topics_with_page else None for topic in topics],
        lane_of_name=lane_of_name,
        has_separate_lane=lane_of_name < shared_lane,
        lane_of_row=np.where(is_shown, lane_of_name[name_of_row], np.nan),
    )


def heat_strips(
    times: Floats, lanes: Floats, time_range: tuple[float, float], *, is_dated: bool, shared_lane: int, colour: str
) -> Any:
    """Return a plot item that draws each lane as a strip of cells, in a stronger colour where there are more events.

    `times` and `lanes` have one entry for each event. A cell is a month where that suits the time range.
    The shared lane holds many assets. So it has a separate colour scale, or it would make the other lanes pale.
    """
    start, end = time_range
    if is_dated and _MONTHLY_SPAN_DAYS[0] < end - start < _MONTHLY_SPAN_DAYS[1]:
        time_edges = PeriodLength.MONTH.edges(start, end).astype(float)
    else:
        time_edges = np.linspace(start, end, _EQUAL_CELLS + 1)
    lane_edges = np.arange(lanes.max() + 2) - 0.5
    counts, _, _ = np.histogram2d(lanes, times, (lane_edges, time_edges))  # by lane and cell
    is_shared = np.arange(len(counts)) == shared_lane
    strongest_count = np.where(is_shared, counts.max(), counts[~is_shared].max(initial=0))  # by lane
    lane_index, cell_index = np.nonzero(counts)
    levels = np.ceil(_HEAT_LEVELS * counts[lane_index, cell_index] / strongest_count[lane_index]).astype(int)
    opacities = [15 + 20 * level for level in range(_HEAT_LEVELS + 1)]  # up to 255
    brushes = [pg.mkBrush(f"{colour}{opacity:02X}") for opacity in opacities]
    return pg.BarGraphItem(
        x0=time_edges[cell_index],
        x1=time_edges[cell_index + 1],
        y=lane_index,
        height=0.8,
        pen=pg.mkPen(None),
        brushes=[brushes[level] for level in levels],
    )
