"""Made-up logs of descriptions."""

import numpy as np

from engine.modes.labelling import FailureTexts
from engine.modes.proposing import propose_modes
from engine.modes.rules import ModeRules

PLACES = ("north", "south", "rear", "front")
LEAKS = [f"{what} {place}" for what in ("hose leaking", "oil leak", "pump seal weeping") for place in PLACES]
CRACKS = [f"{what} {place}" for what in ("cracked frame", "crack in boom") for place in PLACES]
# No vocabulary has these two.
ZORBLERS = [f"zorbler gone wonky {place}" for place in PLACES]
QUIMBATS = [f"quimbat sulking {place}" for place in PLACES]
PLANT = LEAKS + CRACKS + ZORBLERS + QUIMBATS  # 12, 8, 4 and 4 rows


def failures_from(descriptions, modes=(), **fields):
    """Return failures with these descriptions. The first rows have `modes`, and the others have none."""
    padded = list(modes) + [""] * (len(descriptions) - len(modes))
    fields.setdefault("losses", np.ones(len(descriptions)))
    return FailureTexts(np.array(padded, dtype=object), np.array(descriptions, dtype=object), **fields)


def labels_of(failures, rules):
    labelling = failures.label(rules)
    return [labelling.labels[case] for case in labelling.case_of_row]


def proposed_modes(descriptions, basis=None, max_modes=15, **fields):
    failures = failures_from(descriptions, **fields)
    return failures.label(propose_modes(failures, ModeRules(), basis, max_modes)).modes.tolist()


def as_csv(descriptions, costs=None):
    rows = (
        f"{np.datetime64('2024-01-01') + 3 * day},P-{day % 2 + 1},{text},{costs[day] if costs else 10}"
        for day, text in enumerate(descriptions)
    )
    return "\n".join(["Date,Asset,Description,Cost", *rows])
