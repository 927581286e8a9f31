"""A figure of a report that is shown as a tile."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.options import TIME_UNIT
from engine.report.tile import Tile
from engine.text import phrases

PERCENT = "%"  # as a unit: the figure is a share between 0 and 1


@dataclass(frozen=True)
class KeyNumber:
    """`figure` is a key of the report's figures. `unit` may be TIME_UNIT or PERCENT."""

    figure: str
    label: str
    unit: str = ""

    def tile(self, figures: Mapping[str, float | str], time_unit: str) -> Tile:
        """Return its tile, with its interval if the figures have a ".lower" and an ".upper" for it."""
        lower, upper = figures.get(f"{self.figure}.lower"), figures.get(f"{self.figure}.upper")
        note = ""
        if lower is not None and upper is not None:
            note = f"bounds: {self._shown(lower, '')} to {self._shown(upper, '')}"
        return Tile(self.label, self._shown(figures[self.figure], time_unit), note)

    def _shown(self, value: float | str, time_unit: str) -> str:
        if isinstance(value, str):
            return value
        if self.unit == PERCENT:
            return phrases.percent(value)
        return f"{phrases.number(value)} {self.unit.replace(TIME_UNIT, time_unit)}".rstrip()
