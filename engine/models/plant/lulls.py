"""Stretches of daily counts that are too quiet, and days that are too busy, to be the plant's own doing."""

import numpy as np

from engine.arrays import Bools, Floats, Ints

_THIN_SHARE, _THIN_RATIO, _THIN_DEVIANCE = 0.12, 0.1, 24.0
_RAMP_LENGTHS = (14, 21, 30, 45, 60, 90, 120, 150, 180)
_RAMP_FLOORS = (0.03, 0.15, 0.3)
_RAMP_DEVIANCE = 8.0
_SHORTEST_GAP = 5  # working days
_NEIGHBOURHOOD = 90


def two_rate_deviance(first: Floats, first_time: Floats, second: Floats, second_time: Floats) -> Floats:
    """Twice the log likelihood ratio of two Poisson rates against one."""
    rate = np.maximum((first + second) / np.maximum(first_time + second_time, 1e-300), 1e-300)
    parts = (
        n * np.log(np.maximum(n, 1e-100) / np.maximum(rate * t, 1e-100))
        for n, t in ((first, first_time), (second, second_time))
    )
    return 2 * np.add(*parts)


def thin_start(counts: Floats) -> int:
    """The number of days before the counts abruptly become ten times as dense, or 0."""
    total, days = counts.sum(), np.flatnonzero(counts)
    so_far = np.cumsum(counts[days])
    before = so_far - counts[days]
    following = np.minimum(np.searchsorted(so_far, before + np.maximum(3 * before, 30)), len(days) - 1)
    after, length = so_far[following] - before, np.maximum(days[following] - days + 1.0, 7)
    time, rest = days.astype(float), len(counts) - days.astype(float)
    is_thin = (
        (before <= _THIN_SHARE * total)
        & (days >= 14)
        & (before * length <= _THIN_RATIO * after * time)
        & (before * rest <= 2 * _THIN_RATIO * (total - before) * time)
        & (two_rate_deviance(before, time, after, length) >= _THIN_DEVIANCE)
        & (following - np.arange(len(days)) >= 4)
    )
    fit = np.where(is_thin, two_rate_deviance(before, time, total - before, rest), 0)
    return int(days[fit.argmax()]) if is_thin.any() else 0


def ramp_at_start(counts: Floats, longest: int, per_day: float = 1.0) -> int:
    """The number of entries in which the counts climb from a low start to their level, or 0."""
    best, found = _RAMP_DEVIANCE * swing(counts, round(30 * per_day)), 0
    for days in _RAMP_LENGTHS:
        if days > longest or (length := round(days * per_day)) > len(counts) / 3:
            break
        part, kept = counts[: length + max(2 * length, round(120 * per_day))], round(0.8 * length)
        if kept < 2 or part[:kept].mean() > 0.65 * part[length:].mean():
            continue
        for floor in _RAMP_FLOORS:
            shape = np.minimum(floor + (1 - floor) * (np.arange(len(part)) + 0.5) / length, 1)
            if (deviance := 2 * part @ np.log(shape / shape.mean())) > best:
                best, found = deviance, kept
    return 0 if found and _goes_on_rising(counts[round(found / 0.8) :][: round(730 * per_day)]) else found


def _goes_on_rising(counts: Floats) -> bool:
    """A system that has come into use levels off. A plant that is getting worse does not."""
    first, last = counts[: len(counts) // 3].sum(), counts[len(counts) - len(counts) // 3 :].sum()
    return bool(last > 1.4 * first and last - first > 2.5 * np.sqrt(last + first))


def swing(counts: Floats, block: int) -> float:
    """How many times the Poisson variance lies between neighbouring blocks."""
    block = max(min(block, len(counts) // 8), 1)
    sums = counts[: len(counts) // block * block].reshape(-1, block).sum(axis=1)
    steps = np.diff(sums) ** 2 / np.maximum(sums[1:] + sums[:-1], 1)
    return max(float(np.minimum(steps, np.quantile(steps, 0.9)).mean()) / 0.82, 1.0) if len(steps) else 1.0


def silences(counts: Floats) -> list[tuple[int, int]]:
    """The first and last entry of each empty run that the quieter of its two sides cannot explain."""
    active = np.flatnonzero(counts)
    last, following = active[:-1], active[1:]
    long = following - last > _SHORTEST_GAP
    last, following = last[long], following[long]
    so_far = np.append(0, np.cumsum(counts > 0))
    low, high = np.maximum(last + 1 - _NEIGHBOURHOOD, 0), np.minimum(following + _NEIGHBOURHOOD, len(counts))
    sides = [(so_far[b] - so_far[a] - 1) / (b - a + 1) for a, b in ((low, last + 1), (following, high))]
    overall = len(active) / len(counts)
    busy = np.minimum(np.minimum(np.maximum(np.minimum(*sides), 0.5 * np.maximum(*sides)), 2 * overall), 0.95)
    # Quiet spells linger, so three empty days count as two.
    chance = len(active) * (1 - busy) ** ((following - last - 1) / 1.5)
    return [(int(a) + 1, int(b) - 1) for a, b in zip(last[chance < 0.01], following[chance < 0.01], strict=True)]


def crowded_days(counts: Floats) -> Ints:
    """Days with three times as many entries as even a busy day has, in the whole log and around them."""
    active = np.flatnonzero(counts)
    if len(active) < 12:
        return active[:0]
    limit = max(3 * np.quantile(counts[active], 0.95, method="lower"), 6)

    def stands_out(day: int) -> bool:
        around = counts[active[(abs(active - day) <= 45) & (active != day)]]
        return bool(len(around) < 5 or counts[day] >= 3 * np.quantile(around, 0.9, method="lower"))

    return np.array([day for day in np.flatnonzero(counts >= limit) if stands_out(int(day))], dtype=np.int64)


def quiet_weekdays(counts: Floats, weekday: Ints) -> Bools:
    """Per weekday: whether next to nothing is logged on it."""
    active, days = np.bincount(weekday, counts > 0, 7), np.maximum(np.bincount(weekday, minlength=7), 1)
    rate = np.bincount(weekday, counts, 7) / days
    usual = np.sort(rate)[-3:].mean()
    return (rate <= 0.1 * usual) & (np.sort(active)[-3:].mean() >= 8) & (usual * days >= 15)
