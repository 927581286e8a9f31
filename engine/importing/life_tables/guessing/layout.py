"""Decides whether a table of ages lists lives or repairs.

In a life table each row is another unit. In a log of repairs the ages are running totals of the same machines.
docs/life-tables.md has the main rules as a table.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, Texts
from engine.errors import InputError
from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify_work_types, means_still_running
from engine.importing.guessing.survey import Survey
from engine.importing.life_tables.censoring_marks import read_ages, read_bounds
from engine.importing.life_tables.codes import INSPECTION_MEANINGS, life_terms, status_meaning
from engine.importing.life_tables.guessing.cells import MAJORITY, has_any_role, has_censoring_marks
from engine.importing.life_tables.guessing.status import header_names_removal_reason
from engine.importing.life_tables.strays import type_values
from engine.importing.life_tables.stretches import is_last_of_asset
from engine.importing.mapping import LIFE_ROLES, Layout, Mapping, Role
from engine.text.normalizing import fold_name, normalize_words
from engine.text.unifying import factorize_values
from engine.text.word_lists import word_set

_SAMPLED_ROWS = 30_000  # they show the layout as well as a million would
_MAX_SHARE_WITHOUT_SERIAL = 0.2
_MAX_SHARE_OUT_OF_ORDER = 0.1  # a log may have a few typing errors or late entries
_MIN_SHARE_TOUCHING = 0.8  # of the stretches, where no asset shows which rows belong together
_MAX_SHARE_OUTLIVING = 0.3  # of the assets with an end; in a log of repairs, a row after the end is an error


class LayoutGuess(NamedTuple):
    """The likelier layout."""

    layout: Layout
    is_uncertain: bool = False  # the other reading is possible too, so the user is asked


@dataclass(frozen=True, eq=False)
class _Sample:
    """Some of the table's rows, read as if they were lives. The arrays have an entry for each of them."""

    reader: ColumnReader
    positions: Ints  # in the reader's table
    assets: Ints  # a code for each name, or -1 for a blank; all 0 if there is no asset column
    ages: Floats
    outcomes: Texts  # keys of WORK_TYPE_LABELS

    @property
    def is_running(self) -> Bools:
        return self.outcomes == "running"

    def has(self, *roles: Role) -> bool:
        """Return whether any of these roles has a column."""
        return has_any_role(self.reader.mapping.columns, *roles)

    def age_header_says(self, term: str) -> bool:
        return term in life_terms(self.reader.headers(Role.AGE)[0])

    def without_blank_ages(self) -> "_Sample":
        kept = ~np.isnan(self.ages)
        return _Sample(self.reader, self.positions[kept], self.assets[kept], self.ages[kept], self.outcomes[kept])


def guess_lives_or_repairs(survey: Survey, mapping: Mapping) -> LayoutGuess:
    """Return the likelier layout for a mapping with one column of ages. The first rule that applies decides."""
    if _has_columns_of_life_table(survey, mapping):
        return LayoutGuess(Layout.LIVES)
    sample = _read_sample(survey, mapping)
    if layout := _evident_layout(sample):
        return LayoutGuess(layout)
    sample = sample.without_blank_ages()
    if _lists_removed_parts(survey, sample):
        return LayoutGuess(Layout.LIVES, is_uncertain=sample.has(Role.ASSET) or _ages_are_in_order(sample))
    if sample.has(Role.ASSET):
        return _guess_with_repeated_assets(sample)
    if sample.has(Role.SINCE, Role.UNTIL):
        return LayoutGuess(Layout.EVENTS if _is_one_observation_window(survey, sample) else Layout.LIVES)
    return _guess_without_assets(sample)


