"""What should I know about this log? Runs the analyses that suit it, and ranks what they find."""

from dataclasses import dataclass, field, replace

from engine.analyses.catalog import QUESTIONS
from engine.analyses.common import FEW_FAILURES
from engine.analyses.summary.ranking import at_stake, weighed, with_size
from engine.analyses.summary.watch_list import FEWEST_FAILURES, WatchList, make_watch_list, watch_finding, watch_table
from engine.errors import InputError, without_flags
from engine.log.event_log import EventLog
from engine.log.unassigned import Unassigned, treating_unassigned
from engine.options import confidence_option, declared, seed_option
from engine.progress import Progress
from engine.report import phrases
from engine.report.plots import Marker, Plot
from engine.report.report import Column, Evidence, Finding, Format, Report, Table

# The quick ones come first, so that something is on screen at once.
_ORDER = ("overview", "trend", "change-points", "lemons", "profile", "forecast", "burn-in", "repair-effect", "life")
_DESCRIPTIVE = ("life", "forecast", "overview")
_MOST_PLOTS = 5


@dataclass(frozen=True)
class Options:
    confidence: float = confidence_option()
    seed: int = seed_option()


@dataclass
class _Gathered:
    reports: dict[str, Report] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)  # question -> reason
    watch: WatchList | None = None


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    gathered = _Gathered()
    for done, name in enumerate(_ORDER):
        question, step = QUESTIONS[name], progress.part(done / len(_ORDER), (done + 1) / len(_ORDER))
        if reason := _why_skip(name, log):
            gathered.skipped[question.question] = reason
            continue
        step.update(0, question.title)
        changed = {key: value for key, value in vars(options).items() if value != getattr(Options, key)}
        shared = {key: value for key, value in changed.items() if key in declared(question.options_class)}
        try:
            gathered.reports[name] = question.answer(log, shared, step)
        except InputError as error:
            gathered.skipped[question.question] = without_flags(error)
            continue
        progress.publish(gathered.reports[name])
        if name == "overview":
            _watch_assets(gathered, _named(log))
        progress.publish(QUESTIONS["summary"].labelled(_summarise(gathered, log, finished=False), log, options))
    for name, needs in (
        ("warranty", "the warranty's length and costs"),
        ("overhaul", "the costs of a repair and an overhaul"),
    ):
        gathered.skipped[QUESTIONS[name].question] = f"It needs {needs}: choose this question and enter them."
    return _summarise(gathered, log, finished=True)


def _why_skip(name: str, log: EventLog) -> str:
    if log.is_life_data:
        return "" if name in ("overview", "life") else "Each unit has one life here, and is not repaired."
    if name == "life":
        return "These machines are repaired and go on. Choose this question to study the lives between failures."
    if name == "profile" and len(log.modes) < 2:
        return "The log has only one failure mode. Edit > Failure modes can make them from descriptions."
    if name == "lemons" and log.is_named.sum() < 2:
        return "The log has only one asset."
    if name == "burn-in" and log.clock.dated:
        return "The log does not say when the assets were new. Give their start under Assets, and count age from it."
    if name == "repair-effect" and log.events.is_failure.all():
        return "The log has no preventive work to judge. Choose this question to test the repairs alone."
    return ""


def _named(log: EventLog) -> EventLog:
    return treating_unassigned(log, Unassigned.LEFT_OUT)


def _watch_assets(gathered: _Gathered, log: EventLog) -> None:
    if log.is_life_data or len(log.assets) < 2:
        return
    gathered.watch = make_watch_list(log)
    if not gathered.watch.tested.any():
        gathered.skipped["Which assets are getting worse?"] = f"No asset has {FEWEST_FAILURES} failures of its own."


