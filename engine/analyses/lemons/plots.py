"""The plots of the lemons analysis."""

from collections.abc import Callable

import numpy as np
from scipy import special

from engine.analyses.lemons.bootstrap import PARAMETERS, MixtureBootstrap
from engine.analyses.lemons.fitting import FleetVerdict, LemonFit
from engine.analyses.shared.estimates import confidence_level_text
from engine.arrays import Floats
from engine.log.scope import Noun
from engine.models.lemons import exploratory
from engine.report.drill_down import Topic
from engine.report.plots import Axis, AxisScale, Bar, Chart, Plot, Ranking, ReferenceLine, Series, SeriesStyle
from engine.text import phrases

_MOST_BARS = 12
_HISTOGRAM_BINS = 40
_HISTOGRAM_TAIL = 0.002  # left off at each end, so that a stray resample does not flatten the rest


def lemon_plots(
    fit: LemonFit, bootstrap: MixtureBootstrap, confidence: float, *, hide_probabilities: bool
) -> list[Chart]:
    """Return the plots, with the one that best shows the verdict first.

    Set `hide_probabilities` where the headline compares each asset with those of its kind. The lemon probabilities
    compare it with all assets, and could contradict that headline.
    """
    plots: list[Chart] = [_rate_ranking(fit, confidence)]
    if fit.has_two_groups and not hide_probabilities:
        may_have_lemons = fit.lemons_are_minority and fit.verdict not in (FleetVerdict.ALIKE, FleetVerdict.SPREAD)
        plots.insert(0 if may_have_lemons else 1, _probability_ranking(fit))
    plots += _normal_plots(fit)
    plots += _shape_rankings(fit, confidence)
    plots.append(_likelihood_ratio_histogram(fit, bootstrap))
    plots += _estimate_histograms(fit, bootstrap)
    return plots


def _machine_bars(
    fit: LemonFit, values: Floats, format_value: Callable[[float], str], intervals: tuple[Floats, Floats] | None = None
) -> tuple[Bar, ...]:
    """Return a bar for each of the likeliest lemons that has a value. `intervals` are the lower and upper limits."""
    bars = []
    for machine in fit.ranking[:_MOST_BARS]:
        value = values[machine]
        if not np.isfinite(value):
            continue
        interval = None
        if intervals:
            lower, upper = intervals
            interval = (float(lower[machine]), float(upper[machine]))
        topic = Topic(Noun.ASSET, fit.names[machine])
        bars.append(Bar(topic.name, float(value), format_value(value), 0, topic.scope, topic, interval))
    return tuple(bars)


def _selection_note(fit: LemonFit) -> str:
    """Return a sentence to append to a note if some machines have no bar, or else an empty string."""
    if len(fit.names) <= _MOST_BARS:
        return ""
    return f" These are the {_MOST_BARS} likeliest lemons of {len(fit.names):,}."


def _probability_ranking(fit: LemonFit) -> Ranking:
    bars = _machine_bars(fit, fit.mixture.lemon_probability, lambda share: phrases.percent(round(share, 3)))
    note = (
        "The chance that each machine belongs to the worse group, if there are two groups. "
        f"Above {phrases.percent(fit.threshold)} it counts as a lemon."
    )
    return Ranking("Lemon probability", "Probability", bars, note + _selection_note(fit))


def _rate_ranking(fit: LemonFit, confidence: float) -> Ranking:
    intervals = exploratory.relative_rate_intervals(fit.histories, fit.expected, confidence, fit.variance_inflation)
    bars = _machine_bars(fit, fit.relative_rates, lambda ratio: f"× {phrases.number(ratio, 2)}", intervals)
    note = f"With {confidence_level_text(confidence)} bounds, some of which miss the fleet's line by chance."
    return Ranking("Rate against the fleet", "Failures ÷ expected", bars, note + _selection_note(fit), reference=1.0)


