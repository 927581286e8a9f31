"""The plots of the lemons analysis."""

import numpy as np
from scipy import special

from engine.analyses.common import level
from engine.analyses.lemons.fitting import Lemons, Verdict
from engine.analyses.lemons.simulations import PARAMETERS, Simulations
from engine.arrays import Floats
from engine.models.lemons import exploring
from engine.report.plots import Axis, Band, Layer, Marker, Plot, Scale, Series, Style

_MOST_MACHINES = 25
_BINS = 40


def lemon_plots(lemons: Lemons, simulations: Simulations, confidence: float) -> list[Plot]:
    plots = [_rates(lemons, confidence)]
    if lemons.mixture.statistic > 0 and lemons.has_worse_few:
        # Probabilities lead only where there may be lemons to find.
        leads = lemons.is_minority and lemons.verdict not in (Verdict.ALIKE, Verdict.SPREAD)
        plots.insert(0 if leads else 1, _probabilities(lemons))
    plots += [_normal_plot(lemons), *_shapes(lemons, confidence)]
    note = "X² in simulated fleets of equal machines with Poisson failures. Two groups would put this log far right."
    observed = Marker("This log", lemons.mixture.statistic)
    plots.append(_histogram("Test for two groups", "Likelihood ratio X²", simulations.statistics, [observed], note))
    if simulations.estimates is not None:
        columns = PARAMETERS.values(), simulations.estimates.T, lemons.mixture.estimates
        for label, values, estimate in zip(*columns, strict=True):
            symbol, note = label.split(",")[0], "The estimate when machines are drawn again, with replacement."
            if symbol == "ω" or values.min() > 0:
                markers = [Marker("Estimate", estimate)]
                plots.append(_histogram(f"Bootstrap of {symbol}", label, values, markers, note, symbol[0] == "λ"))
    return plots


def _machine_axis(lemons: Lemons) -> Axis:
    label = "Machine" if len(lemons.names) <= _MOST_MACHINES else f"The {_MOST_MACHINES} likeliest lemons"
    return Axis(label, Scale.CATEGORY, tuple(lemons.names[index] for index in lemons.ranking[:_MOST_MACHINES]))


def _probabilities(lemons: Lemons) -> Plot:
    probability = lemons.mixture.probability[lemons.ranking[:_MOST_MACHINES]]
    layers = (
        Series("", np.arange(len(probability)), probability, Style.BARS),
        Marker("Threshold", lemons.threshold, horizontal=True),
    )
    note = "The chance that each machine belongs to the worse group, if there are two groups."
    return Plot("Lemon probability", _machine_axis(lemons), Axis("Probability", Scale.PERCENT), layers, note)


def _with_whiskers(lemons: Lemons, value: Floats, bounds: tuple[Floats, Floats], confidence: float) -> list[Layer]:
    shown = lemons.ranking[:_MOST_MACHINES]
    x = np.arange(len(shown))
    return [
        Band(f"{level(confidence)} bounds", x, bounds[0][shown], bounds[1][shown]),
        Series("", x, value[shown], Style.POINTS),
    ]


def _rates(lemons: Lemons, confidence: float) -> Plot:
    bounds = exploring.relative_rate_bounds(lemons.histories, lemons.expected, confidence, lemons.widening)
    layers = _with_whiskers(lemons, lemons.histories.counts / lemons.expected, bounds, confidence)
    return Plot(
        "Rate against the fleet",
        _machine_axis(lemons),
        Axis("Failures ÷ expected"),
        (*layers, Marker("Fleet", 1.0, horizontal=True)),
        "Some bounds miss the fleet's line by chance.",
    )


def _shapes(lemons: Lemons, confidence: float) -> list[Plot]:
    shapes = exploring.machine_shapes(lemons.histories)
    if np.isnan(shapes.beta[lemons.ranking[:_MOST_MACHINES]]).all():
        return []
    pooled = Marker("Fleet", lemons.pooled.slope, horizontal=True)
    layers = (*_with_whiskers(lemons, shapes.beta, shapes.bounds(confidence, lemons.widening), confidence), pooled)
    note = "The mixture assumes one β for all machines, so most bounds should cross the fleet's line."
    return [Plot("Shape by machine", _machine_axis(lemons), Axis("β", Scale.LOG), layers, note)]


def _normal_plot(lemons: Lemons) -> Plot:
    z = np.sort(exploring.standardised_counts(lemons.histories.counts, lemons.expected))
    quantiles = special.ndtri((np.arange(len(z)) + 0.5) / len(z))
    ends = quantiles[[0, -1]]
    return Plot(
        "Normal plot of counts",
        Axis("Normal quantile"),
        Axis("Standardised count Z"),
        (Series("Equal machines", ends, ends, Style.DASHED, 1), Series("Machines", quantiles, z, Style.POINTS)),
        "Lemons lift off the line at the right. A steeper line is a spread of rates, or bunched failures.",
    )


def _histogram(title: str, label: str, values: Floats, markers: list[Marker], note: str, log: bool = False) -> Plot:
    """The far tails are left off, so that a stray resample does not flatten the rest."""
    placed = np.log(values) if log else values
    low, high = np.quantile(placed, [0.002, 0.998])
    counts, edges = np.histogram(placed, _BINS, (low, max(high, low + 1e-6)))
    x = np.append(edges[0], edges)
    outline = Series("", np.exp(x) if log else x, np.pad(counts, 1), Style.STEPS)
    return Plot(title, Axis(label, Scale.LOG if log else Scale.LINEAR), Axis("Simulations"), (outline, *markers), note)
