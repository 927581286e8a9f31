"""Works out everything that the life analysis reports."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from engine.analyses.life import what_if
from engine.analyses.life.cautions import bad_fits, cautions
from engine.analyses.life.estimates import (
    Life,
    Parameters,
    estimate_life,
    estimate_parameters,
    lives_by_mode,
    pooled_parameters,
)
from engine.analyses.life.fitting import LifeModel, Wanted, fit_modes
from engine.analyses.life.lives import still_running, take_lives, with_every_mode
from engine.analyses.life.reach import Reach
from engine.analyses.life.uncertainty import with_bounds
from engine.analyses.life.wear import Wear, wear_by_mode
from engine.arrays import Bools, Floats
from engine.errors import FitError, InputError
from engine.log.event_log import EventLog
from engine.models.life.rank_regression import RankLines, rank_regression
from engine.progress import Progress
from engine.report import phrases

if TYPE_CHECKING:
    from engine.analyses.life import Options

_USUAL_TAUS = (0.25, 0.5, 0.75)
_MOST_MODES_FOR_USUAL_TAUS = 4
_MOST_SERIES_ERROR = np.log(2)


@dataclass(eq=False)
class Study:
    model: LifeModel
    reach: Reach
    parameters: list[Parameters]
    pooled: list[Parameters]
    mode_lives: list[dict[str, Floats]]
    wear: list[Wear]
    removed: Bools
    subject: str  # the mode that the verdict is about, if it is not the whole unit
    fits_badly: bool = False
    series: Life | None = None  # None where the modes of a repair log make no one machine
    as_if_one_machine: Study | None = None  # there, what programs still get as figures
    remaining: Life | None = None
    gains: list[what_if.Gain] = field(default_factory=list)
    dependence: list[what_if.Dependent] = field(default_factory=list)
    p_modes_matter: float | None = None
    forecast: what_if.Forecast | None = None
    rank_lines: dict[int, RankLines] = field(default_factory=dict)  # by mode; -1 is all modes together

    @property
    def names(self) -> list[str]:
        return self.model.lives.names

    @property
    def gone(self) -> str:
        return phrases.listing(name for name, own in zip(self.names, self.removed, strict=True) if own)

    @property
    def is_bunched(self) -> bool:
        """The leading failures of a repair log follow each other too closely for their gaps to be a part's lives."""
        return not self.model.lives.competing and self.wear[self.model.lives.leading].fails_early

    @property
    def is_by_part(self) -> bool:
        """In a repair log with modes, each is a part with a life of its own."""
        return not self.model.lives.competing and len(self.names) > 1


def study_lives(log: EventLog, wanted: Wanted, options: Options, warnings: list[str], progress: Progress) -> Study:
    lives = take_lives(log, dict(options.combine), warnings, planned=options.planned)
    overrides = {lives.names[lives.index(name)]: family for name, family in options.mode_distribution}
    removed = np.isin(np.arange(len(lives.names)), [lives.index(name) for name in options.eliminate])
    if removed.all():
        raise InputError("With every mode eliminated nothing would fail. Leave at least one mode.")
    model = fit_modes(lives, wanted, overrides, options.confidence, warnings, progress.part(0, 0.2))
    model = with_bounds(model, options.intervals, options.replicates, options.seed, warnings, progress.part(0.2, 0.4))
    warnings += cautions(model) + (misfits := bad_fits(model, progress))

    progress.update(0.4, "Working out the bounds")
    parameters, oldest = estimate_parameters(model.fitted), lives.pooled.oldest
    pooled, reach = pooled_parameters(model, parameters), Reach.of(lives, log.clock)
    is_one_of_several = not lives.competing and (
        len(lives.names) > 1 or lives.pooled.failures > lives.samples[0].failures
    )
    subject = lives.names[lives.leading] if is_one_of_several else ""
    study = Study(model, reach, parameters, pooled, lives_by_mode(model), wear_by_mode(model), removed, subject)
    study.fits_badly = bool(misfits)
    if options.rank_regression:
        _add_rank_lines(study, warnings)
    ages = np.sort(options.ages) if options.ages else np.linspace(0, oldest, 6)[1:]
    if study.is_by_part and not _is_one_machine(model):
        warnings.append(
            "The modes do not add up to the failures of one machine, as when they belong to different assets. So "
            "there is no life for a whole machine, and no gain from eliminating a mode. Narrow the log to assets of "
            "one kind for those."
        )
        study.as_if_one_machine = replace(study, series=estimate_life(model.fitted, model.every_mode, ages))
        if len(lives.names) > 1:
            _add_elimination(study.as_if_one_machine, ages, options, progress.part(0.6, 0.9))
        return study
    study.series = estimate_life(model.fitted, model.every_mode, ages)
    if model.fitted.system.is_plain and study.series.lives.get("b50", [np.inf])[0] > 2 * oldest:
        warnings.append(
            f"B50 and the MTTF lie far beyond the oldest age observed ({log.clock.duration(oldest)}), "
            "and depend on the distribution."
        )
    if len(lives.names) > 1:
        _add_elimination(study, ages, options, progress.part(0.6, 0.9))
    if lives.competing and (running := still_running(units := with_every_mode(log))).any():
        horizon, ends = options.horizon or float(f"{oldest / 4:.2g}"), units.windows.end[running > 0]
        study.forecast = what_if.forecast(
            model, ends, running[running > 0], horizon, options.periods, options.seed, progress
        )
    return study


def _is_one_machine(model: LifeModel) -> bool:
    """Whether a machine with all the parts would fail about as soon as the log's assets do."""
    if not model.pooled:
        return True
    series, pooled = (own.log_quantile(0.5)[0] for own in (model.fitted.system, model.pooled.system))
    return bool(np.isfinite(series) and abs(series - pooled) <= _MOST_SERIES_ERROR)


def _add_elimination(study: Study, ages: Floats, options: Options, progress: Progress) -> None:
    model = study.model
    study.gains = what_if.gains(model, ages[-1], progress)
    study.removed = study.removed if study.removed.any() else model.only(study.gains[0].mode)
    study.remaining = estimate_life(model.fitted, ~study.removed, ages)
    study.p_modes_matter = model.p_modes_matter()
    is_usual = len(model.modes) <= _MOST_MODES_FOR_USUAL_TAUS and model.fitted.system.is_plain
    if model.lives.competing and (options.tau or is_usual):
        taus = options.tau or _USUAL_TAUS
        study.dependence = what_if.under_dependence(model, study.removed, options.copula, taus, progress)


def _add_rank_lines(study: Study, warnings: list[str]) -> None:
    model, reasons = study.model, {}
    entries = list(enumerate(zip(model.lives.samples, model.modes, strict=True)))
    for index, (sample, choice) in entries + ([(-1, (model.lives.pooled, model.pooled))] if model.pooled else []):
        try:
            if not model.lives.is_separable:
                raise FitError("a failure whose age or cause is not known exactly has no rank")
            study.rank_lines[index] = rank_regression(sample, choice.family)
        except FitError as error:
            reasons[index] = str(error)
    for reason in dict.fromkeys(own for index, own in reasons.items() if index >= 0):
        names = [study.names[index] for index, own in reasons.items() if own == reason and index >= 0]
        whose = f" for {phrases.listing(names)}" * (len(names) < len(study.names))
        warnings.append(f"There is no rank regression{whose}: {reason}.")
