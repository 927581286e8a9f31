"""Shows the findings and the warnings of a report."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QLayout, QWidget

from engine.analyses.catalog import QUESTIONS
from engine.report.report import Finding
from engine.text import phrases
from gui.exploring.requests import ReportContext
from gui.results.story_card import StoryCard
from gui.widgets.basic import button, clear_layout, column, label, row, selectable

_ALWAYS_SHOWN_WARNINGS = 1
_MIN_FOLDED_WARNINGS = 2  # a link in place of a single warning would save no room
_LONG_VERDICT_CHARACTERS = 260  # from this length on, a verdict gets the smaller font


class FindingsView(QWidget):
    """A column of cards: one for each story, and one for each run of plain sentences between the stories."""

    def __init__(self, plot_width: int) -> None:
        super().__init__()
        self._plot_width = plot_width
        self.cards: list[StoryCard] = []  # only those of the stories
        self._layout = column()
        self._layout.setSpacing(10)
        self.setLayout(self._layout)
        self._shown_cards: list[tuple[object, QWidget]] = []  # all cards, each after a key for what it says

    def build(self, findings: Sequence[Finding], context: ReportContext, has_verdict: bool = True) -> Iterator[None]:
        """Show the findings, and yield after each card, so that a long page never freezes the window.

        Cards at the top that already say the same stay. So the page does not flicker while a report is completed.
        With `has_verdict`, the first finding is the answer to the question, and stands out.
        """
        groups = _group_by_card(findings)
        keys = [(context, [(finding.text, finding.evidence) for finding in group]) for group in groups]
        kept_count = self._count_unchanged_cards(keys)
        clear_layout(self._layout, keep_first=kept_count)
        del self._shown_cards[kept_count:]
        self.cards = [widget for _, widget in self._shown_cards if isinstance(widget, StoryCard)]
        self.setVisible(bool(groups))
        for index in range(kept_count, len(groups)):
            widget = self._make_card(groups[index], context, starts_with_verdict=has_verdict and index == 0)
            self._layout.addWidget(widget)
            self._shown_cards.append((keys[index], widget))
            yield

    def _count_unchanged_cards(self, keys: Sequence[object]) -> int:
        """Return how many cards, from the top, already have these keys."""
        count = 0
        for key, (shown_key, _) in zip(keys, self._shown_cards, strict=False):
            if key != shown_key:
                break
            count += 1
        return count

    def _make_card(self, findings: list[Finding], context: ReportContext, *, starts_with_verdict: bool) -> QWidget:
        if findings[0].story:
            story_card = StoryCard(findings[0], context, self._plot_width)
            self.cards.append(story_card)
            story_card.draw_chart()
            return story_card
        lines = [
            _finding_line(finding, context, is_verdict=starts_with_verdict and index == 0)
            for index, finding in enumerate(findings)
        ]
        return card(column(*lines))


def card(content: QLayout) -> QFrame:
    """Return a frame with rounded corners around the content."""
    frame = QFrame()
    frame.setProperty("role", "card")
    frame.setLayout(content)
    content.setContentsMargins(14, 9, 10, 9)
    return frame


def warning_widgets(warnings: Sequence[str]) -> list[QWidget]:
    """Return a label for each warning. If there are many, most are hidden, and a link at the end shows them."""
    labels: list[QWidget] = [selectable(label(warning, "warning")) for warning in warnings]
    folded_labels = labels[_ALWAYS_SHOWN_WARNINGS:]
    if len(folded_labels) < _MIN_FOLDED_WARNINGS:
        return labels

    def unfold() -> None:
        unfold_link.hide()
        for folded_label in folded_labels:
            folded_label.show()

    unfold_link = button(f"Show {phrases.counted(len(folded_labels), 'more warning')}", unfold, role="link")
    for folded_label in folded_labels:
        folded_label.hide()
    return [*labels, unfold_link]


def _group_by_card(findings: Sequence[Finding]) -> list[list[Finding]]:
    """Return the findings of each card. Neighbours without a story share a card."""

    def story_id(finding: Finding) -> int | None:
        return id(finding.story) if finding.story else None

    return [list(group) for _, group in groupby(findings, story_id)]


def _finding_line(finding: Finding, context: ReportContext, *, is_verdict: bool) -> QLayout:
    """Return a finding without a story: its text at the left, and its evidence and links at the right."""
    line = row(_finding_text(finding, is_verdict=is_verdict))
    line.setStretch(0, 1)
    line.setSpacing(12)
    for widget in _evidence_and_links(finding, context):
        line.addWidget(widget, 0, Qt.AlignmentFlag.AlignTop)
    return line


def _finding_text(finding: Finding, *, is_verdict: bool) -> QLayout:
    """Return the headline in bold above the rest of the text. A verdict without a headline is all bold."""
    headline = finding.headline
    if is_verdict and not headline:
        headline = finding.text
    rest = finding.text.removeprefix(headline).strip()
    layout = column()
    layout.setSpacing(2)
    if headline:
        is_large = is_verdict and len(headline) < _LONG_VERDICT_CHARACTERS
        layout.addWidget(_sentence_label(headline, "headline" if is_large else "heading"))
    if rest:
        layout.addWidget(_sentence_label(rest))
    return layout


def _sentence_label(text: str, role: str = "") -> QLabel:
    """Return a label in which a p-value, such as "p = 0.03", is never split over two lines."""
    with_no_break_spaces = re.sub(r"\bp ([=<]) ", "p\u00a0\\1\u00a0", text)
    return selectable(label(with_no_break_spaces, role))


def _evidence_and_links(finding: Finding, context: ReportContext) -> list[QWidget]:
    widgets: list[QWidget] = []
    if finding.evidence.is_significant:
        widgets.append(label(finding.evidence.label, "heading", wrap=False))
    if finding.drill_down:
        widgets.append(
            button("Rows", partial(context.show_rows, finding.drill_down), "Show the rows behind this", "link")
        )
    if finding.link and context.requests:
        question = QUESTIONS[finding.link]
        open_question = partial(context.requests.open_question.emit, finding.link)
        widgets.append(button(f"{question.title} ›", open_question, question.question, "link"))
    return widgets
