"""Made-up logs of descriptions."""

import numpy as np

from engine.modes.failures import Failures
from engine.modes.proposing import propose
from engine.modes.rules import ModeRules

PLACES = ("north", "south", "rear", "front")
# 12 leaks, 8 cracks, and 4 rows each of two things that no vocabulary has.
PLANT = [
    *(f"{what} {place}" for what in ("hose leaking", "oil leak", "pump seal weeping") for place in PLACES),
    *(f"{what} {place}" for what in ("cracked frame", "crack in boom") for place in PLACES),
    *(f"{what} {place}" for what in ("zorbler gone wonky", "quimbat sulking") for place in PLACES),
]


def failures_from(descriptions, modes=(), **rest):
    """`modes` are those of the first rows."""
    padded = [*modes, *[""] * (len(descriptions) - len(modes))]
    rest.setdefault("losses", np.ones(len(descriptions)))
    return Failures(np.array(padded, dtype=object), np.array(descriptions, dtype=object), **rest)


def labels_of(failures, rules):
    labelling = failures.labelled(rules)
    return [labelling.labels[case] for case in labelling.cases]


def proposed_modes(descriptions, basis=None, most=15, **rest):
    failures = failures_from(descriptions, **rest)
    return failures.labelled(propose(failures, ModeRules(), basis, most)).modes.tolist()


def as_csv(descriptions, costs=None):
    rows = (
        f"{np.datetime64('2024-01-01') + 3 * day},P-{day % 2 + 1},{text},{costs[day] if costs else 10}"
        for day, text in enumerate(descriptions)
    )
    return "\n".join(["Date,Asset,Description,Cost", *rows])
