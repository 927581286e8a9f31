"""The failures of a dataset, as far as their modes are concerned."""

from dataclasses import dataclass

from engine.arrays import Floats, Texts
from engine.modes.labelling import Labelling, label_rows
from engine.modes.rules import ModeRules
from engine.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Failures:
    modes: Texts
    descriptions: Texts
    losses: Floats
    loss: str = ""  # "cost" or "downtime"; with neither, each row counts 1
    names: frozenset[str] = frozenset()  # the words for assets, places and people, which are no modes

    def labelled(self, rules: ModeRules, progress: Progress = SILENT) -> Labelling:
        return label_rows(rules, self.modes, self.descriptions, progress)
