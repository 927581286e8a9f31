"""Picks the examples from which the model learns."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import zip_longest
from zlib import crc32

from engine.modes.failures import Failures
from engine.modes.options import listed_options
from engine.modes.proposal import NO_LABEL, UNMATCHED, Basis, Examples, Origin
from engine.modes.rules import ModeRules, text_key
from engine.modes.vocabulary import vocabulary_of
from engine.progress import SILENT, Progress
from engine.text.names import fold

_MOST_EXAMPLES, _MOST_CONFIRMED, _MOST_BACKGROUND = 3000, 1000, 1000


def taught(failures: Failures, rules: ModeRules, progress: Progress = SILENT) -> ModeRules:
    """The rules with fresh examples: the rows that the log, the user, a rule or the vocabulary has labelled."""
    if not (proposal := rules.proposal):
        return rules
    labelling = failures.labelled(replace(rules, proposal=replace(proposal, examples=(), background=())), progress)
    read, given, background = vocabulary_of(proposal.languages).read, [], []
    for text, label in zip(labelling.texts, labelling.labels, strict=True):
        if label.origin in (Origin.LOG, Origin.RULE):
            given.append((text, label.mode))
        elif label.origin in (Origin.VOCABULARY, Origin.TERM):
            background.append((text, label.mode))
        elif label is NO_LABEL and proposal.modes and listed_options(read(text), proposal.basis):
            background.append((text, UNMATCHED))  # known to be none of the proposed modes
    if proposal.basis == Basis.LOG and not rules.override:
        # A later export may lack the rows that taught it.
        present = {*map(text_key, labelling.texts), *(text for text, _ in rules.confirmed)}
        given += [pair for pair in proposal.examples if pair[0] not in present]
    spellings: dict[str, str] = {}
    examples = {*_sampled(given, _MOST_EXAMPLES, spellings), *_sampled(rules.confirmed, _MOST_CONFIRMED, spellings)}
    sampled = _sampled(background, _MOST_BACKGROUND, spellings)
    return replace(rules, proposal=replace(proposal, examples=tuple(sorted(examples)), background=sampled))


def mixed(texts: Iterable[str]) -> list[str]:
    """In an order that looks random, and does not depend on the order of the rows."""
    return sorted(texts, key=lambda text: (crc32(text.encode(errors="replace")), text))


def _sampled(pairs: Iterable[tuple[str, str]], most: int, spellings: dict[str, str]) -> Examples:
    """From each mode in turn, so that the rare ones keep all their examples. `spellings` gives each mode one."""
    by_spelling, by_mode = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for text, mode in pairs:
        by_spelling[mode].append(text)
    for mode in sorted(by_spelling, key=lambda mode: (-len(by_spelling[mode]), mode)):
        by_mode[spellings.setdefault(fold(mode), mode)] += by_spelling[mode]
    columns = [[(text, mode) for text in mixed(texts)[:most] if text.strip()] for mode, texts in by_mode.items()]
    chosen = [pair for turn in zip_longest(*columns) for pair in turn if pair][:most]
    return tuple(sorted({(text_key(text), mode) for text, mode in chosen}))
