"""Do weak parts cause early failures? The superimposed renewal model of Arjas, Hansen and Thyregod (1991)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.analyses.burn_in import display, fitting
from engine.analyses.burn_in.fitting import Model
from engine.analyses.common import bound_columns, level, require_failures, warn_if_few
from engine.errors import FitError, InputError, UnsuitableError
from engine.log.clock import Clock
from engine.log.event_log import EventLog
from engine.models.burn_in.likelihoods import p_of_early_failures
from engine.models.recurrence.histories import Histories
from engine.options import TIME_UNIT, Kind, confidence_option, option, replicates_option, seed_option
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import Column, Evidence, Finding, Format, Report, Table

_LIKELIHOODS = {
    "auto": "By what the log has",
    "exact": "Exact, by socket",
    "poisson": "Poisson",
    "first-failure": "First failures",
}
_TYPED = "Type all three, with the sockets, to use them in place of a log."
_FEW_EARLY_FAILURES = 30


@dataclass(frozen=True)
class Options:
    sockets: int | None = option(
        None, "Sockets", Kind.INTEGER, "How many parts one system has.", minimum=1, blank="unknown"
    )
    screen: float = option(0.9, "Share to screen out", Kind.NUMBER, "Of the early failures.", above=0, below=1)
    target_rate: float | None = option(
        None, "Target failure rate", Kind.NUMBER, "Failures per system per unit of time.", above=0
    )
    lambda_0: float | None = option(
        None, "Standard rate λ₀", Kind.NUMBER, _TYPED, above=0, blank="fitted", advanced=True
    )
    lambda_1: float | None = option(None, "Weak rate λ₁", Kind.NUMBER, _TYPED, above=0, blank="fitted", advanced=True)
    weak_share: float | None = option(
        None, "Weak share 1 − π", Kind.NUMBER, _TYPED, above=0, below=1, blank="fitted", advanced=True
    )
    likelihood: str = option(
        "auto",
        "Likelihood",
        Kind.CHOICE,
        "Exact needs the socket of each failure.",
        choices=_LIKELIHOODS,
        advanced=True,
    )
    strata: tuple[tuple[str, str], ...] = option(
        (), "Sockets by part type", Kind.PER_MODE, "Each mode is then a part type, fitted apart.", advanced=True
    )
    dead_within: float = option(
        0.0,
        "Dead on arrival within",
        Kind.NUMBER,
        "Failures this early are reported, and not fitted.",
        unit=TIME_UNIT,
        minimum=0,
        advanced=True,
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(999)
    seed: int = seed_option()


def run(log: EventLog | None, options: Options, progress: Progress) -> Report:
    typed = (options.lambda_0, options.lambda_1, options.weak_share)
    if log is None or any(typed):
        return _decisions(_typed_model(options), options, log.clock if log else Clock(), None)
    warnings = (
        ["Each asset is taken to be new when its observation starts."]
        if log.clock.dated or log.histories().starts.any()
        else []
    )
    in_service = log.histories().on_clock()
    alive = in_service.time > options.dead_within
    histories = in_service.keeping(alive)
    require_failures(histories.total, fitting.FEWEST_FAILURES, "Looking for weak parts")
    if dead := in_service.total - histories.total:
        warnings.append(f"Left out of the fit: {phrases.counted(dead, 'failure')} dead on arrival.")
    likelihood = fitting.choose_likelihood(log, options.likelihood, bool(options.sockets or options.strata))
    strata = fitting.make_strata(log, alive, options.sockets, dict(options.strata), likelihood)
    p = p_of_early_failures(histories, options.replicates, np.random.default_rng(options.seed), progress.part(0, 0.5))
    figures: dict[str, float | str] = {"p": p, "dead_on_arrival": dead, "likelihood": likelihood}
    evidence, shown_p, model = Evidence.of(p), phrases.p_value(p), None
    text = f"There is no sign of weak parts: failures are no more frequent early in life than later ({shown_p})."
    if evidence is not Evidence.NONE:
        progress.update(0.5, "Fitting the weak parts")
        try:
            fits = fitting.fit_strata(strata, options.seed, warnings, progress)
            model = fitting.joined(strata, fits, options.confidence, progress)
            figures["loglik"] = sum(fit.maximum.loglik for fit in fits)
        except FitError as error:
            text = f"Failures lean towards early life ({shown_p}), but weak parts do not explain them. {error}"
    compared = fitting.rivals(strata, model)
    note = "Lower AIC is better. All are compared as Poisson processes."
    rivals = Table(
        "Models compared",
        (Column("Model", Format.TEXT), Column("Log-likelihood"), Column("AIC")),
        compared,
        note,
    )
    if model is None:
        warn_if_few(histories.total, warnings)
        return Report(
            [Finding(text, evidence, p)], warnings, figures, [display.observed_plot(histories, log.clock)], [rivals]
        )
    report = _decisions(model, options, log.clock, histories)
    early = float(histories.weight @ model.parts.early_failures(histories.ends))
    if early < _FEW_EARLY_FAILURES:
        warnings.append(f"Only about {phrases.counted(round(early), 'failure')} came early, so the bounds are rough.")
    if min(compared, key=lambda row: row[2])[0] == "Power law":
        warnings.append("A power law fits better, so the improvement may have another cause than weak parts.")
    if not model.knows_sockets:
        warnings.append("Give the number of sockets to learn the share of weak parts and their failure rates.")
    amount = f"about {early:,.0f} of the {histories.total:,.0f} failures"
    claim = f"Failures are more frequent early in life, as weak parts would make them: {amount} ({shown_p})."
    if not evidence.significant:
        claim = f"Weak parts may be behind {amount}, but the evidence is weak ({shown_p})."
    findings = [Finding(claim, evidence, p, early), *report.findings]
    return replace(
        report,
        findings=findings,
        warnings=warnings,
        figures={**figures, **report.figures},
        tables=[*report.tables, rivals],
    )


def _typed_model(options: Options) -> Model:
    if not (options.lambda_0 and options.lambda_1 and options.weak_share and options.sockets):
        raise UnsuitableError("Open a log, or type the sockets and, under Advanced, both rates and the weak share.")
    if options.lambda_1 <= options.lambda_0:
        raise InputError("The rate of weak parts must be above that of standard parts.")
    parameters = np.array([np.log(options.lambda_0), np.log(options.lambda_1), special.logit(options.weak_share)])
    return Model([""], [options.sockets], parameters, np.zeros((3, 3)), options.confidence)


def _decisions(model: Model, options: Options, clock: Clock, histories: Histories | None) -> Report:
    parts, target, share = model.parts, options.target_rate, phrases.percent(options.screen)
    quantities = {
        "screening_time": (
            f"Time to screen out {share} ({clock.unit})",
            lambda own: own.screening_time(options.screen),
        ),
        "early_failures": ("Failures per system due to weak parts", lambda own: own.k_1.sum()),
    }
    if target and 1.001 * parts.floor.sum() < target < 0.999 * parts.rate(0.0):
        quantities["target_time"] = (
            f"Time to reach the target rate ({clock.unit})",
            lambda own: own.time_to_rate(target),
        )
    figures, parameters = display.parameter_table(model, clock)
    rows, values = [], {}
    for key, (label, quantity) in quantities.items():
        values[key] = [float(own) for own in model.bounds(quantity)][: 3 if model.is_fitted else 1]
        shown = [own if own < np.inf else "unreachable" for own in values[key]]
        figures |= dict(zip((key, f"{key}.lower", f"{key}.upper"), shown, strict=False))
        rows.append((label, *shown))

    def spoken(key: str) -> str:
        value, *bounds = values[key]
        span = " to ".join(phrases.number(own) if own < np.inf else "never" for own in bounds)
        return clock.duration(value) + (f" ({level(model.confidence)} bounds {span})" if bounds else "")

    findings = [
        Finding(f"Running each new system for {spoken('screening_time')} screens out {share} of the early failures.")
    ]
    if model.knows_sockets:
        weak = float(parts.weak @ parts.sockets / parts.sockets.sum())
        amount = (
            f"{phrases.number(1e6 * weak)} parts per million"
            if weak < 0.01
            else f"{phrases.percent(weak)} of the parts"
        )
        findings.append(
            Finding(f"About {amount} are weak, and cause {phrases.number(parts.k_1.sum())} failures per system.")
        )
    if "target_time" in values:
        findings.append(Finding(f"The rate falls to the target after {spoken('target_time')}."))
    elif target:
        reached = target >= 0.999 * parts.rate(0.0)
        figures["target_time"] = 0.0 if reached else "unreachable"
        floor = f"{phrases.number(parts.floor.sum())} per {clock.one_unit}"
        findings.append(
            Finding(
                "The target rate is met from the start."
                if reached
                else f"The target rate is unreachable: the rate never falls below {floor}."
            )
        )
    columns = (
        Column("Decision", Format.TEXT),
        Column("Value"),
        *(bound_columns(model.confidence) if model.is_fitted else ()),
    )
    plots = display.model_plots(model, histories, clock, values["screening_time"][0])
    return Report(
        findings,
        (),
        figures,
        plots,
        [Table("Decisions", columns, rows), parameters, *display.information_tables(model)],
    )
