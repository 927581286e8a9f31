"""Decides which preventive jobs put in a new part, and which part. An inspection or work on another part does not."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.analyses.life.job_words import JobAction, find_job_action, possible_part_words, split_job_clauses
from engine.arrays import Bools, Texts
from engine.log.dataset import field_column, fields_of
from engine.log.event_log import ONLY_MODE, EventLog
from engine.log.scope import EVERYTHING
from engine.modes.descriptions.languages import detect_languages
from engine.modes.descriptions.spelling import is_variant, split_description
from engine.modes.descriptions.vocabulary import Vocabulary, vocabulary_of
from engine.options import OptionKind, option
from engine.text import phrases
from engine.text.normalizing import fold_name
from engine.text.unifying import factorize_values

# The values of the option that says which jobs renew a part.
DESCRIBED_JOBS = "named"
ALL_JOBS = "all"
NO_JOBS = "none"
_OPTION_LABEL = "Jobs that renew"
# About this many descriptions are enough to learn the languages of a log, and the part of a mode.
_TEXTS_FOR_LANGUAGES = 2000
_TEXTS_FOR_PART = 300
_LONGEST_EXACT_WORD = 3  # letters; a misspelling of so short a word is usually another word


def renewing_jobs_option() -> Any:
    """Return the declaration of the option that says which preventive jobs renew a part."""
    return option(
        DESCRIBED_JOBS,
        _OPTION_LABEL,
        OptionKind.CHOICE,
        "Which preventive jobs of a repair log leave it as good as new.",
        choices={DESCRIBED_JOBS: "Those that say so", ALL_JOBS: "All preventive jobs", NO_JOBS: "No job"},
        advanced=True,
    )


@dataclass(frozen=True, eq=False)
class PlannedChanges:
    """What each preventive job of a log renews."""

    log: EventLog
    renews_mode: Bools  # preventive jobs × the log's modes
    renews_asset: Bools  # per preventive job: it renews the whole asset
    is_from_descriptions: bool  # and not from the user's choice of all jobs or none

    def events_that_renew(self, mode_mask: Bools) -> Bools:
        """Return which of the log's events are jobs that renew every one of the marked modes."""
        renews_all = self.renews_mode[:, mode_mask].all(axis=1) & mode_mask.any()
        is_change = np.zeros(len(self.log.events), dtype=bool)
        is_change[~self.log.events.is_failure] = self.renews_asset | renews_all
        return is_change

    def usage_warnings(self, is_used: Bools, used_as: str, passed_over_as: str) -> list[str]:
        """Return at most one warning, which counts the jobs that were used and those that were passed over.

        `is_used` marks rows of the log's events. The two phrases say what each group of jobs was taken to be.
        """
        sentences = []
        if is_used.any():
            sentences.append(f"Taken for {used_as}: {self._count_with_example(is_used)}.")
        is_passed_over = ~self.log.events.is_failure & ~is_used
        if self.is_from_descriptions and is_passed_over.any():
            jobs = self._count_with_example(is_passed_over)
            sentences.append(f"Passed over as {passed_over_as}: {jobs}. '{_OPTION_LABEL}' can count them.")
        return [" ".join(sentences)] if sentences else []

    def _count_with_example(self, event_mask: Bools) -> str:
        """Return the number of the marked jobs in words, with their commonest description if they have any."""
        count = phrases.counted(event_mask.sum(), "preventive job")
        descriptions = Counter(text for text in _event_texts(self.log, "description")[event_mask] if text)
        if not descriptions:
            return count
        example = min(descriptions, key=lambda text: (-descriptions[text], text))
        return f"{count}, such as '{phrases.shortened(example.strip(), 40)}'"


