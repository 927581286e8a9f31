"""The card of one story: what was seen, a small chart, the next step, and links to look further."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QPushButton

from engine.analyses.catalog import QUESTIONS
from engine.log.scope import EVERYTHING, Noun
from engine.report.drill_down import Topic
from engine.report.plots import Plot
from engine.report.report import Finding
from engine.report.story import Story, StoryKind
from engine.text import phrases
from gui.exploring.requests import ReportContext, Requests
from gui.results.chart_card import ChartArea
from gui.widgets.basic import STRETCH, ClickableFrame, button, column, escape_ampersands, label, row
from gui.widgets.flow_layout import flow

_PLOT_HEIGHT = 100  # pixels
_MAX_PAGE_LINKS = 3  # a story about more assets and modes than this links to none of their pages


class StoryCard(ClickableFrame):
    """Shows a finding that has a story. A click on the card shows its rows. Only a tested worsening is marked red."""

    def __init__(self, finding: Finding, context: ReportContext, plot_width: int) -> None:
        super().__init__()
        story = finding.story
        assert story
        self.story = story
        self._context = context
        is_significant = finding.evidence.is_significant
        is_alarming = is_significant and story.excess >= 0
        self.setProperty("role", "claim" if is_alarming else "card")
        self.setAccessibleName(story.headline)
        self.set_clickable(_has_rows(story))
        self.clicked.connect(partial(context.show_rows, story.scope))

        badge = label(finding.evidence.label or story.kind.label, "alert" if is_alarming else "muted", wrap=False)
        badge.setAlignment(Qt.AlignmentFlag.AlignTop)
        header = row(label(story.headline, "headline" if is_significant else "heading"), badge)
        header.setStretch(0, 1)
        self.links = _make_links(story, context, context.requests) if context.requests else {}
        body = row(_story_text(story, is_significant))
        body.setStretch(0, 1)
        self.area: ChartArea | None = None
        if story.plot:
            self.area = ChartArea(_PLOT_HEIGHT, is_small=True)
            self.area.setFixedWidth(plot_width)
            self.area.setMinimumHeight(_PLOT_HEIGHT if isinstance(story.plot, Plot) else 0)
            body.addLayout(column(self.area, STRETCH))
        layout = column(header, body, flow(*self.links.values(), gap=16))
        self.setLayout(layout)
        layout.setContentsMargins(14, 9, 10, 7)
        layout.setSpacing(4)

    def draw_chart(self) -> None:
        """Draw the story's chart, if it has one."""
        if self.story.plot and self.area:
            self.area.show_chart(self.story.plot, self._context)


def _has_rows(story: Story) -> bool:
    """Return whether the story has particular failures to show. A remark on the log as a whole has none."""
    is_about_whole_log = story.kind.is_about_the_log and story.scope == EVERYTHING
    return bool(story.failures) and not is_about_whole_log


def _story_text(story: Story, is_significant: bool) -> QLayout:
    """Return the story's detail above its next step."""
    layout = column(label(story.detail))
    if story.next_step:
        next_step = f"Next: {story.next_step[0].lower()}{story.next_step[1:]}"
        layout.addWidget(label(next_step, "heading" if is_significant else "muted"))
    layout.addStretch(1)
    layout.setSpacing(4)
    return layout


def _make_links(story: Story, context: ReportContext, requests: Requests) -> dict[str, QPushButton]:
    """Return the links under a story. Their keys are "rows", the name of a page, "why", "flaw" and "action"."""
    links = {}

    def add_link(key: str, text: str, on_click: Callable[[], object], tooltip: str = "") -> None:
        links[key] = button(escape_ampersands(text), on_click, tooltip, "link")

    if _has_rows(story):
        text = f"Show the {phrases.counted(story.failures, 'failure')}"
        add_link("rows", text, partial(context.show_rows, story.scope))
    for topic in _linked_topics(story, context):
        text = f"Open {phrases.shortened(topic.in_a_sentence, 45)}"
        add_link(topic.name, text, partial(context.open_page, topic))
    if story.links:
        question_name = story.links[0]  # the analysis with the closest evidence
        text = "See all losses" if story.kind is StoryKind.LOSS else "Why we say so"
        add_link("why", text, partial(requests.open_question.emit, question_name), QUESTIONS[question_name].question)
    if story.issue_key:
        tooltip = "See the rows, or say that this is real and should count"
        add_link("flaw", "See it, or overrule it…", partial(requests.show_data_issue.emit, story.issue_key), tooltip)
    if story.action is not None:
        add_link("action", "Edit…", partial(requests.edit_action.emit, story.action))
    elif context.is_dated and not story.kind.is_about_the_log:
        add_link("action", "Add an action", partial(requests.add_action.emit, context.scope.narrowed(story.scope)))
    return links


def _linked_topics(story: Story, context: ReportContext) -> list[Topic]:
    """Return the assets and modes of the story whose pages it links to."""
    topics = [Topic(Noun.ASSET, name) for name in story.assets] + [Topic(Noun.MODE, name) for name in story.modes]
    if len(topics) > _MAX_PAGE_LINKS:
        return []
    return [topic for topic in topics if topic in context.topics]
