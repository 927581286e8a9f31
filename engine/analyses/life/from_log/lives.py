"""Takes the lives out of a log.

In a life table, each unit has one life. In a repair log, each mode stands for a part. Its lives run from one failure
or planned change to the next.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.analyses.life.from_log.causes import modes_to_fit
from engine.analyses.life.from_log.planned import DESCRIBED_JOBS, find_planned_changes
from engine.analyses.life.from_log.renewals import Renewals, find_renewals
from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.models.life.fitting.competing import CompetingRisks, LateEntries
from engine.models.life.sample import FailureIntervals, LifeSample
from engine.models.recurrence.trend_tests import robust_trend_test
from engine.modes.catch_all import are_real_modes
from engine.report.report import SIGNIFICANCE_LEVEL
from engine.text import phrases
from engine.text.normalizing import fold_name

_AS_GOOD_AS_EXACT = 1 - 1e-5  # an interval whose start is this share of its end counts as an exact age


@dataclass(frozen=True, eq=False)
class LivesByMode:
    """The lives in a log, for each failure mode and for all modes together."""

    names: list[str]  # of the modes, with the commonest first
    samples: list[LifeSample]  # one for each mode
    pooled: LifeSample  # ignoring the modes
    competing: CompetingRisks | None  # None for a repair log
    renewals: list[Renewals] = field(default_factory=list)  # one for each mode, in a repair log

    @property
    def is_repair_log(self) -> bool:
        """Return whether the lives come from a repair log, and not from a life table."""
        return self.competing is None

    @property
    def has_several_modes(self) -> bool:
        """Return whether there is more than one mode."""
        return len(self.names) > 1

    @property
    def is_separable(self) -> bool:
        """Return whether each mode can be fitted by itself."""
        return self.competing is None or self.competing.is_separable

    @property
    def oldest_age(self) -> float:
        """Return the greatest age in any of the samples."""
        return max(sample.oldest_age for sample in (self.pooled, *self.samples))

    @property
    def leading_mode(self) -> int:
        """Return the index of the commonest mode that is not a catch-all such as 'Other'."""
        return int(np.argmax(are_real_modes(tuple(self.names))))

    def mode_index(self, name: str) -> int:
        """Return the index of a mode that the user named, in any letter case."""
        for index, mode_name in enumerate(self.names):
            if fold_name(mode_name) == fold_name(name):
                return index
        raise InputError(f"There is no mode '{name}' to fit. The modes are {phrases.listing(self.names, 12)}.")


def extract_lives(
    log: EventLog,
    new_names: dict[str, str],
    warnings: list[str],
    *,
    planned: str = DESCRIBED_JOBS,
    chosen_mode: str = "",
) -> LivesByMode:
    """Return the lives in a life table or a repair log.

    `new_names` renames or combines modes. `planned` says which preventive jobs renew a part. A `chosen_mode` is never
    combined for being rare, and from a repair log it is the only mode that is taken.
    """
    if log.is_life_data:
        names, possible_modes = modes_to_fit(log, new_names, chosen_mode, warnings)
        return _lives_in_life_table(log, names, possible_modes, warnings)
    # With a chosen mode, it does not matter how the others are combined.
    names, possible_modes = modes_to_fit(log, new_names, chosen_mode, [] if chosen_mode else warnings)
    only_mode = chosen_mode if chosen_mode in names else ""
    return _lives_in_repair_log(log, names, possible_modes, planned, only_mode, warnings)


def without_mode_filter(log: EventLog) -> EventLog:
    """Return a life table with all its modes. Under a filter, the units that failed otherwise seem to be running."""
    if log.is_life_data and log.scope.modes:
        return log.in_scope(replace(log.scope, modes=None))
    return log


def units_still_running(log: EventLog) -> Floats:
    """Return how many units are still in service, for each row of a life table."""
    return log.unfailed if log.taken_out is None else log.unfailed - log.taken_out


def censored_ages_and_weights(log: EventLog) -> tuple[Floats, Floats]:
    """Return the censored ages of a life table and their weights, which are negative where units enter late."""
    ages, age_index = np.unique(np.append(log.windows.end, log.windows.start), return_inverse=True)
    weights = np.bincount(age_index, np.append(log.unfailed, -log.weights)).astype(float)
    kept = (ages > 0) & (weights != 0)
    return ages[kept], weights[kept]


def _lives_in_life_table(log: EventLog, names: list[str], possible_modes: Bools, warnings: list[str]) -> LivesByMode:
    """Return the lives of a life table. A mode that has no failure after age 0 is left out."""
    pooled, failure_rows = _pooled_sample(log, warnings)
    causes = log.failures.mode[failure_rows]
    is_present = possible_modes[np.unique(causes)].sum(axis=0) > 0
    if not is_present.any():
        raise UnsuitableError("A life distribution needs a failure after age 0, and the log has none.")
    names = [name for name, present in zip(names, is_present, strict=True) if present]
    possible_modes = possible_modes[:, is_present]
    # A cause whose modes were all left out has no failure here. It allows every mode, so that no row is empty.
    possible_modes = possible_modes | ~possible_modes.any(axis=1, keepdims=True)
    late_entries = _late_entries(log, log.failures.asset[failure_rows]) if pooled.has_late_entry else None
    competing = CompetingRisks(pooled, causes, possible_modes, late_entries)
    return LivesByMode(names, [competing.sample_of_mode(mode) for mode in range(len(names))], pooled, competing)


def _pooled_sample(log: EventLog, warnings: list[str]) -> tuple[LifeSample, Ints]:
    """Return all lives of a life table, and the row in `log.failures` of each failure in that sample."""
    failures = log.failures
    if at_age_zero := failures.count[failures.age == 0].sum():
        warnings.append(f"Left out of the fit: {phrases.counted(at_age_zero, 'failure')} at age 0 (dead on arrival).")
    is_reversed = failures.last_good > failures.age
    if is_reversed.any():
        raise InputError(f"Row {failures.row[is_reversed][0]}: the unit was last seen working after it had failed.")
    # A unit was working when it entered, whether or not it was inspected then.
    entry_ages = log.windows.start[failures.asset]
    last_working = np.maximum(failures.last_good, entry_ages)
    is_interval = last_working < _AS_GOOD_AS_EXACT * failures.age
    # The exact failures come first. The other keys make the random draws independent of the order of the rows.
    rows = np.lexsort((entry_ages, failures.count, np.where(is_interval, last_working, 0), failures.age, is_interval))
    rows = rows[failures.age[rows] > 0]
    exact_rows = rows[~is_interval[rows]]
    interval_rows = rows[is_interval[rows]]
    if len(interval_rows) and without_mode_filter(log).failure_count > log.failure_count:
        warnings.append(
            "Under this filter a unit that failed in another way counts as working until it was found, which makes "
            "the lives a little too long. Without the filter, the modes are fitted together."
        )
    intervals = FailureIntervals(
        last_working[interval_rows], failures.age[interval_rows], failures.count[interval_rows]
    )
    return LifeSample(
        failures.age[exact_rows], failures.count[exact_rows], *censored_ages_and_weights(log), intervals
    ), rows


def _late_entries(log: EventLog, failed_assets: Ints) -> LateEntries:
    """Return the age at entry of each failed unit, and of each row with units that did not fail."""
    windows = log.windows
    survivors = log.unfailed
    rows = np.lexsort((survivors, windows.start, windows.end))
    rows = rows[survivors[rows] > 0]
    return LateEntries(windows.start[failed_assets], windows.start[rows], windows.end[rows], survivors[rows])


def _lives_in_repair_log(
    log: EventLog, names: list[str], possible_modes: Bools, planned: str, only_mode: str, warnings: list[str]
) -> LivesByMode:
    """Return the lives between the renewals of each mode's part. A mode without a complete life is left out."""
    warnings.append(
        "This is a repair log, so each repair is taken to renew the part that failed and no other. Ties count once. "
        "For future failures, ask 'How many failures are coming?'."
    )
    is_masked = (possible_modes.sum(axis=1) > 1)[log.failures.mode]
    if is_masked.any():
        masked = phrases.counted(log.failures.count[is_masked].sum(), "failure")
        warnings.append(f"Not used for any mode: {masked} of unknown cause.")
    certain_modes = possible_modes & (possible_modes.sum(axis=1, keepdims=True) == 1)
    changes = find_planned_changes(log, planned)

    renewals_by_mode = {}
    without_lives = []
    with_trend = []
    is_used_change = np.zeros(len(log.events), dtype=bool)
    for name in [only_mode] if only_mode else names:
        causes = certain_modes[:, names.index(name)]
        is_failure_of_mode = causes[log.failures.mode]
        is_change = changes.events_that_renew(causes)
        renewals = find_renewals(log, is_failure_of_mode, is_change)
        if renewals.sample.failure_count:
            renewals_by_mode[name] = renewals
            is_used_change |= is_change
        else:
            without_lives.append(name)
        trend_test = robust_trend_test(log.histories().with_failures(is_failure_of_mode))
        if trend_test and trend_test.p <= SIGNIFICANCE_LEVEL:
            with_trend.append(name)
    if not renewals_by_mode:
        raise UnsuitableError(
            "A life needs two failures of one mode on one asset, or one failure of an asset observed from new."
        )
    all_renewals = list(renewals_by_mode.values())
    warnings += changes.usage_warnings(
        is_used_change, "a planned change, which ends a life without a failure", "changing no such part"
    )
    warnings += _repair_log_warnings(all_renewals, without_lives, with_trend)

    samples = [renewals.sample for renewals in all_renewals]
    pooled = samples[0]
    if not only_mode:
        between_any_failures = find_renewals(log, np.ones(len(log.failures), dtype=bool), is_used_change).sample
        if between_any_failures.failure_count:
            pooled = between_any_failures
    return LivesByMode(list(renewals_by_mode), samples, pooled, None, all_renewals)


def _repair_log_warnings(all_renewals: list[Renewals], without_lives: list[str], with_trend: list[str]) -> list[str]:
    """Return warnings of modes without a complete life, of modes with a trend, and of many lives of unknown length."""
    warnings = []
    if without_lives:
        warnings.append(f"Left out for having no complete life: {phrases.listing(without_lives)}.")
    if with_trend:
        warnings.append(
            f"The rate of {phrases.listing(with_trend)} has a trend, so its lives are not alike and one life "
            "distribution is unsound. Ask 'Is it getting better or worse?'."
        )
    known = sum(renewals.sample.failure_count for renewals in all_renewals)
    unknown = sum(renewals.unknown_lives for renewals in all_renewals)
    if unknown > known:
        warnings.append(
            f"For {phrases.counted(unknown, 'failure')} the log does not say when the part was fitted. The "
            f"{phrases.counted(known, 'known life', 'known lives')} come from assets that had failed before, and "
            "are probably shorter than is usual."
        )
    return warnings
