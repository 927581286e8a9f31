"""Each mode's fit: its estimates in numbers and in words, its rivals, and its plots."""

from contextlib import suppress

import numpy as np

from engine.analyses.common import bound_columns
from engine.analyses.profile.fitting import Mode
from engine.arrays import Floats
from engine.errors import FitError
from engine.log.clock import Clock
from engine.models.inference.intervals import bounded_exp
from engine.models.life.families import Family
from engine.models.trend_renewal.process import LOG_BETA, LOG_SIGMA
from engine.progress import Progress
from engine.report.plots import Axis, Layer, Marker, Plot, Scale, Series, Style
from engine.report.report import MODE, Column, Format, Table

MOST_PLOTTED = 8
_NAMES = {"eta": "η", "beta": "β", "sigma": "σ"}
# The σ at which gaps vary as much as Poisson ones.
_RANDOM_SIGMA = {Family.WEIBULL: 1.0, Family.LOGNORMAL: np.pi / np.sqrt(6)}
_LIKELIHOOD_BELOW = 100


def parameter_bounds(mode: Mode, method: str, confidence: float, progress: Progress) -> Floats:
    """In a fleet, `auto` also covers the β and σ that hold if the assets' rates differ."""
    process = mode.process
    if method == "likelihood" or (method == "auto" and process.gaps.complete < _LIKELIHOOD_BELOW):
        bounds = process.likelihood_bounds(confidence, progress)
    else:
        bounds = process.wald_bounds(confidence)
    if method == "auto" and process.gaps.systems > 1:
        with suppress(FitError):
            both = np.hstack([bounds, process.at_own_paces(progress).wald_bounds(confidence)])[LOG_BETA:]
            bounds[LOG_BETA:] = np.column_stack([both.min(axis=1), both.max(axis=1)])
    return bounded_exp(bounds)


def meanings(mode: Mode, bounds: Floats) -> tuple[str, str, str]:
    def reading(index: int, neutral: float, words: tuple[str, str, str]) -> str:
        if index in mode.process.fixed:
            return "not fitted"
        return words[0] if bounds[index, 0] > neutral else words[1] if bounds[index, 1] < neutral else words[2]

    return (
        "sets the rate: smaller is more frequent",
        reading(LOG_BETA, 1, ("getting worse", "getting better", "no clear trend")),
        reading(
            LOG_SIGMA,
            _RANDOM_SIGMA[mode.process.family],
            ("comes in bunches", "comes at regular intervals", "no clear bunching"),
        ),
    )


def estimates(modes: list[Mode], bounds: list[Floats], confidence: float) -> tuple[dict[str, float | str], Table]:
    figures: dict[str, float | str] = {"loglik": sum(mode.process.maximum.loglik for mode in modes)}
    rows = []
    for mode, own in zip(modes, bounds, strict=True):
        logs, errors = mode.process.estimates()
        figures |= {
            f"{mode.name}.renewal": mode.process.family.value,
            f"{mode.name}.loglik": mode.process.maximum.loglik,
        }
        for index in (LOG_BETA, LOG_SIGMA, 0):
            if index not in mode.process.fixed:
                name, value = list(_NAMES)[index], float(bounded_exp(logs[index]))
                key, values = f"{mode.name}.{name}", (value, value * errors[index], *own[index])
                figures |= dict(zip((key, f"{key}.se", f"{key}.lower", f"{key}.upper"), values, strict=True))
                rows.append((mode.name, _NAMES[name], *values, meanings(mode, own)[index]))
    columns = (MODE, Column("", Format.TEXT), Column("Estimate"), Column("Standard error"))
    note = "One σ serves all assets, so differences between their rates raise its estimate." * (
        modes[0].histories.systems > 1
    )
    return figures, Table(
        "Estimates", (*columns, *bound_columns(confidence), Column("Meaning", Format.TEXT)), rows, note
    )


def comparison(modes: list[Mode]) -> Table:
    columns = (
        MODE,
        Column("Model", Format.TEXT),
        Column("Log-likelihood"),
        Column("AIC"),
        Column("Used", Format.TEXT),
    )
    rows = [
        (mode.name, label, own.maximum.loglik, own.aic, own is mode.process)
        for mode in modes
        for label, own in mode.models.items()
    ]
    return Table(
        "Models compared", columns, rows, "Lower AIC is better. The special cases have a Weibull renewal distribution."
    )


def cumulative_plots(
    modes: list[Mode], times: Floats, expected: Floats, clock: Clock, markers: list[Marker]
) -> list[Plot]:
    def pair(label: str, own: list[Mode], fitted: Floats, colour: str | int) -> list[Layer]:
        observed = np.sort(np.concatenate([mode.histories.time for mode in own]))
        steps = Series("", clock.position(observed), np.arange(len(observed)) + 1, Style.STEPS, colour)
        return [steps, Series(label, clock.position(times), fitted, Style.DASHED, colour)]

    note, axes = "Steps are observed, and dashed lines fitted.", (clock.axis(), Axis("Failures"))
    each = [
        layer
        for mode, own in zip(modes[:MOST_PLOTTED], expected, strict=False)
        for layer in pair(mode.name, [mode], own, mode.name)
    ]
    by_mode = [Plot("Cumulative failures by mode", *axes, (*each, *markers), note)] if len(modes) > 1 else []
    return [
        *by_mode,
        Plot("Cumulative failures in total", *axes, tuple(pair("Fitted", modes, expected.sum(axis=0), 0)), note),
    ]


def probability_plot(modes: list[Mode]) -> Plot:
    layers: list[Layer] = []
    for mode in modes[:4]:
        gaps, family, sigma = (
            mode.process.transformed_gaps(),
            mode.process.family,
            np.exp(mode.process.maximum.parameters[LOG_SIGMA]),
        )
        z = np.geomspace(max(gaps.ages[0], 1e-12), max(gaps.ages[-1], 1e-11), 60)
        fitted = -np.expm1(-family.cumulative_hazard((np.log(z) - family.unit_mean_location(sigma)[0]) / sigma))
        visible = (fitted > gaps.plotting_positions[0] / 10) & (fitted < 0.9999)
        layers += [
            Series(mode.name, gaps.ages, gaps.plotting_positions, Style.POINTS, mode.name),
            Series("", z[visible], fitted[visible], colour=mode.name),
        ]
    paper = Scale.WEIBULL if modes[0].process.family is Family.WEIBULL else Scale.NORMAL
    note = "Points near their line support the renewal distribution." + " These are the four commonest modes." * (
        len(modes) > 4
    )
    return Plot(
        "Probability plot of the gaps",
        Axis("Gap on the trend's clock", Scale.LOG),
        Axis("Share of gaps", paper),
        tuple(layers),
        note,
    )
