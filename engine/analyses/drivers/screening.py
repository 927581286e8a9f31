"""Screens many fields by stepwise regression: each is tested while allowing for those that matter."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.analyses.drivers.fields import GROUP_FIELD, MACHINE_KIND_FIELD, FactorField
from engine.analyses.drivers.fitting import (
    FEWEST_ASSETS_IF_SCREENED,
    AliasedError,
    FactorEffect,
    make_design,
    why_not_comparable,
)
from engine.analyses.drivers.outcomes import RegressionOutcome
from engine.analyses.drivers.terms import make_term
from engine.errors import FitError, UnsuitableError
from engine.progress import Progress
from engine.report.report import SIGNIFICANCE_LEVEL
from engine.text import phrases

FEW_FIELDS = 3  # testing more is a search, which needs a correction for multiple tests
UNTESTABLE_FIELD_ERRORS = (UnsuitableError, FitError)  # errors that only mean that this field cannot be tested
_MOST_SELECTIONS = 4  # each costs another round of fits
_SELECTION_ALPHA = 0.1  # looser than a claim, because allowing for a field without need does little harm
_MOST_RARE_SHARE = 0.5  # of the rows with a value: with more, the levels that are compared do not represent the field


class StepwiseScreening:
    """The screening of some fields on one outcome.

    Every test allows for the `covariates`. It also allows for `machine_kind`, unless the field cannot be fitted with
    it. After `run`, `selected` holds the fields that matter, and `skipped` has the reason for each untested field.
    """

    def __init__(
        self,
        outcome: RegressionOutcome,
        covariates: Sequence[FactorField],
        machine_kind: FactorField | None,
        progress: Progress,
    ) -> None:
        self.outcome = outcome
        self.covariates = covariates
        self.selected: list[FactorField] = []
        self.skipped: dict[str, str] = {}
        self._machine_kind = machine_kind
        self._progress = progress
        self._rounds_done = 0

    def run(self, fields: Sequence[FactorField]) -> list[FactorEffect]:
        """Return the effect of each field that can be tested, allowing for the selected fields.

        In each step, a selected field that has lost its effect leaves the model. If there is none, the clearest new
        field joins it. Then all fields are tested again. A field can join only once, so the search ends.
        """
        effects_alone = self._test_each(self._comparable_fields(fields))
        testable = [effect.field for effect in effects_alone.values()]
        entry_alpha = _SELECTION_ALPHA / len(testable) if len(testable) > FEW_FIELDS else _SELECTION_ALPHA
        effects = effects_alone
        ever_selected: list[FactorField] = []
        while True:
            ranked = sorted(effects.values(), key=_rounded_p)
            leaving = [
                effect.field for effect in ranked if effect.field in self.selected and effect.p > _SELECTION_ALPHA
            ]
            joining = [
                effect.field for effect in ranked if effect.field not in ever_selected and effect.p <= entry_alpha
            ]
            if leaving:
                self.selected.remove(leaving[-1])
            elif joining and len(ever_selected) < _MOST_SELECTIONS:
                ever_selected.append(joining[0])
                self.selected.append(joining[0])
            else:
                break
            # A selected field keeps its last effect if it can no longer be fitted.
            effects_of_selected = {name: effect for name, effect in effects.items() if effect.field in self.selected}
            effects = effects_of_selected | self._test_each(testable)
        return [self._with_rivals(effect, effects_alone) for effect in effects.values()]

    def _comparable_fields(self, fields: Sequence[FactorField]) -> list[FactorField]:
        """Return the fields that have enough to compare, and note why the others are skipped."""
        is_usable = self.outcome.rows.is_usable
        comparable = []
        for field in fields:
            term = make_term(self.outcome, field, is_usable, FEWEST_ASSETS_IF_SCREENED)
            has_value = is_usable & (self.outcome.codes(field) >= 0)
            is_rare = term.is_kept & (term.row_level < 0)
            if not term.coefficient_count:
                self.skipped[field.name] = why_not_comparable(self.outcome, term, FEWEST_ASSETS_IF_SCREENED)
            elif np.mean(is_rare[has_value]) > _MOST_RARE_SHARE:
                self.skipped[field.name] = "Most of its values are too rare to compare."
            else:
                comparable.append(field)
        return comparable

    def _test_each(self, fields: list[FactorField]) -> dict[str, FactorEffect]:
        """Return each field's effect by its name, allowing for the other selected fields. This is one round."""
        effects = {}
        for index, field in enumerate(fields):
            # The number of rounds is not known beforehand, so each round fills half of the remaining bar.
            self._progress.update(1 - 0.5 ** (self._rounds_done + index / len(fields)), field.name)
            try:
                effects[field.name] = self._test(field, [other for other in self.selected if other is not field])
            except AliasedError as error:
                others = phrases.listing(name for name in error.names if name != field.name)
                self.skipped[field.name] = f"It cannot be told apart from {others}."
            except UNTESTABLE_FIELD_ERRORS as error:
                self.skipped[field.name] = str(error)
        for name in (*effects, *(field.name for field in self.selected)):
            self.skipped.pop(name, None)
        self._rounds_done += 1
        return effects

    def _test(self, field: FactorField, other_fields: Sequence[FactorField]) -> FactorEffect:
        """Return the effect of one field, allowing for the other fields, and for the kind of machine if possible."""
        covariates = [*self.covariates, *other_fields]
        rivals: tuple[str, ...] = ()
        if self._machine_kind and self._machine_kind.name != field.name:
            try:
                return self._fit(field, [*covariates, self._machine_kind])
            except UNTESTABLE_FIELD_ERRORS as error:
                if isinstance(error, AliasedError) and MACHINE_KIND_FIELD in error.names:
                    rivals = (MACHINE_KIND_FIELD,)
        return replace(self._fit(field, covariates), rivals=rivals)

    def _fit(self, field: FactorField, covariates: Sequence[FactorField]) -> FactorEffect:
        return make_design(self.outcome, [field], covariates, FEWEST_ASSETS_IF_SCREENED).fit_effects(self._progress)[0]

    def _with_rivals(self, effect: FactorEffect, effects_alone: dict[str, FactorEffect]) -> FactorEffect:
        """Return the effect with its rivals, if it is selected and significant.

        A field that was not selected is a rival if it is significant alone, and this field is not significant with it.
        """
        if effect.field not in self.selected or effect.p > SIGNIFICANCE_LEVEL:
            return effect
        rivals = list(effect.rivals)
        for other in effects_alone.values():
            is_candidate = other.p <= SIGNIFICANCE_LEVEL and other.field not in self.selected
            if is_candidate and self._explains_away(other.field, effect.field):
                rivals.append(other.field.name)
        return replace(effect, rivals=tuple(rivals))

    def _explains_away(self, other: FactorField, field: FactorField) -> bool:
        """Return whether `field` shows no significant effect once `other` is allowed for."""
        try:
            return self._test(field, [other]).p > SIGNIFICANCE_LEVEL
        except UNTESTABLE_FIELD_ERRORS as error:
            return isinstance(error, AliasedError)


