"""One key number."""

from dataclasses import dataclass
from datetime import date

from engine.report.leads import Lead


@dataclass(frozen=True)
class PeriodValue:
    """A number, and the dates or ages that it is for. Both are inclusive, and None is the log's own."""

    value: float
    start: date | float | None = None
    end: date | float | None = None


@dataclass(frozen=True)
class Tile:
    """A key number as the user reads it. One that shows a figure of the overview also holds that figure."""

    label: str
    value: str
    note: str = ""  # what it is compared with, and what it rests on
    definition: str = ""
    lead: Lead | None = None
    course: tuple[float, ...] = ()  # over time, for a small line; NaN where it is not known
    is_alarming: bool = False  # its note's first line is; only for a tested claim or a missed target
    figure: str = ""  # its key among the overview's figures
    now: PeriodValue | None = None
    before: PeriodValue | None = None  # of an equally long period, if it is compared with one
