"""python -m tests.benchmarks.mode_accuracy FILE: how well modes are learned, by five-fold cross-validation.

FILE is a CSV file with a description and a mode in each row. A fifth of the modes are blanked at a time, and filled in
as the window would fill them.
"""

import csv
import sys
from pathlib import Path

import numpy as np

from engine.modes.labelling import FailureTexts
from engine.modes.proposal import SURE_CONFIDENCE
from engine.modes.proposing import propose_modes
from engine.modes.rules import ModeRules

FOLDS = 5
SHUFFLES = 10


def read_phrases(path):
    """Return the descriptions and the modes in the first two columns of a CSV file."""
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        texts, modes = np.array([row[:2] for row in csv.reader(stream)][1:], dtype=object).T
    return texts, modes


def cross_validate(texts, modes, seed):
    """Return the share of labels that is right, the share that is sure, and the share of the sure that is right."""
    fold = np.random.default_rng(seed).permutation(len(texts)) % FOLDS
    right = np.zeros(len(texts), dtype=bool)
    sure = np.zeros(len(texts), dtype=bool)
    for number in range(FOLDS):
        held_out = fold == number
        failures = FailureTexts(np.where(held_out, "", modes), texts, np.ones(len(texts)))
        labelling = failures.label(propose_modes(failures, ModeRules()))
        labels = [labelling.labels[case] for case in labelling.case_of_row[held_out]]
        right[held_out] = np.array([label.mode for label in labels], dtype=object) == modes[held_out]
        sure[held_out] = [label.is_sure for label in labels]
    return right.mean(), sure.mean(), right[sure].mean()


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    texts, modes = read_phrases(sys.argv[1])
    shares = np.array([cross_validate(texts, modes, seed) for seed in range(SHUFFLES)])
    print(
        f"| {len(texts):,} rows, {len(set(modes))} modes | Mean of {SHUFFLES} shuffles | Range |\n| --- | --- | --- |"
    )
    names = ("Best mode is right", f"Confidence of {SURE_CONFIDENCE} or more", "Right, among those")
    for name, share in zip(names, shares.T, strict=True):
        print(f"| {name} | {share.mean():.1%} | {share.min():.1%} to {share.max():.1%} |")


if __name__ == "__main__":
    main()
