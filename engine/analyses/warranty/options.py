"""The options of this question."""

from dataclasses import dataclass

from engine.options import TIME_UNIT, OptionKind, option

_FROM_LOG = "from the log"


@dataclass(frozen=True)
class Options:
    """The options of the warranty rule."""

    replacement_cost: float | None = option(
        None,
        "Replacement cost",
        OptionKind.NUMBER,
        "Of one replacement, with the new machine's own repairs under warranty.",
        above=0,
        maximum=1e15,
        blank="needed",
    )
    repair_cost: float | None = option(
        None,
        "Repair cost",
        OptionKind.NUMBER,
        "Of one repair. Left empty, it is the mean cost of the log's failures.",
        minimum=1e-9,
        maximum=1e15,
        blank=_FROM_LOG,
    )
    warranty: float | None = option(
        None,
        "Warranty",
        OptionKind.NUMBER,
        "How long you pay for repairs. Left empty, the longest age in the log.",
        unit=TIME_UNIT,
        above=0,
        blank=_FROM_LOG,
    )
    alpha: float = option(
        0.05,
        "Wrongly replaced (α)",
        OptionKind.NUMBER,
        "The share of sound machines that the rule may replace: 0.05 is 5%.",
        minimum=1e-9,
        maximum=0.5,
    )
    lambda_0: float | None = option(
        None,
        "λ of sound machines",
        OptionKind.NUMBER,
        "A sound machine has λ·t^β failures by age t.",
        above=0,
        blank=_FROM_LOG,
        advanced=True,
    )
    lambda_a: float | None = option(
        None,
        "λ of lemons",
        OptionKind.NUMBER,
        "A lemon has λ·t^β failures by age t.",
        above=0,
        blank=_FROM_LOG,
        advanced=True,
    )
    beta: float | None = option(
        None,
        "Shape β",
        OptionKind.NUMBER,
        "The same for both groups: 1 is a constant rate.",
        minimum=0.01,
        maximum=100,
        blank=_FROM_LOG,
        advanced=True,
    )
    omega: float | None = option(
        None,
        "Share of lemons ω",
        OptionKind.NUMBER,
        "0.05 means that one machine in 20 is a lemon.",
        above=0,
        below=1,
        blank=_FROM_LOG,
        advanced=True,
    )
