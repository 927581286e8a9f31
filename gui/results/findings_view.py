"""Findings as cards: one for each story, and one for each run of plain sentences."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLayout, QWidget

from engine.analyses.catalog import QUESTIONS
from engine.errors import without_flags
from engine.report import phrases
from engine.report.report import Finding
from gui.exploring.requests import Setting
from gui.results.story_card import StoryCard
from gui.widgets.basic import button, clear, column, label, row, selectable

_ALWAYS_SHOWN_WARNINGS = 1


class FindingsView(QWidget):
    """`steps` does the work bit by bit, so that a long page never freezes the window."""

    def __init__(self, plot_width: int) -> None:
        super().__init__()
        self._plot_width = plot_width
        self.cards: list[StoryCard] = []
        self._box = column()
        self._box.setSpacing(10)
        self.setLayout(self._box)
        self._shown: list[tuple[object, QWidget]] = []

    def steps(self, findings: Sequence[Finding], setting: Setting, has_verdict: bool = True) -> Iterator[None]:
        """Cards that already say the same stay, so that the page does not flicker as it is completed."""
        groups = [list(own) for _, own in groupby(findings, lambda own: id(own.story) if own.story else 0)]
        keys = [(setting, [(own.text, own.evidence) for own in group]) for group in groups]
        kept = next(
            (n for n, (key, (old, _)) in enumerate(zip(keys, self._shown, strict=False)) if key != old),
            min(len(keys), len(self._shown)),
        )
        clear(self._box, kept)
        del self._shown[kept:]
        self.cards = [widget for _, widget in self._shown if isinstance(widget, StoryCard)]
        self.setVisible(bool(groups))
        for index, group in list(enumerate(groups))[kept:]:
            if group[0].story:
                self.cards.append(told := StoryCard(group[0], setting, self._plot_width))
                told.draw()
            widget = told if group[0].story else _sentences(group, setting, has_verdict and index == 0)
            self._box.addWidget(widget)
            self._shown.append((keys[index], widget))
            yield


def card(content: QLayout, role: str = "card") -> QFrame:
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(content)
    content.setContentsMargins(14, 9, 10, 9)
    return frame


def warning_labels(warnings: Sequence[str]) -> list[QWidget]:
    labels: list[QWidget] = [selectable(label(without_flags(warning), "warning")) for warning in warnings]
    if len(folded := labels[_ALWAYS_SHOWN_WARNINGS:]) < 2:
        return labels

    def unfold() -> None:
        more.hide()
        for warning in folded:
            warning.show()

    more = button(f"Show {phrases.counted(len(folded), 'more warning')}", unfold, role="link")
    for warning in folded:
        warning.hide()
    return [*labels, more]


def _sentences(findings: Sequence[Finding], setting: Setting, leads: bool) -> QFrame:
    lines = [_sentence(finding, setting, leads and index == 0) for index, finding in enumerate(findings)]
    return card(column(*lines))


def _sentence(finding: Finding, setting: Setting, is_verdict: bool) -> QLayout:
    headline = finding.headline or finding.text * is_verdict
    role = "headline" if is_verdict and len(headline) < 260 else "heading"
    parts = ((headline, role), (finding.text.removeprefix(headline).strip(), ""))
    words = column(
        *(selectable(label(re.sub(r"\bp ([=<]) ", "p\u00a0\\1\u00a0", text), own)) for text, own in parts if text)
    )
    words.setSpacing(2)
    line = row(words)
    line.setStretch(0, 1)
    line.setSpacing(12)
    notes: list[QWidget] = []
    if finding.evidence.significant:
        notes.append(label(finding.evidence.label, "heading", wrap=False))
    if finding.lead:
        notes.append(button("Rows", partial(setting.show_rows, finding.lead), "Show the rows behind this", "link"))
    if finding.link and setting.requests:
        question = QUESTIONS[finding.link]
        notes.append(
            button(
                f"{question.title} ›", partial(setting.requests.question.emit, finding.link), question.question, "link"
            )
        )
    for note in notes:
        line.addWidget(note, 0, Qt.AlignmentFlag.AlignTop)
    return line
