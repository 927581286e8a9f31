"""Picks the examples from which the classifier learns."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import zip_longest
from zlib import crc32

from engine.modes.candidates import vocabulary_candidates
from engine.modes.descriptions.vocabulary import vocabulary_of
from engine.modes.labelling import FailureTexts
from engine.modes.proposal import NO_LABEL, UNMATCHED_MODE, Examples, LabelSource, ModeBasis
from engine.modes.rules import ModeRules, description_key
from engine.progress import SILENT, Progress
from engine.text.normalizing import fold_name

# These limits keep the fit quick and the saved project small.
_MAX_GIVEN = 3000  # examples from the log and from keyword rules
_MAX_CONFIRMED = 1000
_MAX_BACKGROUND = 1000


def with_fresh_examples(failures: FailureTexts, rules: ModeRules, progress: Progress = SILENT) -> ModeRules:
    """Return the rules with new examples in their proposal. Rules without a proposal stay as they are.

    The examples are the rows that the log, the user, a keyword rule or the vocabulary has labelled.
    """
    proposal = rules.proposal
    if not proposal:
        return rules
    without_examples = replace(rules, proposal=replace(proposal, examples=(), background=()))
    labelling = failures.label(without_examples, progress)

    vocabulary = vocabulary_of(proposal.languages)
    given: list[tuple[str, str]] = []
    background: list[tuple[str, str]] = []
    for text, label in zip(labelling.texts, labelling.labels, strict=True):
        if label.source in (LabelSource.LOG, LabelSource.RULE):
            given.append((text, label.mode))
        elif label.source in (LabelSource.VOCABULARY, LabelSource.TERM):
            background.append((text, label.mode))
        elif label is NO_LABEL and proposal.modes and vocabulary_candidates(vocabulary.read(text), proposal.basis):
            background.append((text, UNMATCHED_MODE))  # it names a mode, but none of the proposed ones
    if proposal.basis == ModeBasis.LOG and not rules.override:
        # A later export may lack the rows of the earlier examples, so those examples are kept.
        present_keys = {*map(description_key, labelling.texts), *(key for key, _ in rules.confirmed)}
        given += [(key, mode) for key, mode in proposal.examples if key not in present_keys]

    mode_spellings: dict[str, str] = {}
    given_sample = _sample_examples(given, _MAX_GIVEN, mode_spellings)
    confirmed_sample = _sample_examples(rules.confirmed, _MAX_CONFIRMED, mode_spellings)
    background_sample = _sample_examples(background, _MAX_BACKGROUND, mode_spellings)
    examples = tuple(sorted({*given_sample, *confirmed_sample}))
    return replace(rules, proposal=replace(proposal, examples=examples, background=background_sample))


def in_hash_order(texts: Iterable[str]) -> list[str]:
    """Return the texts in an order that looks random, and does not depend on the order of the rows."""
    return sorted(texts, key=lambda text: (crc32(text.encode(errors="replace")), text))


def _sample_examples(examples: Iterable[tuple[str, str]], limit: int, mode_spellings: dict[str, str]) -> Examples:
    """Return at most `limit` examples, taken from each mode in turn, so that a rare mode keeps all of its examples.

    `mode_spellings` holds the one spelling of each mode that all samples use. New modes are added to it.
    """
    texts_by_spelling: dict[str, list[str]] = defaultdict(list)
    for text, spelling in examples:
        texts_by_spelling[spelling].append(text)

    texts_by_mode: dict[str, list[str]] = defaultdict(list)
    for spelling in sorted(texts_by_spelling, key=lambda spelling: (-len(texts_by_spelling[spelling]), spelling)):
        mode = mode_spellings.setdefault(fold_name(spelling), spelling)
        texts_by_mode[mode] += texts_by_spelling[spelling]

    queues = []
    for mode, texts in texts_by_mode.items():
        queues.append([(text, mode) for text in in_hash_order(texts)[:limit] if text.strip()])
    in_turns = [example for turn in zip_longest(*queues) for example in turn if example is not None]
    return tuple(sorted({(description_key(text), mode) for text, mode in in_turns[:limit]}))