def last_rows_cost_nothing(survey: Survey, mapping: Mapping) -> bool:
    """Return whether each asset's latest row, and no other, has a cost or a count of 0. JMP ends a system that way."""
    amounts = mapping.headers(Role.COST) or mapping.headers(Role.COUNT)
    if len(amounts) != 1 or not mapping.headers(Role.ASSET) or has_any_role(mapping.columns, Role.TYPE, Role.UNTIL):
        return False
    reader = trial_reader(survey, mapping)
    ages = read_ages(reader, Role.AGE)
    assets = _asset_codes(reader)
    is_usable = ~np.isnan(ages) & (assets >= 0)
    is_zero = np.fmax(*read_bounds(reader, amounts[0], "cost"))[is_usable] == 0
    order = np.lexsort((is_zero, ages[is_usable], assets[is_usable]))
    is_last = is_last_of_asset(assets[is_usable][order])
    return bool(1 < is_last.sum() < len(is_last) and (is_zero[order] == is_last).all())


def trial_reader(survey: Survey, mapping: Mapping) -> ColumnReader:
    """Return a reader that does not refuse an ambiguous decimal mark.

    The import asks about that later. The guess needs only the order of the numbers, which either mark gives.
    """
    reader = ColumnReader(survey.whole_table, mapping, survey.progress)
    try:
        for role in (Role.AGE, Role.SINCE, Role.COST):
            for header in reader.headers(role):
                reader.decimal_mark(header)
    except InputError:
        reader.mapping = replace(mapping, decimal_mark=".")
    return reader


def _read_sample(survey: Survey, mapping: Mapping) -> _Sample:
    positions = np.arange(min(len(survey.whole_table), _SAMPLED_ROWS))
    trial_mapping = trial_reader(survey, replace(mapping, layout=Layout.LIVES)).mapping
    reader = ColumnReader(survey.whole_table.take(positions), trial_mapping, survey.progress)
    ages = read_ages(reader, Role.AGE)
    outcomes = _outcomes_by_status(reader) if mapping.headers(Role.TYPE) else _outcomes_by_mode(reader)
    assets = _asset_codes(reader) if mapping.headers(Role.ASSET) else np.zeros(len(ages), dtype=np.int64)
    return _Sample(reader, positions, assets, ages, outcomes)


def _asset_codes(reader: ColumnReader) -> Ints:
    """Return a code for each row's asset, or -1 for a blank. The names are not sorted, which is slow for serials."""
    spelling_codes, spellings = factorize_values(reader.joined_text(Role.ASSET))
    blank_then_names = np.array(["", *map(fold_name, spellings)], dtype=object)
    name_codes = factorize_values(blank_then_names)[0][1:] - 1
    return name_codes[spelling_codes]


def _outcomes_by_status(reader: ColumnReader) -> Texts:
    """Return each row's meaning. A word such as 'withdrawn' counts as a survivor here, and not as preventive work."""
    codes, values = factorize_values(type_values(reader))
    verdicts = classify_work_types(values, reader.mapping)
    outcomes = []
    for value in values:
        is_withdrawn = verdicts[value].meaning == "preventive" and status_meaning(value) == "running"
        outcomes.append("running" if is_withdrawn else verdicts[value].meaning)
    return np.array(outcomes, dtype=object)[codes]


def _outcomes_by_mode(reader: ColumnReader) -> Texts:
    """Return each row's meaning. In a table without assets, a blank mode or 'suspended' marks a survivor."""
    codes, modes = factorize_values(reader.joined_text(Role.MODE))
    marks_survivors = any(modes) and not reader.headers(Role.ASSET)
    outcomes = ["running" if marks_survivors and means_still_running(mode) else "failure" for mode in modes]
    return np.array(outcomes, dtype=object)[codes]


def _status_words(sample: _Sample) -> set[str]:
    _, values = factorize_values(type_values(sample.reader))
    return set(map(normalize_words, values)) - {""}


def _evident_layout(sample: _Sample) -> Layout | None:
    """Return the layout if the statuses or the names leave no doubt about it."""
    if _has_letters_of_work_types(sample):
        return Layout.EVENTS
    if _has_failures_found_at_inspections(sample) or _has_each_serial_once(sample):
        return Layout.LIVES
    if _gives_observation_windows(sample) or np.isnan(sample.ages).all():
        return Layout.EVENTS
    if _rows_are_stretches(sample):
        return Layout.STRETCHES
    return None


