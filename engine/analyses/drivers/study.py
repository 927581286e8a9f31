"""Decides which field is tested on which outcome, and gathers the results."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from engine.analyses.drivers import captions
from engine.analyses.drivers.choices import Choices
from engine.analyses.drivers.doubts import doubt_about
from engine.analyses.drivers.fields import AFTERWARDS, MODE, Field, Fields
from engine.analyses.drivers.fitting import CHOSEN, SCREENED, Design, Effect, make_design, share_effect, why_no_term
from engine.analyses.drivers.outcomes import Life, Modelled, Rate, Repair, Share, usual_ties
from engine.analyses.drivers.screening import FEW_FIELDS, PASSED_OVER, Screen, without_twins
from engine.analyses.drivers.terms import make_term
from engine.arrays import Floats
from engine.errors import FitError, UnsuitableError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.models.inference.multiple_tests import holm
from engine.models.life.families import Family
from engine.progress import Progress
from engine.report.report import SIGNIFICANCE

_FEWEST_REPAIRS = 20
_REPAIR_CAUTION = 5.0  # repairs are the side question, and get a fifth of the false alarms
_NO_EXPOSURE = "It belongs to the event, and the log does not say how long each value applied."


@dataclass
class Study:
    log: EventLog
    choices: Choices
    failing: list[Effect] = field(default_factory=list)
    repairs: list[Effect] = field(default_factory=list)
    passed_over: dict[str, str] = field(default_factory=dict)  # as a cause of failure: field -> reason
    notes: list[str] = field(default_factory=list)
    life: Design | None = None  # the model of life data

    @property
    def effects(self) -> list[Effect]:
        return [*self.failing, *self.repairs]


def make_study(log: EventLog, choices: Choices, progress: Progress, *, assets_only: bool = False) -> Study:
    progress.update(0, "Reading the fields")
    study, fields = Study(log, choices), Fields(log, choices.as_names)
    background = [fields.read(name) for name in dict.fromkeys(map(fields.spelled, choices.allow_for))]
    if choices.factors:
        tested = [fields.read(name) for name in dict.fromkeys(map(fields.spelled, choices.factors))]
        _chosen(study, tested, [own for own in background if own.name not in (each.name for each in tested)], progress)
    else:
        _screened(study, fields, background, progress, assets_only)
    choices.check([own.term for own in study.effects])
    p_failing, p_repairs = (np.array([own.p for own in each]) for each in (study.failing, study.repairs))
    is_search = not 0 < len(choices.factors) <= FEW_FIELDS
    study.failing = _judged(study.failing, holm(p_failing) if is_search else p_failing, choices)
    study.repairs = _judged(study.repairs, np.minimum(_REPAIR_CAUTION * holm(p_repairs), 1), choices)
    return study


def _judged(effects: list[Effect], adjusted: Floats, choices: Choices) -> list[Effect]:
    effects = [
        replace(
            own,
            adjusted=float(p),
            reference=choices.reference_of(own.term),
            is_reference_chosen=choices.has_reference_for(own.term),
        )
        for own, p in zip(effects, adjusted, strict=True)
    ]
    return [replace(own, doubt=doubt) if (doubt := doubt_about(own)) else own for own in effects]


def _chosen(study: Study, tested: list[Field], background: list[Field], progress: Progress) -> None:
    """All in one model. A field of the assets that cannot be fitted is refused, as the others' ratios depend on it."""
    if of_assets := _of_assets(tested):
        design = make_design(_failing(study), of_assets, _of_assets(background), CHOSEN)
        if isinstance(design.outcome, Life):
            design = study.life = design if study.choices.family else design.with_best_family(progress)
        study.failing = _with_rivals(design, _of_assets(background), progress.part(0, 0.5))
    for own in tested:
        if own.is_afterwards:
            study.passed_over[own.name] = AFTERWARDS
        elif own.of_asset is None:
            _add_share(study, own)
    for outcome in _repairs(study.log):
        progress.update(0.6, outcome.measure.label)
        try:
            study.repairs += make_design(outcome, tested, background, CHOSEN).effects(progress)
        except PASSED_OVER as error:
            study.notes.append(f"{outcome.measure.label} is not compared. {error}")
    reasons = [f"{name} is not tested as a cause of failure. {why}" for name, why in study.passed_over.items()]
    if not study.effects:
        raise UnsuitableError(" ".join([*reasons, *study.notes]))
    study.notes[:0], study.passed_over = reasons, {}


