"""How a log was read, in words: its sheets, its columns, its totals, and what is still in doubt."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools
from engine.importing.files.grid import Grid
from engine.importing.mapping import ROLE_LABELS, Mapping, role_label
from engine.log.dataset import NO_ASSET, Dataset, EventKind
from engine.log.lives import entries, last_seen_working
from engine.metrics.sums import add_up_records
from engine.text import phrases


@dataclass(frozen=True, eq=False)
class Answer:
    label: str
    mapping: Mapping | None = None  # with none, the columns are guessed afresh
    sheets: tuple[Grid, ...] | None = None


@dataclass(frozen=True, eq=False)
class Doubt:
    """A question that the file cannot settle. The first answer is the one that the reading goes by."""

    role: str  # or "sheet", or "layout"
    text: str
    flag: str  # that answers it on the command line
    answers: tuple[Answer, ...] = ()


def named(captions: tuple[str, ...]) -> str:
    return " + ".join(f"'{phrases.shortened(caption, 45)}'" for caption in captions)


def described_columns(mapping: Mapping) -> list[tuple[str, str]]:
    """Each role that is filled, with its columns."""
    lines = []
    for role in ROLE_LABELS:
        if captions := mapping.captions(role):
            shown = f"{captions[0]} to {captions[-1]}" if role == "returns" else " + ".join(captions)
            unit = f" ({mapping.downtime_unit})" if role == "downtime" and mapping.downtime_unit else ""
            lines.append((role_label(role, mapping), shown + unit))
    if mapping.one_line or mapping.line:
        lines.append(("Line", "all machines form one" if mapping.one_line else " + ".join(mapping.line)))
    return lines + ([("Fields", phrases.listing(mapping.fields, 8))] if mapping.fields else [])


def _lives(dataset: Dataset) -> list[tuple[str, str]]:
    def units(rows: Bools) -> float:
        return float(dataset.events["count"][rows & dataset.usable].sum())

    running = dataset.events["kind"] == EventKind.RUNNING.value
    text = f"{units(dataset.is_failure):,.0f} failed, {units(running):,.0f} still running"
    if changed := units(~running & ~dataset.is_failure):
        text += f", {changed:,.0f} taken out unfailed"
    others = (("Found at an inspection", last_seen_working(dataset) >= 0), ("Entered late", entries(dataset) > 0))
    return [("Units", text), *((label, f"{units(rows):,.0f}") for label, rows in others if units(rows))]


def totals(dataset: Dataset) -> list[tuple[str, str]]:
    """What the reading comes to. A figure that the log does not have is absent."""
    events, failed = dataset.events, dataset.usable & dataset.is_failure
    other = dataset.usable & (events["kind"] == EventKind.PREVENTIVE.value)
    sums = add_up_records(dataset, failed)
    lines = _lives(dataset) if dataset.lives else [("Failures", f"{sums.failures:,.0f}")]
    lines += [("Read as", dataset.coding)] if dataset.coding else []
    for label, rows in (
        ("Other work", other & (not dataset.lives)),
        ("Left out", ~events.is_blank("left_out")),
        ("Unreadable", dataset.unreadable),
    ):
        lines += [(label, phrases.counted(rows.sum(), "row"))] if rows.any() else []
    if not dataset.lives:
        of_events, of_rows, names = dataset.named_assets
        seen = np.bincount(np.append(of_events[dataset.usable], of_rows) + 1, minlength=len(names) + 1)[1:]
        lines.append(("Assets", f"{sum(bool(n) and name != NO_ASSET for n, name in zip(seen, names, strict=True)):,}"))
    if (spanned := dataset.usable & (events["count"] > 0) if dataset.lives else failed).any():
        edges = (dataset.show_time(pick(events["time"][spanned])) for pick in (np.min, np.max))
        lines.append(("Period" if dataset.dated else "Ages", " to ".join(dict.fromkeys(edges))))
    for label, total, unit in (("Downtime", sums.downtime, " hours"), ("Cost", sums.cost, "")):
        if total:
            lines.append((label, phrases.number(total) + unit))
    return lines
