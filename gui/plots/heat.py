"""Lanes whose markers would run together are drawn as a strip of months, stronger where there are more."""

from typing import Any

import numpy as np
import pyqtgraph as pg

from engine.arrays import Floats
from engine.log.periods import Length

_CELLS, _MONTHLY_DAYS = 40, (300, 6000)


def heat_cells(time: Floats, lane: Floats, edges: tuple[float, float], dated: bool, shared: int, colour: str) -> Any:
    """The `shared` lane holds many assets, and so has a scale of its own."""
    by_month = dated and _MONTHLY_DAYS[0] < edges[1] - edges[0] < _MONTHLY_DAYS[1]
    steps = Length.MONTH.edges(*edges).astype(float) if by_month else np.linspace(*edges, _CELLS + 1)
    counts = np.histogram2d(lane, time, (np.arange(lane.max() + 2) - 0.5, steps))[0]
    is_shared = (np.arange(len(counts)) == shared)[:, None]
    most = np.where(is_shared, counts.max(), (counts * ~is_shared).max())
    down, across = np.nonzero(counts)
    shades = np.ceil(12 * counts[down, across] / most[down, 0]).astype(int)
    brushes = [pg.mkBrush(f"{colour}{15 + 20 * shade:02X}") for shade in range(13)]
    return pg.BarGraphItem(
        x0=steps[across],
        x1=steps[across + 1],
        y=down,
        height=0.8,
        pen=pg.mkPen(None),
        brushes=[brushes[own] for own in shades],
    )
