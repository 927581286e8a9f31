"""Gives every row its mode: the log's own, a confirmed one, a rule's, or a suggested one, in that order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Ints, Texts
from engine.modes.catch_all import real_modes
from engine.modes.proposal import NO_LABEL, SUGGESTED, SURE, UNMATCHED, Label, Origin
from engine.modes.rules import ModeRules, text_key
from engine.modes.suggesting import suggested
from engine.progress import SILENT, Progress
from engine.text.names import distinct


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
        is_guess = np.array([label.origin in SUGGESTED for label in self.labels], dtype=bool)
        return (is_guess & (self.used != UNMATCHED))[self.cases]


def label_rows(rules: ModeRules, modes: Texts, descriptions: Texts, progress: Progress = SILENT) -> Labelling:
    mode_codes, logged = distinct(modes)
    text_codes, described = distinct(descriptions)
    cases, pairs = distinct(mode_codes * len(described) + text_codes)
    of_mode, of_text = np.divmod(pairs.astype(np.int64), max(len(described), 1))
    names, proposal = rules.renamed(logged), rules.proposal
    is_open = rules.override | (logged == "")
    if proposal and proposal.fills_catch_alls:
        is_open |= ~real_modes(tuple(names)).astype(bool)
    searched = described[of_text]
    if rules.override:
        searched = np.where(logged == "", "", logged + " ")[of_mode] + searched
    texts = described[of_text] if proposal and not proposal.reads_modes else searched

    own = [Label(name, 1.0, Origin.LOG) if name else NO_LABEL for name in names]
    labels, opened = [own[mode] for mode in of_mode.tolist()], np.flatnonzero(is_open[of_mode])
    found = _labels(rules, texts[opened].tolist(), searched[opened].tolist(), progress)
    for case, label in zip(opened.tolist(), found, strict=True):
        if proposal or label is not NO_LABEL:  # a row that only rules pass over keeps its mode
            labels[case] = label
    unsure = UNMATCHED if rules.assigns else ""
    used = np.array([label.mode if label.confidence >= SURE else unsure for label in labels], dtype=object)
    return Labelling(cases, texts.tolist(), labels, used)


def _labels(rules: ModeRules, texts: list[str], searched: list[str], progress: Progress) -> list[Label]:
    """The keyword rules see `searched`."""
    labels = [NO_LABEL] * len(texts)
    if rules.keywords:
        by_rule = [*(Label(own.mode, 1.0, Origin.RULE, ", ".join(own.keywords)) for own in rules.keywords), NO_LABEL]
        labels = [by_rule[rule] for rule in rules.first_matches(searched)]
    if confirmed := {key: Label(mode, 1.0, Origin.CONFIRMED) for key, mode in rules.confirmed}:
        labels = list(map(confirmed.get, map(text_key, texts), labels))
    if not rules.proposal:
        return labels
    rest = [text for text, label in zip(texts, labels, strict=True) if label is NO_LABEL]
    suggestions = iter(suggested(rules.proposal, rest, progress))
    return [next(suggestions) if label is NO_LABEL else label for label in labels]
