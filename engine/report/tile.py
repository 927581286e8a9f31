"""A tile: one key number at the top of a report."""

from dataclasses import dataclass
from datetime import date

from engine.report.drill_down import DrillDown


@dataclass(frozen=True)
class PeriodValue:
    """A number, and the period that it is for. The names of the fields are keys of the JSON output.

    `start` and `end` are dates or ages, and both are inclusive. None stands for the start or the end of the log.
    """

    value: float
    start: date | float | None = None
    end: date | float | None = None


@dataclass(frozen=True)
class Tile:
    """A key number as the user reads it. If it is a figure of the overview, the tile holds its value too."""

    label: str
    value: str
    note: str = ""  # what it is compared with, and what it rests on
    definition: str = ""
    drill_down: DrillDown | None = None  # what a click on the tile shows
    sparkline: tuple[float, ...] = ()  # the values over time, drawn as a small line; NaN where not known
    is_alarming: bool = False  # highlights the note's first line; only for a tested claim or a missed target
    figure: str = ""  # its key among the overview's figures
    now: PeriodValue | None = None  # that figure's value
    before: PeriodValue | None = None  # its value in an equally long period, if it is compared with one
