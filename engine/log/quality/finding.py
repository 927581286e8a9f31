"""Looks for every flaw in a dated dataset."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Bools, Ints, pair_numbers
from engine.log.assets.observation import Observation
from engine.log.dataset import NO_ASSET, Dataset, field_column
from engine.log.quality import names as by_name
from engine.log.quality.calendar import FEWEST_ROWS, calendar_flaws
from engine.log.quality.flaws import UNCOVERED, Coverage, Flaw, Kind
from engine.log.quality.long_stops import last_days_down, share_down
from engine.log.quality.register import Register
from engine.log.quality.repeats import repeat_orders
from engine.modes.rules import is_free_text
from engine.text.unifying import unify_spellings


def find_coverage(dataset: Dataset, observation: Observation) -> Coverage:
    rows = np.flatnonzero(dataset.usable & dataset.is_failure & (dataset.events["count"] > 0))
    if not dataset.dated or not len(rows):
        return Coverage()

    register = Register(dataset)

    def keeps(flaw: Flaw) -> bool:
        return not flaw.is_among(dataset.overruled) and not register.refutes(flaw)

    days, windows = np.floor(observation.times[rows]).astype(np.int64), observation.windows
    first = int(min(windows.start.min(), days.min()))
    counts = np.bincount(days - first, minlength=int(np.ceil(windows.end.max())) - first).astype(float)
    end_is_given = not observation.default_end[windows.end == windows.end.max()].any()
    down = share_down(dataset, rows, first, len(counts))
    suspected = calendar_flaws(counts, first, share_down=down, end_is_given=end_is_given, keeps=keeps)
    found = [flaw for flaw in suspected if not register.refutes(flaw)]
    believed = ~Coverage(tuple(filter(keeps, found))).holds(days, *UNCOVERED, Kind.BATCH)
    if believed.any():
        found += _flaws_of_names(dataset, observation, register, rows[believed], days[believed])
    return Coverage(tuple(filter(keeps, found)), tuple(flaw for flaw in found if not keeps(flaw)), dataset.type_field)


def _flaws_of_names(
    dataset: Dataset, observation: Observation, register: Register, rows: Ints, days: Ints
) -> Iterator[Flaw]:
    of_events, _, names = dataset.named_assets
    asset, is_named = of_events[rows], np.array([name != NO_ASSET for name in names])
    assets = by_name.Lifetimes.of(names, asset, days)

    def undated(is_default: Bools) -> Bools:
        return is_named & (np.bincount(observation.windows.system, ~is_default, len(names)) == 0)

    open_start = undated(observation.default_start) & ~register.lists_near(days.min())
    open_end = undated(observation.default_end) & ~register.lists_near(days.max())
    for flaw in by_name.renamings(assets, days, Kind.RENAMED_ASSET, open_start & open_end):
        yield flaw
        if not flaw.is_among(dataset.overruled):
            open_end[names.index(flaw.names[0])] = open_start[names.index(flaw.names[1])] = False
    active = assets.without_thin_ends(asset, days).through_stops(asset, days, last_days_down(dataset, rows))
    yield from by_name.service(active.by_days(asset, days), open_start, open_end)
    if len(rows) < FEWEST_ROWS:
        return
    codes, modes = dataset.named_modes
    mode = np.zeros(len(rows), dtype=np.int64)
    if has_modes := len(modes) > 1 and not is_free_text(len(modes), len(rows)):
        mode = codes[rows] + 1
        own = by_name.Lifetimes.of(("", *modes), mode, days)
        yield from by_name.renamings(own, days, Kind.RENAMED_MODE, np.arange(len(modes) + 1) > 0)
    if dataset.type_field in dataset.fields:
        codes, types = unify_spellings(dataset.events[field_column(dataset.type_field)][rows])
        if len(types) > 1 and (codes >= 0).all():
            yield from by_name.new_work_types(by_name.Lifetimes.of(types, codes, days), codes, days, dataset.type_field)
    if (named := is_named[asset]).any():
        yield from repeat_orders(pair_numbers(asset, mode)[named], days[named], has_modes)
