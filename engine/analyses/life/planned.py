"""Which preventive jobs put in a new part, and which part. An inspection, or work on something else, does not."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.analyses.life.job_words import Deed, clauses_of, deed_in, other_words
from engine.arrays import Bools, Texts
from engine.log.dataset import field_column, fields_of
from engine.log.event_log import ONLY_MODE, EventLog
from engine.log.scope import EVERYTHING
from engine.modes.languages import languages_of
from engine.modes.spelling import is_variant, words_in
from engine.modes.vocabulary import Vocabulary, vocabulary_of
from engine.options import Kind, option
from engine.report import phrases
from engine.text.names import distinct, fold

NAMED, ALL, NONE = "named", "all", "none"
_LABEL = "Jobs that renew"
_TEXTS_READ = 300  # of a mode's failures, to learn its part


def planned_option() -> Any:
    return option(
        NAMED, _LABEL, Kind.CHOICE, "Which preventive jobs of a repair log leave it as good as new.",
        choices={NAMED: "Those that say so", ALL: "All preventive jobs", NONE: "No job"}, advanced=True,
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class PlannedChanges:
    log: EventLog
    renews: Bools  # preventive jobs × the log's modes
    is_whole: Bools  # per job: it renews the whole asset
    is_read: bool  # from the jobs' words, and not as the user said

    def of(self, modes: Bools) -> Bools:
        """Per event. Several modes are renewed by a job that renews them all."""
        rows = ~self.log.events.is_failure
        rows[rows] = self.is_whole | (self.renews[:, modes].all(axis=1) & modes.any())
        return rows

    def notes(self, used: Bools, taken_for: str, passed_for: str) -> list[str]:
        jobs, notes = ~self.log.events.is_failure, []
        if used.any():
            notes.append(f"Taken for {taken_for}: {self._told(used)}.")
        if self.is_read and (jobs & ~used).any():
            notes.append(f"Passed over as {passed_for}: {self._told(jobs & ~used)}. '{_LABEL}' can count them.")
        return [" ".join(notes)] if notes else []

    def _told(self, rows: Bools) -> str:
        records = self.log.records
        texts = Counter(filter(None, records["description"][self.log.events.record[rows]])) if records else Counter()
        example = min(texts, key=lambda text: (-texts[text], text), default="")
        such_as = f", such as '{phrases.shortened(example.strip(), 40)}'" if example else ""
        return phrases.counted(rows.sum(), "preventive job") + such_as


def planned_changes(log: EventLog, choice: str) -> PlannedChanges:
    jobs = log.events.take(~log.events.is_failure)
    renews, is_whole = np.zeros((len(jobs), len(log.modes)), dtype=bool), np.full(len(jobs), choice == ALL)
    if choice != NAMED or not len(jobs):
        return PlannedChanges(log, renews, is_whole, False)
    reader, known = _Reader(log), {}
    modes, texts = (_column(log, name)[~log.events.is_failure] for name in ("mode", "description"))
    kinds = _work_types(log)[~log.events.is_failure]
    for row, (asset, *job) in enumerate(zip(jobs.asset.tolist(), modes, texts, kinds, strict=True)):
        if (key := tuple(job)) not in known:
            known[key] = reader.read(*key)
        renews[row], whole = known[key]
        if whole is not None:  # "Overhaul pump" is the whole of an asset that is called a pump
            is_whole[row] = whole <= set(words_in(log.label(log.assets[asset])))
    return PlannedChanges(log, renews, is_whole, True)


@dataclass(frozen=True, eq=False)
class _Reader:
    log: EventLog

    def read(self, mode: str, text: str, work_type: str) -> tuple[Bools, set[str] | None]:
        """The modes that a job renews, and the words that an asset's name must have for it to be renewed whole."""
        is_own, usual = np.array([fold(own) == fold(mode) for own in self.log.modes]), deed_in(work_type)
        renews, deed, words = np.zeros(len(is_own), dtype=bool), deed_in(text) or usual, other_words(text)
        if deed is Deed.UPKEEP:
            return renews, None
        if not words and mode:
            return (is_own if is_own.any() else self._of_job_mode(mode)), None
        if not words:
            is_meant = self._has_one_mode and (not self._describes_jobs or bool(deed and self._parts[0]))
            return renews, words if deed is Deed.OVERHAUL or is_meant else None
        for own, clause in clauses_of(text):
            if (own or usual) in (Deed.CHANGE, Deed.OVERHAUL):
                named = self._named(clause)
                renews |= (named & is_own if (named & is_own).any() else named) | (is_own & self._is_undescribed)
        return renews, words if deed else None

    def _of_job_mode(self, mode: str) -> Bools:
        """Such as 'Belt change', where the failures have 'Belt'."""
        return self._named(" ".join(words_in(mode))) & (deed_in(mode) is not Deed.UPKEEP)

    def part_in(self, text: str) -> str:
        return next((own.concept for own in self._vocabulary.read(text).parts[:1] if own.is_certain), "")

    def _named(self, clause: str) -> Bools:
        """Of modes with one part, such as the inner and the outer bearing, the one that is named in full, or all."""
        words, part = clause.split(), self.part_in(clause)
        in_full = np.array(
            [
                all(any(word == term or (len(term) > 3 and is_variant(word, term)) for word in words) for term in terms)
                and len("".join(terms)) > 1
                for terms in self._names
            ]
        )
        has_part = np.array([bool(own) for own in self._parts])
        is_same = has_part & (np.array(self._parts) == part)
        return (is_same & in_full if (is_same & in_full).any() else is_same) | (in_full & ~(has_part & bool(part)))

    @cached_property
    def _names(self) -> list[list[str]]:
        return [words_in(name) if name != ONLY_MODE else [] for name in self.log.modes]

    @cached_property
    def _is_undescribed(self) -> Bools:
        """Per mode: nothing tells its part, so a change that is logged under it is taken at its word."""
        described = self.log.events.mode[self.log.events.is_failure & (_column(self.log, "description") != "")]
        return ~np.isin(np.arange(len(self.log.modes)), described) & (np.array(self._parts) == "")

    @cached_property
    def _describes_jobs(self) -> bool:
        """If so, a job without a description says nothing. If not, the log's jobs are all of one kind."""
        return any(map(other_words, set(_column(self.log, "description")[~self.log.events.is_failure])))

    @cached_property
    def _has_one_mode(self) -> bool:
        return len(self.log.in_scope(EVERYTHING).modes) == 1

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        texts = sorted({*self.log.modes, *_column(self.log, "description")})
        return vocabulary_of(languages_of(map(words_in, texts[:: len(texts) // 2000 + 1])))

    @cached_property
    def _parts(self) -> list[str]:
        """Per mode: the part in its name, or else the one that most of its failures name."""
        texts, parts = _column(self.log, "description"), []
        for index, name in enumerate(self.log.modes):
            if not (part := self.part_in(name)):
                own = sorted(texts[self.log.events.mode == index])
                counts = Counter(map(self.part_in, own[:: len(own) // _TEXTS_READ + 1]))
                part = next((part for part, count in counts.items() if 2 * count > counts.total()), "")
            parts.append(part)
        return parts


def _column(log: EventLog, name: str) -> Texts:
    """By event."""
    return log.records[name][log.events.record] if log.records else np.full(len(log.events), "", dtype=object)


def _work_types(log: EventLog) -> Texts:
    """A log of ages does not name its field of work types, which is the one that tells jobs from failures."""
    fields = fields_of(log.records) if log.records else ()
    if log.coverage.type_field in fields:
        return _column(log, field_column(log.coverage.type_field))
    for values in (_column(log, field_column(name)) for name in fields):
        codes, is_failure = distinct(values)[0], log.events.is_failure
        if not np.isin(codes[~is_failure], codes[is_failure]).any():
            return values
    return np.full(len(log.events), "", dtype=object)
