"""Tests a log for early failures, and fits each type of part."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from engine.analyses.burn_in.model import BurnInModel, stratum_slice
from engine.analyses.burn_in.options import Options
from engine.analyses.shared.cautions import require_failures
from engine.arrays import Bools
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.burn_in import estimation, likelihoods
from engine.models.burn_in.estimation import PartsFit
from engine.models.burn_in.parts import PartMixture
from engine.models.inference.intervals import critical_value
from engine.models.inference.maximizing import LogLikelihood
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import RateModel, fit_poisson
from engine.models.recurrence.simultaneous_band import SimultaneousBand, nelson_aalen_band
from engine.progress import Progress
from engine.report.report import Evidence
from engine.text import phrases

_FEWEST_FAILURES = 8  # to fit three parameters
# With the number of sockets unknown, any large one gives the same figures for the system.
_MANY_SOCKETS = 10**6
_WIDEST_INTERVAL = 100  # upper over lower limit of the screening time, at 95%; a wider interval says nothing
# Like the whole log, one of several part types needs at least weak evidence of early failures.
_STRATUM_ALPHA = 0.1
_STRATUM_REPLICATES = 499
_POWER_LAW = "Power law"


@dataclass(frozen=True, eq=False)
class Stratum:
    """One type of part, with its failures."""

    name: str  # "" if all parts are of one type
    sockets: int  # in one system
    histories: Histories
    loglik: LogLikelihood


@dataclass(frozen=True)
class ModelScore:
    """How well one of the compared models fits."""

    name: str
    loglik: float
    aic: float


@dataclass(frozen=True, eq=False)
class EarlyLifeFit:
    """The test of a log for early failures, and the weak-parts model if there is one."""

    histories: Histories  # by time in service, without the failures that were dead on arrival
    dead_on_arrival: float
    likelihood: str  # "exact", "poisson" or "first-failure"
    p: float  # of the test for early failures
    band: SimultaneousBand  # round the observed failures per system
    scores: list[ModelScore]
    model: BurnInModel | None = None  # only where the test points to weak parts, and the log determines them
    loglik: float | None = None
    why_no_model: str = ""  # where the test points to weak parts, but there is no model
    undetermined_model: BurnInModel | None = None  # fitted, but with intervals that say nothing

    @property
    def power_law_fits_best(self) -> bool:
        """Return whether the power law has the lowest AIC. It suggests a cause other than weak parts."""
        return min(self.scores, key=lambda score: score.aic).name == _POWER_LAW

    def early_failures(self, model: BurnInModel) -> float:
        """Return how many of the log's failures the model puts down to weak parts."""
        return float(self.histories.weight @ model.parts.early_failures(self.histories.ends))


def fit_early_life(log: EventLog, options: Options, warnings: list[str], progress: Progress) -> EarlyLifeFit:
    """Return the test for early failures, with the weak-parts model if the test finds at least weak evidence."""
    if log.clock.dated or log.histories().starts.any():
        warnings.append("Each asset is taken to be new when its observation starts.")
    in_service = log.histories().on_clock()
    is_after_arrival = in_service.time > options.dead_within
    histories = in_service.with_failures(is_after_arrival)
    require_failures(histories.total_failures, _FEWEST_FAILURES, "Looking for weak parts")
    dead_on_arrival = in_service.total_failures - histories.total_failures
    if dead_on_arrival:
        warnings.append(f"Left out of the fit: {phrases.counted(dead_on_arrival, 'failure')} dead on arrival.")

    likelihood = _choose_likelihood(log, options.likelihood, knows_sockets=bool(options.sockets or options.strata))
    strata = make_strata(log, is_after_arrival, options.sockets, dict(options.strata), likelihood)
    rng = np.random.default_rng(options.seed)
    p = estimation.early_failures_p(histories, options.replicates, rng, progress.part(0, 0.5))

    fitted_model = None
    loglik = None
    why_no_model = ""
    if Evidence.from_p_value(p) is not Evidence.NONE:
        progress.update(0.5, "Fitting the weak parts")
        fit_warnings: list[str] = []
        try:
            fits = fit_strata(strata, options.seed, fit_warnings, progress)
            fitted_model = combine_strata(strata, fits, options.confidence, progress)
            loglik = sum(fit.maximum.loglik for fit in fits)
            _require_determined(fitted_model, histories)
        except FitError as error:
            why_no_model = str(error)
        else:
            warnings += fit_warnings

    model = None if why_no_model else fitted_model
    return EarlyLifeFit(
        histories=histories,
        dead_on_arrival=dead_on_arrival,
        likelihood=likelihood,
        p=p,
        band=nelson_aalen_band(histories, options.confidence, progress),
        scores=_compare_models(strata, model),
        model=model,
        loglik=loglik,
        why_no_model=why_no_model,
        undetermined_model=fitted_model if why_no_model else None,
    )