def _guess_with_repeated_assets(sample: _Sample) -> LayoutGuess:
    """Return the guess where names repeat. A name may be a repaired machine, or a machine in which parts lived."""
    if _status_says_end(sample) or sample.reader.mapping.last_row_ends or _ages_are_running_totals(sample):
        return LayoutGuess(Layout.EVENTS)
    has_several_ends = _an_asset_has_several_ends(sample)
    is_in_order = _ages_are_in_order(sample)
    if _assets_outlive_their_ends(sample) or (has_several_ends and not is_in_order):
        return LayoutGuess(Layout.LIVES, is_uncertain=True)
    if sample.is_running.any():
        return LayoutGuess(Layout.EVENTS, is_uncertain=has_several_ends)
    says_life = sample.age_header_says("life")
    if is_in_order:
        return LayoutGuess(Layout.EVENTS, is_uncertain=says_life)
    return LayoutGuess(Layout.LIVES if says_life else Layout.EVENTS, is_uncertain=True)


def _guess_without_assets(sample: _Sample) -> LayoutGuess:
    """Return the guess where no row is named. The rows are then the lives of many units, or the repairs of one."""
    if _one_row_merely_lacks_a_mode(sample):
        is_grouped = sample.has(Role.COUNT) and not _ages_are_running_totals(sample)
        return LayoutGuess(Layout.LIVES if is_grouped else Layout.EVENTS, is_uncertain=True)
    if _survivors_cannot_be_one_end(sample):
        return LayoutGuess(Layout.LIVES)
    if _ages_are_running_totals(sample) or _status_says_end(sample) or _has_maintenance_details(sample):
        return LayoutGuess(Layout.EVENTS)
    is_in_order = _ages_are_in_order(sample)
    if sample.is_running.any():
        return LayoutGuess(Layout.LIVES, is_uncertain=is_in_order and not _survivor_row_has_many_units(sample))
    says_life = sample.age_header_says("life")
    if not is_in_order:
        return LayoutGuess(Layout.LIVES, is_uncertain=not says_life)
    return LayoutGuess(Layout.LIVES if says_life else Layout.EVENTS, is_uncertain=True)


def _has_columns_of_life_table(survey: Survey, mapping: Mapping) -> bool:
    """Return whether the table has a role that only lives have, or censoring marks in its ages."""
    return has_any_role(mapping.columns, *LIFE_ROLES) or has_censoring_marks(survey[mapping.headers(Role.AGE)[0]])


def _has_letters_of_work_types(sample: _Sample) -> bool:
    """Return whether the statuses are letters with a P or an I. Then C is corrective, and R is a repair."""
    letters = _status_words(sample)
    headers = sample.reader.headers(Role.TYPE)
    is_about_censoring = any(life_terms(header) & {"censor", "survived"} for header in headers)
    return bool(letters & {"p", "i"}) and all(len(letter) == 1 for letter in letters) and not is_about_censoring


def _has_failures_found_at_inspections(sample: _Sample) -> bool:
    """Return whether a status says left or interval censored. Only lives are recorded that way."""
    return not INSPECTION_MEANINGS.isdisjoint(sample.outcomes)


def _has_each_serial_once(sample: _Sample) -> bool:
    """Return whether there are several rows, nearly all have a name, and no name repeats. Nothing was repaired."""
    row_count = len(sample.ages)
    if not sample.has(Role.ASSET) or row_count <= 1:
        return False
    unnamed_rows, *rows_per_name = np.bincount(sample.assets + 1)
    return bool(max(rows_per_name, default=0) <= 1 and unnamed_rows <= max(1, _MAX_SHARE_WITHOUT_SERIAL * row_count))


def _gives_observation_windows(sample: _Sample) -> bool:
    """Return whether rows mark the start of observation, or a column gives each asset's end. Repair logs do that."""
    return "start" in sample.outcomes or (sample.has(Role.UNTIL) and sample.has(Role.ASSET))


