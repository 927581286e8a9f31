"""Future failures from a fitted rate, with a multiplier for each system, and a back-test to choose the rate."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.models.decisions.prediction import Counts
from engine.models.inference.intervals import bounded_exp, critical_value
from engine.models.inference.maximizing import jacobian
from engine.models.recurrence.bunching import measure_bunching
from engine.models.recurrence.histories import Histories, Windows
from engine.models.recurrence.poisson import Form, PoissonFit, fit_poisson
from engine.models.recurrence.silences import without_silent_ends
from engine.progress import SILENT, Progress

RECENT = "recent"
MODELS = (Form.CONSTANT.value, RECENT, Form.POWER_LAW.value, Form.LOG_LINEAR.value)
_RECENT_SHARE = 0.2
_FEWEST_RECENT = 10
_FEWEST_TO_BACK_TEST = 8
_DRIFT_THRESHOLD = 6.0  # of squared errors over their Poisson variance
_MARGIN = 6.0  # of deviance, by which the recent rate has to beat the constant one, and a trend the recent rate


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Each system's future starts at the end of its own observation."""

    fit: PoissonFit
    now: Floats
    scale: Floats  # per system: its units times its multiplier, or 0 if it has left service
    shape: Floats  # of the gamma distribution of that multiplier
    bunching: float
    freedom: float
    drift: float = 0.0  # the relative variance of the rate's own wandering
    ahead: Callable[[Floats | float], Floats] = np.asarray  # from time ahead to the clock of the fit

    def expected(self, start: Floats | float, end: Floats | float, fit: PoissonFit | None = None) -> Floats:
        start, end = self.ahead(start), self.ahead(end)
        end = np.where(end > start, end, start + 1e-6)  # a shutdown can fill a whole period
        return self.scale * np.minimum(
            bounded_exp((fit or self.fit).log_expected(self.now + start, self.now + end)), 1e12
        )

    def per_system(self, horizon: float, confidence: float) -> Counts:
        mean = self.expected(0, horizon)
        return self._counts(mean, 1 / self.shape + self.relative_variance(0, horizon), confidence)

    def total(
        self, start: float, end: float, confidence: float, shares: Floats | None = None, sample: float = np.inf
    ) -> Counts:
        """With `shares`, which come from `sample` failures, it is split among modes."""
        shares = np.ones(1) if shares is None else shares
        relative = self.relative_variance(start, end) + self.bunching * (1 - shares) / (sample * shares)
        return self._counts(self.expected(start, end).sum() * shares, relative, confidence)

    def relative_variance(self, start: float, end: float) -> float:
        """Of the expected total. The systems' multipliers and the fitted level are two views of one uncertainty."""
        mean = self.expected(start, end)
        total = max(mean.sum(), 1e-300)
        slopes = jacobian(lambda at: self.expected(start, end, self.fit.at(at)).sum() / total, self.fit.parameters)
        level, trend = slopes**2 * np.diag(self.fit.covariance) * self.bunching
        return float(max(level, ((mean / total) ** 2 / self.shape).sum()) + trend + self.drift)

    def _counts(self, mean: Floats, relative: Floats, confidence: float) -> Counts:
        allowance = (
            (critical_value(confidence, self.freedom) / critical_value(confidence)) ** 2 if self.bunching > 1 else 1
        )
        return Counts(mean, (self.bunching * mean + mean**2 * relative) * allowance)


@dataclass(frozen=True)
class BackTest:
    """`start` and `end` count back from the end of observation."""

    start: float
    end: float
    actual: float
    last_period: float
    predicted: dict[str, float]


def make_forecaster(histories: Histories, model: str, *, calendar: bool) -> Forecaster:
    """On a calendar, a system whose observation ended early, or that has long been silent, has left service."""
    active: Bools = np.ones(histories.systems, dtype=bool)
    if calendar:
        today, trimmed = histories.ends.max(), without_silent_ends(histories)
        # If all have gone silent, it is the rate that has fallen.
        histories = trimmed if (trimmed.ends >= today).any() else histories
        active = histories.ends >= today
    fitted = _recent_part(histories, calendar) if model == RECENT else histories
    fit = fit_poisson(fitted, Form.CONSTANT if model == RECENT else Form(model))
    bunching = measure_bunching(histories.on_clock(fit.cumulative))
    factor = max(bunching.factor, 1.0)
    count = fitted.counts
    expected = count - fit.scores[:, 0]
    # The variance of the multipliers, by the method of moments.
    spread = max(((count - expected) ** 2 - factor * expected).sum() / (expected @ expected), 1e-9)
    shape = 1 / spread + count / factor
    multiplier = shape / (1 / spread + expected / factor)
    multiplier *= count.sum() / (multiplier @ expected)
    return Forecaster(
        fit, histories.ends, active * histories.weight * multiplier, shape, factor, bunching.degrees_of_freedom
    )


