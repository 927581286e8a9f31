"""One story: what was seen, its small plot, the next step, and the ways on from it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from engine.analyses.catalog import QUESTIONS
from engine.log.scope import EVERYTHING
from engine.report import phrases
from engine.report.leads import Noun, Topic
from engine.report.plots import Plot
from engine.report.report import Finding
from engine.report.story import Story, StoryKind
from gui.exploring.requests import Requests, Setting
from gui.results.chart_card import ChartArea
from gui.widgets.basic import STRETCH, ClickableFrame, button, column, label, no_mnemonic, row
from gui.widgets.flow_layout import flow

_PLOT_HEIGHT, _MOST_PAGES = 100, 3


class StoryCard(ClickableFrame):
    def __init__(self, finding: Finding, setting: Setting, plot_width: int) -> None:
        super().__init__()
        assert finding.story
        self.story, self._setting, story = finding.story, setting, finding.story
        is_claim = finding.evidence.significant
        is_alarming = is_claim and story.excess >= 0
        self.setProperty("role", "claim" if is_alarming else "card")
        self.setAccessibleName(story.headline)
        has_rows = bool(story.failures) and not (story.kind.is_about_the_log and story.scope == EVERYTHING)
        self.set_clickable(has_rows)
        self.clicked.connect(partial(setting.show_rows, story.scope))
        badge = label(finding.evidence.label or story.kind.label, "alert" if is_alarming else "muted", wrap=False)
        badge.setAlignment(Qt.AlignmentFlag.AlignTop)
        top = row(label(story.headline, "headline" if is_claim else "heading"), badge)
        top.setStretch(0, 1)
        self.links = _links(story, setting, setting.requests, has_rows) if setting.requests else {}
        step = (
            [label(f"Next: {story.next[0].lower()}{story.next[1:]}", "heading" if is_claim else "muted")]
            if story.next
            else []
        )
        words = column(label(story.detail), *step, STRETCH)
        words.setSpacing(4)
        middle = row(words)
        middle.setStretch(0, 1)
        self.area = ChartArea(_PLOT_HEIGHT, is_small=True) if story.plot else None
        if self.area:
            self.area.setFixedWidth(plot_width)
            self.area.setMinimumHeight(_PLOT_HEIGHT if isinstance(story.plot, Plot) else 0)
            middle.addLayout(column(self.area, STRETCH))
        self.setLayout(whole := column(top, middle, flow(*self.links.values(), gap=16)))
        whole.setContentsMargins(14, 9, 10, 7)
        whole.setSpacing(4)

    def draw(self) -> None:
        if self.story.plot and self.area:
            self.area.show_chart(self.story.plot, self._setting)


def _links(story: Story, setting: Setting, requests: Requests, has_rows: bool) -> dict[str, QPushButton]:
    links = {}

    def add(key: str, text: str, act: partial[None], tip: str = "") -> None:
        links[key] = button(no_mnemonic(text), act, tip, "link")

    if has_rows:
        add("rows", f"Show the {phrases.counted(story.failures, 'failure')}", partial(setting.show_rows, story.scope))
    topics = [*(Topic(Noun.ASSET, name) for name in story.assets), *(Topic(Noun.MODE, name) for name in story.modes)]
    for topic in (own for own in topics if own in setting.topics and len(topics) <= _MOST_PAGES):
        add(topic.name, f"Open {phrases.shortened(topic.in_a_sentence, 45)}", partial(setting.open_page, topic))
    for name in story.links[:1]:
        words = "See all losses" if story.kind is StoryKind.LOSS else "Why we say so"
        add("why", words, partial(requests.question.emit, name), QUESTIONS[name].question)
    if story.flaw:
        tip = "See the rows, or say that this is real and should count"
        add("flaw", "See it, or overrule it…", partial(requests.flaw.emit, story.flaw), tip)
    if story.action is not None:
        add("action", "Edit…", partial(requests.old_action.emit, story.action))
    elif setting.is_dated and not story.kind.is_about_the_log:
        add("action", "Add an action", partial(requests.new_action.emit, setting.scope.narrowed(story.scope)))
    return links
