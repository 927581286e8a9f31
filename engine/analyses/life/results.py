"""Works out everything that the life analysis reports."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from engine.analyses.life.age_format import AgeFormat
from engine.analyses.life.fitting import what_if
from engine.analyses.life.fitting.cautions import bad_fit_warnings, model_warnings
from engine.analyses.life.fitting.estimates import (
    DistributionParameters,
    LifeEstimates,
    SystemLife,
    default_table_ages,
    estimate_mode_lives,
    estimate_parameters,
    estimate_pooled_parameters,
    estimate_system_life,
)
from engine.analyses.life.fitting.interval_methods import with_interval_method
from engine.analyses.life.fitting.model import LifeModel, fit_modes
from engine.analyses.life.fitting.request import ModelRequest
from engine.analyses.life.fitting.wear import WearOutTest, wear_by_mode
from engine.analyses.life.from_log.lives import LivesByMode, extract_lives, units_still_running, without_mode_filter
from engine.analyses.life.options import Options
from engine.arrays import Bools, Floats
from engine.errors import FitError, InputError
from engine.log.event_log import EventLog
from engine.models.life.fitting.rank_regression import NO_RANK, RankRegression, rank_regression
from engine.progress import Progress
from engine.text import phrases

_DEFAULT_TAUS = (0.25, 0.5, 0.75)
_MOST_MODES_FOR_DEFAULT_TAUS = 4  # each τ needs a joint fit, which is slow with many modes
_MOST_LOG_MEDIAN_ERROR = np.log(2)  # between the series system and the log's own assets
_FAR_BEYOND_OLDEST = 2  # times the oldest age; a median life beyond this gets a warning
_MOST_MEAN_OVER_MEDIAN = 3  # a greater mean is not typical, unless lives so long were observed


@dataclass(eq=False)
class LifeResults:
    """The results that the sentences, tiles, figures, tables and plots are made from."""

    model: LifeModel
    age_format: AgeFormat
    # These three have an entry for each mode.
    parameters: list[DistributionParameters]
    mode_lives: list[LifeEstimates]
    wear: list[WearOutTest]

    pooled_parameters: list[DistributionParameters]  # ignoring the modes
    is_eliminated: Bools  # the modes that the user chose to eliminate, or else the one that gains most
    fits_badly: bool
    series: SystemLife | None = None  # with all modes; None if a repair log's modes do not add up to one machine
    as_if_one_machine: LifeResults | None = None  # in that case, the results that only the named figures give
    remaining: SystemLife | None = None  # without the eliminated modes
    gains: list[what_if.EliminationGain] = field(default_factory=list)
    dependent_fits: list[what_if.DependentFit] = field(default_factory=list)
    p_modes_matter: float | None = None
    forecast: what_if.SparesForecast | None = None
    rank_regressions: dict[int, RankRegression] = field(default_factory=dict)  # by mode
    pooled_rank_regression: RankRegression | None = None

    @property
    def lives(self) -> LivesByMode:
        """Return the lives that were fitted."""
        return self.model.lives

    @property
    def names(self) -> list[str]:
        """Return the names of the modes."""
        return self.lives.names

    @property
    def confidence(self) -> float:
        """Return the level of the confidence intervals."""
        return self.model.fitted.confidence

    @property
    def eliminated_names(self) -> str:
        """Return the eliminated modes for a sentence, such as 'A and B'."""
        return phrases.listing(self.names[mode] for mode in np.flatnonzero(self.is_eliminated))

    @property
    def modes_are_parts(self) -> bool:
        """Return whether this is a repair log with several modes. Each is then a part with a life of its own."""
        return self.lives.is_repair_log and self.lives.has_several_modes

    @property
    def is_clustered(self) -> bool:
        """Return whether a repair log's leading failures come in clusters. Their gaps are then not lives of a part."""
        return self.lives.is_repair_log and self.wear[self.lives.leading_mode].fails_early

    @property
    def verdict_mode(self) -> str:
        """Return the name of the mode that the verdict is about, or "" if it is about the whole unit."""
        lives = self.lives
        has_other_failures = lives.has_several_modes or lives.pooled.failure_count > lives.samples[0].failure_count
        return lives.names[lives.leading_mode] if lives.is_repair_log and has_other_failures else ""

    @property
    def verdict_lives(self) -> LifeEstimates:
        """Return the B-lives that the verdict and the tiles state: of the whole unit, or of the leading part."""
        if self.series and not self.modes_are_parts:
            return self.series.lives
        return self.mode_lives[self.lives.leading_mode]

    def has_typical_mean(self, estimates: LifeEstimates) -> bool:
        """Return whether the mean life is worth stating. A long tail can put it far beyond any life that was seen."""
        if "mttf" not in estimates:
            return False
        mean = estimates["mttf"][0]
        if not self.age_format.is_in_range(mean):
            return False
        return bool(mean <= max(self.lives.oldest_age, _MOST_MEAN_OVER_MEDIAN * estimates["b50"][0]))


