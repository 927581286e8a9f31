"""The options, and the policy that they and the log define together."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.lemons.fitting import Lemons, fit_lemons
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.decisions.warranty import Policy
from engine.options import TIME_UNIT, Kind, option
from engine.progress import Progress
from engine.report import phrases

_FROM_LOG = "from the log"
_LOG_OF_MOST_FAILURES = 35.0


@dataclass(frozen=True)
class Options:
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


def make_policy(
    log: EventLog | None, options: Options, warnings: list[str], progress: Progress
) -> tuple[Policy, Lemons | None]:
    """What is typed wins over the log. The fit is None if nothing was taken from it."""
    repair_cost = options.repair_cost or _mean_repair_cost(log)
    length = options.warranty or (float(log.windows.end.max()) if log else None)
    typed = [options.lambda_0, options.lambda_a, options.beta, options.omega]
    if not (options.replacement_cost and repair_cost and length) or (log is None and None in typed):
        needed = {"the replacement cost": options.replacement_cost, "the repair cost": repair_cost}
        missing = [name for name, value in (needed | {"the warranty length": length}).items() if not value]
        if log is None and None in typed:
            missing.append("a failure log (or the two λ values, β and ω, typed under Advanced)")
        raise UnsuitableError(f"The warranty rule needs {phrases.listing(missing)}.")

    lemons, values = None, np.array(typed, dtype=float)
    if log is not None and None in typed:
        if 0 < typed[:3].count(None) < 3:
            raise InputError(
                "λ has a meaning only with its β. Type the two λ values and β, or leave all three to the log."
            )
        lemons = fit_lemons(log, warnings, progress)
        if lemons.mixture.statistic == 0:
            raise UnsuitableError(
                "This log shows no worse group of machines, so a rule has nothing to catch. To try one out, type the "
                "two λ values, β and ω under Advanced."
            )
        values = np.where(np.isnan(values), lemons.mixture.estimates, values)
        if not 1e-300 < values[0] < 1e300:
            raise FitError("The fitted trend is too steep to base a rule on: the failures crowd into a short stretch.")
    sound, lemon, beta, omega = values.tolist()
    if lemon <= sound:
        raise InputError("The λ of lemons must be above the λ of sound machines.")
    log_failures = np.log(np.maximum([sound, lemon], 1e-320)) + beta * np.log(length)
    if log_failures[1] > _LOG_OF_MOST_FAILURES or log_failures[0] < -100:
        raise InputError("λ, β and the warranty length give no believable number of failures. Check their units.")
    sound, lemon = np.exp(log_failures).tolist()
    return Policy(sound, lemon, beta, omega, length, repair_cost, options.replacement_cost, options.alpha), lemons


def _mean_repair_cost(log: EventLog | None) -> float | None:
    if log is None or not (recorded := np.isfinite(log.failures.cost)).any():
        return None
    mean = float(log.failures.cost[recorded].sum() / log.failures.count[recorded].sum())
    return mean if mean > 0 else None
