"""Gives every row its mode: the log's own, a confirmed one, a rule's, or a suggested one, in that order.

Rows with the same logged mode and the same description form one case. Each case is labelled only once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, Texts
from engine.modes.catch_all import are_real_modes
from engine.modes.proposal import NO_LABEL, SUGGESTED_SOURCES, UNMATCHED_MODE, LabelSource, ModeLabel
from engine.modes.rules import NO_RULE, ModeRules, description_key
from engine.modes.suggesting import suggest_labels
from engine.progress import SILENT, Progress
from engine.text.unifying import factorize_values


@dataclass(frozen=True, eq=False)
class Labelling:
    """The label of each case, and the case of each row."""

    case_of_row: Ints
    texts: list[str]  # per case
    labels: list[ModeLabel]  # per case
    used_modes: Texts  # per case; differs from the label's mode where the label is unsure

    @cached_property
    def modes(self) -> Texts:
        """The mode that each row uses."""
        return self.used_modes[self.case_of_row]

    @cached_property
    def row_counts(self) -> Ints:
        """The number of rows in each case."""
        return np.bincount(self.case_of_row, minlength=len(self.texts))

    @cached_property
    def is_suggested(self) -> Bools:
        """For each row, whether it uses a mode that nobody has confirmed."""
        has_suggestion = np.array([label.source in SUGGESTED_SOURCES for label in self.labels], dtype=bool)
        return (has_suggestion & (self.used_modes != UNMATCHED_MODE))[self.case_of_row]


@dataclass(frozen=True, eq=False)
class FailureTexts:
    """What the failures of a dataset say about their modes. Each array has one item per failure."""

    modes: Texts  # as logged
    descriptions: Texts
    losses: Floats  # ranks the rows that the user should check first
    loss_column: str = ""  # "cost" or "downtime"; with neither, each loss is 1
    name_words: frozenset[str] = frozenset()  # the words for assets, places and people, which are no modes

    def label(self, rules: ModeRules, progress: Progress = SILENT) -> Labelling:
        """Return the labels of these failures under the rules."""
        return label_rows(rules, self.modes, self.descriptions, progress)


def label_rows(rules: ModeRules, modes: Texts, descriptions: Texts, progress: Progress = SILENT) -> Labelling:
    """Return the labels of some rows, from their logged modes and their descriptions."""
    mode_of_row, logged_modes = factorize_values(modes)
    description_of_row, unique_descriptions = factorize_values(descriptions)
    case_of_row, pair_numbers = factorize_values(mode_of_row * len(unique_descriptions) + description_of_row)
    mode_of_case, description_of_case = np.divmod(pair_numbers.astype(np.int64), max(len(unique_descriptions), 1))

    # A rule that may replace a logged mode also looks for its keywords in that mode.
    texts = keyword_texts = unique_descriptions[description_of_case]
    if rules.override:
        keyword_texts = np.where(logged_modes == "", "", logged_modes + " ")[mode_of_case] + texts
    if not rules.proposal or rules.proposal.reads_modes:
        texts = keyword_texts

    mode_names = rules.apply_renames(logged_modes)
    logged_labels = [ModeLabel(name, 1.0, LabelSource.LOG) if name else NO_LABEL for name in mode_names]
    labels = [logged_labels[mode] for mode in mode_of_case.tolist()]

    open_cases = np.flatnonzero(_are_replaceable(rules, logged_modes, mode_names)[mode_of_case])
    new_labels = _label_texts(rules, texts[open_cases].tolist(), keyword_texts[open_cases].tolist(), progress)
    for case, label in zip(open_cases.tolist(), new_labels, strict=True):
        if rules.proposal or label is not NO_LABEL:  # without a proposal, a row that no rule matches keeps its mode
            labels[case] = label

    unsure_mode = UNMATCHED_MODE if rules.assigns_modes else ""
    used_modes = np.array([label.mode if label.is_sure else unsure_mode for label in labels], dtype=object)
    return Labelling(case_of_row, texts.tolist(), labels, used_modes)


def _are_replaceable(rules: ModeRules, logged_modes: Texts, mode_names: Texts) -> Bools:
    """Return for each logged mode whether its rows may get a mode from their description."""
    is_replaceable = rules.override | (logged_modes == "")
    if rules.proposal and rules.proposal.fills_catch_alls:
        is_replaceable |= ~are_real_modes(tuple(mode_names)).astype(bool)
    return is_replaceable


def _label_texts(rules: ModeRules, texts: list[str], keyword_texts: list[str], progress: Progress) -> list[ModeLabel]:
    """Return for each text its confirmed label, or else a rule's, or else a suggested one.

    The keyword rules read `keyword_texts` in place of `texts`.
    """
    labels = [NO_LABEL] * len(texts)
    if rules.keywords:
        rule_labels = [ModeLabel(rule.mode, 1.0, LabelSource.RULE, ", ".join(rule.keywords)) for rule in rules.keywords]
        matching_rules = rules.first_matching_rules(keyword_texts)
        labels = [NO_LABEL if index == NO_RULE else rule_labels[index] for index in matching_rules]
    if rules.confirmed:
        confirmed = {key: ModeLabel(mode, 1.0, LabelSource.CONFIRMED) for key, mode in rules.confirmed}
        labels = [confirmed.get(description_key(text), label) for text, label in zip(texts, labels, strict=True)]
    if not rules.proposal:
        return labels
    unlabelled = [text for text, label in zip(texts, labels, strict=True) if label is NO_LABEL]
    suggestions = iter(suggest_labels(rules.proposal, unlabelled, progress))
    return [next(suggestions) if label is NO_LABEL else label for label in labels]
