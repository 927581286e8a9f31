"""python -m tests.benchmarks.mode_accuracy FILE: how well modes are learned, by five-fold cross-validation.

FILE is a CSV file with a description and a mode in each row. A fifth of the modes are blanked at a time, and filled in
as the window would fill them.
"""

import csv
import sys
from pathlib import Path

import numpy as np

from engine.modes.failures import Failures
from engine.modes.proposal import SURE
from engine.modes.proposing import propose
from engine.modes.rules import ModeRules

FOLDS, SHUFFLES = 5, 10


def read_phrases(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        texts, modes = np.array([row[:2] for row in csv.reader(stream)][1:], dtype=object).T
    return texts, modes


def cross_validate(texts, modes, seed):
    """The share that is right, the share that is sure, and the share of the sure that is right."""
    fold = np.random.default_rng(seed).permutation(len(texts)) % FOLDS
    right, sure = np.zeros((2, len(texts)), dtype=bool)
    for held in (fold == number for number in range(FOLDS)):
        failures = Failures(np.where(held, "", modes), texts, np.ones(len(texts)))
        labelling = failures.labelled(propose(failures, ModeRules()))
        labels = [labelling.labels[case] for case in labelling.cases[held]]
        right[held] = np.array([label.mode for label in labels], dtype=object) == modes[held]
        sure[held] = [label.is_sure for label in labels]
    return right.mean(), sure.mean(), right[sure].mean()


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    texts, modes = read_phrases(sys.argv[1])
    shares = np.array([cross_validate(texts, modes, seed) for seed in range(SHUFFLES)])
    print(
        f"| {len(texts):,} rows, {len(set(modes))} modes | Mean of {SHUFFLES} shuffles | Range |\n| --- | --- | --- |"
    )
    names = ("Best mode is right", f"Confidence of {SURE} or more", "Right, among those")
    for name, own in zip(names, shares.T, strict=True):
        print(f"| {name} | {own.mean():.1%} | {own.min():.1%} to {own.max():.1%} |")


if __name__ == "__main__":
    main()