def _choose_likelihood(log: EventLog, wanted: str, *, knows_sockets: bool) -> str:
    """Return the likelihood to use. Refuse one for which the log or the options lack something."""
    names_every_socket = bool((log.failures.socket >= 0).all())
    if wanted == "auto":
        return "exact" if names_every_socket and knows_sockets else "poisson"
    if wanted == "exact" and not names_every_socket:
        raise UnsuitableError(
            "The exact likelihood needs the socket of every failure, and the log does not name them all."
        )
    if wanted in ("exact", "first-failure") and not knows_sockets:
        raise UnsuitableError("This likelihood needs the number of sockets in a system.")
    return wanted


def make_strata(
    log: EventLog, is_after_arrival: Bools, sockets: int | None, sockets_by_mode: dict[str, str], likelihood: str
) -> list[Stratum]:
    """Return a stratum for each type of part that failed.

    With `sockets_by_mode`, each mode of the log is a type of part. Without it, all parts are of one type.
    `is_after_arrival` marks the failures that were not dead on arrival.
    """
    if sockets_by_mode:
        part_types = [
            (log.modes[mode], count, is_after_arrival & (log.failures.mode == mode))
            for mode, count in sorted(_read_socket_counts(log, sockets_by_mode).items())
        ]
    else:
        part_types = [("", sockets or _MANY_SOCKETS, is_after_arrival)]

    in_service = log.histories().on_clock()
    strata = []
    for name, socket_count, is_included in part_types:
        histories = in_service.with_failures(is_included)
        if likelihood == "exact":
            loglik = likelihoods.exact_loglik(histories, log.failures.socket[is_included], socket_count)
        elif likelihood == "first-failure":
            loglik = likelihoods.first_failure_loglik(histories, socket_count)
        else:
            loglik = likelihoods.poisson_loglik(histories, socket_count)
        if histories.total_failures:
            strata.append(Stratum(name, socket_count, histories, loglik))
    return strata


def _read_socket_counts(log: EventLog, sockets_by_mode: dict[str, str]) -> dict[int, int]:
    """Return the typed numbers of sockets, by the index of the mode. Every mode of the log needs one."""
    counts = {}
    for name, text in sockets_by_mode.items():
        mode = log.mode_index(name)
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"The number of sockets for {name} must be a whole number above 0, not '{text}'.")
        counts[mode] = int(text)
    missing = [name for mode, name in enumerate(log.modes) if mode not in counts]
    if missing:
        raise InputError(
            f"Give the number of sockets for every part type. It is missing for {phrases.listing(missing)}."
        )
    return counts


def fit_strata(strata: list[Stratum], seed: int, warnings: list[str], progress: Progress) -> list[PartsFit]:
    """Return the fit of each stratum. Among several, one with no sign of weak parts keeps a constant rate."""
    fits = []
    constant_names = []
    for stratum in strata:
        fit = None
        if len(strata) == 1:
            fit = estimation.fit_parts(stratum.loglik, stratum.histories, stratum.sockets, progress)
        elif _has_early_failures(stratum.histories, seed, progress):
            with suppress(FitError):
                fit = estimation.fit_parts(stratum.loglik, stratum.histories, stratum.sockets, progress)
        if fit is None:
            constant_names.append(stratum.name)
            fit = estimation.fit_constant_rate(stratum.loglik, stratum.histories, stratum.sockets)
        elif not fit.has_floor:
            warnings.append("The rate was still falling at the end, so its floor is taken as 0.")
        fits.append(fit)
    if len(constant_names) == len(strata):
        raise FitError("No single part type has enough early failures to fit. Try one number of sockets for all.")
    if constant_names:
        warnings.append(
            f"No sign of weak parts in {phrases.listing(constant_names)}, so a constant rate is used there."
        )
    return fits