def find_planned_changes(log: EventLog, which_jobs: str) -> PlannedChanges:
    """Return what the log's preventive jobs renew. `which_jobs` is a value of the option above."""
    is_job = ~log.events.is_failure
    job_assets = log.events.asset[is_job].tolist()
    renews_mode = np.zeros((len(job_assets), len(log.modes)), dtype=bool)
    renews_asset = np.full(len(job_assets), which_jobs == ALL_JOBS)
    if which_jobs != DESCRIBED_JOBS or not job_assets:
        return PlannedChanges(log, renews_mode, renews_asset, is_from_descriptions=False)

    reader = _JobReader(log)
    modes = _event_texts(log, "mode")[is_job]
    descriptions = _event_texts(log, "description")[is_job]
    work_types = _work_types(log)[is_job]
    effects: dict[tuple[str, str, str], _JobEffect] = {}  # many jobs have the same texts
    for row, texts in enumerate(zip(modes, descriptions, work_types, strict=True)):
        if texts not in effects:
            effects[texts] = reader.effect_of(*texts)
        effect = effects[texts]
        renews_mode[row] = effect.renewed_modes
        if effect.asset_words is not None:
            asset_name = log.label(log.assets[job_assets[row]])
            renews_asset[row] = effect.asset_words <= set(split_description(asset_name))
    return PlannedChanges(log, renews_mode, renews_asset, is_from_descriptions=True)


@dataclass(frozen=True, eq=False)
class _JobEffect:
    """What one preventive job renews."""

    renewed_modes: Bools
    # The job renews a whole asset whose name has all these words: "Overhaul pump" renews "Pump 1".
    # An empty set fits every asset, and None fits no asset.
    asset_words: set[str] | None = None