def analyse_lives(
    log: EventLog, request: ModelRequest, options: Options, warnings: list[str], progress: Progress
) -> LifeResults:
    """Return the results for a log that has at least one failure."""
    lives = extract_lives(log, dict(options.combine), warnings, planned=options.planned)
    family_by_mode = {lives.names[lives.mode_index(name)]: family for name, family in options.mode_distribution}
    is_eliminated = np.isin(np.arange(len(lives.names)), [lives.mode_index(name) for name in options.eliminate])
    if is_eliminated.all():
        raise InputError("With every mode eliminated nothing would fail. Leave at least one mode.")

    model = fit_modes(lives, request, family_by_mode, options.confidence, warnings, progress.part(0, 0.2))
    model = with_interval_method(
        model, options.intervals, options.replicates, options.seed, warnings, progress.part(0.2, 0.4)
    )
    warnings += model_warnings(model)
    bad_fits = bad_fit_warnings(model, progress)
    warnings += bad_fits

    progress.update(0.4, "Working out the bounds")
    parameters = estimate_parameters(model.fitted)
    results = LifeResults(
        model=model,
        age_format=AgeFormat.for_lives(lives, log.clock),
        parameters=parameters,
        pooled_parameters=estimate_pooled_parameters(model, parameters),
        mode_lives=[estimate_mode_lives(model.fitted, model.mode_mask(mode)) for mode in range(len(lives.names))],
        wear=wear_by_mode(model),
        is_eliminated=is_eliminated,
        fits_badly=bool(bad_fits),
    )
    if options.rank_regression:
        _add_rank_regressions(results, warnings)
    if results.modes_are_parts and not _modes_add_up_to_one_machine(model):
        warnings.append(
            "The modes do not add up to the failures of one machine, as when they belong to different assets. So "
            "there is no life for a whole machine, and no gain from eliminating a mode. Narrow the log to assets of "
            "one kind for those."
        )
        results.as_if_one_machine = replace(results)
        _add_series_system(results.as_if_one_machine, options, progress)
        return results
    _add_series_system(results, options, progress)
    warnings += _extrapolation_warnings(results)
    if not lives.is_repair_log:
        results.forecast = _spares_forecast(log, model, options, progress)
    return results


def _modes_add_up_to_one_machine(model: LifeModel) -> bool:
    """Return whether a machine with all the parts would fail about as soon as the log's assets do."""
    if not model.pooled:
        return True
    series_log_median = model.fitted.system.log_quantile(0.5)[0]
    pooled_log_median = model.pooled.system.log_quantile(0.5)[0]
    return bool(np.isfinite(series_log_median) and abs(series_log_median - pooled_log_median) <= _MOST_LOG_MEDIAN_ERROR)


def _add_series_system(results: LifeResults, options: Options, progress: Progress) -> None:
    """Add the life of a unit with all modes. With several modes, also add the gain from eliminating one."""
    model = results.model
    ages = np.sort(options.ages) if options.ages else default_table_ages(model.lives.pooled.oldest_age)
    results.series = estimate_system_life(model.fitted, model.all_modes, ages)
    if model.lives.has_several_modes:
        _add_elimination(results, ages, options, progress.part(0.6, 0.9))


def _add_elimination(results: LifeResults, ages: Floats, options: Options, progress: Progress) -> None:
    """Add the life without the eliminated modes, and how much dependence between the modes would reduce the gain."""
    model = results.model
    results.gains = what_if.elimination_gains(model, ages[-1], progress)
    if not results.is_eliminated.any():
        results.is_eliminated = model.mode_mask(results.gains[0].mode)
    results.remaining = estimate_system_life(model.fitted, ~results.is_eliminated, ages)
    results.p_modes_matter = model.p_modes_matter()
    is_quick = len(model.choices) <= _MOST_MODES_FOR_DEFAULT_TAUS and model.fitted.system.has_single_distributions
    if not model.lives.is_repair_log and (options.tau or is_quick):
        taus = options.tau or _DEFAULT_TAUS
        results.dependent_fits = what_if.dependent_fits(model, results.is_eliminated, options.copula, taus, progress)


def _extrapolation_warnings(results: LifeResults) -> list[str]:
    """Return one warning if the median life of single distributions lies far beyond the data."""
    assert results.series
    oldest_age = results.lives.pooled.oldest_age
    median = results.series.lives["b50"][0] if "b50" in results.series.lives else np.inf
    if results.model.fitted.system.has_single_distributions and median > _FAR_BEYOND_OLDEST * oldest_age:
        oldest = results.age_format.clock.duration(oldest_age)
        return [f"B50 and the MTTF lie far beyond the oldest age observed ({oldest}), and depend on the distribution."]
    return []


def _spares_forecast(
    log: EventLog, model: LifeModel, options: Options, progress: Progress
) -> what_if.SparesForecast | None:
    """Return the forecast for the units of a life table that are still running, or None if none is."""
    unfiltered = without_mode_filter(log)
    units = units_still_running(unfiltered)
    if not units.any():
        return None
    ages = unfiltered.windows.end[units > 0]
    horizon = options.horizon or what_if.default_horizon(model.lives.pooled.oldest_age)
    return what_if.forecast_spares(model, ages, units[units > 0], horizon, options.periods, options.seed, progress)


def _add_rank_regressions(results: LifeResults, warnings: list[str]) -> None:
    """Add the rank regression of each mode and of the pooled lives. Warn of the modes that have none."""
    model = results.model
    lives = model.lives
    names_by_reason: dict[str, list[str]] = {}
    if lives.is_separable:
        for mode, (sample, choice) in enumerate(zip(lives.samples, model.choices, strict=True)):
            try:
                results.rank_regressions[mode] = rank_regression(sample, choice.family)
            except FitError as error:
                names_by_reason.setdefault(str(error), []).append(lives.names[mode])
        if model.pooled:
            with suppress(FitError):
                results.pooled_rank_regression = rank_regression(lives.pooled, model.pooled.family)
    else:
        names_by_reason[NO_RANK] = lives.names
    for reason, names in names_by_reason.items():
        for_modes = f" for {phrases.listing(names)}" if len(names) < len(lives.names) else ""
        warnings.append(f"There is no rank regression{for_modes}: {reason}.")
