"""Inspections, late entry, few failures and populations."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.analyses.life.cautions import bad_fits
from engine.analyses.life.estimates import estimate_parameters
from engine.analyses.life.fitting import Wanted, fit_modes, weibull_system
from engine.analyses.life.lives import take_lives
from engine.analyses.life.uncertainty import METHODS, with_bounds
from engine.models.life.laws import Form
from engine.progress import SILENT
from tests.benchmarks.calibration import Study, covers
from tests.lives import life_table
from tests.logs import answer

SHAPE, SCALE = 2.0, 1000.0
TRUTH = weibull_system(np.log([SCALE, 1 / SHAPE]))


@dataclass(frozen=True)
class Table:
    """`make(rng, failures)` gives a log with about that many."""

    name: str
    make: Callable
    failures: int

    def __str__(self):
        return f"{self.name}, {self.failures}"

    def model(self, rng, form=Form.ONE):
        lives = take_lives(self.make(rng, self.failures), {}, [])
        return fit_modes(lives, Wanted("weibull", form), {}, 0.95, [], SILENT)


def weibull(rng, units):
    return SCALE * rng.weibull(SHAPE, round(units))


def complete(rng, failures):
    return life_table(weibull(rng, failures))


def censored(rng, failures):
    lives = weibull(rng, failures / 0.25)
    return life_table(lives, rng.uniform(0, 1000, len(lives)))


def inspected(rng, failures):
    return life_table(weibull(rng, failures / 0.76), looks=np.arange(200, 1201, 200))


def seen_once(rng, failures):
    lives = weibull(rng, failures / 0.5)
    return life_table(lives, looks=rng.uniform(100, 1600, (len(lives), 1)))


def entered_late(rng, failures):
    lives = weibull(rng, failures / 0.27)
    entries = rng.uniform(0, 1200, len(lives))
    return life_table(lives, entries + 400, entries=entries)


def two_modes_inspected(rng, failures):
    """Together they have the same life as the others."""
    lives = SCALE * rng.weibull(SHAPE, (round(failures / 0.76), 2)) * np.array([0.6, 0.4]) ** (-1 / SHAPE)
    return life_table(lives.min(axis=1), looks=np.arange(200, 1201, 200), modes=lives.argmin(axis=1))


def limited(rng, failures):
    lives = weibull(rng, failures / 0.3)
    return life_table(np.where(rng.random(len(lives)) < 0.3, lives, np.inf), rng.uniform(1000, 4000, len(lives)))


def mixed(rng, failures):
    is_weak = rng.random(failures) < 0.3
    return life_table(np.where(is_weak, weibull(rng, failures) / 8, SCALE * rng.weibull(4, failures)))


def delayed(rng, failures):
    return life_table(SCALE + weibull(rng, failures))


def tables(makers, sizes):
    return tuple(Table(make.__name__.replace("_", " "), make, size) for make in makers for size in sizes)


def b10(system):
    return system.log_quantile(0.1)


def by_methods(methods, table, rng):
    model = table.model(rng)
    return {
        f"Coverage of B10, {METHODS[own]}": covers(
            with_bounds(model, own, 400, 1, [], SILENT).fitted.bounds(b10), b10(TRUTH)
        )
        for own in methods
    }


def assumed_shape(table, rng):
    figures = answer("life", table.make(rng, table.failures), shape=SHAPE).figures
    result = {"Coverage of η, one-sided": figures["pooled.eta.at_least"] <= SCALE}
    if "pooled.eta" in figures:
        result["Coverage of η, after a failure"] = figures["pooled.eta.lower"] <= SCALE <= figures["pooled.eta.upper"]
    return result


def populations(table, rng):
    form, truth = {limited: (Form.LIMITED, 0.3), mixed: (Form.TWO, 0.3), delayed: (Form.DELAYED, SCALE)}[table.make]
    model = table.model(rng, form)
    if model.modes[0].law.form is not form:
        return {"Power": False}
    tenth = (
        SCALE
        * {
            limited: (-np.log(2 / 3)) ** 0.5,
            mixed: 0.0796,  # solves 0.3·F₁ + 0.7·F₂ = 0.1
            delayed: 1 + (-np.log(0.9)) ** 0.5,
        }[table.make]
    )
    return {
        "Power": True,
        "Coverage of the share or period": covers(estimate_parameters(model.fitted)[0].extra, truth),
        "Coverage of B10": covers(model.fitted.bounds(b10), np.log(tenth)),
    }


def warned(table, rng):
    return {
        "Power" if table.make in (limited, mixed, delayed) else "False alarms": bool(bad_fits(table.model(rng), SILENT))
    }


KINDS = (complete, censored, inspected, seen_once, entered_late)
STUDIES = [
    Study("Life, by kind of table", partial(by_methods, METHODS), tables(KINDS, (10, 30, 100)), most_runs=300),
    Study(
        "Life, with modes found at inspections", partial(by_methods, ["wald"]), tables([two_modes_inspected], (30, 100))
    ),
    Study("Life, with an assumed shape", assumed_shape, tables([censored], (1, 3, 10)), most_runs=300),
    Study(
        "Life, populations and a failure-free period",
        populations,
        tables([limited, mixed, delayed], (30, 100)),
        most_runs=300,
    ),
    Study(
        "Life, the warning of a bad fit",
        warned,
        tables([*KINDS, two_modes_inspected], (15, 30, 300)) + tables([limited, mixed, delayed], (30, 100)),
        most_runs=400,
    ),
]
