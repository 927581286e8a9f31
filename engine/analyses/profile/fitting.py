"""Pools the rare modes, and fits a process to each mode, with bounds."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.errors import FitError
from engine.log.event_log import EventLog
from engine.models.inference.intervals import bounded_exp, standard_errors
from engine.models.inference.maximizing import jacobian
from engine.models.life.families import Family
from engine.models.recurrence.histories import Histories
from engine.models.trend_renewal.process import LOG_BETA, LOG_SIGMA, Gaps, Process, fit_process
from engine.modes.catch_all import real_modes
from engine.modes.proposal import UNMATCHED
from engine.progress import Progress
from engine.report import phrases

FEWEST_FAILURES = 5
_MOST_MODES = 20
_LARGEST_TRUSTED_SIGMA = 3.5
_LIKELIHOOD_BELOW = 100
_SPECIAL_CASES = {
    "Poisson (σ = 1)": (LOG_SIGMA,),
    "Renewal (β = 1)": (LOG_BETA,),
    "Constant rate": (LOG_BETA, LOG_SIGMA),
}


@dataclass(frozen=True, eq=False)
class Mode:
    name: str
    histories: Histories
    process: Process
    models: dict[str, Process]

    @property
    def is_catch_all(self) -> bool:
        return not real_modes((self.name,))[0]


def fit_modes(
    log: EventLog, renewal: str, overrides: dict[str, str], warnings: list[str], progress: Progress
) -> list[Mode]:
    """The commonest first."""
    groups, modes, unfitted, tied = _pooled_modes(log, warnings), [], [], 0.0
    chosen = {log.modes[log.mode_index(name)] if name != UNMATCHED else name: own for name, own in overrides.items()}
    for done, (name, members) in enumerate(groups.items()):
        progress.update(done / len(groups), f"Fitting {name}")
        logged = log.histories().keeping(np.isin(log.failures.mode, members))
        histories = logged.without_ties()
        gaps = Gaps.of(histories)
        tied += logged.total - gaps.complete
        if not gaps.complete:
            continue
        models = _models(gaps, progress)
        wanted = chosen.get(name, renewal)
        full = [own for own in models.values() if not own.fixed and wanted in ("best", own.family) and _adds_up(own)]
        if not full:
            unfitted.append(name)
        process = min(full, key=lambda own: own.aic) if full else models["Constant rate"]
        modes.append(Mode(name, histories, process, models))
    if len(unfitted) == len(modes):
        raise FitError(
            f"No mode can be fitted: one needs at least {FEWEST_FAILURES} failures at different times, which are "
            "neither evenly spaced nor crowded together."
        )
    if tied:
        warnings.append(
            f"Not counted: {phrases.counted(tied, 'failure')} at the same time as another of that asset and mode, or "
            "at the very start. A gap of zero has no place in this model, so ties count once."
        )
    if unfitted:
        warnings.append(
            f"No trend could be fitted to {phrases.listing(unfitted)}, so a constant rate stands in for it."
        )
    return modes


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


def expected_failures(modes: list[Mode], times: Floats, progress: Progress) -> Floats:
    """A row for each mode."""
    expected = np.empty((len(modes), len(times)))
    for index, mode in enumerate(modes):
        progress.update(index / len(modes))
        expected[index] = mode.process.expected(times)
    return expected


def _pooled_modes(log: EventLog, warnings: list[str]) -> dict[str, list[int]]:
    failures = log.failures
    counts, ages = (np.bincount(failures.mode, values, len(log.modes)) for values in (None, failures.age))
    order = [index for index in np.lexsort((ages, -counts)).tolist() if counts[index]]
    common = [index for index in order if counts[index] >= FEWEST_FAILURES or len(order) == 1][:_MOST_MODES]
    groups = {log.modes[index]: [index] for index in common}
    if rare := [index for index in order if index not in common]:
        groups.setdefault(UNMATCHED, []).extend(rare)
        warnings.append(
            f"Pooled as '{UNMATCHED}', for being too rare to fit: {phrases.listing((log.modes[i] for i in rare), 15)}."
        )
    return groups


def _adds_up(process: Process) -> bool:
    """One burst and then silence gives a σ so large that the expected count is far off, or could be anything."""
    if np.exp(process.maximum.parameters[LOG_SIGMA]) <= _LARGEST_TRUSTED_SIGMA:
        return True

    def log_ratio(parameters: Floats) -> Floats:
        expected = process.expected(np.array([process.gaps.scale]), parameters)[0]
        return np.log(np.maximum(expected, 1e-200) / process.gaps.complete)

    top = process.maximum
    error = standard_errors(jacobian(log_ratio, top.parameters, 1e-3), top.covariance)
    return bool(abs(log_ratio(top.parameters)) < np.log(1.5) and error < 1.5)


def _models(gaps: Gaps, progress: Progress) -> dict[str, Process]:
    wanted = {f"Trend-renewal, {family.capitalize()}": (family, ()) for family in (Family.WEIBULL, Family.LOGNORMAL)}
    models = {}
    for label, (family, fixed) in {
        **wanted,
        **{label: (Family.WEIBULL, own) for label, own in _SPECIAL_CASES.items()},
    }.items():
        if len(fixed) == 2:
            models[label] = fit_process(gaps, family, fixed, progress)
        elif gaps.complete >= FEWEST_FAILURES:
            with suppress(FitError):
                models[label] = fit_process(gaps, family, fixed, progress)
    return models
