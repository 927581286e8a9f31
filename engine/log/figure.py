"""The figures by which a period is judged. engine.metrics works them out."""

from enum import StrEnum


class Figure(StrEnum):
    """One figure of a period. The values are the keys in JSON and in saved targets."""

    FAILURES = "failures"
    DOWNTIME = "downtime_hours"
    COST = "cost"
    MTBF = "mtbf"
    MTTR = "mttr_hours"
    AVAILABILITY = "availability"
    LINE_AVAILABILITY = "line_availability"
    PLANNED = "planned_share"

    @property
    def label(self) -> str:
        """Return its name as the user reads it."""
        return _LABELS[self]

    @property
    def adds_up(self) -> bool:
        """Return whether it is a sum of rows, so that the months add up to the year."""
        return self in (Figure.FAILURES, Figure.DOWNTIME, Figure.COST)

    @property
    def is_availability(self) -> bool:
        """Return whether it is the availability of machines or of lines."""
        return self in (Figure.AVAILABILITY, Figure.LINE_AVAILABILITY)

    @property
    def is_share(self) -> bool:
        """Return whether it lies between 0 and 1, and is shown in per cent."""
        return self.is_availability or self is Figure.PLANNED

    @property
    def more_is_better(self) -> bool:
        """Return whether a rise is good news."""
        return self.is_share or self is Figure.MTBF


_LABELS = {
    Figure.FAILURES: "Failures",
    Figure.DOWNTIME: "Downtime",
    Figure.COST: "Cost",
    Figure.MTBF: "MTBF",
    Figure.MTTR: "MTTR",
    Figure.AVAILABILITY: "Availability",
    Figure.LINE_AVAILABILITY: "Line availability",
    Figure.PLANNED: "Planned work",
}
