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
from tests.benchmarks.common import print_header, print_row, require_outside_data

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
    """Print the three shares for the file that the command line names."""
    if len(sys.argv) != 2:
        sys.exit("This benchmark needs a CSV file with a description and a mode in each row. Give its path.")
    path = Path(sys.argv[1])
    require_outside_data([path])
    texts, modes = read_phrases(path)
    shares_by_shuffle = np.array([cross_validate(texts, modes, seed) for seed in range(SHUFFLES)])
    print_header(f"{len(texts):,} rows, {len(set(modes))} modes", f"Mean of {SHUFFLES} shuffles", "Range")
    names = ("Best mode is right", f"Confidence of {SURE_CONFIDENCE} or more", "Right, among those")
    for name, shares in zip(names, shares_by_shuffle.T, strict=True):
        print_row(name, f"{shares.mean():.1%}", f"{shares.min():.1%} to {shares.max():.1%}")


if __name__ == "__main__":
    main()
