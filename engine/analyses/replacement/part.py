"""The part in question: its life, from a log or as typed, and the parts that are now in service."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.analyses.life.age_format import AgeFormat
from engine.analyses.life.fitting.cautions import bad_fit_warnings, model_warnings
from engine.analyses.life.fitting.interval_methods import PIVOTAL, with_interval_method
from engine.analyses.life.fitting.model import LifeModel, fit_modes
from engine.analyses.life.fitting.request import ModelRequest, model_request
from engine.analyses.life.fitting.wear import WearOutTest, assumed_wear, wear_by_mode, wear_of_mode
from engine.analyses.life.from_log.lives import LivesByMode, extract_lives, units_still_running, without_mode_filter
from engine.analyses.life.from_log.planned import find_planned_changes
from engine.analyses.life.from_log.renewals import Renewals, find_renewals
from engine.analyses.life.no_failures import shortest_plausible_life
from engine.analyses.replacement.options import Options
from engine.analyses.shared.cautions import require_failures
from engine.analyses.shared.estimates import confidence_level_text
from engine.arrays import Bools, Floats
from engine.errors import FitError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog, Events
from engine.models.life.system import SeriesSystem, weibull_system
from engine.modes.catch_all import are_real_modes
from engine.progress import Progress

_MOST_FAILURES_FOR_PIVOTS = 200  # with more, normal draws of the parameters are as good, and much quicker


@dataclass(frozen=True, eq=False)
class PartsInService:
    """The parts that are now running. There is an entry for each asset, or for each row of a life table."""

    asset_names: list[str]
    ages: Floats
    units: Floats  # how many parts the entry stands for
    predates_log: Bools  # the part was fitted before the log began, so it is older than its age here

    def units_due(self, interval: float) -> float:
        """Return how many parts have reached this age."""
        return self.units[self.ages >= interval].sum()


@dataclass(frozen=True, eq=False)
class ReplacedPart:
    """The part that a planned change would replace."""

    system: SeriesSystem  # its life
    wear: WearOutTest
    age_format: AgeFormat
    name: str = ""  # of its mode; "" for a whole unit
    log: EventLog | None = None
    renewals: Renewals | None = None  # in a repair log
    model: LifeModel | None = None  # None if the life was not fitted
    mode_mask: Bools = field(default_factory=lambda: np.ones(1, dtype=bool))  # the modes that a change prevents
    other_wearing_modes: tuple[str, ...] = ()
    fits_badly: bool = False

    @property
    def failures(self) -> Events | None:
        """Return the failures of this part, or None without a log."""
        log = self.log
        if not log:
            return None
        if self.name in log.modes:
            return log.failures.take(log.failures.mode == log.modes.index(self.name))
        return log.failures

    @property
    def is_wear_tested(self) -> bool:
        """Return whether the shape was estimated from failures, and not given by the user."""
        return bool(self.model and not self.model.request.assumed_shape)

    @property
    def p_wear_out(self) -> float:
        """Return the p-value of the claim that the part wears out. It is 1 if the shape is not above 1."""
        return self.wear.p if self.wear.shape > 1 else 1.0

    @property
    def is_unnamed(self) -> bool:
        """Return whether the lives come from a repair log without modes, or from a catch-all such as 'Other'.

        Such failures may be of many different parts, so any advice holds only if they are all of one.
        """
        if not self.model or not self.renewals:
            return False
        return not are_real_modes((self.model.lives.names[0],))[0]

    @cached_property
    def in_service(self) -> PartsInService | None:
        """Return the parts that are now running, or None without a log."""
        if not self.log:
            return None
        if self.renewals:
            return self._in_service_in_repair_log(self.log, self.renewals)
        log = without_mode_filter(self.log)
        units = units_still_running(log)
        rows = np.flatnonzero(units > 0)
        names = [log.assets[row] for row in rows]
        return PartsInService(names, log.windows.end[rows], units[rows], np.zeros(len(rows), dtype=bool))

    def _in_service_in_repair_log(self, log: EventLog, renewals: Renewals) -> PartsInService:
        assets = np.arange(len(log.assets))
        if log.dates:
            reaches_last_day = log.dates.end > log.dates.end.max() - 1
            is_in_service = np.isin(assets, log.windows.system[reaches_last_day])
        else:
            is_in_service = renewals.present_ages > 0  # a history that ends with a failure says no more
        if self.name and self.failures is not None:
            # An asset on which the part never failed and was never changed may not have the part.
            is_in_service &= np.isin(assets, np.append(self.failures.asset, renewals.changes.asset))
        rows = np.flatnonzero(is_in_service)
        names = [log.assets[row] for row in rows]
        return PartsInService(names, renewals.present_ages[rows], log.weights[rows], renewals.predates_log[rows])


def part_in_question(log: EventLog | None, options: Options, warnings: list[str], progress: Progress) -> ReplacedPart:
    """Return the part with its life: as typed, as the least that survivors allow, or as fitted to the failures."""
    progress.update(0, "Fitting the life")
    request = model_request(options.distribution, options.populations, options.failure_free, options.beta)
    if options.beta and options.eta:
        return _part_with_given_life(log, options, weibull_system(np.log([options.eta, 1 / options.beta])))
    if not log or options.eta:
        raise UnsuitableError(
            "Open a log of this part's lives, or enter both its Weibull shape and scale.", flag="--beta, --eta"
        )
    if log.is_life_data and not log.failure_count:
        life = shortest_plausible_life(log, options.beta, options.confidence, "beta")
        warnings.append(
            "No unit has failed, so the life is taken as the shortest that the survivors allow with "
            f"{confidence_level_text(options.confidence)} confidence, at the assumed shape. "
            "The best interval is this or longer."
        )
        return _part_with_given_life(log, options, life)
    require_failures(log.failure_count, 1, "A replacement interval")
    return _part_with_fitted_life(log, request, options, warnings, progress)


def _chosen_mode(log: EventLog, options: Options) -> str:
    """Return the mode that the user chose, as the log spells it, or "" if none was chosen."""
    return log.modes[log.mode_index(options.mode)] if options.mode else ""


def _part_with_given_life(log: EventLog | None, options: Options, life: SeriesSystem) -> ReplacedPart:
    """Return a part whose life is not fitted. A log then gives only the costs and the parts in service."""
    part = ReplacedPart(life, assumed_wear(options.beta or 1.0), AgeFormat(log.clock if log else Clock()))
    if not log:
        return part
    name = _chosen_mode(log, options)
    if log.is_life_data:
        return replace(part, log=log, name=name)
    if not name and len(log.modes) > 1:
        return part  # nothing says which of the log's parts is meant
    mode_mask = np.array([mode == name or not name for mode in log.modes])
    is_change = find_planned_changes(log, options.planned).events_that_renew(mode_mask)
    return replace(part, log=log, name=name, renewals=find_renewals(log, mode_mask[log.failures.mode], is_change))


def _part_with_fitted_life(
    log: EventLog, request: ModelRequest, options: Options, warnings: list[str], progress: Progress
) -> ReplacedPart:
    """Return the chosen mode. Without one, it is the whole unit of a life table, or a repair log's leading mode."""
    name = _chosen_mode(log, options)
    other_wearing_modes: tuple[str, ...] = ()
    if not log.is_life_data and len(log.modes) > 1:
        all_parts = extract_lives(log, {}, [], planned=options.planned)
        if not name:
            name = all_parts.names[all_parts.leading_mode]
            warnings.append(f"This is for {name}, the commonest mode. Choose another under Part.")
        other_wearing_modes = _other_wearing_modes(all_parts, name, progress)

    lives = extract_lives(log, {}, warnings, planned=options.planned, chosen_mode=name)
    model = fit_modes(lives, request, {}, options.confidence, warnings, progress.part(0, 0.3))
    warnings += model_warnings(model)
    bad_fits = bad_fit_warnings(model, progress)
    warnings += bad_fits
    model = _with_pivots_if_suitable(model, options, progress.part(0.3, 1))

    mode_mask = model.mode_mask(lives.mode_index(name)) if name else model.all_modes
    if not name and not lives.has_several_modes and log.scope.modes:
        name = lives.names[0]  # the filter chose the mode
    return ReplacedPart(
        system=model.fitted.system.with_modes(mode_mask),
        wear=_clearest_wear(model, mode_mask),
        age_format=AgeFormat.for_lives(lives, log.clock),
        name=name,
        log=log,
        renewals=lives.renewals[0] if lives.renewals else None,
        model=model,
        mode_mask=mode_mask,
        other_wearing_modes=other_wearing_modes,
        fits_badly=bool(bad_fits),
    )


