"""One key number."""

from dataclasses import dataclass

from engine.report.leads import Lead


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str = ""  # what it is compared with
    definition: str = ""
    lead: Lead | None = None
    course: tuple[float, ...] = ()  # over time, for a small line; NaN where it is not known
    is_alarming: bool = False  # its note's first line is; only for a tested claim or a missed target