def _rounded_p(effect: FactorEffect) -> float:
    """Return the p-value to six digits, so that rounding error does not decide between two equal fields."""
    return float(f"{effect.p:.6g}")


def without_duplicates(
    fields: Sequence[FactorField], skipped: dict[str, str]
) -> tuple[list[FactorField], dict[str, list[str]]]:
    """Return the distinct fields, and the names of the duplicates that each one stands for.

    A duplicate splits the assets or failures in just the same way as an earlier field. It is added to `skipped`.
    """
    first_by_partition: dict[bytes, FactorField] = {}
    duplicates: dict[str, list[str]] = {}
    for field in fields:
        first = first_by_partition.setdefault(_partition_key(field), field)
        # Groups that repeat a field were read from that field, so they need no mention.
        if first is not field and field.name != GROUP_FIELD:
            skipped[field.name] = f"It cannot be told apart from {first.name.rstrip('.')}."
            duplicates.setdefault(first.name, []).append(field.name)
    return list(first_by_partition.values()), duplicates


def _partition_key(field: FactorField) -> bytes:
    """Return a key that is equal for fields that split the rows alike, whatever their values are called."""
    if field.numbers is not None and len(field.values) > 2:
        return field.name.encode()  # two such slopes can differ even where they split the rows alike
    codes = field.failure_codes if field.asset_codes is None else field.asset_codes
    _, first_row_of_value, value_of_row = np.unique(codes, return_index=True, return_inverse=True)
    return first_row_of_value[value_of_row].tobytes()
