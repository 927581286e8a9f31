"""The options of the Actions page, and the function that makes its report."""

from dataclasses import dataclass, replace

from engine.analyses.fix import findings
from engine.analyses.fix.fitting import Verdict, judge
from engine.analyses.fix.plots import before_and_after
from engine.analyses.stories.rows import with_rows
from engine.errors import InputError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.periods import as_day
from engine.log.plan import Action
from engine.log.scope import EVERYTHING, Scope
from engine.log.selecting import scope_name
from engine.options import confidence_option
from engine.progress import Progress
from engine.report.report import Column, Finding, Format, Report, Table
from engine.report.story import Story, StoryKind
from engine.text import phrases

_NONE_YET = "No actions are recorded yet. Each one that is added gets judged again after every update."


@dataclass(frozen=True)
class Options:
    confidence: float = confidence_option(0.9)


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    log, actions = log.in_scope(EVERYTHING), log.plan.actions
    latest_first = sorted(range(len(actions)), key=lambda number: actions[number].day, reverse=True)
    told, rows, figures = [], [], dict[str, float | str](actions=len(actions))
    for done, number in enumerate(latest_first):
        progress.update(done / len(actions), "Judging the actions")
        action = actions[number]
        finding, own = _judged(log, action, number, options.confidence)
        told.append(finding)
        figures |= {f"action_{number + 1}.{key}": value for key, value in own.items()}
        rows.append(
            (
                action.title,
                action.day,
                _subject(log, action),
                action.owner,
                action.cost,
                own["verdict"],
                own.get("ratio"),
            )
        )
    columns = [Column(label, Format.TEXT) for label in ("Action", "Date", "For", "Owner")]
    columns += [Column("Cost", Format.COUNT), Column("Verdict", Format.TEXT), Column("After ÷ before")]
    tables = [Table("Actions", columns, rows, leads=[actions[number].scope for number in latest_first])] if rows else []
    return Report(told or [Finding(_NONE_YET)], figures=figures, tables=tables, scope=EVERYTHING)


def _subject(log: EventLog, action: Action) -> str:
    return scope_name(action.scope, True, log.labels) or "The whole plant"


def _judged(log: EventLog, action: Action, number: int, confidence: float) -> tuple[Finding, dict[str, float | str]]:
    facts = [
        _subject(log, action),
        phrases.day(action.day),
        action.owner,
        action.cost and f"cost {phrases.number(action.cost)}",
    ]
    about = " · ".join(own for own in facts if own)
    story = Story(StoryKind.ACTION, action.title, "", "", scope=action.scope, action=number)
    note = action.note and f"\nNote: {action.note}"
    try:
        fix = judge(log.in_scope(action.scope), as_day(action.day), confidence)
    except InputError as error:
        finding = Finding.of(replace(story, detail=f"{about}\nNot judged yet. {error}{note}"))
        return finding, {"verdict": Verdict.UNCLEAR.value}
    lines = findings.details(fix)
    if action.cost and fix.verdict is Verdict.BETTER and (saved := findings.avoided(fix).get(Figure.COST)):
        lines.append(
            "It has paid for itself." if saved >= action.cost else "It has not yet paid for itself in repair costs."
        )
    story = replace(
        story,
        headline=f"{action.title}. {findings.verdict_text(fix)}",
        detail=f"{about}\n{' '.join(lines)}{note}",
        plot=before_and_after(fix, action.scope),
        excess=fix.rates.excess,
    )
    story = with_rows(story, log, action.scope.narrowed(Scope(start=fix.day)))
    return Finding.of(story, findings.evidence(fix), fix.p), findings.figures(fix)
