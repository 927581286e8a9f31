"""Gives every row its mode: the log's own, a confirmed one, a rule's, or a suggested one, in that order."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Ints, Texts
from engine.log.catch_all import real_modes
from engine.log.mode_rules import ModeRules, text_key
from engine.log.modes.proposal import NO_LABEL, SUGGESTED, UNMATCHED, Label, Origin
from engine.log.modes.suggesting import suggested
from engine.log.names import distinct
from engine.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Labelling:
    """Rows that are alike share a case: a text with its best label, and the mode that is used for it."""

    cases: Ints  # per row
    texts: list[str]  # the rest are per case
    labels: list[Label]
    used: Texts  # differs from the label's mode where that is unsure

    @cached_property
    def modes(self) -> Texts:
        return self.used[self.cases]

    @cached_property
    def rows(self) -> Ints:
        """Per case."""
        return np.bincount(self.cases, minlength=len(self.texts))

    @cached_property
    def is_suggested(self) -> Bools:
        """Per row: whether the mode that it uses is one that nobody has confirmed."""
        own = [label.origin in SUGGESTED and label.is_sure and label.mode != UNMATCHED for label in self.labels]
        return np.array(own, dtype=bool)[self.cases]


def label_rows(rules: ModeRules, modes: Texts, descriptions: Texts, progress: Progress = SILENT) -> Labelling:
    mode_codes, logged = distinct(modes)
    text_codes, texts = distinct(descriptions)
    cases, pairs = distinct(mode_codes * len(texts) + text_codes)
    of_mode, of_text = np.divmod(pairs.astype(np.int64), max(len(texts), 1))
    names = rules.renamed(logged)
    is_open = rules.override | (logged == "")
    if rules.proposal and rules.proposal.fills_catch_alls:
        is_open |= ~real_modes(tuple(names)).astype(bool)
    read = texts[of_text]
    if rules.override:
        read = np.where(logged == "", "", logged + " ")[of_mode] + read

    found = _labels(rules, dict.fromkeys(read[is_open[of_mode]].tolist()), progress)
    own = [Label(name, 1.0, Origin.LOG) if name else NO_LABEL for name in names]
    opens, labels = is_open.tolist(), []
    for mode, text in zip(of_mode.tolist(), read.tolist(), strict=True):
        label = found[text] if opens[mode] else own[mode]
        labels.append(own[mode] if label is NO_LABEL and not rules.proposal else label)
    unsure = UNMATCHED if rules.assigns else ""
    used = np.array([label.mode if label.is_sure else unsure for label in labels], dtype=object)
    return Labelling(cases, read.tolist(), labels, used)


def _labels(rules: ModeRules, texts: Collection[str], progress: Progress) -> dict[str, Label]:
    labels = dict.fromkeys(texts, NO_LABEL)
    if rules.keywords:
        by_rule = [*(Label(own.mode, 1.0, Origin.RULE, ", ".join(own.keywords)) for own in rules.keywords), NO_LABEL]
        labels = {text: by_rule[rule] for text, rule in zip(texts, rules.first_matches(texts), strict=True)}
    if confirmed := {key: Label(mode, 1.0, Origin.CONFIRMED) for key, mode in rules.confirmed}:
        labels = {text: confirmed.get(text_key(text), label) for text, label in labels.items()}
    if rules.proposal:
        rest = [text for text, label in labels.items() if label is NO_LABEL]
        labels.update(zip(rest, suggested(rules.proposal, rest, progress), strict=True))
    return labels
