"""The plots of the lemons analysis."""

from collections.abc import Callable

import numpy as np
from scipy import special

from engine.analyses.common import level
from engine.analyses.lemons.fitting import Lemons, Verdict
from engine.analyses.lemons.simulations import PARAMETERS, Simulations
from engine.arrays import Floats
from engine.models.lemons import exploring
from engine.report import phrases
from engine.report.leads import Noun, Topic
from engine.report.plots import Axis, Bar, Chart, Marker, Plot, Ranking, Scale, Series, Style

Bounds = tuple[Floats, Floats]
_MOST_MACHINES = 12
_BINS = 40


def lemon_plots(lemons: Lemons, simulations: Simulations, confidence: float, *, is_by_kind: bool) -> list[Chart]:
    """Where the verdict compares assets with their own kind, probabilities over all of them would contradict it."""
    plots: list[Chart] = [_rates(lemons, confidence)]
    if lemons.has_groups and not is_by_kind:
        # Probabilities lead only where there may be lemons to find.
        leads = lemons.is_minority and lemons.verdict not in (Verdict.ALIKE, Verdict.SPREAD)
        plots.insert(0 if leads else 1, _probabilities(lemons))
    plots += [*_normal_plots(lemons), *_shapes(lemons, confidence)]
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


def _bars(
    lemons: Lemons, values: Floats, show: Callable[[float], str], bounds: Bounds | None = None
) -> tuple[Bar, ...]:
    def bar(index: int) -> Bar:
        topic = Topic(Noun.ASSET, lemons.names[index])
        own = bounds and (float(bounds[0][index]), float(bounds[1][index]))
        return Bar(topic.name, float(values[index]), show(values[index]), 0, topic.scope, topic, own)

    return tuple(bar(index) for index in lemons.ranking[:_MOST_MACHINES] if np.isfinite(values[index]))


def _of_how_many(lemons: Lemons) -> str:
    return f" These are the {_MOST_MACHINES} likeliest lemons of {len(lemons.names):,}." * (
        len(lemons.names) > _MOST_MACHINES
    )


def _probabilities(lemons: Lemons) -> Ranking:
    note = "The chance that each machine belongs to the worse group, if there are two groups."
    note += f" Above {phrases.percent(lemons.threshold)} it counts as a lemon."
    bars = _bars(lemons, lemons.mixture.probability, lambda share: phrases.percent(round(share, 3)))
    return Ranking("Lemon probability", "Probability", bars, note + _of_how_many(lemons))


def _rates(lemons: Lemons, confidence: float) -> Ranking:
    bounds = exploring.relative_rate_bounds(lemons.histories, lemons.expected, confidence, lemons.widening)
    bars = _bars(
        lemons, lemons.histories.counts / lemons.expected, lambda ratio: f"× {phrases.number(ratio, 2)}", bounds
    )
    note = f"With {level(confidence)} bounds, some of which miss the fleet's line by chance."
    return Ranking("Rate against the fleet", "Failures ÷ expected", bars, note + _of_how_many(lemons), reference=1.0)


def _shapes(lemons: Lemons, confidence: float) -> list[Ranking]:
    shapes = exploring.machine_shapes(lemons.histories)
    bars = _bars(
        lemons, shapes.beta, lambda beta: f"β = {phrases.number(beta, 2)}", shapes.bounds(confidence, lemons.widening)
    )
    note = "The mixture assumes one β for all machines, so most bounds should cross the fleet's line."
    return [Ranking("Shape by machine", "β", bars, note, reference=lemons.pooled.slope)] if bars else []


def _normal_plots(lemons: Lemons) -> list[Plot]:
    """Figures 2a and 2b."""
    note = "Lemons lift off the line at the right. A steeper line is a spread of rates, or bunched failures."
    plots = [_normal_plot("Normal plot of counts", lemons.histories.counts, lemons.expected, note)]
    if sound := lemons.sound_machines():
        note = (
            f"Refitted without the {phrases.counted(len(lemons.suspects), 'machine')} above the lemon threshold. "
            "Points along the line mean that the rest are alike."
        )
        plots.append(_normal_plot("Normal plot without the lemons", *sound, note))
    return plots


def _normal_plot(title: str, counts: Floats, expected: Floats, note: str) -> Plot:
    z = np.sort(exploring.standardised_counts(counts, expected))
    quantiles = special.ndtri((np.arange(len(z)) + 0.5) / len(z))
    ends = quantiles[[0, -1]]
    layers = Series("Equal machines", ends, ends, Style.DASHED, 1), Series("Machines", quantiles, z, Style.POINTS)
    return Plot(title, Axis("Normal quantile"), Axis("Standardised count Z"), layers, note)


def _histogram(title: str, label: str, values: Floats, markers: list[Marker], note: str, log: bool = False) -> Plot:
    """The far tails are left off, so that a stray resample does not flatten the rest."""
    placed = np.log(values) if log else values
    low, high = np.quantile(placed, [0.002, 0.998])
    counts, edges = np.histogram(placed, _BINS, (low, max(high, low + 1e-6)))
    x = np.append(edges[0], edges)
    outline = Series("", np.exp(x) if log else x, np.pad(counts, 1), Style.STEPS)
    return Plot(title, Axis(label, Scale.LOG if log else Scale.LINEAR), Axis("Simulations"), (outline, *markers), note)
