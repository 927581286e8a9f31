"""The options of the Actions page, and the function that makes its report."""

from dataclasses import dataclass, replace

from engine.analyses.fix import findings
from engine.analyses.fix.fitting import FixResult, FixVerdict, judge_fix
from engine.analyses.fix.plots import before_and_after_plot
from engine.analyses.fix.tables import fix_figures
from engine.analyses.stories.rows import with_rows
from engine.errors import InputError
from engine.log.event_log import EventLog
from engine.log.figure import Figure
from engine.log.periods import date_to_day
from engine.log.plan import Action
from engine.log.scope import EVERYTHING, Scope
from engine.log.selecting import scope_name
from engine.options import confidence_option
from engine.progress import Progress
from engine.report.report import CellFormat, Finding, Report, Table, TableColumn
from engine.report.story import Story, StoryKind
from engine.text import phrases

_NONE_YET = "No actions are recorded yet. Each one that is added gets judged again after every update."
_COLUMNS = (
    TableColumn("Action", CellFormat.TEXT),
    TableColumn("Date", CellFormat.TEXT),
    TableColumn("For", CellFormat.TEXT),
    TableColumn("Owner", CellFormat.TEXT),
    TableColumn("Cost", CellFormat.COUNT),
    TableColumn("Verdict", CellFormat.TEXT),
    TableColumn("After ÷ before"),
)


@dataclass(frozen=True)
class Options:
    """What the user can set on the Actions page."""

    confidence: float = confidence_option(0.9)


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return a verdict on each action of the project, the latest first.

    Each action has a scope of its own, so the filters do not apply.
    """
    actions = log.plan.actions
    log = log.in_scope(EVERYTHING)
    figures: dict[str, float | str] = {"actions": len(actions)}
    if not actions:
        return Report([Finding(_NONE_YET)], figures=figures, scope=EVERYTHING)

    latest_first = sorted(range(len(actions)), key=lambda number: actions[number].day, reverse=True)
    action_findings = []
    rows = []
    for done, number in enumerate(latest_first):
        progress.update(done / len(actions), "Judging the actions")
        action = actions[number]
        finding, action_figures = _judge_action(log, action, number, options.confidence)
        action_findings.append(finding)
        figures |= {f"action_{number + 1}.{key}": value for key, value in action_figures.items()}
        verdict, ratio = action_figures["verdict"], action_figures.get("ratio")
        rows.append((action.title, action.day, _subject_name(log, action), action.owner, action.cost, verdict, ratio))
    table = Table("Actions", _COLUMNS, rows, drill_downs=[actions[number].scope for number in latest_first])
    return Report(action_findings, figures=figures, tables=[table], scope=EVERYTHING)


def _judge_action(
    log: EventLog, action: Action, number: int, confidence: float
) -> tuple[Finding, dict[str, float | str]]:
    """Return the action's finding and its figures. `number` is its place among the actions of the project."""
    story = Story(StoryKind.ACTION, headline=action.title, detail="", next_step="", scope=action.scope, action=number)
    try:
        fix = judge_fix(log.in_scope(action.scope), date_to_day(action.day), confidence)
    except InputError as error:
        story = replace(story, detail=_detail(log, action, f"Not judged yet. {error}"))
        return Finding.from_story(story), {"verdict": FixVerdict.UNCLEAR.value}
    sentences = [*findings.detail_sentences(fix), *_payback_sentences(action, fix)]
    story = replace(
        story,
        headline=f"{action.title}. {findings.verdict_text(fix)}",
        detail=_detail(log, action, " ".join(sentences)),
        plot=before_and_after_plot(fix, action.scope),
        excess=fix.rates.excess,
    )
    story = with_rows(story, log, action.scope.narrowed(Scope(start=fix.day)))
    return Finding.from_story(story, findings.verdict_evidence(fix), fix.p), fix_figures(fix)


def _subject_name(log: EventLog, action: Action) -> str:
    """Return the name of what the action should help."""
    return scope_name(action.scope, True, log.labels) or "The whole plant"


def _detail(log: EventLog, action: Action, outcome: str) -> str:
    """Return a line with the facts of the action, a line with its outcome, and a line with its note if it has one."""
    facts = [_subject_name(log, action), phrases.day(action.day)]
    if action.owner:
        facts.append(action.owner)
    if action.cost:
        facts.append(f"cost {phrases.number(action.cost)}")
    lines = [" · ".join(facts), outcome]
    if action.note:
        lines.append(f"Note: {action.note}")
    return "\n".join(lines)


def _payback_sentences(action: Action, fix: FixResult) -> list[str]:
    """Return whether an action that worked has paid for itself, if both its cost and the avoided cost are known."""
    if not action.cost or fix.verdict is not FixVerdict.BETTER:
        return []
    avoided_cost = fix.avoided_amounts.get(Figure.COST)
    if not avoided_cost:
        return []
    if avoided_cost >= action.cost:
        return ["It has paid for itself."]
    return ["It has not yet paid for itself in repair costs."]
