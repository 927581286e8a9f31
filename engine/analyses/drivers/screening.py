"""Tests many fields, each allowing for those that matter."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.analyses.drivers.fields import GROUP, KIND, Field
from engine.analyses.drivers.fitting import SCREENED, AliasedError, Effect, make_design, why_no_term
from engine.analyses.drivers.outcomes import Modelled
from engine.analyses.drivers.terms import make_term
from engine.errors import FitError, UnsuitableError
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import SIGNIFICANCE

FEW_FIELDS = 3  # more are a search
_MOST_ALLOWED_FOR, _WORTH_ALLOWING_FOR = 4, 0.1
PASSED_OVER = (UnsuitableError, FitError)


@dataclass
class Screen:
    """`background` is allowed for in every test. `habit` is too, unless a field cannot be told from it."""

    outcome: Modelled
    background: Sequence[Field]
    habit: Field | None
    progress: Progress
    passed_over: dict[str, str] = field(default_factory=dict)
    selected: list[Field] = field(default_factory=list)
    rounds: int = -1

    def effects(self, fields: Sequence[Field]) -> list[Effect]:
        """Stepwise: the clearest field joins the model, one that it explains leaves, and all are tested again."""
        alone = latest = self._round([own for own in fields if self._is_comparable(own)])
        tried: list[Field] = []
        while True:
            ranked = sorted(latest.values(), key=lambda own: float(f"{own.p:.6g}"))
            limit = _WORTH_ALLOWING_FOR / (len(alone) if len(alone) > FEW_FIELDS else 1)
            waiting = [own.field for own in ranked if own.field not in tried and own.p <= limit]
            if spent := [own.field for own in ranked if own.field in self.selected and own.p > _WORTH_ALLOWING_FOR]:
                self.selected.remove(spent[-1])
            elif waiting and len(tried) < _MOST_ALLOWED_FOR:
                tried.append(waiting[0])
                self.selected.append(waiting[0])
            else:
                break
            tested = self._round([own.field for own in alone.values()])
            latest = {name: own for name, own in latest.items() if own.field in self.selected} | tested
        return [self._with_rivals(own, alone) for own in latest.values()]

    def _is_comparable(self, own: Field) -> bool:
        rows = self.outcome.rows
        term = make_term(self.outcome, own, rows.usable, SCREENED)
        known = rows.usable & (self.outcome.codes(own) >= 0)
        if not term.width:
            self.passed_over[own.name] = why_no_term(self.outcome, term, SCREENED)
        elif np.mean((term.level >= 0)[known] | ~term.kept[known]) < 0.5:
            self.passed_over[own.name] = "Most of its values are too rare to compare."
        return own.name not in self.passed_over

    def _round(self, fields: list[Field]) -> dict[str, Effect]:
        found, self.rounds = {}, self.rounds + 1
        for done, own in enumerate(fields):
            self.progress.update(1 - 0.5 ** (self.rounds + done / len(fields)), own.name)
            try:
                found[own.name] = self._test(own, [other for other in self.selected if other is not own])
            except AliasedError as error:
                others = phrases.listing(name for name in error.names if name != own.name)
                self.passed_over[own.name] = f"It cannot be told apart from {others}."
            except PASSED_OVER as error:
                self.passed_over[own.name] = str(error)
        for name in (*found, *(own.name for own in self.selected)):
            self.passed_over.pop(name, None)
        return found

    def _test(self, own: Field, others: Sequence[Field]) -> Effect:
        background, rivals = [*self.background, *others], tuple[str, ...]()
        if self.habit and self.habit.name != own.name:
            try:
                return make_design(self.outcome, [own], [*background, self.habit], SCREENED).effects(self.progress)[0]
            except PASSED_OVER as error:
                rivals = (KIND,) if isinstance(error, AliasedError) and KIND in error.names else ()
        effect = make_design(self.outcome, [own], background, SCREENED).effects(self.progress)[0]
        return replace(effect, rivals=rivals)

    def _with_rivals(self, effect: Effect, alone: dict[str, Effect]) -> Effect:
        """Another field is a rival if it is clear by itself, and this one is not clear beside it."""
        if effect.field not in self.selected or effect.p > SIGNIFICANCE:
            return effect
        rivals = list(effect.rivals)
        for other in (own.field for own in alone.values() if own.p <= SIGNIFICANCE and own.field not in self.selected):
            try:
                is_rival = self._test(effect.field, [other]).p > SIGNIFICANCE
            except PASSED_OVER as error:
                is_rival = isinstance(error, AliasedError)
            rivals += [other.name] * is_rival
        return replace(effect, rivals=tuple(rivals))


def without_twins(fields: Sequence[Field], passed_over: dict[str, str]) -> tuple[list[Field], dict[str, list[str]]]:
    """Of fields that split the assets in just the same way, the first stands for all."""
    first: dict[bytes, Field] = {}
    twins: dict[str, list[str]] = {}
    for own in fields:
        codes = own.of_failure if own.of_asset is None else own.of_asset
        _, starts, which = np.unique(codes, return_index=True, return_inverse=True)
        is_slope = own.numbers is not None and len(own.values) > 2
        if (earlier := first.setdefault(own.name.encode() if is_slope else starts[which].tobytes(), own)) is not own:
            if own.name == GROUP:
                continue  # the groups were read from that field
            passed_over[own.name] = f"It cannot be told apart from {earlier.name.rstrip('.')}."
            twins.setdefault(earlier.name, []).append(own.name)
    return list(first.values()), twins
