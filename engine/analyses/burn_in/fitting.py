"""Tests a log for early failures, and fits each type of part."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from engine.analyses.burn_in.model import Model
from engine.analyses.common import require_failures
from engine.arrays import Bools
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.burn_in import likelihoods
from engine.models.burn_in.parts import Parts
from engine.models.inference.intervals import critical_value
from engine.models.inference.maximizing import LogLikelihood
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.poisson import Form, fit_poisson
from engine.models.recurrence.simultaneous_band import SimultaneousBand, nelson_aalen_band
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import Evidence

_FEWEST_FAILURES = 8
# With the number of sockets unknown, any large one gives the same figures for the system.
_MANY_SOCKETS = 10**6
_WIDEST_BOUNDS = 100  # upper over lower, at 95%
_POWER_LAW = "Power law"


@dataclass(frozen=True, eq=False)
class Stratum:
    name: str
    sockets: int
    histories: Histories
    loglik: LogLikelihood


@dataclass(frozen=True, eq=False)
class EarlyLife:
    histories: Histories  # in service, without those dead on arrival
    dead: float
    likelihood: str
    p: float
    band: SimultaneousBand
    rivals: list[tuple[str, float, float]]  # each model's name, log-likelihood and AIC
    model: Model | None = None  # only where the test points to weak parts, and they can be fitted
    loglik: float | None = None
    why_no_model: str = ""
    undetermined: Model | None = None  # fitted, but with bounds that say nothing

    @property
    def power_law_fits_best(self) -> bool:
        return min(self.rivals, key=lambda row: row[2])[0] == _POWER_LAW

    def early_failures(self, model: Model) -> float:
        """How many of the log's failures the model puts down to weak parts."""
        return float(self.histories.weight @ model.parts.early_failures(self.histories.ends))


def fit_early_life(
    log: EventLog, warnings: list[str], progress: Progress, *,
    sockets: int | None, by_mode: dict[str, str], likelihood: str, dead_within: float,
    confidence: float, replicates: int, seed: int,
) -> EarlyLife:  # fmt: skip
    if log.clock.dated or log.histories().starts.any():
        warnings.append("Each asset is taken to be new when its observation starts.")
    in_service = log.histories().on_clock()
    alive = in_service.time > dead_within
    histories = in_service.keeping(alive)
    require_failures(histories.total, _FEWEST_FAILURES, "Looking for weak parts")
    if dead := in_service.total - histories.total:
        warnings.append(f"Left out of the fit: {phrases.counted(dead, 'failure')} dead on arrival.")
    likelihood = _choose_likelihood(log, likelihood, bool(sockets or by_mode))
    strata = make_strata(log, alive, sockets, by_mode, likelihood)
    p = likelihoods.p_of_early_failures(histories, replicates, np.random.default_rng(seed), progress.part(0, 0.5))
    model, fitted, loglik, why_no_model = None, None, None, ""
    if Evidence.of(p) is not Evidence.NONE:
        progress.update(0.5, "Fitting the weak parts")
        try:
            notes: list[str] = []
            fits = fit_strata(strata, seed, notes, progress)
            fitted, loglik = joined(strata, fits, confidence, progress), sum(fit.maximum.loglik for fit in fits)
            model = _if_determined(fitted, histories)
            warnings += notes
        except FitError as error:
            why_no_model = str(error)
    band = nelson_aalen_band(histories, confidence, progress)
    rivals, undetermined = _rivals(strata, model), None if model else fitted
    return EarlyLife(histories, dead, likelihood, p, band, rivals, model, loglik, why_no_model, undetermined)


def _choose_likelihood(log: EventLog, wanted: str, knows_sockets: bool) -> str:
    names_sockets = bool((log.failures.socket >= 0).all())
    if wanted == "exact" and not names_sockets:
        raise UnsuitableError(
            "The exact likelihood needs the socket of every failure, and the log does not name them all."
        )
    if wanted in ("exact", "first-failure") and not knows_sockets:
        raise UnsuitableError("This likelihood needs the number of sockets in a system.")
    return wanted if wanted != "auto" else "exact" if names_sockets and knows_sockets else "poisson"


