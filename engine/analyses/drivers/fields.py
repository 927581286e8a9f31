"""A log's fields as possible factors: whether each belongs to the asset or to the event, and which ones suit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.analyses.drivers import captions
from engine.arrays import Floats, Ints, spread_over
from engine.detection.kinds import kinds_of
from engine.errors import InputError
from engine.log.dataset import Dataset, field_column, fields_of
from engine.log.event_log import EventLog
from engine.modes.catch_all import real_modes
from engine.progress import Progress
from engine.report import phrases
from engine.text.names import fold, unify

GROUP, MODE, KIND = "Group", "Failure mode", "the kind of machine"
AFTERWARDS = "It is filled in only after a failure, so there are no sound units or running hours to compare it with."
_SLIPS = 0.15  # of the disagreement among an asset's rows that chance would give
_FEWEST_REPEATS = 5
_MOSTLY, _SAMPLE = 0.9, 10_000
_REAL_LEVELS = ("none", "all", "general")  # catch-alls as modes, but not as a coating or a duty


@dataclass(frozen=True, eq=False)
class Field:
    """Its codes index `values`, and are -1 where it is blank."""

    name: str
    values: tuple[str, ...]
    of_failure: Ints
    of_asset: Ints | None = None  # None if it belongs to the event
    numbers: Floats | None = None  # by value, if they are amounts
    is_afterwards: bool = False  # known only once the asset has failed
    by_doubling: bool = False


class Fields:
    def __init__(self, log: EventLog, as_names: tuple[str, ...] = ()) -> None:
        self.log = log
        self.captions = fields_of(log.records) if log.records else ()
        has_groups = len(set(log.groups)) > 1 and fold(GROUP) not in map(fold, self.captions)
        self.names = (*self.captions, *[GROUP] * has_groups)
        self._as_names = tuple(map(self.spelled, as_names))

    def spelled(self, name: str) -> str:
        if found := next((own for own in self.names if fold(own) == fold(name)), ""):
            return found
        if fold(name) in ("mode", fold(MODE)):
            return MODE
        if fold(name) in ("asset", "pair"):
            raise InputError("An asset is no factor. To compare single assets, ask 'Which machines are lemons?'")
        raise InputError(
            f"There is no field '{name}'. The log has {phrases.listing(self.names, 25) or 'none'}. Any other "
            "column can be kept as a field when the file is read (--column field=CAPTION)."
        )

    def read(self, name: str) -> Field:
        log = self.log
        if name == MODE and name not in self.captions:
            mode = np.where(real_modes(log.modes)[log.failures.mode], log.failures.mode, -1)
            return Field(MODE, log.modes, mode, is_afterwards=True)
        if name not in self.captions:
            codes, values = _known(*unify(np.array(log.groups, dtype=object)))
            return Field(GROUP, values, codes[log.failures.asset], codes)
        assert log.records
        codes, values = _known(*unify(log.records[field_column(name)]))
        if log.is_life_data:
            of_asset: Ints | None = codes[self._unit_records]
            is_afterwards = self._follows_the_end(name, codes[self._unit_records])
        else:
            of_asset = self._usual_values(name, codes)
            is_afterwards = of_asset is None and (name == log.coverage.type_field or captions.describes_the_job(name))
        of_failure = codes[log.failures.record] if of_asset is None else of_asset[log.failures.asset]
        field = Field(name, values, of_failure, None if is_afterwards else of_asset, is_afterwards=is_afterwards)
        return field if name in self._as_names else _with_numbers(field)

    def suitable(self, passed_over: dict[str, str], progress: Progress) -> list[Field]:
        """Those that may be screened unasked. The others get their reasons."""
        kept = []
        for name in self.names:
            progress.update(0, name)
            if captions.describes_the_order(name) or name == self.log.coverage.type_field:
                passed_over[name] = AFTERWARDS
            elif captions.is_a_name(name) or self._is_ever_new(name):
                passed_over[name] = "It is a name or free text, or has very many values."
            elif reason := self._why_not(field := self.read(name)):
                passed_over[name] = reason
            else:
                is_wide = field.numbers is not None and 0 < 30 * field.numbers.min() <= field.numbers.max()
                kept.append(replace(field, by_doubling=bool(is_wide)))
        return kept

    @cached_property
    def kind(self) -> Field:
        """As far as the assets' names tell."""
        log, codes = self.log, np.full(len(self.log.assets), -1)
        kinds = kinds_of(replace(log, records=None, groups=("",) * len(codes)), log.is_named)
        for number, own in enumerate(kinds):
            codes[own.members] = number
        return Field(KIND, tuple(own.label for own in kinds), codes[log.failures.asset], codes)

    def _is_ever_new(self, name: str) -> bool:
        """Told from a sample, since reading a column of free text is slow."""
        if self.log.is_life_data or not self.log.records or name not in self.captions:
            return False
        values = set(spread_over(self.log.records[field_column(name)], _SAMPLE))
        return len(values) > max(_SAMPLE / 10, 1.5 * (self._owners.max() + 1))

    def _why_not(self, field: Field) -> str:
        if field.is_afterwards:
            return AFTERWARDS
        if len(field.values) < 2:
            return "It has only one value."
        if captions.are_dates(field.values):
            return "It holds dates."
        if np.mean(field.of_failure >= 0) < 0.5:
            return "It is blank for most failures."
        if not self.log.is_life_data and captions.names_a_kind(field.name) and self._is_in_the_names(field):
            return "It is part of the asset's name."
        if self.log.is_life_data and field.numbers is not None and field.of_asset is not None:
            known = field.of_asset >= 0
            with np.errstate(all="ignore"):
                if abs(np.corrcoef(field.numbers[field.of_asset[known]], self.log.windows.end[known])[0, 1]) > 0.97:
                    return "It repeats the age."
        return ""

    def _is_in_the_names(self, field: Field) -> bool:
        pairs = zip(self.log.assets, () if field.of_asset is None else field.of_asset, strict=False)
        found = [fold(field.values[code]) in fold(asset) for asset, code in pairs if code >= 0]
        return sum(found) > _MOSTLY * len(found)

    def _usual_values(self, name: str, codes: Ints) -> Ints | None:
        """By asset, if each keeps to one value. Rows of any kind count, so an asset need not have failed."""
        known = (codes >= 0) & (self._owners >= 0)
        asset, codes, width = self._owners[known], codes[known], codes.max(initial=0) + 1
        pairs, counts = np.unique(asset * width + codes, return_counts=True)
        order = np.argsort(counts, kind="stable")
        size = max(self._owners.max() + 1, len(self.log.assets))
        usual, most = np.full(size, -1), np.zeros(size)
        usual[pairs[order] // width], most[pairs[order] // width] = pairs[order] % width, counts[order]
        repeats, slips = len(asset) - np.count_nonzero(most), len(asset) - most.sum()
        # A value that is nearly always the same agrees with itself on every asset, and is no property for that.
        by_chance = repeats * (1 - np.bincount(codes, minlength=1).max() / max(len(codes), 1))
        if slips > _SLIPS * by_chance or (captions.is_shift(name) and repeats < _FEWEST_REPEATS):
            return None
        if by_chance < _FEWEST_REPEATS and captions.describes_the_order(name):
            return None
        usual[2 * most <= np.bincount(asset, minlength=len(most))] = -1
        return usual[: len(self.log.assets)]

    @cached_property
    def _owners(self) -> Ints:
        """Each record's asset. Those outside the scope are numbered after the log's own."""
        log, events = self.log, self.log.events
        assert log.records
        owners, is_other = np.full(len(log.records), -1), np.ones(len(log.records), dtype=bool)
        owners[events.record], is_other[events.record] = np.where(log.is_named[events.asset], events.asset, -1), False
        codes, names = unify(log.records["asset"][is_other])
        own = {fold(name): number for number, name in enumerate(log.assets)}
        numbers = [own.get(fold(name), len(own) + place) for place, name in enumerate(names)]
        owners[is_other] = np.array([*numbers, -1])[codes]
        return owners

    @property
    def _unit_records(self) -> Ints:
        assert self.log.unit_records is not None
        return self.log.unit_records

    def _follows_the_end(self, name: str, of_unit: Ints) -> bool:
        """A field that is filled in when a life ends is blank on the survivors, or has a value just for them."""
        assert self.log.records
        failed = Dataset(self.log.records).is_failure[self._unit_records]
        if failed.all():
            return captions.describes_the_order(name)
        running, ended = of_unit[~failed], of_unit[failed]
        if np.mean(running >= 0) < 0.5 * np.mean(ended >= 0):
            return True
        return captions.describes_the_order(name) and bool(np.mean(np.isin(ended, running)) < 0.5)


def is_a_kind(name: str) -> bool:
    """That cranes fail more often than fans is no news."""
    return name == GROUP or captions.names_a_kind(name)


def _known(codes: Ints, values: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
    """'Unknown' and '-' are blanks."""
    if len(values) > 1000:
        return codes, values
    is_real = real_modes(values).astype(bool) & np.array([any(map(str.isalnum, own)) for own in values], dtype=bool)
    is_real |= np.array([fold(own) in _REAL_LEVELS for own in values], dtype=bool) | (
        captions.as_numbers(values) > -np.inf
    )
    numbers = np.append(np.where(is_real, np.cumsum(is_real) - 1, -1), -1)
    return numbers[codes], tuple(own for own, real in zip(values, is_real, strict=True) if real)


def _with_numbers(field: Field) -> Field:
    numbers = captions.as_numbers(field.values)
    known = ~np.isnan(numbers)
    if not known.any() or known.mean() < _MOSTLY:
        return field
    if (numbers[known] % 1 == 0).all() and captions.numbers_are_codes(field.name):
        return field
    if (years := (numbers > 1900) & (numbers < 2100)).any() and (years | (numbers == 0) | ~known).all():
        known = years  # 0 stands for a year that is not known
    # '5' and '5.0' are one value.
    numbers, first, which = np.unique(numbers[known], return_index=True, return_inverse=True)
    codes = np.full(len(known) + 1, -1)
    codes[:-1][known] = which
    values = tuple(field.values[own] for own in np.flatnonzero(known)[first])
    of_asset = None if field.of_asset is None else codes[field.of_asset]
    return replace(field, values=values, of_failure=codes[field.of_failure], of_asset=of_asset, numbers=numbers)