def _with_rivals(design: Design, background: list[Field], progress: Progress) -> list[Effect]:
    """Two fields that are each clear alone, and neither beside the other, go together too closely."""
    effects, entangled = design.effects(progress), []
    unclear = [own.field for own in effects if own.p > SIGNIFICANCE]
    for done, own in enumerate(unclear if len(unclear) > 1 else ()):
        progress.update(done / len(unclear), own.name)
        others = [*background, *(each.field for each in effects if each.field not in unclear)]
        try:
            (alone,) = make_design(design.outcome, [own], others, CHOSEN).effects(progress)
        except PASSED_OVER:
            continue
        entangled += [own.name] * (alone.p * len(unclear) <= SIGNIFICANCE)
    return [
        replace(own, rivals=tuple(name for name in entangled if name != own.field.name))
        if own.field.name in entangled
        else own
        for own in effects
    ]


def _screened(study: Study, fields: Fields, background: list[Field], progress: Progress, assets_only: bool) -> None:
    log, given = study.log, [own.name for own in background]
    suitable = [own for own in fields.suitable(study.passed_over, progress) if own.name not in given]
    suitable, twins = without_twins(suitable, study.passed_over)
    if of_assets := _of_assets(suitable):
        _screen_assets(study, of_assets, _of_assets(background), fields, progress.part(0, 0.4))
    study.failing = [replace(own, rivals=(*twins.get(own.field.name, ()), *own.rivals)) for own in study.failing]
    if assets_only:
        return
    circumstances = []
    for own in (each for each in suitable if each.of_asset is None):
        if captions.is_shift(own.name) or study.choices.has_shares_for(own):
            _add_share(study, own)
        elif captions.is_circumstance(own.name):
            study.passed_over[own.name] = f"{_NO_EXPOSURE} Give that under Shares."
        else:
            study.passed_over[own.name] = "It changes from failure to failure, and may only describe the failure."
            continue
        circumstances.append(own)
    mode = [fields.read(MODE)] if MODE not in given and len(log.modes) > 1 else []
    for done, outcome in enumerate(_repairs(log) if of_assets or circumstances else ()):
        part = progress.part(0.4 + 0.3 * done, 0.7 + 0.3 * done)
        screen = Screen(outcome, [*background, *mode], None if log.is_life_data else fields.kind, part)
        study.repairs += screen.effects([*of_assets, *circumstances])


def _screen_assets(
    study: Study, tested: list[Field], background: list[Field], fields: Fields, progress: Progress
) -> None:
    screen = Screen(_failing(study), background, None if study.log.is_life_data else fields.kind, progress)
    study.failing = screen.effects(tested)
    study.life = _life_model(screen, study.failing)
    if study.life and not study.choices.family and (best := study.life.with_best_family(progress)) is not study.life:
        screen = Screen(best.outcome, background, None, progress.part(1, 1))
        study.failing = screen.effects(tested)
        study.life = _life_model(screen, study.failing)
    study.passed_over |= screen.passed_over


def _life_model(screen: Screen, effects: list[Effect]) -> Design | None:
    """On the fields that matter, or else on the nearest to that."""
    if not isinstance(screen.outcome, Life) or not effects:
        return None
    fields = screen.selected or [min(effects, key=lambda own: own.p).field]
    try:
        return make_design(screen.outcome, fields, screen.background, SCREENED)
    except PASSED_OVER:
        return None


def _add_share(study: Study, own: Field) -> None:
    outcome = Share(study.log)
    term = make_term(outcome, replace(own, numbers=None), outcome.rows.usable, CHOSEN)
    if own.numbers is not None and term.kept.mean() < 0.8 * (own.of_failure >= 0).mean():
        study.passed_over[own.name] = _NO_EXPOSURE
    elif not term.width:
        study.passed_over[own.name] = why_no_term(outcome, term, CHOSEN)
    else:
        try:
            study.failing.append(share_effect(outcome, term, study.choices.exposure_of(term)))
        except FitError as error:
            study.passed_over[own.name] = str(error)


def _failing(study: Study) -> Modelled:
    if study.log.is_life_data:
        return Life(study.log, study.choices.family or Family.WEIBULL)
    return Rate(study.log, study.choices.ties or usual_ties(study.log))


def _of_assets(fields: list[Field]) -> list[Field]:
    return [own for own in fields if own.of_asset is not None]


def _repairs(log: EventLog) -> Iterator[Repair]:
    outcomes = (Repair(log, measure) for measure in (Figure.DOWNTIME, Figure.COST))
    return (own for own in outcomes if len(own.recorded) >= _FEWEST_REPAIRS)