def _shape_rankings(fit: LemonFit, confidence: float) -> list[Ranking]:
    """Return the chart of each machine's β, or no chart if none of the machines in view has one."""
    shapes = exploratory.machine_shapes(fit.histories)
    intervals = shapes.confidence_interval(confidence, fit.variance_inflation)
    bars = _machine_bars(fit, shapes.beta, lambda beta: f"β = {phrases.number(beta, 2)}", intervals)
    if not bars:
        return []
    note = "The mixture assumes one β for all machines, so most bounds should cross the fleet's line."
    return [Ranking("Shape by machine", "β", bars, note, reference=fit.pooled.slope)]


def _normal_plots(fit: LemonFit) -> list[Plot]:
    """Return the normal plots of the counts with and without the suspects, like the paper's Figures 2a and 2b."""
    note = "Lemons lift off the line at the right. A steeper line is a spread of rates, or bunched failures."
    plots = [_normal_plot("Normal plot of counts", fit.histories.failures_per_system, fit.expected, note)]
    without_suspects = fit.counts_without_suspects()
    if without_suspects:
        counts, expected = without_suspects
        note = (
            f"Refitted without the {phrases.counted(len(fit.suspects), 'machine')} above the lemon threshold. "
            "Points along the line mean that the rest are alike."
        )
        plots.append(_normal_plot("Normal plot without the lemons", counts, expected, note))
    return plots


def _normal_plot(title: str, counts: Floats, expected: Floats, note: str) -> Plot:
    z = np.sort(exploratory.standardised_counts(counts, expected))
    quantiles = special.ndtri((np.arange(len(z)) + 0.5) / len(z))
    ends = quantiles[[0, -1]]
    diagonal = Series("Equal machines", ends, ends, SeriesStyle.DASHED, 1)
    points = Series("Machines", quantiles, z, SeriesStyle.POINTS)
    return Plot(title, Axis("Normal quantile"), Axis("Standardised count Z"), (diagonal, points), note)


def _likelihood_ratio_histogram(fit: LemonFit, bootstrap: MixtureBootstrap) -> Plot:
    note = "X² in simulated fleets of equal machines with Poisson failures. Two groups would put this log far right."
    observed = ReferenceLine("This log", fit.mixture.likelihood_ratio)
    return _histogram("Test for two groups", Axis("Likelihood ratio X²"), bootstrap.null_ratios, observed, note)


def _estimate_histograms(fit: LemonFit, bootstrap: MixtureBootstrap) -> list[Plot]:
    """Return a histogram of each parameter over the resamples. A rate or shape that reaches 0 gets none."""
    if bootstrap.resamples is None:
        return []
    note = "The estimate when machines are drawn again, with replacement."
    plots = []
    for parameter, values, estimate in zip(PARAMETERS, bootstrap.resamples.T, fit.mixture.estimates, strict=True):
        if parameter.key == "omega" or values.min() > 0:
            is_rate = parameter.key in ("lambda_0", "lambda_a")
            axis = Axis(parameter.label, AxisScale.LOG if is_rate else AxisScale.LINEAR)
            marker = ReferenceLine("Estimate", estimate)
            plots.append(_histogram(f"Bootstrap of {parameter.symbol}", axis, values, marker, note))
    return plots


def _histogram(title: str, axis: Axis, values: Floats, marker: ReferenceLine, note: str) -> Plot:
    """Return a histogram of simulated values. Its bins have equal widths on the scale of the axis."""
    is_logarithmic = axis.scale is AxisScale.LOG
    positions = np.log(values) if is_logarithmic else values
    low, high = np.quantile(positions, [_HISTOGRAM_TAIL, 1 - _HISTOGRAM_TAIL])
    counts, edges = np.histogram(positions, _HISTOGRAM_BINS, (low, max(high, low + 1e-6)))
    # The outline starts and ends at a height of 0.
    x = np.append(edges[0], edges)
    outline = Series("", np.exp(x) if is_logarithmic else x, np.pad(counts, 1), SeriesStyle.STEPS)
    return Plot(title, axis, Axis("Simulations"), (outline, marker), note)
