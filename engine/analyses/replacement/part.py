"""The part in question: its life, from a log or as typed, what is done about it now, and what that costs."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from engine.analyses.common import level, require_failures
from engine.analyses.life.cautions import bad_fits, cautions
from engine.analyses.life.costs import average_cost
from engine.analyses.life.fitting import LifeModel, Wanted, fit_modes, wanted_model, weibull_system
from engine.analyses.life.lives import Lives, still_running, take_lives, with_every_mode
from engine.analyses.life.no_failures import least_life
from engine.analyses.life.planned import planned_changes
from engine.analyses.life.reach import Reach
from engine.analyses.life.renewals import Renewals, renewals_of
from engine.analyses.life.uncertainty import PIVOTAL, with_bounds
from engine.analyses.life.wear import Wear, wear_by_mode, wear_in
from engine.arrays import Bools, Floats
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog, Events
from engine.models.decisions.replacing import Costs
from engine.models.life.system import System
from engine.modes.catch_all import real_modes
from engine.progress import Progress

if TYPE_CHECKING:
    from engine.analyses.replacement import Options

_MOST_FAILURES_FOR_PIVOTS = 200


@dataclass(frozen=True, eq=False)
class InService:
    names: list[str]
    age: Floats
    units: Floats
    is_older: Bools  # it was fitted before the log began


@dataclass(frozen=True, eq=False)
class Part:
    system: System
    wear: Wear
    reach: Reach
    name: str = ""  # nothing for a whole unit
    log: EventLog | None = None
    renewals: Renewals | None = None  # in a repair log
    model: LifeModel | None = None  # if the life is fitted
    kept: Bools = field(default_factory=lambda: np.ones(1, dtype=bool))  # the model's modes that a change prevents
    others_wearing: tuple[str, ...] = ()
    fits_badly: bool = False

    @property
    def failures(self) -> Events | None:
        if not (log := self.log):
            return None
        return (
            log.failures.take(log.failures.mode == log.modes.index(self.name))
            if self.name in log.modes
            else log.failures
        )

    @cached_property
    def in_service(self) -> InService | None:
        if not (log := self.log):
            return None
        if not self.renewals:
            units = still_running(log := with_every_mode(log))
            rows = np.flatnonzero(units > 0)
            names = [log.assets[row] for row in rows]
            return InService(names, log.windows.end[rows], units[rows], np.zeros(len(rows), dtype=bool))
        is_present = np.ones(len(log.assets), dtype=bool)
        if self.name and self.failures is not None:  # an asset that never had it changed may not have the part
            is_present = np.isin(
                np.arange(len(log.assets)), np.append(self.failures.asset, self.renewals.changes.asset)
            )
        if log.dates:
            is_present &= np.isin(
                np.arange(len(log.assets)), log.windows.system[log.dates.end > log.dates.end.max() - 1]
            )
        else:
            is_present &= self.renewals.present_age > 0  # a history that ends with a failure says no more
        rows = np.flatnonzero(is_present)
        names = [log.assets[row] for row in rows]
        return InService(names, self.renewals.present_age[rows], log.weights[rows], self.renewals.is_older[rows])


def take_part(log: EventLog | None, options: Options, warnings: list[str], progress: Progress) -> Part:
    progress.update(0, "Fitting the life")
    wanted = wanted_model(options.distribution, options.populations, options.failure_free, options.beta)
    if options.beta and options.eta:
        return _typed(log, options, weibull_system(np.log([options.eta, 1 / options.beta])))
    if not log or options.eta:
        raise UnsuitableError(
            "Open a log of this part's lives, or enter both its Weibull shape and scale (--beta, --eta)."
        )
    if log.is_life_data and not log.failure_count:
        part = _typed(log, options, least_life(log, options.beta, options.confidence, "beta"))
        warnings.append(
            f"No unit has failed, so the life is taken as the shortest that the survivors allow with "
            f"{level(options.confidence)} confidence, at the assumed shape. The best interval is this or longer."
        )
        return part
    require_failures(log.failure_count, 1, "A replacement interval")
    return _fitted(log, wanted, options, warnings, progress)


def _typed(log: EventLog | None, options: Options, system: System) -> Part:
    shape = options.beta or 1.0
    part = Part(system, Wear(shape, float(shape == 1)), Reach(log.clock if log else Clock()))
    if not log:
        return part
    name = log.modes[log.mode_index(options.mode)] if options.mode else ""
    if log.is_life_data:
        return replace(part, log=log, name=name)
    if not name and len(log.modes) > 1:
        return part
    is_own = np.array([own == name or not name for own in log.modes])
    renewals = renewals_of(log, is_own[log.failures.mode], planned_changes(log, options.planned).of(is_own))
    return replace(part, log=log, name=name, renewals=renewals)


def _fitted(log: EventLog, wanted: Wanted, options: Options, warnings: list[str], progress: Progress) -> Part:
    name, others = log.modes[log.mode_index(options.mode)] if options.mode else "", tuple[str, ...]()
    if not log.is_life_data and len(log.modes) > 1:
        name, others = _among_parts(log, name, options.planned, warnings, progress)
    lives = take_lives(log, {}, warnings, planned=options.planned, wanted=name)
    model = fit_modes(lives, wanted, {}, options.confidence, warnings, progress.part(0, 0.3))
    warnings += cautions(model) + (misfits := bad_fits(model, progress))
    if model.fitted.system.is_plain and lives.is_separable and lives.pooled.failures <= _MOST_FAILURES_FOR_PIVOTS:
        with suppress(FitError):
            model = with_bounds(model, PIVOTAL, options.replicates, options.seed, [], progress.part(0.3, 1))
    kept = model.only(lives.index(name)) if name else model.every_mode
    wears = [wear for wear, own in zip(wear_by_mode(model), kept, strict=True) if own]
    wear = min(wears, key=lambda own: (own.shape <= 1, own.p))
    wear = replace(wear, p=min(wear.p * len(wears), 1))
    if not name and len(lives.names) == 1 and log.scope.modes:
        name = lives.names[0]
    renewals, reach = next(iter(lives.renewals), None), Reach.of(lives, log.clock)
    return Part(model.fitted.system.only(kept), wear, reach, name, log, renewals, model, kept, others, bool(misfits))


def _among_parts(
    log: EventLog, name: str, planned: str, warnings: list[str], progress: Progress
) -> tuple[str, tuple[str, ...]]:
    """The mode to answer for, and the others that clearly wear out."""
    lives: Lives = take_lives(log, {}, [], planned=planned)
    if not name:
        name = lives.names[lives.leading]
        warnings.append(f"This is for {name}, the commonest mode. Choose another under Part (--mode).")
    others = []
    for index, (own, is_real) in enumerate(zip(lives.names, real_modes(tuple(lives.names)), strict=True)):
        progress.check()
        if own != name and is_real and wear_in(lives, index).is_clear(len(lives.names)):
            others.append(own)
    return name, tuple(others)


def take_costs(part: Part, options: Options, warnings: list[str]) -> Costs | None:
    """None if one is missing, which does not matter where the answer is never."""
    planned = options.planned_cost or average_cost(
        part.renewals.changes if part.renewals else None, "A planned change", warnings
    )
    failure = options.failure_cost or average_cost(part.failures, "A failure", warnings)
    if planned and failure:
        if not 1e-9 < planned / failure < 1e9:
            raise InputError("One of the two costs is over a billion times the other. Give both in the same currency.")
        return Costs(planned, failure)
    if not part.wear.is_clear():
        return None
    raise UnsuitableError(
        f"{part.name or 'This part'} wears out, so a planned change may pay. Enter the cost of a planned change and "
        "the cost of a failure (--planned-cost, --failure-cost)."
    )
