"""Decides which field is tested on which outcome, and gathers the results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.analyses.drivers import field_headers
from engine.analyses.drivers.caveats import find_caveat
from engine.analyses.drivers.choices import FactorChoices
from engine.analyses.drivers.fields import FILLED_IN_AFTER_FAILURE, MODE_FIELD, FactorField, FieldReader
from engine.analyses.drivers.fitting import (
    FEWEST_ASSETS_IF_CHOSEN,
    FEWEST_ASSETS_IF_SCREENED,
    FactorEffect,
    RegressionDesign,
    fit_share_effect,
    make_design,
    why_not_comparable,
)
from engine.analyses.drivers.outcomes import (
    LifeOutcome,
    RateOutcome,
    RegressionOutcome,
    RepairOutcome,
    ShareOutcome,
    default_ties,
)
from engine.analyses.drivers.screening import FEW_FIELDS, UNTESTABLE_FIELD_ERRORS, StepwiseScreening, without_duplicates
from engine.analyses.drivers.terms import make_term
from engine.arrays import Floats
from engine.errors import FitError, UnsuitableError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.models.inference.multiple_tests import adjust_by_holm
from engine.models.life.families import DistributionFamily
from engine.progress import Progress
from engine.report.report import SIGNIFICANCE_LEVEL

_FEWEST_REPAIRS = 20  # with a downtime or a cost; fewer are not compared
_REPAIR_P_FACTOR = 5.0  # repairs are the side question, so they are allowed only a fifth of the false alarms
_LEAST_SHARE_IN_LEVELS = 0.8  # numbers count as levels only if a few values cover this share of the failures
_NO_EXPOSURE = "It belongs to the event, and the log does not say how long each value applied."


@dataclass
class FactorStudy:
    """All results of the analysis, before they are put into words."""

    log: EventLog
    choices: FactorChoices
    failure_effects: list[FactorEffect] = field(default_factory=list)  # on the rate, the life or the share of failures
    repair_effects: list[FactorEffect] = field(default_factory=list)  # effects on downtime and cost
    skipped: dict[str, str] = field(default_factory=dict)  # field -> why it is not tested as a cause of failure
    notes: list[str] = field(default_factory=list)  # shown as warnings
    life_design: RegressionDesign | None = None  # of life data: the model whose intercept and σ are reported

    @property
    def effects(self) -> list[FactorEffect]:
        """Return the effects on failures, and then those on repairs."""
        return [*self.failure_effects, *self.repair_effects]


def study_factors(
    log: EventLog, choices: FactorChoices, progress: Progress, *, assets_only: bool = False
) -> FactorStudy:
    """Return the effects of the chosen factors, or of all suitable fields if the user chose none.

    With `assets_only`, a screening leaves out the fields of the event, and does not look at downtime and cost.
    """
    progress.update(0, "Reading the fields")
    study = FactorStudy(log, choices)
    reader = FieldReader(log, choices.categorical)
    covariates = _read_fields(reader, choices.allow_for)
    if choices.factors:
        tested = _read_fields(reader, choices.factors)
        _test_chosen_fields(study, tested, _without(covariates, tested), progress)
    else:
        _screen_all_fields(study, reader, covariates, progress, assets_only)
    choices.check_level_names([effect.term for effect in study.effects])

    failure_p_values = np.array([effect.p for effect in study.failure_effects])
    repair_p_values = np.array([effect.p for effect in study.repair_effects])
    is_search = not choices.factors or len(choices.factors) > FEW_FIELDS
    if is_search:
        failure_p_values = adjust_by_holm(failure_p_values)
    repair_p_values = np.minimum(_REPAIR_P_FACTOR * adjust_by_holm(repair_p_values), 1)
    study.failure_effects = _completed(study.failure_effects, failure_p_values, choices)
    study.repair_effects = _completed(study.repair_effects, repair_p_values, choices)
    return study


def _completed(effects: list[FactorEffect], adjusted_p_values: Floats, choices: FactorChoices) -> list[FactorEffect]:
    """Return the effects, each with its adjusted p-value, its reference level and its caveat."""
    completed = []
    for effect, p in zip(effects, adjusted_p_values, strict=True):
        effect = replace(
            effect,
            adjusted_p=float(p),
            reference_level=choices.reference_of(effect.term),
            is_reference_chosen=choices.has_reference_for(effect.term),
        )
        if caveat := find_caveat(effect):
            effect = replace(effect, caveat=caveat)
        completed.append(effect)
    return completed


def _test_chosen_fields(
    study: FactorStudy, tested: list[FactorField], covariates: list[FactorField], progress: Progress
) -> None:
    """Add the effects of the user's factors to the study, with one model for each outcome.

    If a field of the assets cannot be fitted, the analysis is refused, because the others' ratios depend on it.
    """
    if asset_fields := _asset_fields(tested):
        asset_covariates = _asset_fields(covariates)
        design = make_design(_failure_outcome(study), asset_fields, asset_covariates, FEWEST_ASSETS_IF_CHOSEN)
        if isinstance(design.outcome, LifeOutcome):
            if not study.choices.family:
                design = design.with_best_family(progress)
            study.life_design = design
        study.failure_effects = _fit_with_rivals(design, asset_covariates, progress.part(0, 0.5))

    for factor in tested:
        if factor.is_filled_in_after_failure:
            study.skipped[factor.name] = FILLED_IN_AFTER_FAILURE
        elif not factor.belongs_to_asset:
            _add_share_effect(study, factor)

    for outcome in _repair_outcomes(study.log):
        progress.update(0.6, outcome.measure.label)
        try:
            design = make_design(outcome, tested, covariates, FEWEST_ASSETS_IF_CHOSEN)
            study.repair_effects += design.fit_effects(progress)
        except UNTESTABLE_FIELD_ERRORS as error:
            study.notes.append(f"{outcome.measure.label} is not compared. {error}")

    # The user asked for these fields, so a reason to skip one is a warning, and not a row in a table.
    reasons = [f"{name} is not tested as a cause of failure. {reason}" for name, reason in study.skipped.items()]
    study.notes = [*reasons, *study.notes]
    study.skipped = {}
    if not study.effects:
        raise UnsuitableError(" ".join(study.notes))


def _fit_with_rivals(design: RegressionDesign, covariates: list[FactorField], progress: Progress) -> list[FactorEffect]:
    """Return the design's effects, with collinear fields marked as each other's rivals.

    Fields are collinear if each is significant without the others, and none is significant with them.
    """
    effects = design.fit_effects(progress)
    unclear = [effect.field for effect in effects if effect.p > SIGNIFICANCE_LEVEL]
    if len(unclear) < 2:
        return effects
    allowed_for = [*covariates, *(effect.field for effect in effects if effect.field not in unclear)]
    collinear = []
    for index, factor in enumerate(unclear):
        progress.update(index / len(unclear), factor.name)
        try:
            (alone,) = make_design(design.outcome, [factor], allowed_for, FEWEST_ASSETS_IF_CHOSEN).fit_effects(progress)
        except UNTESTABLE_FIELD_ERRORS:
            continue
        if alone.p * len(unclear) <= SIGNIFICANCE_LEVEL:  # Bonferroni's correction
            collinear.append(factor.name)

    for index, effect in enumerate(effects):
        if effect.field.name in collinear:
            effects[index] = replace(effect, rivals=tuple(name for name in collinear if name != effect.field.name))
    return effects


def _screen_all_fields(
    study: FactorStudy, reader: FieldReader, covariates: list[FactorField], progress: Progress, assets_only: bool
) -> None:
    """Add the effects of all suitable fields to the study: first on the failures, and then on the repairs."""
    suitable = _without(reader.read_suitable(study.skipped, progress), covariates)
    suitable, duplicates = without_duplicates(suitable, study.skipped)
    asset_fields = _asset_fields(suitable)
    if asset_fields:
        _screen_asset_fields(study, reader, asset_fields, _asset_fields(covariates), progress.part(0, 0.4))
    study.failure_effects = [
        replace(effect, rivals=(*duplicates.get(effect.field.name, ()), *effect.rivals))
        for effect in study.failure_effects
    ]
    if assets_only:
        return

    circumstances = []  # fields of the event that were set before the failure, such as the shift or the product
    for factor in suitable:
        if factor.belongs_to_asset:
            continue
        if field_headers.is_shift(factor.name) or study.choices.has_shares_for(factor):
            _add_share_effect(study, factor)
            circumstances.append(factor)
        elif field_headers.is_circumstance(factor.name):
            study.skipped[factor.name] = f"{_NO_EXPOSURE} Give that under Shares."
            circumstances.append(factor)
        else:
            study.skipped[factor.name] = "It changes from failure to failure, and may only describe the failure."
    if asset_fields or circumstances:
        _screen_repairs(study, reader, [*asset_fields, *circumstances], covariates, progress)


def _screen_asset_fields(
    study: FactorStudy,
    reader: FieldReader,
    tested: list[FactorField],
    covariates: list[FactorField],
    progress: Progress,
) -> None:
    """Screen the fields of the assets on the failure rate or the life.

    Lives are screened as Weibull, and once more as lognormal if that fits clearly better.
    """
    screening = StepwiseScreening(_failure_outcome(study), covariates, _machine_kind(reader), progress)
    study.failure_effects = screening.run(tested)
    study.life_design = _life_design(screening, study.failure_effects)
    if study.life_design and not study.choices.family:
        best_design = study.life_design.with_best_family(progress)
        if best_design is not study.life_design:
            screening = StepwiseScreening(best_design.outcome, covariates, None, progress.part(1, 1))
            study.failure_effects = screening.run(tested)
            study.life_design = _life_design(screening, study.failure_effects)
    study.skipped |= screening.skipped


def _screen_repairs(
    study: FactorStudy,
    reader: FieldReader,
    tested: list[FactorField],
    covariates: list[FactorField],
    progress: Progress,
) -> None:
    """Screen the fields on downtime and cost. These depend on what broke, so the failure mode is allowed for."""
    if len(study.log.modes) > 1 and all(covariate.name != MODE_FIELD for covariate in covariates):
        covariates = [*covariates, reader.read(MODE_FIELD)]
    for index, outcome in enumerate(_repair_outcomes(study.log)):
        outcome_progress = progress.part(0.4 + 0.3 * index, 0.7 + 0.3 * index)
        screening = StepwiseScreening(outcome, covariates, _machine_kind(reader), outcome_progress)
        study.repair_effects += screening.run(tested)


def _life_design(screening: StepwiseScreening, effects: list[FactorEffect]) -> RegressionDesign | None:
    """Return the life regression on the selected fields, or else on the clearest field. None if there is none."""
    if not isinstance(screening.outcome, LifeOutcome) or not effects:
        return None
    factors = screening.selected
    if not factors:
        factors = [min(effects, key=lambda effect: effect.p).field]
    try:
        return make_design(screening.outcome, factors, screening.covariates, FEWEST_ASSETS_IF_SCREENED)
    except UNTESTABLE_FIELD_ERRORS:
        return None


def _add_share_effect(study: FactorStudy, factor: FactorField) -> None:
    """Test how the failures are shared among the values of a field of the event, or note why that is not possible.

    Numbers count as levels here, because a slope would need the running time at every amount.
    """
    outcome = ShareOutcome(study.log)
    term = make_term(outcome, replace(factor, numbers=None), outcome.rows.is_usable, FEWEST_ASSETS_IF_CHOSEN)
    share_with_value = (factor.failure_codes >= 0).mean()
    if factor.numbers is not None and term.is_kept.mean() < _LEAST_SHARE_IN_LEVELS * share_with_value:
        study.skipped[factor.name] = _NO_EXPOSURE
    elif not term.coefficient_count:
        study.skipped[factor.name] = why_not_comparable(outcome, term, FEWEST_ASSETS_IF_CHOSEN)
    else:
        try:
            study.failure_effects.append(fit_share_effect(outcome, term, study.choices.exposure_of(term)))
        except FitError as error:
            study.skipped[factor.name] = str(error)


def _failure_outcome(study: FactorStudy) -> RegressionOutcome:
    """Return what the fields of the assets are tested on: the life for life data, and else the failure rate."""
    if study.log.is_life_data:
        return LifeOutcome(study.log, study.choices.family or DistributionFamily.WEIBULL)
    return RateOutcome(study.log, study.choices.ties or default_ties(study.log))


def _repair_outcomes(log: EventLog) -> Iterator[RepairOutcome]:
    """Yield the downtime and the cost as outcomes, where enough failures have one."""
    for measure in (Figure.DOWNTIME, Figure.COST):
        outcome = RepairOutcome(log, measure)
        if len(outcome.recorded) >= _FEWEST_REPAIRS:
            yield outcome


def _machine_kind(reader: FieldReader) -> FactorField | None:
    """Return the kind of machine, which a screening allows for. Life data has none."""
    return None if reader.log.is_life_data else reader.machine_kind


def _read_fields(reader: FieldReader, typed_names: Sequence[str]) -> list[FactorField]:
    """Return the fields that the user named, each once."""
    names = dict.fromkeys(map(reader.resolve_name, typed_names))
    return [reader.read(name) for name in names]


def _asset_fields(factors: list[FactorField]) -> list[FactorField]:
    return [factor for factor in factors if factor.belongs_to_asset]


def _without(factors: list[FactorField], excluded: list[FactorField]) -> list[FactorField]:
    """Return the fields whose names are not among those of the `excluded` fields."""
    excluded_names = {factor.name for factor in excluded}
    return [factor for factor in factors if factor.name not in excluded_names]