def _rows_are_stretches(sample: _Sample) -> bool:
    """Return whether each row of an asset starts where the one before it stopped, or later. Late entries overlap."""
    if not (sample.has(Role.SINCE) and sample.has(Role.TYPE)):
        return False
    start = read_ages(sample.reader, Role.SINCE)
    order = np.lexsort((sample.ages, start, sample.assets))
    is_same_asset = np.diff(sample.assets[order]) == 0
    gaps = (start[order][1:] - sample.ages[order][:-1])[is_same_asset]
    if not len(gaps):
        return False
    if sample.has(Role.ASSET):
        return bool(np.mean(gaps >= 0) > MAJORITY)
    return bool(np.mean(gaps == 0) > _MIN_SHARE_TOUCHING)


def _lists_removed_parts(survey: Survey, sample: _Sample) -> bool:
    """Return whether a column gives reasons for removal, and the ages are not the readings of named machines."""
    if not any(map(header_names_removal_reason, survey.columns())) or _ages_are_running_totals(sample):
        return False
    return not (sample.has(Role.ASSET) and _ages_are_in_order(sample))


def _is_one_observation_window(survey: Survey, sample: _Sample) -> bool:
    """Return whether all rows share one start and one end, with one survivor at most. They are then one machine."""
    mapping = sample.reader.mapping
    headers = (*mapping.headers(Role.SINCE), *mapping.headers(Role.UNTIL))
    return all(len(survey[header].values) == 1 for header in headers) and bool(sample.is_running.sum() <= 1)


def _ages_are_in_order(sample: _Sample) -> bool:
    """Return whether the ages rise, or fall, within each asset. The readings of a log do, and lives do not."""
    order = np.argsort(sample.assets, kind="stable")
    steps = np.diff(sample.ages[order])[np.diff(sample.assets[order]) == 0]
    return bool(min(np.sum(steps < 0), np.sum(steps > 0)) <= _MAX_SHARE_OUT_OF_ORDER * len(steps))


def _ages_are_running_totals(sample: _Sample) -> bool:
    """Return whether the header is one such as 'Cumulative hours' or 'Odometer', which run on through repairs."""
    return sample.age_header_says("cumulative")


def _status_says_end(sample: _Sample) -> bool:
    """Return whether a status is End or E. That closes the log of a repaired system; a life is suspended."""
    return bool(_status_words(sample) & word_set("end_statuses"))


def _has_maintenance_details(sample: _Sample) -> bool:
    """Return whether there is preventive work or downtime. Both belong to a machine that is repaired."""
    return "preventive" in sample.outcomes or sample.has(Role.DOWNTIME)


def _an_asset_has_several_ends(sample: _Sample) -> bool:
    """Return whether an asset is a survivor in two rows. A repaired machine has only one end of observation."""
    survivors = sample.assets[sample.is_running]
    return len(survivors) > len(np.unique(survivors))


def _assets_outlive_their_ends(sample: _Sample) -> bool:
    """Return whether many assets have a row beyond their last survivor. That row must be another part's life."""
    survivors = sample.assets[sample.is_running]
    end_of_asset = np.full(sample.assets.max() + 2, np.nan)  # the last entry is for the blank name, -1
    np.fmax.at(end_of_asset, survivors, sample.ages[sample.is_running])
    outliving = np.unique(sample.assets[sample.ages > end_of_asset[sample.assets]])
    return len(outliving) > _MAX_SHARE_OUTLIVING * len(np.unique(survivors))


def _one_row_merely_lacks_a_mode(sample: _Sample) -> bool:
    """Return whether one blank mode, among ages in order, is the only sign of a survivor. It may be an omission."""
    return bool(sample.is_running.sum() == 1) and not sample.has(Role.TYPE) and _ages_are_in_order(sample)


def _survivors_cannot_be_one_end(sample: _Sample) -> bool:
    """Return whether the survivors rule out a single machine, which would have one end, after all its failures."""
    is_running = sample.is_running
    is_outlived = sample.ages[is_running].min(initial=np.inf) < sample.ages.max()
    return bool(is_running.sum() > 1 or is_running.all() or is_outlived)


def _survivor_row_has_many_units(sample: _Sample) -> bool:
    """Return whether the survivors' row has a count other than 1. It is then not the end of one machine."""
    if not sample.has(Role.COUNT):
        return False
    counts = sample.reader.text(sample.reader.headers(Role.COUNT)[0])
    return bool((counts[sample.positions[sample.is_running]] != "1").any())