def hold_out(
    histories: Histories, back: float, length: float, *, calendar: bool
) -> tuple[Histories, Floats, float, float]:
    """Cuts `back` before the end. Gives what was known then, how long each of those systems was observed in the next
    `length`, their failures in that time, and their failures in as long a time before."""
    cut = (np.full(histories.systems, histories.ends.max()) if calendar else histories.ends) - back
    known = _between(histories, histories.starts, cut)
    seen = known.exposures > 0
    later, earlier = (_between(histories, cut + shift, cut + shift + length) for shift in (0, -length))
    return (
        known.of_systems(seen),
        (later.exposures / histories.weight)[seen],
        later.counts[seen].sum(),
        earlier.counts[seen].sum(),
    )


def back_test(histories: Histories, horizon: float, *, calendar: bool, progress: Progress = SILENT) -> list[BackTest]:
    """Up to three stretches at the end of the log, each predicted from what came before it."""
    span = (
        np.ptp([histories.starts.min(), histories.ends.max()])
        if calendar
        else np.median(histories.ends - histories.starts)
    )
    length, tests = min(horizon, span / 5), []
    for number in (3, 2, 1):
        known, observed, actual, last_period = hold_out(histories, number * length, length, calendar=calendar)
        predicted = {}
        for model in MODELS if known.total >= _FEWEST_TO_BACK_TEST else ():
            progress.update((3 - number) / 3, "Back-testing")
            with suppress(FitError):
                predicted[model] = float(make_forecaster(known, model, calendar=calendar).expected(0, observed).sum())
        if MODELS[0] in predicted:
            tests.append(BackTest(number * length, (number - 1) * length, actual, last_period, predicted))
    return tests


def best_model(tests: list[BackTest], bunching: float) -> str:
    """By Poisson deviance, with later stretches counting for more. A narrow win over the constant rate is luck."""

    def score(model: str) -> float:
        actual = np.array([test.actual for test in tests])
        predicted = np.maximum([test.predicted[model] for test in tests], 0.5)
        deviance = 2 * (actual * np.log(np.maximum(actual, 1e-9) / predicted) - actual + predicted)
        weights = np.linspace(1.5, 0.5, 3)[: len(tests)][::-1]
        return float(deviance @ weights) + _MARGIN * bunching * min(MODELS.index(model), 2)

    return min((model for model in MODELS if all(model in test.predicted for test in tests)), key=score)


def choose_forecaster(
    histories: Histories, horizon: float, model: str, *, calendar: bool, progress: Progress = SILENT
) -> tuple[str, Forecaster, list[BackTest]]:
    """`model` is one of MODELS, or "best"."""
    tests = back_test(histories, horizon, calendar=calendar, progress=progress)
    recent = make_forecaster(histories, RECENT, calendar=calendar)
    if model == "best":
        model = best_model(tests, recent.bunching)
        # A change within the last stretch cannot show in the back-test.
        if model == MODELS[0] and _recent_deviance(histories, calendar) > _MARGIN * recent.bunching:
            model = RECENT
    forecaster = make_forecaster(histories, model, calendar=calendar)
    drift = _drift(tests, model, forecaster.bunching)
    if model in MODELS[2:]:
        # A trend may level off, so the bounds reach towards the recent rate.
        level, trending = (max(own.expected(0, horizon).sum(), 1e-9) for own in (recent, forecaster))
        drift += ((level - trending) / max(level, trending) / 2) ** 2
    return model, replace(forecaster, drift=drift), tests


def _recent_deviance(histories: Histories, calendar: bool) -> float:
    recent = _recent_part(histories, calendar)
    expected = histories.counts @ (recent.exposures / np.maximum(histories.exposures, 1e-300))
    counts, means = (np.maximum(np.array([part, histories.total - part]), 1e-9) for part in (recent.total, expected))
    return float(2 * counts @ np.log(counts / means))


def _drift(tests: list[BackTest], model: str, bunching: float) -> float:
    """0 unless the back-test's errors were clearly more than chance."""
    pairs = np.array([(test.actual, test.predicted[model]) for test in tests if model in test.predicted]).reshape(-1, 2)
    errors, size = np.diff(pairs).ravel() ** 2, np.maximum(pairs.mean(axis=1), 1)
    if errors.sum() <= _DRIFT_THRESHOLD * bunching * size.sum():
        return 0.0
    return float(np.mean(errors / size**2))


def _between(histories: Histories, start: Floats, end: Floats) -> Histories:
    """Per system. Systems keep their numbers, even if nothing is left of their windows."""
    windows, system = histories.windows, histories.system
    edges = (
        np.clip(edge, start[windows.system], np.maximum(end, start)[windows.system])
        for edge in (windows.start, windows.end)
    )
    inside = ((histories.time > start[system]) | (start <= histories.starts)[system]) & (histories.time <= end[system])
    return replace(histories.keeping(inside), windows=Windows(windows.system, *edges))


def _recent_part(histories: Histories, calendar: bool) -> Histories:
    """The last fifth, or as much more as it takes to hold ten failures."""
    now = np.full(histories.systems, histories.ends.max()) if calendar else histories.ends
    ago = np.sort(now[histories.system] - histories.time)
    length = max(_RECENT_SHARE * (now - histories.starts).max(), ago[min(_FEWEST_RECENT, len(ago) - 1)] * (1 + 1e-9))
    return _between(histories, now - length, now)