def _with_pivots_if_suitable(model: LifeModel, options: Options, progress: Progress) -> LifeModel:
    """Return the model with pivotal intervals, which suit few failures, or unchanged if they do not apply."""
    lives = model.lives
    has_few_failures = lives.pooled.failure_count <= _MOST_FAILURES_FOR_PIVOTS
    if has_few_failures and lives.is_separable and model.fitted.system.has_single_distributions:
        with suppress(FitError):
            return with_interval_method(model, PIVOTAL, options.replicates, options.seed, [], progress)
    return model


def _clearest_wear(model: LifeModel, mode_mask: Bools) -> WearOutTest:
    """Return the test of the marked mode that shows wear-out most clearly, with Bonferroni's correction."""
    tests = [wear for wear, is_marked in zip(wear_by_mode(model), mode_mask, strict=True) if is_marked]
    clearest = min(tests, key=lambda wear: (wear.shape <= 1, wear.p))
    return replace(clearest, p=min(clearest.p * len(tests), 1))


def _other_wearing_modes(lives: LivesByMode, chosen_name: str, progress: Progress) -> tuple[str, ...]:
    """Return the modes that clearly wear out, apart from the chosen one and any catch-all."""
    wearing = []
    for mode, (name, is_real) in enumerate(zip(lives.names, are_real_modes(tuple(lives.names)), strict=True)):
        progress.check()
        if name != chosen_name and is_real and wear_of_mode(lives, mode).shows_wear_out(len(lives.names)):
            wearing.append(name)
    return tuple(wearing)