def _summarise(gathered: _Gathered, log: EventLog, *, finished: bool) -> Report:
    reports, watch = gathered.reports, gathered.watch
    candidates = [
        replace(finding, link=name)
        for name, report in reports.items()
        if name not in _DESCRIPTIVE
        for finding in _claims(report)
    ]
    if watch and watch.tested.any():
        candidates.append(watch_finding(watch, _named(log)))
    ranked = weighed(candidates, log)
    notable = [finding for finding in ranked if finding.evidence is not Evidence.NONE]
    significant = [finding for finding in notable if finding.evidence.significant]
    described = [replace(reports[name].findings[0], link=name) for name in _DESCRIPTIVE if name in reports]
    findings = [*(with_size(finding, log) for finding in notable), *described]
    if not finished:
        return Report([*findings, Finding("Still looking…")])
    if ranked and not significant:
        findings.insert(0, _nothing_stands_out(log, has_hints=bool(notable)))
    tables = [watch_table(watch, _named(log))] if watch else []
    if ranked:
        tables.append(_tests_table(ranked, log))
    if gathered.skipped:
        columns = (Column("Question", Format.TEXT), Column("Why not", Format.TEXT))
        tables.append(Table("Not asked", columns, gathered.skipped.items()))
    figures: dict[str, float | str] = {
        "failures": log.failure_count,
        "assets": int(log.is_named.sum()),
        "significant": len(significant),
        "worsening_assets": int(watch.worsening.sum()) if watch else 0,
    }
    figures |= {f"finding_{n}.analysis": finding.link or "watch-list" for n, finding in enumerate(significant, 1)}
    return Report(findings, _warnings(notable, reports, log), figures, _plots(findings, reports), tables)


def _claims(report: Report) -> list[Finding]:
    """The findings that rest on a test: the headline, and any other that has a test of its own."""
    return list({finding.p: finding for finding in reversed(report.findings) if finding.p is not None}.values())[::-1]


def _nothing_stands_out(log: EventLog, has_hints: bool) -> Finding:
    if log.doubtful_assets:
        return Finding(
            "Nothing can be said for certain until the service dates are settled: "
            f"{phrases.counted(len(log.doubtful_assets), 'asset')} may not have been in service throughout. "
            "Edit > Data checks mends that in one click."
        )
    text = "Nothing stands out: what the tests saw in this log could well be chance."
    if has_hints:
        text = "Nothing is certain in this log. What follows are hints, worth watching."
    if log.failure_count < FEW_FAILURES:
        text += f" With only {phrases.counted(log.failure_count, 'failure')}, only a large effect would show."
    return Finding(text, Evidence.NONE)


def _tests_table(ranked: list[Finding], log: EventLog) -> Table:
    columns = [Column("Finding", Format.TEXT), Column("Evidence", Format.TEXT), Column("p", Format.P_VALUE)]
    columns += [Column("Failures", Format.COUNT), Column("Downtime (h)", Format.COUNT), Column("Cost", Format.COUNT)]
    rows = []
    for finding in ranked:
        sizes = (None,) * 3 if finding.evidence is Evidence.NONE else (finding.failures, *at_stake(finding, log))
        rows.append([finding.text, finding.evidence.value, finding.p, *sizes])
    used = [index for index in range(len(columns)) if any(row[index] is not None for row in rows)]
    note = (
        "Downtime and cost are the failures at stake, times the log's average. Findings overlap, so do not add them up."
    )
    return Table("What was tested", [columns[index] for index in used], ([row[i] for i in used] for row in rows), note)


def _warnings(notable: list[Finding], reports: dict[str, Report], log: EventLog) -> list[str]:
    """Those that qualify a finding shown here."""
    names = dict.fromkeys(finding.link for finding in notable if finding.link)
    by_warning: dict[str, list[str]] = {}
    for name in names:
        for warning in reports[name].warnings:
            if warning not in log.warnings:
                by_warning.setdefault(warning, []).append(reports[name].title)
    return [f"{phrases.listing(titles)}: {warning}" for warning, titles in by_warning.items()]


def _plots(findings: list[Finding], reports: dict[str, Report]) -> list[Plot]:
    """The first plot of each analysis that has something to show. Markers can be dragged only in its own tab."""
    names = [name for name in dict.fromkeys(finding.link for finding in findings) if name and reports[name].plots]
    plots = []
    for name in names[:_MOST_PLOTS]:
        plot = reports[name].plots[0]
        layers = tuple(replace(layer, option="") if isinstance(layer, Marker) else layer for layer in plot.layers)
        note = " ".join(part for part in plot.note.replace(". ", ".\n").splitlines() if "drag" not in part.lower())
        plots.append(replace(plot, title=f"{reports[name].title}: {plot.title}", layers=layers, note=note))
    return plots
