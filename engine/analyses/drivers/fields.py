"""Reads a log's fields as possible factors, and decides which of them are suitable for a screening.

A field belongs to the asset if each asset keeps one value, such as its supplier. Otherwise it belongs to the event,
such as the shift.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.analyses.drivers import field_headers
from engine.arrays import Floats, Ints, sample_evenly
from engine.errors import InputError
from engine.log.dataset import GROUP_FIELD, Dataset, field_column, fields_of
from engine.log.event_log import EventLog
from engine.metrics.peers import find_asset_kinds
from engine.modes.catch_all import are_real_modes
from engine.progress import Progress
from engine.text import phrases
from engine.text.normalizing import fold_name
from engine.text.unifying import unify_spellings

# The names of three fields that need no column of their own in the log.
MODE_FIELD = "Failure mode"
MACHINE_KIND_FIELD = "the kind of machine"

FILLED_IN_AFTER_FAILURE = (
    "It is filled in only after a failure, so there are no sound units or running hours to compare it with."
)

_NEARLY_ALL = 0.9  # a share that leaves room for a few odd entries
_LEAST_FILLED_SHARE = 0.5  # of the failures: a field with more blanks says too little about the log
_LOG_SCALE_RANGE = 30  # amounts that span this factor enter by their logarithm, or the largest would decide the slope
_AGE_CORRELATION = 0.97  # a field that follows the age more closely is the age in another unit
_YEAR_RANGE = (1900, 2100)  # numbers between these are taken for calendar years

# A field of the asset may hold typing errors: at most this share of the disagreements that chance would give.
_MOST_DISAGREEMENT = 0.15
_FEWEST_REPEATS = 5  # rows beyond each asset's first; with fewer, agreement may be luck

# A field is free text if a sample of its rows has many distinct values, and clearly more than there are assets.
_SAMPLE_ROWS = 10_000
_MOST_DISTINCT_VALUES = 1000
_MOST_VALUES_PER_ASSET = 1.5

_REAL_LEVELS = ("none", "all", "general")  # placeholders as failure modes, but real values of a coating or a duty


@dataclass(frozen=True, eq=False)
class FactorField:
    """One field, with its values as codes. A code is an index into `values`, or -1 for a blank."""

    name: str
    values: tuple[str, ...]
    failure_codes: Ints  # per failure
    asset_codes: Ints | None = None  # per asset; None if the field belongs to the event
    numbers: Floats | None = None  # per value; None unless the values are amounts
    is_filled_in_after_failure: bool = False  # such as the cause or the technician
    is_log_scale: bool = False  # if so, its slope is per doubling

    @property
    def belongs_to_asset(self) -> bool:
        """Return whether each asset keeps one value of this field."""
        return self.asset_codes is not None


class FieldReader:
    """Reads the fields of one log. `names` lists those that the user can choose."""

    def __init__(self, log: EventLog, categorical: tuple[str, ...] = ()) -> None:
        """Find the log's fields. In the `categorical` ones, numbers are read as codes and not as amounts."""
        self.log = log
        self._column_names = fields_of(log.records) if log.records else ()
        self.names = tuple(self._column_names)
        has_group_column = fold_name(GROUP_FIELD) in map(fold_name, self._column_names)
        if len(set(log.groups)) > 1 and not has_group_column:
            self.names += (GROUP_FIELD,)
        self._categorical = tuple(map(self.resolve_name, categorical))

    def resolve_name(self, typed_name: str) -> str:
        """Return the log's spelling of a field's name. Raise an InputError if there is no such field."""
        key = fold_name(typed_name)
        for name in self.names:
            if fold_name(name) == key:
                return name
        if key in ("mode", fold_name(MODE_FIELD)):
            return MODE_FIELD
        if key in ("asset", "pair"):
            raise InputError("An asset is no factor. To compare single assets, ask 'Which machines are lemons?'")
        raise InputError(
            f"There is no field '{typed_name}'. The log has {phrases.listing(self.names, 25) or 'none'}. Any other "
            "column can be kept as a field when the file is read.",
            flag="--column field=CAPTION",
        )

    def read(self, name: str) -> FactorField:
        """Return the field with this name, which must be spelled as `resolve_name` gives it."""
        log = self.log
        if name in self._column_names:
            field = self._read_column(name)
            return field if name in self._categorical else _with_amounts(field)
        if name == MODE_FIELD:
            mode_codes = np.where(are_real_modes(log.modes)[log.failures.mode], log.failures.mode, -1)
            return FactorField(MODE_FIELD, log.modes, mode_codes, is_filled_in_after_failure=True)
        group_codes, groups = _without_placeholders(*unify_spellings(np.array(log.groups, dtype=object)))
        return FactorField(GROUP_FIELD, groups, group_codes[log.failures.asset], group_codes)

    def read_suitable(self, skipped: dict[str, str], progress: Progress) -> list[FactorField]:
        """Return the fields that a screening may test. Add each other field to `skipped`, with the reason."""
        suitable = []
        for name in self.names:
            progress.update(0, name)
            if field_headers.describes_work_order(name) or name == self.log.coverage.type_field:
                skipped[name] = FILLED_IN_AFTER_FAILURE
                continue
            if field_headers.holds_identifiers(name) or self._has_too_many_values(name):
                skipped[name] = "It is a name or free text, or has very many values."
                continue
            field = self.read(name)
            if reason := self._why_unsuitable(field):
                skipped[name] = reason
            else:
                suitable.append(replace(field, is_log_scale=_spans_a_wide_range(field)))
        return suitable

    @cached_property
    def machine_kind(self) -> FactorField:
        """Return the kind of each machine as a field, as far as the assets' names show it."""
        log = self.log
        log_with_names_only = replace(log, records=None, groups=("",) * len(log.assets))
        kinds = find_asset_kinds(log_with_names_only, log.is_named)
        asset_codes = np.full(len(log.assets), -1)
        for code, kind in enumerate(kinds):
            asset_codes[kind.members] = code
        return FactorField(
            MACHINE_KIND_FIELD, tuple(kind.label for kind in kinds), asset_codes[log.failures.asset], asset_codes
        )

    def _read_column(self, name: str) -> FactorField:
        """Return a column of the log as a field, and decide whether it belongs to the asset or to the event."""
        log = self.log
        assert log.records
        record_codes, values = _without_placeholders(*unify_spellings(log.records[field_column(name)]))
        asset_codes: Ints | None
        if log.is_life_data:
            asset_codes = record_codes[self._unit_records]
            is_after_failure = self._is_filled_in_when_life_ends(name, asset_codes)
        else:
            asset_codes = self._usual_code_by_asset(name, record_codes)
            is_after_failure = asset_codes is None and (
                name == log.coverage.type_field or field_headers.describes_repair(name)
            )
        failure_codes = record_codes[log.failures.record] if asset_codes is None else asset_codes[log.failures.asset]
        if is_after_failure:
            return FactorField(name, values, failure_codes, is_filled_in_after_failure=True)
        return FactorField(name, values, failure_codes, asset_codes)

    def _has_too_many_values(self, name: str) -> bool:
        """Return whether a column looks like free text. A sample decides, because reading all of it would be slow."""
        if self.log.is_life_data or not self.log.records or name not in self._column_names:
            return False
        sampled_values = set(sample_evenly(self.log.records[field_column(name)], _SAMPLE_ROWS))
        asset_count = self._asset_of_record.max() + 1
        return len(sampled_values) > max(_MOST_DISTINCT_VALUES, _MOST_VALUES_PER_ASSET * asset_count)

    def _why_unsuitable(self, field: FactorField) -> str:
        """Return why a screening must skip this field, or an empty text if it need not."""
        if field.is_filled_in_after_failure:
            return FILLED_IN_AFTER_FAILURE
        if len(field.values) < 2:
            return "It has only one value."
        if field_headers.are_dates(field.values):
            return "It holds dates."
        if np.mean(field.failure_codes >= 0) < _LEAST_FILLED_SHARE:
            return "It is blank for most failures."
        if (
            not self.log.is_life_data
            and field_headers.names_equipment_kind(field.name)
            and self._is_part_of_asset_names(field)
        ):
            return "It is part of the asset's name."
        if self.log.is_life_data and self._repeats_the_age(field):
            return "It repeats the age."
        return ""

    def _is_part_of_asset_names(self, field: FactorField) -> bool:
        """Return whether nearly every asset has its value in its name, as 'Pump 3' has the type 'Pump'."""
        if field.asset_codes is None:
            return False
        is_in_name = [
            fold_name(field.values[code]) in fold_name(asset)
            for asset, code in zip(self.log.assets, field.asset_codes, strict=False)
            if code >= 0
        ]
        return sum(is_in_name) > _NEARLY_ALL * len(is_in_name)

    def _repeats_the_age(self, field: FactorField) -> bool:
        """Return whether the amounts of a field of life data only follow the units' last ages."""
        if field.numbers is None or field.asset_codes is None:
            return False
        has_value = field.asset_codes >= 0
        amounts = field.numbers[field.asset_codes[has_value]]
        with np.errstate(all="ignore"):
            correlation = np.corrcoef(amounts, self.log.windows.end[has_value])[0, 1]
        return bool(abs(correlation) > _AGE_CORRELATION)

    def _usual_code_by_asset(self, name: str, record_codes: Ints) -> Ints | None:
        """Return each asset's code, or None if the assets do not keep to one value each.

        Rows of any kind count, so an asset need not have failed. An asset gets a blank unless more than half of its
        rows agree.
        """
        is_usable = (record_codes >= 0) & (self._asset_of_record >= 0)
        assets = self._asset_of_record[is_usable]
        codes = record_codes[is_usable]
        asset_count = max(self._asset_of_record.max() + 1, len(self.log.assets))
        usual_code, agreeing_rows = _commonest_code_by_asset(assets, codes, asset_count)

        repeats = len(assets) - np.count_nonzero(agreeing_rows)
        disagreements = len(assets) - agreeing_rows.sum()
        # A value that is nearly always the same agrees with itself on every asset. That alone proves nothing.
        commonest_share = np.bincount(codes, minlength=1).max() / max(len(codes), 1)
        disagreements_by_chance = repeats * (1 - commonest_share)
        if disagreements > _MOST_DISAGREEMENT * disagreements_by_chance:
            return None
        # Where the rows are too few to decide, the header does.
        if repeats < _FEWEST_REPEATS and field_headers.is_shift(name):
            return None
        if disagreements_by_chance < _FEWEST_REPEATS and field_headers.describes_work_order(name):
            return None
        has_no_majority = 2 * agreeing_rows <= np.bincount(assets, minlength=asset_count)
        usual_code[has_no_majority] = -1
        return usual_code[: len(self.log.assets)]

    @cached_property
    def _asset_of_record(self) -> Ints:
        """Return each record's asset, or -1 if it names none. Assets outside the scope are numbered after the log's."""
        log = self.log
        events = log.events
        assert log.records
        asset_of_record = np.full(len(log.records), -1)
        asset_of_record[events.record] = np.where(log.is_named[events.asset], events.asset, -1)

        is_outside_log = np.ones(len(log.records), dtype=bool)
        is_outside_log[events.record] = False
        name_codes, names = unify_spellings(log.records["asset"][is_outside_log])
        asset_by_name = {fold_name(name): asset for asset, name in enumerate(log.assets)}
        assets = [asset_by_name.get(fold_name(name), len(asset_by_name) + code) for code, name in enumerate(names)]
        asset_of_record[is_outside_log] = np.array([*assets, -1])[name_codes]
        return asset_of_record

    @property
    def _unit_records(self) -> Ints:
        """Return the record of each unit of life data."""
        assert self.log.unit_records is not None
        return self.log.unit_records

    def _is_filled_in_when_life_ends(self, name: str, unit_codes: Ints) -> bool:
        """Return whether a field of life data is known only once a unit has failed.

        Such a field is mostly blank on the survivors. Or it has a value just for them, such as 'in service'.
        """
        assert self.log.records
        has_failed = Dataset(self.log.records).is_failure[self._unit_records]
        if has_failed.all():
            return field_headers.describes_work_order(name)
        survivor_codes = unit_codes[~has_failed]
        failed_codes = unit_codes[has_failed]
        is_filled_half_as_often = np.mean(survivor_codes >= 0) < 0.5 * np.mean(failed_codes >= 0)
        if is_filled_half_as_often:
            return True
        if not field_headers.describes_work_order(name):
            return False
        most_failures_have_other_values = np.mean(np.isin(failed_codes, survivor_codes)) < 0.5
        return bool(most_failures_have_other_values)


