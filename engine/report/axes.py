"""The axes on which a log's times are drawn, and the shading of the stretches that have data issues."""

from engine.log.clock import Clock
from engine.log.quality.issues import ISSUE_LABELS, UNCOVERED_KINDS, Coverage, IssueKind
from engine.report.plots import Axis, AxisScale, Shade


def time_axis(clock: Clock) -> Axis:
    """Return a linear axis of dates where the clock has them, or else of ages. Clock.position places ages on it."""
    return Axis("Date", AxisScale.DATE) if clock.dated else age_axis(clock)


def age_axis(clock: Clock, scale: AxisScale = AxisScale.LINEAR) -> Axis:
    """Return an axis of plain ages, as a log scale needs."""
    return Axis(f"Days since {clock.when(0)}" if clock.dated else f"Age ({clock.unit})", scale)


def coverage_shades(coverage: Coverage) -> list[Shade]:
    """Return a shade for each stretch of time in which the log is in doubt."""
    issues = coverage.issues_of(*UNCOVERED_KINDS, IssueKind.BATCH)
    return [Shade(ISSUE_LABELS[issue.kind], first, last + 1) for issue in issues for first, last in issue.spans]
