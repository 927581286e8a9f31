"""What survivors alone can show, given a Weibull shape: a life that the parts at least have."""

import numpy as np

from engine.analyses.common import level
from engine.analyses.life.figures import Figures, with_sides
from engine.analyses.life.fitting import weibull_system
from engine.analyses.life.lives import censored_ages
from engine.errors import UnsuitableError
from engine.log.event_log import EventLog
from engine.models.inference.intervals import bounded_exp
from engine.models.life.families import Family
from engine.models.life.marginal import least_log_scale, log_exposure
from engine.models.life.sample import Sample
from engine.models.life.system import System
from engine.report import phrases
from engine.report.plots import Axis, Marker, Plot, Scale, Series
from engine.report.report import Column, Finding, Format, Report, Table
from engine.report.tile import Tile

_LABELS = {"b1": "One in a hundred fails by", "b10": "A tenth fail by", "b50": "Half fail by", "mttf": "Mean life"}


def least_life(log: EventLog, shape: float | None, confidence: float, flag: str) -> System:
    """The shortest Weibull life under which all these units could well have survived."""
    if not shape:
        raise UnsuitableError(
            "There is no failure to fit a life to. With an assumed Weibull shape, such as 2 for wear-out, the "
            f"survivors still show how long the parts last at least (--{flag})."
        )
    survivors = Sample(np.empty(0), np.empty(0), *censored_ages(log))
    scale = least_log_scale(log_exposure(survivors, shape), 0, shape, confidence)
    return weibull_system(np.array([scale, -np.log(shape)]))


def survivors_report(
    log: EventLog, shape: float | None, ages: tuple[float, ...], horizon: float | None, confidence: float
) -> Report:
    system, clock, oldest = least_life(log, shape, confidence, "shape"), log.clock, float(log.windows.end.max())
    logs = np.append(system.log_quantile([0.01, 0.1, 0.5]), system.log_mttf())
    lives, eta = dict(zip(_LABELS, bounded_exp(logs), strict=True)), float(bounded_exp(system.parameters[0]))
    horizon, ends = horizon or float(f"{oldest / 4:.2g}"), np.maximum(log.windows.end, 1e-300)
    now, then = system.cumulative_hazard(np.log([ends, ends + horizon]))
    coming = float(log.weights @ -np.expm1(now - then))
    figures: Figures = {
        "pooled.distribution": Family.WEIBULL.value,
        "pooled.beta": shape or 0,
        "forecast.at_most": coming,
    }
    for key, value in (
        *((f"series.{key}.lower", own) for key, own in lives.items()),
        ("pooled.eta.lower", eta),
        ("pooled.eta.at_least", eta),
    ):
        figures |= with_sides(key, [value])

    sure, units = f"{level(confidence)} confidence", phrases.counted(log.unit_count, "unit")
    verdict = f"With no failure among {units}, nine in ten last at least {clock.duration(lives['b10'])}, with {sure}."
    findings = [
        Finding(
            f"{verdict} They may last far longer: run them on to show it.",
            headline=verdict,
            link="replacement" * ((shape or 0) > 1),
        ),
        Finding(
            f"At that shortest life, expect {phrases.number(coming, 2)} to fail within a further "
            f"{clock.duration(horizon)}."
        ),
    ]
    warning = f"The shape β = {shape:g} is assumed, and all of this rests on it. Try a higher and a lower one."
    at, age = np.sort(ages) if ages else np.linspace(0, oldest, 6)[1:], f"Age ({clock.unit})"
    tables = [
        Table(
            "Life",
            (Column("Life", Format.TEXT), Column(f"At least ({clock.unit})")),
            [("η", eta), *((key.upper(), own) for key, own in lives.items())],
            f"One-sided, with {sure}.",
        ),
        Table(
            "Life, by age",
            (Column(age), Column("Reliability, at least", Format.PERCENT)),
            zip(at, np.exp(-system.cumulative_hazard(np.log(at))).round(6), strict=True),
        ),
    ]
    x = np.linspace(0, 2 * oldest, 101)[1:]
    label = f"At least. Weibull: β = {shape:g}, η = {clock.duration(eta)}"
    layers = (Series(label, x, np.exp(-system.cumulative_hazard(np.log(x)))), Marker("Oldest unit", oldest))
    plot = Plot(
        "Reliability",
        Axis(age),
        Axis("Still working", Scale.PERCENT),
        layers,
        f"The truth lies above the line, with {sure}.",
    )
    tiles = [Tile(_LABELS[key], clock.duration(lives[key]), "or later") for key in ("b10", "b50")]
    return Report(findings, [warning], figures, [plot], tables, tiles)