def is_machine_kind_field(name: str) -> bool:
    """Return whether a field gives the kind of machine. It is no news that cranes fail more often than fans."""
    return name == GROUP_FIELD or field_headers.names_equipment_kind(name)


def _commonest_code_by_asset(assets: Ints, codes: Ints, asset_count: int) -> tuple[Ints, Floats]:
    """Return each asset's most frequent code, and in how many rows it has it. An asset without rows gets -1 and 0."""
    code_count = codes.max(initial=0) + 1
    pairs, row_counts = np.unique(assets * code_count + codes, return_counts=True)
    rarest_first = np.argsort(row_counts, kind="stable")
    pair_asset, pair_code = np.divmod(pairs[rarest_first], code_count)
    commonest_code = np.full(asset_count, -1)
    agreeing_rows = np.zeros(asset_count)
    # Of several assignments to one asset, the last one stays.
    commonest_code[pair_asset] = pair_code
    agreeing_rows[pair_asset] = row_counts[rarest_first]
    return commonest_code, agreeing_rows


def _without_placeholders(codes: Ints, values: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
    """Return the codes and values with placeholders, such as 'Unknown' and '-', turned into blanks."""
    if len(values) > _MOST_DISTINCT_VALUES:
        return codes, values
    has_letter_or_digit = np.array([any(map(str.isalnum, value)) for value in values], dtype=bool)
    is_real_level = np.array([fold_name(value) in _REAL_LEVELS for value in values], dtype=bool)
    is_number = field_headers.as_numbers(values) > -np.inf
    is_real = (are_real_modes(values).astype(bool) & has_letter_or_digit) | is_real_level | is_number
    new_code = np.append(np.where(is_real, np.cumsum(is_real) - 1, -1), -1)  # the last entry keeps -1 as -1
    real_values = tuple(value for value, is_kept in zip(values, is_real, strict=True) if is_kept)
    return new_code[codes], real_values


def _with_amounts(field: FactorField) -> FactorField:
    """Return the field with its `numbers` if its values are amounts, and else unchanged."""
    numbers = field_headers.as_numbers(field.values)
    is_amount = ~np.isnan(numbers)
    if not is_amount.any() or is_amount.mean() < _NEARLY_ALL:
        return field
    are_whole_numbers = (numbers[is_amount] % 1 == 0).all()
    if are_whole_numbers and field_headers.numbers_are_codes(field.name):
        return field
    is_year = (numbers > _YEAR_RANGE[0]) & (numbers < _YEAR_RANGE[1])
    if is_year.any() and (is_year | (numbers == 0) | ~is_amount).all():
        is_amount = is_year  # among years, 0 means that the year is not known

    # '5' and '5.0' become one value. Values that are not amounts become blanks.
    amounts, first_spelling, amount_codes = np.unique(numbers[is_amount], return_index=True, return_inverse=True)
    old_codes = np.flatnonzero(is_amount)
    new_code = np.full(len(field.values) + 1, -1)  # the last entry keeps -1 as -1
    new_code[old_codes] = amount_codes
    return replace(
        field,
        values=tuple(field.values[code] for code in old_codes[first_spelling]),
        failure_codes=new_code[field.failure_codes],
        asset_codes=None if field.asset_codes is None else new_code[field.asset_codes],
        numbers=amounts,
    )


def _spans_a_wide_range(field: FactorField) -> bool:
    """Return whether the field has positive amounts that are better compared by their logarithm."""
    if field.numbers is None:
        return False
    return bool(0 < _LOG_SCALE_RANGE * field.numbers.min() <= field.numbers.max())
