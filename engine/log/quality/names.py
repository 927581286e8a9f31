"""Flaws in what was logged: assets that come and go, codes that are renamed, and work types that come into use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.log.clock import day_name
from engine.log.quality.flaws import Flaw, Kind, Service
from engine.models.plant.lulls import thin_start
from engine.models.recurrence.silences import is_improbable_silence
from engine.text import phrases

_FEWEST_TO_RENAME = 6
_MOST_RENAMED, _MOST_TYPES = 3, 20
_PARTS = 200  # of the log, each with as many rows


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Per name: its rows, its first and last day, and the share of the log that lies before and after them."""

    names: tuple[str, ...]
    rows: Floats
    first: Ints
    last: Ints
    before: Floats
    after: Floats

    @classmethod
    def of(cls, names: tuple[str, ...], codes: Ints, days: Ints) -> "Lifetimes":
        """A share counts the other names' rows, or the days with rows if that gives less."""
        rows, origin = np.bincount(codes, minlength=len(names)).astype(float), days.min()
        first, last = np.full(len(names), days.max()), np.full(len(names), origin)
        np.minimum.at(first, codes, days)
        np.maximum.at(last, codes, days)
        daily, others = np.bincount(days - origin), np.maximum(len(days) - rows, 1)
        so_far, active = np.append(0, np.cumsum(daily)), np.append(0, np.cumsum(daily > 0))
        low, high = first - origin, last - origin + 1
        before = np.minimum(so_far[low] / others, np.maximum(active[low] / active[-1], low / len(daily)))
        after = np.minimum(
            (len(days) - so_far[high]) / others, np.maximum(1 - active[high] / active[-1], 1 - high / len(daily))
        )
        return cls(names, rows, first, last, before * (rows > 0), after * (rows > 0))

    def by_days(self, codes: Ints, days: Ints) -> "Lifetimes":
        """Many rows of one day, such as the lines of one visit, say no more than one. Only long silences need this."""
        is_open = (self.before > 0.03) | (self.after > 0.03)
        own, stride = is_open[codes], np.ptp(days) + 1
        distinct = np.unique(codes[own] * stride + days[own] - days.min()) // stride
        return replace(self, rows=np.where(is_open, np.bincount(distinct, minlength=len(is_open)), self.rows))

    def without_thin_ends(self, codes: Ints, days: Ints) -> "Lifetimes":
        """A retired asset often gets a few more rows, booked to it by mistake or for its removal."""
        so_far = np.cumsum(np.bincount(days - days.min()))
        busiest = np.argsort(-self.rows, kind="stable")[: min(np.count_nonzero(self.rows >= 40), 200)]
        number, last, after = np.full(len(self.names), len(busiest)), self.last.copy(), self.after.copy()
        number[busiest] = np.arange(len(busiest))
        part = ((so_far - 1) * _PARTS // len(days))[days - days.min()]
        table = np.bincount(number[codes] * _PARTS + part, minlength=(len(busiest) + 1) * _PARTS).reshape(-1, _PARTS)
        for index, counts in zip(busiest, table, strict=False):
            if thin := thin_start(counts[np.argmax(counts > 0) :][::-1].astype(float)):
                last[index] = days[(codes == index) & (part < _PARTS - thin)].max()
                after[index] = max(after[index], thin / _PARTS)
        return replace(self, last=last, after=after)

    def through_stops(self, codes: Ints, days: Ints, last_days_down: Ints) -> "Lifetimes":
        """Return the lifetimes with each asset's last stop included. A machine that is down has not left service."""
        is_within = days <= self.last[codes]
        last = self.last.copy()
        np.maximum.at(last, codes[is_within], np.minimum(last_days_down, days.max())[is_within])
        rows_left = len(days) - np.cumsum(np.bincount(days - days.min()))
        still_silent = rows_left[last - days.min()] / np.maximum(rows_left[self.last - days.min()], 1)
        return replace(self, last=last, after=self.after * still_silent)

    def improbable(self, share: Floats) -> Bools:
        return is_improbable_silence(share, self.rows, len(self.names))


def renamings(own: Lifetimes, days: Ints, kind: Kind, open_to_doubt: Bools) -> Iterator[Flaw]:
    """One name stops just as another starts, at much the same rate."""
    bunching = 1 if kind is Kind.RENAMED_MODE else 2
    enough = (own.rows >= _FEWEST_TO_RENAME) & open_to_doubt

    def silent(share: Floats) -> Bools:
        return enough & (share > 0.1) & ((1 - np.minimum(share, 1)) ** (own.rows / bunching) < 0.1 / len(own.names))

    old, new = np.flatnonzero(silent(own.after))[:200], np.flatnonzero(silent(own.before))[:200]
    if not len(old) or not len(new):
        return
    so_far = np.append(0, np.cumsum(np.bincount(days - days.min())))
    start, end = so_far[own.first - days.min()], so_far[own.last - days.min() + 1]
    rate = own.rows / np.maximum(end - start, 1)
    ratio = rate[new] / rate[old, None]
    missed = (start[new] - end[old, None]) * np.minimum(rate[new], rate[old, None])
    follows = ((missed > -3) | (own.first[new] >= own.last[old, None])) & (own.first[new] > own.first[old, None])
    fits = follows & (ratio > 0.3) & (ratio < 3.3) & (missed < 8)
    if kind is Kind.RENAMED_ASSET:
        # In a fleet where many come and go, some will do so at the same time by chance.
        fits &= (missed < 4) & (ratio > 0.5) & (ratio < 2) & (own.first[new] >= own.last[old, None])
        fits &= max(len(old), len(new)) <= _MOST_RENAMED
    # Where several could be the successor, none is named.
    pairs = np.argwhere(fits & (fits.sum(axis=0) == 1) & (fits.sum(axis=1) == 1)[:, None])
    what = "mode" if kind is Kind.RENAMED_MODE else "asset"
    for was, now in sorted(((old[a], new[b]) for a, b in pairs), key=lambda pair: -own.rows[pair[0]])[:_MOST_RENAMED]:
        names = own.names[was], own.names[now]
        yield Flaw(
            kind,
            f"The {what} '{names[0]}' stops on {day_name(own.last[was])}, and '{names[1]}' starts on "
            f"{day_name(own.first[now])}",
            f"That looks like one {what} under a new name. Tests take the two as one.",
            f"If it is the same {what}, give both one name.",
            names=names,
        )


def service(own: Lifetimes, open_start: Bools, open_end: Bools) -> Iterator[Flaw]:
    """`open_start` and `open_end` mark the assets whose dates were not given."""
    late, early = _silent(own, own.before, own.after, open_start), _silent(own, own.after, own.before, open_end)
    if not (flagged := sorted(np.flatnonzero(late | early), key=lambda index: -own.rows[index])):
        return
    services = tuple(
        Service(own.names[i], int(own.first[i]) if late[i] else None, int(own.last[i]) if early[i] else None)
        for i in flagged
    )
    names = tuple(each.asset for each in services)
    title = f"{phrases.counted(len(names), 'asset was', 'assets were')} probably not in service throughout"
    examples = "; ".join(map(service_text, services[:3])) + (f"; and {len(names) - 3:,} more" if len(names) > 3 else "")
    yield Flaw(
        Kind.SERVICE,
        title,
        f"{examples}. Rates and tests leave out the silent time.",
        "Give the service dates under Assets.",
        names=names,
        services=services,
    )


def _silent(own: Lifetimes, share: Floats, other_end: Floats, is_open: Bools) -> Bools:
    """One asset with an improbable silence, or many with rather long ones, make a shorter one enough for the others."""
    flagged, judged = own.improbable(share) & is_open, (own.rows >= 3) & is_open
    surprise, control = (-own.rows * np.log1p(-np.minimum(each, 0.999)) for each in (share, other_end))
    if not (count := judged.sum()):
        return flagged
    # The silences at the other end tell what bunching alone gives.
    usual = max(float(np.minimum(control[judged], 10).mean()), 1.0)
    ratio = np.minimum(surprise[judged], 10).mean() / usual
    are_many = count >= 5 and np.log(max(ratio, 1)) > max(0.47, 2.9 * np.sqrt(2 / count))  # a chance of 0.2%
    alone = max(1.5 / usual, 1) * np.log(100 * len(own.names))
    limit = 3.5 if are_many else 6 if (flagged | (judged & (surprise > alone * usual))).any() else np.inf
    return flagged | (judged & (surprise > limit * usual) & (share > 0.05))


def service_text(each: Service) -> str:
    sides = (("before", each.first), ("after", each.last))
    silent = " or ".join(f"{word} {day_name(day)}" for word, day in sides if day is not None)
    return f"{phrases.assets([each.asset])} has next to no failure {silent}"


def new_work_types(own: Lifetimes, codes: Ints, days: Ints, caption: str) -> Iterator[Flaw]:
    """A type that appears part of the way through, and adds to the others in place of replacing them."""
    is_absent_at_first = own.improbable(own.before)
    for index in np.argsort(-own.rows, kind="stable")[: min(np.count_nonzero(own.rows >= 15), _MOST_TYPES)]:
        # A few early rows of it do not make it old.
        thin = thin_start(np.bincount(days[codes == index] - days.min()).astype(float))
        first = max(int(own.first[index]), int(days.min()) + thin)
        later, others = days >= first, codes != index
        is_new = is_absent_at_first[index] and own.before[index] > 0.15
        if not is_new and not (first > own.first[index] and (~later & others).sum() > max(0.15 * others.sum(), 30)):
            continue
        old_rate, rows = (~later).sum() / (first - days.min()), int((later & ~others).sum())
        rate, added = (count / (days.max() - first + 1) for count in ((later & others).sum(), rows))
        if added >= 0.2 * old_rate and rate + added - old_rate >= 0.6 * added:
            yield Flaw(
                Kind.NEW_WORK_TYPE,
                f"'{own.names[index]}' under {caption} came into use on {day_name(first)}, and adds "
                f"{phrases.counted(rows, 'failure')}",
                "Such work may have gone unlogged before, so tests leave those rows out. The forecast counts them.",
                "Ask whether such work was logged before, and whether it is a breakdown.",
                ((first, int(days.max())),),
                (own.names[index],),
            )
