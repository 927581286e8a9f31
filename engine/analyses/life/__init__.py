"""How long do parts last, and what if one cause is fixed? Competing failure modes."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.common import level, require_failures, warn_if_few
from engine.analyses.life.fitting import fit_modes, with_bounds
from engine.analyses.life.lives import take_lives
from engine.analyses.life.plots import life_plots
from engine.analyses.life.results import Results
from engine.errors import FitError, InputError
from engine.log.event_log import EventLog
from engine.log.names import fold
from engine.models.life.families import Family
from engine.options import TIME_UNIT, Kind, confidence_option, option, replicates_option, seed_option
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import SIGNIFICANCE, Evidence, Finding, Report

_FAMILIES = {family.value: family.capitalize() for family in Family}
_USUAL_TAUS = (0.25, 0.5, 0.75)
_MOST_MODES_FOR_USUAL_TAUS = 4
_FEW_PER_MODE = 5


@dataclass(frozen=True)
class Options:
    distribution: str = option(
        "best",
        "Distribution",
        Kind.CHOICE,
        "Of each mode's lives.",
        choices={"best": "Best for each mode", **_FAMILIES},
    )
    eliminate: tuple[str, ...] = option(
        (), "Modes to eliminate", Kind.MODES, "What if these causes were fixed?", blank="the one that gains most"
    )
    horizon: float | None = option(
        None, "Forecast ahead", Kind.NUMBER, "For the spares list.", unit=TIME_UNIT, above=0, blank="automatic"
    )
    periods: int = option(
        4, "Forecast periods", Kind.INTEGER, "The horizon is split into these.", minimum=1, maximum=60, advanced=True
    )
    ages: tuple[float, ...] = option(
        (), "Ages of interest", Kind.NUMBERS, "For the table by age.", above=0, blank="five even steps", advanced=True
    )
    intervals: str = option(
        "wald", "Bounds in the tables", Kind.CHOICE, "The last two suit few failures. Plots use Wald's.",
        choices={"wald": "Wald", "likelihood": "Likelihood ratio", "bootstrap": "Bootstrap"}, advanced=True,
    )  # fmt: skip
    mode_distribution: tuple[tuple[str, str], ...] = option(
        (),
        "Distribution by mode",
        Kind.PER_MODE,
        "Overrides the choice for one mode.",
        choices=_FAMILIES,
        advanced=True,
    )
    combine: tuple[tuple[str, str], ...] = option(
        (), "Combine modes under", Kind.PER_MODE, "Modes with one new name become one.", advanced=True
    )
    copula: str = option(
        "clayton",
        "Copula",
        Kind.CHOICE,
        "The assumed form of dependence.",
        choices={"clayton": "Clayton", "gumbel": "Gumbel"},
        advanced=True,
    )
    tau: tuple[float, ...] = option(
        (),
        "Kendall's τ",
        Kind.NUMBERS,
        "Assumed strengths of dependence.",
        minimum=0,
        maximum=0.9,
        blank="0.25; 0.5; 0.75",
        advanced=True,
    )
    confidence: float = confidence_option()
    replicates: int = replicates_option(2000)
    seed: int = seed_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    require_failures(log.failure_count, 1, "A life distribution")
    warnings: list[str] = []
    lives = take_lives(log, dict(options.combine), warnings)
    names, everything = lives.names, np.ones(len(lives.names), dtype=bool)
    overrides = {_known(name, names): family for name, family in options.mode_distribution}
    removed = np.isin(names, [_known(name, names) for name in options.eliminate])
    if removed.all():
        raise InputError("With every mode eliminated nothing would fail. Leave at least one mode.")
    model = fit_modes(lives, options.distribution, overrides, options.confidence, warnings, progress.part(0, 0.2))
    model = with_bounds(model, options.intervals, options.replicates, options.seed, warnings, progress.part(0.2, 0.4))
    warn_if_few(round(lives.pooled.failures), warnings)
    if len(names) > 1 and (
        few := [name for name, own in zip(names, lives.samples, strict=True) if own.failures < _FEW_PER_MODE]
    ):
        warnings.append(
            f"The shape of {phrases.listing(few)} rests on fewer than {_FEW_PER_MODE} failures, "
            "and is little more than a guess."
        )
    oldest = max(lives.pooled.failed.max(), lives.pooled.censored.max(initial=0))
    ages = np.sort(options.ages) if options.ages else np.linspace(0, oldest, 6)[1:]

    progress.update(0.4, "Working out the bounds")
    results = Results(model, log.clock, progress)
    results.add_lives("series", "Life", everything, ages)
    results.add_parameters()
    findings = [_life_finding(results, options.confidence)]
    if "series.b50" not in results.figures or results.value("series.b50") > 2 * oldest:
        warnings.append(
            f"B50 and the MTTF lie far beyond the oldest age observed ({log.clock.duration(oldest)}), "
            "and depend on the distribution."
        )
    if len(names) > 1:
        (best, _), *_ = results.add_elimination(ages[-1])
        removed = removed if removed.any() else np.isin(names, [best])
        gone = phrases.listing(name for name, own in zip(names, removed, strict=True) if own)
        results.add_lives("remaining", f"Life without {gone}", ~removed, ages)
        findings += [*_gain_finding(results, gone), *_modes_matter_finding(results)]
        if lives.competing and (options.tau or len(names) <= _MOST_MODES_FOR_USUAL_TAUS):
            results.add_dependence(removed, options.copula, options.tau or _USUAL_TAUS)
    if lives.competing and (running := log.weights - log.histories().counts).any():
        horizon = options.horizon or float(f"{oldest / 4:.2g}")
        results.add_forecast(log.windows.end[running > 0], running[running > 0], horizon, options.periods, options.seed)
        expected, lower, upper = (
            phrases.number(results.value(f"forecast{end}"), 2) for end in ("", ".lower", ".upper")
        )
        units = phrases.counted(running.sum(), "unit")
        findings.append(
            Finding(
                f"Of the {units} still running, expect {expected} ({lower} to {upper}) to fail within a "
                f"further {log.clock.duration(horizon)}."
            )
        )
    results.add_comparison()
    return Report(findings, warnings, results.figures, life_plots(model, log.clock, removed), results.tables)


def _known(name: str, names: list[str]) -> str:
    for own in names:
        if fold(own) == fold(name):
            return own
    raise InputError(f"There is no mode '{name}' to fit. The modes are {phrases.listing(names, 12)}.")


def _life_finding(results: Results, confidence: float) -> Finding:
    figures, duration = results.figures, results.clock.duration
    if "series.b10" not in figures:
        raise FitError("The failures do not determine a life: the fitted one is beyond any number.")
    text = f"One in ten fails by {duration(results.value('series.b10'))}"
    if {"series.b10.lower", "series.b10.upper"} <= figures.keys():
        lower, upper = (phrases.number(results.value(f"series.b10.{side}")) for side in ("lower", "upper"))
        text += f" ({level(confidence)} bounds {lower} to {upper})"
    return Finding(
        text
        + (f", and the mean life is {duration(results.value('series.mttf'))}." if "series.mttf" in figures else ".")
    )


def _gain_finding(results: Results, gone: str) -> list[Finding]:
    for key, label in (("mttf", "mean"), ("b50", "median")):
        if {f"series.{key}", f"remaining.{key}"} <= results.figures.keys():
            before, after = (
                phrases.number(results.value(f"series.{key}")),
                results.clock.duration(results.value(f"remaining.{key}")),
            )
            return [
                Finding(
                    f"Eliminating {gone} would raise the {label} life from {before} to {after}, "
                    "if the modes are independent."
                )
            ]
    return []


def _modes_matter_finding(results: Results) -> list[Finding]:
    if (p := results.model.p_modes_matter()) is None:
        return []
    results.figures["modes_matter.p"] = p
    text = "The modes matter: they age differently, so one pooled distribution would mislead"
    if p > SIGNIFICANCE:
        text = "The modes do not clearly age differently, so a pooled distribution may do for the whole unit"
    return [Finding(f"{text} ({phrases.p_value(p)}).", Evidence.of(p), p)]
