"""The options of this question."""

from dataclasses import dataclass

from engine.options import TIME_UNIT, OptionKind, confidence_option, option, replicates_option, seed_option

_LIKELIHOODS = {
    "auto": "By what the log has",
    "exact": "Exact, by socket",
    "poisson": "Poisson",
    "first-failure": "First failures",
}
_TYPED_HELP = "Type all three, with the sockets, to use them in place of a log."


@dataclass(frozen=True)
class Options:
    """The options of the burn-in analysis."""

    sockets: int | None = option(
        None, "Sockets", OptionKind.INTEGER, "How many parts one system has.", minimum=1, blank="unknown"
    )
    screen: float = option(0.9, "Share to screen out", OptionKind.NUMBER, "Of the early failures.", above=0, below=1)
    target_rate: float | None = option(
        None, "Target failure rate", OptionKind.NUMBER, "Failures per system per unit of time.", above=0
    )
    lambda_0: float | None = option(
        None, "Standard rate λ₀", OptionKind.NUMBER, _TYPED_HELP, above=0, blank="fitted", advanced=True
    )
    lambda_1: float | None = option(
        None, "Weak rate λ₁", OptionKind.NUMBER, _TYPED_HELP, above=0, blank="fitted", advanced=True
    )
    weak_share: float | None = option(
        None, "Weak share 1 − π", OptionKind.NUMBER, _TYPED_HELP, above=0, below=1, blank="fitted", advanced=True
    )
    likelihood: str = option(
        "auto",
        "Likelihood",
        OptionKind.CHOICE,
        "Exact needs the socket of each failure.",
        choices=_LIKELIHOODS,
        advanced=True,
    )
    strata: tuple[tuple[str, str], ...] = option(
        (), "Sockets by part type", OptionKind.PER_MODE, "Each mode is then a part type, fitted apart.", advanced=True
    )
    dead_within: float = option(
        0.0,
        "Dead on arrival within",
        OptionKind.NUMBER,
        "Failures this early are reported, and not fitted.",
        unit=TIME_UNIT,
        minimum=0,
        advanced=True,
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(999)
    seed: int = seed_option()
