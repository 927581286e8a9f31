"""Takes the lives out of a log: unit by unit, or from a repair log between the failures of each mode."""

from dataclasses import dataclass

import numpy as np

from engine.errors import UnsuitableError
from engine.log.event_log import NO_MODE, EventLog
from engine.log.mode_rules import UNMATCHED
from engine.log.names import fold
from engine.models.life.competing import Competing
from engine.models.life.marginal import Sample
from engine.models.recurrence.histories import Histories
from engine.models.recurrence.trend_tests import robust_trend
from engine.report import phrases
from engine.report.report import SIGNIFICANCE

_UNKNOWN = {"?", "unknown", "masked", fold(NO_MODE)}
_MOST_MODES = 12


@dataclass(frozen=True, eq=False)
class Lives:
    names: list[str]  # the commonest first
    samples: list[Sample]
    pooled: Sample
    competing: Competing | None  # None for a repair log


def take_lives(log: EventLog, combine: dict[str, str], warnings: list[str]) -> Lives:
    names, possible = _causes(log, combine, warnings)
    if not log.is_life_data:
        return _between_failures(log, names, possible, warnings)
    failures, windows = log.failures, log.windows
    if at_zero := failures.count[failures.age == 0].sum():
        warnings.append(f"Left out of the fit: {phrases.counted(at_zero, 'failure')} at age 0 (dead on arrival).")
    failures = failures.take(failures.age > 0)
    failures = failures.take(np.lexsort((failures.count, failures.age)))
    running = log.weights - log.histories().counts
    ages, weights = np.append(windows.end, windows.start), np.append(running, -log.weights)
    ages, which = np.unique(ages, return_inverse=True)
    weights = np.bincount(which, weights).astype(float)
    kept = (ages > 0) & (weights != 0)
    competing = Competing(Sample(failures.age, failures.count, ages[kept], weights[kept]), failures.mode, possible)
    present = possible[np.unique(failures.mode)].sum(axis=0) > 0
    if not present.any():
        raise UnsuitableError("A life distribution needs a failure after age 0, and the log has none.")
    competing = Competing(
        competing.pooled, competing.cause, possible[:, present] | (possible[:, present].sum(axis=1, keepdims=True) == 0)
    )
    names = [name for name, own in zip(names, present, strict=True) if own]
    return Lives(names, [competing.of_mode(index) for index in range(len(names))], competing.pooled, competing)


def _causes(log: EventLog, combine: dict[str, str], warnings: list[str]) -> tuple[list[str], np.ndarray]:
    """The modes, and which of them each of the log's own mode names allows."""
    for name in combine:
        log.mode_index(name)
    renamed = {fold(old): new for old, new in combine.items()} | {
        fold(new): new for new in combine.values() if fold(new) not in map(fold, combine)
    }
    spelled = {fold(mode): mode for mode in log.modes}
    options = [
        set()
        if fold(mode) in _UNKNOWN - renamed.keys()
        else {
            renamed.get(fold(part), spelled.get(fold(part), part.strip())) for part in mode.split("|") if part.strip()
        }
        for mode in log.modes
    ]
    counts, ages = (
        np.bincount(log.failures.mode, values, len(log.modes)) for values in (log.failures.count, log.failures.age)
    )

    def size(name: str) -> tuple[float, float]:
        own = [option == {name} for option in options]
        return -counts[own].sum(), ages[own].sum()

    names = sorted(set().union(*options), key=lambda name: (*size(name), name)) or [NO_MODE]
    if len(names) > _MOST_MODES:
        rare = set(names[_MOST_MODES - 1 :]) - {UNMATCHED}
        warnings.append(f"Combined as '{UNMATCHED}', for being rare: {phrases.listing(sorted(rare))}.")
        options = [{UNMATCHED if name in rare else name for name in option} for option in options]
        names = list(dict.fromkeys([*names[: _MOST_MODES - 1], UNMATCHED]))
    return names, np.array([[not option or name in option for name in names] for option in options])


def _between_failures(log: EventLog, names: list[str], possible: np.ndarray, warnings: list[str]) -> Lives:
    warnings.append(
        "This is a repair log, so each repair is taken to renew the part that failed and no other. Ties count once. "
        "For future failures, ask 'How many failures are coming?'."
    )
    masked = (possible.sum(axis=1) > 1)[log.failures.mode]
    if masked.any():
        warnings.append(
            f"Not used for any mode: {phrases.counted(log.failures.count[masked].sum(), 'failure')} of unknown cause."
        )
    samples, trending = {}, []
    for index, name in enumerate(names):
        histories = log.histories().keeping(possible[log.failures.mode, index] & ~masked)
        if (sample := _gaps(histories, log.clock.dated)).failures:
            samples[name] = sample
        if (test := robust_trend(histories)) and test.p <= SIGNIFICANCE:
            trending.append(name)
    if not samples:
        raise UnsuitableError(
            "A life needs two failures of one mode on one asset, or one failure of an asset observed from new."
        )
    if lacking := [name for name in names if name not in samples]:
        warnings.append(f"Left out for having no complete life: {phrases.listing(lacking)}.")
    if trending:
        warnings.append(
            f"The rate of {phrases.listing(trending)} has a trend, "
            "so its lives are not alike and one life distribution "
            "is unsound. Ask 'Is it getting better or worse?'."
        )
    return Lives(list(samples), list(samples.values()), _gaps(log.histories(), log.clock.dated), None)


def _gaps(histories: Histories, dated: bool) -> Sample:
    """A life that began before its window is of unknown length, and is left out."""
    histories = histories.without_ties()
    windows = histories.windows
    window = windows.locate(histories.system, histories.time)
    began = np.where((windows.start == 0) & (not dated), 0.0, np.nan)
    complete = histories.time - np.where(np.diff(window, prepend=-1) > 0, began[window], np.roll(histories.time, 1))
    began[window] = histories.time
    unfinished, units = windows.end - began, histories.weight[windows.system]
    complete, order = np.sort(complete[complete > 0]), np.argsort(unfinished)
    order = order[unfinished[order] > 0]
    return Sample(complete, np.ones(len(complete)), unfinished[order], units[order])
