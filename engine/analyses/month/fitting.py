"""The chosen period with those before it, and the two watches on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analyses.tallies.course import Steps
from engine.analyses.tallies.ledger import Ledger, Sums
from engine.analyses.tallies.splits import by_mode
from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError, UnsuitableError
from engine.log.event_log import EventLog
from engine.log.periods import Length, last_whole, period_name, read_period
from engine.log.quality.flaws import Kind
from engine.log.scope import Scope
from engine.models.plant import control
from engine.modes.catch_all import real_modes

_MOST_EARLIER, _USUAL = 36, 12
_LEAST_SHARE = 0.4  # of a period's days, for it to be judged or to set a limit
_MOST_WATCHED, _FEWEST_OF_A_MODE = 12, 12


@dataclass(frozen=True, eq=False)
class Review:
    """The arrays run over the earlier periods, and end with the chosen one."""

    ledger: Ledger
    length: Length
    number: int
    steps: Steps
    sums: Sums
    hours_per_week: float | None

    @property
    def log(self) -> EventLog:
        return self.ledger.log

    def period(self, back: int = 0) -> Scope:
        return self.length.period(self.number - back)

    @property
    def name(self) -> str:
        return period_name(self.period())

    @cached_property
    def beside(self) -> Sums:
        """The chosen period, the one before, and that of a year before."""
        return self.ledger.of(self.period(), self.period(1), self.period(self.length.in_a_year))

    @cached_property
    def logged_share(self) -> Floats:
        return self.sums.days / np.diff(self.steps.edges)

    @property
    def is_part(self) -> bool:
        return bool(self.logged_share[-1] < 1)

    @cached_property
    def exposure(self) -> Floats:
        """Less the days off, so that a month with five weekends is not a good one."""
        edges = self.steps.edges.astype(int)
        is_open = ~self.log.coverage.is_day_off(np.arange(edges[0], edges[-1]))
        return self.sums.exposure * np.add.reduceat(is_open * 1.0, edges[:-1] - edges[0]) / np.diff(edges)

    @cached_property
    def judged(self) -> Ints:
        return np.flatnonzero((self.logged_share >= _LEAST_SHARE) & (self.exposure > 0))

    @property
    def earlier(self) -> Ints:
        return self.judged[self.judged < len(self.exposure) - 1]

    @property
    def usual(self) -> Ints:
        """The periods that say what is usual."""
        return self.earlier[-_USUAL:]

    @property
    def can_be_judged(self) -> bool:
        return len(self.judged) > len(self.earlier)

    @property
    def baseline(self) -> Ints:
        """The periods that set the limits. The level of several years ago says little of today's."""
        return self.earlier[-max(_USUAL, self.length.in_a_year // 2) :]

    @cached_property
    def limits(self) -> control.Limits | None:
        own = self.baseline
        if len(own) < control.FEWEST_EARLIER or not self.sums.believed[own].any():
            return None
        return control.laney_limits(self.sums.believed[own], self.exposure[own])

    @property
    def signal(self) -> str:
        if not self.limits or not self.can_be_judged:
            return "none"
        (lower,), (upper,) = self.limits.of(self.exposure[-1:])
        return "above" if self.sums.believed[-1] > upper else "below" if self.sums.believed[-1] < lower else "none"

    @cached_property
    def drift(self) -> control.Drift | None:
        """Its periods are those of `judged`."""
        if not self.can_be_judged or len(self.judged) < control.FEWEST_FOR_A_DRIFT:
            return None
        return control.cusum(self.sums.believed[self.judged], self.exposure[self.judged])

    @cached_property
    def mode_counts(self) -> dict[str, Floats]:
        """Of the commonest modes, in the judged periods."""
        log, split = self.log, by_mode(self.log)
        renamed = {name for flaw in log.coverage.of(Kind.RENAMED_MODE) for name in flaw.names}
        totals = split.totals(self._believed * self.steps.holds()) * real_modes(log.modes)
        common = (own for own in np.argsort(-totals, kind="stable")[:_MOST_WATCHED] if totals[own] >= _FEWEST_OF_A_MODE)
        return {
            log.modes[mode]: self.steps.totals(self._believed * (split.codes == mode))[self.judged]
            for mode in common
            if len(log.modes) > 1 and log.modes[mode] not in renamed
        }

    @cached_property
    def all_counts(self) -> Floats:
        return self.steps.totals(self._believed)[self.judged]

    @cached_property
    def mode_drifts(self) -> dict[str, control.Drift]:
        counts = self.mode_counts if self.drift else {}
        return {
            mode: control.cusum(own, self.all_counts, is_share=True, among=len(counts)) for mode, own in counts.items()
        }

    @cached_property
    def _believed(self) -> Floats:
        failures = self.log.failures
        is_batch: Bools = self.log.coverage.holds(np.floor(failures.date).astype(np.int64), Kind.BATCH)
        return failures.count * ~is_batch


def choose_period(log: EventLog, length: Length, named: str) -> tuple[Length, int]:
    """Unless one is named: the last whole one, or if that lies mostly in a gap, the last before the gap."""
    if named:
        return read_period(named)
    last = last_whole(length, *log.span)
    edges = length.starts(np.arange(max(length.number(log.span[0]), last - _MOST_EARLIER), last + 2))
    is_logged = Ledger(log).between(edges).days >= _LEAST_SHARE * np.diff(edges)
    return length, last - int(is_logged[::-1].argmax())


def make_review(log: EventLog, length: Length, number: int, hours_per_week: float | None) -> Review:
    ledger, name = Ledger(log, hours_per_week), period_name(length.period(number))
    first, last = map(length.number, log.span)
    if not first <= number <= last and log.failures_in(length.period(number)).any():
        raise UnsuitableError(
            f"The log is too thin in {name} to be believed. If that is real, overrule it under Edit > Data checks."
        )
    if not first <= number <= last:
        raise InputError(f"{name} lies outside the log, which covers {period_name(Scope(None, None, *log.span))}.")
    edges = length.starts(np.arange(max(first, number - _MOST_EARLIER), number + 2))
    sums = ledger.between(edges)
    if not sums.days[-1]:
        raise UnsuitableError(
            f"The log has a gap in {name}, so there are no figures for it. If that gap is real, overrule it under "
            "Edit > Data checks."
        )
    return Review(ledger, length, number, Steps(log, edges.astype(float), length), sums, hours_per_week)
