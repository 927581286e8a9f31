"""Gives the totals of a log under another mapping. It reads only the columns in which the two mappings differ."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.arrays import Ints
from engine.importing.cells.columns import ColumnReader
from engine.importing.cells.downtime import read_downtime_hours, read_elapsed_hours
from engine.importing.cells.values import read_count, read_number
from engine.importing.conversion.converting import with_merged_rows
from engine.importing.conversion.described_work import mark_described_work
from engine.importing.conversion.row_kinds import assign_kinds, reasons_to_leave_out
from engine.importing.effects.effect import Total
from engine.importing.mapping import Mapping, Role
from engine.importing.table import SourceTable
from engine.log.dataset import Dataset, EventKind
from engine.log.records import Records
from engine.metrics.sums import add_up_records
from engine.progress import Progress
from engine.text.unifying import factorize_values, unify_spellings

Totals = dict[Total, float]

_MOST_ROWS_READ = 20_000  # a longer log is judged from a sample, so that its import takes no longer
_SEED = 0


class OtherTotals:
    """The totals of a dataset that has a row per event, as it was read from `table` and as it could be."""

    def __init__(self, table: SourceTable, mapping: Mapping, dataset: Dataset, progress: Progress) -> None:
        self._table = table
        self._mapping = mapping
        self._dataset = dataset
        self._progress = progress

    @cached_property
    def now(self) -> Totals:
        """Return the failures, the downtime and the cost as they are read."""
        return _sums(self._dataset)

    def machines(self, headers: tuple[str, ...]) -> int:
        """Return the number of machines that these columns name in the usable rows. With no name, there is one."""
        rows = self._table_rows[self._dataset.usable]
        combination = np.zeros(len(rows), dtype=np.int64)
        for header in headers:
            codes, cells = self._table.distinct_cells(header)
            combination = factorize_values(combination * len(cells) + codes[rows])[0]
        one_row_of_each = self._table.take(rows[np.unique(combination, return_index=True)[1]])
        reader = ColumnReader(one_row_of_each, Mapping(columns={Role.ASSET: headers}), self._progress)
        return max(len(unify_spellings(reader.joined_text(Role.ASSET))[1]), 1)

    def under(self, other: Mapping) -> Totals:
        """Return the failures, the downtime and the cost under another mapping. It may raise an InputError.

        Both mappings are tried on the same rows in the same way. Their ratio is then applied to the true totals.
        """
        if other.merge is self._mapping.merge:
            table, events = self._sample
            unchanged = self._sums_of_sample
        else:  # a sample would lose the repeats
            table, events = self._table.take(self._table_rows), self._dataset.events
            unchanged = self._sums_under(self._mapping, table, events)
        rows_per_sampled_row = len(self._dataset.events) / max(len(events), 1)
        return {
            total: value * (self.now[total] / unchanged[total] if unchanged[total] else rows_per_sampled_row)
            for total, value in self._sums_under(other, table, events).items()
        }

    @cached_property
    def _sums_of_sample(self) -> Totals:
        return self._sums_under(self._mapping, *self._sample)

    @cached_property
    def _table_rows(self) -> Ints:
        """Return each event's position in the table."""
        return self._table.positions_of(self._dataset.events)

    @cached_property
    def _sample(self) -> tuple[SourceTable, Records]:
        """Return some rows of the table, and their events."""
        events = self._dataset.events
        if len(events) == len(self._table) <= _MOST_ROWS_READ:
            return self._table, events
        rows = np.sort(np.random.default_rng(_SEED).permutation(len(events))[:_MOST_ROWS_READ])
        return self._table.take(self._table_rows[rows]), events.take(rows)

    def _sums_under(self, other: Mapping, table: SourceTable, events: Records) -> Totals:
        """Return the sums of the events, which are the rows of `table`, with what `other` changes read again."""
        mapping = self._mapping
        reader = ColumnReader(table, other, self._progress)

        def differs(*roles: Role) -> bool:
            return any(other.headers(role) != mapping.headers(role) for role in roles)

        columns = {}
        if differs(Role.DOWNTIME, Role.END, Role.UNIT) or other.downtime_unit != mapping.downtime_unit:
            columns["downtime"] = read_downtime_hours(reader, read_elapsed_hours(reader, events["time"]))
        if differs(Role.COST):
            columns["cost"] = reader.summed_numbers(Role.COST, read_number)
        if differs(Role.COUNT):
            columns["count"] = np.nan_to_num(reader.summed_numbers(Role.COUNT, read_count), nan=1.0)
        left_out = reasons_to_leave_out(reader, events, has_one_time_per_row=True)
        events = events.changed(slice(None), kind=EventKind.FAILURE.value, merge=0, left_out=left_out, **columns)
        assign_kinds(reader, events)
        if reader.dated:
            mark_described_work(events, other, self._progress)
        return _sums(with_merged_rows(replace(self._dataset, events=events), other.merge))


def _sums(dataset: Dataset) -> Totals:
    sums = add_up_records(dataset, dataset.usable & dataset.is_failure)
    return {Total.FAILURES: sums.failures, Total.DOWNTIME: sums.downtime, Total.COST: sums.cost}