@dataclass(frozen=True, eq=False)
class _JobReader:
    """Reads the texts of a log's preventive jobs, and matches the parts that they name to the failure modes."""

    log: EventLog

    def effect_of(self, job_mode: str, description: str, work_type: str) -> _JobEffect:
        """Return what a job with these three texts renews. Any of them may be empty."""
        is_job_mode = np.array([fold_name(mode) == fold_name(job_mode) for mode in self.log.modes])
        no_modes = np.zeros(len(self.log.modes), dtype=bool)
        default_action = find_job_action(work_type)
        action = find_job_action(description) or default_action
        if action is JobAction.UPKEEP:
            return _JobEffect(no_modes)
        if part_words := possible_part_words(description):
            renewed = self._modes_in_description(description, default_action, is_job_mode)
            return _JobEffect(renewed, part_words if action else None)
        if job_mode:
            return _JobEffect(is_job_mode if is_job_mode.any() else self._modes_in_job_mode(job_mode))
        if action is JobAction.OVERHAUL or self._must_mean_the_only_part(action):
            return _JobEffect(no_modes, asset_words=set())
        return _JobEffect(no_modes)

    def _must_mean_the_only_part(self, action: JobAction | None) -> bool:
        """Return whether a job that names no part can be taken to renew the part of a log with one mode."""
        if not self._has_one_mode:
            return False
        return not self._has_described_jobs or bool(action and self._part_by_mode[0])

    def _modes_in_description(self, description: str, default_action: JobAction | None, is_job_mode: Bools) -> Bools:
        """Return the modes whose part a clause of the description changes or overhauls."""
        renewed = np.zeros(len(self.log.modes), dtype=bool)
        for action, clause in split_job_clauses(description):
            if (action or default_action) not in (JobAction.REPLACEMENT, JobAction.OVERHAUL):
                continue
            is_named = self._modes_named_in(clause)
            if (is_named & is_job_mode).any():
                is_named = is_named & is_job_mode
            # If nothing says which part a mode is about, a change that is logged under it is believed.
            renewed |= is_named | (is_job_mode & self._has_unknown_part)
        return renewed

    def _modes_in_job_mode(self, job_mode: str) -> Bools:
        """Return the modes that a job's mode names, such as 'Belt change' where the failures have 'Belt'."""
        return self._modes_named_in(" ".join(split_description(job_mode))) & (
            find_job_action(job_mode) is not JobAction.UPKEEP
        )

    def _modes_named_in(self, clause: str) -> Bools:
        """Return the modes that a clause names, by their part or by their full name.

        Several modes can share a part, such as the inner and the outer bearing. The clause then means the one that it
        names in full, or else all of them.
        """
        words = clause.split()
        is_named_in_full = np.array([_contains_name(words, name_words) for name_words in self._words_by_mode])
        part = self._part_in(clause)
        if not part:
            return is_named_in_full
        parts = np.array(self._part_by_mode)
        has_the_part = parts == part
        if (has_the_part & is_named_in_full).any():
            has_the_part &= is_named_in_full
        return has_the_part | (is_named_in_full & (parts == ""))

    def _part_in(self, text: str) -> str:
        """Return the first part that the text names, or "" if it names none or the first is uncertain."""
        parts = self._vocabulary.read(text).parts
        return parts[0].concept if parts and parts[0].is_certain else ""

    @cached_property
    def _words_by_mode(self) -> list[list[str]]:
        return [split_description(name) if name != ONLY_MODE else [] for name in self.log.modes]

    @cached_property
    def _part_by_mode(self) -> list[str]:
        """Return the part in each mode's name, or else the part that most of its failures name, or else ""."""
        descriptions = _event_texts(self.log, "description")
        return [
            self._part_in(name) or self._majority_part(descriptions[self.log.events.mode == mode])
            for mode, name in enumerate(self.log.modes)
        ]

    def _majority_part(self, descriptions: Texts) -> str:
        """Return the part that more than half of these descriptions name, or ""."""
        texts = sorted(descriptions)
        counts = Counter(map(self._part_in, texts[:: len(texts) // _TEXTS_FOR_PART + 1]))
        return next((part for part, count in counts.items() if 2 * count > counts.total()), "")

    @cached_property
    def _has_unknown_part(self) -> Bools:
        """Return, for each mode, whether its name has no part and none of its failures has a description."""
        events = self.log.events
        described_modes = events.mode[events.is_failure & (_event_texts(self.log, "description") != "")]
        return ~np.isin(np.arange(len(self.log.modes)), described_modes) & (np.array(self._part_by_mode) == "")

    @cached_property
    def _has_described_jobs(self) -> bool:
        """Return whether any job's description could name a part. If none could, the jobs are all of one kind."""
        descriptions = set(_event_texts(self.log, "description")[~self.log.events.is_failure])
        return any(possible_part_words(description) for description in descriptions)

    @cached_property
    def _has_one_mode(self) -> bool:
        return len(self.log.in_scope(EVERYTHING).modes) == 1

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        texts = sorted({*self.log.modes, *_event_texts(self.log, "description")})
        return vocabulary_of(detect_languages(map(split_description, texts[:: len(texts) // _TEXTS_FOR_LANGUAGES + 1])))


def _contains_name(words: list[str], name_words: list[str]) -> bool:
    """Return whether every word of a mode's name is among `words`. A name of one letter is never found."""

    def occurs(name_word: str) -> bool:
        if name_word in words:
            return True
        return len(name_word) > _LONGEST_EXACT_WORD and any(is_variant(word, name_word) for word in words)

    return len("".join(name_words)) > 1 and all(map(occurs, name_words))


def _event_texts(log: EventLog, column: str) -> Texts:
    """Return each event's text in this column of the dataset. All are empty for a log without a dataset."""
    if not log.records:
        return np.full(len(log.events), "", dtype=object)
    return log.records[column][log.events.record]


def _work_types(log: EventLog) -> Texts:
    """Return each event's work type, or empty texts if the log has none.

    A log of ages does not say which field holds the work types. It is then the first field in which the preventive
    jobs and the failures share no value.
    """
    fields = fields_of(log.records) if log.records else ()
    if log.coverage.type_field in fields:
        return _event_texts(log, field_column(log.coverage.type_field))
    is_failure = log.events.is_failure
    for name in fields:
        values = _event_texts(log, field_column(name))
        codes = factorize_values(values)[0]
        if not np.isin(codes[~is_failure], codes[is_failure]).any():
            return values
    return np.full(len(log.events), "", dtype=object)
