"""Do repairs help? Kijima's virtual age, types I and II."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.analyses.common import (
    all_events_in_service,
    bound_columns,
    level,
    require_failures,
    warn_if_few,
)
from engine.log.event_log import EventLog
from engine.models.recurrence.kijima import BETA, KijimaFit, Stretches, fit_kijima, kijima_bounds
from engine.options import Kind, confidence_option, option
from engine.progress import Progress
from engine.report import phrases
from engine.report.plots import Axis, Layer, Plot, Series, Style
from engine.report.report import SIGNIFICANCE, Column, Evidence, Finding, Format, Report, Table

_NAMES = {1: "Kijima I", 2: "Kijima II"}
_WORK = ("Repairs", "Preventive jobs")
_KEYS = ("q", "q_preventive")
_MOST_EVENTS = 12_000
_MOST_PLOTTED = 40


@dataclass(frozen=True)
class Options:
    model: str = option(
        "best", "Model", Kind.CHOICE, "In type I a job undoes only recent wear; in type II, any.",
        choices={"best": "The better fit", "kijima-1": _NAMES[1], "kijima-2": _NAMES[2]},
    )  # fmt: skip
    confidence: float = confidence_option()


@dataclass(frozen=True)
class _Effect:
    q: float
    lower: float
    upper: float
    p_new: float  # against q = 0
    p_old: float  # against q = 1


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    warnings: list[str] = []
    stretches = _stretches(log, warnings)
    warn_if_few(stretches.is_failure.sum(), warnings)
    progress.update(0, "Fitting virtual ages")
    fits = [fit_kijima(stretches, kind, progress=progress) for kind in _NAMES]
    fit = (
        max(fits, key=lambda own: round(own.loglik, 4)) if options.model == "best" else fits[int(options.model[-1]) - 1]
    )
    constant = fit_kijima(stretches, 1, {0: 1.0, 1: 1.0, BETA: 0.0}).loglik
    p_ageing = float(special.chdtrc(1 + stretches.effects, max(2 * (fit.loglik - constant), 0)))
    effects = [
        _effect(stretches, fit, which, options.confidence, progress.part(0.3 + 0.25 * which, 0.8))
        for which in range(stretches.effects)
    ]
    beta_bounds = kijima_bounds(stretches, fit, BETA, options.confidence, progress)

    figures: dict[str, float | str] = {"model": f"kijima-{fit.kind}", "ageing.p": p_ageing, "beta": fit.beta}
    figures["beta.lower"], figures["beta.upper"] = beta_bounds
    for own in fits:
        values = {"beta": own.beta, "eta": own.eta, "loglik": own.loglik, **dict(zip(_KEYS, own.q, strict=False))}
        figures |= {f"kijima_{own.kind}.{key}": value for key, value in values.items()}
    for key, effect in zip(_KEYS, effects, strict=False):
        figures |= dict(
            zip(
                (key + end for end in ("", ".lower", ".upper", ".as_new.p", ".as_old.p")),
                vars(effect).values(),
                strict=True,
            )
        )
    text, p = Format.TEXT, Format.P_VALUE
    tests = (Column("p against as good as new", p), Column("p against as bad as old", p))
    rows: list[tuple[object, ...]] = [
        (f"q of {work.lower()}", *vars(effect).values()) for work, effect in zip(_WORK, effects, strict=False)
    ]
    rows.append(("β", fit.beta, *beta_bounds, None, None))
    note = "q = 0 is as good as new, and q = 1 as bad as old. β above 1 is wear."
    estimates = Table(
        _NAMES[fit.kind],
        (Column("Parameter", text), Column("Estimate"), *bound_columns(options.confidence), *tests),
        rows,
        note,
    )
    findings = _findings(fit, effects, p_ageing, options.confidence)
    return Report(
        findings,
        warnings,
        figures,
        [_intensity_plot(stretches, fit, log)],
        [estimates, _comparison(stretches, fits, constant)],
    )


def _stretches(log: EventLog, warnings: list[str]) -> Stretches:
    events, is_failure = all_events_in_service(log), log.events.is_failure
    # Of events at one instant, the failure came first and the preventive work after it.
    order = np.lexsort((~is_failure, events.time, events.system))
    events, is_failure = replace(events, count=events.count[order]), is_failure[order]
    kept = (events.count > 0) & ((events.gaps() > 0) | ~is_failure)
    if tied := log.failure_count - int((kept & is_failure).sum()):
        warnings.append(
            f"Not counted: {phrases.counted(tied, 'failure')} at age 0, or at the same time as another of that asset."
        )
    if log.clock.dated or log.histories().starts.any():
        warnings.append("Each asset is taken to be new when its observation starts.")
    require_failures(int((kept & is_failure).sum()), 6, "Judging the repairs")
    chosen = np.ones(events.systems, dtype=bool)
    if kept.sum() > _MOST_EVENTS:
        rank = np.argsort(np.lexsort((events.per_system(events.time), events.counts)))
        stride = min(-(-kept.sum() // _MOST_EVENTS), events.systems)
        chosen = (events.systems - 1 - rank) % stride == 0
        kept &= chosen[events.system]
        if kept.sum() > 2 * _MOST_EVENTS:
            limit = np.sort(events.time[kept])[_MOST_EVENTS]
            kept &= events.time <= limit
            events = replace(events, windows=replace(events.windows, end=np.minimum(events.windows.end, limit)))
        warnings.append(
            f"To stay quick, the fit uses {kept.sum():,} events of {phrases.counted(chosen.sum(), 'asset')}, "
            "spread over the fleet."
        )
    return Stretches.of(events.keeping(kept).of_systems(chosen), is_failure[kept])


def _effect(stretches: Stretches, fit: KijimaFit, which: int, confidence: float, progress: Progress) -> _Effect:
    progress.update(0, "Working out the bounds")
    losses = [
        fit.loglik - fit_kijima(stretches, fit.kind, {which: extreme}, progress=progress).loglik
        for extreme in (0.0, 1.0)
    ]
    p_new, p_old = special.chdtrc(1, 2 * np.maximum(losses, 0))
    return _Effect(fit.q[which], *kijima_bounds(stretches, fit, which, confidence, progress), p_new, p_old)


def _findings(fit: KijimaFit, effects: list[_Effect], p_ageing: float, confidence: float) -> list[Finding]:
    beta = f"β = {phrases.number(fit.beta)}"
    if p_ageing > SIGNIFICANCE:
        text = (
            f"The failure rate does not clearly depend on age ({beta}), so there is no wear for a repair to undo, "
            "and q means nothing."
        )
        return [Finding(text, Evidence.NONE, p_ageing if fit.beta > 1 else 1.0)]
    if fit.beta < 1:
        when = (
            "just after a repair: look at the quality of repairs and spares"
            if effects[0].p_old <= SIGNIFICANCE
            else "in new machines"
        )
        return [Finding(f"There is no wear for a repair to undo ({beta}). The risk of failure is highest {when}.")]
    findings = []
    for work, effect in zip(_WORK, effects, strict=False):
        p = max(effect.p_old, p_ageing)
        numbers = (
            f"q = {effect.q:.2f}, {level(confidence)} bounds {effect.lower:.2f} to {effect.upper:.2f}; "
            f"{phrases.p_value(p)}"
        )
        if p > SIGNIFICANCE:
            text = f"{work} do not clearly help: they may leave a machine as bad as old ({numbers})."
        else:
            limit = (
                "and may leave a machine as good as new"
                if effect.p_new > SIGNIFICANCE
                else "but does not make a machine as good as new"
            )
            text = (
                f"{work} help: each undoes about {phrases.percent(1 - effect.q)} of the "
                f"wear{' since the last job' * (fit.kind == 1)}, {limit} ({numbers})."
            )
        findings.append(Finding(text, Evidence.of(p), p))
    return findings


def _comparison(stretches: Stretches, fits: list[KijimaFit], constant: float) -> Table:
    models = [(_NAMES[own.kind], own, 2 + stretches.effects) for own in fits]
    models += [
        (name, fit_kijima(stretches, 1, {0: q, 1: q}), 2)
        for name, q in (("As good as new", 0.0), ("As bad as old", 1.0))
    ]
    rows: list[tuple[object, ...]] = [
        (name, own.beta, own.eta, own.q[0], own.loglik, 2 * size - 2 * own.loglik) for name, own, size in models
    ]
    rows.append(("Constant rate", 1, None, None, constant, 2 - 2 * constant))
    return Table(
        "Models compared",
        (Column("Model", Format.TEXT), *map(Column, ("β", "η", "q", "Log-likelihood", "AIC"))),
        rows,
        "Lower AIC is better.",
    )


def _intensity_plot(stretches: Stretches, fit: KijimaFit, log: EventLog) -> Plot:
    system = np.cumsum(stretches.opens)
    own = np.flatnonzero(system == np.bincount(system).argmax())[:_MOST_PLOTTED]
    length, virtual = (
        values[own, None] * stretches.scale for values in (stretches.length, stretches.virtual_ages(fit.kind, fit.q))
    )
    within, ends = length * np.linspace(0.02, 1, 20), np.cumsum(length)
    with np.errstate(all="ignore"):
        intensity = fit.beta / fit.eta * ((virtual + within) / fit.eta) ** (fit.beta - 1)
    layers: list[Layer] = [Series("Intensity", (ends[:, None] - length + within).ravel(), intensity.ravel())]
    for colour, (label, marked) in enumerate(
        (("Failure", stretches.is_failure[own]), ("Preventive work", stretches.is_preventive[own])), 1
    ):
        if marked.any():
            layers.append(Series(label, ends[marked], intensity[marked, -1], Style.POINTS, colour))
    note = "For the asset with the most events. Each drop is the effect of a job."
    return Plot(
        "Failure intensity",
        Axis(f"Time in service ({log.clock.unit})"),
        Axis(f"Failures per {log.clock.one_unit}"),
        tuple(layers),
        note,
    )