def make_strata(
    log: EventLog, alive: Bools, sockets: int | None, by_mode: dict[str, str], likelihood: str
) -> list[Stratum]:
    """`alive` marks the failures that were not dead on arrival."""
    counts = {log.mode_index(name): _whole(name, text) for name, text in by_mode.items()}
    if counts and (missing := [name for index, name in enumerate(log.modes) if index not in counts]):
        raise InputError(
            f"Give the number of sockets for every part type. It is missing for {phrases.listing(missing)}."
        )
    groups = [(log.modes[index], count, log.failures.mode == index) for index, count in sorted(counts.items())]
    strata, in_service = [], log.histories().on_clock()
    for name, count, own in groups or [("", sockets or _MANY_SOCKETS, alive)]:
        histories = in_service.keeping(own & alive)
        if likelihood == "exact":
            loglik = likelihoods.exact_loglik(histories, log.failures.socket[own & alive], count)
        elif likelihood == "first-failure":
            loglik = likelihoods.first_failure_loglik(histories, count)
        else:
            loglik = likelihoods.poisson_loglik(histories, count)
        if histories.total:
            strata.append(Stratum(name, count, histories, loglik))
    return strata


def fit_strata(strata: list[Stratum], seed: int, warnings: list[str], progress: Progress) -> list[likelihoods.PartsFit]:
    """Among several part types, one with no sign of weak parts keeps a constant rate."""
    fits, constant = [], []
    for stratum in strata:
        histories, fit = stratum.histories, None
        if len(strata) == 1:
            fit = likelihoods.fit_parts(stratum.loglik, histories, stratum.sockets, progress)
        elif (
            histories.total >= _FEWEST_FAILURES
            and likelihoods.p_of_early_failures(histories, 499, np.random.default_rng(seed), progress) <= 0.1
        ):
            with suppress(FitError):
                fit = likelihoods.fit_parts(stratum.loglik, histories, stratum.sockets, progress)
        if fit is None:
            constant.append(stratum.name)
        elif not fit.has_floor:
            warnings.append("The rate was still falling at the end, so its floor is taken as 0.")
        fits.append(fit or likelihoods.constant_parts(histories, stratum.sockets, stratum.loglik))
    if len(constant) == len(strata):
        raise FitError("No single part type has enough early failures to fit. Try one number of sockets for all.")
    if constant:
        warnings.append(f"No sign of weak parts in {phrases.listing(constant)}, so a constant rate is used there.")
    return fits


def joined(strata: list[Stratum], fits: list[likelihoods.PartsFit], confidence: float, progress: Progress) -> Model:
    parameters = np.concatenate([fit.maximum.parameters for fit in fits])
    covariance = linalg.block_diag(*(fit.maximum.covariance for fit in fits))
    sockets = [stratum.sockets for stratum in strata]
    plausible = []
    for index, (stratum, fit) in enumerate(zip(strata, fits, strict=True)):
        one_failure = 1 / (stratum.histories.exposures.sum() * stratum.sockets)
        surface = likelihoods.plausible_parameters(stratum.loglik, fit, one_failure, confidence, progress)
        rows = np.tile(parameters, (len(surface), 1))
        rows[:, 3 * index : 3 * index + 3] = surface
        plausible.append([Parts.of(sockets, row) for row in rows])
    names = [stratum.name for stratum in strata]
    return Model(names, sockets, parameters, covariance, confidence, sockets != [_MANY_SOCKETS], tuple(plausible))


def _if_determined(model: Model, histories: Histories) -> Model:
    """It is judged by the time to screen out 90%, whatever share was asked for."""
    _, lower, upper = model.bounds(lambda parts: parts.screening_time(0.9))
    if lower > histories.ends.max():
        raise FitError("The rate is still falling at the end of the log, as under any slow improvement.")
    if not upper <= lower * _WIDEST_BOUNDS ** (critical_value(model.confidence) / critical_value(0.95)):
        raise FitError("Too few failures came early to tell how long that phase lasts.")
    return model


def _rivals(strata: list[Stratum], model: Model | None) -> list[tuple[str, float, float]]:
    """All are Poisson processes here, so that they can be compared."""
    each: dict[str, tuple[int, Callable[[int, Histories], float]]] = {
        "Constant rate": (1, lambda _, own: fit_poisson(own, Form.CONSTANT).loglik),
        "Cozzolino (no floor)": (2, lambda _, own: likelihoods.cozzolino_loglik(own)),
        _POWER_LAW: (2, lambda _, own: fit_poisson(own, Form.POWER_LAW).loglik),
    }
    if model:
        each["Weak parts"] = (
            3,
            lambda n, own: likelihoods.poisson_loglik(own, model.sockets[n])(model.parameters[3 * n : 3 * n + 3]),
        )
    rows = []
    for name, (size, loglik) in each.items():
        with suppress(FitError):
            total = sum(loglik(index, stratum.histories) for index, stratum in enumerate(strata))
            rows.append((name, total, 2 * size * len(strata) - 2 * total))
    return rows


def _whole(name: str, text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"The number of sockets for {name} must be a whole number above 0, not '{text}'.")
    return int(text)
