"""Takes the lives out of a log: unit by unit, or from a repair log between the changes of each mode's part."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.analyses.life.planned import NAMED, planned_changes
from engine.analyses.life.renewals import Renewals, renewals_of
from engine.arrays import Floats, Ints
from engine.errors import InputError, UnsuitableError
from engine.log.event_log import NO_MODE, EventLog
from engine.models.life.competing import Competing, LateUnits
from engine.models.life.sample import Intervals, Sample
from engine.models.recurrence.trend_tests import robust_trend
from engine.modes.catch_all import real_modes
from engine.modes.proposal import UNMATCHED
from engine.report import phrases
from engine.report.report import SIGNIFICANCE
from engine.text.names import fold

_UNKNOWN = {"?", "unknown", "masked", fold(NO_MODE)}
_MOST_MODES = 12
_AS_GOOD_AS_EXACT = 1 - 1e-5  # an interval's start over its end


@dataclass(frozen=True, eq=False)
class Lives:
    names: list[str]  # the commonest first
    samples: list[Sample]
    pooled: Sample
    competing: Competing | None  # None for a repair log
    renewals: list[Renewals] = field(default_factory=list)  # by mode, in a repair log

    @property
    def is_separable(self) -> bool:
        return not self.competing or self.competing.is_separable

    @property
    def oldest(self) -> float:
        return max(own.oldest for own in (self.pooled, *self.samples))

    @property
    def leading(self) -> int:
        """The commonest mode that is no catch-all, such as 'Other'."""
        return int(np.argmax(real_modes(tuple(self.names))))

    def index(self, name: str) -> int:
        for index, own in enumerate(self.names):
            if fold(own) == fold(name):
                return index
        raise InputError(f"There is no mode '{name}' to fit. The modes are {phrases.listing(self.names, 12)}.")


def take_lives(
    log: EventLog, combine: dict[str, str], warnings: list[str], *, planned: str = NAMED, wanted: str = ""
) -> Lives:
    """A `wanted` mode is never combined for being rare, and is the only one taken from a repair log."""
    names, possible = _causes(log, combine, wanted, [] if wanted and not log.is_life_data else warnings)
    if not log.is_life_data:
        return _between_changes(log, names, possible, planned, wanted * (wanted in names), warnings)
    failures = log.failures
    if at_zero := failures.count[failures.age == 0].sum():
        warnings.append(f"Left out of the fit: {phrases.counted(at_zero, 'failure')} at age 0 (dead on arrival).")
    if (is_reversed := failures.last_good > failures.age).any():
        raise InputError(f"Row {failures.row[is_reversed][0]}: the unit was last seen working after it had failed.")
    # A unit was working when it entered, whether or not it was inspected then.
    after = np.maximum(failures.last_good, entry := log.windows.start[failures.asset])
    is_found = after < _AS_GOOD_AS_EXACT * failures.age
    order = np.lexsort((entry, failures.count, np.where(is_found, after, 0), failures.age, is_found))
    order = order[failures.age[order] > 0]
    exact, found = order[~is_found[order]], order[is_found[order]]
    if len(found) and with_every_mode(log).failure_count > log.failure_count:
        warnings.append(
            "Under this filter a unit that failed in another way counts as working until it was found, which makes "
            "the lives a little too long. Without the filter, the modes are fitted together."
        )
    intervals = Intervals(after[found], failures.age[found], failures.count[found])
    pooled = Sample(failures.age[exact], failures.count[exact], *censored_ages(log), intervals)
    present = possible[np.unique(failures.mode[order])].sum(axis=0) > 0
    if not present.any():
        raise UnsuitableError("A life distribution needs a failure after age 0, and the log has none.")
    possible = possible[:, present]
    late = _late_units(log, failures.asset[order]) if pooled.has_late_entry else None
    competing = Competing(pooled, failures.mode[order], possible | ~possible.any(axis=1, keepdims=True), late)
    names = [name for name, own in zip(names, present, strict=True) if own]
    return Lives(names, [competing.of_mode(index) for index in range(len(names))], pooled, competing)


def with_every_mode(log: EventLog) -> EventLog:
    """A life table that is narrowed to some modes shows the units that failed otherwise as still running."""
    return log.in_scope(replace(log.scope, modes=None)) if log.is_life_data and log.scope.modes else log


def still_running(log: EventLog) -> Floats:
    """Of each row of a life table: how many of its units are in service."""
    return log.unfailed if log.taken_out is None else log.unfailed - log.taken_out


def censored_ages(log: EventLog) -> tuple[Floats, Floats]:
    """Of a life table, with their weights, which are negative for units that enter."""
    ages, which = np.unique(np.append(log.windows.end, log.windows.start), return_inverse=True)
    weights = np.bincount(which, np.append(log.unfailed, -log.weights)).astype(float)
    kept = (ages > 0) & (weights != 0)
    return ages[kept], weights[kept]


def _late_units(log: EventLog, failed: Ints) -> LateUnits:
    windows, units = log.windows, log.unfailed
    rows = np.lexsort((units, windows.start, windows.end))
    rows = rows[units[rows] > 0]
    return LateUnits(windows.start[failed], windows.start[rows], windows.end[rows], units[rows])


def _causes(log: EventLog, combine: dict[str, str], first: str, warnings: list[str]) -> tuple[list[str], np.ndarray]:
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

    names = sorted(set().union(*options), key=lambda name: (name != first, *size(name), name)) or [NO_MODE]
    if len(names) > _MOST_MODES:
        rare = set(names[_MOST_MODES - 1 :]) - {UNMATCHED}
        warnings.append(f"Combined as '{UNMATCHED}', for being rare: {phrases.listing(sorted(rare))}.")
        options = [{UNMATCHED if name in rare else name for name in option} for option in options]
        names = list(dict.fromkeys([*names[: _MOST_MODES - 1], UNMATCHED]))
    return names, np.array([[not option or name in option for name in names] for option in options])


def _between_changes(
    log: EventLog, names: list[str], possible: np.ndarray, planned: str, only: str, warnings: list[str]
) -> Lives:
    warnings.append(
        "This is a repair log, so each repair is taken to renew the part that failed and no other. Ties count once. "
        "For future failures, ask 'How many failures are coming?'."
    )
    masked = (possible.sum(axis=1) > 1)[log.failures.mode]
    if masked.any():
        warnings.append(
            f"Not used for any mode: {phrases.counted(log.failures.count[masked].sum(), 'failure')} of unknown cause."
        )
    known = possible & (possible.sum(axis=1, keepdims=True) == 1)
    changes, wanted = planned_changes(log, planned), [only] if only else names
    renewals, trending, used = {}, [], np.zeros(len(log.events), dtype=bool)
    for name in wanted:
        modes = known[:, names.index(name)]
        failed, changed = modes[log.failures.mode], changes.of(modes)
        if (own := renewals_of(log, failed, changed)).sample.failures:
            renewals[name], used = own, used | changed
        if (test := robust_trend(log.histories().keeping(failed))) and test.p <= SIGNIFICANCE:
            trending.append(name)
    if not renewals:
        raise UnsuitableError(
            "A life needs two failures of one mode on one asset, or one failure of an asset observed from new."
        )
    warnings += changes.notes(used, "a planned change, which ends a life without a failure", "changing no such part")
    if lacking := [name for name in wanted if name not in renewals]:
        warnings.append(f"Left out for having no complete life: {phrases.listing(lacking)}.")
    if trending:
        warnings.append(
            f"The rate of {phrases.listing(trending)} has a trend, so its lives are not alike and one life "
            "distribution is unsound. Ask 'Is it getting better or worse?'."
        )
    samples = [own.sample for own in renewals.values()]
    complete, unknown = sum(own.failures for own in samples), sum(own.unknown for own in renewals.values())
    if unknown > complete:
        warnings.append(
            f"For {phrases.counted(unknown, 'failure')} the log does not say when the part was fitted. The "
            f"{phrases.counted(complete, 'known life', 'known lives')} come from assets that had failed before, and "
            "are probably shorter than is usual."
        )
    pooled = samples[0] if only else renewals_of(log, np.ones(len(masked), dtype=bool), used).sample
    return Lives(list(renewals), samples, pooled if pooled.failures else samples[0], None, list(renewals.values()))
