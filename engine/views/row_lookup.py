"""The rows behind a number, and the search for an asset, a mode or an order."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints, Texts
from engine.log.dataset import NO_ASSET, Dataset
from engine.log.scope import EVERYTHING, Noun, Scope
from engine.log.selecting import scope_name
from engine.metrics.sums import add_up_records
from engine.progress import Progress
from engine.report.drill_down import DrillDown, ListedRows, Topic
from engine.text import phrases
from engine.text.normalizing import plain_letters
from engine.text.unifying import factorize_values
from engine.views.digest import Digest
from engine.views.timeline import are_rows_in_scope

_MOST_TOPIC_HITS = 8
_SEARCHED_COLUMNS = {"order": "order number", "description": "description"}  # each with what the user calls it


@dataclass(frozen=True, eq=False)
class PickedRows:
    """The rows behind a number on which the user has clicked."""

    name: str
    rows: Bools  # per row of the dataset
    scope: Scope
    total: str  # their failures, downtime and cost in words


def pick_rows(dataset: Dataset, drill_down: DrillDown, labels: Mapping[str, str]) -> PickedRows:
    """Return the rows to which a drill-down leads: those that it lists, or else the failures in its scope."""
    if isinstance(drill_down, ListedRows):
        rows = np.bincount(drill_down.records, minlength=len(dataset.events)) > 0
        return PickedRows(drill_down.name, rows, drill_down.scope, describe_totals(dataset, rows))
    rows = are_rows_in_scope(dataset, drill_down) & dataset.usable & dataset.is_failure & (dataset.events["count"] > 0)
    name = scope_name(drill_down, dataset.dated, labels) or "The whole log"
    return PickedRows(name, rows, drill_down, describe_totals(dataset, rows))


def describe_totals(dataset: Dataset, rows: Bools) -> str:
    """Return the totals of some rows as a text such as '100 failures, 606 h of downtime, 88,829 in cost'.

    If there are failures among them, the sums are those of the failures, and the other rows are only counted.
    """
    failed = rows & dataset.usable & dataset.is_failure
    failure_count = add_up_records(dataset, failed).failures
    other_count = int((rows & ~failed).sum())
    summed_rows = failed & (dataset.events["count"] > 0) if failure_count else rows & dataset.usable
    sums = add_up_records(dataset, summed_rows)

    has_only_other_rows = other_count and not failure_count
    text = phrases.counted(other_count, "row") if has_only_other_rows else phrases.counted(failure_count, "failure")
    if sums.downtime:
        text += f", {phrases.number(sums.downtime)} h of downtime"
    if sums.cost:
        text += f", {phrases.number(sums.cost)} in cost"
    if failure_count and other_count:
        text += f"; {phrases.counted(other_count, 'other row')}"
    return text


def list_topics(digest: Digest) -> list[Topic]:
    """Return the assets and modes that have a page of their own."""
    log = digest.whole
    if log is None:
        return []
    topics = []
    if not log.is_life_data:
        topics += [Topic(Noun.ASSET, name) for name in log.assets if name != NO_ASSET]
    if len(log.modes) > 1:
        topics += [Topic(Noun.MODE, name) for name in log.modes]
    return topics


def search_log(digest: Digest, text: str, progress: Progress) -> dict[str, Topic | ListedRows]:
    """Return the assets, modes and rows that hold every word of a text, each under the line that offers it.

    The assets and modes are published first, because the search of the rows can take long.
    """
    words = plain_letters(text).split()
    if not words:  # the text was only an accent
        return {}
    hits: dict[str, Topic | ListedRows] = {}
    for topic in _matching_topics(digest, words)[:_MOST_TOPIC_HITS]:
        hits[f"{_label_of(digest, topic)}  ·  {topic.noun}"] = topic
    if hits:
        progress.publish(dict(hits))
    for column, column_name in _SEARCHED_COLUMNS.items():
        progress.check()
        rows = _matching_rows(digest.dataset.events[column], words)
        if len(rows):
            condition = f"with '{text.strip()}' in the {column_name}"
            hits[f"{phrases.counted(len(rows), 'row')} {condition}"] = ListedRows(f"Rows {condition}", rows, EVERYTHING)
    return hits


def _matching_topics(digest: Digest, words: list[str]) -> list[Topic]:
    """Return the topics whose label holds every word. An exact name comes first, and then names that begin alike."""

    def rank(topic: Topic) -> tuple[bool, bool]:
        name = plain_letters(topic.name)
        return name != " ".join(words), not name.startswith(words[0])

    matches = [topic for topic in list_topics(digest) if _has_every_word(_label_of(digest, topic), words)]
    return sorted(matches, key=rank)


def _matching_rows(cells: Texts, words: list[str]) -> Ints:
    text_of_row, texts = factorize_values(cells)
    is_match = np.array([_has_every_word(text, words) for text in texts], dtype=bool)
    return np.flatnonzero(is_match[text_of_row])


def _label_of(digest: Digest, topic: Topic) -> str:
    return digest.labels.get(topic.name, topic.name)


def _has_every_word(text: str, words: list[str]) -> bool:
    plain_text = plain_letters(text)
    return all(word in plain_text for word in words)
