"""Each flaw as a data check, where the user can overrule it or take that back."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.log.clock import span_name
from engine.log.dataset import ASSET_SCHEMA, Dataset
from engine.log.quality.flaws import UNCOVERED, Coverage, Flaw, Kind, Service
from engine.log.quality.names import service_text
from engine.log.quality.remedies import Check, Remedy
from engine.log.records import Records

_MOST_DETAILS = 1000


def flaw_checks(dataset: Dataset, coverage: Coverage) -> list[Check]:
    return [_check(dataset, coverage, flaw) for flaw in (*coverage.flaws, *coverage.overruled)]


def overruling(dataset: Dataset, flaw: Flaw) -> Dataset:
    return replace(dataset, overruled=(*dataset.overruled, flaw.key))


def allowing_for(dataset: Dataset, coverage: Coverage, flaw: Flaw) -> Dataset:
    """The other overruled flaws stay so, even where one word covered them all."""
    others = (own.key for own in coverage.overruled if own is not flaw)
    return replace(dataset, overruled=tuple(key for key in dict.fromkeys(others) if not flaw.is_among((key,))))


def with_service_dates(dataset: Dataset, services: tuple[Service, ...]) -> Dataset:
    """Writes them under Assets. The dates reach out to any stray row of the asset."""
    of_events, of_rows, names = dataset.named_assets
    number = {name: index for index, name in enumerate(names)}
    added = np.setdiff1d([number[each.asset] for each in services], of_rows)
    assets = dataset.assets.joined(Records.of(ASSET_SCHEMA, len(added), asset=[names[index] for index in added]))
    owner = np.append(of_rows, added)
    for edge, side, extreme in (("start", "first", np.fmin), ("end", "last", np.fmax)):
        time = np.full(len(names), np.nan)
        extreme.at(time, of_events[dataset.usable], dataset.events["time"][dataset.usable])
        flagged = [number[each.asset] for each in services if getattr(each, side) is not None]
        extreme.at(time, flagged, [getattr(each, side) for each in services if getattr(each, side) is not None])
        rows = np.isin(owner, flagged) & assets.is_blank(edge)
        assets = assets.changed(rows, **{edge: np.floor(time[owner[rows]])})
    return replace(dataset, assets=assets)


def _check(dataset: Dataset, coverage: Coverage, flaw: Flaw) -> Check:
    rows = np.empty(0, dtype=np.int64)
    if flaw.kind in (*UNCOVERED, Kind.BATCH):
        rows = np.flatnonzero(dataset.usable & dataset.is_failure)
        rows = rows[Coverage((flaw,)).holds(np.floor(dataset.events["time"][rows]).astype(np.int64), flaw.kind)]
    details = [*map(service_text, flaw.services[:_MOST_DETAILS])]
    details += [f"Silent {span_name(*span)}" for span in sorted(flaw.spans) if flaw.kind is Kind.GAP]
    if flaw in coverage.overruled:
        title, advice = f"Overruled: {flaw.title}", "The log is taken as it stands here, and no allowance is made."
        remedies = [Remedy("Allow for it again", partial(allowing_for, dataset, coverage, flaw))]
    else:
        title, advice = flaw.title, f"{flaw.title}. {flaw.treatment} Totals hold every row."
        remedies = [Remedy("Overrule: take the log as it stands", partial(overruling, dataset, flaw))]
    if flaw.services:
        remedies.append(Remedy("Write these dates under Assets", partial(with_service_dates, dataset, flaw.services)))
    return Check(
        title,
        advice,
        rows,
        lambda row: f"dated {dataset.show_time(dataset.events['time'][row])}",
        tuple(remedies),
        needs_attention=flaw.kind in (Kind.SERVICE, Kind.STRAY) and flaw not in coverage.overruled,
        details=tuple(details),
        flaw=flaw.key,
    )
