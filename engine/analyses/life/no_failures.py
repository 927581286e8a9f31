"""The report for a life table without any failure. With an assumed Weibull shape, the survivors give a least life."""

import numpy as np

from engine.analyses.life.fitting.estimates import default_table_ages
from engine.analyses.life.fitting.what_if import default_horizon
from engine.analyses.life.from_log.lives import censored_ages_and_weights
from engine.analyses.life.page.figures import NamedFigures, estimate_figures
from engine.analyses.shared.estimates import confidence_level_text
from engine.arrays import Floats
from engine.errors import UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.inference.intervals import capped_exp
from engine.models.life.families import DistributionFamily
from engine.models.life.fitting.marginal import log_exposure, weibayes_log_scale
from engine.models.life.sample import LifeSample
from engine.models.life.system import SeriesSystem, weibull_system
from engine.report.plots import Axis, AxisScale, Plot, ReferenceLine, Series
from engine.report.report import CellFormat, Finding, Report, Table, TableColumn
from engine.report.tile import Tile
from engine.text import phrases


def shortest_plausible_life(log: EventLog, shape: float | None, confidence: float, shape_flag: str) -> SeriesSystem:
    """Return the shortest Weibull life under which all these units could well have survived (Weibayes).

    Without a shape there is no answer. The error then names `shape_flag`, the option that gives one.
    """
    if not shape:
        raise UnsuitableError(
            "There is no failure to fit a life to. With an assumed Weibull shape, such as 2 for wear-out, the "
            f"survivors still show how long the parts last at least (--{shape_flag})."
        )
    survivors = LifeSample(np.empty(0), np.empty(0), *censored_ages_and_weights(log))
    log_scale = weibayes_log_scale(log_exposure(survivors, shape), 0, shape, confidence)
    return weibull_system(np.array([log_scale, -np.log(shape)]))


def no_failures_report(
    log: EventLog, shape: float | None, ages: tuple[float, ...], horizon: float | None, confidence: float
) -> Report:
    """Return the report, in which every life is a one-sided lower confidence limit."""
    system = shortest_plausible_life(log, shape, confidence, "shape")
    assert shape
    clock = log.clock
    oldest_age = float(log.windows.end.max())
    eta = float(capped_exp(system.parameters[0]))
    log_lives = np.append(system.log_quantile([0.01, 0.1, 0.5]), system.log_mttf())
    lives = dict(zip(("b1", "b10", "b50", "mttf"), capped_exp(log_lives), strict=True))
    horizon = horizon or default_horizon(oldest_age)
    expected = _expected_failures(log, system, horizon)

    with_confidence = f"with {confidence_level_text(confidence)} confidence"
    verdict = (
        f"With no failure among {phrases.counted(log.unit_count, 'unit')}, nine in ten last at least "
        f"{clock.duration(lives['b10'])}, {with_confidence}."
    )
    advice = "They may last far longer: run them on to show it."
    forecast = (
        f"At that shortest life, expect {phrases.number(expected, 2)} to fail within a further "
        f"{clock.duration(horizon)}."
    )
    table_ages = np.sort(ages) if ages else default_table_ages(oldest_age)
    return Report(
        findings=[
            Finding(f"{verdict} {advice}", headline=verdict, link="replacement" if shape > 1 else ""),
            Finding(forecast),
        ],
        warnings=[f"The shape β = {shape:g} is assumed, and all of this rests on it. Try a higher and a lower one."],
        figures=_named_figures(shape, eta, lives, expected),
        plots=[_reliability_plot(system, shape, eta, oldest_age, clock, with_confidence)],
        tables=[_life_table(eta, lives, clock, with_confidence), _table_by_age(system, table_ages, clock)],
        tiles=[
            Tile("A tenth fail by", clock.duration(lives["b10"]), "or later"),
            Tile("Half fail by", clock.duration(lives["b50"]), "or later"),
        ],
    )


def _expected_failures(log: EventLog, system: SeriesSystem, horizon: float) -> float:
    """Return how many of the units are expected to fail within the horizon."""
    present_ages = np.maximum(log.windows.end, 1e-300)
    hazard_now, hazard_later = system.cumulative_hazard(np.log([present_ages, present_ages + horizon]))
    return float(log.weights @ -np.expm1(hazard_now - hazard_later))


def _reliability(system: SeriesSystem, ages: Floats) -> Floats:
    return np.exp(-system.cumulative_hazard(np.log(ages)))


def _named_figures(shape: float, eta: float, lives: dict[str, float], expected_failures: float) -> NamedFigures:
    figures: NamedFigures = {
        "pooled.distribution": DistributionFamily.WEIBULL.value,
        "pooled.beta": shape,
        "forecast.at_most": expected_failures,
    }
    for key, life in lives.items():
        figures |= estimate_figures(f"series.{key}.lower", [life])
    figures |= estimate_figures("pooled.eta.lower", [eta])
    figures |= estimate_figures("pooled.eta.at_least", [eta])
    return figures


def _life_table(eta: float, lives: dict[str, float], clock: Clock, with_confidence: str) -> Table:
    columns = (TableColumn("Life", CellFormat.TEXT), TableColumn(f"At least ({clock.unit})"))
    rows = [("η", eta), *((key.upper(), life) for key, life in lives.items())]
    return Table("Life", columns, rows, f"One-sided, {with_confidence}.")


def _table_by_age(system: SeriesSystem, ages: Floats, clock: Clock) -> Table:
    columns = (TableColumn(f"Age ({clock.unit})"), TableColumn("Reliability, at least", CellFormat.PERCENT))
    return Table("Life, by age", columns, zip(ages, _reliability(system, ages).round(6), strict=True))


def _reliability_plot(
    system: SeriesSystem, shape: float, eta: float, oldest_age: float, clock: Clock, with_confidence: str
) -> Plot:
    ages = np.linspace(0, 2 * oldest_age, 101)[1:]
    curve = Series(f"At least. Weibull: β = {shape:g}, η = {clock.duration(eta)}", ages, _reliability(system, ages))
    return Plot(
        "Reliability",
        Axis(f"Age ({clock.unit})"),
        Axis("Still working", AxisScale.PERCENT),
        (curve, ReferenceLine("Oldest unit", oldest_age)),
        f"The truth lies above the line, {with_confidence}.",
    )
