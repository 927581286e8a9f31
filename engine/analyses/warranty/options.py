"""The options of this question."""

from dataclasses import dataclass

from engine.options import TIME_UNIT, Kind, option

_FROM_LOG = "from the log"


@dataclass(frozen=True)
class Options:
    """The options of the warranty rule."""

    replacement_cost: float | None = option(
        None, "Replacement cost", Kind.NUMBER, "Of one replacement, with the new machine's own repairs under warranty.",
        above=0, maximum=1e15, blank="needed",
    )  # fmt: skip
    repair_cost: float | None = option(
        None, "Repair cost", Kind.NUMBER, "Of one repair. Left empty, it is the mean cost of the log's failures.",
        minimum=1e-9, maximum=1e15, blank=_FROM_LOG,
    )  # fmt: skip
    warranty: float | None = option(
        None, "Warranty", Kind.NUMBER, "How long you pay for repairs. Left empty, the longest age in the log.",
        unit=TIME_UNIT, above=0, blank=_FROM_LOG,
    )  # fmt: skip
    alpha: float = option(
        0.05, "Wrongly replaced (α)", Kind.NUMBER, "The share of sound machines that the rule may replace: 0.05 is 5%.",
        minimum=1e-9, maximum=0.5,
    )  # fmt: skip
    lambda_0: float | None = option(
        None, "λ of sound machines", Kind.NUMBER, "A sound machine has λ·t^β failures by age t.",
        above=0, blank=_FROM_LOG, advanced=True,
    )  # fmt: skip
    lambda_a: float | None = option(
        None, "λ of lemons", Kind.NUMBER, "A lemon has λ·t^β failures by age t.",
        above=0, blank=_FROM_LOG, advanced=True,
    )  # fmt: skip
    beta: float | None = option(
        None, "Shape β", Kind.NUMBER, "The same for both groups: 1 is a constant rate.",
        minimum=0.01, maximum=100, blank=_FROM_LOG, advanced=True,
    )  # fmt: skip
    omega: float | None = option(
        None, "Share of lemons ω", Kind.NUMBER, "0.05 means that one machine in 20 is a lemon.",
        above=0, below=1, blank=_FROM_LOG, advanced=True,
    )  # fmt: skip