def _has_early_failures(histories: Histories, seed: int, progress: Progress) -> bool:
    """Return whether one type of part has enough failures, and enough early ones, to fit weak parts to it."""
    if histories.total_failures < _FEWEST_FAILURES:
        return False
    p = estimation.early_failures_p(histories, _STRATUM_REPLICATES, np.random.default_rng(seed), progress)
    return p <= _STRATUM_ALPHA


def combine_strata(strata: list[Stratum], fits: list[PartsFit], confidence: float, progress: Progress) -> BurnInModel:
    """Return the model of a whole system, with the likelihood region of each stratum."""
    parameters = np.concatenate([fit.maximum.parameters for fit in fits])
    sockets = [stratum.sockets for stratum in strata]
    region_surfaces = []
    for index, (stratum, fit) in enumerate(zip(strata, fits, strict=True)):
        one_failure_rate = 1 / (stratum.histories.exposures.sum() * stratum.sockets)
        surface = estimation.parts_likelihood_region(stratum.loglik, fit, one_failure_rate, confidence, progress)
        # The other strata stay at their estimates.
        rows = np.tile(parameters, (len(surface), 1))
        rows[:, stratum_slice(index)] = surface
        region_surfaces.append([PartMixture.from_parameters(sockets, row) for row in rows])
    return BurnInModel(
        names=[stratum.name for stratum in strata],
        sockets=sockets,
        parameters=parameters,
        covariance=linalg.block_diag(*(fit.maximum.covariance for fit in fits)),
        confidence=confidence,
        knows_sockets=sockets != [_MANY_SOCKETS],
        region_surfaces=tuple(region_surfaces),
    )


def _require_determined(model: BurnInModel, histories: Histories) -> None:
    """Raise FitError unless the log determines the time to screen out 90%, whatever share was asked for."""
    _, lower, upper = model.confidence_interval(lambda parts: parts.screening_time(0.9))
    if lower > histories.ends.max():
        raise FitError("The rate is still falling at the end of the log, as under any slow improvement.")
    widest_ratio = _WIDEST_INTERVAL ** (critical_value(model.confidence) / critical_value(0.95))
    if not upper <= lower * widest_ratio:
        raise FitError("Too few failures came early to tell how long that phase lasts.")


def _compare_models(strata: list[Stratum], model: BurnInModel | None) -> list[ModelScore]:
    """Return the score of each model that can be fitted. All are taken as Poisson processes, to be comparable."""

    def score(name: str, parameter_count: int, logliks: list[float]) -> ModelScore:
        loglik = sum(logliks)
        return ModelScore(name, loglik, aic=2 * parameter_count * len(strata) - 2 * loglik)

    by_stratum = [stratum.histories for stratum in strata]
    scores = []
    with suppress(FitError):
        logliks = [fit_poisson(histories, RateModel.CONSTANT).loglik for histories in by_stratum]
        scores.append(score("Constant rate", 1, logliks))
    logliks = [likelihoods.cozzolino_max_loglik(histories) for histories in by_stratum]
    scores.append(score("Cozzolino (no floor)", 2, logliks))
    with suppress(FitError):
        logliks = [fit_poisson(histories, RateModel.POWER_LAW).loglik for histories in by_stratum]
        scores.append(score(_POWER_LAW, 2, logliks))
    if model:
        logliks = []
        for index, stratum in enumerate(strata):
            poisson_loglik = likelihoods.poisson_loglik(stratum.histories, stratum.sockets)
            logliks.append(poisson_loglik(model.parameters[stratum_slice(index)]))
        scores.append(score("Weak parts", 3, logliks))
    return scores
