"""The rows behind a number, and the search for an asset, a mode or an order."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools
from engine.log.dataset import NO_ASSET, Dataset
from engine.log.scope import EVERYTHING, Noun, Scope
from engine.log.selecting import scope_name
from engine.metrics.sums import add_up_records
from engine.progress import Progress
from engine.report.leads import Lead, Listed, Topic
from engine.text import phrases
from engine.text.normalizing import plain_letters
from engine.text.unifying import factorize_values
from engine.views.digest import Digest
from engine.views.timeline import rows_in

_MOST_HITS = 8


@dataclass(frozen=True, eq=False)
class Pick:
    name: str
    rows: Bools  # by row of the dataset
    scope: Scope
    total: str


def pick(dataset: Dataset, lead: Lead, labels: Mapping[str, str]) -> Pick:
    if isinstance(lead, Listed):
        rows = np.bincount(lead.records, minlength=len(dataset.events)) > 0
        return Pick(lead.name, rows, lead.scope, total_of(dataset, rows))
    rows = rows_in(dataset, lead) & dataset.usable & dataset.is_failure & (dataset.events["count"] > 0)
    return Pick(scope_name(lead, dataset.dated, labels) or "The whole log", rows, lead, total_of(dataset, rows))


def total_of(dataset: Dataset, rows: Bools) -> str:
    """'100 failures, 606 h of downtime, 88,829 in cost'. Other rows are counted beside the failures."""
    failed = rows & dataset.usable & dataset.is_failure
    count, others = add_up_records(dataset, failed).failures, int((rows & ~failed).sum())
    sums = add_up_records(dataset, failed & (dataset.events["count"] > 0) if count else rows & dataset.usable)
    parts = [phrases.counted(count, "failure")] if count or not others else [phrases.counted(others, "row")]
    for total, words in ((sums.downtime, "h of downtime"), (sums.cost, "in cost")):
        if total:
            parts.append(f"{phrases.number(total)} {words}")
    return ", ".join(parts) + (f"; {phrases.counted(others, 'other row')}" if count and others else "")


def topics_of(digest: Digest) -> list[Topic]:
    """Those that have a page."""
    log = digest.whole
    assets = [name for name in log.assets if name != NO_ASSET] if log and not log.is_life_data else []
    modes = log.modes if log and len(log.modes) > 1 else ()
    return [*(Topic(Noun.ASSET, name) for name in assets), *(Topic(Noun.MODE, name) for name in modes)]


def search(digest: Digest, text: str, progress: Progress) -> dict[str, Topic | Listed]:
    """Each hit under the words that offer it. Every word of the text has to occur."""
    words, events = plain_letters(text).split(), digest.dataset.events

    def matches(own: str) -> bool:
        return all(word in plain for plain in [plain_letters(own)] for word in words)

    named = {topic: digest.labels.get(topic.name, topic.name) for topic in topics_of(digest)}
    found = sorted(
        (topic for topic, label in named.items() if matches(label)),
        key=lambda own: (plain_letters(own.name) != " ".join(words), not plain_letters(own.name).startswith(words[0])),
    )
    hits: dict[str, Topic | Listed] = {f"{named[own]}  ·  {own.noun}": own for own in found[:_MOST_HITS]}
    if hits:
        progress.publish(dict(hits))
    for column, wording in (
        ("order", "with '{}' in the order number"),
        ("description", "with '{}' in the description"),
    ):
        progress.check()
        codes, texts = factorize_values(events[column])
        if len(records := np.flatnonzero(np.array(list(map(matches, texts)), dtype=bool)[codes])):
            which = wording.format(text.strip())
            hits[f"{phrases.counted(len(records), 'row')} {which}"] = Listed(f"Rows {which}", records, EVERYTHING)
    return hits
